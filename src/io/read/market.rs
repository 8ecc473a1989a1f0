//! Matrix Market.

use std::cmp::Ordering;

use super::cells::{Cells, Separator};
use super::coordinates::{
    counts, expect_line_end, for_each_entry, index, last_value, place, run_of_triplets, size_line,
};
use super::remarks::Remarks;
use super::text::{PEEKED, Text};
use super::{checked_shape, quoted};
use crate::error::{Result, fail};
use crate::io::domain::Domain;
use crate::io::number::Number;
use crate::io::sink::{Declared, Shape, Sink};

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
struct Banner {
    vector: bool,
    coordinates: bool,
    pattern: bool,
    symmetry: Symmetry,
}

/// What follows `%%MatrixMarket`, if the line starts with that.
fn banner_words(line: &[u8]) -> Option<&[u8]> {
    const MARK: &[u8] = b"matrixmarket";
    let line = line.trim_ascii_start().strip_prefix(b"%")?;
    let line = line.strip_prefix(b"%").unwrap_or(line).trim_ascii_start();
    let (mark, words) = line.split_at_checked(MARK.len())?;
    mark.eq_ignore_ascii_case(MARK).then_some(words)
}

pub(super) fn is_banner(line: &[u8]) -> bool {
    banner_words(line).is_some()
}

impl Banner {
    fn parse(line: &[u8], number: u64) -> Result<Self> {
        let words = String::from_utf8_lossy(banner_words(line).unwrap_or_default()).to_lowercase();
        let mut words = words.split_whitespace().chain(["general"]);
        let mut choose = |known: &[&'static str]| {
            let word = words.next().unwrap_or_default();
            let Some(&word) = known.iter().find(|&&known| known == word) else {
                let (word, known) = (quoted(word.as_bytes()), known.join(", "));
                fail!(
                    Parse,
                    "line {number}: cannot read Matrix Market of kind {word}, only {known}"
                );
            };
            Ok(word)
        };
        let vector = choose(&["matrix", "vector"])? == "vector";
        let coordinates = choose(&["array", "coordinate"])? == "coordinate";
        let values = ["integer", "unsigned-integer", "real", "double", "rational", "pattern"];
        let pattern = choose(&values)? == "pattern";
        let symmetry = match choose(&["general", "symmetric", "hermitian", "skew-symmetric"])? {
            "general" => Symmetry::General,
            "skew-symmetric" => Symmetry::Skew,
            _ => Symmetry::Symmetric,
        };
        if pattern && !coordinates {
            fail!(Parse, "line {number}: a pattern must be given as coordinates, not as an array");
        }
        Ok(Self { vector, coordinates, pattern, symmetry })
    }
}

/// Reads a text whose next line is the banner.
pub(super) fn read(
    text: &mut Text<'_>,
    sink: &mut impl Sink,
    remarks: &mut Remarks<'_>,
) -> Result<Shape> {
    let number = text.line;
    let banner = Banner::parse(text.peek_line()?.unwrap_or_default(), number)?;
    // Files of quantum codes name their field in a comment: "% Field: GF(7)".
    let comments = String::from_utf8_lossy(text.peek(PEEKED)?).into_owned();
    let comments = comments.lines().skip(1).take_while(|line| line.starts_with('%'));
    if let Some(ring) =
        comments.clone().filter_map(Domain::mentioned_in).find(|ring| *ring != Domain::Rationals)
    {
        remarks.name_ring(ring);
        let says = |word| comments.clone().any(|line| line.contains(word));
        if says("Field:") && !says("VectorInt") {
            remarks.doubt_elements("files of quantum codes may hold the exponents of a generator");
        }
    }
    let mut sizes = Cells::new(size_line(text)?, Separator::Space);
    let [rows, cols, count] = match (banner.vector, banner.coordinates) {
        (false, true) => counts(&mut sizes, "rows cols count")?,
        (false, false) => counts(&mut sizes, "rows cols").map(|[rows, cols]| [rows, cols, 0])?,
        (true, true) => counts(&mut sizes, "length count").map(|[len, count]| [len, 1, count])?,
        (true, false) => counts(&mut sizes, "length").map(|[len]| [len, 1, 0])?,
    };
    expect_line_end(&mut sizes)?;
    if banner.symmetry != Symmetry::General && rows != cols {
        let line = sizes.place.line;
        fail!(Parse, "line {line}: a matrix with a symmetry must be square, not {rows} x {cols}");
    }
    let shape = checked_shape(rows, cols)?;
    sink.declare(Declared { shape, sparse: banner.coordinates })?;
    if banner.coordinates {
        read_coordinates(text, banner, shape, count, sink)?;
    } else {
        read_array(text, banner.symmetry, shape, sink)?;
    }
    Ok(shape)
}

