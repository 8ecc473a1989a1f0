//! A sparse matrix modulo p as the end of a reader and the start of a writer.

use std::io::Write;

use num_bigint::BigUint;

use super::intake::Intake;
use super::sink::Shape;
use super::source::{Entry, Source};
use super::stored::{Held, StoredSink};
use super::{Reader, Writer};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::Matrix;
use crate::ring::Ring;
use crate::rings::WordField;
use crate::sparse::{SparseMatrix, SparseRing, words_of};

/// A matrix in the form that suits it.
#[derive(Clone, Debug)]
pub enum Stored {
    /// The matrix is small or well filled, or its file spells out every entry.
    Dense(Matrix),
    /// The file lists the coordinates of few entries in a large matrix.
    Sparse(SparseMatrix),
}

impl Reader<'_> {
    /// The matrix, dense or sparse as suits it.
    ///
    /// ```
    /// use modblas::Field;
    /// use modblas::io::{Reader, Stored};
    ///
    /// let file = "1000000 1000000 M\n5 7 -1\n0 0 0\n";
    /// let a = Reader::new(file.as_bytes()).stored(Field::new(7)?)?;
    /// assert!(matches!(a, Stored::Sparse(a) if a.get(4, 6) == Some(6)));
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn stored(self, field: Field) -> Result<Stored> {
        let held = self.dense_or_sparse(field, Some(words_of(field)))?;
        Ok(held.map_or_else(|a| Stored::Sparse(a.over(field)), Stored::Dense))
    }

    /// The dense matrix over `ring`, or as [`Self::stored`] chooses, the sparse one over `sparse`.
    pub(crate) fn dense_or_sparse<R: Ring>(
        self,
        ring: R,
        sparse: Option<WordField>,
    ) -> Result<Held<R>> {
        self.read_through(StoredSink::new(ring, sparse), |sink| Intake::of_stored(sink))
    }

    /// The matrix as a sparse one, whatever the file.
    pub fn sparse_matrix<R: SparseRing>(self, field: R) -> Result<SparseMatrix<R>> {
        match self.dense_or_sparse(field, Some(words_of(field)))? {
            Ok(dense) => SparseMatrix::from_dense(&dense),
            Err(sparse) => Ok(sparse.over(field)),
        }
    }
}

impl<W: Write> Writer<W> {
    /// Writes a sparse matrix, and flushes the stream. A format that spells out zeros refuses one
    /// with more than 2^32 places.
    pub fn sparse_matrix<R: SparseRing>(self, matrix: &SparseMatrix<R>) -> Result<()> {
        self.write_from(matrix)
    }
}

impl<R: SparseRing> Source for SparseMatrix<R> {
    fn shape(&self) -> Shape {
        Self::shape(self)
    }

    fn modulus(&self) -> Option<BigUint> {
        Some(self.field().size())
    }

    fn entry(&self, row: usize, col: usize) -> Entry<'_> {
        Entry::of_residue(self.get(row, col).unwrap_or(0))
    }

    fn nonzeros(&self) -> impl Iterator<Item = (usize, usize, Entry<'_>)> {
        self.entries().map(|(row, col, value)| (row, col, Entry::of_residue(value)))
    }

    fn is_sparse(&self) -> bool {
        true
    }
}
