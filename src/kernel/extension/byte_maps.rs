//! A small matrix times rows of bytes, modulo a prime below 256. Sums have 16 bits.

use crate::bounds::short_terms_max;
use crate::kernel::portable::Scalar;
use crate::kernel::scalars::Scalars;
use crate::kernel::{Job, Simd, run};
use crate::matrix::{Cells, MatrixMut, MatrixRef};
use crate::ring::Ring;

/// The sums that stay in registers.
const RUN: usize = 64;

/// Y = M X, or with `adds` Y + M X, for contiguous rows and no dimension 0.
pub(crate) fn map_bytes<R: Ring<Storage = Cells<u8>, Cell = u8, Element = u64>>(
    adds: bool,
    [map, x]: [MatrixRef<'_, R>; 2],
    mut y: MatrixMut<'_, R>,
) {
    const ROW: &str = "the row is contiguous";
    let (ring, terms) =
        (y.field(), Vec::from_iter((0..x.rows()).map(|t| x.row_slice(t).expect(ROW))));
    for i in 0..map.rows() {
        let (p, factors) = (ring.neg(1) as u16 + 1, map.row_slice(i).expect(ROW));
        let sums = y.row_slice(i).expect(ROW);
        let delay = short_terms_max(p);
        run(ring.machine().kernel(), Row { p, delay, adds, factors, terms: &terms, sums });
    }
}

pub(in crate::kernel) struct Row<'a> {
    pub p: u16,
    /// The most terms between two reductions.
    pub delay: usize,
    pub adds: bool,
    pub factors: &'a [u8],
    pub terms: &'a [&'a [u8]],
    pub sums: &'a mut [u8],
}

impl Job for Row<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        self.compute(Scalar);
    }
}

impl Row<'_> {
    #[inline(always)]
    pub fn compute(mut self, scalars: impl Scalars) {
        let (len, reciprocal) = (self.sums.len(), u16::MAX / self.p);
        let whole = len - len % RUN;
        for first in (0..whole).step_by(RUN) {
            self.part(scalars, first, RUN, reciprocal);
        }
        self.part(scalars, whole, len - whole, reciprocal);
    }

    #[inline(always)]
    fn part<A: Scalars>(&mut self, scalars: A, first: usize, len: usize, reciprocal: u16) {
        let (output, mut sums) = (&mut self.sums[first..][..len], [scalars.number(0_u16); RUN]);
        let (p, sums, get) = (self.p, &mut sums[..len], |byte: u8| scalars.get(byte).cast::<u16>());
        if self.adds {
            sums.iter_mut().zip(&*output).for_each(|(sum, &old)| *sum = get(old));
        }
        for (factors, terms) in self.factors.chunks(self.delay).zip(self.terms.chunks(self.delay)) {
            for (&factor, term) in factors.iter().zip(terms).filter(|pair| *pair.0 != 0) {
                for (sum, &entry) in sums.iter_mut().zip(&term[first..][..len]) {
                    *sum = *sum + get(factor) * get(entry);
                }
            }
            // The quotient is at most 1 short.
            for sum in &mut *sums {
                let rest = *sum - A::high_product(*sum, reciprocal) * p;
                *sum = A::least(rest, rest - p);
            }
        }
        output.iter_mut().zip(&*sums).for_each(|(entry, &sum)| *entry = sum.cast().put());
    }
}
