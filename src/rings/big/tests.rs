//! Long residues against big integers.

use num_bigint::{BigInt, BigUint};
use proptest::prelude::*;

use super::{BigField, BigModulus, number_of, primality};
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::reference::Reference;
use crate::testing::{
    BIG_PRIMES, Guarded, LAYOUTS, on_each_kernel, on_each_machine, sample, seeded,
};
use crate::tuning::Tuning;
use crate::{AnyRing, ErrorKind, Matrix, Ring, verify};

fn fields() -> impl Iterator<Item = BigField> {
    let sizes = BIG_PRIMES.map(|text| text.parse::<AnyRing>().unwrap().size().unwrap());
    sizes
        .into_iter()
        .chain([3_u8.into(), (u64::MAX - 58).into()])
        .map(|p| BigField::new(p).unwrap())
}

#[test]
fn each_half_of_the_test_of_primality_catches_what_the_other_misses() {
    for n in
        (0..40_000_u64).chain(u64::MAX - 400..u64::MAX).chain([1093 * 1093, 3825123056546413051])
    {
        assert_eq!(primality::is_probable_prime(&n.into()), primal::is_prime(n), "{n}");
    }
    let composites = || (101..20_000_u64).step_by(2).filter(|&n| !primal::is_prime(n));
    let strong = composites().filter(|&n| primality::is_strong_to_base_two(&n.into()));
    assert!(strong.eq([2047, 3277, 4033, 4681, 8321, 15841]));
    let lucas = composites()
        .filter(|&n| n % 3 * (n % 5) * (n % 7) != 0 && primality::is_strong_lucas(&n.into()));
    assert!(lucas.eq([5459, 5777, 10877, 16109, 18971]));
    // A composite Fermat number is strong to base 2.
    assert_eq!(
        BigField::new((BigUint::from(1_u8) << 128) + 1_u8).unwrap_err().kind(),
        ErrorKind::NotPrime
    );
    assert!(BigField::new(BigUint::from(1_u8) << 1024).unwrap_err().to_string().contains("2^1024"));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn long_division_agrees_with_big_integers_next_to_multiples(
        limbs in prop::collection::vec(prop_oneof![any::<u32>(), Just(0), Just(1 << 31), Just(u32::MAX)], 12),
        halves in 1..9_usize,
    ) {
        let modulus = BigModulus::new(BigUint::from_slice(&limbs[..halves]) + 2_u8);
        let (p, len, mut quotient) = (&modulus.number, modulus.limbs.len(), BigUint::from_slice(&limbs[8..]));
        for step in 0..200_u32 {
            let rest = [BigUint::ZERO, p - 1_u8, p / 3_u8][step as usize % 3].clone();
            let mut number = (&quotient * p + &rest).to_u64_digits();
            number.resize(len + 3, 0);
            modulus.reduce(len, &mut number);
            prop_assert_eq!(number_of(&number[..len]), rest);
            quotient = (quotient * 0x9e37_79b9_7f4a_7c15_u64 + 1_u8) % u128::MAX;
        }
    }

    #[test]
    fn scalars_agree_with_big_integers(
        limbs in [(); 2].map(|()| prop::collection::vec(prop_oneof![any::<u32>(), Just(0), Just(u32::MAX)], 0..33)),
        small in any::<i128>(),
    ) {
        let [x, y] = limbs.map(BigUint::new);
        for field in fields() {
            let (p, [a, b]) = (field.size(), [&x, &y].map(|it| field.reduce_big(&it.clone().into())));
            prop_assert_eq!(BigUint::from(field.add(a, b)), (&x + &y) % &p);
            prop_assert_eq!(BigUint::from(field.sub(a, b)), (&x + &p - &y % &p) % &p);
            prop_assert_eq!(BigUint::from(field.mul(a, b)), &x * &y % &p);
            prop_assert_eq!(BigUint::from(field.mul(field.neg(a), field.neg(b))), &x * &y % &p);
            prop_assert_eq!(field.reduce(small), field.reduce_big(&BigInt::from(small)));
        }
    }
}

#[test]
fn products_in_any_layout_agree_with_the_reference() {
    for (field, seed) in fields().collect::<Vec<_>>().into_iter().cycle().zip(0..LAYOUTS) {
        let [m, k, n] = [[5, 9, 70], [67, 3, 4], [1, 40, 1]][usize::from(seed % 3)];
        let (alpha, beta) = [(1, 0), (-1, 1), (5, 7), (1, 1)][usize::from(seed / 3 % 4)];
        let operands = |field| {
            [(m, k, 0), (k, n, 2), (m, n, 4)]
                .map(|(rows, cols, by)| sample(field, rows, cols, u64::from(seed) + by))
        };
        let [a, b, c] = operands(field);
        let scaled = Reference::of(&if alpha < 0 { -&a } else { a }).product(&Reference::of(&b));
        let expected = scaled.combination(i64::unsigned_abs(alpha), &Reference::of(&c), beta);
        for field in on_each_machine(field).step_by(3) {
            let [a, b, mut c] = operands(field).map(|it| Guarded::new(&it, seed));
            blas::gemm(field.reduce(alpha), a.view(), b.view(), beta.into(), c.view_mut()).unwrap();
            assert!(Reference::of(&c.finish()) == expected, "{field} {:?}", field.machine());
        }
    }
}

#[test]
fn the_largest_sums_at_each_length_that_may_take_another_modulus() {
    let tuning = Tuning { prefers_residues: true, ..Tuning::SHRUNK };
    for field in fields().flat_map(|field| {
        on_each_kernel(field, Tuning { depth_bytes: 4096, ..tuning }).into_iter().rev().step_by(6)
    }) {
        for k in (1..13).flat_map(|bits| [(1 << bits) - 1, 1 << bits]) {
            let [a, b] = [(1, k), (k, 1)]
                .map(|(rows, cols)| Matrix::from_fn(field, rows, cols, |_, _| -1).unwrap());
            assert_eq!((a * b).get(0, 0), Some(field.reduce(k as u64)), "{field} {k}");
        }
    }
}

#[test]
fn elimination_agrees_with_the_reference() {
    for field in fields().flat_map(|field| on_each_machine(field).skip(1).step_by(6)) {
        let a = sample(field, 13, 7, 1) * sample(field, 7, 11, 2);
        assert!(Reference::of(&a.rref().unwrap()) == Reference::of(&a).eliminate().rref);
        verify::pluq(&a, &a.pluq().unwrap(), 1).unwrap();
        let (square, mut x) = (a.submatrix(..11, ..).unwrap(), a.transpose().unwrap());
        blas::trsm(Side::Left, Triangle::Upper, Diagonal::Unit, BigField::ONE, &square, &mut x)
            .unwrap();
        let triangle = Reference::of(&square).triangle(Triangle::Upper, Diagonal::Unit);
        assert!(triangle.product(&Reference::of(&x)) == Reference::of(&a).transpose());
        verify::charpoly(&square, &square.charpoly().unwrap()).unwrap();
        verify::minpoly(&square, &square.minpoly().unwrap(), 1).unwrap();
    }
}
