//! Between numbers and their digits in base p.

use std::hint::select_unpredictable;

use super::DigitRows;
use crate::field::exact_u64;
use crate::kernel::{Job, Simd, run};
use crate::matrix::{WordCell, bytes_of, number_in, with_width};

/// The entries whose unfinished numbers are kept on the stack.
const BLOCK: usize = 64;

/// A cell of a row of digits.
pub(crate) trait Digit: WordCell {
    /// [`WordCell::word`] in a way that the compiler can vectorise.
    #[inline(always)]
    fn digit(self) -> u64 {
        self.word()
    }
}

impl Digit for f64 {
    #[inline(always)]
    fn digit(self) -> u64 {
        exact_u64(self)
    }
}

impl Digit for u64 {}

impl Digit for u8 {}

pub(crate) fn split_digits<T: Digit>(rows: DigitRows, numbers: &[u8], digits: &mut [T]) {
    struct Short<'a, T>(DigitRows, &'a [u8], &'a mut [T]);
    impl<T: Digit> Job for Short<'_, T> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let Self(DigitRows { p, degree, width, pitch, .. }, numbers, digits) = self;
            // A quotient from the reciprocal is at most 1 short.
            let (p, reciprocal, mut rests) = (p as u32, u32::MAX / p as u32, [0; 4 * BLOCK]);
            for (block, numbers) in numbers.chunks(rests.len() * width).enumerate() {
                let (first, rests) = (block * rests.len(), &mut rests[..numbers.len() / width]);
                with_width!(width, WIDTH, {
                    for (rest, &bytes) in rests.iter_mut().zip(numbers.as_chunks::<WIDTH>().0) {
                        *rest = number_in(bytes) as u32;
                    }
                }, 1 2 4);
                for i in 0..degree {
                    for (digit, rest) in digits[i * pitch + first..].iter_mut().zip(&mut *rests) {
                        let high = ((u64::from(*rest) * u64::from(reciprocal)) >> u32::BITS) as u32;
                        let low = rest.wrapping_sub(high.wrapping_mul(p));
                        *rest = high.wrapping_add((low >= p).into());
                        *digit = T::of_word((low.min(low.wrapping_sub(p)) as u16).into());
                    }
                }
            }
        }
    }
    match rows.width {
        ..=4 => run(rows.kernel, Short(rows, numbers, digits)),
        8 => split_long::<T, 8>(rows, numbers, digits),
        _ => split_long::<T, 16>(rows, numbers, digits),
    }
}

/// Cuts each number into words of as many digits as fit, and then each word.
fn split_long<T: Digit, const WIDTH: usize>(rows: DigitRows, numbers: &[u8], digits: &mut [T]) {
    let DigitRows { p, degree, pitch, .. } = rows;
    let (in_word, reciprocal) = (u64::MAX.ilog(p) as usize, u64::MAX / p);
    let radix = u128::from(p.pow(in_word as u32));
    let (mut rests, mut words) = ([0; BLOCK], [0; BLOCK]);
    for (block, numbers) in numbers.as_chunks::<WIDTH>().0.chunks(BLOCK).enumerate() {
        let words = &mut words[..numbers.len()];
        rests.iter_mut().zip(numbers).for_each(|(rest, &bytes)| *rest = number_in(bytes));
        for i in 0..degree {
            if i % in_word == 0 {
                for (word, rest) in words.iter_mut().zip(&mut rests) {
                    let high = if i + in_word < degree { *rest / radix } else { 0 };
                    *word = (std::mem::replace(rest, high) - high * radix) as u64;
                }
            }
            let pairs = digits[i * pitch + block * BLOCK..].iter_mut().zip(&mut *words);
            if (i + 1) % in_word == 0 {
                pairs.for_each(|(digit, word)| *digit = T::of_word(*word));
                continue;
            }
            for (digit, word) in pairs {
                let high = ((u128::from(*word) * u128::from(reciprocal)) >> u64::BITS) as u64;
                let low = *word - high * p;
                *word = high + u64::from(low >= p);
                *digit = T::of_word(select_unpredictable(low >= p, low.wrapping_sub(p), low));
            }
        }
    }
}

pub(crate) fn join_digits<T: Digit>(rows: DigitRows, digits: &[T], numbers: &mut [u8]) {
    struct Short<'a, T>(DigitRows, &'a [T], &'a mut [u8]);
    impl<T: Digit> Job for Short<'_, T> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let Self(DigitRows { p, degree, width, pitch, .. }, digits, numbers) = self;
            for (block, numbers) in numbers.chunks_mut(4 * BLOCK * width).enumerate() {
                let mut sums = [0_u32; 4 * BLOCK];
                let (first, sums) = (block * sums.len(), &mut sums[..numbers.len() / width]);
                for i in (0..degree).rev() {
                    for (sum, digit) in sums.iter_mut().zip(&digits[i * pitch + first..]) {
                        *sum = sum.wrapping_mul(p as u32).wrapping_add(digit.digit() as u32);
                    }
                }
                with_width!(width, WIDTH, {
                    for (bytes, &sum) in numbers.as_chunks_mut::<WIDTH>().0.iter_mut().zip(&*sums) {
                        *bytes = bytes_of(sum.into());
                    }
                }, 1 2 4);
            }
        }
    }
    let DigitRows { p, degree, pitch, .. } = rows;
    let number = |j: usize| {
        let digits = (0..degree).map(|i| u128::from(digits[i * pitch + j].digit()));
        digits.rfold(0, |high, digit| high * u128::from(p) + digit)
    };
    match rows.width {
        ..=4 => run(rows.kernel, Short(rows, digits, numbers)),
        width => with_width!(width, WIDTH, {
            for (j, bytes) in numbers.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
                *bytes = bytes_of(number(j));
            }
        }, 8 16),
    }
}
