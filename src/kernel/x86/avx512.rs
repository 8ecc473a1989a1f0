//! AVX-512, with VNNI and IFMA where the CPU has them: 32 registers of 8 numbers.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{TO_NEAREST, entry_or_zero};
use crate::kernel::cpu::{Features, Kernel};
use crate::kernel::dot::Dot;
use crate::kernel::integer_simd::{Avx512Simd, IntegerSimd, PairSimd};
use crate::kernel::packed::{Block, integer_tiles, tiles};
use crate::kernel::simd::{Simd, Vectors};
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
    // SAFETY: this function has IFMA.
    unsafe { integer_tiles::wide_by_ifma::<_, 6, 4, 1>(Avx512::new(), block) };
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512ifma")]
pub(in crate::kernel) fn multiply_wide_ifma(block: Block<'_>) {
    // SAFETY: this function has IFMA.
    unsafe { integer_tiles::wide_by_ifma::<_, 6, 2, 2>(Avx512::new(), block) };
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
    register_methods! {
        fn xor(a: __m512d, b: __m512d) -> __m512d { _mm512_xor_pd(a, b) }
        fn nibbles(bytes: __m512d) -> [__m512d; 2] {
            let (high, low_bits) = (_mm512_srli_epi64::<4>(_mm512_castpd_si512(bytes)), _mm512_castsi512_pd(_mm512_set1_epi8(15)));
            [_mm512_and_pd(bytes, low_bits), _mm512_and_pd(_mm512_castsi512_pd(high), low_bits)]
        }
        fn look_up(table: &[u8; 16], nibbles: __m512d) -> __m512d {
            let table = _mm512_broadcast_i32x4(std::mem::transmute::<[u8; 16], __m128i>(*table));
            _mm512_castsi512_pd(_mm512_shuffle_epi8(table, _mm512_castpd_si512(nibbles)))
        }
    }
}

impl Vectors for Avx512 {
    const SLOTS: usize = 8;

