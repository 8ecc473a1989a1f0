//! The passes over narrow residues that memory bounds: sums, and copies from `f64` and back.

use std::ops::Range;

use super::pack::fetch_row;
use super::{InNarrow, NarrowCell, modulus_of};
use crate::field::TWO_TO_52;
use crate::kernel::portable::Scalar;
use crate::kernel::scalars::Scalars;
use crate::kernel::{Job, Simd, run};
use crate::matrix::{MatrixMut, MatrixRef, WordCell};
use crate::ring::Term;

/// The entries that a loop takes at a time.
const PIECE: usize = 64;

/// C = Y + X, or with `subtracts` Y - X.
pub(crate) fn add<N: InNarrow>(
    subtracts: bool,
    x: Term<'_, N>,
    y: Term<'_, N>,
    c: MatrixMut<'_, N>,
) {
    struct Add<'a, N: InNarrow>(bool, [Term<'a, N>; 2], MatrixMut<'a, N>);
    impl<N: InNarrow> Job for Add<'_, N> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let Self(subtracts, [x, y], mut c) = self;
            let m = modulus_of(c.field());
            if subtracts {
                for_each_entry(simd, [x, y], &mut c, |x, y| entry_sum::<_, true>(Scalar, m, x, y));
            } else {
                for_each_entry(simd, [x, y], &mut c, |x, y| entry_sum::<_, false>(Scalar, m, x, y));
            }
        }
    }
    assert!(
        [x, y, Term::Output]
            .iter()
            .all(|term| term.fits(&c) && term.or(c.view()).has_adjacent_cols())
    );
    run(c.field().machine().kernel(), Add(subtracts, [x, y], c));
}

/// y + x, or y - x, modulo m.
#[inline(always)]
pub(super) fn entry_sum<T: NarrowCell, const SUBTRACTS: bool>(
    scalars: impl Scalars,
    m: u64,
    x: T,
    y: T,
) -> T {
    // The largest modulus becomes 0, which the wrapping arithmetic takes for it.
    let (m, x) = (T::of_word(m), scalars.get(x));
    Scalars::difference(scalars.get(y), if SUBTRACTS { x } else { scalars.number(m) - x }, m).put()
}

#[inline(always)]
fn for_each_entry<N: InNarrow>(
    simd: impl Simd,
    [x, y]: [Term<'_, N>; 2],
    c: &mut MatrixMut<'_, N>,
    sum: impl Fn(N::Narrow, N::Narrow) -> N::Narrow,
) {
    const AHEAD_BYTES: usize = 1024;
    let cols = c.cols();
    let ahead = AHEAD_BYTES.div_ceil(cols * size_of::<N::Narrow>());
    for i in 0..c.rows() {
        // Long rows are fetched by the CPU itself.
        if ahead > 1 {
            fetch_row(simd, x.or(c.view()), i + ahead);
            fetch_row(simd, y.or(c.view()), i + ahead);
            fetch_row(simd, c.view(), i + ahead);
        }
        let (x, y, to) =
            (x.or(c.view()).address(i, 0), y.or(c.view()).address(i, 0), c.address(i, 0));
        // SAFETY: each row has `cols` entries, and C holds its own exclusively.
        unsafe {
            for j in (0..cols / PIECE).map(|piece| piece * PIECE) {
                let (x, mut y) =
                    (x.add(j).cast::<[_; PIECE]>().read(), y.add(j).cast::<[_; PIECE]>().read());
                for slot in 0..PIECE {
                    y[slot] = sum(x[slot], y[slot]);
                }
                to.add(j).cast::<[N::Narrow; PIECE]>().write(y);
            }
            (cols / PIECE * PIECE..cols).for_each(|j| to.add(j).write(sum(*x.add(j), *y.add(j))));
        }
    }
}

pub(crate) fn pack_doubles<N: InNarrow>(doubles: MatrixRef<'_>, narrow: MatrixMut<'_, N>) {
    struct Pack<'a, N: InNarrow>(MatrixRef<'a>, MatrixMut<'a, N>);
    impl<N: InNarrow> Job for Pack<'_, N> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let Self(doubles, mut narrow) = self;
            for_each_piece(
                simd,
                doubles,
                #[inline(always)]
                |i, cols| {
                    let from = &doubles.row_slice(i).expect("the row has no gaps")[cols.clone()];
                    let to = &mut narrow.row_slice(i).expect("the row has no gaps")[cols];
                    for (to, from) in to.iter_mut().zip(from) {
                        *to = WordCell::of_word((from + TWO_TO_52).to_bits());
                    }
                },
            );
        }
    }
    assert_eq!(doubles.shape(), narrow.shape());
    run(doubles.field().kernel(), Pack(doubles, narrow));
}

/// The doubles may be uninitialised.
pub(crate) fn unpack_doubles<N: InNarrow>(narrow: MatrixRef<'_, N>, doubles: MatrixMut<'_>) {
    struct Unpack<'a, N: InNarrow>(MatrixRef<'a, N>, MatrixMut<'a>);
    impl<N: InNarrow> Job for Unpack<'_, N> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let (narrow, doubles) = (self.0, self.1.into_view());
            for_each_piece(
                simd,
                doubles,
                #[inline(always)]
                |i, cols| {
                    let to = doubles.address(i, cols.start).cast_mut();
                    for (j, &cell) in
                        narrow.row_slice(i).expect("the row has no gaps")[cols].iter().enumerate()
                    {
                        // SAFETY: the entry is in the view, which was given exclusively.
                        unsafe { to.add(j).write(f64::from(Into::<u16>::into(cell))) };
                    }
                },
            );
        }
    }
    assert!(doubles.shape() == narrow.shape() && doubles.view().has_adjacent_cols());
    run(doubles.field().kernel(), Unpack(narrow, doubles));
}

/// Goes through a matrix by short pieces of rows. Several rows at once, each fetched ahead, keep
/// more of memory's pages open than one does.
#[inline(always)]
fn for_each_piece<S: Simd>(
    simd: S,
    doubles: MatrixRef<'_>,
    mut piece: impl FnMut(usize, Range<usize>),
) {
    const ROWS: usize = 4;
    let (rows, cols) = doubles.shape();
    for top in (0..rows).step_by(ROWS) {
        for first in (0..cols).step_by(PIECE) {
            for i in top..rows.min(top + ROWS) {
                let ahead = if first + 2 * PIECE < cols {
                    doubles.address(i, first + 2 * PIECE)
                } else {
                    doubles.address(i + ROWS, first % (2 * PIECE))
                };
                (0..PIECE).step_by(8).for_each(|j| simd.prefetch(ahead.wrapping_add(j)));
                // The whole pieces have a length that the compiler knows.
                if first + PIECE <= cols {
                    piece(i, first..first + PIECE)
                } else {
                    piece(i, first..cols)
                }
            }
        }
    }
}
