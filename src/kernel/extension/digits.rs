//! Between numbers and their digits in base p.

use std::hint::select_unpredictable;

use super::DigitRows;
use crate::field::exact_u64;
use crate::kernel::{Job, Simd, run};
use crate::matrix::{WordCell, bytes_of, number_in, with_width};

/// The entries whose unfinished numbers are kept on the stack.
const BLOCK: usize = 256;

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

/// Numbers in halves of 32 bits, the lowest first, with a row for each half.
type Halves = [[u32; BLOCK]; 4];

/// The digits that fit a half.
fn in_a_half(p: u32) -> usize {
    u32::MAX.ilog(p) as usize
}

/// The halves that so many digits can fill.
fn halves_for(p: u32, digits: usize) -> usize {
    (u128::from(p).pow(digits as u32) - 1).ilog2() as usize / 32 + 1
}

pub(crate) fn split_digits<T: Digit>(rows: DigitRows, numbers: &[u8], digits: &mut [T]) {
    struct Split<'a, T>(DigitRows, &'a [u8], &'a mut [T]);
    impl<T: Digit> Job for Split<'_, T> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let Self(DigitRows { p, degree, width, pitch, .. }, numbers, digits) = self;
            let (p, mut halves, mut rests) = (p as u32, [[0; BLOCK]; 4], [0; BLOCK]);
            let (group, reciprocal) =
                (if width <= 4 { degree } else { in_a_half(p) }, u32::MAX / p);
            for (block, numbers) in numbers.chunks(BLOCK * width).enumerate() {
                let rests = &mut rests[..numbers.len() / width];
                with_width!(width, |WIDTH| load::<WIDTH>(numbers.as_chunks().0, &mut halves));
                for i in 0..degree {
                    if i % group == 0 && i + group < degree {
                        divide(
                            &mut halves[..halves_for(p, degree - i)],
                            p.pow(group as u32),
                            rests,
                        );
                    } else if i % group == 0 {
                        rests.copy_from_slice(&halves[0][..rests.len()]);
                    }
                    let pairs = digits[i * pitch + block * BLOCK..].iter_mut().zip(&mut *rests);
                    if (i + 1) % group == 0 || i + 1 == degree {
                        pairs.for_each(|(digit, rest)| *digit = T::of_word((*rest).into()));
                        continue;
                    }
                    for (digit, rest) in pairs {
                        // Two digits fit a half. A quotient from the reciprocal is at most 1 short.
                        let high = ((u64::from(*rest) * u64::from(reciprocal)) >> u32::BITS) as u32;
                        let low = rest.wrapping_sub(high.wrapping_mul(p));
                        *rest = high.wrapping_add((low >= p).into());
                        *digit = T::of_word((low.min(low.wrapping_sub(p)) as u16).into());
                    }
                }
            }
        }
    }
    // With a longer prime, an entry has 16 bytes and at most three digits.
    if rows.p <= u32::MAX.into() {
        return run(rows.kernel, Split(rows, numbers, digits));
    }
    let (p, last) = (u128::from(rows.p), rows.degree - 1);
    for (j, &bytes) in numbers.as_chunks::<16>().0.iter().enumerate() {
        let mut rest = number_in(bytes);
        for i in 0..last {
            let high = rest / p;
            digits[i * rows.pitch + j] = T::of_word((rest - high * p) as u64);
            rest = high;
        }
        digits[last * rows.pitch + j] = T::of_word(rest as u64);
    }
}

#[inline(always)]
fn load<const WIDTH: usize>(numbers: &[[u8; WIDTH]], halves: &mut Halves) {
    for (j, bytes) in (0..BLOCK).zip(numbers) {
        for (half, bytes) in halves.iter_mut().zip(bytes.chunks(4)) {
            let mut all = [0; 4];
            all[..bytes.len()].copy_from_slice(bytes);
            half[j] = u32::from_le_bytes(all);
        }
    }
}

/// Long division, by Moeller and Granlund's steps. The quotients take the place of the numbers.
#[inline(always)]
fn divide(halves: &mut [[u32; BLOCK]], radix: u32, rests: &mut [u32]) {
    let shift = radix.leading_zeros();
    let d = radix << shift;
    let inverse = (u64::MAX / u64::from(d)) as u32;
    rests.fill(0);
    for half in halves.iter_mut().rev() {
        for (half, rest) in half.iter_mut().zip(&mut *rests) {
            let wide = (u64::from(*rest) << u32::BITS | u64::from(*half)) << shift;
            let estimate = (u64::from(inverse) * (wide >> u32::BITS)).wrapping_add(wide);
            let quotient = ((estimate >> u32::BITS) as u32).wrapping_add(1);
            let low = (wide as u32).wrapping_sub(quotient.wrapping_mul(d));
            let is_over = low > estimate as u32;
            let low = select_unpredictable(is_over, low.wrapping_add(d), low);
            *half = quotient.wrapping_sub(is_over.into()).wrapping_add((low >= d).into());
            *rest = low.min(low.wrapping_sub(d)) >> shift;
        }
    }
}

