//! How long a reduction modulo p may be delayed, in exact integer arithmetic.
//!
//! `bits` is the width of the significand: [`F64_BITS`] for `f64`, in which every integer up to
//! 2^bits in magnitude is exact. Widths above 64 count as 64, and moduli below 2 as 2.
//! `docs/bounds.md` derives each formula.
//!
//! ```
//! use modblas::bounds::{F64_BITS, k_max, n_max};
//!
//! assert_eq!(n_max(65521, F64_BITS), 3);
//! assert_eq!(k_max(65521, F64_BITS), 2_098_176);
//! ```

mod lanes;
mod residues;
#[cfg(test)]
mod tests;

pub use lanes::Lane;
pub(crate) use lanes::{Encoding, Scheme};
#[cfg(test)]
pub(crate) use residues::narrow_sum_max;
pub(crate) use residues::{
    BYTE_MODULUS_MAX, PAIR_MODULUS_MAX, PIECE_BITS, coprime_moduli, narrow_terms_max, short_moduli,
};

/// The width of the significand of `f64`.
pub const F64_BITS: u32 = f64::MANTISSA_DIGITS;

/// The most rows of a unit triangular system with entries in `[0, p)` that substitution solves
/// with no reduction: the largest n with (p-1)/2 (p^(n-1) + (p-2)^(n-1)) < 2^bits.
pub fn n_max(p: u64, bits: u32) -> usize {
    let p = u128::from(p.max(2));
    rows_while(|earlier| {
        let powers = p.checked_pow(earlier)?.checked_add((p - 2).checked_pow(earlier)?)?;
        Some((p - 1).checked_mul(powers)? < 2 * exact_limit(bits))
    })
}

/// [`n_max`] for centred entries, of magnitude at most h = floor(p/2): the largest n with
/// h (h+1)^(n-1) < 2^bits.
pub fn n_max_centred(p: u64, bits: u32) -> usize {
    let half = u128::from(p.max(2) / 2);
    rows_while(|earlier| {
        Some(half.checked_mul((half + 1).checked_pow(earlier)?)? < exact_limit(bits))
    })
}

/// The most products of entries in `[0, p)` that can be added to a residue with no reduction:
/// the largest k with k (p-1)^2 + (p-1) <= 2^bits. It is 0 when one product can already round.
pub fn k_max(p: u64, bits: u32) -> u64 {
    let top = u128::from(p.max(2) - 1);
    terms_that_fit(top * top, top, exact_limit(bits))
}

/// [`k_max`] for centred factors, of magnitude at most h = floor(p/2): the largest k with
/// k h^2 + (p-1) <= 2^bits.
pub fn k_max_centred(p: u64, bits: u32) -> u64 {
    let p = u128::from(p.max(2));
    terms_that_fit((p / 2) * (p / 2), p - 1, exact_limit(bits))
}

/// The most residues that can be added or subtracted with no reduction. Winograd's step reduces
/// each sum of blocks as it forms it, so it needs two at any depth.
pub(crate) fn summands_max(p: u64, bits: u32) -> u64 {
    terms_that_fit(u128::from(p.max(2) - 1), 0, exact_limit(bits))
}

/// The most loosely reduced products, each at most 5p/4 in magnitude, that can be added to a
/// partly reduced sum, which is at most p/2 + 2. It is at least 1 for p < 2^(bits-1).
pub(crate) fn loose_terms_max(p: u64, bits: u32) -> u64 {
    let p = u128::from(p.max(2));
    terms_that_fit(5 * p / 4, p / 2 + 2, exact_limit(bits))
}

/// The largest k with k `term` + `start` <= `limit`, or 0 if there is none.
fn terms_that_fit(term: u128, start: u128, limit: u128) -> u64 {
    u64::try_from(limit.saturating_sub(start) / term).unwrap_or(u64::MAX)
}

fn exact_limit(bits: u32) -> u128 {
    1 << bits.min(64)
}

/// Counts the rows that fit, given a test on the number of earlier rows. Overflow does not fit.
fn rows_while(fits: impl Fn(u32) -> Option<bool>) -> usize {
    (0..).take_while(|&earlier| fits(earlier) == Some(true)).count()
}

/// The bits of a signed limb, if rows whose magnitudes sum to this much are to be summed in `i32`.
/// The sum is then below 2^29, and with a carry and half a radix below 2^31.
pub(crate) fn limb_bits(row_sum: u64) -> Option<u32> {
    const FEWEST: u32 = 8;
    (i32::BITS - 3).checked_sub(row_sum.max(1).ilog2()).filter(|&bits| bits >= FEWEST)
}

/// The bits in a digit of A, when a product of words takes three of A against two halves of B.
pub(crate) const WORD_DIGIT_BITS: u32 = u64::BITS.div_ceil(3);

/// The most products of such a digit and a half that a word can sum.
pub(crate) fn word_terms_max() -> usize {
    let product = ((1 << WORD_DIGIT_BITS) - 1) * u128::from(u32::MAX);
    terms_that_fit(product, 0, u64::MAX.into()) as usize
}

/// The most products of residues modulo a byte that an unsigned 16-bit sum can add to one residue.
pub(crate) fn short_terms_max(p: u16) -> usize {
    let top = u128::from(p - 1);
    terms_that_fit(top * top, top, u16::MAX.into()) as usize
}
