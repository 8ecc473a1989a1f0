//! The rings, and the choice among them. A new ring is a folder here and a line in [`modulo`].

#[macro_use]
mod scalars;

mod big;
mod bit;
mod compact;
mod extension;
mod narrow;
mod planes;
mod prime;
mod word;

use num_bigint::BigUint;

pub use big::BigField;
pub(crate) use big::residues::Crt as BigCrt;
pub use bit::BitField;
pub use extension::ExtensionField;
pub(crate) use extension::formula::Formula;
pub(crate) use extension::{as_prime_power, conway, is_conway, parse_polynomial};
pub(crate) use narrow::NarrowRing;
pub(crate) use narrow::residues::{multiply_into, splitters, worths};
pub use word::WordField;

use crate::error::Result;
use crate::field::Field;
use crate::ring::Ring;

pub(crate) const MODULUS_BITS: u32 = BigField::BITS;

/// Something that can be done with a ring of any type.
pub(crate) trait WithRing {
    type Output;

    fn run<R: Ring>(self, ring: R) -> Self::Output;
}

/// Runs `task` with the integers modulo n, as the ring that computes with them fastest.
pub(crate) fn modulo<T: WithRing>(n: &BigUint, task: T) -> Result<T::Output> {
    Ok(match u64::try_from(n) {
        Ok(2) => task.run(BitField::new()?),
        Ok(p) if p < Field::MODULUS_LIMIT => task.run(Field::new(p)?),
        Ok(p) => task.run(WordField::new(p)?),
        Err(_) => task.run(BigField::new(n.clone())?),
    })
}
