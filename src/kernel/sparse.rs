//! Sparse combinations of dense rows.
//!
//! Each loop sets the last rows of Y, one after another, to their row of A times X. With Y itself as
//! X that is a substitution. The entries of a row of X or of Y are adjacent.

use super::delayed::{Delay, accumulate};
use super::simd::MAX_SLOTS;
use super::words::InWords;
use super::{Job, Modulus, Simd, run};
use crate::field::{Divisor, Field};
use crate::matrix::{Cells, MatrixMut, MatrixRef, Scratch, WordCell};
use crate::ring::{Ring, Term};

/// Rows of residues other than 0, in compressed form. The starts need not begin at 0.
#[derive(Clone, Copy)]
pub(crate) struct SparseRows<'a> {
    pub starts: &'a [usize],
    pub indices: &'a [u32],
    pub values: &'a [u64],
}

/// One of them.
#[derive(Clone, Copy)]
pub(super) struct SparseRow<'a> {
    pub indices: &'a [u32],
    pub values: &'a [u64],
    /// As many indices from further on, whose rows are worth fetching meanwhile.
    pub ahead: &'a [u32],
}

impl<'a> SparseRows<'a> {
    /// Each row, after its number among so many rows of Y.
    #[inline(always)]
    pub(super) fn last_of(self, rows: usize) -> impl Iterator<Item = (usize, SparseRow<'a>)> {
        const DISTANCE: usize = 24;
        let row = move |span: &[usize]| {
            let (indices, values) =
                (&self.indices[span[0]..span[1]], &self.values[span[0]..span[1]]);
            SparseRow {
                indices,
                values,
                ahead: self.indices.get(span[0] + DISTANCE..span[1] + DISTANCE).unwrap_or(indices),
            }
        };
        assert!(rows + 1 >= self.starts.len());
        (rows + 1 - self.starts.len()..).zip(self.starts.windows(2).map(row))
    }
}

/// The rows of a view with one cell for each entry.
struct Rows<T> {
    start: *const T,
    stride: isize,
    count: usize,
}

impl<T: WordCell> Rows<T> {
    /// Those of X and of Y, which may be written.
    #[inline(always)]
    fn of<R: Ring<Storage = Cells<T>, Cell = T, Element = u64>>(
        x: Term<'_, R>,
        y: &mut MatrixMut<'_, R>,
    ) -> [Self; 2] {
        let cols = y.cols();
        let rows = |view: MatrixRef<'_, R>| {
            assert!(
                view.cols() == cols && (view.is_empty() || cols == 1 || view.col_stride() == 1)
            );
            Self { start: view.address(0, 0), stride: view.row_stride(), count: view.rows() }
        };
        [rows(x.or(y.view())), rows(y.view())]
    }

    #[inline(always)]
    fn at(&self, row: usize, col: usize) -> *mut T {
        assert!(row < self.count);
        self.start.wrapping_offset(row as isize * self.stride).wrapping_add(col).cast_mut()
    }
}

/// In `f64`, whether the cells are that or of at most 16 bits.
pub(crate) fn combine_rows<T: WordCell, R: Ring<Storage = Cells<T>, Cell = T, Element = u64>>(
    field: Field,
    a: SparseRows<'_>,
    x: Term<'_, R>,
    mut y: MatrixMut<'_, R>,
) {
    let (cols, [x, y]) = (y.cols(), Rows::of(x, &mut y));
    if cols == 1 {
        return in_words(field.divisor(), a, [x, y], cols);
    }
    run(field.kernel(), CombineRows { field, a, x, y, cols });
}

/// For residues that fill a word.
pub(crate) fn combine_rows_of_words<R: InWords>(
    divisor: Divisor,
    a: SparseRows<'_>,
    x: Term<'_, R>,
    mut y: MatrixMut<'_, R>,
) {
    in_words(divisor, a, Rows::of(x, &mut y), y.cols());
}

fn in_words<T: WordCell>(divisor: Divisor, a: SparseRows<'_>, [x, y]: [Rows<T>; 2], cols: usize) {
    #[inline(always)]
    fn part<T: WordCell, const COLS: usize>(
        divisor: Divisor,
        SparseRow { indices, values, .. }: SparseRow<'_>,
        from: impl Fn(usize) -> *mut T,
        to: *mut T,
    ) {
        let mut sums = [0; COLS];
        for (&index, &value) in indices.iter().zip(values) {
            let row = from(index as usize);
            for (j, sum) in sums.iter_mut().enumerate() {
                // SAFETY: the row exists, and the caller has `COLS` more entries in it.
                *sum = divisor.plus_product(*sum, value, unsafe { *row.add(j) }.word());
            }
        }
        for (j, sum) in sums.into_iter().enumerate() {
            // SAFETY: so has the row of Y, which is held exclusively.
            unsafe { *to.add(j) = T::of_word(divisor.remainder(sum)) };
        }
    }
    for (i, terms) in a.last_of(y.count) {
        for j in (0..cols).step_by(2) {
            let from = |row| x.at(row, j);
            if j + 1 < cols {
                part::<T, 2>(divisor, terms, from, y.at(i, j));
            } else {
                part::<T, 1>(divisor, terms, from, y.at(i, j));
            }
        }
    }
}

