//! Some rows of a matrix as digits over the prime field, where a linear map of each entry is one gemm.

use super::{ExtensionField, View, ViewMut};
use crate::field::{Extension, Field};
use crate::kernel::bits;
use crate::kernel::extension::{
    DigitRows, join_bits, join_digits, map_bytes, split_bits, split_digits,
};
use crate::matrix::{MatrixMut, MatrixRef, Scratch, Spare, Storage};
use crate::ring::{self, Ring, Term, Weights};
use crate::rings::{BitField, NarrowRing, WordField};
use crate::threads::Threads;

/// The prime field, as it holds digits.
pub(super) trait Base: Ring<Element = u64> {
    /// About the entries in a strip.
    const STRIP: usize = 1024;

    fn split(rows: DigitRows, numbers: &[u8], digits: &mut [Self::Cell]);

    fn join(rows: DigitRows, digits: &mut [Self::Cell], numbers: &mut [u8]);

    /// The rows that those two need.
    fn digit_rows(field: ExtensionField) -> usize {
        field.scalars().degree()
    }

    /// Y = M X + beta Y on one thread, for a small M, where beta is 0 or 1.
    fn apply(weights: Weights<Self>, [map, x]: [MatrixRef<'_, Self>; 2], y: MatrixMut<'_, Self>) {
        ring::multiply(weights, map, x, y, Threads::ONE);
    }
}

macro_rules! base_of_digits {
    ($($ring:ty { $($more:item)? }),+) => {$(
        impl Base for $ring {
            $($more)?

            fn split(rows: DigitRows, numbers: &[u8], digits: &mut [Self::Cell]) {
                split_digits(rows, numbers, digits);
            }

            fn join(rows: DigitRows, digits: &mut [Self::Cell], numbers: &mut [u8]) {
                join_digits(rows, digits, numbers);
            }
        }
    )+};
}
base_of_digits!(Field {}, WordField {}, NarrowRing<u8> {
    fn apply(weights: Weights<Self>, factors: [MatrixRef<'_, Self>; 2], y: MatrixMut<'_, Self>) {
        map_bytes(weights.reads_output(), factors, y);
    }
});

impl Base for BitField {
    const STRIP: usize = 8192;

    fn split(rows: DigitRows, numbers: &[u8], digits: &mut [u64]) {
        split_bits(rows, numbers, digits);
    }

    fn join(rows: DigitRows, digits: &mut [u64], numbers: &mut [u8]) {
        join_bits(rows, digits, numbers);
    }

    fn digit_rows(field: ExtensionField) -> usize {
        8 * field.storage().0
    }

    fn apply(
        weights: Weights<Self>,
        [map, x]: [MatrixRef<'_, Self>; 2],
        mut y: MatrixMut<'_, Self>,
    ) {
        if !weights.reads_output() {
            y.fill_zero();
        }
        bits::multiply_by_rows(map, x, y);
    }
}

/// The entries that a row takes in a strip or a plane.
pub(super) fn padded<B: Ring>(cols: usize) -> usize {
    cols.next_multiple_of(B::Storage::GRAIN)
}

/// The cells for a row of so many entries. An odd number of cache lines keeps rows in different sets.
pub(super) fn pitch_for<B: Ring>(ring: B, len: usize) -> usize {
    let line = Scratch::CACHE_LINE / size_of::<B::Cell>();
    (ring.storage().cells_for(len).div_ceil(line) | 1) * line
}

/// The rows of a strip of a matrix that has so many columns.
pub(super) fn height<B: Base>(cols: usize) -> usize {
    (B::STRIP / padded::<B>(cols)).max(1)
}

/// A block of entries, row after row, with digit i of each in row i.
pub(super) struct Strip<B: Base> {
    field: ExtensionField,
    base: B,
    shape: (usize, usize),
    rows: DigitRows,
    numbers: Scratch,
    digits: Scratch,
}

impl<B: Base> Strip<B> {
    /// Room for the digits of a block of this shape.
    pub fn new(field: ExtensionField, base: B, shape @ (rows, cols): (usize, usize)) -> Self {
        let (scalars, width, len) = (field.scalars(), field.storage().0, rows * padded::<B>(cols));
        let pitch = pitch_for(base, len);
        let (kernel, p, degree) = (field.machine().kernel(), scalars.prime().n, scalars.degree());
        Self {
            field,
            base,
            shape,
            rows: DigitRows { kernel, p, degree, width, pitch },
            numbers: Scratch::new((len * width).div_ceil(8)),
            digits: Scratch::new(B::digit_rows(field) * pitch * size_of::<B::Cell>() / 8),
        }
    }

    pub fn of(base: B, entries: View<'_>) -> Self {
        let mut strip = Self::new(entries.field(), base, entries.shape());
        let (mut copy, bytes) = (strip.entries(), strip_bytes::<B>(entries));
        copy.block(.., ..entries.cols()).assign(entries);
        copy.block(.., entries.cols()..).fill_zero();
        B::split(strip.rows, &strip.numbers.cells()[..bytes], strip.digits.cells());
        strip
    }

    pub fn write_to(mut self, mut entries: ViewMut<'_>) {
        let bytes = strip_bytes::<B>(entries.view());
        B::join(self.rows, self.digits.cells(), &mut self.numbers.cells()[..bytes]);
        entries.assign(self.entries().view().block(.., ..entries.cols()));
    }

    pub fn digits(&mut self) -> MatrixMut<'_, B> {
        let shape = (self.rows.degree, self.shape.0 * padded::<B>(self.shape.1));
        let stride = self.base.storage().entries_in(self.rows.pitch);
        MatrixMut::of_rows(self.base, self.digits.cells(), shape, stride)
    }

    fn entries(&mut self) -> ViewMut<'_> {
        let cols = padded::<B>(self.shape.1);
        MatrixMut::of_rows(self.field, self.numbers.cells(), (self.shape.0, cols), cols)
    }
}

fn strip_bytes<B: Base>(entries: View<'_>) -> usize {
    entries.rows() * padded::<B>(entries.cols()) * entries.field().storage().0
}

/// A small matrix of residues.
pub(super) fn small<B: Base>(
    base: B,
    shape: (usize, usize),
    entry: impl Fn(usize, usize) -> u64,
) -> Spare<B> {
    let mut matrix = Spare::new(base, shape);
    let mut view = matrix.view_mut();
    (0..shape.0).for_each(|i| view.put_row(i, |j| entry(i, j)));
    matrix
}

/// The matrix that takes the digits of an element to those of `factor` times it.
pub(super) fn multiplier<B: Base>(scalars: &Extension, base: B, factor: u128) -> Spare<B> {
    let k = scalars.degree();
    let columns = Vec::from_iter(scalars.multiples(factor).take(k));
    small(base, (k, k), |i, j| columns[j][i])
}

/// [`Ring::combine`].
pub(super) fn combine<B: Base>(
    base: B,
    Weights { alpha, beta }: Weights<ExtensionField>,
    [x, y]: [Term<'_, ExtensionField>; 2],
    mut c: ViewMut<'_>,
) {
    let (field, (m, n)) = (c.field(), c.shape());
    let (p, width) = (field.scalars().prime().n, n.min(B::STRIP));
    let mut terms = [(alpha, x), (beta, y)].map(|(factor, term)| {
        let scalar = u64::try_from(factor).ok().filter(|&digit| digit < p);
        (scalar.ok_or_else(|| multiplier(field.scalars(), base, factor)), term)
    });
    for top in (0..m).step_by(height::<B>(width)) {
        for first in (0..n).step_by(width) {
            let (rows, cols) = (top..m.min(top + height::<B>(width)), first..n.min(first + width));
            let mut sum = Strip::new(field, base, (rows.len(), cols.len()));
            for (kept, (factor, term)) in (0..).zip(&mut terms).take(1 + usize::from(beta != 0)) {
                let mut strip =
                    Strip::of(base, term.or(c.view()).block(rows.clone(), cols.clone()));
                let (digits, weights) =
                    (strip.digits().into_view(), Weights { alpha: 1, beta: kept });
                match factor {
                    Ok(alpha) => {
                        let weights = Weights { alpha: *alpha, ..weights };
                        B::combine(weights, Term::Of(digits), Term::Output, sum.digits());
                    }
                    Err(map) => B::apply(weights, [map.view(), digits], sum.digits()),
                }
            }
            sum.write_to(c.block(rows, cols));
        }
    }
}
