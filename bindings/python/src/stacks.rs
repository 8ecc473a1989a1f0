//! One question for each matrix of a stack.

use modblas::front_end::{Array, Question, Stack};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::options::{Options, Ring};
use crate::running::{Failure, Outcome, UNBOUNDED, compute};

#[derive(FromPyObject)]
pub enum Members<'py> {
    Signed(PyReadonlyArray3<'py, i64>),
    Unsigned(PyReadonlyArray3<'py, u64>),
}

impl Members<'_> {
    fn stack(&self) -> PyResult<Stack<'_>> {
        let (shape, entries) = match self {
            Self::Signed(array) => (array.shape(), Array::Signed(array.as_slice()?)),
            Self::Unsigned(array) => (array.shape(), Array::Unsigned(array.as_slice()?)),
        };
        Ok(Stack { shape: (shape[1], shape[2]), entries })
    }
}

/// The answers as words. An exception for one member has its number as `index`.
#[pyfunction]
pub fn ask_each<'py>(
    py: Python<'py>,
    name: &str,
    count: usize,
    operands: Vec<Members<'py>>,
    ring: &Ring,
    options: &Options,
) -> Outcome<Bound<'py, PyArray1<u64>>> {
    let stacks = operands.iter().map(Members::stack).collect::<PyResult<Vec<_>>>()?;
    let question = match (name, &stacks[..]) {
        ("rank", [_]) => Question::Rank,
        ("det", [_]) => Question::Det,
        ("inv", [_]) => Question::Inverse,
        ("matmul", &[_, b]) => Question::Product(b),
        ("solve", &[_, b]) => Question::Solve(b),
        _ => return Err(PyValueError::new_err(format!("a stack has no {name}")).into()),
    };
    // So few entries never fork.
    let entries = stacks.iter().map(|it| count * it.shape.0 * it.shape.1).sum::<usize>();
    let side = if entries <= 256 { options.least_side } else { UNBOUNDED };
    match compute(py, side, || stacks[0].ask(&ring.0, count, question, &options.task))? {
        Ok(answers) => Ok(answers.into_pyarray(py)),
        Err((index, error)) => {
            let exception = PyErr::from(Failure::from(error));
            exception.value(py).setattr("index", index)?;
            Err(exception.into())
        }
    }
}
