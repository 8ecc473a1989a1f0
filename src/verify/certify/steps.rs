//! The delayed steps in `f64`. Each runs the kernels' own code on a trace, and demands what that
//! code's callers rely on.

use crate::field::Field;
use crate::kernel::Modulus;
use crate::kernel::delayed::{Delay, accumulate, scale, solve_panel, update};
use crate::trace::{EXACT, Id, Interval, Polynomial, Trace, Varies};

pub(super) struct Steps<'a> {
    trace: &'a Trace,
    modulus: Modulus<&'a Trace>,
    p: u64,
}

impl<'a> Steps<'a> {
    pub fn new(trace: &'a Trace, field: Field) -> Self {
        Self { trace, modulus: Modulus::of(trace, field), p: field.modulus() }
    }

    fn residue(&self) -> Id {
        self.trace.residue(self.p, Varies::ByTerm)
    }

    fn any(&self, magnitude: u64) -> Id {
        self.trace.input(Interval::within(magnitude), Varies::Never)
    }

    /// Demands a value in `range` that is congruent to `expected`.
    fn demand(&self, found: Id, range: Interval, expected: Polynomial) {
        self.trace.demand(&self.trace.value(found), range);
        self.trace.demand_congruent(self.trace.value(found), expected, self.p);
    }

    /// Each method of [`Modulus`], over the whole range that it allows.
    pub fn reduction(&self) {
        let (&Self { trace, ref modulus, p }, value) = (self, |it| self.trace.value(it));
        let (residues, centred) = (Interval::new(0, p - 1), Interval::within(p / 2));
        trace.label("reduce");
        let x = self.any(EXACT);
        self.demand(modulus.reduce_partly(x), Interval::within((p - 1).min(p / 2 + 2)), value(x));
        self.demand(modulus.reduce(x), residues.clone(), value(x));
        trace.label("centre");
        let (x, y) = (self.any(EXACT / 4 - 1), self.residue());
        self.demand(modulus.reduce_partly(x), centred.clone(), value(x));
        self.demand(modulus.centre(y), centred, value(y));
        trace.label("loose-product");
        let (a, b) = (self.any(p / 2), self.any(EXACT / 2 - 1));
        self.demand(modulus.mul_loosely(a, b), Interval::within(5 * p / 4), value(a) * value(b));
        self.demand(modulus.mul(a, b), residues, value(a) * value(b));
    }

    /// The division by a pivot.
    pub fn scaling(&self, delay: Delay) {
        self.trace.label("scale");
        let (factor, x) = (self.any(self.p / 2), self.residue());
        let expected = self.trace.value(factor) * self.trace.value(x);
        self.demand(scale(&self.modulus, delay, factor, x), Interval::new(0, self.p - 1), expected);
    }

    /// LZ_TRSM on `rows` rows, operation by operation.
    pub fn solve(&self, rows: usize, n_max: usize, delay: Delay) {
        let mut panel: Vec<_> = (0..rows).map(|_| [self.residue()]).collect();
        let lower = |i: usize, j: usize| {
            let step = if i / n_max == j / n_max { "leaf" } else { "update" };
            self.trace.label(&format!("{step}-row-{}", i + 1));
            self.residue()
        };
        solve_panel(&self.modulus, n_max, delay, lower, &mut panel);
        self.trace.label("solution");
        for [entry] in panel {
            self.trace.demand(&self.trace.value(entry), Interval::new(0, self.p - 1));
        }
    }

    /// Updates and direct products of any length. The code runs with a delay of one term, which
    /// stands for a whole delay. One such stretch ends unreduced; of three, the last starts as any
    /// later one would.
    pub fn long_sums(&self, delay: Delay) {
        let (trace, modulus) = (self.trace, &self.modulus);
        let (single, counts) = match delay {
            Delay::Exact(count) => (Delay::Exact(1), trace.counts(count as u64, None)),
            Delay::Loose(count) => (Delay::Loose(1), trace.counts(count as u64, None)),
        };
        for stretches in [1, 3] {
            let [left, right] =
                [(); 2].map(|()| Vec::from_iter((0..stretches).map(|_| self.residue())));
            let products = left.iter().zip(&right).map(|(&a, &b)| trace.value(a) * trace.value(b));
            let (sum, old) = (
                products.sum::<Polynomial>() * counts.product(),
                trace.residue(self.p, Varies::Never),
            );
            trace.label("update");
            let mut panel = Vec::from_iter(right.iter().chain([&old]).map(|&it| [it]));
            trace.summing(counts, || {
                update(modulus, single, |_, t| left[t], stretches, 0..stretches, &mut panel)
            });
            self.demand(
                panel[stretches][0],
                Interval::new(0, self.p - 1),
                trace.value(old) - sum.clone(),
            );
            trace.label("product");
            let [[found]] = trace.summing(counts, || {
                accumulate(
                    modulus,
                    single,
                    0..stretches,
                    [[Id::ZERO]],
                    |_, t| left[t],
                    |t, _| right[t],
                )
            });
            self.demand(found, Interval::within(EXACT - (self.p - 1)), sum);
        }
    }
}
