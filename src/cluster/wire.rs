//! Residues in messages, in the narrowest unsigned integer that holds them.

use crate::field::{Field, exact_f64, exact_u64};
use crate::matrix::{MatrixMut, MatrixRef};

/// The bytes of one residue.
pub(super) fn width(field: Field) -> usize {
    ((field.modulus() - 1).ilog2() as usize / 8 + 1).next_power_of_two()
}

/// Runs `$body` with the constant `$width` set to [`width`].
macro_rules! with_width {
    ($field:expr, $width:ident => $body:expr) => {
        match width($field) {
            1 => with_width!(1, $width, $body),
            2 => with_width!(2, $width, $body),
            4 => with_width!(4, $width, $body),
            _ => with_width!(8, $width, $body),
        }
    };
    ($bytes:literal, $width:ident, $body:expr) => {{
        const $width: usize = $bytes;
        $body
    }};
}

/// Appends residues, little-endian.
pub(super) fn push(field: Field, residues: &[f64], bytes: &mut Vec<u8>) {
    let start = bytes.len();
    bytes.resize(start + residues.len() * width(field), 0);
    with_width!(field, WIDTH => for (to, &residue) in bytes[start..].as_chunks_mut::<WIDTH>().0.iter_mut().zip(residues) {
        to.copy_from_slice(&exact_u64(residue).to_le_bytes()[..WIDTH]);
    });
}

/// Fills `residues` from the front of `bytes`.
pub(super) fn take(field: Field, bytes: &mut &[u8], residues: &mut [f64]) {
    let front = bytes.split_off(..residues.len() * width(field)).expect("the message is whole");
    with_width!(field, WIDTH => for (to, from) in residues.iter_mut().zip(front.as_chunks::<WIDTH>().0) {
        let mut word = [0; 8];
        word[..WIDTH].copy_from_slice(from);
        *to = exact_f64(u64::from_le_bytes(word));
    });
}

/// The entries of a view with contiguous rows, row by row.
pub(super) fn encode(matrix: MatrixRef<'_>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(matrix.rows() * matrix.cols() * width(matrix.field()));
    (0..matrix.rows())
        .filter_map(|i| matrix.row_slice(i))
        .for_each(|row| push(matrix.field(), row, &mut bytes));
    bytes
}

/// Fills a view with contiguous rows from the front of `bytes`.
pub(super) fn decode(bytes: &mut &[u8], mut matrix: MatrixMut<'_>) {
    let field = matrix.field();
    for i in 0..matrix.rows() {
        take(field, bytes, matrix.row_slice(i).unwrap_or_default());
    }
}

pub(super) fn of_words(words: impl IntoIterator<Item = u64>) -> Vec<u8> {
    words.into_iter().flat_map(u64::to_le_bytes).collect()
}

/// The word at the front of `bytes`.
pub(super) fn take_word(bytes: &mut &[u8]) -> u64 {
    let (word, rest) = bytes.split_first_chunk().expect("the message is whole");
    *bytes = rest;
    u64::from_le_bytes(*word)
}

pub(super) fn words(bytes: &[u8]) -> Vec<u64> {
    bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
}
