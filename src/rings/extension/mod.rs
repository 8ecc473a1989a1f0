//! The fields of p^k elements, stored as the numbers whose digits are their coefficients.

#![allow(private_interfaces)]

mod binary;
mod conway;
pub(super) mod formula;
mod names;
mod plain;
mod planes;
mod strips;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use num_bigint::{BigInt, BigUint, Sign};
use rand::RngCore;

pub(crate) use self::conway::{conway, is_conway};
use self::formula::{Formula, Scheme};
pub(crate) use self::names::{as_prime_power, parse_polynomial};
use self::plain::Plain;
use super::narrow::in_narrow_ring;
use super::{BitField, WordField};
use crate::bounds::BYTE_MODULUS_MAX;
use crate::error::{Result, fail};
use crate::field::{Divisor, Extension, Field};
use crate::kernel::cpu::Kernel;
use crate::kernel::extension::{NibbleTables, nibble_tables};
use crate::machine::Machine;
use crate::matrix::{MatrixMut, MatrixRef, Numbers, number_in, with_width};
use crate::ring::{self, Ring, Term, Weights, sealed};
use crate::threads::Threads;

/// The field of q = p^k elements, for k of at least 2, p below 2^64 and q below 2^128. Its scalar
/// operations are those of [`Ring`].
///
/// An element is the integer whose digits in base p are its coefficients, so x is p. An entry of q or
/// more is an error, and a negative one is minus the element of its magnitude. An entry takes the
/// fewest of 1, 2, 4, 8 or 16 bytes that hold q - 1, the lowest first, and strides count entries.
///
/// ```
/// use modblas::{ExtensionField, Matrix};
///
/// // The field of AES, modulo x^8 + x^4 + x^3 + x + 1.
/// let field = ExtensionField::with_polynomial(2, &[1, 1, 0, 1, 1, 0, 0, 0, 1])?;
/// let mix = Matrix::from_fn(field, 4, 4, |i, j| [2, 3, 1, 1][(4 + j - i) % 4])?;
/// assert_eq!(mix.inverse()?.submatrix(..1, ..)?.to_string(), "14 11 13 9");
/// assert_eq!(ExtensionField::new(3, 5)?.to_string(), "GF(3^5, x^5+2x+1)");
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ExtensionField {
    shared: &'static Shared,
    width: usize,
    machine: Machine,
}

/// What is kept for each field.
struct Shared {
    scalars: Extension,
    /// The formula has at most so many.
    products: usize,
    /// The prime field, if p is small enough.
    base: Option<Field>,
    nibbles: Option<Box<NibbleTables>>,
    formula: OnceLock<Formula>,
    plain: OnceLock<Plain>,
}

impl ExtensionField {
    /// The field modulo Conway's polynomial, whose elements have the same numbers in galois, GAP's
    /// MeatAxe files, Magma and Sage.
    ///
    /// Fails if p is not prime, if the degree is out of range, or if [`Kernel::selected`] fails. It also
    /// fails, and suggests another polynomial, where Conway's would take over a second to find.
    pub fn new(p: u64, degree: u32) -> Result<Self> {
        check_order(p, degree as usize)?;
        let Some(scalars) = conway(p, degree as usize) else {
            let other = Extension::simplest(Divisor::new(p), degree as usize);
            fail!(
                InvalidValue,
                "Conway's polynomial for {} would take too long to find; name a polynomial, as with --poly {other}",
                other.name()
            );
        };
        Self::of(scalars)
    }

    /// The field modulo the polynomial with these coefficients, from the constant term up.
    ///
    /// Fails as [`Self::new`] does, and unless the polynomial is monic and irreducible. Each distinct
    /// field keeps its tables, of at most a few megabytes, until the program ends.
    pub fn with_polynomial(p: u64, coefficients: &[u64]) -> Result<Self> {
        let (&top, lower) = coefficients.split_last().unwrap_or((&1, &[]));
        check_order(p, lower.len())?;
        if top % p != 1 {
            fail!(InvalidValue, "the polynomial must be monic, but its top coefficient is {top}");
        }
        let scalars =
            Extension::new(Divisor::new(p), lower.iter().map(|digit| digit % p).collect());
        if !scalars.is_field() {
            let other = Extension::simplest(scalars.prime(), lower.len());
            fail!(
                InvalidValue,
                "the polynomial {scalars} is reducible modulo {p}, so it gives no field; {other} is irreducible"
            );
        }
        Self::of(scalars)
    }

