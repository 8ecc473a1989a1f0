//! A matrix over Q behind the front door.

use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

use num_rational::BigRational;

use super::form::{Eliminator, Factored, Form, Inverter, Nonzeros, Whole};
use super::task::{Inquiry, Task};
use super::{AnyMatrix, AnyRing};
use crate::blas::{Diagonal, Side, Triangle};
use crate::error::{Result, fail};
use crate::factor::Basis;
use crate::integer::{Primes, RationalMatrix, Value};
use crate::io::Writer;
use crate::matrix::shapes::Shape;
use crate::memory::check_room;
use crate::verify::checks::rational as checks;

fn inside(a: &AnyMatrix) -> &RationalMatrix {
    a.downcast_ref().expect("matrices over Q have one form")
}

pub(super) fn turned(a: &RationalMatrix, left: bool) -> Result<Cow<'_, RationalMatrix>> {
    Ok(if left { Cow::Owned(a.transpose()?) } else { Cow::Borrowed(a) })
}

/// Fails at once if a whole diagonal cannot be listed. Otherwise the list would fill memory first.
pub(super) fn check_diagonal(order: usize) -> Result<()> {
    let bytes = order as f64 * size_of::<(u32, u32, Value)>() as f64;
    check_room(bytes, format_args!("a diagonal of {order} ones"))
}

fn refused<T>(purpose: &str) -> Result<T> {
    AnyRing::rationals().finite(purpose).map(|_| unreachable!("Q is not finite"))
}

impl Form for RationalMatrix {
    fn ring(&self) -> AnyRing {
        AnyRing::rationals()
    }

    fn shape(&self) -> Shape {
        self.shape()
    }

    fn nonzeros(&self) -> Nonzeros<'_> {
        Box::new(self.values().map(|(row, col, value)| (row, col, value.clone())))
    }

    fn entry(&self, row: usize, col: usize) -> Value {
        self.value(row, col).clone()
    }

    fn write(&self, writer: Writer<&mut dyn Write>) -> Result<()> {
        writer.rational_matrix(self)
    }

    fn transpose(&self) -> Result<AnyMatrix> {
        self.transpose().map(Into::into)
    }

    fn into_words(self: Arc<Self>) -> Result<Vec<u64>> {
        refused("a list of residues")
    }

    fn mul(&self, right: &AnyMatrix, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let right = inside(right);
        inquiry
            .checked(self.try_mul(right), |c, seed| checks::product(self, right, c, seed))
            .map(Into::into)
    }

    fn eliminator(self: Arc<Self>, task: &Task) -> Result<Box<dyn Eliminator>> {
        Ok(Box::new(Exact(self, task.primes()?)))
    }

    fn whole(self: Arc<Self>) -> Result<Arc<dyn Whole>> {
        Ok(self)
    }
}

impl Whole for RationalMatrix {
    fn polynomial(&self, minimal: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let f = match minimal {
            true => inquiry.checked(self.minpoly(), |f, seed| checks::minpoly(self, f, seed)),
            false => inquiry.checked(self.charpoly(), |f, seed| checks::charpoly(self, f, seed)),
        };
        Self::from_rows([f?]).map(Into::into)
    }

    fn solve_triangular(
        &self,
        (side, triangle, diagonal): (Side, Triangle, Diagonal),
        b: AnyMatrix,
        inquiry: &Inquiry<'_>,
    ) -> Result<AnyMatrix> {
        if diagonal == Diagonal::Unit {
            check_diagonal(self.rows())?;
        }
        let on_diagonal =
            |i| if diagonal == Diagonal::Unit { Value::ONE } else { self.value(i, i).clone() };
        if let Some(row) = (0..self.rows()).find(|&i| on_diagonal(i) == Value::ZERO) {
            fail!(
                Singular,
                "the triangular matrix is singular: its diagonal is zero in row {} (counting from 1)",
                row + 1
            );
        }
        let others =
            self.nonzeros().filter(|&(i, j, _)| i != j && (i < j) == (triangle == Triangle::Upper));
        let a = Self::collect(
            self.shape(),
            others.chain((0..self.rows()).map(|i| (i, i, on_diagonal(i)))),
        )?;
        Exact(a.into(), inquiry.task.primes()?).solve(&b, side == Side::Right, inquiry)
    }

    fn inverter(self: Arc<Self>, task: &Task) -> Result<Box<dyn Inverter>> {
        Ok(Box::new(Exact(self, task.primes()?)))
    }

    fn factors(self: Arc<Self>, _: &Inquiry<'_>) -> Result<Box<dyn Factored>> {
        refused("PLUQ")
    }
}

/// Each question over Q has its own algorithm, so nothing is prepared.
struct Exact(Arc<RationalMatrix>, Primes);

impl Eliminator for Exact {
    fn rank(&self, inquiry: &Inquiry<'_>) -> Result<usize> {
        inquiry.checked(self.1.rank(&self.0), |&rank, seed| checks::rank(&self.0, rank, seed))
    }

    fn det(&self, inquiry: &Inquiry<'_>) -> Result<BigRational> {
        inquiry.checked(self.1.det(&self.0), |det, seed| checks::det(&self.0, det, seed))
    }

    fn solve(&self, b: &AnyMatrix, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let (a, b) = (turned(&self.0, left)?, turned(inside(b), left)?);
        let found = self.1.solve(&a, &b, if left { "row" } else { "column" });
        let (x, rank) =
            inquiry.checked_absence(found, |seed| checks::inconsistent(&a, &b, seed))?;
        inquiry.remark_freedom(a.cols() - rank);
        inquiry.check(|seed| checks::product(&a, &x, &b, seed))?;
        Ok(if left { x.transpose()? } else { x }.into())
    }

    fn rref(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        inquiry
            .checked(
                self.1.arrange(&self.0, Basis::Echelon { rows: self.0.rows() }),
                |form, seed| checks::rref(&self.0, form, seed),
            )
            .map(Into::into)
    }

    fn pivots(&self, _: &Inquiry<'_>) -> Result<Vec<usize>> {
        self.1.col_rank_profile(&self.0)
    }

    fn nullspace(&self, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let a = turned(&self.0, left)?;
        inquiry
            .checked(self.1.arrange(&a, Basis::Nullspace), |basis, seed| {
                checks::nullspace(&a, basis, seed)
            })
            .map(Into::into)
    }

    fn null_vectors(&self, left: bool, count: usize, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let a = turned(&self.0, left)?;
        let check = |vectors: &_, seed| checks::null_vectors(&a, (vectors, count), seed);
        inquiry.checked(self.1.null_vectors(&a, count), check).map(Into::into)
    }
}

impl Inverter for Exact {
    fn inverse(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let a = &*self.0;
        let inverse = inquiry.checked_absence(self.1.inverse(a), |seed| {
            checks::det(a, &BigRational::default(), seed)
        });
        inquiry.checked(inverse, |x, seed| checks::inverse(a, x, seed)).map(Into::into)
    }

    /// The form of [A I] is [T A  T].
    fn rref_transform(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        check_diagonal(self.0.rows())?;
        let both = self.0.hstack(&RationalMatrix::identity(self.0.rows())?)?;
        let form = inquiry.checked(both.rref(), |form, seed| checks::rref(&both, form, seed))?;
        form.submatrix(.., self.0.cols()..).map(Into::into)
    }
}
