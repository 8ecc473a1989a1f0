//! The products of small integers on ARM64. Stable Rust has `sdot` and `smmla` only as assembly.

use std::arch::aarch64::*;
use std::arch::asm;

use super::Neon;
use crate::kernel::delayed::array;
use crate::kernel::narrow::tile::{self, NarrowStrip};
use crate::kernel::packed::{Block, integer_tiles};

dot! {
    /// Two `i16`, by widening multiply-adds. The two products of a word are summed apart.
    Pairs on Neon, [int32x4_t; 2] = [vdupq_n_s32(0); 2],
    |a, b| -> (i32, int32x4_t) { (a, b) },
    |[low, high], (a, b)| {
        let (a, b) = (vreinterpretq_s16_s32(vdupq_n_s32(a)), vreinterpretq_s16_s32(b));
        [vmlal_s16(low, vget_low_s16(a), vget_low_s16(b)), vmlal_high_s16(high, a, b)]
    },
    |[low, high]| vpaddq_s32(low, high)
}

dot! {
    /// Four signed bytes.
    Bytes on Neon, int32x4_t = vdupq_n_s32(0),
    |a, b| -> (i32, int32x4_t) { (a, b) },
    |sum, (a, b)| signed_dot(sum, a, b),
    |sum| sum
}

/// The word is loaded as one element, which needs no vector instruction to repeat it.
#[inline]
#[target_feature(enable = "dotprod")]
fn signed_dot(mut sum: int32x4_t, a: i32, b: int32x4_t) -> int32x4_t {
    // SAFETY: this function has the feature, and the instruction touches no memory.
    unsafe {
        asm!("sdot {:v}.4s, {:v}.16b, {:v}.4b[0]", inout(vreg) sum, in(vreg) b,
            in(vreg) f32::from_bits(a as u32), options(nomem, nostack, preserves_flags));
    }
    sum
}

pub(in crate::kernel) fn multiply_pairs(block: Block<'_>) {
    // SAFETY: the instructions are NEON's own.
    unsafe { integer_tiles::narrow_by_dots::<Pairs, 6, 2>(Neon, block) };
}

pub(in crate::kernel) fn strip_of_pairs(strip: NarrowStrip<'_>) {
    // SAFETY: the instructions are NEON's own.
    unsafe { tile::by_dots::<Pairs, 6, 2>(Neon, strip) };
}

#[target_feature(enable = "dotprod")]
pub(in crate::kernel) fn multiply_bytes(block: Block<'_>) {
    // SAFETY: this function has the feature.
    unsafe { integer_tiles::narrow_by_dots::<Bytes, 6, 4>(Neon, block) };
}

#[target_feature(enable = "dotprod")]
pub(in crate::kernel) fn strip_of_bytes(strip: NarrowStrip<'_>) {
    // SAFETY: this function has the feature.
    unsafe { tile::by_dots::<Bytes, 6, 4>(Neon, strip) };
}

/// Tiles of 6 x 16 in blocks of 2 x 2. A vector holds two words of each of two rows or columns.
#[target_feature(enable = "neon,i8mm")]
pub(in crate::kernel) fn strip_of_blocks(strip: NarrowStrip<'_>) {
    let words = strip.words;
    assert!(words.is_multiple_of(2));
    strip.for_each_tile::<6>(16, |rows, panel, outputs| {
        let mut sums = [[vdupq_n_s32(0); 3]; 8];
        // SAFETY: the rows and the panel have `words` words, the outputs have 16 columns, and this
        // function has the feature.
        unsafe {
            for word in (0..words / 2).map(|pair| 2 * pair) {
                let half = |i: usize| vld1_s32(rows[i].add(word));
                let left: [_; 3] = array(|i| vcombine_s32(half(2 * i), half(2 * i + 1)));
                for (j, sums) in sums.iter_mut().enumerate() {
                    let right = vld1q_s32(panel.add(16 * word + 4 * j));
                    for (sum, left) in sums.iter_mut().zip(left) {
                        asm!("smmla {:v}.4s, {:v}.16b, {:v}.16b", inout(vreg) *sum, in(vreg) left,
                            in(vreg) right, options(nomem, nostack, preserves_flags));
                    }
                }
            }
            for (j, sums) in sums.iter().enumerate() {
                for (i, &block) in sums.iter().enumerate() {
                    vst1_s32(outputs[2 * i].add(2 * j), vget_low_s32(block));
                    vst1_s32(outputs[2 * i + 1].add(2 * j), vget_high_s32(block));
                }
            }
        }
    });
}
