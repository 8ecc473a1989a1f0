use crate::common::Common;
use crate::failure::Result;
use crate::modulus::NoModulus;
use crate::operand::Operand;
use crate::output::Output;
use crate::progress;

/// Find the Hermite form H = U A of an integer matrix
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas hermite A.txt\n  modblas hermite --transform A.txt")]
pub struct Arguments {
    #[command(flatten)]
    modulus: NoModulus,
    #[command(flatten)]
    operand: Operand,
    /// Write U in place of the form
    #[arg(long)]
    transform: bool,
    #[command(flatten)]
    output: Output,
}

pub fn run(
    Arguments { modulus, operand, transform, output }: Arguments,
    common: &Common,
) -> Result {
    let (ring, destination) = (modulus.ring("hermite")?, output.open(common)?);
    let (a, task) = operand.dense(&ring)?;
    let reduce =
        || if transform { Ok(a.hermite_with_transform(&task)?.1) } else { a.hermite(&task) };
    destination.matrix(&progress::during("reducing", reduce)?)
}
