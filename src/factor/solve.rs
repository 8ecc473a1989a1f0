//! Systems and nullspaces, on either side, from a factorisation.

use super::{Arrangement, Basis, Pluq};
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::{Result, fail};
use crate::matrix::{Matrix, MatrixMut, MatrixRef, shapes};
use crate::memory::check_indices;
use crate::ring::{Ring, check_same, subtract_product};
use crate::threads::Threads;

impl<R: Ring> Pluq<R> {
    /// An X with A X = B. If there are many, it is the one that is zero in the rows outside
    /// [`Self::col_rank_profile`]; the others differ from it by the [nullspace](Self::nullspace).
    ///
    /// Fails with [`Inconsistent`](crate::ErrorKind::Inconsistent) if there is none.
    pub fn solve<'b>(&self, b: impl Into<MatrixRef<'b, R>>) -> Result<Matrix<R>> {
        let b = b.into();
        self.check_right_hand_side(b, false)?;
        self.factors().solve(b, "column")
    }

    /// An X with X A = B. If there are many, it is the one that is zero in the columns outside
    /// [`Self::row_rank_profile`]. It fails as [`Self::solve`] does.
    pub fn solve_left<'b>(&self, b: impl Into<MatrixRef<'b, R>>) -> Result<Matrix<R>> {
        let b = b.into();
        self.check_right_hand_side(b, true)?;
        self.factors().transpose().solve(b.transpose(), "row")?.transpose()
    }

    /// A basis of the x with A x = 0, one vector in each row. There is a vector for each column
    /// outside [`Self::col_rank_profile`], in ascending order, with 1 there and 0 in the others.
    pub fn nullspace(&self) -> Result<Matrix<R>> {
        self.factors().arrange(Basis::Nullspace)
    }

    /// A basis of the x with x A = 0, one vector in each row. There is a vector for each row
    /// outside [`Self::row_rank_profile`], in ascending order, with 1 there and 0 in the others.
    pub fn left_nullspace(&self) -> Result<Matrix<R>> {
        self.factors().transpose().arrange(Basis::Nullspace)
    }

    pub(super) fn factors(&self) -> Factors<'_, R> {
        let diagonals = (Diagonal::Unit, Diagonal::NonUnit);
        Factors { lu: self.lu.view(), pluq: self, diagonals, transposed: false }
    }

    fn check_right_hand_side(&self, b: MatrixRef<'_, R>, left: bool) -> Result<()> {
        shapes::check_system(self.shape(), b.shape(), left)?;
        check_same(self.field(), b.field())
    }
}

/// The factors of A or of its transpose: `[L1; L2] [U1 U2]`, with L1 and U1 square.
#[derive(Clone, Copy)]
pub(super) struct Factors<'a, R: Ring> {
    pluq: &'a Pluq<R>,
    lu: MatrixRef<'a, R>,
    /// Of L1 and of U1.
    diagonals: (Diagonal, Diagonal),
    transposed: bool,
}

impl<R: Ring> Factors<'_, R> {
    fn transpose(self) -> Self {
        let diagonals = (self.diagonals.1, self.diagonals.0);
        Self { lu: self.lu.transpose(), diagonals, transposed: !self.transposed, ..self }
    }

    fn row_order(self) -> Result<Vec<usize>> {
        check_indices(self.lu.rows(), 1)?;
        Ok(if self.transposed { self.pluq.col_order() } else { self.pluq.row_order() })
    }

    /// `[L1 0; L2 I]`^-1 P B. Its rows past the rank are what the columns of A cannot reach of B.
    pub fn forward(self, b: MatrixRef<'_, R>) -> Result<Matrix<R>> {
        let rank = self.pluq.rank();
        let mut y = b.select_rows(&self.row_order()?)?;
        let ([l1, _, l2, _], (mut y1, y2)) =
            (self.lu.quarters(rank, rank), y.view_mut().cut_rows(rank));
        blas::solve_triangle(
            Side::Left,
            Triangle::Lower,
            self.diagonals.0,
            l1,
            y1.view_mut(),
            Threads::ALL,
        );
        subtract_product(l2, y1.view(), y2, Threads::ALL);
        Ok(y)
    }

    /// Y = U1^-1 Y.
    pub fn backward(self, y: MatrixMut<'_, R>) {
        let u1 = self.lu.block(..y.rows(), ..y.rows());
        blas::solve_triangle(Side::Left, Triangle::Upper, self.diagonals.1, u1, y, Threads::ALL);
    }

    /// U1^-1 U2: each column without a pivot, as a combination of those with one.
    pub fn dependencies(self) -> Result<Matrix<R>> {
        let rank = self.pluq.rank();
        let mut dependencies = self.lu.block(..rank, rank..).to_matrix()?;
        self.backward(dependencies.view_mut());
        Ok(dependencies)
    }

    fn solve(self, b: MatrixRef<'_, R>, line: &str) -> Result<Matrix<R>> {
        let (field, rank) = (self.lu.field(), self.pluq.rank());
        let mut x = Matrix::zeros(field, self.lu.cols(), b.cols())?;
        if b.is_empty() {
            return Ok(x);
        }
        let mut y = self.forward(b)?;
        let (mut y1, y2) = y.view_mut().cut_rows(rank);
        if let Some(j) = (0..y2.rows()).filter_map(|i| y2.view().first_nonzero(i)).min() {
            let (number, setting) = (j + 1, field.setting());
            fail!(
                Inconsistent,
                "the system is inconsistent {setting}: {line} {number} of B (counting from 1) has no solution"
            );
        }
        self.backward(y1.view_mut());
        if !x.view().is_empty() {
            for (k, &col) in self.transpose().row_order()?[..rank].iter().enumerate() {
                x.view_mut().block(col..=col, ..).assign(y1.view().block(k..=k, ..));
            }
        }
        Ok(x)
    }

    pub fn arrange(self, basis: Basis) -> Result<Matrix<R>> {
        let (field, rank) = (self.lu.field(), self.pluq.rank());
        let (rows, cols) = basis.shape(rank, self.lu.cols());
        let mut arranged = Matrix::zeros(field, rows, cols)?;
        if rows == 0 {
            return Ok(arranged);
        }
        let order = self.transpose().row_order()?;
        let mut pivots = order[..rank].to_vec();
        pivots.sort_unstable();
        let arrangement = Arrangement { basis, pivots: &pivots, cols };
        let mut target = arranged.view_mut();
        if 0 < rank && rank < cols {
            // The transposed factors have their pivots and their free columns in any order.
            let number = |k: usize| pivots.partition_point(|&col| col < order[k]);
            let mut weights = self.dependencies()?;
            let place = |line: usize, across: usize| match arrangement.is_turned() {
                true => arrangement.place(number(across), order[rank + line]),
                false => arrangement.place(number(line), order[rank + across]),
            };
            if arrangement.is_turned() {
                weights = -weights.transpose()?;
            }
            let mut lines = Vec::from_iter(0..weights.rows());
            lines.sort_by_cached_key(|&line| place(line, 0).0);
            if !lines.is_sorted() {
                weights = weights.view().select_rows(&lines)?;
            }
            check_indices(weights.cols(), 2)?;
            let moves =
                Vec::from_iter((0..weights.cols()).map(|across| (across, place(0, across).1)));
            R::move_cols(weights.view(), &moves, target.block(..weights.rows(), ..));
        }
        arrangement.ones().for_each(|(row, col)| target.put(row, col, R::ONE));
        Ok(arranged)
    }
}
