//! A buffer that formats integers quickly.

use std::fmt::Display;
use std::io::{self, Write};

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::error::{Error, ErrorKind, Result};
use crate::io::source::Entry;

const BLOCK: usize = 1 << 16;
/// Room for any 64-bit integer and the byte after it, with its digits stored eight at a time.
const SPARE: usize = 32;
const EIGHT_DIGITS: u64 = 100_000_000;

pub(super) struct Output<'a> {
    destination: &'a mut dyn Write,
    buffer: Box<[u8; BLOCK + SPARE]>,
    /// Below `BLOCK` between calls.
    len: usize,
    /// The latest long ones, with their digits.
    denominators: Vec<(BigInt, String)>,
}

impl<'a> Output<'a> {
    pub(super) fn new(destination: &'a mut dyn Write) -> Self {
        Self { destination, buffer: Box::new([0; BLOCK + SPARE]), len: 0, denominators: Vec::new() }
    }

    /// Writes at most `SPARE` bytes.
    #[inline(always)]
    pub(super) fn short(&mut self, bytes: &[u8]) -> Result<()> {
        self.buffer[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.advance_to(self.len + bytes.len())
    }

    pub(super) fn text(&mut self, text: impl Display) -> Result<()> {
        text.to_string().as_bytes().chunks(SPARE).try_for_each(|chunk| self.short(chunk))
    }

    /// Writes an entry, and the byte that follows it.
    #[inline(always)]
    pub(super) fn entry(&mut self, entry: Entry<'_>, then: u8) -> Result<()> {
        match entry {
            Entry::Small(value) => self.integer(value, then),
            Entry::Word(value) => self.word(value, then),
            Entry::Rational(value) => self.fraction(value, then),
            Entry::Real(value) => self.text(format_args!("{value:?}{}", char::from(then))),
        }
    }

    /// The entries of a solution share a few long denominators, and each is spelled out only once.
    fn fraction(&mut self, value: &BigRational, then: u8) -> Result<()> {
        const KEPT: usize = 32;
        let denominator = value.denom();
        if denominator.bits() < 1 << 10 {
            return self.text(format_args!("{value}{}", char::from(then)));
        }
        let known = self.denominators.iter().position(|known| known.0 == *denominator);
        let latest = known.map_or_else(
            || (denominator.clone(), denominator.to_string()),
            |at| self.denominators.remove(at),
        );
        self.text(format_args!("{}/{}{}", value.numer(), latest.1, char::from(then)))?;
        self.denominators.insert(0, latest);
        self.denominators.truncate(KEPT);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn integer(&mut self, value: i64, then: u8) -> Result<()> {
        self.digits(value < 0, value.unsigned_abs(), then)
    }

    #[inline(never)]
    fn word(&mut self, value: u64, then: u8) -> Result<()> {
        self.digits(false, value, then)
    }

    #[inline(always)]
    fn digits(&mut self, negative: bool, size: u64, then: u8) -> Result<()> {
        let room = &mut self.buffer[self.len..][..SPARE];
        room[0] = b'-';
        let mut len = usize::from(negative);
        let mut put = |group: u64, leads: bool| {
            let digits = eight_digits(group);
            let zeros = if leads { (digits | 1 << 56).trailing_zeros() / 8 } else { 0 };
            let ascii = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros);
            room[len..len + 8].copy_from_slice(&ascii.to_le_bytes());
            len += 8 - zeros as usize;
        };
        if size < EIGHT_DIGITS {
            put(size, true);
        } else {
            let high = size / EIGHT_DIGITS;
            if high >= EIGHT_DIGITS {
                put(high / EIGHT_DIGITS, true);
            }
            put(high % EIGHT_DIGITS, high < EIGHT_DIGITS);
            put(size % EIGHT_DIGITS, false);
        }
        room[len] = then;
        self.advance_to(self.len + len + 1)
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        self.drain()?;
        self.destination.flush().map_err(write_error)
    }

    #[inline(always)]
    fn advance_to(&mut self, len: usize) -> Result<()> {
        self.len = len;
        if len >= BLOCK { self.drain() } else { Ok(()) }
    }

    #[cold]
    fn drain(&mut self) -> Result<()> {
        let len = std::mem::take(&mut self.len);
        self.destination.write_all(&self.buffer[..len]).map_err(write_error)
    }
}

/// The digits of a number below 10^8, one in each byte, with the first in the lowest.
///
/// Each step splits every lane in two. x * 10486 >> 20 is x / 100 below 10^4, and x * 103 >> 10
/// is x / 10 below 100. Nothing branches on the length, which is random in a matrix of residues.
#[inline(always)]
fn eight_digits(value: u64) -> u64 {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x7F_0000_007F;
    let pairs = high | (fours - high * 100) << 16;
    let high = (pairs * 103) >> 10 & 0xF_000F_000F_000F;
    high | (pairs - high * 10) << 8
}

pub(super) fn write_error(error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format_args!("cannot write: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_match_the_standard_library() {
        let every_group = (0..10_000).map(|group| group * 10_001);
        let powers = (0..19).flat_map(|n| [10_i64.pow(n) - 1, 10_i64.pow(n), -(10_i64.pow(n))]);
        let (mut written, mut expected) = (Vec::new(), String::new());
        let mut out = Output::new(&mut written);
        for value in every_group.chain(powers).chain([i64::MIN, i64::MAX]) {
            out.integer(value, b' ').unwrap();
            expected += &format!("{value} ");
        }
        out.finish().unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), expected);
    }
}
