//! Every form gives the same answers behind the front door, and checks them when asked.

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;

use super::*;
use crate::blas::{Diagonal, Side, Triangle};
use crate::io::{Format, Reader, Writer};
use crate::testing::WORD_PRIMES;
use crate::{ErrorKind, Result};

/// Of rank 3, in every ring.
const SINGULAR: [i64; 16] = [1, 2, 0, -1, 0, 0, 1, 3, 1, 2, 1, 2, 0, 1, 5, -4];
/// Of determinant -1.
const REGULAR: [i64; 16] = [0, 1, 4, -2, 1, 3, -1, 0, 0, 0, 1, 7, 0, 0, 0, 1];

fn rings() -> impl Iterator<Item = AnyRing> {
    let primes = [2, 3, 65521].into_iter().chain(WORD_PRIMES);
    primes
        .map(|p| AnyRing::modulo(p).unwrap())
        .chain(["Q", "2^64+13", "2^255-19"].map(|text| text.parse().unwrap()))
}

fn square(ring: &AnyRing, entries: [i64; 16], sparse: bool) -> AnyMatrix {
    let entries = entries.into_iter().enumerate().map(|(k, entry)| (k / 4, k % 4, entry));
    AnyMatrix::from_entries(ring, (4, 4), entries, sparse).unwrap()
}

/// The image in `ring` of a matrix over Q.
fn image(ring: &AnyRing, a: &AnyMatrix) -> AnyMatrix {
    AnyMatrix::from_entries(ring, a.shape(), a.entries(), false).unwrap()
}

/// A task that verifies, and what it has remarked.
fn listening(strategy: Strategy) -> (Task, Arc<Mutex<Vec<Remark>>>) {
    let remarks = Arc::new(Mutex::new(Vec::new()));
    let heard = remarks.clone();
    let task = Task::new().strategy(strategy).verify(true).seed(1);
    (task.on_remark(move |remark| heard.lock().unwrap().push(remark)), remarks)
}

#[test]
fn every_form_gives_the_image_of_the_answer_over_q() {
    type Question = fn(AnyMatrix, AnyMatrix, &Task) -> Result<AnyMatrix>;
    let questions: [Question; 13] = [
        |a, s, task| a.try_mul(&s, task),
        |a, _, task| a.pow(5, task),
        |a, _, task| a.pow(-3, task),
        |_, s, task| s.pow(0, task),
        |a, s, task| a.solve(Side::Left, &s, task),
        |a, s, task| a.solve(Side::Right, &s, task),
        |a, s, task| a.solve_triangular((Side::Right, Triangle::Upper, Diagonal::Unit), s, task),
        |a, _, task| a.inverse(task),
        |a, _, task| a.rref_transform(task),
        |_, s, task| s.rref(task),
        |_, s, task| s.nullspace(Side::Left, task),
        |_, s, task| s.nullspace(Side::Right, task),
        |_, s, task| s.charpoly(task),
    ];
    let q = AnyRing::rationals();
    let over_q = questions.map(|ask| {
        ask(square(&q, REGULAR, false), square(&q, SINGULAR, false), &Task::new()).unwrap()
    });
    for (ring, sparse) in rings().flat_map(|ring| [(ring.clone(), false), (ring, true)]) {
        let (a, s) = (square(&ring, REGULAR, sparse), square(&ring, SINGULAR, sparse));
        for (index, (ask, expected)) in questions.iter().zip(&over_q).enumerate() {
            let (task, remarks) = listening(Strategy::Auto);
            assert_eq!(
                ask(a.clone(), s.clone(), &task).unwrap(),
                image(&ring, expected),
                "{index}"
            );
            assert!(matches!(remarks.lock().unwrap().last(), Some(Remark::Verified(_))), "{index}");
        }
        let task = Task::new().verify(true);
        assert_eq!(s.clone().rank(&task).unwrap(), 3);
        assert_eq!(s.clone().col_rank_profile(&task).unwrap(), [0, 1, 2]);
        let minus_one = ring.size().map_or(BigInt::from(-1), |p| BigInt::from(p) - 1);
        assert_eq!(a.clone().det(&task).unwrap(), minus_one.into());
        assert_eq!(s.clone().pow(-1, &task).unwrap_err().kind(), ErrorKind::Singular);
        assert_eq!(s.solve(Side::Left, &a, &task).unwrap_err().kind(), ErrorKind::Inconsistent);
        let identity = a.pow(0, &task).unwrap();
        assert_eq!(
            identity.minpoly(&task).unwrap(),
            AnyMatrix::from_signed(&ring, (1, 2), &[-1, 1]).unwrap()
        );
    }
}

#[test]
fn each_strategy_solves_and_says_what_it_knows() {
    let ring = AnyRing::modulo(65521_u32).unwrap();
    let s = square(&ring, SINGULAR, false);
    for (strategy, freedom) in [
        (Strategy::Dense, Remark::FreeUnknowns(1)),
        (Strategy::Sparse, Remark::FreeUnknowns(1)),
        (Strategy::Wiedemann, Remark::SomeSolution),
    ] {
        let (task, remarks) = listening(strategy);
        let x = s.clone().solve(Side::Left, &s, &task).unwrap();
        assert_eq!(s.try_mul(&x, &Task::new()).unwrap(), s);
        let remarks = remarks.lock().unwrap();
        assert!(remarks.contains(&freedom), "{remarks:?}");
        assert_eq!(remarks.contains(&Remark::Random(1)), strategy != Strategy::Dense);
        assert_eq!(strategy.to_string().parse::<Strategy>().unwrap(), strategy);
    }
}

