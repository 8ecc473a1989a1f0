//! Proof of positive definiteness by a floating-point Cholesky factorisation of A - c I.

use super::bounded::{Real, gamma};
use super::matrix::{RealRef, room};
use super::upward::{Up, difference_down};
use crate::error::{Result, fail};
use crate::kernel::cpu::in_standard_mode;
use crate::kernel::multiply_plain;
use crate::matrix::{Layout, shapes};
use crate::threads::Threads;
use crate::tuning::Tuning;
use crate::watch::{self, Stage};

/// The outcome of an attempt at a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub enum Verdict {
    /// The claim is true.
    Proved,
    /// The claim is false, or too close to false for this method.
    NotProved,
}

/// Tries to prove that x^T A x > 0 for every x but 0, and so for every matrix within A's bounds.
///
/// With its diagonal scaled to 1, a matrix of order n is proved if its least eigenvalue is above
/// about n^2 / 10^15. Fails unless the values are square, symmetric and finite.
///
/// ```
/// use modblas::real::{self, RealMatrix, Verdict};
///
/// let singular = RealMatrix::from_rows([[2.0, 2.0], [2.0, 2.0]])?;
/// assert_eq!(real::posdef(&singular)?, Verdict::NotProved);
/// # Ok::<(), modblas::Error>(())
/// ```
pub fn posdef<'a, T: Real>(a: impl Into<RealRef<'a, T>>) -> Result<Verdict> {
    in_standard_mode(|| {
        let a = a.into().finite("A")?;
        check_symmetric(a)?;
        let (order, Some(scales)) = (a.shape().0, scales(a)) else { return Ok(Verdict::NotProved) };
        let mut upper = shifted(a, &scales)?;
        let _stage = Stage::of_products("factoring", (order as f64).powi(3) / 6.0);
        Ok(if factor(&mut upper, order, 0) { Verdict::Proved } else { Verdict::NotProved })
    })
}

pub(super) fn check_symmetric<T: Real>(a: RealRef<'_, T>) -> Result<()> {
    const TILE: usize = 16;
    let order = shapes::order(a.shape(), "positive definiteness")?;
    for left in (0..order).step_by(TILE) {
        for i in left..order {
            let differs = |&j: &usize| a.at(i, j).value != a.at(j, i).value;
            if let Some(j) = (left..i.min(left + TILE)).find(differs) {
                let (row, col) = (i + 1, j + 1);
                fail!(
                    InvalidValue,
                    "the matrix is not symmetric: row {row}, column {col} (counting from 1) differs from its mirror image"
                );
            }
        }
    }
    Ok(())
}

/// Powers of two that bring the diagonal near 1, if it is positive.
pub(super) fn scales<T: Real>(a: RealRef<'_, T>) -> Option<Vec<f64>> {
    let power = |entry: f64| f64::from_bits(((1023.0 - (entry.log2() / 2.0).ceil()) as u64) << 52);
    let diagonal = (0..a.shape().0).map(|i| a.at(i, i).value.into());
    diagonal.map(|entry: f64| (entry > 0.0).then(|| power(entry))).collect()
}

/// The upper triangle of A, scaled on both sides, with its diagonal lowered by the [`shift`].
pub(super) fn shifted<T: Real>(a: RealRef<'_, T>, scales: &[f64]) -> Result<Vec<f64>> {
    let order = scales.len();
    let mut upper = room((order, order))?;
    for (i, &scale) in scales.iter().enumerate() {
        upper.resize(i * order + i, 0.0);
        upper.extend((i..order).map(|j| a.at(i, j).value.into() * scale * scales[j]));
    }
    // A matrix's largest row or column sum bounds its 2-norm.
    let largest_sum = |a: RealRef<'_, T>| {
        let sum = |i: usize| {
            (0..order).map(|j| a.at(i, j).radius() * Up(scales[i]) * Up(scales[j])).sum()
        };
        (0..order).map(sum).fold(Up::ZERO, Up::max)
    };
    let spread =
        if a.errors.is_some() { largest_sum(a).max(largest_sum(a.transpose())) } else { Up::ZERO };
    let trace = upper.iter().step_by(order + 1).map(|&entry| Up(entry)).sum();
    let shift = shift(order, trace, spread);
    upper.iter_mut().step_by(order + 1).for_each(|entry| *entry = difference_down(*entry, shift));
    Ok(upper)
}

/// Above all that rounding, and radii whose 2-norm is `spread`, can take from an eigenvalue.
pub(super) fn shift(order: usize, trace: Up, spread: Up) -> Up {
    /// Above all that underflow can lose, in the scaling and in the factorisation.
    const UNDERFLOW: Up = Up(1e-140);
    let rounding = gamma::<f64>(order + 2);
    rounding * trace / difference_down(1.0, rounding) + spread + UNDERFLOW
}

/// Turns rows of the upper triangle, from row `first` on, into those of R with R^T R = A. All earlier
/// rows of R have been subtracted from them. An overflow reaches a later pivot, and fails there.
pub(super) fn factor(rows: &mut [f64], order: usize, first: usize) -> bool {
    /// The rows that are done one by one, and those that are updated together.
    const LEAF: usize = 8;
    const STRIP: usize = 192;
    let count = rows.len() / order.max(1);
    if count <= LEAF {
        return (0..count).all(|i| {
            let (done, rest) = rows.split_at_mut(i * order);
            let row = &mut rest[first + i..order];
            for earlier in done.chunks(order).map(|earlier| &earlier[first + i..]) {
                row.iter_mut().zip(earlier).for_each(|(entry, above)| *entry -= earlier[0] * above);
            }
            let root = row[0].sqrt();
            let reciprocal = 1.0 / root;
            row.iter_mut().for_each(|entry| *entry *= reciprocal);
            row[0] = root;
            root > 0.0 && root.is_finite()
        });
    }
    // [R11 R12] first, and then A22 - R12^T R12 on and right of the diagonal.
    let half = count.div_ceil(LEAF) / 2 * LEAF;
    let (top, bottom) = rows.split_at_mut(half * order);
    if !factor(top, order, first) {
        return false;
    }
    let threads = Threads::ALL
        .for_shares(half * (count - half) * (order - first), Tuning::MEASURED.thread_work);
    let height = STRIP.min((count - half).div_ceil(threads.count()));
    threads.map(bottom.chunks_mut(height * order).enumerate(), |(strip, c)| {
        let start = first + half + strip * height;
        let right =
            Layout { rows: half, cols: order - start, row_stride: order as isize, col_stride: 1 };
        let left = Layout { cols: c.len() / order, ..right }.transpose();
        multiply_plain(
            true,
            (&top[start..], left),
            (&top[start..], right),
            (&mut c[start..], order),
        );
        watch::multiplied((left.rows * half * right.cols) as f64);
    });
    factor(bottom, order, first + half)
}
