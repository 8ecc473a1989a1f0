//! Against the reference, on matrices of every shape and rank with planted invariant factors.

use num_bigint::BigInt;
use num_traits::One;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::integer::RationalMatrix;
use crate::integer::primes::Primes;
use crate::integer::tests::{every_way, sample};
use crate::reference::lattice as reference;
use crate::verify::checks::lattice as checks;
use crate::{ErrorKind, Watch};

fn rows_of(a: &RationalMatrix) -> Vec<Vec<BigInt>> {
    let row = |i| (0..a.cols()).map(|j| a.get(i, j).unwrap().to_integer()).collect();
    (0..a.rows()).map(row).collect()
}

fn longest(a: &RationalMatrix) -> u64 {
    a.entries().map(|it| it.2.numer().bits()).max().unwrap_or(0)
}

/// X D Y, where D has any rank and repeats small and large factors.
fn planted(random: &mut ChaCha8Rng, (rows, cols): (usize, usize)) -> RationalMatrix {
    let bits = [1, 3, 9, 70, 133][random.random_range(0..5)];
    let kind = random.random_range(0..3);
    if random.random_ratio(1, 4) {
        return sample(random, (rows, cols), bits, kind);
    }
    let inner = random.random_range(rows.min(cols) / 2..=rows.max(cols));
    let steps = [1_u128, 1, 1, 2, 2, 3, 12, 211, (1 << 61) - 1, u128::MAX - 158];
    let mut factor = BigInt::one();
    let diagonal = (0..inner).map(|i| {
        factor *= steps[random.random_range(0..steps.len() - 2 * usize::from(factor.bits() > 60))];
        (i, i, factor.clone())
    });
    let d = RationalMatrix::from_entries(inner, inner, diagonal).unwrap();
    &(&sample(random, (rows, inner), 2, kind) * &d)
        * &sample(random, (inner, cols), bits.min(9), kind)
}

#[test]
fn every_form_agrees_with_the_reference() {
    for seed in 0..400_u64 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (rows, most) = (random.random_range(0..10), if seed % 8 == 0 { 24 } else { 10 });
        let shape = [
            (rows, rows),
            (rows, random.random_range(0..most)),
            (random.random_range(0..most), rows),
        ];
        let a = planted(random, shape[seed as usize % 3]);
        let (form, factors) =
            (reference::hermite(rows_of(&a)), reference::invariant_factors(rows_of(&a)));
        let primes = every_way(seed as usize / 4)[seed as usize % 4];

        let h = primes.hermite(&a).unwrap();
        assert!(h.shape() == a.shape() && h.used_rows().len() == form.len(), "{seed}");
        assert_eq!(rows_of(&h)[..form.len()], form, "{seed}");
        assert_eq!(primes.invariant_factors(&a).unwrap(), factors, "{seed}");

        let (same, u) = primes.hermite_with_transform(&a).unwrap();
        assert!(same == h && checks::is_hermite(&h.hstack(&u).unwrap()), "{seed}");
        checks::hermite(&a, [&h, &u], seed.into()).unwrap();
        let smith = primes.smith_form(&a).unwrap();
        assert_eq!(smith.factors, factors, "{seed}");
        checks::smith(&a, &factors, [&smith.u, &smith.v], seed.into()).unwrap();
        let minors = (longest(&a) + 3) * (form.len() as u64 + 1) + 16;
        assert!(
            longest(&u) <= minors && longest(&smith.u).max(longest(&smith.v)) <= 2 * minors,
            "{seed}"
        );

        let turned = a.transpose().unwrap();
        assert_eq!(
            primes.integer_nullspace(&turned).unwrap(),
            u.submatrix(form.len().., ..).unwrap()
        );
        let b = &turned * &sample(random, (a.rows(), 2), 20, 0);
        let (x, _) = primes.solve_integer(&turned, &b, "column").unwrap();
        assert!(&turned * &x == b && x.entries().all(|it| it.2.is_integer()), "{seed}");
    }
}

#[test]
fn a_system_without_integer_solutions_says_why() {
    let matrix = |rows: &[&[i32]]| RationalMatrix::from_rows(rows).unwrap();
    for (a, b, words) in [
        (matrix(&[&[1], &[1]]), matrix(&[&[1], &[2]]), "inconsistent"),
        (
            matrix(&[&[1, 0], &[0, 6]]),
            matrix(&[&[1], &[2]]),
            "unknown 2 of the only rational one has the denominator 3",
        ),
        (
            matrix(&[&[2, 4]]),
            matrix(&[&[2, 1]]),
            "column 2 of B (counting from 1) has rational ones",
        ),
    ] {
        let error = a.solve_integer(&b).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Inconsistent && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn zero_rows_and_columns_cost_nothing() {
    let a = RationalMatrix::from_entries(1 << 30, 1 << 30, [(7, 9, -4), (1 << 29, 5, 6)]).unwrap();
    assert_eq!(
        Vec::from_iter(a.hermite().unwrap().entries().map(|it| (it.0, it.1))),
        [(0, 5), (1, 9)]
    );
    assert_eq!(a.invariant_factors().unwrap(), [2.into(), 12.into()]);
    for error in [
        a.smith_form().map(drop),
        a.hermite_with_transform().map(drop),
        a.integer_nullspace().map(drop),
    ] {
        assert_eq!(error.unwrap_err().kind(), ErrorKind::OutOfMemory);
    }
}

#[test]
fn the_forms_can_be_cancelled() {
    let (a, watch) = (sample(&mut ChaCha8Rng::seed_from_u64(1), (30, 30), 9, 0), Watch::new());
    watch.cancel();
    let primes = Primes::new().unwrap();
    assert_eq!(watch.run(|| primes.smith_form(&a)).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn the_checks_refuse_wrong_answers() {
    let matrix = |rows: [[i32; 2]; 2]| RationalMatrix::from_rows(rows).unwrap();
    let (one, twice) = (matrix([[1, 0], [0, 1]]), matrix([[1, 0], [0, 2]]));
    for wrong in
        [[[1, 2], [0, 2]], [[1, -1], [0, 2]], [[-1, 0], [0, 2]], [[0, 0], [0, 2]], [[0, 1], [1, 0]]]
    {
        assert!(checks::hermite(&matrix(wrong), [&matrix(wrong), &one], 1.into()).is_err());
    }
    assert!(checks::hermite(&one, [&twice, &twice], 1.into()).is_err());
    assert!(checks::hermite(&one, [&twice, &one], 1.into()).is_err());
    let smith = |a: &RationalMatrix, factors: [i32; 2], u| {
        checks::smith(a, &factors.map(Into::into), [u, &one], 1.into()).is_ok()
    };
    assert!(
        smith(&twice, [1, 2], &one) && !smith(&one, [1, 2], &twice) && !smith(&one, [1, 2], &one)
    );
    assert!(!smith(&matrix([[2, 0], [0, 3]]), [2, 3], &one));
}
