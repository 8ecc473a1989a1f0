//! One round of elimination: structural pivots, and the Schur complement that they leave.

use std::collections::BinaryHeap;

use super::accumulator::Accumulator;
use super::complement::{Complement, solved_row};
use super::formats::Csr;
use super::pivots::{self, Position};
use super::vectors::Vectors;
use crate::error::{Error, Result};
use crate::field::Divisor;
use crate::memory::too_large;
use crate::ring::Ring;
use crate::rings::WordField;
use crate::watch;

/// The peak bytes for each entry of a sparse matrix that elimination forms: the matrix, its
/// transpose, and the queues and steps made from them.
pub(super) const ENTRY_BYTES: usize = 48;
/// About the nanoseconds for each entry of a matrix to find a round's pivots and steps.
pub(super) const ROUND_COST: f64 = 200.0;

/// A matrix with pivots in a triangular order.
pub(crate) struct Round<'a> {
    field: WordField,
    a: &'a Csr<u64>,
    pub pivots: Vec<Position>,
    /// Of the transpose: its inputs are the rows of S, and its outputs the columns.
    pub complement: Complement,
}

/// What forming S row by row would take, judged from a few rows.
pub(crate) struct Estimate {
    pub entries: f64,
    /// In the unit of [`Round::dense_cost`].
    pub cost: f64,
    stays_sparse: bool,
}

impl Estimate {
    /// The most that a dense end may cost instead.
    pub fn budget(&self) -> f64 {
        if self.stays_sparse { self.cost } else { f64::INFINITY }
    }
}

impl<'a> Round<'a> {
    pub fn new(
        field: WordField,
        a: &'a Csr<u64>,
        transpose: &Csr<u64>,
        pivots: Vec<Position>,
    ) -> Self {
        let complement = Complement::new(field.divisor(), transpose, &pivots::transposed(&pivots));
        Self { field, a, pivots, complement }
    }

    /// The shape of S, without the rows and columns that its pattern shows to be zero.
    pub fn shape(&self) -> (usize, usize) {
        (self.complement.inputs.len(), self.complement.outputs.len())
    }

    pub fn estimate(&self) -> Estimate {
        const SAMPLES: usize = 12;
        let (tuning, (rows, cols)) = (self.field.machine().tuning(), self.shape());
        if rows == 0 {
            return Estimate { entries: 0.0, cost: 0.0, stays_sparse: true };
        }
        let mut clearer = self.clearer();
        let sample = self.complement.inputs.iter().step_by(rows.div_ceil(SAMPLES));
        let scale = rows as f64 / sample.len() as f64;
        let entries =
            sample.map(|&row| clearer.reduce(row).drain().count()).sum::<usize>() as f64 * scale;
        let stays_sparse = entries * tuning.sparse_one_in as f64 <= rows as f64 * cols as f64;
        let cost = clearer.work as f64 * scale * tuning.sparse_step_cost as f64;
        Estimate { entries, cost, stays_sparse }
    }

    /// About the nanoseconds to form `count` dense rows of S and reduce each by `rank` others.
    pub fn dense_cost<V: Vectors>(&self, count: usize, rank: usize) -> f64 {
        let reduction =
            self.shape().1 as f64 * (16.0 * V::TERM_COST + rank as f64 * V::PRODUCT_COST);
        count as f64 * (self.complement.work() as f64 * V::TERM_COST + reduction)
    }

    /// S as a sparse matrix, without its empty rows, and [`RowClearer::largest`]. Fails if it does
    /// not fit in `memory` bytes.
    pub fn sparse_complement(&self, estimate: &Estimate, memory: usize) -> Result<(Csr<u64>, u64)> {
        // A few rows can mislead, so the estimate refuses only what is far too large.
        if estimate.entries > 4.0 * (memory / ENTRY_BYTES) as f64 {
            return Err(self.too_full(estimate.entries));
        }
        let (mut clearer, mut s) = (self.clearer(), Csr::empty(self.shape().1));
        let progress = watch::Stage::of_steps("forming a Schur complement", self.shape().0);
        for &row in &self.complement.inputs {
            progress.advance(1);
            let sums = clearer.reduce(row);
            sums.sort();
            s.push_row(sums.drain());
            if s.len() > memory / ENTRY_BYTES {
                return Err(self.too_full(s.len() as f64));
            }
        }
        s.starts.dedup();
        Ok((s, clearer.largest))
    }

    fn clearer(&self) -> RowClearer<'a> {
        RowClearer::new(self.field.divisor(), self.a, &self.pivots, &self.complement.outputs)
    }

    fn too_full(&self, entries: f64) -> Error {
        let (rows, cols) = self.shape();
        let bytes = (entries * ENTRY_BYTES as f64).min(rows as f64 * cols as f64 * 8.0);
        too_large(format_args!("the {rows} x {cols} matrix that elimination fills in"), bytes)
            .advise("allow more memory, or modulo a prime use block Wiedemann, which has no fill")
    }
}

/// Clears the pivot columns in one row after another, and touches only what each row reaches.
///
/// The columns are renumbered: those of S first, then the pivots' in their order. So the highest
/// number in a row is always the next one to clear.
pub(super) struct RowClearer<'a> {
    divisor: Divisor,
    a: &'a Csr<u64>,
    /// `u32::MAX` for a column that is left out.
    number: Vec<u32>,
    width: u32,
    solved: Csr<u64>,
    sums: Accumulator,
    pending: BinaryHeap<u32>,
    /// The terms added so far.
    work: usize,
    /// The largest magnitude of a multiplier so far, taken as a centred residue.
    largest: u64,
}

impl<'a> RowClearer<'a> {
    /// S has the columns `kept`.
    pub fn new(divisor: Divisor, a: &'a Csr<u64>, pivots: &[Position], kept: &[u32]) -> Self {
        let (mut number, mut solved) = (vec![u32::MAX; a.cols], Csr::empty(a.cols));
        let cols = kept.iter().chain(pivots.iter().map(|(_, col)| col));
        cols.zip(0..).for_each(|(&col, k)| number[col as usize] = k);
        for &pivot in pivots {
            let row =
                solved_row(divisor, a, pivot).map(|(col, value)| (number[col as usize], value));
            solved.push_row(row.filter(|entry| entry.0 != u32::MAX));
        }
        let (sums, width) = (Accumulator::new(divisor, a.cols), kept.len() as u32);
        Self {
            divisor,
            a,
            number,
            width,
            solved,
            sums,
            pending: BinaryHeap::new(),
            work: 0,
            largest: 0,
        }
    }

    /// The row of S that a row of A becomes, which the caller drains.
    pub fn reduce(&mut self, row: u32) -> &mut Accumulator {
        let Self { divisor, a, number, width, solved, sums, pending, work, largest } = self;
        let add = |sums: &mut Accumulator, pending: &mut BinaryHeap<u32>, k: u32, factor, value| {
            if k < *width {
                sums.add(k, factor, value);
            } else if k != u32::MAX && sums.add_aside(k, factor, value) {
                pending.push(k);
            }
        };
        a.row(row as usize)
            .for_each(|(col, value)| add(sums, pending, number[col as usize], 1, value));
        *work += a.span(row as usize).len();
        while let Some(k) = pending.pop() {
            let (factor, pivot) = (sums.take(k), (k - *width) as usize);
            *work += 1;
            if factor != 0 {
                (*work, *largest) = (
                    *work + solved.span(pivot).len(),
                    factor.min(divisor.n - factor).max(*largest),
                );
                solved.row(pivot).for_each(|(j, value)| add(sums, pending, j, factor, value));
            }
        }
        sums
    }
}
