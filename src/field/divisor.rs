//! Arithmetic modulo a word, with a precomputed inverse in place of division.

use std::hint::select_unpredictable;

/// A modulus n from 2 to 2^64 - 1. Operands are residues unless a method says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Divisor {
    pub n: u64,
    /// floor((2^128 - 1) / d) - 2^64, where d is n shifted up until its top bit is set.
    inverse: u64,
}

impl Divisor {
    pub const fn new(n: u64) -> Self {
        Self { n, inverse: (u128::MAX / (n << n.leading_zeros()) as u128) as u64 }
    }

    /// The residue of a number below 2^64 n, by Moeller and Granlund's division of two words by one.
    #[inline(always)]
    pub fn remainder(self, wide: u128) -> u64 {
        self.remainder_shifted(wide, self.n.leading_zeros() % u64::BITS)
    }

    #[inline(always)]
    fn remainder_shifted(self, wide: u128, shift: u32) -> u64 {
        let (d, wide) = (self.n << shift, wide << shift);
        let estimate = (u128::from(self.inverse) * (wide >> 64)).wrapping_add(wide);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let rest = (wide as u64).wrapping_sub(quotient.wrapping_mul(d));
        let rest = select_unpredictable(rest > estimate as u64, rest.wrapping_add(d), rest);
        rest.min(rest.wrapping_sub(d)) >> shift
    }

    /// The residue of any word.
    #[inline(always)]
    pub fn residue(self, word: u64) -> u64 {
        if word < self.n { word } else { self.remainder(word.into()) }
    }

    /// The residue of `low` + 2^128 `carries`.
    #[inline(always)]
    pub fn of_sum(self, low: u128, carries: u64) -> u64 {
        let joined = |high: u64, low: u64| u128::from(high) << 64 | u128::from(low);
        let high = joined(self.residue(carries), (low >> 64) as u64);
        // A modulus that fills the word needs no shifts, and a shorter one mostly just one step.
        if self.n.leading_zeros() == 0 {
            return self.remainder_shifted(joined(self.remainder_shifted(high, 0), low as u64), 0);
        }
        let high = if high < self.n.into() { high as u64 } else { self.remainder(high) };
        self.remainder(joined(high, low as u64))
    }

    /// The residue of an integer of either sign.
    #[inline(always)]
    pub fn reduce(self, value: i128) -> u64 {
        // Signs are often random, so nothing branches on them.
        let lifted = (value as u64).wrapping_add((value as i64 >> 63) as u64 & self.n);
        if i64::try_from(value).is_ok() && lifted < self.n {
            lifted
        } else {
            self.reduce_far(value)
        }
    }

    #[inline(never)]
    fn reduce_far(self, value: i128) -> u64 {
        let size = value.unsigned_abs();
        let residue = if size >> 64 == 0 { self.remainder(size) } else { self.of_sum(size, 0) };
        select_unpredictable(value < 0, self.sub(0, residue), residue)
    }

