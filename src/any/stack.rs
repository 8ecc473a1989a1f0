//! One question for each of many matrices of one shape.

use super::ring::Array;
use super::{AnyMatrix, AnyRing, Task};
use crate::blas::Side;
use crate::error::{Error, Result};
use crate::field::Field;
use crate::kernel::stacks::Members;
use crate::machine::Machine;
use crate::matrix::shapes::{self, Shape};
use crate::memory::reserved;
use crate::ring::Ring;
use crate::threads::Threads;
use crate::watch;

/// The most members that a thread takes at a time.
const CHUNK: usize = 256;

/// Matrices with entries, each row by row behind the last. A single one stands for any number.
#[derive(Clone, Copy)]
pub struct Stack<'a> {
    /// Of each member.
    pub shape: Shape,
    /// Those of all members.
    pub entries: Array<'a>,
}

/// What is asked of each member, with the other operand.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Question<'a> {
    Rank,
    Det,
    Inverse,
    Product(Stack<'a>),
    Solve(Stack<'a>),
}

/// All answers as words, or the first member that has none, with the reason.
pub type Answers = std::result::Result<Vec<u64>, (usize, Error)>;

impl<'a> Stack<'a> {
    fn member(self, index: usize) -> Array<'a> {
        let len = self.shape.0 * self.shape.1;
        let first = if self.entries.len() == len { 0 } else { index * len };
        self.entries.part(first..first + len)
    }

    fn matrix(self, ring: &AnyRing, index: usize) -> Result<AnyMatrix> {
        ring.finite("a stack")?.of_array(self.shape, self.member(index))
    }

    fn residues(self, field: Field, first: usize, count: usize) -> Vec<f64> {
        let len = self.shape.0 * self.shape.1;
        let mut residues = vec![0.0; count * len];
        let (piece, whole) = (self.member(first), first * len..(first + count) * len);
        let (from, len) = if self.entries.len() == len {
            (piece, len)
        } else {
            (self.entries.part(whole), count * len)
        };
        residues.chunks_mut(len).for_each(|to| from.reduce_into(field, to));
        residues
    }

    /// Asks `count` members. The ring has fewer than 2^64 elements. Fails if the shapes do not fit.
    pub fn ask(
        self,
        ring: &AnyRing,
        count: usize,
        question: Question<'_>,
        task: &Task,
    ) -> Result<Answers> {
        let ((m, n), machine) = (self.shape, Machine::selected()?);
        let (len, other_cols) = match question {
            Question::Rank => (1, 0),
            Question::Det => shapes::order(self.shape, "the determinant").map(|_| (1, 0))?,
            Question::Inverse => shapes::order(self.shape, "the inverse").map(|_| (n * n, n))?,
            Question::Product(b) => {
                shapes::check_product(self.shape, b.shape).map(|_| (m * b.shape.1, b.shape.1))?
            }
            Question::Solve(b) => shapes::check_system(self.shape, b.shape, false)
                .map(|_| (n * b.shape.1, b.shape.1))?,
        };
        let mut answers = reserved(count.saturating_mul(len), format_args!("{count} answers"))?;
        answers.resize(count * len, 0);
        let is_small = m.max(n).max(other_cols) <= machine.tuning().stack_side && !task.verify;
        let field =
            ring.sparse_field().filter(|it| is_small && it.modulus() < Field::MODULUS_LIMIT);
        let field = field.map(|it| Field::of_prime(it.modulus(), it.machine()));
        let work = (count * m * n).saturating_mul(16 * (n + other_cols));
        let (threads, chunk) =
            (Threads::ALL.for_work(machine, work), if is_small { CHUNK } else { 1 });
        let outcomes =
            threads.map(answers.chunks_mut(chunk * len).enumerate(), |(index, answers)| {
                watch::checkpoint();
                let first = index * chunk;
                if field.is_some_and(|it| {
                    self.ask_across(it, (first, answers.len() / len), question, answers)
                }) {
                    return Ok(());
                }
                for (index, answer) in (first..).zip(answers.chunks_mut(len)) {
                    let found = self
                        .ask_one(ring, index, question, task)
                        .map_err(|error| (index, error))?;
                    answer.copy_from_slice(&found);
                }
                Ok(())
            });
        Ok(outcomes.into_iter().collect::<std::result::Result<(), _>>().map(|()| answers))
    }

    fn ask_one(
        self,
        ring: &AnyRing,
        index: usize,
        question: Question<'_>,
        task: &Task,
    ) -> Result<Vec<u64>> {
        let a = self.matrix(ring, index)?;
        match question {
            Question::Rank => Ok(vec![a.rank(task)? as u64]),
            Question::Det => Ok(vec![a.det(task)?.numer().iter_u64_digits().next().unwrap_or(0)]),
            Question::Inverse => a.inverse(task)?.into_words(),
            Question::Product(b) => a.try_mul(&b.matrix(ring, index)?, task)?.into_words(),
            Question::Solve(b) => a.solve(Side::Left, &b.matrix(ring, index)?, task)?.into_words(),
        }
    }

    /// Asks several members in each vector. Says whether all have an answer.
    fn ask_across(
        self,
        field: Field,
        (first, count): (usize, usize),
        question: Question<'_>,
        answers: &mut [u64],
    ) -> bool {
        let ((m, n), mut found) = (self.shape, vec![0.0; answers.len()]);
        let b = match question {
            Question::Rank | Question::Det => Vec::new(),
            Question::Inverse => {
                Vec::from_iter(shapes::places((n, n)).map(|(i, j)| f64::from(i == j))).repeat(count)
            }
            Question::Product(b) | Question::Solve(b) => b.residues(field, first, count),
        };
        let members = Members { field, count, a: &self.residues(field, first, count), b: &b };
        let mut findings = vec![[0.0; 3]; count];
        match question {
            Question::Product(b) => members.multiply([m, n, b.shape.1], &mut found),
            _ => members.eliminate([m, n, b.len() / count / m], &mut findings, &mut found),
        }
        for (index, answer) in answers.iter_mut().enumerate() {
            *answer = match question {
                Question::Rank => findings[index][0],
                Question::Det => findings[index][1],
                _ => found[index],
            } as i64 as u64;
        }
        findings.iter().all(|&[_, _, left_over]| left_over == 0.0)
    }
}
