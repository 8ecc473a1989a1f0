//! The product over GF(2^k) for k up to 8. An entry of A times a vector of bytes is two shuffles: one
//! looks up its products with their low four bits, and one with their high four.

use crate::field::Extension;
use crate::kernel::delayed::array;
use crate::kernel::simd::MAX_SLOTS;
use crate::kernel::{Job, Simd, run};
use crate::matrix::{InNumbers, MatrixMut, MatrixRef, Scratch};
use crate::watch;

const TILE_ROWS: usize = 4;
const VECTORS: usize = 2;
/// A panel of so many rows of B stays in the first-level cache, beside the tables,
const MOST_TERMS: usize = 128;
/// and so many rows of A in the second, whatever their stride.
const MOST_ROWS: usize = 256;

/// For each byte, its products with 0 to 15, and with 16 times those.
pub(crate) type NibbleTables = [[[u8; 16]; 2]; 256];

pub(crate) fn nibble_tables(field: &Extension) -> Box<NibbleTables> {
    let product = |a: usize, b: usize| {
        let [a, b] = [a, b].map(|byte| byte as u128 % field.order());
        field.mul(a, b) as u8
    };
    Box::new(array(|a| [0, 4].map(|shift| array(|nibble| product(a, nibble << shift)))))
}

/// C = C + A B, for contiguous rows and no dimension 0.
pub(crate) fn add_product_by_shuffles<R: InNumbers>(
    tables: &NibbleTables,
    [a, b]: [MatrixRef<'_, R>; 2],
    c: MatrixMut<'_, R>,
) {
    assert!(
        c.field().storage().0 == 1 && a.cols() == b.rows() && c.shape() == (a.rows(), b.cols())
    );
    run(c.field().machine().kernel(), Product { tables, a, b, c });
}

struct Product<'a, R: InNumbers> {
    tables: &'a NibbleTables,
    a: MatrixRef<'a, R>,
    b: MatrixRef<'a, R>,
    c: MatrixMut<'a, R>,
}

impl<R: InNumbers> Job for Product<'_, R> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { tables, a, b, mut c } = self;
        let ((m, k), n, width) = (a.shape(), b.cols(), 8 * VECTORS * S::SLOTS);
        let tuning = c.field().machine().tuning();
        // Under a thin A, few enough rows of B are read side by side that each is fetched ahead.
        let depth = (m * tuning.direct_depth).min(MOST_TERMS).min(k);
        let mut space = Scratch::new(depth * 2 * VECTORS * S::SLOTS);
        let panel = space.cells::<u8>();
        for start in (0..k).step_by(depth) {
            let terms = start..k.min(start + depth);
            let panel = &mut panel[..2 * width * terms.len()];
            for top in (0..m).step_by(MOST_ROWS) {
                let bottom = m.min(top + MOST_ROWS);
                for first in (0..n).step_by(width) {
                    let cols = first..n.min(first + width);
                    for (t, packed) in terms.clone().zip(panel.chunks_exact_mut(2 * width)) {
                        let line = load(simd, &b.row_bytes(t)[cols.clone()]);
                        for (half, packed) in packed.chunks_exact_mut(width).enumerate() {
                            let nibbles = array(
                                #[inline(always)]
                                |v| simd.nibbles(line[v])[half],
                            );
                            store(simd, packed, nibbles);
                        }
                    }
                    let (a, mut c) = (a.block(.., terms.clone()), c.block(.., cols));
                    let whole = bottom - (bottom - top) % TILE_ROWS;
                    for i in (top..whole).step_by(TILE_ROWS) {
                        tile::<_, _, TILE_ROWS>(simd, tables, (a, i), panel, &mut c);
                    }
                    for i in whole..bottom {
                        tile::<_, _, 1>(simd, tables, (a, i), panel, &mut c);
                    }
                }
            }
            if m * n * terms.len() > tuning.direct_work {
                watch::multiplied((m * n) as f64 * terms.len() as f64);
            }
        }
    }
}

/// Adds the products of a panel to the rows from `top` on.
#[inline(always)]
fn tile<S: Simd, R: InNumbers, const ROWS: usize>(
    simd: S,
    tables: &NibbleTables,
    (a, top): (MatrixRef<'_, R>, usize),
    panel: &[u8],
    c: &mut MatrixMut<'_, R>,
) {
    let (width, terms) = (8 * VECTORS * S::SLOTS, a.cols());
    let rows: [_; ROWS] = array(
        #[inline(always)]
        |i| &a.row_bytes(top + i)[..terms],
    );
    let mut sums: [_; ROWS] = array(
        #[inline(always)]
        |i| load(simd, c.view().row_bytes(top + i)),
    );
    for (t, packed) in (0..terms).zip(panel.chunks_exact(2 * width)) {
        for half in 0..2 {
            let nibbles = load(simd, &packed[half * width..][..width]);
            for (sums, row) in sums.iter_mut().zip(rows) {
                let table = &tables[usize::from(row[t])][half];
                for (sum, nibbles) in sums.iter_mut().zip(nibbles) {
                    *sum = simd.xor(*sum, simd.look_up(table, nibbles));
                }
            }
        }
    }
    for (i, sums) in sums.into_iter().enumerate() {
        store(simd, c.row_bytes(top + i), sums);
    }
}

/// The bytes of at most one line, with zeros after them.
#[inline(always)]
fn load<S: Simd>(_: S, bytes: &[u8]) -> [S::Value; VECTORS] {
    let mut padded;
    let whole = if bytes.len() < 8 * VECTORS * S::SLOTS {
        padded = [0; 8 * VECTORS * MAX_SLOTS];
        padded[..bytes.len()].copy_from_slice(bytes);
        &padded
    } else {
        bytes
    };
    let start = whole.as_ptr().cast::<S::Value>();
    // SAFETY: the slice has these vectors, which may hold any bits.
    array(
        #[inline(always)]
        |v| unsafe { start.add(v).read_unaligned() },
    )
}

/// As much of a line as fits.
#[inline(always)]
fn store<S: Simd>(_: S, bytes: &mut [u8], line: [S::Value; VECTORS]) {
    let (from, to) = (line.as_ptr().cast::<u8>(), bytes.as_mut_ptr());
    // SAFETY: no more is copied than either has.
    unsafe {
        match bytes.len() < size_of_val(&line) {
            true => to.copy_from_nonoverlapping(from, bytes.len()),
            false => to.copy_from_nonoverlapping(from, size_of_val(&line)),
        }
    }
}
