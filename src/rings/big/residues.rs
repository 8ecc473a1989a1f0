//! The product by residues modulo primes of 16 bits, each of which [`Field`] multiplies in its lanes.
//! The CRT is that of the product in bytes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigUint;

use super::direct::Weigher;
use super::modulus::{add_product, unrolled};
use super::{BigField, Total, View, ViewMut};
use crate::blas::Plan;
use crate::bounds::{PIECE_BITS, short_moduli};
use crate::field::{Divisor, Field};
use crate::kernel::shorts::{self, RUN};
use crate::matrix::shapes::Shape;
use crate::matrix::{BigResidue, MatrixMut, MatrixRef, Scratch};
use crate::ring::{Ring, Term, Weights, multiply as multiply_in};
use crate::rings::planes::{PlaneBlocks, pitch, plane_cells};
use crate::threads::Threads;
use crate::watch::Stage;

const SPLIT_BITS: usize = PIECE_BITS[0] as usize;
const JOIN_BITS: usize = PIECE_BITS[1] as usize;
/// The rows that a thread splits or joins at a time.
const STRIP_ROWS: usize = 8;

/// Whether residues are faster than limbs. Costs are in multiply-adds of `f64`.
pub(super) fn pay(ring: BigField, shape @ [m, k, n]: [usize; 3]) -> bool {
    let (tuning, len) = (ring.machine.tuning(), ring.len as f64);
    if m.min(k).min(n) <= tuning.direct_side {
        return false;
    }
    let moduli = short_moduli(&ring.modulus.number, k as u64);
    let term = Plan::cost_of_a_term(Field::of_prime(moduli[0], ring.machine));
    let conversions: f64 = shape.iter().map(|&side| (16.0 + 4.0 * len) / side as f64).sum();
    tuning.prefers_residues
        || moduli.len() as f64 * (1.5 * term + conversions) < 12.0 * (len * len + 2.0)
}

/// [`Ring::gemm`]. Says whether there was memory for it.
pub(super) fn multiply(
    weights: Weights<BigField>,
    [a, b]: [View<'_>; 2],
    mut c: ViewMut<'_>,
    threads: Threads,
) -> bool {
    if c.view().prefers_cols() {
        return multiply(weights, [b.transpose(), a.transpose()], c.transpose(), threads);
    }
    let (ring, (m, n), k) = (c.field(), c.shape(), a.cols());
    let moduli = short_moduli(&ring.modulus.number, k as u64);
    let fields = Vec::from_iter(moduli.iter().map(|&p| Field::of_prime(p, ring.machine)));
    // A limb has four cells of a plane. One plane of each operand is widened at a time.
    let cells_for_an_entry = (8 * ring.len).saturating_sub(8).max(4);
    let blocks = PlaneBlocks::new(
        [m, k, n],
        moduli.len(),
        cells_for_an_entry,
        ring.machine.tuning().residue_bytes / 2,
    );
    let sizes = [(blocks.rows, k), (k, blocks.cols), (blocks.rows, blocks.cols)].map(plane_cells);
    let [Some(mut space), Some(mut left), Some(mut right), Some(mut product)] =
        [blocks.cells().div_ceil(4), sizes[0], sizes[1], sizes[2]].map(Scratch::try_new)
    else {
        return false;
    };
    let (crt, weigher) = (Crt::of(ring, moduli), Weigher::new(ring, weights));
    let _stage = Stage::of_products("multiplying", (m * n * moduli.len()) as f64 * k as f64);
    let threads =
        threads.for_work(ring.machine, (m * n).saturating_mul(k).saturating_mul(moduli.len()));
    threads.enter(|| {
        for [rows, cols] in blocks.of((m, n)) {
            let (a, b, c) =
                (a.block(rows.clone(), ..), b.block(.., cols.clone()), c.block(rows, cols));
            let [a_cells, b_cells, c_cells] = [a.shape(), b.shape(), c.shape()].map(plane_cells);
            let (sums, rest) = space.cells::<u16>().split_at_mut(moduli.len() * c_cells);
            for (index, (fields, sums)) in
                fields.chunks(blocks.group).zip(sums.chunks_mut(blocks.group * c_cells)).enumerate()
            {
                let (x, y) = rest.split_at_mut(fields.len() * a_cells);
                let first = index * blocks.group * crt.pieces;
                split(a, (fields, &crt.left[first..]), x, threads);
                split(b, (fields, &crt.right[first..]), y, threads);
                let planes =
                    x.chunks_mut(a_cells).zip(y.chunks_mut(b_cells)).zip(sums.chunks_mut(c_cells));
                for (&field, ((x, y), sum)) in fields.iter().zip(planes) {
                    let (x, y) = (
                        widened(field, a.shape(), x, &mut left),
                        widened(field, b.shape(), y, &mut right),
                    );
                    let z = MatrixMut::of_rows(field, &mut product, c.shape(), pitch(c.cols()));
                    multiply_in(Weights::OVERWRITE, x, y, z, threads);
                    shorts::convert(field, false, sum, &mut product);
                }
            }
            threads.map(c.transpose().into_col_blocks(STRIP_ROWS), |(top, strip)| {
                let (strip, pitch) = (strip.transpose(), pitch(b.cols()));
                crt.join(fields[0], (&sums[top * pitch..], c_cells), &weigher, strip);
            });
        }
    });
    true
}

fn widened<'a>(
    field: Field,
    shape: Shape,
    plane: &mut [u16],
    doubles: &'a mut [f64],
) -> MatrixRef<'a> {
    shorts::convert(field, true, plane, doubles);
    MatrixRef::of_rows(field, doubles, shape, pitch(shape.1))
}

