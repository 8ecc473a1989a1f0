//! Exact answers over the integers and the rationals. `docs/rational.md` has the proofs.

mod answers;
mod bareiss;
mod crt;
mod dense;
mod determinant;
mod euclid;
mod fractions;
mod lattice;
mod lifting;
mod matrix;
mod methods;
mod minpoly;
mod primes;
mod product;
mod radix;
mod relations;
mod residual;
mod sparse;
#[cfg(test)]
mod tests;
mod value;

pub use lattice::SmithForm;
pub use matrix::RationalMatrix;
pub(crate) use primes::Primes;
pub use value::IntoRational;
pub(crate) use value::Value;

/// What a process does for a job of a [crew](crate::crew).
#[cfg(any(test, feature = "mpi"))]
pub(crate) fn worker(
    job: &[u64],
    machine: crate::machine::Machine,
) -> crate::Result<crate::crew::Worker> {
    let makers = [crate::sparse::wiedemann::follower, sparse::imager, determinant::dense_imager];
    makers[job[0] as usize](crate::sparse::message::Cursor(&job[1..]), machine)
}
