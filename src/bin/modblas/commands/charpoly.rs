#[cfg(feature = "mpi")]
use crate::cluster::Cluster;
use crate::common::Common;
use crate::failure::Result;
use crate::modulus::Modulus;
use crate::operand::Operand;
use crate::output::Output;
use crate::progress;

/// Find the characteristic polynomial, from the constant term up
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas charpoly -p 65521 A.mtx\n  modblas charpoly A.txt")]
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
    destination.matrix(&progress::during("computing", || a.charpoly(&task))?)
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &Cluster<'_>, arguments: Arguments) -> Result {
    if arguments.modulus.ring()?.size().is_some() {
        return Err(crate::failure::Failure::usage(
            "charpoly works with --mpi only over Q, without -p",
        ));
    }
    cluster.lead(|common| run(arguments, common))
}