struct CombineRows<'a, T> {
    field: Field,
    a: SparseRows<'a>,
    x: Rows<T>,
    y: Rows<T>,
    cols: usize,
}

impl<T: WordCell> Job for CombineRows<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let how = (&Modulus::of(simd, self.field), Delay::of(self.field));
        for (i, terms) in self.a.last_of(self.y.count) {
            let mut j = 0;
            while j + 4 * S::SLOTS <= self.cols {
                j += self.part::<S, 4>(how, terms, (i, j), S::SLOTS);
            }
            if j + 2 * S::SLOTS <= self.cols {
                j += self.part::<S, 2>(how, terms, (i, j), S::SLOTS);
            }
            while j < self.cols {
                j += self.part::<S, 1>(how, terms, (i, j), S::SLOTS.min(self.cols - j));
            }
        }
    }
}

impl<T: WordCell> CombineRows<'_, T> {
    /// Sets so many vectors of `count` entries, from (i, j) on, and gives the number of entries.
    #[inline(always)]
    fn part<S: Simd, const VECTORS: usize>(
        &self,
        (modulus, delay): (&Modulus<S>, Delay),
        SparseRow { indices, values, ahead }: SparseRow<'_>,
        (i, j): (usize, usize),
        count: usize,
    ) -> usize {
        let simd = modulus.arithmetic;
        assert!(
            j + VECTORS * count <= self.cols
                && count <= S::SLOTS
                && indices.len() == values.len()
                && indices.len() == ahead.len()
        );
        let [sums] = accumulate(
            modulus,
            delay,
            0..indices.len(),
            [[simd.constant(0.0); VECTORS]],
            #[inline(always)]
            |_, term| {
                let next = self
                    .x
                    .start
                    .wrapping_offset(ahead[term] as isize * self.x.stride)
                    .wrapping_add(j);
                (0..VECTORS * count)
                    .step_by(Scratch::CACHE_LINE / size_of::<T>())
                    .for_each(|k| simd.prefetch(next.wrapping_add(k)));
                simd.constant(f64::of_word(values[term]))
            },
            #[inline(always)]
            // SAFETY: `at` checks the row, and the assertion its columns.
            |term, v| unsafe {
                load(simd, self.x.at(indices[term] as usize, j + v * count), count)
            },
        );
        for (v, sum) in sums.into_iter().enumerate() {
            // SAFETY: the same holds for Y, which is held exclusively.
            unsafe { store(simd, self.y.at(i, j + v * count), count, modulus.reduce(sum)) };
        }
        VECTORS * count
    }
}

/// # Safety
/// `count` cells can be read, and that is at most `S::SLOTS`.
#[inline(always)]
unsafe fn load<S: Simd, T: WordCell>(simd: S, from: *const T, count: usize) -> S::Value {
    let mut slots = [0.0; MAX_SLOTS];
    // SAFETY: the caller vouches for the cells, and `slots` holds a vector.
    unsafe {
        if T::IS_FLOAT {
            return simd.load_any(from.cast(), 1, count);
        }
        for (k, slot) in slots.iter_mut().enumerate().take(count) {
            *slot = ((*from.add(k)).word() as i32).into();
        }
        simd.load(slots.as_ptr())
    }
}

/// # Safety
/// `count` cells can be written, and that is at most `S::SLOTS`.
#[inline(always)]
unsafe fn store<S: Simd, T: WordCell>(simd: S, to: *mut T, count: usize, residues: S::Value) {
    let mut slots = [0; MAX_SLOTS];
    // SAFETY: the caller vouches for the cells, and `slots` holds a vector.
    unsafe {
        if T::IS_FLOAT {
            return simd.store_any(to.cast(), 1, count, residues);
        }
        simd.store_i32(slots.as_mut_ptr(), residues);
        for (k, &slot) in slots.iter().enumerate().take(count) {
            *to.add(k) = T::of_word(slot as u64);
        }
    }
}

/// Replaces exact integers by their residues.
pub(crate) fn reduce_sums(field: Field, sums: &mut [f64]) {
    run(field.kernel(), Reduce(field, sums));
}

struct Reduce<'a>(Field, &'a mut [f64]);

impl Job for Reduce<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let modulus = Modulus::of(simd, self.0);
        for sums in self.1.chunks_mut(S::SLOTS) {
            let (start, len) = (sums.as_mut_ptr(), sums.len());
            // SAFETY: the chunk has `len` entries.
            unsafe { simd.store_any(start, 1, len, modulus.reduce(simd.load_any(start, 1, len))) };
        }
    }
}
