//! A dense matrix over a ring as the end of a reader and the start of a writer.

use num_bigint::BigUint;

use super::domain::Domain;
use super::number::Number;
use super::sink::{Declared, Shape, Sink};
use super::source::{Entry, Source};
use crate::error::Result;
use crate::field::Extension;
use crate::matrix::{GrowingRow, Matrix, MatrixRef};
use crate::ring::Ring;

/// Builds a [`Matrix`]: in `declared` if the file gives a shape first, and otherwise in `pushed`.
pub(crate) struct DenseSink<R: Ring> {
    places_repeat: bool,
    declared: Matrix<R>,
    pushed: GrowingRow<R>,
}

impl<R: Ring> DenseSink<R> {
    pub(crate) fn new(ring: R) -> Self {
        let declared = Matrix::of_residues(ring, 0, 0, Vec::new());
        Self { places_repeat: false, declared, pushed: GrowingRow::zeros(ring, 0) }
    }
}

impl<R: Ring> Sink for DenseSink<R> {
    type Output = Matrix<R>;

    fn ring(&self) -> Domain {
        let size = self.declared.field().size();
        if self.extension().is_some() { Domain::Extension(size) } else { Domain::Residues(size) }
    }

    fn extension(&self) -> Option<&'static Extension> {
        self.declared.field().extension()
    }

    fn declare(&mut self, Declared { shape: (rows, cols), sparse }: Declared) -> Result<()> {
        let advice = "only the first operand of rank, det, solve, rref and nullspace, and those of mul, can stay sparse";
        let zeros = Matrix::zeros(self.declared.field(), rows, cols);
        self.declared = zeros.map_err(|error| if sparse { error.advise(advice) } else { error })?;
        self.places_repeat = sparse;
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, row: usize, col: usize, value: Number<'_>) -> Result<()> {
        // Reading a fresh page before writing it would fault it in twice.
        self.declared.put((row, col), value.residue(self.declared.field())?, self.places_repeat);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: Number<'_>) -> Result<()> {
        self.pushed.try_push(value.residue(self.declared.field())?)
    }

    fn finish(self, shape: Shape) -> Result<Matrix<R>> {
        if self.declared.shape() == shape {
            Ok(self.declared)
        } else {
            self.pushed.into_matrix(shape)
        }
    }
}

impl<R: Ring> Source for MatrixRef<'_, R> {
    fn shape(&self) -> Shape {
        MatrixRef::shape(*self)
    }

    fn modulus(&self) -> Option<BigUint> {
        Some(self.field().size())
    }

    fn extension(&self) -> Option<&'static Extension> {
        self.field().extension()
    }

    #[inline(always)]
    fn entry(&self, row: usize, col: usize) -> Entry<'_> {
        let word = R::word(self.at(row, col)).expect("longer residues are written as integers");
        Entry::of_residue(word)
    }

    fn nonzeros(&self) -> impl Iterator<Item = (usize, usize, Entry<'_>)> {
        MatrixRef::nonzeros(*self).map(|(row, col, _)| (row, col, self.entry(row, col)))
    }
}
