//! Rows of digits with no separator, such as `011010`.

use super::remarks::Remarks;
use super::text::{Line, Text};
use super::words::naturals;
use super::{Place, checked_shape, quoted};
use crate::error::{Result, fail};
use crate::io::number::{Number, is_natural};
use crate::io::sink::{Shape, Sink};

/// The digits of a line, without any comment after them.
fn content<'a>(line: Line<'a>) -> &'a [u8] {
    line.bytes.split(|&byte| byte == b'#').next().unwrap_or_default().trim_ascii()
}

pub(super) fn is_row(line: Line<'_>) -> bool {
    is_natural(content(line))
}

/// Whether the first lines of a text are rows of digits and not a column of numbers.
///
/// A column that was written by a program has no leading zeros, so only those, or a stated shape,
/// decide for digits. Any other column that could be digits gets a warning.
pub(super) fn recognise(
    lines: &[Line<'_>],
    stated: Option<Shape>,
    remarks: &mut Remarks<'_>,
) -> bool {
    let Some(&first) = lines.first() else { return false };
    if shape_line(lines).is_some() {
        return true;
    }
    if !is_row(first) {
        return false;
    }
    if let Some((_, cols)) = stated {
        return cols > 1;
    }
    let rows: Vec<_> =
        lines.iter().take_while(|&&line| is_row(line)).map(|&line| content(line)).collect();
    let len = rows[0].len();
    let is_even = rows.iter().all(|row| row.len() == len);
    let is_padded = rows.iter().any(|row| matches!(row, [b'0', _, ..]));
    let largest = rows.iter().flat_map(|row| row.iter()).max().map_or(0, |digit| digit - b'0');
    let are_residues = largest <= 1 || remarks.ring.has_digit(largest);
    if is_padded && are_residues {
        remarks.note(format_args!(
            "took each digit as an entry; for a column of numbers, use --from text"
        ));
        return true;
    }
    let is_long = rows.iter().all(|row| row.len() >= 4);
    let is_square = is_even && len == rows.len() && len > 2 && remarks.ring.has_digit(0);
    let is_likely = are_residues && (is_long || (is_even && len > 1 && rows.len() > 1));
    if is_likely || is_square || (is_padded && is_even) {
        remarks.warn(format_args!(
            "read as one column of numbers, but each digit may be an entry; choose with --from \
             text or --from digits"
        ));
    }
    false
}

/// The shape in a first line `rows cols`, if a row of so many digits is under it.
fn shape_line(lines: &[Line<'_>]) -> Option<(u64, u64)> {
    let &[first, second, ..] = lines else { return None };
    let [rows, cols] = naturals(first)?[..] else { return None };
    (cols > 1 && is_row(second) && content(second).len() as u64 == cols).then_some((rows, cols))
}

pub(super) fn read(
    text: &mut Text<'_>,
    stated: Option<Shape>,
    sink: &mut impl Sink,
) -> Result<Shape> {
    let declared = shape_line(&text.peek_lines(2)?.0);
    if declared.is_some() {
        text.next_line()?;
    }
    let (mut rows, mut first) = (0, None);
    while let Some(line) = text.next_line()? {
        let (mut found, row) = (0, content(line));
        for (at, &byte) in row.iter().enumerate() {
            let digit = match byte {
                b'0'..=b'9' => byte - b'0',
                b' ' | b'\t' => continue,
                _ => {
                    let place = Place { line: line.number, column: found + 1 };
                    fail!(Parse, "{place}: expected a digit, found {}", quoted(&row[at..]));
                }
            };
            let place = Place { line: line.number, column: found + 1 };
            sink.push(Number::Small(digit.into()))
                .map_err(|error| super::blame(place, &[byte], error))?;
            found += 1;
        }
        let (first_line, cols) = *first.get_or_insert((line.number, found));
        if found != cols {
            fail!(
                Parse,
                "line {}: the row has {found} digits, but line {first_line} has {cols}; for a \
                 column of numbers, use --from text",
                line.number
            );
        }
        rows += 1;
    }
    match (first, stated, declared) {
        (_, _, Some((height, _))) if height != rows => {
            fail!(Parse, "the first line promises {height} rows where {rows} follow")
        }
        (Some((_, cols)), ..) => checked_shape(rows, cols as u64),
        (None, stated, _) => super::empty_shape(stated),
    }
}
