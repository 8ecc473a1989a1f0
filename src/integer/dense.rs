//! Dense integer matrices, their sizes and their residues.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, ToPrimitive};

use super::value::Value;
use crate::error::Result;
use crate::field::Field;
use crate::matrix::{Matrix, shapes};
use crate::memory::reserved;
use crate::ring::Ring;

/// A matrix of integers, row by row.
pub(super) struct Integers {
    pub rows: usize,
    pub cols: usize,
    pub entries: Entries,
}

pub(super) enum Entries {
    Words(Vec<i64>),
    /// Some entry does not fit a word.
    Large(Vec<BigInt>),
}

impl Integers {
    pub fn new(rows: usize, cols: usize, entries: Vec<BigInt>) -> Self {
        assert_eq!(entries.len(), rows * cols);
        let words = entries.iter().map(BigInt::to_i64).collect::<Option<_>>();
        Self { rows, cols, entries: words.map_or(Entries::Large(entries), Entries::Words) }
    }

    /// From integers, row by row.
    pub fn of_values(rows: usize, values: &[Value]) -> Self {
        let word = |value: &Value| if let Value::Small(word) = value { Some(*word) } else { None };
        let large =
            || Entries::Large(values.iter().map(|value| value.numerator().into_owned()).collect());
        let entries =
            values.iter().map(word).collect::<Option<_>>().map_or_else(large, Entries::Words);
        Self { rows, cols: values.len() / rows.max(1), entries }
    }

    /// The matrix whose entry (i, j) is `entry(i, j)`, called row by row.
    pub fn from_fn(
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> BigInt,
    ) -> Result<Self> {
        let mut entries = Self::room(rows, cols)?;
        entries.extend(shapes::places((rows, cols)).map(|(i, j)| entry(i, j)));
        Ok(Self::new(rows, cols, entries))
    }

    /// A copy in which these columns are those of `other`.
    pub fn with_cols(&self, cols: &[usize], other: Self) -> Result<Self> {
        let mut source = vec![None; self.cols];
        cols.iter().zip(0..).for_each(|(&col, k)| source[col] = Some(k));
        if let (Entries::Words(ours), Entries::Words(theirs)) = (&self.entries, &other.entries) {
            let mut words = Self::room(self.rows, self.cols)?;
            let entry = |(i, j): (usize, usize)| {
                source[j].map_or(ours[i * self.cols + j], |k: usize| theirs[i * other.cols + k])
            };
            words.extend(shapes::places((self.rows, self.cols)).map(entry));
            return Ok(Self { entries: Entries::Words(words), ..*self });
        }
        Self::from_fn(self.rows, self.cols, |i, j| {
            source[j].map_or_else(|| self.get(i, j), |k| other.get(i, k)).into_owned()
        })
    }

    pub fn row(&self, row: usize) -> Vec<BigInt> {
        (0..self.cols).map(|j| self.get(row, j).into_owned()).collect()
    }

    pub fn transpose(&self) -> Result<Self> {
        self.gather((self.cols, self.rows), |j, i| (i, j))
    }

    /// Room for the entries of this shape.
    pub fn room<T>(rows: usize, cols: usize) -> Result<Vec<T>> {
        reserved(rows.saturating_mul(cols), format_args!("a dense {rows} x {cols} integer matrix"))
    }

