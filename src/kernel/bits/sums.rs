//! What needs only sums of rows: adding matrices, and products that are too thin to pack.

use super::rows::BitRows;
use crate::kernel::sparse::SparseRow;
use crate::kernel::{Job, Simd, SparseRows, run};
use crate::matrix::{InBits, MatrixMut, MatrixRef, WORD};
use crate::ring::Term;

/// C = X + Y, for contiguous rows.
pub(crate) fn add<R: InBits>(x: MatrixRef<'_, R>, y: Term<'_, R>, c: MatrixMut<'_, R>) {
    struct Add<'a, R: InBits>(MatrixRef<'a, R>, Term<'a, R>, MatrixMut<'a, R>);
    impl<R: InBits> Job for Add<'_, R> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            /// Rows are short, so the hardware would fetch each too late.
            const AHEAD_WORDS: usize = 256;
            let Self(x, y, mut c) = self;
            let views = [x, y.or(c.view()), c.view()];
            let is_aligned = views.iter().all(|view| view.is_aligned());
            let whole = if is_aligned { x.cols() / WORD / S::SLOTS * S::SLOTS } else { 0 };
            if whole > 0 {
                let (rows @ [x, y, c], ahead) =
                    (views.map(BitRows::of), AHEAD_WORDS.div_ceil(whole));
                for i in 0..c.count {
                    for w in (0..whole).step_by(S::SLOTS) {
                        if w % 8 == 0 {
                            rows.iter().for_each(|rows| {
                                simd.prefetch(rows.row(i + ahead).wrapping_add(w))
                            });
                        }
                        let [x, y, c] = [x, y, c].map(|rows| rows.row(i).wrapping_add(w).cast());
                        // SAFETY: these are whole words of the three views, and C is held exclusively.
                        unsafe { simd.store(c, simd.xor(simd.load(x), simd.load(y))) };
                    }
                }
            }
            let (x, mut c) = (x.block(.., whole * WORD..), c.block(.., whole * WORD..));
            if let Term::Of(y) = y {
                c.assign(y.block(.., whole * WORD..));
            }
            for i in (0..c.rows()).filter(|_| x.cols() > 0) {
                c.add_row(i, x, i);
            }
        }
    }
    assert!(x.shape() == c.shape() && y.fits(&c));
    run(c.field().machine().kernel(), Add(x, y, c));
}

/// C = C + A B for an A of few rows, each of which picks rows of B. All rows are contiguous.
pub(crate) fn multiply_by_rows<R: InBits>(
    a: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
    c: MatrixMut<'_, R>,
) {
    struct Pick<'a, R: InBits>(MatrixRef<'a, R>, MatrixRef<'a, R>, MatrixMut<'a, R>);
    impl<R: InBits> Job for Pick<'_, R> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let Self(a, b, mut c) = self;
            for start in (0..a.cols()).step_by(WORD) {
                for i in 0..a.rows() {
                    let mut terms = a.word(i, start);
                    while terms != 0 {
                        c.add_row(i, b, start + terms.trailing_zeros() as usize);
                        terms &= terms - 1;
                    }
                }
            }
        }
    }
    run(c.field().machine().kernel(), Pick(a, b, c));
}

/// C = C + A B^T for an A of few rows, each entry a dot product. A and B are aligned, and C's rows
/// are contiguous.
pub(crate) fn multiply_by_dots<R: InBits>(
    a: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
    c: MatrixMut<'_, R>,
) {
    struct Dots<'a, R: InBits>(BitRows<'a>, BitRows<'a>, MatrixMut<'a, R>);
    impl<R: InBits> Job for Dots<'_, R> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let Self(a, b, mut c) = self;
            let whole = a.len / WORD;
            for first in (0..b.count).step_by(WORD) {
                for i in 0..a.count {
                    let mut dots = 0;
                    for j in first..b.count.min(first + WORD) {
                        let mut sum = a.word(i, whole) & b.word(j, whole);
                        for w in 0..whole {
                            // SAFETY: both rows exist, and have so many whole words.
                            sum ^= unsafe { *a.row(i).add(w) & *b.row(j).add(w) };
                        }
                        dots |= u64::from(sum.count_ones() % 2) << (j - first);
                    }
                    c.put_word(i, first, c.view().word(i, first) ^ dots);
                }
            }
        }
    }
    assert!(a.cols() == b.cols() && c.shape() == (a.rows(), b.rows()));
    run(c.field().machine().kernel(), Dots(BitRows::of(a), BitRows::of(b), c));
}

/// The loop of [`combine_rows`](crate::kernel::combine_rows), for aligned rows of whole words.
pub(crate) fn combine_rows<R: InBits>(a: SparseRows<'_>, x: Term<'_, R>, y: MatrixMut<'_, R>) {
    struct CombineRows<'a>(SparseRows<'a>, BitRows<'a>, BitRows<'a>);
    impl CombineRows<'_> {
        #[inline(always)]
        fn part<const WORDS: usize>(
            &self,
            simd: impl Simd,
            row: SparseRow<'_>,
            (i, first): (usize, usize),
        ) -> usize {
            let (Self(_, x, y), mut sums) = (self, [0; WORDS]);
            assert!((first + WORDS) * WORD <= y.len);
            for (&index, &next) in row.indices.iter().zip(row.ahead) {
                simd.prefetch(x.row(next as usize).wrapping_add(first));
                assert!((index as usize) < x.count);
                // SAFETY: the row exists, and these are whole words of it.
                let words = unsafe { *x.row(index as usize).add(first).cast::<[u64; WORDS]>() };
                sums.iter_mut().zip(words).for_each(|(sum, word)| *sum ^= word);
            }
            // SAFETY: the same holds for Y, which is held exclusively.
            unsafe { *y.row(i).add(first).cast() = sums };
            WORDS
        }
    }
    impl Job for CombineRows<'_> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            for (i, row) in self.0.last_of(self.2.count) {
                let mut first = 0;
                while first < self.2.len / WORD {
                    first += match self.2.len / WORD - first {
                        8.. => self.part::<8>(simd, row, (i, first)),
                        4.. => self.part::<4>(simd, row, (i, first)),
                        2.. => self.part::<2>(simd, row, (i, first)),
                        _ => self.part::<1>(simd, row, (i, first)),
                    };
                }
            }
        }
    }
    let (y, x) = (y.view(), x.or(y.view()));
    assert!(x.cols() == y.cols() && y.cols().is_multiple_of(WORD));
    run(y.field().machine().kernel(), CombineRows(a, BitRows::of(x), BitRows::of(y)));
}
