//! The steps that delay their reductions, written once for every [`Arithmetic`].
//!
//! The kernels run them on vectors; `verify` runs the same code on models and on traces.

use std::ops::Range;

use super::{Arithmetic, Modulus};
use crate::bounds::{self, F64_BITS};
use crate::field::Field;

/// How many products may be summed between two reductions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Delay {
    /// Products are exact as they are.
    Exact(usize),
    /// A product would round, so each is reduced loosely on its own.
    Loose(usize),
}

impl Delay {
    /// The delay for factors of magnitude below p, given `k_max` for the same width.
    #[inline]
    pub fn new(p: u64, bits: u32, k_max: usize) -> Self {
        match k_max {
            0 => Self::Loose(bounds::loose_terms_max(p, bits).min(u32::MAX.into()) as usize),
            _ => Self::Exact(k_max),
        }
    }

    #[inline]
    pub fn of(field: Field) -> Self {
        Self::new(field.modulus(), F64_BITS, field.k_max())
    }
}

/// `sums[i][j] += left(i, t) right(t, j)` for each t in `terms`, modulo p.
///
/// The sums start at most p - 1 in magnitude. They end so too, unless all the terms fit one
/// exact delay: then nothing is reduced. A loose delay needs `left` in `[0, p)`.
#[inline(always)]
pub(crate) fn accumulate<A: Arithmetic, const ROWS: usize, const COLS: usize>(
    modulus: &Modulus<A>,
    delay: Delay,
    terms: Range<usize>,
    sums: [[A::Value; COLS]; ROWS],
    left: impl Fn(usize, usize) -> A::Value,
    right: impl Fn(usize, usize) -> A::Value,
) -> [[A::Value; COLS]; ROWS] {
    accumulate_fetching(modulus, delay, terms, sums, left, right, |_| {})
}

/// [`accumulate`], with a call of `fetch` as in [`for_each_term`].
#[inline(always)]
pub(super) fn accumulate_fetching<A: Arithmetic, const ROWS: usize, const COLS: usize>(
    modulus: &Modulus<A>,
    delay: Delay,
    terms: Range<usize>,
    mut sums: [[A::Value; COLS]; ROWS],
    left: impl Fn(usize, usize) -> A::Value,
    right: impl Fn(usize, usize) -> A::Value,
    fetch: impl Fn(usize) + Copy,
) -> [[A::Value; COLS]; ROWS] {
    let arithmetic = modulus.arithmetic;
    match delay {
        Delay::Exact(delay) => {
            let mut start = terms.start;
            loop {
                let end = start + delay.min(terms.end - start);
                for_each_term::<ROWS, COLS>(
                    start..end,
                    fetch,
                    #[inline(always)]
                    |term| {
                        let row: [A::Value; COLS] = array(
                            #[inline(always)]
                            |j| right(term, j),
                        );
                        for (i, sums) in sums.iter_mut().enumerate() {
                            let factor = left(i, term);
                            for (sum, &entry) in sums.iter_mut().zip(&row) {
                                *sum = arithmetic.mul_add(factor, entry, *sum);
                            }
                        }
                    },
                );
                if terms.len() > delay {
                    reduce_all_partly(modulus, &mut sums);
                }
                if end == terms.end {
                    return sums;
                }
                start = end;
            }
        }
        Delay::Loose(delay) => {
            let mut start = terms.start;
            loop {
                reduce_all_partly(modulus, &mut sums);
                if start == terms.end {
                    return sums;
                }
                let end = start + delay.min(terms.end - start);
                for term in start..end {
                    for (i, sums) in sums.iter_mut().enumerate() {
                        let factor = modulus.centre(left(i, term));
                        for (j, sum) in sums.iter_mut().enumerate() {
                            *sum =
                                arithmetic.add(*sum, modulus.mul_loosely(factor, right(term, j)));
                        }
                    }
                }
                start = end;
            }
        }
    }
}

#[inline(always)]
fn reduce_all_partly<A: Arithmetic, const ROWS: usize, const COLS: usize>(
    modulus: &Modulus<A>,
    sums: &mut [[A::Value; COLS]; ROWS],
) {
    for row in sums {
        for sum in row {
            *sum = modulus.reduce_partly(*sum);
        }
    }
}

