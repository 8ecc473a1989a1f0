//! Where writers take entries from. A new kind of matrix is written by adding one [`Source`].

use num_bigint::BigUint;
use num_rational::BigRational;

use crate::field::Extension;
use crate::matrix::shapes::{Shape, places};

/// An entry on its way out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry<'a> {
    Small(i64),
    /// A residue too large for `Small`.
    Word(u64),
    /// In lowest terms, and not an integer that fits `Small`.
    Rational(&'a BigRational),
    /// Finite, and not a short integer.
    Real(f64),
}

impl Entry<'_> {
    #[inline(always)]
    pub fn of_residue(residue: u64) -> Self {
        i64::try_from(residue).map_or(Self::Word(residue), Self::Small)
    }
}

/// A matrix that can be written.
pub(crate) trait Source {
    /// Whether the entries are floating-point numbers, and so `Small` or `Real`.
    const IS_REAL: bool = false;

    fn shape(&self) -> Shape;

    /// The number of elements of the ring, if it is finite.
    fn modulus(&self) -> Option<BigUint>;

    /// The polynomial of that ring, if it is an extension field.
    fn extension(&self) -> Option<&'static Extension> {
        None
    }

    /// The entry at a place inside the shape.
    fn entry(&self, row: usize, col: usize) -> Entry<'_>;

    /// The entries that are not zero, row by row. A sparse matrix must override this.
    fn nonzeros(&self) -> impl Iterator<Item = (usize, usize, Entry<'_>)> {
        let all = places(self.shape()).map(|(row, col)| (row, col, self.entry(row, col)));
        all.filter(|(_, _, entry)| !matches!(entry, Entry::Small(0)))
    }

    /// Whether the zeros take no memory, so that there may be too many to write out.
    fn is_sparse(&self) -> bool {
        false
    }
}
