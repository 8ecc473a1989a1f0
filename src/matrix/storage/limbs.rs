//! Several words for each entry, the lowest first.

use std::fmt;

use num_bigint::BigUint;

use super::Storage;
use crate::matrix::{MatrixMut, MatrixRef};
use crate::ring::Ring;

pub(crate) const MOST_LIMBS: usize = 16;

/// A scalar of a [`BigField`](crate::BigField): a natural number of up to 1024 bits.
///
/// ```
/// use modblas::{BigResidue, BigUint};
///
/// assert_eq!(BigUint::from(BigResidue::from(7)), BigUint::from(7_u8));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct BigResidue(pub(crate) [u64; MOST_LIMBS]);

impl BigResidue {
    #[inline(always)]
    pub(crate) const fn of_limbs(limbs: &[u64]) -> Self {
        let mut all = [0; MOST_LIMBS];
        all.split_at_mut(limbs.len()).0.copy_from_slice(limbs);
        Self(all)
    }
}

impl From<u64> for BigResidue {
    fn from(word: u64) -> Self {
        Self::of_limbs(&[word])
    }
}

impl From<BigResidue> for BigUint {
    fn from(residue: BigResidue) -> Self {
        number_of(&residue.0)
    }
}

pub(crate) fn number_of(limbs: &[u64]) -> BigUint {
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> u32::BITS) as u32]).collect())
}

impl fmt::Display for BigResidue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        BigUint::from(*self).fmt(f)
    }
}

impl fmt::Debug for BigResidue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// So many words for each entry, from 1 to [`MOST_LIMBS`].
#[derive(Clone, Copy)]
pub struct Limbs(pub(crate) usize);

impl Storage for Limbs {
    type Cell = u64;
    type Element = BigResidue;
    type Address = *const u64;

    #[inline(always)]
    fn cells_for(self, entries: usize) -> usize {
        entries.saturating_mul(self.0)
    }

    #[inline(always)]
    fn entries_in(self, cells: usize) -> usize {
        cells / self.0
    }

    #[inline(always)]
    fn address_of(start: *const u64) -> *const u64 {
        start
    }

    #[inline(always)]
    fn step(self, from: *const u64, entries: isize) -> *const u64 {
        from.wrapping_offset(entries.wrapping_mul(self.0 as isize))
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u64) -> BigResidue {
        // SAFETY: the caller vouches for the entry.
        BigResidue::of_limbs(unsafe { std::slice::from_raw_parts(from, self.0) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *const u64, residue: BigResidue) {
        // SAFETY: the caller vouches for the entry.
        unsafe { self.copy_run(residue.0.as_ptr(), to, 1) };
    }

    #[inline(always)]
    unsafe fn copy_run(self, from: *const u64, to: *const u64, len: usize) {
        // SAFETY: the caller vouches for the runs.
        unsafe { to.cast_mut().copy_from(from, len * self.0) };
    }

    #[inline(always)]
    unsafe fn clear_run(self, at: *const u64, len: usize) {
        // SAFETY: the caller vouches for the run.
        unsafe { at.cast_mut().write_bytes(0, len * self.0) };
    }

    #[inline(always)]
    unsafe fn swap_runs(self, first: *const u64, second: *const u64, len: usize) {
        // SAFETY: the caller vouches for the runs.
        unsafe { std::ptr::swap_nonoverlapping(first.cast_mut(), second.cast_mut(), len * self.0) };
    }
}

impl<'a, R: Ring<Storage = Limbs, Cell = u64, Element = BigResidue>> MatrixRef<'a, R> {
    /// An entry as it is stored.
    #[inline(always)]
    pub(crate) fn limbs(self, row: usize, col: usize) -> &'a [u64] {
        assert!(row < self.rows() && col < self.cols());
        // SAFETY: the entry is in the view.
        unsafe { std::slice::from_raw_parts(self.address(row, col), self.field().storage().0) }
    }

    /// The [`Self::limbs`] of each entry of a row.
    #[inline(always)]
    pub(crate) fn row_limbs(self, row: usize) -> impl Iterator<Item = &'a [u64]> {
        assert!(row < self.rows());
        let (first, storage) = (self.address(row, 0), self.field().storage());
        (0..self.cols() as isize).map(move |col| {
            let entry = storage.step(first, col * self.col_stride());
            // SAFETY: the entry is in the view.
            unsafe { std::slice::from_raw_parts(entry, storage.0) }
        })
    }
}

impl<R: Ring<Storage = Limbs, Cell = u64, Element = BigResidue>> MatrixMut<'_, R> {
    /// Stores a residue that is given as [`MatrixRef::limbs`] gives it.
    #[inline(always)]
    pub(crate) fn put_limbs(&mut self, row: usize, col: usize, limbs: &[u64]) {
        assert!(row < self.rows() && col < self.cols() && limbs.len() == self.field().storage().0);
        // SAFETY: the entry is in the view, which holds it exclusively.
        unsafe { self.view().address(row, col).cast_mut().copy_from(limbs.as_ptr(), limbs.len()) };
    }
}
