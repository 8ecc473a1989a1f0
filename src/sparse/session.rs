//! From a question to the method that answers it, and from its equations to the answer.

use std::borrow::Cow;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::by_rows::ByRows;
use super::echelon::{Context, Echelon, Goal, Outcome, Stop, System};
use super::elimination::eliminate;
use super::formats::Csr;
use super::null_vectors::{FEWER_VECTORS, NullVectors, substitute};
use super::race::{Rivals, race};
use super::round::ENTRY_BYTES;
use super::span::select_rows;
use super::wiedemann::{Keeper, Search};
use super::{Chain, Method, Solution, Solver, SparseMatrix, SparseRing, words_of};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::factor::{Arrangement, Basis};
use crate::matrix::{Matrix, MatrixRef, shapes};
use crate::memory::too_large;
use crate::ring::check_same;
use crate::rings::WordField;

/// A solver, with the place where its long runs leave their state.
#[derive(Clone, Copy)]
pub(crate) struct Session<'a> {
    pub solver: Solver,
    pub keeper: Option<&'a dyn Keeper>,
}

impl Session<'_> {
    pub fn rank<R: SparseRing>(self, a: &SparseMatrix<R>) -> Result<usize> {
        Ok(self.whole(a.words(), &a.compact().0, Goal::Rank)?.rank())
    }

    /// The rounds behind the determinant, or `None` where one of them shows that it is 0.
    pub fn chain<R: SparseRing>(self, a: &SparseMatrix<R>) -> Result<Option<Chain<R>>> {
        let cols = shapes::order(a.shape(), "the determinant")?;
        if self.solver.method == Method::Wiedemann {
            fail!(InvalidValue, "block Wiedemann finds no determinants; use elimination");
        }
        match a.compact() {
            (compact, used) if used.len() == cols => self.chain_of(a.field(), compact),
            _ => Ok(None),
        }
    }

    pub fn chain_of<R: SparseRing>(
        self,
        ring: R,
        a: Cow<'_, Csr<u64>>,
    ) -> Result<Option<Chain<R>>> {
        Chain::new(ring, &self.context(words_of(ring)), a)
    }

    pub fn solve<R: SparseRing>(
        self,
        a: &SparseMatrix<R>,
        b: MatrixRef<'_, R>,
    ) -> Result<Solution<R>> {
        let (field, (m, n), sides) = (a.field(), a.shape(), b.cols());
        shapes::check_system(a.shape(), b.shape(), false)?;
        check_same(field, b.field())?;
        // An equation with no unknowns is not in the compact matrix, and B must be zero there.
        let is_empty = |&i: &usize| a.stored.numbers.binary_search(&(i as u32)).is_err();
        if let Some(side) = (0..if sides == 0 { 0 } else { m })
            .filter(is_empty)
            .find_map(|i| b.row(i).position(|entry| entry != 0))
        {
            return Err(Stop::Inconsistent(side).into_error(a.words()));
        }
        let (compact, used) = a.compact();
        let (both, unknowns) =
            (augmented(&compact, select_rows(b, &a.stored.numbers)?.view()), used.len());
        drop(compact);
        let (context, system) = (self.context(a.words()), System { a: &both, unknowns });
        let (echelon, is_whole) = self
            .find(&context, system, Goal::Profile)
            .map_err(|stop| stop.into_error(a.words()))?;
        let entries = match is_whole {
            true => NullVectors::new(&context, &echelon, unknowns, unknowns)?.entries,
            false => {
                substitute(&context, &echelon, &Vec::from_iter(unknowns as u32..both.cols as u32))?
            }
        };
        let mut x = Matrix::zeros(field, n, sides)?;
        let mut view = x.view_mut();
        for (side, pivot, value) in entries {
            view.put(used[pivot as usize] as usize, side as usize - unknowns, field.neg(value));
        }
        Ok(Solution { x, free_unknowns: is_whole.then(|| n - echelon.rank()) })
    }

    pub fn col_rank_profile<R: SparseRing>(self, a: &SparseMatrix<R>) -> Result<Vec<usize>> {
        Ok(self.relations(a, false)?.pivots.into_iter().map(|col| col as usize).collect())
    }

    pub fn rref<R: SparseRing>(self, a: &SparseMatrix<R>) -> Result<SparseMatrix<R>> {
        self.arrange(a, Basis::Echelon { rows: a.rows() })
    }

    pub fn nullspace<R: SparseRing>(self, a: &SparseMatrix<R>) -> Result<SparseMatrix<R>> {
        self.check_room_for_vectors(
            a.cols().saturating_sub(a.rows().min(a.nonzeros())),
            a.cols(),
            0,
        )?;
        self.arrange(a, Basis::Nullspace)
    }

    pub fn null_vectors<R: SparseRing>(
        self,
        a: &SparseMatrix<R>,
        count: usize,
    ) -> Result<SparseMatrix<R>> {
        let ((compact, used), context) = (a.compact(), self.context(a.words()));
        let zero_cols = count.min(a.cols() - used.len());
        self.check_room_for_vectors(zero_cols, a.cols(), 0)?;
        let unused = (0..a.cols() as u32).filter(|col| used.binary_search(col).is_err());
        let mut entries =
            Vec::from_iter((0..zero_cols as u32).zip(unused).map(|(row, col)| (row, col, 1)));
        let mut free = Vec::new();
        if zero_cols < count {
            let echelon = self.whole(a.words(), &compact, Goal::Vectors(count - zero_cols))?;
            free.extend(echelon.free_cols().take(count - zero_cols));
            let all = substitute(&context, &echelon, &free)?
                .into_iter()
                .chain(free.iter().map(|&f| (f, f, 1)));
            entries.extend(all.map(|(f, col, value)| {
                ((zero_cols + free.partition_point(|&it| it < f)) as u32, used[col as usize], value)
            }));
        }
        Ok(SparseMatrix::of_residues(a.field(), (zero_cols + free.len(), a.cols()), entries))
    }

    fn check_room_for_vectors(self, rows: usize, cols: usize, entries: usize) -> Result<()> {
        let bytes = (rows as f64 + entries as f64) * ENTRY_BYTES as f64;
        if bytes > self.solver.memory as f64 {
            return Err(too_large(
                format_args!("a basis of {rows} null vectors of length {cols}"),
                bytes,
            )
            .advise(FEWER_VECTORS));
        }
        Ok(())
    }

    fn arrange<R: SparseRing>(self, a: &SparseMatrix<R>, basis: Basis) -> Result<SparseMatrix<R>> {
        let (field, NullVectors { pivots, entries }) = (a.field(), self.relations(a, true)?);
        let pivots = Vec::from_iter(pivots.into_iter().map(|col| col as usize));
        let arrangement = Arrangement { basis, pivots: &pivots, cols: a.cols() };
        let shape @ (rows, cols) = arrangement.shape();
        if basis == Basis::Nullspace {
            self.check_room_for_vectors(rows, cols, entries.len())?;
        }
        let (negate, number) = (
            |value| field.neg(value),
            |pivot: u32| pivots.partition_point(|&col| col < pivot as usize),
        );
        let weights =
            entries.into_iter().map(|(free, pivot, x)| (number(pivot), free as usize, negate(x)));
        let entries =
            arrangement.entries(1, negate, weights).map(|(i, j, x)| (i as u32, j as u32, x));
        Ok(SparseMatrix::of_residues(field, shape, entries.collect()))
    }

    /// The rank profile in A's own columns, and the entries if they are wanted.
    fn relations<R: SparseRing>(
        self,
        a: &SparseMatrix<R>,
        with_entries: bool,
    ) -> Result<NullVectors> {
        let ((compact, used), field) = (a.compact(), a.words());
        let (echelon, from) = (
            self.whole(field, &compact, Goal::Profile)?,
            if with_entries { 0 } else { used.len() },
        );
        let mut relations = NullVectors::new(&self.context(field), &echelon, used.len(), from)?;
        relations.pivots.iter_mut().for_each(|col| *col = used[*col as usize]);
        for (free, pivot, _) in &mut relations.entries {
            (*free, *pivot) = (used[*free as usize], used[*pivot as usize]);
        }
        Ok(relations)
    }

    /// For a matrix without right-hand sides.
    pub fn whole(self, field: WordField, a: &Csr<u64>, goal: Goal) -> Result<Echelon> {
        let found = self.find(&self.context(field), System::of(a), goal);
        Ok(found.map_err(|stop| stop.into_error(field))?.0)
    }

    /// The equations, and whether they hold for all solutions and not just for one.
    fn find(self, context: &Context, system: System<'_>, goal: Goal) -> Outcome<(Echelon, bool)> {
        let (mut search, method) =
            (Search::new(context, system, goal, self.keeper), self.solver.method);
        if method != Method::Wiedemann {
            // Block Wiedemann finds a hundred vectors in a pass, which is no way to find thousands.
            let is_narrow = goal != Goal::Profile
                || system.unknowns <= system.a.rows() + context.tuning().sparse_nullity;
            let has_way_out =
                method == Method::Auto && (is_narrow || system.unknowns < system.a.cols);
            match race(
                &mut context.clone(),
                system,
                goal,
                (method == Method::Auto).then_some(&mut search),
            ) {
                Err(Stop::Failed(error))
                    if has_way_out && error.kind() == ErrorKind::OutOfMemory => {}
                outcome => return Ok((outcome?, true)),
            }
        }
        Ok(if system.unknowns < system.a.cols {
            (search.any_solution()?, false)
        } else {
            (search.finish()?, true)
        })
    }

    fn context(self, field: WordField) -> Context {
        Context {
            field,
            memory: self.solver.memory,
            random: ChaCha8Rng::from_seed(self.solver.seed),
        }
    }
}

