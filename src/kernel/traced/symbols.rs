//! Matrices whose cells stand for symbols, and the product that every driver demands.

use crate::kernel::narrow::{Joined, modulus_of};
use crate::matrix::shapes::{Shape, places};
use crate::matrix::{MatrixMut, MatrixRef, Scratch, WordCell};
use crate::ring::Weights;
use crate::trace::{Counts, Id, Polynomial, Trace, Varies};

/// Each (alpha, beta) that is traced with a tile. A change of both signs changes no magnitude.
pub(in crate::kernel) const SIGNS: [[i8; 2]; 3] = [[-1, 1], [1, 1], [1, 0]];

pub(in crate::kernel) struct Symbols<'t, R> {
    trace: &'t Trace,
    ring: R,
    shape: Shape,
    cells: Scratch,
}

impl<'t, R: Joined> Symbols<'t, R> {
    const BYTES: usize = size_of::<R::Word>();

    pub fn new(
        trace: &'t Trace,
        ring: R,
        shape: Shape,
        entry: impl Fn(usize, usize) -> Id,
    ) -> Self {
        let mut cells = Scratch::new(shape.0 * shape.1);
        for (cell, (i, j)) in cells.cells::<u8>().chunks_mut(Self::BYTES).zip(places(shape)) {
            let entry = trace.whole(trace.value(entry(i, j)));
            let entry = if R::Word::IS_FLOAT { trace.float(entry) } else { entry };
            let stored = trace.stored(entry, 8 * Self::BYTES as u32);
            cell.copy_from_slice(&stored.to_le_bytes()[..Self::BYTES]);
        }
        Self { trace, ring, shape, cells }
    }

    pub fn view(&mut self) -> MatrixRef<'_, R> {
        self.view_mut().into_view()
    }

    pub fn view_mut(&mut self) -> MatrixMut<'_, R> {
        MatrixMut::of_rows(self.ring, self.cells.cells(), self.shape, self.shape.1)
    }

    /// What an entry is now.
    pub fn at(&mut self, i: usize, j: usize) -> Polynomial {
        let (mut bytes, bits) = ([0; 16], 8 * Self::BYTES as u32);
        let cell = &self.cells.cells::<u8>()[(i * self.shape.1 + j) * Self::BYTES..];
        bytes[..Self::BYTES].copy_from_slice(&cell[..Self::BYTES]);
        let entry = self.trace.loaded(u128::from_le_bytes(bytes), bits);
        match R::Word::IS_FLOAT {
            true => self.trace.value(self.trace.demand_type(entry, true)),
            false => self.trace.read(entry, bits, false),
        }
    }
}

type Multiply<'a, R> = dyn Fn(Weights<R>, [MatrixRef<'_, R>; 2], MatrixMut<'_, R>) + 'a;

/// Demands that `multiply` leaves alpha A B + beta C in C, with each term as often as `counts` say.
/// The last row of A, column of B and entry of C are symbols, and the others are zero.
pub(in crate::kernel) fn trace_product<R: Joined>(
    (trace, counts): (&Trace, Counts),
    ring: R,
    [m, k, n]: [usize; 3],
    [alpha, beta]: [i8; 2],
    multiply: &Multiply<'_, R>,
) {
    let modulus = modulus_of(ring);
    let symbol =
        |is_last: bool, varies| if is_last { trace.residue(modulus, varies) } else { Id::ZERO };
    let mut a = Symbols::new(trace, ring, (m, k), |i, _| symbol(i + 1 == m, Varies::ByTerm));
    let mut b = Symbols::new(trace, ring, (k, n), |_, j| symbol(j + 1 == n, Varies::ByTerm));
    let mut c =
        Symbols::new(trace, ring, (m, n), |i, j| symbol((i + 1, j + 1) == (m, n), Varies::Never));
    let expected = Vec::from_iter(places((m, n)).map(|(i, j)| {
        let sum: Polynomial = (0..k).map(|t| a.at(i, t) * b.at(t, j)).sum();
        (sum * counts.product()).map(|it| it * alpha) + c.at(i, j).map(|it| it * beta)
    }));
    let weights = Weights { alpha: ring.reduce(alpha), beta: ring.reduce(beta) };
    multiply(weights, [a.view(), b.view()], c.view_mut());
    for ((i, j), expected) in places((m, n)).zip(expected) {
        trace.demand_residue(c.at(i, j), expected, modulus);
    }
}
