//! Triangular solves by the recursive LZ_TRSM of Daumas and Giorgi.

use super::triangle::{as_left_lower, check_operands, halfway};
use super::trmm::multiply_in_place;
use super::vector::column_mut;
use super::{Diagonal, Side, Triangle};
use crate::error::{Result, fail};
use crate::matrix::{MatrixMut, MatrixRef, Spare, Storage};
use crate::ring::{Ring, scale, subtract_product};
use crate::threads::Threads;
use crate::watch::Stage;

/// Solves A X = alpha B, or X A = alpha B on the right, and overwrites B with X.
///
/// Fails with [`Singular`](crate::ErrorKind::Singular) if the diagonal is read and holds a zero.
///
/// ```
/// use modblas::blas::{self, Diagonal, Side, Triangle};
/// use modblas::{Field, Matrix};
///
/// let field = Field::new(7)?;
/// let u = Matrix::from_rows(field, [[2, 1], [0, 3]])?;
/// let mut b = Matrix::from_rows(field, [[4], [6]])?;
/// blas::trsm(Side::Left, Triangle::Upper, Diagonal::NonUnit, 1, &u, &mut b)?;
/// assert_eq!(b.to_string(), "1\n2");
/// # Ok::<(), modblas::Error>(())
/// ```
#[doc(alias = "solve_triangular")]
pub fn trsm<'a, 'b, R: Ring>(
    side: Side,
    triangle: Triangle,
    diagonal: Diagonal,
    alpha: R::Element,
    a: impl Into<MatrixRef<'a, R>>,
    b: impl Into<MatrixMut<'b, R>>,
) -> Result<()> {
    let (a, mut b) = (a.into(), b.into());
    check_operands(side, a, b.view())?;
    if diagonal == Diagonal::NonUnit {
        check_diagonal(a)?;
    }
    scale(alpha, b.view_mut(), Threads::ALL);
    solve_triangle(side, triangle, diagonal, a, b, Threads::ALL);
    Ok(())
}

/// Solves A x = b for one vector, and overwrites b with x. It fails as [`trsm`] does.
///
/// ```
/// use modblas::blas::{self, Diagonal, Triangle};
/// use modblas::{Field, Matrix};
///
/// let field = Field::new(7)?;
/// let l = Matrix::from_rows(field, [[1, 0], [2, 1]])?;
/// let mut b = Matrix::from_rows(field, [[1, 5]])?;
/// blas::trsv(Triangle::Lower, Diagonal::Unit, &l, &mut b)?;
/// assert_eq!(b.to_string(), "1 3");
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn trsv<'a, 'b, R: Ring>(
    triangle: Triangle,
    diagonal: Diagonal,
    a: impl Into<MatrixRef<'a, R>>,
    b: impl Into<MatrixMut<'b, R>>,
) -> Result<()> {
    trsm(Side::Left, triangle, diagonal, R::ONE, a, column_mut(b.into())?)
}

pub(super) fn check_diagonal<R: Ring>(a: MatrixRef<'_, R>) -> Result<()> {
    if let Some(i) = (0..a.rows()).find(|&i| a.at(i, i) == R::ZERO) {
        let (row, setting) = (i + 1, a.field().setting());
        fail!(
            Singular,
            "the triangular matrix is singular: its diagonal is zero {setting} in row {row} (counting from 1)"
        );
    }
    Ok(())
}

/// [`trsm`] with alpha = 1, for operands that fit and a diagonal with no zero if it is read.
pub(crate) fn solve_triangle<R: Ring>(
    side: Side,
    triangle: Triangle,
    diagonal: Diagonal,
    a: MatrixRef<'_, R>,
    b: MatrixMut<'_, R>,
    threads: Threads,
) {
    let (lower, b) = as_left_lower(side, triangle, a, b);
    let _stage =
        Stage::of_products("solving", (b.rows() * b.cols()) as f64 * b.rows() as f64 / 2.0);
    solve_lower(lower, diagonal, b, threads);
}

