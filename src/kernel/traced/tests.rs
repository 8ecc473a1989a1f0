//! Each statement against the real instruction, on extreme operands and on random ones.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Traced;
use crate::field::Divisor;
use crate::kernel::dot::Dot;
use crate::kernel::integer_simd::IntegerSimd;
use crate::kernel::portable::Scalar;
use crate::kernel::scalars::{Int, Integer, Scalars};
use crate::kernel::{Kernel, Vectors};
use crate::trace::{Id, Trace};

/// Three vectors.
type Operands = [[u8; 64]; 3];

/// Every choice of three repeated extreme words, and then mixtures of their bytes with random ones.
fn operands() -> Vec<Operands> {
    const WORDS: [u32; 7] = [0, !0, 1 << 31, !0 >> 1, 0x8000_8000, 0x7f7f_7f7f, 0x8080_8080];
    let repeated = |index: usize| std::array::from_fn(|it| WORDS[index % 7].to_le_bytes()[it % 4]);
    let mut all = Vec::from_iter((0..49).map(|it| [it + it / 7, it, it / 7].map(repeated)));
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut byte =
        || [0, 0x7f, 0x80, 0xff, random.random(), random.random()][random.random_range(0..6)];
    all.extend((0..30).map(|_| [(); 3].map(|()| [(); 64].map(|()| byte()))));
    all
}

/// How a test gives operands to real or traced vectors, and reads their results.
trait Probe: Vectors {
    /// What memory holds for this byte.
    fn byte(self, byte: u8) -> u8 {
        byte
    }

    /// What this memory stands for.
    fn bytes(self, memory: &[u8]) -> Vec<u8> {
        memory.to_vec()
    }

    fn numbers(self, value: Self::Value) -> Vec<f64> {
        self.slots(value)[..Self::SLOTS].to_vec()
    }

    fn vector(self, bytes: &[u8; 64]) -> Self::Value {
        let memory = bytes.map(|byte| self.byte(byte));
        let slots: [_; 8] = std::array::from_fn(|it| f64::from_le_bytes(memory.as_chunks().0[it]));
        // SAFETY: no vector has more than eight slots.
        unsafe { self.load(slots.as_ptr()) }
    }

    fn shown(self, value: Self::Value) -> Vec<u8> {
        self.bytes(self.slots(value).map(f64::to_le_bytes)[..Self::SLOTS].as_flattened())
    }

    /// What `store` leaves in a cleared vector of memory.
    fn written(self, store: impl FnOnce(*mut u8)) -> Vec<u8> {
        let mut memory = [0.0; 8];
        store(memory.as_mut_ptr().cast());
        self.bytes(memory.map(f64::to_le_bytes).as_flattened())
    }
}

impl Probe for Scalar {}
#[cfg(target_arch = "x86_64")]
impl Probe for crate::kernel::x86::Avx2 {}
#[cfg(target_arch = "x86_64")]
impl WordProbe for crate::kernel::x86::Avx2 {}
#[cfg(target_arch = "x86_64")]
impl Probe for crate::kernel::x86::Avx512 {}
#[cfg(target_arch = "x86_64")]
impl WordProbe for crate::kernel::x86::Avx512 {}
#[cfg(target_arch = "aarch64")]
impl Probe for crate::kernel::arm::Neon {}
#[cfg(target_arch = "aarch64")]
impl WordProbe for crate::kernel::arm::Neon {}

impl<const N: usize> Traced<'_, N> {
    fn known_bytes(self, slots: [Id; N]) -> Vec<u8> {
        let byte = |place| self.0.read(place, 8, false).known().unwrap().try_into().unwrap();
        self.places(slots, 8).into_iter().map(byte).collect()
    }
}

impl<const N: usize> Probe for Traced<'_, N> {
    fn byte(self, byte: u8) -> u8 {
        self.0.stored(self.0.known(byte), 8) as u8
    }

    fn bytes(self, memory: &[u8]) -> Vec<u8> {
        let slot =
            |bytes| Traced::<1>(self.0).known_bytes([self.loaded(f64::from_le_bytes(bytes))]);
        memory.as_chunks().0.iter().copied().flat_map(slot).collect()
    }

    fn numbers(self, value: [Id; N]) -> Vec<f64> {
        value.map(|it| self.0.value(it).known().unwrap().to_string().parse().unwrap()).to_vec()
    }

    fn shown(self, value: [Id; N]) -> Vec<u8> {
        self.known_bytes(value)
    }
}

