//! The tiles that sum in integer vectors.

use std::ops::Range;

use super::Block;
use super::tiles::{Tile, sweep};
use crate::bounds::Encoding;
use crate::field::Field;
use crate::kernel::Modulus;
use crate::kernel::delayed::{array, for_each_term};
use crate::kernel::dot::{Dot, add_rows};
use crate::kernel::modulus::centred;
use crate::kernel::simd::IntegerSimd;

/// [`narrow`] on the instructions of `D`.
///
/// # Safety
/// The CPU has them.
#[inline(always)]
pub(in crate::kernel) unsafe fn narrow_by_dots<D: Dot, const ROWS: usize, const COLS: usize>(
    simd: D::Simd,
    block: Block<'_>,
) {
    narrow::<_, _, ROWS, COLS>(
        simd,
        block,
        D::zero(simd),
        #[inline(always)]
        // SAFETY: `narrow` passes a word of the tile, and the caller vouches for the instructions.
        |sums, tile, word| unsafe {
            let right = array(
                #[inline(always)]
                |j| simd.bits(tile.right(simd, word, j)),
            );
            add_rows::<D, ROWS, COLS>(
                simd,
                sums,
                #[inline(always)]
                |i| tile.left(i, word),
                right,
            );
        },
        #[inline(always)]
        |sum| D::settle(simd, sum),
    );
}

