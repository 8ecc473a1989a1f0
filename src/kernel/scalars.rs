//! Single integers, for the loops that the compiler turns into vectors. All arithmetic wraps.
//!
//! Between [`Int::put`] and [`Scalars::get`] a value is memory, whose bytes may be moved or cleared
//! but not computed with.

use std::hint::select_unpredictable;
use std::ops::{Add, Mul, Shl, Shr, Sub};

use super::Arithmetic;
use super::portable::Scalar;
use crate::field::Divisor;

pub(crate) trait Integer: Copy + Ord {
    const BITS: u32;
    const IS_SIGNED: bool;

    /// As by `as`, like the next.
    fn widened(self) -> u128;

    fn narrowed(bits: u128) -> Self;

    fn plus(self, other: Self) -> Self;

    fn minus(self, other: Self) -> Self;

    fn times(self, other: Self) -> Self;

    fn left(self, shift: u32) -> Self;

    fn right(self, shift: u32) -> Self;
}

/// Methods of one expression.
macro_rules! inlined {
    ($(fn $name:ident$(<$($generic:ident),+>)?($($arguments:tt)*) -> $output:ty $body:block)+) => {$(
        #[inline(always)]
        fn $name$(<$($generic: Integer),+>)?($($arguments)*) -> $output $body
    )+};
}

macro_rules! integers {
    ($($kind:ty),+) => {$(
        impl Integer for $kind {
            const BITS: u32 = <$kind>::BITS;
            const IS_SIGNED: bool = <$kind>::MIN != 0;

            inlined! {
                fn widened(self) -> u128 { self as u128 }
                fn narrowed(bits: u128) -> Self { bits as Self }
                fn plus(self, other: Self) -> Self { self.wrapping_add(other) }
                fn minus(self, other: Self) -> Self { self.wrapping_sub(other) }
                fn times(self, other: Self) -> Self { self.wrapping_mul(other) }
                fn left(self, shift: u32) -> Self { self.wrapping_shl(shift) }
                fn right(self, shift: u32) -> Self { self.wrapping_shr(shift) }
            }
        }
    )+};
}
integers!(u8, u16, i16, u32, i32, u64, i64, u128);

/// An integer of type `T`, as `A` computes it. An operator also takes a constant on its right.
#[derive(Clone, Copy)]
pub(super) struct Int<A: Scalars, T: Integer>(pub A, pub A::Bits<T>);

/// An [`Arithmetic`] on single numbers that has integers too.
pub(super) trait Scalars: Arithmetic {
    type Bits<T: Integer>: Copy;

    fn number<T: Integer>(self, constant: T) -> Int<Self, T>;

    /// What memory holds.
    fn get<T: Integer>(self, stored: T) -> Int<Self, T>;

    fn put<T: Integer>(x: Int<Self, T>) -> T;

    fn cast<T: Integer, U: Integer>(x: Int<Self, T>) -> Int<Self, U>;

    fn plus<T: Integer>(a: Int<Self, T>, b: Int<Self, T>) -> Int<Self, T>;

    fn minus<T: Integer>(a: Int<Self, T>, b: Int<Self, T>) -> Int<Self, T>;

    fn times<T: Integer>(a: Int<Self, T>, b: Int<Self, T>) -> Int<Self, T>;

    fn left<T: Integer>(x: Int<Self, T>, shift: u32) -> Int<Self, T>;

    fn right<T: Integer>(x: Int<Self, T>, shift: u32) -> Int<Self, T>;

    /// The integer nearest to x / 2^`shift`, with ties upward. The shift is at least 2.
    fn right_rounded<T: Integer>(x: Int<Self, T>, shift: u32) -> Int<Self, T>;

    fn least<T: Integer>(a: Int<Self, T>, b: Int<Self, T>) -> Int<Self, T>;

    /// x + `addend` where the unsigned x is above `limit`, and x elsewhere.
    fn plus_if_above<T: Integer>(x: Int<Self, T>, limit: T, addend: T) -> Int<Self, T>;

    /// The unsigned a - b, plus m if that borrows.
    fn difference<T: Integer>(a: Int<Self, T>, b: Int<Self, T>, m: T) -> Int<Self, T>;

    /// Each 16 bits, less 2^15.
    fn lower_quarters(x: Int<Self, u64>) -> Int<Self, u64>;

    /// The high half of a product with a constant.
    fn high_product(x: Int<Self, u16>, factor: u16) -> Int<Self, u16>;

    /// The bits of x `factor` + `offset` in `f32`, where each step rounds.
    fn single_bits(x: Int<Self, i32>, factor: f32, offset: f32) -> Int<Self, i32>;

    /// The residue of a number below 2^64 times the divisor.
    fn remainder(x: Int<Self, u128>, divisor: Divisor) -> Int<Self, u64>;

    /// The residue of `low` + 2^128 `high`.
    fn residue(low: Int<Self, u128>, high: Int<Self, u64>, divisor: Divisor) -> Int<Self, u64>;

    /// For an integer that a double holds.
    fn to_double<T: Integer>(x: Int<Self, T>) -> Self::Value;

