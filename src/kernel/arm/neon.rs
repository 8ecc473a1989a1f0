//! NEON: 32 registers of 2 numbers.

use std::arch::aarch64::*;
use std::arch::asm;

use crate::kernel::cpu::{Features, Kernel};
use crate::kernel::integer_simd::{IntegerSimd, NeonSimd};
use crate::kernel::packed::{Block, integer_tiles, tiles};
use crate::kernel::simd::{Simd, Vectors};
use crate::kernel::{Arithmetic, Job};

/// The licence to use NEON, which every CPU of this target has.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Neon;

impl Neon {
    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        kernel.has(Features::NEON).then_some(Self)
    }

    #[inline(never)]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        job.run(self)
    }
}

pub(in crate::kernel) fn multiply_f64(block: Block<'_>) {
    tiles::float::<_, 5, 4>(Neon, block);
}

pub(in crate::kernel) fn multiply_wide(block: Block<'_>) {
    integer_tiles::wide_by_fma::<_, 4, 2>(Neon, block);
}

impl Arithmetic for Neon {
    type Value = float64x2_t;

    register_methods! {
        fn constant(value: f64) -> float64x2_t { vdupq_n_f64(value) }
        fn add(a: float64x2_t, b: float64x2_t) -> float64x2_t { vaddq_f64(a, b) }
        fn sub(a: float64x2_t, b: float64x2_t) -> float64x2_t { vsubq_f64(a, b) }
        fn mul_add(a: float64x2_t, b: float64x2_t, c: float64x2_t) -> float64x2_t { vfmaq_f64(c, a, b) }
        fn fused_sub_mul(x: float64x2_t, a: float64x2_t, b: float64x2_t) -> float64x2_t { vfmsq_f64(x, a, b) }
        fn rounded_mul(a: float64x2_t, b: float64x2_t) -> float64x2_t { vmulq_f64(a, b) }
        fn round(a: float64x2_t) -> float64x2_t { vrndnq_f64(a) }
        fn add_if_less(x: float64x2_t, addend: float64x2_t, low: float64x2_t, high: float64x2_t) -> float64x2_t {
            vaddq_f64(x, vreinterpretq_f64_u64(vandq_u64(vcltq_f64(low, high), vreinterpretq_u64_f64(addend))))
        }
    }
}

impl Simd for Neon {
    register_methods! {
        fn xor(a: float64x2_t, b: float64x2_t) -> float64x2_t {
            vreinterpretq_f64_u64(veorq_u64(vreinterpretq_u64_f64(a), vreinterpretq_u64_f64(b)))
        }
        fn nibbles(bytes: float64x2_t) -> [float64x2_t; 2] {
            let bytes = vreinterpretq_u8_f64(bytes);
            [vreinterpretq_f64_u8(vandq_u8(bytes, vdupq_n_u8(15))), vreinterpretq_f64_u8(vshrq_n_u8::<4>(bytes))]
        }
        fn look_up(table: &[u8; 16], nibbles: float64x2_t) -> float64x2_t {
            let table = std::mem::transmute::<[u8; 16], uint8x16_t>(*table);
            vreinterpretq_f64_u8(vqtbl1q_u8(table, vreinterpretq_u8_f64(nibbles)))
        }
    }
}

impl Vectors for Neon {
    const SLOTS: usize = 2;

    register_methods! {
        fn add_product_of_halves(sum: float64x2_t, a: float64x2_t, b: float64x2_t) -> float64x2_t {
            let (a, b) = (vmovn_u64(vreinterpretq_u64_f64(a)), vmovn_u64(vreinterpretq_u64_f64(b)));
            vreinterpretq_f64_u64(vmlal_u32(vreinterpretq_u64_f64(sum), a, b))
        }
        fn high_halves(a: float64x2_t) -> float64x2_t { vreinterpretq_f64_u64(vshrq_n_u64::<32>(vreinterpretq_u64_f64(a))) }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const f64) -> float64x2_t {
        // SAFETY: the caller vouches for the entries.
        unsafe { from.cast::<float64x2_t>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64, value: float64x2_t) {
        // SAFETY: the caller vouches for the entries.
        unsafe { to.cast::<float64x2_t>().write_unaligned(value) };
    }

    #[inline(always)]
    unsafe fn gather(self, from: *const f64, stride: isize, count: usize) -> float64x2_t {
        // SAFETY: the caller vouches for `count` entries, and the array has two.
        unsafe {
            let entry =
                |slot: usize| if slot < count { *from.offset(slot as isize * stride) } else { 0.0 };
            self.load([entry(0), entry(1)].as_ptr())
        }
    }

    #[inline(always)]
    unsafe fn store_i32(self, to: *mut i32, value: float64x2_t) {
        // SAFETY: the caller vouches for the entries.
        unsafe { vst1_s32(to, vmovn_s64(vcvtq_s64_f64(value))) };
    }

    #[inline(always)]
    unsafe fn store_u64(self, to: *mut u64, value: float64x2_t) {
        // SAFETY: the caller vouches for the entries.
        unsafe { vst1q_u64(to, vcvtq_u64_f64(value)) };
    }

    #[inline(always)]
    fn prefetch<T>(self, address: *const T) {
        // SAFETY: every ARM64 CPU has the instruction, and it faults on no address.
        unsafe {
            asm!("prfm pldl2keep, [{}]", in(reg) address.addr(), options(nomem, nostack, preserves_flags))
        };
    }
}

impl IntegerSimd for Neon {
    type Words = int32x4_t;

