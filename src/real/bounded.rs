//! A number with a bound on its error, and the model of rounding behind every bound.
//!
//! A rounded result r is within u |r| of the exact one, or after a product or a quotient that
//! underflows, within half of the least positive number.

use std::fmt::Debug;

use num_traits::Float;

use super::upward::{Up, difference_down};
use crate::error::{Result, fail};
use crate::kernel::Gemm;
use crate::kernel::cpu::in_standard_mode;
use crate::sparse::formats::Sum;

/// `f32` or `f64`.
pub trait Real: sealed::Sealed {}

impl Real for f32 {}
impl Real for f64 {}

pub(super) mod sealed {
    use super::*;

    pub trait Sealed: Float + Into<f64> + Gemm + Default + Debug + Send + Sync + 'static {
        const NAME: &str;
        /// u.
        const UNIT: f64;
        /// The least positive number.
        const TINY: f64;

        fn nearest(value: f64) -> Self;

        /// The least number that is not below `value`.
        fn above(value: f64) -> Self;
    }

    macro_rules! format_of {
        ($kind:ty) => {
            impl Sealed for $kind {
                const NAME: &str = stringify!($kind);
                const UNIT: f64 = <$kind>::EPSILON as f64 / 2.0;
                const TINY: f64 = <$kind>::from_bits(1) as f64;

                #[inline]
                fn nearest(value: f64) -> Self {
                    value as _
                }

                #[inline]
                fn above(value: f64) -> Self {
                    let nearest = Self::nearest(value);
                    if f64::from(nearest) < value { nearest.next_up() } else { nearest }
                }
            }
        };
    }
    format_of!(f32);
    format_of!(f64);
}

/// A computed number, and how far from it the exact one can be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounded<T> {
    /// What floating-point arithmetic gave.
    pub value: T,
    /// The exact answer lies between `value - error` and `value + error`, as real numbers.
    pub error: T,
}

impl<T: Real> From<T> for Bounded<T> {
    /// An exact number.
    #[inline]
    fn from(value: T) -> Self {
        Self { value, error: T::zero() }
    }
}

impl<T: Real> Bounded<T> {
    #[inline]
    pub(super) fn new(value: T, error: Up) -> Self {
        Self { value, error: T::above(error.0) }
    }

    /// Encloses a number, given the nearest `f64` and whether that is the number itself.
    pub(crate) fn of_nearest(nearest: f64, is_exact: bool) -> Self {
        let value = T::nearest(nearest);
        let first = if is_exact { Up::ZERO } else { product_error(nearest) };
        // The difference between a number and its rounding is exact.
        Self::new(value, first + Up::abs(nearest - value.into()))
    }

    #[inline]
    pub(super) fn radius(self) -> Up {
        Up::abs(self.error)
    }

    /// Bounds the magnitude of the exact number.
    #[inline]
    pub(super) fn magnitude(self) -> Up {
        Up::abs(self.value) + self.radius()
    }

    /// Bounds the distance from `value` to the exact number.
    pub(super) fn distance(self, value: T) -> Up {
        self.plus(Self::from(-value)).magnitude()
    }

    #[inline]
    pub(crate) fn is_finite(self) -> bool {
        self.value.is_finite() && self.error.is_finite()
    }

    /// Any overflow on the way leaves an infinity or a NaN here.
    pub(super) fn finite(self, what: &str) -> Result<Self> {
        if !self.is_finite() {
            fail!(Overflow, "{what} or its bound overflows {}", T::NAME);
        }
        Ok(self)
    }

    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        let value = self.value + other.value;
        let is_exact = self.value.is_zero() || other.value.is_zero();
        let rounding = if is_exact { Up::ZERO } else { Up(T::UNIT) * Up::abs(value) };
        Self::new(value, self.radius() + other.radius() + rounding)
    }

    #[inline]
    pub(super) fn scaled(self, factor: T) -> Self {
        let value = factor * self.value;
        if factor.abs().is_one() {
            return Self { value, ..self };
        }
        let is_exact = factor.is_zero() || self.value.is_zero();
        Self::new(
            value,
            Up::abs(factor) * self.radius()
                + if is_exact { Up::ZERO } else { product_error(value) },
        )
    }

    pub(super) fn over(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        let rounding = if self.value.is_zero() { Up::ZERO } else { product_error(value) };
        let carried = self.radius() + (Up::abs(value) + rounding) * divisor.radius();
        Self::new(value, carried / divisor.least_magnitude() + rounding)
    }

    /// At most the magnitude of the exact number.
    pub(super) fn least_magnitude(self) -> f64 {
        difference_down(self.value.into().abs(), self.radius())
    }
}

