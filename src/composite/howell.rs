//! The Howell form and the determinant, by an elimination that halves the columns as PLUQ does.

use std::ops::Range;

use super::WordRing;
use super::pivot::{Pivot, Step};
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::Result;
use crate::kernel::narrow::modulus_of;
use crate::matrix::{Matrix, MatrixMut, MatrixRef};
use crate::ring::{Term, Weights, combine, multiply, scale, subtract_product};
use crate::threads::Threads;
use crate::watch::{self, Stage};

/// The rows of the Howell form of A that are not zero.
pub(crate) fn howell<R: WordRing>(a: MatrixRef<'_, R>) -> Result<Matrix<R>> {
    reduced_with(a.block(..0, ..), a)
}

/// The rows of `passengers`, reduced by the Howell form of A, and under them that form.
pub(super) fn reduced_with<R: WordRing>(
    passengers: MatrixRef<'_, R>,
    a: MatrixRef<'_, R>,
) -> Result<Matrix<R>> {
    // Each row of the form at least doubles the span, which has at most N^rows elements.
    let most_rows =
        a.cols().min(a.rows().saturating_mul(modulus_of(a.field()).ilog2() as usize + 1));
    let mut work = Elimination::new(passengers, a, most_rows, true)?;
    work.eliminate(0..a.cols());
    for (k, &(col, pivot)) in (work.top..).zip(&work.pivots) {
        let mut rows = work.rows.view_mut();
        rows.block(k..=k, ..col).fill_zero();
        scale(pivot.normaliser, rows.block(k..=k, col..), Threads::ONE);
    }
    work.reduce(0..work.pivots.len())?;
    work.rows.submatrix(..work.top + work.pivots.len(), ..)
}

pub(crate) fn det<R: WordRing>(a: MatrixRef<'_, R>) -> Result<u64> {
    let (ring, order) = (a.field(), a.order("the determinant")?);
    let mut work = Elimination::new(a.block(..0, ..), a, order, false)?;
    work.eliminate(0..order);
    let sign =
        if work.pivots.len() < order { 0 } else { ring.reduce(if work.is_odd { -1 } else { 1 }) };
    Ok(work.pivots.iter().fold(sign, |product, (_, pivot)| ring.mul(product, pivot.entry)))
}

/// Rows are swapped and added whole, multipliers too, so the updates that some columns still wait
/// for stay right.
struct Elimination<R: WordRing> {
    /// The passengers, the pivots' rows, the rest, and zero rows to come.
    rows: Matrix<R>,
    /// For each of those, a column for each pivot.
    multipliers: Matrix<R>,
    top: usize,
    /// The end of the rows that are in use.
    end: usize,
    pivots: Vec<(usize, Pivot)>,
    /// Whether a row whose pivot is no unit also leaves its multiple that has a zero there.
    closes: bool,
    is_odd: bool,
    _stage: Stage,
}

impl<R: WordRing> Elimination<R> {
    fn new(
        passengers: MatrixRef<'_, R>,
        a: MatrixRef<'_, R>,
        most_pivots: usize,
        closes: bool,
    ) -> Result<Self> {
        let (top, end) = (passengers.rows(), passengers.rows() + a.rows());
        let height = end + if closes { most_pivots } else { 0 };
        let mut rows = Matrix::zeros(a.field(), height, a.cols())?;
        rows.view_mut().block(..top, ..).assign(passengers);
        rows.view_mut().block(top..end, ..).assign(a);
        let multipliers = Matrix::zeros(a.field(), height, most_pivots)?;
        let work = (end * a.cols()) as f64 * a.rows().min(a.cols()) as f64 / 2.0;
        let _stage = Stage::of_products("eliminating", work);
        Ok(Self { rows, multipliers, top, end, pivots: Vec::new(), closes, is_odd: false, _stage })
    }

