//! Checks on symbols that do not commute, as blocks of matrices do not.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use rand::RngCore;

use crate::blas::winograd;
use crate::field::Extension;
use crate::machine::Machine;
use crate::matrix::shapes::places;
use crate::matrix::{Cells, MatrixMut, MatrixRef};
use crate::ring::{Ring, Weights, sealed};
use crate::rings::Formula;
use crate::threads::Threads;
use crate::trace::{Ledger, Polynomial};

/// Winograd's schedule, on one and two levels, with and without what odd sizes leave over.
pub(super) fn winograd(ledger: &mut Ledger, machine: Machine) {
    let ring = Free(machine);
    for ([m, k, n], levels) in [([2, 2, 2], 1), ([3, 3, 3], 1), ([5, 4, 6], 2)] {
        for (alpha, beta) in [(Some(0), Some(1)), (Some(0), None), (None, Some(1))] {
            ELEMENTS.set(vec![Polynomial::default(), Polynomial::constant(1)]);
            let symbol = |variable| element(Polynomial::variable(variable));
            let weights = Weights { alpha: alpha.map_or(1, symbol), beta: beta.map_or(0, symbol) };
            let mut symbols = (CENTRAL..).map(symbol);
            let [a, b, mut c] =
                [m * k, k * n, m * n].map(|len| Vec::from_iter(symbols.by_ref().take(len)));
            let (a, b) =
                (MatrixRef::of_rows(ring, &a, (m, k), k), MatrixRef::of_rows(ring, &b, (k, n), n));
            let mut expected = c.clone();
            classical(weights, [a, b], MatrixMut::of_rows(ring, &mut expected, (m, n), n));
            let output = MatrixMut::of_rows(ring, &mut c, (m, n), n);
            winograd::multiply(&classical, levels, weights, [a, b], output, Threads::ONE);
            let stray =
                |(&found, &expected)| (polynomial(found) - polynomial(expected)).terms().count();
            ledger.add_identity("winograd", c.iter().zip(&expected).map(stray).sum());
        }
    }
}

/// The sum of w(t) L(t)(a) L(t)(b) has the digits of a b, if those of a and b are symbols.
pub(super) fn formula(ledger: &mut Ledger, field: &Extension) {
    let (Formula { forms, weights }, k, p) =
        (Formula::new(field), field.degree(), field.prime().n.into());
    // The powers of x, each reduced here by the polynomial.
    let (modulus, mut powers) =
        (field.polynomial(), vec![Vec::from_iter((0..k).map(|i| BigInt::from(u8::from(i == 0))))]);
    for last in 0..2 * k - 2 {
        let shifted = [BigInt::ZERO].into_iter().chain(powers[last].iter().cloned());
        let reduced = shifted
            .zip(&modulus[..k])
            .map(|(digit, &it)| (digit - &powers[last][k - 1] * it).mod_floor(&p));
        powers.push(reduced.collect());
    }
    // Both sides are symmetric in a and b, so half of the coefficients of a_i b_j decide.
    let (prime, mut strays) = (u128::from(field.prime().n), vec![0; k]);
    for (i, j) in places((k, k)).filter(|(i, j)| j <= i) {
        let mut found = vec![0_u128; k];
        for (form, weight) in forms.iter().zip(&weights) {
            let factor = u128::from(form[i]) * u128::from(form[j]) % prime;
            for (sum, &digit) in found.iter_mut().zip(weight).take_while(|_| factor != 0) {
                let term = factor * u128::from(digit);
                *sum += if term >> u64::BITS == 0 { term } else { term % prime };
            }
        }
        for ((count, sum), expected) in strays.iter_mut().zip(found).zip(&powers[i + j]) {
            *count += usize::from(BigInt::from(sum % prime) != *expected);
        }
    }
    strays.into_iter().for_each(|count| ledger.add_identity("formula", count));
}

/// The variables below this are scalars, which commute with all others.
const CENTRAL: usize = 2;

thread_local! {
    /// An element of [`Free`] is its place here. 0 and 1 come first.
    static ELEMENTS: RefCell<Vec<Polynomial>> = const { RefCell::new(Vec::new()) };
}

fn polynomial(element: u64) -> Polynomial {
    ELEMENTS.with_borrow(|all| all[element as usize].clone())
}

fn element(polynomial: Polynomial) -> u64 {
    ELEMENTS.with_borrow_mut(|all| {
        all.iter().position(|it| *it == polynomial).unwrap_or_else(|| {
            all.push(polynomial);
            all.len() - 1
        }) as u64
    })
}

fn classical(weights: Weights<Free>, [a, b]: [MatrixRef<'_, Free>; 2], mut c: MatrixMut<'_, Free>) {
    let ring = c.field();
    for (i, j) in places(c.shape()) {
        let sum = (0..a.cols()).fold(0, |sum, t| ring.plus_product(sum, a.at(i, t), b.at(t, j)));
        let old =
            if weights.reads_output() { ring.mul(weights.beta, c.view().at(i, j)) } else { 0 };
        c.put(i, j, ring.plus_product(old, weights.alpha, sum));
    }
}

/// The polynomials over Z in variables that do not commute. It lives on one thread.
#[derive(Clone, Copy, Debug)]
struct Free(Machine);

impl PartialEq for Free {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Free {}

impl Hash for Free {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Display for Free {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad("the free ring")
    }
}

impl sealed::Sealed for Free {}

impl Ring for Free {
    type Element = u64;
    type Cell = u64;
    type Total = u64;
    type Storage = Cells<u64>;

    const ZERO: u64 = 0;
    const ONE: u64 = 1;

    /// It is infinite.
    fn size(self) -> BigUint {
        BigUint::ZERO
    }

    fn reduce(self, value: impl Into<i128>) -> u64 {
        element(Polynomial::constant(value.into()))
    }

    fn add(self, a: u64, b: u64) -> u64 {
        element(polynomial(a) + polynomial(b))
    }

    fn sub(self, a: u64, b: u64) -> u64 {
        element(polynomial(a) - polynomial(b))
    }

    fn mul(self, a: u64, b: u64) -> u64 {
        element(polynomial(a).times(&polynomial(b), CENTRAL))
    }

    fn inverse(self, a: u64) -> Option<u64> {
        (self.mul(a, a) == 1).then_some(a)
    }

    fn canonical(self, a: u64) -> u64 {
        a
    }

    fn reduce_big(self, value: &BigInt) -> u64 {
        element(Polynomial::constant(value.clone()))
    }

    fn number(a: u64) -> BigUint {
        a.into()
    }

    fn word(a: u64) -> Option<u64> {
        Some(a)
    }

    fn sampler(self, mut source: impl RngCore) -> impl FnMut() -> u64 {
        move || self.reduce(source.next_u64())
    }

    fn plus_product(self, total: u64, a: u64, b: u64) -> u64 {
        self.add(total, self.mul(a, b))
    }

    fn settle(self, total: u64) -> u64 {
        total
    }

    fn storage(self) -> Cells<u64> {
        Cells::default()
    }

    fn machine(self) -> Machine {
        self.0
    }

    fn on(self, machine: Machine) -> Self {
        Self(machine)
    }

    fn gemm(
        weights: Weights<Self>,
        a: MatrixRef<'_, Self>,
        b: MatrixRef<'_, Self>,
        c: MatrixMut<'_, Self>,
        _: Threads,
    ) {
        classical(weights, [a, b], c);
    }
}