/// Writes a plane for each field, whose row of weights has one for each piece of an entry.
fn split(
    source: View<'_>,
    (fields, weights): (&[Field], &[f64]),
    planes: &mut [u16],
    threads: Threads,
) {
    let ((rows, cols), len) = (source.shape(), source.field().len);
    let planes = planes.chunks_mut(plane_cells((rows, cols))).take(fields.len());
    let mut strips = Vec::from_iter(planes.map(|plane| plane.chunks_mut(STRIP_ROWS * pitch(cols))));
    let next = |top| (top, Vec::from_iter(strips.iter_mut().filter_map(Iterator::next)));
    threads.map((0..rows).step_by(STRIP_ROWS).map(next), |(top, mut planes)| {
        let (mut pieces, mut residues) = (vec![[0.0; RUN]; 2 * len], vec![[0; RUN]; fields.len()]);
        for first in (0..cols).step_by(RUN) {
            for i in top..rows.min(top + STRIP_ROWS) {
                for (slot, j) in (first..cols).take(RUN).enumerate() {
                    for (pieces, &limb) in
                        pieces.as_chunks_mut::<2>().0.iter_mut().zip(source.limbs(i, j))
                    {
                        (pieces[0][slot], pieces[1][slot]) =
                            ((limb as u32).into(), ((limb >> SPLIT_BITS) as u32).into());
                    }
                }
                shorts::split(fields, weights, &pieces, &mut residues);
                for (plane, residues) in planes.iter_mut().zip(&residues) {
                    plane[(i - top) * pitch(cols) + first..][..RUN].copy_from_slice(residues);
                }
            }
        }
    });
}

/// The constants for one prime and one number of moduli.
pub(crate) struct Crt {
    /// The pieces of an entry that is split.
    pub pieces: usize,
    /// For each modulus, the centred worth of each piece. A's are over M_i.
    pub left: Vec<f64>,
    pub right: Vec<f64>,
    /// For each piece of a sum, that piece of each M_i modulo p; and last the fractions 1 / m_i.
    pub shares: Vec<f64>,
    /// -M modulo p.
    pub excess: BigResidue,
}

