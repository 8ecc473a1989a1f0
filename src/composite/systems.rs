//! Inverses, systems and nullspaces, all from the Howell form of [A I].
//!
//! Its rows are [x A, x]. Those that start in the second part are the Howell form of the nullspace.

use super::WordRing;
use super::howell::{det, howell, reduced_with};
use crate::error::{Result, fail};
use crate::matrix::{Matrix, MatrixRef};

fn beside_identity<R: WordRing>(a: MatrixRef<'_, R>) -> Result<Matrix<R>> {
    let mut both = Matrix::zeros(a.field(), a.rows(), a.cols() + a.rows())?;
    let (mut left, mut right) = both.view_mut().cut_cols(a.cols());
    left.assign(a);
    right.fill_identity();
    Ok(both)
}

pub(crate) fn inverse<R: WordRing>(a: MatrixRef<'_, R>) -> Result<Matrix<R>> {
    let (order, form) = (a.order("the inverse")?, howell(beside_identity(a)?.view())?);
    if (0..order).any(|i| form.view().at(i, i) != 1) {
        let (setting, det) = (a.field().setting(), det(a)?);
        fail!(
            Singular,
            "the {order} x {order} matrix is singular {setting}: its determinant {det} has no inverse"
        );
    }
    form.submatrix(.., order..)
}

/// The Howell form of the x with x A = 0.
pub(crate) fn left_nullspace<R: WordRing>(a: MatrixRef<'_, R>) -> Result<Matrix<R>> {
    let form = howell(beside_identity(a)?.view())?;
    let images = form.view().block(.., ..a.cols());
    let spanning = (0..form.rows()).take_while(|&i| images.first_nonzero(i).is_some()).count();
    form.submatrix(spanning.., a.cols()..)
}

/// The X with X A = B that is reduced by the nullspace, and whether it is the only one. A message
/// calls a row of B a `line`.
pub(crate) fn solve_left<R: WordRing>(
    a: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
    line: &str,
) -> Result<(Matrix<R>, bool)> {
    // [-B, 0] becomes [X A - B, X], and the first part is zero if any X makes it so.
    let sides = (-b.to_matrix()?).hstack(&Matrix::zeros(a.field(), b.rows(), a.rows())?)?;
    let reduced = reduced_with(sides.view(), beside_identity(a)?.view())?;
    let is_zero_in_a = |i: usize| reduced.view().block(.., ..a.cols()).first_nonzero(i).is_none();
    if let Some(number) = (1..=b.rows()).find(|number| !is_zero_in_a(number - 1)) {
        let setting = a.field().setting();
        fail!(
            Inconsistent,
            "the system is inconsistent {setting}: {line} {number} of B (counting from 1) has no solution"
        );
    }
    let is_unique = !(b.rows()..reduced.rows()).any(is_zero_in_a);
    Ok((reduced.submatrix(..b.rows(), a.cols()..)?, is_unique))
}

/// Fails unless each entry of the diagonal is a unit.
pub(crate) fn check_diagonal<R: WordRing>(a: MatrixRef<'_, R>) -> Result<()> {
    let ring = a.field();
    if let Some(i) = (0..a.rows()).find(|&i| ring.inverse(a.at(i, i)).is_none()) {
        let (entry, row, setting) = (a.at(i, i), i + 1, ring.setting());
        fail!(
            Singular,
            "the triangular matrix is singular: the {entry} on its diagonal in row {row} (counting from 1) has no inverse {setting}"
        );
    }
    Ok(())
}
