//! The reduced row echelon form, the transform that leads to it, and the inverse.

use super::{Basis, Pluq};
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::{Result, fail};
use crate::matrix::Matrix;
use crate::ring::Ring;
use crate::watch::Stage;

impl<R: Ring> Pluq<R> {
    /// The reduced row echelon form of A, with A's shape. Its pivots are in the columns of
    /// [`Self::col_rank_profile`].
    pub fn rref(&self) -> Result<Matrix<R>> {
        self.factors().arrange(Basis::Echelon { rows: self.lu.rows() })
    }

    /// An invertible T for which T A is [`Self::rref`].
    pub fn rref_transform(&self) -> Result<Matrix<R>> {
        // T = [U1^-1 L1^-1   0] P
        //     [-L2 L1^-1     I]
        let (field, rows, rank) = (self.field(), self.lu.rows(), self.rank());
        let _stage = Stage::of_products("inverting", (rows * rank) as f64 * rank as f64 / 1.5);
        let mut transform = Matrix::zeros(field, rows, rows)?;
        let mut t = transform.view_mut();
        t.block(.., ..rank).assign(self.lu.view().block(.., ..rank));
        let [mut l1, _, mut l2, mut identity] = t.view_mut().quarters(rank, rank);
        l1.keep_lower(true);
        identity.fill_identity();
        blas::trtri(Triangle::Lower, Diagonal::Unit, &mut l1)?;
        blas::trmm(Side::Right, Triangle::Lower, Diagonal::Unit, field.neg(R::ONE), &l1, &mut l2)?;
        self.factors().backward(l1);

        let moves = self.pivots.row_order(0).into_iter().enumerate().filter(|(k, row)| k != row);
        t.permute_cols(&Vec::from_iter(moves));
        Ok(transform)
    }

    /// The inverse of A. Fails unless A is square, and with
    /// [`Singular`](crate::ErrorKind::Singular) if it has none.
    pub fn inverse(&self) -> Result<Matrix<R>> {
        let (order, rank) = (self.lu.view().order("the inverse")?, self.rank());
        if rank < order {
            let setting = self.field().setting();
            fail!(
                Singular,
                "the {order} x {order} matrix is singular {setting}: its rank is {rank}"
            );
        }
        self.rref_transform()
    }
}
