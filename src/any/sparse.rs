//! A sparse matrix modulo p behind the front door.

use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::form::{Eliminator, Form, Nonzeros, Whole};
use super::task::{Inquiry, Remark, Task};
use super::{AnyMatrix, AnyRing, dense};
use crate::error::{Result, fail};
use crate::field::Field;
use crate::integer::Value;
use crate::io::Writer;
use crate::io::checkpoint::Checkpoint;
use crate::matrix::shapes::{self, Shape};
use crate::memory::{has_room, try_push};
use crate::ring::Ring;
use crate::rings::WordField;
use crate::sparse::message::digest;
use crate::sparse::{Session, Solver, SparseMatrix, SparseRing};
use crate::verify::checks::sparse as checks;

/// The field in which the sparse methods work for this ring.
pub(super) fn field_of(ring: &AnyRing) -> Result<WordField> {
    match ring.sparse_field() {
        Some(field) => Ok(field),
        None if ring.size().is_none() => {
            fail!(InvalidValue, "block Wiedemann works modulo a prime below 2^64, and not over Q")
        }
        None => fail!(
            InvalidValue,
            "the sparse methods work over Q and modulo a prime below 2^64, and not over {ring}"
        ),
    }
}

pub(super) fn collect(
    field: WordField,
    shape: Shape,
    entries: Nonzeros<'_>,
) -> Result<SparseMatrix<WordField>> {
    shapes::check_indexable(shape)?;
    let mut list = Vec::new();
    for (row, col, value) in entries {
        shapes::check_place(shape, row, col)?;
        try_push(&mut list, (row as u32, col as u32, value.residue(field, (row, col))?))?;
    }
    Ok(SparseMatrix::of_residues(field, shape, list))
}

/// The matrix over the ring whose dense matrices are the faster.
pub(super) fn held(a: SparseMatrix<WordField>) -> AnyMatrix {
    let (p, machine) = (a.field().modulus(), a.field().machine());
    if p < Field::MODULUS_LIMIT { a.over(Field::of_prime(p, machine)).into() } else { a.into() }
}

/// Whether the product is faster, or fits better, if B stays sparse.
fn stays_sparse<R: SparseRing>(a: &SparseMatrix<R>, b: &SparseMatrix<R>) -> bool {
    let (places, dense_terms) = (
        (a.rows() as f64 + b.rows() as f64) * b.cols() as f64,
        a.nonzeros() as f64 * b.cols() as f64,
    );
    8.0 * a.terms_with(b) <= dense_terms + 4.0 * places || !has_room((8.0 * places) as usize)
}

impl<R: SparseRing> Form for SparseMatrix<R> {
    fn ring(&self) -> AnyRing {
        self.field().into()
    }

    fn shape(&self) -> Shape {
        self.shape()
    }

    fn nonzeros(&self) -> Nonzeros<'_> {
        Box::new(self.entries().map(|(row, col, value)| (row, col, Value::of(value))))
    }

    fn entry(&self, row: usize, col: usize) -> Value {
        Value::of(self.get(row, col).unwrap_or(0))
    }

    fn write(&self, writer: Writer<&mut dyn Write>) -> Result<()> {
        writer.sparse_matrix(self)
    }

    fn transpose(&self) -> Result<AnyMatrix> {
        self.transpose().map(Into::into)
    }

    fn into_words(self: Arc<Self>) -> Result<Vec<u64>> {
        self.whole()?.into_words()
    }

    fn mul(&self, right: &AnyMatrix, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        if let Some(b) = right.downcast_ref::<Self>().filter(|b| stays_sparse(self, b)) {
            let check = |c: &Self, seed| checks::sparse_product([self, b, c], seed);
            return inquiry.checked(self.try_mul_sparse(b), check).map(Into::into);
        }
        let b = dense::borrowed(self.field(), right)?;
        inquiry
            .checked(self.try_mul(&*b), |c, seed| checks::product(self, b.view(), c.view(), seed))
            .map(Into::into)
    }

    fn eliminator(self: Arc<Self>, task: &Task) -> Result<Box<dyn Eliminator>> {
        let heading = [self.field().neg(1), self.rows() as u64, self.cols() as u64];
        let entries = self.entries().flat_map(|(row, col, value)| [row as u64, col as u64, value]);
        let (solver, seed, checkpoint) =
            task.solver(|| digest(heading.into_iter().chain(entries)))?;
        Ok(Box::new(Seeded { a: self, solver, seed, checkpoint }))
    }

    fn whole(self: Arc<Self>) -> Result<Arc<dyn Whole>> {
        AnyRing::modulo(self.field().size())?
            .collect(self.shape(), Form::nonzeros(&*self))
            .map_err(|error| {
                error.advise("only rank, det, solve, rref, nullspace and mul have sparse methods")
            })?
            .0
            .whole()
    }
}

