//! The checks, for any ring and any amount of randomness. `verify` wraps them for seeds of 64 bits.

pub(crate) mod composite;
mod elimination;
pub(crate) mod lattice;
mod polynomials;
mod probes;
mod products;
pub(crate) mod rational;
pub(crate) mod sparse;

use std::fmt;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

pub(crate) use elimination::{det, inconsistent, inverse, nullspace, pluq, rank, rref};
pub(crate) use polynomials::{charpoly, minpoly};
#[cfg(feature = "mpi")]
pub(crate) use probes::random_vectors;
pub(crate) use products::{product, trsm};

use crate::error::{Result, fail};

/// Every check errs with a chance of at most 2 to minus this power.
const SECURITY_BITS: u32 = 64;

/// The randomness of a check. No check can be surer than its seed is hard to guess.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    key: [u8; 32],
    stream: u64,
    bits: u32,
}

impl Seed {
    pub fn fresh() -> Self {
        Self::of_key(rand::random())
    }

    pub fn of_key(key: [u8; 32]) -> Self {
        Self { key, stream: 0, bits: 256 }
    }

    /// An independent seed.
    #[must_use]
    pub fn next(self) -> Self {
        Self { stream: self.stream + 1, ..self }
    }

    fn generator(self) -> ChaCha20Rng {
        let mut generator = ChaCha20Rng::from_seed(self.key);
        generator.set_stream(self.stream);
        generator
    }
}

impl From<u64> for Seed {
    fn from(seed: u64) -> Self {
        Self { key: ChaCha20Rng::seed_from_u64(seed).get_seed(), stream: 0, bits: u64::BITS }
    }
}

/// How sure a passed check is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confidence {
    /// The chance of error is at most 2^-bits, or else it is 0.
    bits: Option<u32>,
}

impl Confidence {
    pub(crate) const CERTAIN: Self = Self { bits: None };
    const USUAL: Self = Self { bits: Some(SECURITY_BITS) };

    /// The confidence in two checks: a wrong answer must pass the one that it is wrong for.
    pub(crate) fn and(self, other: Self) -> Self {
        Self { bits: self.bits.into_iter().chain(other.bits).min() }
    }

    /// An upper bound on the chance that a wrong answer passes. It is at most 2^-64.
    pub fn error_chance(self) -> f64 {
        self.bits.map_or(0.0, |bits| 0.5_f64.powi(bits as i32))
    }
}

impl fmt::Display for Confidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bits {
            Some(bits) => write!(f, "a wrong answer passes with chance at most 2^-{bits}"),
            None => write!(f, "a wrong answer cannot pass"),
        }
    }
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Result<()> {
    if !holds {
        fail!(CheckFailed, "the check failed: {otherwise}");
    }
    Ok(())
}
