//! The shared view.

use std::marker::PhantomData;
use std::ops::RangeBounds;

use super::layout::Layout;
use super::{Cells, Matrix, MatrixMut, Storage, WordCell};
use crate::error::Result;
use crate::field::Field;
use crate::kernel::cpu::in_standard_mode;
use crate::ring::Ring;

pub(super) type Address<R> = <<R as Ring>::Storage as Storage>::Address;

/// The most entries that one allocation can span.
#[inline]
pub(super) fn longest<R: Ring>(ring: R) -> usize {
    ring.storage().entries_in(isize::MAX as usize / size_of::<R::Cell>())
}

/// A borrowed matrix with any strides. Transposing, reversing and slicing it copy nothing.
///
/// ```
/// use modblas::{Field, MatrixRef};
///
/// let data = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
/// let a = MatrixRef::from_slice(Field::new(7)?, &data, (2, 3), (3, 1))?;
/// assert_eq!(a.transpose().get(2, 0), Some(3));
/// assert_eq!(a.submatrix(.., 1..)?.to_string(), "2 3\n5 6");
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct MatrixRef<'a, R: Ring = Field> {
    // Invariant: each entry of `layout`, counted from `start`, is readable for 'a.
    start: Address<R>,
    pub(super) layout: Layout,
    field: R,
    borrow: PhantomData<&'a ()>,
}

// SAFETY: the view is a shared borrow of cells.
unsafe impl<R: Ring> Send for MatrixRef<'_, R> {}
// SAFETY: as for `Send`.
unsafe impl<R: Ring> Sync for MatrixRef<'_, R> {}

