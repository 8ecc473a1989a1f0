//! What an operation gives, in a form that does not depend on the ring.

use crate::matrix::MatrixRef;
use crate::ring::Ring;

/// Rows of numbers. There are none for a singular matrix. `docs/validation.md` lays out each
/// operation's rows.
pub(super) type Answer = Vec<Vec<u128>>;

/// A subject's answer, or why it gave none.
pub(super) type Found = Result<Answer, String>;

/// (alpha, beta) of the products alpha A B + beta C, where C is all p - 1.
pub(super) const WEIGHTS: [(i8, u64); 3] = [(1, 0), (1, 1), (-1, 1)];

/// The number that an element is written as.
pub(super) fn number<R: Ring>(entry: R::Element) -> u128 {
    let long = || R::number(entry).try_into().expect("the rings of a run are below 2^128");
    R::word(entry).map_or_else(long, u128::from)
}

/// The element that is written as this number.
pub(super) fn element<R: Ring>(ring: R, number: u128) -> R::Element {
    i128::try_from(number).map_or_else(|_| ring.reduce_big(&number.into()), |it| ring.reduce(it))
}

pub(super) fn rows_of<R: Ring>(matrix: MatrixRef<'_, R>) -> Answer {
    (0..matrix.rows()).map(|i| matrix.row(i).map(number::<R>).collect()).collect()
}
