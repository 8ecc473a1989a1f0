//! Products of matrices of polynomials in quasi-linear time, for any modulus.
//!
//! The product over Z is taken modulo primes that have a root of unity of order N, a power of 2.
//! There it is N products of constant matrices, between transforms that act on whole coefficients.

use std::ops::Range;

use super::polynomials::Polynomials;
use crate::error::Result;
use crate::field::Field;
use crate::kernel::narrow::modulus_of;
use crate::matrix::{Matrix, MatrixMut, MatrixRef};
use crate::memory::has_room;
use crate::ring::{Term, Weights, combine, multiply};
use crate::sparse::vectors::Vectors;
use crate::threads::Threads;
use crate::watch;

/// Each prime has one bit more than this.
const PRIME_BITS: u32 = 49;

pub(super) struct Transforms {
    len: usize,
    primes: usize,
    /// The rows of A, and the widths of A and of B.
    shape: [usize; 3],
}

impl Transforms {
    /// `None` if they would not fit in memory.
    pub fn new<V: Vectors>(
        a: Polynomials<'_, V>,
        b: Polynomials<'_, V>,
        wanted: &Range<usize>,
    ) -> Option<Self> {
        // Modulo x^N - 1, the highest coefficients may fall on low ones that are not wanted.
        let len = (a.len() + b.len() - 1 - wanted.start)
            .max(wanted.end)
            .max(a.len())
            .max(b.len())
            .max(2)
            .next_power_of_two();
        let terms = (a.width * a.len().min(b.len())).next_power_of_two();
        let bits = 2 * ((modulus_of(a.all.field()) - 1).ilog2() + 1) + terms.ilog2();
        let (primes, shape @ [m, k, n]) =
            (bits.div_ceil(PRIME_BITS) as usize, [a.all.rows(), a.width, b.width]);
        has_room(len.saturating_mul(16 * (m * k + k * n + (primes + 1) * m * n))).then_some(Self {
            len,
            primes,
            shape,
        })
    }

    /// About the nanoseconds.
    pub fn cost(&self) -> f64 {
        let [m, k, n] = self.shape.map(|side| side as f64);
        (self.primes * self.len) as f64
            * ((m * k + k * n + m * n) * (4.0 + 0.4 * f64::from(self.len.ilog2()))
                + m * k * n / 5.0)
    }

    pub fn product<V: Vectors>(
        &self,
        a: Polynomials<'_, V>,
        b: Polynomials<'_, V>,
        wanted: Range<usize>,
    ) -> Result<Matrix<V>> {
        let (ring, [m, _, n]) = (a.all.field(), self.shape);
        let candidates =
            (1..(2 << PRIME_BITS) / self.len as u64).rev().map(|k| k * self.len as u64 + 1);
        let fields =
            candidates.filter(|&q| primal::is_prime(q)).map(|q| Field::of_prime(q, ring.machine()));
        // Garner: each image, less the digits before it, is the next digit of the integer.
        let (mut digits, mut product) =
            (Vec::<Matrix>::new(), Matrix::zeros(ring, m, wanted.len() * n)?);
        let mut place = 1;
        for field in fields.take(self.primes) {
            let mut digit = self.image(field, a, b)?;
            for earlier in &digits {
                let inverse = field.inverse(earlier.field().modulus()).expect("the primes differ");
                let residues =
                    Matrix::from_fn(field, self.len, m * n, |i, j| earlier.view().at(i, j))?;
                let weights = Weights::new(field, field.neg(inverse), inverse);
                combine(
                    weights,
                    Term::Of(residues.view()),
                    Term::Output,
                    digit.view_mut(),
                    Threads::ONE,
                );
            }
            let (values, mut sums) = (digit.as_slice(), product.view_mut());
            for (i, k) in (0..m).flat_map(|i| wanted.clone().map(move |k| (i, k))) {
                for (j, &value) in ((k - wanted.start) * n..).zip(&values[(k * m + i) * n..][..n]) {
                    sums.put(
                        i,
                        j,
                        ring.add(sums.view().at(i, j), ring.mul(place, value as i64 as u64)),
                    );
                }
            }
            place = ring.mul(place, field.modulus());
            digits.push(digit);
        }
        Ok(product)
    }

