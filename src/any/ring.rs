//! A ring that is chosen at run time.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigUint;

use super::form::Nonzeros;
use super::trial::{self, Trial, Work};
use super::{AnyMatrix, composite, dense};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::expression::{parse_modulus, parse_order};
use crate::field::Field;
use crate::integer::RationalMatrix;
use crate::io::Reader;
use crate::matrix::shapes::Shape;
use crate::matrix::{Matrix, MatrixMut};
use crate::ring::Ring;
use crate::rings::{self, ExtensionField, WithRing, WordField, as_prime_power, parse_polynomial};

/// The rationals, the integers modulo a number, or a finite field.
///
/// ```
/// use modblas::AnyRing;
///
/// assert_eq!(AnyRing::modulo(u64::MAX - 58)?.to_string(), "Z/18446744073709551557Z");
/// assert_eq!("GF(4)".parse::<AnyRing>()?.to_string(), "GF(2^2, x^2+x+1)");
/// assert_eq!("Q".parse::<AnyRing>()?.size(), None);
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyRing(pub(super) Option<Arc<dyn Finite>>);

impl AnyRing {
    /// Every modulus has at most this many bits. A later release may raise it.
    pub const MODULUS_BITS: u32 = rings::MODULUS_BITS;

    /// Q.
    pub fn rationals() -> Self {
        Self(None)
    }

    /// Z/pZ, in the storage that suits p. Fails unless p is from 2 to 2^64 - 1, or a prime below 2^1024.
    pub fn modulo(p: impl Into<BigUint>) -> Result<Self> {
        struct Wrap;
        impl WithRing for Wrap {
            type Output = AnyRing;

            fn run<R: Ring>(self, ring: R) -> AnyRing {
                ring.into()
            }
        }
        let p = p.into();
        match u64::try_from(&p) {
            Ok(n @ 0..2) => fail!(
                NotPrime,
                "the modulus {n} is not prime, nor a composite number: it must be at least 2"
            ),
            Ok(n) if !primal::is_prime(n) => composite::ring(n),
            _ => rings::modulo(&p, Wrap),
        }
    }

    /// The field of this order: a prime, or a power of one as [`ExtensionField`] has it. Its polynomial
    /// is Conway's, or else written like `x^8+x^4+x^3+x+1` or `0x11b`.
    pub fn field(order: impl Into<BigUint>, polynomial: Option<&str>) -> Result<Self> {
        let order = order.into();
        if order.bits() > Self::MODULUS_BITS.into() {
            fail!(
                ModulusTooLarge,
                "the field is too large: its order must be below 2^128, or a prime below 2^{}",
                Self::MODULUS_BITS
            );
        }
        if let Some((p, degree)) = as_prime_power(&order) {
            let field = match polynomial {
                Some(text) => {
                    ExtensionField::with_polynomial(p, &parse_polynomial(text, p, degree as usize)?)
                }
                None => ExtensionField::new(p, degree),
            };
            return field.map(Self::from);
        }
        let ring = match Self::modulo(order.clone()) {
            Err(error) if error.kind() != ErrorKind::NotPrime => return Err(error),
            ring => ring.ok().filter(Self::is_field),
        };
        match (ring, polynomial) {
            (None, _) => fail!(
                NotPrime,
                "the order {order} is neither a prime nor a power of a prime below 2^64"
            ),
            (Some(_), Some(_)) => {
                fail!(InvalidValue, "the order {order} is prime, so the field has no polynomial")
            }
            (Some(ring), None) => Ok(ring),
        }
    }

    /// The field, if this is one whose order is not prime.
    pub fn extension_field(&self) -> Option<ExtensionField> {
        (&**self.0.as_ref()? as &dyn Any).downcast_ref().copied()
    }

    /// Whether all elements but 0 have an inverse. Otherwise there is no rank, reduced echelon form,
    /// PLUQ or minimal polynomial, and those fail with [`NotPrime`](crate::ErrorKind::NotPrime).
    pub fn is_field(&self) -> bool {
        self.0.as_ref().is_none_or(|ring| ring.is_field())
    }

    /// The number of elements, or `None` for Q.
    pub fn size(&self) -> Option<BigUint> {
        self.0.as_ref().map(|ring| ring.elements())
    }

    /// For `modblas bench`.
    #[doc(hidden)]
    pub fn trial(&self, work: Work, n: usize) -> Result<Trial> {
        self.finite("a trial")?.trial(work, n)
    }

    /// The finite ring, or an error that says what `purpose` needed one.
    pub(super) fn finite(&self, purpose: &str) -> Result<&dyn Finite> {
        match &self.0 {
            Some(ring) => Ok(&**ring),
            None => fail!(InvalidValue, "{purpose} needs a modulus, and is not offered over Q"),
        }
    }

    /// The field of this ring's sparse matrices, if it has any.
    pub(super) fn sparse_field(&self) -> Option<WordField> {
        self.0.as_ref()?.sparse_field()
    }

