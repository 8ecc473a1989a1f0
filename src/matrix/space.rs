//! Memory for entries and for work space.

use std::alloc::{Layout, alloc_zeroed, handle_alloc_error};
use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use super::{Cell, MatrixMut, MatrixRef, Storage};
use crate::error::{Result, fail};
use crate::memory::has_room;
use crate::ring::Ring;

/// So many zero cells for a matrix of this shape, or an error that gives the size it would need.
pub(crate) fn zeroed_entries<T: Cell>(
    (rows, cols): (usize, usize),
    row_cells: usize,
) -> Result<Vec<T>> {
    let len = rows.checked_mul(cols).and(rows.checked_mul(row_cells));
    match len.filter(|&len| has_room(len.saturating_mul(size_of::<T>()))).and_then(try_zeros) {
        Some(entries) => Ok(entries),
        None => {
            let gib = rows as f64 * row_cells as f64 * size_of::<T>() as f64 / f64::from(1 << 30);
            fail!(
                OutOfMemory,
                "a {rows} x {cols} matrix needs {gib:.1} GiB, which is not available"
            )
        }
    }
}

/// Takes zeroed pages from the allocator, so that none is touched before it is used.
fn try_zeros<T: Cell>(len: usize) -> Option<Vec<T>> {
    /// glibc caches blocks up to this size, but not for a caller who asks for zeros.
    const CACHED_BYTES: usize = 1024;
    let layout = Layout::array::<T>(len).ok()?;
    if layout.size() <= CACHED_BYTES {
        // Otherwise the compiler would turn this into just such a call.
        let mut zeros = std::hint::black_box(Vec::with_capacity(len));
        zeros.resize(len, T::default());
        return Some(zeros);
    }
    // SAFETY: the layout is not empty.
    let start = unsafe { alloc_zeroed(layout) };
    if start.is_null() {
        return None;
    }
    // SAFETY: the global allocator gave this block for `len` cells, and zero bits are a cell.
    let mut zeros = unsafe { Vec::from_raw_parts(start.cast(), len, len) };
    prefer_huge_pages(&mut zeros);
    Some(zeros)
}

/// With 4 KiB pages, page faults and TLB misses cost a tenth of a product in a narrow lane.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge_pages<T>(list: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (list.as_mut_ptr().cast::<u8>(), list.capacity() * size_of::<T>());
    let skipped = start.align_offset(HUGE_PAGE);
    let whole = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the range lies in the list's block, and the advice changes no content.
        unsafe { libc::madvise(start.add(skipped).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_: &mut Vec<T>) {}

/// Work space that starts on a cache line and holds arbitrary values.
///
/// Each thread keeps the buffers that it has used, so recursions do not fault pages in again.
pub(crate) struct Scratch {
    buffer: Vec<f64>,
    skipped: usize,
    len: usize,
}

thread_local! {
    static SPARE: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

impl Scratch {
    pub(crate) const CACHE_LINE: usize = 64;
    /// The most entries that a thread keeps: 32 MiB.
    const KEPT_LEN: usize = 4 << 20;

    /// Work space of a size that the thresholds bound. It fails as any small allocation does.
    pub(crate) fn new(len: usize) -> Self {
        Self::allocate(len).unwrap_or_else(|| handle_alloc_error(Layout::new::<f64>()))
    }

    /// Work space of a size that the operands dictate.
    pub(crate) fn try_new(len: usize) -> Option<Self> {
        has_room(len.saturating_mul(size_of::<f64>())).then(|| Self::allocate(len))?
    }

    /// The same space, as cells of another type.
    #[inline]
    pub(crate) fn cells<T: Cell>(&mut self) -> &mut [T] {
        const { assert!(align_of::<T>() <= align_of::<f64>()) };
        let len = size_of_val::<[f64]>(self) / size_of::<T>();
        // SAFETY: the cells cover no more bytes than the space, are aligned, and may hold any bits.
        unsafe { std::slice::from_raw_parts_mut(self.as_mut_ptr().cast(), len) }
    }

    fn allocate(len: usize) -> Option<Self> {
        let needed = len.checked_add(Self::CACHE_LINE / size_of::<f64>())?;
        // The list is sorted by length. If nothing is long enough, its longest is replaced.
        let take = |spare: &RefCell<Vec<Vec<f64>>>| {
            let mut spare = spare.borrow_mut();
            match spare.iter().position(|buffer| buffer.len() >= needed) {
                Some(fitting) => Some(spare.remove(fitting)),
                None => spare.pop().and(None),
            }
        };
        let buffer = SPARE.try_with(take).ok().flatten().or_else(|| try_zeros(needed))?;
        let skipped = buffer.as_ptr().align_offset(Self::CACHE_LINE).min(needed - len);
        Some(Self { buffer, skipped, len })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let buffer = std::mem::take(&mut self.buffer);
        // A thread that is shutting down has no list left, and just frees the buffer.
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.iter().map(Vec::len).sum::<usize>() + buffer.len() <= Self::KEPT_LEN {
                let place = spare.partition_point(|shorter| shorter.len() < buffer.len());
                spare.insert(place, buffer);
            }
        });
    }
}

impl Deref for Scratch {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.buffer[self.skipped..][..self.len]
    }
}

impl DerefMut for Scratch {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[self.skipped..][..self.len]
    }
}

/// A matrix in work space, with contiguous rows and arbitrary cells.
pub(crate) struct Spare<R: Ring> {
    ring: R,
    shape: (usize, usize),
    space: Scratch,
}

impl<R: Ring> Spare<R> {
    /// One of a size that the thresholds bound, as for [`Scratch::new`].
    pub fn new(ring: R, shape: (usize, usize)) -> Self {
        Self { ring, shape, space: Scratch::new(Self::len(ring, shape)) }
    }

    pub fn try_new(ring: R, shape: (usize, usize)) -> Option<Self> {
        Some(Self { ring, shape, space: Scratch::try_new(Self::len(ring, shape))? })
    }

    /// A copy of a small matrix.
    pub fn copy_of(source: MatrixRef<'_, R>) -> Self {
        let mut copy = Self::new(source.field(), source.shape());
        copy.view_mut().assign(source);
        copy
    }

    fn len(ring: R, (rows, cols): (usize, usize)) -> usize {
        let cells = rows * ring.storage().cells_for(cols.next_multiple_of(R::Storage::GRAIN));
        (cells * size_of::<R::Cell>()).div_ceil(size_of::<f64>())
    }

    #[inline]
    pub fn view_mut(&mut self) -> MatrixMut<'_, R> {
        let stride = self.shape.1.next_multiple_of(R::Storage::GRAIN);
        MatrixMut::of_rows(self.ring, self.space.cells(), self.shape, stride)
    }

    #[inline]
    pub fn view(&mut self) -> MatrixRef<'_, R> {
        self.view_mut().into_view()
    }
}