/// The most that one product or quotient with this result has lost.
#[inline]
fn product_error<T: Real>(result: T) -> Up {
    (Up(T::UNIT) * Up::abs(result)).max(Up(T::TINY))
}

/// Bounds (1 + u)^n - 1 and (1 - u)^-n - 1 alike. It is infinite if n u reaches 1.
pub(super) fn gamma<T: Real>(n: usize) -> Up {
    // Both n u and 1 - n u are exact.
    let small = n as f64 * T::UNIT;
    Up(small) / (1.0 - small)
}

/// Fails for sums so long that their bound would say little.
pub(super) fn check_terms<T: Real>(terms: usize) -> Result<()> {
    let limit = 0.25 / T::UNIT;
    if terms as f64 > limit {
        fail!(
            InvalidValue,
            "a sum of {terms} terms has no useful bound in {}; the limit is {limit}",
            T::NAME
        );
    }
    Ok(())
}

/// The error of a sum of so many products in any order, fused or not.
#[derive(Clone, Copy)]
pub(super) struct SumError {
    pub relative: Up,
    pub absolute: Up,
}

impl SumError {
    pub fn new<T: Real>(terms: usize) -> Self {
        let relative = gamma::<T>(terms);
        // Each product may lose half of the least number, and later sums scale that loss.
        let halves = (Up(terms as f64) * (Up::ONE + relative)).0;
        Self { relative, absolute: Up((halves / 2.0).ceil() * T::TINY) }
    }

    /// The error, given a bound on the sum of the exact products' magnitudes.
    #[inline]
    pub fn of(self, magnitudes: Up) -> Up {
        self.relative * magnitudes + self.absolute
    }

    /// Bounds an exact sum of products that are not negative, given its computed value.
    #[inline]
    pub fn above(self, computed: f64) -> Up {
        (Up(computed) + self.absolute) * (Up::ONE + self.relative)
    }
}

/// A running sum of products, with what its bound needs. Products with a zero are not counted.
#[derive(Clone, Copy, Default)]
pub(super) struct Running<T, const FUSED: bool = false> {
    sum: T,
    terms: usize,
    magnitudes: f64,
    /// How far the errors of the factors can move the sum, and the products that say so.
    carried: f64,
    carried_terms: usize,
}

impl<T: Real, const FUSED: bool> Sum<Bounded<T>> for Running<T, FUSED> {
    #[inline]
    fn plus(mut self, a: Bounded<T>, x: Bounded<T>) -> Self {
        let [size_a, size_x, error_a, error_x] =
            [a.value, x.value, a.error, x.error].map(|v| v.into().abs());
        self.sum =
            if FUSED { a.value.mul_add(x.value, self.sum) } else { self.sum + a.value * x.value };
        self.terms += usize::from(size_a > 0.0 && size_x > 0.0);
        self.magnitudes += size_a * size_x;
        if error_a > 0.0 || error_x > 0.0 {
            self.carried += size_a * error_x + error_a * size_x + error_a * error_x;
            self.carried_terms += 3;
        }
        self
    }
}

impl<T: Real, const FUSED: bool> Running<T, FUSED> {
    pub fn total(self) -> Bounded<T> {
        let magnitudes = SumError::new::<f64>(self.terms).above(self.magnitudes);
        let carried = SumError::new::<f64>(self.carried_terms).above(self.carried);
        Bounded::new(self.sum, SumError::new::<T>(self.terms).of(magnitudes) + carried)
    }
}

/// A magnitude up to which exact entries cannot overflow a sum of `terms` products or its bound.
///
/// That covers [`dot`](super::dot), the norms and the matrix products, with scalars of magnitude up
/// to 1. It is 0 if the sum is too long to be bounded.
///
/// ```
/// assert!(modblas::real::safe_magnitude::<f64>(1_000_000) > 1e150);
/// ```
pub fn safe_magnitude<T: Real>(terms: usize) -> T {
    in_standard_mode(|| {
        if check_terms::<T>(terms).is_err() {
            return T::zero();
        }
        // Rounding at most doubles a sum of magnitudes, and one more term is beta C.
        T::nearest((T::max_value().into() / (4.0 * (terms as f64 + 1.0))).sqrt())
    })
}
