//! What every method finds, and what they all share.

use rand_chacha::ChaCha8Rng;

use super::formats::Csr;
use crate::error::Error;
use crate::ring::Ring;
use crate::rings::WordField;
use crate::tuning::Tuning;

/// What every step of one computation shares.
#[derive(Clone)]
pub(super) struct Context {
    pub field: WordField,
    /// The bytes that fill may take.
    pub memory: usize,
    pub random: ChaCha8Rng,
}

impl Context {
    pub fn tuning(&self) -> &'static Tuning {
        self.field.machine().tuning()
    }
}

/// A matrix whose columns from `unknowns` on are right-hand sides, which must get no pivot.
#[derive(Clone, Copy)]
pub(crate) struct System<'a> {
    pub a: &'a Csr<u64>,
    pub unknowns: usize,
}

impl<'a> System<'a> {
    pub fn of(a: &'a Csr<u64>) -> Self {
        Self { a, unknowns: a.cols }
    }

    pub(super) fn check_pivot(self, col: u32) -> Outcome<()> {
        (col as usize)
            .checked_sub(self.unknowns)
            .map_or(Ok(()), |side| Err(Stop::Inconsistent(side)))
    }
}

/// Which pivots an elimination may take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// Any, and only their number is kept.
    Rank,
    /// Any. So many null vectors are enough, and others may be lost.
    Vectors(usize),
    /// Any.
    Basis,
    /// Those of the column rank profile.
    Profile,
}

/// Equations that give x at the pivots whenever A x = 0: a basis of the row space of A.
#[derive(Clone)]
pub(crate) struct Echelon {
    pub goal: Goal,
    pub pivots: Vec<u32>,
    /// Row k gives x at `pivots[k]` from x at free columns and at later pivots.
    pub solved: Csr<u64>,
    /// If it was found row by row, the rows of A that gave a pivot, in their order.
    pub rows: Option<Vec<u32>>,
}

impl Echelon {
    pub fn empty(goal: Goal, cols: usize) -> Self {
        Self { goal, pivots: Vec::new(), solved: Csr::empty(cols), rows: None }
    }

    pub fn push(&mut self, pivot: u32, row: impl Iterator<Item = (u32, u64)>) {
        self.pivots.push(pivot);
        if self.goal != Goal::Rank {
            self.solved.push_row(row.filter(|entry| entry.1 != 0));
        }
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The columns of the pivots, in ascending order.
    pub fn pivot_cols(&self) -> Vec<u32> {
        let mut cols = self.pivots.clone();
        cols.sort_unstable();
        cols
    }
}

/// Why a method ends early.
pub(crate) enum Stop {
    Failed(Error),
    /// This right-hand side, counted from 0, has no solution.
    Inconsistent(usize),
    /// Another method has finished.
    Overtaken(Box<Echelon>),
}

pub(crate) type Outcome<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
