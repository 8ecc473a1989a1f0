//! Where readers put entries. A new kind of matrix is read by adding one [`Sink`].

use super::domain::Domain;
use super::number::Number;
use crate::error::Result;
use crate::field::Extension;
pub(super) use crate::matrix::shapes::Shape;

/// What a file says of its matrix before the first entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declared {
    pub(crate) shape: Shape,
    /// The file lists coordinates: it may leave a place out, or name it twice.
    pub(crate) sparse: bool,
}

/// Builds a matrix from a stream of entries, in one of two ways:
///
/// - `declare`, then `add` for each entry, if the file starts with its shape;
/// - `push` for each entry, row by row, if the shape is known only at the end.
///
/// Either way `finish` comes last. A sink refuses a value with a `Parse` error that ends a
/// sentence ("is not an integer"), and the reader puts the place and the cell in front.
pub(crate) trait Sink {
    type Output
    where
        Self: Sized;

    /// Where the entries go, to be compared with any ring that the file names.
    fn ring(&self) -> Domain;

    /// The polynomial of that ring, if it is an extension field.
    fn extension(&self) -> Option<&'static Extension> {
        None
    }

    /// Nothing has been allocated yet, and the shape may be far too large to hold densely.
    fn declare(&mut self, declared: Declared) -> Result<()>;

    /// Adds `value` at a place inside the declared shape. Places come in any order.
    fn add(&mut self, row: usize, col: usize, value: Number<'_>) -> Result<()>;

    /// Appends the next entry of a matrix whose shape was not declared.
    fn push(&mut self, value: Number<'_>) -> Result<()>;

    /// `shape` is the declared one, or has as many places as there were pushes.
    fn finish(self, shape: Shape) -> Result<Self::Output>
    where
        Self: Sized;
}
