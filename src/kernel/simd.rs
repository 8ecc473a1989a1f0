//! Vectors of `f64` and their way to and from memory.

use super::Arithmetic;

/// The most slots in any vector.
pub(super) const MAX_SLOTS: usize = 8;

/// An [`Arithmetic`] whose value is `SLOTS` numbers of type `f64`, laid out as an array.
///
/// Every unsafe method requires that the entries it names can be read, or written.
pub(super) trait Simd: Arithmetic {
    const SLOTS: usize;

    /// With each slot read as a `u64`: `sum` plus the product of the low halves of `a` and `b`.
    fn add_product_of_halves(self, sum: Self::Value, a: Self::Value, b: Self::Value)
    -> Self::Value;

    /// With each slot read as a `u64`: the bits that differ.
    fn xor(self, a: Self::Value, b: Self::Value) -> Self::Value;

    /// With each slot read as a `u64`: its high half.
    fn high_halves(self, a: Self::Value) -> Self::Value;

    /// The low four bits of each byte, and the high four.
    fn nibbles(self, bytes: Self::Value) -> [Self::Value; 2];

    /// The entry of `table` for each byte, which is below 16.
    fn look_up(self, table: &[u8; 16], nibbles: Self::Value) -> Self::Value;

    /// `SLOTS` adjacent entries.
    unsafe fn load(self, from: *const f64) -> Self::Value;

    /// `SLOTS` adjacent entries.
    unsafe fn store(self, to: *mut f64, value: Self::Value);

    /// `count` entries, `stride` apart, and zeros in the other slots.
    unsafe fn gather(self, from: *const f64, stride: isize, count: usize) -> Self::Value;

    /// `SLOTS` adjacent `i32`, from integers in their range.
    unsafe fn store_i32(self, to: *mut i32, value: Self::Value);

    /// `SLOTS` adjacent `u64`, from integers in `[0, 2^52)`.
    unsafe fn store_u64(self, to: *mut u64, value: Self::Value);

    /// Asks for a line to be brought to the second-level cache. Any address is allowed.
    fn prefetch<T>(self, address: *const T);

    #[inline(always)]
    fn slots(self, value: Self::Value) -> [f64; MAX_SLOTS] {
        let mut slots = [0.0; MAX_SLOTS];
        // SAFETY: no vector has more than `MAX_SLOTS` entries.
        unsafe { self.store(slots.as_mut_ptr(), value) };
        slots
    }

    /// The first `count` slots, to adjacent entries.
    #[inline(always)]
    unsafe fn store_first(self, to: *mut f64, count: usize, value: Self::Value) {
        // SAFETY: the caller vouches for the `count` entries.
        unsafe { self.scatter(to, 1, count, value) };
    }

    /// The first `count` slots, to entries `stride` apart.
    #[inline(always)]
    unsafe fn scatter(self, to: *mut f64, stride: isize, count: usize, value: Self::Value) {
        let slots = self.slots(value);
        // SAFETY: each slot that is passed is below `count`.
        let store = |slot: usize| unsafe { *to.offset(slot as isize * stride) = slots[slot] };
        if count >= Self::SLOTS {
            (0..Self::SLOTS).for_each(store);
        } else {
            (0..Self::SLOTS).filter(|&slot| slot < count).for_each(store);
        }
    }

    /// Up to `SLOTS` of `count` entries, `stride` apart, by the fastest way.
    #[inline(always)]
    unsafe fn load_any(self, from: *const f64, stride: isize, count: usize) -> Self::Value {
        // SAFETY: either call reads at most the `count` entries.
        unsafe {
            if stride == 1 && count >= Self::SLOTS {
                self.load(from)
            } else {
                self.gather(from, stride, count)
            }
        }
    }

    /// Up to `SLOTS` of `count` entries, `stride` apart, by the fastest way.
    #[inline(always)]
    unsafe fn store_any(self, to: *mut f64, stride: isize, count: usize, value: Self::Value) {
        // SAFETY: either call writes at most the `count` entries.
        unsafe {
            if stride == 1 && count >= Self::SLOTS {
                self.store(to, value);
            } else if stride == 1 {
                self.store_first(to, count, value);
            } else {
                self.scatter(to, stride, count, value);
            }
        }
    }
}

/// The vectors of `f64`, seen as vectors of integer words.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) trait IntegerSimd: Simd {
    type Words: Copy;

    fn bits(self, value: Self::Value) -> Self::Words;

    fn splat_i64(self, word: i64) -> Self::Words;

    /// Wrapping addition of 64-bit words.
    fn add_i64(self, a: Self::Words, b: Self::Words) -> Self::Words;

    /// The first and the second half of the 32-bit words, as numbers.
    fn widen_i32(self, words: Self::Words) -> [Self::Value; 2];

    /// Each signed 64-bit word as (low, high), where word = low + 2^32 high and 0 <= low < 2^32.
    fn split_i64(self, words: Self::Words) -> (Self::Value, Self::Value);

    /// a b + c with one rounding, whatever the operands.
    fn fma(self, a: Self::Value, b: Self::Value, c: Self::Value) -> Self::Value;
}
