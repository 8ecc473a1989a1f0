//! What each operation on single integers does.

use num_bigint::BigInt;

use super::Single;
use crate::field::Divisor;
use crate::kernel::scalars::{Int, Integer, Scalars};
use crate::trace::{Id, Interval, Polynomial, Trace};

type Symbol<'t, T> = Int<Single<'t>, T>;

impl<'t, T: Integer> Symbol<'t, T> {
    fn trace(self) -> &'t Trace {
        self.0.0
    }

    fn value(self) -> Polynomial {
        self.trace().read(self.1, T::BITS, T::IS_SIGNED)
    }

    fn then<U: Integer>(self, result: Id) -> Symbol<'t, U> {
        Int(self.0, result)
    }

    fn then_value<U: Integer>(self, result: Polynomial) -> Symbol<'t, U> {
        self.then(self.trace().whole(result))
    }
}

impl<'t> Scalars for Single<'t> {
    type Bits<T: Integer> = Id;

    fn number<T: Integer>(self, constant: T) -> Symbol<'t, T> {
        Int(self, self.0.known(constant.widened() as i128))
    }

    fn get<T: Integer>(self, stored: T) -> Symbol<'t, T> {
        let bytes = stored.widened() & u128::MAX >> (u128::BITS - T::BITS);
        Int(self, self.0.loaded(bytes, T::BITS))
    }

    fn put<T: Integer>(x: Symbol<'t, T>) -> T {
        T::narrowed(x.trace().stored(x.1, T::BITS))
    }

    fn cast<T: Integer, U: Integer>(x: Symbol<'t, T>) -> Symbol<'t, U> {
        if U::BITS <= T::BITS { x.then(x.1) } else { x.then_value(x.value()) }
    }

    fn plus<T: Integer>(a: Symbol<'t, T>, b: Symbol<'t, T>) -> Symbol<'t, T> {
        a.then(a.trace().wrapping_sum([a.1, b.1], T::BITS, false))
    }

    fn minus<T: Integer>(a: Symbol<'t, T>, b: Symbol<'t, T>) -> Symbol<'t, T> {
        a.then(a.trace().wrapping_sum([a.1, b.1], T::BITS, true))
    }

    fn times<T: Integer>(a: Symbol<'t, T>, b: Symbol<'t, T>) -> Symbol<'t, T> {
        a.then(a.trace().wrapping_product([a.1, b.1], T::BITS))
    }

    fn left<T: Integer>(x: Symbol<'t, T>, shift: u32) -> Symbol<'t, T> {
        x.then_value(x.trace().lifted(x.1, T::BITS).map(|factor| factor << shift))
    }

    fn right<T: Integer>(x: Symbol<'t, T>, shift: u32) -> Symbol<'t, T> {
        x.then(x.trace().shifted_right(x.value(), shift))
    }

    fn right_rounded<T: Integer>(x: Symbol<'t, T>, shift: u32) -> Symbol<'t, T> {
        let half = Polynomial::constant(BigInt::from(1) << (shift - 1));
        x.then(x.trace().shifted_right(x.value() + half, shift))
    }

    fn least<T: Integer>(a: Symbol<'t, T>, b: Symbol<'t, T>) -> Symbol<'t, T> {
        a.then_value(a.trace().least(a.value(), b.value()))
    }

    fn plus_if_above<T: Integer>(x: Symbol<'t, T>, limit: T, addend: T) -> Symbol<'t, T> {
        x.then(x.trace().plus_if_above([x.1, x.0.number(limit).1, x.0.number(addend).1], T::BITS))
    }

    fn difference<T: Integer>(a: Symbol<'t, T>, b: Symbol<'t, T>, m: T) -> Symbol<'t, T> {
        a.then(a.trace().difference([a.1, b.1, a.0.number(m).1], T::BITS))
    }

    fn lower_quarters(x: Symbol<'t, u64>) -> Symbol<'t, u64> {
        let (trace, whole) = (x.trace(), x.trace().in_bytes(x.1));
        let lowered = |quarter: u32| {
            let bits =
                trace.read(trace.field(whole, quarter * u16::BITS, u16::BITS), u16::BITS, false);
            trace.whole(bits + Polynomial::constant(i16::MIN))
        };
        x.then((0..4).rev().fold(Id::ZERO, |high, it| trace.joined(lowered(it), u16::BITS, high)))
    }

    fn high_product(x: Symbol<'t, u16>, factor: u16) -> Symbol<'t, u16> {
        x.then(x.trace().high_product(x.value(), factor.into(), u16::BITS))
    }

    fn single_bits(x: Symbol<'t, i32>, factor: f32, offset: f32) -> Symbol<'t, i32> {
        x.then(x.trace().single_bits(x.value(), [factor, offset], false))
    }

    fn remainder(x: Symbol<'t, u128>, divisor: Divisor) -> Symbol<'t, u64> {
        x.trace().demand(&x.value(), Interval::new(0, (u128::from(divisor.n) << u64::BITS) - 1));
        Self::residue(x, x.0.number(0), divisor)
    }

    fn residue(low: Symbol<'t, u128>, high: Symbol<'t, u64>, divisor: Divisor) -> Symbol<'t, u64> {
        let whole = low.value() + high.value().map(|factor| factor << u128::BITS);
        let [_, remainder] = low.trace().floor(whole, divisor.n);
        low.then_value(remainder)
    }

    fn to_double<T: Integer>(x: Symbol<'t, T>) -> [Id; 1] {
        [x.0.double(x.value())]
    }

    fn truncate(self, [x]: [Id; 1]) -> Symbol<'t, i64> {
        Int(self, self.0.truncated(x))
    }
}
