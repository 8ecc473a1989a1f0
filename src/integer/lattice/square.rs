//! The Hermite form of a nonsingular matrix, as a product of triangular factors.
//!
//! Each step finds the form H of some lattice that holds the rows, and goes on with A H^-1. The
//! determinant falls by that of H, and when it is 1 the factors multiply to a basis of the rows.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::basis::Basis;
use super::modular::{fits, modulo};
use crate::error::Result;
use crate::factor::Pluq;
use crate::integer::dense::Integers;
use crate::integer::determinant::{det_with_divisor, random_solution};
use crate::integer::euclid::gcd;
use crate::integer::primes::Primes;
use crate::watch;

/// A lattice of full rank, with what is known of Z^n over it.
pub(super) struct Lattice {
    pub basis: Basis,
    /// A multiple of every invariant factor but the last. For most matrices it is tiny.
    pub second_exponent: BigInt,
    /// A multiple of the last one too.
    pub exponent: BigInt,
}

pub(super) fn lattice(primes: Primes, a: &Integers) -> Result<Lattice> {
    let (weights, exponent) = character(primes, a, 1)?;
    let mut index = det_with_divisor(primes, a, &exponent)?.abs() / &exponent;
    let (mut second_exponent, mut rest) = (BigInt::one(), None);
    let (mut latest, mut earlier) = (kernel_of(&weights, &exponent), Vec::new());
    for seed in 2.. {
        if index.is_one() {
            break;
        }
        let a = &*rest.insert(latest.coordinates(primes, rest.as_ref().unwrap_or(a))?);
        earlier.push(latest);
        let (weights, mut modulus) = if fits(primes, &index) {
            (Vec::new(), index.clone())
        } else {
            character(primes, a, seed)?
        };
        // A solve removes one invariant factor, and an elimination all that divide its modulus.
        let are_many = index.bits() / modulus.bits() > a.rows as u64 / 4;
        latest = if fits(primes, &modulus) || are_many {
            // A power takes in what this solution has missed of the same primes.
            while let Some(more) = Some(gcd_of(&(&modulus * &modulus), &index))
                .filter(|it| *it > modulus && it.bits() <= 24)
            {
                modulus = more;
            }
            modulo(primes, a, &modulus)?
        } else {
            kernel_of(&weights, &modulus)
        };
        (index, second_exponent) = (index / latest.det(), second_exponent * modulus);
    }
    // A product may be reduced only once nothing is left to come before it.
    let basis = earlier.iter().rev().fold(latest, |left, right| left.times(right));
    Ok(Lattice { basis, exponent: exponent * &second_exponent, second_exponent })
}

pub(in crate::integer) fn gcd_of(a: &BigInt, b: &BigInt) -> BigInt {
    gcd(a.magnitude(), b.magnitude()).into()
}

/// The numerators w and the least denominator d of a random solution. Each row is then orthogonal to
/// w modulo d, and d is most of the largest invariant factor.
fn character(primes: Primes, a: &Integers, seed: u64) -> Result<(Vec<BigInt>, BigInt)> {
    let solution = random_solution(a, full_rank_factors(primes, a)?, seed)?;
    let denominator = solution.least_denominator();
    let excess = &solution.denominator / &denominator;
    Ok((solution.numerators.row(0).into_iter().map(|it| it / &excess).collect(), denominator))
}

/// The factors of a matrix of full column rank, modulo a prime at which it keeps that rank.
pub(super) fn full_rank_factors(primes: Primes, a: &Integers) -> Result<Pluq> {
    for field in primes.for_lifting() {
        let lu = Pluq::new(a.residues(field)?);
        if lu.rank() == a.cols {
            return Ok(lu);
        }
    }
    unreachable!("the primes outnumber a minor's divisors")
}

/// The form of the x with x w = 0 modulo d. If g_j is the gcd of d and the weights from j on, the
/// pivots are g_(j+1) / g_j, and each wide column in turn makes a sum divisible by its g_(j+1).
fn kernel_of(weights: &[BigInt], modulus: &BigInt) -> Basis {
    let (mut columns, mut later) = (Vec::new(), modulus.clone());
    for (col, weight) in weights.iter().enumerate().rev() {
        if !weight.is_multiple_of(&later) {
            let common = gcd_of(weight, &later);
            let pivot = &later / &common;
            let inverse = (weight / &common)
                .mod_floor(&pivot)
                .modinv(&pivot)
                .expect("the gcd is divided out");
            later = common.clone();
            columns.push((col, common, pivot, inverse));
        }
    }
    columns.reverse();
    let row = |(i, weight): (usize, &BigInt)| {
        watch::checkpoint();
        let mut sum = weight.clone();
        let entry = |(col, common, pivot, inverse): &(usize, BigInt, BigInt, BigInt)| {
            if *col < i {
                return BigInt::zero();
            } else if *col == i {
                sum *= pivot;
                return pivot.clone();
            }
            let entry = (-(&sum / common % pivot) * inverse).mod_floor(pivot);
            if *col < columns[columns.len() - 1].0 {
                sum += &entry * &weights[*col];
            }
            entry
        };
        columns.iter().map(entry).collect()
    };
    Basis {
        wide: columns.iter().map(|it| it.0).collect(),
        rows: weights.iter().enumerate().map(row).collect(),
    }
}
