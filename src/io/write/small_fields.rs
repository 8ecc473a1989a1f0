//! The formats of small fields: rows of digits, MeatAxe and alist.

use super::output::Output;
use super::{require, rows};
use crate::error::{Result, fail};
use crate::io::limits;
use crate::io::source::{Entry, Source};
use crate::memory::try_push;
use crate::rings::is_conway;

/// The MeatAxe reads lines of limited length, and writes this many characters to one.
const MEATAXE_WIDTH: usize = 80;

pub(super) fn write_digits(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    require(source, "a digit", "digits", |entry| matches!(entry, Entry::Small(0..=9)))?;
    let (rows, cols) = source.shape();
    // Without a comment, only bits with an early leading zero are told from a column of numbers.
    let surveyed = limits::SURVEYED_LINES.min(limits::SURVEYED_BYTES / (cols + 1)).min(rows);
    let is_plain = cols > 1
        && (0..surveyed).any(|row| source.entry(row, 0) == Entry::Small(0))
        && source.nonzeros().all(|(_, _, entry)| entry == Entry::Small(1));
    if !is_plain && (cols != 1 || rows == 0) {
        rows::state_shape(source, out)?;
    }
    write_rows(source, usize::MAX, b"", out)
}

pub(super) fn write_meataxe(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    let (rows, cols) = source.shape();
    let Some(p) = source.modulus() else {
        require(source, "a 64-bit integer", "meataxe", |entry| matches!(entry, Entry::Small(_)))?;
        out.text(format_args!("integer matrix rows={rows} cols={cols}\n"))?;
        return write_rows(source, MEATAXE_WIDTH / 8, b" ", out);
    };
    let Ok(p) = u64::try_from(p) else {
        fail!(InvalidValue, "meataxe cannot name a field of 2^64 elements or more; choose text");
    };
    if source.extension().is_none() && !primal::is_prime(p) {
        fail!(InvalidValue, "meataxe can name only a field, and {p} is not prime; choose json");
    }
    if let Some(field) = source.extension().filter(|field| is_conway(field) != Some(true)) {
        fail!(
            InvalidValue,
            "meataxe numbers elements by Conway's polynomial, which is not known to be that of {field}; choose json"
        );
    }
    out.text(format_args!("matrix field={p} rows={rows} cols={cols}\n"))?;
    if p < 10 {
        write_rows(source, MEATAXE_WIDTH, b"", out)
    } else {
        write_rows(source, MEATAXE_WIDTH / 8, b" ", out)
    }
}

/// Starts a line for each row, and after `per_line` entries. With no gap, entries are digits.
fn write_rows(
    source: &impl Source,
    per_line: usize,
    gap: &[u8],
    out: &mut Output<'_>,
) -> Result<()> {
    let (rows, cols) = source.shape();
    for (row, col) in crate::matrix::shapes::places((rows, cols)) {
        let ends_line = col + 1 == cols || (col + 1) % per_line == 0;
        match (source.entry(row, col), gap) {
            (entry, _) if ends_line => out.entry(entry, b'\n'),
            (Entry::Small(digit), []) => out.short(&[b'0' + digit as u8]),
            (entry, _) => out.entry(entry, b' '),
        }?;
    }
    Ok(())
}

pub(super) fn write_alist(source: &impl Source, out: &mut Output<'_>) -> Result<()> {
    require(source, "0 or 1", "alist", |entry| entry == Entry::Small(1))?;
    let (rows, cols) = source.shape();
    if rows == 0 || cols == 0 {
        fail!(InvalidValue, "alist cannot hold an empty {rows} x {cols} matrix; choose mtx");
    }
    let mut halves = [(cols, Vec::new()), (rows, Vec::new())];
    for (row, col, _) in source.nonzeros() {
        try_push(&mut halves[0].1, (col as u32, row as u32))?;
        try_push(&mut halves[1].1, (row as u32, col as u32))?;
    }
    halves[0].1.sort_unstable();
    let largest = halves
        .each_ref()
        .map(|(len, places)| lists(*len, places).map(<[_]>::len).max().unwrap_or(0));
    write_line([cols, rows].into_iter(), out)?;
    write_line(largest.into_iter(), out)?;
    for (len, places) in &halves {
        write_line(lists(*len, places).map(<[_]>::len), out)?;
    }
    for ((len, places), largest) in halves.iter().zip(largest) {
        for list in lists(*len, places) {
            write_line(
                (0..largest).map(|at| list.get(at).map_or(0, |place| place.1 as usize + 1)),
                out,
            )?;
        }
    }
    Ok(())
}

/// The run of sorted `places` for each first index below `len`.
fn lists(len: usize, mut places: &[(u32, u32)]) -> impl Iterator<Item = &[(u32, u32)]> {
    (0..len).map(move |index| {
        let list;
        (list, places) = places.split_at(places.partition_point(|place| place.0 as usize == index));
        list
    })
}

fn write_line(numbers: impl Iterator<Item = usize>, out: &mut Output<'_>) -> Result<()> {
    let mut numbers = numbers.peekable();
    while let Some(number) = numbers.next() {
        out.integer(number as i64, if numbers.peek().is_some() { b' ' } else { b'\n' })?;
    }
    Ok(())
}
