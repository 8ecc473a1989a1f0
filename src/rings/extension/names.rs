//! Orders and polynomials, as people write them.

use num_bigint::{BigInt, BigUint};

use crate::error::{Result, fail};
use crate::expression::parse_integer;
use crate::field::Divisor;
use crate::rings::scalars::residue;

/// (p, k) with a prime p below 2^64 and k of at least 2, if the order is such a p^k.
pub(crate) fn as_prime_power(order: &BigUint) -> Option<(u64, u32)> {
    (2..order.bits() as u32).find_map(|degree| {
        let root = order.nth_root(degree);
        let p = u64::try_from(&root).ok().filter(|&p| primal::is_prime(p))?;
        (root.pow(degree) == *order).then_some((p, degree))
    })
}

/// The coefficients modulo p, from the constant term up, of a polynomial of this degree. It is written
/// like `x^5 + 2x + 1` in any one letter, or as the number that has them as digits, like `0x11b`.
pub(crate) fn parse_polynomial(text: &str, p: u64, degree: usize) -> Result<Vec<u64>> {
    const EXPECTED: &str = "a polynomial, written like x^8+x^4+x^3+x+1 or 0x11b";
    let (prime, text) = (Divisor::new(p), text.trim());
    let is_number = text.to_ascii_lowercase().strip_prefix("0x").map_or_else(
        || !text.contains(char::is_alphabetic),
        |digits| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_hexdigit()),
    );
    let mut terms = Vec::new();
    if is_number {
        let mut rest = parse_integer(text, EXPECTED)?;
        while rest > BigInt::ZERO {
            terms.push((terms.len(), residue(prime, &rest)));
            rest /= p;
        }
    } else {
        let letter = text.chars().find(|letter| letter.is_alphabetic()).unwrap_or('x');
        let spelled = text.replace("**", "^").replace('-', "+-");
        for term in spelled.strip_prefix('+').unwrap_or(&spelled).split('+') {
            let Some((exponent, factor)) = parse_term(term.trim(), letter) else {
                fail!(InvalidValue, "expected {EXPECTED}, but found the term {:?}", term.trim());
            };
            terms.push((exponent, residue(prime, &factor)));
        }
    }
    let top = terms.iter().filter(|term| term.1 != 0).map(|term| term.0).max().unwrap_or(0);
    if top != degree {
        fail!(
            InvalidValue,
            "the polynomial {text} has degree {top} modulo {p}, but GF({p}^{degree}) needs degree {degree}"
        );
    }
    let sum =
        |i| terms.iter().filter(|term| term.0 == i).fold(0, |sum, term| prime.add(sum, term.1));
    Ok((0..=degree).map(sum).collect())
}

/// The exponent and the coefficient of `-2*x^3`, `2x`, `x` or `5`.
fn parse_term(term: &str, letter: char) -> Option<(usize, BigInt)> {
    let natural = |digits: &str| {
        let digits = digits.trim();
        digits.bytes().all(|digit| digit.is_ascii_digit()).then(|| digits.parse::<BigInt>().ok())?
    };
    let (sign, term) = term.strip_prefix('-').map_or((1, term), |rest| (-1, rest));
    let Some((factor, power)) = term.split_once(letter) else {
        return Some((0, sign * natural(term)?));
    };
    let factor = match factor.trim() {
        "" => 1.into(),
        digits => natural(digits.strip_suffix('*').unwrap_or(digits))?,
    };
    let exponent = match power.trim() {
        "" => 1,
        power => natural(power.strip_prefix('^')?)?.try_into().ok()?,
    };
    Some((exponent, sign * factor))
}
