//! The text files of the MeatAxe and of the ATLAS of group representations.

use super::remarks::Remarks;
use super::text::{Line, Text};
use super::words::{self, Words, naturals};
use super::{checked_shape, coordinates, quoted};
use crate::error::{Result, fail};
use crate::io::domain::Domain;
use crate::io::number::{Number, is_natural};
use crate::io::sink::{Declared, Shape, Sink};
use crate::rings::WordField;

#[derive(Clone, Copy, PartialEq)]
enum Body {
    /// Elements as digits, with or without blanks.
    Digits,
    /// Elements with blanks between them.
    Elements,
    /// Any integers.
    Integers,
    /// For each row, the column of its 1.
    Permutation,
}

struct Heading {
    body: Body,
    order: Option<u64>,
    rows: u64,
    cols: u64,
}

impl Heading {
    /// `matrix field=7 rows=3 cols=3`, or `integer matrix rows=3 cols=3`.
    fn in_words(line: &[u8]) -> Option<Self> {
        let line = str::from_utf8(line).ok()?.trim();
        let integer = line.strip_prefix("integer").map(|rest| rest.trim_start_matches([' ', '-']));
        let (mut order, mut rows, mut cols) = (None, None, None);
        for setting in integer.unwrap_or(line).strip_prefix("matrix")?.split_whitespace() {
            let (key, value) = setting.split_once('=')?;
            *match key {
                "field" => &mut order,
                "rows" | "nor" => &mut rows,
                "cols" | "noc" => &mut cols,
                _ => return None,
            } = Some(value.parse().ok()?);
        }
        let body = match integer {
            Some(_) => Body::Integers,
            None if order.filter(|&order| order > 1)? < 10 => Body::Digits,
            None => Body::Elements,
        };
        Some(Self { body, order, rows: rows?, cols: cols? })
    }

    /// `mode order rows cols`.
    fn in_numbers(line: Line<'_>) -> Option<Self> {
        let [mode, order, rows, cols] = naturals(line)?[..] else { return None };
        primal::as_prime_power(u32::try_from(order).ok()?.into())?;
        let body = match mode {
            1 if order < 10 => Body::Digits,
            2 => Body::Permutation,
            3 | 4 | 6 => Body::Elements,
            5 => Body::Integers,
            _ => return None,
        };
        Some(Self { body, order: Some(order), rows, cols })
    }
}

pub(super) fn is_header(line: &[u8]) -> bool {
    Heading::in_words(line).is_some()
}

/// The shape that a header of numbers gives, if the line below it starts a row of that shape.
pub(super) fn shape_in_numbers(header: Line<'_>, below: Line<'_>) -> Option<(u64, u64)> {
    /// Long rows are broken, but not into lines of fewer entries than this.
    const LEAST_BROKEN: u64 = 10;
    let Heading { body, rows, cols, .. } = Heading::in_numbers(header)?;
    let below = below.bytes.trim_ascii();
    let words = words::split(below).count() as u64;
    let starts_row = |len: u64| len == cols || (LEAST_BROKEN..cols).contains(&len);
    let fits = match body {
        Body::Digits => is_natural(below) && starts_row(below.len() as u64),
        Body::Permutation => words == 1,
        Body::Elements | Body::Integers => {
            starts_row(words) || (words == 1 && body == Body::Elements)
        }
    };
    fits.then_some((rows, cols))
}

pub(super) fn read(
    text: &mut Text<'_>,
    sink: &mut impl Sink,
    remarks: &mut Remarks<'_>,
) -> Result<Shape> {
    let line = coordinates::size_line(text)?;
    let Some(Heading { body, order, rows, cols }) =
        Heading::in_words(line.bytes).or_else(|| Heading::in_numbers(line))
    else {
        let (number, found) = (line.number, quoted(line.bytes));
        fail!(Parse, "line {number}: {found} is not the header of a MeatAxe matrix");
    };
    if let Some(order) = order {
        remarks.name_ring(Domain::field(order));
        if matches!(body, Body::Digits | Body::Elements) {
            remarks.name_polynomial(None);
        }
    }
    // Under a field's name, integers stand for their residues in its prime field.
    let prime_field =
        order.and(sink.extension()).map(|it| WordField::new(it.prime().n)).transpose()?;
    let shape = checked_shape(rows, cols)?;
    sink.declare(Declared { shape, sparse: body == Body::Permutation })?;
    let mut words = Words::new(text);
    let largest = order.map_or(0, |order| order.saturating_sub(1));
    for row in 0..if cols == 0 { 0 } else { shape.0 } {
        if body == Body::Permutation {
            sink.add(row, words.index(shape.1)?, Number::Small(1))?;
            continue;
        }
        for col in 0..shape.1 {
            let mut add = |element| sink.add(row, col, Number::word(element));
            match body {
                Body::Digits => add(words.digit("an element", largest)?),
                Body::Elements => add(words.count("an element", largest)?),
                _ => words.number(|value| match prime_field {
                    Some(field) => sink.add(row, col, Number::word(value.residue(field)?)),
                    None => sink.add(row, col, value),
                }),
            }?;
        }
    }
    words.expect_end(&format!("the {rows} x {cols} matrix that the header declares"), b"")?;
    Ok(shape)
}
