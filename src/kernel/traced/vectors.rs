//! What each instruction on vectors of integers does. A place is one integer in a vector.

use std::array::from_fn;

use super::{Short, Traced};
use crate::bounds::Encoding;
use crate::kernel::Vectors;
use crate::kernel::integer_simd::{Avx512Simd, IntegerSimd, NeonSimd, PairSimd};
use crate::trace::{Id, Interval, Polynomial};

const SIGNED: bool = true;
const UNSIGNED: bool = false;

impl<const N: usize> Traced<'_, N> {
    /// The places of so many bits, lowest first.
    pub(super) fn places(self, words: [Id; N], bits: u32) -> Vec<Id> {
        let of_slot =
            |slot| (0..u64::BITS / bits).map(move |it| self.0.field(slot, it * bits, bits));
        words.into_iter().flat_map(of_slot).collect()
    }

    /// The vector of these places, and then zeros.
    fn vector(self, bits: u32, places: impl IntoIterator<Item = Id>) -> [Id; N] {
        let places = Vec::from_iter(places);
        let mut slots = places.chunks((u64::BITS / bits) as usize);
        let slot = |places: &[Id]| {
            places.iter().rfold(Id::ZERO, |high, &low| self.0.joined(low, bits, high))
        };
        from_fn(|_| slots.next().map_or(Id::ZERO, slot))
    }

    fn numbers(self, words: [Id; N], bits: u32, is_signed: bool) -> Vec<Polynomial> {
        self.places(words, bits).into_iter().map(|it| self.0.read(it, bits, is_signed)).collect()
    }

    fn of_numbers(self, bits: u32, numbers: impl IntoIterator<Item = Polynomial>) -> [Id; N] {
        self.vector(bits, numbers.into_iter().map(|number| self.0.whole(number)))
    }

    fn filled(self, bits: u32, place: Id) -> [Id; N] {
        self.vector(bits, vec![place; N * (u64::BITS / bits) as usize])
    }

    /// `step` on each place of the operands.
    fn each<const OPERANDS: usize>(
        self,
        bits: u32,
        operands: [[Id; N]; OPERANDS],
        step: impl Fn([Id; OPERANDS]) -> Id,
    ) -> [Id; N] {
        let places = operands.map(|operand| self.places(operand, bits));
        self.vector(bits, (0..places[0].len()).map(|it| step(from_fn(|k| places[k][it]))))
    }

    fn sum(self, bits: u32, operands: [[Id; N]; 2], subtracts: bool) -> [Id; N] {
        self.each(bits, operands, |pair| self.0.wrapping_sum(pair, bits, subtracts))
    }

    /// The products of the places of a and the signed ones of b, summed so many at a time.
    fn dots(
        self,
        bits: u32,
        (a, is_signed): ([Id; N], bool),
        b: [Id; N],
        terms: usize,
    ) -> Vec<Polynomial> {
        let (a, b) = (self.numbers(a, bits, is_signed), self.numbers(b, bits, SIGNED));
        a.chunks(terms).zip(b.chunks(terms)).map(|(a, b)| dot(a, b)).collect()
    }

    fn plus_i32(self, sum: [Id; N], addends: impl IntoIterator<Item = Polynomial>) -> [Id; N] {
        self.sum(32, [sum, self.of_numbers(32, addends)], false)
    }

    /// Adds part 0 or 1 of each product of 52 bits by 52.
    fn plus_part(self, part: usize, operands: [[Id; N]; 3]) -> [Id; N] {
        let (trace, bits) = (self.0, Encoding::IFMA_BITS);
        self.each(64, operands, |[sum, a, b]| {
            let product = trace.read(a, bits, UNSIGNED) * trace.read(b, bits, UNSIGNED);
            let [high, low] = trace.floor(product, 1_u64 << bits);
            trace.wrapping_sum([sum, trace.whole(if part == 0 { low } else { high })], 64, false)
        })
    }

    /// The even places of a and b in turn, and the odd ones.
    fn interleaved(self, bits: u32, a: [Id; N], b: [Id; N]) -> [[Id; N]; 2] {
        let (a, b) = (self.places(a, bits), self.places(b, bits));
        from_fn(|odd| self.vector(bits, (odd..a.len()).step_by(2).flat_map(|it| [a[it], b[it]])))
    }

    /// The vector that starts with these bytes of memory.
    fn of_memory(self, bytes: &[u8]) -> [Id; N] {
        let mut slots = [[0; 8]; N];
        slots.as_flattened_mut().iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        slots.map(|slot| self.loaded(f64::from_le_bytes(slot)))
    }

    fn memory(self, words: [Id; N], bits: u32, count: usize) -> Vec<u8> {
        let bytes =
            |place| self.0.stored(place, bits).to_le_bytes().into_iter().take(bits as usize / 8);
        self.places(words, bits).into_iter().flat_map(bytes).take(count).collect()
    }
}

