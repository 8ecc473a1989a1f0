//! Computing without the interpreter's lock, until the answer, an error or Ctrl-C.

use std::io;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use modblas::front_end::in_standard_mode;
use modblas::{ErrorKind, Watch};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::pools::{LARGEST_SERIAL_SIDE, Pool};

pyo3::import_exception!(modblas._errors, SingularError);
pyo3::import_exception!(modblas._errors, InconsistentError);

/// The size to give [`compute`] for work that may be long whatever its shape.
pub const UNBOUNDED: usize = usize::MAX;

pub type Outcome<T> = Result<T, Failure>;

/// An exception, which the library's errors convert to.
pub struct Failure(PyErr);

impl From<modblas::Error> for Failure {
    fn from(error: modblas::Error) -> Self {
        let message = error.to_string();
        Self(match error.kind() {
            ErrorKind::Singular => SingularError::new_err(message),
            ErrorKind::Inconsistent => InconsistentError::new_err(message),
            ErrorKind::OutOfMemory => PyMemoryError::new_err(message),
            ErrorKind::Overflow => PyOverflowError::new_err(message),
            ErrorKind::Io => PyOSError::new_err(message),
            ErrorKind::CheckFailed => PyRuntimeError::new_err(message),
            _ => PyValueError::new_err(message),
        })
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

/// The exception that Python's own `open` would raise.
pub fn os_error(error: io::Error, path: PathBuf) -> PyErr {
    match error.raw_os_error() {
        Some(number) => PyOSError::new_err((number, error.to_string(), path.into_os_string())),
        None => io::Error::new(error.kind(), format!("{}: {error}", path.display())).into(),
    }
}

/// Runs a pass over so many entries. A short one is not worth giving up the interpreter's lock.
pub fn pass<T: Send>(py: Python<'_>, entries: usize, work: impl FnOnce() -> T + Send) -> T {
    if entries <= 1 << 10 { work() } else { py.detach(work) }
}

/// Runs `work`, on dense matrices with no dimension above `side`.
pub fn compute<T: Send>(
    py: Python<'_>,
    side: usize,
    work: impl FnOnce() -> modblas::Result<T> + Send,
) -> Outcome<T> {
    /// How often signals are looked at.
    const PATIENCE: Duration = Duration::from_millis(50);
    if side <= LARGEST_SERIAL_SIDE {
        return Ok(pass(py, side.pow(3), || in_standard_mode(work))?);
    }
    let pool = Pool::take()
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    let watch = &Watch::new();
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn(move |_| drop(sender.send(watch.run(|| in_standard_mode(work)))));
            loop {
                match receiver.recv_timeout(PATIENCE) {
                    Ok(result) => return Ok(result?),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::try_attach(|py| py.check_signals())
                            .transpose()
                            .inspect_err(|_| watch.cancel())?;
                    }
                    // The scope passes the work's panic on in place of this.
                    Err(RecvTimeoutError::Disconnected) => {
                        Err(PyRuntimeError::new_err("the work was lost"))?
                    }
                }
            }
        })
    })
}
