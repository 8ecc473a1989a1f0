//! A dense subspace that grows by blocks of vectors.

use num_traits::ToPrimitive;

use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::Result;
use crate::factor::Pluq;
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::{Ring, subtract_product};
use crate::threads::Threads;

/// The reduced echelon basis of a subspace: vector k has its first entry, a 1, at `pivots[k]`,
/// is 0 at the other pivots, and has column k of `rest` at the ascending places `free`.
pub(super) struct Span<R: Ring> {
    pub pivots: Vec<u32>,
    pub free: Vec<u32>,
    pub rest: Matrix<R>,
}

/// What a block added to a [`Span`].
pub(super) struct Gain {
    pub rank: usize,
    /// How many vectors at the end of the block added nothing.
    pub idle: usize,
}

impl<R: Ring> Span<R> {
    /// The zero subspace among vectors of `len` entries.
    pub fn new(field: R, len: usize) -> Result<Self> {
        let rest = Matrix::zeros(field, len, 0)?;
        Ok(Self { pivots: Vec::new(), free: (0..len as u32).collect(), rest })
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Adds the columns of `block`.
    pub fn absorb(&mut self, block: MatrixRef<'_, R>) -> Result<Gain> {
        let mut reduced = select_rows(block, &self.free)?;
        let weights = select_rows(block, &self.pivots)?;
        subtract_product(self.rest.view(), weights.view(), reduced.view_mut(), Threads::ALL);
        let lu = Pluq::new(reduced);
        let idle = block.cols() - lu.col_rank_profile().last().map_or(0, |last| last + 1);
        let gain = Gain { rank: lu.rank(), idle };
        if gain.rank == 0 {
            return Ok(gain);
        }
        // rest = [rest[others] - D rest[new]   D], which clears the new pivots in the old vectors.
        let Dependencies { independent: new, dependent: others, weights } = Dependencies::of(lu)?;
        let mut rest = Matrix::zeros(block.field(), others.len(), self.rank() + gain.rank)?;
        let (mut old, mut added) = rest.view_mut().cut_cols(self.rank());
        for (i, &other) in others.iter().enumerate() {
            old.block(i..=i, ..).assign(self.rest.view().block(other..=other, ..));
        }
        added.assign(weights.view());
        let cleared = self.rest.view().select_rows(&new)?;
        subtract_product(weights.view(), cleared.view(), old, Threads::ALL);
        self.pivots.extend(new.iter().map(|&k| self.free[k]));
        self.free = others.iter().map(|&k| self.free[k]).collect();
        self.rest = rest;
        Ok(gain)
    }

    /// How many uniform random vectors of a larger space must be idle to call this one complete.
    ///
    /// Each is idle with chance at most 1/p. The question is asked at most once for each
    /// dimension and once more, and one computation builds fewer than 2^34 spans: one for each
    /// round of two eliminations, and Wiedemann's. So the chance of any wrong call is at most 2^-64.
    pub fn trials(&self) -> usize {
        let size = self.rest.field().size().to_f64().expect("every natural number has one");
        let questions = (self.rank() + self.free.len() + 1) as f64;
        ((64.0 + 34.0 + questions.log2()) / size.log2()) as usize + 1
    }
}

/// The rows of a matrix that depend on earlier ones: A\[dependent\] = weights A\[independent\].
pub(super) struct Dependencies<R: Ring> {
    pub independent: Vec<usize>,
    /// In ascending order.
    pub dependent: Vec<usize>,
    pub weights: Matrix<R>,
}

impl<R: Ring> Dependencies<R> {
    pub fn of(lu: Pluq<R>) -> Result<Self> {
        let (rank, mut order) = (lu.rank(), lu.row_order());
        let mut ascending: Vec<usize> = (rank..order.len()).collect();
        ascending.sort_by_key(|&k| order[k]);
        // L2 L1^-1.
        let mut weights = lu.stored().block(.., ..rank).select_rows(&ascending)?;
        let l1 = lu.stored().block(..rank, ..rank);
        blas::solve_triangle(
            Side::Right,
            Triangle::Lower,
            Diagonal::Unit,
            l1,
            weights.view_mut(),
            Threads::ALL,
        );
        let dependent = ascending.iter().map(|&k| order[k]).collect();
        order.truncate(rank);
        Ok(Self { independent: order, dependent, weights })
    }
}

/// A copy of these rows, in this order.
pub(super) fn select_rows<R: Ring>(matrix: MatrixRef<'_, R>, rows: &[u32]) -> Result<Matrix<R>> {
    matrix.select_rows(&rows.iter().map(|&row| row as usize).collect::<Vec<_>>())
}

/// The matrix of `rows` rows that has row k of `matrix` at `places[k]`, and zeros elsewhere.
pub(super) fn spread_rows<R: Ring>(
    matrix: MatrixRef<'_, R>,
    places: &[u32],
    rows: usize,
) -> Result<Matrix<R>> {
    let mut spread = Matrix::zeros(matrix.field(), rows, matrix.cols())?;
    for (k, &place) in places.iter().enumerate() {
        let place = place as usize;
        spread.view_mut().block(place..=place, ..).assign(matrix.block(k..=k, ..));
    }
    Ok(spread)
}
