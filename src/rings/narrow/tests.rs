//! Narrow products and residues, at their bounds and at sizes that span several tiles and blocks.

use super::NarrowRing;
use crate::blas::lanes::residues::planes_of;
use crate::blas::{self, Diagonal, Plan, Side, Triangle};
use crate::bounds::{coprime_moduli, narrow_terms_max};
use crate::kernel::narrow::{NarrowCell, NarrowProduct};
use crate::machine::Machine;
use crate::reference::Reference;
use crate::ring::Weights;
use crate::stress::{
    IN_NARROW, IN_RESIDUES, constant_lines, hard_entries, lengths_around, lengths_around_moduli,
};
use crate::testing::{Guarded, LAYOUTS, WORD_PRIMES, WordRing, constant, in_rings, sample};
use crate::tuning::Tuning;
use crate::{Field, Kernel, Matrix, Ring};

/// The kernels that have narrow tiles.
fn machines(tuning: Tuning) -> impl Iterator<Item = Machine> {
    let has_tiles = |&kernel: &Kernel| planes_of(kernel).is_some();
    Kernel::available().filter(has_tiles).map(move |kernel| Machine::new(kernel, tuning))
}

#[test]
fn the_moduli_are_as_few_as_determine_a_sum() {
    for (bits, counts) in
        [(23, [8, 5]), (26, [8, 6]), (31, [10, 7]), (50, [14, 10]), (64, [18, 12])]
    {
        let [bytes, pairs] =
            [256, 4096].map(|top| coprime_moduli(top, u64::MAX >> (64 - bits), 2048));
        assert_eq!([bytes.len(), pairs.len()], counts);
        assert_eq!(
            [&bytes[..5], &pairs[..3]].concat(),
            [256, 255, 253, 251, 247, 4096, 4095, 4093]
        );
    }
}

#[test]
fn the_largest_sums_on_both_sides_of_each_change_in_the_number_of_moduli() {
    let primes = [257, 65521, 8388593, 67108859, 2147483647, 4503599627370449];
    for machine in machines(IN_RESIDUES) {
        for p in primes.into_iter().chain(WORD_PRIMES) {
            for k in lengths_around_moduli(machine.kernel(), p) {
                in_rings!(p, |ring| {
                    let (a, b) = constant_lines(ring.on(machine), &[p / 2, p / 2 + 1, p - 1], k);
                    let term = Reference::of(a.view().block(.., ..1))
                        .product(&Reference::of(b.view().block(..1, ..)));
                    let expected = term.combination(k as u64, &term, 0);
                    assert!(Reference::of(&(a * b)) == expected, "{p} {k}");
                });
            }
        }
        let plan = Plan::new(Field::new(65521).unwrap().on(machine), 3, 9, 3);
        assert!(plan.narrow().unwrap().moduli > 1);
    }
}

/// Every tile that holds the modulus, and not only the cheapest.
fn check_largest_sums<T: NarrowCell>(m: u64, machine: Machine) {
    let Some(ring) = NarrowRing::<T>::new(m, machine) else { return };
    for product in NarrowProduct::all(machine.kernel(), m) {
        let encoding = product.encoding();
        let mut entries = hard_entries(m, encoding.radix());
        entries.extend([m / 2, m.div_ceil(2) % m]);
        let longest =
            narrow_terms_max(encoding).min(if m.is_multiple_of(16) { 17_000 } else { 600 });
        let lengths = lengths_around(encoding.delay_in_terms().min(longest));
        for (k, alpha) in
            [longest + 1].into_iter().chain(lengths).zip([1, m - 1].into_iter().cycle())
        {
            let ((a, b), size) = (constant_lines(ring, &entries, k), entries.len());
            let mut c = constant(ring, size, size, m - 1);
            product.multiply(Weights { alpha, beta: 1 }, [a.view(), b.view()], c.view_mut());
            let sum = |i: usize, j: usize| alpha * entries[i] * entries[j] % m * k as u64 + m - 1;
            assert!(c == Matrix::from_fn(ring, size, size, sum).unwrap(), "{encoding:?} {k}");
        }
    }
}

#[test]
fn the_largest_sums_of_each_narrow_tile() {
    for machine in machines(IN_NARROW) {
        (2..=256).for_each(|m| check_largest_sums::<u8>(m, machine));
        for m in (9..=16)
            .flat_map(|bits| [(1 << bits) - 16, (1 << bits) - 1, 1 << bits, (1 << (bits - 1)) + 1])
        {
            check_largest_sums::<u16>(m, machine);
        }
        [43690, 43691, 65521].into_iter().for_each(|m| check_largest_sums::<u16>(m, machine));
    }
}

/// A product, a solve and a factorisation of several tiles each way.
fn answers<R: WordRing>(ring: R, layout: u8) -> [Reference; 3] {
    let (a, b) = (sample(ring, 150, 133, 1), sample(ring, 133, 270, 2));
    let mut c = Guarded::new(&sample(ring, 150, 270, 3), layout);
    blas::gemm(
        ring.neg(1),
        Guarded::new(&a, layout / 2).view(),
        Guarded::new(&b, layout).view(),
        1,
        c.view_mut(),
    )
    .unwrap();
    let mut x = Guarded::new(&b, layout / 2);
    let triangle = [Triangle::Upper, Triangle::Lower][usize::from(layout % 2)];
    blas::trsm(Side::Left, triangle, Diagonal::Unit, 1, a.view().block(..133, ..), x.view_mut())
        .unwrap();
    let c = c.finish();
    [&c, &x.finish(), &(&a * &b).transpose().unwrap().pluq().unwrap().l().unwrap()]
        .map(Reference::of)
}

#[test]
fn several_blocks_in_any_layout_agree_with_the_lanes() {
    let in_lanes = Tuning { compact_side: usize::MAX, ..*Tuning::of_this_cpu() };
    let blocked = Tuning {
        compact_side: 8,
        narrow_side: 20,
        prefers_narrow: true,
        residue_bytes: 1,
        narrow_winograd_side: 33,
        depth_bytes: 440,
        right_bytes: 4096,
        thread_work: 1 << 14,
        triangle_rows: 16,
        ..in_lanes
    };
    let primes = [3, 251, 4093, 65521, 65521, 4503599627370449, u64::MAX - 58];
    let cases = primes.into_iter().cycle().zip(0..LAYOUTS);
    let kernels = Vec::from_iter(machines(blocked).map(Machine::kernel));
    for ((p, layout), &kernel) in cases.zip(kernels.iter().flat_map(|it| [it; 3]).cycle()) {
        let blocked = Tuning { prefers_residues: layout % 7 > 3, ..blocked };
        in_rings!(p, |ring| {
            let [narrow, wide] =
                [blocked, in_lanes].map(|it| answers(ring.on(Machine::new(kernel, it)), layout));
            assert!(narrow == wide, "{p} {layout} {kernel}");
        });
    }
}
