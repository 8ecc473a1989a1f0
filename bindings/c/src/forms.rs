//! The Howell, Hermite and Smith forms of a `modblas_matrix`, and solutions in integers.

use std::ffi::c_int;

use modblas::{AnyMatrix, Task};

use crate::buffers::Slots;
use crate::handles::{give, handle, held, modblas_matrix};
use crate::options;
use crate::questions::ask;
use crate::status::{Failure, call};

/// The Howell form, which is the echelon form modulo any number. It has no zero rows.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_howell(
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe { give(out, || ask(held("A", a)?, flags, AnyMatrix::howell)) }
}

/// The Hermite form H = U A of a matrix of integers over "Q". `u` may be NULL, which is faster.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_hermite(
    a: *const modblas_matrix,
    flags: c_int,
    h: *mut *mut modblas_matrix,
    u: *mut *mut modblas_matrix,
) -> c_int {
    let forms = |a: AnyMatrix, task: &Task, transforms: bool| match transforms {
        true => a.hermite_with_transform(task).map(|(h, u)| vec![h, u]),
        false => a.hermite(task).map(|h| vec![h]),
    };
    // SAFETY: the caller vouches for the arguments.
    call(|| unsafe { give_wanted(held("A", a)?, flags, &[("h", h), ("u", u)], forms) })
}

/// The Smith form S = U A V of a matrix of integers over "Q". `u` and `v` may be NULL, which is
/// faster if both are.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_smith(
    a: *const modblas_matrix,
    flags: c_int,
    s: *mut *mut modblas_matrix,
    u: *mut *mut modblas_matrix,
    v: *mut *mut modblas_matrix,
) -> c_int {
    let forms = |a: AnyMatrix, task: &Task, transforms: bool| {
        if !transforms {
            return a.smith(task).map(|s| vec![s]);
        }
        let form = a.smith_form(task)?;
        Ok(vec![form.s()?.into(), form.u().clone().into(), form.v().clone().into()])
    };
    // SAFETY: the caller vouches for the arguments.
    call(|| unsafe { give_wanted(held("A", a)?, flags, &[("s", s), ("u", u), ("v", v)], forms) })
}

/// As modblas_matrix_solve over "Q", for an X of integers.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_solve_integer(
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
            ask(a, flags, |a, task| a.solve_integer(side, &b, task))
        })
    }
}

/// As modblas_matrix_nullspace over "Q", for a basis of all integer solutions, in Hermite form.
#[no_mangle]
pub unsafe extern "C" fn modblas_matrix_integer_nullspace(
    side: c_int,
    a: *const modblas_matrix,
    flags: c_int,
    out: *mut *mut modblas_matrix,
) -> c_int {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        give(out, || {
            let side = options::side_of_matrix(side)?;
            ask(held("A", a)?, flags, |a, task| a.integer_nullspace(side, task))
        })
    }
}

/// Gives a form to the first of `outputs`, and its transforms to those others that are not null.
///
/// # Safety
/// Each output is null or can be written.
unsafe fn give_wanted(
    a: AnyMatrix,
    flags: c_int,
    outputs: &[(&'static str, *mut *mut modblas_matrix)],
    forms: impl FnOnce(AnyMatrix, &Task, bool) -> modblas::Result<Vec<AnyMatrix>> + Send,
) -> Result<(), Failure> {
    let (mut slots, mut taken) = (Vec::new(), Vec::new());
    for (index, &(name, output)) in outputs.iter().enumerate() {
        if index == 0 || !output.is_null() {
            let slot = Slots::new(name, output, 1, &taken)?;
            taken.push(slot.buffer);
            slots.push((index, slot));
        }
    }
    let transforms = slots.len() > 1;
    let found = ask(a, flags, |a, task| forms(a, task, transforms))?;
    slots.into_iter().for_each(|(index, slot)| slot.write(&[handle(found[index].clone())]));
    Ok(())
}
