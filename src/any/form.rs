//! What each way of holding a matrix must answer. Every answer passes through the inquiry's check.

use std::any::Any;
use std::io::Write;
use std::sync::Arc;

use num_rational::BigRational;

use super::task::{Inquiry, Task};
use super::{AnyMatrix, AnyRing, entrywise};
use crate::blas::{Diagonal, Side, Triangle};
use crate::error::Result;
use crate::integer::Value;
use crate::io::Writer;
use crate::matrix::shapes::Shape;

/// Each (row, column, value) that is not zero, row by row.
pub(super) type Nonzeros<'a> = Box<dyn Iterator<Item = (usize, usize, Value)> + 'a>;

/// A dense matrix over a ring, a sparse one, or one over Q.
///
/// A second operand is over the same ring, in any form, and has a shape that fits.
pub(super) trait Form: Any + Send + Sync {
    fn ring(&self) -> AnyRing;

    fn shape(&self) -> Shape;

    fn nonzeros(&self) -> Nonzeros<'_>;

    fn entry(&self, row: usize, col: usize) -> Value;

    /// These rows and columns, which exist.
    fn select(&self, rows: &[usize], cols: &[usize]) -> Result<AnyMatrix> {
        entrywise::listed_part(self, rows, cols)
    }

    /// This matrix times a factor, plus any other.
    fn scaled_sum(&self, factor: &Value, other: Option<&AnyMatrix>) -> Result<AnyMatrix> {
        entrywise::listed_sum(self, factor, other)
    }

    fn write(&self, writer: Writer<&mut dyn Write>) -> Result<()>;

    fn transpose(&self) -> Result<AnyMatrix>;

    fn into_words(self: Arc<Self>) -> Result<Vec<u64>>;

    fn mul(&self, right: &AnyMatrix, inquiry: &Inquiry<'_>) -> Result<AnyMatrix>;

    fn eliminator(self: Arc<Self>, task: &Task) -> Result<Box<dyn Eliminator>>;

    /// The same matrix in a form that has the dense algorithms.
    fn whole(self: Arc<Self>) -> Result<Arc<dyn Whole>>;
}

/// The questions that need the dense algorithms.
pub(super) trait Whole: Form {
    /// The coefficients of the minimal or else the characteristic polynomial, as one row.
    fn polynomial(&self, minimal: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix>;

    fn solve_triangular(
        &self,
        how: (Side, Triangle, Diagonal),
        b: AnyMatrix,
        inquiry: &Inquiry<'_>,
    ) -> Result<AnyMatrix>;

    fn inverter(self: Arc<Self>, task: &Task) -> Result<Box<dyn Inverter>>;

    fn factors(self: Arc<Self>, inquiry: &Inquiry<'_>) -> Result<Box<dyn Factored>>;
}

/// A matrix that is ready for the questions that every elimination answers.
pub(super) trait Eliminator: Send + Sync {
    fn rank(&self, inquiry: &Inquiry<'_>) -> Result<usize>;

    fn det(&self, inquiry: &Inquiry<'_>) -> Result<BigRational>;

    fn solve(&self, b: &AnyMatrix, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix>;

    fn rref(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix>;

    /// Over a field, the rows of the reduced form that are not zero.
    fn howell(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let form = self.rref(inquiry)?;
        let rank = form.0.nonzeros().last().map_or(0, |last| last.0 + 1);
        form.ring().collect((rank, form.shape().1), form.0.nonzeros())
    }

    /// The column rank profile, unchecked.
    fn pivots(&self, inquiry: &Inquiry<'_>) -> Result<Vec<usize>>;

    fn nullspace(&self, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix>;

    fn null_vectors(&self, left: bool, count: usize, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let all = self.nullspace(left, inquiry)?;
        let first = all.0.nonzeros().take_while(move |entry| entry.0 < count);
        all.ring().collect((count.min(all.shape().0), all.shape().1), Box::new(first))
    }
}

/// One that also answers those whose answers are dense.
pub(super) trait Inverter: Eliminator {
    fn inverse(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix>;

    fn rref_transform(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix>;
}

/// One that holds P L U Q.
pub(super) trait Factored: Inverter {
    fn found_rank(&self) -> usize;

    /// The order of L's rows, or of U's columns.
    fn order(&self, triangle: Triangle) -> Vec<usize>;

    fn triangle(&self, triangle: Triangle) -> Result<AnyMatrix>;
}
