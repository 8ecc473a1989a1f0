//! The echelon form and the nullspace, from a rank profile. Dense, sparse and rational matrices
//! each find how their other columns depend on those in the profile, and all lay that out here.

use crate::matrix::shapes::{Shape, left_out};

/// What the dependencies among a matrix's columns are arranged into.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Basis {
    /// The reduced row echelon form, with so many rows.
    Echelon { rows: usize },
    /// A row x with A x = 0 for each column outside the profile, with 1 there and 0 in the others.
    Nullspace,
}

impl Basis {
    /// Its shape, for a matrix of this rank with so many columns.
    pub fn shape(self, rank: usize, cols: usize) -> Shape {
        match self {
            Self::Echelon { rows } => (rows, cols),
            Self::Nullspace => (cols - rank, cols),
        }
    }
}

/// A [`Basis`] for a matrix with `cols` columns and the ascending rank profile `pivots`.
pub(crate) struct Arrangement<'a> {
    pub basis: Basis,
    pub pivots: &'a [usize],
    pub cols: usize,
}

impl Arrangement<'_> {
    pub fn shape(&self) -> Shape {
        self.basis.shape(self.pivots.len(), self.cols)
    }

    /// The columns outside the profile, ascending.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        left_out(self.cols, self.pivots)
    }

    /// The places that hold 1.
    pub fn ones(&self) -> impl Iterator<Item = (usize, usize)> {
        let (pivots, free) = match self.basis {
            Basis::Echelon { .. } => (Some(self.pivots.iter().copied()), None),
            Basis::Nullspace => (None, Some(self.free())),
        };
        pivots.into_iter().flatten().chain(free.into_iter().flatten()).enumerate()
    }

    /// Whether the weights stand transposed and negated.
    pub fn is_turned(&self) -> bool {
        self.basis == Basis::Nullspace
    }

    /// Where the weight of pivot number k in the column `free` stands.
    pub fn place(&self, k: usize, free: usize) -> (usize, usize) {
        match self.basis {
            Basis::Echelon { .. } => (k, free),
            Basis::Nullspace => {
                (free - self.pivots.partition_point(|&col| col < free), self.pivots[k])
            }
        }
    }

    /// All entries that are not zero, given the weights as (pivot number, free column, weight).
    pub fn entries<T: Clone>(
        &self,
        one: T,
        negate: impl Fn(T) -> T,
        weights: impl Iterator<Item = (usize, usize, T)>,
    ) -> impl Iterator<Item = (usize, usize, T)> {
        let weights = weights.map(move |(k, free, weight)| {
            let (row, col) = self.place(k, free);
            (row, col, if self.is_turned() { negate(weight) } else { weight })
        });
        self.ones().map(move |(row, col)| (row, col, one.clone())).chain(weights)
    }
}
