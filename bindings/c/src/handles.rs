//! Making a `modblas_matrix`, and getting its entries back.

use std::ffi::{CStr, CString, c_char, c_int};

use modblas::io::{Format, Reader, Writer};
use modblas::{AnyMatrix, AnyRing, Task};

use crate::buffers::{Buffer, Slots};
use crate::options;
use crate::status::{Failure, call, with_remarks};

/// A matrix that the library owns, over any ring, dense or sparse. It never changes, so threads may
/// share it. A `ring` is "Q", a modulus such as "26" or "2^64-59", or a field such as "GF(3^5)" or
/// "GF(256, x^8+x^4+x^3+x+1)", whose elements have their coefficients as digits. Each function that gives a
/// matrix sets `*out` only on success, and the caller frees it with modblas_matrix_free.
#[allow(non_camel_case_types)]
pub struct modblas_matrix(AnyMatrix);

/// The dense m x n matrix of these integers, which are reduced.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_from_i64(
    ring: *const c_char,
    order: c_int,
    m: usize,
    n: usize,
    a: *const i64,
    lda: usize,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            Ok(AnyMatrix::from_signed(&named(ring)?, (m, n), &entries(order, (m, n), a, lda)?)?)
        })
    }
}

/// As modblas_matrix_from_i64, for entries without a sign.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_from_u64(
    ring: *const c_char,
    order: c_int,
    m: usize,
    n: usize,
    a: *const u64,
    lda: usize,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            Ok(AnyMatrix::from_unsigned(&named(ring)?, (m, n), &entries(order, (m, n), a, lda)?)?)
        })
    }
}

/// The sparse m x n matrix with `values[k]` in row `rows[k]` and column `cols[k]`, for k below
/// `count`. Indices count from 0, in any order, and values that share a place are summed.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_from_triplets(
    ring: *const c_char,
    m: usize,
    n: usize,
    count: usize,
    rows: *const usize,
    cols: *const usize,
    values: *const i64,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let (rows, cols) =
                (Buffer::vector("rows", count, rows, 1)?, Buffer::vector("cols", count, cols, 1)?);
            let values = Buffer::vector("values", count, values, 1)?.items::<i64>();
            let entries =
                rows.items().zip(cols.items()).zip(values).map(|((i, j), value)| (i, j, value));
            Ok(AnyMatrix::from_entries(&named(ring)?, (m, n), entries, true)?)
        })
    }
}

/// The matrix that a text holds, in any format of the command line, with entries of any size.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_from_text(
    ring: *const c_char,
    text: *const c_char,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let (ring, text) = (named(ring)?, string("text", text)?);
            Ok(with_remarks(|remarks| {
                let say = |line: &str| drop(remarks.send(line.into()));
                AnyMatrix::read(
                    Reader::new(text.as_bytes()).on_note(say).on_warning(say),
                    &ring,
                    &Task::new(),
                )
            })?)
        })
    }
}

/// Frees a matrix. NULL is allowed.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_free(a: *mut modblas_matrix) {
    // SAFETY: the caller gives up a matrix that `give` made.
    drop((!a.is_null()).then(|| unsafe { Box::from_raw(a) }));
}

/// The numbers of rows and columns.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_shape(
    a: *const modblas_matrix,
    m: *mut usize,
    n: *mut usize,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    call(|| unsafe {
        let ((rows, cols), m) = (held("A", a)?.shape(), Slots::new("m", m, 1, &[])?);
        Slots::new("n", n, 1, &[m.buffer])?.write(&[cols]);
        m.write(&[rows]);
        Ok(())
    })
}

/// Copies the residues to X, which has A's shape. Entries over Q are read as text instead.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_to_u64(
    a: *const modblas_matrix,
    order: c_int,
    x: *mut u64,
    ldx: usize,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    call(|| unsafe {
        let a = held("A", a)?;
        let x = Buffer::matrix("X", options::stored_by_rows(order)?, a.shape(), x, ldx)?;
        x.addresses::<u64>().zip(a.into_words()?).for_each(|(to, residue)| to.write(residue));
        Ok(())
    })
}

