//! AVX2 with fused multiply-add: 16 registers of 4 numbers.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{TO_NEAREST, entry_or_zero};
use crate::kernel::cpu::{Features, Kernel};
use crate::kernel::dot::Dot;
use crate::kernel::integer_simd::{IntegerSimd, PairSimd};
use crate::kernel::narrow::{Strip, tile, tops};
use crate::kernel::packed::{Block, integer_tiles, tiles};
use crate::kernel::simd::{Simd, Vectors};
use crate::kernel::{Arithmetic, Job};

/// Proof that the CPU has AVX2 and FMA.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Avx2(());

/// Adding this to an integer in `[0, 2^52)` leaves that integer in the low bits of the sum.
const TWO_TO_52: f64 = (1_u64 << 52) as f64;

impl Avx2 {
    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        kernel.has(Features::AVX2).then_some(Self(()))
    }

    #[inline]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx2,fma")]
        fn enter<J: Job>(simd: Avx2, job: J) -> J::Output {
            job.run(simd)
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enter(self, job) }
    }

    #[inline]
    #[target_feature(enable = "avx2,fma")]
    pub fn new() -> Self {
        Self(())
    }
}

/// # Safety
/// The CPU has the instructions of `D`.
#[target_feature(enable = "avx2,fma")]
pub(in crate::kernel) unsafe fn multiply_by<D: Dot<Simd = Avx2>>(block: Block<'_>) {
    // SAFETY: the caller vouches for them.
    unsafe { integer_tiles::narrow_by_dots::<D, 6, 2>(Avx2::new(), block) };
}

/// # Safety
/// The CPU has the instructions of `D`.
#[target_feature(enable = "avx2,fma")]
pub(in crate::kernel) unsafe fn strip_by<D: Dot<Simd = Avx2>>(strip: Strip<'_>) {
    // SAFETY: the caller vouches for them.
    unsafe { tile::by_dots::<D, 6, 2>(Avx2::new(), strip) };
}

#[target_feature(enable = "avx2,fma")]
pub(in crate::kernel) fn strip_with_tops(strip: Strip<'_>) {
    tops::strip::<_, 6, 2>(Avx2::new(), strip);
}

#[target_feature(enable = "avx2,fma")]
pub(in crate::kernel) fn multiply_f64(block: Block<'_>) {
    let simd = Avx2::new();
    tiles::float::<_, 6, 2>(simd, block);
}

#[target_feature(enable = "avx2,fma")]
pub(in crate::kernel) fn multiply_wide(block: Block<'_>) {
    let simd = Avx2::new();
    integer_tiles::wide_by_fma::<_, 4, 1>(simd, block);
}

impl Arithmetic for Avx2 {
    type Value = __m256d;

    register_methods! {
        fn constant(value: f64) -> __m256d { _mm256_set1_pd(value) }
        fn add(a: __m256d, b: __m256d) -> __m256d { _mm256_add_pd(a, b) }
        fn sub(a: __m256d, b: __m256d) -> __m256d { _mm256_sub_pd(a, b) }
        fn mul_add(a: __m256d, b: __m256d, c: __m256d) -> __m256d { _mm256_fmadd_pd(a, b, c) }
        fn fused_sub_mul(x: __m256d, a: __m256d, b: __m256d) -> __m256d { _mm256_fnmadd_pd(a, b, x) }
        fn rounded_mul(a: __m256d, b: __m256d) -> __m256d { _mm256_mul_pd(a, b) }
        fn round(a: __m256d) -> __m256d { _mm256_round_pd::<TO_NEAREST>(a) }
        fn add_if_less(x: __m256d, addend: __m256d, low: __m256d, high: __m256d) -> __m256d {
            _mm256_add_pd(x, _mm256_and_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(low, high), addend))
        }
    }
}

impl Simd for Avx2 {
    register_methods! {
        fn xor(a: __m256d, b: __m256d) -> __m256d { _mm256_xor_pd(a, b) }
        fn nibbles(bytes: __m256d) -> [__m256d; 2] {
            let (high, low_bits) = (_mm256_srli_epi64::<4>(_mm256_castpd_si256(bytes)), _mm256_castsi256_pd(_mm256_set1_epi8(15)));
            [_mm256_and_pd(bytes, low_bits), _mm256_and_pd(_mm256_castsi256_pd(high), low_bits)]
        }
        fn look_up(table: &[u8; 16], nibbles: __m256d) -> __m256d {
            let table = _mm256_broadcastsi128_si256(std::mem::transmute::<[u8; 16], __m128i>(*table));
            _mm256_castsi256_pd(_mm256_shuffle_epi8(table, _mm256_castpd_si256(nibbles)))
        }
    }
}

impl Vectors for Avx2 {
    const SLOTS: usize = 4;

