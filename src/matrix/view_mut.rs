//! The exclusive view.

use std::marker::PhantomData;
use std::ops::RangeBounds;

use super::layout::Layout;
use super::view::longest;
use super::{Cells, Matrix, MatrixRef, Storage, WordCell};
use crate::error::{Result, fail};
use crate::field::Field;
use crate::ring::{Ring, check_element, check_same};

/// A mutably borrowed matrix with any strides, which the [`blas`](crate::blas) routines write to.
///
/// Methods that make another view consume this one; call [`Self::view_mut`] first to keep it.
///
/// ```
/// use modblas::{Field, MatrixMut};
///
/// let mut data = [0.0; 4];
/// let mut a = MatrixMut::from_slice(Field::new(7)?, &mut data, (2, 2), (2, 1))?;
/// a.view_mut().transpose().set(0, 1, -1)?;
/// assert_eq!(data, [0.0, 0.0, 6.0, 0.0]);
/// # Ok::<(), modblas::Error>(())
/// ```
pub struct MatrixMut<'a, R: Ring = Field> {
    // Invariant: the entries of `entries` are distinct, and writable through it alone for 'a.
    entries: MatrixRef<'a, R>,
    borrow: PhantomData<&'a mut R::Cell>,
}

impl<'a, R: Ring> MatrixMut<'a, R> {
    /// Views `data` as [`MatrixRef::from_slice`] does, and fails as it does.
    ///
    /// It also fails unless one stride steps over a whole row or column of the other, which is
    /// what keeps entries from overlapping.
    pub fn from_slice(
        field: R,
        data: &'a mut [R::Cell],
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Result<Self> {
        Layout::within(field.storage().entries_in(data.len()), shape, strides)?;
        // SAFETY: every entry lies in `data`, which is borrowed exclusively for 'a.
        unsafe { Self::from_raw_parts(field, data.as_mut_ptr(), shape, strides) }
    }

    /// [`Self::from_slice`] for memory that no slice may cover, such as a block of an array whose
    /// other blocks are being read.
    ///
    /// # Safety
    /// Each entry must be an aligned, initialised cell in one allocation, that nothing else reads
    /// or writes during `'a`. The gaps between entries are never touched, except that over
    /// [`BitField`](crate::BitField) the other bits of such a cell may meanwhile be used only
    /// through views.
    pub unsafe fn from_raw_parts(
        field: R,
        start: *mut R::Cell,
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Result<Self> {
        // SAFETY: the caller's duties include those of both views, once the entries are checked.
        unsafe {
            let view = Self::from_raw_parts_unchecked(field, start, shape, strides)?;
            MatrixRef::from_raw_parts(field, start, shape, strides).map(|_| view)
        }
    }

    /// [`Self::from_raw_parts`] without a look at the entries, for an output.
    ///
    /// # Safety
    /// As there, except that the entries may hold anything, or be uninitialised, if the first use of
    /// the view is [`Self::copy_from`] or [`gemm`](crate::blas::gemm) with beta = 0. Those write
    /// every entry without reading it. Over [`BitField`](crate::BitField) they must be initialised.
    pub unsafe fn from_raw_parts_unchecked(
        field: R,
        start: *mut R::Cell,
        shape: (usize, usize),
        strides: (usize, usize),
    ) -> Result<Self> {
        let layout = Layout::within(longest(field), shape, strides)?;
        if !layout.is_nested() {
            let ((rows, cols), (down, across)) = (shape, strides);
            fail!(
                Shape,
                "strides {down} and {across} make the rows of a {rows} x {cols} view overlap"
            );
        }
        // SAFETY: the caller vouches for the entries.
        Ok(Self::exclusive(unsafe { MatrixRef::from_parts(start, layout, field) }))
    }

    /// Views the crate's own storage as rows that start `stride` entries apart.
    #[inline(always)]
    pub(crate) fn of_rows(
        field: R,
        data: &'a mut [R::Cell],
        shape: (usize, usize),
        stride: usize,
    ) -> Self {
        let layout = Layout::within(field.storage().entries_in(data.len()), shape, (stride, 1))
            .expect("the rows fit");
        assert!(layout.is_nested());
        // SAFETY: `within` puts every entry inside `data`, which is borrowed for 'a.
        Self::exclusive(unsafe { MatrixRef::from_parts(data.as_mut_ptr(), layout, field) })
    }

    /// The callers in this file pass entries that they hold exclusively and give up.
    #[inline]
    fn exclusive(entries: MatrixRef<'a, R>) -> Self {
        Self { entries, borrow: PhantomData }
    }

    /// A shared view of the same entries.
    #[inline]
    pub fn view(&self) -> MatrixRef<'_, R> {
        self.entries
    }

    /// An exclusive view of the same entries, for a shorter time.
    #[inline]
    pub fn view_mut(&mut self) -> MatrixMut<'_, R> {
        MatrixMut::exclusive(self.entries)
    }

