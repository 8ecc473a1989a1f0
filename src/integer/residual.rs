//! The exact step of p-adic lifting: R becomes (R - A X) / p, where A X = R modulo p.
//!
//! Each right-hand side is a row of R, and its digits are a row of X.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::dense::{Entries, Integers, Reducer};
use super::value::Value;
use crate::error::Result;
use crate::field::Field;
use crate::kernel::multiply_wrapping;
use crate::matrix::Matrix;
use crate::sparse::formats::Csr;
use crate::threads::Threads;

/// A square matrix in the narrowest storage that serves, since each step reads it whole.
///
/// Once B's own digits are set apart, an entry of R stays below the row sums of |A| plus 2. If that
/// fits a word, the step can be taken modulo the word's size, where dividing by p is multiplying.
pub(super) struct Narrow<'a> {
    cells: Cells<'a>,
    /// Where the entries lie, if the matrix is sparse.
    places: Option<&'a Csr<Value>>,
}

enum Cells<'a> {
    /// With R in 32 bits.
    Short(Vec<i16>),
    /// With R in 64 bits.
    Words(&'a [i64]),
    Large(Vec<BigInt>),
}

impl<'a> Narrow<'a> {
    pub fn new(a: &'a Integers, row_sum_bits: u64, places: Option<&'a Csr<Value>>) -> Self {
        let cells = match &a.entries {
            Entries::Words(words) if a.bits() < 16 && row_sum_bits <= 30 && places.is_none() => {
                Cells::Short(words.iter().map(|&word| word as i16).collect())
            }
            Entries::Words(words) if row_sum_bits <= 61 => Cells::Words(words),
            Entries::Words(words) => Cells::Large(words.iter().map(|&word| word.into()).collect()),
            Entries::Large(large) => Cells::Large(large.clone()),
        };
        Self { cells, places }
    }
}

/// R, as the sum of two parts.
pub(super) struct Residual<'a> {
    a: &'a Narrow<'a>,
    field: Field,
    shape: (usize, usize),
    words: Vec<i64>,
    /// All of R for a large A, and otherwise the digits of B that are still to come. May be empty.
    large: Vec<BigInt>,
}

impl<'a> Residual<'a> {
    pub fn new(a: &'a Narrow<'a>, field: Field, sides: &Integers) -> Self {
        let shape = (sides.rows, sides.cols);
        let is_one_digit = sides.bits() <= field.modulus().ilog2().into();
        if let (Entries::Words(words), Cells::Short(_) | Cells::Words(_)) =
            (&sides.entries, &a.cells)
            && is_one_digit
        {
            return Self { a, field, shape, words: words.clone(), large: Vec::new() };
        }
        let entry = |at: usize| sides.get(at / shape.1, at % shape.1).into_owned();
        let len = shape.0 * shape.1;
        Self { a, field, shape, words: vec![0; len], large: (0..len).map(entry).collect() }
    }

    /// R modulo p. A step calls this once, and then [`Self::advance`].
    pub fn residues(&mut self) -> Result<Matrix> {
        let (field, (rows, cols)) = (self.field, self.shape);
        if let Cells::Large(_) = self.a.cells {
            let reducer = Reducer::new(field);
            return Matrix::from_fn(field, rows, cols, |i, j| {
                reducer.residue(&self.large[i * cols + j])
            });
        }
        let p = BigInt::from(field.modulus());
        for (word, pending) in self.words.iter_mut().zip(&mut self.large) {
            let (rest, digit) = pending.div_rem(&p);
            (*word, *pending) = (*word + digit.to_i64().expect("a digit is below p"), rest);
        }
        if self.large.iter().all(BigInt::is_zero) {
            self.large.clear();
        }
        Matrix::from_fn(field, rows, cols, |i, j| self.words[i * cols + j])
    }

