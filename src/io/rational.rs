//! A matrix of rationals as the end of a reader and the start of a writer.

use std::io::Write;

use num_bigint::BigUint;

use super::list::ListSink;
use super::number::Number;
use super::source::{Entry, Source};
use super::{Reader, Writer, limits};
use crate::error::{Result, fail};
use crate::field::Extension;
use crate::integer::{RationalMatrix, Value};
use crate::matrix::MatrixRef;
use crate::matrix::shapes::Shape;
use crate::ring::Ring;

impl Reader<'_> {
    /// The matrix exactly as it is written: `0.1` is 1/10.
    ///
    /// ```
    /// let a = modblas::io::Reader::new("0.1 2/4 1e20".as_bytes()).rational_matrix()?;
    /// assert_eq!(a.to_string(), "1/10 1/2 100000000000000000000");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn rational_matrix(self) -> Result<RationalMatrix> {
        // The digits that large exponents have stood for.
        let mut expanded = 0;
        let exact = |number: Number<'_>| {
            if let Number::Decimal { exponent, .. } = number
                && exponent.abs() > limits::ORDINARY_EXPONENT
            {
                expanded += exponent.unsigned_abs().saturating_sub(number.digits() as u64);
                if expanded > limits::EXPANDED {
                    fail!(
                        Parse,
                        "takes the file's large exponents past the limit of {} in all",
                        limits::EXPANDED
                    );
                }
            }
            Ok(number.exact())
        };
        let (shape, list) = self.read_into(ListSink::new(exact))?;
        RationalMatrix::of_values(shape, list)
    }
}

impl<W: Write> Writer<W> {
    /// Writes a matrix of rationals, and flushes the stream. `.npy` takes only 64-bit integers, and
    /// a format that spells out zeros at most 2^32 places.
    pub fn rational_matrix(self, matrix: &RationalMatrix) -> Result<()> {
        self.write_from(matrix)
    }
}

fn entry(value: &Value) -> Entry<'_> {
    match value {
        Value::Small(value) => Entry::Small(*value),
        Value::Large(value) => Entry::Rational(value),
    }
}

impl Source for RationalMatrix {
    fn shape(&self) -> Shape {
        Self::shape(self)
    }

    fn modulus(&self) -> Option<BigUint> {
        None
    }

    fn entry(&self, row: usize, col: usize) -> Entry<'_> {
        entry(self.value(row, col))
    }

    fn nonzeros(&self) -> impl Iterator<Item = (usize, usize, Entry<'_>)> {
        self.values().map(|(row, col, value)| (row, col, entry(value)))
    }

    fn is_sparse(&self) -> bool {
        true
    }
}

/// Residues modulo a number that does not fit a word, as the integers that they are written as.
pub(super) struct LongResidues(RationalMatrix, BigUint, Option<&'static Extension>);

impl LongResidues {
    pub fn of<R: Ring>(matrix: MatrixRef<'_, R>) -> Result<Option<Self>> {
        let (modulus, entry) = (matrix.field().size(), |i, j| R::number(matrix.at(i, j)));
        let integers = (modulus > u64::MAX.into())
            .then(|| RationalMatrix::from_fn(matrix.rows(), matrix.cols(), entry));
        Ok(integers
            .transpose()?
            .map(|integers| Self(integers, modulus, matrix.field().extension())))
    }
}

impl Source for LongResidues {
    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn modulus(&self) -> Option<BigUint> {
        Some(self.1.clone())
    }

    fn extension(&self) -> Option<&'static Extension> {
        self.2
    }

    fn entry(&self, row: usize, col: usize) -> Entry<'_> {
        Source::entry(&self.0, row, col)
    }

    fn nonzeros(&self) -> impl Iterator<Item = (usize, usize, Entry<'_>)> {
        Source::nonzeros(&self.0)
    }
}
