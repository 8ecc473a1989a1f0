//! Numbers exactly as a file gives them.
//!
//! An error here is the end of a sentence, such as "is not a number". The reader puts the place
//! and the cell in front.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::limits;
use crate::error::{Result, fail};
use crate::field::{Extension, power};
use crate::integer::Value;
use crate::ring::Ring;

/// The most decimal digits that always fit an `i64`.
const SMALL_DIGITS: usize = 18;
/// The same in base 16.
const SMALL_HEX_DIGITS: usize = 15;
/// What Julia and others print for a zero that is not stored.
const ZERO_DOTS: [&str; 2] = ["⋅", "·"];

/// An exact number. Long ones borrow their digits, so that a residue needs no big integer.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number<'a> {
    Small(i64),
    /// ±digits 10^exponent. The last digit is not 0, so it is an integer if exponent >= 0.
    Decimal {
        negative: bool,
        digits: Digits<'a>,
        exponent: i64,
    },
    /// ±numerator / denominator, not always in lowest terms. The denominator is not zero.
    Fraction {
        negative: bool,
        numerator: Digits<'a>,
        denominator: Digits<'a>,
    },
    /// ±significand 2^exponent. The significand is odd, so it is an integer if exponent >= 0.
    Binary {
        negative: bool,
        significand: u64,
        exponent: i32,
    },
    /// ±digits in base 16, too long for `Small`.
    Hexadecimal {
        negative: bool,
        digits: &'a [u8],
    },
}

/// A natural number in ASCII digits, in two runs because a decimal point may have stood between.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Digits<'a>([&'a [u8]; 2]);

impl Digits<'_> {
    fn residue<R: Ring>(self, ring: R) -> R::Element {
        self.0.iter().flat_map(|run| run.chunks(SMALL_DIGITS)).fold(R::ZERO, |high, low| {
            append(ring, high, 10_u64.pow(low.len() as u32), append_digits(0, low))
        })
    }

    fn to_integer(self) -> BigInt {
        // Halving lets fast multiplication do the work; digit by digit is quadratic.
        fn value(digits: &[u8]) -> BigInt {
            if digits.len() <= SMALL_DIGITS {
                return append_digits(0, digits).into();
            }
            let (high, low) = digits.split_at(digits.len() / 2);
            value(high) * BigInt::from(10).pow(low.len() as u32) + value(low)
        }
        value(&self.0.concat())
    }
}

impl<'a> Number<'a> {
    /// Reads `-12`, `+5`, `12.`, `1.5e3`, `1.5D3`, `3/4`, `3//4` or `0x1f`, with `point` as
    /// decimal mark.
    pub(super) fn parse(cell: &'a [u8], point: u8) -> Result<Self> {
        if cell.len() > limits::DIGITS {
            fail!(Parse, "is longer than the limit of {} digits", limits::DIGITS);
        }
        let (negative, unsigned) = split_sign(cell);
        let (whole, rest) = split_digits(unsigned);
        if let [b'/', b'/', below @ ..] | [b'/', below @ ..] = rest {
            let (negative_below, below) = split_sign(below);
            if whole.is_empty() || !is_natural(below) {
                return not_a_number(cell);
            }
            if trim_zeros(below).is_empty() {
                fail!(Parse, "has a zero denominator");
            }
            let (numerator, denominator) = (Digits([whole, &[]]), Digits([below, &[]]));
            let negative = negative != negative_below;
            return Ok(Self::Fraction { negative, numerator, denominator });
        }
        let (decimals, rest) = rest.strip_prefix(&[point]).map_or((&[][..], rest), split_digits);
        if whole.is_empty() && decimals.is_empty() {
            return if is_zero_dot(cell) { Ok(Self::Small(0)) } else { not_a_number(cell) };
        }
        let exponent = match rest {
            [] => 0,
            [b'e' | b'E' | b'd' | b'D', power @ ..] | [b'*', b'^', power @ ..] => {
                let (negative, power) = split_sign(power);
                if !is_natural(power) {
                    return not_a_number(cell);
                }
                let grow = |size: i64, digit: &u8| {
                    (size * 10 + i64::from(digit - b'0')).min(limits::EXPONENT + 1)
                };
                let size = power.iter().fold(0, grow);
                if size > limits::EXPONENT {
                    fail!(Parse, "has an exponent beyond the limit of {}", limits::EXPONENT);
                }
                if negative { -size } else { size }
            }
            _ => {
                return Self::hexadecimal(negative, unsigned)
                    .map_or_else(|| not_a_number(cell), Ok);
            }
        };
        Ok(Self::decimal(negative, whole, decimals, exponent))
    }

