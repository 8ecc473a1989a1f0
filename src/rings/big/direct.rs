//! Products and sums of limbs, entry by entry.

use super::modulus::{dot, unrolled};
use super::{BigField, View, ViewMut};
use crate::matrix::{BigResidue, MOST_LIMBS, shapes};
use crate::ring::{Ring, Term, Weights};
use crate::threads::Threads;
use crate::watch::{self, Stage};

/// Writes C = alpha S + beta C, and multiplies by no weight that is a sign.
pub(super) struct Weigher {
    ring: BigField,
    weights: Weights<BigField>,
    /// Whether alpha is -1, if it is a sign.
    subtracts: Option<bool>,
    /// Whether beta is 1, if it is that or 0.
    keeps: Option<bool>,
}

impl Weigher {
    pub fn new(ring: BigField, weights @ Weights { alpha, beta }: Weights<BigField>) -> Self {
        let is_second = |choices: [BigResidue; 2], weight| {
            choices.iter().position(|it| *it == weight).map(|index| index == 1)
        };
        let subtracts = is_second([BigField::ONE, ring.neg(BigField::ONE)], alpha);
        Self { ring, weights, subtracts, keeps: is_second([BigField::ZERO, BigField::ONE], beta) }
    }

    /// `old` is the entry that beta weighs. `sum` is a residue, as long as the modulus.
    #[inline(always)]
    pub fn write(
        &self,
        sum: &[u64],
        old: Term<'_, BigField>,
        c: &mut ViewMut<'_>,
        (i, j): (usize, usize),
    ) {
        let (Self { ring, weights, .. }, len, old) = (self, sum.len(), old.or(c.view()));
        let mut new = [0; MOST_LIMBS];
        match self.keeps {
            Some(false) => {}
            Some(true) => new[..len].copy_from_slice(&old.limbs(i, j)[..len]),
            None => new = ring.mul(weights.beta, old.at(i, j)).0,
        }
        match self.subtracts {
            Some(false) => ring.modulus.add(&mut new[..len], sum),
            Some(true) => ring.modulus.subtract(&mut new[..len], sum),
            None => ring
                .modulus
                .add(&mut new[..len], &ring.mul(weights.alpha, BigResidue::of_limbs(sum)).0),
        }
        c.put_limbs(i, j, &new[..len]);
    }
}

pub(super) fn combine(
    weights: Weights<BigField>,
    x: Term<'_, BigField>,
    y: Term<'_, BigField>,
    mut c: ViewMut<'_>,
) {
    let (weigher, mut entry) = (Weigher::new(c.field(), weights), [0; MOST_LIMBS]);
    unrolled!(c.field().len, |len| for (i, j) in shapes::places(c.shape()) {
        entry[..len].copy_from_slice(x.or(c.view()).limbs(i, j));
        weigher.write(&entry[..len], y, &mut c, (i, j));
    });
}

pub(super) fn multiply(
    weights: Weights<BigField>,
    [a, b]: [View<'_>; 2],
    c: ViewMut<'_>,
    threads: Threads,
) {
    /// The columns of B that stay in the cache while A's rows pass.
    const WIDTH: usize = 8;
    if c.rows() > c.cols() {
        return multiply(weights, [b.transpose(), a.transpose()], c.transpose(), threads);
    }
    let (ring, work) = (c.field(), (c.rows() * c.cols()).saturating_mul(a.cols()));
    let (weigher, is_long) =
        (Weigher::new(ring, weights), work > ring.machine.tuning().direct_work);
    let _stage = is_long.then(|| Stage::of_products("multiplying", work as f64));
    let threads = threads.for_work(ring.machine, work.saturating_mul(16 * ring.len * ring.len));
    threads.map(c.into_col_blocks(WIDTH), |(first, mut c)| {
        unrolled!(ring.len, |len| for (i, j) in shapes::places(c.shape()) {
            let mut sum = dot(len, a.row_limbs(i).zip(b.transpose().row_limbs(first + j)));
            ring.modulus.reduce(len, &mut sum[..2 * len + 2]);
            weigher.write(&sum[..len], Term::Output, &mut c, (i, j));
        });
        if is_long {
            watch::multiplied((c.rows() * c.cols() * a.cols()) as f64);
        }
    });
}
