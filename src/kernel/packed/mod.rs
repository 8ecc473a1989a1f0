//! Products of operands that have been packed into the words of a lane.
//!
//! The contract between packing and the tiles, for a block with `words` words of depth:
//!
//! - Packed A is row by row, `pitch` bytes apart, with zero rows up to a whole tile.
//! - Packed B is panel by panel. A panel is one tile wide, padded with zeros, and holds its
//!   words one after another, each for all its columns.
//! - Word w of a row of A and word w of a column of B stand for the same terms. Which terms
//!   share a word is chosen so that packing needs no shuffle. Missing terms are zero.
//! - A tile sums at most `delay` words before it empties or reduces its accumulators, and hands
//!   the epilogue sums S with |S| + p - 1 <= 2^53.

mod encode;
pub(super) mod integer_tiles;
mod pack;
mod portable_tiles;
mod table;
pub(super) mod tiles;
pub(super) mod top_bytes;
pub(super) mod traced;

pub(crate) use table::Tiling;

use self::table::TileRow;
use super::run;
use crate::bounds::Encoding;
use crate::field::Field;
use crate::matrix::{MatrixMut, MatrixRef};
use crate::ring::Weights;

const CACHE_LINE: usize = 64;

/// The shapes of packed operands, for an encoding on the field's kernel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packing {
    field: Field,
    row: &'static TileRow,
    pub encoding: Encoding,
    pub tile_rows: usize,
    pub tile_cols: usize,
    /// Terms are packed this many at a time.
    pub group_terms: usize,
}

impl Packing {
    /// The packing for products with about `cols` columns, at least one.
    pub fn new(field: Field, Tiling { encoding, row }: Tiling, cols: usize) -> Self {
        assert_eq!(encoding.p, field.modulus());
        let (tile_rows, tile_cols) = match row.shape {
            (rows, 0) => (rows, portable_tiles::width_for(cols)),
            shape => shape,
        };
        let group_terms = encoding.terms_to_words().0 * super::slots(field.kernel());
        Self { field, row, encoding, tile_rows, tile_cols, group_terms }
    }

    /// The depth of a block whose packed rows take about `bytes`: whole groups, at least one.
    pub fn depth_for(&self, bytes: usize) -> usize {
        let bytes =
            bytes.min(self.encoding.block_words_max().saturating_mul(self.encoding.word_bytes()));
        (bytes / self.line_bytes(self.group_terms)).max(1) * self.group_terms
    }

    /// The bytes in a packed row or column of `depth` terms.
    pub fn line_bytes(&self, depth: usize) -> usize {
        self.words(depth) * self.encoding.word_bytes()
    }

    /// The work space, in entries, that [`Self::pack_left`] fills.
    pub fn left_len(&self, rows: usize, depth: usize) -> usize {
        rows.next_multiple_of(self.tile_rows) * self.pitch(depth) / size_of::<f64>()
    }

    /// The work space, in entries, that [`Self::pack_right`] fills.
    pub fn right_len(&self, depth: usize, cols: usize) -> usize {
        cols.next_multiple_of(self.tile_cols) * self.line_bytes(depth) / size_of::<f64>()
    }

    pub fn pack_left(&self, a: MatrixRef<'_>, packed: &mut [f64]) {
        let packed = &mut packed[..self.left_len(a.rows(), a.cols())];
        run(self.field.kernel(), pack::Left { packing: self, a, packed });
    }

    pub fn pack_right(&self, b: MatrixRef<'_>, packed: &mut [f64]) {
        let packed = &mut packed[..self.right_len(b.rows(), b.cols())];
        run(self.field.kernel(), pack::Right { packing: self, b, packed });
    }

    /// C = alpha A B + beta C, from packed A and B of `depth` terms.
    pub fn multiply(
        &self,
        weights: Weights,
        left: &[f64],
        right: &[f64],
        depth: usize,
        c: MatrixMut<'_>,
    ) {
        let (left, right) =
            (&left[..self.left_len(c.rows(), depth)], &right[..self.right_len(depth, c.cols())]);
        let _mode = super::cpu::StandardMode::enter();
        let block = Block { packing: self, weights, left, right, depth, c };
        // SAFETY: a `Tiling` holds only a row that this CPU can run.
        unsafe { (self.row.multiply)(block) };
    }

    #[inline]
    fn words(&self, depth: usize) -> usize {
        let (terms, words) = self.encoding.terms_to_words();
        depth.next_multiple_of(self.group_terms) / terms * words
    }

    /// An odd number of cache lines, so that the rows of A fall in different cache sets.
    #[inline]
    fn pitch(&self, depth: usize) -> usize {
        (self.line_bytes(depth).div_ceil(CACHE_LINE) | 1) * CACHE_LINE
    }
}

/// One product of packed operands. `left` and `right` have the full length for `c` and `depth`.
pub(super) struct Block<'a> {
    packing: &'a Packing,
    weights: Weights,
    left: &'a [f64],
    right: &'a [f64],
    depth: usize,
    c: MatrixMut<'a>,
}