/// The matrix as text, in a `format` of the command line such as "text", "json" or "mtx". The
/// caller frees it with modblas_text_free.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_to_text(
    a: *const modblas_matrix,
    format: *const c_char,
    text: *mut *mut c_char,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    call(|| unsafe {
        let (name, text, mut bytes) =
            (string("format", format)?, Slots::new("text", text, 1, &[])?, Vec::new());
        let format: Format = name.parse().map_err(|error| Failure::argument(format!("{error}")))?;
        held("A", a)?.write(Writer::new(&mut bytes, format))?;
        let is_binary = |_| Failure::argument(format!("the format {name} is not text"));
        text.write(&[CString::new(bytes).map_err(is_binary)?.into_raw()]);
        Ok(())
    })
}

/// Frees a text. NULL is allowed.
#[no_mangle]
pub unsafe extern "C" fn modblas_text_free(text: *mut c_char) {
    // SAFETY: the caller gives up a text that `modblas_matrix_to_text` made.
    drop((!text.is_null()).then(|| unsafe { CString::from_raw(text) }));
}

/// The body of a function that gives a matrix.
///
/// # Safety
/// `out` is null or can be written.
pub unsafe fn give(
    out: *mut *mut modblas_matrix,
    make: impl FnOnce() -> Result<AnyMatrix, Failure>,
) -> c_int {
    call(|| {
        let out = Slots::new("out", out, 1, &[])?;
        // SAFETY: it is not null.
        make().map(|matrix| unsafe { out.write(&[handle(matrix)]) })
    })
}

pub fn handle(matrix: AnyMatrix) -> *mut modblas_matrix {
    Box::into_raw(Box::new(modblas_matrix(matrix)))
}

/// # Safety
/// `a` is null, or a matrix that has not been freed.
pub unsafe fn held(name: &str, a: *const modblas_matrix) -> Result<AnyMatrix, Failure> {
    // SAFETY: the caller vouches for it.
    unsafe { a.as_ref() }
        .map(|a| a.0.clone())
        .ok_or_else(|| Failure::argument(format!("{name} is a null pointer")))
}

/// # Safety
/// `text` is null, or ends with a zero byte and is not written during `'a`.
pub unsafe fn string<'a>(name: &str, text: *const c_char) -> Result<&'a str, Failure> {
    if text.is_null() {
        return Err(Failure::argument(format!("{name} is a null pointer")));
    }
    // SAFETY: the caller vouches for it.
    let text = unsafe { CStr::from_ptr(text) }.to_str();
    text.map_err(|error| {
        Failure::argument(format!("{name} is not UTF-8 after byte {}", error.valid_up_to()))
    })
}

/// # Safety
/// As for [`string`].
unsafe fn named(ring: *const c_char) -> Result<AnyRing, Failure> {
    // SAFETY: the caller's duties are the same.
    unsafe { string("ring", ring) }?.parse().map_err(|error: modblas::Error| match error.kind() {
        modblas::ErrorKind::InvalidValue => {
            Failure::new(crate::MODBLAS_BAD_MODULUS, format!("ring: {error}, or Q"))
        }
        _ => error.into(),
    })
}

/// # Safety
/// The buffer is valid, as the header asks.
unsafe fn entries<T: Copy>(
    order: c_int,
    (rows, cols): (usize, usize),
    a: *const T,
    lda: usize,
) -> Result<Vec<T>, Failure> {
    let (a, mut list) =
        (Buffer::matrix("A", options::stored_by_rows(order)?, (rows, cols), a, lda)?, Vec::new());
    let no_room = |_| {
        Failure::new(
            crate::MODBLAS_OUT_OF_MEMORY,
            format!("no memory for a copy of the {rows} x {cols} matrix A"),
        )
    };
    list.try_reserve_exact(rows * cols).map_err(no_room)?;
    // SAFETY: the buffer is valid.
    list.extend(unsafe { a.items::<T>() });
    Ok(list)
}
