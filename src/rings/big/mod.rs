//! The primes of up to 1024 bits, stored as limbs.

mod direct;
mod modulus;
mod primality;
pub(super) mod residues;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use num_bigint::{BigInt, BigUint, Sign};
use rand::RngCore;

use self::modulus::{BigModulus, LongSum, add_product, unrolled};
pub(super) use self::primality::is_probable_prime;
use crate::error::{Result, fail};
use crate::field::known_by_modulus;
use crate::kernel::cpu::Kernel;
use crate::machine::Machine;
use crate::matrix::{BigResidue, Limbs, MOST_LIMBS, MatrixMut, MatrixRef, number_of};
use crate::ring::{Ring, Term, Weights, sealed};
use crate::threads::Threads;

/// The integers modulo a prime of up to 1024 bits. Its scalar operations are those of [`Ring`].
///
/// An entry takes as many `u64` as the prime does, the lowest first, and strides count entries.
/// Below 2^64, [`WordField`](crate::WordField) is faster.
///
/// ```
/// use modblas::{BigField, Matrix};
///
/// let a = Matrix::from_rows(BigField::new(u128::MAX / 2)?, [[1, 2], [3, 4]])?;
/// assert_eq!(a.det()?.to_string(), (u128::MAX / 2 - 2).to_string());
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct BigField {
    modulus: &'static BigModulus,
    len: usize,
    machine: Machine,
}

impl BigField {
    pub(super) const BITS: u32 = MOST_LIMBS as u32 * u64::BITS;

    /// The field with `p` elements. Fails if `p` is too large, if the Baillie-PSW test shows that it
    /// is not prime, or if [`Kernel::selected`] fails.
    ///
    /// Each distinct prime keeps under a kilobyte until the program ends.
    pub fn new(p: impl Into<BigUint>) -> Result<Self> {
        static KNOWN: Mutex<BTreeMap<BigUint, &'static BigModulus>> = Mutex::new(BTreeMap::new());
        let (p, known) = (p.into(), || KNOWN.lock().unwrap_or_else(PoisonError::into_inner));
        if p.bits() > Self::BITS.into() {
            fail!(ModulusTooLarge, "the modulus is too large: it must be below 2^{}", Self::BITS);
        }
        let is_known = known().contains_key(&p);
        if !is_known && !is_probable_prime(&p) {
            fail!(NotPrime, "the modulus {p} is not prime, which from 2^64 on it must be");
        }
        let modulus = *known()
            .entry(p)
            .or_insert_with_key(|p| Box::leak(Box::new(BigModulus::new(p.clone()))));
        Ok(Self { modulus, len: modulus.limbs.len(), machine: Machine::selected()? })
    }

    /// The same field, with its matrices computed by `kernel`.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        self.on(self.machine.with_kernel(kernel))
    }

    fn of_number(self, number: &BigUint) -> BigResidue {
        BigResidue::of_limbs(&(number % &self.modulus.number).to_u64_digits())
    }
}

/// [`Ring::Total`].
#[derive(Clone, Copy)]
pub struct Total(LongSum);

impl Default for Total {
    fn default() -> Self {
        Self([0; _])
    }
}

impl sealed::Sealed for BigField {}

impl Ring for BigField {
    type Element = BigResidue;
    type Total = Total;
    type Cell = u64;
    type Storage = Limbs;

    const ZERO: BigResidue = BigResidue::of_limbs(&[]);
    const ONE: BigResidue = BigResidue::of_limbs(&[1]);

    fn size(self) -> BigUint {
        self.modulus.number.clone()
    }

    fn reduce(self, value: impl Into<i128>) -> BigResidue {
        let value = value.into();
        let size = BigResidue::of_limbs(&[
            value.unsigned_abs() as u64,
            (value.unsigned_abs() >> u64::BITS) as u64,
        ]);
        if value < 0 { self.neg(size) } else { self.canonical(size) }
    }

    fn add(self, a: BigResidue, b: BigResidue) -> BigResidue {
        let mut sum = self.canonical(a);
        self.modulus.add(&mut sum.0[..self.len], &self.canonical(b).0);
        sum
    }

