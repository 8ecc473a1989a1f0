//! Freivalds' idea: over q elements, matrices that differ agree on a random vector with chance 1/q.
//! Modulo a composite number, q is its least prime factor.

use std::ops::Range;

use num_bigint::BigUint;

use super::{Confidence, SECURITY_BITS, Seed};
use crate::error::{Result, fail};
use crate::matrix::{Matrix, MatrixRef, Spare, Storage};
use crate::ring::Ring;
use crate::threads::Threads;
use crate::watch;

/// A few vectors of one length, enough that a wrong matrix shows on one of them.
pub(super) struct Probes<R: Ring> {
    /// One in each row.
    vectors: Matrix<R>,
    confidence: Confidence,
}

impl<R: Ring> Probes<R> {
    pub fn random(ring: R, len: usize, seed: Seed) -> Result<Self> {
        let least = if ring.extension().is_some() {
            ring.size()
        } else {
            least_factor_or_less(ring.size())
        };
        let (mut count, mut choices) = (1, least.clone());
        while choices.bits() <= SECURITY_BITS.into() {
            (count, choices) = (count + 1, choices * &least);
        }
        let mut draw = ring.sampler(seed.generator());
        let confidence = Confidence { bits: Some(seed.bits.min(choices.bits() as u32 - 1)) };
        Ok(Self { vectors: Matrix::of_elements(ring, (count, len), |_, _| draw())?, confidence })
    }

    pub fn confidence(&self) -> Confidence {
        self.confidence
    }

    pub fn lists(&self) -> Vec<Vec<R::Element>> {
        (0..self.vectors.rows()).map(|v| self.vectors.view().row(v).collect()).collect()
    }

    /// The vectors of length `len` that have entry k of these at `places[k]`, and zeros elsewhere.
    pub fn spread(&self, places: &[usize], len: usize) -> Result<Self> {
        let mut vectors = Matrix::zeros(self.vectors.field(), self.vectors.rows(), len)?;
        for (v, list) in self.lists().into_iter().enumerate() {
            places.iter().zip(list).for_each(|(&j, entry)| vectors.view_mut().put(v, j, entry));
        }
        Ok(Self { vectors, ..*self })
    }

    /// `matrix` times each vector.
    pub fn after(&self, matrix: MatrixRef<'_, R>) -> Result<Self> {
        self.after_part(matrix, |_| 0..matrix.cols(), false)
    }

    /// [`Self::after`] for the matrix that keeps only `cols(i)` of each row i, and with `unit` has
    /// ones added on its diagonal.
    pub fn after_part(
        &self,
        matrix: MatrixRef<'_, R>,
        cols: impl Fn(usize) -> Range<usize> + Sync,
        unit: bool,
    ) -> Result<Self> {
        const THREAD_WORK: usize = 1 << 21;
        let (ring, vectors, rows) = (matrix.field(), self.vectors.view(), matrix.rows());
        let height = R::Storage::GRAIN.max(8);
        let strip_products = |top: usize| {
            watch::checkpoint();
            let strip = matrix.block(top..rows.min(top + height), ..);
            let mut copy = (!strip.has_adjacent_cols()).then(|| Spare::copy_of(strip));
            let strip = copy.as_mut().map_or(strip, Spare::view);
            let dots = |i: usize| {
                R::plain_dots(strip.block(i..=i, cols(top + i)), vectors.block(.., cols(top + i)))
            };
            Vec::from_iter((0..strip.rows()).map(dots))
        };
        let threads = Threads::ALL.for_shares(rows.saturating_mul(vectors.cells()), THREAD_WORK);
        let products = threads.map((0..rows).step_by(height), strip_products);
        let entry = |v: usize, i: usize| {
            let diagonal = vectors.get(v, i).filter(|_| unit).unwrap_or(R::ZERO);
            ring.add(products[i / height][i % height][v], diagonal)
        };
        Ok(Self { vectors: Matrix::of_elements(ring, (vectors.rows(), rows), entry)?, ..*self })
    }

    /// Fails, saying that `claim` is false and in which row, unless the vectors are equal.
    pub fn must_equal(&self, other: &Self, claim: &str) -> Result<Confidence> {
        assert_eq!(self.vectors.shape(), other.vectors.shape());
        let [ours, theirs] = [self, other].map(|probes| probes.vectors.view());
        let difference = |v: usize| ours.row(v).zip(theirs.row(v)).position(|(a, b)| a != b);
        if let Some(at) = (0..ours.rows()).find_map(difference) {
            fail!(CheckFailed, "the check failed: {claim} is false in row {}", at + 1);
        }
        Ok(self.confidence)
    }
}

/// The vectors of [`Probes::random`], one in each row.
#[cfg(feature = "mpi")]
pub(crate) fn random_vectors<R: Ring>(
    ring: R,
    len: usize,
    seed: Seed,
) -> Result<(Matrix<R>, Confidence)> {
    Probes::random(ring, len, seed).map(|probes| (probes.vectors, probes.confidence))
}

/// Only a modulus that fits a word can be composite.
fn least_factor_or_less(modulus: BigUint) -> BigUint {
    const LAST_TRIED: u64 = 1 << 10;
    let composite = u64::try_from(&modulus).ok().filter(|&n| !primal::is_prime(n));
    composite.map_or(modulus, |n| (2..LAST_TRIED).find(|q| n % q == 0).unwrap_or(LAST_TRIED).into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Machine;

    #[test]
    fn a_composite_modulus_takes_as_many_vectors_as_its_least_factor() {
        for (n, count) in [(1 << 50, 64), (3 * 65521, 41), (65521 * 65521, 7), (65521, 5)] {
            let ring = crate::Field::of_prime(n, Machine::selected().unwrap());
            assert_eq!(Probes::random(ring, 1, 1.into()).unwrap().lists().len(), count);
        }
    }
}
