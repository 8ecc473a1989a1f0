//! The kernels' own source, run on a [`Trace`].
//!
//! `vectors` and `scalars` state what each instruction does. The drivers give packing, a tile and
//! the last step a few symbols, and demand the residue of their product.

mod others;
mod scalars;
mod symbols;
#[cfg(test)]
mod tests;
mod vectors;

pub(crate) use super::narrow::traced::{narrow_products, trace_joins, trace_splits};
pub(crate) use super::packed::traced::lanes;
pub(crate) use others::{
    byte_maps, emulated_fusing, epilogue, nearest_sum, reduced_sum, weighted_sum, word_products,
};
pub(super) use symbols::{SIGNS, Symbols, trace_product};

use super::{Arithmetic, Vectors};
use crate::matrix::Scratch;
use crate::trace::{Id, Interval, Polynomial, Trace};

/// Vectors of so many slots of 64 bits. A single slot stands for the portable kernel.
#[derive(Clone, Copy)]
pub(super) struct Traced<'t, const SLOTS: usize>(pub &'t Trace);

/// The shortest vectors that have all instructions. No step depends on their length.
pub(super) type Short<'t> = Traced<'t, 2>;
pub(super) type Single<'t> = Traced<'t, 1>;

/// Methods that do in each slot what the trace does.
macro_rules! slot_by_slot {
    ($(fn $name:ident($($operand:ident),+);)+) => {$(
        fn $name(self, $($operand: [Id; SLOTS]),+) -> [Id; SLOTS] {
            std::array::from_fn(|slot| self.0.float(self.0.$name($(self.0.demand_type($operand[slot], true)),+)))
        }
    )+};
}

impl<const SLOTS: usize> Arithmetic for Traced<'_, SLOTS> {
    type Value = [Id; SLOTS];

    fn constant(self, value: f64) -> [Id; SLOTS] {
        [self.0.float(self.0.constant(value)); SLOTS]
    }

    slot_by_slot! {
        fn add(a, b);
        fn sub(a, b);
        fn mul_add(a, b, c);
        fn rounded_mul(a, b);
        fn round(a);
        fn add_if_less(x, addend, low, high);
    }

    fn fused_sub_mul(self, x: [Id; SLOTS], a: [Id; SLOTS], b: [Id; SLOTS]) -> [Id; SLOTS] {
        let trace = self.0;
        std::array::from_fn(|slot| {
            let [x, a, b] = [x, a, b].map(|it| trace.demand_type(it[slot], true));
            let fused = trace.fused_sub_mul(x, a, b);
            if SLOTS == 1 {
                let [emulated] = super::scalars::emulated_sub_mul(Traced(trace), [x], [a], [b]);
                trace.demand_congruent(trace.value(emulated), trace.value(fused), 0);
            }
            trace.float(fused)
        })
    }
}

impl<const SLOTS: usize> Traced<'_, SLOTS> {
    /// What stands in memory for a slot.
    fn stored(self, slot: Id) -> f64 {
        f64::from_bits(self.0.stored(slot, u64::BITS) as u64)
    }

    /// An `f64` with this value.
    fn double(self, value: Polynomial) -> Id {
        self.0.float(self.0.exact(value, &[]))
    }

    /// The integer that an `f64` converts to, which must lie within `limits`.
    fn converted(self, double: Id, limits: Interval) -> Id {
        self.0.whole(self.0.saturated(self.0.value(self.0.demand_type(double, true)), limits))
    }

    fn loaded(self, entry: f64) -> Id {
        self.0.loaded(entry.to_bits().into(), u64::BITS)
    }
}

impl<const SLOTS: usize> Vectors for Traced<'_, SLOTS> {
    const SLOTS: usize = SLOTS;

    fn add_product_of_halves(
        self,
        sum: [Id; SLOTS],
        a: [Id; SLOTS],
        b: [Id; SLOTS],
    ) -> [Id; SLOTS] {
        let (trace, low) = (self.0, |x| self.0.read(x, u32::BITS, false));
        std::array::from_fn(|slot| {
            let product = trace.whole(low(a[slot]) * low(b[slot]));
            trace.wrapping_sum([sum[slot], product], u64::BITS, false)
        })
    }

    fn high_halves(self, a: [Id; SLOTS]) -> [Id; SLOTS] {
        a.map(|x| self.0.joined(self.0.field(x, u32::BITS, u32::BITS), u32::BITS, Id::ZERO))
    }

    fn repeat(self, entry: f64) -> [Id; SLOTS] {
        [self.loaded(entry); SLOTS]
    }

    fn scratch(self, len: usize) -> Scratch {
        let mut space = Scratch::new(len);
        space.fill(0.0);
        space
    }

    unsafe fn load(self, from: *const f64) -> [Id; SLOTS] {
        // SAFETY: the caller vouches for the entries.
        unsafe { self.gather(from, 1, SLOTS) }
    }

    unsafe fn store(self, to: *mut f64, value: [Id; SLOTS]) {
        // SAFETY: the caller vouches for the entries.
        unsafe { to.cast::<[f64; SLOTS]>().write_unaligned(value.map(|slot| self.stored(slot))) };
    }

    unsafe fn gather(self, from: *const f64, stride: isize, count: usize) -> [Id; SLOTS] {
        // SAFETY: the caller vouches for `count` entries.
        let entry = |slot: usize| unsafe { from.offset(slot as isize * stride).read_unaligned() };
        std::array::from_fn(|slot| if slot < count { self.loaded(entry(slot)) } else { Id::ZERO })
    }

    unsafe fn store_i32(self, to: *mut i32, value: [Id; SLOTS]) {
        let word =
            |slot| self.0.stored(self.converted(slot, Interval::of_type(32, true)), 32) as i32;
        // SAFETY: the caller vouches for the entries.
        unsafe { to.cast::<[i32; SLOTS]>().write_unaligned(value.map(word)) };
    }

    unsafe fn store_u64(self, to: *mut u64, value: [Id; SLOTS]) {
        let word = |slot| self.converted(slot, Interval::of_type(f64::MANTISSA_DIGITS - 1, false));
        // SAFETY: the caller vouches for the entries.
        unsafe { self.store(to.cast(), value.map(word)) };
    }

    fn prefetch<T>(self, _: *const T) {}
}