    #[inline(always)]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.n - b)
    }

    /// `b` may be n itself.
    #[inline(always)]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let (difference, borrows) = a.overflowing_sub(b);
        select_unpredictable(borrows, difference.wrapping_add(self.n), difference)
    }

    #[inline(always)]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        if self.n >> u32::BITS != 0 {
            return self.remainder(u128::from(a) * u128::from(b));
        }
        // Barrett's quotient, with the top of the inverse as (2^64 - 1) / n, is at most 1 short.
        let reciprocal = (1 << 63 | self.inverse >> 1) >> self.n.ilog2();
        let quotient = ((u128::from(a * b) * u128::from(reciprocal)) >> 64) as u64;
        let rest = a * b - quotient * self.n;
        rest.min(rest.wrapping_sub(self.n))
    }

    /// A number congruent to `sum` + a b. Like `sum` it is below 2^64 n, as [`Self::remainder`] needs.
    #[inline(always)]
    pub fn plus_product(self, sum: u128, a: u64, b: u64) -> u128 {
        let (sum, carries) = sum.overflowing_add(u128::from(a) * u128::from(b));
        let high = (sum >> 64) as u64;
        let high =
            select_unpredictable(carries | (high >= self.n), high.wrapping_sub(self.n), high);
        u128::from(high) << 64 | u128::from(sum as u64)
    }

    /// 1 / a, if a and n are coprime.
    pub fn inverse(self, a: u64) -> Option<u64> {
        if self.n % 2 == 1 && a != 0 {
            return self.binary_inverse(a);
        }
        // Euclid's algorithm, with r = +-t a (mod n) for both pairs (r, t). The signs alternate.
        let (mut earlier, mut later, mut is_negative) = ((self.n, 0), (a, 1), false);
        while later.0 > 1 {
            let quotient = earlier.0 / later.0;
            (earlier, later) = (later, (earlier.0 % later.0, earlier.1 + quotient * later.1));
            is_negative = !is_negative;
        }
        (later.0 == 1).then(|| if is_negative { self.n - later.1 } else { later.1 })
    }

    /// 1 / n modulo 2^64, for an odd n.
    #[inline]
    pub fn odd_reciprocal(self) -> u64 {
        // Newton's step doubles the five low bits that are right at the start.
        let newton = |x: u64, _| x.wrapping_mul(2_u64.wrapping_sub(self.n.wrapping_mul(x)));
        (0..4).fold(self.n.wrapping_mul(3) ^ 2, newton)
    }

    /// For an odd n, what takes a number below 2^64 n to the residue of that over 2^64.
    #[inline]
    pub fn montgomery(self) -> impl Fn(u128) -> u64 + Copy {
        let reciprocal = self.odd_reciprocal();
        move |wide| {
            let multiple = u128::from((wide as u64).wrapping_mul(reciprocal)) * u128::from(self.n);
            self.sub((wide >> 64) as u64, (multiple >> 64) as u64)
        }
    }

    /// Kaliski's method, for an odd n: its steps take a third of the time of a division.
    fn binary_inverse(self, a: u64) -> Option<u64> {
        // Throughout, u s + v r = n, and a s = +-v 2^k and a r = -+u 2^k modulo n.
        let mut k = a.trailing_zeros();
        let ((mut u, mut r), (mut v, mut s), mut is_negative) = ((self.n, 0), (a >> k, 1), false);
        while u != v {
            let (zeros, swaps) = (u.wrapping_sub(v).trailing_zeros(), u < v);
            (u, v) = (u.abs_diff(v) >> zeros, u.min(v));
            (r, s) = (r + s, select_unpredictable(swaps, r, s) << zeros);
            (k, is_negative) = (k + zeros, is_negative ^ swaps);
        }
        let reciprocal = self.odd_reciprocal();
        let halved = |x: u64, times: u32| {
            let multiple =
                x.wrapping_mul(reciprocal).wrapping_neg() & ((1_u128 << times) - 1) as u64;
            ((u128::from(x) + u128::from(multiple) * u128::from(self.n)) >> times) as u64
        };
        (v == 1).then(|| halved(halved(if is_negative { self.n - s } else { s }, k / 2), k - k / 2))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Divisor;
    use crate::testing::{extremes, seeded};

    proptest! {
        #![proptest_config(seeded(20_000))]

        #[test]
        fn every_operation_agrees_with_division(
            (bits, offset) in (1..=64_u32, prop_oneof![-3..=3_i64, any::<i64>()]),
            any in any::<[u64; 3]>(),
            pick in [0..9_usize, 0..9_usize],
        ) {
            let top = u64::MAX >> (64 - bits);
            let n = if offset.unsigned_abs() > 3 { top & offset as u64 } else { top.saturating_add_signed(offset) }.max(2);
            let [a, b] = [0, 1].map(|i| extremes(n).get(pick[i]).copied().unwrap_or(any[i] % n));
            let (divisor, [x, y, m]) = (Divisor::new(n), [a, b, n].map(u128::from));
            let wide = u128::from(any[0]) << 64 | u128::from(any[1]);
            let found = [divisor.add(a, b), divisor.sub(a, b), divisor.mul(a, b), divisor.residue(any[2]), divisor.of_sum(wide, any[2])];
            let carried = (u128::MAX % m + 1) % m * u128::from(any[2]) % m;
            prop_assert_eq!(found.map(u128::from), [x + y, x + m - y, x * y, any[2].into(), wide % m + carried].map(|it| it % m));
            let sum = divisor.plus_product(x << 64 | u128::from(any[0]), a, b);
            prop_assert_eq!(u128::from(divisor.remainder(sum)), ((x << 64 | u128::from(any[0])) % m + x * y % m) % m);
            for value in [wide as i128, (any[2] as i64).into()] {
                prop_assert_eq!(i128::from(divisor.reduce(value)), value.rem_euclid(n.into()));
            }
            let product = divisor.inverse(a).map(|inverse| divisor.mul(inverse, a));
            prop_assert_eq!(product, (num_integer::gcd(a, n) == 1).then_some(1));
        }
    }
}
