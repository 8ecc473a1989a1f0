//! Sparse matrices: storage formats, products, and exact rank, determinant and solve.
//!
//! A [`SparseMatrix`] takes memory only for its entries that are not zero, and a [`Solver`]
//! answers questions about it. [`Formatted`] holds a matrix in one of seven formats, for repeated
//! products with vectors. `docs/sparse.md` describes the methods.
//!
//! ```
//! use modblas::Field;
//! use modblas::sparse::{Solver, SparseMatrix};
//!
//! let entries = [(0, 0, 1), (5, 999_999, -1), (999_999, 7, 3)];
//! let a = SparseMatrix::from_entries(Field::new(3)?, 1_000_000, 1_000_000, entries)?;
//! assert_eq!(Solver::new().rank(&a)?, 2);
//! # Ok::<(), modblas::Error>(())
//! ```

#[macro_use]
mod vectors;

mod accumulator;
mod by_rows;
mod complement;
mod determinant;
mod echelon;
mod elimination;
pub(crate) mod formats;
mod formatted;
mod inverse;
mod matrix;
pub(crate) mod message;
mod null_vectors;
pub(crate) mod pivots;
mod products;
mod race;
mod round;
mod session;
mod solver;
mod span;
#[cfg(test)]
mod tests;
pub(crate) mod wiedemann;

pub(crate) use determinant::{Chain, is_odd};
pub(crate) use echelon::{Goal, Stop, System};
pub use formatted::{Formatted, Layout};
pub(crate) use inverse::Inverse;
pub use matrix::SparseMatrix;
pub(crate) use null_vectors::{FEWER_VECTORS, NullVectors};
pub(crate) use round::Round;
pub(crate) use session::{Session, Way};
pub use solver::{Method, Solution, Solver};
pub use vectors::SparseRing;
pub(crate) use vectors::words_of;
