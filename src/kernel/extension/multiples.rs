//! Sums of rows of entries in characteristic 2, and their multiples by the powers of x.

use crate::field::Extension;
use crate::kernel::cpu::Kernel;
use crate::kernel::{Job, Simd, run};

/// `sum` = `first` + `second`, or `sum` + `second`.
pub(crate) fn add_bytes(kernel: Kernel, first: Option<&[u8]>, second: &[u8], sum: &mut [u8]) {
    struct Add<'a>(Option<&'a [u8]>, &'a [u8], &'a mut [u8]);
    impl Job for Add<'_> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let terms = self.2.iter_mut().zip(self.1);
            match self.0 {
                Some(first) => terms.zip(first).for_each(|((sum, y), x)| *sum = x ^ y),
                None => terms.for_each(|(sum, y)| *sum ^= y),
            }
        }
    }
    run(kernel, Add(first, second, sum));
}

/// Makes each row of `len` words x times the one before. Entries have so many bytes.
pub(crate) fn fill_multiples(
    kernel: Kernel,
    (field, width): (&Extension, usize),
    len: usize,
    rows: &mut [u64],
) {
    struct Fill<'a>(&'a Extension, usize, usize, &'a mut [u64]);
    impl Job for Fill<'_> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let Self(field, width, len, rows) = self;
            let (top, overflow) = (field.degree() - 1, field.overflow());
            let ones = u64::MAX / (u64::MAX >> (64 - 8 * width.min(8)));
            let (overflows, mut rows) =
                ((overflow as u64).wrapping_mul(ones), rows.chunks_exact_mut(len));
            let Some(mut last) = rows.next() else { return };
            for next in rows {
                if width <= size_of::<u64>() {
                    for (next, &word) in next.iter_mut().zip(&*last) {
                        let carries = word >> top & ones;
                        let carrying = (carries << top << 1).wrapping_sub(carries);
                        *next = (word ^ carries << top) << 1 ^ carrying & overflows;
                    }
                } else {
                    let pairs = next.as_chunks_mut().0.iter_mut().zip(last.as_chunks().0);
                    for (next, &[low, high]) in pairs {
                        let entry = u128::from(high) << u64::BITS | u128::from(low);
                        let carrying = (entry >> top).wrapping_neg();
                        let product = entry << 1 ^ carrying & (field.order() | overflow);
                        *next = [product as u64, (product >> u64::BITS) as u64];
                    }
                }
                last = next;
            }
        }
    }
    run(kernel, Fill(field, width, len, rows));
}
