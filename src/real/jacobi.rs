//! Jacobi iteration, with bounds on its round-off and on its total error.

use super::bounded::{Bounded, Real, Running, check_terms};
use super::matrix::RealRef;
use super::sparse::RealSparseMatrix;
use super::upward::{Up, difference_down};
use crate::error::{Result, fail};
use crate::kernel::cpu::in_standard_mode;
use crate::matrix::shapes;
use crate::sparse::formats::{Csr, Product, Sum};
use crate::watch::{self, Stage};

/// Solves A x = b by repeating x_i = (b_i - sum of a_ij x_j over j other than i) / a_ii.
///
/// ```
/// use modblas::real::{Jacobi, RealMatrix, RealSparseMatrix};
///
/// let a = RealSparseMatrix::from_dense(&RealMatrix::from_rows([[4.0_f64, 1.0], [1.0, 3.0]])?)?;
/// let found = Jacobi::new().solve(&a, &[5.0, 4.0])?;
/// assert!((found.x[0] - 1.0).abs() <= found.total_error.unwrap());
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Jacobi {
    steps: usize,
    tolerance: f64,
}

/// Where [`Jacobi`] has stopped. Every bound is on the largest entry of a difference.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iterate<T> {
    /// The last iterate.
    pub x: Vec<T>,
    /// The steps that were taken.
    pub steps: usize,
    /// The most by which any one step differed from an exact step from the same point.
    pub step_round_off: T,
    /// The distance from where as many exact steps lead. `None` if that bound overflowed.
    pub round_off: Option<T>,
    /// The distance from the solution, which then exists and is the only one. `None` if the
    /// iteration is not proved to contract.
    pub total_error: Option<T>,
}

impl Default for Jacobi {
    fn default() -> Self {
        Self::new()
    }
}

impl Jacobi {
    /// At most 1000 steps, until one changes nothing.
    pub fn new() -> Self {
        Self { steps: 1000, tolerance: 0.0 }
    }

    /// Sets the most steps.
    #[must_use]
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// Stops after a step that moves no entry by more than this. A negative one never stops early.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Iterates from 0. Fails with [`Singular`](crate::ErrorKind::Singular) if the diagonal may hold
    /// a zero, and with [`Overflow`](crate::ErrorKind::Overflow) if the iterates diverge that far.
    pub fn solve<'b, T: Real>(
        &self,
        a: &RealSparseMatrix<T>,
        b: impl Into<RealRef<'b, T>>,
    ) -> Result<Iterate<T>> {
        self.solve_from(a, b, &vec![T::zero(); a.shape().0])
    }

    /// [`Self::solve`] from `start`.
    pub fn solve_from<'b, 's, T: Real>(
        &self,
        a: &RealSparseMatrix<T>,
        b: impl Into<RealRef<'b, T>>,
        start: impl Into<RealRef<'s, T>>,
    ) -> Result<Iterate<T>> {
        in_standard_mode(|| self.iterate(&System::new(a, b.into())?, start.into()))
    }

    fn iterate<T: Real>(&self, system: &System<T>, start: RealRef<'_, T>) -> Result<Iterate<T>> {
        // Its errors are the distance from the exact iteration.
        let mut x = system.vector(start, "the start")?;
        let values = |x: &[Bounded<T>]| Vec::from_iter(x.iter().map(|x| Bounded::from(x.value)));
        let largest = |x: &[Bounded<T>]| {
            x.iter()
                .map(|x| if x.error.is_nan() { T::infinity() } else { x.error })
                .fold(T::zero(), T::max)
        };
        let (mut steps, mut step_round_off, mut is_tracked) = (0, T::zero(), true);
        let stage = Stage::of_steps("iterating", self.steps);
        while steps < self.steps {
            let fresh = system.step(&values(&x));
            steps += 1;
            if !fresh.iter().all(|x| x.is_finite()) {
                fail!(Overflow, "the iteration overflows {} in step {steps}", T::NAME);
            }
            step_round_off = step_round_off.max(largest(&fresh));
            let has_settled = fresh
                .iter()
                .zip(&x)
                .all(|(new, old)| (new.value - old.value).into().abs() <= self.tolerance);
            x = if is_tracked { system.step(&x) } else { fresh };
            is_tracked &= largest(&x).is_finite();
            stage.advance(1);
            if has_settled {
                break;
            }
        }
        // The search for weights may never succeed, so it gets time in proportion to the steps.
        let tries = self.steps.min(10 * steps.max(100));
        let total_error =
            system.distance_to_solution(&values(&x), tries).map(|bound| T::above(bound.0));
        Ok(Iterate {
            steps,
            step_round_off,
            round_off: is_tracked.then(|| largest(&x)),
            total_error: total_error.filter(|bound| bound.is_finite()),
            x: x.iter().map(|x| x.value).collect(),
        })
    }
}