#[test]
fn the_largest_residues_pass_through_every_format() {
    for p in WORD_PRIMES {
        let ring = AnyRing::modulo(p).unwrap();
        let entries = [p - 1, 0, p / 2, 1, p - 2, (1 << 52) + 1];
        let a = AnyMatrix::from_unsigned(&ring, (2, 3), &entries).unwrap();
        for name in Format::names().filter(|name| !["digits", "alist"].contains(name)) {
            let (format, mut file) = (name.parse().unwrap(), Vec::new());
            a.write(Writer::new(&mut file, format)).unwrap();
            let reader = Reader::new(&file[..]).format(format).on_warning(|it| panic!("{it}"));
            let back = AnyMatrix::read(reader, &ring, &Task::new()).unwrap();
            assert_eq!(back.into_words().unwrap(), entries, "{name} modulo {p}");
        }
    }
}

#[test]
fn long_residues_pass_through_every_format_that_can_hold_them() {
    for ring in crate::testing::BIG_PRIMES.map(|text| text.parse::<AnyRing>().unwrap()) {
        let a = square(&ring, SINGULAR, false);
        for name in Format::names() {
            let (format, mut file) = (name.parse().unwrap(), Vec::new());
            let written = a.write(Writer::new(&mut file, format));
            assert_eq!(
                written.is_err(),
                ["digits", "alist", "npy", "npz", "meataxe"].contains(&name),
                "{name}"
            );
            let reader = Reader::new(&file[..]).format(format).on_warning(|it| panic!("{it}"));
            assert!(
                written.is_err() || AnyMatrix::read(reader, &ring, &Task::new()).unwrap() == a,
                "{name}"
            );
        }
    }
}

#[test]
fn refusals_name_their_cause() {
    let (q, wide, task) = (AnyRing::rationals(), "2^64-59".parse().unwrap(), Task::new());
    let (a, b) = (square(&q, REGULAR, false), square(&wide, REGULAR, false));
    for (result, words) in [
        (a.clone().pluq(&task).map(drop), "PLUQ needs a modulus"),
        (a.try_mul(&b, &task).map(drop), "different fields, Q and Z/18446744073709551557Z"),
        (
            square(&"2^127-1".parse().unwrap(), REGULAR, false)
                .rank(&task.clone().strategy(Strategy::Sparse))
                .map(drop),
            "a prime below 2^64",
        ),
        (AnyMatrix::from_signed(&q, (2, 2), &[1]).map(drop), "do not fill"),
        (AnyMatrix::from_entries(&wide, (1, 1), [(0, 1, 1)], false).map(drop), "1 x 1"),
        (
            AnyMatrix::from_signed(&q, (1, 1), &[3]).unwrap().pow(1_u64 << 60, &task).map(drop),
            "limit",
        ),
        ("2^64+1".parse::<AnyRing>().map(drop), "not prime"),
        ("2^4000".parse::<AnyRing>().map(drop), "too large"),
        ("seven".parse::<AnyRing>().map(drop), "expected a prime"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn members_in_one_vector_get_the_answers_of_single_matrices() {
    use super::stack::{Question, Stack};
    use crate::testing::{PRIMES, extremes, fields};
    use crate::tuning::Tuning;

    const COUNT: usize = 21;
    for field in PRIMES.into_iter().flat_map(|p| fields(p, Tuning::MEASURED)) {
        let (ring, picks) = (AnyRing::from(field), extremes(field.modulus()));
        let pick = |index: usize| picks[(index * index * index / 7 + index / 3) % picks.len()];
        let entries = Vec::from_iter((0..COUNT * 16).map(pick));
        let stack = |shape @ (m, n), count: usize| Stack {
            shape,
            entries: super::Array::Unsigned(&entries[..count * m * n]),
        };
        for (m, n) in [(1, 1), (2, 4), (4, 3), (4, 4)] {
            let (factor, sides) = (stack((n, 2), COUNT), stack((m, 2), 1));
            let asked = [Question::Rank, Question::Product(factor), Question::Solve(sides)];
            let square = [Question::Det, Question::Inverse].into_iter().filter(|_| m == n);
            for (question, count) in
                asked.into_iter().chain(square).flat_map(|it| [(it, COUNT), (it, 2)])
            {
                // A task that verifies takes the members one by one.
                let [across, singly] = [false, true].map(|verify| {
                    let answers = stack((m, n), count).ask(
                        &ring,
                        count,
                        question,
                        &Task::new().verify(verify),
                    );
                    answers.unwrap().map_err(|(index, error)| (index, error.kind()))
                });
                assert_eq!(across, singly, "{field:?}, {m} x {n}");
            }
        }
    }
}