    pub fn advance(&mut self, x: &Matrix) {
        let (field, order, p) = (self.field, self.shape.1, self.field.modulus());
        let inverse = field.divisor().odd_reciprocal() as i64;
        let threads = Threads::ALL.for_pass(field.machine(), order * order / 2);
        let share = order.div_ceil(threads.count());
        for (side, digits) in x.as_slice().chunks(order).enumerate() {
            let digits = digits.iter().map(|&digit| digit as i64);
            let span = side * order..(side + 1) * order;
            let parts = self.words[span.clone()].chunks_mut(share);
            match (&self.a.cells, self.a.places) {
                (Cells::Words(a), Some(places)) => {
                    let digits: Vec<i64> = digits.collect();
                    for (i, r) in parts.flatten().enumerate() {
                        let terms = a[places.span(i)].iter().zip(places.cols_of(i));
                        let rest = terms.fold(*r, |rest, (entry, &j)| {
                            rest.wrapping_sub(entry.wrapping_mul(digits[j as usize]))
                        });
                        *r = rest.wrapping_mul(inverse);
                    }
                }
                (Cells::Large(a), Some(places)) => {
                    let digits: Vec<u64> = digits.map(|digit| digit as u64).collect();
                    for (i, r) in self.large[span].iter_mut().enumerate() {
                        let met =
                            Vec::from_iter(places.cols_of(i).iter().map(|&j| digits[j as usize]));
                        *r = (std::mem::take(r) - dot(&a[places.span(i)], &met)) / p;
                    }
                }
                (Cells::Short(a), _) => {
                    let digits: Vec<i32> = digits.map(|digit| digit as i32).collect();
                    threads.map(parts.zip(a.chunks(share * order)), |(r, rows)| {
                        multiply_wrapping(field.kernel(), rows, &digits, |i, product| {
                            r[i] =
                                ((r[i] - i64::from(product)).wrapping_mul(inverse) as i32).into();
                        });
                    });
                }
                (Cells::Words(a), None) => {
                    let digits: Vec<i64> = digits.collect();
                    threads.map(parts.zip(a.chunks(share * order)), |(r, rows)| {
                        multiply_wrapping(field.kernel(), rows, &digits, |i, product| {
                            r[i] = r[i].wrapping_sub(product).wrapping_mul(inverse);
                        });
                    });
                }
                (Cells::Large(a), None) => {
                    let digits: Vec<u64> = digits.map(|digit| digit as u64).collect();
                    let work = order * order * (4 + a[0].bits() as usize / 64);
                    let rows = self.large[span].iter_mut().zip(a.chunks(order));
                    Threads::ALL.for_pass(field.machine(), work).map(rows, |(r, row)| {
                        *r = (std::mem::take(r) - dot(row, &digits)) / p;
                    });
                }
            }
        }
    }
}

/// The sum of big integers times digits, with the carries left to the end.
fn dot(row: &[BigInt], digits: &[u64]) -> BigInt {
    /// This many products of a word and a digit, and a carry, fit 128 bits.
    const TERMS: usize = 1 << 11;
    let mut total = BigInt::ZERO;
    for (row, digits) in row.chunks(TERMS).zip(digits.chunks(TERMS)) {
        let len = row.iter().map(|entry| entry.iter_u64_digits().len()).max().unwrap_or(0) + 1;
        let mut sums = [vec![0_u128; len], vec![0; len]];
        for (entry, &digit) in row.iter().zip(digits) {
            let sums = &mut sums[usize::from(entry.is_negative())];
            for (sum, word) in sums.iter_mut().zip(entry.iter_u64_digits()) {
                *sum += u128::from(word) * u128::from(digit);
            }
        }
        let [positive, negative] = sums.map(|sums| {
            let mut carry = 0;
            let halves = sums.into_iter().flat_map(|sum| {
                let word = (sum + carry) as u64;
                carry = (sum + carry) >> u64::BITS;
                [word as u32, (word >> u32::BITS) as u32]
            });
            BigInt::from(BigUint::new(halves.collect()))
        });
        total += positive - negative;
    }
    total
}
