use std::path::PathBuf;

use modblas::AnyMatrix;
use modblas::blas::Side;

#[cfg(feature = "mpi")]
use crate::cluster::{Cluster, field_for_blocks};
use crate::common::Common;
use crate::failure::Result;
use crate::input::{Input, fit_vector};
use crate::modulus::Modulus;
use crate::output::Output;
use crate::progress;
use crate::verification::Verification;

/// Multiply two matrices
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  modblas mul -p 65521 A.mtx B.csv -o C.npy\n  modblas mul A.txt B.txt"
)]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    /// The left factor, or - for standard input
    a: PathBuf,
    /// The right factor, or - for standard input
    b: PathBuf,
    #[command(flatten)]
    verification: Verification,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments, common: &Common) -> Result {
    let (ring, destination) = (arguments.modulus.ring()?, arguments.output.open(common)?);
    let (task, (a, b)) =
        (arguments.verification.task(), arguments.input.pair(&arguments.a, &arguments.b)?);
    let a = AnyMatrix::read(a, &ring, &task)?;
    let b = fit_vector(AnyMatrix::read(b, &ring, &task)?, Side::Left, a.shape().1)?;
    destination.matrix(&progress::during("multiplying", || a.try_mul(&b, &task))?)
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &Cluster<'_>, arguments: Arguments) -> Result {
    let field = field_for_blocks(&arguments.modulus.ring()?)?;
    let destination = cluster.open(&arguments.output)?;
    let (a, b) = cluster.read_pair(
        (field, Side::Left),
        &arguments.input,
        [&arguments.a, &arguments.b],
        |(_, cols)| cols,
    )?;
    let product = progress::during("multiplying", || cluster.world.multiply(&a, &b))?;
    let check = || progress::during("verifying", || cluster.world.check_product(&a, &b, &product));
    crate::verification::tell_checked(arguments.verification.is_wanted().then(check).transpose()?);
    cluster.write(destination, &product, false)
}