    register_methods! {
        fn bits(value: float64x2_t) -> int32x4_t { vreinterpretq_s32_f64(value) }
        fn repeat_i32(word: i32) -> int32x4_t { vdupq_n_s32(word) }
        fn splat_i64(word: i64) -> int32x4_t { vreinterpretq_s32_s64(vdupq_n_s64(word)) }
        fn add_i64(a: int32x4_t, b: int32x4_t) -> int32x4_t {
            pinned(vreinterpretq_s32_s64(vaddq_s64(vreinterpretq_s64_s32(a), vreinterpretq_s64_s32(b))))
        }
        fn widen_i32(words: int32x4_t) -> [float64x2_t; 2] {
            [vcvtq_f64_s64(vmovl_s32(vget_low_s32(words))), vcvtq_f64_s64(vmovl_high_s32(words))]
        }
        fn split_i64(words: int32x4_t) -> (float64x2_t, float64x2_t) {
            let low = vandq_u64(vreinterpretq_u64_s32(words), vdupq_n_u64(u32::MAX.into()));
            (vcvtq_f64_u64(low), vcvtq_f64_s64(vshrq_n_s64::<32>(vreinterpretq_s64_s32(words))))
        }
        fn fma(a: float64x2_t, b: float64x2_t, c: float64x2_t) -> float64x2_t { vfmaq_f64(c, a, b) }
    }

    vouched_methods! {
        fn store_words(to: *mut i32, words: int32x4_t) { to.cast::<int32x4_t>().write_unaligned(words) }
    }
}

impl NeonSimd for Neon {
    register_methods! {
        fn add_widened(sums: [int32x4_t; 2], a: int32x4_t, b: int32x4_t) -> [int32x4_t; 2] {
            let (a, b) = (vreinterpretq_s16_s32(a), vreinterpretq_s16_s32(b));
            [vmlal_s16(sums[0], vget_low_s16(a), vget_low_s16(b)), vmlal_high_s16(sums[1], a, b)]
        }
        fn add_neighbours(a: int32x4_t, b: int32x4_t) -> int32x4_t { vpaddq_s32(a, b) }
    }

    vouched_methods! {
        fn add_signed_dots(sum: int32x4_t, a: i32, b: int32x4_t) -> int32x4_t { sdot(sum, a, b) }
        fn add_blocks(sum: int32x4_t, a: int32x4_t, b: int32x4_t) -> int32x4_t { smmla(sum, a, b) }
        fn load_halves(from: [*const i32; 2]) -> int32x4_t { vcombine_s32(vld1_s32(from[0]), vld1_s32(from[1])) }
        fn store_halves(to: [*mut i32; 2], words: int32x4_t) {
            vst1_s32(to[0], vget_low_s32(words));
            vst1_s32(to[1], vget_high_s32(words));
        }
    }
}

/// Stable Rust has this and `smmla` only as assembly. The word is loaded as one element, which needs
/// no vector instruction to repeat it.
#[inline]
#[target_feature(enable = "dotprod")]
fn sdot(mut sum: int32x4_t, a: i32, b: int32x4_t) -> int32x4_t {
    // SAFETY: this function has the feature, and the instruction touches no memory.
    unsafe {
        asm!("sdot {:v}.4s, {:v}.16b, {:v}.4b[0]", inout(vreg) sum, in(vreg) b,
            in(vreg) f32::from_bits(a as u32), options(nomem, nostack, preserves_flags));
    }
    sum
}

#[inline]
#[target_feature(enable = "neon,i8mm")]
fn smmla(mut sum: int32x4_t, a: int32x4_t, b: int32x4_t) -> int32x4_t {
    // SAFETY: this function has the feature, and the instruction touches no memory.
    unsafe {
        asm!("smmla {:v}.4s, {:v}.16b, {:v}.16b", inout(vreg) sum, in(vreg) a, in(vreg) b,
            options(nomem, nostack, preserves_flags));
    }
    sum
}

/// The sum, in a register here and now. LLVM would otherwise regroup a tile's additions, and spill.
#[inline(always)]
fn pinned(mut sum: int32x4_t) -> int32x4_t {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {:v} */", inout(vreg) sum, options(nomem, nostack, preserves_flags)) };
    sum
}
