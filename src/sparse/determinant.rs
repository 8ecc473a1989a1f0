//! The determinant, as the pivots of each round times the determinant of what is left.

use std::borrow::Cow;

use super::echelon::Context;
use super::formats::Csr;
use super::pivots::{self, Position};
use super::round::Round;
use super::vectors::Vectors;
use crate::error::Result;
use crate::factor::Pluq;
use crate::matrix::Matrix;
use crate::matrix::pivots::is_odd_to_front;

/// Square matrices, each the Schur complement that the pivots of the one before it leave. A
/// complement keeps the order of its rows and of its columns.
pub(crate) struct Chain<R: Vectors> {
    pub rounds: Vec<(Csr<u64>, Vec<Position>)>,
    /// The transpose of the last complement.
    pub last: Matrix<R>,
}

impl<R: Vectors> Chain<R> {
    /// The chain of `a`, or `None` if a matrix in it has a zero row or column. No step is random.
    pub(super) fn new(ring: R, context: &Context, a: Cow<'_, Csr<u64>>) -> Result<Option<Self>> {
        let (mut a, mut rounds, mut memory) = (a.into_owned(), Vec::new(), context.memory);
        while a.rows() == a.cols {
            let transpose = a.transpose()?;
            let pivots = pivots::anywhere(&a, &transpose, |_| true);
            let order = a.rows() - pivots.len();
            let round = Round::new(context.field, &a, &transpose, pivots);
            if round.shape() != (order, order) {
                break;
            }
            let estimate = round.estimate();
            let fits = order as f64 * order as f64 * 8.0 <= memory as f64;
            if fits && round.dense_cost::<R>(order, order / 3) <= estimate.budget() {
                let (last, pivots) = (round.complement.columns(ring, 0..order)?, round.pivots);
                rounds.push((a, pivots));
                return Ok(Some(Self { rounds, last }));
            }
            let ((next, _), pivots) = (round.sparse_complement(&estimate, memory)?, round.pivots);
            memory = memory.saturating_sub(next.len() * size_of::<(u32, u64)>());
            rounds.push((std::mem::replace(&mut a, next), pivots));
        }
        Ok(None)
    }

    pub fn det(self) -> Result<u64> {
        let (ring, mut det) = (self.last.field(), Pluq::new(self.last).det()?);
        for (a, pivots) in &self.rounds {
            let values = pivots.iter().map(|&(row, col)| a.get(row as usize, col));
            det = values.fold(
                if is_odd(pivots, a.cols) { ring.neg(det) } else { det },
                |product, value| ring.mul(product, value),
            );
        }
        Ok(det)
    }
}

/// Whether moving these pivots to the front of a square matrix changes the determinant's sign.
pub(crate) fn is_odd(pivots: &[Position], order: usize) -> bool {
    let (rows, cols) = pivots.iter().copied().unzip();
    is_odd_to_front(rows, order) != is_odd_to_front(cols, order)
}
