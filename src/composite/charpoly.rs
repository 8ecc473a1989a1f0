//! The characteristic polynomial, from a similar Hessenberg matrix. Nothing is divided but by pivots.

use super::WordRing;
use super::pivot::{Pivot, Step};
use crate::error::Result;
use crate::matrix::{Matrix, MatrixMut, MatrixRef};
use crate::ring::{Term, Weights, combine, multiply, subtract_product};
use crate::threads::Threads;
use crate::watch::Stage;

/// det(x I - A), from the constant term up.
pub(crate) fn charpoly<R: WordRing>(a: MatrixRef<'_, R>) -> Result<Vec<u64>> {
    let (ring, order) = (a.field(), a.order("the characteristic polynomial")?);
    let (stage, mut h) = (Stage::of_steps("reducing", order), a.to_matrix()?);
    for col in 0..order.saturating_sub(2) {
        clear_column(h.view_mut(), col)?;
        stage.advance(1);
    }
    // Row k is the polynomial of the leading k x k block. Along that block's last column,
    // f_(k+1) = x f_k - the sum over i of h_ik h_(i+1,i) ... h_(k,k-1) f_i.
    let (h, mut polynomials) = (h.view(), Matrix::zeros(ring, order + 1, order + 1)?);
    let (mut weights, mut all) = (Matrix::zeros(ring, 1, order)?, polynomials.view_mut());
    all.put(0, 0, 1);
    for k in 0..order {
        let mut below = 1;
        for i in (0..=k).rev() {
            weights.view_mut().put(0, i, ring.mul(h.at(i, k), below));
            below = ring.mul(below, h.at(i, i.saturating_sub(1)));
        }
        let (known, mut next) = all.block(..k + 2, ..k + 2).cut_rows(k + 1);
        next.block(.., 1..).assign(known.view().block(k.., ..=k));
        subtract_product(weights.view().block(.., ..=k), known.view(), next, Threads::ALL);
    }
    Ok(all.view().row(order).collect())
}

/// Zeroes a column below its subdiagonal. Each step on rows is undone on the columns.
fn clear_column<R: WordRing>(mut h: MatrixMut<'_, R>, col: usize) -> Result<()> {
    let (ring, first, mut steps) = (h.field(), col + 1, Vec::new());
    let Some(pivot) = Pivot::of(h.view().block(first.., col..=col), |step| steps.push(step)) else {
        return Ok(());
    };
    for step in steps {
        step.apply(h.block(first.., col..));
        if let Step::Add(other, factor) = step {
            let (source, mut rest) = h.block(.., first..).cut_cols(1);
            let (weights, target) =
                (Weights { alpha: ring.neg(factor), beta: 1 }, rest.block(.., other - 1..other));
            combine(weights, Term::Of(source.view()), Term::Output, target, Threads::ONE);
        } else {
            step.apply(h.block(.., first..).transpose());
        }
    }
    let below = h.view().block(first + 1.., col..=col);
    let multipliers =
        Matrix::of_elements(ring, below.shape(), |i, _| pivot.quotient(ring, below.at(i, 0)))?;
    let (top, rest) = h.block(first.., col..).cut_rows(1);
    subtract_product(multipliers.view(), top.view(), rest, Threads::ALL);
    let (target, rest) = h.block(.., first..).cut_cols(1);
    multiply(Weights::ADD, rest.view(), multipliers.view(), target, Threads::ALL);
    Ok(())
}
