//! What can be asked of a matrix over any ring: the checks of operands, and the choice of form.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::form::Eliminator;
use super::task::Inquiry;
use super::{AnyMatrix, AnyPluq, Strategy, Task, power, sparse};
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::{Result, fail};
use crate::matrix::shapes;
use crate::memory::check_indices;

impl AnyMatrix {
    /// The product. That of two sparse matrices is sparse, unless the dense one is faster.
    #[doc(alias = "matmul")]
    pub fn try_mul(&self, right: &Self, task: &Task) -> Result<Self> {
        shapes::check_product(self.shape(), right.shape())?;
        Self::check_ring(&self.ring(), right)?;
        task.ask(|inquiry| self.0.mul(right, inquiry))
    }

    /// A square matrix to any power. A negative one needs the inverse.
    pub fn pow(self, exponent: impl Into<BigInt>, task: &Task) -> Result<Self> {
        shapes::order(self.shape(), "a power")?;
        task.ask(|inquiry| power::pow(self, &exponent.into(), inquiry))
    }

    /// The rank.
    pub fn rank(self, task: &Task) -> Result<usize> {
        self.eliminate(task, |a, inquiry| a.rank(inquiry))
    }

    /// The determinant of a square matrix. A residue is an integer in `[0, p)`.
    pub fn det(self, task: &Task) -> Result<BigRational> {
        shapes::order(self.shape(), "the determinant")?;
        self.eliminate(task, |a, inquiry| a.det(inquiry))
    }

    /// An X with A X = B, or with A on the right X A = B. Free unknowns are 0, unless the task hears
    /// [`Remark::SomeSolution`](super::Remark::SomeSolution) or
    /// [`Remark::OtherSolutions`](super::Remark::OtherSolutions). Fails with
    /// [`Inconsistent`](crate::ErrorKind::Inconsistent) if there is none.
    pub fn solve(self, side: Side, b: &Self, task: &Task) -> Result<Self> {
        shapes::check_system(self.shape(), b.shape(), side == Side::Right)?;
        Self::check_ring(&self.ring(), b)?;
        self.eliminate(task, |a, inquiry| a.solve(b, side == Side::Right, inquiry))
    }

    /// [`Self::solve`] for one triangle of A, as [`blas::trsm`] reads it.
    #[doc(alias = "trsm")]
    pub fn solve_triangular(
        self,
        how: (Side, Triangle, Diagonal),
        b: Self,
        task: &Task,
    ) -> Result<Self> {
        blas::check_triangular_shapes(how.0, self.shape(), b.shape())?;
        Self::check_ring(&self.ring(), &b)?;
        task.ask(|inquiry| self.0.whole()?.solve_triangular(how, b, inquiry))
    }

    /// The inverse. Fails with [`Singular`](crate::ErrorKind::Singular) if there is none.
    #[doc(alias = "inv")]
    pub fn inverse(self, task: &Task) -> Result<Self> {
        shapes::order(self.shape(), "the inverse")?;
        task.ask(|inquiry| self.0.whole()?.inverter(task)?.inverse(inquiry))
    }

    /// The reduced row echelon form, with A's shape.
    pub fn rref(self, task: &Task) -> Result<Self> {
        self.check_room_for_echelon(task)?;
        self.eliminate(task, |a, inquiry| a.rref(inquiry))
    }

