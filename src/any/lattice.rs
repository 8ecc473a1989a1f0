//! The questions over Z. A check needs a transform as its witness, so it finds one.

use num_bigint::BigInt;

use super::rational::turned;
use super::{AnyMatrix, Remark, Task};
use crate::blas::Side;
use crate::error::{Result, fail};
use crate::integer::{Primes, RationalMatrix, SmithForm};
use crate::matrix::shapes;
use crate::verify::Confidence;
use crate::verify::checks::{Seed, lattice as checks, rational, require};

impl AnyMatrix {
    /// As [`RationalMatrix::hermite`]. Like the other questions over Z, it fails unless the ring is Q.
    #[doc(alias = "hnf")]
    pub fn hermite(self, task: &Task) -> Result<Self> {
        let a = self.over_q("the Hermite form")?;
        let check = |h: &RationalMatrix, seed| {
            // Zero rows and columns may be many, and need no witness.
            let (rows, cols) = (a.used_rows(), a.used_cols());
            let (form, _, confidence) = checked_hermite(&a.part(&rows, &cols)?, seed)?;
            let agrees = h.entries().eq(form.entries().map(|(i, k, entry)| (i, cols[k], entry)));
            require(agrees && h.shape() == a.shape(), "the Hermite form is another")
                .map(|()| confidence)
        };
        task.ask(|inquiry| inquiry.checked(a.hermite(), check)).map(Into::into)
    }

    /// As [`RationalMatrix::hermite_with_transform`].
    pub fn hermite_with_transform(self, task: &Task) -> Result<(Self, Self)> {
        let a = self.over_q("the Hermite form")?;
        let check = |(h, u): &(_, _), seed| checks::hermite(a, [h, u], seed);
        let (h, u) = task.ask(|inquiry| inquiry.checked(a.hermite_with_transform(), check))?;
        Ok((h.into(), u.into()))
    }

    /// As [`RationalMatrix::invariant_factors`].
    pub fn invariant_factors(self, task: &Task) -> Result<Vec<BigInt>> {
        let a = self.over_q("the Smith form")?;
        let check = |factors: &Vec<BigInt>, seed| {
            let a = a.part(&a.used_rows(), &a.used_cols())?;
            let witness = a.smith_form()?;
            checks::smith(&a, factors, [witness.u(), witness.v()], seed)
        };
        task.ask(|inquiry| inquiry.checked(task.primes()?.invariant_factors(a), check))
    }

    /// As [`RationalMatrix::smith`].
    pub fn smith(self, task: &Task) -> Result<Self> {
        RationalMatrix::diagonal(self.shape(), &self.invariant_factors(task)?).map(Into::into)
    }

    /// As [`RationalMatrix::smith_form`].
    #[doc(alias = "snf")]
    pub fn smith_form(self, task: &Task) -> Result<SmithForm> {
        let a = self.over_q("the Smith form")?;
        let check = |form: &SmithForm, seed| {
            checks::smith(a, form.invariant_factors(), [form.u(), form.v()], seed)
        };
        task.ask(|inquiry| inquiry.checked(a.smith_form(), check))
    }

    /// [`Self::solve`] in integers.
    pub fn solve_integer(self, side: Side, b: &Self, task: &Task) -> Result<Self> {
        let left = side == Side::Right;
        shapes::check_system(self.shape(), b.shape(), left)?;
        Self::check_ring(&self.ring(), b)?;
        let purpose = "an integer solution";
        let (a, b) = (turned(self.over_q(purpose)?, left)?, turned(b.over_q(purpose)?, left)?);
        // There is none if B's columns make the lattice of A's larger.
        let refute = |seed: Seed| {
            let columns = a.hstack(&b)?.cleared_rows()?.transpose()?;
            let (alone, ..) = checked_hermite(&columns.submatrix(..a.cols(), ..)?, seed)?;
            let (with_b, _, confidence) = checked_hermite(&columns, seed)?;
            require(alone.entries().ne(with_b.entries()), "the system has a solution")
                .map(|()| confidence)
        };
        task.ask(|inquiry| {
            let found = Primes::new()?.solve_integer(&a, &b, if left { "row" } else { "column" });
            let (x, rank) = inquiry.checked_absence(found, refute)?;
            if rank < a.cols() {
                task.remark(Remark::OtherSolutions);
            }
            inquiry.check(|seed| {
                require(x.entries().all(|it| it.2.is_integer()), "the solution has a fraction")?;
                rational::product(&a, &x, &b, seed)
            })?;
            Ok(if left { x.transpose()? } else { x }.into())
        })
    }

    /// [`Self::nullspace`] in integers: a basis of all integer solutions, in Hermite form.
    pub fn integer_nullspace(self, side: Side, task: &Task) -> Result<Self> {
        let a = turned(self.over_q("an integer nullspace")?, side == Side::Right)?;
        // The rows of a transform that lead to zero rows are such a basis.
        let check = |basis: &RationalMatrix, seed| {
            let (h, u, confidence) = checked_hermite(&a.cleared_rows()?.transpose()?, seed)?;
            let agrees =
                checks::is_hermite(basis) && *basis == u.submatrix(h.used_rows().len().., ..)?;
            require(agrees, "the integer nullspace is another").map(|()| confidence)
        };
        task.ask(|inquiry| inquiry.checked(a.integer_nullspace(), check)).map(Into::into)
    }

    fn over_q(&self, purpose: &str) -> Result<&RationalMatrix> {
        match self.downcast_ref() {
            Some(a) => Ok(a),
            None => fail!(
                InvalidValue,
                "{purpose} is over the integers, and takes no modulus, but the ring is {}",
                self.ring()
            ),
        }
    }
}

fn checked_hermite(
    a: &RationalMatrix,
    seed: Seed,
) -> Result<(RationalMatrix, RationalMatrix, Confidence)> {
    let (h, u) = a.hermite_with_transform()?;
    checks::hermite(a, [&h, &u], seed).map(|confidence| (h, u, confidence))
}
