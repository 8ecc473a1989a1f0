//! The Hermite form of a lattice with M times each unit vector added.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::basis::{Basis, subtract_multiple};
use crate::composite::{self, WithWordRing, WordRing};
use crate::error::Result;
use crate::integer::dense::Integers;
use crate::integer::primes::Primes;
use crate::kernel::narrow::modulus_of;
use crate::watch::{self, Stage};

/// Modulo a word that is the Howell form, with M as the pivot of each column that has none.
pub(super) fn modulo(primes: Primes, a: &Integers, modulus: &BigInt) -> Result<Basis> {
    struct ByHowell<'a>(&'a Integers);
    impl WithWordRing for ByHowell<'_> {
        type Output = Result<Basis>;

        fn run<R: WordRing>(self, ring: R) -> Result<Basis> {
            let form = composite::howell(self.0.residues_in(ring)?.view())?;
            let (form, mut row_of) = (form.view(), vec![None; self.0.cols]);
            (0..form.rows())
                .for_each(|i| row_of[form.first_nonzero(i).expect("no row is zero")] = Some(i));
            let entry = |i: usize, j: usize| match row_of[i] {
                Some(row) => form.at(row, j),
                None => modulus_of(ring) * u64::from(i == j),
            };
            let wide = Vec::from_iter((0..form.cols()).filter(|&j| entry(j, j) != 1));
            Integers::room::<BigInt>(form.cols(), wide.len())?;
            let row = |i| wide.iter().map(|&j| entry(i, j).into()).collect();
            Ok(Basis { rows: (0..form.cols()).map(row).collect(), wide })
        }
    }
    match modulus.to_u64() {
        Some(1) => Ok(Basis::identity(a.cols)),
        Some(word) if fits(primes, modulus) => {
            composite::modulo(word, primes.machine(), ByHowell(a))
        }
        _ => on_big_integers(a, modulus),
    }
}

/// Whether [`modulo`] works in gemm.
pub(super) fn fits(primes: Primes, modulus: &BigInt) -> bool {
    modulus.bits() <= primes.machine().tuning().howell_bits
}

fn on_big_integers(a: &Integers, modulus: &BigInt) -> Result<Basis> {
    Integers::room::<BigInt>(a.rows + a.cols, a.cols)?;
    let mut rows = Vec::from_iter((0..a.rows).map(|i| a.row(i)));
    let stage = Stage::of_steps("eliminating", a.cols);
    let pivots_row = |col| {
        stage.advance(1);
        take_pivot(&mut rows, (col, a.cols), modulus)
    };
    Ok(Basis::reduced(&Vec::from_iter(0..a.cols), (0..a.cols).map(pivots_row).collect()))
}

/// Clears one of `cols` columns in rows that are zero before it, and gives the row of its pivot.
/// That starts as M times a unit vector, and takes each other row in by a unimodular step.
pub(super) fn take_pivot(
    rows: &mut Vec<Vec<BigInt>>,
    (col, cols): (usize, usize),
    modulus: &BigInt,
) -> Vec<BigInt> {
    let mut top = vec![BigInt::ZERO; cols];
    top[col] = modulus.clone();
    // Entries are reduced only when they are used. Until then they grow by sums alone.
    for row in rows.iter_mut().filter(|row| !row[col].is_zero()) {
        watch::checkpoint();
        let entry = row[col].mod_floor(modulus);
        let (quotient, rest) = entry.div_rem(&top[col]);
        if rest.is_zero() {
            subtract_multiple(&mut row[col + 1..], &quotient, &top[col + 1..]);
        } else {
            let found = top[col].extended_gcd(&entry);
            let (over_top, over_entry) = (&top[col] / &found.gcd, &entry / &found.gcd);
            for (above, below) in top.iter_mut().zip(&mut *row).skip(col + 1) {
                let sum = (&found.x * &*above + &found.y * &*below) % modulus;
                (*above, *below) = (sum, (&over_top * &*below - &over_entry * &*above) % modulus);
            }
            top[col] = found.gcd;
        }
        row[col].set_zero();
    }
    rows.retain(|row| !row.iter().all(Zero::is_zero));
    top
}
