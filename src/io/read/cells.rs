//! Splits a line into cells.

use super::text::{Line, starts_hash_comment, trim_spaces};
use super::{Place, blame};
use crate::error::{Result, fail};
use crate::io::number::{Number, is_natural, is_zero_dot, split_digits, split_sign, split_small};

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum Separator {
    /// Any run of spaces and tabs.
    Space = b' ',
    Tab = b'\t',
    Comma = b',',
    Semicolon = b';',
}

impl Separator {
    /// The separator that `line` uses, by what it has outside quotes and comments.
    pub(super) fn of(line: &[u8]) -> Self {
        let (mut in_quotes, mut tab, mut comma, mut comma_ends_cell) = (false, false, false, false);
        let content_len = line.trim_ascii_end().len();
        for (at, &byte) in line.iter().enumerate() {
            match byte {
                b'"' => in_quotes = !in_quotes,
                _ if in_quotes => {}
                b';' => return Self::Semicolon,
                b'\t' => tab |= at < content_len,
                // R labels its rows "[1,]" and its columns "[,1]".
                b',' if line[..at].ends_with(b"[") || line[at..].starts_with(b",]") => {}
                b',' => {
                    comma = true;
                    comma_ends_cell |= line.get(at + 1) == Some(&b'\t');
                }
                b'#' if line[..at].ends_with(b" ") && starts_hash_comment(&line[at..]) => break,
                _ => {}
            }
            if tab && comma_ends_cell {
                return Self::Comma;
            }
        }
        let holds_two_numbers = |cell: &[u8]| {
            let mut words = Cells::new(Line { number: 0, bytes: cell }, Self::Space);
            (0..2).all(|_| words.next().is_some_and(|word| Number::parse(word, b'.').is_ok()))
        };
        match (tab, comma) {
            (true, _) if !line.split(|&byte| byte == b'\t').any(holds_two_numbers) => Self::Tab,
            (_, true) => Self::Comma,
            _ => Self::Space,
        }
    }
}

/// The cells of a line up to any `#` comment, without the blanks and quotes around them.
#[derive(Clone)]
pub(super) struct Cells<'a> {
    /// `None` once the last cell is taken.
    rest: Option<&'a [u8]>,
    separator: Separator,
    /// Where the latest cell is.
    pub(super) place: Place,
    pub(super) saw_decimal_comma: bool,
    /// Whether `.` is a zero, as in a printout of GAP or R. Elsewhere it is a missing value.
    reads_points: bool,
    /// How many dots and points were read as zeros.
    pub(super) dots: usize,
}

impl<'a> Cells<'a> {
    #[inline(always)]
    pub(super) fn new(line: Line<'a>, separator: Separator) -> Self {
        let place = Place { line: line.number, column: 0 };
        Self {
            rest: Some(line.bytes),
            separator,
            place,
            saw_decimal_comma: false,
            reads_points: false,
            dots: 0,
        }
    }

    /// The cells of a row of a table.
    #[inline(always)]
    pub(super) fn of_row(line: Line<'a>, separator: Separator) -> Self {
        Self { reads_points: separator == Separator::Space, ..Self::new(line, separator) }
    }

    /// Takes the next cell only if it is a short plain integer.
    #[inline(always)]
    pub(super) fn next_small(&mut self) -> Option<i64> {
        let (value, after) = split_small(trim_spaces(self.rest?))?;
        self.rest = match after {
            [] => None,
            [byte, after @ ..] if *byte == self.separator as u8 => Some(after),
            _ => return None,
        };
        self.place.column += 1;
        Some(value)
    }

    /// The fast path of a long row: gives `take` up to `most` short integers, while a separator
    /// follows each at once. Returns how many there were.
    #[inline(never)]
    pub(super) fn run_of_integers(
        &mut self,
        most: usize,
        mut take: impl FnMut(i64) -> Result<()>,
    ) -> Result<usize> {
        let (Some(mut rest), separator) = (self.rest, self.separator as u8) else { return Ok(0) };
        let mut count = 0;
        while count < most
            && let Some((value, [end, after @ ..])) = split_small(trim_spaces(rest))
            && *end == separator
        {
            take(value).map_err(|error| {
                let place = Place { column: self.place.column + count + 1, ..self.place };
                blame(place, value.to_string().as_bytes(), error)
            })?;
            (rest, count) = (after, count + 1);
        }
        self.rest = Some(rest);
        self.place.column += count;
        Ok(count)
    }

