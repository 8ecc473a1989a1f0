//! Matrices in brackets, as programs print them and people paste them.
//!
//! There are three forms: a list of rows, `[[1, 2], [3, 4]]`; rows one under another,
//! `[1 2] [3 4]`; and one list in which semicolons or line ends close the rows, `[1 2; 3 4]`.

mod entry;
mod gap;
mod opening;
mod options;
mod phrases;
mod spellings;
mod tokens;
mod wrapper;

pub(super) use self::opening::{depth, is_decoration, is_markdown_rule, opens_brackets};
use self::tokens::{Token, Tokens};
use super::remarks::Remarks;
use super::text::Text;
use super::{Place, blame, checked_shape, prompts, quoted};
use crate::error::{Result, fail};
use crate::io::domain::{Domain, parse_order};
use crate::io::limits;
use crate::io::number::{Number, is_ellipsis, is_natural};
use crate::io::sink::{Shape, Sink};

/// NumPy breaks a vector into lines of at most this many characters.
const NUMPY_WIDTH: usize = 75;

pub(super) fn read(
    mut text: Text<'_>,
    sink: &mut impl Sink,
    remarks: &mut Remarks<'_>,
) -> Result<Shape> {
    let line = text.peek_line()?.unwrap_or_default();
    let mut start = prompts::strip_prefix(line);
    if let Some((unit, rest)) = wrapper::split_unit(start)
        && wrapper::names_ring(&spellings::UNITS, &unit, remarks)
    {
        start = rest;
    }
    let prefix = line.len() - start.len();
    let mut tokens = Tokens::new(text, prefix)?;
    let mut grid = Grid {
        sink,
        rows: 0,
        cols: 0,
        in_row: 0,
        nested: false,
        has_commas: false,
        may_be_wrapped: false,
        doubt: None,
        modulus: None,
    };
    let stated = wrapper::read(&mut tokens, remarks, &mut |tokens| grid.read(tokens))?.0;

    let Grid { rows, cols, nested, may_be_wrapped, doubt, modulus, .. } = grid;
    if let Some(modulus) = modulus {
        let of_order = if modulus.contains('^') { Domain::field } else { Domain::Residues };
        remarks.name_ring_or_skip(parse_order(&modulus).map(of_order), &modulus);
    }
    let wrapped =
        may_be_wrapped.then_some("if it is one vector that NumPy wrapped, put it on one line");
    if let Some(doubt) = doubt.or(wrapped) {
        remarks.warn(format_args!("read as a {rows} x {cols} matrix; {doubt}"));
    }
    // A flat list is cut into as many rows or columns as are given.
    let other = |len: Option<u64>| (rows == 1 && !nested).then(|| cols.checked_div(len?)).flatten();
    let height = stated[0].or(other(stated[1])).unwrap_or(rows);
    let width = stated[1].or(other(stated[0])).unwrap_or(cols);
    let folds =
        (rows == 0 || (rows == 1 && !nested)) && height.checked_mul(width) == Some(rows * cols);
    if (height, width) != (rows, cols) && !folds {
        fail!(
            Parse,
            "the shape is given as {height} x {width}, but the entries are {rows} x {cols}"
        );
    }
    checked_shape(height, width)
}

struct Grid<'a, S> {
    sink: &'a mut S,
    rows: u64,
    cols: u64,
    /// Entries so far in the row that is open.
    in_row: u64,
    nested: bool,
    /// Whether commas separate the entries of a row.
    has_commas: bool,
    may_be_wrapped: bool,
    /// A second reading, and how to get it.
    doubt: Option<&'static str>,
    /// The m of entries like `Mod(a, m)`.
    modulus: Option<String>,
}

