//! Products and small eliminations of residues that fill a word, straight from the operands.

use super::delayed::array;
use super::portable::Scalar;
use super::scalars::{Int, Scalars};
use super::{Job, Simd, Vectors, run, slots};
use crate::bounds::{WORD_DIGIT_BITS, word_terms_max};
use crate::field::Divisor;
use crate::matrix::{Cells, MatrixMut, MatrixRef, Pivots, Scratch};
use crate::ring::{Ring, Weights};
use crate::watch;

/// A ring with one word for each entry.
pub(crate) trait InWords: Ring<Storage = Cells<u64>, Cell = u64, Element = u64> {}

impl<R: Ring<Storage = Cells<u64>, Cell = u64, Element = u64>> InWords for R {}

/// C = alpha A B + beta C modulo `divisor`, for any strides and no dimension 0.
pub(crate) fn multiply_words<R: InWords>(
    divisor: Divisor,
    weights: Weights<R>,
    a: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
    mut c: MatrixMut<'_, R>,
) {
    assert!(a.cols() == b.rows() && c.shape() == (a.rows(), b.cols()));
    let (machine, (m, n), k) = (c.field().machine(), c.shape(), a.cols());
    // Cutting into digits and joining six sums must be repaid.
    let side = machine.tuning().direct_side;
    if m > side && n > 2 * side && k > 4 * side && slots(machine.kernel()) > 1 {
        return run(machine.kernel(), ByDigits { divisor, weights, a, b, c });
    }
    // A few rows of B at a time stay in the cache, whichever way they lie.
    let depth = if b.prefers_cols() || n == 1 { k } else { 32 * machine.tuning().direct_depth };
    for start in (0..k).step_by(depth) {
        let terms = start..k.min(start + depth);
        let weights = if start == 0 { weights } else { weights.continued() };
        by_dots(divisor, weights, a.block(.., terms.clone()), b.block(terms, ..), &mut c);
    }
    if (m * n).saturating_mul(k) > machine.tuning().direct_work {
        watch::multiplied((m * n) as f64 * k as f64);
    }
}

