//! How a question is to be answered, and what is said on the way.

use std::cell::Cell;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result, fail};
use crate::integer::Primes;
use crate::io::checkpoint::Checkpoint;
use crate::sparse::{Method, Solver};
use crate::verify::Confidence;
use crate::verify::checks::Seed;
use crate::watch::Stage;

/// How to eliminate. `Display` and [`str::parse`] use the names in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// As suits the way in which the matrix is held. The sparse methods race each other.
    #[default]
    Auto,
    /// PLUQ of the whole matrix.
    Dense,
    /// Sparse elimination, over Q or modulo a prime below 2^64.
    Sparse,
    /// Block Wiedemann, which has little fill, modulo such a prime.
    Wiedemann,
}

const STRATEGIES: [(Strategy, &str); 4] = [
    (Strategy::Auto, "auto"),
    (Strategy::Dense, "dense"),
    (Strategy::Sparse, "sparse"),
    (Strategy::Wiedemann, "wiedemann"),
];

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(STRATEGIES[*self as usize].1)
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let Some((strategy, _)) = STRATEGIES.into_iter().find(|entry| entry.1 == name) else {
            let names = STRATEGIES.map(|entry| entry.1).join(", ");
            fail!(InvalidValue, "there is no method \"{name}\"; try {names}");
        };
        Ok(strategy)
    }
}

/// Something to know about an answer. `Display` says it in words.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remark {
    /// A random method is about to run with this seed. It errs with chance at most 2^-64.
    Random(u64),
    /// So many unknowns could be chosen freely, and are 0 in the solution.
    FreeUnknowns(usize),
    /// Block Wiedemann found a solution. There may be others, and free unknowns need not be 0.
    SomeSolution,
    /// The answer, or the claim that there is none, has passed its independent check.
    Verified(Confidence),
    /// Over Z or modulo a composite number, the solution is one of several.
    OtherSolutions,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Random(seed) => {
                write!(f, "the sparse method is random (seed {seed}), and errs with chance at most 2^-64")
            }
            Self::FreeUnknowns(1) => f.write_str(
                "the solution is not unique: 1 of the unknowns can be chosen freely, and is 0 here",
            ),
            Self::FreeUnknowns(free) => write!(
                f,
                "the solution is not unique: {free} of the unknowns can be chosen freely, and are 0 here"
            ),
            Self::SomeSolution => f.write_str(
                "block Wiedemann found a solution, and cannot tell whether it is the only one; free unknowns need not be 0",
            ),
            Self::OtherSolutions => f.write_str("the solution is not unique: the others differ from it by the nullspace"),
            Self::Verified(confidence) => write!(f, "verified: {confidence}"),
        }
    }
}

/// The options of a question to an [`AnyMatrix`](super::AnyMatrix).
///
/// ```
/// use modblas::{AnyMatrix, AnyRing, Strategy, Task};
///
/// let task = Task::new().strategy(Strategy::Sparse).verify(true).on_remark(|it| eprintln!("{it}"));
/// let a = AnyMatrix::from_signed(&AnyRing::modulo(7_u8)?, (2, 2), &[1, 2, 2, 4])?;
/// assert_eq!(a.rank(&task)?, 1);
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Task {
    strategy: Strategy,
    pub(super) verify: bool,
    seed: Option<u64>,
    memory: Option<usize>,
    checkpoint: Option<PathBuf>,
    listener: Option<Arc<dyn Fn(Remark) + Send + Sync>>,
}

