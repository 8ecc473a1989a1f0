//! One cell for each entry.

use std::marker::PhantomData;

use super::{Cell, Storage};

/// A cell that holds a whole residue.
pub trait WordCell: Cell {
    const IS_FLOAT: bool = false;

    fn of_word(word: u64) -> Self;

    fn word(self) -> u64;
}

/// Residues are below 2^52, and the signed conversions are single instructions.
impl WordCell for f64 {
    const IS_FLOAT: bool = true;

    #[inline(always)]
    fn of_word(word: u64) -> f64 {
        word as i64 as f64
    }

    #[inline(always)]
    fn word(self) -> u64 {
        self as i64 as u64
    }
}

macro_rules! integer_cells {
    ($($cell:ty),+) => {$(
        impl WordCell for $cell {
            #[inline(always)]
            fn of_word(word: u64) -> Self {
                word as Self
            }

            #[inline(always)]
            fn word(self) -> u64 {
                self.into()
            }
        }
    )+};
}
integer_cells!(u64, u16, u8);

#[derive(Clone, Copy, Default)]
pub struct Cells<T>(PhantomData<T>);

impl<T: WordCell> Storage for Cells<T> {
    type Cell = T;
    type Element = u64;
    type Address = *const T;

    #[inline(always)]
    fn cells_for(self, entries: usize) -> usize {
        entries
    }

    #[inline(always)]
    fn entries_in(self, cells: usize) -> usize {
        cells
    }

    #[inline(always)]
    fn address_of(start: *const T) -> *const T {
        start
    }

    #[inline(always)]
    fn step(self, from: *const T, entries: isize) -> *const T {
        from.wrapping_offset(entries)
    }

    #[inline(always)]
    unsafe fn load(self, from: *const T) -> u64 {
        // SAFETY: the caller vouches for the entry.
        unsafe { *from }.word()
    }

    #[inline(always)]
    unsafe fn store(self, to: *const T, residue: u64) {
        // SAFETY: the caller vouches for the entry.
        unsafe { to.cast_mut().write(T::of_word(residue)) };
    }

    #[inline(always)]
    unsafe fn copy_run(self, from: *const T, to: *const T, len: usize) {
        // SAFETY: the caller vouches for the runs. No slice is made, as they may be uninitialised.
        unsafe { to.cast_mut().copy_from(from, len) };
    }

    #[inline(always)]
    unsafe fn clear_run(self, at: *const T, len: usize) {
        // SAFETY: the caller vouches for the run.
        unsafe { at.cast_mut().write_bytes(0, len) };
    }

    #[inline(always)]
    unsafe fn swap_runs(self, first: *const T, second: *const T, len: usize) {
        // SAFETY: the caller vouches for the runs.
        unsafe { std::ptr::swap_nonoverlapping(first.cast_mut(), second.cast_mut(), len) };
    }
}
