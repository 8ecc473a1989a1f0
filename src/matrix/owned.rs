//! The owned matrix.

use std::ops::RangeBounds;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{MatrixMut, MatrixRef, Storage, shapes, zeroed_entries};
use crate::error::{Result, fail};
use crate::field::Field;
use crate::ring::{Ring, check_element, check_same};

/// A dense matrix over a [`Ring`]. Over a [`Field`] it is stored row by row, as `f64` residues in
/// `[0, p)`.
///
/// Whatever makes a new matrix fails with [`OutOfMemory`](crate::ErrorKind::OutOfMemory) if it
/// does not fit.
///
/// ```
/// use modblas::{Field, Matrix};
///
/// let a = Matrix::from_rows(Field::new(7)?, [[2, 1], [-1, 3]])?;
/// assert_eq!(a.get(1, 0), Some(6));
/// assert_eq!(a.transpose()?.to_string(), "2 6\n1 3");
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Matrix<R: Ring = Field> {
    field: R,
    rows: usize,
    cols: usize,
    // Each row starts on a cell, and what pads it is zero.
    entries: Vec<R::Cell>,
}

impl<R: Ring> Eq for Matrix<R> {}

impl<R: Ring> Matrix<R> {
    /// The zero matrix.
    pub fn zeros(field: R, rows: usize, cols: usize) -> Result<Self> {
        let entries = zeroed_entries((rows, cols), row_cells(field, cols))?;
        // Views count in entries, and on 32 bits there can be more of those than of addresses.
        if isize::try_from(field.storage().entries_in(entries.len())).is_err() {
            fail!(OutOfMemory, "a {rows} x {cols} matrix has too many entries for this machine");
        }
        Ok(Self { field, rows, cols, entries })
    }

    /// The identity matrix.
    pub fn identity(field: R, order: usize) -> Result<Self> {
        let mut identity = Self::zeros(field, order, order)?;
        let mut view = identity.view_mut();
        (0..order).for_each(|i| view.put(i, i, R::ONE));
        Ok(identity)
    }

    /// The matrix of the residues of these integers. Fails if the rows differ in length.
    pub fn from_rows<T: Copy + Into<i128>>(
        field: R,
        rows: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Self> {
        let rows: Vec<_> = rows.into_iter().collect();
        let cols = shapes::common_len(rows.iter().map(|row| row.as_ref().len()))?;
        let mut matrix = Self::zeros(field, rows.len(), cols)?;
        let mut view = matrix.view_mut();
        for (i, row) in rows.iter().enumerate().filter(|_| cols > 0) {
            for (j, &entry) in row.as_ref().iter().enumerate() {
                check_element(field, entry.into().unsigned_abs(), (i, j))?;
            }
            R::fill_row(view.block(i..=i, ..), row.as_ref());
        }
        Ok(matrix)
    }

    /// The matrix whose entry (i, j) is the residue of `entry(i, j)`, called row by row.
    pub fn from_fn<T: Into<i128>>(
        field: R,
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> T,
    ) -> Result<Self> {
        let mut refusal = None;
        let matrix = Self::of_elements(field, (rows, cols), |i, j| {
            let value: i128 = entry(i, j).into();
            if let Err(error) = check_element(field, value.unsigned_abs(), (i, j)) {
                refusal.get_or_insert(error);
            }
            field.reduce(value)
        });
        refusal.map_or(matrix, Err)
    }

    /// [`Self::from_fn`] for entries that are residues.
    pub(crate) fn of_elements(
        field: R,
        (rows, cols): (usize, usize),
        mut entry: impl FnMut(usize, usize) -> R::Element,
    ) -> Result<Self> {
        let mut matrix = Self::zeros(field, rows, cols)?;
        let mut view = matrix.view_mut();
        (0..if cols == 0 { 0 } else { rows }).for_each(|i| view.put_row(i, |j| entry(i, j)));
        Ok(matrix)
    }

    /// A matrix of uniform random entries. A seed gives the same matrix on every machine.
    pub fn random(field: R, rows: usize, cols: usize, seed: u64) -> Result<Self> {
        let mut draw = field.sampler(ChaCha8Rng::seed_from_u64(seed));
        Self::of_elements(field, (rows, cols), |_, _| draw())
    }

    /// Adopts `entries`, which the caller has laid out as [`Self::zeros`] does.
    pub(crate) fn of_residues(field: R, rows: usize, cols: usize, entries: Vec<R::Cell>) -> Self {
        assert_eq!(Some(entries.len()), rows.checked_mul(row_cells(field, cols)));
        Self { field, rows, cols, entries }
    }

    /// Stores a residue, or with `adds` adds it, without the cost of a view.
    #[inline(always)]
    pub(crate) fn put(&mut self, (row, col): (usize, usize), residue: R::Element, adds: bool) {
        assert!(row < self.rows && col < self.cols, "the entry lies in the matrix");
        let (storage, start) = (self.field.storage(), self.entries.as_mut_ptr());
        let offset = row * stride::<R>(self.cols) + col;
        let at = storage.step(R::Storage::address_of(start), offset as isize);
        // SAFETY: the entry lies in the cells, which are all borrowed exclusively.
        unsafe {
            storage.store_alone(
                at,
                if adds { self.field.add(residue, storage.load(at)) } else { residue },
            )
        };
    }

    pub(crate) fn cells(&self) -> &[R::Cell] {
        &self.entries
    }

    pub(crate) fn into_cells(self) -> Vec<R::Cell> {
        self.entries
    }

    /// The field of the entries.
    #[inline]
    pub fn field(&self) -> R {
        self.field
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The numbers of rows and columns.
    #[inline]
    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    /// An entry, or `None` outside the matrix. Indices count from 0.
    #[inline]
    pub fn get(&self, row: usize, col: usize) -> Option<R::Element> {
        self.view().get(row, col)
    }

    /// Sets an entry to the residue of `value`. Fails outside the matrix.
    #[inline]
    pub fn set(&mut self, row: usize, col: usize, value: impl Into<i128>) -> Result<()> {
        self.view_mut().set(row, col, value)
    }

    /// A shared view of the whole matrix.
    #[inline(always)]
    pub fn view(&self) -> MatrixRef<'_, R> {
        MatrixRef::of_rows(self.field, &self.entries, self.shape(), stride::<R>(self.cols))
    }

    /// An exclusive view of the whole matrix.
    #[inline(always)]
    pub fn view_mut(&mut self) -> MatrixMut<'_, R> {
        let shape = self.shape();
        MatrixMut::of_rows(self.field, &mut self.entries, shape, stride::<R>(self.cols))
    }

