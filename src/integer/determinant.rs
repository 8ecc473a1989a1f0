//! The determinant and the characteristic polynomial, from their images modulo primes.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::dense::{Integers, product_of_lengths};
use super::fractions::Fractions;
use super::matrix::RationalMatrix;
use super::primes::Primes;
use super::relations::Relations;
use super::value::Value;
use super::{bareiss, crt, lifting};
use crate::blas;
use crate::crew::{self, Kind};
use crate::error::Result;
use crate::factor::Pluq;
use crate::field::Field;
use crate::matrix::{Matrix, shapes};
use crate::ring::Ring;
use crate::sparse::message::Message;

/// What is asked of a square matrix modulo each prime.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    Det,
    Charpoly,
}

/// A question about D^-1 N, for an integer matrix N and a diagonal D. Its answer times det D is a
/// row of integers: det N, or the coefficients of det(x D - N).
pub(crate) struct Problem {
    question: Question,
    numerators: Integers,
    scales: Vec<BigInt>,
    /// The indices that were left out, as their row or their column is zero.
    dropped: usize,
}

impl Problem {
    pub fn new(a: &RationalMatrix, question: Question) -> Result<Self> {
        let order = a.order(match question {
            Question::Det => "the determinant",
            Question::Charpoly => "the characteristic polynomial",
        })?;
        let (cols, mut kept) = (a.used_cols(), a.used_rows());
        kept.retain(|index| cols.binary_search(index).is_ok());
        let dropped = order - kept.len();
        if question == Question::Det && dropped > 0 {
            kept.clear();
        }
        let (numerators, scales) = a.cleared(&kept, &kept)?;
        Ok(Self { question, numerators, scales, dropped })
    }

    /// The row of integers modulo a prime. For the polynomial, that must not divide det D.
    fn image(&self, field: Field) -> Result<Matrix> {
        let mut a = self.numerators.residues(field)?;
        if self.question == Question::Det {
            return det_as_image(a);
        }
        let mut det = 1;
        for (i, scale) in self.scales.iter().enumerate().filter(|(_, scale)| !scale.is_one()) {
            let scale = field.reduce_big(scale);
            let inverse = field.inverse(scale).expect("the prime divides no denominator");
            blas::scal(inverse, a.view_mut().block(i..=i, ..));
            det = field.mul(det, scale);
        }
        Matrix::from_rows(field, [a.charpoly()?])?.try_scale(det)
    }

    /// The images for these fields, on threads or in a crew.
    fn images(&self, fields: &[Field]) -> Result<Vec<Matrix>> {
        let (Some(crew), a) = (crew::current(), &self.numerators) else {
            return crt::images(fields, work_of(&self.numerators), |field| self.image(field));
        };
        let mut job = Message::default();
        job.word(Kind::DenseImages as u64).word(self.question as u64).word(a.rows as u64);
        shapes::places((a.rows, a.cols)).for_each(|(i, j)| _ = job.integer(&a.get(i, j)));
        self.scales.iter().for_each(|scale| _ = job.integer(scale));
        // A task is the prime itself, since other CPUs would choose other ones.
        let images =
            crew.run(&job.0, &Vec::from_iter(fields.iter().map(|field| field.modulus())))?;
        fields.iter().zip(images).map(|(&field, row)| Matrix::from_rows(field, [row])).collect()
    }

    /// The determinant alone, or the coefficients.
    pub fn answer(&self, primes: Primes) -> Result<Vec<BigRational>> {
        let scale: BigInt = self.scales.iter().product();
        let mut answer = Vec::new();
        let integers = match self.question {
            Question::Det if self.dropped > 0 => vec![BigInt::ZERO],
            Question::Det => vec![self.det(primes)?],
            Question::Charpoly => {
                answer = crate::memory::filled(self.dropped, BigRational::zero())?;
                self.charpoly(primes, &scale)?
            }
        };
        answer
            .extend(integers.into_iter().map(|c| Value::quotient(c, scale.clone()).to_rational()));
        Ok(answer)
    }

    fn det(&self, primes: Primes) -> Result<BigInt> {
        let a = &self.numerators;
        if bareiss::is_faster(primes, a) {
            let found = bareiss::eliminate(primes, a, false);
            let sign = if found.pivots.len() < a.rows {
                0
            } else if found.is_odd {
                -1
            } else {
                1
            };
            return Ok(found.pivot * sign);
        }
        // Entries beyond a word slow a step of lifting more than they slow an image.
        let is_large =
            a.rows >= primes.machine().tuning().divisor_order * if a.bits() < 64 { 1 } else { 3 };
        let divisor = if is_large { large_divisor(primes, a)? } else { BigInt::one() };
        if divisor.is_zero() {
            return Ok(divisor);
        }
        det_from_images(primes, a, &divisor, |fields| self.images(fields))
    }

