//! The one table of what other programs put around a matrix and its entries.
//!
//! Everything here leaves the entries as they are. What is not here is refused. In a pattern, `@`
//! stands for a number and `#` for a ring or a modulus.

use crate::io::read::text::trim_spaces;

/// What a function makes of the arguments beside its list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wrapper {
    /// A ring and lengths may come before the list: `Matrix(GF(7), 2, 2, [...])`.
    Plain,
    /// A modulus follows the list: `Mod([...], 7)`.
    Reducing,
    /// The list may follow the call: `GF(7)([...])`, `MatrixSpace(GF(7), 2, 2) ! [...]`.
    Space,
    /// The type of the entries: `Int8[1 2]`, `int8([1 2])`, or `np.int8(1)` around one.
    Type,
}

/// Names in lower case, without any module before them and any digits after them.
const WRAPPERS: [(Wrapper, &str); 4] = [
    (
        Wrapper::Plain,
        "array asarray mat matrix tensor vector matrixform immutablematrix mutablematrix \
         immutabledensematrix mutabledensematrix domainmatrix fmpz_mat fmpq_mat dataframe",
    ),
    (Wrapper::Reducing, "mod nmod_mat fmpz_mod_mat"),
    (
        Wrapper::Space,
        "gf matrixspace kmatrixspace rmatrixspace matrixalgebra matrixring matrix_space",
    ),
    (
        Wrapper::Type,
        "int uint float double bool integer bigint big rational any longlong ulonglong intc mpz fmpz \
         decimal zz qq sym",
    ),
];

/// Factors that are 1, which stand before or after the matrix with a `*`.
pub(super) const UNITS: [&str; 5] = ["Mod(1,#)", "One(#)", "one(#)", "Z(#)^0", "Z(2)"];

/// What else may follow the matrix.
pub(super) const ENDINGS: [&str; 10] = [
    "",
    "//MatrixForm",
    "mod #",
    "modulo #",
    "(mod #)",
    "%#",
    ".%#",
    "\\pmod{#}",
    "\\bmod #",
    ".change_ring(#)",
];

/// Entries. Two numbers are a quotient.
pub(super) const ENTRIES: [&str; 15] = [
    "Mod(@,#)",
    "mod(@,#)",
    "nmod(@,#)",
    "ZmodnZObj(@,#)",
    "ZmodpZObj(@,#)",
    "GF(@,order=#)",
    "Fraction(@,@)",
    "Rational(@,@)",
    "fmpq(@,@)",
    "mpq(@,@)",
    "\\frac{@}{@}",
    "\\dfrac{@}{@}",
    "\\tfrac{@}{@}",
    "\\overline{@}",
    "\\mathbf{@}",
];

/// Drawn signs, and the mark that each stands for. A blank stands for nothing.
const GLYPHS: [(&str, u8); 4] = [
    ("⎡ ⎢ ⎣ ⎛ ⎜ ⎝", b'['),
    ("⎤ ⎥ ⎦ ⎞ ⎟ ⎠", b']'),
    ("│", b'|'),
    (
        "$ \\[ \\] \\( \\) \\left( \\right) \\left[ \\right] \\left\\lbrack \\right\\rbrack \\displaystyle \
         \\begin{equation} \\end{equation} \\begin{equation*} \\end{equation*} \\begin{displaymath} \
         \\end{displaymath} \\hline \\phantom{-} \\, \\; \\! \\quad",
        b' ',
    ),
];

/// The signs that hold only inside one of LaTeX's `ENVIRONMENTS`.
const LATEX_GLYPHS: [(&str, u8); 2] = [("&", b','), ("\\\\ \\cr", b';')];

/// Those that end in `}{` go on with the alignment of their columns.
const ENVIRONMENTS: &str = "matrix} pmatrix} bmatrix} Bmatrix} vmatrix} Vmatrix} \
    smallmatrix} psmallmatrix} bsmallmatrix} array}{ tabular}{";

pub(super) fn wrapper(name: &[u8]) -> Option<Wrapper> {
    let last = name.rsplit(|&byte| byte == b'.').next()?;
    let last =
        str::from_utf8(last).ok()?.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let names_it = |names: &str| names.split(' ').any(|known| known.eq_ignore_ascii_case(last));
    WRAPPERS.iter().find(|(_, names)| names_it(names)).map(|&(wrapper, _)| wrapper)
}

/// The length of the sign that starts `text`, and the mark that it stands for.
pub(super) fn glyph(text: &[u8], in_latex: bool) -> Option<(usize, u8)> {
    // Magma opens a list of integers as LaTeX opens a formula.
    if let [b'\\', b'[', rest @ ..] = text
        && let [b'0'..=b'9' | b'-', ..] = trim_spaces(rest)
    {
        return Some((2, b'['));
    }
    let latex = LATEX_GLYPHS.iter().filter(|_| in_latex);
    let drawn = latex.chain(&GLYPHS).find_map(|&(signs, mark)| {
        signs
            .split(' ')
            .find(|sign| text.starts_with(sign.as_bytes()))
            .map(|sign| (sign.len(), mark))
    });
    drawn
        .or_else(|| environment(text, "\\begin{", b'['))
        .or_else(|| environment(text, "\\end{", b']'))
}

fn environment(text: &[u8], command: &str, mark: u8) -> Option<(usize, u8)> {
    let rest = text.strip_prefix(command.as_bytes())?;
    let mut names = ENVIRONMENTS.split(' ');
    let name = names.find(|name| rest.starts_with(name.trim_end_matches('{').as_bytes()))?;
    let braces = if mark == b'[' && name.ends_with('{') { 2 } else { 1 };
    let end = memchr::memchr_iter(b'}', text).nth(braces - 1)?;
    Some((end + 1, mark))
}
