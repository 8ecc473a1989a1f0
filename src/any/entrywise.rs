//! Sums, multiples and parts of a matrix over any ring.

use std::collections::HashMap;

use num_rational::BigRational;

use super::form::{Form, Nonzeros};
use super::{AnyMatrix, AnyRing, sparse};
use crate::error::{Result, fail};
use crate::integer::{IntoRational, Value};
use crate::matrix::shapes::{self, Shape};

impl AnyMatrix {
    /// The sum, which is sparse if both terms are.
    ///
    /// ```
    /// use modblas::{AnyMatrix, AnyRing};
    ///
    /// let a = AnyMatrix::from_signed(&AnyRing::modulo(6_u8)?, (2, 2), &[1, 2, 3, 4])?;
    /// assert_eq!(a.try_add(&a)?, a.try_sub(&a.try_scale(-1)?)?);
    /// assert_eq!(a.select(&[1], &[1, 0, 0])?.into_words()?, [4, 3, 3]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn try_add(&self, other: &Self) -> Result<Self> {
        self.plus_multiple(Value::ONE, other)
    }

    /// The difference.
    pub fn try_sub(&self, other: &Self) -> Result<Self> {
        self.plus_multiple(Value::ONE.negated(), other)
    }

    /// The multiple by a number, which is read as an entry would be.
    pub fn try_scale(&self, factor: impl IntoRational) -> Result<Self> {
        let factor = Value::of(factor);
        let ring = self.ring();
        if ring.collect((1, 1), Box::new([(0, 0, factor.clone())].into_iter())).is_err() {
            fail!(
                InvalidValue,
                "the factor {} stands for no element of {ring}",
                factor.to_rational()
            );
        }
        self.0.scaled_sum(&factor, None)
    }

    fn plus_multiple(&self, factor: Value, other: &Self) -> Result<Self> {
        Self::check_ring(&self.ring(), other)?;
        let ((m, n), (rows, cols)) = (self.shape(), other.shape());
        if (m, n) != (rows, cols) {
            fail!(Shape, "a {m} x {n} matrix and a {rows} x {cols} one have no sum");
        }
        other.0.scaled_sum(&factor, Some(self))
    }

    /// One entry, or `None` outside the matrix. A residue is an integer in `[0, p)`.
    pub fn get(&self, row: usize, col: usize) -> Option<BigRational> {
        (row < self.shape().0 && col < self.shape().1).then(|| self.0.entry(row, col).to_rational())
    }

    /// The entries in these rows and columns, which may repeat and come in any order.
    pub fn select(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        let (m, n) = self.shape();
        for (name, indices, len) in [("row", rows, m), ("column", cols, n)] {
            if let Some(index) = indices.iter().find(|&&index| index >= len) {
                fail!(Shape, "a {m} x {n} matrix has no {name} of index {index}");
            }
        }
        self.0.select(rows, cols)
    }

    /// The matrix of these entries, dense or as `sparse` wishes.
    pub(super) fn of_values(
        ring: &AnyRing,
        shape: Shape,
        entries: Nonzeros<'_>,
        sparse: bool,
    ) -> Result<Self> {
        match ring.sparse_field().filter(|_| sparse) {
            Some(field) => sparse::collect(field, shape, entries).map(sparse::held),
            None => ring.collect(shape, entries),
        }
    }
}

/// [`Form::scaled_sum`] for a form that lists its entries.
pub(super) fn listed_sum(
    a: &(impl Form + ?Sized),
    factor: &Value,
    other: Option<&AnyMatrix>,
) -> Result<AnyMatrix> {
    let scaled = |value: Value| match factor {
        Value::Small(1) => value,
        Value::Small(-1) => value.negated(),
        _ => Value::of(value.to_rational() * factor.to_rational()),
    };
    let terms = a.nonzeros().map(|(i, j, value)| (i, j, scaled(value)));
    let entries = terms.chain(other.into_iter().flat_map(|other| other.0.nonzeros()));
    AnyMatrix::of_values(
        &a.ring(),
        a.shape(),
        Box::new(entries),
        other.is_none_or(AnyMatrix::is_sparse),
    )
}

/// The same for [`Form::select`].
pub(super) fn listed_part(
    a: &(impl Form + ?Sized),
    rows: &[usize],
    cols: &[usize],
) -> Result<AnyMatrix> {
    let shape = (rows.len(), cols.len());
    shapes::check_indexable(shape)?;
    let [rows, cols] = &[rows, cols].map(|indices| {
        let mut targets = HashMap::<usize, Vec<usize>>::new();
        indices
            .iter()
            .enumerate()
            .for_each(|(to, &from)| targets.entry(from).or_default().push(to));
        targets
    });
    let kept = a.nonzeros().filter_map(|(i, j, value)| Some((rows.get(&i)?, cols.get(&j)?, value)));
    let entries = kept.flat_map(|(rows, cols, value)| {
        shapes::places((rows.len(), cols.len()))
            .map(move |(i, j)| (rows[i], cols[j], value.clone()))
    });
    AnyMatrix::of_values(&a.ring(), shape, Box::new(entries), true)
}
