//! The product of bytes. A's are unsigned, and B's are centred as they are packed.

use super::{Narrower, line};
use crate::kernel::delayed::array;
use crate::kernel::dot::{VnniBytes, add_rows};
use crate::kernel::integer_simd::Avx512Simd;
use crate::kernel::narrow::product::even;
use crate::kernel::narrow::{InNarrow, modulus_of};
use crate::matrix::{MatrixMut, MatrixRef};
use crate::ring::Weights;
use crate::watch;

/// The terms in a word, and the vectors across a panel.
const TERMS: usize = 4;
/// The terms in a turn of the tile's loop.
pub(in crate::kernel) const TURN_TERMS: usize = 4 * TERMS;

/// # Safety
/// The CPU has VNNI. The operands fit each other, and have contiguous rows of bytes.
#[inline(always)]
pub(in crate::kernel) unsafe fn multiply<S: Avx512Simd, B: InNarrow, const ROWS: usize>(
    simd: S,
    terms_max: usize,
    weights: Weights<B>,
    [a, b]: [MatrixRef<'_, B>; 2],
    mut c: MatrixMut<'_, B>,
) {
    let (modulus, tuning, (m, n), k) =
        (modulus_of(c.field()), c.field().machine().tuning(), c.shape(), a.cols());
    let depth = even(k, (tuning.depth_bytes / 4).min(terms_max), TURN_TERMS);
    let width = even(n, tuning.right_bytes / depth, line::<S>());
    let pitch = (depth.div_ceil(line::<S>()) | 1) * line::<S>();
    let mut space = simd.scratch((ROWS * pitch + depth * width) / size_of::<f64>());
    let (left, right) = space.cells::<u8>().split_at_mut(ROWS * pitch);
    let narrower = Narrower::new(simd, modulus);
    for (first, start) in
        (0..n).step_by(width).flat_map(|j| (0..k).step_by(depth).map(move |t| (j, t)))
    {
        let (terms, cols) = (start..k.min(start + depth), first..n.min(first + width));
        let (a, mut c) = (a.block(.., terms.clone()), c.block(.., cols.clone()));
        let (turns, adds) = (terms.len().div_ceil(TURN_TERMS), weights.reads_output() || start > 0);
        let (b, panel_bytes) = (b.block(terms, cols), turns * TURN_TERMS * line::<S>());
        let packed = &mut *right;
        simd.apart(
            #[inline(always)]
            // SAFETY: B's rows are contiguous.
            move || unsafe { pack_right(simd, b, weights.alpha != 1, panel_bytes, packed) },
        );
        for top in (0..m).step_by(ROWS) {
            // What lies past A's rows and terms meets zeros, or gives sums that are dropped.
            for (i, packed) in (top..m).zip(left.chunks_exact_mut(pitch)) {
                let lines = packed.chunks_exact_mut(line::<S>());
                for (j, packed) in (0..a.cols()).step_by(line::<S>()).zip(lines) {
                    // SAFETY: the row has so many bytes from j on, and the chunk is a vector long.
                    unsafe {
                        let bytes = simd.load_bytes(a.address(i, j).cast(), a.cols() - j);
                        simd.store_words(packed.as_mut_ptr().cast(), bytes);
                    }
                }
            }
            let rows: [*const i32; ROWS] = array(|i| left.as_ptr().wrapping_add(i * pitch).cast());
            let (panels, lines) =
                (c.cols().div_ceil(line::<S>()), a.cols().div_ceil(line::<S>()) + 1);
            for (index, panel) in right.chunks_exact(panel_bytes).take(panels).enumerate() {
                // Each tile asks for its rows of C, and for its share of the next rows of A.
                let (j, share) = (index * line::<S>(), lines.div_ceil(panels));
                let mut wanted = (index * share..lines.min((index + 1) * share))
                    .map(|it| (a.address(top + ROWS, it * line::<S>()), a.row_stride()));
                let mut next =
                    Some((c.view().address(top, j + line::<S>() - 1), c.view().row_stride()));
                let mut sums = [[simd.splat_i64(0); TERMS]; ROWS];
                for turn in 0..turns {
                    if let Some((line, stride)) = next {
                        for i in 0..ROWS as isize {
                            simd.prefetch(line.wrapping_offset(i * stride));
                        }
                        next = wanted.next();
                    }
                    // SAFETY: the caller vouches for VNNI, and the work space has these words.
                    unsafe {
                        add_word(simd, &mut sums, rows, panel, 4 * turn);
                        add_word(simd, &mut sums, rows, panel, 4 * turn + 1);
                        add_word(simd, &mut sums, rows, panel, 4 * turn + 2);
                        add_word(simd, &mut sums, rows, panel, 4 * turn + 3);
                    }
                }
                let residues: [_; ROWS] = array(
                    #[inline(always)]
                    |i| narrower.bytes(sums[i]),
                );
                for (i, mut residues) in (top..m).zip(residues) {
                    let (count, to) = (c.cols() - j, c.address(i, j).cast());
                    // SAFETY: the row has so many bytes from j on, and C is held exclusively.
                    unsafe {
                        if adds {
                            // x + y is x - (m - y).
                            let gap = simd.sub_u8(simd.splat_u8(modulus as u8), residues);
                            let old = simd.load_bytes(to, count);
                            residues = simd.difference_u8(old, gap, modulus as u8);
                        }
                        simd.store_bytes(to, count, residues);
                    }
                }
            }
        }
        if m * a.cols() * c.cols() > tuning.direct_work {
            watch::multiplied((m * a.cols()) as f64 * c.cols() as f64);
        }
    }
}

/// # Safety
/// The CPU has VNNI, and the rows and the panel have the word.
#[inline(always)]
unsafe fn add_word<S: Avx512Simd, const ROWS: usize>(
    simd: S,
    sums: &mut [[S::Words; TERMS]; ROWS],
    rows: [*const i32; ROWS],
    panel: &[u8],
    word: usize,
) {
    // SAFETY: the caller vouches for all of it.
    unsafe {
        let right = array(
            #[inline(always)]
            |v| simd.bits(simd.load(panel.as_ptr().add((TERMS * word + v) * line::<S>()).cast())),
        );
        add_rows::<VnniBytes<S>, ROWS, TERMS>(
            simd,
            sums,
            #[inline(always)]
            |i| *rows[i].add(word),
            right,
        );
    }
}

/// Panels of a vector's columns. Word w of column 4 d + v lies in 32 bits number d of vector 4 w + v,
/// which is the order in which [`Narrower::bytes`] gives the columns back.
///
/// # Safety
/// B's rows are contiguous.
#[inline(always)]
unsafe fn pack_right<S: Avx512Simd, B: InNarrow>(
    simd: S,
    b: MatrixRef<'_, B>,
    negates: bool,
    panel_bytes: usize,
    packed: &mut [u8],
) {
    let (modulus, zeros) = (modulus_of(b.field()), simd.splat_i64(0));
    let half = ((modulus - u64::from(!negates)) / 2) as u8;
    for top in (0..panel_bytes / line::<S>()).step_by(TERMS) {
        let panels = packed.chunks_exact_mut(panel_bytes);
        for (j, panel) in (0..b.cols()).step_by(line::<S>()).zip(panels) {
            let mut rows = [zeros; TERMS];
            for (i, row) in (top..).zip(&mut rows) {
                simd.prefetch(b.address(i + 2 * TERMS, j));
                let count = if i < b.rows() { b.cols() - j } else { 0 };
                // SAFETY: B has so many bytes there.
                let bytes = unsafe { simd.load_bytes(b.address(i, j).cast(), count) };
                let centred = simd.plus_if_above_u8(bytes, half, (modulus as u8).wrapping_neg());
                *row = if negates { simd.sub_u8(zeros, centred) } else { centred };
            }
            // A transposition of 4 x 4 bytes in each 32 bits.
            let (upper, lower) =
                (simd.interleave_bytes(rows[0], rows[1]), simd.interleave_bytes(rows[2], rows[3]));
            let (even, odd) = (
                simd.interleave_halves(upper[0], lower[0]),
                simd.interleave_halves(upper[1], lower[1]),
            );
            let to = panel[top * line::<S>()..][..TERMS * line::<S>()].as_mut_ptr();
            for (v, words) in [even[0], odd[0], even[1], odd[1]].into_iter().enumerate() {
                // SAFETY: the slice is four vectors long.
                unsafe { simd.store_words(to.add(v * line::<S>()).cast(), words) };
            }
        }
    }
}
