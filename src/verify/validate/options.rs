//! What a run is asked to cover.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result, fail};
use crate::kernel::cpu::Kernel;
use crate::rings::ExtensionField;

/// Up to 24 bits, the product of two numbers of the model is exact in `f64`.
const PRECISIONS: RangeInclusive<u32> = 4..=24;

/// What is compared with the reference. A is n x n, and b is a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// A x = b for a unit upper triangular A.
    Trsm,
    /// The same with any diagonal, singular ones included. Not in a narrow precision.
    TrsmNonUnit,
    /// A b, c + A b and c - A b, where c is all p - 1. In a narrow precision, A is one row.
    Gemm,
    /// The factors, rank, determinant and rank profiles. Not in a narrow precision.
    Pluq,
    /// A x = b for any A, inconsistent systems included. Not in a narrow precision.
    Solve,
    /// The inverse, or that there is none. Not in a narrow precision.
    Inverse,
    /// The reduction of an integer of magnitude up to 2^bits. Only in a narrow precision.
    Reduce,
    /// The Howell form, and the determinant and characteristic polynomial as any modulus has them.
    /// This and the next two run only when they are named.
    Howell,
    /// The Hermite form of the integers of least magnitude that the residues stand for.
    Hermite,
    /// Their invariant factors.
    Smith,
}

impl Operation {
    pub(super) const ENGINE: &[Self] =
        &[Self::Trsm, Self::TrsmNonUnit, Self::Gemm, Self::Pluq, Self::Solve, Self::Inverse];
    const FORMS: &[Self] = &[Self::Howell, Self::Hermite, Self::Smith];
    const NARROW: &[Self] = &[Self::Trsm, Self::Gemm, Self::Reduce];

    /// The name that `Display` writes and [`str::parse`] takes.
    fn name(self) -> &'static str {
        match self {
            Self::Trsm => "trsm",
            Self::TrsmNonUnit => "trsm-nonunit",
            Self::Gemm => "gemm",
            Self::Pluq => "pluq",
            Self::Solve => "solve",
            Self::Inverse => "inverse",
            Self::Reduce => "reduce",
            Self::Howell => "howell",
            Self::Hermite => "hermite",
            Self::Smith => "smith",
        }
    }

    /// Whether there is an operand B beside A.
    pub fn takes_b(self) -> bool {
        matches!(self, Self::Trsm | Self::TrsmNonUnit | Self::Gemm | Self::Solve)
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Operation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = || Self::ENGINE.iter().chain(Self::FORMS).copied().chain([Self::Reduce]);
        match all().find(|operation| operation.name() == name) {
            Some(operation) => Ok(operation),
            None => fail!(InvalidValue, "there is no operation \"{name}\"; try {}", listed(all())),
        }
    }
}

/// The parameters of a run. The default is a self-test of this CPU's kernels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The primes. If there are none, and no fields, those at the edges of the lanes and of the bounds.
    pub primes: Vec<u64>,
    /// The extension fields.
    pub fields: Vec<ExtensionField>,
    /// The orders n. If there are none, a few small ones, and sums as long as each delay.
    pub sizes: Vec<usize>,
    /// The operations. If there are none, all that the precision has.
    pub operations: Vec<Operation>,
    /// Runs the delayed steps with a significand of 4 to 24 bits, in place of the engine.
    pub precision: Option<u32>,
    /// Takes every input, however many there are.
    pub exhaustive: bool,
    /// The matrices A to take where not all are taken. The default is 20, and 4 above order 32.
    pub samples: Option<u64>,
    /// The seed of the random inputs.
    pub seed: u64,
    /// (i, n): does only the i-th of n parts of the run, counting from 1.
    pub shard: (u64, u64),
    /// The kernels to test. The default is all that the CPU has.
    pub kernels: Vec<Kernel>,
    /// Replaces the cut-off of the triangular recursion, to show a wrong one being caught.
    pub n_max: Option<u8>,
    /// Replaces the most products between two reductions, for the same purpose.
    pub k_max: Option<u32>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            primes: Vec::new(),
            fields: Vec::new(),
            sizes: Vec::new(),
            operations: Vec::new(),
            precision: None,
            exhaustive: false,
            samples: None,
            seed: 1,
            shard: (1, 1),
            kernels: Kernel::available().collect(),
            n_max: None,
            k_max: None,
        }
    }
}

impl Options {
    /// Whether the rings are named, and not left to the run.
    pub(super) fn names_rings(&self) -> bool {
        !self.primes.is_empty() || !self.fields.is_empty()
    }

    /// The same run with its lists sorted and its operations spelled out, if it makes sense.
    pub(super) fn checked(&self) -> Result<Self> {
        let mut options = self.clone();
        Kernel::selected()?;
        let (shard, shards) = self.shard;
        if !(1..=shards).contains(&shard) {
            fail!(InvalidValue, "there is no shard {shard} of {shards}: shards count from 1");
        }
        if self.samples == Some(0) || self.n_max == Some(0) || self.kernels.is_empty() {
            fail!(InvalidValue, "the samples, n_max and the number of kernels must be at least 1");
        }
        if let Some(bits) = self.precision.filter(|bits| !PRECISIONS.contains(bits)) {
            let (least, most) = PRECISIONS.into_inner();
            fail!(InvalidValue, "the precision must be {least} to {most} bits, not {bits}");
        }
        let needs_no_field = |it: &Operation| {
            matches!(it, Operation::Trsm | Operation::Gemm) || Operation::FORMS.contains(it)
        };
        let takes_any = self.precision.is_none()
            && !self.operations.is_empty()
            && self.operations.iter().all(needs_no_field);
        for &p in &self.primes {
            if !(primal::is_prime(p) || takes_any && p > 1) {
                fail!(
                    NotPrime,
                    "the modulus {p} is not prime; only trsm, gemm, howell, hermite and smith take a composite one, and not in a narrow precision"
                );
            }
            if let Some(bits) = self.precision.filter(|bits| p >> (bits - 1) > 0) {
                let limit = 1 << (bits - 1);
                fail!(ModulusTooLarge, "with {bits} bits a prime must be below {limit}, not {p}");
            }
        }
        for field in &self.fields {
            if self.precision.is_some()
                || self.operations.iter().any(|it| !Operation::ENGINE.contains(it))
            {
                let known = listed(Operation::ENGINE);
                fail!(
                    InvalidValue,
                    "over {field} there is no narrow precision, and the operations are {known}"
                );
            }
        }
        let (known, with) = match self.precision {
            Some(_) => (Operation::NARROW, "with"),
            None => (Operation::ENGINE, "without"),
        };
        let offered =
            [known, if self.precision.is_none() { Operation::FORMS } else { &[] }].concat();
        if let Some(other) = self.operations.iter().find(|operation| !offered.contains(operation)) {
            let known = listed(offered);
            fail!(
                InvalidValue,
                "{with} a narrow precision the operations are {known}, not {other}"
            );
        }
        if self.operations.is_empty() {
            options.operations = known.to_vec();
        }
        sort_once(&mut options.primes);
        options.fields.sort_by_key(|field| (field.scalars().order(), field.polynomial()));
        options.fields.dedup();
        sort_once(&mut options.sizes);
        sort_once(&mut options.operations);
        Ok(options)
    }
}

pub(super) fn sort_once<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

/// The items with commas between them, as the command line takes them.
pub(super) fn listed(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}