    register_methods! {
        fn add_product_of_halves(sum: __m256d, a: __m256d, b: __m256d) -> __m256d {
            let product = _mm256_mul_epu32(_mm256_castpd_si256(a), _mm256_castpd_si256(b));
            _mm256_castsi256_pd(_mm256_add_epi64(_mm256_castpd_si256(sum), product))
        }
        fn high_halves(a: __m256d) -> __m256d { _mm256_castsi256_pd(_mm256_srli_epi64::<32>(_mm256_castpd_si256(a))) }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const f64) -> __m256d {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { _mm256_loadu_pd(from) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64, value: __m256d) {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { _mm256_storeu_pd(to, value) };
    }

    #[inline(always)]
    unsafe fn gather(self, from: *const f64, stride: isize, count: usize) -> __m256d {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe {
            if count >= Self::SLOTS {
                return _mm256_setr_pd(
                    *from,
                    *from.offset(stride),
                    *from.offset(2 * stride),
                    *from.offset(3 * stride),
                );
            }
            let entry = |slot| entry_or_zero(from, stride, count, slot);
            _mm256_setr_pd(entry(0), entry(1), entry(2), 0.0)
        }
    }

    #[inline(always)]
    unsafe fn store_i32(self, to: *mut i32, value: __m256d) {
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { _mm_storeu_si128(to.cast(), _mm256_cvttpd_epi32(value)) };
    }

    #[inline(always)]
    unsafe fn store_u64(self, to: *mut u64, value: __m256d) {
        let offset = self.constant(TWO_TO_52);
        // SAFETY: `self` proves the feature, and the caller vouches for the entries.
        unsafe { self.store(to.cast(), _mm256_xor_pd(self.add(value, offset), offset)) };
    }

    #[inline(always)]
    fn prefetch<T>(self, address: *const T) {
        super::prefetch(address);
    }
}

impl IntegerSimd for Avx2 {
    type Words = __m256i;

    register_methods! {
        fn bits(value: __m256d) -> __m256i { _mm256_castpd_si256(value) }
        fn repeat_i32(word: i32) -> __m256i { _mm256_set1_epi32(word) }
        fn splat_i64(word: i64) -> __m256i { _mm256_set1_epi64x(word) }
        fn add_i64(a: __m256i, b: __m256i) -> __m256i { pinned(_mm256_add_epi64(a, b)) }
        fn widen_i32(words: __m256i) -> [__m256d; 2] {
            let (first, second) = (_mm256_castsi256_si128(words), _mm256_extracti128_si256::<1>(words));
            [_mm256_cvtepi32_pd(first), _mm256_cvtepi32_pd(second)]
        }
        fn split_i64(words: __m256i) -> (__m256d, __m256d) {
            let offset = _mm256_set1_pd(TWO_TO_52);
            let low = _mm256_blend_epi32::<0b1010_1010>(words, _mm256_castpd_si256(offset));
            let high = _mm256_permutevar8x32_epi32(words, _mm256_setr_epi32(1, 3, 5, 7, 0, 0, 0, 0));
            let high = _mm256_cvtepi32_pd(_mm256_castsi256_si128(high));
            (_mm256_sub_pd(_mm256_castsi256_pd(low), offset), high)
        }
        fn fma(a: __m256d, b: __m256d, c: __m256d) -> __m256d { _mm256_fmadd_pd(a, b, c) }
    }

    vouched_methods! {
        fn store_words(to: *mut i32, words: __m256i) { _mm256_storeu_si256(to.cast(), words) }
    }
}

impl PairSimd for Avx2 {
    register_methods! {
        fn multiply_bytes(a: __m256i, b: __m256i) -> __m256i { pinned(_mm256_maddubs_epi16(a, b)) }
        fn multiply_pairs(a: __m256i, b: __m256i) -> __m256i { pinned(_mm256_madd_epi16(a, b)) }
        fn add_i16(sum: __m256i, addend: __m256i) -> __m256i { add_in_place::<16>(sum, addend) }
        fn add_i32(sum: __m256i, addend: __m256i) -> __m256i { add_in_place::<32>(sum, addend) }
        fn sub_i32(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi32(a, b) }
        fn raise_i32(words: __m256i) -> __m256i { _mm256_slli_epi32::<16>(words) }
        fn split_i32(words: __m256i) -> [__m256i; 2] {
            [_mm256_blend_epi16::<0b1010_1010>(words, _mm256_setzero_si256()), _mm256_srai_epi32::<16>(words)]
        }
    }
}

/// The value, in a register here and now. LLVM would otherwise reorder a tile's steps, and spill.
#[inline]
#[target_feature(enable = "avx2")]
fn pinned(mut value: __m256i) -> __m256i {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(ymm_reg) value, options(nomem, nostack, preserves_flags)) };
    value
}

/// Adds integers of so many bits. The sum keeps its register, of which a tile has none to spare.
#[inline]
#[target_feature(enable = "avx2")]
fn add_in_place<const BITS: u32>(mut sum: __m256i, addend: __m256i) -> __m256i {
    // SAFETY: this function has the feature, and the instructions touch no memory.
    unsafe {
        if BITS == i16::BITS {
            asm!("vpaddw {0}, {0}, {1}", inout(ymm_reg) sum, in(ymm_reg) addend, options(nomem, nostack, preserves_flags));
        } else {
            asm!("vpaddd {0}, {0}, {1}", inout(ymm_reg) sum, in(ymm_reg) addend, options(nomem, nostack, preserves_flags));
        }
    }
    sum
}
