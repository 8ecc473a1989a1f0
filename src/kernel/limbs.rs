//! Exact substitution on integers of any length, in signed limbs that leave room for a row's sum.

use super::cpu::Kernel;
use super::{Job, Simd, run};

/// One limb of each of the integers that go through the rows together.
pub(crate) type Limbs = [i32; 16];

/// Rows of small integers in compressed form.
#[derive(Clone, Copy)]
pub(crate) struct IntegerRows<'a> {
    pub starts: &'a [usize],
    pub indices: &'a [u32],
    pub values: &'a [i32],
}

/// Sets the last variables of `work`, one after another, to their row times all variables. Each has
/// `len` limbs in `[-2^(bits - 1), 2^(bits - 1))`, from the lowest up, for the `bits` that
/// [`limb_bits`](crate::bounds::limb_bits) allows. Says whether all results fit.
pub(crate) fn substitute_limbs(
    kernel: Kernel,
    a: IntegerRows<'_>,
    (len, bits): (usize, u32),
    work: &mut [Limbs],
) -> bool {
    struct Substitute<'a>(IntegerRows<'a>, usize, u32, &'a mut [Limbs]);
    impl Job for Substitute<'_> {
        type Output = bool;

        #[inline(always)]
        fn run<S: Simd>(self, _: S) -> bool {
            let Self(a, len, bits, work) = self;
            let (half, mut lost) = (1 << (bits - 1), Limbs::default());
            for (variable, span) in
                (work.len() / len + 1 - a.starts.len()..).zip(a.starts.windows(2))
            {
                let (indices, values) = (&a.indices[span[0]..span[1]], &a.values[span[0]..span[1]]);
                let mut sums = Limbs::default();
                for limb in 0..len {
                    for (&index, &value) in indices.iter().zip(values) {
                        let terms = work[index as usize * len + limb];
                        (0..sums.len()).for_each(|k| sums[k] += value * terms[k]);
                    }
                    let mut low = sums;
                    for k in 0..sums.len() {
                        sums[k] = (sums[k] + half) >> bits;
                        low[k] -= sums[k] << bits;
                    }
                    work[variable * len + limb] = low;
                }
                (0..sums.len()).for_each(|k| lost[k] |= sums[k]);
            }
            lost == Limbs::default()
        }
    }
    run(kernel, Substitute(a, len, bits, work))
}