impl<'a, R: Ring> MatrixRef<'a, R> {
    /// Views `data` as a matrix of `shape` = (rows, columns), whose entry (i, j) is
    /// `data[i * strides.0 + j * strides.1]`.
    ///
    /// Fails if the view passes the end of `data`, or if an entry is not an integer in `[0, p)`.
    pub fn from_slice(
        field: R,
        data: &'a [R::Cell],
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Result<Self> {
        Layout::within(field.storage().entries_in(data.len()), shape, strides)?;
        // SAFETY: every entry lies in `data`, which is borrowed for 'a.
        unsafe { Self::from_raw_parts(field, data.as_ptr(), shape, strides) }
    }

    /// [`Self::from_slice`] for memory that no slice may cover, such as a block of an array whose
    /// other blocks are being written.
    ///
    /// # Safety
    /// Each entry must be an aligned, initialised cell in one allocation, that nothing writes
    /// during `'a`. The gaps between entries are never touched, except that over
    /// [`BitField`](crate::BitField) the other bits of such a cell may meanwhile be written only
    /// through views.
    pub unsafe fn from_raw_parts(
        field: R,
        start: *const R::Cell,
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Result<Self> {
        let layout = Layout::within(longest(field), shape, strides)?;
        let view =
            Self { start: R::Storage::address_of(start), layout, field, borrow: PhantomData };
        // A stride of 0 repeats one row or column, which needs checking only once.
        let distinct = |count: usize, stride: usize| if stride == 0 { count.min(1) } else { count };
        let checked = view.block(..distinct(shape.0, strides.0), ..distinct(shape.1, strides.1));
        in_standard_mode(|| R::check_entries(checked)).map(|()| view)
    }

    /// Views the crate's own residues as rows that start `stride` entries apart.
    #[inline]
    pub(crate) fn of_rows(
        field: R,
        data: &'a [R::Cell],
        shape: (usize, usize),
        stride: usize,
    ) -> Self {
        let layout = Layout::within(field.storage().entries_in(data.len()), shape, (stride, 1))
            .expect("the rows fit");
        Self { start: R::Storage::address_of(data.as_ptr()), layout, field, borrow: PhantomData }
    }

    /// # Safety
    /// Each entry of `layout`, counted from `start`, must be readable for `'a`.
    #[inline]
    pub(super) unsafe fn from_parts(start: *const R::Cell, layout: Layout, field: R) -> Self {
        Self { start: R::Storage::address_of(start), layout, field, borrow: PhantomData }
    }

    /// The field of the entries.
    #[inline]
    pub fn field(self) -> R {
        self.field
    }

    /// The number of rows.
    #[inline]
    pub fn rows(self) -> usize {
        self.layout.rows
    }

    /// The number of columns.
    #[inline]
    pub fn cols(self) -> usize {
        self.layout.cols
    }

    /// The numbers of rows and columns.
    #[inline]
    pub fn shape(self) -> (usize, usize) {
        (self.rows(), self.cols())
    }

    /// An entry, or `None` outside the matrix. Indices count from 0.
    #[inline]
    pub fn get(self, row: usize, col: usize) -> Option<R::Element> {
        self.layout.locate(row, col).map(|_| self.at(row, col))
    }

    /// The transpose.
    #[inline]
    #[must_use]
    pub fn transpose(self) -> Self {
        Self { layout: self.layout.transpose(), ..self }
    }

    /// The rows in reverse order.
    #[inline]
    #[must_use]
    pub fn reverse_rows(self) -> Self {
        self.moved(self.layout.reverse_rows())
    }

    /// The columns in reverse order.
    #[inline]
    #[must_use]
    pub fn reverse_cols(self) -> Self {
        self.transpose().reverse_rows().transpose()
    }

    /// The block in the given ranges. Fails if they leave the matrix.
    #[inline]
    pub fn submatrix(
        self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> Result<Self> {
        Ok(self.moved(self.layout.block(rows, cols)?))
    }

    /// The rows before `row`, and the rest. Fails if `row` exceeds the number of rows.
    pub fn split_at_row(self, row: usize) -> Result<(Self, Self)> {
        Ok((self.submatrix(..row, ..)?, self.submatrix(row.., ..)?))
    }

    /// The columns before `col`, and the rest. Fails if `col` exceeds the number of columns.
    pub fn split_at_col(self, col: usize) -> Result<(Self, Self)> {
        Ok((self.submatrix(.., ..col)?, self.submatrix(.., col..)?))
    }

    /// An owned copy. Fails if memory runs out.
    pub fn to_matrix(self) -> Result<Matrix<R>> {
        let mut copy = Matrix::zeros(self.field, self.rows(), self.cols())?;
        copy.view_mut().assign(self);
        Ok(copy)
    }

    /// The same entries in an equal ring, which may compute on another machine.
    pub(crate) fn over(self, field: R) -> Self {
        assert!(field == self.field);
        Self { field, ..self }
    }

    /// A copy of these rows, in this order.
    pub(crate) fn select_rows(self, rows: &[usize]) -> Result<Matrix<R>> {
        let mut copy = Matrix::zeros(self.field, rows.len(), self.cols())?;
        let mut target = copy.view_mut();
        if !self.has_adjacent_cols() {
            let moves = Vec::from_iter(rows.iter().copied().zip(0..));
            R::move_cols(self.transpose(), &moves, target.transpose());
            return Ok(copy);
        }
        for (i, &row) in rows.iter().enumerate() {
            target.block(i..=i, ..).assign(self.block(row..=row, ..));
        }
        Ok(copy)
    }

    /// [`Self::submatrix`] for ranges that the caller knows to fit.
    #[inline]
    #[track_caller]
    pub(crate) fn block(
        self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> Self {
        self.submatrix(rows, cols).expect("the block lies in the matrix")
    }

    /// The four blocks that meet at (row, col), in reading order.
    #[inline]
    pub(crate) fn quarters(self, row: usize, col: usize) -> [Self; 4] {
        [
            self.block(..row, ..col),
            self.block(..row, col..),
            self.block(row.., ..col),
            self.block(row.., col..),
        ]
    }

    /// An entry that the caller knows to exist.
    #[inline]
    #[track_caller]
    pub(crate) fn at(self, row: usize, col: usize) -> R::Element {
        assert!(row < self.rows() && col < self.cols(), "the entry lies in the matrix");
        // SAFETY: the entry is in the view.
        unsafe { self.field.storage().load(self.address(row, col)) }
    }

    /// The entries of a row that the caller knows to exist.
    #[inline]
    pub(crate) fn row(
        self,
        row: usize,
    ) -> impl DoubleEndedIterator<Item = R::Element> + ExactSizeIterator + Clone {
        assert!(row < self.rows());
        // SAFETY: each of these entries is in the view, which the iterator keeps.
        (0..self.cols()).map(move |j| unsafe { self.field.storage().load(self.address(row, j)) })
    }

    /// The entries that are not zero, row by row. Long runs of zero bits are passed by words.
    pub(crate) fn nonzeros(self) -> impl Iterator<Item = (usize, usize, R::Element)> {
        const RUN: usize = 1024;
        let runs = super::shapes::places((self.rows(), self.cols().div_ceil(RUN)));
        runs.flat_map(move |(i, run)| {
            let (start, end) = (run * RUN, self.cols().min((run + 1) * RUN));
            let first = self.block(i..=i, start..end).first_nonzero(0).map_or(end, |j| start + j);
            (first..end).map(move |j| (i, j, self.at(i, j))).filter(|entry| entry.2 != R::ZERO)
        })
    }

    /// The first column in which a row is not zero.
    #[inline]
    pub(crate) fn first_nonzero(self, row: usize) -> Option<usize> {
        if !self.has_adjacent_cols() {
            return self.row(row).position(|entry| entry != R::ZERO);
        }
        assert!(row < self.rows());
        // SAFETY: the row is a run of `cols` entries in the view.
        unsafe { self.field.storage().first_nonzero(self.address(row, 0), self.cols()) }
    }

    /// Where entry (row, col) lies. It may be read only if it is in the view.
    #[inline]
    pub(crate) fn address(self, row: usize, col: usize) -> Address<R> {
        self.field.storage().step(self.start, self.layout.offset(row, col))
    }

    /// About how many cells the entries take.
    #[inline]
    pub(crate) fn cells(self) -> usize {
        self.field.storage().cells_for(self.rows() * self.cols())
    }

    #[inline]
    pub(crate) fn row_stride(self) -> isize {
        self.layout.row_stride
    }

    #[inline]
    pub(crate) fn col_stride(self) -> isize {
        self.layout.col_stride
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.layout.is_empty()
    }

    #[inline]
    pub(crate) fn has_adjacent_cols(self) -> bool {
        self.col_stride() == 1 || self.cols() <= 1
    }

    /// Whether walking down columns touches memory in better order than walking along rows.
    #[inline]
    pub(crate) fn prefers_cols(self) -> bool {
        self.rows() > 1 && self.row_stride().unsigned_abs() < self.col_stride().unsigned_abs()
    }

    /// The order of a square matrix, or an error that says what `purpose` needed one.
    pub(crate) fn order(self, purpose: &str) -> Result<usize> {
        super::shapes::order(self.shape(), purpose)
    }

    #[inline]
    fn moved(self, (offset, layout): (isize, Layout)) -> Self {
        Self { start: self.field.storage().step(self.start, offset), layout, ..self }
    }
}

impl<'a, T: WordCell, R: Ring<Storage = Cells<T>, Cell = T>> MatrixRef<'a, R> {
    /// Views the crate's own residues as one row.
    #[inline]
    pub(crate) fn of_row(field: R, data: &'a [T]) -> Self {
        Self::of_rows(field, data, (1, data.len()), data.len())
    }

    /// [`Self::at`], as it is stored.
    #[inline]
    #[track_caller]
    pub(crate) fn stored(self, row: usize, col: usize) -> T {
        let offset = self.layout.locate(row, col).expect("the entry lies in the matrix");
        // SAFETY: `locate` gives the offset of an entry of the view.
        unsafe { *self.start.offset(offset) }
    }

    /// A row as a slice, if its entries are adjacent.
    #[inline]
    pub(crate) fn row_slice(self, row: usize) -> Option<&'a [T]> {
        let offset = self.layout.locate(row, 0).filter(|_| self.has_adjacent_cols())?;
        // SAFETY: the `cols` entries from `offset` on are the row's.
        Some(unsafe { std::slice::from_raw_parts(self.start.offset(offset), self.cols()) })
    }
}

impl<'a, R: Ring> From<&'a Matrix<R>> for MatrixRef<'a, R> {
    #[inline]
    fn from(matrix: &'a Matrix<R>) -> Self {
        matrix.view()
    }
}

impl<'a, R: Ring> From<&'a MatrixMut<'_, R>> for MatrixRef<'a, R> {
    #[inline]
    fn from(matrix: &'a MatrixMut<'_, R>) -> Self {
        matrix.view()
    }
}

impl<R: Ring> PartialEq for MatrixRef<'_, R> {
    fn eq(&self, other: &Self) -> bool {
        let same_row = |i: usize| self.row(i).eq(other.row(i));
        self.field == other.field
            && self.shape() == other.shape()
            && (self.is_empty() || (0..self.rows()).all(same_row))
    }
}

impl<R: Ring> Eq for MatrixRef<'_, R> {}
