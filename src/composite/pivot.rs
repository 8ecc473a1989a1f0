//! Pivots modulo N: an entry that divides all others in its column.

use num_integer::Integer;

use super::WordRing;
use crate::field::Divisor;
use crate::kernel::narrow::modulus_of;
use crate::matrix::MatrixRef;

/// A row operation on the way to a pivot, which lies in row 0.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Swap(usize),
    /// Adds this row, times this factor.
    Add(usize, u64),
}

/// An entry that is a unit times its gcd with N.
#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub entry: u64,
    /// N itself for 0.
    pub gcd: u64,
    /// A unit that takes the entry to its gcd.
    pub normaliser: u64,
}

impl Pivot {
    /// The pivot that generates the same ideal as one column, unless that is zero. `take` is given
    /// the steps that bring it to the top. Modulo a prime power a swap is enough.
    pub fn of<R: WordRing>(column: MatrixRef<'_, R>, mut take: impl FnMut(Step)) -> Option<Self> {
        let (ring, n) = (column.field(), modulus_of(column.field()));
        let entries = || column.transpose().row(0).enumerate();
        let (mut row, mut entry, mut gcd) = (0, 0, n);
        for (i, candidate) in entries() {
            if candidate != 0 && candidate % gcd != 0 && candidate.gcd(&n) < gcd {
                (row, entry, gcd) = (i, candidate, candidate.gcd(&n));
                if gcd == 1 {
                    break;
                }
            }
        }
        if entry == 0 {
            return None;
        }
        take(Step::Swap(row));
        for (i, other) in entries().take(if gcd == 1 { 0 } else { usize::MAX }) {
            if other % gcd != 0 {
                let factor = stabiliser(entry, other, n);
                take(Step::Add(if i == 0 { row } else { i }, factor));
                (entry, gcd) = (ring.add(entry, ring.mul(factor, other)), gcd.gcd(&other));
            }
        }
        // The inverse modulo N / gcd need not be a unit modulo N, but some lift of it is.
        let inverse = Divisor::new(n / gcd).inverse(entry / gcd).expect("the gcd is divided out");
        let lift = if gcd == 1 { 0 } else { ring.mul(stabiliser(inverse, n / gcd, n), n / gcd) };
        Some(Self { entry, gcd, normaliser: ring.add(inverse, lift) })
    }

    /// The factor that takes the pivot to a multiple of its gcd.
    #[inline]
    pub fn quotient<R: WordRing>(self, ring: R, multiple: u64) -> u64 {
        ring.mul(if self.gcd == 1 { multiple } else { multiple / self.gcd }, self.normaliser)
    }
}

/// A c with gcd(a + c b, n) = gcd(a, b, n). With that gcd divided out, it is the part of n that is
/// coprime to a: each prime of n then divides just one of a and c b.
fn stabiliser(a: u64, b: u64, n: u64) -> u64 {
    let common = a.gcd(&b).gcd(&n);
    let (mut shared, mut rest) = (a / common, n / common);
    while shared != 1 {
        shared = shared.gcd(&rest);
        rest /= shared;
    }
    rest % n
}
