//! The two loops around a tile, and the tile of the `f64` lane.

use std::marker::PhantomData;

use super::{Block, CACHE_LINE};
use crate::kernel::delayed::{Delay, UNROLLED, accumulate_fetching, array};
use crate::kernel::epilogue::Epilogue;
use crate::kernel::{Modulus, Vectors};

/// The packed rows of A and the panel of B that make one tile, as words of type `W`.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Tile<'a, W, const ROWS: usize> {
    rows: [*const W; ROWS],
    panel: *const W,
    /// The columns of the panel.
    width: usize,
    pub words: usize,
    pub prefetch: Prefetch,
    operands: PhantomData<&'a W>,
}

/// The cache lines that a tile asks for while it computes: its own of C, then its share of the
/// next rows of A. Asked for all at once, they would stall the CPU for a tenth of the tile's time.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Prefetch {
    c: *const f64,
    c_stride: isize,
    c_row_lines: usize,
    c_lines: usize,
    a: *const u8,
    a_lines: usize,
}

impl Prefetch {
    #[inline(always)]
    pub fn fetch(&self, simd: impl Vectors, number: usize) {
        if number < self.c_lines {
            // The tile before this one has touched the start of each row.
            let (row, line) = (number / self.c_row_lines, number % self.c_row_lines + 1);
            let row = self.c.wrapping_offset(row as isize * self.c_stride);
            simd.prefetch(row.wrapping_byte_add(line * CACHE_LINE - 1));
        } else if number - self.c_lines < self.a_lines {
            simd.prefetch(self.a.wrapping_add((number - self.c_lines) * CACHE_LINE));
        }
    }
}

impl<W: Copy, const ROWS: usize> Tile<'_, W, ROWS> {
    #[inline(always)]
    pub fn left_address(&self, row: usize, word: usize) -> *const W {
        self.rows[row].wrapping_add(word)
    }

    #[inline(always)]
    pub fn right_address(&self, word: usize) -> *const W {
        self.panel.wrapping_add(word * self.width)
    }

    /// # Safety
    /// `word` is below `self.words`.
    #[inline(always)]
    pub unsafe fn left(&self, row: usize, word: usize) -> W {
        // SAFETY: a packed row has `self.words` words.
        unsafe { *self.left_address(row, word) }
    }

    /// One vector of the panel's columns, as bits.
    ///
    /// # Safety
    /// `word` is below `self.words`, and the panel is more than `vector` vectors wide.
    #[inline(always)]
    pub unsafe fn right<S: Vectors>(&self, simd: S, word: usize, vector: usize) -> S::Value {
        // SAFETY: the panel has `self.width` columns for each word.
        unsafe { simd.load(self.right_address(word).cast::<f64>().add(vector * S::SLOTS)) }
    }
}

/// Multiplies a block tile by tile. `sums` gives `ROWS` rows of `COLS` times `PARTS` vectors.
///
/// Tiles go along the rows of C, which is the order of memory. The rows of A stay in the
/// first-level cache meanwhile, and B streams from the second.
#[inline(always)]
pub(in crate::kernel) fn sweep<
    S: Vectors,
    W,
    const ROWS: usize,
    const COLS: usize,
    const PARTS: usize,
>(
    simd: S,
    block: Block<'_>,
    sums: impl Fn(&Modulus<S>, Tile<'_, W, ROWS>) -> [[[S::Value; PARTS]; COLS]; ROWS],
) {
    let Block { packing, weights, left, right, depth, mut c } = block;
    let width = COLS * PARTS * S::SLOTS;
    assert_eq!((packing.tile_rows, packing.tile_cols), (ROWS, width));
    assert_eq!(packing.encoding.word_bytes(), size_of::<W>());
    let epilogue = Epilogue::new(simd, packing.field, weights);
    let (words, pitch) = (packing.words(depth), packing.pitch(depth) / size_of::<W>());
    assert!(words <= packing.encoding.block_words_max());
    let (left, right) = (left.as_ptr().cast::<W>(), right.as_ptr().cast::<W>());
    let a_lines =
        (ROWS * packing.pitch(depth) / CACHE_LINE).div_ceil(c.cols().div_ceil(width).max(1));
    let (c_stride, c_row_lines) =
        (c.view().row_stride(), (width * size_of::<f64>()).div_ceil(CACHE_LINE));
    let c_lines = ROWS * c_row_lines;

    for top in (0..c.rows()).step_by(ROWS) {
        let rows = array(|i| left.wrapping_add((top + i) * pitch));
        let mut a = left.wrapping_add((top + ROWS) * pitch).cast::<u8>();
        for first in (0..c.cols()).step_by(width) {
            let start = c.address(top, first);
            let prefetch = Prefetch { c: start, c_stride, c_row_lines, c_lines, a, a_lines };
            // A shallow tile has too few turns to ask for them all.
            for number in words / UNROLLED..c_lines + a_lines {
                prefetch.fetch(simd, number);
            }
            a = a.wrapping_add(a_lines * CACHE_LINE);
            // `left` and `right` are padded to whole tiles, so this one lies within them.
            let panel = right.wrapping_add(first * words);
            let tile = Tile { rows, panel, width, words, prefetch, operands: PhantomData };
            let tile = sums(&epilogue.modulus, tile);
            epilogue.write_tile(
                tile.as_flattened().as_flattened(),
                COLS * PARTS,
                &mut c,
                top,
                first,
            );
        }
    }
}

/// The `f64` lane: centred factors, and sums reduced in their registers at the delay.
#[inline(always)]
pub(in crate::kernel) fn float<S: Vectors, const ROWS: usize, const COLS: usize>(
    simd: S,
    block: Block<'_>,
) {
    let delay = Delay::Exact(block.packing.encoding.delay);
    sweep::<S, f64, ROWS, 1, COLS>(
        simd,
        block,
        #[inline(always)]
        |modulus, tile| {
            let sums = accumulate_fetching::<S, ROWS, COLS>(
                modulus,
                delay,
                0..tile.words,
                [[simd.constant(0.0); COLS]; ROWS],
                #[inline(always)]
                // SAFETY: the terms are the tile's words.
                |i, word| simd.repeat(unsafe { tile.left(i, word) }),
                #[inline(always)]
                // SAFETY: the terms are the tile's words, and its panel is `COLS` vectors wide.
                |word, j| unsafe { tile.right(simd, word, j) },
                #[inline(always)]
                |turn| tile.prefetch.fetch(simd, turn),
            );
            array(
                #[inline(always)]
                |i| [sums[i]],
            )
        },
    );
}
