//! Checks of results over Q, by the modular checks at a few random primes.
//!
//! A wrong answer differs from the right one by a fraction whose size the operands bound, so few
//! primes can hide it. The same primes can make a right rank fail, with a chance just as small.

use num_rational::BigRational;
use rand::Rng;

use super::elimination::checked_factors;
use super::{Confidence, Seed, require};
use crate::error::{ErrorKind, Result};
use crate::field::Field;
use crate::integer::{Primes, RationalMatrix, Value};
use crate::matrix::Matrix;
use crate::sparse::{Solver, SparseMatrix};

pub(crate) fn product(
    a: &RationalMatrix,
    b: &RationalMatrix,
    c: &RationalMatrix,
    seed: Seed,
) -> Result<Confidence> {
    if [a, b].into_iter().any(is_sparse) {
        return at_sparse_primes([a, b, c], seed, |[a, b, c], seed| {
            super::sparse::sparse_product([&a, &b, &c], seed).map(drop)
        });
    }
    at_random_primes([a, b, c], seed, |[a, b, c], seed| {
        super::product(a.view(), b.view(), c.view(), seed).map(drop)
    })
}

pub(crate) fn inverse(a: &RationalMatrix, x: &RationalMatrix, seed: Seed) -> Result<Confidence> {
    product(a, x, &RationalMatrix::identity(a.order("the inverse")?)?, seed)
}

pub(crate) fn rank(a: &RationalMatrix, rank: usize, seed: Seed) -> Result<Confidence> {
    require(likely_rank(a, seed)? == rank, "the rank is another").map(|()| Confidence::USUAL)
}

pub(crate) fn det(a: &RationalMatrix, det: &BigRational, seed: Seed) -> Result<Confidence> {
    if a.order("the determinant")? > a.used_rows().len() {
        return require(*det == BigRational::default(), "a row is zero")
            .map(|()| Confidence::CERTAIN);
    }
    let operands = [a, &RationalMatrix::from_rows([[det.clone()]])?];
    if is_sparse(a) {
        return at_sparse_primes(operands, seed, |[a, det], seed| {
            super::sparse::det(&a, det.get(0, 0).unwrap_or(0), &Solver::new(), seed).map(drop)
        });
    }
    at_random_primes(operands, seed, |[a, det], seed| {
        super::det(a.view(), det.view().at(0, 0), seed).map(drop)
    })
}

pub(crate) fn charpoly(
    a: &RationalMatrix,
    coefficients: &[BigRational],
    seed: Seed,
) -> Result<Confidence> {
    at_random_primes([a, &RationalMatrix::from_rows([coefficients])?], seed, |[a, f], _| {
        super::charpoly(a.view(), &Vec::from_iter(f.view().row(0))).map(drop)
    })
}

pub(crate) fn minpoly(
    a: &RationalMatrix,
    coefficients: &[BigRational],
    seed: Seed,
) -> Result<Confidence> {
    // One index whose row and column are both zero does what all of them do.
    let mut kept = [a.used_rows(), a.used_cols()].concat();
    kept.sort_unstable();
    kept.dedup();
    kept.extend((0..a.order("the minimal polynomial")?).find(|i| kept.binary_search(i).is_err()));
    kept.sort_unstable();
    // The degree falls at the primes in a minor of I, A, A^2, ..., which is n^2 times as long.
    let longest = a.values().map(|(_, _, value)| bits_of(value)).max().unwrap_or(0);
    let denominators: u64 = a.entries().map(|(_, _, value)| value.denom().bits() - 1).sum();
    let minor_bits = (kept.len() as u64).pow(2).saturating_mul(longest + 2 * denominators + 32);
    let operands = [&a.part(&kept, &kept)?, &RationalMatrix::from_rows([coefficients])?];
    at_primes_avoiding(minor_bits, operands, RationalMatrix::reduce, seed, |[a, f], seed| {
        super::minpoly(a.view(), &Vec::from_iter(f.view().row(0)), seed).map(drop)
    })
}

pub(crate) fn inconsistent(
    a: &RationalMatrix,
    b: &RationalMatrix,
    seed: Seed,
) -> Result<Confidence> {
    let grows = likely_rank(&a.hstack(b)?, seed)? > likely_rank(a, seed)?;
    require(grows, "the system has a solution").map(|()| Confidence::USUAL)
}

pub(crate) fn rref(a: &RationalMatrix, r: &RationalMatrix, seed: Seed) -> Result<Confidence> {
    require(a.shape() == r.shape(), "the echelon form has another shape")?;
    let pivots = super::sparse::echelon_pivots(
        r.values().map(|(i, j, value)| (i, j, *value == Value::ONE)),
    )?;
    // A = A[pivots] R with as many pivots as the rank, so both have one row space.
    let (rows, cols) = (a.used_rows(), a.used_cols());
    require(r.used_cols() == cols, "the zero columns are others")?;
    let form = r.part(&Vec::from_iter(0..pivots.len()), &cols)?;
    product(&a.part(&rows, &pivots)?, &form, &a.part(&rows, &cols)?, seed)?;
    rank(a, pivots.len(), seed)
}

