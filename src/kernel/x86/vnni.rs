//! The 6 x 64 tiles on VNNI's dot products.
//!
//! A word's step is assembly. From intrinsics, LLVM rewrites `vpdpwssd` as a product and a sum, and
//! hoists loads until the tile spills; either costs a third of the speed.

use std::arch::asm;
use std::arch::x86_64::*;
use std::ops::Range;

use super::Avx512;
use crate::bounds::Encoding;
use crate::kernel::Arithmetic;
use crate::kernel::delayed::{UNROLLED, array};
use crate::kernel::packed::tiles::{Tile, sweep};
use crate::kernel::packed::{Block, integer_tiles};
use crate::kernel::simd::IntegerSimd;

pub(super) type Sums = [[__m512i; 4]; 6];

/// Adds one word of a row of A, times the panel's word in zmm24 to zmm27, to four sums. Of bytes,
/// the operand that is named first is unsigned.
#[rustfmt::skip]
macro_rules! row {
    ($dot:literal, AB, $word:literal, $($sum:literal += $panel:literal),+) => {
        concat!("vpbroadcastd zmm28, [", $word, "]\n", $($dot, " zmm", $sum, ", zmm28, zmm", $panel, "\n"),+)
    };
    ($dot:literal, BA, $word:literal, $($sum:literal += $panel:literal),+) => {
        concat!("vpbroadcastd zmm28, [", $word, "]\n", $($dot, " zmm", $sum, ", zmm", $panel, ", zmm28\n"),+)
    };
}

