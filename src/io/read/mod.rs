//! The readers. Each streams exact numbers to a [`Sink`] and returns the shape.

mod alist;
mod brackets;
mod cells;
mod claims;
mod coordinates;
mod decode;
mod detect;
mod digits;
mod empty_rows;
mod flint;
mod foreign;
mod headings;
mod ijv;
mod market;
mod meataxe;
mod npy;
mod npz;
mod octave;
mod prompts;
mod remarks;
mod table;
mod text;
mod titles;
mod words;

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use self::decode::Decoded;
use self::remarks::{Handler, Remarks};
use self::text::Text;
use super::intake::Intake;
use super::sink::{Shape, Sink};
use super::{Format, Stored, Writer, limits};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::field::Field;
use crate::kernel::cpu::in_standard_mode;
use crate::matrix::Matrix;
use crate::ring::Ring;

type Bytes<'a> = Box<dyn Read + 'a>;

/// Reads one matrix, in any [`Format`] and gzipped or not, from a file or a stream.
///
/// Content that is not a matrix, or could be two different ones, is a
/// [`Parse`](ErrorKind::Parse) error that gives the line and the column.
///
/// ```
/// use modblas::Field;
/// use modblas::io::Reader;
///
/// let mut notes = Vec::new();
/// let a = Reader::new("x;y\r\n1;2,0\r\n3;-4\r\n".as_bytes())
///     .on_note(|note| notes.push(note.to_owned()))
///     .matrix(Field::new(7)?)?;
/// assert_eq!(a.to_string(), "1 2\n3 3");
/// assert_eq!(notes[0], "skipped the heading in line 1: \"x;y\"");
/// # Ok::<(), modblas::Error>(())
/// ```
pub struct Reader<'a> {
    source: Box<dyn Read + 'a>,
    prefix: String,
    format: Option<Format>,
    on_note: Handler<'a>,
    on_warning: Option<Handler<'a>>,
}

impl<'a> Reader<'a> {
    /// Reads from a stream, which needs no buffer of its own.
    pub fn new(source: impl Read + 'a) -> Self {
        let on_note = Box::new(|_: &str| {});
        Self {
            source: Box::new(source),
            prefix: String::new(),
            format: None,
            on_note,
            on_warning: None,
        }
    }

