use modblas::AnyRing;
use serde_json::json;

#[cfg(feature = "mpi")]
use crate::cluster::{Cluster, field_for_blocks};
use crate::common::Common;
use crate::failure::Result;
use crate::method::Method;
use crate::modulus::{Modulus, json_of};
use crate::operand::Operand;
use crate::output::report;
use crate::progress;

/// Find the rank of a matrix
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas rank -p 65521 A.mtx\n  modblas rank A.txt")]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    #[command(flatten)]
    operand: Operand,
    #[command(flatten)]
    method: Method,
}

pub fn run(Arguments { modulus, operand, method }: Arguments, common: &Common) -> Result {
    let ring = modulus.ring()?;
    let (a, task) = operand.for_method(&ring, &method)?;
    report_rank(common, &ring, a.shape(), progress::during("eliminating", || a.rank(&task))?)
}

fn report_rank(
    common: &Common,
    ring: &AnyRing,
    (rows, cols): (usize, usize),
    rank: usize,
) -> Result {
    report(
        common,
        rank,
        json!({ "rows": rows, "cols": cols, "modulus": json_of(ring), "rank": rank }),
    )
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &Cluster<'_>, arguments: Arguments, common: &Common) -> Result {
    let ring = arguments.modulus.ring()?;
    if arguments.method.is_led(&ring)? {
        return cluster.lead(|common| run(arguments, common));
    }
    let a = cluster.read(field_for_blocks(&ring)?, || arguments.operand.reader())?;
    let (shape, verify) = (a.shape(), arguments.operand.verification.is_wanted());
    let eliminated = progress::during("eliminating", || cluster.world.eliminate(a, None, verify))?;
    crate::verification::tell_checked(eliminated.confidence());
    report_rank(common, &ring, shape, eliminated.rank())
}