/// Each entry as one sum of 192 bits. Two rows share each load from B.
#[inline(always)]
fn by_dots<R: InWords>(
    divisor: Divisor,
    weights: Weights<R>,
    a: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
    c: &mut MatrixMut<'_, R>,
) {
    for top in (0..a.rows()).step_by(2) {
        let rows = [top, (top + 1).min(a.rows() - 1)].map(|i| a.address(i, 0));
        for j in 0..b.cols() {
            let (column, mut sums) = (b.address(0, j), [Sum::default(); 2]);
            let mut add_terms = |count: usize| {
                for term in 0..a.cols() as isize {
                    for (sum, row) in sums.iter_mut().zip(rows).take(count) {
                        // SAFETY: the row and the column have this term.
                        unsafe {
                            sum.add(
                                *row.offset(term * a.col_stride()),
                                *column.offset(term * b.row_stride()),
                            )
                        };
                    }
                }
            };
            if top + 1 < a.rows() {
                add_terms(2);
                write(divisor, weights, sums[1].residue(divisor), c, (top + 1, j));
            } else {
                add_terms(1);
            }
            write(divisor, weights, sums[0].residue(divisor), c, (top, j));
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    low: u128,
    carries: u64,
}

impl Sum {
    #[inline(always)]
    fn add(&mut self, x: u64, y: u64) {
        let (low, carry) = self.low.overflowing_add(u128::from(x) * u128::from(y));
        *self = Self { low, carries: self.carries + u64::from(carry) };
    }

    #[inline(always)]
    fn residue(self, divisor: Divisor) -> u64 {
        divisor.of_sum(self.low, self.carries)
    }
}

/// `entry` less the product of two lists of one length.
#[inline(always)]
fn less_dot(divisor: Divisor, entry: u64, left: &[u64], right: &[u64]) -> u64 {
    let mut sum = Sum::default();
    left.iter().zip(right).for_each(|(&x, &y)| sum.add(x, y));
    if left.is_empty() { entry } else { divisor.sub(entry, sum.residue(divisor)) }
}

const ROW: &str = "the row is contiguous";
const MOST_SMALL: usize = 16;

/// [`Ring::eliminate_leaf`] with one inverse in all. A row becomes (d row - c top) / 2^64 for the
/// pivot d, so all rows without a pivot share one scale, which is divided out at the end.
fn eliminate_small<R: InWords>(
    divisor: Divisor,
    mut panel: MatrixMut<'_, R>,
    first_col: usize,
    pivots: &mut Pivots,
) {
    let ((rows, cols), mut rank, montgomery) = (panel.shape(), 0, divisor.montgomery());
    let reduced = |a: u64, b: u64| montgomery(u128::from(a) * u128::from(b));
    // For each pivot its column, its value, and its row's scale times 2^64.
    let radix = divisor.remainder(1 << u64::BITS);
    let (mut steps, mut scale) = ([(0, 0, 0); MOST_SMALL], radix);
    for col in 0..cols {
        let Some(chosen) = pivots.choose(rows - rank, |i| panel.view().at(rank + i, col) != 0)
        else {
            continue;
        };
        pivots.push(chosen, first_col + col);
        panel.swap_rows(rank, rank + chosen);
        let (above, mut below) = panel.view_mut().cut_rows(rank + 1);
        let (&pivot, top) =
            above.view().row_slice(rank).expect(ROW)[col..].split_first().expect(ROW);
        for i in 0..below.rows() {
            let row = below.row_slice(i).expect(ROW);
            row[rank] = row[col];
            let factor = divisor.sub(0, row[col]);
            for (entry, &term) in row[col + 1..].iter_mut().zip(top) {
                *entry = montgomery(divisor.plus_product(
                    u128::from(pivot) * u128::from(*entry),
                    factor,
                    term,
                ));
            }
        }
        (steps[rank], rank) = ((col, pivot, scale), rank + 1);
        // Nothing is divided by a pivot in the last row, so the inverse need not wait for it.
        if rank == rows {
            break;
        }
        scale = reduced(scale, pivot);
    }
    // 2^64 over the scale after a step gives the same before it, and 2^128 over its pivot.
    let mut inverse =
        divisor.mul(divisor.inverse(scale).expect("no pivot is zero"), divisor.mul(radix, radix));
    for (k, &(col, pivot, scale)) in steps[..rank].iter().enumerate().rev() {
        if k + 1 < rows {
            let over_pivot = reduced(inverse, reduced(scale, 1));
            inverse = reduced(inverse, pivot);
            for i in k + 1..rows {
                let multiplier = &mut panel.row_slice(i).expect(ROW)[k];
                *multiplier = reduced(*multiplier, over_pivot);
            }
        }
        if k > 0 {
            let row = &mut panel.row_slice(k).expect(ROW)[col..];
            row.iter_mut().for_each(|entry| *entry = reduced(*entry, inverse));
        }
    }
}

/// [`Ring::eliminate_leaf`] in Crout's order: each entry is brought up to date once, by one sum.
pub(crate) fn eliminate_words<R: InWords>(
    divisor: Divisor,
    mut panel: MatrixMut<'_, R>,
    first_col: usize,
    pivots: &mut Pivots,
) {
    let ((rows, cols), mut rank) = (panel.shape(), 0);
    if rows.max(cols) <= panel.field().machine().tuning().panel_cols.min(MOST_SMALL)
        && divisor.n > 2
    {
        return eliminate_small(divisor, panel, first_col, pivots);
    }
    // The columns of the pivots' rows are kept side by side, so that both factors of a sum are.
    let (pitch, mut few, mut many) = (rows.min(cols) | 1, [0; 8 * 9], None);
    let columns = if cols * pitch <= few.len() {
        &mut few
    } else {
        many.insert(Scratch::new(cols * pitch)).cells()
    };
    for col in 0..cols {
        for i in if rank > 0 { rank..rows } else { 0..0 } {
            let row = panel.row_slice(i).expect(ROW);
            row[col] = less_dot(divisor, row[col], &row[..rank], &columns[col * pitch..][..rank]);
        }
        let Some(chosen) = pivots.choose(rows - rank, |i| panel.view().at(rank + i, col) != 0)
        else {
            continue;
        };
        pivots.push(chosen, first_col + col);
        panel.swap_rows(rank, rank + chosen);
        let (known, rest) = panel.row_slice(rank).expect(ROW).split_at_mut(col + 1);
        let inverse = if rank + 1 < rows {
            divisor.inverse(known[col]).expect("a pivot is not zero")
        } else {
            0
        };
        for (entry, column) in
            rest.iter_mut().zip(columns[(col + 1) * pitch..].chunks_exact_mut(pitch))
        {
            *entry = less_dot(divisor, *entry, &known[..rank], &column[..rank]);
            column[rank] = *entry;
        }
        for i in rank + 1..rows {
            let row = panel.row_slice(i).expect(ROW);
            row[rank] = divisor.mul(inverse, row[col]);
        }
        rank += 1;
    }
}

#[inline(always)]
pub(super) fn write<R: Ring<Element = u64>>(
    divisor: Divisor,
    Weights { alpha, beta }: Weights<R>,
    sum: u64,
    c: &mut MatrixMut<'_, R>,
    (i, j): (usize, usize),
) {
    let old = match beta {
        0 => 0,
        1 => c.view().at(i, j),
        _ => divisor.mul(beta, c.view().at(i, j)),
    };
    let new = match alpha {
        1 => divisor.add(old, sum),
        _ if alpha == divisor.n - 1 => divisor.sub(old, sum),
        _ => divisor.add(old, divisor.mul(alpha, sum)),
    };
    c.put(i, j, new);
}

/// A's entries in three digits, against the two halves of B's, in six sums of a word each.
struct ByDigits<'a, R: InWords> {
    divisor: Divisor,
    weights: Weights<R>,
    a: MatrixRef<'a, R>,
    b: MatrixRef<'a, R>,
    c: MatrixMut<'a, R>,
}

impl<R: InWords> Job for ByDigits<'_, R> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        // Only AVX-512 has the registers for two vectors.
        if S::SLOTS == super::simd::MAX_SLOTS {
            self.tiles::<S, 2>(simd)
        } else {
            self.tiles::<S, 1>(simd)
        }
    }
}

