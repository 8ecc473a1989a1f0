//! A few bytes for each entry, the lowest first.

use super::Storage;
use crate::matrix::{MatrixMut, MatrixRef};
use crate::ring::Ring;

/// So many bytes for each entry: 1, 2, 4, 8 or 16.
#[derive(Clone, Copy)]
pub struct Numbers(pub(crate) usize);

/// Runs the body with the bytes of an entry as a constant.
macro_rules! with_width {
    ($width:expr, |$name:ident| $body:expr) => {
        with_width!($width, $name, $body, 1 2 4 8 16)
    };
    ($width:expr, $name:ident, $body:expr, $($each:literal)+) => {
        match $width {
            $($each => {
                const $name: usize = $each;
                $body
            })+
            _ => unreachable!("an entry has no other width"),
        }
    };
}
pub(crate) use with_width;

#[inline(always)]
pub(crate) fn number_in<const WIDTH: usize>(bytes: [u8; WIDTH]) -> u128 {
    let mut all = [0; 16];
    all[..WIDTH].copy_from_slice(&bytes);
    u128::from_le_bytes(all)
}

#[inline(always)]
pub(crate) fn bytes_of<const WIDTH: usize>(number: u128) -> [u8; WIDTH] {
    *number.to_le_bytes().first_chunk().expect("no entry is wider")
}

impl Storage for Numbers {
    type Cell = u8;
    type Element = u128;
    type Address = *const u8;

    #[inline(always)]
    fn cells_for(self, entries: usize) -> usize {
        entries.saturating_mul(self.0)
    }

    #[inline(always)]
    fn entries_in(self, cells: usize) -> usize {
        cells >> self.0.trailing_zeros()
    }

    #[inline(always)]
    fn address_of(start: *const u8) -> *const u8 {
        start
    }

    #[inline(always)]
    fn step(self, from: *const u8, entries: isize) -> *const u8 {
        from.wrapping_offset(entries.wrapping_mul(self.0 as isize))
    }

    #[inline]
    unsafe fn load(self, from: *const u8) -> u128 {
        // SAFETY: the caller vouches for the entry.
        with_width!(self.0, |WIDTH| number_in::<WIDTH>(unsafe { *from.cast() }))
    }

    #[inline]
    unsafe fn store(self, to: *const u8, number: u128) {
        // SAFETY: the caller vouches for the entry.
        unsafe {
            with_width!(self.0, |WIDTH| to.cast_mut().cast::<[u8; WIDTH]>().write(bytes_of(number)))
        };
    }

    #[inline]
    unsafe fn copy_run(self, from: *const u8, to: *const u8, len: usize) {
        // SAFETY: the caller vouches for the runs. A known length needs no call.
        unsafe {
            match len {
                1 => with_width!(self.0, |WIDTH| to.cast_mut().copy_from(from, WIDTH)),
                _ => to.cast_mut().copy_from(from, len * self.0),
            }
        }
    }

    #[inline(always)]
    unsafe fn clear_run(self, at: *const u8, len: usize) {
        // SAFETY: the caller vouches for the run.
        unsafe { at.cast_mut().write_bytes(0, len * self.0) };
    }

    #[inline]
    unsafe fn swap_runs(self, first: *const u8, second: *const u8, len: usize) {
        // SAFETY: the caller vouches for the runs.
        unsafe { std::ptr::swap_nonoverlapping(first.cast_mut(), second.cast_mut(), len * self.0) };
    }
}

/// A ring with a few bytes for each entry.
pub(crate) trait InNumbers: Ring<Storage = Numbers, Cell = u8, Element = u128> {}

impl<R: Ring<Storage = Numbers, Cell = u8, Element = u128>> InNumbers for R {}

impl<'a, R: Ring<Storage = Numbers, Cell = u8, Element = u128>> MatrixRef<'a, R> {
    /// A contiguous row as it is stored.
    #[inline(always)]
    pub(crate) fn row_bytes(self, row: usize) -> &'a [u8] {
        assert!(row < self.rows() && self.cols() > 0 && self.has_adjacent_cols());
        let len = self.cols() * self.field().storage().0;
        // SAFETY: the row is a run in the view.
        unsafe { std::slice::from_raw_parts(self.address(row, 0), len) }
    }
}

impl<R: Ring<Storage = Numbers, Cell = u8, Element = u128>> MatrixMut<'_, R> {
    /// A contiguous row as it is stored. It has been written before.
    #[inline(always)]
    pub(crate) fn row_bytes(&mut self, row: usize) -> &mut [u8] {
        let len = self.view().row_bytes(row).len();
        // SAFETY: these are the row's bytes, which the view holds exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.view().address(row, 0).cast_mut(), len) }
    }
}