    fn hexadecimal(negative: bool, text: &'a [u8]) -> Option<Self> {
        let [b'0', b'x' | b'X', digits @ ..] = text else { return None };
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_hexdigit) {
            return None;
        }
        let digits = &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..];
        if digits.len() > SMALL_HEX_DIGITS {
            return Some(Self::Hexadecimal { negative, digits });
        }
        let size = hex_value(digits) as i64;
        Some(Self::Small(if negative { -size } else { size }))
    }

    fn decimal(negative: bool, whole: &'a [u8], decimals: &'a [u8], exponent: i64) -> Self {
        let decimals = trim_zeros(decimals);
        let kept = if decimals.is_empty() { trim_zeros(whole) } else { whole };
        let exponent = exponent + (whole.len() - kept.len()) as i64 - decimals.len() as i64;
        let len = (kept.len() + decimals.len()) as i64;
        if len == 0 {
            Self::Small(0)
        } else if exponent >= 0 && len + exponent <= SMALL_DIGITS as i64 {
            let size = append_digits(append_digits(0, kept), decimals) as i64;
            Self::Small(if negative { -size } else { size } * 10_i64.pow(exponent as u32))
        } else {
            Self::Decimal { negative, digits: Digits([kept, decimals]), exponent }
        }
    }

    #[inline(always)]
    pub(super) fn word(value: u64) -> Self {
        i64::try_from(value).map_or_else(|_| Self::binary(false, value, 0), Self::Small)
    }

    /// ±significand 2^exponent.
    pub(super) fn binary(negative: bool, significand: u64, exponent: i32) -> Self {
        if significand == 0 {
            return Self::Small(0);
        }
        let zeros = significand.trailing_zeros();
        Self::Binary {
            negative,
            significand: significand >> zeros,
            exponent: exponent + zeros as i32,
        }
    }

    pub(super) fn negated(mut self) -> Self {
        match &mut self {
            Self::Small(i64::MIN) => return Self::binary(false, 1, 63),
            Self::Small(value) => *value = -*value,
            Self::Decimal { negative, .. }
            | Self::Fraction { negative, .. }
            | Self::Hexadecimal { negative, .. }
            | Self::Binary { negative, .. } => *negative = !*negative,
        }
        self
    }

    /// The element of `ring` that this stands for. A fraction is a quotient in the ring.
    #[inline(always)]
    pub(crate) fn residue<R: Ring>(self, ring: R) -> Result<R::Element> {
        match (self, ring.extension()) {
            (_, Some(field)) => self.element(ring, field),
            (Self::Small(value), None) => Ok(ring.reduce(value)),
            _ => self.long_residue(ring),
        }
    }

    /// A quotient could be meant in the field or of the integers, which differ.
    fn element<R: Ring>(self, ring: R, field: &Extension) -> Result<R::Element> {
        const LONGEST: usize = 1000;
        let is_plain = self.digits() < LONGEST && !matches!(self, Self::Fraction { .. });
        match is_plain.then(|| self.exact()).filter(|value| value.natural_size() < field.order()) {
            Some(value) => value.residue(ring, (0, 0)),
            None => fail!(Parse, "{}", field.why_no_element()),
        }
    }

    fn long_residue<R: Ring>(self, ring: R) -> Result<R::Element> {
        let scaled =
            |size, base: u8, exponent: i64| match u64::try_from(exponent) {
                Ok(exponent) => Ok(ring
                    .mul(size, power(R::ONE, ring.reduce(base), exponent, |a, b| ring.mul(a, b)))),
                // A decimal is most often a rounded measurement, whose residue would mean nothing.
                Err(_) => {
                    fail!(Parse, "is not an integer; {}, write a quotient as a/b", ring.setting())
                }
            };
        let (negative, size) = match self {
            Self::Small(value) => (false, ring.reduce(value)),
            Self::Decimal { negative, digits, exponent } => {
                (negative, scaled(digits.residue(ring), 10, exponent)?)
            }
            Self::Binary { negative, significand, exponent } => {
                (negative, scaled(ring.reduce(significand), 2, exponent.into())?)
            }
            Self::Hexadecimal { negative, digits } => {
                let append =
                    |high, low: &[u8]| append(ring, high, 1 << (4 * low.len()), hex_value(low));
                (negative, digits.chunks(SMALL_HEX_DIGITS).fold(R::ZERO, append))
            }
            Self::Fraction { negative, numerator, denominator } => {
                let denominator = denominator.residue(ring);
                let Some(inverse) = ring.inverse(denominator) else {
                    fail!(Parse, "has a denominator that {}", ring.why_no_inverse(denominator));
                };
                (negative, ring.mul(numerator.residue(ring), inverse))
            }
        };
        Ok(if negative { ring.neg(size) } else { size })
    }

    /// The digits of a decimal.
    pub(super) fn digits(self) -> usize {
        if let Self::Decimal { digits: Digits([high, low]), .. } = self {
            high.len() + low.len()
        } else {
            0
        }
    }

    #[inline(always)]
    pub(crate) fn exact(self) -> Value {
        if let Self::Small(value) = self { Value::Small(value) } else { self.long_exact() }
    }

    /// The nearest `f64`, which may be infinite, and whether it is this very number.
    pub(super) fn nearest(self) -> (f64, bool) {
        let signed = |negative: bool, size: f64| if negative { -size } else { size };
        match self {
            Self::Small(value) => return (value as f64, value as f64 as i128 == value.into()),
            Self::Binary { negative, significand, exponent: exponent @ -900..900 }
                if significand >> f64::MANTISSA_DIGITS == 0 =>
            {
                let power = f64::from_bits(((exponent + f64::MAX_EXP - 1) as u64) << 52);
                return (signed(negative, significand as f64 * power), true);
            }
            // Only a decimal that is whole or ends in 5 can be exact, and only within the range.
            Self::Decimal { negative, digits: Digits(runs), exponent }
                if exponent < 0 && !runs.concat().ends_with(b"5")
                    || !(-1100..400).contains(&exponent) =>
            {
                // The standard parser misreads a huge exponent that as many digits make up for.
                let digits = runs.concat();
                let start = digits.iter().take_while(|&&digit| digit == b'0').count();
                let digits = String::from_utf8_lossy(&digits[start..]);
                let magnitude = (exponent + digits.len() as i64).clamp(-400, 400);
                let size = format!("0.{digits}e{magnitude}").parse().expect("these are digits");
                return (signed(negative, size), false);
            }
            _ => {}
        }
        let exact = self.exact().to_rational();
        let nearest = exact.to_f64().unwrap_or(f64::INFINITY);
        (nearest, BigRational::from_float(nearest) == Some(exact))
    }

    fn long_exact(self) -> Value {
        let scaled = |size: BigInt, base: u32, exponent: i64| {
            let power = BigInt::from(base).pow(exponent.unsigned_abs() as u32);
            if exponent < 0 { (size, power) } else { (size * power, 1.into()) }
        };
        let (negative, (size, denominator)) = match self {
            Self::Small(value) => return Value::Small(value),
            Self::Decimal { negative, digits, exponent } => {
                (negative, scaled(digits.to_integer(), 10, exponent))
            }
            Self::Binary { negative, significand, exponent } => {
                (negative, scaled(significand.into(), 2, exponent.into()))
            }
            Self::Hexadecimal { negative, digits } => {
                (negative, (BigInt::parse_bytes(digits, 16).expect("these are digits"), 1.into()))
            }
            Self::Fraction { negative, numerator, denominator } => {
                (negative, (numerator.to_integer(), denominator.to_integer()))
            }
        };
        Value::quotient(if negative { -size } else { size }, denominator)
    }
}

