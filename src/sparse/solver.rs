//! The questions that can be asked of a sparse matrix.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::echelon::Goal;
use super::session::Session;
use super::{SparseMatrix, SparseRing};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::{Matrix, MatrixRef};
use crate::memory;

/// How a [`Solver`] works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The other two in a race, on estimates of their costs.
    #[default]
    Auto,
    /// Row by row while the echelon form stays sparse, and otherwise by Schur complements.
    Elimination,
    /// Block Wiedemann, which has little fill. It finds no determinants.
    Wiedemann,
}

/// Finds ranks, determinants, solutions, echelon forms and nullspaces of sparse matrices.
///
/// The answers are those of [`Pluq`](crate::Pluq) for the dense matrix, but for
/// [`Solution::free_unknowns`] being `None`. Some steps are random, and for every prime the chance
/// that they cause a wrong answer is at most 2^-64. What does not fit in memory is an
/// [`OutOfMemory`](crate::ErrorKind::OutOfMemory) error that gives its size.
///
/// ```
/// use modblas::sparse::{Solver, SparseMatrix};
/// use modblas::{Field, Matrix};
///
/// let field = Field::new(7)?;
/// let a = SparseMatrix::from_entries(field, 2, 3, [(0, 0, 1), (0, 2, 3), (1, 1, 2)])?;
/// let solver = Solver::new().seed(1);
/// assert_eq!(solver.rank(&a)?, 2);
/// assert_eq!(solver.nullspace(&a)?.to_dense()?.to_string(), "4 0 1");
/// let solution = solver.solve(&a, &Matrix::from_rows(field, [[5], [6]])?)?;
/// assert_eq!(solution.x.to_string(), "5\n3\n0");
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Solver {
    pub(super) method: Method,
    pub(super) seed: <ChaCha8Rng as SeedableRng>::Seed,
    pub(super) memory: usize,
}

/// What [`Solver::solve`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<R: SparseRing = Field> {
    /// An X with A X = B.
    pub x: Matrix<R>,
    /// How many unknowns can be chosen freely: those outside the column rank profile, which are 0
    /// in X. Block Wiedemann alone, or where the fill does not fit, gives `None` and any one solution.
    pub free_unknowns: Option<usize>,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// A solver with [`Method::Auto`], a fresh seed, and half of the machine's memory.
    pub fn new() -> Self {
        Self { method: Method::Auto, seed: rand::random(), memory: memory::total() / 2 }
    }

    /// Sets the method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the seed of the random steps, so that a run can be repeated.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: ChaCha8Rng::seed_from_u64(seed).get_seed(), ..self }
    }

    /// Sets about how many bytes the fill, or a sparse answer, may take.
    #[must_use]
    pub fn memory(self, memory: usize) -> Self {
        Self { memory, ..self }
    }

    /// The rank. If it is wrong, it is too low.
    pub fn rank<R: SparseRing>(&self, a: &SparseMatrix<R>) -> Result<usize> {
        self.session().rank(a)
    }

    /// The determinant, for which no step is random. Fails unless A is square.
    pub fn det<R: SparseRing>(&self, a: &SparseMatrix<R>) -> Result<u64> {
        self.session().chain(a)?.map_or(Ok(0), |chain| chain.det())
    }

    /// An X with A X = B. Fails with [`Inconsistent`](crate::ErrorKind::Inconsistent) if there is none.
    pub fn solve<'b, R: SparseRing>(
        &self,
        a: &SparseMatrix<R>,
        b: impl Into<MatrixRef<'b, R>>,
    ) -> Result<Solution<R>> {
        self.session().solve(a, b.into())
    }

    /// The columns that are independent of the columns before them, in ascending order.
    pub fn col_rank_profile<R: SparseRing>(&self, a: &SparseMatrix<R>) -> Result<Vec<usize>> {
        self.session().col_rank_profile(a)
    }

    /// The reduced row echelon form, with A's shape.
    pub fn rref<R: SparseRing>(&self, a: &SparseMatrix<R>) -> Result<SparseMatrix<R>> {
        self.session().rref(a)
    }

    /// A basis of the x with A x = 0, one in each row, as [`Pluq::nullspace`](crate::Pluq::nullspace)
    /// gives it. For the x with x A = 0, pass the transpose.
    pub fn nullspace<R: SparseRing>(&self, a: &SparseMatrix<R>) -> Result<SparseMatrix<R>> {
        self.session().nullspace(a)
    }

    /// `count` independent x with A x = 0, one in each row, or a basis of them if there are fewer.
    /// Which ones they are depends on the method and the seed.
    ///
    /// ```
    /// use modblas::sparse::{Solver, SparseMatrix};
    ///
    /// let a = SparseMatrix::from_entries(modblas::Field::new(2)?, 1, 1 << 30, [(0, 0, 1)])?;
    /// assert_eq!(Solver::new().null_vectors(&a, 3)?.shape(), (3, 1 << 30));
    /// # Ok::<(), modblas::Error>(())
    /// ```
    pub fn null_vectors<R: SparseRing>(
        &self,
        a: &SparseMatrix<R>,
        count: usize,
    ) -> Result<SparseMatrix<R>> {
        self.session().null_vectors(a, count)
    }

    /// As many independent columns as the rank, in ascending order, by the quickest way.
    pub(crate) fn independent_cols<R: SparseRing>(&self, a: &SparseMatrix<R>) -> Result<Vec<u32>> {
        let (compact, used) = a.compact();
        let echelon = self.session().whole(a.words(), &compact, Goal::Basis)?;
        Ok(echelon.pivot_cols().into_iter().map(|col| used[col as usize]).collect())
    }

    pub(crate) fn session(&self) -> Session<'static> {
        Session { solver: *self, keeper: None }
    }
}