fn dot(a: &[Polynomial], b: &[Polynomial]) -> Polynomial {
    a.iter().zip(b).map(|(a, b)| a.clone() * b.clone()).sum()
}

impl<const N: usize> IntegerSimd for Traced<'_, N> {
    type Words = [Id; N];

    fn bits(self, value: [Id; N]) -> [Id; N] {
        value
    }

    fn bits_of_numbers(self, value: [Id; N]) -> [Id; N] {
        value.map(|number| {
            self.0.bits_of_float(self.0.demand_type(number, true), [f64::MANTISSA_DIGITS, 64])
        })
    }

    unsafe fn store_words(self, to: *mut i32, words: [Id; N]) {
        // SAFETY: the caller vouches for the words.
        unsafe { self.store(to.cast(), words) };
    }

    fn repeat_i32(self, word: i32) -> [Id; N] {
        self.filled(32, self.0.loaded((word as u32).into(), 32))
    }

    fn splat_i64(self, word: i64) -> [Id; N] {
        [self.0.known(word); N]
    }

    fn splat_i32(self, word: i32) -> [Id; N] {
        self.filled(32, self.0.known(word))
    }

    fn add_i64(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.sum(64, [a, b], false)
    }

    fn widen_i32(self, words: [Id; N]) -> [[Id; N]; 2] {
        let numbers = self.numbers(words, 32, SIGNED);
        from_fn(|half| from_fn(|slot| self.double(numbers[half * N + slot].clone())))
    }

    fn split_i64(self, words: [Id; N]) -> ([Id; N], [Id; N]) {
        let halves = words.map(|word| self.0.floor(self.0.read(word, 64, SIGNED), 1_u64 << 32));
        let half = |which: usize| from_fn(|slot| self.double(halves[slot][which].clone()));
        (half(1), half(0))
    }

    fn fma(self, a: [Id; N], b: [Id; N], c: [Id; N]) -> [Id; N] {
        let [a, b, c] = [a, b, c].map(|operand| operand.map(|it| self.0.demand_type(it, true)));
        from_fn(|slot| self.0.float(self.0.fused(a[slot], b[slot], c[slot])))
    }
}

impl<const N: usize> PairSimd for Traced<'_, N> {
    fn multiply_bytes(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        let saturated = |sum| self.0.saturated(sum, Interval::of_type(16, SIGNED));
        self.of_numbers(16, self.dots(8, (a, UNSIGNED), b, 2).into_iter().map(saturated))
    }

    fn multiply_pairs(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.of_numbers(32, self.dots(16, (a, SIGNED), b, 2))
    }

    fn add_i16(self, sum: [Id; N], addend: [Id; N]) -> [Id; N] {
        self.sum(16, [sum, addend], false)
    }

    fn add_i32(self, sum: [Id; N], addend: [Id; N]) -> [Id; N] {
        self.sum(32, [sum, addend], false)
    }

    fn sub_i32(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.sum(32, [a, b], true)
    }

    fn raise_i32(self, words: [Id; N]) -> [Id; N] {
        self.mul_i32(words, self.splat_i32(1 << 16))
    }

    fn split_i32(self, words: [Id; N]) -> [[Id; N]; 2] {
        let halves =
            self.numbers(words, 32, SIGNED).into_iter().map(|it| self.0.floor(it, 1 << 16));
        let (lows, highs): (Vec<_>, Vec<_>) = halves.map(|[high, low]| (low, high)).unzip();
        [lows, highs].map(|half| self.of_numbers(32, half))
    }
}

