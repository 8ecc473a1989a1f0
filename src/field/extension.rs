//! Polynomials over Z/pZ modulo a monic one. Each is held as the number whose digits in base p are
//! its coefficients.

use std::fmt;

use num_bigint::BigUint;

use super::{Divisor, power};

/// GF(p)[x] / f, with fewer than 2^128 elements. It is a field if f is irreducible.
///
/// Operands are numbers below [`Self::order`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Extension {
    prime: Divisor,
    /// The coefficients of f below its top one, from the constant term up.
    lower: Vec<u64>,
    order: u128,
    /// What x^k comes to.
    overflow: u128,
}

impl Extension {
    pub fn new(prime: Divisor, lower: Vec<u64>) -> Self {
        let order = u128::from(prime.n).pow(lower.len() as u32);
        let mut ring = Self { prime, lower, order, overflow: 0 };
        ring.overflow = ring.number(ring.lower.iter().map(|&digit| prime.sub(0, digit)));
        ring
    }

    /// The first irreducible polynomial of this degree among those with small coefficients.
    pub fn simplest(prime: Divisor, degree: usize) -> Self {
        let candidates = (5..=u64::BITS).flat_map(|bits| {
            let radix = u128::from(prime.n).min(1 << bits);
            let count = radix.pow(degree as u32);
            (0..count).map(move |index| Self::new(prime, digits_of(index, radix, degree)))
        });
        { candidates }.find(Self::is_field).expect("each degree has an irreducible polynomial")
    }

    #[inline]
    pub fn prime(&self) -> Divisor {
        self.prime
    }

    #[inline]
    pub fn degree(&self) -> usize {
        self.lower.len()
    }

    #[inline]
    pub fn order(&self) -> u128 {
        self.order
    }

    #[inline]
    pub fn overflow(&self) -> u128 {
        self.overflow
    }

    /// The coefficients of f, from the constant term up.
    pub fn polynomial(&self) -> Vec<u64> {
        [&self.lower[..], &[1]].concat()
    }

    pub fn x(&self) -> u128 {
        if self.degree() == 1 { self.overflow } else { self.prime.n.into() }
    }

    pub fn digits(&self, a: u128) -> Vec<u64> {
        digits_of(a, self.prime.n.into(), self.degree())
    }

    pub fn number(&self, digits: impl DoubleEndedIterator<Item = u64>) -> u128 {
        digits.rfold(0, |high, digit| high * u128::from(self.prime.n) + u128::from(digit))
    }

    /// The element that a polynomial of any degree, from the constant term up, takes at `point`.
    pub fn value(&self, coefficients: &[u64], point: u128) -> u128 {
        coefficients.iter().rfold(0, |high, &digit| self.add(self.mul(high, point), digit.into()))
    }

    /// The element of a natural number that may have more digits than one.
    pub fn reduce(&self, number: &BigUint) -> u128 {
        let (mut rest, mut digits) = (number.clone(), Vec::new());
        while rest != BigUint::ZERO {
            digits.push(u64::try_from(&rest % self.prime.n).expect("a digit is below p"));
            rest /= self.prime.n;
        }
        self.value(&digits, self.x())
    }

    #[inline]
    pub fn add(&self, a: u128, b: u128) -> u128 {
        if self.prime.n == 2 { a ^ b } else { self.by_digits(a, b, Divisor::add) }
    }

    #[inline]
    pub fn sub(&self, a: u128, b: u128) -> u128 {
        if self.prime.n == 2 { a ^ b } else { self.by_digits(a, b, Divisor::sub) }
    }

    fn by_digits(&self, mut a: u128, mut b: u128, join: fn(Divisor, u64, u64) -> u64) -> u128 {
        let (p, mut sum, mut place) = (u128::from(self.prime.n), 0, 1);
        while a | b != 0 {
            sum +=
                place * u128::from(join(self.prime, take_digit(&mut a, p), take_digit(&mut b, p)));
            place *= p;
        }
        sum
    }

