//! Arithmetic on the limbs of residues. Everything is inlined, so that a known length unrolls it.

use std::hint::select_unpredictable;

use num_bigint::BigUint;

use crate::matrix::MOST_LIMBS;

/// A sum of up to 2^64 products of residues, with a limb to shift into.
pub(super) type LongSum = [u64; 2 * MOST_LIMBS + 2];

pub(super) struct BigModulus {
    pub number: BigUint,
    pub limbs: Vec<u64>,
    /// The modulus, shifted up by `shift` until its top bit is set.
    shifted: Vec<u64>,
    shift: u32,
    /// The top two limbs d of `shifted`, and floor((2^192 - 1) / d) - 2^64.
    leading: u128,
    inverse: u64,
}

impl BigModulus {
    pub fn new(number: BigUint) -> Self {
        let shift = number.bits().wrapping_neg() as u32 % u64::BITS;
        let leading = (&number << u128::BITS) >> number.bits();
        let inverse = ((BigUint::from(1_u8) << (3 * u64::BITS)) - 1_u8) / &leading;
        Self {
            limbs: number.to_u64_digits(),
            shifted: (&number << shift).to_u64_digits(),
            shift,
            leading: leading.try_into().expect("it has 128 bits"),
            inverse: inverse.iter_u64_digits().next().unwrap_or(0),
            number,
        }
    }

    /// The quotient of three limbs by `leading`, or the largest word if it is more than that. This is
    /// Moeller and Granlund's division of three words by two.
    #[inline(always)]
    fn digit(&self, high: u128, low: u64) -> u64 {
        if high >= self.leading {
            return u64::MAX;
        }
        let estimate = (u128::from(self.inverse) * (high >> u64::BITS)).wrapping_add(high);
        let digit = (estimate >> u64::BITS) as u64;
        let rest = (high << u64::BITS | u128::from(low))
            .wrapping_sub(self.leading.wrapping_mul(digit.into()))
            .wrapping_sub(self.leading);
        let is_over = (rest >> u64::BITS) as u64 >= estimate as u64;
        let rest = select_unpredictable(is_over, rest.wrapping_add(self.leading), rest);
        digit.wrapping_add(u64::from(!is_over) + u64::from(rest >= self.leading))
    }

    /// Leaves the residue of `number` in its first `len` limbs, which is the length of the modulus.
    /// The last limb of `number` comes after those, and is 0.
    #[inline(always)]
    pub fn reduce(&self, len: usize, number: &mut [u64]) {
        let (divisor, shift) = (&self.shifted[..len], self.shift);
        for i in (0..number.len()).rev() {
            let lower = if i > 0 { number[i - 1].unbounded_shr(u64::BITS - shift) } else { 0 };
            number[i] = number[i] << shift | lower;
        }
        // Long division. A digit from the top three limbs is rarely 1 too large, and never more.
        for place in (0..number.len() - len).rev() {
            let (part, [top, ..]) = number[place..].split_at_mut(len) else {
                unreachable!("a limb follows")
            };
            let high = u128::from(*top) << u64::BITS | u128::from(part[len - 1]);
            if high < divisor[len - 1].into() {
                continue;
            }
            let digit = self.digit(high, if len > 1 { part[len - 2] } else { 0 });
            *top = top.wrapping_sub(subtract_multiple(part, divisor, digit));
            while *top != 0 {
                *top = top.wrapping_add(add(part, divisor, true).into());
            }
        }
        for i in 0..len {
            number[i] = number[i] >> shift | number[i + 1].unbounded_shl(u64::BITS - shift);
        }
    }

    /// x += y, for residues.
    #[inline(always)]
    pub fn add(&self, x: &mut [u64], y: &[u64]) {
        let modulus = &self.limbs[..x.len()];
        let carries = add(x, y, true);
        let borrows = subtract(x, modulus);
        add(x, modulus, borrows & !carries);
    }

    /// x -= y, for residues.
    #[inline(always)]
    pub fn subtract(&self, x: &mut [u64], y: &[u64]) {
        let borrows = subtract(x, y);
        add(x, &self.limbs[..x.len()], borrows);
    }
}

/// x += y if it `is_due`, with the carry. That is often random, so nothing branches on it.
#[inline(always)]
fn add(x: &mut [u64], y: &[u64], is_due: bool) -> bool {
    let (mut carry, mask) = (0, select_unpredictable(is_due, u64::MAX, 0));
    for (x, &y) in x.iter_mut().zip(y) {
        let sum = u128::from(*x) + u128::from(y & mask) + carry;
        (*x, carry) = (sum as u64, sum >> u64::BITS);
    }
    carry != 0
}

/// x -= y, with the borrow.
#[inline(always)]
fn subtract(x: &mut [u64], y: &[u64]) -> bool {
    subtract_multiple(x, y, 1) != 0
}

/// x -= y `factor`, with the borrow.
#[inline(always)]
fn subtract_multiple(x: &mut [u64], y: &[u64], factor: u64) -> u64 {
    let mut borrow = 0;
    for (x, &y) in x.iter_mut().zip(y) {
        let term = u128::from(y) * u128::from(factor) + u128::from(borrow);
        let (difference, borrows) = x.overflowing_sub(term as u64);
        (*x, borrow) = (difference, (term >> u64::BITS) as u64 + u64::from(borrows));
    }
    borrow
}

/// `sum` += a b. It has a limb more than the two together, which takes the carry.
#[inline(always)]
pub(super) fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    let mut late = 0;
    for (i, &a) in a.iter().enumerate() {
        let mut carry = 0;
        for (sum, &b) in sum[i..].iter_mut().zip(b) {
            let total = u128::from(a) * u128::from(b) + u128::from(*sum) + carry;
            (*sum, carry) = (total as u64, total >> u64::BITS);
        }
        let total = u128::from(sum[i + b.len()]) + carry + late;
        (sum[i + b.len()], late) = (total as u64, total >> u64::BITS);
    }
    sum[a.len() + b.len()] += late as u64;
}

/// The sum of the products of pairs of `len` limbs. Each place has a sum of its own, so that no
/// carry passes between them until the end.
#[inline(always)]
pub(super) fn dot<'a>(len: usize, pairs: impl Iterator<Item = (&'a [u64], &'a [u64])>) -> LongSum {
    let (mut places, mut sum) = ([(0_u128, 0_u64); 2 * MOST_LIMBS + 1], [0; _]);
    for (a, b) in pairs {
        for (i, &a) in a[..len].iter().enumerate() {
            for ((low, carries), &b) in places[i..].iter_mut().zip(&b[..len]) {
                let (total, carry) = low.overflowing_add(u128::from(a) * u128::from(b));
                (*low, *carries) = (total, *carries + u64::from(carry));
            }
        }
    }
    let mut pending = 0;
    for (limb, &(low, carries)) in sum.iter_mut().zip(&places[..=2 * len]) {
        let (total, carry) = low.overflowing_add(pending);
        *limb = total as u64;
        pending = total >> u64::BITS | u128::from(carries + u64::from(carry)) << u64::BITS;
    }
    sum
}

/// Runs the body with the length as a constant, if it is a common one.
macro_rules! unrolled {
    ($len:expr, |$name:ident| $body:expr) => {
        match $len {
            2 => {
                let $name = 2;
                $body
            }
            4 => {
                let $name = 4;
                $body
            }
            $name => $body,
        }
    };
}
pub(super) use unrolled;