type Results = Vec<(&'static str, String)>;

/// The text of each expression, with what `show` makes of its value.
macro_rules! results {
    ($show:expr; $($result:expr),+ $(,)?) => {
        vec![$((stringify!($result), format!("{:?}", $show($result)))),+]
    };
}

/// Runs `$results` on the real vectors, and on traced ones of the same length.
macro_rules! compare {
    ($results:ident, $real:expr, $slots:literal) => {
        for operands in operands() {
            let stated = $results(Traced::<$slots>(&Trace::new("")), &operands);
            for (real, stated) in $results($real, &operands).into_iter().zip(stated) {
                assert_eq!(real, stated, "{operands:x?}");
            }
        }
    };
}

fn word(bytes: &[u8; 64]) -> i64 {
    i64::from_le_bytes(bytes.as_chunks().0[0])
}

fn of_vectors<S: Probe>(simd: S, operands: &Operands) -> Results {
    let [a, b, c] = operands.each_ref().map(|it| simd.vector(it));
    let [short, long] = [word(&operands[0]) >> 32, (word(&operands[1]) as u64 >> 12) as i64];
    let [short, long] = [short, long].map(|it| simd.constant(it as f64));
    let mut all =
        results!(|it| simd.shown(it); simd.add_product_of_halves(a, b, c), simd.high_halves(a));
    // SAFETY: the memory has room for any vector.
    all.extend(unsafe {
        results!(|it| it;
            simd.written(|to| simd.store_i32(to.cast(), short)),
            simd.written(|to| simd.store_u64(to.cast(), long)),
        )
    });
    all
}

/// The same for vectors of integers.
trait WordProbe: Probe + IntegerSimd {
    fn shown_words(self, words: Self::Words) -> Vec<u8> {
        // SAFETY: the memory has room for any vector.
        self.written(|to| unsafe { self.store_words(to.cast(), words) })[..8 * Self::SLOTS].to_vec()
    }
}

impl<const N: usize> WordProbe for Traced<'_, N> {
    fn shown_words(self, words: [Id; N]) -> Vec<u8> {
        self.known_bytes(words)
    }
}

/// The integer operands, and a way to show results.
fn words<S: WordProbe>(simd: S, operands: &Operands) -> ([S::Words; 3], impl Show<S::Words>) {
    let show = move |all: &[S::Words]| all.iter().map(|&it| simd.shown_words(it)).collect();
    (operands.each_ref().map(|it| simd.bits(simd.vector(it))), show)
}

trait Show<W>: Fn(&[W]) -> Vec<Vec<u8>> {}

impl<W, F: Fn(&[W]) -> Vec<Vec<u8>>> Show<W> for F {}

fn in_memory(simd: impl Probe, bytes: &[u8; 64]) -> i32 {
    i32::from_le_bytes(std::array::from_fn(|it| simd.byte(bytes[it])))
}

fn of_integers<S: WordProbe>(simd: S, operands: &Operands) -> Results {
    let (([a, b, _], show), first) = (words(simd, operands), word(&operands[0]));
    let [x, y] = [first, word(&operands[1])].map(|it| simd.constant((it >> 12) as f64));
    let high = simd.fma(x, y, simd.constant(3.0 * 2_f64.powi(102)));
    let mut all = results!(show;
        &[simd.splat_i64(first), simd.splat_i32(first as i32), simd.splat_i16(first as i16)][..],
        &[simd.splat_u8(first as u8), simd.repeat_i32(in_memory(simd, &operands[0]))][..],
        &[simd.add_i64(a, b), simd.bits_of_numbers(high)][..],
    );
    all.extend(results!(|it: [S::Value; 2]| it.map(|it| simd.numbers(it));
        simd.widen_i32(a), simd.split_i64(a).into()));
    all
}

/// One step of a tile, from a sum of zero and from its own result.
fn of_dot<D: Dot<Simd: WordProbe>>(simd: D::Simd, operands: &Operands) -> Results {
    let (([_, b, c], show), a) = (words(simd, operands), in_memory(simd, &operands[0]));
    // SAFETY: each caller has looked for the instructions.
    let step = |sum, b| unsafe { D::add(simd, sum, a, D::multiply(simd, a, b)) };
    results!(show; &[D::settle(simd, step(step(D::zero(simd), b), c))][..])
}

