//! One saved input, checked again.

use super::check::{Case, Columns};
use super::inputs::triangular;
use super::rings::{InRing, in_each_ring};
use super::subject::Subject;
use super::{Operation, Options};
use crate::error::{Error, Result, fail};
use crate::integer::RationalMatrix;
use crate::kernel::cpu::in_standard_mode;
use crate::matrix::Matrix;
use crate::ring::{Ring, check_same};

/// Checks one input, such as the [operands](super::Mismatch::operands) of a mismatch, with every set of
/// thresholds that a run uses. Of `options` it reads the precision, the kernels and the delays.
///
/// Fails with [`CheckFailed`](crate::ErrorKind::CheckFailed) on a mismatch.
///
/// ```
/// use modblas::verify::validate::{Operation, Options, replay};
/// use modblas::{Field, Matrix};
///
/// let a = Matrix::from_rows(Field::new(7)?, [[1, 2], [3, 4]])?;
/// replay(&Options::default(), Operation::Inverse, &[a])?;
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn replay(options: &Options, operation: Operation, operands: &[Matrix]) -> Result<()> {
    operands.windows(2).try_for_each(|pair| check_same(pair[0].field(), pair[1].field()))?;
    let integers =
        |a: &Matrix| RationalMatrix::from_fn(a.rows(), a.cols(), |i, j| a.view().at(i, j));
    let p = operands.first().map_or(0, |a| a.field().modulus());
    let operands = operands.iter().map(integers).collect::<Result<Vec<_>>>()?;
    let options = Options { primes: vec![p], fields: Vec::new(), ..options.clone() };
    replay_integers(&options, operation, &operands)
}

/// [`replay`] for what these matrices come to in the one ring that `options` name.
pub fn replay_integers(
    options: &Options,
    operation: Operation,
    operands: &[RationalMatrix],
) -> Result<()> {
    let (a, b) = match (operation, operands) {
        (Operation::Reduce, _) => fail!(InvalidValue, "reduce has no matrices to replay"),
        (_, [a, b]) if operation.takes_b() => (a, b),
        (_, [a]) if !operation.takes_b() => (a, &RationalMatrix::zeros(a.cols(), 0)?),
        _ => fail!(InvalidValue, "{operation} does not take {} matrices", operands.len()),
    };
    let ((rows, cols), height) = (a.shape(), b.rows());
    if height != cols || (rows != cols && operation != Operation::Gemm) {
        fail!(Shape, "{operation} does not take a {rows} x {cols} A and a B of {height} rows");
    }
    let (p, field) = match (&options.primes[..], &options.fields[..]) {
        (&[p], []) => (p, None),
        ([], &[field]) => (field.characteristic(), Some(field)),
        _ => fail!(InvalidValue, "a replay takes one prime or one field"),
    };
    let options = Options { operations: vec![operation], ..options.clone() }.checked()?;
    let mut subjects = Subject::many(p, cols, &options);
    subjects.extend(Subject::unblocked(p, &options));
    // No exhaustive run has more columns: its inputs could not be counted in 64 bits.
    if cols < u64::BITS as usize {
        subjects.extend(Subject::few(p, &options));
    }
    in_standard_mode(|| in_each_ring((p, field), &options, &Saved { operation, a, b, subjects }))
}

struct Saved<'a> {
    operation: Operation,
    a: &'a RationalMatrix,
    b: &'a RationalMatrix,
    subjects: Vec<Subject>,
}

impl InRing<(), Error> for Saved<'_> {
    fn run<R: Ring>(&self, ring: R) -> Result<()> {
        let (a, b) =
            (triangular(self.operation, self.a.reduce(ring)?), Columns::new(self.b.reduce(ring)?));
        Case::new(self.operation, &a, &b).check(&self.subjects).map_err(|it| it.to_error())
    }
}
