//! Z/N for an N that need not be prime, and is never factored. `docs/forms.md` has the methods.
//!
//! The rings here are the word-sized fields' own types, with a modulus that nothing outside the
//! crate can give them. Their gemm and trsm need no field; whatever is built on PLUQ is not for them.

mod charpoly;
mod howell;
mod pivot;
mod systems;
#[cfg(test)]
mod tests;

pub(crate) use charpoly::charpoly;
pub(crate) use howell::{det, howell};
pub(crate) use systems::{check_diagonal, inverse, left_nullspace, solve_left};

use crate::field::Field;
use crate::machine::Machine;
use crate::ring::Ring;
use crate::rings::WordField;

/// A ring whose residues fit a word.
pub(crate) trait WordRing: Ring<Element = u64> {}

impl<R: Ring<Element = u64>> WordRing for R {}

/// Something that can be done with the integers modulo any word.
pub(crate) trait WithWordRing {
    type Output;

    fn run<R: WordRing>(self, ring: R) -> Self::Output;
}

/// Runs `task` modulo an n of at least 2, in the storage of a prime of that size.
pub(crate) fn modulo<T: WithWordRing>(n: u64, machine: Machine, task: T) -> T::Output {
    if n < Field::MODULUS_LIMIT {
        task.run(Field::of_prime(n, machine))
    } else {
        task.run(WordField::of_any(n, machine))
    }
}