    /// The product modulo x^N - 1 and a prime, with one coefficient in each row.
    fn image<V: Vectors>(
        &self,
        field: Field,
        a: Polynomials<'_, V>,
        b: Polynomials<'_, V>,
    ) -> Result<Matrix> {
        let (q, [m, k, n]) = (field.modulus(), self.shape);
        let no_square =
            (2..).find(|&g| field.pow(g, q / 2) != 1).expect("half of all residues are none");
        let root = field.pow(no_square, q / self.len as u64);
        let powers = Vec::from_iter(
            std::iter::successors(Some(1), |&power| Some(field.mul(power, root)))
                .take(self.len + 1),
        );
        let values = |f: Polynomials<'_, V>| -> Result<Matrix> {
            let mut values = Matrix::zeros(field, self.len, f.all.rows() * f.width)?;
            for (degree, i) in
                (0..f.len()).flat_map(|degree| (0..f.all.rows()).map(move |i| (degree, i)))
            {
                let mut view = values.view_mut();
                view.block(.., i * f.width..(i + 1) * f.width)
                    .put_row(degree, |j| field.reduce(f.all.at(i, degree * f.width + j)));
            }
            evaluate(values.view_mut(), &powers, 0, f.len());
            Ok(values)
        };
        let (left, right, mut image) =
            (values(a)?, values(b)?, Matrix::zeros(field, self.len, m * n)?);
        let weights =
            Weights::new(field, field.inverse(self.len as u64).expect("the prime is odd"), 0);
        let mut view = image.view_mut();
        for (point, (left, right)) in
            left.as_slice().chunks(m * k).zip(right.as_slice().chunks(k * n)).enumerate()
        {
            let (left, right) = (
                MatrixRef::of_rows(field, left, (m, k), k),
                MatrixRef::of_rows(field, right, (k, n), n),
            );
            let value = view.row_slice(point).expect("rows are contiguous");
            multiply(
                weights,
                left,
                right,
                MatrixMut::of_rows(field, value, (m, n), n),
                Threads::ALL,
            );
        }
        interpolate(view, &powers, 0);
        Ok(image)
    }
}

/// Y = a X + b Y.
fn mix((a, b): (u64, u64), x: MatrixRef<'_>, y: MatrixMut<'_>) {
    combine(Weights::new(y.field(), a, b), Term::Of(x), Term::Output, y, Threads::ONE);
}

/// From a remainder modulo x^len - w^2, to those modulo x^(len/2) - w and + w, and on down to values.
/// w^2 is `powers[exponent]`, and only the first `used` coefficients may differ from zero.
fn evaluate(f: MatrixMut<'_>, powers: &[u64], exponent: usize, used: usize) {
    let (field, half, w) = (f.field(), f.rows() / 2, powers[exponent / 2]);
    if half == 0 {
        return;
    }
    watch::checkpoint();
    let ((mut low, mut high), both) = (f.cut_rows(half), used.saturating_sub(half));
    mix((w, 1), high.view().block(..both, ..), low.block(..both, ..));
    mix((1, field.neg(field.add(w, w))), low.view().block(..both, ..), high.block(..both, ..));
    high.block(both..used.min(half), ..).assign(low.view().block(both..used.min(half), ..));
    evaluate(low, powers, exponent / 2, used.min(half));
    evaluate(high, powers, exponent / 2 + powers.len() / 2, used.min(half));
}

/// The way back, but for a factor of 2 at each level.
fn interpolate(f: MatrixMut<'_>, powers: &[u64], exponent: usize) {
    let (field, half, order) = (f.field(), f.rows() / 2, powers.len() - 1);
    if half == 0 {
        return;
    }
    let ((mut low, mut high), inverse) = (f.cut_rows(half), powers[order - exponent / 2]);
    interpolate(low.view_mut(), powers, exponent / 2);
    interpolate(high.view_mut(), powers, exponent / 2 + order / 2);
    mix((1, 1), high.view(), low.view_mut());
    mix((inverse, field.neg(field.add(inverse, inverse))), low.view(), high);
}
