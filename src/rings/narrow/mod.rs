//! The integers modulo a small number, stored in 8 or 16 bits. It is no public ring: small fields
//! copy large work to it, and large ones multiply by residues in several of them.

pub(crate) mod residues;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;

use super::compact::{Compact, pack, unpack};
use crate::blas::lanes::residues::shortest_half;
use crate::blas::tiled::{self, Tiled};
use crate::field::{Divisor, Field, known_by_modulus};
use crate::kernel::narrow::{self, NarrowCell, NarrowProduct};
use crate::kernel::{self, Tiling};
use crate::machine::Machine;
use crate::matrix::{Cells, MatrixMut, MatrixRef, Pivots, Spare};
use crate::ring::{Ring, Term, Weights, combine_by_entries, sealed};
use crate::threads::Threads;

/// Its leaves need a prime. Its machine has a [`NarrowProduct`] for its modulus.
#[derive(Clone, Copy)]
pub(crate) struct NarrowRing<T> {
    divisor: Divisor,
    machine: Machine,
    cell: PhantomData<T>,
}

impl<T: NarrowCell> NarrowRing<T> {
    pub fn new(modulus: u64, machine: Machine) -> Option<Self> {
        // Only bytes reach a product that is written for bytes alone.
        let fits = modulus <= T::MODULUS_MAX && (size_of::<T>() == 1 || modulus > u8::MODULUS_MAX);
        let product = fits.then(|| NarrowProduct::new(machine.kernel(), modulus)).flatten();
        product.map(|_| Self { divisor: Divisor::new(modulus), machine, cell: PhantomData })
    }

    /// A ring that only holds residues, and need have no product.
    pub fn for_storage(modulus: u64, machine: Machine) -> Option<Self> {
        let ring = Self { divisor: Divisor::new(modulus), machine, cell: PhantomData };
        (modulus <= T::MODULUS_MAX).then_some(ring)
    }

    /// Whether its tiles are about as fast as the field's own, so that the copies are a gain.
    pub fn rivals_the_lanes(self) -> bool {
        let lanes = Tiling::cheapest(self.machine.kernel(), self.divisor.n);
        self.product().cost() < 1.15 * lanes.cost() || self.machine.tuning().prefers_narrow
    }

    #[inline]
    fn divisor(self) -> Divisor {
        self.divisor
    }

    fn product(self) -> NarrowProduct {
        NarrowProduct::new(self.machine.kernel(), self.divisor.n)
            .expect("the ring was made with one")
    }

    /// The field that does this ring's leaves.
    pub fn wide(self) -> Field {
        Field::of_prime(self.divisor.n, self.machine)
    }

    fn is_sign(self, weight: u64) -> bool {
        weight == 1 || weight == self.divisor.n - 1
    }

    /// Whether its product takes these weights.
    pub fn takes(self, weights: Weights) -> bool {
        self.is_sign(weights.alpha) && weights.beta <= 1
    }
}

/// The body's value in the narrow ring of a field, or `false` if there is none.
macro_rules! in_narrow_ring {
    ($field:expr, |$ring:ident| $body:expr) => {{
        let (p, machine) = ($field.modulus(), $field.machine());
        match $crate::rings::NarrowRing::<u8>::new(p, machine) {
            Some($ring) => $body,
            None => $crate::rings::NarrowRing::<u16>::new(p, machine).is_some_and(|$ring| $body),
        }
    }};
}
pub(super) use in_narrow_ring;

/// A copy of a small matrix in `f64`.
fn widened<T: NarrowCell>(field: Field, compact: MatrixRef<'_, NarrowRing<T>>) -> Spare<Field> {
    let mut copy = Spare::new(field, compact.shape());
    unpack(compact, copy.view_mut(), Threads::ONE);
    copy
}

impl<T: NarrowCell> sealed::Sealed for NarrowRing<T> {}

impl<T: NarrowCell> Ring for NarrowRing<T> {
    word_scalars!();

    type Cell = T;
    type Storage = Cells<T>;

    const TERMS_IN_A_STEP: usize = 4;

    #[inline]
    fn storage(self) -> Cells<T> {
        Cells::default()
    }