pub(crate) fn join_digits<T: Digit>(rows: DigitRows, digits: &[T], numbers: &mut [u8]) {
    struct Join<'a, T>(DigitRows, &'a [T], &'a mut [u8]);
    impl<T: Digit> Job for Join<'_, T> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let Self(DigitRows { p, degree, width, pitch, .. }, digits, numbers) = self;
            let (p, mut halves) = (p as u32, [[0_u32; BLOCK]; 4]);
            let group = if width <= 4 { degree } else { in_a_half(p) };
            for (block, numbers) in numbers.chunks_mut(BLOCK * width).enumerate() {
                let len = numbers.len() / width;
                halves[..width.div_ceil(4)].iter_mut().for_each(|half| half[..len].fill(0));
                for first in (0..degree).step_by(group).rev() {
                    let mut sums = [0_u32; BLOCK];
                    for i in (first..degree.min(first + group)).rev() {
                        for (sum, digit) in
                            sums[..len].iter_mut().zip(&digits[i * pitch + block * BLOCK..])
                        {
                            *sum = sum.wrapping_mul(p).wrapping_add(digit.digit() as u32);
                        }
                    }
                    if first + group >= degree {
                        halves[0] = sums;
                        continue;
                    }
                    let radix = u64::from(p.pow(group as u32));
                    for half in &mut halves[..halves_for(p, degree - first)] {
                        for (half, carry) in half.iter_mut().zip(&mut sums[..len]) {
                            let wide = u64::from(*half) * radix + u64::from(*carry);
                            (*half, *carry) = (wide as u32, (wide >> u32::BITS) as u32);
                        }
                    }
                }
                with_width!(width, |WIDTH| store::<WIDTH>(&halves, numbers.as_chunks_mut().0));
            }
        }
    }
    let DigitRows { p, degree, pitch, .. } = rows;
    if p <= u32::MAX.into() {
        return run(rows.kernel, Join(rows, digits, numbers));
    }
    for (j, bytes) in numbers.as_chunks_mut::<16>().0.iter_mut().enumerate() {
        let digits = (0..degree).map(|i| u128::from(digits[i * pitch + j].digit()));
        *bytes = bytes_of(digits.rfold(0, |high, digit| high * u128::from(p) + digit));
    }
}

#[inline(always)]
fn store<const WIDTH: usize>(halves: &Halves, numbers: &mut [[u8; WIDTH]]) {
    for (j, bytes) in (0..BLOCK).zip(numbers) {
        for (half, bytes) in halves.iter().zip(bytes.chunks_mut(4)) {
            bytes.copy_from_slice(&half[j].to_le_bytes()[..bytes.len()]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::digits_of;
    use crate::kernel::cpu::Kernel;

    #[test]
    fn digits_agree_with_division_and_join_again() {
        const COUNT: usize = 2 * BLOCK + 5;
        let primes = [3, 251, 46349, 65537, 2147483659, 4294967291, 4294967311, u64::MAX - 58];
        for (kernel, p) in Kernel::available().flat_map(|kernel| primes.map(|p| (kernel, p))) {
            let radix = u128::from(p);
            for degree in
                (2..=u128::MAX.ilog(radix)).filter(|&degree| degree < 8 || degree % 10 < 2)
            {
                let (order, degree) = (radix.pow(degree), degree as usize);
                let width = ((order - 1).ilog2() as usize / 8 + 1).next_power_of_two();
                // Multiples of p and their neighbours need the rare corrections of a quotient.
                let number = |j: u128| {
                    let any = j.wrapping_mul(u128::MAX / 0x9e37_79b9).wrapping_mul(j) % order;
                    [order - 1 - any % 3, any, any / radix * radix, any / radix * radix + radix - 1]
                        [j as usize % 4]
                };
                let numbers = (0..COUNT as u128).map(number);
                let bytes = Vec::from_iter(
                    numbers.clone().flat_map(|it| it.to_le_bytes().into_iter().take(width)),
                );
                let rows = DigitRows { kernel, p, degree, width, pitch: COUNT };
                let (mut digits, mut joined) = (vec![0_u64; degree * COUNT], vec![0; bytes.len()]);
                split_digits(rows, &bytes, &mut digits);
                for (j, number) in numbers.enumerate() {
                    assert!(
                        digits[j..].iter().step_by(COUNT).eq(&digits_of(number, radix, degree)),
                        "{number} in base {p}"
                    );
                }
                join_digits(rows, &digits, &mut joined);
                assert!(joined == bytes, "{p}^{degree}");
            }
        }
    }
}