    ///    [A11 A12]   [L11  ] [E11 E12]
    /// T  [A21 A22] = [L21 I] [      S],  E12 = L11^-1 A12,  S = A22 - L21 E12.
    fn eliminate(&mut self, cols: Range<usize>) {
        let before = self.pivots.len();
        if self.top + before == self.end || cols.is_empty() {
            return;
        }
        if cols.len() == 1 {
            return self.take_pivot(cols.start);
        }
        let cut = cols.start + cols.len().next_power_of_two() / 2;
        self.eliminate(cols.start..cut);
        let (rank, rows) = (self.pivots.len() - before, self.top + before..self.end);
        if rank > 0 {
            let lower = self.multipliers.view().block(rows.clone(), before..before + rank);
            let mut all = self.rows.view_mut();
            let (mut e12, schur) = all.block(rows, cut..cols.end).cut_rows(rank);
            if rank > 1 {
                let l11 = lower.block(..rank, ..);
                blas::solve_triangle(
                    Side::Left,
                    Triangle::Lower,
                    Diagonal::Unit,
                    l11,
                    e12.view_mut(),
                    Threads::ALL,
                );
            }
            subtract_product(lower.block(rank.., ..), e12.view(), schur, Threads::ALL);
        }
        self.eliminate(cut..cols.end);
    }

    fn take_pivot(&mut self, col: usize) {
        watch::checkpoint();
        let (ring, rank, mut steps) = (self.rows.field(), self.pivots.len(), Vec::new());
        let (first, end) = (self.top + rank, self.end);
        let column = self.rows.view().block(first..end, col..=col);
        let Some(pivot) = Pivot::of(column, |step| steps.push(step)) else { return };
        let (mut rows, mut multipliers) = (self.rows.view_mut(), self.multipliers.view_mut());
        for step in steps {
            step.apply(rows.block(first..end, col..));
            step.apply(multipliers.block(first..end, ..rank));
            self.is_odd ^= matches!(step, Step::Swap(1..));
        }
        for i in first + 1..end {
            multipliers.put(i, rank, pivot.quotient(ring, rows.view().at(i, col)));
        }
        if self.closes && pivot.gcd > 1 {
            // A zero row less this multiple of the pivot's row is still zero in this column.
            multipliers.put(end, rank, modulus_of(ring) / pivot.gcd);
            self.end += 1;
        }
        self.pivots.push((col, pivot));
    }

    /// Brings the entries above these pivots below them, in the columns up to the next pivot. The
    /// rows above take Q times the pivots' rows, and Q goes above the diagonal of the multipliers.
    fn reduce(&mut self, pivots: Range<usize>) -> Result<()> {
        if pivots.is_empty() {
            return Ok(());
        }
        let (ring, first) = (self.rows.field(), self.top + pivots.start);
        let cut = pivots.start + (pivots.len().next_power_of_two() / 2).max(1);
        let mut start = self.pivots[pivots.start].0;
        let end = self.pivots.get(pivots.end).map_or(self.rows.cols(), |next| next.0);
        if pivots.len() == 1 {
            watch::checkpoint();
            let (gcd, mut quotients) =
                (self.pivots[pivots.start].1.gcd, self.multipliers.view_mut());
            for (i, entry) in
                self.rows.view().block(..first, start..=start).transpose().row(0).enumerate()
            {
                quotients.put(
                    i,
                    pivots.start,
                    ring.neg(if gcd == 1 { entry } else { entry / gcd }),
                );
            }
        } else {
            self.reduce(pivots.start..cut)?;
            start = self.pivots[cut].0;
        }
        let quotients = self.multipliers.view().block(..self.top + cut, pivots.start..cut);
        let mut all = self.rows.view_mut();
        let (above, own) = all.block(..self.top + cut, start..end).cut_rows(first);
        multiply(Weights::ADD, quotients.block(..first, ..), own.view(), above, Threads::ALL);
        if own.rows() > 1 {
            blas::trmm(
                Side::Left,
                Triangle::Upper,
                Diagonal::Unit,
                1,
                quotients.block(first.., ..),
                own,
            )?;
        }
        self.reduce(cut..pivots.end)
    }
}

impl Step {
    pub(super) fn apply<R: WordRing>(self, mut rows: MatrixMut<'_, R>) {
        match self {
            Self::Swap(row) => rows.swap_rows(0, row),
            Self::Add(row, factor) => {
                let (top, rest) = rows.cut_rows(1);
                let added = Term::Of(rest.view().block(row - 1..row, ..));
                combine(Weights { alpha: factor, beta: 1 }, added, Term::Output, top, Threads::ONE);
            }
        }
    }
}
