//! Why a command stops, and the exit status that says so.

use std::process::ExitCode;

use modblas::ErrorKind;

use crate::terminal::message;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Status {
    NoAnswer = 1,
    BadInput = 2,
    CheckFailed = 3,
}

#[derive(Debug)]
pub struct Failure {
    status: Status,
    cause: String,
}

impl Failure {
    /// Bad input or usage.
    pub fn usage(cause: impl Into<String>) -> Self {
        Self { status: Status::BadInput, cause: cause.into() }
    }

    /// The input is sound, but what was asked for could not be had.
    pub fn no_answer(cause: impl Into<String>) -> Self {
        Self { status: Status::NoAnswer, cause: cause.into() }
    }

    pub fn check_failed(cause: impl Into<String>) -> Self {
        Self { status: Status::CheckFailed, cause: cause.into() }
    }

    pub fn report(self) -> ExitCode {
        message(format_args!("error: {}", self.cause));
        ExitCode::from(self.status as u8)
    }
}

impl From<modblas::Error> for Failure {
    fn from(error: modblas::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Singular | ErrorKind::Inconsistent => Status::NoAnswer,
            ErrorKind::CheckFailed => Status::CheckFailed,
            _ => Status::BadInput,
        };
        Self { status, cause: error.to_string() }
    }
}

#[cfg(test)]
mod tests {
    use modblas::{Field, Matrix, verify};

    use super::*;

    #[test]
    fn a_failed_check_exits_with_3() {
        let two = Matrix::from_rows(Field::new(7).unwrap(), [[2]]).unwrap();
        let failure = Failure::from(verify::product(&two, &two, &two, 1).unwrap_err());
        assert_eq!(failure.status as u8, 3);
    }
}
