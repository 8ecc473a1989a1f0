//! Recognises a text format by its first lines, and hands over to its reader.

use super::brackets::{self, depth, is_decoration, opens_brackets};
use super::claims::Claims;
use super::remarks::Remarks;
use super::text::{Line, PEEKED, Text, is_filler};
use super::words::{self, naturals};
use super::{
    alist, coordinates, digits, flint, foreign, headings, ijv, market, meataxe, octave, table,
    titles,
};
use crate::error::{Result, fail};
use crate::io::sink::{Shape, Sink};
use crate::io::{Format, limits};

/// What the first line of a matrix shows.
#[derive(Clone, Copy)]
enum Mark {
    Of(Format),
    Octave,
}

pub(super) fn read(
    mut text: Text<'_>,
    requested: Option<Format>,
    sink: &mut impl Sink,
    remarks: &mut Remarks<'_>,
) -> Result<Shape> {
    let (start, mut claims) = (text.peek(PEEKED)?.to_vec(), Claims::default());
    let shape = dispatch(text, requested, &mut claims, sink, remarks);
    let shape = shape.map_err(|error| foreign::explain(error, &start))?;
    claims.check_shape(shape, remarks).map(|()| shape)
}

fn dispatch(
    mut owned: Text<'_>,
    requested: Option<Format>,
    claims: &mut Claims,
    sink: &mut impl Sink,
    remarks: &mut Remarks<'_>,
) -> Result<Shape> {
    let text = &mut owned;
    let mark = skip_preamble(text, requested, claims, remarks)?;
    let stated = claims.shape()?;
    let format = match (mark, requested) {
        (Some(Mark::Octave), _) => {
            check_requested(Format::Text, requested.filter(|format| !format.is_table()))?;
            return octave::read(text, sink);
        }
        (Some(Mark::Of(marked)), _) => check_requested(marked, requested).map(|()| marked)?,
        (None, Some(Format::MatrixMarket)) => fail!(Parse, "the %%MatrixMarket line is missing"),
        (None, Some(requested)) => requested,
        (None, None) => among_numbers(text, stated, remarks)?,
    };
    let shape = match format {
        Format::Npy | Format::Npz => fail!(Parse, "the content is text, not {format}"),
        Format::Json => {
            text.empty_rows.report(remarks);
            return brackets::read(owned, sink, remarks);
        }
        Format::MatrixMarket => market::read(text, sink, remarks),
        Format::Sms => coordinates::read_sms(text, sink, remarks),
        Format::Triplets => coordinates::read_triplets(text, sink),
        Format::Ijv => ijv::read(text, 1, stated, sink),
        Format::Ijv0 => ijv::read(text, 0, stated, sink),
        Format::Digits => digits::read(text, stated, sink),
        Format::Alist => alist::read(text, sink, remarks),
        Format::MeatAxe => meataxe::read(text, sink, remarks),
        Format::Flint => flint::read(text, sink),
        Format::Text | Format::Csv | Format::Tsv => {
            table::read(text, requested.is_some(), claims, sink, remarks)
        }
    }?;
    text.empty_rows.report(remarks);
    Ok(shape)
}

/// Passes comments and titles, and stops at the first line of the matrix.
fn skip_preamble(
    text: &mut Text<'_>,
    requested: Option<Format>,
    claims: &mut Claims,
    remarks: &mut Remarks<'_>,
) -> Result<Option<Mark>> {
    let (mut filler, mut titles) = (0, 0);
    loop {
        let Some(bytes) = text.peek_line()?.map(<[u8]>::to_vec) else { return Ok(None) };
        let (line, is_whole) = (Line { number: text.line, bytes: &bytes }, bytes.len() < PEEKED);
        // Entries may follow a start that is all blank.
        if !is_whole && !bytes.iter().any(|byte| byte.is_ascii_graphic() && !b",;".contains(byte)) {
            return Ok(None);
        } else if market::is_banner(&bytes) {
            return Ok(Some(Mark::Of(Format::MatrixMarket)));
        } else if octave::starts_variable(text.peek(PEEKED)?) {
            return Ok(Some(Mark::Octave));
        } else if is_filler(&bytes) && !opens_brackets(&bytes) || is_decoration(&bytes) {
            text.empty_rows.see(line.number, &bytes);
            claims.see_comment(line, remarks);
        } else if is_whole && titles < limits::HEADINGS && is_title(text, line, requested)? {
            titles += 1;
            claims.see_heading(line, remarks);
        } else {
            return Ok(marked(&bytes).map(Mark::Of));
        }
        filler += text.skip_line()?;
        text.check_filler(filler)?;
    }
}

