//! What stands around the brackets: constructors, factors that are 1, and endings.
//!
//! Only wrappers that are known to leave the entries as they are get through, so that
//! `transpose([[1, 2]])` or `Matrix(..., shape = symmetric)` is refused and not misread.

use super::options::{self, Stated};
use super::spellings::{self, ENDINGS, UNITS, Wrapper};
use super::tokens::{Token, Tokens};
use crate::error::{Result, fail};
use crate::io::domain::{Domain, parse_order};
use crate::io::pattern;
use crate::io::read::quoted;
use crate::io::read::remarks::Remarks;

const MULTIPLES: &str = "to Sage, Magma and GAP such integers are multiples of 1";

/// The most calls around a list, as in `GF(np.array([...]))`.
const MOST_CALLS: usize = 4;

/// Reads the brackets themselves.
pub(super) type ReadList<'a> = &'a mut dyn FnMut(&mut Tokens<'_>) -> Result<()>;

/// Reads a whole text.
pub(super) fn read(
    tokens: &mut Tokens<'_>,
    remarks: &mut Remarks<'_>,
    list: ReadList<'_>,
) -> Result<Stated> {
    let mut stated = Stated::default();
    if tokens.opens_object()? {
        options::read_object(tokens, &mut stated, remarks, list)?;
    } else {
        Calls { stated: &mut stated, remarks, list }.read(tokens, 0)?;
    }
    let place = tokens.place;
    let ending = tokens.rest()?;
    let ending = ending.trim_end_matches([';', ':', '.', ',']);
    let is_known = match ending.strip_prefix('*') {
        Some(factor) => names_ring(&UNITS, factor, remarks),
        None => names_ring(&ENDINGS, ending, remarks) || is_type_line(ending, &mut stated, remarks),
    };
    if !is_known {
        let found = quoted(ending.as_bytes());
        fail!(
            Parse,
            "{place}: expected nothing after the matrix, found {found}; print the result, and \
             paste that alone"
        );
    }
    Ok(stated)
}

/// The factor of 1 that starts `text`, and what follows its `*`.
pub(super) fn split_unit(text: &[u8]) -> Option<(String, &[u8])> {
    let star = text.iter().position(|&byte| byte == b'*')?;
    let unit = str::from_utf8(&text[..star]).ok()?.replace(' ', "");
    let is_unit = UNITS.iter().any(|known| pattern::fit(known, &unit).is_some());
    is_unit.then(|| (unit, text[star + 1..].trim_ascii_start()))
}

/// Whether `text` fits one of `patterns`. If so, the ring in it is reported.
pub(super) fn names_ring(patterns: &[&str], text: &str, remarks: &mut Remarks<'_>) -> bool {
    let Some(holes) = patterns.iter().find_map(|known| pattern::fit(known, text)) else {
        return false;
    };
    let is_gap = text.starts_with("Z(");
    let Some(name) = holes.ring.or(is_gap.then_some("2")) else { return true };
    let of_order = if is_gap { Domain::field } else { Domain::Residues };
    let ring = parse_order(name).map(of_order).or_else(|| Domain::parse(name));
    // Anything longer than one name may go on to change the matrix: "Mod(1,7)*Mod(2,7)".
    let bare = pattern::fit("GF(#)", name).and_then(|holes| holes.ring).unwrap_or(name);
    let is_variable = !bare.is_empty() && bare.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_whole = name.matches('(').count() <= 1 && !name.contains(")*");
    let is_known = (ring.is_some() && is_whole) || is_variable;
    if is_known {
        remarks.name_ring_or_skip(ring, name);
        remarks.doubt_elements(MULTIPLES);
    }
    is_known
}

/// Macaulay2 ends a matrix with `o1 : Matrix ZZ <-- ZZ`, with the shape as exponents in the line
/// above and any modulus in the line below.
fn is_type_line(ending: &str, stated: &mut Stated, remarks: &mut Remarks<'_>) -> bool {
    let Some((above, below)) = ending.split_once(":Matrix").filter(|_| ending.contains("<--"))
    else {
        return false;
    };
    let counts = |text: &str| -> Vec<u64> { text.split([' ', ')']).flat_map(str::parse).collect() };
    let [rows, cols] = counts(above)[..] else { return false };
    if let Some(&modulus) = counts(below).first() {
        remarks.name_ring(Domain::modulo(modulus));
    }
    stated.agree([Some(rows), Some(cols)])
}

struct Calls<'a, 'b, 'c> {
    stated: &'a mut Stated,
    remarks: &'a mut Remarks<'b>,
    list: ReadList<'c>,
}

