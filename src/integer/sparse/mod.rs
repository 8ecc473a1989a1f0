//! Answers over Z and Q for sparse matrices, which are proved as the dense ones are.
//! `docs/sparse.md` has the methods.
//!
//! Denominators are cleared first, so a `Csr<Value>` here holds integers.

mod determinant;
mod images;
mod map;
mod pattern;
mod product;
mod relations;
mod remainder;
mod rows;
mod smith;
#[cfg(test)]
mod tests;
mod units;

pub(super) use determinant::det;
#[cfg(any(test, feature = "mpi"))]
pub(crate) use images::imager;
pub(super) use product::multiply;
pub(super) use relations::{rank, relations};
pub(super) use smith::invariant_factors;