fn of_scalars<A: Scalars + Probe>(scalars: A, operands: &Operands) -> Results {
    fn show<A: Scalars + Probe, T: Integer>(x: Int<A, T>) -> Vec<u8> {
        let half = |shift: u32| (x.cast::<u128>() >> shift).cast::<u64>().put().to_le_bytes();
        x.0.bytes([half(0), half(64)].as_flattened())
    }
    fn of_type<A: Scalars + Probe, T: Integer>(scalars: A, operands: &Operands) -> Results {
        let [x, y, z] =
            operands.each_ref().map(|it| T::narrowed(u128::from_le_bytes(it.as_chunks().0[0])));
        let (a, b) = (scalars.number(x), scalars.number(y));
        let mut all = results!(show; a + b, a - b, a * b, a << 5, a >> 7, a.cast::<i16>());
        all.extend(results!(show; A::right_rounded(a, 2), A::right_rounded(a, 7), A::least(a, b)));
        if !T::IS_SIGNED {
            all.extend(results!(show; A::plus_if_above(a, y, z), A::difference(a, b, z)));
        }
        all
    }
    let [x, y, z] = operands.each_ref().map(word);
    let (divisor, wide) =
        (Divisor::new((z as u64).max(2)), scalars.number(x as u128 ^ (y as u128) << 64));
    let mut all = results!(show;
        A::lower_quarters(scalars.number(x as u64)),
        A::high_product(scalars.number(x as u16), y as u16),
        A::single_bits(scalars.number(x as i32), 1.0 / (y as u16).max(2) as f32, 12582912.0),
        A::remainder(wide >> 63, divisor),
        A::residue(wide, scalars.number(y as u64), divisor),
        scalars.truncate(scalars.constant((x >> 11) as f64 / 8.0)),
        scalars.truncate(A::to_double(scalars.number(x >> 11))),
    );
    for of_type in [of_type::<A, u8>, of_type::<A, u16>, of_type::<A, i16>, of_type::<A, u32>] {
        all.extend(of_type(scalars, operands));
    }
    for of_type in [of_type::<A, i32>, of_type::<A, u64>, of_type::<A, i64>, of_type::<A, u128>] {
        all.extend(of_type(scalars, operands));
    }
    all
}

#[test]
fn single_numbers_do_what_is_stated() {
    compare!(of_vectors, Scalar, 1);
    compare!(of_scalars, Scalar, 1);
}

