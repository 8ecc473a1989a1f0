//! AVX-512, with VNNI and IFMA where the CPU has them: 32 registers of 8 numbers.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{TO_NEAREST, entry_or_zero};
use crate::kernel::cpu::{Features, Kernel};
use crate::kernel::dot::Dot;
use crate::kernel::packed::{Block, integer_tiles, tiles};
use crate::kernel::simd::{IntegerSimd, Simd};
use crate::kernel::{Arithmetic, Job};

/// Proof that the CPU has AVX-512 F, DQ, BW and VL.
///
/// Without VL, a sum whose halves are used could live only in 16 of the registers, and tiles spill.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Avx512(());

impl Avx512 {
    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        kernel.has(Features::AVX512).then_some(Self(()))
    }

    #[inline]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        fn enter<J: Job>(simd: Avx512, job: J) -> J::Output {
            job.run(simd)
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enter(self, job) }
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
    pub fn new() -> Self {
        Self(())
    }
}

dot! {
    /// Four unsigned bytes times signed ones, summed two by two in 16 bits.
    Bytes on Avx512, __m512i = _mm512_setzero_si512(),
    |a, b| -> (i32, __m512i) { (a, b) },
    |sum, (a, b)| pinned(_mm512_add_epi16(sum, _mm512_maddubs_epi16(_mm512_set1_epi32(a), b))),
    |pairs| _mm512_madd_epi16(pairs, _mm512_set1_epi16(1))
}

dot! {
    /// Two `i16`.
    Pairs on Avx512, __m512i = _mm512_setzero_si512(),
    |a, b| -> (i32, __m512i) { (a, b) },
    |sum, (a, b)| pinned(_mm512_add_epi32(sum, _mm512_madd_epi16(_mm512_set1_epi32(a), b))),
    |sum| sum
}

