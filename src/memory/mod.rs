//! Lists whose length the input dictates, and how much memory there is.

mod limit;

use std::fmt;

pub(crate) use limit::{has_room, total};

use crate::error::{Error, ErrorKind, Result, fail};

/// Fails, and gives the size of `what`, unless so many more bytes fit.
pub fn check_room(bytes: f64, what: fmt::Arguments<'_>) -> Result<()> {
    if has_room(bytes as usize) { Ok(()) } else { Err(too_large(what, bytes)) }
}

/// Fails unless `each` indices fit for each of so many lines. They outweigh a thin matrix of bits.
pub(crate) fn check_indices(lines: usize, each: usize) -> Result<()> {
    let bytes = lines as f64 * (each * size_of::<usize>()) as f64;
    check_room(bytes, format_args!("the order of {lines} rows or columns"))
}

/// An empty list with room for `len` items, or an error that gives the size of `what`.
pub(crate) fn reserved<T>(len: usize, what: fmt::Arguments<'_>) -> Result<Vec<T>> {
    let (mut list, bytes) = (Vec::new(), len.saturating_mul(size_of::<T>()));
    if !has_room(bytes) || list.try_reserve_exact(len).is_err() {
        return Err(too_large(what, len as f64 * size_of::<T>() as f64));
    }
    Ok(list)
}

/// `len` copies of `item`, or an error that gives their size.
pub(crate) fn filled<T: Clone>(len: usize, item: T) -> Result<Vec<T>> {
    let mut list = reserved(len, format_args!("a list of {len} items"))?;
    list.resize(len, item);
    Ok(list)
}

/// Appends to a list of a matrix's entries, so that running out of memory is an error.
#[inline(always)]
pub(crate) fn try_push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    #[cold]
    fn grow<T>(list: &mut Vec<T>) -> Result<()> {
        // Doubling would refuse a matrix that fills little over half of the memory.
        let (len, more) = (list.len(), list.len() / 4 + 64);
        if !has_room(more.saturating_mul(size_of::<T>())) || list.try_reserve_exact(more).is_err() {
            let mib = size_of_val(list.as_slice()) >> 20;
            fail!(
                OutOfMemory,
                "the matrix does not fit in memory: its first {len} entries need {mib} MiB"
            );
        }
        Ok(())
    }
    if list.len() == list.capacity() {
        grow(list)?;
    }
    list.push(item);
    Ok(())
}

/// The error for something that needs more memory than it may have.
pub(crate) fn too_large(what: fmt::Arguments<'_>, bytes: f64) -> Error {
    let mib = bytes / f64::from(1 << 20);
    let (size, unit) = if mib < 1024.0 { (mib, "MiB") } else { (mib / 1024.0, "GiB") };
    let message = format_args!("{what} needs at least {size:.1} {unit}, which is not available");
    Error::new(ErrorKind::OutOfMemory, message)
}
