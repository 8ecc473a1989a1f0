//! The primes that the integer algorithms work modulo.

use std::sync::OnceLock;

use super::RationalMatrix;
use crate::blas::Plan;
use crate::error::Result;
use crate::field::Field;
use crate::machine::Machine;
use crate::rings::WordField;
use crate::sparse::{Session, Solver};

/// The widths to choose from. Above 50 bits, small products must reduce after every few terms.
const WIDTHS: [u32; 5] = [50, 26, 25, 24, 23];
/// The primes of each width that are found only once: a test takes as long as a small solve.
const KEPT: usize = 16;

/// A source of fields with one kernel and one set of thresholds, and the choice of storage.
#[derive(Clone, Copy)]
pub(crate) struct Primes {
    machine: Machine,
    /// Whether to take the sparse methods, whatever the matrix.
    sparse: Option<bool>,
    /// The bytes that their fill may take.
    memory: Option<usize>,
}

impl Primes {
    pub fn new() -> Result<Self> {
        Machine::selected().map(Self::on)
    }

    pub fn on(machine: Machine) -> Self {
        Self { machine, sparse: None, memory: None }
    }

    pub fn with_storage(self, sparse: Option<bool>, memory: Option<usize>) -> Self {
        Self { sparse, memory, ..self }
    }

    pub fn dense(self) -> Self {
        Self { sparse: Some(false), ..self }
    }

    pub fn wants_sparse(self) -> Option<bool> {
        self.sparse
    }

    /// Whether the sparse methods suit a matrix.
    pub fn is_sparse(self, a: &RationalMatrix) -> bool {
        let suits = |shape| self.is_sparse_with(shape, a.entry_count());
        suits(a.shape()) && suits((a.used_rows().len(), a.used_cols().len()))
    }

    pub fn is_sparse_with(self, (rows, cols): (usize, usize), entries: usize) -> bool {
        let places = rows as u64 * cols as u64;
        self.sparse.unwrap_or(
            places > self.machine.tuning().sparse_places && entries as u64 <= places / 16,
        )
    }

    /// Its seed is fixed, since every answer is proved.
    pub fn session(self) -> Session<'static> {
        let solver = Solver::new().seed(1);
        self.memory.map_or(solver, |bytes| solver.memory(bytes)).session()
    }

    /// Sparse eliminations take as long for a prime of any size.
    pub fn of_words(self) -> impl Iterator<Item = WordField> {
        self.tiny().chain(below(1 << 63)).map(move |p| WordField::of_any(p, self.machine))
    }

    pub fn machine(self) -> Machine {
        self.machine
    }

    /// Lifting is bound by memory, and the widest primes waste the least of an `f64`.
    pub fn for_lifting(self) -> impl Iterator<Item = Field> {
        self.of_width(0)
    }

    /// The primes that give the most bits a second, up to `bits` in all, when each costs about
    /// `terms` multiply-adds and a reduction of `limbs` words for each entry of a matrix.
    pub fn for_images(self, bits: u64, terms: usize, limbs: u64) -> impl Iterator<Item = Field> {
        /// The multiply-adds in the time of an entry's other work, and of reducing one word.
        const ENTRY_COST: f64 = 60.0;
        const LIMB_COST: f64 = 20.0;
        let fixed = ENTRY_COST + LIMB_COST * limbs as f64;
        let rate = |index: usize| {
            let cost = self.of_width(index).next().map_or(f64::INFINITY, Plan::cost_of_a_term);
            f64::from(WIDTHS[index]) / (fixed + terms as f64 * cost)
        };
        // The primes below 2^w have more than 2^w bits between them.
        let suffice = (0..WIDTHS.len()).filter(|&index| index == 0 || bits >> WIDTHS[index] == 0);
        let choices = suffice.take(if (terms as f64) < fixed / 2.0 { 1 } else { WIDTHS.len() });
        self.of_width(choices.max_by(|&a, &b| rate(a).total_cmp(&rate(b))).unwrap_or(0))
    }

    /// All odd primes from 3 up if a test asks for them, since they are often unlucky, and else none.
    fn tiny(self) -> impl Iterator<Item = u64> {
        self.machine.tuning().tiny_primes.then(|| (3..).filter(is_prime)).into_iter().flatten()
    }

    /// Odd primes, from the largest of this width down.
    fn of_width(self, index: usize) -> impl Iterator<Item = Field> {
        static FIRST: [OnceLock<Vec<u64>>; WIDTHS.len()] =
            [const { OnceLock::new() }; WIDTHS.len()];
        let first = FIRST[index].get_or_init(|| below(1 << WIDTHS[index]).take(KEPT).collect());
        let primes = self.tiny().chain(first.clone()).chain(below(first[KEPT - 1]));
        primes.map(move |p| Field::of_prime(p, self.machine))
    }
}

fn below(end: u64) -> impl Iterator<Item = u64> {
    (1..end / 2).rev().map(|half| 2 * half + 1).filter(is_prime)
}

fn is_prime(&odd: &u64) -> bool {
    let has_small_factor = [3, 5, 7, 11, 13, 17, 19].iter().any(|&q| odd > q && odd % q == 0);
    !has_small_factor && primal::is_prime(odd)
}