/// # Safety
/// The CPU has the instructions of `D`.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
pub(in crate::kernel) unsafe fn multiply_by<D: Dot<Simd = Avx512>>(block: Block<'_>) {
    // SAFETY: the caller vouches for them.
    unsafe { integer_tiles::narrow_by_dots::<D, 6, 4>(Avx512::new(), block) };
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
pub(in crate::kernel) fn multiply_f64(block: Block<'_>) {
    let simd = Avx512::new();
    tiles::float::<_, 6, 4>(simd, block);
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512ifma")]
pub(in crate::kernel) fn multiply_u52_ifma(block: Block<'_>) {
    let simd = Avx512::new();
    let step = |[low]: [__m512i; 1], a, b| [_mm512_madd52lo_epu64(low, a, b)];
    integer_tiles::wide_by_ifma::<_, 6, 4, 1>(simd, block, step);
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512ifma")]
pub(in crate::kernel) fn multiply_wide_ifma(block: Block<'_>) {
    let simd = Avx512::new();
    integer_tiles::wide_by_ifma::<_, 6, 2, 2>(simd, block, |[low, high], a, b| {
        [_mm512_madd52lo_epu64(low, a, b), _mm512_madd52hi_epu64(high, a, b)]
    });
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
pub(in crate::kernel) fn multiply_wide(block: Block<'_>) {
    let simd = Avx512::new();
    integer_tiles::wide_by_fma::<_, 6, 2>(simd, block);
}

impl Arithmetic for Avx512 {
    type Value = __m512d;

    register_methods! {
        fn constant(value: f64) -> __m512d { _mm512_set1_pd(value) }
        fn add(a: __m512d, b: __m512d) -> __m512d { _mm512_add_pd(a, b) }
        fn sub(a: __m512d, b: __m512d) -> __m512d { _mm512_sub_pd(a, b) }
        fn mul_add(a: __m512d, b: __m512d, c: __m512d) -> __m512d { _mm512_fmadd_pd(a, b, c) }
        fn fused_sub_mul(x: __m512d, a: __m512d, b: __m512d) -> __m512d { _mm512_fnmadd_pd(a, b, x) }
        fn rounded_mul(a: __m512d, b: __m512d) -> __m512d { _mm512_mul_pd(a, b) }
        fn round(a: __m512d) -> __m512d { _mm512_roundscale_pd::<TO_NEAREST>(a) }
        fn add_if_less(x: __m512d, addend: __m512d, low: __m512d, high: __m512d) -> __m512d {
            _mm512_mask_add_pd(x, _mm512_cmp_pd_mask::<_CMP_LT_OQ>(low, high), x, addend)
        }
    }
}

#[inline(always)]
fn first_slots(count: usize) -> __mmask8 {
    ((1_u32 << count.min(Avx512::SLOTS)) - 1) as __mmask8
}

impl Simd for Avx512 {
    const SLOTS: usize = 8;

    register_methods! {
        fn add_product_of_halves(sum: __m512d, a: __m512d, b: __m512d) -> __m512d {
            let product = _mm512_mul_epu32(_mm512_castpd_si512(a), _mm512_castpd_si512(b));
            _mm512_castsi512_pd(_mm512_add_epi64(_mm512_castpd_si512(sum), product))
        }
        fn nibbles(bytes: __m512d) -> [__m512d; 2] {
            let (high, low_bits) = (_mm512_srli_epi64::<4>(_mm512_castpd_si512(bytes)), _mm512_castsi512_pd(_mm512_set1_epi8(15)));
            [_mm512_and_pd(bytes, low_bits), _mm512_and_pd(_mm512_castsi512_pd(high), low_bits)]
        }
        fn look_up(table: &[u8; 16], nibbles: __m512d) -> __m512d {
            let table = _mm512_broadcast_i32x4(std::mem::transmute::<[u8; 16], __m128i>(*table));
            _mm512_castsi512_pd(_mm512_shuffle_epi8(table, _mm512_castpd_si512(nibbles)))
        }
        fn xor(a: __m512d, b: __m512d) -> __m512d { _mm512_xor_pd(a, b) }
        fn high_halves(a: __m512d) -> __m512d { _mm512_castsi512_pd(_mm512_srli_epi64::<32>(_mm512_castpd_si512(a))) }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const f64) -> __m512d {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { _mm512_loadu_pd(from) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64, value: __m512d) {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { _mm512_storeu_pd(to, value) };
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut f64, count: usize, value: __m512d) {
        // SAFETY: `self` proves the feature, the caller vouches for the entries, and slots that
        // are masked off are not written.
        unsafe { _mm512_mask_storeu_pd(to, first_slots(count), value) };
    }

    #[inline(always)]
    unsafe fn gather(self, from: *const f64, stride: isize, count: usize) -> __m512d {
        // SAFETY: `self` proves the feature, the caller vouches for the entries, and slots that
        // are masked off are not read.
        unsafe {
            if stride == 1 {
                return _mm512_maskz_loadu_pd(first_slots(count), from);
            }
            if count >= Self::SLOTS {
                let at = |slot| *from.offset(slot * stride);
                return _mm512_setr_pd(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7));
            }
            let at = |slot| entry_or_zero(from, stride, count, slot);
            _mm512_setr_pd(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7))
        }
    }

    #[inline(always)]
    unsafe fn store_i32(self, to: *mut i32, value: __m512d) {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { _mm256_storeu_si256(to.cast(), _mm512_cvttpd_epi32(value)) };
    }

    #[inline(always)]
    unsafe fn store_u64(self, to: *mut u64, value: __m512d) {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { _mm512_storeu_si512(to.cast(), _mm512_cvttpd_epi64(value)) };
    }

    #[inline(always)]
    fn prefetch<T>(self, address: *const T) {
        super::prefetch(address);
    }
}

impl IntegerSimd for Avx512 {
    type Words = __m512i;

    register_methods! {
        fn bits(value: __m512d) -> __m512i { _mm512_castpd_si512(value) }
        fn splat_i64(word: i64) -> __m512i { _mm512_set1_epi64(word) }
        fn add_i64(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
        fn widen_i32(words: __m512i) -> [__m512d; 2] {
            let (first, second) = (_mm512_castsi512_si256(words), _mm512_extracti64x4_epi64::<1>(words));
            [_mm512_cvtepi32_pd(first), _mm512_cvtepi32_pd(second)]
        }
        fn split_i64(words: __m512i) -> (__m512d, __m512d) {
            let low = _mm512_and_si512(words, _mm512_set1_epi64(u32::MAX.into()));
            (_mm512_cvtepi64_pd(low), _mm512_cvtepi64_pd(_mm512_srai_epi64::<32>(words)))
        }
        fn fma(a: __m512d, b: __m512d, c: __m512d) -> __m512d { _mm512_fmadd_pd(a, b, c) }
    }
}

/// The sum, in a register here and now. LLVM would otherwise regroup a tile's additions, and spill.
#[inline]
#[target_feature(enable = "avx512f")]
fn pinned(mut sum: __m512i) -> __m512i {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(zmm_reg) sum, options(nomem, nostack, preserves_flags)) };
    sum
}