pub(crate) fn nullspace(
    a: &RationalMatrix,
    basis: &RationalMatrix,
    seed: Seed,
) -> Result<Confidence> {
    require(basis.cols() == a.cols() && basis.rows() <= a.cols(), "the basis has another shape")?;
    product(a, &basis.transpose()?, &RationalMatrix::zeros(a.rows(), basis.rows())?, seed)?;
    rank(basis, basis.rows(), seed)?;
    rank(a, a.cols() - basis.rows(), seed)
}

/// As [`sparse::null_vectors`](super::sparse::null_vectors).
pub(crate) fn null_vectors(
    a: &RationalMatrix,
    (vectors, count): (&RationalMatrix, usize),
    seed: Seed,
) -> Result<Confidence> {
    let (found, turned) = (vectors.rows(), vectors.transpose()?);
    let are_apart = super::sparse::are_apart(found, turned.values().map(|it| (it.0, it.1)));
    require(found <= count && are_apart, "the vectors are too many, or not independent")?;
    let are_null = product(a, &turned, &RationalMatrix::zeros(a.rows(), found)?, seed)?;
    if found == count { Ok(are_null) } else { rank(a, a.cols() - found, seed) }
}

/// The largest checked rank at the random primes. None is above the rank over Q.
fn likely_rank(a: &RationalMatrix, seed: Seed) -> Result<usize> {
    let mut largest = 0;
    if is_sparse(a) {
        at_sparse_primes([a], seed, |[a], seed| {
            let rank = Solver::new().rank(&a)?;
            super::sparse::rank(&a, rank, &Solver::new(), seed).map(|_| largest = largest.max(rank))
        })?;
        return Ok(largest);
    }
    at_random_primes([&a.part(&a.used_rows(), &a.used_cols())?], seed, |[a], seed| {
        checked_factors(a.view(), seed).map(|(factors, _)| largest = largest.max(factors.rank()))
    })?;
    Ok(largest)
}

/// Runs `check` on the residues at so many primes that all divide a given minor of the operands,
/// or a given error, with chance at most 2^-65. At such primes `check` errs below 2^-100.
pub(super) fn at_random_primes<const N: usize>(
    operands: [&RationalMatrix; N],
    seed: Seed,
    check: impl FnMut([Matrix; N], Seed) -> Result<()>,
) -> Result<Confidence> {
    at_primes_avoiding(0, operands, RationalMatrix::reduce, seed, check)
}

fn is_sparse(a: &RationalMatrix) -> bool {
    Primes::new().is_ok_and(|primes| primes.is_sparse_with(a.shape(), a.entry_count()))
}

/// [`at_random_primes`] with sparse residues.
fn at_sparse_primes<const N: usize>(
    operands: [&RationalMatrix; N],
    seed: Seed,
    check: impl FnMut([SparseMatrix; N], Seed) -> Result<()>,
) -> Result<Confidence> {
    let reduce = |a: &RationalMatrix, field| {
        let entries =
            a.values().map(|(i, j, value)| Ok((i as u32, j as u32, value.residue(field, (i, j))?)));
        Ok(SparseMatrix::of_residues(field, a.shape(), entries.collect::<Result<_>>()?))
    };
    at_primes_avoiding(0, operands, reduce, seed, check)
}

fn bits_of(value: &Value) -> u64 {
    match value {
        Value::Small(_) => 66,
        Value::Large(value) => value.numer().bits() + value.denom().bits() + 2,
    }
}

/// [`at_random_primes`], for which one more integer of `extra_bits` bits is as bad as a minor.
fn at_primes_avoiding<const N: usize, M: std::fmt::Debug>(
    extra_bits: u64,
    operands: [&RationalMatrix; N],
    reduce: fn(&RationalMatrix, Field) -> Result<M>,
    seed: Seed,
    mut check: impl FnMut([M; N], Seed) -> Result<()>,
) -> Result<Confidence> {
    let size = |a: &RationalMatrix| {
        a.values().map(|(_, _, value)| bits_of(value)).sum::<u64>() + a.cols() as u64
    };
    // Over 2^45 primes have 52 bits, and an integer of 2 `size` bits has under `size` / 16 of them.
    let bits_each = 48_u32.saturating_sub(
        extra_bits.saturating_add(1 + operands.map(size).iter().sum::<u64>()).ilog2(),
    );
    let (mut random, mut remaining) = (seed.generator(), 65_u32.div_ceil(bits_each.max(1)));
    while remaining > 0 {
        let p = random.random_range(Field::MODULUS_LIMIT / 2..Field::MODULUS_LIMIT);
        if !primal::is_prime(p) {
            continue;
        }
        let field = Field::new(p)?;
        match operands.iter().map(|a| reduce(a, field)).collect::<Result<Vec<_>>>() {
            Err(error) if error.kind() == ErrorKind::InvalidValue => continue,
            residues => check(
                residues?.try_into().expect("there is one for each"),
                Seed { key: random.random(), ..seed },
            )?,
        }
        remaining -= 1;
    }
    Ok(Confidence::USUAL)
}
