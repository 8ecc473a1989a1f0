//! The Schur complement S of unit pivots where it is dense, and mostly of low rank.
//!
//! A few more random sums of its rows than its rank most likely span the same lattice. The dense
//! methods work on those, and products with S then prove that each of its rows lies there.

use num_bigint::BigInt;
use num_integer::Integer;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::map::Map;
use crate::error::Result;
use crate::factor::Pluq;
use crate::field::Field;
use crate::integer::dense::Integers;
use crate::integer::lattice::RowLattice;
use crate::integer::relations::Relations;
use crate::integer::{Primes, Value};
use crate::sparse::Round;

/// Each row of S goes into one of so many sums.
const BLOCK: usize = 32;

/// S has at least as many rows as columns.
pub(super) struct Remainder {
    primes: Primes,
    /// From x to x S, and to S x.
    left: Map,
    right: Map,
}

/// Vectors that span S's rows over Q.
struct Sums {
    /// The columns in which they are not zero, and their entries and relations there.
    cols: Vec<usize>,
    entries: Integers,
    relations: Relations,
    /// Whether they are the rows themselves.
    are_rows: bool,
}

impl Remainder {
    /// From the rounds whose complements are S and its transpose, unless their entries are too large.
    pub fn new(primes: Primes, [round, turned]: [Round<'_>; 2]) -> Option<Self> {
        Some(Self { primes, left: Map::new(primes, &round)?, right: Map::new(primes, &turned)? })
    }

    pub fn rank(&self) -> Result<usize> {
        self.first_of(|sums| Ok(Some(sums.relations.pivots.len())))
    }

    pub fn invariant_factors(&self) -> Result<Vec<BigInt>> {
        self.first_of(|Sums { cols, entries, relations, are_rows }| {
            let lattice = RowLattice::new(self.primes, &entries, &relations)?;
            let ((modulus, tests), mut holds) = (lattice.tests(), true);
            let test = |k: usize| {
                relations
                    .pivots
                    .iter()
                    .zip(&tests[k])
                    .map(|(&j, x)| (cols[j], Value::of_integer(x.clone())))
                    .collect()
            };
            self.right.apply(if are_rows { 0 } else { tests.len() }, test, |_, _, sum| {
                holds &= sum.numerator().is_multiple_of(&modulus)
            })?;
            holds.then(|| lattice.invariant_factors()).transpose()
        })
    }

    /// The first answer that ever more sums give.
    fn first_of<T>(&self, answer: impl Fn(Sums) -> Result<Option<T>>) -> Result<T> {
        let (rows, len, machine) = (self.left.inputs, self.left.outputs, self.primes.machine());
        let (mut random, mut spare) = (ChaCha8Rng::seed_from_u64(1), machine.tuning().spare_sums);
        let (mut values, mut count) = (Vec::new(), 0);
        loop {
            let more = (count / 3).max(spare).next_multiple_of(BLOCK);
            let are_rows = count + more >= rows;
            let mut vectors = vec![Vec::new(); if are_rows { rows } else { more }];
            for row in 0..rows {
                match are_rows {
                    true => vectors[row].push((row, Value::ONE)),
                    false => vectors.chunks_mut(BLOCK).for_each(|block| {
                        block[random.random_range(0..BLOCK)]
                            .push((row, Value::Small(random.random_range(-1..=2))));
                    }),
                }
            }
            let first = if are_rows { 0 } else { count };
            count = first + vectors.len();
            Integers::room::<[Value; 2]>(count, len)?;
            values.truncate(first * len);
            values.resize(count * len, Value::ZERO);
            self.left.apply(
                count - first,
                |k| std::mem::take(&mut vectors[k]),
                |k, col, value| values[(first + k) * len + col] = value,
            )?;

            let (cols, entries) = by_size(&values, (count, len))?;
            if !are_rows
                && Pluq::new(entries.residues(Field::of_prime(65521, machine))?).rank() + spare
                    > count
            {
                continue;
            }
            let relations = Relations::new(self.primes, &entries, cols.len(), 0)?;
            if (are_rows || self.are_null(&cols, &relations)?)
                && let Some(found) = answer(Sums { cols, entries, relations, are_rows })?
            {
                return Ok(found);
            }
            spare *= 4;
        }
    }

    /// Whether S is zero outside these columns, and has these relations in them.
    fn are_null(&self, cols: &[usize], relations: &Relations) -> Result<bool> {
        let (mut is_used, mut are_null) = (vec![false; self.right.inputs], true);
        cols.iter().for_each(|&col| is_used[col] = true);
        let units =
            (0..is_used.len()).filter(|&col| !is_used[col]).map(|col| vec![(col, Value::ONE)]);
        let others = relations
            .null_vectors()
            .map(|vector| vector.into_iter().map(|(k, entry)| (cols[k], entry)).collect());
        let mut vectors = units.chain(others);
        self.right.apply(
            is_used.len() - relations.pivots.len(),
            |_| vectors.next().unwrap_or_default(),
            |_, _, _| are_null = false,
        )?;
        Ok(are_null)
    }
}

/// The columns that are not zero, and the matrix of them. The smallest come first, since as pivots
/// they give the others the shortest weights.
fn by_size(values: &[Value], (rows, len): (usize, usize)) -> Result<(Vec<usize>, Integers)> {
    let mut sizes = vec![0; len];
    values.iter().zip((0..len).cycle()).for_each(|(value, col)| sizes[col] += value.bits());
    let mut cols = Vec::from_iter((0..len).filter(|&col| sizes[col] > 0));
    cols.sort_by_key(|&col| sizes[col]);
    let mut kept = Integers::room(rows, cols.len())?;
    kept.extend((0..rows).flat_map(|i| cols.iter().map(move |col| values[i * len + col].clone())));
    Ok((cols, Integers::of_values(rows, &kept)))
}
