//! One operation at one prime and size: its steps, what they cost, and how to run them.

use std::ops::Range;

use super::check::{Case, Columns};
use super::inputs::Inputs;
use super::rings::{InRing, in_each_ring};
use super::subject::Subject;
use super::{Mismatch, Operation, Options, Tally};
use crate::blas::Plan;
use crate::bounds::{Encoding, word_terms_max};
use crate::field::Field;
use crate::ring::Ring;
use crate::rings::ExtensionField;
use crate::stress::{LONGEST, constant_lines, hard_entries, lengths_around, lengths_around_moduli};

/// The most vectors that one step takes together.
const BLOCK: u64 = 1024;

/// The estimated time of a unit of work, in nanoseconds. Checkpoints count these units, so a
/// change here or in the estimates needs a new version of their format.
const UNIT_TIME: u64 = 50_000_000;

/// How the inputs of a [`Line`] are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coverage {
    /// All there are.
    Exhaustive,
    /// Extreme ones and seeded random ones.
    Sampled,
    /// Sums of equal extreme products, with lengths on both sides of each lane's delay.
    Delays,
    /// Modulo 2, random ones with a side next to each end of a word, a tile and a vector of bits.
    Edges,
}

/// A line of the report: one operation at one prime and size.
#[derive(Clone, Debug)]
pub struct Line {
    inputs: Inputs,
    steps: Steps,
}

#[derive(Clone, Debug)]
enum Steps {
    /// Each matrix with the first block of vectors, then each with the second, and so on.
    All {
        matrices: u64,
        vectors: u64,
    },
    /// The integers from -limit to limit, in blocks.
    Integers {
        limit: u64,
    },
    Samples(u64),
    /// Pairs of a length and an index into [`Subject::unblocked`].
    Sums(Vec<(usize, usize)>),
    /// One sample of each of these.
    Shapes(Vec<Inputs>),
}

impl Line {
    pub(super) fn exhaustive(inputs: Inputs, (matrices, vectors): (u64, u64)) -> Self {
        Self { inputs, steps: Steps::All { matrices, vectors } }
    }

    pub(super) fn sampled(inputs: Inputs, samples: u64) -> Self {
        Self { inputs, steps: Steps::Samples(samples) }
    }

    pub(super) fn of_reductions(p: u64, bits: u32) -> Self {
        let inputs = Inputs::new(Operation::Reduce, p, (0, 0));
        Self { inputs, steps: Steps::Integers { limit: 1 << bits } }
    }

    /// The sums around each delay that is short enough to reach, if there is one.
    pub(super) fn of_delays(p: u64, options: &Options) -> Option<Self> {
        let mut sums = Vec::new();
        for (index, subject) in Subject::unblocked(p, options).iter().enumerate() {
            if let Subject::Engine(machine, _) = subject
                && machine.tuning().prefers_residues
            {
                sums.extend(
                    lengths_around_moduli(machine.kernel(), p).into_iter().map(|len| (len, index)),
                );
                continue;
            }
            let of_words = (p >= Field::MODULUS_LIMIT).then(word_terms_max);
            let delay = plan(p, subject).map(|it| it.delay()).or(of_words);
            if let Some(delay) = delay.filter(|&it| it <= LONGEST) {
                sums.extend(lengths_around(delay).map(|len| (len, index)));
            }
        }
        let inputs = Inputs::new(Operation::Gemm, p, (0, 0));
        (!sums.is_empty()).then_some(Self { inputs, steps: Steps::Sums(sums) })
    }

    pub(super) fn of_edges(operation: Operation) -> Self {
        Self {
            inputs: Inputs::new(operation, 2, (0, 0)),
            steps: Steps::Shapes(Inputs::at_edges(operation)),
        }
    }

    /// The operation.
    pub fn operation(&self) -> Operation {
        self.inputs.operation
    }

    /// The modulus, or the characteristic of the extension field.
    pub fn modulus(&self) -> u64 {
        self.inputs.p
    }

    /// That field, if the line has one.
    pub fn extension_field(&self) -> Option<ExtensionField> {
        self.inputs.field
    }

    /// The order n. Reductions, the sums around delays and the edges have none.
    pub fn size(&self) -> Option<usize> {
        matches!(self.steps, Steps::All { .. } | Steps::Samples(_)).then_some(self.inputs.n)
    }

    /// How the inputs are chosen.
    pub fn coverage(&self) -> Coverage {
        match self.steps {
            Steps::All { .. } | Steps::Integers { .. } => Coverage::Exhaustive,
            Steps::Samples(_) => Coverage::Sampled,
            Steps::Sums(_) => Coverage::Delays,
            Steps::Shapes(_) => Coverage::Edges,
        }
    }

    /// The cases in all shards together. A case is a matrix A, with one column of B if there is
    /// a B; or one integer to reduce; or one product around a delay; or one shape at an edge.
    pub fn cases(&self) -> u64 {
        match &self.steps {
            Steps::All { matrices, vectors } => matrices * vectors,
            Steps::Integers { limit } => 2 * limit + 1,
            Steps::Samples(samples) => samples.saturating_mul(self.inputs.width as u64),
            Steps::Sums(sums) => sums.len() as u64,
            Steps::Shapes(shapes) => shapes.len() as u64,
        }
    }

    fn step_count(&self) -> u64 {
        match &self.steps {
            Steps::All { matrices, vectors } => matrices * vectors.div_ceil(BLOCK),
            Steps::Integers { .. } => self.cases().div_ceil(BLOCK),
            Steps::Samples(samples) => *samples,
            Steps::Sums(_) | Steps::Shapes(_) => self.cases(),
        }
    }

