//! A matrix modulo p in a format of the caller's choice.

use super::SparseMatrix;
use super::formats::{CacheBlocked, Coo, Csc, Csr, Jad, Product, RegisterBlocked, Scsr};
use super::formats::{Shape, Sum, Value};
use super::products::{check_factor, times_vector};
use crate::error::{Result, fail};
use crate::field::Field;
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::check_same;

/// A storage format. The sides of a block need not divide those of the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Compressed rows.
    Csr,
    /// Compressed columns.
    Csc,
    /// Coordinates.
    Coo,
    /// Jagged diagonals.
    Jagged,
    /// Compressed rows without the empty ones.
    SparseCsr,
    /// Compressed rows of dense blocks with this many rows and columns, at most 8 of each.
    RegisterBlocked(usize, usize),
    /// Compressed rows of sparse blocks with this many rows and columns.
    CacheBlocked(usize, usize),
}

/// One of the formats.
#[derive(Clone, Debug)]
pub(super) enum AnyFormat<T> {
    Csr(Csr<T>),
    Csc(Csc<T>),
    Coo(Coo<T>),
    Jagged(Jad<T>),
    SparseCsr(Scsr<T>),
    RegisterBlocked(RegisterBlocked<T>),
    CacheBlocked(CacheBlocked<T>),
}

impl<T: Value> AnyFormat<T> {
    pub fn new(coo: &Coo<T>, layout: Layout) -> Result<Self> {
        Ok(match layout {
            Layout::Csr => Self::Csr(Csr::new(coo)?),
            Layout::Csc => Self::Csc(Csc::new(coo)?),
            Layout::Coo => Self::Coo(coo.clone()),
            Layout::Jagged => Self::Jagged(Jad::new(coo)?),
            Layout::SparseCsr => Self::SparseCsr(Scsr::new(coo)),
            Layout::RegisterBlocked(r, c) => {
                Self::RegisterBlocked(RegisterBlocked::new(coo, (r, c))?)
            }
            Layout::CacheBlocked(r, c) => Self::CacheBlocked(CacheBlocked::new(coo, (r, c))?),
        })
    }

    /// A bound on the terms that a product adds to one sum.
    pub fn longest_row(&self) -> usize {
        fn longest_run<T>(items: &[T], same: impl FnMut(&T, &T) -> bool) -> usize {
            items.chunk_by(same).map(<[T]>::len).max().unwrap_or(0)
        }
        match self {
            Self::Csr(a) => a.longest_row(),
            Self::Csc(Csc(transpose)) => {
                let mut rows = transpose.indices.clone();
                rows.sort_unstable();
                longest_run(&rows, u32::eq)
            }
            Self::Coo(a) => longest_run(&a.entries, |left, right| left.0 == right.0),
            Self::Jagged(a) => a.diagonals.rows(),
            Self::SparseCsr(a) => a.packed.longest_row(),
            Self::RegisterBlocked(a) => a.longest_row(),
            Self::CacheBlocked(a) => a.longest_row(),
        }
    }
}

impl<T: Value> Product<T> for AnyFormat<T> {
    fn multiply<S: Sum<T>>(&self, x: &[T], y: &mut [S]) {
        match self {
            Self::Csr(a) => a.multiply(x, y),
            Self::Csc(a) => a.multiply(x, y),
            Self::Coo(a) => a.multiply(x, y),
            Self::Jagged(a) => a.multiply(x, y),
            Self::SparseCsr(a) => a.multiply(x, y),
            Self::RegisterBlocked(a) => a.multiply(x, y),
            Self::CacheBlocked(a) => a.multiply(x, y),
        }
    }
}

/// A sparse matrix in one [`Layout`], for repeated products with vectors.
///
/// The constructors from raw arrays fail, and say where, unless the arrays keep the invariant that
/// each states. Indices count from 0, and values are residues in `[0, p)`, zeros included.
///
/// ```
/// use modblas::sparse::{Formatted, Layout, SparseMatrix};
/// use modblas::{Field, Matrix};
///
/// let field = Field::new(7)?;
/// let a = SparseMatrix::from_entries(field, 2, 3, [(0, 2, 6), (1, 0, 5)])?;
/// let jagged = Formatted::new(&a, Layout::Jagged)?;
/// let csr = Formatted::csr(field, (2, 3), &[0, 1, 2], &[2, 0], &[6, 5])?;
/// let x = Matrix::from_rows(field, [[1], [2], [3]])?;
/// assert_eq!(jagged.mul_vector(&x)?, csr.mul_vector(&x)?);
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formatted {
    field: Field,
    shape: Shape,
    longest_row: usize,
    format: AnyFormat<f64>,
}

impl Formatted {
    /// A copy of A in this layout.
    pub fn new(a: &SparseMatrix, layout: Layout) -> Result<Self> {
        let coo = Coo { shape: a.shape(), entries: a.in_doubles().collect() };
        Ok(Self::of(a.field(), a.shape(), AnyFormat::new(&coo, layout)?))
    }

    /// Row i has the columns `cols[starts[i]..starts[i + 1]]`, which ascend strictly, and the
    /// values beside them. `starts` rises from 0 to the number of entries.
    pub fn csr(
        field: Field,
        shape: (usize, usize),
        starts: &[usize],
        cols: &[u32],
        values: &[u64],
    ) -> Result<Self> {
        let a = unchecked(field, shape.1, starts, cols, values)?;
        a.check(shape.0, "row").map(|()| Self::of(field, shape, AnyFormat::Csr(a)))
    }

