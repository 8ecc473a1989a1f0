//! The delayed steps of the kernels, run in a floating-point arithmetic of a few bits.

use std::cell::Cell;

use super::Options;
use super::answer::{Answer, Found, WEIGHTS, number};
use crate::bounds::{self, F64_BITS};
use crate::kernel::cpu::in_standard_mode;
use crate::kernel::delayed::{Delay, accumulate, solve_panel, update};
use crate::kernel::{Arithmetic, Modulus};
use crate::matrix::MatrixRef;
use crate::ring::Ring;

/// Binary floating point with a significand of `bits` bits and rounding to nearest, which notes
/// what rounds among the operations that must not.
#[derive(Debug)]
pub(super) struct Model {
    bits: u32,
    /// The first result that was not representable.
    inexact: Cell<Option<f64>>,
    /// The largest magnitude of a result that had to be exact.
    peak: Cell<f64>,
}

impl Model {
    pub fn new(bits: u32) -> Self {
        Self { bits, inexact: Cell::new(None), peak: Cell::new(0.0) }
    }

    /// Fails if anything has been rounded that had to be exact.
    pub fn check_exact(&self) -> Result<(), String> {
        let bits = self.bits;
        self.inexact.get().map_or(Ok(()), |value| {
            Err(format!("an operation was inexact: {value} needs more than {bits} bits"))
        })
    }

    #[inline]
    fn nearest(&self, value: f64) -> f64 {
        let (pattern, dropped) = (value.to_bits(), F64_BITS - self.bits);
        let to_even = pattern >> dropped & 1;
        f64::from_bits((pattern + (1 << (dropped - 1)) - 1 + to_even) >> dropped << dropped)
    }

    #[inline]
    fn exact(&self, value: f64) -> f64 {
        let nearest = self.nearest(value);
        if nearest != value {
            self.note_inexact(value);
        }
        if value.abs() > self.peak.get() {
            self.peak.set(value.abs());
        }
        nearest
    }

    #[cold]
    fn note_inexact(&self, value: f64) {
        self.inexact.set(self.inexact.get().or(Some(value)));
    }
}

/// A product of two values has at most 48 bits, so `f64` forms it exactly.
impl Arithmetic for &Model {
    type Value = f64;

    #[inline]
    fn constant(self, value: f64) -> f64 {
        self.exact(value)
    }

    #[inline]
    fn add(self, a: f64, b: f64) -> f64 {
        let sum = a + b;
        // Terms far apart can round in f64 itself, to a number that looks representable.
        if sum - a != b || sum - b != a {
            self.note_inexact(sum);
        }
        self.exact(sum)
    }

    #[inline]
    fn sub(self, a: f64, b: f64) -> f64 {
        self.add(a, -b)
    }

    #[inline]
    fn mul_add(self, a: f64, b: f64, c: f64) -> f64 {
        self.add(self.exact(a * b), c)
    }

    #[inline]
    fn fused_sub_mul(self, x: f64, a: f64, b: f64) -> f64 {
        self.sub(x, a * b)
    }

    #[inline]
    fn rounded_mul(self, a: f64, b: f64) -> f64 {
        self.nearest(a * b)
    }

    #[inline]
    fn round(self, a: f64) -> f64 {
        a.round_ties_even()
    }

    #[inline]
    fn add_if_less(self, x: f64, addend: f64, low: f64, high: f64) -> f64 {
        if low < high { self.add(x, addend) } else { x }
    }
}

/// A prime in a [`Model`], with the delays of that width.
#[derive(Debug)]
pub(super) struct Narrow {
    model: Model,
    p: u64,
    pub reciprocal: f64,
    pub n_max: usize,
    pub k_max: usize,
}

impl Narrow {
    pub fn new(p: u64, bits: u32, options: &Options) -> Self {
        let model = Model::new(bits);
        // Rounding a quotient twice is harmless when the first width exceeds twice the second.
        let reciprocal = model.nearest(in_standard_mode(|| 1.0 / p as f64));
        let n_max = options.n_max.map_or_else(|| bounds::n_max(p, bits), usize::from);
        let k_max = options.k_max.map_or_else(|| bounds::k_max(p, bits), u64::from) as usize;
        Self { model, p, reciprocal, n_max, k_max }
    }

