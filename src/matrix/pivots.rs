//! The record of an elimination's pivots, and the permutations that it stands for.

use super::MatrixMut;
use crate::ring::Ring;

/// The k-th pivot: row k was swapped with row `swap`, and the pivot lay in column `col`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pivot {
    pub swap: usize,
    pub col: usize,
}

/// Pivots, taken column by column.
///
/// Each is the candidate that stood highest in the original matrix, whatever swaps have come
/// since. That choice makes the pivots' rows the row rank profile, at the price of plain swaps.
#[derive(Clone, Debug)]
pub(crate) struct Pivots {
    pivots: Vec<Pivot>,
    /// Where the rows came from, as far as swaps have reached. Later rows have not moved.
    origins: Vec<usize>,
}

impl Pivots {
    pub fn with_capacity(rank: usize) -> Self {
        Self { pivots: Vec::with_capacity(rank), origins: Vec::with_capacity(rank) }
    }

    #[inline]
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The pivots after the first `rank`.
    #[inline]
    pub fn since(&self, rank: usize) -> &[Pivot] {
        &self.pivots[rank..]
    }

    /// Where the first rows without a pivot came from. The rest are in order, and stood lower.
    #[inline(always)]
    pub fn moved(&self) -> &[usize] {
        &self.origins[self.rank()..]
    }

    /// The next pivot among the `remaining` rows that have none, counted from the first of them.
    #[inline(always)]
    pub fn choose(&self, remaining: usize, is_nonzero: impl Fn(usize) -> bool) -> Option<usize> {
        let moved = self.moved();
        let highest_moved = (0..moved.len()).filter(|&i| is_nonzero(i)).min_by_key(|&i| moved[i]);
        highest_moved.or_else(|| (moved.len()..remaining).find(|&i| is_nonzero(i)))
    }

    /// Records a pivot in the row that [`Self::choose`] gave.
    #[inline(always)]
    pub fn push(&mut self, chosen: usize, col: usize) {
        let (rank, swap) = (self.rank(), self.rank() + chosen);
        while self.origins.len() <= swap {
            self.origins.push(self.origins.len());
        }
        self.origins.swap(rank, swap);
        self.pivots.push(Pivot { swap, col });
    }

    /// For each row after the swaps, the row that it was before.
    pub fn row_order(&self, rows: usize) -> Vec<usize> {
        self.origins.iter().copied().chain(self.origins.len()..rows).collect()
    }

    /// The pivots' columns, then the others, each in ascending order.
    pub fn col_order(&self, cols: usize) -> Vec<usize> {
        let is_free =
            |col: &usize| self.pivots.binary_search_by_key(col, |pivot| pivot.col).is_err();
        let mut order = Vec::with_capacity(cols.max(self.pivots.len()));
        order.extend(self.pivots.iter().map(|pivot| pivot.col).chain((0..cols).filter(is_free)));
        order
    }

    /// Whether the swaps make an odd permutation.
    pub fn is_odd(&self) -> bool {
        self.pivots.iter().enumerate().filter(|&(k, pivot)| pivot.swap != k).count() % 2 == 1
    }

    /// Repeats the swaps after the first `rank` on a block of columns that starts at row `rank`.
    pub fn swap_rows_since<R: Ring>(&self, rank: usize, mut block: MatrixMut<'_, R>) {
        for (k, pivot) in self.since(rank).iter().enumerate() {
            block.swap_rows(k, pivot.swap - rank);
        }
    }
}

/// Whether moving these of `len` places to the front, in this order, is an odd permutation.
pub(crate) fn is_odd_to_front(mut order: Vec<u32>, len: usize) -> bool {
    let mut moved = vec![false; len];
    order.iter().for_each(|&place| moved[place as usize] = true);
    order.extend((0..len as u32).filter(|&place| !moved[place as usize]));
    let mut odd = false;
    for place in 0..len {
        while order[place] as usize != place {
            let home = order[place] as usize;
            order.swap(place, home);
            odd = !odd;
        }
    }
    odd
}
