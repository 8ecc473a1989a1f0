//! The determinant: exact pivots while they cause no fill, and then images modulo primes.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::images::{Modulus, Problem, Question};
use super::pattern::{Lone, blocks};
use super::relations::{relations, solve};
use super::units::Units;
use crate::error::Result;
use crate::integer::dense::Integers;
use crate::integer::{Primes, RationalMatrix, Value};
use crate::ring::Ring;
use crate::sparse::formats::Csr;
use crate::sparse::{Goal, is_odd};
use crate::watch::{self, Stage};

pub(in crate::integer) fn det(primes: Primes, a: &RationalMatrix) -> Result<BigRational> {
    let (order, rows, cols) = (a.order("the determinant")?, a.used_rows(), a.used_cols());
    if rows.len().min(cols.len()) < order {
        return Ok(BigRational::zero());
    }
    let (a, scales) = a.sparse_cleared(&rows, &cols);
    Ok(Value::quotient(of_integers(primes, a)?, product(&scales)).to_rational())
}

fn product(values: &[Value]) -> BigInt {
    if values.len() <= 8 {
        return values.iter().fold(BigInt::one(), |product, value| product * &*value.numerator());
    }
    watch::checkpoint();
    let (first, second) = values.split_at(values.len() / 2);
    product(first) * product(second)
}

fn of_integers(primes: Primes, a: Csr<Value>) -> Result<BigInt> {
    let Lone { places, mut values, rest } = Lone::new(&a, |_| true)?;
    if (0..rest.rows()).any(|i| rest.span(i).is_empty()) {
        return Ok(BigInt::ZERO);
    }
    let (blocks, is_swapped) = blocks(rest);
    if blocks.iter().any(|block| block.rows() != block.cols) {
        return Ok(BigInt::ZERO);
    }
    for block in blocks {
        values.push(Value::of_integer(of_block(primes, block)?));
    }
    Ok(if is_odd(&places, a.cols) == is_swapped { product(&values) } else { -product(&values) })
}

fn of_block(primes: Primes, mut a: Csr<Value>) -> Result<BigInt> {
    let is_dense =
        |a: &Csr<Value>| a.cols == 0 || !primes.is_sparse_with((a.cols, a.cols), a.len());
    let dense = |a: &Csr<Value>| Ok(primes.dense().det(&a.to_matrix()?)?.to_integer());
    if is_dense(&a) {
        return dense(&a);
    }
    let bound = |a: &Csr<Value>| Ok(a.hadamard_bits().min(a.turned()?.hadamard_bits()));
    let (bits, mut is_negated): (u64, _) = (bound(&a)?, false);
    while let Some(units) = Units::new(primes, &a)? {
        let Some(rest) = units.sparse_rest(1.0)? else { break };
        if rest.rows().min(rest.cols) < a.cols - units.pivots.len() {
            return Ok(BigInt::ZERO);
        }
        (is_negated, a) = (is_negated ^ units.is_odd(), rest);
    }
    let det = if is_dense(&a) { dense(&a) } else { by_images(primes, &a, bits.min(bound(&a)?)) }?;
    Ok(if is_negated { -det } else { det })
}

/// For a determinant of at most 2^`bits` in magnitude.
fn by_images(primes: Primes, a: &Csr<Value>, bits: u64) -> Result<BigInt> {
    let (mut fields, order) = (primes.of_words(), a.cols);
    let field = fields.next().expect("there are primes");
    let chain = primes.session().chain_of(field, Cow::Owned(a.residues(field)))?;
    let dense_order = chain.as_ref().map_or(0, |chain| chain.last.rows());
    let first = chain.map_or(Ok(0), |chain| chain.det())?;
    if first == 0 && relations(primes, a, order, 0, Goal::Vectors(1))?.pivots.len() < order {
        return Ok(BigInt::ZERO);
    }
    // The denominator of one solution is most of the determinant, and pays if the images are costly.
    let mut divisor = BigInt::one();
    if dense_order >= order / 16 + 4 * primes.machine().tuning().divisor_order {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let side = Integers::from_fn(1, order, |_, _| random.random_range(0..1024).into())?;
        divisor = solve(primes, a, &side)?[0].least_denominator();
    }
    let wanted = (bits + 3).saturating_sub(divisor.bits());
    let (problem, mut modulus) =
        (Problem { primes, a: Cow::Borrowed(a), question: Question::Det }, Modulus(BigInt::one()));
    let (mut images, mut quotient, stage) = (
        vec![(field, first)],
        BigInt::zero(),
        Stage::of_steps("working modulo primes", wanted as usize),
    );
    loop {
        for (field, image) in images {
            if let Some(inverse) = field.inverse(field.reduce_big(&divisor)) {
                modulus.extend(field, [(&mut quotient, field.mul(image, inverse))].into_iter());
                stage.advance(field.modulus().ilog2() as usize + 1);
            }
        }
        let Some(missing) = wanted.checked_sub(modulus.0.bits()) else { break };
        let more = Vec::from_iter(
            fields.by_ref().take((missing as usize / 63 + 1).min(8 * problem.side_by_side())),
        );
        images = more.iter().copied().zip(problem.images(&more)?.concat()).collect();
    }
    Ok(divisor * if &quotient * 2 > modulus.0 { quotient - modulus.0 } else { quotient })
}
