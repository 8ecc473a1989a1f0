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
    #[arg(long, conflicts_with_all = ["modulus", "order", "method", "checkpoint"])]
    integer: bool,
    /// Find only K independent vectors, or all if there are fewer
    #[arg(long, value_name = "K", conflicts_with = "integer")]
    count: Option<usize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    method: Method,
}

pub fn run(
    Arguments { modulus, operand, left, integer, count, output, method }: Arguments,
    common: &Common,
) -> Result {
    let (ring, destination) = (modulus.ring()?, output.open(common)?);
    let (a, task) = operand.for_method(&ring, &method)?;
    let side_of_a = if left { Side::Right } else { Side::Left };
    let find = || match count {
        Some(count) => a.null_vectors(side_of_a, count, &task),
        None if integer => a.integer_nullspace(side_of_a, &task),
        None => a.nullspace(side_of_a, &task),
    };
    destination.matrix(&progress::during("solving", find)?)
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &crate::cluster::Cluster<'_>, arguments: Arguments) -> Result {
    cluster.lead_only(arguments.method.is_led(&arguments.modulus.ring()?)?, |common| {
        run(arguments, common)
    })
}
