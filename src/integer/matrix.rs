//! The matrix of rationals.

use std::fmt;
use std::ops::RangeBounds;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

use super::dense::{Entries, Integers};
use super::value::{IntoRational, Value};
use crate::error::{Result, fail};
use crate::matrix::{Layout, Matrix, shapes};
use crate::memory::{has_room, too_large, try_push};
use crate::ring::Ring;

/// A matrix of integers or fractions of any size, with exact and proved answers.
///
/// Zeros take no memory, and there may be up to 2^32 - 1 rows and as many columns. The algorithms
/// work on the rows and columns that are not zero, and are sparse ones if those are large and
/// mostly zero. A [`Watch`](crate::Watch) follows and cancels them.
///
/// ```
/// use modblas::RationalMatrix;
///
/// let a = RationalMatrix::from_rows([[2, 1], [-1, 3]])?;
/// let x = a.solve(&RationalMatrix::from_rows([[1], [1]])?)?;
/// assert_eq!(x.to_string(), "2/7\n3/7");
/// assert_eq!(a.det()?.to_string(), "7");
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RationalMatrix {
    shape: (usize, usize),
    /// (row, column, value), ascending by row and then by column, with no zero.
    entries: Vec<(u32, u32, Value)>,
}

impl RationalMatrix {
    /// The zero matrix.
    pub fn zeros(rows: usize, cols: usize) -> Result<Self> {
        Self::of_values((rows, cols), Vec::new())
    }

    /// The identity matrix.
    pub fn identity(order: usize) -> Result<Self> {
        Self::from_entries(order, order, (0..order).map(|i| (i, i, 1)))
    }

    /// The matrix with these rows. Fails if they differ in length.
    pub fn from_rows<T: Clone + IntoRational>(
        rows: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Self> {
        let rows: Vec<_> = rows.into_iter().collect();
        let cols = shapes::common_len(rows.iter().map(|row| row.as_ref().len()))?;
        Self::from_fn(rows.len(), cols, |i, j| rows[i].as_ref()[j].clone())
    }

    /// The matrix whose entry (i, j) is `entry(i, j)`, called row by row.
    pub fn from_fn<T: IntoRational>(
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> T,
    ) -> Result<Self> {
        Self::from_entries(
            rows,
            cols,
            shapes::places((rows, cols)).map(|(i, j)| (i, j, entry(i, j))),
        )
    }

    /// The matrix of these (row, column, value), in any order. Indices count from 0, and entries
    /// that share a place are summed. Fails if a place is outside the shape.
    pub fn from_entries<T: IntoRational>(
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        let values = entries.into_iter().map(|(row, col, value)| (row, col, Value::of(value)));
        Self::collect((rows, cols), values)
    }

    pub(crate) fn collect(
        shape: (usize, usize),
        values: impl Iterator<Item = (usize, usize, Value)>,
    ) -> Result<Self> {
        shapes::check_indexable(shape)?;
        let mut entries = Vec::new();
        for (row, col, value) in values {
            shapes::check_place(shape, row, col)?;
            if value != Value::ZERO {
                try_push(&mut entries, (row as u32, col as u32, value))?;
            }
        }
        Self::of_values(shape, entries)
    }

    /// [`Self::from_entries`] for places inside the shape.
    pub(crate) fn of_values(
        shape: (usize, usize),
        mut entries: Vec<(u32, u32, Value)>,
    ) -> Result<Self> {
        shapes::check_indexable(shape)?;
        entries.sort_unstable_by_key(|&(row, col, _)| u64::from(row) << 32 | u64::from(col));
        entries.dedup_by(|next, kept| {
            let repeats = (next.0, next.1) == (kept.0, kept.1);
            if repeats {
                kept.2 = kept.2.plus(&next.2);
            }
            repeats
        });
        entries.retain(|entry| entry.2 != Value::ZERO);
        Ok(Self { shape, entries })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.shape.0
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.shape.1
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// An entry in lowest terms, or `None` outside the matrix. Indices count from 0.
    pub fn get(&self, row: usize, col: usize) -> Option<BigRational> {
        (row < self.rows() && col < self.cols()).then(|| self.value(row, col).to_rational())
    }

    /// Each (row, column, value) that is not zero, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, BigRational)> {
        self.values().map(|(row, col, value)| (row, col, value.to_rational()))
    }

    /// The transpose, as a copy.
    pub fn transpose(&self) -> Result<Self> {
        let turned = self.values().map(|(row, col, value)| (col, row, value.clone()));
        Self::collect((self.cols(), self.rows()), turned)
    }

    /// This matrix with `right` beside it. Fails if their numbers of rows differ.
    pub fn hstack(&self, right: &Self) -> Result<Self> {
        shapes::check_stackable(self.shape, right.shape, self.rows() == right.rows(), "beside")?;
        let moved = right.values().map(|(row, col, value)| (row, self.cols() + col, value));
        let values = self.values().chain(moved).map(|(row, col, value)| (row, col, value.clone()));
        Self::collect((self.rows(), self.cols() + right.cols()), values)
    }

    /// Sets an entry. Fails outside the matrix. An entry that is new moves all later ones, so
    /// [`Self::from_entries`] is the way to set many in no order.
    pub fn set(&mut self, row: usize, col: usize, value: impl IntoRational) -> Result<()> {
        shapes::check_place(self.shape, row, col)?;
        let (place, value) = ((row as u32, col as u32), Value::of(value));
        match self.entries.binary_search_by_key(&place, |entry| (entry.0, entry.1)) {
            Ok(at) if value == Value::ZERO => drop(self.entries.remove(at)),
            Ok(at) => self.entries[at].2 = value,
            Err(_) if value == Value::ZERO => {}
            Err(at) => {
                try_push(&mut self.entries, (place.0, place.1, value))?;
                self.entries[at..].rotate_right(1);
            }
        }
        Ok(())
    }

    /// A copy of the block in the given ranges. Fails if they leave the matrix.
    ///
    /// ```
    /// let mut a = modblas::RationalMatrix::from_rows([[1, 2], [3, 4]])?;
    /// a.set(1, 1, -7)?;
    /// assert_eq!(a.submatrix(.., 1..)?.to_string(), "2\n-7");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn submatrix(
        &self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> Result<Self> {
        let whole = Layout { rows: self.rows(), cols: self.cols(), row_stride: 0, col_stride: 0 };
        let (rows, cols) = whole.ranges(rows, cols)?;
        let inside = self.values().filter(|(row, col, _)| rows.contains(row) && cols.contains(col));
        let moved =
            inside.map(|(row, col, value)| (row - rows.start, col - cols.start, value.clone()));
        Self::collect((rows.len(), cols.len()), moved)
    }

    /// The sum with `other`. Fails if the shapes differ. `&a + &b` panics instead.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[i64::MAX, 1]])?;
    /// assert_eq!(a.try_add(&a)?.try_sub(&a)?, a);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn try_add(&self, other: &Self) -> Result<Self> {
        self.plus(other, Value::clone)
    }