    fn sub(self, a: BigResidue, b: BigResidue) -> BigResidue {
        let mut difference = self.canonical(a);
        self.modulus.subtract(&mut difference.0[..self.len], &self.canonical(b).0);
        difference
    }

    fn mul(self, a: BigResidue, b: BigResidue) -> BigResidue {
        let (a, b, mut product) = (self.canonical(a), self.canonical(b), Total::default().0);
        unrolled!(self.len, |len| {
            add_product(&mut product, &a.0[..len], &b.0[..len]);
            self.modulus.reduce(len, &mut product[..=2 * len]);
            BigResidue::of_limbs(&product[..len])
        })
    }

    fn inverse(self, a: BigResidue) -> Option<BigResidue> {
        BigUint::from(a).modinv(&self.modulus.number).map(|inverse| self.of_number(&inverse))
    }

    #[inline]
    fn canonical(self, a: BigResidue) -> BigResidue {
        let (low, high) = a.0.split_at(self.len);
        let fits = high.iter().fold(0, |any, limb| any | limb) == 0;
        if fits && low.iter().rev().lt(self.modulus.limbs.iter().rev()) {
            a
        } else {
            self.of_number(&a.into())
        }
    }

    fn reduce_big(self, value: &BigInt) -> BigResidue {
        let size = self.of_number(value.magnitude());
        if value.sign() == Sign::Minus { self.neg(size) } else { size }
    }

    fn number(a: BigResidue) -> BigUint {
        a.into()
    }

    fn word(a: BigResidue) -> Option<u64> {
        (a == a.0[0].into()).then_some(a.0[0])
    }

    fn sampler(self, mut source: impl RngCore) -> impl FnMut() -> BigResidue {
        let limbs = &self.modulus.limbs;
        move || loop {
            let mut drawn = Self::ZERO;
            drawn.0[..self.len].fill_with(|| source.next_u64());
            drawn.0[self.len - 1] >>= limbs[self.len - 1].leading_zeros();
            if drawn.0[..self.len].iter().rev().lt(limbs.iter().rev()) {
                break drawn;
            }
        }
    }

    #[inline]
    fn plus_product(self, mut total: Total, a: BigResidue, b: BigResidue) -> Total {
        add_product(&mut total.0, &a.0[..self.len], &b.0[..self.len]);
        total
    }

    fn settle(self, total: Total) -> BigResidue {
        self.of_number(&number_of(&total.0[..=2 * self.len]))
    }

    #[inline]
    fn storage(self) -> Limbs {
        Limbs(self.len)
    }

    #[inline]
    fn machine(self) -> Machine {
        self.machine
    }

    fn on(self, machine: Machine) -> Self {
        Self { machine, ..self }
    }

    fn gemm(
        weights: Weights<Self>,
        a: MatrixRef<'_, Self>,
        b: MatrixRef<'_, Self>,
        mut c: MatrixMut<'_, Self>,
        threads: Threads,
    ) {
        if !(residues::pay(c.field(), [c.rows(), a.cols(), c.cols()])
            && residues::multiply(weights, [a, b], c.view_mut(), threads))
        {
            direct::multiply(weights, [a, b], c, threads);
        }
    }

    fn combine(
        weights: Weights<Self>,
        x: Term<'_, Self>,
        y: Term<'_, Self>,
        c: MatrixMut<'_, Self>,
    ) {
        direct::combine(weights, x, y, c);
    }

    fn leaf_rows(self) -> usize {
        self.machine.tuning().triangle_rows.div_ceil(4)
    }

    /// An entry costs a product by residues much the same whatever the length of its sum.
    fn inverted_rows(self) -> usize {
        4 * self.machine.tuning().triangle_rows
    }

    fn leaf_cols(self, _: usize) -> usize {
        self.leaf_rows()
    }
}

known_by_modulus!(BigField, |ring| &ring.modulus.number);

type View<'a> = MatrixRef<'a, BigField>;
type ViewMut<'a> = MatrixMut<'a, BigField>;
