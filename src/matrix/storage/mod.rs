//! How entries lie in memory. Views count in entries, and a storage turns that into addresses.

pub(crate) mod bits;
mod cells;
pub(crate) mod limbs;
pub(crate) mod numbers;

pub use bits::Bits;
pub use cells::{Cells, WordCell};
pub use limbs::{BigResidue, Limbs};
pub use numbers::Numbers;

/// What a buffer holds. Any bits are a value, zero bits are 0, and none is aligned beyond `f64`.
pub trait Cell: Copy + Default + PartialEq + Send + Sync + 'static {}

impl Cell for f64 {}
impl Cell for u64 {}
impl Cell for i32 {}
impl Cell for u16 {}
impl Cell for u8 {}

/// A way to lay entries into cells, in which zero cells hold zero entries.
///
/// A run is some adjacent entries. Each unsafe method requires that the entries which it names can
/// be read, and that those which it changes are held exclusively. Only cells that hold one
/// entry each may be uninitialised.
pub trait Storage: Copy + Send + Sync + 'static {
    type Cell: Cell;
    type Element: Copy + Default + PartialEq;
    /// The place of one entry.
    type Address: Copy;

    /// The rows of an owned matrix start at multiples of so many entries, and so do fast blocks.
    const GRAIN: usize = 1;

    /// The cells that hold so many entries, or `usize::MAX`.
    fn cells_for(self, entries: usize) -> usize;

    /// The entries that so many cells hold, or `usize::MAX`.
    fn entries_in(self, cells: usize) -> usize;

    fn address_of(start: *const Self::Cell) -> Self::Address;

    /// The address so many entries on. It need not lie in any allocation.
    fn step(self, from: Self::Address, entries: isize) -> Self::Address;

    unsafe fn load(self, from: Self::Address) -> Self::Element;

    unsafe fn store(self, to: Self::Address, residue: Self::Element);

    /// [`Self::store`] for a caller that holds the entry's neighbours too.
    #[inline(always)]
    unsafe fn store_alone(self, to: Self::Address, residue: Self::Element) {
        // SAFETY: the caller vouches for the entry.
        unsafe { self.store(to, residue) };
    }

    /// Writes a run of `entry(0)`, `entry(1)` and so on, called in that order.
    #[inline(always)]
    unsafe fn store_run(
        self,
        to: Self::Address,
        len: usize,
        mut entry: impl FnMut(usize) -> Self::Element,
    ) {
        // SAFETY: each entry is in the run.
        (0..len).for_each(|j| unsafe { self.store(self.step(to, j as isize), entry(j)) });
    }

    /// Copies a run. The two may overlap if `to` comes first, and `to` may be uninitialised.
    unsafe fn copy_run(self, from: Self::Address, to: Self::Address, len: usize);

    /// Zeroes a run, which may be uninitialised.
    unsafe fn clear_run(self, at: Self::Address, len: usize);

    /// Swaps two runs that do not overlap.
    unsafe fn swap_runs(self, first: Self::Address, second: Self::Address, len: usize);

    #[inline(always)]
    unsafe fn first_nonzero(self, at: Self::Address, len: usize) -> Option<usize> {
        // SAFETY: each entry is in the run.
        (0..len).find(|&j| unsafe { self.load(self.step(at, j as isize)) } != Default::default())
    }
}
