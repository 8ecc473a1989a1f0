//! The crate's one error type.

use std::fmt;

/// The result of an operation that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for programs to branch on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The modulus is not a prime.
    NotPrime,
    /// The modulus is not below [`Field::MODULUS_LIMIT`](crate::Field::MODULUS_LIMIT).
    ModulusTooLarge,
    /// The operands belong to different fields.
    FieldMismatch,
    /// Shapes, strides or indices do not fit.
    Shape,
    /// An entry or an argument has a value that is not allowed.
    InvalidValue,
    /// The matrix has no inverse.
    Singular,
    /// The system has no solution.
    Inconsistent,
    /// A floating-point result, or the bound on its error, is too large for its type.
    Overflow,
    /// A matrix does not fit in memory.
    OutOfMemory,
    /// The requested kernel is unknown, or this CPU lacks it.
    Kernel,
    /// A file's content is not a matrix that can be read.
    Parse,
    /// Reading or writing failed.
    Io,
    /// An independent check found a result to be wrong.
    CheckFailed,
    /// The work was stopped through its [`Watch`](crate::Watch).
    Cancelled,
}

/// A failure: its [kind](Error::kind), and a message that names the cause and the place.
///
/// ```
/// use modblas::{ErrorKind, Field};
///
/// let error = Field::new(561).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NotPrime);
/// assert_eq!(error.to_string(), "the modulus 561 is not prime");
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        let message = message.to_string().into();
        Self { kind, message }
    }

    /// The same failure, with the way out of it.
    #[cold]
    pub(crate) fn advise(self, advice: &str) -> Self {
        Self::new(self.kind, format_args!("{self}; {advice}"))
    }

    /// The class of this failure. Kinds are stable; the wording of messages is not.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Returns early with an error of the named kind and a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::Error::new($crate::ErrorKind::$kind, format_args!($($message)+)))
    };
}
pub(crate) use fail;