    /// The Howell form, which is the echelon form modulo any number: two matrices have the same one
    /// just if their rows span the same. Its pivots divide the modulus, entries above a pivot are
    /// below it, and it has no zero rows. It may have more rows than A. Fails over Q.
    ///
    /// ```
    /// use modblas::{AnyMatrix, AnyRing, Task};
    ///
    /// let a = AnyMatrix::from_signed(&AnyRing::modulo(4_u8)?, (1, 2), &[2, 1])?;
    /// assert_eq!(a.howell(&Task::new())?.into_words()?, [2, 1, 0, 2]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn howell(self, task: &Task) -> Result<Self> {
        if self.ring().size().is_none() {
            fail!(
                InvalidValue,
                "the Howell form needs a modulus; hermite gives the form over the integers"
            );
        }
        self.check_room_for_echelon(task)?;
        self.eliminate(task, |a, inquiry| a.howell(inquiry))
    }

    /// An invertible T for which T A is [`Self::rref`].
    pub fn rref_transform(self, task: &Task) -> Result<Self> {
        task.ask(|inquiry| self.0.whole()?.inverter(task)?.rref_transform(inquiry))
    }

    /// The columns that are independent of the columns before them, in ascending order.
    pub fn col_rank_profile(self, task: &Task) -> Result<Vec<usize>> {
        self.eliminate(task, |a, inquiry| {
            if !task.verify {
                return a.pivots(inquiry);
            }
            // They are where the rows of the checked echelon form start.
            let (form, mut cols) = (a.rref(inquiry)?, Vec::new());
            form.0
                .nonzeros()
                .for_each(|(row, col, _)| cols.extend((row == cols.len()).then_some(col)));
            Ok(cols)
        })
    }

    /// A basis of the x with A x = 0, or with A on the right x A = 0, one vector in each row.
    /// Modulo a composite number they are generators, in [Howell form](Self::howell).
    pub fn nullspace(self, side: Side, task: &Task) -> Result<Self> {
        self.eliminate(task, |a, inquiry| a.nullspace(side == Side::Right, inquiry))
    }

    /// `count` independent vectors of the [nullspace](Self::nullspace), or all of it if it has fewer.
    /// For a sparse matrix, which ones they are depends on the method and the seed.
    pub fn null_vectors(self, side: Side, count: usize, task: &Task) -> Result<Self> {
        let (ring, left, (rows, cols)) = (self.ring(), side == Side::Right, self.shape());
        let (equations, unknowns) = if left { (cols, rows) } else { (rows, cols) };
        let kept = equations.saturating_add(count);
        if kept >= unknowns || self.is_sparse() || ring.size().is_none() || !ring.is_field() {
            return self.eliminate(task, |a, inquiry| a.null_vectors(left, count, inquiry));
        }
        // So many unknowns have the first vectors already, and a dense basis of all could be huge.
        let first =
            self.0.nonzeros().filter(move |&(i, j, _)| if left { i < kept } else { j < kept });
        let part = ring.collect(if left { (kept, cols) } else { (rows, kept) }, Box::new(first))?;
        ring.collect((count, unknowns), part.null_vectors(side, count, task)?.0.nonzeros())
    }

    /// The coefficients of det(x I - A) as one row, from the constant term up.
    pub fn charpoly(self, task: &Task) -> Result<Self> {
        shapes::order(self.shape(), "the characteristic polynomial")?;
        task.ask(|inquiry| self.0.whole()?.polynomial(false, inquiry))
    }

    /// The coefficients of the minimal polynomial as one row, from the constant term up.
    pub fn minpoly(self, task: &Task) -> Result<Self> {
        shapes::order(self.shape(), "the minimal polynomial")?;
        task.ask(|inquiry| self.0.whole()?.polynomial(true, inquiry))
    }

    /// The factorisation, which answers many questions under this task. Fails over Q.
    #[doc(alias = "lu")]
    pub fn pluq(self, task: &Task) -> Result<AnyPluq> {
        let (ring, shape) = (self.ring(), self.shape());
        let factors = task.ask(|inquiry| self.0.whole()?.factors(inquiry))?;
        Ok(AnyPluq { factors, ring, shape, task: task.clone() })
    }

    /// A dense echelon form lists all columns. If they cannot fit, this says so before the elimination.
    fn check_room_for_echelon(&self, task: &Task) -> Result<()> {
        let (rows, cols) = self.shape();
        check_indices(cols, 1).or_else(|error| {
            let is_dense =
                !self.is_sparse() && matches!(task.method()?, Strategy::Auto | Strategy::Dense);
            let is_finite_field = self.ring().size().is_some() && self.ring().is_field();
            if rows > 0 && is_dense && is_finite_field { Err(error) } else { Ok(()) }
        })
    }

    /// Asks the form that the task's strategy calls for.
    fn eliminate<T>(
        self,
        task: &Task,
        question: impl FnOnce(&dyn Eliminator, &Inquiry<'_>) -> Result<T>,
    ) -> Result<T> {
        let form = match task.method()? {
            Strategy::Dense => self.0.whole()?,
            Strategy::Sparse if self.ring().size().is_none() => self.0,
            Strategy::Sparse | Strategy::Wiedemann if !self.is_sparse() => {
                let field = sparse::field_of(&self.ring())?;
                let listed = sparse::collect(field, self.shape(), self.0.nonzeros())?;
                drop(self);
                sparse::held(listed).0
            }
            _ => self.0,
        };
        task.ask(|inquiry| question(&*form.eliminator(task)?, inquiry))
    }
}