    /// Takes the next cell, and gives its value if that is a small integer in any spelling.
    pub(super) fn next_integer(&mut self) -> Option<i64> {
        self.next_small().or_else(|| match self.next().map(|cell| self.parse(cell)) {
            Some(Ok(Number::Small(value))) => Some(value),
            _ => None,
        })
    }

    /// Gives the next cell's number to `take`. Returns false if there is no next cell.
    #[inline(always)]
    pub(super) fn next_number(
        &mut self,
        mut take: impl FnMut(Number<'a>) -> Result<()>,
    ) -> Result<bool> {
        if let Some(value) = self.next_small() {
            let taken = take(Number::Small(value));
            taken.map_err(|error| blame(self.place, value.to_string().as_bytes(), error))?;
            return Ok(true);
        }
        let Some(cell) = self.next() else { return Ok(false) };
        self.parse(cell).and_then(take).map_err(|error| blame(self.place, cell, error))?;
        Ok(true)
    }

    /// Reads a cell with the decimal mark that the separator allows.
    pub(super) fn parse(&mut self, cell: &'a [u8]) -> Result<Number<'a>> {
        let (whole, rest) = split_digits(split_sign(cell).1);
        if whole.is_empty() && (is_zero_dot(cell) || (self.reads_points && cell == b".")) {
            self.dots += 1;
            return Ok(Number::Small(0));
        }
        let Some((&mark @ (b',' | b'.'), decimals)) = rest.split_first() else {
            return Number::parse(cell, b'.');
        };
        let usual_mark = if self.separator == Separator::Semicolon { b',' } else { b'.' };
        let may_be_thousands = mark != usual_mark
            && matches!(whole, [b'1'..=b'9', ..] if whole.len() <= 3)
            && decimals
                .split(|&byte| byte == mark)
                .all(|group| group.len() == 3 && is_natural(group));
        if may_be_thousands {
            fail!(Parse, "may hold a thousands separator or a decimal mark; write it with neither");
        }
        if mark == b',' && self.separator == Separator::Space {
            fail!(Parse, "holds a comma, but spaces separate the other cells");
        }
        self.saw_decimal_comma |= mark == b',';
        Number::parse(cell, mark)
    }

    /// Whether only empty cells are left, as trailing separators leave.
    #[inline(always)]
    pub(super) fn is_done(&self) -> bool {
        self.rest.is_none() || self.clone().all(<[u8]>::is_empty)
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let (separator, spaced) = (self.separator as u8, self.separator == Separator::Space);
        let is_blank = |byte: u8| byte.is_ascii_whitespace() && (spaced || byte != separator);
        let rest = self.rest.take()?;
        let rest = &rest[rest.iter().take_while(|&&byte| is_blank(byte)).count()..];
        if (spaced && rest.is_empty()) || (self.place.column > 0 && starts_hash_comment(rest)) {
            return None;
        }
        let (mut end, mut in_quotes) = (0, false);
        while let Some(&byte) = rest.get(end) {
            if byte == b'"' && rest[0] == b'"' {
                in_quotes = !in_quotes;
            } else if !in_quotes && (byte == separator || is_blank(byte)) {
                if spaced || byte == separator {
                    self.rest = Some(&rest[end + 1..]);
                    break;
                }
                // "# 1" after a word is more likely part of a label.
                if rest[0] < b'A' && starts_hash_comment(&rest[end + 1..]) {
                    break;
                }
            }
            end += 1;
        }
        self.place.column += 1;
        Some(match rest[..end].trim_ascii_end() {
            [b'"', inside @ .., b'"'] => inside.trim_ascii(),
            cell => cell,
        })
    }
}
