//! Fraction-free elimination, which wins on a few rows or on huge entries.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::dense::Integers;
use super::primes::Primes;
use crate::threads::Threads;
use crate::watch::{self, Stage};

/// Whether this is faster than working modulo primes. Its products of big integers are less than
/// quadratic in their length, while lifting and reconstruction are quadratic.
pub(super) fn is_faster(primes: Primes, a: &Integers) -> bool {
    let (order, limit) = (a.rows.min(a.cols), primes.machine().tuning().bareiss_order);
    if order <= limit || limit == 0 {
        return order <= limit;
    }
    let words = a.bits() / 64;
    words >= 4 && order <= 2 * limit || (order as u64).saturating_pow(3) <= words
}

/// `pivot` times the reduced row echelon form. Every entry is a minor of A, up to its sign.
pub(super) struct Eliminated {
    pub rows: Vec<Vec<BigInt>>,
    pub pivots: Vec<usize>,
    /// The last pivot: for a square matrix of full rank, the determinant after the row swaps.
    pub pivot: BigInt,
    pub is_odd: bool,
}

/// Without `upwards`, the rows above a pivot are left alone. The pivots' columns always are.
pub(super) fn eliminate(primes: Primes, a: &Integers, upwards: bool) -> Eliminated {
    let mut rows: Vec<Vec<BigInt>> = (0..a.rows).map(|i| a.row(i)).collect();
    let (mut pivots, mut earlier, mut is_odd) = (Vec::new(), BigInt::one(), false);
    let stage = Stage::of_steps("eliminating", a.rows.min(a.cols));
    for col in 0..a.cols {
        let rank = pivots.len();
        let Some(chosen) = (rank..a.rows).find(|&i| !rows[i][col].is_zero()) else { continue };
        rows.swap(rank, chosen);
        is_odd ^= chosen != rank;
        pivots.push(col);
        let (above, rest) = rows.split_at_mut(rank);
        let (top, below) = rest.split_first_mut().expect("the pivot has a row");
        let others = above.iter_mut().filter(|_| upwards).chain(below);
        let work = (a.rows * a.cols).saturating_mul((top[col].bits() as usize / 32).pow(2));
        Threads::ALL.for_pass(primes.machine(), work).map(others, |row| {
            watch::checkpoint();
            let factor = std::mem::take(&mut row[col]);
            for j in (0..a.cols).filter(|j| !pivots.contains(j)) {
                row[j] = (&row[j] * &top[col] - &factor * &top[j]) / &earlier;
            }
        });
        earlier = top[col].clone();
        stage.advance(1);
    }
    Eliminated { rows, pivots, pivot: earlier, is_odd }
}