impl Calls<'_, '_, '_> {
    /// Reads the list with the calls around it, of which `depth` are open.
    fn read(&mut self, tokens: &mut Tokens<'_>, depth: usize) -> Result<()> {
        if tokens.token != Token::Word {
            return (self.list)(tokens);
        }
        let Some(wrapper) = spellings::wrapper(&tokens.word).filter(|_| depth < MOST_CALLS) else {
            return tokens.unexpected("a bracket, array( or matrix(");
        };
        let name = String::from_utf8_lossy(&tokens.word).into_owned();
        if let Some(ring) = Domain::parse(&name) {
            self.remarks.name_ring(ring);
        }
        tokens.advance()?;
        if wrapper == Wrapper::Type && tokens.accept(b'{')? {
            tokens.value()?;
            tokens.expect(b'}')?;
        }
        if name == "MatrixForm" && tokens.accept(b'[')? {
            self.read(tokens, depth + 1)?;
            return tokens.expect(b']');
        }
        if !tokens.accept(b'(')? {
            return (self.list)(tokens);
        }
        if self.read_leading_arguments(tokens, &name)? {
            self.read(tokens, depth + 1)?;
            return self.read_last_arguments(tokens, wrapper);
        }
        if wrapper != Wrapper::Space {
            return tokens.unexpected("a list of entries");
        }
        tokens.expect(b')')?;
        if tokens.word == b"!" {
            tokens.advance()?;
            return self.read(tokens, depth + 1);
        }
        tokens.expect(b'(')?;
        self.read(tokens, depth + 1)?;
        tokens.expect(b')')
    }

    /// Reads a ring and lengths. Returns whether the list comes next.
    fn read_leading_arguments(&mut self, tokens: &mut Tokens<'_>, name: &str) -> Result<bool> {
        let is_call = |word: &[u8]| {
            matches!(spellings::wrapper(word), Some(Wrapper::Plain)) || word.starts_with(b"np.")
        };
        let mut arguments = Vec::new();
        while tokens.token == Token::Word && !is_call(&tokens.word) && arguments.len() < 3 {
            arguments.push((tokens.place, tokens.value()?));
            if !tokens.accept(b',')? {
                break;
            }
        }
        let has_list = tokens.token != Token::Mark(b')');
        if name.ends_with("GF") && !arguments.is_empty() {
            let order = arguments.iter().map(|(_, text)| &**text).collect::<Vec<_>>().join(",");
            self.remarks.name_ring_or_skip(parse_order(&order).map(Domain::field), &order);
            return Ok(has_list);
        }
        let mut lengths = Vec::new();
        for (at, (place, text)) in arguments.iter().enumerate() {
            match text.parse() {
                Ok(len) if lengths.len() < 2 => lengths.push(len),
                Err(_) if at == 0 => {
                    self.remarks.name_ring_or_skip(Domain::parse(text), text);
                    self.remarks.doubt_elements(MULTIPLES);
                }
                _ => fail!(Parse, "{place}: expected a count, found {}", quoted(text.as_bytes())),
            }
        }
        // One length is the rows to Sage and the columns to Magma, which has no `matrix`.
        let (rows, lone) = (lengths.first().copied(), lengths.len() == 1 && name == "matrix");
        if !self.stated.agree([rows, lengths.last().copied().filter(|_| !lone)]) {
            fail!(Parse, "{}: two different shapes are given", tokens.place);
        }
        Ok(has_list)
    }

    fn read_last_arguments(&mut self, tokens: &mut Tokens<'_>, wrapper: Wrapper) -> Result<()> {
        while tokens.accept(b',')? && tokens.token != Token::Mark(b')') {
            let (place, text) = (tokens.place, tokens.value()?);
            let is_known = match text.split_once('=') {
                Some((key, value)) => options::apply_keyword(key, value, self.stated, self.remarks),
                None if wrapper == Wrapper::Reducing => names_ring(&["#"], &text, self.remarks),
                None if text.starts_with('(') => self.stated.agree_with_shape(&text),
                None => Domain::parse(&text).map(|ring| self.remarks.name_ring(ring)).is_some(),
            };
            if !is_known {
                fail!(
                    Parse,
                    "{place}: expected an option that leaves the entries as they are, found {}",
                    quoted(text.as_bytes())
                );
            }
        }
        tokens.expect(b')')
    }
}
