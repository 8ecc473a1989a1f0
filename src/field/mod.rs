//! The field Z/pZ and its scalar operations.

mod divisor;
mod extension;
mod identity;
#[cfg(test)]
mod tests;

pub(crate) use divisor::Divisor;
pub(crate) use extension::{Extension, digits_of};
pub(crate) use identity::known_by_modulus;

use crate::bounds::{self, F64_BITS};
use crate::error::{Result, fail};
use crate::kernel::cpu::{Kernel, in_standard_mode};
use crate::machine::Machine;
use crate::tuning::Tuning;

/// The integers modulo a prime p below 2^52.
///
/// Scalar operations take any `u64` as the residue that it stands for and return one in `[0, p)`.
/// Two fields are equal when their primes are.
///
/// ```
/// let field = modblas::Field::new(7)?;
/// assert_eq!(field.mul(3, 5), 1);
/// assert_eq!(field.inverse(3), Some(5));
/// assert_eq!(field.reduce(-1), 6);
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Field {
    divisor: Divisor,
    /// 1/p, rounded to nearest.
    reciprocal: f64,
    delays: Delays,
    machine: Machine,
}

/// [`bounds::n_max`] and [`bounds::k_max`] in `f64`, or less where they do not fit. A field keeps
/// them because working them out takes as long as a 4 x 4 product.
#[derive(Clone, Copy)]
pub(crate) struct Delays {
    pub n_max: u32,
    pub k_max: u32,
}

impl Field {
    /// Every modulus is below this, so that the sum of two residues is exact in `f64`.
    /// [`WordField`](crate::WordField) takes larger ones.
    pub const MODULUS_LIMIT: u64 = 1 << (F64_BITS - 1);

    /// The field with `p` elements.
    ///
    /// Fails if `p` is not prime or is too large, or if [`Kernel::selected`] fails.
    pub fn new(p: u64) -> Result<Self> {
        if !primal::is_prime(p) {
            fail!(NotPrime, "the modulus {p} is not prime");
        }
        if p >= Self::MODULUS_LIMIT {
            let bits = Self::MODULUS_LIMIT.ilog2();
            fail!(ModulusTooLarge, "the modulus {p} is too large: it must be below 2^{bits}");
        }
        Ok(Self::of_prime(p, Machine::selected()?))
    }

    /// The field of a prime below the limit. For any other modulus, it has all but PLUQ.
    pub(crate) fn of_prime(p: u64, machine: Machine) -> Self {
        let k_max = bounds::k_max(p, F64_BITS).try_into().unwrap_or(u32::MAX);
        let delays = Delays { n_max: bounds::n_max(p, F64_BITS) as u32, k_max };
        let reciprocal = in_standard_mode(|| 1.0 / p as f64);
        Self { divisor: Divisor::new(p), reciprocal, delays, machine }
    }

    /// The same field, with its matrices computed by `kernel`.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        self.on(self.machine.with_kernel(kernel))
    }

    /// The prime p.
    #[inline]
    pub fn modulus(self) -> u64 {
        self.divisor.n
    }

    /// The kernel that computes this field's matrices.
    #[inline]
    pub fn kernel(self) -> Kernel {
        self.machine.kernel()
    }

    /// The residue of an integer of either sign.
    #[inline]
    pub fn reduce(self, value: impl Into<i128>) -> u64 {
        self.divisor.reduce(value.into())
    }

    /// a + b.
    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.divisor.add(self.divisor.residue(a), self.divisor.residue(b))
    }

    /// a - b.
    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.divisor.sub(self.divisor.residue(a), self.divisor.residue(b))
    }

    /// -a.
    #[inline]
    pub fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// a b.
    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.divisor.mul(self.divisor.residue(a), self.divisor.residue(b))
    }

    /// `base` to the power `exponent`, with 0^0 = 1.
    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        power(1, base, exponent, |a, b| self.mul(a, b))
    }

    /// 1 / a, or `None` if a is zero modulo p.
    pub fn inverse(self, a: u64) -> Option<u64> {
        self.divisor.inverse(self.divisor.residue(a))
    }

    #[inline]
    pub(crate) fn divisor(self) -> Divisor {
        self.divisor
    }

    #[inline]
    pub(crate) fn reciprocal(self) -> f64 {
        self.reciprocal
    }

    #[inline]
    pub(crate) fn k_max(self) -> usize {
        self.delays.k_max as usize
    }

    #[inline]
    pub(crate) fn n_max(self) -> usize {
        self.delays.n_max as usize
    }

    pub(crate) fn with_delays(self, delays: Delays) -> Self {
        Self { delays, ..self }
    }

    #[inline]
    pub(crate) fn machine(self) -> Machine {
        self.machine
    }

    pub(crate) fn on(self, machine: Machine) -> Self {
        Self { machine, ..self }
    }

    #[inline]
    pub(crate) fn tuning(self) -> &'static Tuning {
        self.machine.tuning()
    }
}

/// `base` to the power `exponent`, by squaring.
pub(crate) fn power<T: Copy>(
    one: T,
    base: T,
    exponent: impl Into<u128>,
    mul: impl Fn(T, T) -> T,
) -> T {
    let exponent = exponent.into();
    (0..u128::BITS - exponent.leading_zeros()).rev().fold(one, |power, bit| {
        let square = mul(power, power);
        if exponent >> bit & 1 == 1 { mul(square, base) } else { square }
    })
}

known_by_modulus!(Field, |field| field.modulus());

/// Beside this number, an integer below it is the low bits of their sum.
pub(crate) const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// An integer below 2^52 as `f64`. Unlike a cast, this vectorises on every x86-64.
#[inline(always)]
pub(crate) fn exact_f64(integer: u64) -> f64 {
    // Rounding downwards would make 0 negative.
    (f64::from_bits(integer | TWO_TO_52.to_bits()) - TWO_TO_52).abs()
}

/// The inverse of [`exact_f64`].
#[inline(always)]
pub(crate) fn exact_u64(integer: f64) -> u64 {
    (integer + TWO_TO_52).to_bits() ^ TWO_TO_52.to_bits()
}
