//! Z/N for a composite N behind the front door. Its matrices are wrapped, so that nothing that
//! needs a field can reach them.

use std::any::Any;
use std::fmt;
use std::io::Write;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::form::{Eliminator, Factored, Form, Inverter, Nonzeros, Whole};
use super::ring::{Array, Finite};
use super::task::{Inquiry, Task};
use super::trial::{self, Trial, Work, asked};
use super::{AnyMatrix, AnyRing, Remark};
use crate::blas::{Diagonal, Side, Triangle};
use crate::composite::{self, WithWordRing, WordRing};
use crate::error::{Result, fail};
use crate::integer::Value;
use crate::io::{Reader, Writer};
use crate::machine::Machine;
use crate::matrix::shapes::Shape;
use crate::matrix::{Matrix, MatrixRef};
use crate::rings::WordField;
use crate::verify::checks::{self, composite as check};

/// For a composite n.
pub(super) fn ring(n: u64) -> Result<AnyRing> {
    struct Wrap;
    impl WithWordRing for Wrap {
        type Output = AnyRing;

        fn run<R: WordRing>(self, ring: R) -> AnyRing {
            AnyRing(Some(Arc::new(Residues(ring))))
        }
    }
    Ok(composite::modulo(n, Machine::selected()?, Wrap))
}

fn refused<T>(ring: impl WordRing, purpose: &str) -> Result<T> {
    let n = ring.size();
    fail!(
        NotPrime,
        "{purpose} needs a field, and the modulus {n} is not prime; howell gives the echelon form modulo any number"
    )
}

struct Residues<R>(R);

impl<R: WordRing> fmt::Display for Residues<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl<R: WordRing> Finite for Residues<R> {
    fn elements(&self) -> BigUint {
        self.0.size()
    }

    fn is_field(&self) -> bool {
        false
    }

    fn sparse_field(&self) -> Option<WordField> {
        None
    }

    fn collect(&self, shape: Shape, entries: Nonzeros<'_>) -> Result<AnyMatrix> {
        self.0.collect(shape, entries).map(Composite::<R>::around)
    }

    fn of_array(&self, shape: Shape, entries: Array<'_>) -> Result<AnyMatrix> {
        self.0.of_array(shape, entries).map(Composite::<R>::around)
    }

    fn random(&self, shape: Shape, rank: Option<usize>, seed: u64) -> Result<AnyMatrix> {
        if rank.is_some() {
            return refused(self.0, "a rank");
        }
        self.0.random(shape, None, seed).map(Composite::<R>::around)
    }

    fn trial(&self, work: Work, n: usize) -> Result<Trial> {
        let a = Matrix::random(self.0, n, n, 1)?;
        match work {
            Work::Mul => trial::checked(self.0, work, n),
            Work::Howell => check::howell(a.view(), composite::howell(a.view())?.view())
                .map(|_| asked(a, |a| composite::howell(a.view()))),
            Work::Charpoly => check::charpoly(a.view(), &composite::charpoly(a.view())?)
                .map(|_| asked(a, |a| composite::charpoly(a.view()))),
            _ => fail!(
                NotPrime,
                "the modulus {} is not prime: only mul, howell and charpoly can be timed",
                self.0.size()
            ),
        }
    }

    fn read(&self, reader: Reader<'_>, _: Option<WordField>) -> Result<AnyMatrix> {
        self.0.read(reader, None).map(Composite::<R>::around)
    }
}

struct Composite<R: WordRing>(Arc<Matrix<R>>);

impl<R: WordRing> Composite<R> {
    fn of(matrix: Matrix<R>) -> AnyMatrix {
        AnyMatrix(Arc::new(Self(Arc::new(matrix))))
    }

    fn around(bare: AnyMatrix) -> AnyMatrix {
        let matrix = (bare.0 as Arc<dyn Any + Send + Sync>).downcast().expect("it is dense");
        AnyMatrix(Arc::new(Self(matrix)))
    }

    fn inside(other: &AnyMatrix) -> &Arc<Matrix<R>> {
        &other.downcast_ref::<Self>().expect("matrices modulo one number have one form").0
    }

    /// The algorithms put the unknowns on the left.
    fn turned(a: &Matrix<R>, left: bool) -> MatrixRef<'_, R> {
        if left { a.view() } else { a.view().transpose() }
    }
}

