//! The shortest recurrences of a sequence of matrices: Berlekamp and Massey's problem in blocks.
//!
//! This is the PM-basis algorithm of Giorgi, Jeannerod and Villard. For the series T of the s x s
//! terms it finds 2s rows of polynomials P for which P [T; I] is zero up to the order asked for. Each
//! row has a bound on its degree, and the bounds are as low as they can be.

use super::polynomials::{self, Polynomials};
use crate::error::Result;
use crate::factor::Pluq;
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::subtract_product;
use crate::sparse::span::Dependencies;
use crate::sparse::vectors::Vectors;
use crate::threads::Threads;
use crate::watch::Stage;

/// For s x s matrices `[T0 T1 ...]` side by side, the s x s matrices `[F0 F1 ...]` of least row
/// degrees with F0 Tk + F1 Tk+1 + ... = 0 for as long as the sequence lasts.
pub(super) fn shortest_recurrences<V: Vectors>(sequence: MatrixRef<'_, V>) -> Result<Matrix<V>> {
    let (ring, s) = (sequence.field(), sequence.rows());
    let mut series = Matrix::zeros(ring, 2 * s, sequence.cols())?;
    series.view_mut().block(..s, ..).assign(sequence);
    series.view_mut().block(s.., ..s).fill_identity();
    let mut bounds = Vec::from_iter((0..2 * s).map(|row| row / s));
    let stage = Stage::of_steps("finding recurrences", sequence.cols() / s);
    let basis = order_basis(Polynomials { all: series.view(), width: s }, &mut bounds, &stage)?;
    let (basis, order) = (Polynomials { all: basis.view(), width: 2 * s }, by_bound(&bounds));
    // A recurrence is the left half of a row of P, read backwards from its bound.
    let mut recurrences = Matrix::zeros(ring, s, (bounds[order[s - 1]] + 1) * s)?;
    for (i, &row) in order[..s].iter().enumerate() {
        for degree in 0..basis.len().min(bounds[row] + 1) {
            let (coefficient, first) =
                (basis.terms(degree..degree + 1).all, (bounds[row] - degree) * s);
            recurrences
                .view_mut()
                .block(i..=i, first..first + s)
                .assign(coefficient.block(row..=row, ..s));
        }
    }
    Ok(recurrences)
}

fn by_bound(bounds: &[usize]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..bounds.len());
    order.sort_by_key(|&row| bounds[row]);
    order
}

/// P = P2 P1, where P1 clears the first half of the series, and P2 what is then left.
fn order_basis<V: Vectors>(
    series: Polynomials<'_, V>,
    bounds: &mut Vec<usize>,
    stage: &Stage,
) -> Result<Matrix<V>> {
    let (len, half, width) = (series.len(), series.len() / 2, series.all.rows());
    if len <= series.all.field().machine().tuning().recurrence_terms {
        stage.advance(len);
        return term_by_term(series, bounds);
    }
    let first = order_basis(series.terms(0..half), bounds, stage)?;
    let first = Polynomials { all: first.view(), width }.trimmed();
    let from = (half + 1).saturating_sub(first.len());
    let rest = polynomials::product(first, series.terms(from..len), half - from..len - from)?;
    let second = order_basis(Polynomials { all: rest.view(), ..series }, bounds, stage)?;
    drop(rest);
    let second = Polynomials { all: second.view(), width }.trimmed();
    polynomials::product(second, first, 0..first.len() + second.len() - 1)
}

/// Each step clears the lowest term in the rows that depend on rows of lower bound, and multiplies
/// the others by x. The work has what is left of the series, and beside it P.
fn term_by_term<V: Vectors>(
    series: Polynomials<'_, V>,
    bounds: &mut Vec<usize>,
) -> Result<Matrix<V>> {
    let (ring, rows, s) = (series.all.field(), series.all.rows(), series.width);
    let mut work = series.all.to_matrix()?.hstack(&Matrix::identity(ring, rows)?)?;
    for left in (0..series.len()).rev().map(|terms| terms * s) {
        let order = by_bound(bounds);
        let lowest = work.view().block(.., ..s).select_rows(&order)?;
        let Dependencies { independent, dependent, weights } = Dependencies::of(Pluq::new(lowest))?;
        let [kept, cleared] = [independent, dependent]
            .map(|sorted| Vec::from_iter(sorted.into_iter().map(|k| order[k])));
        let (pivots, len) = (work.view().select_rows(&kept)?, work.cols() - s);
        let mut next = Matrix::zeros(ring, rows, len + rows)?;
        let (mut shifted, mut others) = next.view_mut().cut_rows(kept.len());
        shifted.block(.., ..left).assign(pivots.view().block(.., ..left));
        shifted.block(.., left + rows..).assign(pivots.view().block(.., left + s..));
        for (i, &row) in cleared.iter().enumerate() {
            others.block(i..=i, ..len).assign(work.view().block(row..=row, s..));
        }
        subtract_product(
            weights.view(),
            pivots.view().block(.., s..),
            others.block(.., ..len),
            Threads::ALL,
        );
        *bounds = kept
            .iter()
            .map(|&row| bounds[row] + 1)
            .chain(cleared.iter().map(|&row| bounds[row]))
            .collect();
        work = next;
    }
    Ok(work)
}
