//! The ring that a file names, or that a matrix is read into.

use std::fmt::{self, Display};

use num_bigint::BigUint;

use super::pattern;

/// No order with more bits than this is taken for one.
const ORDER_BITS: u64 = 4096;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    /// Q, or Z within it.
    Rationals,
    /// The integers modulo this.
    Residues(BigUint),
    /// The field of this order, which is not prime.
    Extension(BigUint),
}

const RATIONALS: &str = "Q QQ Z ZZ Integers Integers() IntegerRing() Rationals Rationals() \
    RationalField() Integer Rational \\mathbb{Q} \\mathbb{Z}";
const FIELDS: &str = "GF(#) FF(#) FiniteField(#) GaloisField(#) GF# F_{#} F_# F# \\mathbb{F}_{#} \
    \\mathbb{F}_#";
const RESIDUES: &str = "Zmod(#) ZmodnZ(#) Integers(#) IntegerRing(#) IntegerModRing(#) \
    ResidueClassRing(#) residue_ring(ZZ,#) fmpz_mod_ctx(#) ZZ/(#) ZZ/#ZZ ZZ/# Z/#Z Z/# Z_#";

impl Domain {
    pub(crate) fn modulo(modulus: impl Into<BigUint>) -> Self {
        Self::Residues(modulus.into())
    }

    pub(super) fn field(order: impl Into<BigUint>) -> Self {
        let order = order.into();
        let is_power = (2..order.bits() as u32)
            .filter(|&degree| primal::is_prime(degree.into()))
            .any(|degree| order.nth_root(degree).pow(degree) == order);
        if is_power { Self::Extension(order) } else { Self::Residues(order) }
    }

    /// A name without blanks, such as `GF(2^8)`, `ZZ/101` or `QQ`.
    pub(super) fn parse(name: &str) -> Option<Self> {
        let name = name.strip_prefix("galois.").unwrap_or(name);
        let order = |patterns: &str| {
            patterns.split(' ').find_map(|known| parse_order(pattern::fit(known, name)?.ring?))
        };
        let rationals = RATIONALS.split(' ').any(|known| known == name).then_some(Self::Rationals);
        rationals.or_else(|| order(FIELDS).map(Self::field)).or(order(RESIDUES).map(Self::Residues))
    }

    /// The ring in a title or a comment, such as `over GF(2)` or `integer matrix mod 7`.
    pub(super) fn mentioned_in(line: &str) -> Option<Self> {
        let words = line.split([' ', '\t', '=']).map(|word| {
            let word = word.trim_matches(['#', '%', '<', '>', ',', ';', ':', '.', '"']);
            let word = word.trim_start_matches('(');
            let is_unopened = word.matches(')').count() > word.matches('(').count();
            if is_unopened { word.strip_suffix(')').unwrap_or(word) } else { word }
        });
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let has = |name: &str| words.iter().any(|word| word.eq_ignore_ascii_case(name));
        let befores = std::iter::once("").chain(words.iter().copied());
        let mut rings = befores.zip(&words).filter_map(|(before, &word)| {
            match &*before.to_ascii_lowercase() {
                "mod" | "modulo" | "modulus" => parse_order(word).map(Self::Residues),
                "size" | "order" if has("field") => parse_order(word).map(Self::field),
                "field" => parse_order(word).map(Self::field).or_else(|| Self::parse(word)),
                "over" => Self::parse(word),
                // `F2` or `Q` alone may be the name of a column.
                _ => {
                    let start = word.find("GF(").unwrap_or(0);
                    let end = word.find(')').map_or(word.len(), |end| end + 1);
                    word.get(start..end)
                        .filter(|name| name.contains(['(', '/']))
                        .and_then(Self::parse)
                }
            }
        });
        // In "over Z modulo 7" the last word counts.
        match rings.next()? {
            Self::Rationals => rings.next().or(Some(Self::Rationals)),
            finite => Some(finite),
        }
    }

    /// Whether this is Z/n for an n so small that residues are digits, and `digit` is one.
    pub(super) fn has_digit(&self, digit: u8) -> bool {
        matches!(self, Self::Residues(n) if (digit + 1..=10).any(|small| *n == small.into()))
    }

    /// What makes the command work in this ring.
    pub(super) fn advice(&self) -> String {
        match self {
            Self::Rationals => "to work there, leave out -p".into(),
            Self::Residues(modulus) => format!("to work there, use -p {modulus}"),
            Self::Extension(order) => format!("to work there, use -q {order}"),
        }
    }
}

impl Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rationals => write!(f, "over Q"),
            Self::Residues(modulus) => write!(f, "modulo {modulus}"),
            Self::Extension(order) => write!(f, "over GF({order})"),
        }
    }
}

/// `7`, `0x11`, `2^8`, `2**31-1` or Magma's `2,8`, before any further arguments.
pub(super) fn parse_order(text: &str) -> Option<BigUint> {
    let natural = |digits: &str| {
        let (digits, radix) = digits.strip_prefix("0x").map_or((digits, 10), |hex| (hex, 16));
        let is_plain = digits.len() as u64 <= ORDER_BITS && !digits.starts_with('+');
        BigUint::parse_bytes(is_plain.then_some(digits)?.as_bytes(), radix)
    };
    let text = text.replace("**", "^");
    let mut arguments = text.split(',');
    let first = arguments.next()?;
    if first.contains(['(', ')']) || arguments.clone().any(|rest| rest.starts_with(')')) {
        return None;
    }
    let degree = arguments.next().filter(|degree| degree.parse::<u32>().is_ok());
    let (power, offset) = first.split_at(first.find(['+', '-']).unwrap_or(first.len()));
    let (base, exponent) = power.split_once('^').unwrap_or((power, degree.unwrap_or("1")));
    let (base, exponent) = (natural(base)?, exponent.parse::<u32>().ok()?);
    let power = (base.bits() * u64::from(exponent) <= ORDER_BITS).then(|| base.pow(exponent))?;
    let order = match offset.split_at_checked(1) {
        None => power,
        Some(("+", offset)) => power + natural(offset)?,
        Some((_, offset)) => natural(offset).filter(|offset| *offset < power).map(|n| power - n)?,
    };
    (order.bits() > 1).then_some(order)
}
