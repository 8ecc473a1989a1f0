//! The primes, entries and thresholds that strain the engine most, for validation and for tests.

use num_traits::Num;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::blas::lanes::residues::planes_of;
use crate::bounds::{Lane, coprime_moduli, narrow_terms_max};
use crate::field::Divisor;
use crate::kernel::Tiling;
use crate::tuning::Tuning;
use crate::{Field, Kernel, Matrix, Ring};

/// A prime for each lane and for the edges between them.
pub const PRIMES: [u64; 14] = [
    2,
    3,
    13,
    251,
    4093,
    65521,
    65537,
    8388593,
    67108859,
    94906249,
    94906297,
    2147483647,
    1125899906842597,
    4503599627370449,
];

/// The first prime past [`Field`], and those at which a word's top bits and carries matter.
pub const WORD_PRIMES: [u64; 5] =
    [(1 << 52) + 21, (1 << 61) - 1, (1 << 63) + 29, u64::MAX - (1 << 32) + 2, u64::MAX - 58];

/// (p, k) of the extension fields that reach each product: in bytes, in bits, and in planes of each kind.
pub const FIELD_ORDERS: [(u64, u32); 5] = [(2, 2), (2, 8), (2, 10), (3, 5), (65521, 2)];

/// The thresholds of this CPU, the shrunk ones, and some between that add threads and Winograd.
pub fn tunings() -> [Tuning; 4] {
    let thin = Tuning {
        direct_side: 3,
        compact_side: 2,
        narrow_side: 4,
        prefers_narrow: true,
        prefers_residues: true,
        narrow_winograd_side: 5,
        triangle_rows: 5,
        panel_cols: 3,
        krylov_chains: 5,
        thread_work: 64,
        ..Tuning::SHRUNK
    };
    let winograd = Tuning {
        winograd_side: 2,
        bits_winograd_side: 64,
        right_bytes: 1024,
        triangle_rows: 8,
        panel_cols: 8,
        krylov_steps: 3,
        depth_bytes: 128,
        thread_work: 512,
        ..Tuning::SHRUNK
    };
    [*Tuning::of_this_cpu(), Tuning::SHRUNK, thin, winograd]
}

pub fn next_prime(above: u64) -> u64 {
    (above + 1..).find(|&n| primal::is_prime(n)).unwrap()
}

pub fn previous_prime(below: u64) -> u64 {
    (2..below).rev().find(|&n| primal::is_prime(n)).unwrap()
}

/// The residues at which something overflows or loses a low bit first.
pub fn extremes<T: Num + Copy>(p: T) -> [T; 6] {
    let (one, two) = (T::one(), T::one() + T::one());
    [T::zero(), one, p - one, p - two, p / two, (p / two + one) % p]
}

/// A seeded matrix: uniform for even seeds, and all extreme entries for odd ones.
pub fn sample<R: Ring>(field: R, rows: usize, cols: usize, seed: u64) -> Matrix<R> {
    if seed.is_multiple_of(2) {
        return Matrix::random(field, rows, cols, seed).unwrap();
    }
    let half = field.reduce_big(&(field.size() / 2_u8).into());
    let mut extremes = [0, 1, -1, -2].map(|small| field.reduce(small));
    if field.extension().is_some() {
        extremes[3] = field.reduce_big(&(field.size() - 1_u8).into());
    }
    let extremes = [&extremes[..], &[half, field.add(half, R::ONE)]].concat();
    let mut source = ChaCha8Rng::seed_from_u64(seed);
    let mut choice = || ((u128::from(source.next_u64()) * 65521) >> u64::BITS) as usize % 6;
    Matrix::of_elements(field, (rows, cols), |_, _| extremes[choice()]).unwrap()
}

/// The most terms in a test product.
pub const LONGEST: usize = 70_000;