    fn of(scalars: Extension) -> Result<Self> {
        static KNOWN: LazyLock<Mutex<HashMap<Extension, &'static Shared>>> =
            LazyLock::new(Mutex::default);
        let (p, bytes) = (scalars.prime().n, (scalars.order() - 1).ilog2() as usize / 8 + 1);
        let machine = Machine::selected()?;
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let shared = *known.entry(scalars).or_insert_with_key(|scalars| {
            Box::leak(Box::new(Shared {
                scalars: scalars.clone(),
                products: Scheme::new(p, scalars.degree()).products,
                base: (p < Field::MODULUS_LIMIT).then(|| Field::of_prime(p, machine)),
                nibbles: (p == 2 && bytes == 1).then(|| nibble_tables(scalars)),
                formula: OnceLock::new(),
                plain: OnceLock::new(),
            }))
        });
        Ok(Self { shared, width: bytes.next_power_of_two(), machine })
    }

    /// The same field, with its matrices computed by `kernel`.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        self.on(self.machine.with_kernel(kernel))
    }

    /// The prime p.
    pub fn characteristic(self) -> u64 {
        self.scalars().prime().n
    }

    /// The degree k.
    pub fn degree(self) -> u32 {
        self.scalars().degree() as u32
    }

    /// The k + 1 coefficients of the polynomial, from the constant term up.
    pub fn polynomial(self) -> Vec<u64> {
        self.scalars().polynomial()
    }

    #[inline]
    pub(crate) fn scalars(self) -> &'static Extension {
        &self.shared.scalars
    }

    #[inline]
    fn base(self) -> Option<Field> {
        self.shared.base.map(|field| field.on(self.machine))
    }

    #[inline]
    fn plain(self) -> &'static Plain {
        self.shared.plain.get_or_init(|| Plain::new(self.scalars()))
    }

    fn formula(self) -> &'static Formula {
        // Finding it may use threads, and one that waited for it meanwhile could be one of them.
        self.shared.formula.get().unwrap_or_else(|| {
            let found = Formula::new(self.scalars());
            self.shared.formula.get_or_init(|| found)
        })
    }
}

fn check_order(p: u64, degree: usize) -> Result<()> {
    if !primal::is_prime(p) {
        fail!(NotPrime, "the characteristic {p} is not prime");
    }
    if degree < 2 {
        fail!(InvalidValue, "an extension field has a degree of at least 2, not {degree}");
    }
    if u32::try_from(degree).ok().and_then(|degree| u128::from(p).checked_pow(degree)).is_none() {
        fail!(ModulusTooLarge, "GF({p}^{degree}) is too large: its order must be below 2^128");
    }
    Ok(())
}

/// A uniform number below `order`.
fn uniform(order: u128, source: &mut impl RngCore) -> u128 {
    loop {
        let mut drawn = u128::from(source.next_u64()) << u64::BITS;
        if order >> u64::BITS != 0 {
            drawn |= u128::from(source.next_u64());
        }
        drawn >>= (order - 1).leading_zeros();
        if drawn < order {
            break drawn;
        }
    }
}

impl sealed::Sealed for ExtensionField {}

impl Ring for ExtensionField {
    type Element = u128;
    type Total = u128;
    type Cell = u8;
    type Storage = Numbers;

    const ZERO: u128 = 0;
    const ONE: u128 = 1;

    fn size(self) -> BigUint {
        self.scalars().order().into()
    }

    /// A number of more than k digits is reduced as a polynomial.
    #[inline]
    fn reduce(self, value: impl Into<i128>) -> u128 {
        let value = value.into();
        if value < 0 { self.neg(value.unsigned_abs()) } else { self.canonical(value as u128) }
    }

    #[inline]
    fn add(self, a: u128, b: u128) -> u128 {
        self.scalars().add(self.canonical(a), self.canonical(b))
    }

    #[inline]
    fn sub(self, a: u128, b: u128) -> u128 {
        self.scalars().sub(self.canonical(a), self.canonical(b))
    }

    fn mul(self, a: u128, b: u128) -> u128 {
        self.scalars().mul(self.canonical(a), self.canonical(b))
    }

    fn inverse(self, a: u128) -> Option<u128> {
        self.scalars().inverse(self.canonical(a))
    }

    #[inline]
    fn canonical(self, a: u128) -> u128 {
        if a < self.scalars().order() { a } else { self.scalars().reduce(&a.into()) }
    }

    fn reduce_big(self, value: &BigInt) -> u128 {
        let size = u128::try_from(value.magnitude())
            .map_or_else(|_| self.scalars().reduce(value.magnitude()), |size| self.canonical(size));
        if value.sign() == Sign::Minus { self.neg(size) } else { size }
    }

    fn number(a: u128) -> BigUint {
        a.into()
    }

    #[inline]
    fn word(a: u128) -> Option<u64> {
        a.try_into().ok()
    }

    fn sampler(self, mut source: impl RngCore) -> impl FnMut() -> u128 {
        move || uniform(self.scalars().order(), &mut source)
    }

