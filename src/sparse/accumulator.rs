//! A sum of multiples of sparse rows.

use crate::field::Divisor;

/// Above every sum, since those are below 2^64 p.
const UNTOUCHED: u128 = u128::MAX;

/// One sum for each column, which is reduced only when it is taken.
pub(super) struct Accumulator {
    divisor: Divisor,
    sums: Vec<u128>,
    touched: Vec<u32>,
}

impl Accumulator {
    pub fn new(divisor: Divisor, cols: usize) -> Self {
        Self { divisor, sums: vec![UNTOUCHED; cols], touched: Vec::new() }
    }

    /// Adds a b to a column, and says whether that is its first term. [`Self::drain`] misses it.
    #[inline(always)]
    pub fn add_aside(&mut self, col: u32, a: u64, b: u64) -> bool {
        let sum = &mut self.sums[col as usize];
        let is_first = (*sum >> 64) as u64 == u64::MAX;
        *sum = self.divisor.plus_product(if is_first { 0 } else { *sum }, a, b);
        is_first
    }

    #[inline(always)]
    pub fn add(&mut self, col: u32, a: u64, b: u64) {
        if self.add_aside(col, a, b) {
            self.touched.push(col);
        }
    }

    #[inline]
    pub fn add_row(&mut self, factor: u64, row: impl Iterator<Item = (u32, u64)>) {
        row.for_each(|(col, value)| self.add(col, factor, value));
    }

    /// The residue of a column that has a term, which then has none.
    #[inline(always)]
    pub fn take(&mut self, col: u32) -> u64 {
        self.divisor.remainder(std::mem::replace(&mut self.sums[col as usize], UNTOUCHED))
    }

    /// Has [`Self::drain`] give the columns in ascending order.
    pub fn sort(&mut self) {
        self.touched.sort_unstable_by(|a, b| b.cmp(a));
    }

    /// Takes each (column, residue) that is not zero.
    pub fn drain(&mut self) -> impl Iterator<Item = (u32, u64)> {
        let next = || self.touched.pop().map(|col| (col, self.take(col)));
        std::iter::from_fn(next).filter(|entry| entry.1 != 0)
    }
}
