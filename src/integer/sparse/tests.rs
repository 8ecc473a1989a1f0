//! The sparse methods over Z and Q against the dense ones and the reference.

use std::cell::Cell;
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::factor::Basis;
use crate::integer::{Primes, RationalMatrix};
use crate::machine::Machine;
use crate::reference::lattice as reference;
use crate::testing::Loopback;
use crate::tuning::Tuning;
use crate::verify::checks::rational as checks;
use crate::{ErrorKind, Kernel, crew};

/// With every method, and on every kernel in turn. Tiny primes are often unlucky.
fn sparse_way(seed: usize) -> Primes {
    let rounds = Tuning {
        races_by_rows: false,
        sparse_nullity: 3,
        divisor_order: 1,
        spare_sums: 1,
        ..Tuning::MEASURED
    };
    let tunings = [
        Tuning::MEASURED,
        rounds,
        Tuning::SHRUNK,
        Tuning { tiny_primes: true, ..rounds },
        Tuning { tiny_primes: true, ..Tuning::MEASURED },
    ];
    let kernels = Vec::from_iter(Kernel::available());
    Primes::on(Machine::new(kernels[seed / 5 % kernels.len()], tunings[seed % 5]))
        .with_storage(Some(true), None)
}

/// About `each` entries in a row: by `kind` signs, small, extreme, long, or fractions.
fn scattered(
    random: &mut ChaCha8Rng,
    (rows, cols): (usize, usize),
    each: usize,
    kind: usize,
) -> RationalMatrix {
    let entries = (0..rows * each.min(cols)).map(|_| {
        let small = BigInt::from(random.random_range(-4..=4));
        let value = match kind {
            0 => BigInt::from([-1, 1][random.random_range(0..2)]).into(),
            2 => {
                BigInt::from([i64::MIN, i64::MAX, 1 << 47, -1, 1][random.random_range(0..5)]).into()
            }
            3 => (small * BigInt::from(10).pow(random.random_range(0..40))).into(),
            4 => BigRational::new(small, random.random_range(1..7).into()),
            _ => small.into(),
        };
        (random.random_range(0..rows), random.random_range(0..cols), value)
    });
    RationalMatrix::from_entries(rows, cols, entries).unwrap()
}

/// Square, of any shape, of low rank, or with a full diagonal.
fn shaped(random: &mut ChaCha8Rng, largest: usize, kind: usize) -> RationalMatrix {
    let (rows, cols, each) = (
        random.random_range(0..largest),
        random.random_range(0..largest),
        random.random_range(1..6),
    );
    match random.random_range(0..4) {
        0 => scattered(random, (rows, rows), each, kind),
        1 => scattered(random, (rows, cols), each, kind),
        2 => {
            &scattered(random, (rows, cols / 2), 2, kind)
                * &scattered(random, (cols / 2, cols), 3, kind % 2)
        }
        _ => {
            &scattered(random, (rows, rows), each, kind) + &RationalMatrix::identity(rows).unwrap()
        }
    }
}

fn compare(primes: Primes, a: &RationalMatrix, random: &mut ChaCha8Rng) {
    let dense = Primes::new().unwrap().dense();
    let rank = dense.rank(a).unwrap();
    assert_eq!(primes.rank(a).unwrap(), rank, "{a:?}");
    assert_eq!(primes.col_rank_profile(a).unwrap(), dense.col_rank_profile(a).unwrap(), "{a:?}");
    for basis in [Basis::Echelon { rows: a.rows() }, Basis::Nullspace] {
        assert_eq!(primes.arrange(a, basis).unwrap(), dense.arrange(a, basis).unwrap(), "{a:?}");
    }
    let vectors = primes.null_vectors(a, 2).unwrap();
    assert_eq!(vectors.rows(), (a.cols() - rank).min(2));
    checks::null_vectors(a, (&vectors, 2), 1.into()).unwrap();
    if a.rows() == a.cols() {
        assert_eq!(primes.det(a).unwrap(), dense.det(a).unwrap(), "{a:?}");
    }
    let x = scattered(random, (a.cols(), 3), 2, 4);
    let b = dense.multiply(a, &x).unwrap();
    assert_eq!(primes.multiply(a, &x).unwrap(), b);
    for b in [b, scattered(random, (a.rows(), 2), 1, 3)] {
        let [found, expected] =
            [primes, dense].map(|way| way.solve(a, &b, "column").map_err(|error| error.kind()));
        assert_eq!(found, expected, "{a:?} {b:?}");
    }
}

#[test]
fn every_answer_agrees_with_the_dense_one() {
    for seed in 0..250 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed as u64);
        let a = shaped(random, if seed % 11 == 0 { 50 } else { 16 }, seed / 5 % 5);
        compare(sparse_way(seed), &a, random);
    }
}

