//! The words of a text one by one, for the formats in which a line may end anywhere.

use super::text::{Line, Text};
use super::{Place, blame, quoted};
use crate::error::{Result, fail};
use crate::io::number::{Number, parse_count};

pub(super) struct Words<'a, 'b> {
    text: &'a mut Text<'b>,
    line: Vec<u8>,
    used: usize,
    /// Where the latest word is.
    pub(super) place: Place,
}

impl<'a, 'b> Words<'a, 'b> {
    pub(super) fn new(text: &'a mut Text<'b>) -> Self {
        let place = Place { line: text.line, column: 0 };
        Self { text, line: Vec::new(), used: 0, place }
    }

    pub(super) fn ends_line(&self) -> bool {
        matches!(self.line[self.used..].trim_ascii_start(), [] | [b'#', ..])
    }

    /// The next word, cut to `most` bytes.
    fn next(&mut self, most: usize) -> Result<Option<&[u8]>> {
        while self.ends_line() {
            let Some(line) = self.text.next_line()? else { return Ok(None) };
            (self.line, self.used) = (line.copied()?, 0);
            self.place = Place { line: line.number, column: 0 };
        }
        let rest = self.line[self.used..].trim_ascii_start();
        let len = rest.iter().take(most).take_while(|byte| !byte.is_ascii_whitespace()).count();
        self.used = self.line.len() - rest.len() + len;
        self.place.column += 1;
        Ok(Some(&rest[..len]))
    }

    fn parse<T>(
        &mut self,
        most: usize,
        what: &str,
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let Some(word) = self.next(most)? else {
            fail!(Parse, "the file is truncated: expected {what} after {}", self.place);
        };
        let len = word.len();
        parse(word)
            .map_err(|error| blame(self.place, &self.line[self.used - len..self.used], error))
    }

    /// The next word as a natural number up to `largest`. `what` names it for the error.
    pub(super) fn count(&mut self, what: &str, largest: u64) -> Result<u64> {
        self.parse(usize::MAX, what, |word| bounded(word, what, largest))
    }

    /// The same for a single digit, which others may touch.
    pub(super) fn digit(&mut self, what: &str, largest: u64) -> Result<u64> {
        self.parse(1, what, |word| bounded(word, what, largest))
    }

    /// The next word as an index from 1 to `len`, less one.
    pub(super) fn index(&mut self, len: usize) -> Result<usize> {
        match self.count("an index", len as u64)? {
            0 => fail!(Parse, "{}: indices count from 1", self.place),
            index => Ok(index as usize - 1),
        }
    }

    pub(super) fn number(&mut self, take: impl FnOnce(Number<'_>) -> Result<()>) -> Result<()> {
        self.parse(usize::MAX, "an entry", |word| Number::parse(word, b'.').and_then(take))
    }

    /// Fails unless the line ends here, after `last`.
    pub(super) fn expect_line_end(&mut self, last: &str) -> Result<()> {
        if self.ends_line() { Ok(()) } else { self.expect_end(last, b"") }
    }

    /// Fails unless only words that equal `padding` follow `last`.
    pub(super) fn expect_end(&mut self, last: &str, padding: &[u8]) -> Result<()> {
        while let Some(word) = self.next(usize::MAX)? {
            if word != padding {
                let word = quoted(word);
                fail!(Parse, "{}: {word} follows {last}", self.place);
            }
        }
        Ok(())
    }
}

fn bounded(word: &[u8], what: &str, largest: u64) -> Result<u64> {
    match parse_count(word) {
        Some(count) if count <= largest => Ok(count),
        Some(_) => fail!(Parse, "is too large for {what}, which goes up to {largest}"),
        None => fail!(Parse, "is not {what}"),
    }
}

/// The runs of bytes between blanks.
pub(super) fn split(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The words of a line as natural numbers, if they all are.
pub(super) fn naturals(line: Line<'_>) -> Option<Vec<u64>> {
    split(line.bytes).take_while(|word| !word.starts_with(b"#")).map(parse_count).collect()
}
