//! Whether an ellipsoidal invariant of a linear controller survives rounding.

use super::bounded::{Bounded, Real, SumError, check_terms};
use super::cholesky::{Verdict, check_symmetric, factor, posdef};
use super::matrix::{RealMatrix, RealRef};
use super::products::mul;
use super::upward::Up;
use crate::error::{Result, fail};
use crate::kernel::cpu::in_standard_mode;
use crate::matrix::shapes;

/// What [`ellipsoid`] finds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Invariant {
    /// `Proved` if `rounded_level` is at most the level that was asked about.
    pub verdict: Verdict,
    /// A bound on x^T P x after one exact step, if one was given or found.
    pub exact_level: Option<f64>,
    /// The same after one step in floating point. `None` also if P is not proved positive
    /// definite, or if the step might overflow.
    pub rounded_level: Option<f64>,
}

/// Tries to prove that the controller x = A x + B u, run in the arithmetic of `T`, keeps
/// x^T P x <= `level` for all inputs u with entries from -1 to 1.
///
/// The controller may sum in any order, fused or not. If `exact_level` is given, it is taken on
/// trust that an exact step ends with x^T P x at most that; otherwise such a bound is proved too.
///
/// ```
/// use modblas::real::{self, Verdict};
///
/// // x = x / 2 + u tends to 2 at most, so x^2 <= 4.1 is safe and x^2 <= 3.9 is not.
/// let verdict = |level| real::ellipsoid(&[0.5_f32], &[1.0], &[1.0], level, None).map(|i| i.verdict);
/// assert_eq!((verdict(4.1)?, verdict(3.9)?), (Verdict::Proved, Verdict::NotProved));
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn ellipsoid<'a, 'b, 'p, T: Real>(
    a: impl Into<RealRef<'a, T>>,
    b: impl Into<RealRef<'b, T>>,
    p: impl Into<RealRef<'p, f64>>,
    level: f64,
    exact_level: Option<f64>,
) -> Result<Invariant> {
    let (a, b, p) = (a.into().finite("A")?, b.into().finite("B")?, p.into().finite("P")?);
    in_standard_mode(|| invariant(a, b, p, level, exact_level))
}

fn invariant<T: Real>(
    a: RealRef<'_, T>,
    b: RealRef<'_, T>,
    p: RealRef<'_, f64>,
    level: f64,
    exact_level: Option<f64>,
) -> Result<Invariant> {
    let (order, (rows, inputs)) = (shapes::order(a.shape(), "a controller")?, b.shape());
    if rows != order || p.shape() != a.shape() {
        let (height, width) = p.shape();
        fail!(
            Shape,
            "A is {order} x {order}, so B needs {order} rows and P its shape, but B is {rows} x {inputs} and P is {height} x {width}"
        );
    }
    check_symmetric(p)?;
    check_terms::<T>(order + inputs)?;
    if let Some(bad) =
        exact_level.into_iter().chain([level]).find(|level| !(level.is_finite() && *level >= 0.0))
    {
        fail!(InvalidValue, "a level must be finite and not negative, but one is {bad}");
    }
    let step = RealMatrix::from_fn((order, order + inputs), "an entry", |i, j| {
        let Bounded { value, error } = if j < order { a.at(i, j) } else { b.at(i, j - order) };
        Bounded { value: value.into(), error: error.into() }
    })?;
    let exact_level = match exact_level {
        None => multipliers(step.view(), p, level)?
            .map(|(t, inputs)| (Up(t) * Up(level) + inputs.into_iter().map(Up).sum()).0),
        given => given,
    };
    let rounded_level =
        exact_level.zip(rounding::<T>(step.view(), p, level)?).map(|(exact, rounding)| {
            let root = Up(exact).sqrt() + rounding;
            (root * root).0
        });
    let rounded_level = rounded_level.filter(|rounded| rounded.is_finite());
    let holds = rounded_level.is_some_and(|rounded| rounded <= level);
    Ok(Invariant {
        verdict: if holds { Verdict::Proved } else { Verdict::NotProved },
        exact_level,
        rounded_level,
    })
}

/// A number that is proved to be below P's eigenvalues.
pub(super) fn least_eigenvalue(p: RealRef<'_, f64>) -> Result<Option<f64>> {
    let mut least = (0..p.shape().0).map(|i| p.at(i, i).value).fold(f64::MAX, f64::min);
    let mut halvings = 0..2 * f64::MANTISSA_DIGITS;
    let lowered = |by: f64| {
        RealMatrix::from_fn(p.shape(), "P", |i, j| {
            p.at(i, j).plus((if i == j { -by } else { 0.0 }).into())
        })
    };
    while posdef(&lowered(least)?)? == Verdict::NotProved {
        if halvings.next().is_none() || least <= 0.0 {
            return Ok(None);
        }
        least /= 2.0;
    }
    Ok(Some(least))
}

