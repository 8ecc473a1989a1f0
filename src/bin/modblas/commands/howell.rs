use crate::common::Common;
use crate::failure::Result;
use crate::modulus::Modulus;
use crate::operand::Operand;
use crate::output::Output;
use crate::progress;

/// Find the Howell form, which is the echelon form modulo any number
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas howell -p 26 A.txt")]
#[command(mut_arg("modulus", |it| it.help(crate::modulus::HELP)))]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    #[command(flatten)]
    operand: Operand,
    #[command(flatten)]
    output: Output,
}

pub fn run(Arguments { modulus, operand, output }: Arguments, common: &Common) -> Result {
    let (ring, destination) = (modulus.ring()?, output.open(common)?);
    let (a, task) = operand.dense(&ring)?;
    destination.matrix(&progress::during("reducing", || a.howell(&task))?)
}
