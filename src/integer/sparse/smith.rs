//! Invariant factors: blocks that share no row or column are taken apart, common factors are divided
//! out, and pivots that divide their lines are eliminated. What is left goes to the dense method.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::pattern::{Lone, blocks, distinct_rows_turned};
use super::units::Units;
use crate::error::Result;
use crate::integer::lattice::gcd_of;
use crate::integer::{Primes, Value};
use crate::sparse::formats::Csr;
use crate::watch::{self, Stage};

pub(in crate::integer) fn invariant_factors(primes: Primes, a: Csr<Value>) -> Result<Vec<BigInt>> {
    // A diagonal matrix with the same Smith form, as the count of each entry.
    let (mut diagonal, mut waiting) = (BTreeMap::<BigInt, usize>::new(), vec![(a, BigInt::one())]);
    while let Some((whole, scale)) = waiting.pop() {
        for mut a in blocks(distinct_rows_turned(&distinct_rows_turned(&whole)?)?).0 {
            watch::checkpoint();
            let content = divide_out_content(&mut a) * &scale;
            let mut note =
                |factor: &BigInt, count| *diagonal.entry(factor * &content).or_default() += count;
            if a.rows().min(a.cols) == 1 {
                note(&BigInt::one(), 1);
                continue;
            }
            let (is_sparse, mut factors) =
                (primes.is_sparse_with((a.rows(), a.cols), a.len()), None);
            if let Some(lone) = is_sparse
                .then(|| dividing(&a))
                .transpose()?
                .filter(|lone| 64 * lone.values.len() >= a.rows().min(a.cols))
            {
                lone.values.iter().for_each(|value| note(&value.numerator().abs(), 1));
                waiting.push((lone.rest, content));
                continue;
            }
            if let Some(units) = is_sparse.then(|| Units::new(primes, &a)).transpose()?.flatten() {
                if let Some(rest) = units.sparse_rest(4.0)? {
                    note(&BigInt::one(), units.pivots.len());
                    waiting.push((rest, content));
                    continue;
                }
                if let Some(rest) = units.dense_rest() {
                    note(&BigInt::one(), units.pivots.len());
                    factors = Some(rest.invariant_factors()?);
                }
            }
            let factors =
                factors.map_or_else(|| primes.dense().invariant_factors(&a.to_matrix()?), Ok)?;
            factors.iter().for_each(|factor| note(factor, 1));
        }
    }
    let stage = Stage::of_steps("ordering the factors", diagonal.len());
    let runs = diagonal.into_iter().fold(Vec::new(), |runs, run| {
        stage.advance(1);
        inserted(&runs, run)
    });
    Ok(runs.into_iter().flat_map(|(factor, count)| std::iter::repeat_n(factor, count)).collect())
}

/// The lone pivots that divide all entries in their row and column, and so clear both.
fn dividing(a: &Csr<Value>) -> Result<Lone> {
    let size =
        |value: &Value| if let Value::Small(value) = value { value.unsigned_abs() } else { 1 };
    let (mut of_rows, mut of_cols) = (vec![0_u64; a.rows()], vec![0_u64; a.cols]);
    for (i, (j, value)) in (0..a.rows()).flat_map(|i| a.terms(i).map(move |term| (i, term))) {
        (of_rows[i], of_cols[j as usize]) =
            (of_rows[i].gcd(&size(value)), of_cols[j as usize].gcd(&size(value)));
    }
    Lone::new(a, |number| {
        let (value, row) =
            (&a.values[number], a.starts.partition_point(|&start| start <= number) - 1);
        matches!(value, Value::Small(_))
            && [of_rows[row], of_cols[a.indices[number] as usize]] == [size(value); 2]
    })
}

/// Divides the entries by their gcd, and gives it.
fn divide_out_content(a: &mut Csr<Value>) -> BigInt {
    let mut content = BigInt::zero();
    for value in &a.values {
        content = gcd_of(&content, &value.numerator());
        if content.is_one() {
            return content;
        }
    }
    a.values
        .iter_mut()
        .for_each(|value| *value = Value::of_integer(&*value.numerator() / &content));
    content
}

/// Invariant factors d as runs of equal ones, with c more entries v on the diagonal. As in merging
/// two sorted lists for each prime, factor i becomes lcm(d_(i - c), gcd(d_i, v)).
fn inserted(runs: &[(BigInt, usize)], (value, count): (BigInt, usize)) -> Vec<(BigInt, usize)> {
    let mut shifted =
        std::iter::once((BigInt::one(), count)).chain(runs.iter().cloned()).filter(|run| run.1 > 0);
    let capped = runs
        .iter()
        .map(|(factor, count)| (gcd_of(factor, &value), *count))
        .chain([(value.clone(), count)]);
    let (mut merged, mut current) = (Vec::<(BigInt, usize)>::new(), (BigInt::one(), 0));
    for (cap, mut left) in capped {
        while left > 0 {
            if current.1 == 0 {
                current = shifted.next().expect("both lists are equally long");
            }
            let (factor, len) = (&cap / gcd_of(&current.0, &cap) * &current.0, left.min(current.1));
            (left, current.1) = (left - len, current.1 - len);
            match merged.last_mut() {
                Some(last) if last.0 == factor => last.1 += len,
                _ => merged.push((factor, len)),
            }
        }
    }
    merged
}
