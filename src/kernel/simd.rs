//! Vectors of `f64` and their way to and from memory.

use super::Arithmetic;
use crate::matrix::Scratch;

/// The most slots in any vector.
pub(super) const MAX_SLOTS: usize = 8;

/// An [`Arithmetic`] whose value is `SLOTS` numbers of type `f64`, laid out as an array.
///
/// Every unsafe method requires that the entries it names can be read, or written.
pub(super) trait Vectors: Arithmetic {
    const SLOTS: usize;

    /// With each slot read as a `u64`: `sum` plus the product of the low halves of `a` and `b`.
    fn add_product_of_halves(self, sum: Self::Value, a: Self::Value, b: Self::Value)
    -> Self::Value;

    /// With each slot read as a `u64`: its high half.
    fn high_halves(self, a: Self::Value) -> Self::Value;

    /// An entry that was read from memory, in every slot. A trace must tell that from a constant.
    #[inline(always)]
    fn repeat(self, entry: f64) -> Self::Value {
        self.constant(entry)
    }

    /// Work space that may be read before it is written. A trace needs it cleared.
    #[inline(always)]
    fn scratch(self, len: usize) -> Scratch {
        Scratch::new(len)
    }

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

/// What a [`Job`](super::Job) runs on: vectors, with the operations on bits that are never traced.
pub(super) trait Simd: Vectors {
    /// With each slot read as a `u64`: the bits that differ.
    fn xor(self, a: Self::Value, b: Self::Value) -> Self::Value;

    /// The low four bits of each byte, and the high four.
    fn nibbles(self, bytes: Self::Value) -> [Self::Value; 2];

    /// The entry of `table` for each byte, which is below 16.
    fn look_up(self, table: &[u8; 16], nibbles: Self::Value) -> Self::Value;
}