impl Crt {
    /// The recursions ask for the same few again and again, so the latest are kept.
    fn of(ring: BigField, moduli: &[u64]) -> Arc<Self> {
        const MOST_KEPT: usize = 16;
        static KEPT: Mutex<BTreeMap<(BigUint, usize), Arc<Crt>>> = Mutex::new(BTreeMap::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() > MOST_KEPT {
            kept.clear();
        }
        kept.entry((ring.size(), moduli.len()))
            .or_insert_with(|| Arc::new(Self::new(ring, moduli)))
            .clone()
    }

    pub fn new(ring: BigField, moduli: &[u64]) -> Self {
        let (product, pieces): (BigUint, _) = (moduli.iter().copied().product(), 2 * ring.len);
        let worths = |is_left: bool| {
            let row = |&modulus: &u64| {
                let (m, rest) =
                    (Divisor::new(modulus), (&product / modulus % modulus).try_into().ok());
                let first = if is_left { rest.and_then(|rest| m.inverse(rest)) } else { Some(1) };
                let worths = std::iter::successors(first, move |&worth| {
                    Some(m.residue(worth << SPLIT_BITS))
                });
                worths.take(pieces).map(move |worth| {
                    worth as f64 - if 2 * worth > modulus { modulus as f64 } else { 0.0 }
                })
            };
            moduli.iter().flat_map(row).collect()
        };
        let cofactors =
            Vec::from_iter(moduli.iter().map(|modulus| &product / modulus % &ring.modulus.number));
        let piece = |number: &BigUint, low: usize| {
            ((number >> low).iter_u64_digits().next().unwrap_or(0) % (1 << JOIN_BITS)) as f64
        };
        let lows = (0..ring.modulus.number.bits() as usize).step_by(JOIN_BITS);
        let shares =
            lows.flat_map(|low| cofactors.iter().map(move |cofactor| piece(cofactor, low)));
        let shares = shares.chain(moduli.iter().map(|&modulus| 1.0 / modulus as f64)).collect();
        Self {
            pieces,
            left: worths(true),
            right: worths(false),
            shares,
            excess: ring.neg(ring.of_number(&product)),
        }
    }

    /// Writes some rows of C from their planes, which start `stride` cells apart.
    fn join(
        &self,
        field: Field,
        (planes, stride): (&[u16], usize),
        weigher: &Weigher,
        mut c: ViewMut<'_>,
    ) {
        let (ring, (rows, cols), count) = (c.field(), c.shape(), self.left.len() / self.pieces);
        let (mut residues, mut widened) = (vec![[0; RUN]; count], vec![[0.0; RUN]; count]);
        // The sums are padded with zeros to what the limbs could hold, so that their loop unrolls.
        let pieces_in = |len: usize| (64 * len).div_ceil(JOIN_BITS);
        let (mut sums, used) =
            (vec![[0.0; RUN]; pieces_in(ring.len) + 1], self.shares.len() / count);
        for (i, first) in (0..rows).flat_map(|i| (0..cols).step_by(RUN).map(move |j| (i, j))) {
            for (plane, residues) in residues.iter_mut().enumerate() {
                residues
                    .copy_from_slice(&planes[plane * stride + i * pitch(cols) + first..][..RUN]);
            }
            shorts::join(field, &self.shares, &residues, &mut widened, &mut sums[..used]);
            let quotients = std::mem::take(&mut sums[used - 1]);
            unrolled!(ring.len, |len| for (slot, j) in (first..cols).take(RUN).enumerate() {
                // The pieces overlap, and pass through `pending` on their way to the limbs.
                let (Total(mut sum), mut pending, mut low) = (Total::default(), 0_u128, 0);
                for (index, piece) in sums[..pieces_in(len)].iter().enumerate() {
                    if index * JOIN_BITS >= low + 64 {
                        (sum[low / 64], pending, low) = (pending as u64, pending >> 64, low + 64);
                    }
                    pending += u128::from(piece[slot] as i64 as u64) << (index * JOIN_BITS - low);
                }
                (sum[low / 64], sum[low / 64 + 1]) = (pending as u64, (pending >> 64) as u64);
                let quotient = quotients[slot] as i64 as u64;
                add_product(&mut sum, &[quotient], &self.excess.0[..len]);
                ring.modulus.reduce(len, &mut sum[..len + 2]);
                weigher.write(&sum[..len], Term::Output, &mut c, (i, j));
            });
        }
    }
}
