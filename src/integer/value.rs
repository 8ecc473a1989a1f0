//! One rational number, which takes no allocation when it is a machine integer.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::dense::bits_of;
use super::euclid::gcd;
use crate::error::{Result, fail};
use crate::ring::{Ring, check_element};

/// A rational number in lowest terms. Each has one form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Small(i64),
    Large(Box<BigRational>),
}

impl Value {
    pub const ZERO: Self = Self::Small(0);
    pub const ONE: Self = Self::Small(1);

    #[inline]
    pub fn of(value: impl IntoRational) -> Self {
        value.convert().0
    }

    /// The residue of the entry at `place`. Fails if its denominator has no inverse.
    #[inline]
    pub fn residue<R: Ring>(&self, ring: R, place: (usize, usize)) -> Result<R::Element> {
        if ring.extension().is_some() {
            check_element(ring, self.natural_size(), place)?;
        }
        let value = match self {
            Self::Small(value) => return Ok(ring.reduce(*value)),
            Self::Large(value) => value,
        };
        let Some(inverse) = ring.inverse(ring.reduce_big(value.denom())) else {
            fail!(
                InvalidValue,
                "the denominator at index {place:?} {}",
                ring.why_no_inverse(ring.reduce_big(value.denom()))
            );
        };
        Ok(ring.mul(ring.reduce_big(value.numer()), inverse))
    }

    /// The magnitude of an integer, or `u128::MAX` for a longer one or a fraction.
    pub fn natural_size(&self) -> u128 {
        match self {
            Self::Small(value) => value.unsigned_abs().into(),
            Self::Large(value) if value.is_integer() => {
                value.numer().magnitude().try_into().unwrap_or(u128::MAX)
            }
            Self::Large(_) => u128::MAX,
        }
    }

    pub fn of_integer(integer: BigInt) -> Self {
        Self::reduced(integer, BigInt::one())
    }

    pub fn is_integer(&self) -> bool {
        !matches!(self, Self::Large(value) if !value.is_integer())
    }

    pub fn numerator(&self) -> Cow<'_, BigInt> {
        match self {
            Self::Small(value) => Cow::Owned((*value).into()),
            Self::Large(value) => Cow::Borrowed(value.numer()),
        }
    }

    /// Those of the numerator's magnitude.
    pub fn bits(&self) -> u64 {
        match self {
            Self::Small(value) => bits_of(value.unsigned_abs()),
            Self::Large(value) => value.numer().bits(),
        }
    }

    /// From a fraction in lowest terms with a positive denominator.
    pub fn reduced(numerator: BigInt, denominator: BigInt) -> Self {
        match numerator.to_i64() {
            Some(small) if denominator.is_one() => Self::Small(small),
            _ => Self::Large(BigRational::new_raw(numerator, denominator).into()),
        }
    }

    /// From any fraction whose denominator is not zero.
    pub fn quotient(numerator: BigInt, denominator: BigInt) -> Self {
        assert!(!denominator.is_zero(), "a denominator is not zero");
        if denominator.is_one() {
            return Self::reduced(numerator, denominator);
        }
        let common = gcd(numerator.magnitude(), denominator.magnitude());
        let common = BigInt::from_biguint(denominator.sign(), common);
        Self::reduced(numerator / &common, denominator / common)
    }

    pub fn to_rational(&self) -> BigRational {
        match self {
            Self::Small(value) => BigInt::from(*value).into(),
            Self::Large(value) => (**value).clone(),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        if let (Self::Small(a), Self::Small(b)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Self::Small(sum);
        }
        let ((a, b), (c, d)) = (self.to_rational().into_raw(), other.to_rational().into_raw());
        Self::quotient(a * &d + c * &b, b * d)
    }

    pub fn negated(self) -> Self {
        let (numerator, denominator) = match self {
            Self::Small(value) if value != i64::MIN => return Self::Small(-value),
            Self::Small(_) => self.to_rational().into_raw(),
            Self::Large(value) => value.into_raw(),
        };
        Self::reduced(-numerator, denominator)
    }

    /// Makes `multiple` the least one of itself that the denominator divides.
    pub fn extend_denominator(&self, multiple: &mut BigInt) {
        if let Self::Large(value) = self
            && !multiple.is_multiple_of(value.denom())
        {
            let common = gcd(multiple.magnitude(), value.denom().magnitude());
            *multiple *= value.denom() / BigInt::from(common);
        }
    }

    /// This times a multiple of its denominator.
    pub fn cleared(&self, multiple: &BigInt) -> BigInt {
        match self {
            Self::Small(value) => multiple * value,
            Self::Large(value) => multiple / value.denom() * value.numer(),
        }
    }
}

/// The types that a [`RationalMatrix`](super::RationalMatrix) takes entries from: the primitive
/// integers, `BigInt`, `BigUint` and `BigRational`.
pub trait IntoRational: sealed::Sealed {}

pub(super) mod sealed {
    pub struct Converted(pub(in crate::integer) super::Value);

    pub trait Sealed {
        fn convert(self) -> Converted;
    }
}

macro_rules! integers {
    ($($kind:ty),+) => {$(
        impl IntoRational for $kind {}

        impl sealed::Sealed for $kind {
            #[inline]
            fn convert(self) -> sealed::Converted {
                let large = || Value::reduced(self.clone().into(), BigInt::one());
                sealed::Converted(self.to_i64().map_or_else(large, Value::Small))
            }
        }
    )+};
}
integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, BigInt, BigUint);

impl IntoRational for BigRational {}

impl sealed::Sealed for BigRational {
    fn convert(self) -> sealed::Converted {
        // `new_raw` makes fractions that are not in lowest terms.
        let (numerator, denominator) = self.into_raw();
        sealed::Converted(Value::quotient(numerator, denominator))
    }
}