    /// For a number in the range of `i64`: that without its fraction.
    fn truncate(self, x: Self::Value) -> Int<Self, i64>;
}

impl<A: Scalars, T: Integer> Int<A, T> {
    /// What memory is to hold.
    #[inline(always)]
    pub fn put(self) -> T {
        A::put(self)
    }

    /// As by `as`.
    #[inline(always)]
    pub fn cast<U: Integer>(self) -> Int<A, U> {
        A::cast(self)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident = $operation:ident),+; $($shift:ident $shifted:ident = $way:ident),+) => {
        $(impl<A: Scalars, T: Integer> $name for Int<A, T> {
            type Output = Self;

            inlined! { fn $method(self, other: Self) -> Self { A::$operation(self, other) } }
        }

        impl<A: Scalars, T: Integer> $name<T> for Int<A, T> {
            type Output = Self;

            inlined! { fn $method(self, other: T) -> Self { A::$operation(self, self.0.number(other)) } }
        })+

        $(impl<A: Scalars, T: Integer> $shift<u32> for Int<A, T> {
            type Output = Self;

            inlined! { fn $shifted(self, shift: u32) -> Self { A::$way(self, shift) } }
        })+
    };
}
operators!(Add add = plus, Sub sub = minus, Mul mul = times; Shl shl = left, Shr shr = right);

type Plain<T> = Int<Scalar, T>;

impl Scalars for Scalar {
    type Bits<T: Integer> = T;

    inlined! {
        fn number<T>(self, constant: T) -> Plain<T> { Int(Self, constant) }
        fn get<T>(self, stored: T) -> Plain<T> { Int(Self, stored) }
        fn put<T>(x: Plain<T>) -> T { x.1 }
        fn cast<T, U>(x: Plain<T>) -> Plain<U> { Int(Self, U::narrowed(x.1.widened())) }
        fn plus<T>(a: Plain<T>, b: Plain<T>) -> Plain<T> { Int(Self, a.1.plus(b.1)) }
        fn minus<T>(a: Plain<T>, b: Plain<T>) -> Plain<T> { Int(Self, a.1.minus(b.1)) }
        fn times<T>(a: Plain<T>, b: Plain<T>) -> Plain<T> { Int(Self, a.1.times(b.1)) }
        fn left<T>(x: Plain<T>, shift: u32) -> Plain<T> { Int(Self, x.1.left(shift)) }
        fn right<T>(x: Plain<T>, shift: u32) -> Plain<T> { Int(Self, x.1.right(shift)) }
        fn right_rounded<T>(x: Plain<T>, shift: u32) -> Plain<T> { ((x >> (shift - 1)) + T::narrowed(1)) >> 1 }
        fn least<T>(a: Plain<T>, b: Plain<T>) -> Plain<T> { Int(Self, a.1.min(b.1)) }
        fn plus_if_above<T>(x: Plain<T>, limit: T, addend: T) -> Plain<T> {
            x + select_unpredictable(x.1 > limit, addend, T::narrowed(0))
        }
        fn difference<T>(a: Plain<T>, b: Plain<T>, m: T) -> Plain<T> {
            a - b + select_unpredictable(a.1 < b.1, m, T::narrowed(0))
        }
        fn lower_quarters(x: Plain<u64>) -> Plain<u64> { Int(Self, x.1 ^ 0x8000_8000_8000_8000) }
        fn high_product(x: Plain<u16>, factor: u16) -> Plain<u16> {
            ((x.cast::<u32>() * u32::from(factor)) >> u16::BITS).cast()
        }
        fn single_bits(x: Plain<i32>, factor: f32, offset: f32) -> Plain<i32> {
            Int(Self, (x.1 as f32 * factor + offset).to_bits() as i32)
        }
        fn remainder(x: Plain<u128>, divisor: Divisor) -> Plain<u64> { Int(Self, divisor.remainder(x.1)) }
        fn residue(low: Plain<u128>, high: Plain<u64>, divisor: Divisor) -> Plain<u64> {
            Int(Self, divisor.of_sum(low.1, high.1))
        }
        fn to_double<T>(x: Plain<T>) -> f64 { x.cast::<i64>().1 as f64 }
        fn truncate(self, x: f64) -> Plain<i64> { Int(Self, x as i64) }
    }
}

/// [`Arithmetic::fused_sub_mul`] for CPUs that would fuse in software, which is slow.
///
/// The result is a small integer, so it is enough to know it modulo 2^64. x may have 104 bits, and
/// goes over in two exact parts.
#[inline(always)]
pub(super) fn emulated_sub_mul<A: Scalars>(
    scalars: A,
    x: A::Value,
    a: A::Value,
    b: A::Value,
) -> A::Value {
    const CUT: i64 = 1 << 52;
    let high = scalars.truncate(scalars.rounded_mul(x, scalars.constant(1.0 / CUT as f64)));
    let low = scalars.mul_add(A::to_double(high), scalars.constant(-CUT as f64), x);
    A::to_double(high * CUT + scalars.truncate(low) - scalars.truncate(a) * scalars.truncate(b))
}
