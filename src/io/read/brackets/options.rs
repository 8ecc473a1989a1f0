//! Named values beside the entries: keyword arguments, and the keys of a JSON object.

use super::tokens::{Token, Tokens};
use crate::error::{Result, fail};
use crate::io::domain::{Domain, parse_order};
use crate::io::read::quoted;
use crate::io::read::remarks::Remarks;

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Entries,
    /// The number of rows or of columns.
    Length(usize),
    Shape,
    Modulus,
    Field,
    Polynomial,
    /// How the entries are laid out, which must be one of `PLAIN_LAYOUTS`.
    Layout,
    /// An array of a sparse format.
    Indices,
    /// Nothing that bears on the entries.
    Remark,
}

/// In lower case, and without `_` and `-`.
const KEYS: [(Key, &str); 10] = [
    (Key::Entries, "entries matrix data values"),
    (Key::Length(0), "rows nrows nrow numrows rowcount height"),
    (Key::Length(1), "cols columns ncols ncol numcols numcolumns colcount width"),
    (Key::Shape, "shape size dims dim dimensions"),
    (Key::Modulus, "modulus modulo mod p prime"),
    (Key::Field, "field ring basering domain q order"),
    (Key::Polynomial, "polynomial poly irreduciblepoly"),
    (
        Key::Layout,
        "layout storage format fortranorder columnmajor colmajor transpose transposed symmetric \
         symmetry sparse",
    ),
    (Key::Indices, "indices indptr coords offsets row col rowptr colptr rowind colind rowval i j"),
    (
        Key::Remark,
        "dtype datatype device copy immutable name title description comment \
         source author date version id index labels",
    ),
];
const PLAIN_LAYOUTS: &str = "c corder row rows rowmajor dense full array rectangular general false";

/// The rows and columns that the text gives.
#[derive(Default)]
pub(super) struct Stated(pub(super) [Option<u64>; 2]);

impl Stated {
    /// Takes further lengths, and says whether they agree with those so far.
    pub(super) fn agree(&mut self, lengths: [Option<u64>; 2]) -> bool {
        let mut pairs = self.0.iter_mut().zip(lengths);
        pairs.all(|(stated, len)| len.is_none_or(|len| *stated.get_or_insert(len) == len))
    }

    /// The same for `(2,3)`, `[2,3]`, `2x3`, a vector's `(2,)` and Maple's `[]`.
    pub(super) fn agree_with_shape(&mut self, text: &str) -> bool {
        let lengths = text.trim_matches(['(', ')', '[', ']']).split_terminator([',', 'x']);
        match lengths.map(str::parse).collect::<Result<Vec<u64>, _>>().as_deref() {
            Ok([]) => true,
            Ok(&[len]) if text.starts_with(['(', '[']) => self.agree([Some(len), Some(1)]),
            Ok(&[len]) => self.agree([Some(len); 2]),
            Ok(&[rows, cols]) => self.agree([Some(rows), Some(cols)]),
            _ => false,
        }
    }
}

fn simplified(name: &str) -> String {
    name.to_lowercase().replace(['_', '-'], "")
}

fn key(name: &str) -> Option<Key> {
    let name = simplified(name);
    KEYS.iter().find(|(_, names)| names.split(' ').any(|known| known == name)).map(|&(key, _)| key)
}

/// Takes in `name=value`, and says whether it leaves the entries as they are.
pub(super) fn apply_keyword(
    name: &str,
    value: &str,
    stated: &mut Stated,
    remarks: &mut Remarks<'_>,
) -> bool {
    // To a constructor these say how the matrix will be held, not how it is written.
    let is_held = matches!(
        (name, value),
        ("sparse", _) | ("storage", "sparse") | ("order", "F" | "Fortran_order")
    );
    is_held || key(name).is_some_and(|key| apply(key, value, stated, remarks))
}

fn apply(key: Key, value: &str, stated: &mut Stated, remarks: &mut Remarks<'_>) -> bool {
    let is_plain = PLAIN_LAYOUTS.split(' ').any(|known| known == simplified(value));
    match key {
        Key::Length(axis) => {
            let lengths = [0, 1].map(|at| value.parse().ok().filter(|_| at == axis));
            lengths[axis].is_some() && stated.agree(lengths)
        }
        Key::Shape => stated.agree_with_shape(value),
        Key::Modulus | Key::Field if is_plain || matches!(value, "null" | "None" | "0") => true,
        Key::Modulus | Key::Field => {
            let of_order = if key == Key::Field { Domain::field } else { Domain::Residues };
            let ring = parse_order(value).map(of_order).or_else(|| Domain::parse(value));
            // "order" may also be a layout.
            let lower = value.to_lowercase();
            let is_layout =
                lower == "f" || lower.starts_with("col") || lower.starts_with("fortran");
            if !is_layout {
                remarks.name_ring_or_skip(ring, value);
            }
            !is_layout
        }
        Key::Polynomial => {
            remarks.name_polynomial(Some(value));
            true
        }
        Key::Layout => is_plain,
        Key::Remark => true,
        Key::Entries | Key::Indices => false,
    }
}

/// `{"rows": 2, "cols": 2, "entries": [...]}`, with the keys in any order.
pub(super) fn read_object(
    tokens: &mut Tokens<'_>,
    stated: &mut Stated,
    remarks: &mut Remarks<'_>,
    list: &mut dyn FnMut(&mut Tokens<'_>) -> Result<()>,
) -> Result<()> {
    let (mut has_entries, mut unknown) = (false, None);
    tokens.advance()?;
    loop {
        let (place, shown) = (tokens.place, quoted(&tokens.word));
        let key = key(&String::from_utf8_lossy(&tokens.word));
        tokens.advance()?;
        tokens.expect(b':')?;
        match key {
            Some(Key::Entries) if has_entries => {
                fail!(Parse, "{}: the object holds a second matrix", tokens.place)
            }
            Some(Key::Entries) => {
                list(tokens)?;
                has_entries = true;
            }
            Some(Key::Indices) if tokens.closer().is_some() => fail!(
                Parse,
                "{place}: {shown} is an array of a sparse matrix, which is not read from JSON; \
                 save it with scipy.sparse.save_npz or scipy.io.mmwrite"
            ),
            // pandas lists the names of the columns.
            Some(Key::Length(1)) if shown == "\"columns\"" && tokens.token == Token::Mark(b'[') => {
                tokens.value()?;
                remarks.note(format_args!("skipped the names under the key {shown}"));
            }
            None | Some(Key::Indices) => {
                tokens.value()?;
                unknown.get_or_insert((shown, 0)).1 += 1;
            }
            Some(key) => {
                let value = tokens.value()?;
                if !apply(key, &value, stated, remarks) {
                    fail!(
                        Parse,
                        "{place}: {shown} is {}, which does not fit a matrix given row by row",
                        quoted(value.as_bytes())
                    );
                }
            }
        }
        if !tokens.accept(b',')? || tokens.token != Token::Word {
            break;
        }
    }
    tokens.expect(b'}')?;
    if !has_entries {
        fail!(Parse, "the JSON object has no key \"entries\", \"matrix\" or \"data\"");
    }
    if let Some((first, count)) = unknown {
        let others = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
        remarks.warn(format_args!("skipped the unknown key {first}{others}"));
    }
    Ok(())
}