/// Adds the products of one word to the sums. The CPU must have VNNI, and the word must be one of
/// the tile's, whose six rows lie `pitch` apart and whose panel is four vectors wide.
macro_rules! add_word {
    ($dot:literal, $order:ident, $sums:expr, $tile:ident, $word:ident) => {{
        let [a, b, c, d, e, f]: &mut Sums = $sums;
        asm!(
            "vmovdqu32 zmm24, [{panel}]",
            "vmovdqu32 zmm25, [{panel} + 64]",
            "vmovdqu32 zmm26, [{panel} + 128]",
            "vmovdqu32 zmm27, [{panel} + 192]",
            row!($dot, $order, "{top}", 0 += 24, 1 += 25, 2 += 26, 3 += 27),
            row!($dot, $order, "{top} + {pitch}", 4 += 24, 5 += 25, 6 += 26, 7 += 27),
            row!($dot, $order, "{top} + 2 * {pitch}", 8 += 24, 9 += 25, 10 += 26, 11 += 27),
            row!($dot, $order, "{low}", 12 += 24, 13 += 25, 14 += 26, 15 += 27),
            row!($dot, $order, "{low} + {pitch}", 16 += 24, 17 += 25, 18 += 26, 19 += 27),
            row!($dot, $order, "{low} + 2 * {pitch}", 20 += 24, 21 += 25, 22 += 26, 23 += 27),
            panel = in(reg) $tile.right_address($word),
            top = in(reg) $tile.left_address(0, $word),
            low = in(reg) $tile.left_address(3, $word),
            pitch = in(reg) $tile.pitch * size_of::<i32>(),
            inout("zmm0") a[0], inout("zmm1") a[1], inout("zmm2") a[2], inout("zmm3") a[3],
            inout("zmm4") b[0], inout("zmm5") b[1], inout("zmm6") b[2], inout("zmm7") b[3],
            inout("zmm8") c[0], inout("zmm9") c[1], inout("zmm10") c[2], inout("zmm11") c[3],
            inout("zmm12") d[0], inout("zmm13") d[1], inout("zmm14") d[2], inout("zmm15") d[3],
            inout("zmm16") e[0], inout("zmm17") e[1], inout("zmm18") e[2], inout("zmm19") e[3],
            inout("zmm20") f[0], inout("zmm21") f[1], inout("zmm22") f[2], inout("zmm23") f[3],
            out("zmm24") _, out("zmm25") _, out("zmm26") _, out("zmm27") _, out("zmm28") _,
            options(readonly, nostack, preserves_flags),
        );
    }};
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
pub(in crate::kernel) fn multiply_i8(block: Block<'_>) {
    let simd = Avx512::new();
    integer_tiles::narrow(
        simd,
        block,
        _mm512_setzero_si512(),
        // SAFETY: this function has the features, and `narrow` passes a word of the tile.
        |sums, tile, word| unsafe { add_word!("vpdpbusd", AB, sums, tile, word) },
        |sum| sum,
    );
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
pub(in crate::kernel) fn multiply_i16(block: Block<'_>) {
    let simd = Avx512::new();
    // SAFETY: this function has the features, and `narrow` passes a word of the tile.
    let add_word = |sums: &mut Sums, tile: &Tile<'_, i32, 6>, word| unsafe {
        add_word!("vpdpwssd", AB, sums, tile, word)
    };
    integer_tiles::narrow(simd, block, _mm512_setzero_si512(), add_word, |sum| sum);
}

/// [`add_word`] on `UNROLLED` words.
macro_rules! add_words {
    ($dot:literal, $order:ident, $sums:expr, $tile:ident, $first:expr) => {
        let [w, x, y, z]: [usize; UNROLLED] = array(|k| $first + k);
        add_word!($dot, $order, $sums, $tile, w);
        add_word!($dot, $order, $sums, $tile, x);
        add_word!($dot, $order, $sums, $tile, y);
        add_word!($dot, $order, $sums, $tile, z);
    };
}

/// The words of a group of the `i16+i8` lane: first the pairs, then the top bytes.
const PAIR_WORDS: usize = Encoding::GROUP_TERMS / 2;
const GROUP_WORDS: usize = PAIR_WORDS + Encoding::GROUP_TERMS / 4;

/// The `i16+i8` lane. With T the sum of the top bytes' products and r their worth, the true sum S is
/// within 2^31 of r^2 T. So S - r^2 T, summed modulo 2^32, is exact.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
pub(in crate::kernel) fn multiply_i16_i8(block: Block<'_>) {
    let simd = Avx512::new();
    let (delay, worth) = (block.encoding().delay, block.encoding().radix().pow(2) as i32);
    sweep::<_, i32, 6, 4, 2>(simd, block, |_, tile| {
        let mut totals = [[[simd.constant(0.0); 2]; 4]; 6];
        for start in (0..tile.words).step_by(delay) {
            let words = start..tile.words.min(start + delay);
            let tops = sum_tops(&tile, words.clone());
            let rests = sum_pairs(simd, &tile, words, &tops, -worth);
            let sums = tops.as_flattened().iter().zip(rests.as_flattened());
            for (total, (&top, &rest)) in totals.as_flattened_mut().iter_mut().zip(sums) {
                let (top, rest, worth) =
                    (simd.widen_i32(top), simd.widen_i32(rest), simd.constant(worth.into()));
                *total =
                    array(|half| simd.add(total[half], simd.mul_add(top[half], worth, rest[half])));
            }
        }
        totals
    });
}

/// The first word of each group, for words of the tile that are whole groups.
#[inline(always)]
fn groups(tile: &Tile<'_, i32, 6>, words: Range<usize>) -> impl Iterator<Item = usize> + Clone {
    assert!(words.end <= tile.words && words.len().is_multiple_of(GROUP_WORDS));
    words.step_by(GROUP_WORDS)
}

/// T. This and [`sum_pairs`] stay functions of their own, or their sums would live in memory.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
#[inline(never)]
fn sum_tops(tile: &Tile<'_, i32, 6>, words: Range<usize>) -> Sums {
    // B's top bytes are 128 too large, which adds 128 times A's to each sum of a row.
    let mut excess = [_mm256_setzero_si256(); 6];
    let mut sums = [[_mm512_setzero_si512(); 4]; 6];
    for group in groups(tile, words.clone()) {
        // SAFETY: this function has the features, and these eight words end a group of the tile.
        unsafe {
            add_words!("vpdpbusd", BA, &mut sums, tile, group + PAIR_WORDS);
            add_words!("vpdpbusd", BA, &mut sums, tile, group + PAIR_WORDS + UNROLLED);
        }
    }
    for group in groups(tile, words) {
        for (i, excess) in excess.iter_mut().enumerate() {
            // SAFETY: these eight words end a group of the tile's row.
            let tops =
                unsafe { _mm256_loadu_si256(tile.left_address(i, group + PAIR_WORDS).cast()) };
            *excess = _mm256_dpbusd_epi32(*excess, _mm256_set1_epi8(i8::MIN), tops);
        }
    }
    array(|i| {
        let excess = _mm512_set1_epi32(_mm512_reduce_add_epi32(_mm512_zextsi256_si512(excess[i])));
        array(|j| _mm512_sub_epi32(sums[i][j], excess))
    })
}

/// S + `weight` T, modulo 2^32.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
#[inline(never)]
fn sum_pairs(
    simd: Avx512,
    tile: &Tile<'_, i32, 6>,
    words: Range<usize>,
    tops: &Sums,
    weight: i32,
) -> Sums {
    let mut sums: Sums =
        array(|i| array(|j| _mm512_mullo_epi32(tops[i][j], _mm512_set1_epi32(weight))));
    for group in groups(tile, words) {
        for turn in group / UNROLLED..(group + GROUP_WORDS) / UNROLLED {
            tile.prefetch.fetch(simd, turn);
        }
        for turn in 0..PAIR_WORDS / UNROLLED {
            // SAFETY: this function has the features, and the words lie in a group of the tile.
            unsafe {
                add_words!("vpdpwssd", AB, &mut sums, tile, group + turn * UNROLLED);
            }
        }
    }
    // A copy, since the result's own place is in memory.
    array(|i| array(|j| sums[i][j]))
}
