//! The classical product of narrow residues.
//!
//! A block of B is packed for the second-level cache, and is no deeper than the delay. A strip is
//! one tile's rows of A against all of that block. Its rows are packed, multiplied into sums of 32
//! bits and reduced into C, all within the first-level cache.

use super::InNarrow;
use super::pack::{Packer, fetch_row, row};
use super::table::{NarrowTile, TileShape};
use crate::bounds::Encoding;
use crate::kernel::portable::Scalar;
use crate::kernel::scalars::Scalars;
use crate::kernel::{Job, Simd, Vectors};
use crate::matrix::{MatrixMut, MatrixRef, Scratch};
use crate::ring::Weights;
use crate::watch;

const LINE_WORDS: usize = Scratch::CACHE_LINE / size_of::<i32>();

/// Packed rows of A, the panels of B, and room for their sums.
pub(in crate::kernel) struct Strip<'a> {
    left: &'a [i32],
    right: &'a [i32],
    sums: &'a mut [i32],
    /// The columns of all panels together.
    cols: usize,
    pub encoding: Encoding,
    pub terms: usize,
    pub words: usize,
}

impl Strip<'_> {
    /// The entries of C in the strip. A tile with two sums for each has room for twice as many.
    pub fn len(&self) -> usize {
        self.sums.len() / 2
    }

    /// Calls `tile` with the rows of A, a panel of `width` columns, and the rows of its sums.
    #[inline(always)]
    pub fn for_each_tile<const ROWS: usize>(
        self,
        width: usize,
        tile: impl Fn([*const i32; ROWS], *const i32, [*mut i32; ROWS]),
    ) {
        let (pitch, cols) = (self.left.len() / ROWS, self.cols);
        assert_eq!(self.sums.len(), 2 * ROWS * cols);
        assert!(self.words <= pitch && self.right.len() == cols * self.words && cols % width == 0);
        let (left, sums) = (self.left.as_ptr(), self.sums.as_mut_ptr());
        let rows = std::array::from_fn(|i| left.wrapping_add(i * pitch));
        for first in (0..cols).step_by(width) {
            let outputs = std::array::from_fn(|i| sums.wrapping_add(i * cols + first));
            tile(rows, self.right.as_ptr().wrapping_add(first * self.words), outputs);
        }
    }
}

pub(super) struct Product<'a, N: InNarrow> {
    pub encoding: Encoding,
    /// The most terms between two reductions.
    pub terms_max: usize,
    pub weights: Weights<N>,
    pub a: MatrixRef<'a, N>,
    pub b: MatrixRef<'a, N>,
    pub c: MatrixMut<'a, N>,
}

/// The length of even parts of `len`: whole units, and at most `most` unless that is under one.
#[inline(always)]
pub(super) fn even(len: usize, most: usize, unit: usize) -> usize {
    len.div_ceil(len.div_ceil((most / unit).max(1) * unit)).next_multiple_of(unit)
}

impl<N: InNarrow> Job for (&'static NarrowTile, Product<'_, N>) {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (tile, product) = self;
        // SAFETY: a `NarrowProduct` holds only a tile that this CPU can run.
        product.compute((simd, Scalar), tile.shape, |strip| unsafe { (tile.multiply)(strip) });
    }
}

impl<N: InNarrow> Product<'_, N> {
    #[inline(always)]
    pub fn compute(
        self,
        (simd, scalars): (impl Vectors, impl Scalars),
        tile: TileShape,
        multiply: impl Fn(Strip<'_>),
    ) {
        let Self { encoding, terms_max, weights, a, b, mut c } = self;
        let (tuning, (m, n), k) = (c.field().machine().tuning(), c.shape(), a.cols());
        let (packer, height, panel_cols) = (Packer::new(scalars, encoding), tile.rows, tile.cols);
        let most_terms = packer.terms_in(tuning.depth_bytes / 8).min(terms_max);
        let depth = even(k, most_terms, encoding.terms_to_words().0);
        let most_words = packer.words(depth);
        let most_cols = (tuning.right_bytes / 4 / most_words).min(tuning.depth_bytes / 4);
        let width = even(n, most_cols, panel_cols);
        // An odd number of cache lines, so that the rows of A fall in different cache sets.
        let pitch = (most_words.div_ceil(LINE_WORDS) | 1) * LINE_WORDS;
        let mut space =
            simd.scratch((height * (pitch + 2 * width) + most_words * width).div_ceil(2));
        let (left, rest) = space.cells::<i32>().split_at_mut(height * pitch);
        let (right, sums) = rest.split_at_mut(most_words * width);
        for first in (0..n).step_by(width) {
            for start in (0..k).step_by(depth) {
                let (terms, cols) = (start..k.min(start + depth), first..n.min(first + width));
                let (a, b) = (a.block(.., terms.clone()), b.block(terms, cols.clone()));
                let (mut c, padded) = (c.block(.., cols), b.cols().next_multiple_of(panel_cols));
                let words = packer.words(a.cols());
                let (right, sums) =
                    (&mut right[..words * padded], &mut sums[..2 * height * padded]);
                packer.pack_right(simd, tile, b, right, &mut sums[..padded]);
                let adds = weights.reads_output() || start > 0;
                for top in (0..m).step_by(height) {
                    // What lies past A's rows and terms meets zeros, or gives sums that are dropped.
                    for (i, packed) in (top..m).zip(left.chunks_exact_mut(pitch)) {
                        packer.pack_left(row(a, i), packed);
                        fetch_row(simd, a, i + height);
                        fetch_row(simd, c.view(), i);
                    }
                    multiply(Strip {
                        left,
                        right,
                        sums,
                        cols: padded,
                        encoding,
                        terms: a.cols(),
                        words,
                    });
                    let sums = packer.joined(sums);
                    for (i, sums) in (top..m).zip(sums.chunks_exact(padded)) {
                        let to = c.row_slice(i).expect("the row is contiguous");
                        match (weights.alpha != 1, adds) {
                            (false, false) => packer.write::<_, false, false>(sums, to),
                            (false, true) => packer.write::<_, false, true>(sums, to),
                            (true, false) => packer.write::<_, true, false>(sums, to),
                            (true, true) => packer.write::<_, true, true>(sums, to),
                        }
                    }
                }
                if m * a.cols() * c.cols() > tuning.direct_work {
                    watch::multiplied((m * a.cols()) as f64 * c.cols() as f64);
                }
            }
        }
    }
}