impl<R: InWords> ByDigits<'_, R> {
    #[inline(always)]
    fn tiles<S: Simd, const VECTORS: usize>(self, simd: S) {
        let Self { divisor, weights, a, b, mut c } = self;
        let (tuning, (m, n), k) = (c.field().machine().tuning(), c.shape(), a.cols());
        let depth = (tuning.depth_bytes / size_of::<u64>()).clamp(1, word_terms_max()).min(k);
        let height = (tuning.right_bytes / depth / size_of::<[u64; 3]>() + 1).min(m);
        let (height, width) = (height.next_multiple_of(2), VECTORS * S::SLOTS);
        let (mut left, mut right) = (Scratch::new(height * depth * 3), Scratch::new(depth * width));
        let (digits, _) = left.as_chunks_mut::<3>();
        for (start, top) in
            (0..k).step_by(depth).flat_map(|t| (0..m).step_by(height).map(move |i| (t, i)))
        {
            let (terms, rows) = (start..k.min(start + depth), top..m.min(top + height));
            let weights = if start == 0 { weights } else { weights.continued() };
            watch::multiplied((rows.len() * terms.len()) as f64 * n as f64);
            for (i, digits) in rows.clone().zip(digits.chunks_mut(depth)) {
                for (digits, entry) in digits.iter_mut().zip(a.block(.., terms.clone()).row(i)) {
                    *digits = digits_of(Scalar, entry);
                }
            }
            for first in (0..n).step_by(width) {
                // Rows and columns past the end hold anything, and their sums are dropped.
                let cols = first..n.min(first + width);
                MatrixMut::of_rows(c.field(), right.cells(), (terms.len(), cols.len()), width)
                    .assign(b.block(terms.clone(), cols.clone()));
                for (i, digits) in rows.clone().step_by(2).zip(digits.chunks(2 * depth)) {
                    let pair = [0, depth].map(|row| &digits[row..][..terms.len()]);
                    let sums = tile::<S, VECTORS>(simd, pair, &right);
                    for (i, sums) in (i..rows.end).zip(sums) {
                        for (first, sums) in cols.clone().step_by(S::SLOTS).zip(sums) {
                            let sums: [_; 6] = array(
                                #[inline(always)]
                                |d| simd.slots(sums[d]),
                            );
                            for (slot, j) in (first..cols.end).take(S::SLOTS).enumerate() {
                                let sum =
                                    joined(Scalar, divisor, array(|d| sums[d][slot].to_bits()));
                                write(divisor, weights, sum, &mut c, (i, j));
                            }
                        }
                    }
                }
            }
        }
    }
}