    /// The difference with `other`. Fails if the shapes differ. `&a - &b` panics instead.
    pub fn try_sub(&self, other: &Self) -> Result<Self> {
        self.plus(other, |value| value.clone().negated())
    }

    fn plus(&self, other: &Self, term: fn(&Value) -> Value) -> Result<Self> {
        shapes::check_sum(self.shape, other.shape)?;
        let own = self.values().map(|(row, col, value)| (row, col, value.clone()));
        Self::collect(
            self.shape,
            own.chain(other.values().map(|(i, j, value)| (i, j, term(value)))),
        )
    }

    /// The dense matrix of the residues. Fails if the prime divides a denominator.
    pub fn reduce<R: Ring>(&self, field: R) -> Result<Matrix<R>> {
        let mut matrix = Matrix::zeros(field, self.rows(), self.cols())?;
        let mut view = matrix.view_mut();
        for (row, col, value) in self.values() {
            view.put(row, col, value.residue(field, (row, col))?);
        }
        Ok(matrix)
    }

    /// The entry at a place inside the shape.
    pub(crate) fn value(&self, row: usize, col: usize) -> &Value {
        // An entry stands before its place's number by at most the number of zeros, so a nearly
        // full matrix needs only a short search.
        let number = |row: usize, col: usize| row as u64 * self.cols() as u64 + col as u64;
        let (wanted, len) = (number(row, col), self.entries.len() as u64);
        let zeros = number(self.rows(), 0) - len;
        let near =
            &self.entries[wanted.saturating_sub(zeros) as usize..len.min(wanted + 1) as usize];
        let found =
            near.binary_search_by_key(&(row as u32, col as u32), |entry| (entry.0, entry.1));
        found.map_or(&Value::ZERO, |at| &near[at].2)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = (usize, usize, &Value)> + Clone {
        self.entries.iter().map(|(row, col, value)| (*row as usize, *col as usize, value))
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn order(&self, purpose: &str) -> Result<usize> {
        shapes::order(self.shape, purpose)
    }

    /// The rows that are not zero, ascending.
    pub(crate) fn used_rows(&self) -> Vec<usize> {
        self.entries.chunk_by(|a, b| a.0 == b.0).map(|row| row[0].0 as usize).collect()
    }

    /// The columns that are not zero, ascending.
    pub(crate) fn used_cols(&self) -> Vec<usize> {
        if self.cols() <= self.entries.len() {
            let mut is_used = vec![false; self.cols()];
            self.values().for_each(|(_, col, _)| is_used[col] = true);
            return (0..self.cols()).filter(|&col| is_used[col]).collect();
        }
        let mut cols: Vec<usize> = self.values().map(|(_, col, _)| col).collect();
        cols.sort_unstable();
        cols.dedup();
        cols
    }

    /// The entries in these ascending rows and columns, numbered by their places in the lists.
    pub(crate) fn within(
        &self,
        rows: &[usize],
        cols: &[usize],
    ) -> impl Iterator<Item = (usize, usize, &Value)> + Clone {
        let place = |list: &[usize], index: usize| match list.get(index) {
            Some(&same) if same == index => Some(index),
            _ => list.binary_search(&index).ok(),
        };
        self.values()
            .filter_map(move |(i, j, value)| Some((place(rows, i)?, place(cols, j)?, value)))
    }

    /// The matrix of these ascending rows and columns.
    pub(crate) fn part(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        Self::collect(
            (rows.len(), cols.len()),
            self.within(rows, cols).map(|(i, j, value)| (i, j, value.clone())),
        )
    }

    /// The same, dense. Fails on a fraction anywhere, and says what `purpose` needed integers.
    pub(super) fn integers(
        &self,
        rows: &[usize],
        cols: &[usize],
        purpose: &str,
    ) -> Result<Integers> {
        self.check_integers(purpose)?;
        Ok(self.cleared(rows, cols)?.0)
    }

    pub(super) fn check_integers(&self, purpose: &str) -> Result<()> {
        if let Some((i, j, _)) = self.values().find(|entry| !entry.2.is_integer()) {
            let (row, col) = (i + 1, j + 1);
            fail!(
                InvalidValue,
                "{purpose} needs integers, but row {row}, column {col} (counting from 1) holds a fraction"
            );
        }
        Ok(())
    }

    /// These ascending rows and columns, with each row times the least integer that clears its
    /// denominators; and those integers.
    pub(super) fn cleared(
        &self,
        rows: &[usize],
        cols: &[usize],
    ) -> Result<(Integers, Vec<BigInt>)> {
        let (values, (rows, cols)) = (self.within(rows, cols), (rows.len(), cols.len()));
        // The methods hold about so many words for each place: this, its parts, residues and factors.
        let bytes = rows as f64 * cols as f64 * 4.0 * 8.0;
        if !has_room(bytes as usize) {
            let advice = "modulo a prime it takes less, and docs/sparse.md says where the sparse methods apply";
            return Err(too_large(
                format_args!("dense work on a {rows} x {cols} integer matrix"),
                bytes,
            )
            .advise(advice));
        }
        let mut scales = vec![BigInt::one(); rows];
        if values.clone().all(|(_, _, value)| matches!(value, Value::Small(_))) {
            let mut words = Integers::room(rows, cols)?;
            words.resize(rows * cols, 0);
            for (i, j, value) in values {
                if let Value::Small(word) = value {
                    words[i * cols + j] = *word;
                }
            }
            return Ok((Integers { rows, cols, entries: Entries::Words(words) }, scales));
        }
        let mut large = Integers::room(rows, cols)?;
        large.resize(rows * cols, BigInt::ZERO);
        values.clone().for_each(|(i, _, value)| value.extend_denominator(&mut scales[i]));
        values.for_each(|(i, j, value)| large[i * cols + j] = value.cleared(&scales[i]));
        Ok((Integers::new(rows, cols, large), scales))
    }
}

/// Rows of entries with single spaces between them, each an integer or `a/b` in lowest terms.
impl fmt::Display for RationalMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        shapes::places(self.shape).try_for_each(|(row, col)| {
            let before = if col > 0 {
                " "
            } else if row > 0 {
                "\n"
            } else {
                ""
            };
            write!(f, "{before}{}", self.value(row, col).to_rational())
        })
    }
}

impl fmt::Debug for RationalMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} x {} over Q: ", self.rows(), self.cols())?;
        let entries = self.entries().map(|(row, col, value)| ((row, col), value.to_string()));
        f.debug_map().entries(entries).finish()
    }
}
