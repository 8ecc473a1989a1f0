//! The products by residues. For each number of moduli, this shows what the CRT's theorem assumes:
//! each plane holds the right residue, the moduli are enough, and the join forms the right sum.

use num_bigint::{BigInt, BigUint};

use crate::bounds::{BYTE_MODULUS_MAX, PAIR_MODULUS_MAX, PIECE_BITS, coprime_moduli, short_moduli};
use crate::field::Field;
use crate::kernel::traced;
use crate::machine::Machine;
use crate::ring::Ring;
use crate::rings::{BigCrt, BigField, WordField, splitters, worths};
use crate::trace::{FRACTION_BITS, Id, Interval, Ledger, Polynomial, Trace, Varies};

const FAMILIES: [u64; 2] = [BYTE_MODULUS_MAX, PAIR_MODULUS_MAX];

/// Every modulus that a plane can have.
pub(super) fn planes() -> impl Iterator<Item = u64> {
    FAMILIES.into_iter().flat_map(|top| coprime_moduli(top, u64::MAX, u64::MAX)).copied()
}

/// Each list of moduli that `moduli_for` gives for some number of terms, with the most such terms.
fn lists(moduli_for: impl Fn(u64) -> &'static [u64]) -> Vec<(&'static [u64], u64)> {
    let (mut lists, mut first) = (Vec::new(), Some(1));
    while let Some(terms) = first {
        let moduli = moduli_for(terms);
        let grow = |most: u64, bit: u32| {
            most.checked_add(1 << bit).filter(|&more| moduli_for(more) == moduli).unwrap_or(most)
        };
        let most = (0..u64::BITS).rev().fold(terms, grow);
        lists.push((moduli, most));
        first = most.checked_add(1);
    }
    lists
}

/// Moduli m_i with their product M.
struct Basis<'a> {
    trace: &'a Trace,
    moduli: &'a [u64],
    product: BigInt,
}

impl<'a> Basis<'a> {
    fn new(trace: &'a Trace, moduli: &'a [u64]) -> Self {
        Self { trace, moduli, product: moduli.iter().map(|&m| BigInt::from(m)).product() }
    }

    /// A residue of the right factor is that of x. One of the left is so after a product with M / m.
    fn demand_split(&self, (found, m): (Polynomial, u64), x: &Polynomial, is_left: bool) {
        let factor = if is_left { &self.product / m } else { 1.into() };
        self.trace.demand(&found, Interval::new(0, m - 1));
        self.trace.demand_congruent(found.map(|it| it * &factor), x.clone(), m);
    }

    /// A sum of so many products of factors in `range`, over M, stays under 1/2 with the errors of
    /// all the fractions.
    fn demand_room(&self, range: Interval, terms: u64) {
        let factor = || self.trace.value(self.trace.input(range.clone(), Varies::ByTerm));
        let sum = factor() * factor() * self.trace.counts(terms, None).product();
        let room = (BigInt::from(1) << (FRACTION_BITS - 1)) - self.moduli.len();
        self.trace.demand(&sum, Interval::within((room * &self.product - 1) >> FRACTION_BITS));
    }

    /// Any residues y_i, and the sum of y_i M / m_i less q M, where q is nearest to that of y_i / m_i.
    fn residues_and_sum(&self) -> (Vec<Id>, Polynomial) {
        let trace = self.trace;
        let residues = Vec::from_iter(self.moduli.iter().map(|&m| trace.residue(m, Varies::Never)));
        let fractions = Vec::from_iter(
            residues.iter().zip(self.moduli).map(|(&y, &m)| (trace.value(y), m.into())),
        );
        let sum: Polynomial = fractions.iter().map(|(y, m)| y.map(|_| &self.product / m)).sum();
        (residues, sum - trace.nearest(fractions).map(|it| it * &self.product))
    }
}