    register_methods! {
        fn add_product_of_halves(sum: __m512d, a: __m512d, b: __m512d) -> __m512d {
            let product = _mm512_mul_epu32(_mm512_castpd_si512(a), _mm512_castpd_si512(b));
            _mm512_castsi512_pd(_mm512_add_epi64(_mm512_castpd_si512(sum), product))
        }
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
        fn repeat_i32(word: i32) -> __m512i { _mm512_set1_epi32(word) }
        fn splat_i64(word: i64) -> __m512i { _mm512_set1_epi64(word) }
        fn add_i64(a: __m512i, b: __m512i) -> __m512i { pinned(_mm512_add_epi64(a, b)) }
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

    vouched_methods! {
        fn store_words(to: *mut i32, words: __m512i) { _mm512_storeu_si512(to.cast(), words) }
    }
}

impl PairSimd for Avx512 {
    register_methods! {
        fn multiply_bytes(a: __m512i, b: __m512i) -> __m512i { _mm512_maddubs_epi16(a, b) }
        fn multiply_pairs(a: __m512i, b: __m512i) -> __m512i { _mm512_madd_epi16(a, b) }
        fn add_i16(sum: __m512i, addend: __m512i) -> __m512i { pinned(_mm512_add_epi16(sum, addend)) }
        fn add_i32(sum: __m512i, addend: __m512i) -> __m512i { pinned(_mm512_add_epi32(sum, addend)) }
        fn sub_i32(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi32(a, b) }
        fn raise_i32(words: __m512i) -> __m512i { _mm512_slli_epi32::<16>(words) }
        fn split_i32(words: __m512i) -> [__m512i; 2] {
            [_mm512_maskz_mov_epi16(!ODD as u32, words), _mm512_srai_epi32::<16>(words)]
        }
    }
}

/// A mask of every other place.
const ODD: u64 = 0xAAAA_AAAA_AAAA_AAAA;

#[inline(always)]
fn first_bytes(count: usize) -> __mmask64 {
    crate::matrix::low_bits(count.min(size_of::<__m512i>()))
}

impl Avx512Simd for Avx512 {
    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        fn enter<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enter(work) }
    }

    vouched_methods! {
        fn add_byte_dots(sum: __m512i, a: __m512i, b: __m512i) -> __m512i { add_dots::<8>(sum, a, b) }
        fn add_pair_dots(sum: __m512i, a: __m512i, b: __m512i) -> __m512i { add_dots::<16>(sum, a, b) }
        fn add_low_product(sum: __m512i, a: __m512i, b: __m512i) -> __m512i { _mm512_madd52lo_epu64(sum, a, b) }
        fn add_high_product(sum: __m512i, a: __m512i, b: __m512i) -> __m512i { _mm512_madd52hi_epu64(sum, a, b) }
        fn load_half(from: *const i32) -> __m512i { _mm512_zextsi256_si512(_mm256_loadu_si256(from.cast())) }
        fn load_bytes(from: *const u8, count: usize) -> __m512i { _mm512_maskz_loadu_epi8(first_bytes(count), from.cast()) }
        fn widen_bytes(from: *const u8, count: usize) -> __m512d {
            _mm512_cvtepi64_pd(_mm512_cvtepu8_epi64(_mm_maskz_loadu_epi8(first_slots(count).into(), from.cast())))
        }
        fn store_bytes(to: *mut u8, count: usize, bytes: __m512i) { _mm512_mask_storeu_epi8(to.cast(), first_bytes(count), bytes) }
    }

    register_methods! {
        fn truncate(value: __m512d) -> __m512i { _mm512_cvttpd_epi64(value) }
        fn total_i32(words: __m512i) -> __m512i { _mm512_set1_epi32(_mm512_reduce_add_epi32(words)) }
        fn mul_i32(a: __m512i, b: __m512i) -> __m512i { _mm512_mullo_epi32(a, b) }
        fn mul_i16(a: __m512i, b: __m512i) -> __m512i { _mm512_mullo_epi16(a, b) }
        fn sub_i16(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi16(a, b) }
        fn least_u16(a: __m512i, b: __m512i) -> __m512i { _mm512_min_epu16(a, b) }
        fn sub_u8(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi8(a, b) }
        fn plus_if_above_u8(x: __m512i, limit: u8, addend: u8) -> __m512i {
            _mm512_mask_add_epi8(x, _mm512_cmpgt_epu8_mask(x, _mm512_set1_epi8(limit as i8)), x, _mm512_set1_epi8(addend as i8))
        }
        fn difference_u8(a: __m512i, b: __m512i, m: u8) -> __m512i {
            let less = _mm512_sub_epi8(a, b);
            _mm512_mask_add_epi8(less, _mm512_cmplt_epu8_mask(a, b), less, _mm512_set1_epi8(m as i8))
        }
        fn difference_u64(a: __m512i, b: __m512i, m: u64) -> __m512i {
            let less = _mm512_sub_epi64(a, b);
            _mm512_mask_add_epi64(less, _mm512_cmplt_epu64_mask(a, b), less, _mm512_set1_epi64(m as i64))
        }
        fn single_bits(words: __m512i, factor: f32, offset: f32) -> __m512i {
            _mm512_castps_si512(_mm512_fmadd_ps(_mm512_cvtepi32_ps(words), _mm512_set1_ps(factor), _mm512_set1_ps(offset)))
        }
        fn interleave_bytes(a: __m512i, b: __m512i) -> [__m512i; 2] {
            [_mm512_mask_blend_epi8(ODD, a, _mm512_slli_epi16::<8>(b)), _mm512_mask_blend_epi8(ODD, _mm512_srli_epi16::<8>(a), b)]
        }
        fn interleave_halves(a: __m512i, b: __m512i) -> [__m512i; 2] {
            let (raised, lowered) = (_mm512_slli_epi32::<16>(b), _mm512_srli_epi32::<16>(a));
            [_mm512_mask_blend_epi16(ODD as u32, a, raised), _mm512_mask_blend_epi16(ODD as u32, lowered, b)]
        }
        fn unzip_i32(a: __m512i, b: __m512i) -> [__m512i; 2] {
            let evens = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let odds = _mm512_add_epi32(evens, _mm512_set1_epi32(1));
            [_mm512_permutex2var_epi32(a, evens, b), _mm512_permutex2var_epi32(a, odds, b)]
        }
        fn unzip_bytes(words: __m512i) -> __m512i {
            let within = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
            let across = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
            _mm512_permutexvar_epi32(across, _mm512_shuffle_epi8(words, within))
        }
    }
}

/// VNNI's dot products of integers of so many bits. They are assembly because LLVM would rewrite
/// `vpdpwssd` as a product and a sum, and hoist loads until a tile spills.
///
/// # Safety
/// The CPU has VNNI.
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn add_dots<const BITS: u32>(mut sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    // SAFETY: the caller vouches for the instructions, and they touch no memory.
    unsafe {
        if BITS == u8::BITS {
            asm!("vpdpbusd {}, {}, {}", inout(zmm_reg) sum, in(zmm_reg) a, in(zmm_reg) b, options(nomem, nostack, preserves_flags));
        } else {
            asm!("vpdpwssd {}, {}, {}", inout(zmm_reg) sum, in(zmm_reg) a, in(zmm_reg) b, options(nomem, nostack, preserves_flags));
        }
    }
    sum
}

/// The sum, in a register here and now. LLVM would otherwise regroup a tile's additions, and spill.
#[inline]
#[target_feature(enable = "avx512f")]
fn pinned(mut sum: __m512i) -> __m512i {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(zmm_reg) sum, options(nomem, nostack, preserves_flags)) };
    sum
}
