//! Compressed rows, compressed columns, and compressed rows without the empty ones.

use std::ops::Range;

use super::{Coo, Product, Shape, Sum, Value};
use super::{check_ascending, check_indexable, check_len, check_starts};
use crate::error::{Result, fail};
use crate::memory::filled;

/// Row i has the columns `indices[starts[i]..starts[i + 1]]`, and the values beside them.
///
/// Invariant: `starts` rises from 0 to the common length of `indices` and `values`, and the
/// indices of a row ascend strictly and are below `cols`. Products do not need them to ascend,
/// and the work lists of elimination leave them as they come.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Csr<T> {
    pub cols: usize,
    pub starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<T>,
}

impl<T> Csr<T> {
    /// A matrix with no rows yet.
    pub fn empty(cols: usize) -> Self {
        Self { cols, starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }

    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, T)>) {
        for (col, value) in entries {
            self.indices.push(col);
            self.values.push(value);
        }
        self.starts.push(self.indices.len());
    }

    pub fn reserve(&mut self, entries: usize) {
        self.indices.reserve(entries);
        self.values.reserve(entries);
    }

    /// The same places, with other values.
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Csr<U> {
        let Self { cols, starts, indices, values } = self;
        Csr { cols, starts, indices, values: values.into_iter().map(change).collect() }
    }

    /// The multiply-adds of A B.
    pub fn terms_with(&self, b: &Self) -> f64 {
        self.indices.iter().map(|&k| b.span(k as usize).len() as f64).sum()
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of stored entries.
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    #[inline]
    pub fn cols_of(&self, row: usize) -> &[u32] {
        &self.indices[self.span(row)]
    }

    pub fn longest_row(&self) -> usize {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0)
    }

    /// The invariant, for `rows` lines that messages call `line`.
    pub fn check(&self, rows: usize, line: &str) -> Result<()> {
        check_indexable((rows, self.cols))?;
        check_len("starts", self.starts.len(), rows.saturating_add(1))?;
        check_len("values", self.values.len(), self.len())?;
        check_starts(&self.starts, self.len())?;
        (0..rows).try_for_each(|i| {
            let indices = self.cols_of(i).iter().copied();
            check_ascending(format_args!("the indices of {line} {i}"), indices, self.cols)
        })
    }
}

