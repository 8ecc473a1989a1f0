//! From residues modulo a word to planes of bytes, and back.

use std::arch::x86_64::*;

use super::{LINE, Narrower, first_bytes};
use crate::field::{Divisor, Field};
use crate::kernel::delayed::array;
use crate::kernel::epilogue::Epilogue;
use crate::kernel::modulus::centred;
use crate::kernel::narrow::{InNarrow, Joined, Splitter, Worth, modulus_of};
use crate::kernel::x86::{Avx512, prefetch};
use crate::kernel::{Arithmetic, Simd, words};
use crate::matrix::{MatrixMut, MatrixRef, WordCell};
use crate::ring::Weights;

const SLOTS: usize = Avx512::SLOTS;

/// # Safety
/// The planes have the shape of `source`, and all have contiguous rows.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
pub(super) unsafe fn split<R: Joined, B: InNarrow>(
    source: MatrixRef<'_, R>,
    splitters: &[Splitter],
    planes: &mut [MatrixMut<'_, B>],
) {
    let n = modulus_of(source.field());
    let [half, rest] = [n / 2, n - n / 2].map(|part| _mm512_set1_epi64(part as i64));
    let counting = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let evens = _mm512_add_epi32(counting, counting);
    let odds = _mm512_add_epi32(evens, _mm512_set1_epi32(1));
    // These take byte v of each 32 bits d to place 16 v + d.
    let in_lanes =
        _mm512_broadcast_i32x4(_mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
    let across = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    let narrowers =
        Vec::from_iter(planes.iter().map(|plane| Narrower::new(modulus_of(plane.field()))));
    for (i, j) in
        (0..source.rows()).flat_map(|i| (0..source.cols()).step_by(LINE).map(move |j| (i, j)))
    {
        let mask = first_bytes(source.cols() - j);
        let mut raised = [half; 8];
        for (v, raised) in raised.iter_mut().enumerate() {
            let from = source.address(i, j + v * SLOTS);
            prefetch(from.wrapping_add(4 * LINE));
            // SAFETY: the mask keeps to the row, whose cells are words.
            let x = unsafe { _mm512_maskz_loadu_epi64((mask >> (v * SLOTS)) as u8, from.cast()) };
            let x = if R::Word::IS_FLOAT { _mm512_cvttpd_epi64(_mm512_castsi512_pd(x)) } else { x };
            *raised = _mm512_mask_sub_epi64(
                _mm512_add_epi64(x, half),
                _mm512_cmpge_epu64_mask(x, rest),
                x,
                rest,
            );
        }
        let (mut lows, mut highs) = ([half; 4], [half; 4]);
        for v in 0..4 {
            lows[v] = _mm512_permutex2var_epi32(raised[2 * v], evens, raised[2 * v + 1]);
            highs[v] = _mm512_permutex2var_epi32(raised[2 * v], odds, raised[2 * v + 1]);
        }
        for ((plane, splitter), narrower) in planes.iter_mut().zip(splitters).zip(&narrowers) {
            let weights = u64::from_le_bytes(splitter.weights.map(|weight| weight as u8));
            let [low, high, start] =
                [weights as i32, (weights >> u32::BITS) as i32, splitter.start]
                    .map(|word| _mm512_set1_epi32(word));
            let sums = array(
                #[inline(always)]
                |v| _mm512_dpbusd_epi32(_mm512_dpbusd_epi32(start, lows[v], low), highs[v], high),
            );
            let residues = _mm512_permutexvar_epi32(
                across,
                _mm512_shuffle_epi8(narrower.bytes(sums), in_lanes),
            );
            prefetch(plane.address(i, j + 4 * LINE));
            // SAFETY: the mask keeps to the plane's row, which is held exclusively.
            unsafe { _mm512_mask_storeu_epi8(plane.address(i, j).cast(), mask, residues) };
        }
    }
}

/// # Safety
/// The planes have the shape of C and contiguous rows, and there is one worth more.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
pub(super) unsafe fn join<R: Joined, B: InNarrow>(
    weights: Weights<R>,
    planes: &[MatrixRef<'_, B>],
    worths: &[Worth],
    mut c: MatrixMut<'_, R>,
) {
    let (simd, n, (rows, cols), stride) =
        (Avx512::new(), modulus_of(c.field()), c.shape(), c.view().col_stride());
    let (divisor, Weights { alpha, beta }) = (Divisor::new(n), weights);
    let field = R::Word::IS_FLOAT.then(|| Field::of_prime(n, c.field().machine()));
    let floats = field.map(|field| {
        (
            Epilogue::new(simd, field, Weights { alpha, beta }),
            simd.constant(centred(field, divisor.residue(1 << u32::BITS))),
        )
    });
    for (i, first) in (0..rows).flat_map(|i| (0..cols).step_by(LINE / 2).map(move |j| (i, j))) {
        // The low halves, the high halves and the quotient, of four vectors of sums.
        let mut sums = [[simd.constant(0.0); 3]; 4];
        let mask = first_bytes(cols - first);
        for (plane, &Worth { halves: [low, high], fraction }) in planes.iter().zip(worths) {
            prefetch(plane.address(i, first + 4 * LINE));
            for (v, sums) in sums.iter_mut().enumerate() {
                // SAFETY: the mask keeps to the plane's row.
                let bytes = unsafe {
                    _mm_maskz_loadu_epi8(
                        (mask >> (v * SLOTS)) as u8 as u16,
                        plane.address(i, first + v * SLOTS).cast(),
                    )
                };
                let y = _mm512_cvtepi64_pd(_mm512_cvtepu8_epi64(bytes));
                *sums = array(
                    #[inline(always)]
                    |part| {
                        _mm512_fmadd_pd(y, simd.constant([low, high, fraction][part]), sums[part])
                    },
                );
            }
        }
        for (j, [low, high, fractions]) in (first..cols).step_by(SLOTS).zip(sums) {
            let (q, Worth { halves, .. }) = (simd.round(fractions), worths[planes.len()]);
            let [low, high] = [(halves[0], low), (halves[1], high)]
                .map(|(half, sum)| simd.mul_add(q, simd.constant(half), sum));
            prefetch(c.address(i, j + 4 * LINE));
            let Some((epilogue, place)) = &floats else {
                let [low, high] = [low, high].map(|half| {
                    simd.slots(_mm512_castsi512_pd(_mm512_cvttpd_epi64(half))).map(f64::to_bits)
                });
                for (slot, j) in (j..cols).take(SLOTS).enumerate() {
                    let sum = divisor
                        .remainder(u128::from(low[slot]) + (u128::from(high[slot]) << u32::BITS));
                    words::write(divisor, weights, sum, &mut c, (i, j));
                }
                continue;
            };
            let (modulus, to) = (&epilogue.modulus, c.address(i, j).cast::<f64>());
            let sum = simd.add(low, modulus.reduce_partly(modulus.mul_loosely(*place, high)));
            // SAFETY: the cells are doubles, and the row has so many from `to` on, held exclusively.
            unsafe {
                let old = if epilogue.reads_output {
                    simd.load_any(to, stride, cols - j)
                } else {
                    simd.constant(0.0)
                };
                simd.store_any(to, stride, cols - j, epilogue.apply(sum, old));
            }
        }
    }
}
