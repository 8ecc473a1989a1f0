//! Checks modulo a composite number, by the reference's algorithms in plain integers.

use num_integer::Integer;

use super::{Confidence, require};
use crate::composite::WordRing;
use crate::error::Result;
use crate::kernel::narrow::modulus_of;
use crate::matrix::{Matrix, MatrixRef};
use crate::reference::composite as reference;
use crate::watch::checkpoint;

fn rows_of<R: WordRing>(a: MatrixRef<'_, R>) -> Vec<Vec<u64>> {
    (0..a.rows()).map(|i| a.row(i).collect()).collect()
}

fn form_of<R: WordRing>(a: MatrixRef<'_, R>) -> Vec<Vec<u64>> {
    reference::howell(rows_of(a), a.cols(), modulus_of(a.field()), checkpoint)
}

fn charpoly_of<R: WordRing>(a: MatrixRef<'_, R>) -> Vec<u64> {
    reference::charpoly(rows_of(a), modulus_of(a.field()), checkpoint)
}

fn certainly(holds: bool, otherwise: &str) -> Result<Confidence> {
    require(holds, otherwise).map(|()| Confidence::CERTAIN)
}

pub(crate) fn howell<R: WordRing>(
    a: MatrixRef<'_, R>,
    form: MatrixRef<'_, R>,
) -> Result<Confidence> {
    certainly(form_of(a) == rows_of(form), "the Howell form is another")
}

pub(crate) fn charpoly<R: WordRing>(
    a: MatrixRef<'_, R>,
    coefficients: &[u64],
) -> Result<Confidence> {
    certainly(charpoly_of(a) == coefficients, "the characteristic polynomial is another")
}

pub(crate) fn det<R: WordRing>(a: MatrixRef<'_, R>, det: u64) -> Result<Confidence> {
    certainly(
        reference::det(&charpoly_of(a), modulus_of(a.field())) == det,
        "the determinant is another",
    )
}

pub(crate) fn singular<R: WordRing>(a: MatrixRef<'_, R>) -> Result<Confidence> {
    certainly(charpoly_of(a)[0].gcd(&modulus_of(a.field())) > 1, "the matrix has an inverse")
}

/// That the generators are the Howell form of the x with x A = 0.
pub(crate) fn left_nullspace<R: WordRing>(
    a: MatrixRef<'_, R>,
    generators: MatrixRef<'_, R>,
) -> Result<Confidence> {
    let both = a.to_matrix()?.hstack(&Matrix::identity(a.field(), a.rows())?)?;
    let mut form = form_of(both.view());
    form.retain_mut(|row| row.drain(..a.cols()).all(|entry| entry == 0));
    certainly(form == rows_of(generators), "the nullspace is another")
}

/// That no X has X A = B.
pub(crate) fn inconsistent<R: WordRing>(
    a: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
) -> Result<Confidence> {
    let both = a.to_matrix()?.vstack(&b.to_matrix()?)?;
    certainly(form_of(a) != form_of(both.view()), "the system has a solution")
}
