//! The choice of method, by a race on estimated costs, so that a seed repeats a run.
//!
//! Elimination in rounds leads. Before each of its steps, the others may use as much time as it will
//! then have used. Each drops behind by itself where it has no chance, so little time is lost.

use super::by_rows::ByRows;
use super::echelon::{Context, Echelon, Goal, Outcome, Stop, System};
use super::elimination::eliminate;
use super::wiedemann::Search;
use crate::error::{Error, ErrorKind};

/// The nanoseconds for each entry that the elimination by rows may use before any round.
const HEAD_START: f64 = 100.0;

#[derive(Default)]
pub(super) struct Rivals<'a, 's> {
    credit: f64,
    by_rows: Option<(ByRows<'a>, Goal)>,
    wiedemann: Option<&'s mut Search<'a>>,
}

impl Rivals<'_, '_> {
    /// The leader's next step costs about `cost` nanoseconds, and all that it can foresee at most
    /// `ahead`. That is infinite if it may run out of memory.
    pub fn allow(&mut self, cost: f64, ahead: f64) -> Outcome<()> {
        self.credit += cost;
        if let Some((mut by_rows, goal)) = self.by_rows.take() {
            if by_rows.advance(self.credit)? {
                return Err(Stop::Overtaken(by_rows.finish(goal).into()));
            }
            self.by_rows = (!by_rows.is_full()).then_some((by_rows, goal));
        }
        let Some(search) = &mut self.wiedemann else { return Ok(()) };
        if let Some(echelon) = search.try_within(self.credit.min(ahead))? {
            return Err(Stop::Overtaken(echelon.into()));
        }
        if ahead.is_infinite() && search.can_solve_within(self.credit) {
            return Err(Error::new(ErrorKind::OutOfMemory, "the fill may not fit").into());
        }
        Ok(())
    }
}

/// The answer of whichever method ends first. Block Wiedemann takes part if it is given.
pub(super) fn race<'a>(
    context: &mut Context,
    system: System<'a>,
    goal: Goal,
    wiedemann: Option<&mut Search<'a>>,
) -> Outcome<Echelon> {
    let by_rows =
        context.tuning().races_by_rows.then(|| (ByRows::new(context, system, false), goal));
    let mut rivals = Rivals { credit: HEAD_START * system.a.len() as f64, by_rows, wiedemann };
    let outcome = eliminate(context, system, goal, &mut rivals).or_else(|stop| match stop {
        // With no room for the rounds, the rows may still fit.
        Stop::Failed(_) if rivals.by_rows.is_some() => {
            rivals.allow(4.0 * rivals.credit, 0.0)?;
            Err(stop)
        }
        _ => Err(stop),
    });
    match outcome {
        Err(Stop::Overtaken(echelon)) => Ok(*echelon),
        outcome => outcome,
    }
}
