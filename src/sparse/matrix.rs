//! The sparse matrix modulo p.

use std::borrow::Cow;

use super::formats::{Coo, Csr, Product, Scsr, Sum, check_indexable};
use super::products::{check_factor, times_vector};
use super::span::{select_rows, spread_rows};
use super::vectors::{SparseRing, words_of};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::{Matrix, MatrixRef, shapes};
use crate::memory::{self, reserved};
use crate::ring::check_same;
use crate::rings::WordField;

/// A matrix over a [`Field`] or a [`WordField`] that stores only its entries that are not zero.
///
/// It is CSR without the empty rows, so its shape costs no memory. There may be up to 2^32 - 1
/// rows and as many columns.
///
/// ```
/// use modblas::sparse::SparseMatrix;
/// use modblas::{Field, Matrix};
///
/// let field = Field::new(7)?;
/// let a = SparseMatrix::from_entries(field, 2, 3, [(0, 2, -1), (1, 0, 2), (1, 0, 3)])?;
/// assert_eq!(a.to_dense()?.to_string(), "0 0 6\n5 0 0");
/// let x = Matrix::from_rows(field, [[1], [2], [3]])?;
/// assert_eq!(a.try_mul(&x)?.to_string(), "4\n5");
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SparseMatrix<R: SparseRing = Field> {
    field: R,
    pub(super) stored: Scsr<u64>,
}

impl<R: SparseRing> Eq for SparseMatrix<R> {}

impl<R: SparseRing> SparseMatrix<R> {
    /// The matrix of the residues of these (row, column, integer), in any order. Indices count
    /// from 0, and entries that share a place are summed. Fails if a place is outside the shape.
    pub fn from_entries<T: Into<i128>>(
        field: R,
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        check_indexable((rows, cols))?;
        let residues = entries.into_iter().map(|(row, col, value)| {
            shapes::check_place((rows, cols), row, col)?;
            Ok((row as u32, col as u32, field.reduce(value)))
        });
        Ok(Self::of_residues(field, (rows, cols), residues.collect::<Result<_>>()?))
    }

