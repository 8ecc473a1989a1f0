//! The exact product of integer matrices.

use num_bigint::BigInt;

use super::crt;
use super::dense::Integers;
use super::primes::Primes;
use crate::blas::Plan;
use crate::blas::lanes::residues::NarrowPlan;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::ring::Weights;
use crate::rings::{WordField, multiply_into};
use crate::threads::Threads;
use crate::watch::Stage;

/// A B^T.
pub(super) fn times_transpose(primes: Primes, a: &Integers, b: &Integers) -> Result<Integers> {
    assert_eq!(a.cols, b.cols);
    let bits = a.row_sum_bits() + b.bits();
    let (left, right) = (a.bits().div_ceil(64), b.bits().div_ceil(64));
    // Both costs are in products of two words.
    let [m, k, n, la, lb, count] =
        [a.rows, a.cols, b.rows, left as _, right as _, bits.div_ceil(50) as _].map(|x| x as f64);
    let schoolbook = m * k * n * (la * lb + primes.machine().tuning().big_product_cost as f64);
    let each_prime =
        m * k * (la + 4.0) + k * n * (lb + 4.0) + m * n * (count + 20.0 + k / 8.0) + 2000.0;
    let entries = if schoolbook <= count * each_prime {
        let stage = Stage::of_steps("multiplying", a.rows * b.rows);
        Integers::room::<BigInt>(a.rows, b.rows)?;
        Threads::ALL.for_pass(primes.machine(), schoolbook as usize).map(0..a.rows * b.rows, |at| {
            stage.advance(1);
            (0..a.cols).map(|t| &*a.get(at / b.rows, t) * &*b.get(at % b.rows, t)).sum()
        })
    } else if let Some(images) = images_by_residues(primes, [a, b], bits) {
        crt::combine(images)?
    } else {
        let terms = a.rows.min(a.cols).min(b.rows) / 3;
        let fields = crt::enough(primes.for_images(bits, terms, left + right), bits);
        let image = |field| a.residues(field)?.try_mul(b.residues(field)?.view().transpose());
        crt::combine(crt::images(&fields, 8 * each_prime as usize, image)?)?
    };
    Ok(Integers::new(a.rows, b.rows, entries))
}

/// Images of A B^T that determine entries of so many bits, all from one product by narrow
/// residues, if that is possible and faster than a product for each.
fn images_by_residues(primes: Primes, [a, b]: [&Integers; 2], bits: u64) -> Option<Vec<Matrix>> {
    // A modulus that fits a byte would not go by residues.
    let longest =
        Some(a.bits().max(b.bits()).max(u8::BITS.into())).filter(|&longest| longest <= 62)?;
    let (ring, fields) =
        (WordField::holding(longest, primes.machine()), crt::enough(primes.for_lifting(), bits));
    let in_lanes = fields.iter().copied().map(Plan::cost_of_a_term).sum();
    let plan = NarrowPlan::by_residues(
        primes.machine(),
        ring.modulus(),
        [a.rows, a.cols, b.rows],
        in_lanes,
    )?;
    let (a, b) = (a.residues_in(ring).ok()?, b.residues_in(ring).ok()?.transpose().ok()?);
    let zeros = |field| Matrix::zeros(field, a.rows(), b.cols()).ok();
    let mut images = fields.into_iter().map(zeros).collect::<Option<Vec<_>>>()?;
    let mut outputs =
        Vec::from_iter(images.iter_mut().map(|image| (Weights::OVERWRITE, image.view_mut())));
    multiply_into(plan, [a.view(), b.view()], &mut outputs, Threads::ALL).then_some(images)
}