#[test]
fn invariant_factors_agree_with_the_reference() {
    for seed in 0..300 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed as u64);
        let (mut a, is_large) = (
            shaped(
                random,
                if seed % 7 == 0 { 120 } else { 14 },
                [0, 0, 1, 2, 3][seed / 35 % 5].min(if seed % 7 == 0 { 1 } else { 3 }),
            ),
            seed % 7 == 0,
        );
        if seed % 3 == 0 {
            let scales =
                (0..a.rows()).map(|i| (i, i, [1, 1, 1, 2, 6, 9][random.random_range(0..6)]));
            a = &RationalMatrix::from_entries(a.rows(), a.rows(), scales).unwrap() * &a;
        }
        let row = |i| (0..a.cols()).map(|j| a.get(i, j).unwrap().to_integer()).collect();
        let expected = match is_large {
            true => Primes::new().unwrap().dense().invariant_factors(&a).unwrap(),
            false => reference::invariant_factors((0..a.rows()).map(row).collect()),
        };
        assert_eq!(sparse_way(seed).invariant_factors(&a).unwrap(), expected, "{seed}");
    }
}

/// The Laplacian of a torus. Its unit pivots leave a small dense matrix of long entries.
fn laplacian(side: usize) -> RationalMatrix {
    let neighbours = |v: usize| {
        [v / side * side + (v + 1) % side, (v + side) % (side * side)]
            .map(|w| [(v, w, -1), (w, v, -1), (v, v, 1), (w, w, 1)])
    };
    RationalMatrix::from_entries(
        side * side,
        side * side,
        (0..side * side).flat_map(neighbours).flatten(),
    )
    .unwrap()
}

#[test]
fn entries_that_grow_under_unit_pivots_stay_exact() {
    let (a, dense) = (laplacian(14), Primes::new().unwrap().dense());
    // x_(i+1) = 1000 x_i - x_(i-1) passes 2^63 after seven steps.
    let chain = RationalMatrix::from_entries(
        40,
        40,
        (0..39).flat_map(|i| [(i, i, 1000), (i, i + 1, -1), (i + 1, i, -1)]),
    )
    .unwrap();
    for (seed, a) in (0..3).flat_map(|seed| [(seed, &a), (seed, &chain)]) {
        let minor = a.submatrix(1.., 1..).unwrap();
        assert_eq!(
            sparse_way(seed).invariant_factors(a).unwrap(),
            dense.invariant_factors(a).unwrap()
        );
        assert_eq!(sparse_way(seed).det(&minor).unwrap(), dense.det(&minor).unwrap());
    }
}

#[test]
fn large_matrices_stay_sparse() {
    let order = 100_000;
    let cycle = RationalMatrix::from_entries(
        order,
        order,
        (0..order).flat_map(|i| [(i, i, 1), (i, (i + 1) % order, -1)]),
    )
    .unwrap();
    let diagonal =
        RationalMatrix::from_entries(order, order, (0..order).map(|i| (i, i, 2 + i % 2))).unwrap();
    assert_eq!((cycle.rank().unwrap(), diagonal.rank().unwrap()), (order - 1, order));
    assert_eq!(cycle.nullspace().unwrap(), RationalMatrix::from_fn(1, order, |_, _| 1).unwrap());
    assert_eq!(
        (cycle.det().unwrap(), diagonal.det().unwrap()),
        (BigInt::ZERO.into(), BigInt::from(6).pow(50_000).into())
    );
    assert_eq!(
        diagonal.invariant_factors().unwrap(),
        [vec![1.into(); 50_000], vec![6.into(); 50_000]].concat()
    );
    checks::product(&cycle, &diagonal, &(&cycle * &diagonal), 1.into()).unwrap();
    assert!(
        checks::product(&cycle, &diagonal, &cycle, 1.into()).is_err()
            && checks::rank(&cycle, order, 1.into()).is_err()
    );
    let pairs = (0..order).flat_map(|i| [(i, i, 2), (i, (i + order / 2) % order, 4)]);
    assert_eq!(
        RationalMatrix::from_entries(order, order, pairs).unwrap().det().unwrap(),
        BigInt::from(12).pow(50_000).into()
    );
    let steps = (0..order)
        .flat_map(|i| [(i, i, if i == 0 { 3 } else { 2 }), (i, i + 1, 2)])
        .take(2 * order - 1);
    let factors =
        RationalMatrix::from_entries(order, order, steps).unwrap().invariant_factors().unwrap();
    assert_eq!(factors, [vec![1.into()], vec![2.into(); order - 2], vec![6.into()]].concat());
    let error = RationalMatrix::identity(1 << 20).unwrap().charpoly().unwrap_err();
    assert!(
        error.kind() == ErrorKind::OutOfMemory
            && error.to_string().contains("GiB")
            && error.to_string().contains("sparse methods")
    );
}

#[test]
fn a_crew_gives_the_same_answers() {
    let members = Rc::new(Loopback { size: 3, tasks: Cell::new(0) });
    crew::under(members.clone(), || {
        for seed in 0..20 {
            let random = &mut ChaCha8Rng::seed_from_u64(seed as u64);
            let a = &scattered(random, (12, 12 + seed % 2 * 20), 2, 3)
                + &scattered(random, (12, 12 + seed % 2 * 20), 1, 0);
            compare(sparse_way(seed % 3), &a, random);
        }
    });
    assert!(members.tasks.get() > 100);
}
