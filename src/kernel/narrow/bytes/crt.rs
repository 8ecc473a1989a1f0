//! From residues modulo a word to planes of bytes, and back.

use super::{Narrower, line};
use crate::field::{Divisor, Field};
use crate::kernel::delayed::array;
use crate::kernel::epilogue::Epilogue;
use crate::kernel::integer_simd::Avx512Simd;
use crate::kernel::modulus::centred;
use crate::kernel::narrow::crt::residue_of_halves;
use crate::kernel::narrow::{InNarrow, Joined, Splitter, Worth, modulus_of};
use crate::kernel::scalars::Scalars;
use crate::kernel::simd::MAX_SLOTS;
use crate::kernel::words;
use crate::matrix::{MatrixMut, MatrixRef, WordCell};
use crate::ring::Weights;

/// # Safety
/// The CPU has VNNI. The planes are of bytes in the shape of `source`, and all have contiguous rows.
#[inline(always)]
pub(in crate::kernel) unsafe fn split<S: Avx512Simd, R: Joined, B: InNarrow>(
    simd: S,
    source: MatrixRef<'_, R>,
    splitters: &[Splitter],
    planes: &mut [MatrixMut<'_, B>],
) {
    assert_eq!(size_of::<R::Word>(), size_of::<u64>());
    let (n, (rows, cols), ahead) = (modulus_of(source.field()), source.shape(), 4 * line::<S>());
    let rest = simd.splat_i64((n - n / 2) as i64);
    let mut narrowers = Vec::new();
    for plane in &*planes {
        narrowers.push(Narrower::new(simd, modulus_of(plane.field())));
    }
    for (i, j) in (0..rows).flat_map(|i| (0..cols).step_by(line::<S>()).map(move |j| (i, j))) {
        let (mut raised, count) = ([rest; 8], cols - j);
        for (v, raised) in raised.iter_mut().enumerate() {
            let from = source.address(i, j + v * S::SLOTS);
            simd.prefetch(from.wrapping_add(ahead));
            // SAFETY: the row has so many cells from there on, and they are words.
            let x = unsafe { simd.load_any(from.cast(), 1, count.saturating_sub(v * S::SLOTS)) };
            let x = if R::Word::IS_FLOAT { simd.truncate(x) } else { simd.bits(x) };
            *raised = simd.difference_u64(x, rest, n);
        }
        let halves: [_; 4] = array(
            #[inline(always)]
            |v| simd.unzip_i32(raised[2 * v], raised[2 * v + 1]),
        );
        for ((plane, splitter), narrower) in planes.iter_mut().zip(splitters).zip(&narrowers) {
            let weights = u64::from_le_bytes(splitter.weights.map(|weight| weight as u8));
            let (low, high) =
                (simd.splat_i32(weights as i32), simd.splat_i32((weights >> u32::BITS) as i32));
            let start = simd.splat_i32(splitter.start);
            let sums = array(
                #[inline(always)]
                // SAFETY: the caller vouches for VNNI.
                |v| unsafe {
                    simd.add_byte_dots(
                        simd.add_byte_dots(start, halves[v][0], low),
                        halves[v][1],
                        high,
                    )
                },
            );
            let residues = simd.unzip_bytes(narrower.bytes(sums));
            simd.prefetch(plane.address(i, j + ahead));
            // SAFETY: the plane's row has so many bytes from j on, and is held exclusively.
            unsafe { simd.store_bytes(plane.address(i, j).cast(), count, residues) };
        }
    }
}

/// # Safety
/// The planes are of bytes in the shape of C, with contiguous rows.
#[inline(always)]
pub(in crate::kernel) unsafe fn join<S: Avx512Simd, R: Joined, B: InNarrow>(
    (simd, scalars): (S, impl Scalars),
    weights: Weights<R>,
    planes: &[MatrixRef<'_, B>],
    worths: &[Worth],
    mut c: MatrixMut<'_, R>,
) {
    let (n, (rows, cols), stride) = (modulus_of(c.field()), c.shape(), c.view().col_stride());
    let (divisor, Weights { alpha, beta }, ahead) = (Divisor::new(n), weights, 4 * line::<S>());
    let mut floats = None;
    if R::Word::IS_FLOAT {
        let field = Field::of_prime(n, c.field().machine());
        let place = simd.constant(centred(field, divisor.residue(1 << u32::BITS)));
        floats = Some((Epilogue::new(simd, field, Weights { alpha, beta }), place));
    }
    for (i, first) in (0..rows).flat_map(|i| (0..cols).step_by(4 * S::SLOTS).map(move |j| (i, j))) {
        // The low halves, the high halves and the quotient, of four vectors of sums.
        let mut sums = [[simd.constant(0.0); 3]; 4];
        let counts: [_; 4] = array(|v| (cols - first).saturating_sub(v * S::SLOTS));
        for (plane, &Worth { halves: [low, high], fraction }) in planes.iter().zip(worths) {
            simd.prefetch(plane.address(i, first + ahead));
            for (v, sums) in sums.iter_mut().enumerate() {
                let from = plane.address(i, first + v * S::SLOTS);
                // SAFETY: the plane's row has so many bytes from there on.
                let y = unsafe { simd.widen_bytes(from.cast(), counts[v]) };
                *sums = array(
                    #[inline(always)]
                    |part| simd.mul_add(y, simd.constant([low, high, fraction][part]), sums[part]),
                );
            }
        }
        for (j, [low, high, fractions]) in (first..cols).step_by(S::SLOTS).zip(sums) {
            let (q, Worth { halves, .. }) = (simd.round(fractions), worths[planes.len()]);
            let low = simd.mul_add(q, simd.constant(halves[0]), low);
            let high = simd.mul_add(q, simd.constant(halves[1]), high);
            simd.prefetch(c.address(i, j + ahead));
            let Some((epilogue, place)) = &floats else {
                let mut halves = [[0_u64; MAX_SLOTS]; 2];
                for (to, half) in halves.iter_mut().zip([low, high]) {
                    // SAFETY: the array has room for any vector.
                    unsafe { simd.store_words(to.as_mut_ptr().cast(), simd.truncate(half)) };
                }
                for (slot, j) in (j..cols).take(S::SLOTS).enumerate() {
                    let halves = [scalars.get(halves[0][slot]), scalars.get(halves[1][slot])];
                    words::write(
                        divisor,
                        weights,
                        residue_of_halves(halves, divisor),
                        &mut c,
                        (i, j),
                    );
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