/// One block of any depth, so that the delay alone decides when sums are emptied.
pub const UNBLOCKED: Tuning =
    Tuning { depth_bytes: 1 << 24, left_bytes: 1 << 30, ..Tuning::SHRUNK };

/// Every product by narrow residues, where the kernel can, with nothing but the bounds to cut sums.
pub const IN_RESIDUES: Tuning = Tuning { compact_side: 1, prefers_residues: true, ..UNBLOCKED };

/// The same on narrow copies.
pub const IN_NARROW: Tuning =
    Tuning { compact_side: 1, narrow_side: 1, prefers_narrow: true, ..UNBLOCKED };

/// The lengths of sums on both sides of each change in the number of moduli, and of their delay.
pub fn lengths_around_moduli(kernel: Kernel, p: u64) -> Vec<usize> {
    let Some(top) = planes_of(kernel).map(|product| product.encoding()) else { return Vec::new() };
    let (mut lengths, mut first) = (lengths_around(narrow_terms_max(top)).to_vec(), 1);
    let count = |terms: usize| coprime_moduli(top.p, p, terms as u64).len();
    while count(first) < count(LONGEST) {
        let mut later = LONGEST;
        while later - first > 1 {
            let middle = first.midpoint(later);
            if count(middle) == count(first) { first = middle } else { later = middle }
        }
        lengths.extend([first, later]);
        first = later;
    }
    lengths
}

/// The largest prime at which `holds` is true, if it is true up to some point and false after.
pub fn last_prime(holds: impl Fn(u64) -> bool) -> Option<u64> {
    let (mut low, mut high) = (2, Field::MODULUS_LIMIT);
    while high - low > 1 {
        let middle = low.midpoint(high);
        if holds(middle) { low = middle } else { high = middle }
    }
    holds(2).then(|| previous_prime(high))
}

/// The residues whose packed factors are largest in each sign, odd ones too, digit by digit.
pub fn hard_entries(p: u64, radix: u64) -> Vec<u64> {
    let half = p / 2;
    let top_digits = (half / radix * radix + radix / 2).checked_sub(radix).unwrap_or(half);
    let (field, radix) = (Divisor::new(p), radix % p);
    // An entry of A that is large itself, and whose multiple by the radix is large too.
    let size = |a: u64| a.min(p - a);
    let both_large = (0..half.min(4096)).map(|i| half - i).filter(|&a| field.mul(a, radix) <= half);
    let both_large =
        both_large.max_by_key(|&a| size(a) + size(field.mul(a, radix))).unwrap_or(half);
    let positive =
        [half, half.saturating_sub(1), top_digits, top_digits.saturating_sub(1), both_large, 1, 2];
    positive.into_iter().flat_map(|x| [x % p, field.sub(0, x % p)]).collect()
}

/// The last primes at which a lane holds one word between two reductions, and 64 words.
pub fn last_primes_of_lane(kernel: Kernel, (lane, digits): (Lane, usize)) -> Vec<u64> {
    let holds = |p, words| {
        Tiling::new(kernel, p, (lane, digits)).is_some_and(|it| it.encoding.delay >= words)
    };
    let mut primes: Vec<u64> =
        [1, 64].into_iter().filter_map(|words| last_prime(|p| holds(p, words))).collect();
    primes.dedup();
    primes
}

/// The lengths of sums that end before, at and after a delay, and that pass it twice.
pub fn lengths_around(delay: usize) -> [usize; 4] {
    [delay - 1, delay, delay + 1, 2 * delay + 64].map(|k| k.max(1))
}

/// Factors whose product has every one of `entries` against every other, `k` times over.
pub fn constant_lines<R: Ring>(field: R, entries: &[u64], k: usize) -> (Matrix<R>, Matrix<R>) {
    let a = Matrix::from_fn(field, entries.len(), k, |i, _| entries[i]).unwrap();
    (a, Matrix::from_fn(field, k, entries.len(), |_, j| entries[j]).unwrap())
}
