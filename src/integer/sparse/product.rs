//! The exact product of sparse matrices.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::error::Result;
use crate::integer::{Primes, RationalMatrix, Value};
use crate::sparse::formats::Csr;
use crate::watch::Stage;

/// A B, on the rows, the terms and the columns that count, or `None` if the dense product is faster.
pub(in crate::integer) fn multiply(
    primes: Primes,
    [a, b]: [&RationalMatrix; 2],
    [rows, terms, cols]: [&[usize]; 3],
) -> Result<Option<RationalMatrix>> {
    /// About how many dense multiply-adds take as long as a sparse one, or as a dense entry.
    const TERM_COST: f64 = 200.0;
    if !(primes.is_sparse(a) || primes.is_sparse(b)) {
        return Ok(None);
    }
    let ((left, row_scales), (right, col_scales)) =
        (a.sparse_cleared(rows, terms), b.transpose()?.sparse_cleared(cols, terms));
    let (right, [m, k, n]) = (right.turned()?, [rows, terms, cols].map(|list| list.len() as f64));
    let is_slower =
        left.terms_with(&right) * TERM_COST > m * k * n + TERM_COST * (m * k + k * n + m * n);
    if is_slower && primes.wants_sparse() != Some(true) {
        return Ok(None);
    }
    left.check_room_for_product(&right, size_of::<(u32, u32, Value)>(), primes.session().memory())?;
    let mut entries = Vec::new();
    left.each_in_product(&right, |i, j, sum| {
        let value = match (&row_scales[i], &col_scales[j]) {
            (Value::Small(1), Value::Small(1)) => sum,
            (first, second) => Value::quotient(
                sum.numerator().into_owned(),
                &*first.numerator() * &*second.numerator(),
            ),
        };
        entries.push((rows[i] as u32, cols[j] as u32, value));
    });
    RationalMatrix::of_values((a.rows(), b.cols()), entries).map(Some)
}

impl Csr<Value> {
    /// Calls `take` with each (row, column, value) of A B that is not zero.
    pub(super) fn each_in_product(&self, b: &Self, mut take: impl FnMut(usize, usize, Value)) {
        let (mut sums, mut touched) = (vec![None::<(i128, BigInt)>; b.cols], Vec::new());
        let stage = Stage::of_steps("multiplying", self.rows());
        for i in 0..self.rows() {
            if i.is_multiple_of(16) {
                stage.advance(16);
            }
            for (k, x) in self.terms(i) {
                for (j, y) in b.terms(k as usize) {
                    let (short, long) = sums[j as usize].get_or_insert_with(|| {
                        touched.push(j as usize);
                        (0, BigInt::ZERO)
                    });
                    match (x, y) {
                        (&Value::Small(x), &Value::Small(y)) => {
                            match short.checked_add(i128::from(x) * i128::from(y)) {
                                Some(sum) => *short = sum,
                                None => *long += BigInt::from(x) * y,
                            }
                        }
                        (&Value::Small(x), y) | (y, &Value::Small(x)) => {
                            *long += &*y.numerator() * x
                        }
                        _ => *long += &*x.numerator() * &*y.numerator(),
                    }
                }
            }
            for j in touched.drain(..) {
                let (short, long) = sums[j].take().unwrap_or_default();
                let sum =
                    if long.is_zero() { Value::of(short) } else { Value::of_integer(long + short) };
                if sum != Value::ZERO {
                    take(i, j, sum);
                }
            }
        }
    }
}
