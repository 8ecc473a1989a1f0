//! Elimination over Z with pivots 1 and -1, which changes neither the determinant nor the Smith form.
//!
//! It runs modulo a large prime. While all multipliers stay small, nothing has wrapped round.

use super::remainder::Remainder;
use crate::error::{ErrorKind, Result};
use crate::integer::{Primes, Value};
use crate::rings::WordField;
use crate::sparse::formats::Csr;
use crate::sparse::pivots::{self, Position};
use crate::sparse::{Round, is_odd};

const PRIME: u64 = (1 << 63) - 25;

pub(super) fn centred(residue: u64) -> i64 {
    if residue > PRIME / 2 { -((PRIME - residue) as i64) } else { residue as i64 }
}

/// Structural pivots that are units.
pub(super) struct Units {
    primes: Primes,
    field: WordField,
    a: Csr<u64>,
    transpose: Csr<u64>,
    pub pivots: Vec<Position>,
}

impl Units {
    /// `None` if there are none, or if an entry is long.
    pub fn new(primes: Primes, a: &Csr<Value>) -> Result<Option<Self>> {
        if a.values.iter().any(|value| value.bits() > 48)
            || !a.values.iter().any(|value| value.bits() == 1)
        {
            return Ok(None);
        }
        let field = WordField::of_any(PRIME, primes.machine());
        let (a, is_unit) = (a.residues(field), |residue| centred(residue).abs() == 1);
        let transpose = a.transpose()?;
        let pivots = pivots::anywhere(&a, &transpose, is_unit);
        Ok((!pivots.is_empty()).then_some(Self { primes, field, a, transpose, pivots }))
    }

    /// Whether the determinant is minus that of the Schur complement.
    pub fn is_odd(&self) -> bool {
        let negatives =
            self.pivots.iter().filter(|&&(row, col)| self.a.get(row as usize, col) != 1).count();
        is_odd(&self.pivots, self.a.cols) ^ (negatives % 2 == 1)
    }

    /// The Schur complement without its empty rows and columns, if it has at most about `growth`
    /// times the entries, is cheap to form, and is much smaller.
    pub fn sparse_rest(&self, growth: f64) -> Result<Option<Csr<Value>>> {
        let round = Round::new(self.field, &self.a, &self.transpose, self.pivots.clone());
        let (estimate, (rows, cols)) = (round.estimate(), round.shape());
        let is_cheap = estimate.cost
            <= 4.0 * round.dense_cost::<crate::Field>(rows.min(cols), 0)
                + 1e3 * self.a.len() as f64;
        if !is_cheap
            || estimate.entries > growth * self.a.len() as f64
            || 64 * self.pivots.len() < rows.min(cols)
        {
            return Ok(None);
        }
        let (rest, largest) =
            match round.sparse_complement(&estimate, self.primes.session().memory()) {
                Err(error) if error.kind() == ErrorKind::OutOfMemory => return Ok(None),
                outcome => outcome?,
            };
        // Each multiplier and each entry is congruent to an entry of A plus multiples of its column.
        let sum = |j| {
            self.transpose
                .row(j)
                .map(|(_, entry)| u128::from(centred(entry).unsigned_abs()))
                .sum::<u128>()
        };
        let bound =
            (0..self.a.cols).map(sum).max().unwrap_or(0).saturating_mul(u128::from(largest) + 1);
        Ok((bound <= (PRIME / 2).into()).then(|| {
            rest.keep_cols(&rest.used_cols()).map(|residue| Value::Small(centred(residue)))
        }))
    }

    /// The Schur complement as a map, unless the entries are too large for that.
    pub fn dense_rest(&self) -> Option<Remainder> {
        let by_rows = Round::new(self.field, &self.a, &self.transpose, self.pivots.clone());
        let by_cols =
            Round::new(self.field, &self.transpose, &self.a, pivots::transposed(&self.pivots));
        let (rows, cols) = by_rows.shape();
        Remainder::new(
            self.primes,
            if rows >= cols { [by_rows, by_cols] } else { [by_cols, by_rows] },
        )
    }
}