/// The short plain integer that starts `text`, and what follows it. This is every reader's fast
/// path, so the caller must check that what follows ends the cell.
#[inline(always)]
pub(super) fn split_small(text: &[u8]) -> Option<(i64, &[u8])> {
    let negative = *text.first()? == b'-';
    let unsigned = &text[usize::from(negative)..];
    if let Some((size, len)) = unsigned.first_chunk().and_then(few_digits) {
        return Some((if negative { -size } else { size }, &unsigned[len..]));
    }
    let (mut size, mut len) = (0_i64, 0);
    while let Some(digit @ 0..=9) = unsigned.get(len).map(|byte| byte.wrapping_sub(b'0')) {
        size = size.wrapping_mul(10).wrapping_add(digit.into());
        len += 1;
    }
    (1..=SMALL_DIGITS)
        .contains(&len)
        .then(|| (if negative { -size } else { size }, &unsigned[len..]))
}

/// The value and the number of the digits that start `bytes`, if there are from one to seven.
/// Nothing branches on that number, which is random in a matrix of residues.
#[inline(always)]
fn few_digits(bytes: &[u8; 8]) -> Option<(i64, usize)> {
    const ONES: u64 = u64::MAX / 0xFF;
    let values = u64::from_le_bytes(*bytes) ^ (ONES * u64::from(b'0'));
    // Adding 118 sets the top bit of a byte above 9. A carry can only spoil later bytes.
    let others = (values.wrapping_add(ONES * 118) | values) & (ONES * 0x80);
    let len = others.trailing_zeros() / 8;
    (1..8).contains(&len).then(|| {
        let digits = values << (64 - 8 * len);
        let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
        (((fours & 0xFFFF) * 10_000 + (fours >> 32)) as i64, len as usize)
    })
}

