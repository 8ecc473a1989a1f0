//! Checks of what elimination finds. A checked factorisation is the witness for a rank.

use super::probes::Probes;
use super::products::product;
use super::{Confidence, Seed, require};
use crate::error::Result;
use crate::factor::Pluq;
use crate::matrix::{Matrix, MatrixRef};
use crate::memory::check_indices;
use crate::ring::{Ring, check_same};

pub(crate) fn pluq<R: Ring>(
    a: MatrixRef<'_, R>,
    factors: &Pluq<R>,
    seed: Seed,
) -> Result<Confidence> {
    check_same(a.field(), factors.field())?;
    require(a.shape() == factors.shape(), "the factors have another shape")?;
    if a.is_empty() {
        return Ok(Confidence::CERTAIN);
    }
    check_indices(a.rows() + a.cols(), 1)?;
    let (rows, cols, rank) = (factors.row_order(), factors.col_order(), factors.rank());
    require(is_odd(&rows).and(is_odd(&cols)).is_some(), "P or Q is not a permutation")?;
    let lu = factors.stored();
    require((0..rank).all(|i| lu.at(i, i) != R::ZERO), "U has a zero on its diagonal")?;
    let profiles = [factors.row_rank_profile(), factors.col_rank_profile()];
    require(reveals(lu, [&rows, &cols], profiles), "the rank profiles are others")?;
    let probes = Probes::random(a.field(), a.cols(), seed)?;
    let upper = probes.after_part(lu.block(..rank, ..), |i| i..a.cols(), false)?;
    let both = upper.after_part(lu.block(.., ..rank), |i| 0..i.min(rank), true)?;
    let expected = probes.spread(&cols, a.cols())?.after(a)?;
    both.spread(&rows, a.rows())?.must_equal(&expected, "A = P L U Q")
}

/// Whether these are the rank profiles of P L U Q. They are if they list the pivots, each column of
/// P L starts at its pivot, and so does each row of U Q.
fn reveals<R: Ring>(
    lu: MatrixRef<'_, R>,
    orders: [&[usize]; 2],
    profiles: [Vec<usize>; 2],
) -> bool {
    let rank = profiles[0].len();
    [lu, lu.transpose()].into_iter().zip(orders).zip(profiles).all(|((lower, order), profile)| {
        let mut pivots = order[..rank].to_vec();
        pivots.sort_unstable();
        // Only a line that stands before some earlier pivot can break the rule.
        let mut furthest = 0;
        pivots == profile
            && (0..order.len()).all(|i| {
                let is_clear = |k: usize| order[k] < order[i] || lower.at(i, k) == R::ZERO;
                let holds = order[i] > furthest || (0..i.min(rank)).all(is_clear);
                furthest = if i < rank { furthest.max(order[i]) } else { furthest };
                holds
            })
    })
}

pub(crate) fn rank<R: Ring>(a: MatrixRef<'_, R>, rank: usize, seed: Seed) -> Result<Confidence> {
    let (factors, confidence) = checked_factors(a, seed)?;
    require(factors.rank() == rank, "the rank is another").map(|()| confidence)
}

pub(crate) fn det<R: Ring>(a: MatrixRef<'_, R>, det: R::Element, seed: Seed) -> Result<Confidence> {
    let (order, ring) = (a.order("the determinant")?, a.field());
    let (factors, confidence) = checked_factors(a, seed)?;
    let is_even = is_odd(&factors.row_order()) == is_odd(&factors.col_order());
    let pivot = |i: usize| if i < factors.rank() { factors.stored().at(i, i) } else { R::ZERO };
    let times = |product, i| ring.settle(ring.plus_product(Default::default(), product, pivot(i)));
    let expected = (0..order).fold(if is_even { R::ONE } else { ring.neg(R::ONE) }, times);
    require(expected == det, "the determinant is another").map(|()| confidence)
}

pub(crate) fn inverse<R: Ring>(
    a: MatrixRef<'_, R>,
    x: MatrixRef<'_, R>,
    seed: Seed,
) -> Result<Confidence> {
    product(a, x, Matrix::identity(a.field(), a.order("the inverse")?)?.view(), seed)
}

pub(crate) fn inconsistent<R: Ring>(
    a: &Matrix<R>,
    b: &Matrix<R>,
    seed: Seed,
) -> Result<Confidence> {
    let (alone, confidence) = checked_factors(a.view(), seed)?;
    let (with_b, _) = checked_factors(a.hstack(b)?.view(), seed)?;
    require(with_b.rank() > alone.rank(), "the system has a solution").map(|()| confidence)
}

pub(crate) fn rref<R: Ring>(
    a: MatrixRef<'_, R>,
    r: MatrixRef<'_, R>,
    seed: Seed,
) -> Result<Confidence> {
    check_same(a.field(), r.field())?;
    require(a.shape() == r.shape(), "the echelon form has another shape")?;
    if a.is_empty() {
        return Ok(Confidence::CERTAIN);
    }
    check_indices(r.rows(), 2)?;
    let leading: Vec<Option<usize>> = (0..r.rows()).map(|i| r.first_nonzero(i)).collect();
    let pivots: Vec<usize> = leading.iter().map_while(|&col| col).collect();
    let is_unit_at_pivots = |(i, &col): (usize, &usize)| {
        r.at(i, col) == R::ONE && pivots[i + 1..].iter().all(|&later| r.at(i, later) == R::ZERO)
    };
    let is_reduced = leading[pivots.len()..].iter().all(Option::is_none)
        && pivots.is_sorted_by(|left, right| left < right)
        && pivots.iter().enumerate().all(is_unit_at_pivots);
    require(is_reduced, "the matrix is not in reduced row echelon form")?;
    // R's rows span A's, and are no more than the rank: so they span the same space.
    let probes = Probes::random(a.field(), a.cols(), seed)?;
    let spanned = probes.after(r.block(..pivots.len(), ..))?.spread(&pivots, a.cols())?.after(a)?;
    spanned.must_equal(&probes.after(a)?, "that R's rows span A's")?;
    rank(a, pivots.len(), seed)
}

pub(crate) fn nullspace<R: Ring>(
    a: MatrixRef<'_, R>,
    basis: MatrixRef<'_, R>,
    seed: Seed,
) -> Result<Confidence> {
    require(basis.cols() == a.cols() && basis.rows() <= a.cols(), "the basis has another shape")?;
    let annihilated = product(
        a,
        basis.transpose(),
        Matrix::zeros(a.field(), a.rows(), basis.rows())?.view(),
        seed,
    )?;
    let independent = rank(basis, basis.rows(), seed)?;
    Ok(rank(a, a.cols() - basis.rows(), seed)?.and(annihilated).and(independent))
}

pub(super) fn checked_factors<R: Ring>(
    a: MatrixRef<'_, R>,
    seed: Seed,
) -> Result<(Pluq<R>, Confidence)> {
    let factors = Pluq::new(a.to_matrix()?);
    let confidence = pluq(a, &factors, seed)?;
    Ok((factors, confidence))
}

/// The parity of a permutation of 0, 1, ..., or `None` if `order` is not one.
pub(super) fn is_odd(order: &[usize]) -> Option<bool> {
    let (mut seen, mut odd) = (vec![false; order.len()], false);
    for start in 0..order.len() {
        if seen[start] {
            continue;
        }
        // Each step along a cycle, but the one that closes it, is a swap.
        let mut at = start;
        while !std::mem::replace(seen.get_mut(at)?, true) {
            at = order[at];
            odd ^= at != start;
        }
        if at != start {
            return None;
        }
    }
    Some(odd)
}
