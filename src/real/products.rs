//! Matrix products, sums and multiples.

use super::bounded::{Bounded, Real, SumError, check_terms};
use super::matrix::{RealMatrix, RealRef, all_finite, room};
use super::upward::Up;
use crate::error::{Result, fail};
use crate::kernel::cpu::in_standard_mode;
use crate::kernel::multiply_plain;
use crate::matrix::{Layout, shapes};
use crate::threads::Threads;
use crate::tuning::Tuning;
use crate::watch::{self, Stage};

/// alpha X.
///
/// ```
/// assert_eq!(modblas::real::scale(0.5, &[1.0, 3.0])?.values(), [0.5, 1.5]);
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn scale<'x, T: Real>(alpha: T, x: impl Into<RealRef<'x, T>>) -> Result<RealMatrix<T>> {
    let x = x.into();
    axpby(alpha, x, T::zero(), x)
}

/// X + Y.
///
/// ```
/// let sum = modblas::real::add(&[1.0, 1e-20], &[1e-20, 0.0])?;
/// assert!(sum.values() == [1.0, 1e-20] && sum.max_error() >= 1e-20);
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn add<'x, 'y, T: Real>(
    x: impl Into<RealRef<'x, T>>,
    y: impl Into<RealRef<'y, T>>,
) -> Result<RealMatrix<T>> {
    axpby(T::one(), x, T::one(), y)
}

/// alpha X + beta Y, for vectors or matrices of one shape.
///
/// ```
/// assert_eq!(modblas::real::axpby(2.0, &[1.0, 2.0], -1.0, &[1.0, 1.0])?.values(), [1.0, 3.0]);
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn axpby<'x, 'y, T: Real>(
    alpha: T,
    x: impl Into<RealRef<'x, T>>,
    beta: T,
    y: impl Into<RealRef<'y, T>>,
) -> Result<RealMatrix<T>> {
    in_standard_mode(|| {
        let (x, y) = (x.into().finite("X")?, y.into().finite("Y")?);
        if !(alpha.is_finite() && beta.is_finite()) {
            fail!(InvalidValue, "the scalars are {alpha:?} and {beta:?}, but must be finite");
        }
        shapes::check_sum(x.shape(), y.shape())?;
        RealMatrix::from_fn(x.shape(), "the sum", |i, j| {
            x.at(i, j).scaled(alpha).plus(y.at(i, j).scaled(beta))
        })
    })
}

/// alpha A B + beta C.
///
/// ```
/// use modblas::real::{self, RealMatrix};
///
/// let a = RealMatrix::from_rows([[1.0, 2.0], [3.0, 4.0]])?;
/// assert_eq!(real::gemm(1.0, &a, &a, -5.0, &a)?.values(), [2.0, 0.0, 0.0, 2.0]);
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn gemm<'a, 'b, 'c, T: Real>(
    alpha: T,
    a: impl Into<RealRef<'a, T>>,
    b: impl Into<RealRef<'b, T>>,
    beta: T,
    c: impl Into<RealRef<'c, T>>,
) -> Result<RealMatrix<T>> {
    axpby(alpha, &mul(a, b)?, beta, c.into().finite("C")?)
}

/// alpha A x + beta y, as one column. Each vector is one row or one column.
///
/// ```
/// use modblas::real::{self, RealMatrix};
///
/// let a = RealMatrix::from_rows([[1.0, 2.0], [3.0, 4.0]])?;
/// assert_eq!(real::gemv(1.0, &a, &[1.0, 1.0], -1.0, &[3.0, 3.0])?.values(), [0.0, 4.0]);
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn gemv<'a, 'x, 'y, T: Real>(
    alpha: T,
    a: impl Into<RealRef<'a, T>>,
    x: impl Into<RealRef<'x, T>>,
    beta: T,
    y: impl Into<RealRef<'y, T>>,
) -> Result<RealMatrix<T>> {
    gemm(alpha, a, x.into().column("x")?, beta, y.into().column("y")?)
}

