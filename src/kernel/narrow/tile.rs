//! The tiles of the narrow product: for any [`Dot`], and for products of small blocks.

use std::ops::Range;

use super::pack::TURN_WORDS;
use super::product::Strip;
use crate::kernel::Vectors;
use crate::kernel::delayed::array;
use crate::kernel::dot::{Dot, add_rows};
use crate::kernel::integer_simd::{IntegerSimd, NeonSimd};

/// Fills a strip's sums with tiles of `ROWS` rows and `VECTORS` vectors.
///
/// # Safety
/// The CPU has the instructions of `D`.
#[inline(always)]
pub(in crate::kernel) unsafe fn by_dots<D: Dot, const ROWS: usize, const VECTORS: usize>(
    simd: D::Simd,
    strip: Strip<'_>,
) {
    let (slots, words) = (2 * D::Simd::SLOTS, strip.words);
    strip.for_each_tile::<ROWS>(
        VECTORS * slots,
        #[inline(always)]
        |rows, panel, outputs| {
            let zeros = [[D::zero(simd); VECTORS]; ROWS];
            // SAFETY: the rows and the panel have these words, and the caller vouches for `D`.
            let sums = unsafe { add_words::<D, ROWS, VECTORS>(simd, zeros, rows, panel, 0..words) };
            for (sums, output) in sums.iter().zip(outputs) {
                for (j, &sum) in sums.iter().enumerate() {
                    // SAFETY: the output is as wide as the panel.
                    unsafe { simd.store_words(output.add(j * slots), D::settle(simd, sum)) };
                }
            }
        },
    );
}

/// Adds the products of some whole turns of words to a tile's sums.
///
/// # Safety
/// The CPU has the instructions of `D`. The rows have the words, and so has the panel, which is
/// `VECTORS` vectors wide.
#[inline(always)]
pub(in crate::kernel) unsafe fn add_words<D: Dot, const ROWS: usize, const VECTORS: usize>(
    simd: D::Simd,
    mut sums: [[D::Sum; VECTORS]; ROWS],
    rows: [*const i32; ROWS],
    panel: *const i32,
    words: Range<usize>,
) -> [[D::Sum; VECTORS]; ROWS] {
    let slots = 2 * D::Simd::SLOTS;
    for turn in 0..words.len() / TURN_WORDS {
        for word in 0..TURN_WORDS {
            let word = words.start + turn * TURN_WORDS + word;
            // SAFETY: the caller vouches for all of it.
            unsafe {
                let right = array(
                    #[inline(always)]
                    |j| simd.bits(simd.load(panel.add((word * VECTORS + j) * slots).cast())),
                );
                add_rows::<D, ROWS, VECTORS>(
                    simd,
                    &mut sums,
                    #[inline(always)]
                    |i| *rows[i].add(word),
                    right,
                );
            }
        }
    }
    sums
}

/// Fills a strip's sums with tiles of `DOWN` by `ACROSS` blocks of 2 x 2. A vector holds two words of
/// each of two rows or columns.
///
/// # Safety
/// The CPU has i8mm.
#[inline(always)]
pub(in crate::kernel) unsafe fn by_blocks<
    S: NeonSimd,
    const ROWS: usize,
    const DOWN: usize,
    const ACROSS: usize,
>(
    simd: S,
    strip: Strip<'_>,
) {
    let words = strip.words;
    assert!(words.is_multiple_of(2) && ROWS == 2 * DOWN && S::SLOTS == 2);
    strip.for_each_tile::<ROWS>(
        2 * ACROSS,
        #[inline(always)]
        // SAFETY: the rows and the panel have `words` words, the outputs are as wide as the panel,
        // and the caller vouches for i8mm.
        |rows, panel, outputs| unsafe {
            let mut sums = [[simd.splat_i64(0); DOWN]; ACROSS];
            for word in (0..words / 2).map(|pair| 2 * pair) {
                let left: [_; DOWN] = array(
                    #[inline(always)]
                    |i| simd.load_halves([rows[2 * i].add(word), rows[2 * i + 1].add(word)]),
                );
                for (j, sums) in sums.iter_mut().enumerate() {
                    let right = simd.bits(simd.load(panel.add(2 * ACROSS * word + 4 * j).cast()));
                    for (sum, left) in sums.iter_mut().zip(left) {
                        *sum = simd.add_blocks(*sum, left, right);
                    }
                }
            }
            for (j, sums) in sums.iter().enumerate() {
                for (i, &block) in sums.iter().enumerate() {
                    simd.store_halves(
                        [outputs[2 * i].add(2 * j), outputs[2 * i + 1].add(2 * j)],
                        block,
                    );
                }
            }
        },
    );
}