    /// The arrays are those of [`Self::csr`] for the transpose.
    pub fn csc(
        field: Field,
        shape: (usize, usize),
        starts: &[usize],
        rows: &[u32],
        values: &[u64],
    ) -> Result<Self> {
        let a = unchecked(field, shape.0, starts, rows, values)?;
        a.check(shape.1, "column").map(|()| Self::of(field, shape, AnyFormat::Csc(Csc(a))))
    }

    /// Each entry is (row, column, value). The places ascend strictly, by row and then by column.
    pub fn coo(field: Field, shape: (usize, usize), entries: &[(u32, u32, u64)]) -> Result<Self> {
        let values = residues(field, entries.iter().map(|entry| entry.2))?;
        let entries = entries.iter().zip(values).map(|(&(row, col, _), value)| (row, col, value));
        let a = Coo { shape, entries: entries.collect() };
        a.check().map(|()| Self::of(field, shape, AnyFormat::Coo(a)))
    }

    /// Diagonal d is `starts[d]..starts[d + 1]`, and holds entry number d of the rows `order[0]`,
    /// `order[1]` and so on. `order` is a permutation of the rows, no diagonal is longer than the
    /// one before it, and the columns of each row ascend strictly.
    pub fn jagged(
        field: Field,
        shape: (usize, usize),
        order: &[u32],
        starts: &[usize],
        cols: &[u32],
        values: &[u64],
    ) -> Result<Self> {
        let a = Jad {
            order: order.into(),
            diagonals: unchecked(field, shape.1, starts, cols, values)?,
        };
        a.check(shape.0).map(|()| Self::of(field, shape, AnyFormat::Jagged(a)))
    }

    /// `rows` lists the rows that have entries, in strictly ascending order. The other arrays are
    /// those of [`Self::csr`] for these rows alone.
    pub fn sparse_csr(
        field: Field,
        shape: (usize, usize),
        rows: &[u32],
        starts: &[usize],
        cols: &[u32],
        values: &[u64],
    ) -> Result<Self> {
        let packed = unchecked(field, shape.1, starts, cols, values)?;
        let a = Scsr { rows: shape.0, numbers: rows.into(), packed };
        a.check().map(|()| Self::of(field, shape, AnyFormat::SparseCsr(a)))
    }

    /// `starts` and `cols` place blocks of the shape `block` as [`Self::csr`] places entries.
    /// `values` holds each block whole, row by row, with zeros past the edge of the matrix.
    pub fn register_blocked(
        field: Field,
        shape: (usize, usize),
        block: (usize, usize),
        starts: &[usize],
        cols: &[u32],
        values: &[u64],
    ) -> Result<Self> {
        let arrays = (starts.into(), cols.into(), residues(field, values.iter().copied())?);
        let a = RegisterBlocked::checked((shape, block), arrays)?;
        Ok(Self::of(field, shape, AnyFormat::RegisterBlocked(a)))
    }

    /// `starts` and `cols` place `blocks` as [`Self::csr`] places entries. Each has the shape
    /// `block`, or less where the matrix ends.
    pub fn cache_blocked(
        field: Field,
        shape: (usize, usize),
        block: (usize, usize),
        starts: &[usize],
        cols: &[u32],
        blocks: &[SparseMatrix],
    ) -> Result<Self> {
        blocks.iter().try_for_each(|inner| check_same(field, inner.field()))?;
        let stored = |inner: &SparseMatrix| {
            Scsr::new(&Coo { shape: inner.shape(), entries: inner.in_doubles().collect() })
        };
        let blocks = blocks.iter().map(stored).collect();
        let a = CacheBlocked::checked((shape, block), (starts.into(), cols.into(), blocks))?;
        Ok(Self::of(field, shape, AnyFormat::CacheBlocked(a)))
    }

    fn of(field: Field, shape: Shape, format: AnyFormat<f64>) -> Self {
        Self { field, shape, longest_row: format.longest_row(), format }
    }

    /// A x, for an x of one column. Fails if shapes or fields do not fit.
    pub fn mul_vector<'x>(&self, x: impl Into<MatrixRef<'x>>) -> Result<Matrix> {
        let x = x.into();
        check_factor(self.field, self.shape, x)?;
        if x.cols() != 1 {
            fail!(Shape, "a vector has one column, but this has {}", x.cols());
        }
        let copy = x.transpose().row_slice(0).is_none().then(|| x.to_matrix()).transpose()?;
        let x = copy.as_ref().map(Matrix::as_slice).or(x.transpose().row_slice(0));
        times_vector(
            self.field,
            &self.format,
            (self.shape.0, self.longest_row),
            x.unwrap_or_default(),
        )
    }
}

/// The arrays as they are, with only their values checked.
fn unchecked(
    field: Field,
    cols: usize,
    starts: &[usize],
    indices: &[u32],
    values: &[u64],
) -> Result<Csr<f64>> {
    let values = residues(field, values.iter().copied())?;
    Ok(Csr { cols, starts: starts.into(), indices: indices.into(), values })
}

fn residues(field: Field, values: impl Iterator<Item = u64>) -> Result<Vec<f64>> {
    let residue = |(at, value): (usize, u64)| {
        if value >= field.modulus() {
            fail!(InvalidValue, "value {at} is {value}, which is not below {}", field.modulus());
        }
        Ok(value as f64)
    };
    values.enumerate().map(residue).collect()
}
