//! Products of matrices of polynomials, by Karatsuba's method or by transforms, whichever is faster.

use std::ops::Range;

use super::transforms::Transforms;
use crate::error::Result;
use crate::matrix::{Matrix, MatrixMut, MatrixRef, Storage};
use crate::ring::{Term, Weights, combine, multiply};
use crate::sparse::vectors::Vectors;
use crate::threads::Threads;
use crate::watch;

/// The coefficients side by side, from the constant one up. Each is `width` wide.
#[derive(Clone, Copy)]
pub(super) struct Polynomials<'a, V: Vectors> {
    pub all: MatrixRef<'a, V>,
    pub width: usize,
}

impl<V: Vectors> Polynomials<'_, V> {
    pub fn len(self) -> usize {
        self.all.cols() / self.width
    }

    pub fn terms(self, range: Range<usize>) -> Self {
        Self { all: self.all.block(.., range.start * self.width..range.end * self.width), ..self }
    }

    /// Without the highest coefficients that are zero, but with one at least.
    pub fn trimmed(self) -> Self {
        let is_used = |&k: &usize| {
            (0..self.all.rows()).any(|i| self.terms(k..k + 1).all.first_nonzero(i).is_some())
        };
        self.terms(0..(0..self.len()).rev().find(is_used).unwrap_or(0) + 1)
    }

    fn split(self, at: usize) -> [Self; 2] {
        [self.terms(0..at), self.terms(at..self.len())]
    }
}

/// These coefficients of A B.
pub(super) fn product<V: Vectors>(
    a: Polynomials<'_, V>,
    b: Polynomials<'_, V>,
    wanted: Range<usize>,
) -> Result<Matrix<V>> {
    let (ring, (short, long)) =
        (a.all.field(), (a.len().min(b.len()) as f64, a.len().max(b.len()) as f64));
    let tuning = ring.machine().tuning();
    let products =
        long * short * (schoolbook_terms(ring) as f64 / short).min(1.0).powf(2.0 - 3_f64.log2());
    let cost = products * (a.all.rows() * a.width * b.width) as f64 * V::PRODUCT_COST;
    if let Some(transforms) =
        Transforms::new(a, b, &wanted).filter(|it| it.cost() * tuning.transform_cost < cost)
    {
        return transforms.product(a, b, wanted);
    }
    let whole = whole_product(a, b)?;
    if wanted.len() * b.width == whole.cols() {
        Ok(whole)
    } else {
        whole.submatrix(.., wanted.start * b.width..wanted.end * b.width)
    }
}

/// Blocks of bits are large, and their sums cost next to nothing.
fn schoolbook_terms<V: Vectors>(ring: V) -> usize {
    ring.machine().tuning().karatsuba_terms.div_ceil(V::Storage::GRAIN.min(4))
}

fn whole_product<V: Vectors>(a: Polynomials<'_, V>, b: Polynomials<'_, V>) -> Result<Matrix<V>> {
    let mut c = Matrix::zeros(a.all.field(), a.all.rows(), (a.len() + b.len() - 1) * b.width)?;
    add_product(a, b, c.view_mut()).map(|()| c)
}

/// C += A B. With halves, A B = A0 B0 + ((A0 + A1) (B0 + B1) - A0 B0 - A1 B1) y + A1 B1 y^2.
fn add_product<V: Vectors>(
    a: Polynomials<'_, V>,
    b: Polynomials<'_, V>,
    mut c: MatrixMut<'_, V>,
) -> Result<()> {
    let (ring, half) = (c.field(), a.len().max(b.len()).div_ceil(2));
    if a.len().min(b.len()) <= schoolbook_terms(ring) {
        watch::checkpoint();
        for k in 0..a.len() {
            let cols = k * b.width..k * b.width + b.all.cols();
            multiply(Weights::ADD, a.terms(k..k + 1).all, b.all, c.block(.., cols), Threads::ALL);
        }
        return Ok(());
    }
    let ([a0, a1], [b0, b1], shift) =
        (a.split(half.min(a.len())), b.split(half.min(b.len())), half * b.width);
    if a1.len() == 0 || b1.len() == 0 {
        add_product(a0, b0, c.view_mut())?;
        return add_product(
            if a1.len() == 0 { a0 } else { a1 },
            if b1.len() == 0 { b0 } else { b1 },
            c.block(.., shift..),
        );
    }
    let add = |weights, x: MatrixRef<'_, V>, mut to: MatrixMut<'_, V>| {
        combine(weights, Term::Of(x), Term::Output, to.block(.., ..x.cols()), Threads::ONE);
    };
    for (a, b, first) in [(a0, b0, 0), (a1, b1, 2 * shift)] {
        let part = whole_product(a, b)?;
        add(Weights::ADD, part.view(), c.block(.., first..));
        add(Weights::subtract(ring), part.view(), c.block(.., shift..));
    }
    let (mut left, mut right) = (a0.all.to_matrix()?, b0.all.to_matrix()?);
    add(Weights::ADD, a1.all, left.view_mut());
    add(Weights::ADD, b1.all, right.view_mut());
    add_product(
        Polynomials { all: left.view(), ..a },
        Polynomials { all: right.view(), ..b },
        c.block(.., shift..),
    )
}