/// A = D - N and b. A step is x = G x + D^-1 b, with G = D^-1 N.
pub(super) struct System<T> {
    diagonal: Vec<Bounded<T>>,
    others: Csr<Bounded<T>>,
    b: Vec<Bounded<T>>,
}

impl<T: Real> System<T> {
    pub fn new(a: &RealSparseMatrix<T>, b: RealRef<'_, T>) -> Result<Self> {
        let order = shapes::order(a.shape(), "Jacobi iteration")?;
        check_terms::<T>(a.stored.longest_row())?;
        let mut system = Self { diagonal: Vec::new(), others: Csr::empty(order), b: Vec::new() };
        for i in 0..order {
            let entry = a.stored.get(i, i as u32);
            if entry.least_magnitude() <= 0.0 {
                fail!(
                    Singular,
                    "Jacobi iteration divides by the diagonal, which may be zero in row {} (counting from 1)",
                    i + 1
                );
            }
            system.diagonal.push(entry);
            let others = a.stored.row(i).filter(|&(j, _)| j as usize != i);
            system.others.push_row(others.map(|(j, entry)| (j, entry.scaled(-T::one()))));
        }
        system.b = system.vector(b, "b")?;
        Ok(system)
    }

    fn vector(&self, vector: RealRef<'_, T>, name: &str) -> Result<Vec<Bounded<T>>> {
        let (entries, order) = (vector.vector(name)?, self.diagonal.len());
        if entries.len() != order {
            fail!(Shape, "A is {order} x {order}, but {name} has {} entries", entries.len());
        }
        Ok(entries.collect())
    }

    pub fn step(&self, x: &[Bounded<T>]) -> Vec<Bounded<T>> {
        let start = |&b: &Bounded<T>| Running::<T>::default().plus(Bounded::from(T::one()), b);
        let mut sums: Vec<_> = self.b.iter().map(start).collect();
        self.others.multiply(x, &mut sums);
        sums.into_iter().zip(&self.diagonal).map(|(sum, &entry)| sum.total().over(entry)).collect()
    }

    /// At least |G| w.
    pub fn image(&self, weights: &[f64]) -> Vec<Up> {
        let row = |i: usize| {
            let terms =
                self.others.row(i).map(|(j, entry)| entry.magnitude() * Up(weights[j as usize]));
            terms.sum::<Up>() / self.diagonal[i].least_magnitude()
        };
        (0..weights.len()).map(row).collect()
    }

    /// With r the distance that an exact step would move x, the error is at most (I - |G|)^-1 r.
    /// Positive weights w with |G| w < w prove that this inverse exists, and bound its effect.
    pub fn distance_to_solution(&self, x: &[Bounded<T>], tries: usize) -> Option<Up> {
        let moved = self.step(x).into_iter().zip(x).map(|(new, old)| new.distance(old.value));
        let moved: Vec<Up> = moved.map(|r| r.0.is_finite().then_some(r)).collect::<Option<_>>()?;
        let (mut weights, mut best) = (vec![1.0; x.len()], None::<Up>);
        for _ in 0..=tries {
            watch::checkpoint();
            let image = self.image(&weights);
            let gaps = weights.iter().zip(&image).map(|(&w, &image)| difference_down(w, image));
            if gaps.clone().all(|gap| gap > 0.0) {
                let ratio =
                    moved.iter().zip(gaps.clone()).map(|(&r, gap)| r / gap).fold(Up::ZERO, Up::max);
                let bound = ratio * weights.iter().map(|&w| Up(w)).fold(Up::ZERO, Up::max);
                best = best.filter(|best| *best < bound).or(Some(bound));
            }
            // The weights tend to (I - |G|)^-1 (1, ..., 1), whose gaps are all 1.
            if gaps.clone().all(|gap| gap > 0.5) || image.iter().any(|image| image.0 > 1e100) {
                break;
            }
            weights = image.iter().map(|image| 1.0 + image.0).collect();
        }
        best
    }
}
