//! VNNI's dot products on vectors of 256 bits.
//!
//! CPUs without AVX-512 have them in the VEX encoding, and the earlier ones with it only in EVEX.
//! They are assembly because LLVM would rewrite `vpdpwssd` as a product and a sum.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{Avx2, avx2};
use crate::kernel::dot::Dot;
use crate::kernel::integer_simd::IntegerSimd;
use crate::kernel::narrow::Strip;
use crate::kernel::packed::Block;

macro_rules! vnni_dot {
    ($(#[$doc:meta])* $name:ident, $add:ident, $multiply:ident, $strip:ident, $instruction:literal) => {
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

        $(#[$doc])*
        pub(in crate::kernel) struct $name<const VEX: bool>;

        impl<const VEX: bool> Dot for $name<VEX> {
            type Simd = Avx2;
            type Sum = __m256i;

            #[inline(always)]
            fn zero(simd: Avx2) -> __m256i {
                simd.splat_i64(0)
            }

            #[inline(always)]
            unsafe fn add(simd: Avx2, sum: __m256i, a: i32, b: __m256i) -> __m256i {
                // SAFETY: the caller vouches for the instruction.
                unsafe { $add::<VEX>(sum, simd.repeat_i32(a), b) }
            }

            #[inline(always)]
            fn settle(_: Avx2, sum: __m256i) -> __m256i {
                sum
            }
        }

        /// # Safety
        /// The CPU has AVX2, FMA, and VNNI at 256 bits in some encoding.
        pub(in crate::kernel) unsafe fn $multiply(block: Block<'_>) {
            let [vex, evex] = [avx2::multiply_by::<$name<true>>, avx2::multiply_by::<$name<false>>];
            // SAFETY: a CPU without the one encoding has the other.
            unsafe { if has_vex() { vex(block) } else { evex(block) } }
        }

        /// # Safety
        /// The same.
        pub(in crate::kernel) unsafe fn $strip(strip: Strip<'_>) {
            let [vex, evex] = [avx2::strip_by::<$name<true>>, avx2::strip_by::<$name<false>>];
            // SAFETY: a CPU without the one encoding has the other.
            unsafe { if has_vex() { vex(strip) } else { evex(strip) } }
        }
    };
}

vnni_dot!(
    /// [`VnniBytes`](crate::kernel::dot::VnniBytes) at half the width.
    Bytes, add_bytes, multiply_bytes, strip_of_bytes, "vpdpbusd"
);
vnni_dot!(
    /// [`VnniPairs`](crate::kernel::dot::VnniPairs) at half the width.
    Pairs, add_pairs, multiply_pairs, strip_of_pairs, "vpdpwssd"
);

pub(in crate::kernel) fn has_vex() -> bool {
    is_x86_feature_detected!("avxvnni")
}