    /// Reads from a file, and names it in every message.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display();
        match File::open(&path) {
            Ok(file) => Ok(Self::new(file).named(name)),
            Err(error) => fail!(Io, "cannot open {name}: {error}"),
        }
    }

    /// Starts every error and note with `name`.
    #[must_use]
    pub fn named(self, name: impl Display) -> Self {
        Self { prefix: format!("{name}: "), ..self }
    }

    /// Settles the format, where the content could be more than one.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Calls `handler` with each remark on what was skipped, such as a header row.
    #[must_use]
    pub fn on_note(self, handler: impl FnMut(&str) + 'a) -> Self {
        Self { on_note: Box::new(handler), ..self }
    }

    /// Calls `handler` with each sign that the matrix may not be the one that was meant: the file
    /// names another ring, or has a likely second reading. Without a handler, these are notes.
    ///
    /// ```
    /// let mut warnings = Vec::new();
    /// modblas::io::Reader::new("matrix(GF(7), [[1, 2]])".as_bytes())
    ///     .on_warning(|warning| warnings.push(warning.to_owned()))
    ///     .rational_matrix()?;
    /// assert!(warnings[0].contains("modulo 7"));
    /// # Ok::<(), modblas::Error>(())
    /// ```
    #[must_use]
    pub fn on_warning(self, handler: impl FnMut(&str) + 'a) -> Self {
        Self { on_warning: Some(Box::new(handler)), ..self }
    }

    /// The matrix, with each entry reduced exactly into `field`.
    pub fn matrix<R: Ring>(self, field: R) -> Result<Matrix<R>> {
        Ok(self.dense_or_sparse(field, None)?.expect("nothing was allowed to stay sparse"))
    }

    /// Copies the matrix to `writer`: reduced into `field`, or exactly as it is without one.
    ///
    /// Nothing is written until all is read. A large sparse matrix is never made dense in memory.
    pub fn convert(self, field: Option<Field>, writer: Writer<impl Write>) -> Result<()> {
        let Some(field) = field else { return writer.rational_matrix(&self.rational_matrix()?) };
        match self.stored(field)? {
            Stored::Dense(matrix) => writer.matrix(&matrix),
            Stored::Sparse(matrix) => writer.sparse_matrix(&matrix),
        }
    }

    pub(crate) fn read_into<S: Sink>(self, sink: S) -> Result<S::Output> {
        self.read_through(sink, |sink| Intake::Other(sink))
    }

    pub(super) fn read_through<S: Sink>(
        self,
        mut sink: S,
        intake: fn(&mut S) -> Intake<'_>,
    ) -> Result<S::Output> {
        let prefix = self.prefix.clone();
        let output =
            in_standard_mode(|| self.feed(intake(&mut sink)).and_then(|shape| sink.finish(shape)));
        output.map_err(|error| Error::new(error.kind(), format_args!("{prefix}{error}")))
    }

    fn feed(self, mut sink: Intake<'_>) -> Result<Shape> {
        let Self { source, prefix, format, on_note, on_warning } = self;
        let on_warning = on_warning.map(|handler| handler as Handler<'_>);
        let (ring, extension, other_rings) = (sink.ring(), sink.extension(), Vec::new());
        let mut remarks =
            Remarks { prefix: &prefix, on_note, on_warning, ring, extension, other_rings };
        decode::open(source).and_then(|decoded| match decoded {
            Decoded::Npy(bytes) => {
                detect::check_requested(Format::Npy, format)?;
                npy::read(bytes, &mut sink)
            }
            Decoded::Zip(bytes) => {
                detect::check_requested(Format::Npz, format)?;
                npz::read(bytes, &mut sink)
            }
            Decoded::Text(bytes) => detect::read(Text::new(bytes), format, &mut sink, &mut remarks),
        })
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("format", &self.format).finish_non_exhaustive()
    }
}

/// A place in a text. The column counts cells, or characters where there are brackets.
#[derive(Clone, Copy, Debug)]
struct Place {
    line: u64,
    column: usize,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// Completes what a number or a sink says of `cell` to a sentence with its place.
#[cold]
fn blame(place: Place, cell: &[u8], error: Error) -> Error {
    match error.kind() {
        ErrorKind::Parse if cell.is_empty() => {
            Error::new(ErrorKind::Parse, format_args!("{place}: the cell is empty"))
        }
        ErrorKind::Parse => {
            Error::new(ErrorKind::Parse, format_args!("{place}: {} {error}", quoted(cell)))
        }
        _ => error,
    }
}

/// The start of `text` in quotes, with nothing in it that a terminal would act on.
fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 48;
    let start = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    format!("{start:?}{}", if text.len() > SHOWN { "..." } else { "" })
}

fn checked_shape(rows: u64, cols: u64) -> Result<Shape> {
    let limit = limits::DIMENSION;
    if rows.max(cols) > limit as u64 {
        fail!(Parse, "a {rows} x {cols} matrix is beyond the limit of {limit} rows or columns");
    }
    Ok((rows as usize, cols as usize))
}

/// The shape of a text with no entries, which only a comment or a title can give.
fn empty_shape(stated: Option<Shape>) -> Result<Shape> {
    match stated {
        Some(shape @ ((0, _) | (_, 0))) => Ok(shape),
        _ => fail!(Parse, "there is no matrix: the input is empty, or has only comments"),
    }
}

#[cold]
fn read_error(error: std::io::Error) -> Error {
    use std::io::ErrorKind::{InvalidData, InvalidInput, OutOfMemory, UnexpectedEof};
    match error.kind() {
        UnexpectedEof => Error::new(ErrorKind::Parse, "the file is truncated"),
        OutOfMemory => Error::new(ErrorKind::OutOfMemory, "the file does not fit in memory"),
        InvalidData | InvalidInput => Error::new(ErrorKind::Parse, error),
        _ => Error::new(ErrorKind::Io, format_args!("cannot read: {error}")),
    }
}
