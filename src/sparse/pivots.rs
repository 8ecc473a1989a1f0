//! Pivots that can be told from the pattern alone, and that cause no fill among themselves.
//!
//! Each search returns (row, column) pairs in a triangular order: the row of a pivot has no entry
//! in the column of a later one.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::formats::Csr;

pub(crate) type Position = (u32, u32);

/// As many pivots as peeling the rows or the columns finds, among the values that are `allowed`.
pub(crate) fn anywhere(
    a: &Csr<u64>,
    transpose: &Csr<u64>,
    allowed: impl Fn(u64) -> bool,
) -> Vec<Position> {
    let by_rows = peel(a, transpose, &allowed);
    if by_rows.len() == a.rows().min(a.cols) {
        return by_rows;
    }
    let by_cols = peel(transpose, a, &allowed);
    if by_cols.len() > by_rows.len() { transposed(&by_cols) } else { by_rows }
}

/// `allowed` pivots that cause no fill at all: each is alone in its row, or else in its column, once those
/// before it are gone.
pub(crate) fn lone(
    a: &Csr<u64>,
    transpose: &Csr<u64>,
    allowed: impl Fn(u64) -> bool,
) -> Vec<Position> {
    let mut rows = lengths(a);
    let in_cols =
        lone_in_their_columns(a, transpose, [&mut rows, &mut lengths(transpose)], &allowed);
    let in_rows =
        lone_in_their_columns(transpose, a, [&mut lengths(transpose), &mut rows], &allowed);
    let first = in_rows.into_iter().map(|(col, row)| (row, col));
    first.chain(in_cols.into_iter().rev()).collect()
}

/// The same pivots, in a triangular order for the transpose.
pub(crate) fn transposed(pivots: &[Position]) -> Vec<Position> {
    pivots.iter().rev().map(|&(row, col)| (col, row)).collect()
}

/// For each column in which a row starts, one such row. These columns are in the rank profile.
pub(super) fn leftmost(a: &Csr<u64>) -> Vec<Position> {
    // A short row causes little fill. One that goes on far to the right leaves the other rows
    // their own second entries, which then start in different columns.
    let cost = |row: usize| (a.span(row).len(), Reverse(a.cols_of(row).get(1)));
    let mut best: Vec<Option<usize>> = vec![None; a.cols];
    for row in 0..a.rows() {
        if let Some(&col) = a.cols_of(row).first()
            && best[col as usize].is_none_or(|other| cost(row) < cost(other))
        {
            best[col as usize] = Some(row);
        }
    }
    (0..a.cols).rev().filter_map(|col| Some((best[col]? as u32, col as u32))).collect()
}

/// Takes a row with the fewest open columns, pivots on one of them and closes them all.
///
/// A row with one open column costs nothing, and each further one is left to the Schur
/// complement. Serving equal rows in their order of arrival grows the closed region evenly, which
/// on boundary matrices finds all but a percent of the rank in linear time.
fn peel(a: &Csr<u64>, transpose: &Csr<u64>, allowed: &impl Fn(u64) -> bool) -> Vec<Position> {
    let mut open = lengths(a);
    let last = lone_in_their_columns(a, transpose, [&mut open, &mut lengths(transpose)], allowed);
    let mut queues = vec![VecDeque::new(); a.longest_row() + 1];
    (0..a.rows() as u32).for_each(|row| queues[open[row as usize] as usize].push_back(row));
    let (mut closed, mut pivots, mut fewest) = (vec![false; a.cols], Vec::new(), 1);
    while fewest < queues.len() {
        let Some(row) = queues[fewest].pop_front() else {
            fewest += 1;
            continue;
        };
        // A row is queued anew whenever its count falls.
        if open[row as usize] as usize != fewest {
            continue;
        }
        let is_choice = |&(col, value): &(u32, u64)| !closed[col as usize] && allowed(value);
        let Some((pivot, _)) = a.row(row as usize).filter(is_choice).last() else { continue };
        for &col in a.cols_of(row as usize) {
            if std::mem::replace(&mut closed[col as usize], true) {
                continue;
            }
            for &other in transpose.cols_of(col as usize) {
                let count = &mut open[other as usize];
                *count = count.saturating_sub(1);
                if *count > 0 {
                    queues[*count as usize].push_back(other);
                    fewest = fewest.min(*count as usize);
                }
            }
        }
        pivots.push((row, pivot));
    }
    pivots.extend(last.into_iter().rev());
    pivots
}

fn lengths(m: &Csr<u64>) -> Vec<u32> {
    (0..m.rows()).map(|i| m.span(i).len() as u32).collect()
}

/// Pivots that are alone in their columns once the rows of those before them are gone. A line that is
/// gone has the length 0.
fn lone_in_their_columns(
    a: &Csr<u64>,
    transpose: &Csr<u64>,
    [row_lengths, col_lengths]: [&mut [u32]; 2],
    allowed: &impl Fn(u64) -> bool,
) -> Vec<Position> {
    let mut lone: Vec<u32> = (0..a.cols as u32).filter(|&j| col_lengths[j as usize] == 1).collect();
    let mut pivots = Vec::new();
    while let Some(col) = lone.pop() {
        let left = transpose.row(col as usize).find(|&(row, _)| row_lengths[row as usize] > 0);
        let Some((row, _)) = left.filter(|&(_, value)| allowed(value)) else { continue };
        row_lengths[row as usize] = 0;
        pivots.push((row, col));
        for &other in a.cols_of(row as usize) {
            col_lengths[other as usize] = col_lengths[other as usize].saturating_sub(1);
            if col_lengths[other as usize] == 1 {
                lone.push(other);
            }
        }
    }
    pivots
}
