//! Making a matrix over a ring that is chosen at run time, and getting its entries back.

use std::any::Any;
use std::fmt;
use std::io::Write;
use std::sync::Arc;

use num_rational::BigRational;

use super::form::Form;
use super::ring::Array;
use super::{AnyRing, Strategy, Task, sparse};
use crate::blas::Triangle;
use crate::error::{Result, fail};
use crate::integer::{IntoRational, RationalMatrix, Value};
use crate::io::{Reader, Writer};
use crate::matrix::{Matrix, shapes};
use crate::ring::Ring;
use crate::rings::WordField;
use crate::sparse::{SparseMatrix, SparseRing};

/// A matrix over an [`AnyRing`]. It picks its storage and the method for each question, and checks
/// the answer if the [`Task`] says so.
///
/// Questions take the matrix by value, so that they can work in its storage. A clone shares the
/// entries and costs nothing, so `a.clone().rank(&task)` keeps `a`.
///
/// ```
/// use modblas::io::Reader;
/// use modblas::{AnyMatrix, AnyRing, Task};
///
/// let task = Task::new().verify(true);
/// for (ring, det) in [(AnyRing::rationals(), "-2"), (AnyRing::modulo(7_u8)?, "5")] {
///     let a = AnyMatrix::read(Reader::new("1 2\n3 4".as_bytes()), &ring, &task)?;
///     assert_eq!(a.det(&task)?.to_string(), det);
/// }
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyMatrix(pub(super) Arc<dyn Form>);

impl AnyMatrix {
    /// The matrix in a file. It stays sparse if the file lists few entries of a large matrix, unless
    /// the task's strategy is [`Strategy::Dense`].
    pub fn read(reader: Reader<'_>, ring: &AnyRing, task: &Task) -> Result<Self> {
        let sparse = match task.method()? {
            Strategy::Auto => ring.sparse_field(),
            Strategy::Sparse if ring.0.is_none() => None,
            Strategy::Dense => None,
            Strategy::Sparse | Strategy::Wiedemann => Some(sparse::field_of(ring)?),
        };
        match &ring.0 {
            Some(ring) => ring.read(reader, sparse),
            None => reader.rational_matrix().map(Self::from),
        }
    }

    /// The dense matrix of these integers, row by row. Fails unless they fill the shape.
    pub fn from_signed(ring: &AnyRing, shape: (usize, usize), entries: &[i64]) -> Result<Self> {
        Self::of_array(ring, shape, entries, Array::Signed(entries))
    }

    /// [`Self::from_signed`] for `u64`.
    pub fn from_unsigned(ring: &AnyRing, shape: (usize, usize), entries: &[u64]) -> Result<Self> {
        Self::of_array(ring, shape, entries, Array::Unsigned(entries))
    }

    /// [`Self::from_signed`] for bytes.
    pub fn from_bytes(ring: &AnyRing, shape: (usize, usize), entries: &[u8]) -> Result<Self> {
        Self::of_array(ring, shape, entries, Array::Bytes(entries))
    }

    fn of_array<T: Copy + IntoRational>(
        ring: &AnyRing,
        shape @ (rows, cols): (usize, usize),
        entries: &[T],
        array: Array<'_>,
    ) -> Result<Self> {
        if rows.checked_mul(cols) != Some(entries.len()) {
            fail!(Shape, "{} entries do not fill a {rows} x {cols} matrix", entries.len());
        }
        match &ring.0 {
            Some(ring) => ring.of_array(shape, array),
            None => {
                RationalMatrix::from_fn(rows, cols, |i, j| entries[i * cols + j]).map(Self::from)
            }
        }
    }

    /// The matrix of these (row, column, value), in any order, held dense or as `sparse` wishes.
    ///
    /// Indices count from 0, and entries that share a place are summed. Fails if a place is outside
    /// the shape, or if the modulus divides a denominator.
    pub fn from_entries<T: IntoRational>(
        ring: &AnyRing,
        shape: (usize, usize),
        entries: impl IntoIterator<Item = (usize, usize, T)>,
        sparse: bool,
    ) -> Result<Self> {
        let entries = Box::new(entries.into_iter().map(|(i, j, value)| (i, j, Value::of(value))));
        Self::of_values(ring, shape, entries, sparse)
    }