    /// The entries of a dense matrix that are not zero.
    pub fn from_dense<'a>(dense: impl Into<MatrixRef<'a, R>>) -> Result<Self> {
        let dense = dense.into();
        let (rows, cols) = dense.shape();
        let entries = shapes::places((rows, cols)).map(|(i, j)| (i, j, dense.at(i, j)));
        Self::from_entries(dense.field(), rows, cols, entries.filter(|entry| entry.2 != 0))
    }

    /// [`Self::from_entries`] for residues inside a shape that fits.
    pub(crate) fn of_residues(
        field: R,
        shape: (usize, usize),
        entries: Vec<(u32, u32, u64)>,
    ) -> Self {
        Self { field, stored: Scsr::new(&Coo::new(shape, entries, |a, b| field.add(a, b))) }
    }

    /// The same matrix over an equal ring.
    pub(crate) fn over<S: SparseRing>(self, field: S) -> SparseMatrix<S> {
        SparseMatrix { field, stored: self.stored }
    }

    pub(super) fn words(&self) -> WordField {
        words_of(self.field)
    }

    /// The field of the entries.
    pub fn field(&self) -> R {
        self.field
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.stored.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.stored.packed.cols
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.stored.shape()
    }

    /// The number of entries that are not zero.
    pub fn nonzeros(&self) -> usize {
        self.stored.packed.len()
    }

    /// An entry, or `None` outside the matrix. Indices count from 0.
    pub fn get(&self, row: usize, col: usize) -> Option<u64> {
        (row < self.rows() && col < self.cols()).then(|| {
            let found = self.stored.numbers.binary_search(&(row as u32));
            found.map_or(0, |k| self.stored.packed.get(k, col as u32))
        })
    }

    /// Each (row, column, residue) that is not zero, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, u64)> + Clone {
        self.stored.entries().map(|(row, col, value)| (row as usize, col as usize, value))
    }

    /// A dense copy.
    pub fn to_dense(&self) -> Result<Matrix<R>> {
        let mut dense = Matrix::zeros(self.field, self.rows(), self.cols())?;
        let mut view = dense.view_mut();
        self.entries().for_each(|(row, col, value)| view.put(row, col, value));
        Ok(dense)
    }

    /// The transpose, as a copy.
    pub fn transpose(&self) -> Result<Self> {
        let mut entries = reserved(self.nonzeros(), format_args!("the transpose"))?;
        entries.extend(self.stored.entries().map(|(row, col, value)| (col, row, value)));
        Ok(Self::of_residues(self.field, (self.cols(), self.rows()), entries))
    }

    /// A X for a dense X. Fails if shapes or fields do not fit.
    pub fn try_mul<'x>(&self, x: impl Into<MatrixRef<'x, R>>) -> Result<Matrix<R>> {
        let (x, Scsr { numbers, packed, .. }) = (x.into(), &self.stored);
        check_factor(self.field, self.shape(), x)?;
        if x.cols() == 1 {
            return times_vector(
                self.field,
                &self.stored,
                (self.rows(), packed.longest_row()),
                &entries_of(x)?,
            );
        }
        let product = packed.times(x)?;
        if numbers.len() == self.rows() {
            return Ok(product);
        }
        spread_rows(product.view(), numbers, self.rows())
    }

    /// A^T X for a dense X. Fails if shapes or fields do not fit.
    pub fn try_transpose_mul<'x>(&self, x: impl Into<MatrixRef<'x, R>>) -> Result<Matrix<R>> {
        let (x, Scsr { numbers, packed, .. }) = (x.into(), &self.stored);
        check_factor(self.field, (self.cols(), self.rows()), x)?;
        let x = select_rows(x, numbers)?;
        if x.cols() == 1 {
            return times_vector(
                self.field,
                &Transposed(packed),
                (self.cols(), numbers.len()),
                &entries_of(x.view())?,
            );
        }
        packed.transpose()?.times(x.view())
    }

    /// A B, which stays sparse. Fails if shapes or fields do not fit, or if the product would take
    /// over half of the memory.
    ///
    /// ```
    /// use modblas::{WordField, sparse::SparseMatrix};
    ///
    /// let (field, order) = (WordField::new((1 << 61) - 1)?, 1 << 30);
    /// let a = SparseMatrix::from_entries(field, order, order, [(0, 5, 2), (5, 9, 3)])?;
    /// assert_eq!(Vec::from_iter(a.try_mul_sparse(&a)?.entries()), [(0, 9, 6)]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn try_mul_sparse(&self, right: &Self) -> Result<Self> {
        shapes::check_product(self.shape(), right.shape())?;
        check_same(self.field, right.field)?;
        let (b, used) = right.compact();
        let mut packed = self.keep_cols(&right.stored.numbers).times_sparse(
            self.words(),
            &b,
            memory::total() / 2,
        )?;
        let is_used = |&(k, _): &(usize, u32)| !packed.span(k).is_empty();
        let numbers = self
            .stored
            .numbers
            .iter()
            .copied()
            .enumerate()
            .filter(is_used)
            .map(|it| it.1)
            .collect();
        packed.starts.dedup();
        packed.indices.iter_mut().for_each(|col| *col = used[*col as usize]);
        packed.cols = right.cols();
        Ok(Self { field: self.field, stored: Scsr { rows: self.rows(), numbers, packed } })
    }

    /// The multiply-adds of [`Self::try_mul_sparse`].
    pub(crate) fn terms_with(&self, right: &Self) -> f64 {
        let Scsr { numbers, packed, .. } = &right.stored;
        let length = |col| numbers.binary_search(col).map_or(0, |k| packed.span(k).len());
        self.stored.packed.indices.iter().map(|col| length(col) as f64).sum()
    }

    /// The matrix without its empty rows and columns, and the columns that are left.
    pub(crate) fn compact(&self) -> (Cow<'_, Csr<u64>>, Vec<u32>) {
        let (packed, used) = (&self.stored.packed, self.stored.packed.used_cols());
        let all = used.len() == self.cols();
        (if all { Cow::Borrowed(packed) } else { Cow::Owned(packed.keep_cols(&used)) }, used)
    }

    /// These ascending columns of the rows that are not empty.
    pub(crate) fn keep_cols(&self, kept: &[u32]) -> Csr<u64> {
        self.stored.packed.keep_cols(kept)
    }

    /// This matrix with B beside it, for a B with as many rows.
    pub(crate) fn beside(&self, b: MatrixRef<'_, R>) -> Result<Self> {
        let shape = (self.rows(), self.cols().saturating_add(b.cols()));
        check_indexable(shape)?;
        let (right, first) = (Self::from_dense(b)?, self.cols() as u32);
        let right = right.stored.entries().map(|(row, col, value)| (row, first + col, value));
        Ok(Self::of_residues(self.field, shape, self.stored.entries().chain(right).collect()))
    }
}

impl SparseMatrix {
    pub(super) fn in_doubles(&self) -> impl Iterator<Item = (u32, u32, f64)> {
        self.stored.entries().map(|(row, col, value)| (row, col, value as f64))
    }
}

fn entries_of<R: SparseRing>(column: MatrixRef<'_, R>) -> Result<Vec<u64>> {
    let mut words = reserved(column.rows(), format_args!("a copy of the vector"))?;
    words.extend(column.transpose().row(0));
    Ok(words)
}

struct Transposed<'a>(&'a Csr<u64>);

impl Product<u64> for Transposed<'_> {
    fn multiply<S: Sum<u64>>(&self, x: &[u64], y: &mut [S]) {
        self.0.multiply_transposed(x, y);
    }
}
