//! The walks that pack A and B.
//!
//! A group is `TERMS` vectors' worth of terms. Its word l, for l below `SLOTS`, holds the terms
//! l, l + `SLOTS`, and so on: then A, loaded along its rows, is encoded slot by slot just as B is.

use super::Packing;
use super::encode::{Walk, Word, encode};
use crate::kernel::delayed::array;
use crate::kernel::{Job, Simd, Vectors};
use crate::matrix::MatrixRef;

/// How far a transposed operand is followed along memory before the walk moves across.
const RUN: usize = 64;

/// `packed` has exactly the length that `Packing::left_len` gives.
pub(super) struct Left<'a> {
    pub packing: &'a Packing,
    pub a: MatrixRef<'a>,
    pub packed: &'a mut [f64],
}

/// `packed` has exactly the length that `Packing::right_len` gives.
pub(super) struct Right<'a> {
    pub packing: &'a Packing,
    pub b: MatrixRef<'a>,
    pub packed: &'a mut [f64],
}

impl Job for Left<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        encode(simd, self.packing.field, self.packing.encoding, self);
    }
}

impl Job for Right<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        encode(simd, self.packing.field, self.packing.encoding, self);
    }
}

impl Walk for Left<'_> {
    const LEFT: bool = true;

    #[inline(always)]
    fn walk<S: Vectors, const TERMS: usize, const WORDS: usize>(
        self,
        simd: S,
        word: Word,
        encode: impl Fn([S::Value; TERMS]) -> [S::Value; WORDS],
    ) {
        let Self { packing, a, packed } = self;
        let ((rows, depth), stride) = (a.shape(), a.col_stride());
        let (group_terms, vector_bytes) = (TERMS * S::SLOTS, S::SLOTS * word.bytes());
        let (groups, pitch) = (depth.div_ceil(group_terms), packing.pitch(depth));
        assert_eq!(groups * WORDS * vector_bytes, packing.line_bytes(depth));
        packed[rows * pitch / size_of::<f64>()..].fill(0.0);
        let packed = packed.as_mut_ptr().cast::<u8>();
        macro_rules! store_group {
            ($row:expr, $group:expr, $terms:expr) => {
                for (w, words) in encode($terms).into_iter().enumerate() {
                    // SAFETY: each of the rows has room for `groups` groups, as asserted.
                    unsafe {
                        word.store(
                            simd,
                            packed.add($row * pitch + ($group * WORDS + w) * vector_bytes),
                            words,
                        )
                    };
                }
            };
        }

        let whole_groups = if stride == 1 { depth / group_terms } else { 0 };
        for i in 0..if whole_groups > 0 { rows } else { 0 } {
            let (row, ahead) = (a.address(i, 0), a.address(i + 4, 0));
            for group in 0..whole_groups {
                let first = group * group_terms;
                simd.prefetch(ahead.wrapping_add(first));
                // SAFETY: the row has all the terms of this group, and they are adjacent.
                let terms = array(
                    #[inline(always)]
                    |t| unsafe { simd.load(row.add(first + t * S::SLOTS)) },
                );
                store_group!(i, group, terms);
            }
        }
        for top in (0..rows).step_by(RUN) {
            for group in whole_groups..groups {
                for i in top..rows.min(top + RUN) {
                    let terms = array(
                        #[inline(always)]
                        |t| {
                            let first = group * group_terms + t * S::SLOTS;
                            // SAFETY: the row has this many terms from `first` on.
                            unsafe {
                                simd.gather(
                                    a.address(i, first),
                                    stride,
                                    depth.saturating_sub(first),
                                )
                            }
                        },
                    );
                    store_group!(i, group, terms);
                }
            }
        }
    }
}

impl Walk for Right<'_> {
    const LEFT: bool = false;

    #[inline(always)]
    fn walk<S: Vectors, const TERMS: usize, const WORDS: usize>(
        self,
        simd: S,
        word: Word,
        encode: impl Fn([S::Value; TERMS]) -> [S::Value; WORDS],
    ) {
        let Self { packing, b, packed } = self;
        let ((depth, cols), stride, width) = (b.shape(), b.col_stride(), packing.tile_cols);
        let (group_terms, line_bytes) = (TERMS * S::SLOTS, packing.line_bytes(depth));
        let groups = depth.div_ceil(group_terms);
        assert!(groups * WORDS * S::SLOTS * word.bytes() == line_bytes && width % S::SLOTS == 0);
        let packed = packed.as_mut_ptr().cast::<u8>();
        // Packs the vector at column `left + offset`, in the panel that starts at `left`.
        macro_rules! store_vector {
            ($group:expr, $slot:expr, $left:expr, $offset:expr, $terms:expr) => {
                for (w, words) in encode($terms).into_iter().enumerate() {
                    let index = ($group * WORDS + w) * S::SLOTS + $slot;
                    let at = $left * line_bytes + (index * width + $offset) * word.bytes();
                    // SAFETY: there are `line_bytes` for each column of each panel, as asserted.
                    unsafe { word.store(simd, packed.add(at), words) };
                }
            };
        }

        let (whole_groups, whole_cols) =
            if stride == 1 { (depth / group_terms, cols - cols % width) } else { (0, 0) };
        let ahead = b.row_stride().wrapping_mul(group_terms.max(8) as isize);
        for group in 0..whole_groups {
            for slot in 0..S::SLOTS {
                let rows: [_; TERMS] =
                    array(|t| b.address(group * group_terms + t * S::SLOTS + slot, 0));
                let mut left = 0;
                while left < whole_cols {
                    for vector in 0..width / S::SLOTS {
                        let offset = vector * S::SLOTS;
                        let terms = array(
                            #[inline(always)]
                            |t| {
                                simd.prefetch(
                                    rows[t].wrapping_add(left + offset).wrapping_offset(ahead),
                                );
                                // SAFETY: these rows are in B, and so are the panel's adjacent columns.
                                unsafe { simd.load(rows[t].add(left + offset)) }
                            },
                        );
                        store_vector!(group, slot, left, offset, terms);
                    }
                    left += width;
                }
            }
        }
        for left in (0..cols).step_by(width) {
            for offset in (0..width).step_by(S::SLOTS) {
                let count = cols.saturating_sub(left + offset);
                for group in if left < whole_cols { whole_groups } else { 0 }..groups {
                    for slot in 0..S::SLOTS {
                        let terms = array(
                            #[inline(always)]
                            |t| {
                                let term = group * group_terms + t * S::SLOTS + slot;
                                let count = if term < depth { count } else { 0 };
                                // SAFETY: if `term` is a row of B, it has `count` entries from here on.
                                unsafe {
                                    simd.load_any(b.address(term, left + offset), stride, count)
                                }
                            },
                        );
                        store_vector!(group, slot, left, offset, terms);
                    }
                }
            }
        }
    }
}
