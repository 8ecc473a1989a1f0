//! The products of polynomials against the schoolbook one, and the recurrences against their definition.

use super::generator::shortest_recurrences;
use super::polynomials::{Polynomials, product};
use crate::machine::Machine;
use crate::sparse::vectors::Vectors;
use crate::testing::sample;
use crate::tuning::Tuning;
use crate::{Kernel, Matrix, WordField};

const PRIMES: [u64; 6] = [2, 3, 65521, 2147483647, 4503599627370449, u64::MAX - 58];

/// By Karatsuba's method alone, and by transforms alone.
fn both_ways(p: u64) -> impl Iterator<Item = WordField> {
    let kernels = Vec::from_iter(Kernel::available()).into_iter().cycle().skip(p as usize % 7);
    let tunings = [f64::INFINITY, 0.0].map(|transform_cost| Tuning {
        transform_cost,
        recurrence_terms: 2,
        karatsuba_terms: 1,
        ..Tuning::MEASURED
    });
    kernels
        .zip(tunings)
        .map(move |(kernel, tuning)| WordField::of_any(p, Machine::new(kernel, tuning)))
}

#[test]
fn products_agree_with_the_schoolbook_one() {
    fn check<V: Vectors>(ring: V) {
        for (seed, (left, right)) in (0..).zip([(1, 1), (1, 9), (7, 2), (8, 9), (5, 16), (13, 13)])
        {
            let top = |rows, cols| Matrix::from_fn(ring, rows, cols, |_, _| -1).unwrap();
            let (a, b) = if seed % 2 == 1 {
                (top(2, 3 * left), top(3, 4 * right))
            } else {
                (sample(ring, 2, 3 * left, seed), sample(ring, 3, 4 * right, seed + 1))
            };
            for wanted in [0..left + right - 1, left - 1..right.max(left)] {
                let entry = |i, j: usize| {
                    let degree = wanted.start + j / 4;
                    let terms = (0..3 * left)
                        .filter(|t| degree.checked_sub(t / 3).is_some_and(|rest| rest < right));
                    terms.fold(0, |sum, t| {
                        ring.add(
                            sum,
                            ring.mul(
                                a.view().at(i, t),
                                b.view().at(t % 3, 4 * (degree - t / 3) + j % 4),
                            ),
                        )
                    })
                };
                let found = product(
                    Polynomials { all: a.view(), width: 3 },
                    Polynomials { all: b.view(), width: 4 },
                    wanted.clone(),
                );
                assert_eq!(
                    found.unwrap(),
                    Matrix::from_fn(ring, 2, 4 * wanted.len(), entry).unwrap()
                );
            }
        }
    }
    PRIMES
        .into_iter()
        .flat_map(both_ways)
        .for_each(|field| in_vectors!(field, ring => check(ring)));
}

#[test]
fn recurrences_are_short_and_hold() {
    fn check<V: Vectors>(ring: V) {
        let (order, s, len, random) =
            (40, 4, 34, |rows, cols, seed| Matrix::random(ring, rows, cols, seed).unwrap());
        let (m, x, mut y, mut sequence) =
            (random(order, order, 1), random(order, s, 2), random(s, order, 3), random(s, 0, 0));
        for _ in 0..len {
            (sequence, y) = (sequence.hstack(&(&y * &x)).unwrap(), &y * &m);
        }
        let f = shortest_recurrences(sequence.view()).unwrap();
        let (terms, block) = (f.cols() / s, |all: &Matrix<V>, k: usize| {
            all.submatrix(.., k * s..(k + 1) * s).unwrap()
        });
        assert!(terms <= order / s + 4 && f.rank().unwrap() == s);
        for k in 0..=len - terms {
            let sum = (1..terms).fold(block(&f, 0) * block(&sequence, k), |sum, i| {
                sum + block(&f, i) * block(&sequence, k + i)
            });
            assert!(sum.is_zero());
        }
    }
    PRIMES
        .into_iter()
        .flat_map(both_ways)
        .for_each(|field| in_vectors!(field, ring => check(ring)));
}
