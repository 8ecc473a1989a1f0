//! The last step of every product: C = alpha S + beta C, reduced, from unreduced sums S.

use super::modulus::centred;
use super::{Modulus, Vectors};
use crate::field::Field;
use crate::matrix::MatrixMut;
use crate::ring::Weights;

/// [`Weights`] and a modulus, in vectors.
pub(super) struct Epilogue<S: Vectors> {
    pub modulus: Modulus<S>,
    /// Centred, as is the next.
    pub alpha: S::Value,
    pub beta: S::Value,
    pub reads_output: bool,
    /// Both weights are 0, 1 or -1, so that they make nothing larger.
    pub signs_only: bool,
}

impl<S: Vectors> Epilogue<S> {
    #[inline(always)]
    pub fn new(simd: S, field: Field, weights: Weights) -> Self {
        let (alpha, beta) = (centred(field, weights.alpha), centred(field, weights.beta));
        let signs_only = alpha.abs() <= 1.0 && beta.abs() <= 1.0;
        let (modulus, alpha, beta) =
            (Modulus::of(simd, field), simd.constant(alpha), simd.constant(beta));
        Self { modulus, alpha, beta, reads_output: weights.reads_output(), signs_only }
    }

    /// The residue of alpha `sum` + beta `old`, where |`sum`| + p - 1 <= 2^53.
    #[inline(always)]
    pub fn apply(&self, sum: S::Value, old: S::Value) -> S::Value {
        if self.signs_only {
            return self.apply_signs(sum, old);
        }
        let modulus = &self.modulus;
        let scaled =
            modulus.reduce_partly(modulus.mul_loosely(self.alpha, modulus.reduce_partly(sum)));
        modulus.reduce(modulus.arithmetic.add(scaled, modulus.mul_loosely(self.beta, old)))
    }

    /// [`Self::apply`] when the weights are signs only.
    #[inline(always)]
    pub fn apply_signs(&self, sum: S::Value, old: S::Value) -> S::Value {
        let simd = self.modulus.arithmetic;
        self.modulus.reduce(simd.mul_add(self.alpha, sum, simd.rounded_mul(self.beta, old)))
    }

    /// Writes a tile of sums, `vectors` to a row, to C from (`top`, `left`) on, as far as C goes.
    #[inline(always)]
    pub fn write_tile(
        &self,
        sums: &[S::Value],
        vectors: usize,
        c: &mut MatrixMut<'_>,
        top: usize,
        left: usize,
    ) {
        let simd = self.modulus.arithmetic;
        assert!(top < c.rows() && left < c.cols());
        let (tile_rows, tile_cols) = (sums.len() / vectors, vectors * S::SLOTS);
        let (rows, cols) = (tile_rows.min(c.rows() - top), tile_cols.min(c.cols() - left));
        let stride = c.view().col_stride();
        let zero = simd.constant(0.0);
        if self.signs_only && stride == 1 && cols == tile_cols {
            for (i, sums) in sums.chunks_exact(vectors).enumerate() {
                if i == rows {
                    break;
                }
                let row = c.address(top + i, left);
                for (j, &sum) in sums.iter().enumerate() {
                    // SAFETY: the tile's columns are all in C and adjacent, and so is row i.
                    unsafe {
                        let place = row.add(j * S::SLOTS);
                        if self.reads_output {
                            simd.store(place, self.apply_signs(sum, simd.load(place)));
                        } else {
                            simd.store(
                                place,
                                self.modulus.reduce(simd.rounded_mul(self.alpha, sum)),
                            );
                        }
                    }
                }
            }
            return;
        }
        for i in 0..rows {
            for j in 0..cols.div_ceil(S::SLOTS) {
                let (place, count) = (c.address(top + i, left + j * S::SLOTS), cols - j * S::SLOTS);
                // SAFETY: row i is in C, and it has `count` more entries from `place` on.
                unsafe {
                    let old =
                        if self.reads_output { simd.load_any(place, stride, count) } else { zero };
                    simd.store_any(place, stride, count, self.apply(sums[i * vectors + j], old));
                }
            }
        }
    }
}
