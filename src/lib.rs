//! Fast exact linear algebra modulo a number, over finite fields, and over Z and Q.
//!
//! A [`Matrix`] over a [`Field`] owns its entries and answers questions: products, systems, ranks,
//! inverses and so on. [`Pluq`] keeps one factorisation for many of them. Below that, [`blas`]
//! works in place on views ([`MatrixRef`], [`MatrixMut`]), which may borrow your own buffers.
//!
//! ```
//! use modblas::{Field, Matrix};
//!
//! let field = Field::new(65521)?;
//! let a = Matrix::from_rows(field, [[2, 1], [-1, 3]])?;
//! let x = a.solve(&Matrix::from_rows(field, [[4], [5]])?)?;
//! assert_eq!(x.to_string(), "1\n2");
//! # Ok::<(), modblas::Error>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | GF(2), with one bit for each entry | [`BitField`] |
//! | primes up to 2^64, and up to 1024 bits | [`WordField`], [`BigField`] and [`Ring`] |
//! | GF(p^k) | [`ExtensionField`] |
//! | a ring, a storage and a method chosen at run time | [`AnyMatrix`] |
//! | any modulus below 2^64, and the Howell form | [`AnyMatrix`] |
//! | integers and fractions of any size, and the Hermite and Smith forms | [`RationalMatrix`] |
//! | matrices too large to hold dense | [`sparse`] |
//! | floating point with guaranteed bounds | [`real`] |
//! | files | [`io`] |
//! | independent checks, validation and certificates | [`verify`] |
//! | progress and cancellation | [`Watch`] |
//!
//! Bad input is an [`Error`] that says what and where. Only operators panic, and each has a
//! checked twin. Large calls use the current rayon pool; small ones never touch one.

mod crew;
mod error;
mod expression;
mod memory;
mod watch;

pub mod bounds;
mod tuning;

mod field;
mod machine;
mod matrix;
mod ring;
mod threads;

mod kernel;
mod trace;

pub mod blas;
mod factor;
mod rings;

mod composite;
mod integer;
pub mod sparse;

pub mod real;

mod reference;
mod stress;
pub mod verify;

#[cfg(test)]
mod testing;

pub mod io;

mod any;

#[cfg(feature = "mpi")]
#[doc(hidden)]
pub mod cluster;

pub use kernel::cpu::Kernel;
/// What the command line and the bindings share. It is no part of the public interface.
#[doc(hidden)]
pub mod front_end {
    pub use crate::any::Array;
    pub use crate::any::stack::{Answers, Question, Stack};
    pub use crate::any::trial::{Trial, Work, asked};
    pub use crate::expression::{parse_integer, parse_modulus, parse_order};
    pub use crate::io::destination::Destination;
    pub use crate::kernel::cpu::in_standard_mode;
    pub use crate::memory::check_room;
}

pub use any::{AnyMatrix, AnyPluq, AnyRing, Remark, Strategy, Task};
pub use error::{Error, ErrorKind, Result};
pub use factor::Pluq;
pub use field::Field;
pub use integer::{IntoRational, RationalMatrix, SmithForm};
pub use matrix::{BigResidue, Matrix, MatrixMut, MatrixRef};
#[doc(no_inline)]
pub use num_bigint::{BigInt, BigUint};
#[doc(no_inline)]
pub use num_rational::BigRational;
pub use ring::Ring;
pub use rings::{BigField, BitField, ExtensionField, WordField};
pub use watch::{Progress, Watch};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;
