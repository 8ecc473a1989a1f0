//! Elimination one row at a time, for matrices whose echelon form stays sparse.
//!
//! Rows come with the rightmost leading entry first, so a new pivot seldom lies in an earlier row.
//! If it does, that row is brought up to date only when it is next used.

use std::cmp::Reverse;

use super::accumulator::Accumulator;
use super::complement::inverse_of;
use super::echelon::{Context, Echelon, Goal, Outcome, System};
use super::round::ENTRY_BYTES;
use crate::field::Divisor;
use crate::watch::Stage;

/// About the nanoseconds for each term that is read or added.
const TERM_COST: f64 = 4.0;

type Row = Box<[(u32, u64)]>;

pub(super) struct ByRows<'a> {
    system: System<'a>,
    divisor: Divisor,
    /// The rows that are still to come, the next one last, and their entries.
    waiting: Vec<u32>,
    waiting_entries: usize,
    useful: Vec<u32>,
    /// For the column of a pivot, x there from x at later columns.
    solved: Vec<Option<Row>>,
    sums: Accumulator,
    /// The pivots whose rows are being brought up to date, and how far each has been looked through.
    stack: Vec<(u32, usize)>,
    /// The entries of `solved`, and how many there may be.
    entries: usize,
    most_entries: usize,
    is_racing: bool,
    terms: usize,
    /// The recent terms for each entry of A.
    rate: f64,
}

impl<'a> ByRows<'a> {
    pub fn new(context: &Context, system: System<'a>, is_ordered: bool) -> Self {
        let (a, divisor) = (system.a, context.field.divisor());
        let all = || {
            let key = |row| {
                Some((*a.cols_of(row).first()?, Reverse((a.span(row).len() as u32, row as u32))))
            };
            let mut keys = Vec::from_iter((0..a.rows()).filter_map(key));
            keys.sort_unstable();
            keys.into_iter().map(|(_, Reverse((_, row)))| row).collect()
        };
        Self {
            system,
            divisor,
            waiting: if is_ordered { (0..a.rows() as u32).rev().collect() } else { all() },
            waiting_entries: a.len(),
            useful: Vec::new(),
            solved: vec![None; a.cols],
            sums: Accumulator::new(divisor, a.cols),
            stack: Vec::new(),
            entries: 0,
            most_entries: context.memory / ENTRY_BYTES,
            is_racing: !is_ordered,
            terms: 0,
            rate: 0.0,
        }
    }

    /// Whether the fill is too large to go on. In a race it is, if it is heavy so early.
    pub fn is_full(&self) -> bool {
        let (all, taken) = (self.system.a.len(), self.system.a.len() - self.waiting_entries);
        self.entries > self.most_entries
            || self.is_racing && taken < all / 4 && self.entries > 8 * taken + all / 16
    }

    /// Goes on for as long as the recent pace would end within `budget` nanoseconds in all, and says
    /// whether it has ended.
    pub fn advance(&mut self, budget: f64) -> Outcome<bool> {
        let (a, stage) =
            (self.system.a, Stage::of_steps("eliminating row by row", self.waiting.len()));
        // The pace is an average that forgets after a 32nd of the matrix.
        let memory = a.len() as f64 / 32.0 + 1.0;
        while (self.terms as f64 + self.rate * self.waiting_entries as f64) * TERM_COST <= budget
            && !self.is_full()
        {
            let Some(row) = self.waiting.pop() else { return Ok(true) };
            let (before, len) = (self.terms, a.span(row as usize).len());
            self.take(row)?;
            self.waiting_entries -= len;
            self.rate +=
                ((self.terms - before) as f64 - self.rate * len as f64) / memory.max(len as f64);
            if self.waiting.len().is_multiple_of(64) {
                stage.advance(64);
            }
        }
        Ok(self.waiting.is_empty())
    }

    pub fn finish(self, goal: Goal) -> Echelon {
        let mut echelon = Echelon::empty(
            if goal == Goal::Rank { goal } else { Goal::Profile },
            self.solved.len(),
        );
        for (row, col) in self.solved.into_iter().zip(0..) {
            row.into_iter().for_each(|row| echelon.push(col, row.into_iter()));
        }
        Echelon { rows: Some(self.useful), ..echelon }
    }

    fn take(&mut self, row: u32) -> Outcome<()> {
        let a = self.system.a;
        a.cols_of(row as usize).iter().for_each(|&col| self.update(col));
        let mut rest = self.substitute(a.row(row as usize));
        let Some(first) = (0..rest.len()).min_by_key(|&k| rest[k].0) else { return Ok(()) };
        let (col, pivot) = rest.swap_remove(first);
        self.system.check_pivot(col)?;
        if !rest.is_empty() {
            let factor = self.divisor.n - inverse_of(self.divisor, pivot);
            rest.iter_mut().for_each(|(_, value)| *value = self.divisor.mul(factor, *value));
        }
        self.entries += rest.len();
        self.solved[col as usize] = Some(rest.into());
        self.useful.push(row);
        Ok(())
    }

    /// Leaves no pivot in the row of this column. The chains may be too long for recursion.
    fn update(&mut self, col: u32) {
        self.stack.push((col, 0));
        while let Some((col, seen)) = self.stack.pop() {
            let Some(row) = &self.solved[col as usize] else { continue };
            let next = row[seen..].iter().position(|entry| self.solved[entry.0 as usize].is_some());
            self.terms += next.unwrap_or(row.len() - seen) / 2 + 1;
            if let Some(next) = next {
                self.stack.extend([(col, seen + next + 1), (row[seen + next].0, 0)]);
            } else if seen > 0 {
                let stale = self.solved[col as usize].take().unwrap_or_default();
                let fresh = self.substitute(stale.iter().copied());
                self.entries = self.entries + fresh.len() - stale.len();
                self.solved[col as usize] = Some(fresh.into());
            }
        }
    }

    /// The row with each pivot replaced by its own row.
    fn substitute(&mut self, row: impl Iterator<Item = (u32, u64)>) -> Vec<(u32, u64)> {
        for (col, value) in row {
            match &self.solved[col as usize] {
                Some(terms) => self.sums.add_row(value, terms.iter().copied()),
                None => self.sums.add(col, 1, value),
            }
            self.terms += 2 + self.solved[col as usize].as_ref().map_or(0, |terms| terms.len());
        }
        self.sums.drain().collect()
    }
}