/// A cell of digits alone, as a count or an index.
pub(super) fn parse_count(cell: &[u8]) -> Option<u64> {
    str::from_utf8(cell).ok()?.parse().ok()
}

/// Whether `cell` is what a printout puts where it leaves entries out.
pub(super) fn is_ellipsis(cell: &[u8]) -> bool {
    let marks = ["..", "…", "⋮", "⋯", "⋱", "\\dots", "\\cdots", "\\ldots", "\\vdots"];
    marks.iter().any(|mark| cell.starts_with(mark.as_bytes()))
}

pub(super) fn is_zero_dot(cell: &[u8]) -> bool {
    ZERO_DOTS.iter().any(|dot| cell == dot.as_bytes())
}

/// Whether `cell` is how some program writes a missing or infinite value.
pub(super) fn is_missing_value(cell: &[u8]) -> bool {
    let names = ["nan", "inf", "infinity", "∞", "na", "n/a", "null", "none", "missing", "?"];
    let (_, name) = split_sign(cell);
    names.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()))
}

#[cold]
fn not_a_number<T>(cell: &[u8]) -> Result<T> {
    if is_ellipsis(cell) {
        fail!(Parse, "shows that the printout leaves entries out; save the whole matrix instead");
    }
    if is_missing_value(cell) {
        fail!(Parse, "is not a finite number");
    }
    fail!(Parse, "is not a number")
}

/// Whether `text` starts with a minus, and what follows its sign.
pub(super) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        // The Unicode minus, and the en dash that word processors put in its place.
        [b'-', rest @ ..] | [0xE2, 0x88, 0x92, rest @ ..] | [0xE2, 0x80, 0x93, rest @ ..] => {
            (true, rest)
        }
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

pub(super) fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

pub(super) fn is_natural(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

fn trim_zeros(digits: &[u8]) -> &[u8] {
    &digits[..digits.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1)]
}

fn hex_value(digits: &[u8]) -> u64 {
    let values = digits.iter().filter_map(|&digit| char::from(digit).to_digit(16));
    values.fold(0, |high, low| high << 4 | u64::from(low))
}

fn append_digits(high: u64, digits: &[u8]) -> u64 {
    digits.iter().fold(high, |value, digit| value * 10 + u64::from(digit - b'0'))
}

/// `high` `base` + `low`.
fn append<R: Ring>(ring: R, high: R::Element, base: u64, low: u64) -> R::Element {
    ring.add(ring.mul(high, ring.reduce(base)), ring.reduce(low))
}
