//! Reduction of 32-bit sums modulo a narrow number, in steps that all vectors have.

use crate::kernel::portable::Scalar;
use crate::kernel::scalars::{Int, Scalars};

/// Adding this leaves the nearest integer in the low bits.
pub(super) const ROUNDER: f32 = (3 << (f32::MANTISSA_DIGITS - 2)) as f32;

/// A modulus m of at most 2^16.
#[derive(Clone, Copy)]
pub(super) struct Reducer {
    m: i32,
    reciprocal: f32,
}

impl Reducer {
    #[inline(always)]
    pub fn new(m: u64) -> Self {
        Self { m: m as i32, reciprocal: 1.0 / m as f32 }
    }

    /// The residue of a sum whose quotient by m is within the limit of `bounds`. That quotient is
    /// then off by under 1, and the remainder is less than m in magnitude.
    #[inline(always)]
    pub fn reduce<A: Scalars>(self, sum: Int<A, i32>) -> Int<A, u32> {
        let quotient = A::single_bits(sum, self.reciprocal, ROUNDER) - ROUNDER.to_bits() as i32;
        let rest = (sum - quotient * self.m).cast::<u32>();
        A::least(rest, rest + self.m as u32)
    }

    /// The sum of two residues.
    #[inline(always)]
    pub fn add<A: Scalars>(self, a: Int<A, u32>, b: Int<A, u32>) -> Int<A, u32> {
        let sum = a + b;
        A::least(sum, sum - self.m as u32)
    }

    /// The congruent integer from -m/2 to (m - 1)/2.
    #[inline(always)]
    pub fn centre<A: Scalars>(self, residue: Int<A, u16>) -> Int<A, i16> {
        let half = (self.m.wrapping_sub(1) >> 1) as u16;
        A::plus_if_above(residue, half, (self.m as u16).wrapping_neg()).cast()
    }

    /// [`Self::centre`] of a constant.
    #[inline(always)]
    pub fn centred(self, residue: u64) -> i16 {
        self.centre(Scalar.number(residue as u16)).put()
    }
}

#[cfg(test)]
mod tests {
    use super::{Reducer, Scalar, Scalars};
    use crate::bounds::narrow_sum_max;

    #[test]
    fn sums_up_to_the_limit_reduce_for_every_modulus() {
        for m in 2..=1 << 16 {
            let (reducer, top, m) = (Reducer::new(m), narrow_sum_max(m) as i64, m as i64);
            let near = |base: i64| [0, 1, m / 2, m / 2 + 1, m - 1].map(|less| base - less);
            for sum in [top, top / m * m, top / 3, m].into_iter().flat_map(near) {
                for sum in [sum, -sum] {
                    let residue = reducer.reduce(Scalar.number(sum as i32)).put();
                    assert_eq!(i64::from(residue), sum.rem_euclid(m), "{sum}");
                }
            }
        }
    }
}