/// Which elimination to take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Race,
    /// With the rows in the order in which they stand.
    ByRows,
    InRounds,
}

/// What the answers over Q need. They prove their results, and rely on this: an elimination may miss
/// a pivot, but each that it finds is one.
impl Session<'_> {
    pub fn eliminate(
        self,
        field: WordField,
        system: System<'_>,
        goal: Goal,
        way: Way,
    ) -> Outcome<Echelon> {
        let mut context = self.context(field);
        if way == Way::ByRows {
            let mut by_rows = ByRows::new(&context, system, true);
            if by_rows.advance(f64::INFINITY)? {
                return Ok(by_rows.finish(goal));
            }
        }
        if way == Way::Race {
            race(&mut context, system, goal, None)
        } else {
            eliminate(&mut context, system, goal, &mut Rivals::default())
        }
    }

    /// [`Self::eliminate`] in a race, for a matrix without right-hand sides.
    pub fn race(self, field: WordField, a: &Csr<u64>, goal: Goal) -> Result<Echelon> {
        self.eliminate(field, System::of(a), goal, Way::Race).map_err(|stop| stop.into_error(field))
    }

    /// For [`Goal::Vectors`] those of the first free columns, and otherwise of those from `from` on.
    pub fn null_entries(
        self,
        field: WordField,
        echelon: &Echelon,
        goal: Goal,
        (unknowns, from): (usize, usize),
    ) -> Result<NullVectors> {
        let Goal::Vectors(count) = goal else {
            return NullVectors::new(&self.context(field), echelon, unknowns, from);
        };
        let wanted = Vec::from_iter(echelon.free_cols().take(count));
        Ok(NullVectors {
            pivots: echelon.pivot_cols(),
            entries: substitute(&self.context(field), echelon, &wanted)?,
        })
    }

    pub fn memory(self) -> usize {
        self.solver.memory
    }
}

impl Stop {
    pub fn into_error(self, field: WordField) -> Error {
        match self {
            Self::Failed(error) => error,
            Self::Inconsistent(side) => {
                let (p, number) = (field.modulus(), side + 1);
                let message = format_args!(
                    "the system is inconsistent modulo {p}: right-hand side {number} (counting from 1) has no solution"
                );
                Error::new(ErrorKind::Inconsistent, message)
            }
            Self::Overtaken(_) => unreachable!("a race takes its winner's answer"),
        }
    }
}

/// [A B].
fn augmented<R: SparseRing>(a: &Csr<u64>, b: MatrixRef<'_, R>) -> Csr<u64> {
    let mut both = Csr::empty(a.cols + b.cols());
    both.reserve(a.len());
    for i in 0..a.rows() {
        let right = (0..b.cols()).map(|j| ((a.cols + j) as u32, b.at(i, j)));
        both.push_row(a.row(i).chain(right.filter(|&(_, value)| value != 0)));
    }
    both
}