    pub fn mul(&self, a: u128, b: u128) -> u128 {
        let (prime, k) = (self.prime, self.degree());
        if prime.n == 2 {
            let (top, f) = (self.order / 2, self.order | self.overflow);
            let masked = |value: u128, is_kept: bool| value & u128::from(is_kept).wrapping_neg();
            let step = |(sum, b): (u128, u128), _| {
                (sum << 1 ^ masked(f, sum & top != 0) ^ masked(a, b & top != 0), b << 1)
            };
            return (0..k).fold((0, b), step).0;
        }
        let (b, mut sums) = (self.digits(b), vec![0; 2 * k - 1]);
        let add_multiple = |sums: &mut [u128], factor: u64, digits: &[u64]| {
            for (sum, &digit) in sums.iter_mut().zip(digits).take(if factor == 0 { 0 } else { k }) {
                *sum = prime.plus_product(*sum, factor, digit);
            }
        };
        for (i, digit) in self.digits(a).into_iter().enumerate() {
            add_multiple(&mut sums[i..], digit, &b);
        }
        for i in (0..k - 1).rev() {
            let top = prime.remainder(sums[i + k]);
            add_multiple(&mut sums[i..], prime.sub(0, top), &self.lower);
        }
        self.number(sums[..k].iter().map(|&sum| prime.remainder(sum)))
    }

    pub fn pow(&self, base: u128, exponent: u128) -> u128 {
        power(1, base, exponent, |a, b| self.mul(a, b))
    }

    /// The digits of a, a x, a x^2 and so on.
    pub fn multiples(&self, a: u128) -> impl Iterator<Item = Vec<u64>> {
        let times_x = |digits: &Vec<u64>| {
            let (prime, top) = (self.prime, digits[digits.len() - 1]);
            let shifted = [&0].into_iter().chain(digits).zip(&self.lower);
            Some(shifted.map(|(&digit, &f)| prime.sub(digit, prime.mul(top, f))).collect())
        };
        std::iter::successors(Some(self.digits(a)), times_x)
    }

    /// 1 / a, if a and f are coprime. Throughout Euclid's algorithm, r = t a for both pairs (r, t).
    pub fn inverse(&self, a: u128) -> Option<u128> {
        let (prime, k) = (self.prime, self.degree());
        let degree = |r: &[u64]| r.iter().rposition(|&digit| digit != 0);
        let mut earlier = [self.polynomial(), vec![0; k]];
        let mut later = [self.digits(a), self.digits(1)];
        loop {
            let low = degree(&later[0])?;
            let inverse = prime.inverse(later[0][low])?;
            if low == 0 {
                return Some(self.number(later[1].iter().map(|&t| prime.mul(t, inverse))));
            }
            while let Some(shift) = degree(&earlier[0]).and_then(|high| high.checked_sub(low)) {
                let factor = prime.mul(earlier[0][low + shift], inverse);
                for (changed, source) in earlier.iter_mut().zip(&later) {
                    for (digit, &other) in changed[shift..].iter_mut().zip(source) {
                        *digit = prime.sub(*digit, prime.mul(factor, other));
                    }
                }
            }
            std::mem::swap(&mut earlier, &mut later);
        }
    }

    /// Whether f is irreducible: x^(p^d) - x is the product of those whose degrees divide d.
    pub fn is_field(&self) -> bool {
        let mut conjugate = self.x();
        (0..self.degree() / 2).all(|_| {
            conjugate = self.pow(conjugate, self.prime.n.into());
            self.inverse(self.sub(conjugate, self.x())).is_some()
        })
    }

    /// Such as `GF(2^8)`.
    pub fn name(&self) -> String {
        format!("GF({}^{})", self.prime.n, self.degree())
    }

    /// Words that follow a number which stands for no element.
    pub fn why_no_element(&self) -> String {
        format!("is not an element of {}, which has 0 to {}", self.name(), self.order - 1)
    }
}

/// f, such as `x^5+2x+1`.
impl fmt::Display for Extension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(degree, &digit): (usize, &u64)| {
            let factor = if digit == 1 && degree > 0 { String::new() } else { digit.to_string() };
            match degree {
                0 => factor,
                1 => format!("{factor}x"),
                _ => format!("{factor}x^{degree}"),
            }
        };
        let coefficients = self.polynomial();
        let terms = coefficients.iter().enumerate().rev().filter(|term| *term.1 != 0).map(term);
        f.write_str(&Vec::from_iter(terms).join("+"))
    }
}

pub(crate) fn digits_of(mut number: u128, radix: u128, count: usize) -> Vec<u64> {
    (0..count).map(|_| take_digit(&mut number, radix)).collect()
}

#[inline]
fn take_digit(number: &mut u128, radix: u128) -> u64 {
    let high = match (u32::try_from(*number), u32::try_from(radix)) {
        (Ok(short), Ok(radix)) => (short / radix).into(),
        _ => *number / radix,
    };
    (std::mem::replace(number, high) - high * radix) as u64
}
