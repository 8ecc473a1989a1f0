//! Entries that are more than a number: `Mod(3, 7)`, `np.int64(2)`, `\frac{1}{2}`, `Z(7)^2`.

use super::gap;
use super::spellings::{self, ENTRIES, Wrapper};
use crate::error::Result;
use crate::field::Extension;
use crate::io::number::{Number, split_sign};
use crate::io::pattern;
use crate::io::read::prompts::split_name;

/// A spelled entry as plain text, and the modulus that it names.
pub(super) struct Unwrapped<'a> {
    pub(super) negative: bool,
    pub(super) number: String,
    pub(super) modulus: Option<&'a str>,
}

/// Whether `text` starts with an entry that does not start with a digit.
pub(super) fn starts_entry(text: &[u8]) -> bool {
    let (name, rest) = split_name(split_sign(text).1);
    let is_call = rest.starts_with(b"(");
    let is_listed = |known: &&str| {
        known.as_bytes().strip_prefix(name).is_some_and(|rest| rest.starts_with(b"("))
    };
    truth(name).is_some()
        || text.starts_with("⋅".as_bytes())
        || (is_call
            && (name == b"Z"
                || spellings::wrapper(name).is_some()
                || ENTRIES.iter().any(is_listed)))
}

fn truth(name: &[u8]) -> Option<bool> {
    let name = name.strip_prefix(b"np.").and_then(|name| name.strip_suffix(b"_")).unwrap_or(name);
    [false, true].into_iter().find(|truth| name.eq_ignore_ascii_case(truth.to_string().as_bytes()))
}

/// `None` if the spelling is not known.
pub(super) fn unwrap<'a>(
    word: &'a [u8],
    field: Option<&Extension>,
) -> Result<Option<Unwrapped<'a>>> {
    let (negative, unsigned) = split_sign(word);
    let Ok(text) = str::from_utf8(unsigned) else { return Ok(None) };
    let found = |number: String, modulus| Ok(Some(Unwrapped { negative, number, modulus }));
    if let Some(truth) = truth(unsigned) {
        return found(u8::from(truth).to_string(), None);
    }
    if let Some(holes) = ENTRIES.iter().find_map(|known| pattern::fit(known, text)) {
        return found(holes.values.into_iter().flatten().collect::<Vec<_>>().join("/"), holes.ring);
    }
    if let Some(holes) = pattern::fit("@(@)", text)
        && let [Some(name), Some(value)] = holes.values
        && spellings::wrapper(name.as_bytes()) == Some(Wrapper::Type)
    {
        let value = value.trim_matches(['\'', '"']);
        // A cast would round a fraction, or make 1 of it.
        let keeps_fractions = ["float", "double", "rational", "decimal", "qq", "sym"];
        let lower = name.to_lowercase();
        let is_kept = keeps_fractions.iter().any(|kind| lower.contains(kind))
            || (!value.contains(['.', '/', 'e'])
                && (!lower.contains("bool") || matches!(value, "0" | "1")));
        return if is_kept { found(value.into(), None) } else { Ok(None) };
    }
    let element = gap::element(text, field)?;
    element.map_or(Ok(None), |(number, modulus)| found(number.to_string(), modulus))
}

impl Unwrapped<'_> {
    pub(super) fn value(&self) -> Result<Number<'_>> {
        let value = Number::parse(self.number.as_bytes(), b'.')?;
        Ok(if self.negative { value.negated() } else { value })
    }
}
