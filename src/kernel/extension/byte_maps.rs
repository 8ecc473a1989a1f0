//! A small matrix times rows of bytes, modulo a prime below 256. Sums have 16 bits.

use crate::bounds::short_terms_max;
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
        run(ring.machine().kernel(), Row { p, adds, factors, terms: &terms, sums });
    }
}

struct Row<'a> {
    p: u16,
    adds: bool,
    factors: &'a [u8],
    terms: &'a [&'a [u8]],
    sums: &'a mut [u8],
}

impl Job for Row<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, _: S) {
        let (len, delay, reciprocal) =
            (self.sums.len(), short_terms_max(self.p), u16::MAX / self.p);
        let whole = len - len % RUN;
        for first in (0..whole).step_by(RUN) {
            self.part(first, RUN, (delay, reciprocal));
        }
        self.part(whole, len - whole, (delay, reciprocal));
    }
}

impl Row<'_> {
    #[inline(always)]
    fn part(&mut self, first: usize, len: usize, (delay, reciprocal): (usize, u16)) {
        let (output, mut sums) = (&mut self.sums[first..][..len], [0_u16; RUN]);
        let (p, sums) = (self.p, &mut sums[..len]);
        if self.adds {
            sums.iter_mut().zip(&*output).for_each(|(sum, &old)| *sum = old.into());
        }
        for (factors, terms) in self.factors.chunks(delay).zip(self.terms.chunks(delay)) {
            for (&factor, term) in factors.iter().zip(terms).filter(|pair| *pair.0 != 0) {
                for (sum, &entry) in sums.iter_mut().zip(&term[first..][..len]) {
                    *sum = sum.wrapping_add(u16::from(factor) * u16::from(entry));
                }
            }
            // The quotient is at most 1 short.
            for sum in &mut *sums {
                let quotient = ((u32::from(*sum) * u32::from(reciprocal)) >> u16::BITS) as u16;
                let rest = sum.wrapping_sub(quotient.wrapping_mul(p));
                *sum = rest.min(rest.wrapping_sub(p));
            }
        }
        output.iter_mut().zip(&*sums).for_each(|(entry, &sum)| *entry = sum as u8);
    }
}
