//! Sparse integer matrices, their parts and their residues.

use num_bigint::BigInt;
use num_traits::One;

use crate::error::Result;
use crate::integer::dense::{Integers, bits_of, product_of_lengths};
use crate::integer::{RationalMatrix, Value};
use crate::ring::Ring;
use crate::sparse::formats::Csr;

impl RationalMatrix {
    /// As [`Self::cleared`], but sparse.
    pub(in crate::integer) fn sparse_cleared(
        &self,
        rows: &[usize],
        cols: &[usize],
    ) -> (Csr<Value>, Vec<Value>) {
        let (mut a, mut scales, mut entries) =
            (Csr::empty(cols.len()), Vec::new(), self.within(rows, cols).peekable());
        let mut row = Vec::new();
        for i in 0..rows.len() {
            row.extend(std::iter::from_fn(|| entries.next_if(|entry| entry.0 == i)));
            if row.iter().all(|entry| entry.2.is_integer()) {
                a.push_row(row.drain(..).map(|(_, j, value)| (j as u32, value.clone())));
                scales.push(Value::ONE);
                continue;
            }
            let mut scale = BigInt::one();
            row.iter().for_each(|entry| entry.2.extend_denominator(&mut scale));
            a.push_row(
                row.drain(..)
                    .map(|(_, j, value)| (j as u32, Value::of_integer(value.cleared(&scale)))),
            );
            scales.push(Value::of_integer(scale));
        }
        (a, scales)
    }
}

impl Csr<Value> {
    pub(super) fn terms(&self, row: usize) -> impl Iterator<Item = (u32, &Value)> {
        self.cols_of(row).iter().copied().zip(&self.values[self.span(row)])
    }

    /// The same places, each with its number.
    pub(super) fn pattern(&self) -> Csr<u64> {
        Csr {
            cols: self.cols,
            starts: self.starts.clone(),
            indices: self.indices.clone(),
            values: (0..self.len() as u64).collect(),
        }
    }

    /// What `change` makes of the places, with this matrix's entries in them.
    pub(super) fn rearranged(
        &self,
        change: impl FnOnce(Csr<u64>) -> Result<Csr<u64>>,
    ) -> Result<Self> {
        Ok(change(self.pattern())?.map(|number| self.values[number as usize].clone()))
    }

    pub(super) fn turned(&self) -> Result<Self> {
        self.rearranged(|places| places.transpose())
    }

    /// These rows in this order, and these ascending columns.
    pub(super) fn part(&self, rows: impl IntoIterator<Item = u32>, cols: &[u32]) -> Result<Self> {
        self.rearranged(|places| Ok(places.select_rows(rows).keep_cols(cols)))
    }

    pub(super) fn residues<R: Ring<Element = u64>>(&self, ring: R) -> Csr<u64> {
        let mut image = Csr::empty(self.cols);
        image.reserve(self.len());
        let residue = |value: &Value| match value {
            Value::Small(value) => ring.reduce(*value),
            Value::Large(value) => ring.reduce_big(value.numer()),
        };
        for i in 0..self.rows() {
            image.push_row(
                self.terms(i).map(|(j, value)| (j, residue(value))).filter(|entry| entry.1 != 0),
            );
        }
        image
    }

    pub(super) fn to_matrix(&self) -> Result<RationalMatrix> {
        let row = |i| self.terms(i).map(move |(j, value)| (i, j as usize, value.clone()));
        RationalMatrix::collect((self.rows(), self.cols), (0..self.rows()).flat_map(row))
    }

    /// The magnitudes in each row sum to less than 2 to this power.
    pub(in crate::integer) fn row_sum_bits(&self) -> u64 {
        self.values.iter().map(Value::bits).max().unwrap_or(0) + bits_of(self.longest_row() as u64)
    }

    /// As [`Integers::hadamard_bits`].
    pub(in crate::integer) fn hadamard_bits(&self) -> u64 {
        let length =
            |i| Integers::of_values(1, &self.values[self.span(i)]).squared_lengths().next();
        product_of_lengths((0..self.rows()).filter_map(length))
    }
}
