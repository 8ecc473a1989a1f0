//! The kernel for every CPU: plain `f64`, one entry at a time.

use super::scalars::emulated_sub_mul;
use super::{Arithmetic, Job, Simd, Vectors};

#[derive(Clone, Copy)]
pub(super) struct Scalar;

impl Scalar {
    #[inline(never)]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        job.run(self)
    }
}

impl Arithmetic for Scalar {
    type Value = f64;

    #[inline(always)]
    fn constant(self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn sub(self, a: f64, b: f64) -> f64 {
        a - b
    }

    #[inline(always)]
    fn mul_add(self, a: f64, b: f64, c: f64) -> f64 {
        a * b + c
    }

    #[inline(always)]
    fn fused_sub_mul(self, x: f64, a: f64, b: f64) -> f64 {
        if cfg!(any(target_arch = "aarch64", target_feature = "fma")) {
            return (-a).mul_add(b, x);
        }
        emulated_sub_mul(self, x, a, b)
    }

    #[inline(always)]
    fn rounded_mul(self, a: f64, b: f64) -> f64 {
        a * b
    }

    #[inline(always)]
    fn round(self, a: f64) -> f64 {
        a.round_ties_even()
    }

    #[inline(always)]
    fn add_if_less(self, x: f64, addend: f64, low: f64, high: f64) -> f64 {
        x + std::hint::select_unpredictable(low < high, addend, 0.0)
    }
}

impl Simd for Scalar {
    #[inline(always)]
    fn xor(self, a: f64, b: f64) -> f64 {
        f64::from_bits(a.to_bits() ^ b.to_bits())
    }

    #[inline(always)]
    fn nibbles(self, bytes: f64) -> [f64; 2] {
        [0, 4].map(|shift| f64::from_bits(bytes.to_bits() >> shift & 0x0f0f_0f0f_0f0f_0f0f))
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 16], nibbles: f64) -> f64 {
        f64::from_ne_bytes(nibbles.to_ne_bytes().map(|nibble| table[usize::from(nibble % 16)]))
    }
}

impl Vectors for Scalar {
    const SLOTS: usize = 1;

    #[inline(always)]
    fn add_product_of_halves(self, sum: f64, a: f64, b: f64) -> f64 {
        let low = |x: f64| u64::from(x.to_bits() as u32);
        f64::from_bits(sum.to_bits().wrapping_add(low(a) * low(b)))
    }

    #[inline(always)]
    fn high_halves(self, a: f64) -> f64 {
        f64::from_bits(a.to_bits() >> u32::BITS)
    }

    #[inline(always)]
    unsafe fn load(self, from: *const f64) -> f64 {
        // SAFETY: the caller vouches for the entry.
        unsafe { *from }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64, value: f64) {
        // SAFETY: the caller vouches for the entry.
        unsafe { *to = value };
    }

    #[inline(always)]
    unsafe fn gather(self, from: *const f64, _: isize, count: usize) -> f64 {
        // SAFETY: the caller vouches for `count` entries.
        if count > 0 { unsafe { *from } } else { 0.0 }
    }

    #[inline(always)]
    unsafe fn store_i32(self, to: *mut i32, value: f64) {
        // SAFETY: the caller vouches for the entry.
        unsafe { *to = value as i32 };
    }

    #[inline(always)]
    unsafe fn store_u64(self, to: *mut u64, value: f64) {
        // SAFETY: the caller vouches for the entry.
        unsafe { *to = value as i64 as u64 };
    }

    #[inline(always)]
    fn prefetch<T>(self, _: *const T) {}
}
