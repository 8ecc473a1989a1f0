//! The questions over Z that can be asked of a matrix of rationals.

use num_bigint::BigInt;

use crate::error::Result;
use crate::integer::RationalMatrix;
use crate::integer::primes::Primes;
use crate::matrix::shapes;

/// S = U A V, where S is diagonal, and U and V are integer matrices of determinant 1 or -1.
///
/// ```
/// let a = modblas::RationalMatrix::from_rows([[2, 0], [0, 3], [4, 6]])?;
/// let form = a.smith_form()?;
/// assert_eq!(form.s()?.to_string(), "1 0\n0 6\n0 0");
/// assert_eq!(&(form.u() * &a) * form.v(), form.s()?);
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SmithForm {
    pub(super) factors: Vec<BigInt>,
    pub(super) u: RationalMatrix,
    pub(super) v: RationalMatrix,
}

impl SmithForm {
    /// As [`RationalMatrix::invariant_factors`].
    pub fn invariant_factors(&self) -> &[BigInt] {
        &self.factors
    }

    /// S, which has A's shape.
    pub fn s(&self) -> Result<RationalMatrix> {
        RationalMatrix::diagonal((self.u.rows(), self.v.rows()), &self.factors)
    }

    /// The transform of the rows.
    pub fn u(&self) -> &RationalMatrix {
        &self.u
    }

    /// The transform of the columns.
    pub fn v(&self) -> &RationalMatrix {
        &self.v
    }
}

impl RationalMatrix {
    /// The Hermite form, with A's shape: a basis of the integer sums of the rows in echelon form,
    /// with positive pivots and the entries above each in `[0, pivot)`. Fails on a fraction.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 4], [3, 1], [5, 5]])?;
    /// assert_eq!(a.hermite()?.to_string(), "1 7\n0 10\n0 0");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    #[doc(alias = "hnf")]
    pub fn hermite(&self) -> Result<Self> {
        Primes::new()?.hermite(self)
    }

    /// The [Hermite form](Self::hermite) H, and an integer U of determinant 1 or -1 with H = U A. If
    /// there are several, it is the one for which [H U] is a Hermite form too.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 4], [3, 1], [5, 5]])?;
    /// let (h, u) = a.hermite_with_transform()?;
    /// assert_eq!(&u * &a, h);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn hermite_with_transform(&self) -> Result<(Self, Self)> {
        Primes::new()?.hermite_with_transform(self)
    }

    /// The diagonal of the Smith form without its zeros: as many positive integers as the rank, each
    /// of which divides the next. Fails on a fraction.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 0], [0, 3]])?;
    /// assert_eq!(a.invariant_factors()?, [1.into(), 6.into()]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn invariant_factors(&self) -> Result<Vec<BigInt>> {
        Primes::new()?.invariant_factors(self)
    }

    /// The Smith form, with A's shape: [`Self::invariant_factors`] on the diagonal, and zeros elsewhere.
    ///
    /// ```
    /// assert_eq!(modblas::RationalMatrix::from_rows([[6, -4]])?.smith()?.to_string(), "2 0");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn smith(&self) -> Result<Self> {
        Self::diagonal(self.shape(), &self.invariant_factors()?)
    }

    /// The Smith form with its transforms, which take about as long as an inverse.
    #[doc(alias = "snf")]
    pub fn smith_form(&self) -> Result<SmithForm> {
        Primes::new()?.smith_form(self)
    }

    /// An integer X with A X = B. Fails with [`Inconsistent`](crate::ErrorKind::Inconsistent), and
    /// says why, if there is none.
    ///
    /// ```
    /// use modblas::RationalMatrix;
    ///
    /// let (a, b) = (RationalMatrix::from_rows([[6, 10, 15]])?, RationalMatrix::from_rows([[1]])?);
    /// assert_eq!(&a * &a.solve_integer(&b)?, b);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn solve_integer(&self, b: &Self) -> Result<Self> {
        shapes::check_system(self.shape(), b.shape(), false)?;
        Ok(Primes::new()?.solve_integer(self, b, "column")?.0)
    }

    /// A basis of all integer x with A x = 0, one vector in each row, in Hermite form.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 1, 1]])?;
    /// assert_eq!(a.integer_nullspace()?.to_string(), "1 0 -2\n0 1 -1");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn integer_nullspace(&self) -> Result<Self> {
        Primes::new()?.integer_nullspace(self)
    }

    /// The matrix of this shape whose diagonal starts with these entries.
    pub(crate) fn diagonal((rows, cols): (usize, usize), entries: &[BigInt]) -> Result<Self> {
        Self::from_entries(
            rows,
            cols,
            entries.iter().zip(0..).map(|(entry, i)| (i, i, entry.clone())),
        )
    }

    /// The rows that are not zero, each times the least integer that clears its denominators.
    pub(crate) fn cleared_rows(&self) -> Result<Self> {
        let (rows, cols) = (self.used_rows(), self.used_cols());
        let (integers, _) = self.cleared(&rows, &cols)?;
        let entry = |(i, k, _)| (i, cols[k], integers.get(i, k).into_owned());
        Self::from_entries(rows.len(), self.cols(), self.within(&rows, &cols).map(entry))
    }
}
