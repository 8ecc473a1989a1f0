//! The primes below 2^64, stored as `u64`.

#![allow(private_interfaces)]

use super::narrow::residues;
use crate::blas::lanes::residues::NarrowPlan;
use crate::error::{Result, fail};
use crate::field::{Divisor, Field, known_by_modulus};
use crate::kernel::{self, cpu::Kernel, narrow::has_own_bytes};
use crate::machine::Machine;
use crate::matrix::{Cells, Matrix, MatrixMut, MatrixRef, Pivots};
use crate::ring::{Ring, Weights, sealed};
use crate::threads::Threads;
use crate::watch::Stage;

/// The time of a term in the direct kernel, against one multiply-add in `f64`.
const DIRECT_COST: f64 = 6.0;

/// The integers modulo a prime below 2^64, stored as `u64`. Its scalar operations are those of
/// [`Ring`]. Below 2^52, [`Field`] is faster.
///
/// ```
/// use modblas::{Matrix, WordField};
///
/// let p = u64::MAX - 58;
/// let a = Matrix::from_rows(WordField::new(p)?, [[1, 2], [3, 4]])?;
/// assert_eq!(a.det()?, p - 2);
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct WordField {
    divisor: Divisor,
    machine: Machine,
}

impl WordField {
    /// The field with `p` elements. Fails if `p` is not prime, or if [`Kernel::selected`] fails.
    pub fn new(p: u64) -> Result<Self> {
        if !primal::is_prime(p) {
            fail!(NotPrime, "the modulus {p} is not prime");
        }
        Ok(Self { divisor: Divisor::new(p), machine: Machine::selected()? })
    }

    /// The integers modulo any n. It need not be a field.
    pub(crate) fn of_any(n: u64, machine: Machine) -> Self {
        Self { divisor: Divisor::new(n), machine }
    }

    /// Room for the integers of up to so many bits, at most 62, as centred residues. It is no field.
    pub(crate) fn holding(bits: u64, machine: Machine) -> Self {
        Self::of_any((2 << bits) + 1, machine)
    }

    /// The same field, with its matrices computed by `kernel`.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        self.on(self.machine.with_kernel(kernel))
    }

    /// The prime p.
    #[inline]
    pub fn modulus(self) -> u64 {
        self.divisor.n
    }

    #[inline]
    pub(crate) fn divisor(self) -> Divisor {
        self.divisor
    }
}

impl sealed::Sealed for WordField {}

impl Ring for WordField {
    word_scalars!();

    type Cell = u64;
    type Storage = Cells<u64>;

    #[inline]
    fn storage(self) -> Cells<u64> {
        Cells::default()
    }

    #[inline]
    fn machine(self) -> Machine {
        self.machine
    }

    fn on(self, machine: Machine) -> Self {
        Self { machine, ..self }
    }

    fn gemm(
        weights: Weights<Self>,
        a: MatrixRef<'_, Self>,
        b: MatrixRef<'_, Self>,
        mut c: MatrixMut<'_, Self>,
        threads: Threads,
    ) {
        let (ring, work) = (c.field(), (c.rows() * c.cols()).saturating_mul(a.cols()));
        let tuning = ring.machine.tuning();
        if work <= tuning.direct_work {
            return kernel::multiply_words(ring.divisor, weights, a, b, c);
        }
        let shape = [c.rows(), a.cols(), c.cols()];
        if (ring.modulus() >= Field::MODULUS_LIMIT || tuning.prefers_residues)
            && let Some(plan) =
                NarrowPlan::by_residues(ring.machine, ring.modulus(), shape, DIRECT_COST)
            && residues::multiply(plan, weights, [a, b], c.view_mut(), threads)
        {
            return;
        }
        let is_thick = c.rows().min(c.cols()).min(a.cols()) > 4 * tuning.direct_side;
        if is_thick && multiply_in_lanes(weights, a, b, c.view_mut(), threads).is_some() {
            return;
        }
        let _stage = Stage::of_products("multiplying", work as f64);
        multiply_directly(weights, a, b, c, threads.for_work(ring.machine, work.saturating_mul(8)));
    }

    fn inverted_rows(self) -> usize {
        let has_residues = has_own_bytes(self.machine.kernel());
        self.leaf_rows() * if has_residues { 16 } else { 4 }
    }

    /// Each level of the recursion reduces all entries again, which only large products repay.
    fn leaf_cols(self, rows: usize) -> usize {
        let cols = self.machine.tuning().panel_cols;
        let whole = cols * cols / 5;
        if rows <= whole { whole.max(1) } else { cols.div_ceil(2) }
    }

    fn eliminate_leaf(panel: MatrixMut<'_, Self>, first_col: usize, pivots: &mut Pivots) {
        kernel::eliminate_words(panel.field().divisor, panel, first_col, pivots);
    }

    fn into_words(matrix: Matrix<Self>) -> Result<Vec<u64>> {
        Ok(matrix.into_cells())
    }
}

fn multiply_directly(
    weights: Weights<WordField>,
    a: MatrixRef<'_, WordField>,
    b: MatrixRef<'_, WordField>,
    c: MatrixMut<'_, WordField>,
    threads: Threads,
) {
    if c.cols() > c.rows() && threads.count() > 1 {
        return multiply_directly(weights, b.transpose(), a.transpose(), c.transpose(), threads);
    }
    let Some(cut) = threads.cut(c.rows()) else {
        return kernel::multiply_words(c.field().divisor, weights, a, b, c);
    };
    let (top, bottom) = c.cut_rows(cut);
    threads.join(
        |share| multiply_directly(weights, a.block(..cut, ..), b, top, share),
        |share| multiply_directly(weights, a.block(cut.., ..), b, bottom, share),
    );
}

/// The product through copies over a [`Field`], if the prime allows it and they fit.
fn multiply_in_lanes(
    Weights { alpha, beta }: Weights<WordField>,
    a: MatrixRef<'_, WordField>,
    b: MatrixRef<'_, WordField>,
    mut c: MatrixMut<'_, WordField>,
    threads: Threads,
) -> Option<()> {
    let WordField { divisor, machine } = c.field();
    let field = (divisor.n < Field::MODULUS_LIMIT).then(|| Field::of_prime(divisor.n, machine))?;
    let copy =
        |x: MatrixRef<'_, WordField>| Matrix::of_elements(field, x.shape(), |i, j| x.at(i, j)).ok();
    let mut sum =
        if beta == 0 { Matrix::zeros(field, c.rows(), c.cols()).ok() } else { copy(c.view()) }?;
    Field::gemm(Weights { alpha, beta }, copy(a)?.view(), copy(b)?.view(), sum.view_mut(), threads);
    for i in 0..c.rows() {
        sum.view().row(i).enumerate().for_each(|(j, entry)| c.put(i, j, entry));
    }
    Some(())
}

known_by_modulus!(WordField, |ring| ring.modulus());
