//! Exact answers over the integers and the rationals. `docs/rational.md` has the proofs.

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
#[cfg(test)]
mod tests;
mod value;

#[cfg(feature = "mpi")]
pub(crate) use determinant::{Problem, Question};
pub use lattice::SmithForm;
pub use matrix::RationalMatrix;
pub(crate) use primes::Primes;
pub use value::IntoRational;
pub(crate) use value::Value;
