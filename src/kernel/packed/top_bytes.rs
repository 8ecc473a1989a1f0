//! The tile of the `i16+i8` lane.
//!
//! With T the sum of the top bytes' products and r their worth, the true sum S is within 2^31 of
//! r^2 T. So S - r^2 T, summed modulo 2^32, is exact. A group of words has two thirds of pairs, and
//! then the top bytes.

use std::ops::Range;

use super::Block;
use super::integer_tiles::add_word;
use super::tiles::{Tile, sweep};
use crate::kernel::delayed::{UNROLLED, array};
use crate::kernel::dot::{Dot, VnniPairs, VnniTops};
use crate::kernel::integer_simd::Avx512Simd;

/// # Safety
/// The CPU has VNNI.
#[inline(always)]
pub(in crate::kernel) unsafe fn multiply<S: Avx512Simd, const ROWS: usize, const COLS: usize>(
    simd: S,
    block: Block<'_>,
) {
    let encoding = block.packing.encoding;
    let (delay, worth) = (encoding.delay, encoding.radix().pow(2) as i32);
    sweep::<_, i32, ROWS, COLS, 2>(
        simd,
        block,
        #[inline(always)]
        |_, tile| {
            let mut totals = [[[simd.constant(0.0); 2]; COLS]; ROWS];
            for start in (0..tile.words).step_by(delay) {
                let words = start..tile.words.min(start + delay);
                // In one function, their sums would live in memory.
                let tops: [[_; COLS]; ROWS] = simd.apart(
                    #[inline(always)]
                    // SAFETY: the caller vouches for VNNI.
                    || unsafe { sum_tops(simd, &tile, words.clone()) },
                );
                let rests = simd.apart(
                    #[inline(always)]
                    // SAFETY: the caller vouches for VNNI.
                    || unsafe { sum_pairs(simd, &tile, words, &tops, -worth) },
                );
                let sums = tops.as_flattened().iter().zip(rests.as_flattened());
                for (total, (&top, &rest)) in totals.as_flattened_mut().iter_mut().zip(sums) {
                    let (top, rest, worth) =
                        (simd.widen_i32(top), simd.widen_i32(rest), simd.constant(worth.into()));
                    *total = array(
                        #[inline(always)]
                        |half| simd.add(total[half], simd.mul_add(top[half], worth, rest[half])),
                    );
                }
            }
            totals
        },
    );
}

/// The first word of each group, for words of the tile that are whole groups.
#[inline(always)]
fn groups<S: Avx512Simd>(tile_words: usize, words: Range<usize>) -> impl Iterator<Item = usize> {
    assert!(words.end <= tile_words && words.len().is_multiple_of(3 * S::SLOTS));
    words.step_by(3 * S::SLOTS)
}

/// Adds `SLOTS` words.
///
/// # Safety
/// The CPU has the instructions of `D`. The tile has the words, and is `COLS` vectors wide.
#[inline(always)]
unsafe fn add_words<D: Dot<Simd: Avx512Simd>, const ROWS: usize, const COLS: usize>(
    simd: D::Simd,
    sums: &mut [[D::Sum; COLS]; ROWS],
    tile: &Tile<'_, i32, ROWS>,
    first: usize,
) {
    for pair in 0..<D::Simd as crate::kernel::Vectors>::SLOTS / 2 {
        // SAFETY: the caller vouches for all of it.
        unsafe {
            add_word::<D, ROWS, COLS>(simd, sums, tile, first + 2 * pair);
            add_word::<D, ROWS, COLS>(simd, sums, tile, first + 2 * pair + 1);
        }
    }
}

/// T.
///
/// # Safety
/// The CPU has VNNI.
#[inline(always)]
unsafe fn sum_tops<S: Avx512Simd, const ROWS: usize, const COLS: usize>(
    simd: S,
    tile: &Tile<'_, i32, ROWS>,
    words: Range<usize>,
) -> [[S::Words; COLS]; ROWS] {
    // B's top bytes are 128 too large, which adds 128 times A's to each sum of a row.
    let mut excess = [simd.splat_i64(0); ROWS];
    let mut sums = [[simd.splat_i64(0); COLS]; ROWS];
    for group in groups::<S>(tile.words, words.clone()) {
        // SAFETY: the caller vouches for VNNI, and these words end a group of the tile.
        unsafe {
            add_words::<VnniTops<S>, ROWS, COLS>(simd, &mut sums, tile, group + 2 * S::SLOTS)
        };
    }
    for group in groups::<S>(tile.words, words) {
        for (i, excess) in excess.iter_mut().enumerate() {
            // SAFETY: the caller vouches for VNNI, and these words end a group of the tile's row.
            unsafe {
                let tops = simd.load_half(tile.left_address(i, group + 2 * S::SLOTS));
                *excess = simd.add_byte_dots(*excess, simd.splat_u8(1 << 7), tops);
            }
        }
    }
    array(
        #[inline(always)]
        |i| {
            let excess = simd.total_i32(excess[i]);
            array(
                #[inline(always)]
                |j| simd.sub_i32(sums[i][j], excess),
            )
        },
    )
}

/// S + `weight` T, modulo 2^32.
///
/// # Safety
/// The CPU has VNNI.
#[inline(always)]
unsafe fn sum_pairs<S: Avx512Simd, const ROWS: usize, const COLS: usize>(
    simd: S,
    tile: &Tile<'_, i32, ROWS>,
    words: Range<usize>,
    tops: &[[S::Words; COLS]; ROWS],
    weight: i32,
) -> [[S::Words; COLS]; ROWS] {
    let mut sums = *tops;
    for sum in sums.as_flattened_mut() {
        *sum = simd.mul_i32(*sum, simd.splat_i32(weight));
    }
    for group in groups::<S>(tile.words, words) {
        for turn in group / UNROLLED..(group + 3 * S::SLOTS) / UNROLLED {
            tile.prefetch.fetch(simd, turn);
        }
        for half in 0..2 {
            // SAFETY: the caller vouches for VNNI, and the words lie in a group of the tile.
            unsafe {
                add_words::<VnniPairs<S>, ROWS, COLS>(
                    simd,
                    &mut sums,
                    tile,
                    group + half * S::SLOTS,
                );
            }
        }
    }
    // A copy, since the result's own place is in memory.
    array(
        #[inline(always)]
        |i| {
            array(
                #[inline(always)]
                |j| sums[i][j],
            )
        },
    )
}