impl<R: WordRing> Form for Composite<R> {
    fn ring(&self) -> AnyRing {
        AnyRing(Some(Arc::new(Residues(self.0.field()))))
    }

    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn nonzeros(&self) -> Nonzeros<'_> {
        self.0.nonzeros()
    }

    fn entry(&self, row: usize, col: usize) -> Value {
        self.0.entry(row, col)
    }

    fn select(&self, rows: &[usize], cols: &[usize]) -> Result<AnyMatrix> {
        self.0.select(rows, cols).map(Self::around)
    }

    fn scaled_sum(&self, factor: &Value, other: Option<&AnyMatrix>) -> Result<AnyMatrix> {
        let bare = other.map(|other| AnyMatrix(Self::inside(other).clone()));
        self.0.scaled_sum(factor, bare.as_ref()).map(Self::around)
    }

    fn write(&self, writer: Writer<&mut dyn Write>) -> Result<()> {
        self.0.write(writer)
    }

    fn transpose(&self) -> Result<AnyMatrix> {
        Matrix::transpose(&self.0).map(Self::of)
    }

    fn into_words(self: Arc<Self>) -> Result<Vec<u64>> {
        let matrix = self.0.clone();
        drop(self);
        matrix.into_words()
    }

    fn mul(&self, right: &AnyMatrix, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        Form::mul(&*self.0, &AnyMatrix(Self::inside(right).clone()), inquiry).map(Self::around)
    }

    fn eliminator(self: Arc<Self>, _: &Task) -> Result<Box<dyn Eliminator>> {
        Ok(Box::new(Self(self.0.clone())))
    }

    fn whole(self: Arc<Self>) -> Result<Arc<dyn Whole>> {
        Ok(self)
    }
}

impl<R: WordRing> Whole for Composite<R> {
    fn polynomial(&self, minimal: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let a = self.0.view();
        if minimal {
            return refused(a.field(), "the minimal polynomial");
        }
        let f = inquiry.checked(composite::charpoly(a), |f, _| check::charpoly(a, f))?;
        Matrix::from_rows(a.field(), [f]).map(Self::of)
    }

    fn solve_triangular(
        &self,
        how: (Side, Triangle, Diagonal),
        b: AnyMatrix,
        inquiry: &Inquiry<'_>,
    ) -> Result<AnyMatrix> {
        if how.2 == Diagonal::NonUnit {
            composite::check_diagonal(self.0.view())?;
        }
        let bare = AnyMatrix(Self::inside(&b).clone());
        drop(b);
        self.0.solve_triangular(how, bare, inquiry).map(Self::around)
    }

    fn inverter(self: Arc<Self>, _: &Task) -> Result<Box<dyn Inverter>> {
        Ok(Box::new(Self(self.0.clone())))
    }

    fn factors(self: Arc<Self>, _: &Inquiry<'_>) -> Result<Box<dyn Factored>> {
        refused(self.0.field(), "PLUQ")
    }
}

impl<R: WordRing> Eliminator for Composite<R> {
    fn rank(&self, _: &Inquiry<'_>) -> Result<usize> {
        refused(self.0.field(), "the rank")
    }

    fn det(&self, inquiry: &Inquiry<'_>) -> Result<BigRational> {
        let a = self.0.view();
        Ok(BigInt::from(inquiry.checked(composite::det(a), |&det, _| check::det(a, det))?).into())
    }

    fn solve(&self, b: &AnyMatrix, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let (a, b) = (Self::turned(&self.0, left), Self::turned(Self::inside(b), left));
        let found = composite::solve_left(a, b, if left { "row" } else { "column" });
        let (x, is_unique) = inquiry.checked_absence(found, |_| check::inconsistent(a, b))?;
        if !is_unique {
            inquiry.task.remark(Remark::OtherSolutions);
        }
        inquiry.check(|seed| checks::product(x.view(), a, b, seed))?;
        Ok(Self::of(if left { x } else { x.transpose()? }))
    }

    fn rref(&self, _: &Inquiry<'_>) -> Result<AnyMatrix> {
        refused(self.0.field(), "the reduced echelon form")
    }

    fn howell(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let a = self.0.view();
        inquiry.checked(composite::howell(a), |form, _| check::howell(a, form.view())).map(Self::of)
    }

    fn pivots(&self, _: &Inquiry<'_>) -> Result<Vec<usize>> {
        refused(self.0.field(), "the rank profile")
    }

    fn nullspace(&self, left: bool, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let a = Self::turned(&self.0, left);
        inquiry
            .checked(composite::left_nullspace(a), |found, _| {
                check::left_nullspace(a, found.view())
            })
            .map(Self::of)
    }
}

impl<R: WordRing> Inverter for Composite<R> {
    fn inverse(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        let a = self.0.view();
        let inverse = inquiry.checked_absence(composite::inverse(a), |_| check::singular(a));
        inquiry.checked(inverse, |x, seed| checks::inverse(a, x.view(), seed)).map(Self::of)
    }

    fn rref_transform(&self, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
        self.rref(inquiry)
    }
}
