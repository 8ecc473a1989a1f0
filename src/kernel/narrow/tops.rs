//! The narrow tile that multiplies residues of up to 16 bits with the help of their top six.
//!
//! For a stretch of terms, let T be the sum of the tops' products and r their worth. The true sum S
//! is within 2^31 of r^2 T, so S - r^2 T, summed modulo 2^32, is exact. That takes three
//! multiplications for four terms, where two digits take four.

use super::pack::{TOP_COLS, TopWords};
use super::product::Strip;
use super::tile::add_words;
use crate::bounds::Encoding;
use crate::kernel::delayed::array;
use crate::kernel::dot::{Bytes, Pairs};
use crate::kernel::integer_simd::PairSimd;

/// Leaves each S as 2^16 high + low. The lows come first in a strip's sums, and then the highs.
#[inline(always)]
pub(in crate::kernel) fn strip<S: PairSimd, const ROWS: usize, const VECTORS: usize>(
    simd: S,
    strip: Strip<'_>,
) {
    let (words, highs, slots) =
        (TopWords::new(strip.encoding, strip.terms), strip.len(), 2 * S::SLOTS);
    let worth = simd.splat_i16(-(1 << (2 * Encoding::BELOW_TOP_BITS - u16::BITS)));
    assert!(words.len() == strip.words && VECTORS * slots == TOP_COLS);
    strip.for_each_tile::<ROWS>(
        TOP_COLS,
        #[inline(always)]
        // SAFETY: `simd` proves the instructions, the rows and the panel have all the words, and each
        // output is as wide as the panel in either half of the sums.
        |rows, panel, outputs| unsafe {
            let mut totals = [[[simd.splat_i64(0); VECTORS]; ROWS]; 2];
            let [lows, uppers] = totals.each_mut().map(|half| half.as_flattened_mut());
            for (tops, pairs, start) in words.stretches() {
                let start = array(
                    #[inline(always)]
                    |j| simd.bits(simd.load(panel.add(start * TOP_COLS + j * slots).cast())),
                );
                let mut sums =
                    add_words::<Bytes<S>, ROWS, VECTORS>(simd, [start; ROWS], rows, panel, tops);
                for (k, sum) in sums.as_flattened_mut().iter_mut().enumerate() {
                    let (minus_high, high) = (simd.multiply_pairs(*sum, worth), &raw mut uppers[k]);
                    // The totals stay in memory, or they would compete for the tile's registers.
                    high.write_volatile(simd.sub_i32(high.read_volatile(), minus_high));
                    *sum = simd.raise_i32(minus_high);
                }
                let rests = add_words::<Pairs<S>, ROWS, VECTORS>(simd, sums, rows, panel, pairs);
                for (k, &rest) in rests.as_flattened().iter().enumerate() {
                    let ([lower, upper], low, high) =
                        (simd.split_i32(rest), &raw mut lows[k], &raw mut uppers[k]);
                    low.write_volatile(simd.add_i32(low.read_volatile(), lower));
                    high.write_volatile(simd.add_i32(high.read_volatile(), upper));
                }
            }
            for (half, totals) in [0, highs].into_iter().zip(&totals) {
                for (output, totals) in outputs.iter().zip(totals) {
                    for (j, &total) in totals.iter().enumerate() {
                        simd.store_words(output.add(half + j * slots), total);
                    }
                }
            }
        },
    );
}