impl Task {
    /// [`Strategy::Auto`] with a fresh seed, and no check.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how to eliminate.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Checks each answer independently, with 256 fresh random bits whatever the [seed](Self::seed).
    /// A wrong one fails with [`CheckFailed`](ErrorKind::CheckFailed).
    #[must_use]
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Sets the seed of the sparse methods, so that a run can be repeated.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets about how many bytes fill, or a sparse answer, may take. The default is half of all.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Has block Wiedemann do the work, keep its state in this file, and go on from there if the
    /// file exists. Fails with a strategy other than that or [`Strategy::Auto`].
    #[must_use]
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    /// Calls `listener` with each remark.
    #[must_use]
    pub fn on_remark(self, listener: impl Fn(Remark) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    pub(super) fn remark(&self, remark: Remark) {
        self.listener.iter().for_each(|listener| listener(remark));
    }

    /// The strategy that the options come to.
    pub(super) fn method(&self) -> Result<Strategy> {
        match self.strategy {
            strategy if self.checkpoint.is_none() => Ok(strategy),
            Strategy::Auto | Strategy::Wiedemann => Ok(Strategy::Wiedemann),
            other => fail!(
                InvalidValue,
                "only block Wiedemann keeps a checkpoint, and the method is \"{other}\""
            ),
        }
    }

    /// The sparse solver, its seed, and the checkpoint of the matrix that has this digest.
    pub(super) fn solver(
        &self,
        digest: impl FnOnce() -> u64,
    ) -> Result<(Solver, u64, Option<Checkpoint>)> {
        let method = match self.method()? {
            Strategy::Auto | Strategy::Dense => Method::Auto,
            Strategy::Sparse => Method::Elimination,
            Strategy::Wiedemann => Method::Wiedemann,
        };
        let checkpoint = self
            .checkpoint
            .as_ref()
            .map(|path| Checkpoint::open(path, digest(), self.seed))
            .transpose()?;
        let seed = checkpoint.as_ref().map(|it| it.seed).or(self.seed).unwrap_or_else(rand::random);
        let solver = Solver::new().method(method).seed(seed);
        Ok((self.memory.map_or(solver, |bytes| solver.memory(bytes)), seed, checkpoint))
    }

    /// What the methods over Z and Q work with.
    pub(super) fn primes(&self) -> Result<Primes> {
        let sparse = match self.method()? {
            Strategy::Auto => None,
            Strategy::Dense => Some(false),
            Strategy::Sparse => Some(true),
            Strategy::Wiedemann => fail!(
                InvalidValue,
                "block Wiedemann works modulo a prime below 2^64, and not over Q"
            ),
        };
        Ok(Primes::new()?.with_storage(sparse, self.memory))
    }

    /// Answers one question, and says how sure its checks together are.
    pub(super) fn ask<T>(&self, question: impl FnOnce(&Inquiry<'_>) -> Result<T>) -> Result<T> {
        let inquiry = Inquiry { task: self, confidence: Cell::new(None) };
        let answer = question(&inquiry);
        let stands = answer.as_ref().map_or_else(is_no_answer, |_| true);
        if let Some(confidence) = inquiry.confidence.get().filter(|_| stands) {
            self.remark(Remark::Verified(confidence));
        }
        answer
    }
}

fn is_no_answer(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Singular | ErrorKind::Inconsistent)
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { strategy, verify, seed, memory, checkpoint, listener: _ } = self;
        let mut fields = f.debug_struct("Task");
        fields.field("strategy", strategy).field("verify", verify).field("seed", seed);
        fields.field("memory", memory).field("checkpoint", checkpoint).finish_non_exhaustive()
    }
}

/// One question while it is being answered.
pub(super) struct Inquiry<'a> {
    pub task: &'a Task,
    confidence: Cell<Option<Confidence>>,
}

impl Inquiry<'_> {
    /// Runs `check`, if the task asks for checks.
    pub fn check(&self, check: impl FnOnce(Seed) -> Result<Confidence>) -> Result<()> {
        if self.task.verify {
            let _stage = Stage::of_steps("verifying", 1);
            let passed = check(Seed::fresh())?;
            self.confidence
                .set(Some(self.confidence.get().map_or(passed, |earlier| earlier.and(passed))));
        }
        Ok(())
    }

    /// `answer`, after `check` on it.
    pub fn checked<T>(
        &self,
        answer: Result<T>,
        check: impl FnOnce(&T, Seed) -> Result<Confidence>,
    ) -> Result<T> {
        answer.and_then(|answer| self.check(|seed| check(&answer, seed)).map(|()| answer))
    }

    /// `answer`, after `check` on its claim if that is that there is none.
    pub fn checked_absence<T>(
        &self,
        answer: Result<T>,
        check: impl FnOnce(Seed) -> Result<Confidence>,
    ) -> Result<T> {
        if answer.as_ref().is_err_and(is_no_answer) {
            self.check(check)?;
        }
        answer
    }

    /// Says how many unknowns are free, if any are.
    pub fn remark_freedom(&self, free: usize) {
        if free > 0 {
            self.task.remark(Remark::FreeUnknowns(free));
        }
    }
}