/// Modulo a word n, in planes of narrow residues.
pub(super) fn of_word(ledger: &mut Ledger, n: u64, machine: Machine) {
    let ring = WordField::of_any(n, machine);
    for (moduli, terms) in
        FAMILIES.into_iter().flat_map(|top| lists(|terms| coprime_moduli(top, n, terms)))
    {
        let label = format!("crt-{}-from-{}", moduli.len(), moduli[0]);
        // The right factor's constants do not depend on the number of moduli.
        for is_left in [true, false].into_iter().filter(|&is_left| is_left || terms == u64::MAX) {
            ledger.trace(&format!("{label}-split"), |trace| {
                let (basis, x) = (Basis::new(trace, moduli), trace.residue(n, Varies::Never));
                let half = Polynomial::constant((n - 1) / 2);
                let centred =
                    trace.plus_if_less(trace.value(x), -BigInt::from(n), [half, trace.value(x)]);
                trace.demand(&centred, Interval::within(n / 2));
                for planes in
                    traced::trace_splits(trace, (ring, moduli), &splitters(n, moduli, is_left), x)
                {
                    for plane in planes.into_iter().zip(moduli.iter().copied()) {
                        basis.demand_split(plane, &centred, is_left);
                    }
                }
            });
        }
        ledger.trace(&format!("{label}-moduli"), |trace| {
            Basis::new(trace, moduli).demand_room(Interval::within(n / 2), terms);
        });
        ledger.trace(&format!("{label}-join"), |trace| {
            let (residues, sum) = Basis::new(trace, moduli).residues_and_sum();
            traced::trace_joins(trace, (ring, moduli), (&worths(n, moduli), &residues), &sum);
        });
    }
}

/// Modulo a long prime. Returns the short primes that its products may take.
pub(super) fn of_long(ledger: &mut Ledger, ring: BigField, machine: Machine) -> &'static [u64] {
    let (p, [split_bits, join_bits]): (BigUint, _) = (ring.size(), PIECE_BITS);
    let in_places = |pieces: &mut dyn Iterator<Item = Polynomial>, bits: u32| -> Polynomial {
        (0..).zip(pieces).map(|(index, piece): (u32, _)| piece.map(|it| it << (index * bits))).sum()
    };
    for (moduli, terms) in lists(|terms| short_moduli(&p, terms)) {
        let (label, crt) = (format!("crt-{}", moduli.len()), BigCrt::new(ring, moduli));
        for (weights, is_left) in [(&crt.left, true), (&crt.right, false)] {
            for (weights, &m) in weights.chunks(crt.pieces).zip(moduli) {
                ledger.trace(&format!("{label}-split"), |trace| {
                    let pieces = Vec::from_iter(
                        weights.iter().map(|_| trace.residue(1 << split_bits, Varies::Never)),
                    );
                    let found =
                        traced::reduced_sum(trace, Field::of_prime(m, machine), &pieces, weights);
                    let x = in_places(&mut pieces.iter().map(|&it| trace.value(it)), split_bits);
                    Basis::new(trace, moduli).demand_split((trace.value(found), m), &x, is_left);
                });
            }
        }
        ledger.trace(&format!("{label}-moduli"), |trace| {
            Basis::new(trace, moduli).demand_room(Interval::new(0, &p - 1_u8), terms);
        });
        ledger.trace(&format!("{label}-join"), |trace| {
            let (residues, sum) = Basis::new(trace, moduli).residues_and_sum();
            let mut rows = crt.shares.chunks(moduli.len());
            let fractions = rows.next_back().expect("the fractions come last");
            let quotient = trace.value(traced::nearest_sum(trace, &residues, fractions));
            let pieces =
                Vec::from_iter(rows.map(|row| traced::weighted_sum(trace, &residues, row)));
            let excess = quotient * Polynomial::constant(BigField::number(crt.excess));
            let found =
                in_places(&mut pieces.iter().map(|&it| trace.value(it)), join_bits) + excess;
            trace.demand_congruent(found, sum, p.clone());
        });
    }
    short_moduli(&p, u64::MAX)
}
