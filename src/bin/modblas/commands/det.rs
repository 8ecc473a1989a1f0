use modblas::{AnyRing, BigRational};
use serde_json::json;

#[cfg(feature = "mpi")]
use crate::cluster::{Cluster, field_for_blocks};
use crate::common::Common;
use crate::failure::Result;
use crate::method::Method;
use crate::modulus::{Modulus, json_number, json_of};
use crate::operand::Operand;
use crate::output::report;
use crate::progress;

/// Find the determinant of a square matrix
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas det -p 2^31-1 A.mtx\n  modblas det A.txt")]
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
    report_det(common, &ring, &progress::during("eliminating", || a.det(&task))?)
}

/// Over Q it is a string in JSON whatever its size, since many readers round long numbers.
fn report_det(common: &Common, ring: &AnyRing, det: &BigRational) -> Result {
    let text = det.to_string();
    let value = ring.size().map_or(json!(text), |_| json_number(det.numer().magnitude()));
    report(common, &text, json!({ "modulus": json_of(ring), "det": value }))
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &Cluster<'_>, arguments: Arguments, common: &Common) -> Result {
    let ring = arguments.modulus.ring()?;
    if arguments.method.is_led(&ring)? {
        return cluster.lead(|common| run(arguments, common));
    }
    let (a, verify) = (
        cluster.read(field_for_blocks(&ring)?, || arguments.operand.reader())?,
        arguments.operand.verification.is_wanted(),
    );
    let eliminated = progress::during("eliminating", || cluster.world.eliminate(a, None, verify))?;
    let det = eliminated.det()?;
    crate::verification::tell_checked(eliminated.confidence());
    report_det(common, &ring, &BigRational::from_integer(det.into()))
}
