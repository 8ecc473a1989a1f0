//! The characteristic polynomial, by block Krylov spaces.

use std::borrow::Cow;

use super::krylov::Krylov;
use super::polynomial::Polynomial;
use crate::error::Result;
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::Ring;
use crate::watch::Stage;

impl<R: Ring> Matrix<R> {
    /// det(x I - A), from the constant term up. Fails unless the matrix is square.
    ///
    /// It takes O(n^3) operations, most of them in gemm, and the answer is certain.
    ///
    /// ```
    /// let a = modblas::Matrix::from_rows(modblas::Field::new(7)?, [[1, 2], [3, 4]])?;
    /// assert_eq!(a.charpoly()?, [5, 2, 1]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn charpoly(&self) -> Result<Vec<R::Element>> {
        self.view().order("the characteristic polynomial")?;
        let field = self.field();
        if self.rows() <= field.machine().tuning().berkowitz_order {
            return Ok(berkowitz(self.view()));
        }
        let _stage = Stage::of_products("following vectors", 1.5 * (self.rows() as f64).powi(3));
        let (mut product, mut rest) = (Polynomial::one(field), Cow::Borrowed(self));
        // The polynomial is that on an invariant space times that on the quotient.
        while rest.rows() > 0 {
            let space = Krylov::of_a_block(&rest)?;
            product = product.times(&space.polynomial()?);
            rest = Cow::Owned(space.quotient(&rest)?);
        }
        Ok(product.monic())
    }
}

/// With the leading block M grown to [M c; r d], its polynomial f from the top term down is multiplied
/// by the series 1, -d, -r c, -r M c, ..., and cut off after one term more than it had.
fn berkowitz<R: Ring>(a: MatrixRef<'_, R>) -> Vec<R::Element> {
    let (field, n) = (a.field(), a.rows());
    let (mut f, mut space) = (vec![R::ZERO; n + 1], vec![R::ZERO; 3 * n]);
    let (series, vectors) = space.split_at_mut(n);
    let (mut column, mut image) = vectors.split_at_mut(n);
    let less_product = |rest, (x, y)| field.sub(rest, field.mul(x, y));
    f[0] = R::ONE;
    for k in 0..n {
        series[0] = a.at(k, k);
        (0..k).for_each(|i| column[i] = a.at(i, k));
        for (power, term) in (1..).zip(&mut series[1..=k]) {
            let dot = |i| {
                field.neg(a.row(i).zip(column[..k].iter().copied()).fold(R::ZERO, less_product))
            };
            *term = dot(k);
            if power < k {
                (0..k).for_each(|i| image[i] = dot(i));
                std::mem::swap(&mut column, &mut image);
            }
        }
        for i in (0..=k).rev() {
            f[i + 1] = (0..=i).map(|t| (series[t], f[i - t])).fold(f[i + 1], less_product);
        }
    }
    f.reverse();
    f
}
