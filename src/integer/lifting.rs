//! Dixon's p-adic lifting: the rational solution of a square system from one factorisation.

use num_bigint::BigInt;
use num_traits::One;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::dense::{Integers, bits_of};
use super::euclid::reconstruct;
use super::fractions::Fractions;
use super::primes::Primes;
use super::radix::Radix;
use super::residual::{Narrow, Residual};
use super::value::Value;
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::Result;
use crate::factor::Pluq;
use crate::field::Field;
use crate::matrix::Matrix;
use crate::sparse::Inverse;
use crate::sparse::formats::Csr;
use crate::threads::Threads;
use crate::watch::{self, Stage};

/// How many bits of the modulus a fraction must leave unused to be worth a proof.
const GAP_BITS: u64 = 32;
/// The bits in the weights of a random sum of the unknowns.
const WEIGHT_BITS: u32 = 12;

#[cfg(test)]
thread_local! {
    pub(super) static STEPS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Solves A x = b for each row b of `sides`, in blocks of rows. A is the leading block of `lu`, in
/// its order of rows and columns, and has no more rows than the rank.
pub(super) fn solve(a: &Integers, lu: Pluq, sides: &Integers) -> Result<Vec<Fractions>> {
    let (field, order) = (lu.field(), a.rows);
    let mut inverse = Matrix::identity(field, order)?;
    for (triangle, diagonal) in
        [(Triangle::Lower, Diagonal::Unit), (Triangle::Upper, Diagonal::NonUnit)]
    {
        let factors = lu.stored().block(..order, ..order);
        blas::solve_triangle(
            Side::Left,
            triangle,
            diagonal,
            factors,
            inverse.view_mut(),
            Threads::ALL,
        );
    }
    drop(lu);
    let divide = |residues: Matrix| residues.try_mul(inverse.view().transpose());
    let (row_sum_bits, dense) = (a.row_sum_bits(), Some(a));
    let narrow = Narrow::new(a, row_sum_bits, None);
    solve_all(
        &System { field, order, narrow, divide: &divide, row_sum_bits, dense },
        a.hadamard_bits(),
        sides,
    )
}

/// The same for a sparse A, given its inverse modulo a prime.
pub(super) fn solve_sparse(
    a: &Csr<Value>,
    field: Field,
    inverse: &Inverse,
    sides: &Integers,
) -> Result<Vec<Fractions>> {
    let divide = |residues: Matrix| inverse.times(residues.view().transpose())?.transpose();
    let (values, row_sum_bits) = (Integers::of_values(1, &a.values), a.row_sum_bits());
    let narrow = Narrow::new(&values, row_sum_bits, Some(a));
    solve_all(
        &System { field, order: a.cols, narrow, divide: &divide, row_sum_bits, dense: None },
        a.hadamard_bits(),
        sides,
    )
}

fn solve_all(system: &System<'_>, hadamard_bits: u64, sides: &Integers) -> Result<Vec<Fractions>> {
    let (field, order) = (system.field, system.order);
    let all: Vec<usize> = (0..order.max(sides.rows)).collect();
    let block = |rows: &[usize]| sides.select(rows, &all[..order]);

    // By Cramer's rule, numerators and denominators are minors.
    let bits = 2 * hadamard_bits + sides.row_sum_bits();
    let stage = Stage::of_steps("lifting", system.steps_for(bits));
    let first = system.solve(&block(&[0])?, BigInt::one(), bits, |steps| stage.advance(steps))?;
    drop(stage);
    // The other solutions mostly share the first one's denominator, and then need half the digits.
    let bits = first.numerators.bits() + system.row_sum_bits;
    let stage = Stage::of_steps("lifting the other solutions", sides.rows - 1);
    let threads = Threads::ALL
        .for_work(field.machine(), (order * order).saturating_mul(sides.rows * bits as usize));
    let width = (sides.rows - 1).div_ceil(threads.count()).clamp(1, field.tuning().lifted_sides);
    let others = threads.map(all[1..sides.rows].chunks(width), |rows| {
        let solved =
            system.solve(&block(rows)?, first.denominator.clone(), bits, |_| watch::checkpoint());
        solved.inspect(|_| stage.advance(rows.len()))
    });
    std::iter::once(Ok(first)).chain(others).collect()
}

struct System<'a> {
    field: Field,
    order: usize,
    narrow: Narrow<'a>,
    /// Takes each row r to the x with A x = r modulo p.
    divide: &'a (dyn Fn(Matrix) -> Result<Matrix> + Sync),
    row_sum_bits: u64,
    /// A itself, if a product with it can take the place of more digits.
    dense: Option<&'a Integers>,
}

