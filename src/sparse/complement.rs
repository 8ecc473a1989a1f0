//! The Schur complement as a map on vectors, which is applied without being formed.

use std::ops::Range;

use rand::{Rng, RngCore};
use rand_chacha::ChaCha8Rng;

use super::formats::Csr;
use super::pivots::Position;
use super::vectors::{Vectors, block};
use crate::error::Result;
use crate::field::Divisor;
use crate::matrix::{Matrix, MatrixMut};
use crate::ring::Term;
use crate::threads::Threads;
use crate::watch;

/// S = M22 - M21 M11^-1 M12, for the triangular M11 at the pivots, as a list of substitutions.
///
/// The variables are the inputs, then one for each pivot, then the outputs. Each after the inputs
/// is a sparse combination of earlier ones. Whatever the pattern shows to be zero is left out.
pub(crate) struct Complement {
    /// The columns of M that are columns of S, in ascending order.
    pub inputs: Vec<u32>,
    /// The rows of M that are rows of S, in ascending order.
    pub outputs: Vec<u32>,
    pub steps: Csr<u64>,
}

/// The inverse of a pivot. Most are signs.
pub(super) fn inverse_of(divisor: Divisor, pivot: u64) -> u64 {
    let is_sign = pivot == 1 || pivot == divisor.n - 1;
    if is_sign { pivot } else { divisor.inverse(pivot).expect("a pivot is not zero") }
}

/// The row of a pivot, solved for its column: x\[col\] is the sum of these multiples of x.
pub(super) fn solved_row(
    divisor: Divisor,
    m: &Csr<u64>,
    (row, col): Position,
) -> impl Iterator<Item = (u32, u64)> {
    let entries = m.row(row as usize);
    let (_, pivot) = entries.clone().find(|entry| entry.0 == col).expect("a pivot is an entry");
    let factor =
        if m.span(row as usize).len() > 1 { divisor.n - inverse_of(divisor, pivot) } else { 0 };
    entries
        .filter(move |entry| entry.0 != col)
        .map(move |(j, value)| (j, divisor.mul(factor, value)))
}

impl Complement {
    pub fn new(divisor: Divisor, m: &Csr<u64>, pivots: &[Position]) -> Self {
        let (mut is_pivot_row, mut is_input) = (vec![false; m.rows()], vec![true; m.cols]);
        for &(row, col) in pivots {
            (is_pivot_row[row as usize], is_input[col as usize]) = (true, false);
        }
        // Forwards, what an input reaches; then backwards, what of that reaches an output.
        let mut reached = is_input.clone();
        let reads =
            |row: u32, marked: &[bool]| m.cols_of(row as usize).iter().any(|&j| marked[j as usize]);
        pivots.iter().for_each(|&(row, col)| reached[col as usize] = reads(row, &reached));
        let is_output = |&row: &u32| !is_pivot_row[row as usize] && reads(row, &reached);
        let outputs: Vec<u32> = (0..m.rows() as u32).filter(is_output).collect();
        let mut needed = vec![false; m.cols];
        let need = |row: u32, needed: &mut [bool]| {
            m.cols_of(row as usize).iter().for_each(|&j| needed[j as usize] = reached[j as usize]);
        };
        outputs.iter().for_each(|&row| need(row, &mut needed));
        for &(row, col) in pivots.iter().rev() {
            if needed[col as usize] {
                need(row, &mut needed);
            }
        }

        let inputs = (0..m.cols as u32).filter(|&j| is_input[j as usize] && needed[j as usize]);
        let inputs: Vec<u32> = inputs.collect();
        let pivots = pivots.iter().filter(|&&(_, col)| needed[col as usize]);
        let mut variable = vec![None; m.cols];
        for (number, &col) in inputs.iter().chain(pivots.clone().map(|(_, col)| col)).enumerate() {
            variable[col as usize] = Some(number as u32);
        }
        let renumber = |(col, value): (u32, u64)| Some((variable[col as usize]?, value));
        let mut steps = Csr::empty(0);
        pivots
            .for_each(|&pivot| steps.push_row(solved_row(divisor, m, pivot).filter_map(renumber)));
        outputs.iter().for_each(|&row| steps.push_row(m.row(row as usize).filter_map(renumber)));
        steps.cols = inputs.len() + steps.rows();
        Self { inputs, outputs, steps }
    }

    /// The loads and stores that one vector costs.
    pub fn work(&self) -> usize {
        self.steps.len() + self.steps.cols
    }

    /// These columns of S.
    pub(super) fn columns<V: Vectors>(&self, ring: V, cols: Range<usize>) -> Result<Matrix<V>> {
        self.apply(ring, cols.len(), |first, mut x| {
            (0..x.cols()).for_each(|slot| x.put(cols.start + first + slot, slot, 1));
            Ok(())
        })
    }

    /// `count` sums, to one of which each column from `from` on adds a random multiple of itself.
    pub(super) fn sketch<V: Vectors>(
        &self,
        ring: V,
        from: usize,
        count: usize,
        random: &mut ChaCha8Rng,
    ) -> Result<Matrix<V>> {
        let mut panels = vec![Vec::new(); count.div_ceil(V::PANEL)];
        for input in from..self.inputs.len() {
            let (sum, factor) =
                (random.random_range(0..count), random.random_range(1..=ring.neg(1)));
            panels[sum / V::PANEL].push((input, sum % V::PANEL, factor));
        }
        self.apply(ring, count, |first, mut x| {
            panels[first / V::PANEL]
                .iter()
                .for_each(|&(input, slot, factor)| x.put(input, slot, factor));
            Ok(())
        })
    }

    /// `count` uniform random vectors of the column space.
    pub(super) fn uniform<V: Vectors>(
        &self,
        ring: V,
        count: usize,
        random: &mut ChaCha8Rng,
    ) -> Result<Matrix<V>> {
        let seeds: Vec<u64> = (0..count.div_ceil(V::PANEL)).map(|_| random.next_u64()).collect();
        self.apply(ring, count, |first, mut x| {
            x.assign(ring.uniform(x.shape(), seeds[first / V::PANEL])?.view());
            Ok(())
        })
    }

    /// S X for an X of `count` columns, whose panels `fill` writes over zeros.
    fn apply<V: Vectors>(
        &self,
        ring: V,
        count: usize,
        fill: impl Fn(usize, MatrixMut<'_, V>) -> Result<()> + Sync,
    ) -> Result<Matrix<V>> {
        let mut product = Matrix::zeros(ring, self.outputs.len(), count)?;
        let run = |panels: &mut [(usize, MatrixMut<'_, V>)]| {
            let mut work = block(ring, (self.steps.cols, V::PANEL))?;
            for (first, panel) in panels {
                watch::checkpoint();
                let (mut work, slots) = (work.view_mut(), panel.cols());
                work.block(..self.inputs.len(), ..).fill_zero();
                fill(*first, work.block(..self.inputs.len(), ..slots))?;
                V::combine_rows(self.steps.for_kernel(), Term::Output, work.view_mut());
                panel.assign(work.view().block(self.steps.cols - self.outputs.len().., ..slots));
            }
            Ok(())
        };
        let mut panels: Vec<_> = product.view_mut().into_col_blocks(V::PANEL).collect();
        let threads =
            Threads::ALL.for_pass(ring.machine(), self.work().saturating_mul(4 * panels.len()));
        let share = panels.len().div_ceil(threads.count()).max(1);
        threads.map(panels.chunks_mut(share), run).into_iter().collect::<Result<()>>()?;
        Ok(product)
    }
}
