//! What can be asked of a `modblas_matrix`.

use std::ffi::{c_char, c_int};

use modblas::front_end::parse_integer;
use modblas::{AnyMatrix, Task};

use crate::buffers::Slots;
use crate::handles::{give, handle, held, modblas_matrix, string};
use crate::options;
use crate::status::{Failure, call, compute, with_remarks};

/// The product A B. Here and below, `flags` is 0, or MODBLAS_VERIFY, a method, or both with `|`.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_mul(
    a: *const modblas_matrix,
    b: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let (a, b) = (held("A", a)?, held("B", b)?);
            ask(a, flags, |a, task| a.try_mul(&b, task))
        })
    }
}

/// A to a power of any size, such as "-3" or "10^30".
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_pow(
    a: *const modblas_matrix,
    exponent: *const c_char,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let exponent =
                parse_integer(string("exponent", exponent)?, "an integer, like -3 or 10^30");
            let exponent =
                exponent.map_err(|error| Failure::argument(format!("exponent: {error}")))?;
            ask(held("A", a)?, flags, |a, task| a.pow(exponent, task))
        })
    }
}

/// The rank.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_rank(
    a: *const modblas_matrix,
    flags: c_int,
    rank: *mut usize,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    call(|| unsafe {
        let rank = Slots::new("rank", rank, 1, &[])?;
        ask(held("A", a)?, flags, AnyMatrix::rank).map(|found| rank.write(&[found]))
    })
}

/// The determinant, as a 1 x 1 matrix.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_det(
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    let det = |a: AnyMatrix, task: &Task| {
        AnyMatrix::from_entries(&a.ring(), (1, 1), [(0, 0, a.det(task)?)], false)
    };
    // SAFETY: the caller vouches for the arguments.
    unsafe { give(out, || ask(held("A", a)?, flags, det)) }
}

/// An X with A X = B (A on MODBLAS_LEFT) or X A = B (MODBLAS_RIGHT). Free unknowns are 0, unless a
/// remark says otherwise. If there is none, the status is MODBLAS_INCONSISTENT.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_solve(
    side: c_int,
    a: *const modblas_matrix,
    b: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let (side, a, b) = (options::side(side)?, held("A", a)?, held("B", b)?);
            ask(a, flags, |a, task| a.solve(side, &b, task))
        })
    }
}

/// As modblas_matrix_solve, for one triangle of A.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_trsm(
    side: c_int,
    triangle: c_int,
    diagonal: c_int,
    a: *const modblas_matrix,
    b: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let triangle = options::triangle(triangle, crate::MODBLAS_NO_TRANS)?;
            let (how, a, b) = (
                (options::side(side)?, triangle, options::diagonal(diagonal)?),
                held("A", a)?,
                held("B", b)?,
            );
            ask(a, flags, |a, task| a.solve_triangular(how, b, task))
        })
    }
}

/// The factors of an m x n matrix of rank r: L is m x r and U is r x n. The orders are those of
/// modblas_pluq.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_pluq(
    a: *const modblas_matrix,
    flags: c_int,
    l: *mut *mut modblas_matrix,
    u: *mut *mut modblas_matrix,
    row_order: *mut usize,
    col_order: *mut usize,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    call(|| unsafe {
        let (a, l) = (held("A", a)?, Slots::new("l", l, 1, &[])?);
        let u = Slots::new("u", u, 1, &[l.buffer])?;
        let rows = Slots::new("row_order", row_order, a.shape().0, &[l.buffer, u.buffer])?;
        let cols =
            Slots::new("col_order", col_order, a.shape().1, &[l.buffer, u.buffer, rows.buffer])?;
        let lu = ask(a, flags, AnyMatrix::pluq)?;
        let (lower, upper) = (lu.l()?, lu.u()?);
        l.write(&[handle(lower)]);
        u.write(&[handle(upper)]);
        rows.write(&lu.row_order());
        cols.write(&lu.col_order());
        Ok(())
    })
}

/// A basis of the x with A x = 0 (x on MODBLAS_RIGHT) or x A = 0 (MODBLAS_LEFT), one in each row.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_nullspace(
    side: c_int,
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let side = options::side_of_matrix(side)?;
            ask(held("A", a)?, flags, |a, task| a.nullspace(side, task))
        })
    }
}

/// Only `count` independent vectors of that nullspace, or all if they are fewer.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_null_vectors(
    side: c_int,
    a: *const modblas_matrix,
    count: usize,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let side = options::side_of_matrix(side)?;
            ask(held("A", a)?, flags, |a, task| a.null_vectors(side, count, task))
        })
    }
}

/// The inverse. If there is none, the status is MODBLAS_SINGULAR.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_inverse(
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe { give(out, || ask(held("A", a)?, flags, AnyMatrix::inverse)) }
}

/// The reduced row echelon form.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_rref(
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe { give(out, || ask(held("A", a)?, flags, AnyMatrix::rref)) }
}

/// The coefficients of det(x I - A) as one row, from the constant term up.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_charpoly(
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe { give(out, || ask(held("A", a)?, flags, AnyMatrix::charpoly)) }
}

/// The coefficients of the minimal polynomial as one row, from the constant term up.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_minpoly(
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe { give(out, || ask(held("A", a)?, flags, AnyMatrix::minpoly)) }
}

/// Puts a question. Over Q or a long prime, even a small matrix may be worth threads.
pub(crate) fn ask<T: Send>(
    a: AnyMatrix,
    flags: c_int,
    question: impl FnOnce(AnyMatrix, &Task) -> modblas::Result<T> + Send,
) -> Result<T, Failure> {
    with_remarks(|remarks| {
        let task =
            options::task(flags)?.on_remark(move |remark| drop(remarks.send(remark.to_string())));
        compute(usize::MAX, || question(a, &task))
    })
}