fn marked(line: &[u8]) -> Option<Format> {
    let marks = [
        (opens_brackets(line), Format::Json),
        (coordinates::is_sms_header(line), Format::Sms),
        (meataxe::is_header(line), Format::MeatAxe),
    ];
    marks.into_iter().find_map(|(is_marked, format)| is_marked.then_some(format))
}

/// Whether `line`, which is the next one, is a title. A table judges its own headings.
fn is_title(text: &mut Text<'_>, line: Line<'_>, requested: Option<Format>) -> Result<bool> {
    if titles::announces(line.bytes) {
        return Ok(true);
    }
    if opens_brackets(line.bytes) {
        // Only the start of the next line matters, and all the rest may be on it.
        let below = text.peek(2 * PEEKED)?.split(|&byte| byte == b'\n').skip(1);
        return Ok(titles::is_lead_in(line.bytes, below));
    }
    if requested.is_some_and(|format| format != Format::Json) {
        if let (Some(Format::Ijv | Format::Ijv0), [Some(row), Some(col)]) =
            (requested, headings::index_columns(line))
            && (row, col) != (0, 1)
        {
            fail!(
                Parse,
                "line {}: the columns must come in the order row, column, value",
                line.number
            );
        }
        let is_table = requested.is_some_and(Format::is_table);
        return Ok(!is_table
            && marked(line.bytes).is_none()
            && headings::is_title_over_triplets(line));
    }
    let is_title = |line: Line<'_>| marked(line.bytes).is_none() && titles::is_title(line);
    if !is_title(line) {
        return Ok(false);
    }
    let lines = text.peek(limits::HEADINGS * PEEKED)?.split(|&byte| byte == b'\n');
    let lines =
        lines.filter(|bytes| opens_brackets(bytes) || !(is_filler(bytes) || is_decoration(bytes)));
    let mut lines = lines.map(|bytes| Line { number: 0, bytes });
    Ok(lines.find(|&line| !is_title(line)).is_some_and(|first| {
        // A table's labels may be in brackets: "(1),2,3".
        let ends_in_entry = first.bytes.trim_ascii_end().last().is_some_and(u8::is_ascii_digit);
        let is_labelled = opens_brackets(first.bytes) && ends_in_entry && depth(first.bytes) == 0;
        (marked(first.bytes).is_some() && !is_labelled)
            || (digits::is_row(first) && first.bytes.len() > 1)
    }))
}

/// Tells apart the formats that hold nothing but numbers. Rectangular ones are always a table.
fn among_numbers(
    text: &mut Text<'_>,
    stated: Option<Shape>,
    remarks: &mut Remarks<'_>,
) -> Result<Format> {
    let first = Line { number: text.line, bytes: text.peek_line()?.unwrap_or_default() };
    let is_short = digits::is_row(first) || naturals(first).is_some_and(|counts| counts.len() <= 4);
    if stated.is_none()
        && flint::split_shape(first.bytes).is_some()
        && let (lines, true) = text.peek_lines(1)?
        && lines.first().is_some_and(|&line| flint::recognise(line, remarks))
    {
        return Ok(Format::Flint);
    }
    if !is_short {
        return Ok(Format::Text);
    }
    let (lines, is_all) = text.peek_lines(limits::SURVEYED_LINES)?;
    let width = |line: &Line<'_>| naturals(*line).map(|numbers| numbers.len());
    let is_ragged = || lines.iter().any(|line| width(line) != width(&lines[0]));
    let is_meataxe = matches!(lines[..], [header, below, ..] if meataxe::shape_in_numbers(header, below).is_some());
    Ok(if alist::has_header(&lines) && is_ragged() {
        Format::Alist
    } else if is_meataxe && words::split(lines[1].bytes).count() != 4 {
        Format::MeatAxe
    } else if digits::recognise(&lines, stated, remarks) {
        Format::Digits
    } else {
        let is_whole = |rows: u64| is_all && lines.len() as u64 == rows;
        let shape = lines.get(1).and_then(|&below| meataxe::shape_in_numbers(lines[0], below));
        let other = match shape {
            Some((rows, _)) if is_whole(rows.saturating_add(1)) || !is_all => Some(Format::MeatAxe),
            _ => (is_whole(8) && alist::has_header(&lines)).then_some(Format::Alist),
        };
        if let Some(other) = other.filter(|_| stated.is_none()) {
            remarks.warn(format_args!(
                "read as plain rows, but the first line may be a header; choose with --from text \
                 or --from {other}"
            ));
        }
        Format::Text
    })
}

/// Fails if a file that marks its own format was asked to be another.
pub(super) fn check_requested(marked: Format, requested: Option<Format>) -> Result<()> {
    match requested {
        Some(requested) if requested != marked => {
            fail!(Parse, "the content is {marked}, not {requested}")
        }
        _ => Ok(()),
    }
}