/// LZ_TRSM on a panel: overwrites `panel` with L^-1 `panel`, where L is unit lower triangular
/// and has `lower(i, j)` below its diagonal. All entries are in `[0, p)`.
///
/// The recursion cuts at `n_max` times a power of two. It is unrolled into a loop over its
/// leaves, because a recursive function cannot be inlined into its instruction set's entry.
#[inline(always)]
pub(crate) fn solve_panel<A: Arithmetic, const COLS: usize>(
    modulus: &Modulus<A>,
    n_max: usize,
    delay: Delay,
    lower: impl Fn(usize, usize) -> A::Value + Copy,
    panel: &mut [[A::Value; COLS]],
) {
    let (mut start, mut leaves) = (0, 0_usize);
    while start < panel.len() {
        let end = panel.len().min(start + n_max);
        substitute(modulus.arithmetic, lower, start..end, panel);
        for row in &mut panel[start + 1..end] {
            *row = array(
                #[inline(always)]
                |j| modulus.reduce(row[j]),
            );
        }
        // This leaf completes a first half of `half` rows: B2 -= L21 X1.
        leaves += 1;
        let half = n_max << leaves.trailing_zeros();
        for row in end..panel.len().min(end + half) {
            update(modulus, delay, lower, row, end - half..end, panel);
        }
        start = end;
    }
}

/// The leaf: forward substitution within `rows`, at most n_max of them, with no reduction.
#[inline(always)]
pub(crate) fn substitute<A: Arithmetic, const COLS: usize>(
    arithmetic: A,
    lower: impl Fn(usize, usize) -> A::Value,
    rows: Range<usize>,
    panel: &mut [[A::Value; COLS]],
) {
    for i in rows.start + 1..rows.end {
        let mut sums = panel[i];
        for (j, solved) in (rows.start..i).zip(&panel[rows.start..i]) {
            let factor = arithmetic.sub(arithmetic.constant(0.0), lower(i, j));
            for (sum, &entry) in sums.iter_mut().zip(solved) {
                *sum = arithmetic.mul_add(factor, entry, *sum);
            }
        }
        panel[i] = sums;
    }
}

/// Subtracts from one row its multiples of the rows `solved`, and reduces it.
#[inline(always)]
pub(crate) fn update<A: Arithmetic, const COLS: usize>(
    modulus: &Modulus<A>,
    delay: Delay,
    lower: impl Fn(usize, usize) -> A::Value,
    row: usize,
    solved: Range<usize>,
    panel: &mut [[A::Value; COLS]],
) {
    let arithmetic = modulus.arithmetic;
    let zeros = [[arithmetic.constant(0.0); COLS]];
    let (first, known) = (solved.start, &panel[solved]);
    let [sums] = accumulate(
        modulus,
        delay,
        0..known.len(),
        zeros,
        #[inline(always)]
        |_, term| lower(row, first + term),
        #[inline(always)]
        |term, j| known[term][j],
    );
    for (entry, sum) in panel[row].iter_mut().zip(sums) {
        *entry = modulus.reduce(arithmetic.sub(*entry, sum));
    }
}

/// The residue of a centred factor times a residue.
#[inline(always)]
pub(crate) fn scale<A: Arithmetic>(
    modulus: &Modulus<A>,
    delay: Delay,
    factor: A::Value,
    x: A::Value,
) -> A::Value {
    match delay {
        Delay::Exact(_) => modulus.reduce(modulus.arithmetic.rounded_mul(factor, x)),
        Delay::Loose(_) => modulus.mul(factor, x),
    }
}

pub(super) const UNROLLED: usize = 4;

/// Calls `step` on each term. For the large tiles of packed products the loop is unrolled: they
/// fill the CPU's front end, where even the loop's counter costs a tenth of the time.
/// There it also calls `fetch` once in [`UNROLLED`] terms, with the number of that turn.
#[inline(always)]
pub(super) fn for_each_term<const ROWS: usize, const COLS: usize>(
    terms: Range<usize>,
    fetch: impl Fn(usize),
    mut step: impl FnMut(usize),
) {
    let mut term = terms.start;
    if ROWS * COLS > 8 {
        for _ in 0..terms.len() / UNROLLED {
            fetch(term / UNROLLED);
            step(term);
            step(term + 1);
            step(term + 2);
            step(term + 3);
            term += UNROLLED;
        }
    }
    for term in term..terms.end {
        step(term);
    }
}

/// `std::array::from_fn`, but sure to be inlined.
#[inline(always)]
pub(super) fn array<T: Copy, const LEN: usize>(item: impl Fn(usize) -> T) -> [T; LEN] {
    let mut items = [item(0); LEN];
    for (index, slot) in items.iter_mut().enumerate().skip(1) {
        *slot = item(index);
    }
    items
}
