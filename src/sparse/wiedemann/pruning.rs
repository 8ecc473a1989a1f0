//! The elimination that pays before block Wiedemann, whose time is the order times the entries.

use std::borrow::Cow;

use crate::error::Result;
use crate::sparse::complement::solved_row;
use crate::sparse::echelon::{Context, Echelon, Goal, System};
use crate::sparse::formats::Csr;
use crate::sparse::pivots::{self, Position};
use crate::sparse::round::{ENTRY_BYTES, RowClearer};
use crate::watch::Stage;

/// What a row costs in a product beyond its entries, counted in entries.
pub(super) const ROW_COST: usize = 6;
const MOST_ROUNDS: usize = 40;

/// Some pivots, and the equations that they leave.
pub(super) struct Pruned {
    pub echelon: Echelon,
    /// It has no empty row or column, and its rows are in no order.
    pub core: Csr<u64>,
    /// The columns of A that the core has, ascending.
    pub cols: Vec<u32>,
}

impl Pruned {
    /// Takes the pivots that cause no fill, and then rounds of light ones.
    pub fn new(context: &Context, system: System<'_>, goal: Goal) -> Result<Self> {
        let (divisor, mut a) = (context.field.divisor(), Cow::Borrowed(system.a));
        let (mut echelon, mut cols) =
            (Echelon::empty(goal, a.cols), Vec::from_iter(0..a.cols as u32));
        let (rounds, stage) = (
            if context.tuning().prunes { MOST_ROUNDS } else { 0 },
            Stage::of_steps("pruning", MOST_ROUNDS),
        );
        for round in 0..rounds {
            stage.advance(1);
            let open = cols.partition_point(|&col| (col as usize) < system.unknowns);
            let pivots = if round > 0 {
                light(&a, open)
            } else {
                let left = if open < a.cols {
                    Cow::Owned(a.keep_cols(&cols[..open]))
                } else {
                    Cow::Borrowed(&*a)
                };
                pivots::lone(&left, &left.transpose()?, |_| true)
            };
            // A round takes as long as some dozens of products.
            if round > 0
                && (pivots.len() <= a.rows() / 256
                    || a.len() > system.a.len().max(context.memory / ENTRY_BYTES))
            {
                break;
            }
            let (mut has_pivot, mut is_pivot) = (vec![false; a.rows()], vec![false; a.cols]);
            for &pivot @ (row, col) in pivots.iter().rev() {
                (has_pivot[row as usize], is_pivot[col as usize]) = (true, true);
                echelon.push(
                    cols[col as usize],
                    solved_row(divisor, &a, pivot).map(|(j, value)| (cols[j as usize], value)),
                );
            }
            let kept = Vec::from_iter((0..a.cols as u32).filter(|&col| !is_pivot[col as usize]));
            let (mut clearer, mut rest) =
                (RowClearer::new(divisor, &a, &pivots, &kept), Csr::empty(kept.len()));
            rest.reserve(a.len() + a.len() / 8);
            for row in (0..a.rows() as u32).filter(|&row| !has_pivot[row as usize]) {
                rest.push_row(clearer.reduce(row).drain());
            }
            rest.starts.dedup();
            (a, cols) = (Cow::Owned(rest), kept.iter().map(|&col| cols[col as usize]).collect());
        }
        let (used, mut place, mut core) = (a.used_cols(), vec![0; a.cols], a.into_owned());
        used.iter().zip(0..).for_each(|(&col, k)| place[col as usize] = k);
        core.indices.iter_mut().for_each(|col| *col = place[*col as usize]);
        core.cols = used.len();
        core.starts.dedup();
        Ok(Self { echelon, core, cols: used.iter().map(|&col| cols[col as usize]).collect() })
    }
}

/// Pivots in the first `open` columns that each lower the order times the entries. None lies in the
/// row or the column of another.
fn light(a: &Csr<u64>, open: usize) -> Vec<Position> {
    let mut heights = vec![0_u32; a.cols];
    a.indices.iter().for_each(|&col| heights[col as usize] += 1);
    let limit = (a.len() / a.rows().max(1) + 2 * ROW_COST) as i128;
    let candidate = |row: usize| {
        let cols = a.cols_of(row).iter().filter(|&&col| (col as usize) < open);
        let col = *cols.min_by_key(|&&col| heights[col as usize])?;
        let (width, height) = (a.span(row).len() as i128, i128::from(heights[col as usize]));
        let growth = (width - 1) * (height - 1) - (width + height - 1);
        (growth < limit).then_some((growth as i64, row as u32, col))
    };
    let mut candidates = Vec::from_iter((0..a.rows()).filter_map(candidate));
    candidates.sort_unstable();
    let (mut is_pivot, mut is_met) = (vec![false; a.cols], vec![false; a.cols]);
    candidates.retain(|&(_, row, col)| {
        let cols = a.cols_of(row as usize);
        let is_apart = !is_met[col as usize] && cols.iter().all(|&j| !is_pivot[j as usize]);
        if is_apart {
            is_pivot[col as usize] = true;
            cols.iter().for_each(|&j| is_met[j as usize] = true);
        }
        is_apart
    });
    candidates.into_iter().map(|(_, row, col)| (row, col)).collect()
}