struct Seeded<R: SparseRing> {
    a: Arc<SparseMatrix<R>>,
    solver: Solver,
    seed: u64,
    checkpoint: Option<Checkpoint>,
}

impl<R: SparseRing> Seeded<R> {
    /// The solver with its checkpoint, after saying how sure its answers are.
    fn announced(&self, inquiry: &Inquiry<'_>) -> Session<'_> {
        inquiry.task.remark(Remark::Random(self.seed));
        Session { solver: self.solver, keeper: self.checkpoint.as_ref().map(|it| it as _) }
    }

    /// A, or its transpose on the `left`.
    fn a(&self, left: bool) -> Result<Cow<'_, SparseMatrix<R>>> {
        Ok(if left {
            Cow::Owned(SparseMatrix::transpose(&self.a)?)
        } else {
            Cow::Borrowed(&*self.a)
        })
    }
}

impl<R: SparseRing> Eliminator for Seeded<R> {
    fn rank(&self, inquiry: &Inquiry<'_>) -> Result<usize> {
        let solver = self.announced(inquiry);
        inquiry.checked(solver.rank(&self.a), |&rank, seed| {
            checks::rank(&self.a, rank, &self.solver, seed)
        })
    }

    fn det(&self, inquiry: &Inquiry<'_>) -> Result<BigRational> {
        let Self { a, solver, .. } = self;
        let det = inquiry.checked(solver.det(a), |&det, seed| checks::det(a, det, solver, seed))?;
        Ok(BigInt::from(det).into())
    }

    fn solve(&self, b: &AnyMatrix, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let (a, solver, b) =
            (self.a(left)?, self.announced(inquiry), dense::borrowed(self.a.field(), b)?);
        let b = if left { Cow::Owned(b.view().transpose().to_matrix()?) } else { b };
        let found = inquiry.checked_absence(solver.solve(&a, b.view()), |seed| {
            checks::inconsistent(&a, &b, &self.solver, seed)
        })?;
        match found.free_unknowns {
            Some(free) => inquiry.remark_freedom(free),
            None => inquiry.task.remark(Remark::SomeSolution),
        }
        inquiry.check(|seed| checks::product(&a, found.x.view(), b.view(), seed))?;
        Ok(if left { found.x.transpose()? } else { found.x }.into())
    }

    fn rref(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let solver = self.announced(inquiry);
        inquiry
            .checked(solver.rref(&self.a), |form, seed| {
                checks::rref(&self.a, form, &self.solver, seed)
            })
            .map(Into::into)
    }

    fn pivots(&self, inquiry: &Inquiry<'_>) -> Result<Vec<usize>> {
        self.announced(inquiry).col_rank_profile(&self.a)
    }

    fn nullspace(&self, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let (a, solver) = (self.a(left)?, self.announced(inquiry));
        inquiry
            .checked(solver.nullspace(&a), |basis, seed| {
                checks::nullspace(&a, basis, &self.solver, seed)
            })
            .map(Into::into)
    }

    fn null_vectors(&self, left: bool, count: usize, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let (a, solver) = (self.a(left)?, self.announced(inquiry));
        let check =
            |vectors: &_, seed| checks::null_vectors(&a, (vectors, count), &self.solver, seed);
        inquiry.checked(solver.null_vectors(&a, count), check).map(Into::into)
    }
}