#[cfg(target_arch = "x86_64")]
#[test]
fn each_x86_instruction_does_what_is_stated() {
    use crate::kernel::cpu::Features;
    use crate::kernel::dot::{VnniBytes, VnniPairs};
    use crate::kernel::integer_simd::{Avx512Simd, PairSimd};
    use crate::kernel::x86::{Avx2, Avx512, vnni256};

    fn of_pairs<S: WordProbe + PairSimd>(simd: S, operands: &Operands) -> Results {
        let ([a, b, _], show) = words(simd, operands);
        let mut all = results!(show;
            &[simd.multiply_bytes(a, b)][..], &[simd.multiply_pairs(a, b)][..],
            &[simd.add_i16(a, b), simd.add_i32(a, b), simd.sub_i32(a, b)][..],
            &[simd.raise_i32(a)][..], &simd.split_i32(a)[..],
        );
        all.extend([of_vectors(simd, operands), of_integers(simd, operands)].concat());
        all
    }
    fn of_avx512<S: WordProbe + Avx512Simd>(simd: S, operands: &Operands) -> Results {
        let (([a, b, _], show), x) = (words(simd, operands), word(&operands[2]));
        let (memory, count) = (operands[0].map(|it| simd.byte(it)), usize::from(x as u8) % 70);
        let (from, factor) = (memory.as_ptr(), 1.0 / (x as u8).max(2) as f32);
        // SAFETY: the memory is a vector long, and no method goes further.
        unsafe {
            let mut all = results!(show;
                &[simd.load_half(from.cast()), simd.load_bytes(from, count)][..],
                &[simd.truncate(simd.widen_bytes(from, count % 10)), simd.total_i32(a)][..],
                &[simd.mul_i32(a, b), simd.mul_i16(a, b), simd.sub_i16(a, b), simd.sub_u8(a, b)][..],
                &[simd.least_u16(a, b), simd.plus_if_above_u8(a, x as u8, (x >> 8) as u8)][..],
                &[simd.difference_u8(a, b, x as u8), simd.difference_u64(a, b, x as u64)][..],
                &[simd.single_bits(a, factor, 12582912.0), simd.unzip_bytes(a)][..],
                &simd.interleave_bytes(a, b)[..], &simd.interleave_halves(a, b)[..], &simd.unzip_i32(a, b)[..],
            );
            all.extend(results!(|it| it; simd.written(|to| simd.store_bytes(to, count, a))));
            all
        }
    }
    fn of_vnni<S: WordProbe + Avx512Simd>(simd: S, operands: &Operands) -> Results {
        let ([a, b, c], show) = words(simd, operands);
        // SAFETY: the test has looked for VNNI.
        unsafe { results!(show; &[simd.add_byte_dots(a, b, c), simd.add_pair_dots(a, b, c)][..]) }
    }
    fn of_ifma<S: WordProbe + Avx512Simd>(simd: S, operands: &Operands) -> Results {
        let ([a, b, c], show) = words(simd, operands);
        // SAFETY: the test has looked for IFMA.
        unsafe {
            results!(show; &[simd.add_low_product(a, b, c), simd.add_high_product(a, b, c)][..])
        }
    }
    fn half_width<const VEX: bool>(simd: Avx2) {
        for operands in &operands() {
            let trace = Trace::new("");
            assert_eq!(
                of_dot::<vnni256::Bytes<VEX>>(simd, operands),
                of_dot::<VnniBytes<_>>(Traced::<4>(&trace), operands)
            );
            let trace = Trace::new("");
            assert_eq!(
                of_dot::<vnni256::Pairs<VEX>>(simd, operands),
                of_dot::<VnniPairs<_>>(Traced::<4>(&trace), operands)
            );
        }
    }

    let with = |features| Kernel::available().find(|kernel| kernel.has(features));
    if let Some(simd) = with(Features::AVX2).and_then(Avx2::of) {
        compare!(of_pairs, simd, 4);
        if vnni256::has_vex() {
            half_width::<true>(simd);
        }
        if with(Features::VNNI).is_some() {
            half_width::<false>(simd);
        }
    }
    if let Some(simd) = with(Features::AVX512).and_then(Avx512::of) {
        compare!(of_pairs, simd, 8);
        compare!(of_avx512, simd, 8);
    }
    if let Some(simd) = with(Features::VNNI).and_then(Avx512::of) {
        compare!(of_vnni, simd, 8);
    }
    if let Some(simd) = with(Features::IFMA).and_then(Avx512::of) {
        compare!(of_ifma, simd, 8);
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn each_neon_instruction_does_what_is_stated() {
    use crate::kernel::arm::Neon;
    use crate::kernel::cpu::Features;
    use crate::kernel::dot::NeonBytes;
    use crate::kernel::integer_simd::NeonSimd;

    fn of_neon<S: WordProbe + NeonSimd>(simd: S, operands: &Operands) -> Results {
        let ([a, b, c], show) = words(simd, operands);
        let memory = [0, 4, 8, 12].map(|first| {
            i32::from_le_bytes(std::array::from_fn(|it| simd.byte(operands[0][first + it])))
        });
        let mut all =
            results!(show; &simd.add_widened([a, b], b, c)[..], &[simd.add_neighbours(a, b)][..]);
        // SAFETY: each place has two words.
        unsafe {
            all.extend(
                results!(show; &[simd.load_halves([memory[2..].as_ptr(), memory.as_ptr()])][..]),
            );
            all.extend(results!(|it| it; simd.written(|to| simd.store_halves([to.add(16).cast(), to.cast()], a))));
        }
        all.extend([of_vectors(simd, operands), of_integers(simd, operands)].concat());
        all
    }
    fn of_sdot<S: WordProbe + NeonSimd>(simd: S, operands: &Operands) -> Results {
        of_dot::<NeonBytes<S>>(simd, operands)
    }
    fn of_smmla<S: WordProbe + NeonSimd>(simd: S, operands: &Operands) -> Results {
        let ([a, b, c], show) = words(simd, operands);
        // SAFETY: the test has looked for i8mm.
        results!(show; &[unsafe { simd.add_blocks(a, b, c) }][..])
    }

    compare!(of_neon, Neon, 2);
    if Kernel::available().any(|kernel| kernel.has(Features::DOTPROD)) {
        compare!(of_sdot, Neon, 2);
    }
    if Kernel::available().any(|kernel| kernel.has(Features::I8MM)) {
        compare!(of_smmla, Neon, 2);
    }
}
