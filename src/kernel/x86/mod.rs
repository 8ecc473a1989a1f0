//! The vector instruction sets of x86-64.

pub(super) mod avx2;
pub(super) mod avx512;
pub(super) mod gfni;
pub(super) mod vnni;
pub(super) mod vnni256;

pub(super) use avx2::Avx2;
pub(super) use avx512::Avx512;

use std::arch::x86_64::{_MM_FROUND_NO_EXC, _MM_FROUND_TO_NEAREST_INT, _MM_HINT_T1, _mm_prefetch};

const TO_NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

#[inline(always)]
fn prefetch<T>(address: *const T) {
    // SAFETY: every x86-64 CPU has the instruction, and it faults on no address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
}

/// Entry `slot` of `count` entries that lie `stride` apart, or 0 past them.
///
/// # Safety
/// The `count` entries can be read.
#[inline(always)]
unsafe fn entry_or_zero(from: *const f64, stride: isize, count: usize, slot: usize) -> f64 {
    // SAFETY: the entry is one of the `count`.
    if slot < count { unsafe { *from.offset(slot as isize * stride) } } else { 0.0 }
}
