//! The C interface. `include/modblas.h` is generated from this crate, and states the duties of a
//! caller that make each function here safe.

#![allow(clippy::missing_safety_doc, clippy::too_many_arguments)]

mod buffers;
mod dense;
mod options;
#[path = "../../pools.rs"]
mod pools;
mod status;

// The header lists the functions in this order. Their arguments read best in rows, as there.
#[rustfmt::skip]
mod doubles;
#[rustfmt::skip]
mod words;
#[rustfmt::skip]
mod bits;

mod forms;
mod handles;

mod questions;

use std::ffi::{c_char, c_int};

/// Success.
pub const MODBLAS_OK: c_int = 0;
/// A null pointer, an unknown option, a short leading dimension, or an output that overlaps.
pub const MODBLAS_BAD_ARGUMENT: c_int = 1;
/// The modulus is not a prime, or is too large for this function.
pub const MODBLAS_BAD_MODULUS: c_int = 2;
/// An entry of a buffer is not an integer in [0, p), a text is no matrix, or the ring lacks the
/// operation.
pub const MODBLAS_BAD_ENTRY: c_int = 3;
/// The matrix has no inverse.
pub const MODBLAS_SINGULAR: c_int = 4;
/// The system has no solution.
pub const MODBLAS_INCONSISTENT: c_int = 5;
/// The output has too little room.
pub const MODBLAS_NO_ROOM: c_int = 6;
/// Memory ran out.
pub const MODBLAS_OUT_OF_MEMORY: c_int = 7;
/// Anything else, such as a MODBLAS_KERNEL that this CPU lacks. Later releases may add statuses.
pub const MODBLAS_FAILED: c_int = 8;

/// `order`: entry (i, j) is at `i * ld + j`.
pub const MODBLAS_ROW_MAJOR: c_int = 101;
/// `order`: entry (i, j) is at `i + j * ld`.
pub const MODBLAS_COL_MAJOR: c_int = 102;
/// `trans`: op(A) is A.
pub const MODBLAS_NO_TRANS: c_int = 111;
/// `trans`: op(A) is the transpose of A.
pub const MODBLAS_TRANS: c_int = 112;
/// `triangle`: read the upper triangle of A as it is stored.
pub const MODBLAS_UPPER: c_int = 121;
/// `triangle`: read the lower triangle of A as it is stored.
pub const MODBLAS_LOWER: c_int = 122;
/// `diagonal`: read it.
pub const MODBLAS_NON_UNIT: c_int = 131;
/// `diagonal`: take it to be all ones.
pub const MODBLAS_UNIT: c_int = 132;
/// `side`: on the left.
pub const MODBLAS_LEFT: c_int = 141;
/// `side`: on the right.
pub const MODBLAS_RIGHT: c_int = 142;

/// `flags`: check the answer independently. A wrong one gives MODBLAS_FAILED.
pub const MODBLAS_VERIFY: c_int = 1;
/// `flags`: eliminate by PLUQ of the whole matrix. With no method given, one is chosen.
pub const MODBLAS_DENSE: c_int = 2;
/// `flags`: use sparse elimination.
pub const MODBLAS_SPARSE: c_int = 4;
/// `flags`: use block Wiedemann, which has no fill.
pub const MODBLAS_WIEDEMANN: c_int = 8;

/// The message of this thread's last failed call, or "". It lasts until the thread's next failure.
#[no_mangle]
pub extern "C" fn modblas_last_error() -> *const c_char {
    status::last_error()
}

/// What this thread's last call that took `flags` or read text had to add, such as a warning or how
/// sure its check is, one remark on each line. It lasts until the thread's next such call.
#[no_mangle]
pub extern "C" fn modblas_last_remarks() -> *const c_char {
    status::last_remarks()
}

/// The library's version, such as "0.2.0".
#[no_mangle]
pub extern "C" fn modblas_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Sets the number of threads that each later call uses. 0, the default, means one for each core.
#[no_mangle]
pub extern "C" fn modblas_set_threads(threads: usize) {
    pools::set_threads(threads);
}

/// The number of threads that each call uses.
#[no_mangle]
pub extern "C" fn modblas_get_threads() -> usize {
    pools::threads()
}
