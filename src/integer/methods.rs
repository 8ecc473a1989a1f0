//! The questions that can be asked of a matrix of rationals.

use std::ops::{Add, Mul, Sub};

use num_rational::BigRational;

use super::determinant::Question;
use super::matrix::RationalMatrix;
use super::primes::Primes;
use crate::error::Result;
use crate::factor::Basis;
use crate::matrix::shapes;

impl RationalMatrix {
    /// The product. Fails if the shapes do not fit. `&a * &b` panics instead.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[u64::MAX, 1]])?;
    /// let square = a.try_mul(&a.transpose()?)?;
    /// assert_eq!(square.to_string(), "340282366920938463426481119284349108226");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn try_mul(&self, right: &Self) -> Result<Self> {
        Primes::new()?.multiply(self, right)
    }

    /// The rank.
    ///
    /// ```
    /// assert_eq!(modblas::RationalMatrix::from_rows([[1, 2], [2, 4]])?.rank()?, 1);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn rank(&self) -> Result<usize> {
        Primes::new()?.rank(self)
    }

    /// The determinant. Fails unless the matrix is square.
    ///
    /// ```
    /// assert_eq!(modblas::RationalMatrix::from_rows([[1, 2], [3, 4]])?.det()?.to_string(), "-2");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn det(&self) -> Result<BigRational> {
        Primes::new()?.det(self)
    }

    /// det(x I - A), from the constant term up. Fails unless the matrix is square.
    ///
    /// ```
    /// let f = modblas::RationalMatrix::from_rows([[1, 2], [3, 4]])?.charpoly()?;
    /// assert_eq!(f.iter().map(ToString::to_string).collect::<Vec<_>>(), ["-2", "-5", "1"]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn charpoly(&self) -> Result<Vec<BigRational>> {
        Primes::new()?.ask(self, Question::Charpoly)
    }

    /// The monic f of least degree with f(A) = 0, from the constant term up. Fails unless the
    /// matrix is square.
    ///
    /// ```
    /// let f = modblas::RationalMatrix::from_rows([[3, 0], [0, 3]])?.minpoly()?;
    /// assert_eq!(f.iter().map(ToString::to_string).collect::<Vec<_>>(), ["-3", "1"]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn minpoly(&self) -> Result<Vec<BigRational>> {
        super::minpoly::minpoly(Primes::new()?, self)
    }

    /// An X with A X = B. If there are many, it is the one that is zero in the rows outside
    /// [`Self::col_rank_profile`]. Fails with [`Inconsistent`](crate::ErrorKind::Inconsistent) if
    /// there is none.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 4], [1, 2]])?;
    /// assert_eq!(a.solve(&a)?.to_string(), "1 2\n0 0");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn solve(&self, b: &Self) -> Result<Self> {
        shapes::check_system(self.shape(), b.shape(), false)?;
        Ok(Primes::new()?.solve(self, b, "column")?.0)
    }

    /// An X with X A = B, as [`Self::solve`] finds it for the transposes.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 4], [1, 2]])?;
    /// assert_eq!(a.solve_left(&a)?.to_string(), "1 0\n1/2 0");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn solve_left(&self, b: &Self) -> Result<Self> {
        shapes::check_system(self.shape(), b.shape(), true)?;
        Primes::new()?.solve(&self.transpose()?, &b.transpose()?, "row")?.0.transpose()
    }

    /// The inverse. Fails unless the matrix is square, and with
    /// [`Singular`](crate::ErrorKind::Singular) if it has none.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[1, 2], [3, 4]])?;
    /// assert_eq!(a.inverse()?.to_string(), "-2 1\n3/2 -1/2");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    #[doc(alias = "inv")]
    pub fn inverse(&self) -> Result<Self> {
        Primes::new()?.inverse(self)
    }

    /// The reduced row echelon form, with A's shape.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[0, 0], [2, 3]])?;
    /// assert_eq!(a.rref()?.to_string(), "1 3/2\n0 0");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn rref(&self) -> Result<Self> {
        Primes::new()?.arrange(self, Basis::Echelon { rows: self.rows() })
    }

    /// The columns that are independent of the columns before them, in ascending order.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 4], [1, 2]])?;
    /// assert_eq!(a.col_rank_profile()?, [0]);
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn col_rank_profile(&self) -> Result<Vec<usize>> {
        Primes::new()?.col_rank_profile(self)
    }

    /// A basis of the x with A x = 0, one vector in each row. There is a vector for each column
    /// outside [`Self::col_rank_profile`], in ascending order, with 1 there and 0 in the others.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 3], [4, 6]])?;
    /// assert_eq!(a.nullspace()?.to_string(), "-3/2 1");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn nullspace(&self) -> Result<Self> {
        Primes::new()?.arrange(self, Basis::Nullspace)
    }

    /// A basis of the x with x A = 0: the [nullspace](Self::nullspace) of the transpose.
    ///
    /// ```
    /// let a = modblas::RationalMatrix::from_rows([[2, 4], [1, 2]])?;
    /// assert_eq!(a.left_nullspace()?.to_string(), "-1/2 1");
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn left_nullspace(&self) -> Result<Self> {
        self.transpose()?.nullspace()
    }
}

macro_rules! operators {
    ($($Operator:ident $method:ident $twin:ident),+) => {$(
        impl $Operator for &RationalMatrix {
            type Output = RationalMatrix;

            #[track_caller]
            fn $method(self, right: Self) -> RationalMatrix {
                self.$twin(right).unwrap_or_else(|error| panic!("{error}"))
            }
        }
    )+};
}
operators!(Add add try_add, Sub sub try_sub, Mul mul try_mul);
