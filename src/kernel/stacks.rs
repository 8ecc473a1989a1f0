//! Many small matrices of one shape, one in each slot of a vector.
//!
//! Slots cannot branch apart, so a pivot's row is picked by a sum with factors 0 and 1, and its
//! inverse is a power.

use super::delayed::{Delay, accumulate};
use super::{Job, Modulus, Simd, run};
use crate::field::Field;

/// `count` pairs of matrices A and B, as residues. Each lies row by row behind the last.
#[derive(Clone, Copy)]
pub(crate) struct Members<'a> {
    pub field: Field,
    pub count: usize,
    pub a: &'a [f64],
    pub b: &'a [f64],
}

/// The rank of A, its determinant if it is square, and a number that is 0 just if A X = B is solvable.
pub(crate) type Findings = [f64; 3];

impl Members<'_> {
    /// Each A B, for the sizes m, k and n.
    pub fn multiply(self, sizes: [usize; 3], products: &mut [f64]) {
        run(self.field.kernel(), Multiply(self, sizes, products));
    }

    /// For A of m x n and B of m x r, where r may be 0: each X with A X = B whose free unknowns are 0.
    pub fn eliminate(self, sizes: [usize; 3], findings: &mut [Findings], solutions: &mut [f64]) {
        run(self.field.kernel(), Eliminate(self, sizes, findings.as_flattened_mut(), solutions));
    }
}

/// Entry `index` of each matrix of `len` entries, from number `first` on.
#[inline(always)]
fn across<S: Simd>(simd: S, all: &[f64], len: usize, first: usize, index: usize) -> S::Value {
    let rest = &all[first * len + index..];
    // SAFETY: the slice has so many entries at that stride.
    unsafe { simd.gather(rest.as_ptr(), len as isize, rest.len().div_ceil(len)) }
}

/// The inverse of [`across`].
#[inline(always)]
fn put<S: Simd>(simd: S, all: &mut [f64], [len, first, index]: [usize; 3], value: S::Value) {
    let rest = &mut all[first * len + index..];
    // SAFETY: the slice has so many entries at that stride.
    unsafe { simd.scatter(rest.as_mut_ptr(), len as isize, rest.len().div_ceil(len), value) };
}

struct Multiply<'a>(Members<'a>, [usize; 3], &'a mut [f64]);

impl Job for Multiply<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(Members { field, count, a, b }, [m, k, n], products) = self;
        let (modulus, delay, zero) =
            (Modulus::of(simd, field), Delay::of(field), simd.constant(0.0));
        let (mut left, mut right) = (vec![zero; m * k], vec![zero; k * n]);
        for first in (0..count).step_by(S::SLOTS) {
            for (vectors, all, len) in [(&mut left, a, m * k), (&mut right, b, k * n)] {
                for (index, vector) in vectors.iter_mut().enumerate() {
                    *vector = across(simd, all, len, first, index);
                }
            }
            for (i, row) in left.chunks_exact(k).enumerate() {
                for j in 0..n {
                    let [[sum]] = accumulate(
                        &modulus,
                        delay,
                        0..k,
                        [[zero]],
                        |_, t| row[t],
                        |t, _| right[t * n + j],
                    );
                    put(simd, products, [m * n, first, i * n + j], modulus.reduce(sum));
                }
            }
        }
    }
}

struct Eliminate<'a>(Members<'a>, [usize; 3], &'a mut [f64], &'a mut [f64]);

