//! The rank profile over Q with its certificate: how the other columns depend on those in it.

use num_traits::{Signed, Zero};

use super::dense::Integers;
use super::fractions::Fractions;
use super::primes::Primes;
use super::value::Value;
use super::{bareiss, lifting};
use crate::error::Result;
use crate::factor::Pluq;
use crate::field::Field;
use crate::matrix::shapes::left_out;
use crate::threads::Threads;
use crate::watch::Stage;

/// What is proved of `[A B]`.
pub(super) struct Relations {
    /// The column rank profile of A.
    pub pivots: Vec<usize>,
    /// A column of B that A's do not span.
    pub inconsistent: Option<usize>,
    /// Free columns, and for each the weights with which the pivots' columns sum to it.
    free: Vec<usize>,
    blocks: Vec<Fractions>,
    /// Or else what [`Self::weights`] gives.
    listed: Vec<(usize, usize, Value)>,
}

impl Relations {
    pub fn listed(
        pivots: Vec<usize>,
        inconsistent: Option<usize>,
        listed: Vec<(usize, usize, Value)>,
    ) -> Self {
        Self { pivots, inconsistent, free: Vec::new(), blocks: Vec::new(), listed }
    }

    /// For each free column of a dense matrix, the (column, entry) of an integer null vector. The
    /// pivots come first, and last the free column, with a positive entry.
    pub fn null_vectors(&self) -> impl Iterator<Item = Vec<(usize, Value)>> {
        let vectors = self
            .blocks
            .iter()
            .flat_map(|block| (0..block.numerators.rows).map(move |i| (block, i)));
        vectors.zip(&self.free).map(|((block, i), &free)| {
            let weights = self
                .pivots
                .iter()
                .enumerate()
                .map(|(k, &col)| (col, Value::of_integer(-&*block.numerators.get(i, k))));
            weights.chain([(free, Value::of_integer(block.denominator.clone()))]).collect()
        })
    }

    /// A is the first `unknowns` columns. Unless the system is inconsistent, the weights are found
    /// for at least the free columns from `wanted` on.
    pub fn new(primes: Primes, both: &Integers, unknowns: usize, wanted: usize) -> Result<Self> {
        if bareiss::is_faster(primes, both) {
            return Ok(Self::fraction_free(primes, both, unknowns));
        }
        // A prime fails only if it divides one particular minor, so this ends.
        let attempt = |field| Self::modulo(field, both, unknowns, wanted).transpose();
        primes.for_lifting().find_map(attempt).expect("the primes outnumber a minor's divisors")
    }

    /// Takes the profile modulo p, and proves it over Q. `None` is an unlucky prime.
    fn modulo(
        field: Field,
        both: &Integers,
        unknowns: usize,
        wanted: usize,
    ) -> Result<Option<Self>> {
        let lu = Pluq::new(both.residues(field)?);
        let (mut found, order) =
            (Self::of_profile(lu.col_rank_profile(), unknowns, both.cols), lu.row_order());
        let (rows, others) = order.split_at(found.pivots.len());
        // Columns that are independent modulo p are so over Q. If they are as many as the rows, they
        // span everything, and only the columns before the last of them could belong in the profile.
        let last = found.pivots.last().copied();
        found.free.retain(|&col| col >= wanted || !others.is_empty() || Some(col) < last);
        if found.free.is_empty() {
            return Ok(Some(found));
        }
        let Self { pivots, free, .. } = &found;
        if pivots.is_empty() {
            let is_zero = both.select(others, free)?.bits() == 0;
            let numerators = Integers::new(free.len(), 0, Vec::new());
            return Ok(is_zero.then(|| Self {
                blocks: vec![Fractions { numerators, denominator: 1.into() }],
                ..found
            }));
        }
        let blocks =
            lifting::solve(&both.select(rows, pivots)?, lu, &both.select_cols(rows, free)?)?;

        let (lower, mut rest) = (both.select(others, pivots)?, free.as_slice());
        let stage = Stage::of_steps("proving the rank", free.len());
        for block in &blocks {
            let cols = rest.split_off(..block.numerators.rows).expect("each vector has a column");
            let uses_only_earlier_pivots = cols.iter().enumerate().all(|(i, &col)| {
                let later = pivots.partition_point(|&pivot| pivot < col)..pivots.len();
                later.into_iter().all(|k| block.numerators.get(i, k).is_zero())
            });
            let holds_below = || {
                block.are_solutions(
                    Primes::on(field.machine()),
                    &lower,
                    &both.select_cols(others, cols)?,
                )
            };
            if !(uses_only_earlier_pivots && (others.is_empty() || holds_below()?)) {
                return Ok(None);
            }
            stage.advance(cols.len());
        }
        Ok(Some(Self { blocks, ..found }))
    }

    fn fraction_free(primes: Primes, both: &Integers, unknowns: usize) -> Self {
        let bareiss::Eliminated { rows, pivots, pivot, .. } =
            bareiss::eliminate(primes, both, true);
        let found = Self::of_profile(pivots, unknowns, both.cols);
        let (rank, sign) = (found.pivots.len(), pivot.signum());
        let column =
            |&col: &usize| rows[..rank].iter().map(|row| &row[col] * &sign).collect::<Vec<_>>();
        let numerators =
            Integers::new(found.free.len(), rank, found.free.iter().flat_map(column).collect());
        Self { blocks: vec![Fractions { numerators, denominator: pivot.abs() }], ..found }
    }

    fn of_profile(mut pivots: Vec<usize>, unknowns: usize, cols: usize) -> Self {
        let rank = pivots.partition_point(|&col| col < unknowns);
        let inconsistent = pivots.get(rank).map(|col| col - unknowns);
        pivots.truncate(rank);
        let end = if inconsistent.is_some() { unknowns } else { cols };
        let free = left_out(end, &pivots).collect();
        Self { pivots, inconsistent, free, blocks: Vec::new(), listed: Vec::new() }
    }

    /// Each (free column, number of the pivot, weight) that is not zero, in lowest terms.
    pub fn weights(&self, primes: Primes) -> impl Iterator<Item = (usize, usize, Value)> {
        let limbs =
            self.blocks.first().map_or(0, |block| 4 + block.denominator.bits() as usize / 64);
        let work = (self.free.len() * self.pivots.len()).saturating_mul(limbs * limbs);
        let stage = Stage::of_steps("reducing fractions", self.blocks.len());
        let reduced = Threads::ALL.for_pass(primes.machine(), work).map(&self.blocks, |block| {
            stage.advance(1);
            (block.numerators.rows, block.lowest_terms())
        });
        let mut next = 0;
        reduced
            .into_iter()
            .flat_map(move |(count, entries)| {
                let cols = &self.free[next..];
                next += count;
                entries.into_iter().map(|(i, k, value)| (cols[i], k, value))
            })
            .chain(self.listed.iter().cloned())
    }
}
