//! The method of the Four Russians: the 16 sums of four rows of B are tabled, and each row of A
//! looks up one for every four terms. The tables for a word of terms fill half a first-level cache.

use super::rows::{BitProduct, BitRows, even_step};
use crate::kernel::delayed::array;
use crate::kernel::{Job, Simd};
use crate::matrix::{Scratch, WORD};
use crate::watch;

const TABLES: usize = WORD / 4;
/// The most words in a strip of columns: a cache line.
const STRIP_WORDS: usize = 8;

pub(super) struct FourRussians<'a>(pub BitProduct<'a>);

impl Job for FourRussians<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let BitProduct { adds, a, b, c, tuning } = self.0;
        let (m, k, n) = (a.count, a.len, b.len);
        let depth = even_step(k, tuning.depth_bytes, WORD);
        let height =
            even_step(m, tuning.right_bytes.saturating_mul(8) / depth.max(2048), STRIP_WORDS);
        let mut space = Scratch::new((TABLES * 16 + height) * STRIP_WORDS + height * depth / WORD);
        let (tables, rest) = space.split_at_mut(TABLES * 16 * STRIP_WORDS);
        let (sums, left) = rest.split_at_mut(height * STRIP_WORDS);
        for top in (0..m).step_by(height) {
            for start in (0..k).step_by(depth) {
                let a = a.block(top..top + height, start..start + depth);
                // The words of A are packed column by column, as each set of tables takes them.
                for band in (0..a.count).step_by(STRIP_WORDS) {
                    for w in 0..a.len.div_ceil(WORD) {
                        let words: [_; STRIP_WORDS] = array(
                            #[inline(always)]
                            |i| f64::from_bits(a.word(band + i, w)),
                        );
                        left[w * height + band..][..STRIP_WORDS].copy_from_slice(&words);
                    }
                }
                for first in (0..n).step_by(STRIP_WORDS * WORD) {
                    let cols = first..first + STRIP_WORDS * WORD;
                    let (b, c) = (
                        b.block(start..start + depth, cols.clone()),
                        c.block(top..top + height, cols),
                    );
                    let strip = Strip { adds: adds || start > 0, left, height, b, c };
                    match b.len.div_ceil(S::SLOTS * WORD) {
                        1 => strip.multiply::<S, 1>(simd, tables, sums),
                        2 if S::SLOTS <= STRIP_WORDS / 2 => {
                            strip.multiply::<S, 2>(simd, tables, sums)
                        }
                        3 | 4 if S::SLOTS <= STRIP_WORDS / 4 => {
                            strip.multiply::<S, 4>(simd, tables, sums)
                        }
                        _ if S::SLOTS == 1 => strip.multiply::<S, STRIP_WORDS>(simd, tables, sums),
                        _ => unreachable!("a strip is at most a cache line wide"),
                    }
                }
                if a.count * a.len > tuning.direct_work {
                    watch::multiplied((a.count * a.len) as f64 * n as f64);
                }
            }
        }
    }
}

/// A strip of a [`BitProduct`]. Word w of row i of A is at `w * height + i` in `left`.
struct Strip<'a> {
    adds: bool,
    left: &'a [f64],
    height: usize,
    b: BitRows<'a>,
    c: BitRows<'a>,
}

