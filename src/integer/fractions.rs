//! Fractions with a common denominator, and their lowest terms.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::dense::Integers;
use super::euclid::gcd;
use super::primes::Primes;
use super::product::times_transpose;
use super::value::Value;
use crate::error::Result;
use crate::matrix::shapes;
use crate::watch;

/// Vectors, one in each row, over a positive denominator that need not be the least.
pub(super) struct Fractions {
    pub numerators: Integers,
    pub denominator: BigInt,
}

impl Fractions {
    /// Whether A takes each vector to its row of `sides`.
    pub fn are_solutions(&self, primes: Primes, a: &Integers, sides: &Integers) -> Result<bool> {
        let images = times_transpose(primes, &self.numerators, a)?;
        let agrees = |i, j| *images.get(i, j) == &*sides.get(i, j) * &self.denominator;
        Ok((0..sides.rows).all(|i| (0..sides.cols).all(|j| agrees(i, j))))
    }

    pub fn least_denominator(&self) -> BigInt {
        let mut common = self.denominator.magnitude().clone();
        for (i, j) in self.places() {
            if common.is_one() {
                break;
            }
            common = gcd(&common, self.numerators.get(i, j).magnitude());
        }
        &self.denominator / BigInt::from(common)
    }

    /// Each (row, column, value) that is not zero.
    pub fn lowest_terms(&self) -> Vec<(usize, usize, Value)> {
        let (denominator, entry) = (self.denominator.magnitude(), |i, j| self.numerators.get(i, j));
        let nonzeros = self.places().filter(|&(i, j)| !entry(i, j).is_zero());
        // What any numerator shares with the denominator, their product does too. That is most
        // often small, and a product costs a tenth of a gcd.
        let mut product = BigUint::one() % denominator;
        for (i, j) in nonzeros.clone() {
            if product.is_zero() {
                break;
            }
            watch::checkpoint();
            product = product * entry(i, j).magnitude() % denominator;
        }
        let shared = gcd(denominator, &product);
        let reduced = |(i, j): (usize, usize)| {
            watch::checkpoint();
            let numerator = entry(i, j);
            let common = BigInt::from(gcd(numerator.magnitude(), &shared));
            (i, j, Value::reduced(&*numerator / &common, &self.denominator / common))
        };
        nonzeros.map(reduced).collect()
    }

    fn places(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        shapes::places((self.numerators.rows, self.numerators.cols))
    }
}
