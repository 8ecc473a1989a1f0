//! The narrow tile that multiplies residues of up to 16 bits with the help of their top six.
//!
//! For a stretch of terms, let T be the sum of the tops' products and r their worth. The true sum S
//! is within 2^31 of r^2 T, so S - r^2 T, summed modulo 2^32, is exact. That takes three
//! multiplications for four terms, where two digits take four.

use std::arch::x86_64::*;

use super::Avx2;
use super::avx2::{Bytes, Pairs};
use crate::bounds::Encoding;
use crate::kernel::delayed::array;
use crate::kernel::narrow::tile::{NarrowStrip, TopWords, add_words};

/// Leaves each S as 2^16 high + low. The lows come first in a strip's sums, and then the highs.
#[target_feature(enable = "avx2,fma")]
pub(in crate::kernel) fn strip(strip: NarrowStrip<'_>) {
    const WIDTH: usize = 16;
    let (simd, words, highs) =
        (Avx2::new(), TopWords::new(strip.encoding, strip.terms), strip.len());
    let worth = _mm256_set1_epi16(-(1 << (2 * Encoding::BELOW_TOP_BITS - u16::BITS)));
    assert_eq!(words.len(), strip.words);
    strip.for_each_tile::<6>(WIDTH, |rows, panel, outputs| {
        // SAFETY: this function has the features, the rows and the panel have all the words, and
        // each output has 16 columns in either half of the sums.
        unsafe {
            let mut totals = Totals([[[_mm256_setzero_si256(); 2]; 6]; 2]);
            for (tops, pairs, start) in words.stretches() {
                let start = array(|j| _mm256_loadu_si256(panel.add(start * WIDTH + 8 * j).cast()));
                let mut sums = add_words::<Bytes, 6, 2>(simd, [start; 6], rows, panel, tops);
                for (k, sum) in sums.as_flattened_mut().iter_mut().enumerate() {
                    let minus_high = _mm256_madd_epi16(*sum, worth);
                    totals.change(1, k, |high| _mm256_sub_epi32(high, minus_high));
                    *sum = _mm256_slli_epi32::<16>(minus_high);
                }
                let rests = add_words::<Pairs, 6, 2>(simd, sums, rows, panel, pairs);
                for (k, &rest) in rests.as_flattened().iter().enumerate() {
                    let lower = _mm256_blend_epi16::<0b1010_1010>(rest, _mm256_setzero_si256());
                    totals.change(0, k, |low| _mm256_add_epi32(low, lower));
                    totals
                        .change(1, k, |high| _mm256_add_epi32(high, _mm256_srai_epi32::<16>(rest)));
                }
            }
            for (half, totals) in [0, highs].into_iter().zip(&totals.0) {
                for (output, &totals) in outputs.iter().zip(totals) {
                    output.add(half).cast::<[__m256i; 2]>().write_unaligned(totals);
                }
            }
        }
    });
}

/// The low and the high sums of a tile.
struct Totals([[[__m256i; 2]; 6]; 2]);

impl Totals {
    /// They stay in memory, or LLVM would let them compete with the tile for its registers.
    #[inline(always)]
    fn change(&mut self, half: usize, index: usize, change: impl Fn(__m256i) -> __m256i) {
        let total: *mut __m256i = &mut self.0[half].as_flattened_mut()[index];
        // SAFETY: the pointer comes from a reference.
        unsafe { total.write_volatile(change(total.read_volatile())) };
    }
}
