//! Narrow residues: which moduli a product by residues needs, and how long its sums may be.

use std::sync::LazyLock;

use num_bigint::BigUint;
use num_integer::Integer;

use super::{Encoding, Scheme};

/// The largest modulus whose residues fit a byte.
pub(crate) const BYTE_MODULUS_MAX: u64 = 1 << u8::BITS;

/// The largest modulus of the planes of a kernel whose bytes are no faster than its 16-bit integers.
/// One bit more would cut each sum at a quarter of the length.
pub(crate) const PAIR_MODULUS_MAX: u64 = 1 << 12;

/// A sum of at most this many times its modulus has a quotient in `f32` that is off by under 1.
const QUOTIENT_MAX: u64 = 1 << (f32::MANTISSA_DIGITS - 3);

/// The sum of fractions that gives the CRT's quotient is off by less than 2 to minus this power.
const FRACTION_BITS: u32 = 30;

/// The largest magnitude of a sum of 32 bits that is reduced modulo a narrow m.
pub(crate) fn narrow_sum_max(m: u64) -> u64 {
    (QUOTIENT_MAX * m).min(i32::MAX as u64)
}

/// The most terms, in whole words, that a narrow product may sum before a reduction.
pub(crate) fn narrow_terms_max(encoding: Encoding) -> usize {
    if encoding.scheme == Scheme::I16I6 {
        // A stretch adds under 2^16 to the low sum, and a term under 2^15 to the high one. The high
        // one's residue times 2^16, centred, is below 2^30, and takes at most half the room.
        let room = narrow_sum_max(encoding.p) / 2;
        return ((room >> u16::BITS) as usize).min(1 << u16::BITS) / 4 * 4;
    }
    let ((left, right), (terms, _)) = (encoding.factors(), encoding.terms_to_words());
    let word = left * right * (terms * encoding.digits) as u64;
    encoding.delay.min((narrow_sum_max(encoding.p) / word) as usize).saturating_mul(terms)
}

/// From `top` down, each number that is coprime to those before, and the product so far, until that
/// passes any sum of products of words.
fn coprime_below(top: u64) -> (Vec<u64>, Vec<BigUint>) {
    let (mut moduli, mut products) = (Vec::new(), Vec::<BigUint>::new());
    for modulus in (2..=top).rev() {
        if products.last().is_some_and(|product| product.bits() > 3 * 64 + 1) {
            break;
        }
        if moduli.iter().all(|earlier| modulus.gcd(earlier) == 1) {
            moduli.push(modulus);
            products.push(products.last().map_or(modulus.into(), |product| product * modulus));
        }
    }
    (moduli, products)
}

/// The fewest moduli from `top` down that determine any sum of `terms` products of residues modulo
/// n, centred. `top` is [`BYTE_MODULUS_MAX`] or [`PAIR_MODULUS_MAX`].
///
/// With M their product, such a sum over M stays further from 1/2 than rounding can carry it.
pub(crate) fn coprime_moduli(top: u64, n: u64, terms: u64) -> &'static [u64] {
    static LISTS: LazyLock<[(Vec<u64>, Vec<BigUint>); 2]> =
        LazyLock::new(|| [BYTE_MODULUS_MAX, PAIR_MODULUS_MAX].map(coprime_below));
    let (moduli, products) = LISTS.iter().find(|list| list.0[0] == top).expect("it is one of two");
    let half = u128::from(n / 2);
    let range = BigUint::from(half * half) * terms * 2_u8;
    let needed = (&range >> (FRACTION_BITS - 2)) + range + 1_u8;
    &moduli[..=products.partition_point(|product| *product <= needed)]
}

/// The bits in a piece of a long residue, when it is split and when it is joined.
pub(crate) const PIECE_BITS: [u32; 2] = [32, 24];

/// The fewest primes below 2^16 that determine any sum of `terms` products of residues below `n`,
/// which are not centred. It has at most 1024 bits.
///
/// The pieces of a residue times centred weights sum to at most 2^52, and so do those of a join.
pub(crate) fn short_moduli(n: &BigUint, terms: u64) -> &'static [u64] {
    const MOST: usize = 160;
    static PRIMES: LazyLock<(Vec<u64>, Vec<u64>)> = LazyLock::new(|| {
        let primes =
            Vec::from_iter((0..1 << u16::BITS).rev().filter(|&n| primal::is_prime(n)).take(MOST));
        let grow = |product: &mut BigUint, prime: &u64| {
            *product *= *prime;
            Some(product.bits() - 1)
        };
        let bits = primes.iter().scan(BigUint::from(1_u8), grow).collect();
        (primes, bits)
    });
    let split =
        u128::from(n.bits().div_ceil(PIECE_BITS[0].into())) << (PIECE_BITS[0] + u16::BITS - 1);
    assert!(
        split.max((MOST as u128) << (PIECE_BITS[1] + u16::BITS))
            <= super::exact_limit(super::F64_BITS - 1)
    );
    // A sum is then below a quarter of the product, so its quotient is far from a tie.
    let needed = 2 * n.bits() + u64::from(terms.ilog2()) + 3;
    &PRIMES.0[..=PRIMES.1.partition_point(|&bits| bits < needed)]
}
