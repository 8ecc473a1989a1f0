//! What FLINT's `fmpz_mat_print` writes: the shape, two spaces, and every entry on one line.

use super::checked_shape;
use super::remarks::Remarks;
use super::text::{Line, Text};
use super::words::{self, Words};
use crate::error::Result;
use crate::io::number::{parse_count, split_digits};
use crate::io::sink::{Declared, Shape, Sink};

/// With fewer entries than this, a row may start with their shape by chance.
const LEAST_TELLING: u64 = 4;

/// The number of entries that the start of a line promises, and what follows the promise.
pub(super) fn split_shape(line: &[u8]) -> Option<(u64, &[u8])> {
    let (rows, rest) = split_digits(line.trim_ascii_start());
    let (cols, rest) = split_digits(rest.strip_prefix(b" ")?);
    Some((parse_count(rows)?.checked_mul(parse_count(cols)?)?, rest))
}

/// Whether the only line of a text is in this form. A row that nearly is gets a warning.
pub(super) fn recognise(line: Line<'_>, remarks: &mut Remarks<'_>) -> bool {
    let Some((count, rest)) = split_shape(line.bytes) else { return false };
    // A row that is lined up has wider gaps elsewhere too.
    let has_gap =
        rest.starts_with(b"  ") && !rest.trim_ascii().windows(2).any(|pair| pair == b"  ");
    if !has_gap && count > rest.len() as u64 / 2 {
        return false;
    }
    let found = words::split(rest).zip(0..=count.max(1)).count() as u64;
    // Blanks after a row of two entries are too little to go by.
    let is_flint = has_gap && found == count && count > 0;
    if is_flint {
        let say = if count < LEAST_TELLING { Remarks::warn } else { Remarks::note };
        say(
            remarks,
            format_args!(
                "took the first two numbers as the shape; choose with --from flint or --from text"
            ),
        );
    } else if (has_gap && found > 1) || (found == count && (has_gap || count >= LEAST_TELLING)) {
        remarks.warn(format_args!(
            "read as one row, but it may be a shape and then the entries, as FLINT prints them; \
             choose with --from text or --from flint"
        ));
    }
    is_flint
}

pub(super) fn read(text: &mut Text<'_>, sink: &mut impl Sink) -> Result<Shape> {
    let mut words = Words::new(text);
    let rows = words.count("the number of rows", u64::MAX)?;
    let shape = checked_shape(rows, words.count("the number of columns", u64::MAX)?)?;
    sink.declare(Declared { shape, sparse: false })?;
    for (row, col) in crate::matrix::shapes::places(shape) {
        words.number(|value| sink.add(row, col, value))?;
    }
    words.expect_end(&format!("the {rows} x {} matrix that is declared", shape.1), b"")?;
    Ok(shape)
}