    /// The matrix with these entries, dense unless it is over Q. Those that share a place are summed.
    pub(super) fn collect(&self, shape: Shape, entries: Nonzeros<'_>) -> Result<AnyMatrix> {
        match &self.0 {
            Some(ring) => ring.collect(shape, entries),
            None => RationalMatrix::collect(shape, entries).map(Into::into),
        }
    }
}

impl<R: Ring> From<R> for AnyRing {
    fn from(ring: R) -> Self {
        Self(Some(Arc::new(ring)))
    }
}

/// `Q`, a modulus such as `65521`, `2^61-1` or `0x7f000001`, or a field such as `GF(3^5)` or
/// `GF(256, 0x11b)`.
impl FromStr for AnyRing {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(field) = text.trim().strip_prefix("GF(").and_then(|it| it.strip_suffix(')')) {
            let (order, polynomial) =
                field.split_once(',').map_or((field, None), |(q, f)| (q, Some(f)));
            return Self::field(parse_order(order)?, polynomial);
        }
        match text.trim() {
            "Q" => Ok(Self::rationals()),
            modulus => Self::modulo(parse_modulus(modulus)?),
        }
    }
}

impl PartialEq for AnyRing {
    fn eq(&self, other: &Self) -> bool {
        self.size() == other.size() && self.extension_field() == other.extension_field()
    }
}

impl Eq for AnyRing {}

impl fmt::Display for AnyRing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(ring) => ring.fmt(f),
            None => f.write_str("Q"),
        }
    }
}

impl fmt::Debug for AnyRing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Entries row by row, as a caller's array holds them.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Array<'a> {
    Signed(&'a [i64]),
    Unsigned(&'a [u64]),
    Bytes(&'a [u8]),
}

impl Array<'_> {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Signed(entries) => entries.len(),
            Self::Unsigned(entries) => entries.len(),
            Self::Bytes(entries) => entries.len(),
        }
    }

    pub(super) fn part(self, range: Range<usize>) -> Self {
        match self {
            Self::Signed(entries) => Self::Signed(&entries[range]),
            Self::Unsigned(entries) => Self::Unsigned(&entries[range]),
            Self::Bytes(entries) => Self::Bytes(&entries[range]),
        }
    }

    pub(super) fn reduce_into(self, field: Field, residues: &mut [f64]) {
        let row = MatrixMut::of_rows(field, residues, (1, self.len()), self.len());
        match self {
            Self::Signed(entries) => Field::fill_row(row, entries),
            Self::Unsigned(entries) => Field::fill_row(row, entries),
            Self::Bytes(entries) => Field::fill_row(row, entries),
        }
    }
}

/// The ways to make a matrix over a [`Ring`], without its type.
pub(super) trait Finite: Any + fmt::Display + Send + Sync {
    fn elements(&self) -> BigUint;

    fn is_field(&self) -> bool {
        true
    }

    fn sparse_field(&self) -> Option<WordField>;

    fn collect(&self, shape: Shape, entries: Nonzeros<'_>) -> Result<AnyMatrix>;

    fn of_array(&self, shape: Shape, entries: Array<'_>) -> Result<AnyMatrix>;

    fn random(&self, shape: Shape, rank: Option<usize>, seed: u64) -> Result<AnyMatrix>;

    fn trial(&self, work: Work, n: usize) -> Result<Trial>;

    /// With `sparse`, a file that lists few entries of a large matrix stays sparse over that field.
    fn read(&self, reader: Reader<'_>, sparse: Option<WordField>) -> Result<AnyMatrix>;
}

impl<R: Ring> Finite for R {
    fn elements(&self) -> BigUint {
        self.size()
    }

    fn sparse_field(&self) -> Option<WordField> {
        let p = u64::try_from(self.size()).ok().filter(|_| self.extension().is_none())?;
        Some(WordField::of_any(p, self.machine()))
    }

    fn collect(&self, shape: Shape, entries: Nonzeros<'_>) -> Result<AnyMatrix> {
        dense::collect(*self, shape, entries).map(Into::into)
    }

    fn of_array(&self, (rows, cols): Shape, entries: Array<'_>) -> Result<AnyMatrix> {
        match entries {
            _ if rows == 0 || cols == 0 => Matrix::zeros(*self, rows, cols),
            Array::Signed(entries) => Matrix::from_rows(*self, entries.chunks(cols)),
            Array::Unsigned(entries) => Matrix::from_rows(*self, entries.chunks(cols)),
            Array::Bytes(entries) => Matrix::from_rows(*self, entries.chunks(cols)),
        }
        .map(Into::into)
    }

    fn random(&self, (rows, cols): Shape, rank: Option<usize>, seed: u64) -> Result<AnyMatrix> {
        match rank {
            None => Matrix::random(*self, rows, cols, seed),
            Some(rank) => Matrix::random_with_rank(*self, rows, cols, rank, seed),
        }
        .map(Into::into)
    }

    fn trial(&self, work: Work, n: usize) -> Result<Trial> {
        trial::checked(*self, work, n)
    }

    fn read(&self, reader: Reader<'_>, sparse: Option<WordField>) -> Result<AnyMatrix> {
        Ok(reader.dense_or_sparse(*self, sparse)?.map_or_else(super::sparse::held, Into::into))
    }
}
