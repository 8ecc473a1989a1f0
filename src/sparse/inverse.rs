//! The inverse of a sparse matrix as substitutions around a dense block, for solving many times.

use super::complement::{inverse_of, solved_row};
use super::determinant::Chain;
use super::formats::Csr;
use super::span::select_rows;
use super::vectors::Vectors;
use crate::error::Result;
use crate::factor::Pluq;
use crate::field::Field;
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::{Term, Weights, multiply};
use crate::threads::Threads;

/// In each round, y = A11^-1 b1 and x2 = S^-1 (b2 - A21 y), and then x1 = A11^-1 (b1 - A12 x2).
///
/// The variables are b, the rows of `forward`, the last x2, and the rows of `backward`.
pub(crate) struct Inverse {
    forward: Csr<u64>,
    last: Matrix,
    backward: Csr<u64>,
    /// The variable of each unknown.
    unknowns: Vec<u32>,
}

impl Inverse {
    /// `None` if the matrix is singular.
    pub fn new(Chain { rounds, last }: Chain<Field>) -> Result<Option<Self>> {
        let (divisor, order, lu) = (last.field().divisor(), rounds[0].0.cols, Pluq::new(last));
        if lu.rank() < lu.shape().0 {
            return Ok(None);
        }
        // The pivots' unknowns join those that are known, as variables from `first` on.
        let substitute = |(a, pivots): &(Csr<u64>, Vec<_>),
                          b: usize,
                          known: &mut [Option<u32>],
                          steps: &mut Csr<u64>,
                          first: usize| {
            for &pivot @ (row, col) in pivots {
                let side =
                    ((b + row as usize) as u32, inverse_of(divisor, a.get(row as usize, col)));
                let terms = solved_row(divisor, a, pivot)
                    .filter_map(|(j, value)| Some((known[j as usize]?, value)));
                steps.push_row(terms.chain([side]));
                known[col as usize] = Some((first + steps.rows() - 1) as u32);
            }
        };
        let (mut forward, mut sides) = (Csr::empty(0), vec![0]);
        for round @ (a, pivots) in &rounds {
            let (b, mut y, mut is_left) =
                (sides[sides.len() - 1], vec![None; a.cols], vec![true; a.cols]);
            substitute(round, b, &mut y, &mut forward, order);
            sides.push(order + forward.rows());
            pivots.iter().for_each(|&(row, _)| is_left[row as usize] = false);
            for row in (0..a.cols).filter(|&row| is_left[row]) {
                let terms =
                    a.row(row).filter_map(|(j, value)| Some((y[j as usize]?, divisor.n - value)));
                forward.push_row(terms.chain([((b + row) as u32, 1)]));
            }
        }
        let (mut backward, first) = (Csr::empty(0), order + forward.rows() + lu.rank());
        let mut unknowns = Vec::from_iter((first - lu.rank()) as u32..first as u32);
        for (round @ (a, pivots), &b) in rounds.iter().zip(&sides[..rounds.len()]).rev() {
            let mut x = vec![Some(0); a.cols];
            pivots.iter().for_each(|&(_, col)| x[col as usize] = None);
            x.iter_mut().flatten().zip(unknowns).for_each(|(to, variable)| *to = variable);
            substitute(round, b, &mut x, &mut backward, first);
            unknowns = x.into_iter().flatten().collect();
        }
        Ok(Some(Self { forward, last: lu.inverse()?.transpose()?, backward, unknowns }))
    }

    /// A^-1 B.
    pub fn times(&self, b: MatrixRef<'_>) -> Result<Matrix> {
        let (middle, order) = (b.rows() + self.forward.rows(), self.last.rows());
        let mut work = Matrix::zeros(b.field(), middle + order + self.backward.rows(), b.cols())?;
        let (mut known, mut rest) = work.view_mut().cut_rows(middle);
        known.block(..b.rows(), ..).assign(b);
        Field::combine_rows(self.forward.for_kernel(), Term::Output, known.view_mut());
        let side = known.view().block(middle - order.., ..);
        multiply(Weights::OVERWRITE, self.last.view(), side, rest.block(..order, ..), Threads::ALL);
        Field::combine_rows(self.backward.for_kernel(), Term::Output, work.view_mut());
        select_rows(work.view(), &self.unknowns)
    }
}