impl Strip<'_> {
    #[inline(always)]
    fn multiply<S: Simd, const VECTORS: usize>(
        self,
        simd: S,
        tables: &mut [f64],
        sums: &mut [f64],
    ) {
        let (Self { adds, left, height, b, c }, lines) = (self, VectorLines::<S, VECTORS>(simd));
        let width = VECTORS * S::SLOTS;
        let (tables, sums) = (&mut tables[..TABLES * 16 * width], &mut sums[..c.count * width]);
        sums.fill(0.0);
        for (top, words) in (0..b.count).step_by(WORD).zip(left.chunks_exact(height)) {
            for (t, table) in tables.chunks_exact_mut(16 * width).enumerate() {
                let rows: [_; 4] = array(
                    #[inline(always)]
                    |bit| lines.of_row(b, top + 4 * t + bit),
                );
                // Each sum differs from the one before in one row, as in a Gray code.
                let mut sum = [simd.constant(0.0); VECTORS];
                for count in 0..16_usize {
                    lines.store(&mut table[(count ^ count >> 1) * width..], sum);
                    sum = lines.xor(sum, rows[count.trailing_ones() as usize % 4]);
                }
            }
            // The rows for the next tables, or at last those of C, are fetched meanwhile.
            let (ahead, mask) = if top + WORD < b.count {
                (b.block(top + WORD..b.count, 0..b.len), WORD - 1)
            } else {
                (c, usize::MAX)
            };
            for (i, (sum, word)) in sums.chunks_exact_mut(width).zip(words).enumerate() {
                simd.prefetch(ahead.row(i & mask).wrapping_add(i / WORD % 2 * (width - 1)));
                let mut total = lines.load(sum);
                for t in 0..TABLES {
                    let entry = 16 * t + (word.to_bits() >> (4 * t)) as usize % 16;
                    total = lines.xor(total, lines.load(&tables[entry * width..]));
                }
                lines.store(sum, total);
            }
        }
        for (i, sum) in sums.chunks_exact(width).enumerate() {
            // SAFETY: the row exists, and the product holds C exclusively.
            unsafe {
                if c.len < width * WORD {
                    sum.iter()
                        .enumerate()
                        .for_each(|(w, bits)| c.put_word(adds, (i, w), bits.to_bits()));
                } else {
                    let sum = if adds {
                        lines.xor(lines.load(sum), lines.of_row(c, i))
                    } else {
                        lines.load(sum)
                    };
                    lines.store(std::slice::from_raw_parts_mut(c.row(i).cast(), width), sum);
                }
            }
        }
    }
}

/// Lines of `VECTORS` vectors, whose slots hold the bits of words.
#[derive(Clone, Copy)]
struct VectorLines<S, const VECTORS: usize>(S);

impl<S: Simd, const VECTORS: usize> VectorLines<S, VECTORS> {
    #[inline(always)]
    fn load(self, from: &[f64]) -> [S::Value; VECTORS] {
        let from = from[..VECTORS * S::SLOTS].as_ptr();
        // SAFETY: the slice has these vectors.
        array(
            #[inline(always)]
            |v| unsafe { self.0.load(from.add(v * S::SLOTS)) },
        )
    }

    #[inline(always)]
    fn store(self, to: &mut [f64], line: [S::Value; VECTORS]) {
        let to = to[..VECTORS * S::SLOTS].as_mut_ptr();
        for (v, vector) in line.into_iter().enumerate() {
            // SAFETY: the slice has these vectors.
            unsafe { self.0.store(to.add(v * S::SLOTS), vector) };
        }
    }

    #[inline(always)]
    fn xor(self, a: [S::Value; VECTORS], b: [S::Value; VECTORS]) -> [S::Value; VECTORS] {
        array(
            #[inline(always)]
            |v| self.0.xor(a[v], b[v]),
        )
    }

    /// A row of a strip, with zeros outside it.
    #[inline(always)]
    fn of_row(self, rows: BitRows<'_>, i: usize) -> [S::Value; VECTORS] {
        if i < rows.count && rows.len == VECTORS * S::SLOTS * WORD {
            // SAFETY: the row has all these words.
            return self
                .load(unsafe { std::slice::from_raw_parts(rows.row(i).cast(), rows.len / WORD) });
        }
        self.load(&ragged_row(rows, i))
    }
}

#[inline(never)]
fn ragged_row(rows: BitRows<'_>, i: usize) -> [f64; STRIP_WORDS] {
    array(|w| f64::from_bits(rows.word(i, w)))
}
