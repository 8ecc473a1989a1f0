//! One question about a sparse matrix modulo many primes, on threads or in a crew.

use std::borrow::Cow;

use num_bigint::BigInt;

use crate::crew::{self, Kind};
use crate::error::Result;
use crate::integer::{Primes, Value};
use crate::ring::Ring;
use crate::rings::WordField;
use crate::sparse::formats::Csr;
use crate::sparse::message::Message;
use crate::sparse::{Chain, Goal, NullVectors, Stop, System, Way};
use crate::threads::Threads;

#[derive(Clone, Copy)]
pub(super) enum Question {
    /// The image is one residue.
    Det,
    /// The image is the list of the pivots, and then the entries of the null vectors from the column
    /// `from` on, each as its place and its value, by place. It is empty for an inconsistent system.
    Vectors { unknowns: usize, goal: Goal, from: usize, way: Way },
}

pub(super) struct Problem<'a> {
    pub primes: Primes,
    pub a: Cow<'a, Csr<Value>>,
    pub question: Question,
}

/// As [`Question::Vectors`] lays it out.
pub(super) fn image_of(NullVectors { pivots, mut entries }: NullVectors) -> Vec<u64> {
    let mut message = Message::default();
    entries.sort_unstable();
    message.list(pivots.into_iter().map(u64::from));
    message.0.extend(
        entries
            .into_iter()
            .flat_map(|(free, pivot, value)| [u64::from(free) << 32 | u64::from(pivot), value]),
    );
    message.0
}

impl Problem<'_> {
    /// How many images are found in the time of one.
    pub fn side_by_side(&self) -> usize {
        crew::current().map_or(1, |crew| crew.size())
            * self.threads().count().min(rayon::current_num_threads())
    }

    fn threads(&self) -> Threads {
        Threads::ALL.for_pass(self.primes.machine(), self.a.len().saturating_mul(256))
    }

    pub fn images(&self, fields: &[WordField]) -> Result<Vec<Vec<u64>>> {
        let Some(crew) = crew::current() else {
            return self.threads().map(fields, |&field| self.image(field)).into_iter().collect();
        };
        let mut job = Message::default();
        job.word(Kind::SparseImages as u64).word(self.primes.session().memory() as u64);
        match self.question {
            Question::Det => job.list([].into_iter()),
            Question::Vectors { unknowns, goal, from, way } => {
                let count = if let Goal::Vectors(count) = goal { count } else { 0 };
                job.list(
                    [unknowns, count, from, usize::from(way == Way::ByRows)]
                        .map(|it| it as u64)
                        .into_iter(),
                )
            }
        };
        job.sparse(&self.a.pattern());
        self.a.values.iter().for_each(|value| _ = job.integer(&value.numerator()));
        crew.run(&job.0, &Vec::from_iter(fields.iter().map(|field| field.modulus())))
    }

    fn image(&self, field: WordField) -> Result<Vec<u64>> {
        let (session, a) = (self.primes.session(), self.a.residues(field));
        let Question::Vectors { unknowns, goal, from, way } = self.question else {
            return Ok(vec![session.chain_of(field, Cow::Owned(a))?.map_or(Ok(0), Chain::det)?]);
        };
        match session.eliminate(field, System { a: &a, unknowns }, goal, way) {
            Ok(echelon) => {
                session.null_entries(field, &echelon, goal, (unknowns, from)).map(image_of)
            }
            Err(Stop::Inconsistent(_)) => Ok(Vec::new()),
            Err(stop) => Err(stop.into_error(field)),
        }
    }
}

/// What a process does for a job of [`Problem::images`], given all but its first word.
#[cfg(any(test, feature = "mpi"))]
pub(crate) fn imager(
    mut job: crate::sparse::message::Cursor<'_>,
    machine: crate::machine::Machine,
) -> Result<crew::Worker> {
    let primes =
        Primes::on(machine).with_storage(None, Some(job.count()?.min(crate::memory::total() / 2)));
    let question = match Vec::from_iter(job.list()?.iter().map(|&word| word as usize))[..] {
        [unknowns, count, from, by_rows] => {
            let goal = if count > 0 { Goal::Vectors(count) } else { Goal::Profile };
            Question::Vectors {
                unknowns,
                goal,
                from,
                way: if by_rows == 1 { Way::ByRows } else { Way::InRounds },
            }
        }
        _ => Question::Det,
    };
    let Csr { cols, starts, indices, .. } = job.sparse()?;
    let values =
        (0..indices.len()).map(|_| job.integer().map(Value::of_integer)).collect::<Result<_>>()?;
    let problem =
        Problem { primes, a: Cow::Owned(Csr { cols, starts, indices, values }), question };
    Ok(Box::new(move |p| problem.image(WordField::of_any(p, machine))))
}

/// The product of some primes, and the step that adds another to numbers modulo it.
pub(super) struct Modulus(pub BigInt);

impl Modulus {
    /// Makes each natural number also congruent to its residue in `field`.
    pub fn extend<'a>(
        &mut self,
        field: WordField,
        numbers: impl Iterator<Item = (&'a mut BigInt, u64)>,
    ) {
        let inverse = field.inverse(field.reduce_big(&self.0)).expect("the primes differ");
        crate::watch::checkpoint();
        for (x, residue) in numbers {
            *x += &self.0 * field.mul(field.sub(residue, field.reduce_big(x)), inverse);
        }
        self.0 *= field.modulus();
    }
}
