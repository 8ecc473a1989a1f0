//! [`Field`] as a ring: `f64` cells, products in lanes, and the leaves of LZ_TRSM and Crout.

#![allow(private_interfaces)]

mod entries;

use super::narrow::{in_narrow_ring, residues};
use super::{BitField, compact};
use crate::blas::{Plan, lanes};
use crate::bounds::Lane;
use crate::error::Result;
use crate::field::{Field, exact_u64};
use crate::kernel::{self, Tiling};
use crate::machine::Machine;
use crate::matrix::{Cells, Matrix, MatrixMut, MatrixRef, Pivots};
use crate::ring::{Ring, Term, Weights, sealed};
use crate::threads::Threads;

/// The body's value in the compact ring in which work with no dimension below `side` is faster, or
/// `false` if there is none.
macro_rules! in_compact_ring {
    ($field:expr, $side:expr, |$ring:ident| $body:expr) => {{
        let (field, side): (Field, usize) = ($field, $side);
        if side < field.tuning().compact_side {
            false
        } else if field.modulus() == 2 {
            let $ring = BitField::on_machine(field.machine());
            $body
        } else {
            side >= field.tuning().narrow_side
                && in_narrow_ring!(field, |$ring| $ring.rivals_the_lanes() && $body)
        }
    }};
}

/// The product in bits, on narrow copies or by residues, if that is faster than the lanes.
#[inline(never)]
fn multiply_compactly(
    [m, k, n]: [usize; 3],
    weights: Weights,
    factors: [MatrixRef<'_>; 2],
    c: MatrixMut<'_>,
    threads: Threads,
) -> bool {
    let field = c.field();
    if field.modulus() == 2 {
        let ring = BitField::on_machine(field.machine());
        return compact::multiply(ring, weights, factors, c, threads);
    }
    match Plan::new(field, m, k, n).narrow() {
        Some(plan) if plan.moduli > 0 => residues::multiply(plan, weights, factors, c, threads),
        Some(_) => in_narrow_ring!(field, |ring| {
            ring.takes(weights) && compact::multiply(ring, weights, factors, c, threads)
        }),
        None => false,
    }
}

impl sealed::Sealed for Field {}

impl Ring for Field {
    word_scalars!();

    type Cell = f64;
    type Storage = Cells<f64>;

    #[inline]
    fn storage(self) -> Cells<f64> {
        Cells::default()
    }

    #[inline]
    fn machine(self) -> Machine {
        self.machine()
    }

    fn on(self, machine: Machine) -> Self {
        self.on(machine)
    }

    #[inline]
    fn gemm(
        weights: Weights,
        a: MatrixRef<'_>,
        b: MatrixRef<'_>,
        mut c: MatrixMut<'_>,
        threads: Threads,
    ) {
        let (field, shape @ [m, k, n]) = (c.field(), [c.rows(), a.cols(), c.cols()]);
        if m.min(k).min(n) < field.tuning().compact_side
            || !multiply_compactly(shape, weights, [a, b], c.view_mut(), threads)
        {
            lanes::multiply(weights, a, b, c, threads);
        }
    }

    fn combine(weights: Weights, x: Term<'_>, y: Term<'_>, c: MatrixMut<'_>) {
        kernel::combine(weights, x, y, c);
    }

    /// The recursion goes on inside the leaf, on panels, down to n_max rows.
    fn leaf_rows(self) -> usize {
        // On a panel, a short delay means a reduction every few terms, so gemm overtakes it sooner.
        let rows = self.tuning().triangle_rows;
        if self.k_max() < rows / 4 {
            return rows.div_ceil(4);
        }
        // So does gemm in bytes.
        let has_bytes = Tiling::new(self.kernel(), self.modulus(), (Lane::I8, 1)).is_some();
        if has_bytes { rows.div_ceil(2) } else { rows }
    }

    #[inline]
    fn solve_at_once(
        lower: MatrixRef<'_>,
        is_unit: bool,
        b: MatrixMut<'_>,
        threads: Threads,
    ) -> bool {
        in_compact_ring!(b.field(), b.rows().min(b.cols()), |ring| compact::solve(
            ring,
            (lower, is_unit),
            b,
            threads
        ))
    }

    #[inline]
    fn eliminate_at_once(
        panel: MatrixMut<'_>,
        first_col: usize,
        pivots: &mut Pivots,
        threads: Threads,
    ) -> bool {
        let side = panel.rows().min(panel.cols());
        in_compact_ring!(panel.field(), side, |ring| compact::eliminate_panel(
            ring, panel, first_col, pivots, threads
        ))
    }

    fn solve_leaf(lower: MatrixRef<'_>, inverses: Option<&[u64]>, b: MatrixMut<'_>) {
        kernel::solve_small_lower(lower, inverses, b);
    }

    #[inline]
    fn leaf_cols(self, rows: usize) -> usize {
        // Here too gemm overtakes a short delay sooner, or a panel beyond the second-level cache.
        let tuning = self.tuning();
        let spills = rows * tuning.panel_cols * size_of::<f64>() > 2 * tuning.right_bytes;
        let slow = spills || self.k_max() < tuning.panel_cols / 4;
        if slow { tuning.panel_cols.div_ceil(2) } else { tuning.panel_cols }
    }

    fn eliminate_leaf(panel: MatrixMut<'_>, first_col: usize, pivots: &mut Pivots) {
        kernel::eliminate_panel(panel, first_col, pivots);
    }

    fn check_entries(view: MatrixRef<'_>) -> Result<()> {
        entries::check(view)
    }

    fn fill_row<T: Copy + Into<i128>>(mut row: MatrixMut<'_>, integers: &[T]) {
        entries::fill(row.field(), row.row_slice(0).expect("the row is contiguous"), integers);
    }

    fn into_words(matrix: Matrix) -> Result<Vec<u64>> {
        Ok(matrix.into_vec().into_iter().map(exact_u64).collect())
    }
}
