//! The front door: a matrix over a ring that is chosen at run time.
//!
//! The command line, Python and C all come through here, so they offer the same things and refuse
//! the rest in the same words. Each way of holding a matrix is one [`form::Form`].

mod composite;
mod dense;
mod entrywise;
mod form;
mod lattice;
mod matrix;
mod pluq;
mod power;
mod questions;
mod rational;
mod ring;
mod sparse;
pub(crate) mod stack;
mod task;
#[cfg(test)]
mod tests;
pub(crate) mod trial;

pub use matrix::AnyMatrix;
pub use pluq::AnyPluq;
pub use ring::{AnyRing, Array};
pub use task::{Remark, Strategy, Task};
