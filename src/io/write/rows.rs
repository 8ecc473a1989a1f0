//! The text formats that go row by row: tables, FLINT's line and JSON.

use super::output::Output;
use crate::error::Result;
use crate::io::source::{Entry, Source};
use crate::io::triplet_pattern::{Fit, TripletPattern};
use crate::matrix::shapes::places;
use crate::memory::try_push;

/// Beyond this a JSON number is rounded by many readers, so it is written as a string.
const LARGEST_JSON_NUMBER: u64 = 1 << f64::MANTISSA_DIGITS;

pub(super) fn write_table(source: &impl Source, separator: u8, out: &mut Output<'_>) -> Result<()> {
    state_shape_if_needed(source, out)?;
    let (rows, cols) = source.shape();
    for row in 0..if cols == 0 { 0 } else { rows } {
        for col in 0..cols {
            out.entry(source.entry(row, col), if col + 1 < cols { separator } else { b'\n' })?;
        }
    }
    Ok(())
}

pub(super) fn write_aligned(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    state_shape_if_needed(source, out)?;
    let (rows, cols) = source.shape();
    let width = |row, col| match source.entry(row, col) {
        Entry::Small(value) => value.to_string().len(),
        Entry::Word(value) => value.to_string().len(),
        Entry::Rational(value) => value.to_string().len(),
        Entry::Real(value) => format!("{value:?}").len(),
    };
    let mut widths = Vec::new();
    for (row, col) in places((rows, cols)) {
        if row == 0 {
            try_push(&mut widths, 0)?;
        }
        widths[col] = widths[col].max(width(row, col));
    }
    places((rows, cols)).try_for_each(|(row, col)| {
        (width(row, col)..widths[col]).try_for_each(|_| out.short(b" "))?;
        out.entry(source.entry(row, col), if col + 1 < cols { b' ' } else { b'\n' })
    })
}

/// Adds a comment where the rows alone would not read back: if there are no entries, or if they
/// look like triplets.
fn state_shape_if_needed(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    let (rows, cols) = source.shape();
    let mut triplets = TripletPattern::default();
    for row in 0..if cols == 3 { rows } else { 0 } {
        triplets.see([0, 1, 2].map(|col| match source.entry(row, col) {
            Entry::Small(value) => Some(value),
            _ => None,
        }));
    }
    if rows == 0 || cols == 0 || triplets.fit() == Fit::Exact {
        state_shape(source, out)?;
    }
    Ok(())
}

pub(super) fn state_shape(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    let (rows, cols) = source.shape();
    out.text(format_args!("# {rows} x {cols} matrix\n"))
}

pub(super) fn write_flint(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    let (rows, cols) = source.shape();
    out.text(format_args!("{rows} {cols}  {}", if rows == 0 || cols == 0 { "\n" } else { "" }))?;
    places((rows, cols)).try_for_each(|(row, col)| {
        out.entry(
            source.entry(row, col),
            if (row + 1, col + 1) == (rows, cols) { b'\n' } else { b' ' },
        )
    })
}

pub(super) fn write_json(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    let (rows, cols) = source.shape();
    out.text(format_args!("{{\"rows\":{rows},\"cols\":{cols},"))?;
    if let Some(field) = source.extension() {
        out.text(format_args!("\"field\":\"{}\",\"polynomial\":\"{field}\",", field.name()))?;
    } else if let Some(p) = source.modulus() {
        let quote = if p > LARGEST_JSON_NUMBER.into() { "\"" } else { "" };
        out.text(format_args!("\"modulus\":{quote}{p}{quote},"))?;
    }
    out.short(b"\"entries\":[")?;
    for row in 0..rows {
        out.short(if row == 0 { b"\n[" } else { b",\n[" })?;
        if cols == 0 {
            out.short(b"]")?;
        }
        for col in 0..cols {
            let then = if col + 1 < cols { b',' } else { b']' };
            match source.entry(row, col) {
                Entry::Small(value) if value.unsigned_abs() <= LARGEST_JSON_NUMBER => {
                    out.integer(value, then)?;
                }
                entry @ Entry::Real(_) => out.entry(entry, then)?,
                entry => {
                    out.short(b"\"")?;
                    out.entry(entry, b'"')?;
                    out.short(&[then])?;
                }
            }
        }
    }
    out.short(b"]}\n")
}