    pub fn get(&self, row: usize, col: usize) -> Cow<'_, BigInt> {
        match &self.entries {
            Entries::Words(words) => Cow::Owned(words[row * self.cols + col].into()),
            Entries::Large(large) => Cow::Borrowed(&large[row * self.cols + col]),
        }
    }

    /// The matrix whose entry (i, j) is this one's at `place(i, j)`.
    fn gather(
        &self,
        (rows, cols): (usize, usize),
        place: impl Fn(usize, usize) -> (usize, usize),
    ) -> Result<Self> {
        let index = |i: usize, j: usize| place(i, j).0 * self.cols + place(i, j).1;
        Ok(match &self.entries {
            Entries::Words(words) => {
                let mut entries = Self::room(rows, cols)?;
                (0..rows).for_each(|i| entries.extend((0..cols).map(|j| words[index(i, j)])));
                Self { rows, cols, entries: Entries::Words(entries) }
            }
            Entries::Large(large) => {
                let mut entries = Self::room(rows, cols)?;
                (0..rows)
                    .for_each(|i| entries.extend((0..cols).map(|j| large[index(i, j)].clone())));
                Self::new(rows, cols, entries)
            }
        })
    }

    pub fn select(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        self.gather((rows.len(), cols.len()), |i, j| (rows[i], cols[j]))
    }

    /// The transpose of [`Self::select`].
    pub fn select_cols(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        self.gather((cols.len(), rows.len()), |j, i| (rows[i], cols[j]))
    }

    /// Every entry is below 2 to this power in magnitude.
    pub fn bits(&self) -> u64 {
        match &self.entries {
            Entries::Words(words) => bits_of(words.iter().fold(0, |all, x| all | x.unsigned_abs())),
            Entries::Large(large) => large.iter().map(BigInt::bits).max().unwrap_or(0),
        }
    }

    /// The magnitudes in each row sum to less than 2 to this power.
    pub fn row_sum_bits(&self) -> u64 {
        self.bits() + bits_of(self.cols as u64)
    }

    /// For each row, (s, e) such that its squared length is at most s 4^e.
    pub fn squared_lengths(&self) -> impl Iterator<Item = (u128, u64)> {
        (0..self.rows).map(|i| self.squared_length(self.cols, |j| i * self.cols + j))
    }

    /// Hadamard's bound: no minor with all the rows is above 2 to this power in magnitude.
    pub fn hadamard_bits(&self) -> u64 {
        product_of_lengths(self.squared_lengths())
    }

    /// [`Self::hadamard_bits`] for the transpose.
    pub fn hadamard_bits_by_cols(&self) -> u64 {
        let column = |j: usize| self.squared_length(self.rows, move |i| i * self.cols + j);
        product_of_lengths((0..self.cols).map(column))
    }

    fn squared_length(&self, len: usize, index: impl Fn(usize) -> usize) -> (u128, u64) {
        /// The squares of 2^32 numbers of this many bits fit 128.
        const KEPT_BITS: u64 = 40;
        let squares = |magnitudes: &mut dyn Iterator<Item = u64>, shift: u64| {
            // What is shifted out is rounded up.
            (magnitudes.map(|x| u128::from(x + shift.min(1)).pow(2)).sum(), shift)
        };
        match &self.entries {
            Entries::Words(words) => {
                let line = (0..len).map(|k| words[index(k)].unsigned_abs());
                let shift =
                    bits_of(line.clone().fold(0, |all, x| all | x)).saturating_sub(KEPT_BITS);
                squares(&mut line.map(|x| x >> shift), shift)
            }
            Entries::Large(large) => {
                let line = (0..len).map(|k| large[index(k)].magnitude());
                let shift =
                    line.clone().map(BigUint::bits).max().unwrap_or(0).saturating_sub(KEPT_BITS);
                squares(
                    &mut line.map(|x| (x >> shift).to_u64().expect("40 bits fit a word")),
                    shift,
                )
            }
        }
    }

    /// The residues in any ring. [`Self::residues`] is faster on long entries.
    pub fn residues_in<R: Ring>(&self, ring: R) -> Result<Matrix<R>> {
        let Self { rows, cols, .. } = *self;
        match &self.entries {
            Entries::Words(words) => Matrix::from_fn(ring, rows, cols, |i, j| words[i * cols + j]),
            Entries::Large(large) => Matrix::of_elements(ring, (rows, cols), |i, j| {
                ring.reduce_big(&large[i * cols + j])
            }),
        }
    }

    pub fn residues(&self, field: Field) -> Result<Matrix> {
        let Self { rows, cols, .. } = *self;
        match &self.entries {
            Entries::Words(_) => self.residues_in(field),
            Entries::Large(large) => {
                let reducer = Reducer::new(field);
                Matrix::from_fn(field, rows, cols, |i, j| reducer.residue(&large[i * cols + j]))
            }
        }
    }
}

pub(super) fn bits_of(value: u64) -> u64 {
    (u64::BITS - value.leading_zeros()).into()
}

/// The product of lengths, given as by [`Integers::squared_lengths`], is at most 2 to this power.
pub(super) fn product_of_lengths(squares: impl Iterator<Item = (u128, u64)>) -> u64 {
    const DROPPED_BITS: u64 = 128;
    let (mut product, mut shift) = (BigUint::from(1_u8), 0);
    for (square, exponent) in squares {
        (product, shift) = (product * square.max(1), shift + exponent);
        // Only the leading bits count, and they are rounded up.
        if product.bits() > 4 * DROPPED_BITS {
            (product, shift) = ((product >> (2 * DROPPED_BITS)) + 1_u8, shift + DROPPED_BITS);
        }
    }
    product.bits().div_ceil(2) + shift
}

/// Reduces big integers with one multiplication for each word, and no division.
pub(super) struct Reducer {
    field: Field,
    /// 2^(64 i) modulo p.
    places: [u64; Self::RUN + 1],
}

impl Reducer {
    /// The words that are summed between two reductions.
    const RUN: usize = 32;

    pub fn new(field: Field) -> Self {
        let (word, mut places) = (field.reduce(1_i128 << u64::BITS), [1; Self::RUN + 1]);
        (1..places.len()).for_each(|i| places[i] = field.mul(places[i - 1], word));
        Self { field, places }
    }

    pub fn residue(&self, value: &BigInt) -> u64 {
        let (p, mut sum) = (u128::from(self.field.modulus()), 0);
        for (i, word) in value.iter_u64_digits().enumerate().rev() {
            sum += u128::from(word) * u128::from(self.places[i % Self::RUN]);
            if i % Self::RUN == 0 && i > 0 {
                sum = sum % p * u128::from(self.places[Self::RUN]);
            }
        }
        let residue = (sum % p) as u64;
        if value.is_negative() { self.field.neg(residue) } else { residue }
    }
}