    /// A shared view of the same entries, for all the time that this one had.
    #[inline]
    pub(crate) fn into_view(self) -> MatrixRef<'a, R> {
        self.entries
    }

    /// The field of the entries.
    #[inline]
    pub fn field(&self) -> R {
        self.entries.field()
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.entries.rows()
    }

    /// The number of columns.
    #[inline]
    pub fn cols(&self) -> usize {
        self.entries.cols()
    }

    /// The numbers of rows and columns.
    #[inline]
    pub fn shape(&self) -> (usize, usize) {
        self.entries.shape()
    }

    /// An entry, or `None` outside the matrix. Indices count from 0.
    #[inline]
    pub fn get(&self, row: usize, col: usize) -> Option<R::Element> {
        self.entries.get(row, col)
    }

    /// Sets an entry to the residue of `value`. Fails outside the matrix.
    #[inline]
    pub fn set(&mut self, row: usize, col: usize, value: impl Into<i128>) -> Result<()> {
        super::shapes::check_place(self.shape(), row, col)?;
        let value = value.into();
        check_element(self.field(), value.unsigned_abs(), (row, col))?;
        self.put(row, col, self.field().reduce(value));
        Ok(())
    }

    /// Overwrites this matrix with `source`. Fails if shapes or fields differ.
    pub fn copy_from<'b>(&mut self, source: impl Into<MatrixRef<'b, R>>) -> Result<()> {
        let source = source.into();
        check_same(self.field(), source.field())?;
        let ((rows, cols), (height, width)) = (source.shape(), self.shape());
        if (rows, cols) != (height, width) {
            fail!(Shape, "cannot copy a {rows} x {cols} matrix into a {height} x {width} one");
        }
        self.assign(source);
        Ok(())
    }

    /// The transpose.
    #[inline]
    #[must_use]
    pub fn transpose(self) -> Self {
        Self::exclusive(self.entries.transpose())
    }

    /// The rows in reverse order.
    #[inline]
    #[must_use]
    pub fn reverse_rows(self) -> Self {
        Self::exclusive(self.entries.reverse_rows())
    }

    /// The columns in reverse order.
    #[inline]
    #[must_use]
    pub fn reverse_cols(self) -> Self {
        Self::exclusive(self.entries.reverse_cols())
    }

    /// The block in the given ranges. Fails if they leave the matrix.
    #[inline]
    pub fn submatrix(
        self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> Result<Self> {
        self.entries.submatrix(rows, cols).map(Self::exclusive)
    }

    /// The rows before `row`, and the rest. Fails if `row` exceeds the number of rows.
    #[inline]
    pub fn split_at_row(self, row: usize) -> Result<(Self, Self)> {
        let (top, bottom) = self.entries.split_at_row(row)?;
        Ok((Self::exclusive(top), Self::exclusive(bottom)))
    }

    /// The columns before `col`, and the rest. Fails if `col` exceeds the number of columns.
    #[inline]
    pub fn split_at_col(self, col: usize) -> Result<(Self, Self)> {
        let (left, right) = self.entries.split_at_col(col)?;
        Ok((Self::exclusive(left), Self::exclusive(right)))
    }

    /// A reborrowed block that the caller knows to fit.
    #[inline]
    #[track_caller]
    pub(crate) fn block(
        &mut self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> MatrixMut<'_, R> {
        MatrixMut::exclusive(self.entries.block(rows, cols))
    }

    /// [`Self::split_at_row`] for a row that the caller knows to fit.
    #[inline]
    #[track_caller]
    pub(crate) fn cut_rows(self, row: usize) -> (Self, Self) {
        self.split_at_row(row).expect("the cut lies in the matrix")
    }

    /// [`Self::split_at_col`] for a column that the caller knows to fit.
    #[inline]
    #[track_caller]
    pub(crate) fn cut_cols(self, col: usize) -> (Self, Self) {
        self.split_at_col(col).expect("the cut lies in the matrix")
    }

    /// The four blocks that meet at (row, col), in reading order.
    #[inline]
    pub(crate) fn quarters(self, row: usize, col: usize) -> [Self; 4] {
        let (top, bottom) = self.cut_rows(row);
        let ((a, b), (c, d)) = (top.cut_cols(col), bottom.cut_cols(col));
        [a, b, c, d]
    }

    /// Blocks of at most `width` columns, each with the index of its first.
    pub(crate) fn into_col_blocks(self, width: usize) -> impl Iterator<Item = (usize, Self)> {
        let (entries, cols) = (self.entries, self.cols());
        let block = move |first: usize| entries.block(.., first..cols.min(first + width));
        (0..cols).step_by(width).map(move |first| (first, Self::exclusive(block(first))))
    }

    /// Stores a residue at a place that the caller knows to exist.
    #[inline]
    #[track_caller]
    pub(crate) fn put(&mut self, row: usize, col: usize, residue: R::Element) {
        assert!(row < self.rows() && col < self.cols(), "the entry lies in the matrix");
        debug_assert!(self.field().canonical(residue) == residue);
        // SAFETY: the entry is in the view, which holds it exclusively.
        unsafe { self.field().storage().store(self.entries.address(row, col), residue) };
    }
}

impl<'a, T: WordCell, R: Ring<Storage = Cells<T>, Cell = T>> MatrixMut<'a, R> {
    /// Views the crate's own storage as one row.
    #[inline]
    pub(crate) fn of_row(field: R, data: &'a mut [T]) -> Self {
        let len = data.len();
        Self::of_rows(field, data, (1, len), len)
    }

    /// Where entry (row, col) lies. It may be written only if it is in the view.
    #[inline]
    pub(crate) fn address(&mut self, row: usize, col: usize) -> *mut T {
        self.entries.address(row, col).cast_mut()
    }

    /// A row as a slice, if its entries are adjacent.
    #[inline]
    pub(crate) fn row_slice(&mut self, row: usize) -> Option<&mut [T]> {
        let len = self.entries.row_slice(row)?.len();
        // SAFETY: these are the row's entries, which the view holds exclusively.
        Some(unsafe { std::slice::from_raw_parts_mut(self.address(row, 0), len) })
    }
}

impl<'a, R: Ring> From<&'a mut Matrix<R>> for MatrixMut<'a, R> {
    #[inline]
    fn from(matrix: &'a mut Matrix<R>) -> Self {
        matrix.view_mut()
    }
}

impl<'a, R: Ring> From<&'a mut MatrixMut<'_, R>> for MatrixMut<'a, R> {
    #[inline]
    fn from(matrix: &'a mut MatrixMut<'_, R>) -> Self {
        matrix.view_mut()
    }
}
