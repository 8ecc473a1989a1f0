//! Conway's polynomials, from their definition.
//!
//! That of degree n is the first x^n - a(n-1) x^(n-1) + a(n-2) x^(n-2) - ..., by its list of a(i), of
//! which a root generates the units and has a root of Conway's polynomial as its norm in each subfield.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use num_bigint::BigUint;
use num_integer::Integer;

use crate::field::{Divisor, Extension, digits_of};
use crate::rings::big::is_probable_prime;

/// The estimated nanoseconds that a search may take. They are counted and not timed, so every machine
/// finds the same polynomials. A release must find all that the one before did.
const BUDGET: u64 = 1_000_000_000;
/// The estimate for a step of Pollard's method.
const RHO_STEP: u64 = 400;

/// `None` if it takes too long to find.
pub(crate) fn conway(p: u64, degree: usize) -> Option<Extension> {
    static KNOWN: Mutex<BTreeMap<(u64, usize), Option<Extension>>> = Mutex::new(BTreeMap::new());
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(found) = known().get(&(p, degree)) {
        return found.clone();
    }
    let found = Search { prime: Divisor::new(p), left: BUDGET, found: BTreeMap::new() }.of(degree);
    known().insert((p, degree), found.clone());
    found
}

/// `None` if finding out takes too long.
pub(crate) fn is_conway(field: &Extension) -> Option<bool> {
    conway(field.prime().n, field.degree()).map(|found| found == *field)
}

struct Search {
    prime: Divisor,
    left: u64,
    found: BTreeMap<usize, Extension>,
}

impl Search {
    fn spend(&mut self, cost: u64) -> Option<()> {
        self.left = self.left.checked_sub(cost)?;
        Some(())
    }

    fn of(&mut self, n: usize) -> Option<Extension> {
        if let Some(found) = self.found.get(&n) {
            return Some(found.clone());
        }
        let (prime, p) = (self.prime, u128::from(self.prime.n));
        let units = p.pow(n as u32) - 1;
        // The largest subfield rules out the most, and those within others need no test.
        let largest =
            (2..=n).filter(|&index| n.is_multiple_of(index) && primal::is_prime(index as u64));
        let subfields: Vec<_> = largest.map(|index| self.of(n / index)).collect::<Option<_>>()?;
        let subfields =
            Vec::from_iter(subfields.iter().map(|it| (units / (it.order() - 1), it.polynomial())));
        let factors = self.prime_factors_of_units(n)?;
        // a(0) is the norm in the prime field.
        let (first, step) = if n == 1 { (1, 1) } else { (self.of(1)?.x(), p) };
        for index in 0.. {
            let mut lower = digits_of(first + index * step, p, n);
            lower.iter_mut().rev().step_by(2).for_each(|digit| *digit = prime.sub(0, *digit));
            let (ring, mut products) = (Extension::new(prime, lower), 2);
            let mut power = |exponent: u128, more: usize| {
                products += u64::from(exponent.ilog2() + exponent.count_ones()) + more as u64;
                ring.pow(ring.x(), exponent)
            };
            // Then x has order p^n - 1, so every other element is a unit too.
            let is_found =
                subfields.iter().all(|(norm, f)| ring.value(f, power(*norm, f.len())) == 0)
                    && factors.iter().all(|factor| power(units / factor, 0) != 1);
            if is_found {
                self.found.insert(n, ring.clone());
                return Some(ring);
            }
            let n = n as u64;
            self.spend(products * if p == 2 { 10 + 2 * n } else { 80 + 15 * n + 2 * n * n })?;
        }
        None
    }

    /// Those of p^n - 1. It is the product of one part for each divisor of n, which is factored alone.
    fn prime_factors_of_units(&mut self, n: usize) -> Option<Vec<u128>> {
        let mut primes = Vec::new();
        for degree in (1..=n).filter(|&degree| n.is_multiple_of(degree)) {
            let mut pending = vec![u128::from(self.prime.n).pow(degree as u32) - 1];
            while let Some(mut part) = pending.pop() {
                for prime in &primes {
                    while part.is_multiple_of(*prime) {
                        part /= prime;
                    }
                }
                if part > 1 && is_probable_prime(&part.into()) {
                    primes.push(part);
                } else if part > 1 {
                    let factor = self.factor_of(part)?;
                    pending.extend([part / factor, factor]);
                }
            }
        }
        Some(primes)
    }

    /// A proper factor of a composite number, by trial and then by Pollard's rho with Brent's cycles.
    fn factor_of(&mut self, composite: u128) -> Option<u128> {
        const BATCH: u64 = 32;
        if let Some(small) = (2..1 << 16).find(|&small| composite.is_multiple_of(small)) {
            return Some(small);
        }
        let n = BigUint::from(composite);
        'starts: for constant in 1_u32.. {
            let (mut saved, mut point) = (BigUint::ZERO, BigUint::ZERO);
            for batch in 1_u64.. {
                self.spend(BATCH * RHO_STEP)?;
                let mut product = BigUint::from(1_u8);
                for _ in 0..BATCH {
                    point = (&point * &point + constant) % &n;
                    product = product * (&n + &point - &saved) % &n;
                }
                match u128::try_from(product).ok()?.gcd(&composite) {
                    1 if batch.is_power_of_two() => saved = point.clone(),
                    1 => {}
                    common if common == composite => continue 'starts,
                    common => return Some(common),
                }
            }
        }
        None
    }
}
