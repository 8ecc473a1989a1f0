use modblas::AnyMatrix;
use modblas::blas::Side;

use crate::common::Common;
use crate::failure::Result;
use crate::method::Method;
use crate::modulus::Modulus;
use crate::operand::Operand;
use crate::output::Output;
use crate::progress;

/// Find a basis of the x with A x = 0, one vector in each row
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas nullspace -p 2 H.txt\n  modblas nullspace A.txt")]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    #[command(flatten)]
    operand: Operand,
    /// Find the x with x A = 0
    #[arg(long)]
    left: bool,
    /// Find a basis of all integer solutions, in Hermite form
    #[arg(long, conflicts_with_all = ["modulus", "method"])]
    integer: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    method: Method,
}

pub fn run(
    Arguments { modulus, operand, left, integer, output, method }: Arguments,
    common: &Common,
) -> Result {
    let (ring, destination) = (modulus.ring()?, output.open(common)?);
    let (a, task) = operand.for_method(&ring, &method)?;
    let side_of_a = if left { Side::Right } else { Side::Left };
    let nullspace = if integer { AnyMatrix::integer_nullspace } else { AnyMatrix::nullspace };
    destination.matrix(&progress::during("solving", || nullspace(a, side_of_a, &task))?)
}
