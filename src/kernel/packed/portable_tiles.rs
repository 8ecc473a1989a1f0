//! The tiles of the portable kernel: `matrixmultiply` in `f64`, and 128-bit sums above that.

use super::Block;
use super::tiles::sweep;
use crate::kernel::Vectors;
use crate::kernel::delayed::array;
use crate::kernel::epilogue::Epilogue;
use crate::kernel::portable::Scalar;
use crate::kernel::scalars::Scalars;
use crate::matrix::Scratch;

/// `matrixmultiply` packs again for each call, so calls must be large to pay for that.
const DGEMM_ROWS: usize = 256;
const DGEMM_COLS: usize = 128;

/// The width of the panels of a B with `cols` columns.
pub(super) fn width_for(cols: usize) -> usize {
    cols.div_ceil(cols.div_ceil(DGEMM_COLS))
}

pub(super) fn multiply_f64(block: Block<'_>) {
    let mut space = Scratch::new(DGEMM_ROWS.min(block.c.rows()) * block.packing.tile_cols);
    by_products(
        Scalar,
        block,
        &mut space,
        |[rows, terms, cols], [(a, pitch), (b, width)], adds, sums| {
            assert!(a.len() >= (rows - 1) * pitch + terms && b.len() >= (terms - 1) * width + cols);
            assert_eq!(sums.len(), rows * cols);
            // The delay bounds the sum of the magnitudes, so any order of summation is exact.
            #[rustfmt::skip]
        // SAFETY: the three slices have these shapes, as asserted.
        unsafe {
            matrixmultiply::dgemm(
                rows, terms, cols,
                1.0, a.as_ptr(), pitch as isize, 1, b.as_ptr(), width as isize, 1,
                u8::from(adds).into(), sums.as_mut_ptr(), cols as isize, 1,
            );
        };
        },
    );
}

/// The `f64` lane on single numbers. `product` is given a shape and two factors, each with its pitch.
/// It writes their product to the sums, or adds it to them.
#[inline(always)]
pub(super) fn by_products<S: Vectors>(
    simd: S,
    block: Block<'_>,
    space: &mut [S::Value],
    product: impl Fn([usize; 3], [(&[f64], usize); 2], bool, &mut [S::Value]),
) {
    let Block { packing, weights, left, right, depth, mut c } = block;
    let epilogue = Epilogue::new(simd, packing.field, weights);
    let (words, delay) = (packing.words(depth), packing.encoding.delay);
    let (pitch, width) = (packing.pitch(depth) / size_of::<f64>(), packing.tile_cols);
    for top in (0..c.rows()).step_by(DGEMM_ROWS) {
        for first in (0..c.cols()).step_by(width) {
            let (rows, cols) = (DGEMM_ROWS.min(c.rows() - top), width.min(c.cols() - first));
            let sums = &mut space[..rows * cols];
            for start in (0..words).step_by(delay) {
                let (a, b) =
                    (&left[top * pitch + start..], &right[first * words + start * width..]);
                product(
                    [rows, delay.min(words - start), cols],
                    [(a, pitch), (b, width)],
                    start > 0,
                    sums,
                );
                if words > delay {
                    sums.iter_mut().for_each(|sum| *sum = epilogue.modulus.reduce_partly(*sum));
                }
            }
            epilogue.write_tile(sums, cols, &mut c, top, first);
        }
    }
}

pub(super) fn multiply_wide(block: Block<'_>) {
    wide(Scalar, block);
}

/// The wide lane on single numbers, in tiles of 2 x 2.
#[inline(always)]
pub(super) fn wide<S: Vectors + Scalars>(scalars: S, block: Block<'_>) {
    let divisor = block.packing.field.divisor();
    sweep::<S, u64, 2, 2, 1>(scalars, block, |_, tile| {
        let mut sums = [[scalars.number(0_u128); 2]; 2];
        for word in 0..tile.words {
            for (i, sums) in sums.iter_mut().enumerate() {
                for (j, sum) in sums.iter_mut().enumerate() {
                    // SAFETY: the word is the tile's, and its panel has two columns.
                    let (a, b) = unsafe { (tile.left(i, word), *tile.right_address(word).add(j)) };
                    *sum = *sum + scalars.get(a).cast::<u128>() * scalars.get(b).cast::<u128>();
                }
            }
        }
        array(|i| array(|j| [S::to_double(S::residue(sums[i][j], scalars.number(0), divisor))]))
    });
}
