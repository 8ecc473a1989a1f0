//! Block Wiedemann: solutions and nullspaces from products alone, with little fill.
//!
//! Randomness decides only how long it takes to find a vector, as each is checked against A.

mod generator;
mod pass;
mod polynomials;
mod pruning;
mod sequence;
#[cfg(test)]
mod tests;
mod transforms;

use rand::RngCore;

pub(crate) use self::pass::Keeper;
use self::pass::{pass, spare};
use self::pruning::{Pruned, ROW_COST};
#[cfg(any(test, feature = "mpi"))]
pub(crate) use self::sequence::follower;
use super::echelon::{Context, Echelon, Goal, Outcome, Stop, System};
use super::formats::Csr;
use super::null_vectors::FEWER_VECTORS;
use super::span::Span;
use super::vectors::Vectors;
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::narrow::NarrowCell;
use crate::matrix::{Matrix, MatrixRef, Storage};
use crate::memory::too_large;

/// The entries in each row and column of the random factors, for one attempt after another.
/// They are odd, because an even number would make the factors singular modulo 2.
const WEIGHTS: [usize; 9] = [1, 3, 7, 15, 31, 63, 63, 63, 63];
/// About the nanoseconds for each unknown to find the recurrences.
const GENERATOR_COST: f64 = 30_000.0;
/// Pruning is tried once block Wiedemann would have a chance if it made it so many times faster.
const PRUNING_GAIN: f64 = 2.0;