/// The `i8` and `i16` lanes. `add_word` adds the products of one of a tile's words to its sums, and
/// `settle` makes `i32` of a sum. At each delay the sums are emptied into `f64`.
#[inline(always)]
pub(in crate::kernel) fn narrow<S: IntegerSimd, Sum: Copy, const ROWS: usize, const COLS: usize>(
    simd: S,
    block: Block<'_>,
    zero: Sum,
    add_word: impl Fn(&mut [[Sum; COLS]; ROWS], &Tile<'_, i32, ROWS>, usize),
    settle: impl Fn(Sum) -> S::Words,
) {
    let delay = block.packing.encoding.delay;
    sweep::<S, i32, ROWS, COLS, 2>(
        simd,
        block,
        #[inline(always)]
        |_, tile| {
            // The first stretch is written apart, because most tiles have no other.
            let mut totals =
                stretch(simd, &tile, 0..tile.words.min(delay), zero, &add_word, &settle);
            let mut start = delay;
            while start < tile.words {
                let more: [[_; COLS]; ROWS] = stretch(
                    simd,
                    &tile,
                    start..tile.words.min(start + delay),
                    zero,
                    &add_word,
                    &settle,
                );
                for (total, more) in totals.as_flattened_mut().iter_mut().zip(more.as_flattened()) {
                    *total = [simd.add(total[0], more[0]), simd.add(total[1], more[1])];
                }
                start += delay;
            }
            totals
        },
    );
}

/// The sums of at most one delay's words in a narrow lane, as `f64`.
#[inline(always)]
fn stretch<S: IntegerSimd, Sum: Copy, const ROWS: usize, const COLS: usize>(
    simd: S,
    tile: &Tile<'_, i32, ROWS>,
    words: Range<usize>,
    zero: Sum,
    add_word: &impl Fn(&mut [[Sum; COLS]; ROWS], &Tile<'_, i32, ROWS>, usize),
    settle: &impl Fn(Sum) -> S::Words,
) -> [[[S::Value; 2]; COLS]; ROWS] {
    let sums: [[_; COLS]; ROWS] = sum_words(simd, tile, words, zero, add_word);
    array(
        #[inline(always)]
        |i| {
            array(
                #[inline(always)]
                |j| simd.widen_i32(settle(sums[i][j])),
            )
        },
    )
}

/// The `u52` lane, with one part, and the wide lane, with two. `step` adds to each part its
/// 52 bits of the products.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(in crate::kernel) fn wide_by_ifma<
    S: IntegerSimd,
    const ROWS: usize,
    const COLS: usize,
    const PARTS: usize,
>(
    simd: S,
    block: Block<'_>,
    step: impl Fn([S::Words; PARTS], S::Words, S::Words) -> [S::Words; PARTS],
) {
    let places = Places::new(&block, Encoding::IFMA_BITS);
    sweep::<S, i64, ROWS, COLS, 1>(
        simd,
        block,
        #[inline(always)]
        |modulus, tile| {
            let sums = sum_words(
                simd,
                &tile,
                0..tile.words,
                [simd.splat_i64(0); PARTS],
                &by_steps(
                    simd,
                    #[inline(always)]
                    |sum, a, b| step(sum, simd.splat_i64(a), simd.bits(b)),
                ),
            );
            places.join(modulus, &sums)
        },
    );
}

/// The wide lane on fused multiply-adds, which cut a product exactly: a b = 2^51 high + low.
///
/// Each part is offset into one binade, where its bits are an integer plus a constant. So the
/// bits can be summed as integers, from a start that cancels the constants.
#[inline(always)]
pub(in crate::kernel) fn wide_by_fma<S: IntegerSimd, const ROWS: usize, const COLS: usize>(
    simd: S,
    block: Block<'_>,
) {
    // The middles of the binades in which the last bit is worth 1, and 2^51.
    const LOW_OFFSET: f64 = (3_u64 << 51) as f64;
    const HIGH_OFFSET: f64 = LOW_OFFSET * (1_u64 << Encoding::FMA_CUT_BITS) as f64;
    let places = Places::new(&block, Encoding::FMA_CUT_BITS);
    let (high_offset, both_offsets) =
        (simd.constant(HIGH_OFFSET), simd.constant(HIGH_OFFSET + LOW_OFFSET));
    sweep::<S, f64, ROWS, COLS, 1>(
        simd,
        block,
        #[inline(always)]
        |modulus, tile| {
            let cancelling =
                |offset: f64| (offset.to_bits() as i64).wrapping_mul(-(tile.words as i64));
            let sums = sum_words(
                simd,
                &tile,
                0..tile.words,
                [simd.splat_i64(cancelling(LOW_OFFSET)), simd.splat_i64(cancelling(HIGH_OFFSET))],
                &by_steps(
                    simd,
                    #[inline(always)]
                    |[lows, highs]: [S::Words; 2], a, b| {
                        let a = simd.constant(a);
                        let high = simd.fma(a, b, high_offset);
                        let low = simd.fma(a, b, simd.sub(both_offsets, high));
                        [simd.add_i64(lows, simd.bits(low)), simd.add_i64(highs, simd.bits(high))]
                    },
                ),
            );
            places.join(modulus, &sums)
        },
    );
}

/// Folds `add_word` over some of a tile's words.
#[inline(always)]
fn sum_words<S: IntegerSimd, W: Copy, Sum: Copy, const ROWS: usize, const COLS: usize>(
    simd: S,
    tile: &Tile<'_, W, ROWS>,
    words: Range<usize>,
    start: Sum,
    add_word: &impl Fn(&mut [[Sum; COLS]; ROWS], &Tile<'_, W, ROWS>, usize),
) -> [[Sum; COLS]; ROWS] {
    assert!(words.end <= tile.words);
    let mut sums = [[start; COLS]; ROWS];
    for_each_term::<ROWS, COLS>(
        words,
        #[inline(always)]
        |turn| tile.prefetch.fetch(simd, turn),
        #[inline(always)]
        |word| add_word(&mut sums, tile, word),
    );
    sums
}

/// For [`sum_words`]: takes `step` on one word, for each of a tile's rows and `COLS` vectors.
#[inline(always)]
fn by_steps<S: IntegerSimd, W: Copy, Sum: Copy, const ROWS: usize, const COLS: usize>(
    simd: S,
    step: impl Fn(Sum, W, S::Value) -> Sum,
) -> impl Fn(&mut [[Sum; COLS]; ROWS], &Tile<'_, W, ROWS>, usize) {
    // An attribute may stand on a closure only where it is an argument.
    std::convert::identity(
        #[inline(always)]
        move |sums: &mut [[Sum; COLS]; ROWS], tile: &Tile<'_, W, ROWS>, word: usize| {
            // SAFETY: the word is the tile's, and each caller's panel is `COLS` vectors wide.
            let row: [_; COLS] = array(
                #[inline(always)]
                |j| unsafe { tile.right(simd, word, j) },
            );
            for (i, sums) in sums.iter_mut().enumerate() {
                // SAFETY: the word is the tile's.
                let factor = unsafe { tile.left(i, word) };
                for (sum, &entry) in sums.iter_mut().zip(&row) {
                    *sum = step(*sum, factor, entry);
                }
            }
        },
    )
}

/// The centred residues of the place values of the 32-bit halves of a low and a high sum.
struct Places([[f64; 2]; 2]);

impl Places {
    fn new(block: &Block<'_>, cut_bits: u32) -> Self {
        assert!(block.packing.words(block.depth) <= block.packing.encoding.delay);
        let field: Field = block.packing.field;
        let place = |bits: u32| centred(field, field.reduce(1_i128 << bits));
        Self([[place(0), place(u32::BITS)], [place(cut_bits), place(cut_bits + u32::BITS)]])
    }

    /// Each sum's value modulo p, partly reduced.
    #[inline(always)]
    fn join<S: IntegerSimd, const ROWS: usize, const COLS: usize, const PARTS: usize>(
        &self,
        modulus: &Modulus<S>,
        sums: &[[[S::Words; PARTS]; COLS]; ROWS],
    ) -> [[[S::Value; 1]; COLS]; ROWS] {
        let simd = modulus.arithmetic;
        let mut totals = [[[simd.constant(0.0)]; COLS]; ROWS];
        for ([total], parts) in totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            for (part, (&sum, [low_place, high_place])) in parts.iter().zip(self.0).enumerate() {
                let (low, high) = simd.split_i64(sum);
                *total = match part {
                    0 => low,
                    _ => modulus.reduce_partly(
                        simd.add(*total, modulus.mul_loosely(simd.constant(low_place), low)),
                    ),
                };
                *total = modulus.reduce_partly(
                    simd.add(*total, modulus.mul_loosely(simd.constant(high_place), high)),
                );
            }
        }
        totals
    }
}
