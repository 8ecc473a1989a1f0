//! A dense matrix over any [`Ring`] behind the front door.

use std::any::Any;
use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::form::{Eliminator, Factored, Form, Inverter, Nonzeros, Whole};
use super::task::{Inquiry, Task};
use super::{AnyMatrix, AnyRing};
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::Result;
use crate::factor::Pluq;
use crate::integer::Value;
use crate::io::Writer;
use crate::matrix::shapes::{self, Shape};
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::Ring;
use crate::verify::checks;

pub(super) fn collect<R: Ring>(ring: R, shape: Shape, entries: Nonzeros<'_>) -> Result<Matrix<R>> {
    let mut matrix = Matrix::zeros(ring, shape.0, shape.1)?;
    let mut view = matrix.view_mut();
    for (row, col, value) in entries {
        shapes::check_place(shape, row, col)?;
        view.put(row, col, ring.add(view.view().at(row, col), value.residue(ring, (row, col))?));
    }
    Ok(matrix)
}

/// A matrix over an equal ring, in this one's storage.
pub(super) fn borrowed<R: Ring>(ring: R, a: &AnyMatrix) -> Result<Cow<'_, Matrix<R>>> {
    match a.downcast_ref() {
        Some(same) => Ok(Cow::Borrowed(same)),
        None => collect(ring, a.shape(), a.0.nonzeros()).map(Cow::Owned),
    }
}

/// The matrix itself if nothing else shares it, and otherwise a copy.
fn owned<R: Ring>(a: Arc<Matrix<R>>) -> Result<Matrix<R>> {
    Arc::try_unwrap(a).or_else(|shared| shared.view().to_matrix())
}

fn value<R: Ring>(entry: R::Element) -> Value {
    R::word(entry).map_or_else(|| Value::of(R::number(entry)), Value::of)
}

impl<R: Ring> Form for Matrix<R> {
    fn ring(&self) -> AnyRing {
        self.field().into()
    }

    fn shape(&self) -> Shape {
        self.shape()
    }

    fn nonzeros(&self) -> Nonzeros<'_> {
        Box::new(self.view().nonzeros().map(|(i, j, entry)| (i, j, value::<R>(entry))))
    }

    fn entry(&self, row: usize, col: usize) -> Value {
        value::<R>(self.view().at(row, col))
    }

    fn select(&self, rows: &[usize], cols: &[usize]) -> Result<AnyMatrix> {
        let entry = |i: usize, j: usize| self.view().at(rows[i], cols[j]);
        Self::of_elements(self.field(), (rows.len(), cols.len()), entry).map(Into::into)
    }

    fn scaled_sum(&self, factor: &Value, other: Option<&AnyMatrix>) -> Result<AnyMatrix> {
        let (ring, factor) = (self.field(), factor.residue(self.field(), (0, 0))?);
        let Some(other) = other else { return self.try_scale(factor).map(Into::into) };
        let mut sum = borrowed(ring, other)?.view().to_matrix()?;
        blas::axpy(factor, self, &mut sum)?;
        Ok(sum.into())
    }

    fn write(&self, writer: Writer<&mut dyn Write>) -> Result<()> {
        writer.matrix(self)
    }

    fn transpose(&self) -> Result<AnyMatrix> {
        self.transpose().map(Into::into)
    }

    fn into_words(self: Arc<Self>) -> Result<Vec<u64>> {
        R::into_words(owned(self)?)
    }

    fn mul(&self, right: &AnyMatrix, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        if right.is_sparse() {
            // A B = (B^T A^T)^T.
            return right.transpose()?.0.mul(&self.transpose()?.into(), inquiry)?.transpose();
        }
        let right = borrowed(self.field(), right)?;
        let check = |c: &Self, seed| checks::product(self.view(), right.view(), c.view(), seed);
        inquiry.checked(self.try_mul(&*right), check).map(Into::into)
    }

    fn eliminator(self: Arc<Self>, task: &Task) -> Result<Box<dyn Eliminator>> {
        Ok(Box::new(Kept::new(self, task)?))
    }

    fn whole(self: Arc<Self>) -> Result<Arc<dyn Whole>> {
        Ok(self)
    }
}

impl<R: Ring> Whole for Matrix<R> {
    fn polynomial(&self, minimal: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let f = match minimal {
            true => {
                inquiry.checked(self.minpoly(), |f, seed| checks::minpoly(self.view(), f, seed))
            }
            false => inquiry.checked(self.charpoly(), |f, _| checks::charpoly(self.view(), f)),
        }?;
        Self::of_elements(self.field(), (1, f.len()), |_, degree| f[degree]).map(Into::into)
    }

