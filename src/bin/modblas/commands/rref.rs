use serde_json::json;

use crate::common::Common;
use crate::failure::Result;
use crate::method::Method;
use crate::modulus::{Modulus, json_of};
use crate::operand::Operand;
use crate::output::{Output, report, spaced};
use crate::progress;

/// Find the reduced row echelon form
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas rref -p 2 H.txt\n  modblas rref A.txt")]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    #[command(flatten)]
    operand: Operand,
    /// Print the pivot columns, counting from 1, in place of the form
    #[arg(long, conflicts_with_all = ["transform", "output", "to"])]
    pivots: bool,
    /// Write an invertible T for which T A is the form, in place of the form
    #[arg(long)]
    transform: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    method: Method,
}

pub fn run(
    Arguments { modulus, operand, pivots, transform, output, method }: Arguments,
    common: &Common,
) -> Result {
    let (ring, destination) = (modulus.ring()?, output.open(common)?);
    let (a, task) = operand.for_method(&ring, &method)?;
    if !pivots {
        let reduce = || if transform { a.rref_transform(&task) } else { a.rref(&task) };
        return destination.matrix(&progress::during("reducing", reduce)?);
    }
    let profile = progress::during("reducing", || a.col_rank_profile(&task))?;
    let columns: Vec<usize> = profile.iter().map(|col| col + 1).collect();
    report(common, spaced(&columns), json!({ "modulus": json_of(&ring), "pivots": columns }))
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &crate::cluster::Cluster<'_>, arguments: Arguments) -> Result {
    cluster.lead_only(arguments.method.is_led(&arguments.modulus.ring()?)?, |common| {
        run(arguments, common)
    })
}
