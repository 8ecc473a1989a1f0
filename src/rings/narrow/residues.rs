//! The product by residues: a narrow one for each of several coprime moduli, and then the CRT.
//!
//! With M the product of the moduli and M_i = M / m_i, a sum S is the sum of y_i M_i, less q M,
//! where y_i = S / M_i modulo m_i and q is the integer nearest to the sum of y_i / m_i. Only the
//! residues of M_i and M are needed.

use super::NarrowRing;
use crate::blas::lanes::residues::NarrowPlan;
use crate::bounds::coprime_moduli;
use crate::field::Divisor;
use crate::kernel::narrow::{self, Joined, NarrowCell, Splitter, Worth, modulus_of};
use crate::matrix::{MatrixMut, MatrixRef, Scratch, Spare};
use crate::ring::{Weights, multiply as multiply_in};
use crate::rings::planes::{PlaneBlocks, pitch, plane_cells};
use crate::threads::Threads;
use crate::watch::Stage;

/// The rows that are split or joined at a time.
const STRIP_ROWS: usize = 32;

/// [`gemm`](crate::Ring::gemm) by a plan with moduli. Says whether there was memory for it.
pub(in crate::rings) fn multiply<R: Joined>(
    plan: NarrowPlan,
    weights: Weights<R>,
    [a, b]: [MatrixRef<'_, R>; 2],
    c: MatrixMut<'_, R>,
    threads: Threads,
) -> bool {
    if c.view().prefers_cols() {
        return multiply(plan, weights, [b.transpose(), a.transpose()], c.transpose(), threads);
    }
    let (b, c) =
        if c.view().col_stride() < 0 { (b.reverse_cols(), c.reverse_cols()) } else { (b, c) };
    let (a, b) = if a.col_stride() < 0 { (a.reverse_cols(), b.reverse_rows()) } else { (a, b) };
    multiply_into(plan, [a, b], &mut [(weights, c)], threads)
}

/// [`multiply`] for the product over Z of the centred factors, into outputs modulo any numbers.
pub(crate) fn multiply_into<R: Joined, T: Joined>(
    plan: NarrowPlan,
    factors: [MatrixRef<'_, R>; 2],
    outputs: &mut [(Weights<T>, MatrixMut<'_, T>)],
    threads: Threads,
) -> bool {
    if plan.encoding.p <= u8::MODULUS_MAX {
        in_planes::<u8, R, T>(plan, factors, outputs, threads)
    } else {
        in_planes::<u16, R, T>(plan, factors, outputs, threads)
    }
}

fn in_planes<P: NarrowCell, R: Joined, T: Joined>(
    plan: NarrowPlan,
    [a, b]: [MatrixRef<'_, R>; 2],
    outputs: &mut [(Weights<T>, MatrixMut<'_, T>)],
    threads: Threads,
) -> bool {
    let (ring, (m, k), n) = (a.field(), a.shape(), b.cols());
    let machine = ring.machine();
    let moduli = coprime_moduli(plan.encoding.p, modulus_of(ring), k as u64);
    let blocks = PlaneBlocks::new(
        [m, k, n],
        moduli.len(),
        2 * size_of::<R::Cell>() / size_of::<P>() - 1,
        machine.tuning().residue_bytes / size_of::<P>(),
    );
    let Some(mut space) =
        Scratch::try_new(blocks.cells().div_ceil(size_of::<f64>() / size_of::<P>()))
    else {
        return false;
    };
    let splitters = [true, false].map(|is_left| splitters(modulus_of(ring), moduli, is_left));
    let worths = Vec::from_iter(outputs.iter().map(|(_, c)| worths(modulus_of(c.field()), moduli)));
    let ring_of = |&modulus| NarrowRing::<P>::new(modulus, machine).expect("the largest has one");
    let rings = Vec::from_iter(moduli.iter().map(ring_of));
    let saving = 0.875_f64.powi(plan.winograd_levels as i32);
    let _stage =
        Stage::of_products("multiplying", (m * n * moduli.len()) as f64 * k as f64 * saving);
    let threads = threads.for_work(machine, (m * n).saturating_mul(k));
    threads.enter(|| {
        for [rows, cols] in blocks.of((m, n)) {
            let (a, b) = (a.block(rows.clone(), ..), b.block(.., cols.clone()));
            let (mut sums, rest) = planes(&rings, (rows.len(), cols.len()), space.cells());
            for start in (0..rings.len()).step_by(blocks.group) {
                let group = start..rings.len().min(start + blocks.group);
                let (mut left, rest) = planes(&rings[group.clone()], a.shape(), rest);
                let (mut right, _) = planes(&rings[group.clone()], b.shape(), rest);
                split(a, &splitters[0][group.clone()], &mut left, threads);
                split(b, &splitters[1][group.clone()], &mut right, threads);
                for ((left, right), sums) in left.iter().zip(&right).zip(&mut sums[group]) {
                    multiply_in(
                        Weights::OVERWRITE,
                        left.view(),
                        right.view(),
                        sums.view_mut(),
                        threads,
                    );
                }
            }
            for ((weights, c), worths) in outputs.iter_mut().zip(&worths) {
                let c = c.block(rows.clone(), cols.clone());
                threads.map(c.transpose().into_col_blocks(STRIP_ROWS), |(top, strip)| {
                    let sums = Vec::from_iter(
                        sums.iter().map(|plane| plane.view().block(top..top + strip.cols(), ..)),
                    );
                    narrow::join(*weights, &sums, worths, strip.transpose());
                });
            }
        }
    });
    true
}

/// A plane in each of these rings, and the rest of the space.
fn planes<'a, P: NarrowCell>(
    rings: &[NarrowRing<P>],
    shape: (usize, usize),
    space: &'a mut [P],
) -> (Vec<MatrixMut<'a, NarrowRing<P>>>, &'a mut [P]) {
    let (used, rest) = space.split_at_mut(rings.len() * plane_cells(shape));
    let plane = |(&ring, cells)| MatrixMut::of_rows(ring, cells, shape, pitch(shape.1));
    (rings.iter().zip(used.chunks_exact_mut(plane_cells(shape))).map(plane).collect(), rest)
}

fn split<R: Joined, P: NarrowCell>(
    source: MatrixRef<'_, R>,
    splitters: &[Splitter],
    planes: &mut [MatrixMut<'_, NarrowRing<P>>],
    threads: Threads,
) {
    let mut strips = Vec::from_iter(
        planes.iter_mut().map(|plane| plane.view_mut().transpose().into_col_blocks(STRIP_ROWS)),
    );
    let next = |top| {
        (
            top,
            Vec::from_iter(strips.iter_mut().filter_map(|plane| Some(plane.next()?.1.transpose()))),
        )
    };
    threads.map((0..source.rows()).step_by(STRIP_ROWS).map(next), |(top, mut planes)| {
        let strip = source.block(top..top + planes[0].rows(), ..);
        let mut copy = (!strip.has_adjacent_cols()).then(|| Spare::copy_of(strip));
        narrow::split(copy.as_mut().map_or(strip, Spare::view), splitters, &mut planes);
    });
}

/// M over `skipped`, or M itself if that is no modulus.
fn product_without(moduli: &[u64], skipped: u64, over: Divisor) -> u64 {
    let others = moduli.iter().filter(|&&modulus| modulus != skipped);
    others.fold(1, |product, &modulus| over.mul(product, over.residue(modulus)))
}

/// For entries modulo n. A's residues come out over M_i, so that those of the product are the y_i.
pub(crate) fn splitters(n: u64, moduli: &[u64], is_left: bool) -> Vec<Splitter> {
    let splitter = |m: Divisor| {
        let factor = if is_left { m.inverse(product_without(moduli, m.n, m)) } else { Some(1) };
        Splitter::new(m, factor.expect("the moduli are coprime"), n)
    };
    moduli.iter().copied().map(Divisor::new).map(splitter).collect()
}

/// For an output modulo n: one for each y_i, and a last one for q.
pub(crate) fn worths(n: u64, moduli: &[u64]) -> Vec<Worth> {
    let n = Divisor::new(n);
    let worths = moduli.iter().map(|&m| Worth::new(product_without(moduli, m, n), 1.0 / m as f64));
    worths.chain([Worth::new(n.sub(0, product_without(moduli, 0, n)), 0.0)]).collect()
}
