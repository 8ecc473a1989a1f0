//! Reading and writing matrix files.
//!
//! A [`Reader`] recognises a [`Format`] by content and reads every number exactly. Whatever a
//! [`Writer`] writes reads back the same. `docs/formats.md` describes each format and its limits.
//!
//! ```
//! use modblas::Field;
//! use modblas::io::{Format, Reader, Writer};
//!
//! let a = Reader::new("[[1, -1], [1/2, 1e3]]".as_bytes()).matrix(Field::new(7)?)?;
//! let mut csv = Vec::new();
//! Writer::new(&mut csv, Format::Csv).matrix(&a)?;
//! assert_eq!(csv, b"1,6\n4,6\n");
//! # Ok::<(), modblas::Error>(())
//! ```

pub(crate) mod checkpoint;
mod dense;
pub(crate) mod destination;
mod domain;
mod format;
mod intake;
mod limits;
mod list;
mod number;
mod pattern;
mod rational;
mod read;
mod real;
mod sink;
mod source;
mod sparse;
mod stored;
mod triplet_pattern;
mod write;

pub use format::Format;
pub use read::Reader;
pub use sparse::Stored;
pub use write::Writer;
#[cfg(feature = "mpi")]
pub(crate) use {
    domain::Domain,
    number::Number,
    sink::{Declared, Sink},
    source::{Entry, Source},
};
