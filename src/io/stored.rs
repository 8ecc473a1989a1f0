//! The sink that finds out whether a matrix is worth holding sparse.

use super::dense::DenseSink;
use super::domain::Domain;
use super::number::Number;
use super::sink::{Declared, Shape, Sink};
use crate::error::Result;
use crate::field::Extension;
use crate::matrix::Matrix;
use crate::memory::try_push;
use crate::ring::Ring;
use crate::rings::WordField;
use crate::sparse::SparseMatrix;

/// A matrix of at most this many places is never worth holding sparse,
const SMALL_PLACES: u64 = 1 << 16;
/// nor is one with an entry in more than one of this many places.
const SPARSE_ONE_IN: u64 = 16;

/// A dense matrix, or else a sparse one.
pub(crate) type Held<R> = std::result::Result<Matrix<R>, SparseMatrix<WordField>>;

type Triplet = (u32, u32, u64);

/// Fills `list` while a file of coordinates is sparse enough, and `dense` otherwise.
pub(super) struct StoredSink<R: Ring> {
    /// The field of the list, if there may be one.
    sparse: Option<WordField>,
    shape: Shape,
    dense: DenseSink<R>,
    list: Option<(WordField, Vec<Triplet>)>,
}

impl<R: Ring> StoredSink<R> {
    pub fn new(ring: R, sparse: Option<WordField>) -> Self {
        Self { sparse, shape: (0, 0), dense: DenseSink::new(ring), list: None }
    }

    fn places(&self) -> u64 {
        self.shape.0 as u64 * self.shape.1 as u64
    }

    #[cold]
    fn turn_dense(&mut self) -> Result<()> {
        self.dense.declare(Declared { shape: self.shape, sparse: true })?;
        let p = self.sparse.map_or(0, WordField::modulus);
        self.list.take().into_iter().flat_map(|(_, list)| list).try_for_each(
            |(row, col, residue)| {
                // The centred residue fits, whatever the modulus.
                let centred = if residue > p / 2 { residue.wrapping_sub(p) } else { residue };
                self.dense.add(row as usize, col as usize, Number::Small(centred as i64))
            },
        )
    }
}

impl<R: Ring> Sink for StoredSink<R> {
    type Output = Held<R>;

    fn ring(&self) -> Domain {
        self.dense.ring()
    }

    fn extension(&self) -> Option<&'static Extension> {
        self.dense.extension()
    }

    fn declare(&mut self, declared: Declared) -> Result<()> {
        self.shape = declared.shape;
        let field = self.sparse.filter(|_| declared.sparse && self.places() > SMALL_PLACES);
        self.list = field.map(|field| (field, Vec::new()));
        if self.list.is_some() { Ok(()) } else { self.dense.declare(declared) }
    }

    #[inline(always)]
    fn add(&mut self, row: usize, col: usize, value: Number<'_>) -> Result<()> {
        let most = self.places() / SPARSE_ONE_IN;
        let Some((field, list)) = &mut self.list else { return self.dense.add(row, col, value) };
        // The readers keep both indices within 32 bits.
        try_push(list, (row as u32, col as u32, value.residue(*field)?))?;
        if list.len() as u64 > most { self.turn_dense() } else { Ok(()) }
    }

    #[inline(always)]
    fn push(&mut self, value: Number<'_>) -> Result<()> {
        self.dense.push(value)
    }

    fn finish(self, shape: Shape) -> Result<Held<R>> {
        match self.list {
            Some((field, list)) => Ok(Err(SparseMatrix::of_residues(field, shape, list))),
            None => self.dense.finish(shape).map(Ok),
        }
    }
}