    #[inline]
    fn extension(self) -> Option<&'static Extension> {
        Some(self.scalars())
    }

    fn setting(self) -> String {
        format!("over {}", self.scalars().name())
    }

    #[inline]
    fn plus_product(self, total: u128, a: u128, b: u128) -> u128 {
        self.plain().plus_product(total, a, b)
    }

    #[inline]
    fn settle(self, total: u128) -> u128 {
        total
    }

    #[inline]
    fn storage(self) -> Numbers {
        Numbers(self.width)
    }

    #[inline]
    fn machine(self) -> Machine {
        self.machine
    }

    fn on(self, machine: Machine) -> Self {
        Self { machine, ..self }
    }

    fn gemm(
        mut weights: Weights<Self>,
        a: MatrixRef<'_, Self>,
        b: MatrixRef<'_, Self>,
        mut c: MatrixMut<'_, Self>,
        threads: Threads,
    ) {
        if weights.beta > 1 {
            ring::scale(weights.beta, c.view_mut(), threads);
            weights = weights.continued();
        }
        let (field, shape @ [m, k, n]) = (c.field(), [c.rows(), a.cols(), c.cols()]);
        let (factors, machine) = ([a, b], field.machine);
        match (field.characteristic(), field.base()) {
            (2, _) if field.prefers_planes(shape) => {
                planes::multiply(BitField::on_machine(machine), weights, factors, c, threads)
            }
            (2, _) => binary::multiply(weights, factors, c, threads),
            (p, None) => {
                planes::multiply(WordField::of_any(p, machine), weights, factors, c, threads)
            }
            (p, Some(base)) => {
                // Bytes repay their packing sooner, as they also make the conversions cheaper.
                let (side, least) = (m.min(k).min(n), machine.tuning().compact_side);
                let is_done = (if p <= BYTE_MODULUS_MAX { 3 * side } else { side / 2 }) >= least
                    && in_narrow_ring!(base, |ring| {
                        let pays = ring.rivals_the_lanes();
                        pays.then(|| {
                            planes::multiply(ring, weights, factors, c.view_mut(), threads)
                        })
                        .is_some()
                    });
                if !is_done {
                    planes::multiply(base, weights, factors, c, threads);
                }
            }
        }
    }

    fn combine(
        weights: Weights<Self>,
        x: Term<'_, Self>,
        y: Term<'_, Self>,
        c: MatrixMut<'_, Self>,
    ) {
        if c.view().prefers_cols() {
            return Self::combine(
                weights,
                x.map(View::transpose),
                y.map(View::transpose),
                c.transpose(),
            );
        }
        let (field, terms) = (c.field(), [x, y]);
        match (field.characteristic(), field.base()) {
            (2, _) => binary::combine(weights, terms, c),
            (p, None) => strips::combine(WordField::of_any(p, field.machine), weights, terms, c),
            (_, Some(base)) => strips::combine(base, weights, terms, c),
        }
    }

    fn plain_dots(row: MatrixRef<'_, Self>, others: MatrixRef<'_, Self>) -> Vec<u128> {
        let (plain, first) = (row.field().plain(), Vec::from_iter(row.row(0)));
        let dot = |k| match others.cols() {
            0 => 0,
            _ => with_width!(row.field().width, |WIDTH| {
                let second = others.row_bytes(k).as_chunks::<WIDTH>().0.iter();
                plain.dot(first.iter().copied().zip(second.map(|&bytes| number_in(bytes))))
            }),
        };
        (0..others.rows()).map(dot).collect()
    }

    /// A thin product converts as much as a thick one, so the leaves are left little.
    fn inverted_rows(self) -> usize {
        8 * self.leaf_rows()
    }

    fn check_entries(view: MatrixRef<'_, Self>) -> Result<()> {
        let mut places = crate::matrix::shapes::places(view.shape());
        places.try_for_each(|(i, j)| ring::check_element(view.field(), view.at(i, j), (i, j)))
    }
}

/// A machine never changes an answer, and each polynomial has one `Shared`.
impl PartialEq for ExtensionField {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.shared, other.shared)
    }
}

impl Eq for ExtensionField {}

impl Hash for ExtensionField {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.scalars().hash(state);
    }
}

/// Such as `GF(3^5, x^5+2x+1)`, which [`AnyRing`](crate::AnyRing) parses.
impl fmt::Display for ExtensionField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF({}^{}, {})", self.characteristic(), self.degree(), self.scalars())
    }
}

impl fmt::Debug for ExtensionField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

type View<'a> = MatrixRef<'a, ExtensionField>;
type ViewMut<'a> = MatrixMut<'a, ExtensionField>;