    pub fn bits(&self) -> u32 {
        self.model.bits
    }

    pub fn peak(&self) -> u64 {
        self.model.peak.get() as u64
    }

    fn steps(&self) -> (Modulus<&Model>, Delay) {
        let modulus = Modulus::new(&self.model, self.p, self.reciprocal);
        (modulus, Delay::new(self.p, self.bits(), self.k_max))
    }

    fn check_column(&self, col: usize) -> Result<(), String> {
        self.model.check_exact().map_err(|cause| format!("for column {} of B, {cause}", col + 1))
    }

    /// U^-1 B for a unit upper triangle, which is a lower one when both indices run backwards.
    pub fn trsm<R: Ring>(&self, upper: MatrixRef<'_, R>, b: MatrixRef<'_, R>) -> Found {
        let ((modulus, delay), (n, cols)) = (self.steps(), b.shape());
        let (lower, b) = (upper.reverse_rows().reverse_cols(), b.reverse_rows());
        let (mut x, mut panel) = (vec![vec![0; cols]; n], vec![[0.0]; n]);
        for col in 0..cols {
            panel
                .iter_mut()
                .enumerate()
                .for_each(|(i, row)| *row = [number::<R>(b.at(i, col)) as f64]);
            solve_panel(
                &modulus,
                self.n_max,
                delay,
                |i, j| number::<R>(lower.at(i, j)) as f64,
                &mut panel,
            );
            self.check_column(col)?;
            x.iter_mut()
                .rev()
                .zip(&panel)
                .for_each(|(row, &[entry])| row[col] = entry as i64 as u128);
        }
        Ok(x)
    }

    /// alpha A B + beta C for each of the [`WEIGHTS`], one below the other.
    pub fn gemm<R: Ring>(&self, a: MatrixRef<'_, R>, b: MatrixRef<'_, R>) -> Found {
        let mut answer = Answer::new();
        for (alpha, beta) in WEIGHTS {
            for row in 0..a.rows() {
                let entry = |col: usize| {
                    let (left, right) = (
                        |t| number::<R>(a.at(row, t)) as f64,
                        |t| number::<R>(b.at(t, col)) as f64,
                    );
                    let entry = self.dot(alpha, beta, a.cols(), left, right);
                    self.check_column(col).map(|()| entry as i64 as u128)
                };
                answer.push((0..b.cols()).map(entry).collect::<Result<_, _>>()?);
            }
        }
        Ok(answer)
    }

    fn dot(
        &self,
        alpha: i8,
        beta: u64,
        len: usize,
        left: impl Fn(usize) -> f64,
        right: impl Fn(usize) -> f64,
    ) -> f64 {
        let ((modulus, delay), old) = (self.steps(), (beta * (self.p - 1)) as f64);
        if alpha < 0 {
            let mut panel: Vec<[f64; 1]> = (0..len).map(|t| [right(t)]).chain([[old]]).collect();
            update(&modulus, delay, |_, t| left(t), len, 0..len, &mut panel);
            return panel[len][0];
        }
        // A lone product goes the way of a scaling by the diagonal's inverse.
        if len == 1 && beta == 0 {
            return modulus.mul(modulus.centre(left(0)), right(0));
        }
        let [[sum]] = accumulate(&modulus, delay, 0..len, [[old]], |_, t| left(t), |t, _| right(t));
        modulus.reduce(sum)
    }

    /// Checks all that the two reductions promise for an integer of magnitude at most 2^bits.
    pub fn check_reduction(&self, x: i64) -> Result<(), String> {
        let ((modulus, _), p) = (self.steps(), self.p as i64);
        let (partly, fully) = (modulus.reduce_partly(x as f64), modulus.reduce(x as f64));
        self.model.check_exact().map_err(|cause| format!("in reducing {x}, {cause}"))?;
        let is_small = x.abs() < 1 << (self.bits() - 2);
        let limit = if is_small { p / 2 } else { (p - 1).min(p / 2 + 2) };
        if fully != x.rem_euclid(p) as f64 {
            return Err(format!("{x} was reduced to {fully}, not to {}", x.rem_euclid(p)));
        }
        if partly.abs() > limit as f64 {
            return Err(format!("{x} was partly reduced to {partly}, which is beyond {limit}"));
        }
        Ok(())
    }
}
