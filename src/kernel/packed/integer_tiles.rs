//! The tiles that sum in integer vectors.

use std::ops::Range;

use super::Block;
use super::tiles::{Tile, sweep};
use crate::bounds::Encoding;
use crate::field::Field;
use crate::kernel::delayed::{array, for_each_term};
use crate::kernel::dot::{Dot, add_rows};
use crate::kernel::integer_simd::{Avx512Simd, IntegerSimd};
use crate::kernel::modulus::centred;
use crate::kernel::{Arithmetic, Modulus};

/// The `i8` and `i16` lanes. At each delay the sums are emptied into `f64`.
///
/// # Safety
/// The CPU has the instructions of `D`.
#[inline(always)]
pub(in crate::kernel) unsafe fn narrow_by_dots<D: Dot, const ROWS: usize, const COLS: usize>(
    simd: D::Simd,
    block: Block<'_>,
) {
    let delay = block.packing.encoding.delay;
    sweep::<_, i32, ROWS, COLS, 2>(
        simd,
        block,
        #[inline(always)]
        // SAFETY: the caller vouches for the instructions.
        |_, tile| unsafe {
            // The first stretch is written apart, because most tiles have no other.
            let mut totals = stretch::<D, ROWS, COLS>(simd, &tile, 0..tile.words.min(delay));
            let mut start = delay;
            while start < tile.words {
                let more =
                    stretch::<D, ROWS, COLS>(simd, &tile, start..tile.words.min(start + delay));
                for (total, more) in totals.as_flattened_mut().iter_mut().zip(more.as_flattened()) {
                    *total = [simd.add(total[0], more[0]), simd.add(total[1], more[1])];
                }
                start += delay;
            }
            totals
        },
    );
}

/// The sums of at most one delay's words, as `f64`.
///
/// # Safety
/// The CPU has the instructions of `D`.
#[inline(always)]
unsafe fn stretch<D: Dot, const ROWS: usize, const COLS: usize>(
    simd: D::Simd,
    tile: &Tile<'_, i32, ROWS>,
    words: Range<usize>,
) -> [[[<D::Simd as Arithmetic>::Value; 2]; COLS]; ROWS] {
    let sums = sum_words(
        simd,
        tile,
        words,
        D::zero(simd),
        #[inline(always)]
        // SAFETY: the word is the tile's, and the caller vouches for the instructions.
        |sums, word| unsafe { add_word::<D, ROWS, COLS>(simd, sums, tile, word) },
    );
    array(
        #[inline(always)]
        |i| {
            array(
                #[inline(always)]
                |j| simd.widen_i32(D::settle(simd, sums[i][j])),
            )
        },
    )
}

/// # Safety
/// The CPU has the instructions of `D`. The tile has the word, and is `COLS` vectors wide.
#[inline(always)]
pub(super) unsafe fn add_word<D: Dot, const ROWS: usize, const COLS: usize>(
    simd: D::Simd,
    sums: &mut [[D::Sum; COLS]; ROWS],
    tile: &Tile<'_, i32, ROWS>,
    word: usize,
) {
    // SAFETY: the caller vouches for all of it.
    unsafe {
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
    }
}

/// The `u52` lane, with one part, and the wide lane, with two. Each sums its 52 bits of the products.
///
/// # Safety
/// The CPU has IFMA.
#[inline(always)]
pub(in crate::kernel) unsafe fn wide_by_ifma<
    S: Avx512Simd,
    const ROWS: usize,
    const COLS: usize,
    const PARTS: usize,
>(
    simd: S,
    block: Block<'_>,
) {
    let places = Places::new(&block, Encoding::IFMA_BITS);
    sweep::<S, f64, ROWS, COLS, 1>(
        simd,
        block,
        #[inline(always)]
        |modulus, tile| {
            let sums = sum_steps(
                simd,
                &tile,
                [simd.splat_i64(0); PARTS],
                #[inline(always)]
                |mut parts, a, b| {
                    let (a, b) = (simd.bits(a), simd.bits(b));
                    // SAFETY: the caller vouches for IFMA.
                    unsafe {
                        parts[0] = simd.add_low_product(parts[0], a, b);
                        if let Some(high) = parts.get_mut(1) {
                            *high = simd.add_high_product(*high, a, b);
                        }
                    }
                    parts
                },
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
            let sums = sum_steps(
                simd,
                &tile,
                [simd.splat_i64(cancelling(LOW_OFFSET)), simd.splat_i64(cancelling(HIGH_OFFSET))],
                #[inline(always)]
                |[lows, highs], a, b| {
                    let high = simd.fma(a, b, high_offset);
                    let low = simd.fma(a, b, simd.sub(both_offsets, high));
                    [
                        simd.add_i64(lows, simd.bits_of_numbers(low)),
                        simd.add_i64(highs, simd.bits_of_numbers(high)),
                    ]
                },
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
    add_word: impl Fn(&mut [[Sum; COLS]; ROWS], usize),
) -> [[Sum; COLS]; ROWS] {
    assert!(words.end <= tile.words);
    let mut sums = [[start; COLS]; ROWS];
    for_each_term::<ROWS, COLS>(
        words,
        #[inline(always)]
        |turn| tile.prefetch.fetch(simd, turn),
        #[inline(always)]
        |word| add_word(&mut sums, word),
    );
    sums
}

/// Folds `step` over all of a tile's words of 64 bits, for each of its rows and `COLS` vectors.
#[inline(always)]
fn sum_steps<S: IntegerSimd, Sum: Copy, const ROWS: usize, const COLS: usize>(
    simd: S,
    tile: &Tile<'_, f64, ROWS>,
    start: Sum,
    step: impl Fn(Sum, S::Value, S::Value) -> Sum,
) -> [[Sum; COLS]; ROWS] {
    sum_words(
        simd,
        tile,
        0..tile.words,
        start,
        #[inline(always)]
        |sums, word| {
            let row: [_; COLS] = array(
                #[inline(always)]
                // SAFETY: the word is the tile's, and each caller's panel is `COLS` vectors wide.
                |j| unsafe { tile.right(simd, word, j) },
            );
            for (i, sums) in sums.iter_mut().enumerate() {
                // SAFETY: the word is the tile's.
                let factor = simd.repeat(unsafe { tile.left(i, word) });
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
