//! From pieces of long residues to residues of 16 bits, and back. Each call takes a run of entries.

use super::delayed::array;
use super::simd::MAX_SLOTS;
use super::{Job, Modulus, Simd, Vectors, run};
use crate::field::{Field, TWO_TO_52};

/// The entries in a run.
pub(crate) const RUN: usize = 4 * MAX_SLOTS;

/// One number for each entry of a run.
pub(crate) type Run<T> = [T; RUN];

/// `VECTORS` vectors from entry `first` on, of the sum of these runs times these weights.
#[inline(always)]
pub(super) fn weighted<S: Vectors>(
    simd: S,
    runs: &[Run<f64>],
    weights: &[f64],
    first: usize,
) -> [S::Value; VECTORS] {
    let mut sums = [simd.constant(0.0); VECTORS];
    for (run, &weight) in runs.iter().zip(weights) {
        let from = run[first..][..VECTORS * S::SLOTS].as_ptr();
        sums = array(
            #[inline(always)]
            |v| {
                simd.mul_add(
                    simd.constant(weight),
                    // SAFETY: the slice has these vectors.
                    unsafe { simd.load(from.add(v * S::SLOTS)) },
                    sums[v],
                )
            },
        );
    }
    sums
}

/// The residues of [`weighted`].
#[inline(always)]
pub(super) fn reduced<S: Vectors>(
    modulus: &Modulus<S>,
    runs: &[Run<f64>],
    weights: &[f64],
    first: usize,
) -> [S::Value; VECTORS] {
    let sums = weighted(modulus.arithmetic, runs, weights, first);
    array(
        #[inline(always)]
        |v| modulus.reduce(sums[v]),
    )
}

/// The integers nearest to [`weighted`].
#[inline(always)]
pub(super) fn nearest<S: Vectors>(
    simd: S,
    runs: &[Run<f64>],
    weights: &[f64],
    first: usize,
) -> [S::Value; VECTORS] {
    let sums = weighted(simd, runs, weights, first);
    array(
        #[inline(always)]
        |v| simd.round(sums[v]),
    )
}

const VECTORS: usize = RUN / MAX_SLOTS;

#[inline(always)]
fn store<S: Simd>(simd: S, run: &mut Run<f64>, first: usize, vectors: [S::Value; VECTORS]) {
    for (v, vector) in vectors.into_iter().enumerate() {
        // SAFETY: the slice has a vector's entries.
        unsafe { simd.store(run[first + v * S::SLOTS..][..S::SLOTS].as_mut_ptr(), vector) };
    }
}

/// For each field, with its row of `weights`: the residues of the weighted sum of the pieces.
pub(crate) fn split(
    fields: &[Field],
    weights: &[f64],
    pieces: &[Run<f64>],
    residues: &mut [Run<u16>],
) {
    struct Split<'a>(&'a [Field], &'a [f64], &'a [Run<f64>], &'a mut [Run<u16>]);
    impl Job for Split<'_> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let Self(fields, weights, pieces, residues) = self;
            for ((&field, weights), residues) in
                fields.iter().zip(weights.chunks_exact(pieces.len())).zip(residues)
            {
                let (modulus, mut doubles) = (Modulus::of(simd, field), [0.0; RUN]);
                for first in (0..RUN).step_by(VECTORS * S::SLOTS) {
                    store(simd, &mut doubles, first, reduced(&modulus, pieces, weights, first));
                }
                narrow(&doubles, residues);
            }
        }
    }
    run(fields[0].kernel(), Split(fields, weights, pieces, residues));
}

/// For each row of `weights`: the weighted sum of the residues, which for the last row is
/// rounded to an integer. `widened` is work space for them.
pub(crate) fn join(
    field: Field,
    weights: &[f64],
    residues: &[Run<u16>],
    widened: &mut [Run<f64>],
    sums: &mut [Run<f64>],
) {
    struct Join<'a>(&'a [f64], &'a [Run<u16>], &'a mut [Run<f64>], &'a mut [Run<f64>]);
    impl Job for Join<'_> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let Self(weights, residues, widened, sums) = self;
            widen(residues.as_flattened(), widened.as_flattened_mut());
            let (quotients, sums) = sums.split_last_mut().expect("there is a last row");
            let (weights, fractions) = weights.split_at(sums.len() * residues.len());
            for first in (0..RUN).step_by(VECTORS * S::SLOTS) {
                for (weights, sum) in weights.chunks_exact(residues.len()).zip(&mut *sums) {
                    store(simd, sum, first, weighted(simd, widened, weights, first));
                }
                store(simd, quotients, first, nearest(simd, widened, fractions, first));
            }
        }
    }
    run(field.kernel(), Join(weights, residues, widened, sums));
}

/// Copies residues to `doubles`, or else back from there.
pub(crate) fn convert(field: Field, widens: bool, shorts: &mut [u16], doubles: &mut [f64]) {
    struct Convert<'a>(bool, &'a mut [u16], &'a mut [f64]);
    impl Job for Convert<'_> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            if self.0 { widen(self.1, self.2) } else { narrow(self.2, self.1) }
        }
    }
    run(field.kernel(), Convert(widens, shorts, doubles));
}

#[inline(always)]
fn widen(shorts: &[u16], doubles: &mut [f64]) {
    for (double, &short) in doubles.iter_mut().zip(shorts) {
        *double = short.into();
    }
}

#[inline(always)]
fn narrow(doubles: &[f64], shorts: &mut [u16]) {
    for (short, double) in shorts.iter_mut().zip(doubles) {
        *short = (double + TWO_TO_52).to_bits() as u16;
    }
}