    fn solve_triangular(
        &self,
        (side, triangle, diagonal): (Side, Triangle, Diagonal),
        b: AnyMatrix,
        inquiry: &Inquiry<'_>,
    ) -> Result<AnyMatrix> {
        let kept = inquiry.task.verify.then(|| b.clone());
        let mut x = match b.downcast_ref::<Self>() {
            Some(_) => {
                owned((b.0 as Arc<dyn Any + Send + Sync>).downcast().expect("it has that type"))
            }
            None => collect(self.field(), b.shape(), b.0.nonzeros()),
        }?;
        blas::trsm(side, triangle, diagonal, R::ONE, self, &mut x)?;
        if let Some(b) = kept {
            let b = borrowed(self.field(), &b)?;
            inquiry.check(|seed| {
                checks::trsm(side, triangle, diagonal, self.view(), b.view(), x.view(), seed)
            })?;
        }
        Ok(x.into())
    }

    fn inverter(self: Arc<Self>, task: &Task) -> Result<Box<dyn Inverter>> {
        Ok(Box::new(Kept::new(self, task)?))
    }

    fn factors(self: Arc<Self>, inquiry: &Inquiry<'_>) -> Result<Box<dyn Factored>> {
        let kept = Kept::new(self, inquiry.task)?;
        kept.rank(inquiry)?;
        Ok(Box::new(kept))
    }
}

/// The factors of A, and A itself only if checks will need it, so that memory holds one matrix.
struct Kept<R: Ring> {
    lu: Pluq<R>,
    a: Option<Arc<Matrix<R>>>,
}

impl<R: Ring> Kept<R> {
    fn new(a: Arc<Matrix<R>>, task: &Task) -> Result<Self> {
        let kept = task.verify.then(|| a.clone());
        Ok(Self { lu: Pluq::new(owned(a)?), a: kept })
    }

    /// A, or its transpose on the `left`. Only checks may ask.
    fn a(&self, left: bool) -> MatrixRef<'_, R> {
        let a = self.a.as_ref().expect("a task that verifies keeps the matrix").view();
        if left { a.transpose() } else { a }
    }
}

impl<R: Ring> Eliminator for Kept<R> {
    fn rank(&self, inquiry: &Inquiry<'_>) -> Result<usize> {
        inquiry.check(|seed| checks::pluq(self.a(false), &self.lu, seed)).map(|()| self.lu.rank())
    }

    fn det(&self, inquiry: &Inquiry<'_>) -> Result<BigRational> {
        let det =
            inquiry.checked(self.lu.det(), |&det, seed| checks::det(self.a(false), det, seed))?;
        Ok(BigInt::from(R::number(det)).into())
    }

    fn solve(&self, b: &AnyMatrix, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let (b, (rows, cols)) = (borrowed(self.lu.field(), b)?, self.lu.shape());
        let x = if left { self.lu.solve_left(&*b) } else { self.lu.solve(&*b) };
        let b = if left { b.view().transpose() } else { b.view() };
        let x = inquiry.checked_absence(x, |seed| {
            checks::inconsistent(&self.a(left).to_matrix()?, &b.to_matrix()?, seed)
        })?;
        inquiry.remark_freedom(if left { rows } else { cols } - self.lu.rank());
        inquiry.check(|seed| {
            checks::product(
                self.a(left),
                if left { x.view().transpose() } else { x.view() },
                b,
                seed,
            )
        })?;
        Ok(x.into())
    }

    fn rref(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        inquiry
            .checked(self.lu.rref(), |form, seed| checks::rref(self.a(false), form.view(), seed))
            .map(Into::into)
    }

    fn pivots(&self, _: &Inquiry<'_>) -> Result<Vec<usize>> {
        Ok(self.lu.col_rank_profile())
    }

    fn nullspace(&self, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let basis = if left { self.lu.left_nullspace() } else { self.lu.nullspace() };
        inquiry
            .checked(basis, |basis, seed| checks::nullspace(self.a(left), basis.view(), seed))
            .map(Into::into)
    }
}

impl<R: Ring> Inverter for Kept<R> {
    fn inverse(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let inverse = inquiry
            .checked_absence(self.lu.inverse(), |seed| checks::pluq(self.a(false), &self.lu, seed));
        inquiry
            .checked(inverse, |x, seed| checks::inverse(self.a(false), x.view(), seed))
            .map(Into::into)
    }

    fn rref_transform(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let check = |t: &Matrix<R>, seed| {
            let (a, form) = (self.a(false), self.lu.rref()?);
            let is_invertible = checks::rank(t.view(), t.rows(), seed)?;
            let leads_there = checks::product(t.view(), a, form.view(), seed)?;
            Ok(checks::rref(a, form.view(), seed)?.and(is_invertible).and(leads_there))
        };
        inquiry.checked(self.lu.rref_transform(), check).map(Into::into)
    }
}

impl<R: Ring> Factored for Kept<R> {
    fn found_rank(&self) -> usize {
        self.lu.rank()
    }

    fn order(&self, triangle: Triangle) -> Vec<usize> {
        if triangle == Triangle::Lower { self.lu.row_order() } else { self.lu.col_order() }
    }

    fn triangle(&self, triangle: Triangle) -> Result<AnyMatrix> {
        if triangle == Triangle::Lower { self.lu.l() } else { self.lu.u() }.map(Into::into)
    }
}
