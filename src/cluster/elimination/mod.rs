//! Blocked elimination for any shape and rank, one block of columns at a time.
//!
//! No row leaves its rank: each rank moves its pivot rows to the top of its own share. A panel goes
//! along the grid's rows, and then every column of the grid makes the same choice of pivots from it.
//! The multipliers stay under the pivots, where the check of A = L U finds them.

mod check;

use std::ops::Range;

use super::distributed::Cyclic;
use super::{Distributed, World, wire};
use crate::blas;
use crate::error::{Result, fail};
use crate::factor::Pluq;
use crate::matrix::pivots::is_odd_to_front;
use crate::matrix::{Matrix, MatrixMut, MatrixRef, shapes, zeroed_entries};
use crate::ring::subtract_product;
use crate::threads::Threads;
use crate::watch::Stage;

/// A after elimination, with right-hand sides that went through the same steps.
pub struct Eliminated<'w> {
    world: &'w World,
    a: Distributed,
    b: Distributed,
    steps: Vec<Step>,
    /// For each row of the grid, its rows that hold a pivot.
    done: Vec<usize>,
    /// For each of this rank's rows, its index in A.
    origins: Vec<usize>,
    /// The product of the determinants of the steps' pivot blocks.
    product: u64,
    panel_space: Vec<f64>,
    /// If the results are to be checked.
    witness: Option<check::Witness>,
}

/// The pivots of one panel.
struct Step {
    panel: Range<usize>,
    /// Within the panel, ascending.
    cols: Vec<usize>,
    /// For each row of the grid, how many of the pivot rows it has.
    counts: Vec<usize>,
}

/// The pivots that a panel gives, with `cols` and `counts` as in [`Step`].
struct Choice {
    /// This rank's pivot rows, ascending.
    mine: Vec<usize>,
    cols: Vec<usize>,
    counts: Vec<usize>,
    /// Where the pivots' rows and columns meet.
    block: Matrix,
}

impl World {
    /// Eliminates in A, and in B if there is one. With `verify`, this and what follows is checked.
    pub fn eliminate(
        &self,
        a: Distributed,
        b: Option<Distributed>,
        verify: bool,
    ) -> Result<Eliminated<'_>> {
        let (field, (rows, cols), (down, across)) = (a.local.field(), a.shape, self.mine());
        let b = b.map_or_else(|| self.zeros(field, (rows, 0)), Ok)?;
        shapes::check_system(a.shape, b.shape, false)?;
        let panel_space = self
            .agree(zeroed_entries((a.local.rows(), self.block.min(cols)), self.block.min(cols)))?;
        let (done, origins) =
            (vec![0; down.ranks], (0..a.local.rows()).map(|place| down.index(place)).collect());
        let mut state = Eliminated {
            world: self,
            witness: verify.then(|| check::Witness::new(self, &a, &b)).transpose()?,
            a,
            b,
            steps: Vec::new(),
            done,
            origins,
            product: 1,
            panel_space,
        };
        let stage = Stage::of_steps("eliminating", cols);
        for panel in across.blocks(cols) {
            stage.advance(panel.len());
            if state.rank() < rows {
                self.or_abort(state.forward(panel));
            }
        }
        state.check_factors().map(|()| state)
    }

    /// Rows of the panel that span all its rows. Each rank has as many as `active` says.
    fn choose(&self, panel: MatrixRef<'_>, active: &[usize]) -> Result<Choice> {
        /// Even modulo 2, a few more rows than columns mostly have full rank.
        const SPARE: usize = 8;
        let (me, total) = (self.down.me, active.iter().sum::<usize>());
        // First a fair share of each rank's rows, and only if those fall short a basis of each's.
        let mut counts: Vec<usize> = active
            .iter()
            .map(|&rows| ((panel.cols() + SPARE) * rows).div_ceil(total).min(rows))
            .collect();
        let mut offered: Vec<usize> = (0..counts[me]).collect();
        let mut stacked = self.down.stack(panel.select_rows(&offered)?.view(), &counts)?;
        let mut lu = stacked.pluq()?;
        if lu.rank() < panel.cols() && stacked.rows() < total {
            offered = Pluq::new(panel.to_matrix()?).row_rank_profile();
            let lens = self.down.exchange(wire::of_words([offered.len() as u64]));
            counts = lens.map(|bytes| wire::take_word(&mut &bytes[..]) as usize).collect();
            stacked = self.down.stack(panel.select_rows(&offered)?.view(), &counts)?;
            lu = stacked.pluq()?;
        }
        let (rows, cols) = (lu.row_rank_profile(), lu.col_rank_profile());
        let span = |rank: usize| counts[..rank].iter().sum::<usize>()..counts[..=rank].iter().sum();
        let chosen = |span: Range<usize>| rows.iter().filter(move |row| span.contains(row));
        let mine = chosen(span(me)).map(|row| offered[row - span(me).start]).collect();
        let block = select_cols(stacked.view().select_rows(&rows)?.view(), &cols)?;
        let counts = (0..active.len()).map(|rank| chosen(span(rank)).count()).collect();
        Ok(Choice { mine, cols, counts, block })
    }
}

