//! From residues modulo a word to planes of narrow residues, and back.

use super::reduce::Reducer;
use super::{InNarrow, modulus_of};
use crate::field::Divisor;
use crate::kernel::portable::Scalar;
use crate::kernel::scalars::{Int, Scalars};
#[cfg(target_arch = "x86_64")]
use crate::kernel::x86::vnni::ByteKernel;
use crate::kernel::{Job, Simd, run, words};
use crate::matrix::{Cells, MatrixMut, MatrixRef, WordCell};
use crate::ring::{Ring, Weights};

/// The entries of a row that go through all the planes together.
const RUN: usize = 256;

/// A ring whose cells are split into residues, and joined from them.
pub(crate) trait Joined:
    Ring<Storage = Cells<Self::Word>, Cell = Self::Word, Element = u64>
{
    type Word: WordCell;
}

impl<T: WordCell, R: Ring<Storage = Cells<T>, Cell = T, Element = u64>> Joined for R {
    type Word = T;
}

/// Takes residues x modulo n, centred, to their multiples modulo m. The sum of `start` and the
/// bytes of x + floor(n / 2) modulo n, times `weights`, is congruent to that multiple.
#[derive(Clone, Copy)]
pub(crate) struct Splitter {
    pub(in crate::kernel) weights: [i16; 8],
    pub(in crate::kernel) start: i32,
}

impl Splitter {
    pub fn new(m: Divisor, factor: u64, n: u64) -> Self {
        let centred = |residue: u64| Reducer::new(m.n).centred(residue);
        let weights =
            std::array::from_fn(|byte| centred(m.mul(factor, m.residue(1 << (8 * byte)))));
        Self { weights, start: -(m.mul(factor, m.residue(n / 2)) as i32) }
    }
}

/// What a residue adds for each unit: to the low and the high half of a sum, and to its quotient.
#[derive(Clone, Copy)]
pub(crate) struct Worth {
    pub(in crate::kernel) halves: [f64; 2],
    pub(in crate::kernel) fraction: f64,
}

impl Worth {
    pub fn new(worth: u64, fraction: f64) -> Self {
        Self { halves: [worth as u32, (worth >> u32::BITS) as u32].map(f64::from), fraction }
    }
}

/// Writes the residues of `source` to each plane, by its splitter.
pub(crate) fn split<R: Joined, N: InNarrow>(
    source: MatrixRef<'_, R>,
    splitters: &[Splitter],
    planes: &mut [MatrixMut<'_, N>],
) {
    let fits =
        |plane: MatrixRef<'_, N>| plane.shape() == source.shape() && plane.has_adjacent_cols();
    assert!(source.has_adjacent_cols() && splitters.len() == planes.len());
    assert!(planes.iter().all(|plane| fits(plane.view())));
    let kernel = source.field().machine().kernel();
    #[cfg(target_arch = "x86_64")]
    if let Some(bytes) = ByteKernel::<N>::of(kernel) {
        // SAFETY: the operands fit.
        return unsafe { bytes.split(source, splitters, planes) };
    }
    run(kernel, Split { source, splitters, planes });
}

pub(super) struct Split<'a, 'b, R: Joined, N: InNarrow> {
    pub source: MatrixRef<'a, R>,
    pub splitters: &'a [Splitter],
    pub planes: &'a mut [MatrixMut<'b, N>],
}

impl<R: Joined, N: InNarrow> Job for Split<'_, '_, R, N> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        self.compute(Scalar);
    }
}

