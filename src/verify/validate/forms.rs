//! The Howell, Hermite and Smith forms: what the reference answers, and what a machine does.

use num_bigint::BigInt;
use num_integer::Integer;

use super::Operation;
use super::answer::{Answer, rows_of};
use crate::composite::{self, WithWordRing, WordRing};
use crate::error::Result;
use crate::integer::{Primes, RationalMatrix};
use crate::machine::Machine;
use crate::matrix::Matrix;
use crate::reference;

/// Integers of any length are compared modulo this prime, which the saved files can hold.
const FINGERPRINT: u64 = (1 << 52) - 47;

/// Over Z each residue stands for the integer of least magnitude.
fn centred(a: &Answer, n: u64) -> Vec<Vec<BigInt>> {
    let entry = |&entry: &u128| BigInt::from(entry) - if entry as u64 > n / 2 { n } else { 0 };
    a.iter().map(|row| row.iter().map(entry).collect()).collect()
}

fn fingerprints(rows: Vec<Vec<BigInt>>) -> Answer {
    let word = |entry: BigInt| entry.mod_floor(&FINGERPRINT.into()).try_into().expect("it fits");
    rows.into_iter().map(|row| row.into_iter().map(word).collect()).collect()
}

fn words(rows: Answer) -> Vec<Vec<u64>> {
    rows.into_iter().map(|row| row.into_iter().map(|entry| entry as u64).collect()).collect()
}

/// The answer of [`Operation::Howell`].
fn stacked(det: u64, charpoly: Vec<u64>, form: Vec<Vec<u64>>) -> Answer {
    let rows = [vec![det], charpoly].into_iter().chain(form);
    rows.map(|row| row.into_iter().map(u128::from).collect()).collect()
}

/// For a square A of residues modulo n.
pub(super) fn expected(operation: Operation, a: Answer, n: u64) -> Answer {
    match operation {
        Operation::Hermite => fingerprints(reference::lattice::hermite(centred(&a, n))),
        Operation::Smith => {
            fingerprints(vec![reference::lattice::invariant_factors(centred(&a, n))])
        }
        _ => {
            let (order, a) = (a.len(), words(a));
            let charpoly = reference::composite::charpoly(a.clone(), n, || {});
            let form = reference::composite::howell(a, order, n, || {});
            stacked(reference::composite::det(&charpoly, n), charpoly, form)
        }
    }
}

pub(super) fn computed(
    operation: Operation,
    a: Answer,
    n: u64,
    machine: Machine,
) -> Result<Answer> {
    struct Howell(Answer);
    impl WithWordRing for Howell {
        type Output = Result<Answer>;

        fn run<R: WordRing>(self, ring: R) -> Result<Answer> {
            let a = Matrix::from_rows(ring, words(self.0))?;
            let form = words(rows_of(composite::howell(a.view())?.view()));
            Ok(stacked(composite::det(a.view())?, composite::charpoly(a.view())?, form))
        }
    }
    if operation == Operation::Howell {
        return composite::modulo(n, machine, Howell(a));
    }
    let (primes, a) = (Primes::on(machine), RationalMatrix::from_rows(centred(&a, n))?);
    if operation == Operation::Smith {
        return Ok(fingerprints(vec![primes.invariant_factors(&a)?]));
    }
    let h = primes.hermite(&a)?;
    let row = |i| (0..h.cols()).map(|j| h.value(i, j).to_rational().to_integer()).collect();
    Ok(fingerprints(h.used_rows().into_iter().map(row).collect()))
}