impl Eliminated<'_> {
    /// The rank of A.
    pub fn rank(&self) -> usize {
        self.done.iter().sum()
    }

    /// The determinant of A. Fails unless A is square.
    pub fn det(&self) -> Result<u64> {
        if shapes::order(self.a.shape, "the determinant")? > self.rank() {
            return Ok(0);
        }
        let order = self.pivot_rows();
        let field = self.a.local.field();
        Ok(if is_odd_to_front(order, self.rank()) { field.neg(self.product) } else { self.product })
    }

    /// The rows of A that hold the pivots, in the order of their columns.
    fn pivot_rows(&self) -> Vec<u32> {
        let origins = Vec::from_iter(
            self.world.down.exchange(wire::of_words(self.origins.iter().map(|&row| row as u64))),
        );
        let (mut rest, mut order) = (Vec::from_iter(origins.iter().map(Vec::as_slice)), Vec::new());
        for (rank, &count) in self.steps.iter().flat_map(|step| step.counts.iter().enumerate()) {
            order.extend((0..count).map(|_| wire::take_word(&mut rest[rank]) as u32));
        }
        order
    }

    /// The X with A X = B that is zero outside the column rank profile. `line` names B's columns.
    pub fn solve(mut self, line: &str) -> Result<Distributed> {
        let (world, field, (down, across)) = (self.world, self.a.local.field(), self.world.mine());
        let rest = self.b.local.view().block(self.done[down.me].., ..);
        let first_nonzero = |i: usize| (0..rest.cols()).find(|&j| rest.at(i, j) != 0);
        let first = (0..rest.rows())
            .filter_map(first_nonzero)
            .min()
            .map(|place| across.index(place) as u64);
        if let Some(number) = world.all.least(first.unwrap_or(u64::MAX)).checked_add(1) {
            let p = field.modulus();
            fail!(
                Inconsistent,
                "the system is inconsistent modulo {p}: {line} {number} of B (counting from 1) has no solution"
            );
        }
        let mut x = world.zeros(field, (self.a.shape.1, self.b.shape.1))?;
        let steps = std::mem::take(&mut self.steps);
        for step in steps.iter().rev() {
            world.or_abort(self.backward(step, x.local.view_mut()));
        }
        self.steps = steps;
        self.check_solution(&x).map(|()| x)
    }

    /// With M the block at the pivots, the other rows become A22 - (A21 M^-1) A12.
    fn forward(&mut self, panel: Range<usize>) -> Result<()> {
        let (world, (down, across)) = (self.world, self.world.mine());
        let top = self.done[down.me];
        let active: Vec<usize> = (0..down.ranks)
            .map(|me| Cyclic { me, ..down }.count(self.a.shape.0) - self.done[me])
            .collect();
        let entries =
            share_panel(world, &self.a, top..self.a.local.rows(), &panel, &mut self.panel_space);
        let Choice { mine: chosen, cols, counts, block } = world.choose(entries, &active)?;
        if cols.is_empty() {
            return Ok(());
        }
        let lu = Pluq::new(block);
        self.product = lu.field().mul(self.product, lu.det()?);
        let mut multipliers = Matrix::zeros(lu.field(), entries.rows(), cols.len())?;
        let narrowed =
            (cols.len() < panel.len()).then(|| select_cols(entries, &cols)).transpose()?;
        blas::gemm(
            1,
            narrowed.as_ref().map_or(entries, Matrix::view),
            &lu.inverse()?,
            0,
            &mut multipliers,
        )?;

        // The chosen rows ascend, so none is moved before its turn.
        let (mut a, mut b) = (self.a.local.view_mut(), self.b.local.view_mut());
        for (k, &row) in chosen.iter().enumerate() {
            a.block(top.., ..).swap_rows(k, row);
            b.block(top.., ..).swap_rows(k, row);
            multipliers.view_mut().swap_rows(k, row);
            self.origins.swap(top + k, top + row);
        }
        if self.witness.is_some() && across.owner(panel.start) == across.me {
            for (i, (k, col)) in (chosen.len()..multipliers.rows())
                .flat_map(|i| cols.iter().enumerate().map(move |it| (i, it)))
            {
                a.put(top + i, across.count(panel.start) + col, multipliers.view().at(i, k));
            }
        }
        for part in [a.block(top.., across.count(panel.end)..), b.block(top.., ..)] {
            let (pivot_rows, others) = part.cut_rows(chosen.len());
            let upper = world.down.stack(pivot_rows.view(), &counts)?;
            subtract_product(
                multipliers.view().block(chosen.len().., ..),
                upper.view(),
                others,
                Threads::ALL,
            );
        }
        self.done.iter_mut().zip(&counts).for_each(|(done, count)| *done += count);
        self.steps.push(Step { panel, cols, counts });
        Ok(())
    }

    /// X2 = M^-1 B2 at this step's pivots, and then B1 - A12 X2 in the rows of earlier steps.
    fn backward(&mut self, step: &Step, mut x: MatrixMut<'_>) -> Result<()> {
        let (world, down) = (self.world, self.world.mine().0);
        let end = self.done[down.me];
        let top = end - step.counts[down.me];
        self.done[down.me] = top;
        let entries = share_panel(world, &self.a, 0..end, &step.panel, &mut self.panel_space);
        let entries = select_cols(entries, &step.cols)?;
        let block = world.down.stack(entries.view().block(top.., ..), &step.counts)?;
        let solved = Pluq::new(block)
            .solve(&world.down.stack(self.b.local.view().block(top..end, ..), &step.counts)?)?;
        let mut b = self.b.local.view_mut();
        subtract_product(
            entries.view().block(..top, ..),
            solved.view(),
            b.block(..top, ..),
            Threads::ALL,
        );
        if down.owner(step.panel.start) == down.me {
            for (k, col) in step.cols.iter().enumerate() {
                let place = down.count(step.panel.start + col);
                x.block(place..=place, ..).assign(solved.view().block(k..=k, ..));
            }
        }
        Ok(())
    }
}

/// These of the rank's rows in the columns of one block, from the rank beside it that has them.
fn share_panel<'a>(
    world: &World,
    a: &'a Distributed,
    rows: Range<usize>,
    panel: &Range<usize>,
    space: &'a mut [f64],
) -> MatrixRef<'a> {
    let (across, shape) = (world.mine().1, (rows.len(), panel.len()));
    let own = || a.local.view().block(rows, across.places(panel));
    world.across.share(across.owner(panel.start), (a.local.field(), shape), own, space)
}

fn select_cols(matrix: MatrixRef<'_>, cols: &[usize]) -> Result<Matrix> {
    Matrix::from_fn(matrix.field(), matrix.rows(), cols.len(), |i, k| matrix.at(i, cols[k]))
}