impl<R: Joined, N: InNarrow> Split<'_, '_, R, N> {
    #[inline(always)]
    pub fn compute<A: Scalars>(self, scalars: A) {
        let Self { source, splitters, planes } = self;
        let (n, mut lows, mut highs) = (modulus_of(source.field()), [0; RUN], [0; RUN]);
        for i in 0..source.rows() {
            let row = source.row_slice(i).expect("the row is contiguous");
            for (first, run) in (0..).step_by(RUN).zip(row.chunks(RUN)) {
                for ((low, high), x) in lows.iter_mut().zip(&mut highs).zip(run) {
                    let raised = A::difference(scalars.get(x.word()), scalars.number(n - n / 2), n);
                    // Each 16 bits become an `i16` that is 2^15 too small.
                    let lowered = A::lower_quarters(raised).put();
                    (*low, *high) = (lowered as i32, (lowered >> u32::BITS) as i32);
                }
                for (plane, splitter) in planes.iter_mut().zip(splitters) {
                    let reducer = Reducer::new(modulus_of(plane.field()));
                    let [w, _, x, _, y, _, z, _] = splitter.weights.map(i32::from);
                    let start = splitter.start + ((w + x + y + z) << 15);
                    let half = |bits: i32| scalars.get(bits as i16).cast::<i32>();
                    let dot =
                        |pair: i32, low: i32, high: i32| half(pair) * low + half(pair >> 16) * high;
                    let to = &mut plane.row_slice(i).expect("the row is contiguous")[first..];
                    for (to, (&low, &high)) in to.iter_mut().zip(lows.iter().zip(&highs)) {
                        *to = reducer.reduce(dot(low, w, x) + start + dot(high, y, z)).cast().put();
                    }
                }
            }
        }
    }
}

/// C = alpha S + beta C, for the S of these planes. There is a worth for each, and a last one for
/// the quotient. C's rows may have gaps.
pub(crate) fn join<R: Joined, N: InNarrow>(
    weights: Weights<R>,
    planes: &[MatrixRef<'_, N>],
    worths: &[Worth],
    c: MatrixMut<'_, R>,
) {
    assert!(planes.iter().all(|plane| plane.shape() == c.shape() && plane.has_adjacent_cols()));
    assert_eq!(worths.len(), planes.len() + 1);
    let kernel = c.field().machine().kernel();
    #[cfg(target_arch = "x86_64")]
    if let Some(bytes) = ByteKernel::<N>::of(kernel) {
        // SAFETY: the operands fit.
        return unsafe { bytes.join(weights, planes, worths, c) };
    }
    run(kernel, Join { weights, planes, worths, c });
}

pub(super) struct Join<'a, R: Joined, N: InNarrow> {
    pub weights: Weights<R>,
    pub planes: &'a [MatrixRef<'a, N>],
    pub worths: &'a [Worth],
    pub c: MatrixMut<'a, R>,
}

impl<R: Joined, N: InNarrow> Job for Join<'_, R, N> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        self.compute(Scalar);
    }
}

impl<R: Joined, N: InNarrow> Join<'_, R, N> {
    #[inline(always)]
    pub fn compute<A: Scalars>(self, scalars: A) {
        let Self { weights, planes, worths, mut c } = self;
        let divisor = Divisor::new(modulus_of(c.field()));
        let plus = |sum, y, worth: f64| scalars.mul_add(y, scalars.constant(worth), sum);
        for i in 0..c.rows() {
            for first in (0..c.cols()).step_by(RUN) {
                let [mut lows, mut highs, mut fractions] = [[scalars.constant(0.0); RUN]; 3];
                for (plane, &Worth { halves, fraction }) in planes.iter().zip(worths) {
                    let from = &plane.row_slice(i).expect("the row is contiguous")[first..];
                    let sums = lows.iter_mut().zip(&mut highs).zip(&mut fractions);
                    for (((low, high), fractions), &y) in sums.zip(from) {
                        let y = A::to_double(scalars.get(y));
                        *low = plus(*low, y, halves[0]);
                        *high = plus(*high, y, halves[1]);
                        *fractions = plus(*fractions, y, fraction);
                    }
                }
                let sums = lows.into_iter().zip(highs).zip(fractions);
                for (j, ((low, high), fractions)) in (first..c.cols()).zip(sums) {
                    let (q, excess) = (scalars.round(fractions), worths[planes.len()].halves);
                    let (low, high) = (plus(low, q, excess[0]), plus(high, q, excess[1]));
                    let halves = [scalars.truncate(low).cast(), scalars.truncate(high).cast()];
                    words::write(
                        divisor,
                        weights,
                        residue_of_halves(halves, divisor),
                        &mut c,
                        (i, j),
                    );
                }
            }
        }
    }
}

/// The residue of `low` + 2^32 `high`, for memory.
#[inline(always)]
pub(super) fn residue_of_halves<A: Scalars>(
    [low, high]: [Int<A, u64>; 2],
    divisor: Divisor,
) -> u64 {
    A::remainder(low.cast::<u128>() + (high.cast::<u128>() << u32::BITS), divisor).put()
}