/// A bound on the P-norm of the rounding error of one step `[A B]`.
fn rounding<T: Real>(
    step: RealRef<'_, f64>,
    p: RealRef<'_, f64>,
    level: f64,
) -> Result<Option<Up>> {
    let (order, terms) = step.shape();
    let Some(least) = least_eigenvalue(p)? else { return Ok(None) };
    // P's eigenvalues lie between `least` and `most`, so |x| is at most `radius`.
    let row_sum =
        |i: usize| (0..order).map(|j| p.at(i, j).magnitude().max(p.at(j, i).magnitude())).sum();
    let (most, radius) =
        ((0..order).map(row_sum).fold(Up::ZERO, Up::max), (Up(level) / least).sqrt());
    let (model, mut squares) = (SumError::new::<T>(terms), Up::ZERO);
    for i in 0..order {
        let weighted = |weight: fn(Bounded<f64>) -> Up| {
            let length = (0..order)
                .map(|j| weight(step.at(i, j)) * weight(step.at(i, j)))
                .sum::<Up>()
                .sqrt();
            length * radius + (order..terms).map(|j| weight(step.at(i, j))).sum()
        };
        // The controller's constants are within the bounds' distance of the exact ones.
        let magnitudes = weighted(|entry| entry.magnitude() + entry.radius());
        if (magnitudes + model.of(magnitudes)).0 >= T::max_value().into() {
            return Ok(None);
        }
        let error = model.of(magnitudes) + weighted(Bounded::radius);
        squares = squares + error * error;
    }
    Ok(Some((most * squares).sqrt()))
}

/// Multipliers with which M^T P M is proved to be below diag(t P, t_1, ..., t_p), for M = `[A B]`.
/// Then an exact step ends with x^T P x at most t `level` + t_1 + ... + t_p.
///
/// They come from a search in plain arithmetic, which the proof does not rely on.
pub(super) fn multipliers(
    step: RealRef<'_, f64>,
    p: RealRef<'_, f64>,
    level: f64,
) -> Result<Option<(f64, Vec<f64>)>> {
    const MARGIN: f64 = 1.0 + 1e-7;
    let ((order, size), image) = (step.shape(), image(step, p)?);
    // For a given t, the row sums of a Schur complement serve as the other multipliers.
    let others = |t: f64| {
        let mut rows = slack(p, &image, t, &vec![0.0; size - order]).ok()?.values().to_vec();
        factor(&mut rows[..order * size], size, 0).then(|| {
            let entry = |i: usize, j: usize| {
                rows[i * size + j]
                    - (0..order).map(|k| rows[k * size + i] * rows[k * size + j]).sum::<f64>()
            };
            Vec::from_iter(
                (order..size).map(|i| (order..size).map(|j| entry(i, j).abs()).sum::<f64>()),
            )
        })
    };
    let reached =
        |t: f64| others(t).map_or(f64::INFINITY, |inputs| t * level + inputs.iter().sum::<f64>());
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..60 {
        let third = (high - low) / 3.0;
        if reached(low + third) < reached(high - third) { high -= third } else { low += third }
    }
    let Some(inputs) = others(high) else { return Ok(None) };
    let inputs: Vec<f64> = inputs.iter().map(|t| t * MARGIN + level * 1e-12).collect();
    let t = high * MARGIN;
    let is_proved = inputs.iter().all(|t| t.is_finite())
        && posdef(&slack(p, &image, t, &inputs)?)? == Verdict::Proved;
    Ok(is_proved.then_some((t, inputs)))
}

/// M^T P M. Rounding makes its values differ from their mirror images, but the test of definiteness
/// needs them equal. So those above the diagonal serve for both, and the bounds below it grow.
pub(super) fn image(step: RealRef<'_, f64>, p: RealRef<'_, f64>) -> Result<RealMatrix<f64>> {
    let product = mul(step.transpose(), &mul(p, step)?)?;
    let product = product.view();
    RealMatrix::from_fn(product.shape(), "the product", |i, j| {
        let value = product.at(i.min(j), i.max(j)).value;
        Bounded::new(value, product.at(i, j).distance(value))
    })
}

/// diag(t P, `inputs`) - `image`.
pub(super) fn slack(
    p: RealRef<'_, f64>,
    image: &RealMatrix<f64>,
    t: f64,
    inputs: &[f64],
) -> Result<RealMatrix<f64>> {
    let order = p.shape().0;
    RealMatrix::from_fn(image.shape(), "the test of the invariant", |i, j| {
        let allowed = if i.max(j) < order {
            p.at(i, j).scaled(t)
        } else {
            (if i == j { inputs[i - order] } else { 0.0 }).into()
        };
        allowed.plus(image.view().at(i, j).scaled(-1.0))
    })
}
