//! A disagreement with the reference, and how to meet it again.

use std::any::Any;
use std::fmt;

use super::Operation;
use super::answer::{Answer, Found, number, rows_of};
use super::rings::setting;
use super::subject::Subject;
use crate::error::{Error, ErrorKind};
use crate::field::Field;
use crate::matrix::Matrix;
use crate::ring::Ring;
use crate::rings::ExtensionField;

/// An input on which an answer was wrong, or an operation of the narrow model was inexact.
/// `Display` says where and how.
#[derive(Clone, Debug)]
pub struct Mismatch(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    operation: Operation,
    p: u64,
    extension: Option<ExtensionField>,
    cause: String,
    tables: Vec<(&'static str, Answer)>,
    /// The tables again, if the prime is that of a field.
    operands: Vec<Matrix>,
    answers: [Option<Vec<Vec<f64>>>; 2],
}

impl Mismatch {
    pub(super) fn of_case<R: Ring>(
        operation: Operation,
        operands: [&Matrix<R>; 2],
        subject: &Subject,
        expected: Answer,
        found: Found,
    ) -> Self {
        let (ring, n) = (operands[0].field(), operands[0].cols());
        let p = number::<R>(ring.neg(R::ONE)) as u64 + 1;
        let extension: Option<ExtensionField> = (&ring as &dyn Any).downcast_ref().copied();
        let how = found.as_ref().map_or_else(String::clone, |found| difference(&expected, found));
        let cause = format!("at size {n}, {subject}: {how}");
        let operands = &operands[..1 + usize::from(operation.takes_b())];
        let field = Field::new(p).ok().filter(|_| extension.is_none());
        let answers = [Some(expected), found.ok()];
        let given = ["a", "b"].into_iter().zip(operands.iter().map(|it| rows_of(it.view())));
        let answered = ["expected", "found"].into_iter().zip(answers.clone());
        let tables = given.chain(answered.filter_map(|(name, rows)| Some((name, rows?)))).collect();
        let copy = |it: &&Matrix<R>| {
            Matrix::from_fn(field?, it.rows(), it.cols(), |i, j| {
                number::<R>(it.view().at(i, j)) as u64
            })
            .ok()
        };
        let floats = |row: Vec<u128>| row.into_iter().map(|entry| entry as i64 as f64).collect();
        let answers =
            answers.map(|rows| field.and(rows).map(|rows| rows.into_iter().map(floats).collect()));
        let operands = operands.iter().filter_map(copy).collect();
        Self(Box::new(Details { operation, p, extension, cause, tables, operands, answers }))
    }

    pub(super) fn of_reduction(p: u64, subject: &Subject, how: &str) -> Self {
        let (operation, cause) = (Operation::Reduce, format!("{subject}: {how}"));
        let (tables, operands, answers) = (Vec::new(), Vec::new(), [None, None]);
        Self(Box::new(Details { operation, p, extension: None, cause, tables, operands, answers }))
    }

    /// The same words, as an error of the kind [`CheckFailed`](ErrorKind::CheckFailed).
    pub fn to_error(&self) -> Error {
        Error::new(ErrorKind::CheckFailed, self)
    }

    /// The operation that went wrong.
    pub fn operation(&self) -> Operation {
        self.0.operation
    }

    /// The modulus, or the characteristic of the extension field.
    pub fn modulus(&self) -> u64 {
        self.0.p
    }

    /// That field, if the mismatch lay in one.
    pub fn extension_field(&self) -> Option<ExtensionField> {
        self.0.extension
    }

    /// The rows of `"a"`, `"b"`, `"expected"` and `"found"`, as far as they exist. The three methods
    /// below give the same, but only for a prime below [`Field::MODULUS_LIMIT`].
    pub fn tables(&self) -> impl Iterator<Item = (&'static str, &[Vec<u128>])> {
        self.0.tables.iter().map(|(name, rows)| (*name, &rows[..]))
    }

    /// A, and B if the operation takes one, for [`replay`](super::replay). A reduction has neither.
    pub fn operands(&self) -> &[Matrix] {
        &self.0.operands
    }

    /// The rows of the reference's answer, laid out as in `docs/validation.md`.
    pub fn expected(&self) -> Option<&[Vec<f64>]> {
        self.0.answers[0].as_deref()
    }

    /// The rows that were found in their place, unless the computation failed.
    pub fn found(&self) -> Option<&[Vec<f64>]> {
        self.0.answers[1].as_deref()
    }
}

fn difference(expected: &Answer, found: &Answer) -> String {
    for (row, (expected, found)) in (1..).zip(expected.iter().zip(found)) {
        if let Some(j) = expected.iter().zip(found).position(|(right, other)| right != other) {
            let (col, expected, found) = (j + 1, expected[j], found[j]);
            return format!("row {row}, column {col} of the answer is {found}, not {expected}");
        }
        if expected.len() != found.len() {
            let (expected, found) = (expected.len(), found.len());
            return format!("row {row} of the answer has {found} entries, not {expected}");
        }
    }
    format!("the answer has {} rows, not {}", found.len(), expected.len())
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ring = setting(self.0.p, self.0.extension);
        write!(f, "mismatch in {} {ring} {}", self.operation(), self.0.cause)
    }
}

impl std::error::Error for Mismatch {}