impl<S: Sink> Grid<'_, S> {
    fn read(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let closer = open(tokens)?;
        if tokens.closer().is_some() && !tokens.in_latex {
            return self.read_list_of_rows(tokens, closer);
        }
        self.read_entries(tokens, closer)?;
        if self.rows == 1 && tokens.accept(b'~')? {
            (self.rows, self.cols) = (self.cols, 1);
            return Ok(());
        }
        // Brackets that hold several rows are a whole matrix, so a further pair is another one.
        let is_one_row = self.rows <= 1;
        while is_one_row && tokens.starts_line && tokens.closer() == Some(closer) {
            let (place, before) = (tokens.place, self.rows);
            tokens.advance()?;
            self.read_entries(tokens, closer)?;
            if self.rows > before + 1 {
                fail!(Parse, "{place}: a second matrix starts here");
            }
        }
        Ok(())
    }

    fn read_list_of_rows(&mut self, tokens: &mut Tokens<'_>, closer: u8) -> Result<()> {
        self.nested = true;
        while !tokens.accept(closer)? {
            let row_closer = open(tokens)?;
            self.read_entries(tokens, row_closer)?;
            if tokens.accept(b';')? && self.has_commas {
                self.doubt = Some(
                    "to Julia it is one long column; put commas between the rows to settle it",
                );
            } else if !tokens.accept(b',')?
                && self.has_commas
                && tokens.closer().is_some()
                && !tokens.starts_line
            {
                fail!(
                    Parse,
                    "{}: lists side by side are columns to Julia and one row to MATLAB; print the \
                     matrix, and paste its rows",
                    tokens.place
                );
            }
        }
        Ok(())
    }

    /// Reads from after an opening bracket to after `closer`.
    fn read_entries(&mut self, tokens: &mut Tokens<'_>, closer: u8) -> Result<()> {
        // `commas` is known once a row has two entries: "[1, 2 -3]" may hold a subtraction.
        let (mut after_entry, mut commas, mut line_width) = (false, None, 0);
        loop {
            let place = tokens.place;
            match tokens.token {
                Token::Mark(mark) if mark == closer => break,
                Token::Mark(b',') if after_entry && commas != Some(false) => {
                    (after_entry, commas) = (false, Some(true));
                    self.has_commas = true;
                }
                Token::Mark(b',') if !after_entry => fail!(Parse, "{place}: the cell is empty"),
                Token::Mark(b';') if !self.nested => {
                    self.close_row(place)?;
                    (after_entry, commas) = (false, None);
                    self.pass_row_end(tokens, closer)?;
                    continue;
                }
                // Sage draws the lines of a block matrix.
                Token::Mark(b'|') => {
                    tokens.advance()?;
                    if tokens.token == Token::Mark(b'|') && self.in_row > 0 {
                        fail!(Parse, "{}: the cell is empty", tokens.place);
                    }
                    continue;
                }
                Token::Word if self.in_row == 0 && is_rule(&tokens.word) => {}
                Token::Word => {
                    if after_entry && tokens.starts_line && !self.nested && !tokens.in_latex {
                        self.may_be_wrapped |= self.rows == 0
                            && commas == Some(false)
                            && (NUMPY_WIDTH - 20..=NUMPY_WIDTH).contains(&line_width);
                        self.close_row(Place { line: place.line - 1, column: line_width + 1 })?;
                        commas = None;
                    } else if after_entry && *commas.get_or_insert(tokens.in_latex) {
                        self.read_entry(tokens)?;
                        fail!(Parse, "{place}: a comma is missing before this entry");
                    }
                    self.read_entry(tokens)?;
                    if let Some(commas) = commas {
                        let push = |value| self.sink.push(Number::Small(value));
                        self.in_row += tokens.run_of_integers(commas, push)?;
                    }
                    (after_entry, line_width) = (true, tokens.column());
                }
                _ if tokens.closer().is_some() => {
                    let limit = limits::NESTING;
                    fail!(
                        Parse,
                        "{place}: expected a number, found a bracket; brackets nest to a limit of \
                         {limit}, as a list of rows"
                    );
                }
                _ => return tokens.unexpected(&format!("a number or {}", quoted(&[closer]))),
            }
            tokens.advance()?;
        }
        self.close_row(tokens.place)?;
        tokens.advance()
    }

    /// Passes a `;`, and MATLAB's `...` after it.
    fn pass_row_end(&self, tokens: &mut Tokens<'_>, closer: u8) -> Result<()> {
        tokens.advance()?;
        let place = tokens.place;
        if tokens.word == b"..." && !tokens.starts_line {
            tokens.advance()?;
            if !tokens.starts_line || tokens.token != Token::Word {
                fail!(
                    Parse,
                    "{place}: the printout leaves entries out; save the whole matrix instead"
                );
            }
        // Julia prints a matrix of one column as "[1; 2;;]".
        } else if !tokens.in_latex && tokens.accept(b';')? && tokens.token != Token::Mark(closer) {
            fail!(
                Parse,
                "{place}: Julia's \";;\" between columns is not read; print the matrix, and paste its rows"
            );
        }
        Ok(())
    }

    /// Reads the entry that starts at this token, and stays on its last token.
    fn read_entry(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        if matches!(tokens.word[..], [b'0', b'0'..=b'9', ..]) && is_natural(&tokens.word) {
            self.doubt =
                Some("if each digit is an entry, remove the brackets and use --from digits");
        }
        let pushed = match Number::parse(&tokens.word, b'.') {
            Ok(value) => self.sink.push(value),
            Err(_) => {
                if tokens.in_latex && tokens.word == b"-" {
                    tokens.advance()?;
                    tokens.word.insert(0, b'-');
                }
                tokens.take_arguments()?;
                self.push_spelled(&tokens.word)
            }
        };
        self.in_row += 1;
        pushed.map_err(|error| blame(tokens.place, &tokens.word, error))
    }

    fn push_spelled(&mut self, word: &[u8]) -> Result<()> {
        let Some(entry) = entry::unwrap(word, self.sink.extension())? else {
            return self.sink.push(Number::parse(word, b'.')?);
        };
        if let Some(modulus) = entry.modulus
            && self.modulus.get_or_insert_with(|| modulus.into()) != modulus
        {
            fail!(Parse, "breaks the rule of the same modulus in every entry");
        }
        self.sink.push(entry.value()?)
    }

    fn close_row(&mut self, place: Place) -> Result<()> {
        let (found, cols) = (std::mem::take(&mut self.in_row), self.cols);
        // Outside a list of rows an empty one is only spacing: "[1 2;]", or Maple's "[   ]".
        if found == 0 && !self.nested {
            return Ok(());
        }
        if self.rows > 0 && found != cols {
            let hint = if self.may_be_wrapped { "; put a vector on one line" } else { "" };
            let row = self.rows + 1;
            fail!(
                Parse,
                "{place}: row {row} has length {found}, but row 1 has length {cols}{hint}"
            );
        }
        (self.rows, self.cols) = (self.rows + 1, found);
        Ok(())
    }
}

/// Passes an opening bracket, and returns the one that will close it.
fn open(tokens: &mut Tokens<'_>) -> Result<u8> {
    let Some(closer) = tokens.closer() else {
        if is_ellipsis(&tokens.word) {
            Number::parse(&tokens.word, b'.')
                .map_err(|error| blame(tokens.place, &tokens.word, error))?;
        }
        return tokens.unexpected("a bracket");
    };
    tokens.advance()?;
    Ok(closer)
}

fn is_rule(word: &[u8]) -> bool {
    word.len() >= 3 && word.iter().all(|byte| b"-+".contains(byte))
}
