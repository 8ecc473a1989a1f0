//! The tile of the narrow product, for any [`Dot`].

use std::ops::Range;

use super::pack::TURN_WORDS;
#[cfg(target_arch = "x86_64")]
pub(in crate::kernel) use super::pack::TopWords;
pub(in crate::kernel) use super::product::Strip as NarrowStrip;
use crate::kernel::Simd;
use crate::kernel::delayed::array;
use crate::kernel::dot::{Dot, Words, add_rows};
use crate::kernel::simd::IntegerSimd;

/// Fills a strip's sums with tiles of `ROWS` rows and `VECTORS` vectors.
///
/// # Safety
/// The CPU has the instructions of `D`.
#[inline(always)]
pub(in crate::kernel) unsafe fn by_dots<D: Dot, const ROWS: usize, const VECTORS: usize>(
    simd: D::Simd,
    strip: NarrowStrip<'_>,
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
                    let to = output.wrapping_add(j * slots).cast::<Words<D>>();
                    // SAFETY: the output is as wide as the panel.
                    unsafe { to.write_unaligned(D::settle(simd, sum)) };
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
