//! Elimination in rounds: sparse ones for as long as they pay, and then a dense one.

use std::borrow::Cow;

use super::complement::solved_row;
use super::echelon::{Context, Echelon, Goal, Outcome, System};
use super::pivots;
use super::race::Rivals;
use super::round::{ENTRY_BYTES, ROUND_COST, Round};
use super::span::Span;
use super::vectors::Vectors;
use crate::matrix::Storage;
use crate::watch;

/// For [`Goal::Profile`] the pivots may be any, if they leave a small nullspace: its dense echelon
/// form tells the profile afterwards, and they cause far less fill than leftmost ones.
pub(super) fn eliminate(
    context: &mut Context,
    system: System<'_>,
    goal: Goal,
    rivals: &mut Rivals<'_, '_>,
) -> Outcome<Echelon> {
    let small = small_nullity(context, system.a.cols);
    if goal == Goal::Profile && system.unknowns <= system.a.rows() + small {
        let echelon = in_rounds(context, system, Goal::Basis, rivals)?;
        if system.unknowns <= echelon.rank() + small {
            return Ok(echelon);
        }
    }
    in_rounds(context, system, goal, rivals)
}

/// The most null vectors of this length that are brought to echelon form densely.
fn small_nullity(context: &Context, cols: usize) -> usize {
    context.tuning().sparse_nullity.min(context.memory / ENTRY_BYTES / cols.max(1))
}

fn in_rounds(
    context: &mut Context,
    system: System<'_>,
    goal: Goal,
    rivals: &mut Rivals<'_, '_>,
) -> Outcome<Echelon> {
    let (field, mut a) = (context.field, Cow::Borrowed(system.a));
    let (mut echelon, mut cols) = (Echelon::empty(goal, a.cols), Vec::from_iter(0..a.cols as u32));
    loop {
        rivals.allow(a.len() as f64 * ROUND_COST, 0.0)?;
        let mut transpose = Cow::Owned(a.transpose()?);
        // The dense round is cheaper with short rows.
        if goal == Goal::Rank && a.cols > a.rows() {
            std::mem::swap(&mut a, &mut transpose);
            cols.truncate(a.cols);
        }
        let mut firsts = (0..a.rows()).filter_map(|row| a.cols_of(row).first());
        firsts.try_for_each(|&col| system.check_pivot(cols[col as usize]))?;
        let open = cols.partition_point(|&col| (col as usize) < system.unknowns);
        let pivots = if goal == Goal::Profile {
            pivots::leftmost(&a)
        } else if open == a.cols {
            pivots::anywhere(&a, &transpose, |_| true)
        } else {
            let left = a.map_cols(open, |col| ((col as usize) < open).then_some(col));
            pivots::anywhere(&left, &left.transpose()?, |_| true)
        };
        let round = Round::new(field, &a, &transpose, pivots);
        drop(transpose);
        for &pivot in round.pivots.iter().rev() {
            let row = (goal != Goal::Rank).then(|| solved_row(field.divisor(), &a, pivot));
            echelon.push(
                cols[pivot.1 as usize],
                row.into_iter().flatten().map(|(col, value)| (cols[col as usize], value)),
            );
        }
        cols = round.complement.outputs.iter().map(|&col| cols[col as usize]).collect();

        // The dense round costs little if the rank of S is low, which only trying can tell.
        // It may spend what the sparse one would, so at most half of the time is lost.
        let estimate = round.estimate();
        let is_done = in_vectors!(field, ring => {
            let span = row_space(ring, context, &round, estimate.budget(), rivals)?;
            span.is_some_and(|span| append(context, &mut echelon, &span, &cols))
        });
        if is_done {
            echelon.pivots.iter().try_for_each(|&col| system.check_pivot(col))?;
            return Ok(echelon);
        }
        rivals.allow(estimate.cost, estimate.cost)?;
        let memory = context.memory.saturating_sub(echelon.solved.len() * size_of::<(u32, u64)>());
        a = Cow::Owned(round.sparse_complement(&estimate, memory)?.0);
    }
}

/// Appends a basis whose place k is the column `cols[k]`, if it fits.
fn append<V: Vectors>(
    context: &Context,
    echelon: &mut Echelon,
    span: &Span<V>,
    cols: &[u32],
) -> bool {
    let kept = if echelon.goal == Goal::Rank { 0 } else { span.free.len() };
    let fits =
        kept as f64 * span.rank() as f64 * size_of::<(u32, u64)>() as f64 <= context.memory as f64;
    for (k, &pivot) in span.pivots.iter().enumerate().filter(|_| fits) {
        let term = |i: usize| {
            (cols[span.free[i] as usize], context.field.divisor().sub(0, span.rest.view().at(i, k)))
        };
        echelon.push(cols[pivot as usize], (0..kept).map(term));
    }
    fits
}

/// Where the next block of vectors comes from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// The rows of S in turn, while most of them are new.
    Rows,
    /// Random sums of disjoint sets of rows, which cost no more than single rows.
    Sketch,
    /// Uniform combinations, which alone can show that nothing is missing.
    Uniform,
}

/// The row space of the Schur complement, or `None` if it costs more than `budget` or does not fit.
fn row_space<V: Vectors>(
    ring: V,
    context: &mut Context,
    round: &Round<'_>,
    mut budget: f64,
    rivals: &mut Rivals<'_, '_>,
) -> Outcome<Option<Span<V>>> {
    let ((rows, cols), s) = (round.shape(), &round.complement);
    let (least, most) = ((context.tuning().sparse_block * V::PANEL / 16).max(1), rows.min(cols));
    // Two copies of the basis, and three of a block.
    let (memory, cells) = (context.memory as f64, |len: usize, count| {
        len as f64 * ring.storage().cells_for(count) as f64
    });
    let fits =
        |rank, count| (2.0 * cells(cols - rank, rank) + 3.0 * cells(cols, count)) * 8.0 <= memory;
    let (mut span, mut source, mut taken) = (Span::new(ring, cols)?, Source::Rows, 0);
    let progress = watch::Stage::of_steps("eliminating the dense remainder", most);
    while taken < rows && span.rank() < most {
        let rank = span.rank();
        let block = (rank / 2).clamp(least, least.max(16 * context.tuning().sparse_block) * 2);
        let count = if source == Source::Uniform {
            span.trials()
        } else {
            block.min(cols - rank + least / 4)
        };
        if rows - taken <= count {
            source = Source::Rows;
        }
        let count = count.min(rows - taken);
        let cost = round.dense_cost::<V>(count, rank);
        budget -= cost;
        if budget < 0.0 || !fits(rank, count) {
            return Ok(None);
        }
        let ahead = round.dense_cost::<V>(most - rank, (rank + most) / 3);
        rivals.allow(cost, if fits(most.min(cols / 2), 0) { ahead } else { f64::INFINITY })?;
        let vectors = match source {
            Source::Rows => s.columns(ring, taken..taken + count),
            Source::Sketch => s.sketch(ring, taken, count, &mut context.random),
            Source::Uniform => s.uniform(ring, count, &mut context.random),
        };
        let gain = span.absorb(vectors?.view())?.rank;
        progress.advance(gain);
        let is_rich = 8 * gain >= 7 * count;
        source = match source {
            Source::Rows => {
                taken += count;
                if is_rich { Source::Rows } else { Source::Sketch }
            }
            Source::Sketch if 2 * gain < count => Source::Uniform,
            Source::Uniform if gain == 0 => break,
            Source::Sketch | Source::Uniform => Source::Sketch,
        };
    }
    Ok(Some(span))
}
