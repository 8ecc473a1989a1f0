//! The Baillie-PSW test. It is certain below 2^64, and no composite is known to pass it.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Zero};

pub(in crate::rings) fn is_probable_prime(n: &BigUint) -> bool {
    match primal::Primes::all().take(50).find(|&small| (n % small).is_zero()) {
        Some(small) => *n == small.into(),
        None => !n.is_one() && is_strong_to_base_two(n) && is_strong_lucas(&n.clone().into()),
    }
}

/// With n - 1 = d 2^s and d odd: 2^d is 1, or squares to -1 on the way to 2^(n-1).
pub(super) fn is_strong_to_base_two(n: &BigUint) -> bool {
    let minus_one = n - 1_u8;
    let twos = minus_one.trailing_zeros().unwrap_or(0);
    let first = BigUint::from(2_u8).modpow(&(&minus_one >> twos), n);
    let squares = std::iter::successors(Some(first.clone()), |power| Some(power * power % n));
    first.is_one() || squares.take(twos as usize).any(|power| power == minus_one)
}

/// The strong test on the Lucas sequences with P = 1 and Selfridge's D, for an odd n with no tiny
/// factor. With n + 1 = d 2^s and d odd: U_d is 0, or V is 0 at one of d, 2 d, ..., d 2^(s-1).
pub(super) fn is_strong_lucas(n: &BigInt) -> bool {
    // A square has no D.
    if n.sqrt().pow(2) == *n {
        return false;
    }
    let candidates = (5_i64..).step_by(2).map(|size| if size % 4 == 1 { size } else { -size });
    let d = candidates.into_iter().find(|&d| jacobi(d, n) == -1).expect("the search is endless");
    let (q, plus_one) = (BigInt::from((1 - d) / 4), n + 1_u8);
    let twos = plus_one.trailing_zeros().unwrap_or(0);
    let halved = |x: BigInt| (if x.is_odd() { x + n } else { x } >> 1_u8).mod_floor(n);
    // U_k, V_k and Q^k, as k takes on the bits of n + 1.
    let (mut u, mut v, mut power) = (BigInt::zero(), BigInt::from(2), BigInt::one());
    for bit in (1..plus_one.bits()).rev() {
        (u, v, power) = (&u * &v % n, (&v * &v - &power * 2_u8) % n, &power * &power % n);
        if plus_one.bit(bit) {
            (u, v, power) = (halved(&u + &v), halved(&u * d + &v), power * &q % n);
        }
        if bit == twos && u.is_zero() || bit <= twos && v.is_zero() {
            return true;
        }
    }
    false
}

/// The Jacobi symbol (d / n) for d = 1 modulo 4, which by reciprocity is (n / |d|).
fn jacobi(d: i64, n: &BigInt) -> i8 {
    let mut below = d.unsigned_abs();
    let (mut above, mut sign) = (u64::try_from(n % below).expect("n is positive"), 1);
    while above != 0 {
        let twos = above.trailing_zeros();
        above >>= twos;
        if (twos % 2 == 1 && matches!(below % 8, 3 | 5)) != (above % 4 == 3 && below % 4 == 3) {
            sign = -sign;
        }
        (above, below) = (below % above, above);
    }
    if below == 1 { sign } else { 0 }
}