/// A B. The bound takes a second product, of the magnitudes, and two more if A and B have errors.
///
/// ```
/// let a = modblas::real::RealMatrix::from_rows([[1.0, 2.0], [3.0, 4.0]])?;
/// let square = modblas::real::mul(&a, &a)?;
/// assert!(square.values() == [7.0, 10.0, 15.0, 22.0] && square.max_error() < 1e-14);
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn mul<'a, 'b, T: Real>(
    a: impl Into<RealRef<'a, T>>,
    b: impl Into<RealRef<'b, T>>,
) -> Result<RealMatrix<T>> {
    in_standard_mode(|| {
        let (a, b) = (a.into().finite("A")?, b.into().finite("B")?);
        shapes::check_product(a.shape(), b.shape())?;
        let ((m, k), (_, n)) = (a.shape(), b.shape());
        check_terms::<T>(k)?;
        let products = 2 + usize::from(a.errors.is_some()) + usize::from(b.errors.is_some());
        let _stage = Stage::of_products("multiplying", (products * m) as f64 * k as f64 * n as f64);
        let values = plain_product((a.values, a.layout), (b.values, b.layout))?;

        let size = |x: Bounded<T>| Up::abs(x.value);
        let mut errors = room((m, n))?;
        errors.resize(m * n, T::zero());
        let whole = SumError { relative: Up::ONE, absolute: Up::ZERO };
        add_product((a, size), (b, size), SumError::new::<T>(k), &mut errors)?;
        if b.errors.is_some() {
            add_product((a, size), (b, Bounded::radius), whole, &mut errors)?;
        }
        if a.errors.is_some() {
            add_product((a, Bounded::radius), (b, Bounded::magnitude), whole, &mut errors)?;
        }
        RealMatrix::computed((m, n), "the product", values, errors)
    })
}

/// Adds to `errors` the `share` of an upper bound on the product of two measures of A and of B.
fn add_product<T: Real>(
    (a, left): (RealRef<'_, T>, impl Fn(Bounded<T>) -> Up),
    (b, right): (RealRef<'_, T>, impl Fn(Bounded<T>) -> Up),
    share: SumError,
    errors: &mut [T],
) -> Result<()> {
    fn add<T: Real, U: Real>(
        product: Vec<U>,
        rounding: SumError,
        share: SumError,
        errors: &mut [T],
    ) {
        let (slope, offset) =
            (share.relative * (Up::ONE + rounding.relative), share.of(rounding.above(0.0)));
        for (error, computed) in errors.iter_mut().zip(product) {
            *error = T::above((slope * Up(computed.into()) + offset + Up::abs(*error)).0);
        }
    }
    let by_rows = |shape: (usize, usize)| Layout::within(Layout::LONGEST, shape, (shape.1, 1));
    let (terms, first, second) = (a.shape().1, by_rows(a.shape())?, by_rows(b.shape())?);
    let (x, y) = (a.map(|x| narrow(left(x)))?, b.map(|x| narrow(right(x)))?);
    if terms <= 1 << 20 && all_finite(&x) && all_finite(&y) {
        let rounding = SumError { absolute: Up::ZERO, ..SumError::new::<f32>(terms) };
        add(plain_product((&x, first), (&y, second))?, rounding, share, errors);
    } else {
        let (x, y) = (a.map(|x| left(x).0)?, b.map(|x| right(x).0)?);
        add(plain_product((&x, first), (&y, second))?, SumError::new::<f64>(terms), share, errors);
    }
    Ok(())
}

/// At least `size`, or NaN if its products could leave the normal range of `f32`. A bound needs few
/// digits, and `f32` takes half the time.
#[inline]
pub(super) fn narrow(Up(size): Up) -> f32 {
    let fits = (size == 0.0) | (size > 1e-18) & (size < 1e15);
    (if fits { size * (1.0 + f64::from(f32::EPSILON)) } else { f64::NAN }) as f32
}

/// A B in floating point, row by row.
fn plain_product<T: Real>((a, left): (&[T], Layout), b: (&[T], Layout)) -> Result<Vec<T>> {
    /// A strip of rows ends after about this many multiply-adds, so that it can be cancelled.
    const STRIP_WORK: u64 = 1 << 34;
    let (m, n) = (left.rows, b.1.cols);
    let mut product = room((m, n))?;
    product.resize(m * n, T::zero());
    let row_work = left.cols.saturating_mul(n);
    if m == 0 || row_work == 0 {
        return Ok(product);
    }
    let threads = Threads::ALL.for_shares(m.saturating_mul(row_work), Tuning::MEASURED.thread_work);
    let height =
        (m.div_ceil(threads.count()) as u64).min((STRIP_WORK / row_work as u64).max(64)) as usize;
    threads.map(product.chunks_mut(height * n).enumerate(), |(strip, c)| {
        let rows = Layout { rows: c.len() / n, ..left };
        let a = &a[left.offset(strip * height, 0) as usize..];
        multiply_plain(false, (a, rows), b, (c, n));
        watch::multiplied((rows.rows * row_work) as f64);
    });
    Ok(product)
}