    /// A rough time in nanoseconds, which is the same on every machine.
    fn step_time(&self) -> u64 {
        let (rows, n) = (self.inputs.rows as u64, self.inputs.n as u64);
        let (calls, width) = match self.steps {
            Steps::All { vectors, .. } => (10_000, vectors.min(BLOCK)),
            Steps::Samples(_) => (200_000, self.inputs.width as u64),
            Steps::Integers { .. } => return 30 * BLOCK,
            Steps::Sums(_) | Steps::Shapes(_) => return UNIT_TIME / 4,
        };
        // Tiny products are much slower over planes than by the tables of characteristic 2.
        let slowness = self.inputs.field.map_or(1, |field| {
            u64::from(field.degree()) * if field.characteristic() == 2 { 6 } else { 60 }
        });
        calls
            + slowness
                * match self.operation() {
                    Operation::Trsm | Operation::TrsmNonUnit => 25 * n * (n + 4) * width,
                    Operation::Gemm => 80 * rows * (n + 10) * width,
                    _ => 100 * n * (n + 4) * (width + 3 * n),
                }
    }

    pub(super) fn seconds(&self) -> f64 {
        self.step_count() as f64 * self.step_time() as f64 * 1e-9
    }

    fn steps_in_unit(&self) -> u64 {
        UNIT_TIME.div_ceil(self.step_time())
    }

    pub(super) fn units(&self) -> u64 {
        self.step_count().div_ceil(self.steps_in_unit())
    }

    fn subjects(&self, options: &Options) -> Vec<Subject> {
        let p = self.inputs.p;
        match self.coverage() {
            Coverage::Exhaustive => Subject::few(p, options),
            Coverage::Sampled => Subject::many(p, self.inputs.n, options),
            Coverage::Edges => Subject::many(p, 64, options),
            Coverage::Delays => Subject::unblocked(p, options),
        }
    }

    /// Runs one of this line's [`Self::units`].
    pub(super) fn run(&self, unit: u64, options: &Options) -> Result<Tally, Mismatch> {
        self.run_on(unit, options, &self.subjects(options))
    }

    pub(super) fn run_on(
        &self,
        unit: u64,
        options: &Options,
        subjects: &[Subject],
    ) -> Result<Tally, Mismatch> {
        struct Unit<'a>(&'a Line, Range<u64>, u64, &'a [Subject]);
        impl InRing<u64, Mismatch> for Unit<'_> {
            fn run<R: Ring>(&self, ring: R) -> Result<u64, Mismatch> {
                self.0.run_steps(ring, self.1.clone(), self.2, self.3)
            }
        }
        let first = unit * self.steps_in_unit();
        let steps = first..self.step_count().min(first.saturating_add(self.steps_in_unit()));
        let cases = in_each_ring(
            (self.modulus(), self.inputs.field),
            options,
            &Unit(self, steps, options.seed, subjects),
        )?;
        let peak = if let [Subject::Narrow(narrow)] = subjects { narrow.peak() } else { 0 };
        Ok(Tally { cases, peak })
    }

    /// Gives the number of cases that were compared.
    fn run_steps<R: Ring>(
        &self,
        field: R,
        steps: Range<u64>,
        seed: u64,
        subjects: &[Subject],
    ) -> Result<u64, Mismatch> {
        let (inputs @ Inputs { operation, p, .. }, mut cases) = (self.inputs, 0);
        let mut latest: Option<(u64, Columns<R>)> = None;
        for step in steps {
            cases += match &self.steps {
                Steps::All { matrices, vectors } => {
                    let first = step / matrices * BLOCK;
                    let count = BLOCK.min(vectors - first);
                    latest.take_if(|(earlier, _)| *earlier != first);
                    let block =
                        || (first, Columns::new(inputs.nth_vectors(field, first, count as usize)));
                    let (_, b) = latest.get_or_insert_with(block);
                    Case::new(operation, &inputs.nth_matrix(field, step % matrices), b)
                        .check(subjects)?;
                    count
                }
                Steps::Samples(_) => {
                    let (a, b) = inputs.nth_sample(field, seed, step);
                    let count = b.cols().max(1) as u64;
                    Case::new(operation, &a, &Columns::new(b)).check(subjects)?;
                    count
                }
                Steps::Shapes(shapes) => {
                    // Samples 0 and 2 are uniform and of lower rank.
                    let (a, b) = shapes[step as usize].nth_sample(field, seed, step % 2 * 2);
                    Case::new(operation, &a, &Columns::new(b)).check(subjects)?;
                    1
                }
                Steps::Integers { limit } => {
                    let [subject @ Subject::Narrow(narrow)] = subjects else {
                        unreachable!("only a narrow precision lists reductions")
                    };
                    let block = step * BLOCK..self.cases().min((step + 1) * BLOCK);
                    let reduce = |index: u64| narrow.check_reduction(index as i64 - *limit as i64);
                    let checked = block.clone().try_for_each(reduce);
                    checked.map_err(|how| Mismatch::of_reduction(p, subject, &how))?;
                    block.end - block.start
                }
                Steps::Sums(sums) => {
                    let (len, index) = sums[step as usize];
                    let encoding = plan(p, &subjects[index]).and_then(|plan| plan.encoding());
                    let entries = hard_entries(p, encoding.map_or(2, Encoding::radix));
                    let (a, b) = constant_lines(field, &entries, len);
                    Case::new(operation, &a, &Columns::new(b)).check(&subjects[index..=index])?;
                    1
                }
            };
        }
        Ok(cases)
    }
}

/// The plan of an unblocked subject, which is the same for every shape.
fn plan(p: u64, subject: &Subject) -> Option<Plan> {
    match subject {
        Subject::Engine(machine, _) if p < Field::MODULUS_LIMIT => {
            Some(Plan::new(Field::of_prime(p, *machine), 9, 9, 9))
        }
        _ => None,
    }
}
