//! VNNI's dot products on vectors of 256 bits.
//!
//! CPUs without AVX-512 have them in the VEX encoding, and the earlier ones with it only in EVEX.
//! They are assembly because LLVM would rewrite `vpdpwssd` as a product and a sum.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{Avx2, avx2};
use crate::kernel::dot::Dot;
use crate::kernel::narrow::tile::NarrowStrip;
use crate::kernel::packed::Block;

macro_rules! vnni_dot {
    ($(#[$doc:meta])* $name:ident, $add:ident, $instruction:literal) => {
        /// # Safety
        /// The CPU has the instruction in this encoding.
        #[inline]
        #[target_feature(enable = "avx2")]
        unsafe fn $add<const VEX: bool>(mut sum: __m256i, a: __m256i, b: __m256i) -> __m256i {
            // SAFETY: the caller vouches for the instruction, and it touches no memory.
            unsafe {
                if VEX {
                    asm!(concat!("{{vex}} ", $instruction, " {}, {}, {}"), inout(ymm_reg) sum,
                        in(ymm_reg) a, in(ymm_reg) b, options(nomem, nostack, preserves_flags));
                } else {
                    asm!(concat!("{{evex}} ", $instruction, " {}, {}, {}"), inout(ymm_reg) sum,
                        in(ymm_reg) a, in(ymm_reg) b, options(nomem, nostack, preserves_flags));
                }
            }
            sum
        }

        dot! {
            $(#[$doc])*
            $name<const VEX: bool> on Avx2, __m256i = _mm256_setzero_si256(),
            |a, b| -> (i32, __m256i) { (a, b) },
            |sum, (a, b)| $add::<VEX>(sum, _mm256_set1_epi32(a), b),
            |sum| sum
        }
    };
}

vnni_dot!(
    /// Four unsigned bytes times signed ones.
    Bytes, add_bytes, "vpdpbusd"
);
vnni_dot!(
    /// Two `i16`.
    Pairs, add_pairs, "vpdpwssd"
);

/// # Safety
/// The CPU has AVX2, FMA, and VNNI at 256 bits in some encoding.
pub(in crate::kernel) unsafe fn multiply<Vex: Dot<Simd = Avx2>, Evex: Dot<Simd = Avx2>>(
    block: Block<'_>,
) {
    let multiply = if has_vex() { avx2::multiply_by::<Vex> } else { avx2::multiply_by::<Evex> };
    // SAFETY: a CPU without the one encoding has the other.
    unsafe { multiply(block) };
}

/// # Safety
/// As for [`multiply`].
pub(in crate::kernel) unsafe fn strip<Vex: Dot<Simd = Avx2>, Evex: Dot<Simd = Avx2>>(
    strip: NarrowStrip<'_>,
) {
    let multiply = if has_vex() { avx2::strip_by::<Vex> } else { avx2::strip_by::<Evex> };
    // SAFETY: a CPU without the one encoding has the other.
    unsafe { multiply(strip) };
}

fn has_vex() -> bool {
    is_x86_feature_detected!("avxvnni")
}