    /// The transpose, as a copy. `view().transpose()` copies nothing.
    pub fn transpose(&self) -> Result<Self> {
        self.view().transpose().to_matrix()
    }

    /// A copy of the block in the given ranges. Fails if they leave the matrix.
    pub fn submatrix(
        &self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> Result<Self> {
        self.view().submatrix(rows, cols)?.to_matrix()
    }

    /// This matrix with `right` beside it. Fails if their fields or numbers of rows differ.
    pub fn hstack(&self, right: &Self) -> Result<Self> {
        self.check_stackable(right, self.rows == right.rows, "beside")?;
        let mut both = Self::zeros(self.field, self.rows, self.cols.saturating_add(right.cols))?;
        both.view_mut().block(.., ..self.cols).assign(self.view());
        both.view_mut().block(.., self.cols..).copy_from(right)?;
        Ok(both)
    }

    /// This matrix with `below` under it. Fails if their fields or numbers of columns differ.
    pub fn vstack(&self, below: &Self) -> Result<Self> {
        self.check_stackable(below, self.cols == below.cols, "under")?;
        let mut both = Self::zeros(self.field, self.rows.saturating_add(below.rows), self.cols)?;
        both.view_mut().block(..self.rows, ..).assign(self.view());
        both.view_mut().block(self.rows.., ..).copy_from(below)?;
        Ok(both)
    }

    /// The sum of the diagonal. Fails unless the matrix is square.
    pub fn trace(&self) -> Result<R::Element> {
        let view = self.view();
        Ok((0..view.order("the trace")?).fold(R::ZERO, |sum, i| self.field.add(sum, view.at(i, i))))
    }

    /// Whether every entry is zero.
    pub fn is_zero(&self) -> bool {
        self.entries.iter().all(|&entry| entry == R::Cell::default())
    }

    fn check_stackable(&self, other: &Self, fits: bool, place: &str) -> Result<()> {
        shapes::check_stackable(self.shape(), other.shape(), fits, place)?;
        check_same(self.field, other.field)
    }
}

impl Matrix {
    /// All entries, row by row.
    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.entries
    }

    /// All entries, row by row, in the matrix's own storage.
    pub fn into_vec(self) -> Vec<f64> {
        self.entries
    }
}

/// The entries from the start of one row to that of the next.
#[inline]
fn stride<R: Ring>(cols: usize) -> usize {
    cols.checked_next_multiple_of(R::Storage::GRAIN).unwrap_or(usize::MAX)
}

#[inline]
fn row_cells<R: Ring>(ring: R, cols: usize) -> usize {
    ring.storage().cells_for(stride::<R>(cols))
}
