//! Checks of results for sparse matrices, which never make one dense.
//!
//! Where a check needs a witness it asks `solver` for one, and trusts nothing that it gets.
//!
//! ```
//! use modblas::sparse::{Solver, SparseMatrix};
//! use modblas::{Field, verify};
//!
//! let a = SparseMatrix::from_entries(Field::new(2)?, 9, 9, [(0, 1, 1), (4, 1, 1)])?;
//! assert!(verify::sparse::rank(&a, 1, &Solver::new(), 7).is_ok());
//! assert!(verify::sparse::rank(&a, 2, &Solver::new(), 7).is_err());
//! # Ok::<(), modblas::Error>(())
//! ```

use super::Confidence;
use super::checks::sparse;
use crate::error::Result;
use crate::matrix::{Matrix, MatrixRef};
use crate::sparse::{Solver, SparseMatrix, SparseRing};

/// Checks that A X = B.
pub fn product<'x, 'b, R: SparseRing>(
    a: &SparseMatrix<R>,
    x: impl Into<MatrixRef<'x, R>>,
    b: impl Into<MatrixRef<'b, R>>,
    seed: u64,
) -> Result<Confidence> {
    sparse::product(a, x.into(), b.into(), seed.into())
}

/// Checks that A has this rank: that as many columns are independent, and span the others.
pub fn rank<R: SparseRing>(
    a: &SparseMatrix<R>,
    rank: usize,
    solver: &Solver,
    seed: u64,
) -> Result<Confidence> {
    sparse::rank(a, rank, solver, seed.into())
}

/// Checks that A has this determinant.
pub fn det<R: SparseRing>(
    a: &SparseMatrix<R>,
    det: u64,
    solver: &Solver,
    seed: u64,
) -> Result<Confidence> {
    sparse::det(a, det, solver, seed.into())
}

/// Checks that R is the reduced row echelon form of A.
pub fn rref<R: SparseRing>(
    a: &SparseMatrix<R>,
    r: &SparseMatrix<R>,
    solver: &Solver,
    seed: u64,
) -> Result<Confidence> {
    sparse::rref(a, r, solver, seed.into())
}

/// Checks that the rows of `basis` are a basis of the x with A x = 0. Each must end in a later
/// column than the one before it, as in what [`Solver::nullspace`] returns.
pub fn nullspace<R: SparseRing>(
    a: &SparseMatrix<R>,
    basis: &SparseMatrix<R>,
    solver: &Solver,
    seed: u64,
) -> Result<Confidence> {
    sparse::nullspace(a, basis, solver, seed.into())
}

/// Checks that A X = B has no solution, by a u with u A = 0 and u B v = 1 for some v.
pub fn inconsistent<R: SparseRing>(
    a: &SparseMatrix<R>,
    b: &Matrix<R>,
    solver: &Solver,
    seed: u64,
) -> Result<Confidence> {
    sparse::inconsistent(a, b, solver, seed.into())
}