    /// A uniform random matrix, of exactly this rank if one is given. A seed gives the same matrix
    /// on every machine. Fails over Q.
    pub fn random(
        ring: &AnyRing,
        shape: (usize, usize),
        rank: Option<usize>,
        seed: u64,
    ) -> Result<Self> {
        ring.finite("a random matrix")?.random(shape, rank, seed)
    }

    /// The ring of the entries.
    pub fn ring(&self) -> AnyRing {
        self.0.ring()
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    /// Whether this is a [`SparseMatrix`] inside.
    pub fn is_sparse(&self) -> bool {
        self.downcast_ref::<SparseMatrix>().is_some()
            || self.downcast_ref::<SparseMatrix<WordField>>().is_some()
    }

    /// The [`Matrix`], [`SparseMatrix`] or [`RationalMatrix`] inside, if it has that type.
    pub fn downcast_ref<T: Any>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    /// Each (row, column, value) that is not zero, row by row. A residue is an integer in `[0, p)`.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, BigRational)> {
        self.0.nonzeros().map(|(row, col, value)| (row, col, value.to_rational()))
    }

    /// All residues, row by row. Fails over Q, and if one does not fit.
    pub fn into_words(self) -> Result<Vec<u64>> {
        self.0.into_words()
    }

    /// Writes the matrix, and flushes the stream.
    pub fn write(&self, writer: Writer<impl Write>) -> Result<()> {
        writer.erased(|writer| self.0.write(writer))
    }

    /// The transpose, as a copy.
    pub fn transpose(&self) -> Result<Self> {
        self.0.transpose()
    }

    /// The triangle that holds all entries: the upper one for a diagonal matrix. Fails, and names an
    /// entry on each side, if there is none.
    pub fn triangle(&self) -> Result<Triangle> {
        shapes::order(self.shape(), "a triangular operation")?;
        let (mut above, mut below) = (None, None);
        for (i, j, _) in self.0.nonzeros().filter(|(i, j, _)| i != j) {
            let side = if i < j { &mut above } else { &mut below };
            side.get_or_insert_with(|| format!("row {}, column {}", i + 1, j + 1));
            if let (Some(above), Some(below)) = (&above, &below) {
                fail!(
                    InvalidValue,
                    "A is not triangular: it has entries in {above} and in {below}"
                );
            }
        }
        Ok(if below.is_some() { Triangle::Lower } else { Triangle::Upper })
    }

    /// Fails unless `other` is over the same ring.
    pub(super) fn check_ring(ring: &AnyRing, other: &Self) -> Result<()> {
        if *ring != other.ring() {
            fail!(
                FieldMismatch,
                "the operands lie in different fields, {ring} and {}",
                other.ring()
            );
        }
        Ok(())
    }
}

impl<R: Ring> From<Matrix<R>> for AnyMatrix {
    fn from(matrix: Matrix<R>) -> Self {
        Self(Arc::new(matrix))
    }
}

impl<R: SparseRing> From<SparseMatrix<R>> for AnyMatrix {
    fn from(matrix: SparseMatrix<R>) -> Self {
        Self(Arc::new(matrix))
    }
}

impl From<RationalMatrix> for AnyMatrix {
    fn from(matrix: RationalMatrix) -> Self {
        Self(Arc::new(matrix))
    }
}

/// Matrices are equal if their rings, shapes and entries are, however they are held.
impl PartialEq for AnyMatrix {
    fn eq(&self, other: &Self) -> bool {
        (self.ring(), self.shape()) == (other.ring(), other.shape())
            && self.0.nonzeros().eq(other.0.nonzeros())
    }
}

impl Eq for AnyMatrix {}

impl fmt::Debug for AnyMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} x {} over {}: ", self.shape().0, self.shape().1, self.ring())?;
        f.debug_map()
            .entries(self.entries().map(|(i, j, value)| ((i, j), value.to_string())))
            .finish()
    }
}