impl Job for Eliminate<'_> {
    type Output = ();

    /// Gauss-Jordan. A pivot's row is cleared like any other, and goes on among the solved ones.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(Members { field, count, a, b }, [m, n, r], findings, solutions) = self;
        let (modulus, width) = (Modulus::of(simd, field), n + r);
        let (zero, one) = (simd.constant(0.0), simd.constant(1.0));
        let (mut rows, mut unused) = (vec![zero; (m + n) * width], vec![zero; m]);
        for first in (0..count).step_by(S::SLOTS) {
            for (i, row) in rows.chunks_exact_mut(width).take(m).enumerate() {
                for (j, entry) in row.iter_mut().enumerate() {
                    let (all, cols, j) = if j < n { (a, n, j) } else { (b, r, j - n) };
                    *entry = across(simd, all, m * cols, first, i * cols + j);
                }
            }
            unused.fill(one);
            let (mut rank, mut det) = (zero, one);
            for col in 0..n {
                let (earlier, later) = rows.split_at_mut((m + col) * width);
                let pivot_row = &mut later[col..width];
                let sign = pick(simd, earlier.chunks_exact(width), col, &mut unused, pivot_row);
                rank = simd.mul_add(sign, sign, rank);
                det = modulus.mul(simd.rounded_mul(modulus.centre(det), sign), pivot_row[0]);
                if col + 1 == width {
                    break;
                }
                let inverse = modulus.centre(power(&modulus, pivot_row[0], field.modulus() - 2));
                for entry in &mut pivot_row[1..] {
                    *entry = modulus.mul(inverse, *entry);
                }
                for row in earlier.chunks_exact_mut(width).take(if r == 0 { m } else { m + col }) {
                    let factor = modulus.centre(row[col]);
                    for (entry, &term) in row[col + 1..].iter_mut().zip(&pivot_row[1..]) {
                        // At most p/2 and 5p/4, as in a loose delay.
                        let (old, product) =
                            (modulus.centre(*entry), modulus.mul_loosely(factor, term));
                        *entry = modulus.reduce(simd.sub(old, product));
                    }
                }
            }
            let mut left_over = zero;
            for (i, row) in rows.chunks_exact(width).enumerate() {
                for (j, &entry) in row[n..].iter().enumerate() {
                    if i < m {
                        left_over = simd.add_if_less(left_over, one, zero, entry);
                    } else {
                        put(simd, solutions, [n * r, first, (i - m) * r + j], entry);
                    }
                }
            }
            for (index, finding) in [rank, det, left_over].into_iter().enumerate() {
                put(simd, findings, [3, first, index], finding);
            }
        }
    }
}

/// Copies the first row that is not zero in a column, from there on, and marks it as used. Returns
/// the sign of moving it above the unused ones, or 0 where there is none.
#[inline(always)]
fn pick<'a, S: Simd<Value: 'a>>(
    simd: S,
    rows: impl Iterator<Item = &'a [S::Value]>,
    col: usize,
    unused: &mut [S::Value],
    pivot_row: &mut [S::Value],
) -> S::Value {
    let (zero, one) = (simd.constant(0.0), simd.constant(1.0));
    let (mut is_wanted, mut parity, mut sign) = (one, one, zero);
    pivot_row.fill(zero);
    for (unused, row) in unused.iter_mut().zip(rows) {
        let is_pivot = simd.add_if_less(zero, is_wanted, zero, row[col]);
        for (to, &from) in pivot_row.iter_mut().zip(&row[col..]) {
            *to = simd.mul_add(is_pivot, from, *to);
        }
        sign = simd.mul_add(is_pivot, parity, sign);
        parity = simd.rounded_mul(parity, simd.mul_add(*unused, simd.constant(-2.0), one));
        (is_wanted, *unused) = (simd.sub(is_wanted, is_pivot), simd.sub(*unused, is_pivot));
    }
    sign
}

/// With exponent 0 it gives the base, which modulo 2 is still its inverse.
#[inline(always)]
fn power<S: Simd>(modulus: &Modulus<S>, base: S::Value, exponent: u64) -> S::Value {
    let (mut power, factor) = (base, modulus.centre(base));
    for bit in (0..exponent.checked_ilog2().unwrap_or(0)).rev() {
        power = modulus.mul(modulus.centre(power), power);
        if exponent >> bit & 1 == 1 {
            power = modulus.mul(factor, power);
        }
    }
    power
}