/// The bits of each digit, for memory.
#[inline(always)]
pub(super) fn digits_of<A: Scalars>(scalars: A, entry: u64) -> [f64; 3] {
    let entry = scalars.get(entry);
    let middle = entry >> WORD_DIGIT_BITS;
    let high = middle >> WORD_DIGIT_BITS;
    let digits = [entry - (middle << WORD_DIGIT_BITS), middle - (high << WORD_DIGIT_BITS), high];
    digits.map(|digit| f64::from_bits(digit.put()))
}

/// For two rows and some vectors: the three digits times the low half, and then times the high one.
#[inline(always)]
pub(super) fn tile<S: Vectors, const VECTORS: usize>(
    simd: S,
    [upper, lower]: [&[[f64; 3]]; 2],
    panel: &[f64],
) -> [[[S::Value; 6]; VECTORS]; 2] {
    assert!(upper.len() <= word_terms_max());
    let mut sums = [[[simd.constant(0.0); 6]; VECTORS]; 2];
    for ((upper, lower), words) in
        upper.iter().zip(lower).zip(panel.chunks_exact(VECTORS * S::SLOTS))
    {
        // SAFETY: the chunk has `VECTORS` vectors.
        let lows: [_; VECTORS] = array(
            #[inline(always)]
            |v| unsafe { simd.load(words.as_ptr().add(v * S::SLOTS)) },
        );
        let highs: [_; VECTORS] = array(
            #[inline(always)]
            |v| simd.high_halves(lows[v]),
        );
        for (sums, digits) in sums.iter_mut().zip([upper, lower]) {
            for (d, &digit) in digits.iter().enumerate() {
                let digit = simd.repeat(digit);
                for (v, sums) in sums.iter_mut().enumerate() {
                    sums[d] = simd.add_product_of_halves(sums[d], digit, lows[v]);
                    sums[d + 3] = simd.add_product_of_halves(sums[d + 3], digit, highs[v]);
                }
            }
        }
    }
    sums
}

/// The residue of the six sums in their places, for memory.
#[inline(always)]
pub(super) fn joined<A: Scalars>(scalars: A, divisor: Divisor, sums: [u64; 6]) -> u64 {
    let sum =
        |index: usize, digit: u32| scalars.get(sums[index]).cast() << (digit * WORD_DIGIT_BITS);
    let half =
        |first: usize| -> Int<A, u128> { sum(first, 0) + sum(first + 1, 1) + sum(first + 2, 2) };
    let (low, upper) = (half(0).cast::<u32>(), (half(0) >> u32::BITS) + half(3));
    let carries = (upper >> (u128::BITS - u32::BITS)).cast();
    A::residue((upper << u32::BITS) + low.cast::<u128>(), carries, divisor).put()
}