    fn charpoly(&self, primes: Primes, scale: &BigInt) -> Result<Vec<BigInt>> {
        // On |x| = 1, row i of x D - N is at most d + |n| long, and (d + |n|)^2 <= 2 (d^2 + |n|^2).
        // By Cauchy's formula, Hadamard's bound on that circle holds for every coefficient.
        let order = self.numerators.rows;
        let with_scale = |((square, shift), scale): ((u128, u64), &BigInt)| {
            let common = shift.max(scale.bits().saturating_sub(40));
            let scale =
                u128::try_from(scale >> common).expect("40 bits fit") + u128::from(common > 0);
            let lost = u32::try_from(2 * (common - shift)).unwrap_or(u32::MAX);
            (2 * (square.checked_shr(lost).unwrap_or(0) + 1 + scale * scale), common)
        };
        let bits =
            product_of_lengths(self.numerators.squared_lengths().zip(&self.scales).map(with_scale));
        crt::combine(self.images(&fields(primes, &self.numerators, (bits, 2 * order), scale))?)
    }
}

/// What a process does for a job of [`Problem::images`], given all but its first word.
#[cfg(any(test, feature = "mpi"))]
pub(crate) fn dense_imager(
    mut job: crate::sparse::message::Cursor<'_>,
    machine: crate::machine::Machine,
) -> Result<crew::Worker> {
    let (question, order) = ([Question::Det, Question::Charpoly][job.count()?], job.count()?);
    let mut integers = |count| (0..count).map(|_| job.integer()).collect::<Result<Vec<_>>>();
    let numerators = Integers::new(order, order, integers(order * order)?);
    let problem = Problem { question, numerators, scales: integers(order)?, dropped: 0 };
    Ok(Box::new(move |p| problem.image(Field::of_prime(p, machine)).and_then(Field::into_words)))
}

/// Enough primes for integers up to 2^`bits`, none of which divides `avoided`.
fn fields(
    primes: Primes,
    a: &Integers,
    (bits, terms): (u64, usize),
    avoided: &BigInt,
) -> Vec<Field> {
    let all = primes.for_images(bits + avoided.bits(), terms, a.bits() / 64);
    crt::enough(all.filter(|&field| field.reduce_big(avoided) != 0), bits)
}

fn work_of(a: &Integers) -> usize {
    a.rows * a.rows * (a.rows + 20 * (a.bits() as usize / 64))
}

fn det_as_image(a: Matrix) -> Result<Matrix> {
    Matrix::from_rows(a.field(), [[Pluq::new(a).det()?]])
}

/// The determinant, which is known to be a multiple of `divisor`.
pub(super) fn det_with_divisor(primes: Primes, a: &Integers, divisor: &BigInt) -> Result<BigInt> {
    let images = |fields: &[Field]| {
        crt::images(fields, work_of(a), |field| det_as_image(a.residues(field)?))
    };
    det_from_images(primes, a, divisor, images)
}

fn det_from_images(
    primes: Primes,
    a: &Integers,
    divisor: &BigInt,
    images: impl FnOnce(&[Field]) -> Result<Vec<Matrix>>,
) -> Result<BigInt> {
    let bits =
        (a.hadamard_bits().min(a.hadamard_bits_by_cols()) + 1).saturating_sub(divisor.bits());
    let quotient = |image: Matrix| {
        let inverse = image.field().inverse(image.field().reduce_big(divisor));
        image.try_scale(inverse.expect("the prime does not divide the divisor"))
    };
    let quotients =
        images(&fields(primes, a, (bits, a.rows / 3), divisor))?.into_iter().map(quotient);
    Ok(crt::combine(quotients.collect::<Result<_>>()?)?.swap_remove(0) * divisor)
}

/// The x with A x = b for a seeded b, from the factors of A modulo a prime at which it is regular.
pub(super) fn random_solution(a: &Integers, lu: Pluq, seed: u64) -> Result<Fractions> {
    let weights = Matrix::random(Field::of_prime(1021, lu.field().machine()), 1, a.rows, seed)?;
    let side = weights.as_slice().iter().map(|&weight| (weight as i64).into()).collect();
    let permuted = a.select(&lu.row_order(), &Vec::from_iter(0..a.rows))?;
    Ok(lifting::solve(&permuted, lu, &Integers::new(1, a.rows, side))?.swap_remove(0))
}

/// The denominator of one solution, which is most of the determinant; or 0 if that is proved 0.
fn large_divisor(primes: Primes, a: &Integers) -> Result<BigInt> {
    let all: Vec<usize> = (0..a.rows).collect();
    for field in primes.for_lifting() {
        let lu = Pluq::new(a.residues(field)?);
        let pivots = lu.col_rank_profile();
        let Some(free) = all.iter().position(|&col| pivots.get(col) != Some(&col)) else {
            return Ok(random_solution(a, lu, 1)?.least_denominator());
        };
        // One dependent column is proof enough.
        let leading = a.select(&all, &all[..=free])?;
        if Relations::new(primes, &leading, free + 1, free + 1)?.pivots.len() <= free {
            break;
        }
    }
    Ok(BigInt::ZERO)
}