impl<T: Value> Csr<T> {
    pub fn new(coo: &Coo<T>) -> Result<Self> {
        Scsr::new(coo).restore_empty_rows()
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (u32, T)> + Clone {
        self.cols_of(row).iter().copied().zip(self.values[self.span(row)].iter().copied())
    }

    pub fn get(&self, row: usize, col: u32) -> T {
        let found = self.cols_of(row).binary_search(&col);
        found.map_or(T::default(), |at| self.values[self.starts[row] + at])
    }

    /// Every (row, column, value), row by row.
    pub fn entries(&self) -> impl Iterator<Item = (u32, u32, T)> + Clone {
        (0..self.rows()).flat_map(|i| self.row(i).map(move |(j, value)| (i as u32, j, value)))
    }

    /// Counts each column, sums the counts up to starts, and deals the entries out.
    pub fn transpose(&self) -> Result<Self> {
        let mut starts = filled(self.cols + 2, 0)?;
        self.indices.iter().for_each(|&col| starts[col as usize + 2] += 1);
        (1..starts.len()).for_each(|col| starts[col] += starts[col - 1]);
        let (mut indices, mut values) = (filled(self.len(), 0)?, filled(self.len(), T::default())?);
        self.entries().for_each(|(row, col, value)| {
            let next = &mut starts[col as usize + 1];
            (indices[*next], values[*next]) = (row, value);
            *next += 1;
        });
        starts.pop();
        Ok(Self { cols: self.rows(), starts, indices, values })
    }

    /// The matrix of `cols` columns in which column j is `renumber(j)`, or is left out.
    pub fn map_cols(&self, cols: usize, renumber: impl Fn(u32) -> Option<u32>) -> Self {
        let mut mapped = Self::empty(cols);
        mapped.reserve(self.len());
        for i in 0..self.rows() {
            mapped.push_row(self.row(i).filter_map(|(j, value)| Some((renumber(j)?, value))));
        }
        mapped
    }

    /// These rows, in this order.
    pub fn select_rows(&self, rows: impl IntoIterator<Item = u32>) -> Self {
        let mut selected = Self::empty(self.cols);
        rows.into_iter().for_each(|row| selected.push_row(self.row(row as usize)));
        selected
    }

    /// The columns that hold an entry, ascending.
    pub fn used_cols(&self) -> Vec<u32> {
        if self.cols <= 8 * self.len() {
            let mut is_used = vec![false; self.cols];
            self.indices.iter().for_each(|&col| is_used[col as usize] = true);
            return (0..self.cols as u32).filter(|&col| is_used[col as usize]).collect();
        }
        let mut used = self.indices.clone();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// These ascending columns.
    pub fn keep_cols(&self, kept: &[u32]) -> Self {
        if self.cols > 8 * self.len() {
            return self
                .map_cols(kept.len(), |col| kept.binary_search(&col).ok().map(|k| k as u32));
        }
        let mut place = vec![None; self.cols];
        kept.iter().zip(0..).for_each(|(&col, k)| place[col as usize] = Some(k));
        self.map_cols(kept.len(), |col| place[col as usize])
    }

    /// y += A^T x.
    pub fn multiply_transposed<S: Sum<T>>(&self, x: &[T], y: &mut [S]) {
        for (i, &factor) in x.iter().enumerate() {
            self.row(i).for_each(|(j, value)| y[j as usize] = y[j as usize].plus(value, factor));
        }
    }
}

impl<T: Value> Product<T> for Csr<T> {
    fn multiply<S: Sum<T>>(&self, x: &[T], y: &mut [S]) {
        let values = &self.values[..self.len()];
        let mut at = 0;
        for (sum, &end) in y.iter_mut().zip(&self.starts[1..]) {
            // One running position and no slices: rows are often only a few entries long.
            let (mut running, end) = (*sum, end.min(values.len()));
            while at < end {
                running = running.plus(values[at], x[self.indices[at] as usize]);
                at += 1;
            }
            *sum = running;
        }
    }
}

/// Compressed columns. Invariant: that of the [`Csr`] inside, which is the transpose.
#[derive(Clone, Debug)]
pub(crate) struct Csc<T>(pub Csr<T>);

impl<T: Value> Csc<T> {
    pub fn new(coo: &Coo<T>) -> Result<Self> {
        Csr::new(coo)?.transpose().map(Self)
    }
}

impl<T: Value> Product<T> for Csc<T> {
    fn multiply<S: Sum<T>>(&self, x: &[T], y: &mut [S]) {
        self.0.multiply_transposed(x, y);
    }
}

/// Sparse CSR: row k of `packed` is row `numbers[k]`, and all other rows are empty.
///
/// Invariant: that of `packed`, which has no empty row, and `numbers` ascend strictly below `rows`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scsr<T> {
    pub rows: usize,
    pub numbers: Vec<u32>,
    pub packed: Csr<T>,
}

impl<T: Value> Scsr<T> {
    /// Groups the entries by row.
    pub fn new(coo: &Coo<T>) -> Self {
        let (mut numbers, mut packed) = (Vec::new(), Csr::empty(coo.shape.1));
        packed.indices.reserve_exact(coo.entries.len());
        packed.values.reserve_exact(coo.entries.len());
        for row in coo.entries.chunk_by(|left, right| left.0 == right.0) {
            numbers.push(row[0].0);
            packed.push_row(row.iter().map(|&(_, col, value)| (col, value)));
        }
        Self { rows: coo.shape.0, numbers, packed }
    }

    pub fn shape(&self) -> Shape {
        (self.rows, self.packed.cols)
    }

    /// Every (row, column, value), row by row.
    pub fn entries(&self) -> impl Iterator<Item = (u32, u32, T)> + Clone {
        self.packed.entries().map(|(k, col, value)| (self.numbers[k as usize], col, value))
    }

    pub fn restore_empty_rows(self) -> Result<Csr<T>> {
        let mut starts = filled(self.rows + 1, 0)?;
        for (&row, &end) in self.numbers.iter().zip(&self.packed.starts[1..]) {
            starts[row as usize + 1] = end;
        }
        (1..starts.len()).for_each(|row| starts[row] = starts[row].max(starts[row - 1]));
        Ok(Csr { starts, ..self.packed })
    }

    pub fn check(&self) -> Result<()> {
        check_indexable(self.shape())?;
        self.packed.check(self.numbers.len(), "stored row")?;
        if let Some(k) = (0..self.numbers.len()).find(|&k| self.packed.span(k).is_empty()) {
            fail!(Shape, "stored row {k} is empty");
        }
        check_ascending(format_args!("the row numbers"), self.numbers.iter().copied(), self.rows)
    }
}

impl<T: Value> Product<T> for Scsr<T> {
    fn multiply<S: Sum<T>>(&self, x: &[T], y: &mut [S]) {
        for (k, &row) in self.numbers.iter().enumerate() {
            let sum = &mut y[row as usize];
            *sum = self.packed.row(k).fold(*sum, |sum, (j, value)| sum.plus(value, x[j as usize]));
        }
    }
}
