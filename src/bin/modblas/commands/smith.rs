use modblas::RationalMatrix;

use crate::common::Common;
use crate::failure::Result;
use crate::method::Method;
use crate::modulus::NoModulus;
use crate::operand::Operand;
use crate::output::Output;
use crate::progress;

/// Find the invariant factors of an integer matrix, each with its count
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas smith A.txt\n  modblas smith --factor v A.txt")]
pub struct Arguments {
    #[command(flatten)]
    modulus: NoModulus,
    #[command(flatten)]
    operand: Operand,
    /// Write this matrix of the Smith form S = U A V instead
    #[arg(long, ignore_case = true)]
    factor: Option<Factor>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    method: Method,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Factor {
    S,
    U,
    V,
}

pub fn run(
    Arguments { modulus, operand, factor, output, method }: Arguments,
    common: &Common,
) -> Result {
    let (ring, destination) = (modulus.ring("smith")?, output.open(common)?);
    let (a, task) = operand.for_method(&ring, &method)?;
    let reduce = || match factor {
        Some(Factor::S) => a.smith(&task),
        Some(Factor::U) => Ok(a.smith_form(&task)?.u().clone().into()),
        Some(Factor::V) => Ok(a.smith_form(&task)?.v().clone().into()),
        None => {
            let factors = a.invariant_factors(&task)?;
            let runs = Vec::from_iter(factors.chunk_by(PartialEq::eq));
            let entry =
                |i: usize, j| if j == 0 { runs[i][0].clone() } else { runs[i].len().into() };
            RationalMatrix::from_fn(runs.len(), 2, entry).map(Into::into)
        }
    };
    destination.matrix(&progress::during("reducing", reduce)?)
}