    #[inline]
    fn machine(self) -> Machine {
        self.machine
    }

    fn on(self, machine: Machine) -> Self {
        Self::new(self.divisor.n, machine).expect("the machine has a narrow product")
    }

    fn gemm(
        weights: Weights<Self>,
        a: MatrixRef<'_, Self>,
        b: MatrixRef<'_, Self>,
        c: MatrixMut<'_, Self>,
        threads: Threads,
    ) {
        assert!(
            c.field().is_sign(weights.alpha) && weights.beta <= 1,
            "the recursions only add and subtract"
        );
        tiled::multiply(weights, [a, b], c, threads);
    }

    fn combine(
        weights: Weights<Self>,
        x: Term<'_, Self>,
        y: Term<'_, Self>,
        c: MatrixMut<'_, Self>,
    ) {
        let views = [x.or(c.view()), y.or(c.view()), c.view()];
        if c.view().prefers_cols() {
            return Self::combine(
                weights,
                x.map(MatrixRef::transpose),
                y.map(MatrixRef::transpose),
                c.transpose(),
            );
        }
        if c.view().col_stride() < 0 {
            return Self::combine(
                weights,
                x.map(MatrixRef::reverse_cols),
                y.map(MatrixRef::reverse_cols),
                c.reverse_cols(),
            );
        }
        let are_rows = views.iter().all(|view| view.has_adjacent_cols());
        match (x, weights.beta) {
            (_, 1) if are_rows && c.field().is_sign(weights.alpha) => {
                narrow::add(weights.alpha != 1, x, y, c)
            }
            (Term::Of(x), 0) if weights.alpha == 1 => { c }.assign(x),
            _ => combine_by_entries(weights, x, y, c),
        }
    }

    fn inverted_rows(self) -> usize {
        self.leaf_rows() * if self.product().cost() < 0.2 { 4 } else { 2 }
    }

    fn leaf_rows(self) -> usize {
        self.machine.tuning().triangle_rows.div_ceil(2)
    }

    fn solve_leaf(lower: MatrixRef<'_, Self>, inverses: Option<&[u64]>, b: MatrixMut<'_, Self>) {
        const WIDENED_COLS: usize = 256;
        let field = b.field().wide();
        let mut lower = widened(field, lower);
        for (_, part) in b.into_col_blocks(WIDENED_COLS) {
            let mut x = widened(field, part.view());
            kernel::solve_small_lower(lower.view(), inverses, x.view_mut());
            pack(x.view(), part, Threads::ONE);
        }
    }

    fn leaf_cols(self, rows: usize) -> usize {
        self.wide().leaf_cols(rows)
    }

    fn eliminate_leaf(panel: MatrixMut<'_, Self>, first_col: usize, pivots: &mut Pivots) {
        let mut copy = widened(panel.field().wide(), panel.view());
        kernel::eliminate_panel(copy.view_mut(), first_col, pivots);
        pack(copy.view(), panel, Threads::ONE);
    }
}

impl<T: NarrowCell> Tiled for NarrowRing<T> {
    fn are_ready(operands: [MatrixRef<'_, Self>; 3]) -> [bool; 3] {
        operands.map(MatrixRef::has_adjacent_cols)
    }

    fn multiply_ready(
        weights: Weights<Self>,
        [a, b]: [MatrixRef<'_, Self>; 2],
        c: MatrixMut<'_, Self>,
    ) {
        c.field().product().multiply(weights, [a, b], c);
    }

    fn steps(self, [m, k, n]: [usize; 3]) -> usize {
        (m * n / Self::TERMS_IN_A_STEP).saturating_mul(k)
    }

    fn shortest_half(self) -> usize {
        shortest_half(self.machine, self.product())
    }
}

impl<T: NarrowCell> Compact for NarrowRing<T> {
    fn pack(doubles: MatrixRef<'_>, compact: MatrixMut<'_, Self>) {
        narrow::pack_doubles(doubles, compact);
    }

    fn unpack(compact: MatrixRef<'_, Self>, doubles: MatrixMut<'_>) {
        narrow::unpack_doubles(compact, doubles);
    }
}

known_by_modulus!(<T> NarrowRing<T>, |ring| ring.divisor.n);
