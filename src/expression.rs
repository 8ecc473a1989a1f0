//! Whole numbers as people write moduli and exponents.

use num_bigint::{BigInt, BigUint};

use crate::error::{Error, ErrorKind, Result, fail};

/// [`parse_integer`] for a modulus.
pub fn parse_modulus(text: &str) -> Result<BigUint> {
    match parse_integer(text, "a prime or another modulus, written like 65521 or 2^31-1")?
        .try_into()
    {
        Ok(modulus) => Ok(modulus),
        Err(_) => fail!(NotPrime, "a negative modulus is not prime"),
    }
}

/// [`parse_integer`] for the order of a field.
pub fn parse_order(text: &str) -> Result<BigUint> {
    match parse_integer(text, "a power of a prime, written like 256 or 3^5")?.try_into() {
        Ok(order) => Ok(order),
        Err(_) => fail!(NotPrime, "a negative order is no power of a prime"),
    }
}

/// The value of a sum of products of powers, such as `15*2^27+1`.
pub fn parse_integer(text: &str, expected: &str) -> Result<BigInt> {
    const LARGEST_EXPONENT: u32 = 4096;
    let natural = |digits: &str| {
        let digits = digits.trim().to_ascii_lowercase();
        let (digits, radix) = digits.strip_prefix("0x").map_or((&*digits, 10), |hex| (hex, 16));
        let is_natural = digits.starts_with(|first: char| first.is_digit(radix));
        let value = BigInt::parse_bytes(digits.as_bytes(), radix).filter(|_| is_natural);
        value.ok_or_else(|| Error::new(ErrorKind::InvalidValue, format!("expected {expected}")))
    };
    let power = |factor: &str| {
        let (base, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
        match u32::try_from(natural(exponent)?) {
            Ok(exponent @ ..=LARGEST_EXPONENT) => Ok(natural(base)?.pow(exponent)),
            _ => fail!(
                ModulusTooLarge,
                "the number is too large: an exponent in it may be at most {LARGEST_EXPONENT}"
            ),
        }
    };
    let text = text.replace("**", "^").replace('-', "+-");
    let mut sum = BigInt::ZERO;
    for term in text.strip_prefix('+').unwrap_or(&text).split('+') {
        let (sign, factors) = term.strip_prefix('-').map_or((1, term), |factors| (-1, factors));
        sum += sign * factors.split('*').map(power).product::<Result<BigInt>>()?;
    }
    Ok(sum)
}