fn read_coordinates(
    text: &mut Text<'_>,
    Banner { vector, pattern, symmetry, .. }: Banner,
    shape: Shape,
    count: u64,
    sink: &mut impl Sink,
) -> Result<()> {
    let mut triangle = Ordering::Equal;
    for_each_entry(text, count, |text, tally| {
        let cells = &mut Cells::new(tally.next_line(text)?, Separator::Space);
        let (row, col) =
            if vector { (index(cells, shape.0, "row")?, 0) } else { place(cells, shape)? };
        let line = cells.place.line;
        if symmetry != Symmetry::General && row != col {
            // Mirroring a file that lists both triangles would double it.
            if triangle == col.cmp(&row) {
                fail!(
                    Parse,
                    "line {line}: a matrix with a symmetry lists entries on both sides of its \
                     diagonal; keep one side, or call it general"
                );
            }
            triangle = row.cmp(&col);
        }
        if !pattern {
            last_value(cells, |value| symmetry.add(sink, row, col, value))?;
            let is_plain = symmetry == Symmetry::General && !vector;
            return if is_plain {
                run_of_triplets(text, tally.after_next(), shape, sink)
            } else {
                Ok(0)
            };
        }
        if symmetry == Symmetry::Skew && row == col {
            fail!(Parse, "line {line}: a skew-symmetric pattern has nothing on its diagonal");
        }
        expect_line_end(cells)?;
        symmetry.add(sink, row, col, Number::Small(1)).map(|()| 0)
    })
}

/// Entries run down the columns, and with a symmetry only through the lower triangle.
fn read_array(
    text: &mut Text<'_>,
    symmetry: Symmetry,
    (rows, cols): Shape,
    sink: &mut impl Sink,
) -> Result<()> {
    let first_row = |col: usize| match symmetry {
        Symmetry::General => 0,
        Symmetry::Symmetric => col,
        Symmetry::Skew => col + 1,
    };
    let height = rows.saturating_sub(first_row(0)) as u64;
    let count = match symmetry {
        Symmetry::General => height * cols as u64,
        _ => height * (height + 1) / 2,
    };
    let (mut row, mut col) = (first_row(0), 0);
    for_each_entry(text, count, |text, tally| {
        let cells = &mut Cells::new(tally.next_line(text)?, Separator::Space);
        last_value(cells, |value| symmetry.add(sink, row, col, value))?;
        row += 1;
        let run = text.run_of_lines((rows - row) as u64, |[value]| {
            symmetry.add(sink, row, col, Number::Small(value))?;
            row += 1;
            Ok(true)
        })?;
        if row == rows {
            (row, col) = (first_row(col + 1), col + 1);
        }
        Ok(run)
    })
}

impl Symmetry {
    /// Adds an entry and its mirror image.
    #[inline(always)]
    fn add(self, sink: &mut impl Sink, row: usize, col: usize, value: Number<'_>) -> Result<()> {
        if self != Self::General {
            self.add_mirror_image(sink, row, col, value)?;
        }
        sink.add(row, col, value)
    }

    fn add_mirror_image(
        self,
        sink: &mut impl Sink,
        row: usize,
        col: usize,
        value: Number<'_>,
    ) -> Result<()> {
        if row != col {
            return sink.add(col, row, if self == Self::Skew { value.negated() } else { value });
        }
        if self == Self::Skew && !matches!(value, Number::Small(0)) {
            fail!(Parse, "is on the diagonal of a skew-symmetric matrix, which must be zero");
        }
        Ok(())
    }
}