impl<const N: usize> Avx512Simd for Traced<'_, N> {
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    unsafe fn add_byte_dots(self, sum: [Id; N], a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.plus_i32(sum, self.dots(8, (a, UNSIGNED), b, 4))
    }

    unsafe fn add_pair_dots(self, sum: [Id; N], a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.plus_i32(sum, self.dots(16, (a, SIGNED), b, 2))
    }

    unsafe fn add_low_product(self, sum: [Id; N], a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.plus_part(0, [sum, a, b])
    }

    unsafe fn add_high_product(self, sum: [Id; N], a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.plus_part(1, [sum, a, b])
    }

    unsafe fn load_half(self, from: *const i32) -> [Id; N] {
        // SAFETY: the caller vouches for the bytes.
        unsafe { self.load_bytes(from.cast(), 4 * N) }
    }

    unsafe fn load_bytes(self, from: *const u8, count: usize) -> [Id; N] {
        // SAFETY: the caller vouches for the bytes.
        self.of_memory(&Vec::from_iter((0..count.min(8 * N)).map(|it| unsafe { *from.add(it) })))
    }

    unsafe fn widen_bytes(self, from: *const u8, count: usize) -> [Id; N] {
        // SAFETY: the caller vouches for the bytes.
        let numbers = self.numbers(unsafe { self.load_bytes(from, count.min(N)) }, 8, UNSIGNED);
        from_fn(|slot| self.double(numbers[slot].clone()))
    }

    unsafe fn store_bytes(self, to: *mut u8, count: usize, bytes: [Id; N]) {
        let bytes = self.memory(bytes, 8, count);
        // SAFETY: the caller vouches for the bytes.
        unsafe { to.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
    }

    fn truncate(self, value: [Id; N]) -> [Id; N] {
        value.map(|number| self.0.truncated(number))
    }

    fn total_i32(self, words: [Id; N]) -> [Id; N] {
        let places = self.places(words, 32).into_iter().map(|place| self.0.lifted(place, 32));
        self.filled(32, self.0.whole(places.sum()))
    }

    fn mul_i32(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.each(32, [a, b], |pair| self.0.wrapping_product(pair, 32))
    }

    fn mul_i16(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.each(16, [a, b], |pair| self.0.wrapping_product(pair, 16))
    }

    fn sub_i16(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.sum(16, [a, b], true)
    }

    fn least_u16(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        let (trace, number) = (self.0, |place| self.0.read(place, 16, UNSIGNED));
        self.each(16, [a, b], |[a, b]| trace.whole(trace.least(number(a), number(b))))
    }

    /// No long sum is of bytes, so this counts no terms.
    fn sub_u8(self, a: [Id; N], b: [Id; N]) -> [Id; N] {
        self.each(8, [a, b], |[a, b]| self.0.whole(self.0.lifted(a, 8) - self.0.lifted(b, 8)))
    }

    fn plus_if_above_u8(self, x: [Id; N], limit: u8, addend: u8) -> [Id; N] {
        let [limit, addend] = [limit, addend].map(|it| self.0.known(it));
        self.each(8, [x], |[x]| self.0.plus_if_above([x, limit, addend], 8))
    }

    fn difference_u8(self, a: [Id; N], b: [Id; N], m: u8) -> [Id; N] {
        self.each(8, [a, b], |[a, b]| self.0.difference([a, b, self.0.known(m)], 8))
    }

    fn difference_u64(self, a: [Id; N], b: [Id; N], m: u64) -> [Id; N] {
        let trace = self.0;
        self.each(64, [a, b], |[a, b]| trace.in_bytes(trace.difference([a, b, trace.known(m)], 64)))
    }

    fn single_bits(self, words: [Id; N], factor: f32, offset: f32) -> [Id; N] {
        self.each(32, [words], |[x]| {
            self.0.single_bits(self.0.read(x, 32, SIGNED), [factor, offset], true)
        })
    }

    fn interleave_bytes(self, a: [Id; N], b: [Id; N]) -> [[Id; N]; 2] {
        self.interleaved(8, a, b)
    }

    fn interleave_halves(self, a: [Id; N], b: [Id; N]) -> [[Id; N]; 2] {
        self.interleaved(16, a, b)
    }

    fn unzip_i32(self, a: [Id; N], b: [Id; N]) -> [[Id; N]; 2] {
        let places = [self.places(a, 32), self.places(b, 32)].concat();
        from_fn(|odd| self.vector(32, places.iter().copied().skip(odd).step_by(2)))
    }

    fn unzip_bytes(self, words: [Id; N]) -> [Id; N] {
        let places = self.places(words, 8);
        self.vector(8, (0..4).flat_map(|first| places.iter().copied().skip(first).step_by(4)))
    }
}

impl NeonSimd for Short<'_> {
    fn add_widened(self, sums: [[Id; 2]; 2], a: [Id; 2], b: [Id; 2]) -> [[Id; 2]; 2] {
        let products = self.dots(16, (a, SIGNED), b, 1);
        from_fn(|half| self.plus_i32(sums[half], products[4 * half..][..4].to_vec()))
    }

    fn add_neighbours(self, a: [Id; 2], b: [Id; 2]) -> [Id; 2] {
        self.sum(32, self.unzip_i32(a, b), false)
    }

    unsafe fn add_signed_dots(self, sum: [Id; 2], a: i32, b: [Id; 2]) -> [Id; 2] {
        self.plus_i32(sum, self.dots(8, (self.repeat_i32(a), SIGNED), b, 4))
    }

    unsafe fn add_blocks(self, sum: [Id; 2], a: [Id; 2], b: [Id; 2]) -> [Id; 2] {
        let [a, b] = [a, b].map(|it| self.numbers(it, 8, SIGNED));
        self.plus_i32(
            sum,
            a.chunks(8).flat_map(|row| b.chunks(8).map(move |column| dot(row, column))),
        )
    }

    unsafe fn load_halves(self, from: [*const i32; 2]) -> [Id; 2] {
        // SAFETY: the caller vouches for the bytes.
        from.map(|half| self.loaded(unsafe { half.cast::<f64>().read_unaligned() }))
    }

    unsafe fn store_halves(self, to: [*mut i32; 2], words: [Id; 2]) {
        for (to, half) in to.into_iter().zip(words) {
            // SAFETY: the caller vouches for the bytes.
            unsafe { to.cast::<f64>().write_unaligned(self.stored(half)) };
        }
    }
}