/// Block Wiedemann on one system.
pub(super) struct Search<'a> {
    context: Context,
    system: System<'a>,
    goal: Goal,
    keeper: Option<&'a dyn Keeper>,
    pruned: Option<Pruned>,
    /// A try with this many passes has failed.
    too_few: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        context: &Context,
        system: System<'a>,
        goal: Goal,
        keeper: Option<&'a dyn Keeper>,
    ) -> Self {
        // Its random numbers must not depend on how many a rival has drawn.
        let (mut context, goal) =
            (context.clone(), if goal == Goal::Profile { Goal::Basis } else { goal });
        context.random.set_stream(1);
        Self { context, system, goal, keeper, pruned: None, too_few: 0 }
    }

    /// The answer, if that looks as if it takes at most `budget` nanoseconds, and does.
    pub fn try_within(&mut self, budget: f64) -> Outcome<Option<Echelon>> {
        if self.pruned.is_none() && self.passes_within(PRUNING_GAIN * budget).is_some() {
            self.prune()?;
        }
        let Some(passes) = self.passes_within(budget).filter(|_| self.pruned.is_some()) else {
            return Ok(None);
        };
        self.too_few = passes;
        match self.run(passes) {
            // The rounds may still succeed.
            Err(Stop::Failed(_)) => Ok(None),
            outcome => outcome,
        }
    }

    /// Whether [`Self::any_solution`] would serve, and take at most `budget` nanoseconds.
    pub fn can_solve_within(&self, budget: f64) -> bool {
        self.system.unknowns < self.system.a.cols
            && in_vectors!(self.context.field, ring => pass_cost(ring, self.system.a)) <= budget
    }

    /// The answer, however long it takes.
    pub fn finish(&mut self) -> Outcome<Echelon> {
        self.prune()?;
        Ok(self.run(usize::MAX)?.expect("there are passes enough"))
    }

    /// Equations whose only free columns that count are the right-hand sides. They tell no rank.
    pub fn any_solution(&mut self) -> Outcome<Echelon> {
        self.prune()?;
        in_vectors!(self.context.field, ring => self.solve_core(ring))
    }

    fn prune(&mut self) -> Result<()> {
        let a = self.system.a;
        if self.pruned.is_none() {
            // The rank needs only the smaller nullspace.
            let turned = (self.goal == Goal::Rank && a.cols > a.rows())
                .then(|| a.transpose())
                .transpose()?;
            self.pruned = Some(Pruned::new(
                &self.context,
                turned.as_ref().map_or(self.system, System::of),
                self.goal,
            )?);
        }
        Ok(())
    }

    /// The passes that a budget pays for, if they might be enough.
    fn passes_within(&self, budget: f64) -> Option<usize> {
        let (whole, a) =
            (self.system.a, self.pruned.as_ref().map_or(self.system.a, |pruned| &pruned.core));
        let (most, each, tidying) = in_vectors!(self.context.field, ring => {
            let nullity = if self.goal == Goal::Basis { whole.cols.saturating_sub(whole.rows()) } else { 0 };
            (most_sides(ring), pass_cost(ring, a), reduction_cost(ring, whole.cols, nullity))
        });
        let least = match self.goal {
            Goal::Rank if self.pruned.is_none() => 0,
            Goal::Vectors(count) => count.min(a.cols.saturating_sub(a.rows())),
            _ => a.cols.saturating_sub(a.rows()),
        };
        Some(((budget - tidying) / each) as usize)
            .filter(|&passes| passes > (least / most).max(3 * self.too_few))
    }

    fn run(&self, passes: usize) -> Outcome<Option<Echelon>> {
        in_vectors!(self.context.field, ring => self.nullspace(ring, passes))
    }

    /// The solver sees only A x, so for a uniform x its answer differs from x by a uniform vector of
    /// the nullspace. That bounds the chance of missing a dimension, whatever the solver's habits.
    fn nullspace<V: Vectors>(&self, ring: V, mut passes: usize) -> Outcome<Option<Echelon>> {
        let (Pruned { echelon, core, cols }, mut context) =
            (self.pruned.as_ref().expect("it is pruned"), self.context.clone());
        let (outside, surplus) = (
            echelon.solved.cols - echelon.rank() - core.cols,
            core.cols.saturating_sub(core.rows()),
        );
        let enough = if let Goal::Vectors(count) = self.goal {
            count.saturating_sub(outside)
        } else {
            usize::MAX
        };
        // With its places reversed, each vector ends at its free column.
        let mut span = Span::new(ring, core.cols)?;
        while span.rank() < enough.min(core.cols) {
            let (rank, margin) = (span.rank(), spare(ring) / 3);
            let count = if enough <= surplus {
                enough - rank
            } else {
                surplus.max(2 * rank) - rank + span.trials()
            } + margin;
            let count = ((count + spare(ring)).next_multiple_of(V::PANEL / 2) - spare(ring))
                .min(most_sides(ring));
            let bytes = core.cols as f64
                * ring.storage().cells_for(surplus.min(enough).max(rank) + count) as f64
                * 16.0;
            if surplus.max(rank) > 0 && bytes > context.memory as f64 {
                let least = surplus.min(enough).max(rank);
                return Err(too_large(
                    format_args!("a nullspace of dimension {least} or more"),
                    bytes,
                )
                .advise(FEWER_VECTORS)
                .into());
            }
            let Some(fewer) = passes.checked_sub(1) else { return Ok(None) };
            passes = fewer;
            let x = ring.uniform((core.cols, count), context.random.next_u64())?;
            let differences =
                x.try_sub(&self.solve(&mut context, core, core.times(x.view())?.view(), None)?)?;
            if span.absorb(differences.view().reverse_rows())?.idle >= span.trials() {
                break;
            }
        }
        let (mut echelon, col) =
            (echelon.clone(), |place: &u32| cols[core.cols - 1 - *place as usize]);
        for (i, place) in span.free.iter().enumerate().rev() {
            if self.goal != Goal::Rank {
                self.system.check_pivot(col(place))?;
            }
            echelon.push(col(place), span.pivots.iter().map(col).zip(span.rest.view().row(i)));
        }
        Ok(Some(echelon))
    }

    fn solve_core<V: Vectors>(&self, ring: V) -> Outcome<Echelon> {
        let (Pruned { echelon, core, cols }, mut context) =
            (self.pruned.as_ref().expect("it is pruned"), self.context.clone());
        let (unknowns, sides) =
            cols.split_at(cols.partition_point(|&col| (col as usize) < self.system.unknowns));
        let (a, mut b) = (
            core.keep_cols(&Vec::from_iter(0..unknowns.len() as u32)),
            Matrix::zeros(ring, core.rows(), sides.len())?,
        );
        for (i, j, value) in core.entries().filter(|entry| entry.1 as usize >= a.cols) {
            b.view_mut().put(i as usize, j as usize - a.cols, value);
        }
        let mut x = Matrix::zeros(ring, a.cols, sides.len())?;
        for (first, mut part) in x.view_mut().into_col_blocks(most_sides(ring)) {
            let b = b.view().block(.., first..first + part.cols());
            part.assign(self.solve(&mut context, &a, b, Some(&sides[first..]))?.view());
        }
        let mut echelon = echelon.clone();
        for (i, &col) in unknowns.iter().enumerate() {
            echelon
                .push(col, sides.iter().copied().zip(x.view().row(i).map(|entry| ring.neg(entry))));
        }
        Ok(echelon)
    }

    /// An X with A X = B. If there may be none, `sides` has B's columns in the system, and that is
    /// reported only with a u for which u A = 0 and u B is not.
    fn solve<V: Vectors>(
        &self,
        context: &mut Context,
        a: &Csr<u64>,
        b: MatrixRef<'_, V>,
        sides: Option<&[u32]>,
    ) -> Outcome<Matrix<V>> {
        // Sums of disjoint sets of rows lose much of the rank.
        let weights = &WEIGHTS[usize::from(a.rows() > a.cols + a.cols / 16)..];
        let (ring, minus_one) = (b.field(), -Matrix::identity(b.field(), b.cols())?);
        for &weight in weights {
            // A W + B C = 0, so C T = -I gives A (W T) = B.
            let [w, c] = pass(context, self.keeper, (a, b), weight)?;
            if let Ok(t) = c.solve(&minus_one) {
                let x = w.try_mul(&t)?;
                if a.times(x.view())?.view() == b {
                    return Ok(x);
                }
            }
            let Some(sides) = sides else { continue };
            let none = Matrix::zeros(ring, a.cols, 0)?;
            let [u, _] = pass(context, self.keeper, (&a.transpose()?, none.view()), weight.max(3))?;
            let missed = b.transpose().to_matrix()?.try_mul(&u)?;
            if let Some(side) =
                (0..missed.rows()).find(|&side| missed.view().first_nonzero(side).is_some())
            {
                self.system.check_pivot(sides[side])?;
            }
        }
        let message = format_args!(
            "block Wiedemann found no answer in {} attempts; try another seed",
            weights.len()
        );
        Err(Error::new(ErrorKind::CheckFailed, message).into())
    }
}

/// The most right-hand sides in one pass. Wider blocks make the recurrences cost too much.
fn most_sides<V: Vectors>(ring: V) -> usize {
    (2 * V::PANEL).max(128) - spare(ring)
}

/// About the nanoseconds for a pass, which takes three products for each unknown.
fn pass_cost<V: Vectors>(ring: V, a: &Csr<u64>) -> f64 {
    // Narrow vectors, and the transforms of one small prime, take half the time.
    let share = if (2..u16::MODULUS_MAX).contains(&ring.neg(1)) { 0.45 } else { 1.0 };
    let each = share * (3.0 * (a.len() + ROW_COST * a.cols) as f64 * V::TERM_COST + GENERATOR_COST);
    (a.cols.min(a.rows()) as f64 * each + 1.0) * ring.machine().tuning().wiedemann_cost
}

/// About the nanoseconds to bring so many vectors of this length to echelon form.
fn reduction_cost<V: Vectors>(_: V, len: usize, count: usize) -> f64 {
    len as f64 * count as f64 * (20.0 + count as f64 * V::PRODUCT_COST)
}