impl System<'_> {
    /// The digits after which a solution of this many bits, denominator included, is recognised.
    fn steps_for(&self, bits: u64) -> usize {
        let bits =
            bits + bits / 60 + GAP_BITS + u64::from(WEIGHT_BITS) + bits_of(self.order as u64);
        (bits as f64 / (self.field.modulus() as f64).log2()) as usize + 1
    }

    /// Lifts until a solution is proved. Its denominator is a multiple of `known`.
    fn solve(
        &self,
        sides: &Integers,
        known: BigInt,
        expected_bits: u64,
        advance: impl Fn(usize),
    ) -> Result<Fractions> {
        let mut residual = Residual::new(&self.narrow, self.field, sides);
        let (expected, mut digits, mut steps) = (self.steps_for(expected_bits), Vec::new(), 2);
        loop {
            while digits.len() < steps {
                let digit = (self.divide)(residual.residues()?)?;
                residual.advance(&digit);
                digits.push(digit);
                advance(1);
                #[cfg(test)]
                STEPS.set(STEPS.get() + 1);
            }
            if let Some(solution) = self.recognise(&digits, sides, known.clone())? {
                return Ok(solution);
            }
            // Tries at growing distances cost a few times the last one.
            let further = steps + (steps / 2).max(8);
            steps = if steps < expected { further.min(expected) } else { further };
        }
    }

    /// The solution, if these digits of it are enough to find it and prove it.
    fn recognise(
        &self,
        digits: &[Matrix],
        sides: &Integers,
        mut denominator: BigInt,
    ) -> Result<Option<Fractions>> {
        let (field, len) = (self.field, sides.rows * sides.cols);
        let digit = |j: usize, at: usize| digits[j].as_slice()[at] as i64 as u64;
        let radix = Radix::new(vec![field.modulus(); digits.len()]);
        // A gap that grows with the modulus passes no false fraction for ever.
        let gap = GAP_BITS + radix.modulus().bits() / 64;
        // A random sum of the unknowns has most of their denominator, and shows their size.
        let mut random = ChaCha8Rng::seed_from_u64(digits.len() as u64);
        let weights: Vec<u32> =
            (0..len).map(|_| 1 + (random.next_u32() >> (32 - WEIGHT_BITS))).collect();
        let weighted = |j: usize| -> u128 {
            weights
                .iter()
                .enumerate()
                .map(|(at, &w)| u128::from(w) * u128::from(digit(j, at)))
                .sum()
        };
        let (mut witness, mut bits) = (radix.value(weighted), 0);
        loop {
            let Some((numerator, factor)) =
                reconstruct(witness * &denominator, radix.modulus(), gap)
            else {
                return Ok(None);
            };
            let grown = numerator.bits().max(bits + factor.bits() - 1) + 1;
            (bits, denominator) = (grown, denominator * factor);
            if bits + GAP_BITS / 2 > radix.modulus().bits() {
                return Ok(None);
            }
            // A y = d b modulo p^k for y = d x. If both sides are below p^k / 2, they are equal.
            let proof_bits = (bits + self.row_sum_bits).max(denominator.bits() + sides.bits()) + 2;
            let wanted = proof_bits.max(bits + GAP_BITS).div_ceil(field.modulus().ilog2().into());
            let short = Radix::new(vec![field.modulus(); digits.len().min(wanted as usize)]);
            let numerator = |at: usize| {
                watch::checkpoint();
                let y = short.centre(short.value(|j| digit(j, at)) * &denominator);
                if y.bits() <= bits { Ok(y) } else { Err(at) }
            };
            match (0..len).map(numerator).collect() {
                Err(at) => witness = radix.value(|j| digit(j, at)),
                Ok(numerators) => {
                    let numerators = Integers::new(sides.rows, sides.cols, numerators);
                    let solution = Fractions { numerators, denominator };
                    let is_proved = short.modulus().bits() > proof_bits
                        || self.dense.map_or(Ok(false), |a| {
                            solution.are_solutions(Primes::on(field.machine()), a, sides)
                        })?;
                    return Ok(is_proved.then_some(solution));
                }
            }
        }
    }
}