/// B = L^-1 B, for the lower triangle of `lower`.
fn solve_lower<R: Ring>(
    lower: MatrixRef<'_, R>,
    diagonal: Diagonal,
    mut b: MatrixMut<'_, R>,
    threads: Threads,
) {
    if b.view().is_empty() {
        return;
    }
    let (field, (order, cols)) = (b.field(), b.shape());
    if (order * cols).saturating_mul(order) <= field.machine().tuning().scalar_work {
        return solve_by_scalars(lower, diagonal, b);
    }
    let threads = threads
        .for_work(field.machine(), (order * cols / R::TERMS_IN_A_STEP).saturating_mul(order));
    if R::solve_at_once(lower, diagonal == Diagonal::Unit, b.view_mut(), threads) {
        return;
    }
    // Columns are independent, and threads that take their own never wait for each other.
    if cols / 2 / R::Storage::GRAIN.isqrt() >= field.machine().tuning().thread_cols
        && let Some(cut) = threads.cut_on(cols, R::Storage::GRAIN)
    {
        let (first, second) = b.cut_cols(cut);
        return threads.join(
            |share| solve_lower(lower, diagonal, first, share),
            |share| solve_lower(lower, diagonal, second, share),
        );
    }
    let leaf = field.leaf_rows();
    if leaf < order && order <= field.inverted_rows() && cols / 3 >= order {
        let mut inverse = Spare::new(field, (order, order));
        inverse.view_mut().fill_identity();
        solve_lower(lower, diagonal, inverse.view_mut(), Threads::ONE);
        return multiply_in_place(inverse.view(), b, threads);
    }
    if order <= leaf {
        let inverses = (diagonal == Diagonal::NonUnit).then(|| invert_diagonal(lower));
        return R::solve_leaf(lower, inverses.as_deref(), b);
    }
    // [L11    ] [X1]   [B1]
    // [L21 L22] [X2] = [B2]:  X1 = L11^-1 B1,  X2 = L22^-1 (B2 - L21 X1).
    let cut = halfway(order, leaf);
    let ([l11, _, l21, l22], (mut b1, mut b2)) = (lower.quarters(cut, cut), b.cut_rows(cut));
    solve_lower(l11, diagonal, b1.view_mut(), threads);
    subtract_product(l21, b1.view(), b2.view_mut(), threads);
    solve_lower(l22, diagonal, b2, threads);
}

fn solve_by_scalars<R: Ring>(lower: MatrixRef<'_, R>, diagonal: Diagonal, mut b: MatrixMut<'_, R>) {
    let (field, inverses) =
        (b.field(), (diagonal == Diagonal::NonUnit).then(|| invert_diagonal(lower)));
    for i in 0..b.rows() {
        for j in 0..b.cols() {
            let less_term = |rest, t| field.sub(rest, field.mul(lower.at(i, t), b.view().at(t, j)));
            let rest = (0..i).fold(b.view().at(i, j), less_term);
            b.put(i, j, inverses.as_ref().map_or(rest, |inverses| field.mul(rest, inverses[i])));
        }
    }
}

/// All the inverses for the price of one, from the inverse of their product.
fn invert_diagonal<R: Ring>(a: MatrixRef<'_, R>) -> Vec<R::Element> {
    let field = a.field();
    let mut product = R::ONE;
    let mut inverses: Vec<R::Element> = Vec::with_capacity(a.rows());
    for i in 0..a.rows() {
        inverses.push(product);
        product = field.mul(product, a.at(i, i));
    }
    let mut inverse = field.inverse(product).expect("the diagonal has no zero");
    for (i, earlier_product) in inverses.iter_mut().enumerate().rev() {
        *earlier_product = field.mul(*earlier_product, inverse);
        inverse = field.mul(inverse, a.at(i, i));
    }
    inverses
}
