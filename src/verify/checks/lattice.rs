//! Checks of the forms over Z. A transform is the witness: the form is unique, so it is right if it
//! has the right pattern and unimodular matrices lead to it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Signed;

use super::rational::{self, at_random_primes};
use super::{Confidence, Seed, require};
use crate::error::Result;
use crate::field::Field;
use crate::integer::RationalMatrix;

/// That H = U A is the Hermite form of A.
pub(crate) fn hermite(
    a: &RationalMatrix,
    [h, u]: [&RationalMatrix; 2],
    seed: Seed,
) -> Result<Confidence> {
    require(is_hermite(h), "the matrix is not in Hermite form")?;
    unimodular(u, a.rows(), seed)?;
    rational::product(u, a, h, seed.next())
}

/// That U A V has these invariant factors on its diagonal, and zeros elsewhere.
pub(crate) fn smith(
    a: &RationalMatrix,
    factors: &[BigInt],
    [u, v]: [&RationalMatrix; 2],
    seed: Seed,
) -> Result<Confidence> {
    let is_chain =
        factors.iter().all(Signed::is_positive) && factors.is_sorted_by(|x, y| y.is_multiple_of(x));
    require(
        is_chain && factors.len() <= a.rows().min(a.cols()),
        "the factors do not each divide the next",
    )?;
    unimodular(u, a.rows(), seed)?;
    unimodular(v, a.cols(), seed.next())?;
    let s = RationalMatrix::diagonal(a.shape(), factors)?;
    at_random_primes([u, a, v, &s], seed.next().next(), |[u, a, v, s], seed| {
        let left = u.try_mul(&a)?;
        super::product(u.view(), a.view(), left.view(), seed)?;
        super::product(left.view(), v.view(), s.view(), seed.next()).map(drop)
    })
}

/// Whether the entries are integers in echelon form, with positive pivots and less above each.
pub(crate) fn is_hermite(h: &RationalMatrix) -> bool {
    let mut pivots: Vec<(usize, BigRational)> = Vec::new();
    for (i, j, entry) in h.entries() {
        if i >= pivots.len() {
            if i > pivots.len()
                || !entry.is_positive()
                || pivots.last().is_some_and(|last| last.0 >= j)
            {
                return false;
            }
            pivots.push((j, entry));
        }
    }
    h.entries().all(|(i, j, entry)| {
        let below = pivots.binary_search_by_key(&j, |pivot| pivot.0).ok().filter(|&k| k != i);
        entry.is_integer() && below.is_none_or(|k| entry.is_positive() && entry < pivots[k].1)
    })
}

fn unimodular(u: &RationalMatrix, order: usize, seed: Seed) -> Result<Confidence> {
    let is_integer = u.entries().all(|(_, _, entry)| entry.is_integer());
    require(
        is_integer && u.shape() == (order, order),
        "a transform is no square matrix of integers",
    )?;
    let sign = if u.reduce(Field::new(3)?)?.det()? == 1 { 1 } else { -1 };
    rational::det(u, &BigInt::from(sign).into(), seed)
}
