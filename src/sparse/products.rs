//! Products modulo p: with a vector, a dense block, or another sparse matrix.

use super::accumulator::Accumulator;
use super::formats::{Csr, Product, Sum};
use super::vectors::{SparseRing, Vectors};
use crate::error::Result;
use crate::field::{Divisor, Field};
use crate::kernel::narrow::modulus_of;
use crate::kernel::{self, SparseRows};
use crate::matrix::{Matrix, MatrixMut, MatrixRef, Storage, WordCell, shapes};
use crate::memory::{filled, too_large};
use crate::ring::{Ring, Term, check_same};
use crate::rings::WordField;
use crate::threads::Threads;
use crate::watch::Stage;

/// Exact for up to `k_max` products of residues.
impl Sum<f64> for f64 {
    #[inline(always)]
    fn plus(self, a: f64, x: f64) -> f64 {
        self + a * x
    }
}

impl Sum<u64> for u64 {
    #[inline(always)]
    fn plus(self, a: u64, x: u64) -> u64 {
        self + a * x
    }
}

/// `low` + 2^128 `carries`, which holds any row of products of residues.
#[derive(Clone, Copy, Default)]
struct Wide {
    low: u128,
    carries: u64,
}

impl<T: WordCell> Sum<T> for Wide {
    #[inline(always)]
    fn plus(self, a: T, x: T) -> Self {
        let (low, carry) = self.low.overflowing_add(u128::from(a.word()) * u128::from(x.word()));
        Self { low, carries: self.carries + u64::from(carry) }
    }
}

/// A x as one column, where A has `rows` rows of at most `longest` entries. Each is reduced once.
pub(super) fn times_vector<R: SparseRing, T: WordCell + Sum<T>>(
    ring: R,
    a: &impl Product<T>,
    (rows, longest): (usize, usize),
    x: &[T],
) -> Result<Matrix<R>> {
    let p = modulus_of(ring);
    let field = (p < Field::MODULUS_LIMIT).then(|| Field::of_prime(p, ring.machine()));
    let row = if let Some(field) = field.filter(|field| longest <= field.k_max()) {
        let mut sums = filled(rows, T::of_word(0))?;
        a.multiply(x, &mut sums);
        let mut sums = Vec::from_iter(sums.into_iter().map(|sum| f64::of_word(sum.word())));
        kernel::reduce_sums(field, &mut sums);
        Matrix::of_elements(ring, (1, rows), |_, i| sums[i].word())?
    } else {
        let (mut sums, divisor) = (filled(rows, Wide::default())?, Divisor::new(p));
        a.multiply(x, &mut sums);
        Matrix::of_elements(ring, (1, rows), |_, i| divisor.of_sum(sums[i].low, sums[i].carries))?
    };
    Ok(Matrix::of_residues(ring, rows, 1, row.into_cells()))
}

/// Fails unless a matrix of this shape over this field can multiply X.
pub(super) fn check_factor<R: Ring>(
    field: R,
    shape: (usize, usize),
    x: MatrixRef<'_, R>,
) -> Result<()> {
    shapes::check_product(shape, x.shape())?;
    check_same(field, x.field())
}

impl Csr<u64> {
    pub(super) fn for_kernel(&self) -> SparseRows<'_> {
        SparseRows { starts: &self.starts, indices: &self.indices, values: &self.values }
    }

    /// A X.
    pub(super) fn times<V: Vectors>(&self, x: MatrixRef<'_, V>) -> Result<Matrix<V>> {
        let width = x.cols().next_multiple_of(V::Storage::GRAIN);
        if width > x.cols() || x.cols() > 1 && !x.has_adjacent_cols() {
            let mut copy = Matrix::zeros(x.field(), x.rows(), width)?;
            copy.view_mut().block(.., ..x.cols()).assign(x);
            return self.times(copy.view())?.submatrix(.., ..x.cols());
        }
        let mut y = Matrix::zeros(x.field(), self.rows(), x.cols())?;
        self.times_into(x, y.view_mut());
        Ok(y)
    }

    /// Y = A X, on as many threads as it can keep busy.
    pub(super) fn times_into<V: Vectors>(&self, x: MatrixRef<'_, V>, y: MatrixMut<'_, V>) {
        let work = self.len().saturating_mul(4 * x.cols()) / V::PANEL;
        let threads = Threads::ALL.for_pass(y.field().machine(), work);
        if !y.view().is_empty() {
            threads.enter(|| self.times_from(0, x, y, threads));
        }
    }

    fn times_from<V: Vectors>(
        &self,
        first: usize,
        x: MatrixRef<'_, V>,
        y: MatrixMut<'_, V>,
        threads: Threads,
    ) {
        let starts = &self.starts[first..=first + y.rows()];
        if let Some(share) = threads.cut(y.rows()) {
            // The entries are shared out, since rows may differ a thousandfold in length.
            let middle = starts[0] + (starts[y.rows()] - starts[0]) / y.rows() * share;
            let cut = starts.partition_point(|&start| start < middle).clamp(1, y.rows() - 1);
            let (top, bottom) = y.cut_rows(cut);
            return threads.join(
                |share| self.times_from(first, x, top, share),
                |share| self.times_from(first + cut, x, bottom, share),
            );
        }
        V::combine_rows(SparseRows { starts, ..self.for_kernel() }, Term::Of(x), y);
    }

    /// A B, by Gustavson's method. Fails before it starts if that would take over `memory` bytes.
    pub(super) fn times_sparse(&self, field: WordField, b: &Self, memory: usize) -> Result<Self> {
        self.check_room_for_product(b, size_of::<u32>() + size_of::<u64>(), memory)?;
        let (mut sums, mut product) =
            (Accumulator::new(field.divisor(), b.cols), Self::empty(b.cols));
        let stage = Stage::of_steps("multiplying", self.rows());
        for i in 0..self.rows() {
            stage.advance(1);
            self.row(i).for_each(|(k, factor)| sums.add_row(factor, b.row(k as usize)));
            sums.sort();
            product.push_row(sums.drain());
        }
        Ok(product)
    }
}

impl<T> Csr<T> {
    /// Fails unless the places of A B that can hold an entry fit in `memory`, at so many bytes each.
    pub(crate) fn check_room_for_product(
        &self,
        b: &Self,
        each: usize,
        memory: usize,
    ) -> Result<()> {
        let terms = self.terms_with(b);
        let (mut last_row, mut count) = (vec![usize::MAX; b.cols], 0);
        for i in (0..self.rows()).filter(|_| terms * each as f64 > memory as f64) {
            crate::watch::checkpoint();
            for &col in self.cols_of(i).iter().flat_map(|&k| b.cols_of(k as usize)) {
                count += usize::from(std::mem::replace(&mut last_row[col as usize], i) != i);
            }
            if count > memory / each {
                let what = format_args!("the sparse product, with over {count} entries,");
                return Err(too_large(what, (count * each) as f64)
                    .advise("multiply a block of rows at a time"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_sum_carries_past_128_bits() {
        let field = Field::new(4503599627370449).unwrap();
        let top = (field.modulus() - 2) as f64;
        let sum = Wide { low: u128::MAX, carries: 2 }.plus(top, top);
        // 3 * 2^128 - 1 + (-2)^2.
        assert_eq!(
            field.divisor().of_sum(sum.low, sum.carries),
            field.add(field.mul(3, field.pow(2, 128)), 3)
        );
    }
}
