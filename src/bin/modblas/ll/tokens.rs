//! From bytes to tokens.

use std::fmt;

use super::{Error, Place, Result};

pub const MAX_BYTES: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(String),
    Number(u32),
    /// A keyword, an operator or a bracket.
    Sign(&'static str),
    End,
}

const KEYWORDS: [&str; 7] = ["def", "param", "for", "in", "if", "map", "filter"];

/// A sign comes before those that start it.
const SIGNS: [&str; 31] = [
    "/&&", "/||", "/+", "/*", "->", "==", "!=", "<=", ">=", "&&", "||", "++", "(", ")", "[", "]",
    ",", ":", "?", "|", "=", "<", ">", "+", "-", "*", "/", "%", "!", "#", "`",
];

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "`{name}`"),
            Self::Number(number) => write!(f, "`{number}`"),
            Self::Sign(sign) => write!(f, "`{sign}`"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

/// The tokens of a file, of which the last is [`Token::End`].
pub fn tokens(bytes: &[u8]) -> Result<Vec<(Token, Place)>> {
    let mut place = Place { line: 1, column: 1 };
    if bytes.len() > MAX_BYTES {
        return Err(Error::at(place, format!("a program has at most {MAX_BYTES} bytes")));
    }
    let text = decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let (mut rest, mut found) = (text.trim_start_matches('\u{feff}'), Vec::new());
    while let Some(first) = rest.chars().next() {
        let len = if first.is_whitespace() {
            first.len_utf8()
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            let (token, len) = token(rest, first).map_err(|cause| Error::at(place, cause))?;
            found.push((token, place));
            len
        };
        place = match first {
            '\n' => Place { line: place.line + 1, column: 1 },
            _ => Place { column: place.column + rest[..len].chars().count(), ..place },
        };
        rest = &rest[len..];
    }
    found.push((Token::End, place));
    Ok(found)
}

/// What is not Unicode becomes U+FFFD, which only a comment may hold.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xfffd, unit));
    String::from_utf16_lossy(&Vec::from_iter(units))
}

/// The token at the start of `text`, and its length.
fn token(text: &str, first: char) -> std::result::Result<(Token, usize), String> {
    let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len());
    let word = &text[..end];
    if first.is_ascii_digit() {
        let number = word.parse().map_err(|_| format!("`{word}` is no whole number below 2^32"))?;
        Ok((Token::Number(number), end))
    } else if let Some(keyword) = KEYWORDS.into_iter().find(|keyword| *keyword == word) {
        Ok((Token::Sign(keyword), end))
    } else if end > 0 {
        Ok((Token::Name(word.into()), end))
    } else if let Some(sign) = SIGNS.into_iter().find(|sign| text.starts_with(sign)) {
        Ok((Token::Sign(sign), sign.len()))
    } else {
        Err(format!("the character {first:?} (U+{:04X}) has no meaning in LL", u32::from(first)))
    }
}
