//! Every bound against exact rational arithmetic, and against the papers' formulas.

use num_rational::BigRational as Q;
use num_traits::{One, Signed, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::io::Reader;
use crate::{ErrorKind, RationalMatrix, Result};

fn exact<T: Real>(value: T) -> Q {
    Q::from_float(value.into()).unwrap()
}

fn rational<T: Real>(a: &RealMatrix<T>) -> RationalMatrix {
    let (rows, cols) = a.shape();
    RationalMatrix::from_fn(rows, cols, |i, j| exact(a.values()[i * cols + j])).unwrap()
}

/// By `kind`: ordinary, of mixed sizes, with products that underflow, subnormal, at the edge of
/// overflow, or all alike up to their signs, which cancel.
pub(super) fn sample<T: Real>(
    random: &mut ChaCha8Rng,
    (rows, cols): (usize, usize),
    kind: u64,
) -> RealMatrix<T> {
    let entry = |_| {
        let size: f64 = random.random_range(-1.0..1.0);
        T::nearest(match kind % 6 {
            0 => size,
            1 if random.random_range(0..4) == 0 => 0.0,
            1 => size * 2_f64.powi(random.random_range(-60..40)),
            2 => size * T::TINY.sqrt() * 2_f64.powi(random.random_range(-2..4)),
            3 => size * T::TINY * 100.0,
            4 => size * safe_magnitude::<T>(12).into(),
            _ => size.signum() * (1.0 + random.random_range(0..4) as f64 * 2.0 * T::UNIT) / 3.0,
        })
    };
    RealMatrix::new(rows, cols, (0..rows * cols).map(entry).collect()).unwrap()
}

/// LAProof's h(n) S + g(n, n - 1), and in place of g its value for sums, which is 0.
fn paper<T: Real>(terms: usize, magnitudes: Q, underflows: usize) -> Q {
    let growth = (Q::one() + exact(T::UNIT)).pow(terms as i32);
    (&growth - Q::one()) * magnitudes + growth * exact(T::TINY) * exact(underflows as f64 / 2.0)
}

/// A bound is a multiple of the least number, so it may pass a smaller formula by a few of them.
#[track_caller]
fn check<T: Real>(found: Bounded<T>, answer: Q, formula: Q) {
    assert!(
        (exact(found.value) - &answer).abs() <= exact(found.error),
        "{found:?} misses {answer}"
    );
    assert!(
        exact(found.error) <= formula * exact(2.0) + exact(3.0 * T::TINY),
        "{found:?} is loose"
    );
}

fn bounds_hold<T: Real>() {
    for seed in 0..216 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let [m, k, n] = [3, 12, 3].map(|most| random.random_range(0..=most));
        let (a, b) = (sample::<T>(random, (m, k), seed), sample::<T>(random, (k, n), seed / 6));
        let (c, scalars) = (sample::<T>(random, (m, n), seed), sample::<T>(random, (1, 2), 0));
        let (alpha, beta) = (scalars.values()[0], scalars.values()[1]);
        let (product, general) = (mul(&a, &b).unwrap(), gemm(alpha, &a, &b, beta, &c).unwrap());
        let sparse = RealSparseMatrix::from_dense(&a).unwrap().try_mul(&b).unwrap();
        let (scaled, added) = (scale(alpha, &c).unwrap(), add(&c, &product).unwrap());
        for (i, j) in crate::matrix::shapes::places((m, n)) {
            let x = &a.values()[i * k..][..k];
            let y: Vec<T> = (0..k).map(|t| b.values()[t * n + j]).collect();
            let terms: Vec<Q> = x.iter().zip(&y).map(|(&x, &y)| exact(x) * exact(y)).collect();
            let (answer, size): (Q, Q) = (terms.iter().sum(), terms.iter().map(Q::abs).sum());
            let nonzeros = terms.iter().filter(|term| !term.is_zero()).count();
            for found in [dot(x, &y).unwrap(), dot_fused(x, &y).unwrap(), sparse.get(i, j).unwrap()]
            {
                check(found, answer.clone(), paper::<T>(nonzeros, size.clone(), nonzeros));
            }
            check(product.get(i, j).unwrap(), answer.clone(), paper::<T>(k, size.clone(), k));
            let old = exact(c.values()[i * n + j]);
            check(
                scaled.get(i, j).unwrap(),
                exact(alpha) * &old,
                paper::<T>(1, (exact(alpha) * &old).abs(), 1),
            );
            check(
                added.get(i, j).unwrap(),
                &old + &answer,
                paper::<T>(k + 1, &size + old.abs(), k + 1),
            );
            let formula =
                paper::<T>(k + 2, exact(alpha).abs() * size + (exact(beta) * &old).abs(), k + 4);
            check(general.get(i, j).unwrap(), exact(alpha) * answer + exact(beta) * old, formula);
        }
        let x = sample::<T>(random, (k, 1), seed);
        let entries: Vec<Q> = x.values().iter().map(|&x| exact(x)).collect();
        let size: Q = entries.iter().map(Q::abs).sum();
        check(
            sum(&x).unwrap(),
            entries.iter().sum(),
            paper::<T>(k.saturating_sub(1), size.clone(), 0),
        );
        check(norm_1(&x).unwrap(), size.clone(), paper::<T>(k.saturating_sub(1), size, 0));
        check(
            norm_inf(&x).unwrap(),
            entries.iter().map(Q::abs).max().unwrap_or_default(),
            Q::zero(),
        );
        let (norm, squares) = (norm_2(&x).unwrap(), entries.iter().map(|x| x * x).sum::<Q>());
        let (value, error) = (exact(norm.value), exact(norm.error));
        assert!(
            (&value - &error).max(Q::zero()).pow(2) <= squares
                && squares <= (&value + &error).pow(2)
        );
        assert!(matches!(seed % 6, 2 | 3) || error <= paper::<T>(k + 1, value, 0) * exact(2.0));
    }
}

#[test]
fn bounds_hold_and_are_tight_in_f32() {
    bounds_hold::<f32>();
}

#[test]
fn bounds_hold_and_are_tight_in_f64() {
    bounds_hold::<f64>();
}

#[test]
fn wide_products_with_any_strides_are_enclosed() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for (m, k, n) in [(1, 1, 32), (7, 11, 33), (13, 5, 75)] {
        let (a, b) = (sample::<f64>(random, (m, k), 0), sample::<f64>(random, (k, n), 1));
        let turned = |x: &RealMatrix<f64>| {
            add(x.view().transpose(), &scale(0.0, x.view().transpose()).unwrap()).unwrap()
        };
        let answer = &rational(&a) * &rational(&b);
        for found in
            [mul(&a, &b), mul(turned(&a).view().transpose(), turned(&b).view().transpose())]
        {
            let found = found.unwrap();
            for (i, j) in crate::matrix::shapes::places((m, n)) {
                let found = found.get(i, j).unwrap();
                assert!(
                    (exact(found.value) - answer.get(i, j).unwrap()).abs() <= exact(found.error)
                );
            }
        }
    }
}

#[test]
fn bounds_hold_where_every_rounding_errs_one_way() {
    let ties: Vec<f32> = (0..100).map(|i| if i == 0 { 1.0 } else { f32::EPSILON / 2.0 }).collect();
    let answer: Q = ties.iter().map(|&x| exact(x)).sum();
    for found in [sum(&ties).unwrap(), dot(&ties, &[1.0; 100]).unwrap()] {
        check(found, answer.clone(), &answer - Q::one());
    }
    let half_tiny = dot(&[2_f32.powi(-75); 100], &[2_f32.powi(-75); 100]).unwrap();
    let answer = exact(f32::from_bits(50));
    check(half_tiny, answer.clone(), answer);
}

#[test]
fn results_cover_the_corners_of_interval_operands() {
    for seed in 0..40 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let [(a, left), (b, right)] = [(3, 4), (4, 2)].map(|shape| {
            let (middle, radii) =
                (sample::<f64>(random, shape, seed % 3), sample::<f64>(random, shape, seed % 3));
            let corner = |i: usize, j: usize| {
                exact(middle.values()[i * shape.1 + j]) + exact(radii.values()[i * shape.1 + j])
            };
            let corner = RationalMatrix::from_fn(shape.0, shape.1, corner).unwrap();
            (middle.with_errors(radii.values().iter().map(|r| r.abs()).collect()).unwrap(), corner)
        });
        let answer = &left * &right;
        for found in
            [mul(&a, &b).unwrap(), RealSparseMatrix::from_dense(&a).unwrap().try_mul(&b).unwrap()]
        {
            for (i, j) in crate::matrix::shapes::places((3, 2)) {
                let found = found.get(i, j).unwrap();
                assert!(
                    (exact(found.value) - answer.get(i, j).unwrap()).abs() <= exact(found.error)
                );
            }
        }
    }
}

#[test]
fn numbers_in_files_are_enclosed() {
    let text =
        "0.1 0.5 1/3 16777217 9007199254740993 1e22 1e23 1e-400 -2.5e-45 0.30000000000000004 7/8";
    let answer = Reader::new(text.as_bytes()).rational_matrix().unwrap();
    fn compare<T: Real>(text: &str, answer: &RationalMatrix, exact_at: &[usize]) {
        let a = Reader::new(text.as_bytes()).real_matrix::<T>().unwrap();
        for j in 0..answer.cols() {
            let (found, answer) = (a.get(0, j).unwrap(), answer.get(0, j).unwrap());
            assert_eq!(found.error.is_zero(), exact_at.contains(&j), "{j}");
            check(found, answer.clone(), paper::<T>(1, answer.abs(), 1));
        }
    }
    compare::<f32>(text, &answer, &[1, 10]);
    compare::<f64>(text, &answer, &[1, 3, 5, 10]);
    let error = Reader::new("1 1e39".as_bytes()).real_matrix::<f32>().unwrap_err();
    assert!(error.to_string().contains("column 2") && error.to_string().contains("f32"));
}

#[test]
fn overflow_and_bad_numbers_are_errors() {
    fn kind<T>(result: Result<T>) -> Option<ErrorKind> {
        result.err().map(|error| error.kind())
    }
    let (huge, nan) = ([f64::MAX, f64::MAX, -f64::MAX], [1.0, f64::NAN, 1.0]);
    let row = RealRef::from(&huge).transpose();
    for found in [
        kind(sum(&huge)),
        kind(dot(&huge, &huge)),
        kind(norm_2(&huge)),
        kind(mul(row, &[1.0; 3])),
        kind(scale(2.0, &huge)),
    ] {
        assert_eq!(found, Some(ErrorKind::Overflow));
    }
    for found in [
        kind(sum(&nan)),
        kind(norm_inf(&nan)),
        kind(mul(row, &nan)),
        kind(scale(f64::INFINITY, &[1.0])),
        kind(RealMatrix::from_rows([nan])),
    ] {
        assert_eq!(found, Some(ErrorKind::InvalidValue));
    }
    assert_eq!(
        kind(RealMatrix::from_rows([[1.0]]).unwrap().with_errors(vec![-1.0])),
        Some(ErrorKind::InvalidValue)
    );
    assert_eq!(kind(dot(&[1.0], &[1.0; 2])), Some(ErrorKind::Shape));
    for terms in [1, 7, 1000] {
        let x = vec![safe_magnitude::<f32>(terms); terms];
        assert!(gemv(1.0, RealRef::from(&x).transpose(), &x, 1.0, &x[..1]).is_ok());
    }
}

#[test]
fn nothing_singular_or_indefinite_is_proved() {
    let (mut fooled, mut proved) = (0, 0);
    for seed in 0..300 {
        // A Gram matrix of too few vectors is singular, and exactly so with short integers.
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let n = random.random_range(2..if seed % 30 == 0 { 80 } else { 12 });
        let g: Vec<f64> =
            (0..n * (n - 1)).map(|_| random.random_range(-999..1000).into()).collect();
        let g = RealMatrix::new(n, n - 1, g).unwrap();
        let gram = mul(&g, g.view().transpose()).unwrap();
        let scales: Vec<f64> = (0..n)
            .map(|_| 2_f64.powi(random.random_range(-400..400) * (seed % 2) as i32))
            .collect();
        let shifted = |by: f64| {
            let entry = |at: usize| {
                gram.values()[at]
                    * (1.0 + if at / n == at % n { by } else { 0.0 })
                    * scales[at / n]
                    * scales[at % n]
            };
            RealMatrix::new(n, n, (0..n * n).map(entry).collect()).unwrap()
        };
        for a in [shifted(0.0), shifted(-f64::EPSILON)] {
            assert_eq!(posdef(&a).unwrap(), Verdict::NotProved, "{a:?}");
            fooled += usize::from(cholesky::factor(&mut a.values().to_vec(), n, 0));
        }
        let definite = shifted(1e-11);
        proved += usize::from(posdef(&definite).unwrap() == Verdict::Proved);
        let reaching = definite.values().iter().map(|value| value.abs() * 2e-11).collect();
        assert_eq!(posdef(&definite.with_errors(reaching).unwrap()).unwrap(), Verdict::NotProved);
    }
    assert!(fooled > 50, "plain Cholesky passes many of these");
    assert_eq!(proved, 300);
    let overflowing = RealMatrix::from_rows([[1e-300, 1e300], [1e300, 1e-300]]).unwrap();
    assert_eq!(posdef(&overflowing).unwrap(), Verdict::NotProved);
    let skew = RealMatrix::from_rows([[1.0, 0.0], [0.5, 1.0]]).unwrap();
    assert!(posdef(&skew).unwrap_err().to_string().contains("row 2, column 1"));
}

#[test]
fn hilbert_matrices_are_proved_as_far_as_f64_reaches() {
    let verdict = |n: usize| {
        let row = |i: usize| (0..n).map(|j| format!("1/{} ", i + j + 1)).collect::<String>() + "\n";
        let text: String = (0..n).map(row).collect();
        posdef(&Reader::new(text.as_bytes()).real_matrix::<f64>().unwrap()).unwrap()
    };
    assert_eq!(
        [1, 8, 10, 14].map(verdict),
        [Verdict::Proved, Verdict::Proved, Verdict::Proved, Verdict::NotProved]
    );
}

#[test]
fn an_invariant_needs_room_for_rounding() {
    let a = RealMatrix::from_rows([[0.5_f32, -0.25], [0.25, 0.5]]).unwrap();
    let (b, p) = (
        RealMatrix::from_rows([[1.0, 0.0], [0.0, 0.0]]).unwrap(),
        RealMatrix::from_rows([[1.0, 0.0], [0.0, 1.0]]).unwrap(),
    );
    // A is a rotation times this factor, so the least invariant circle is known.
    let least = (1.0 / (1.0 - 0.3125_f64.sqrt())).powi(2);
    let verdict = |level, exact| ellipsoid(&a, &b, &p, level, exact).unwrap().verdict;
    assert_eq!(verdict(least * 1.0001, None), Verdict::Proved);
    assert_eq!(verdict(least * 0.9999, None), Verdict::NotProved);
    assert_eq!(verdict(6.0, Some(5.9999)), Verdict::Proved);
    assert_eq!(verdict(6.0, Some(5.9999999)), Verdict::NotProved);
    assert_eq!(verdict(1e80, None), Verdict::NotProved, "the state overflows f32");
    let indefinite = RealMatrix::from_rows([[1.0, 2.0], [2.0, 1.0]]).unwrap();
    assert_eq!(ellipsoid(&a, &b, &indefinite, 9.0, Some(1.0)).unwrap().rounded_level, None);

    // Roux's Theorem 4.6, with s = s' = 1.
    let unit = 5.0 * f64::from(f32::EPSILON) / 2.0;
    let paper = unit * 2_f64.sqrt() * (0.625_f64.sqrt() * 6_f64.sqrt() + 1.0);
    let added = ellipsoid(&a, &b, &p, 6.0, Some(4.0)).unwrap().rounded_level.unwrap().sqrt() - 2.0;
    assert!(added > paper / 10.0 && added <= 2.0 * paper);
}

#[test]
fn an_invariant_is_proved_where_rounding_breaks_symmetry() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let (a, b) = (scale(0.1, &sample(random, (4, 4), 0)).unwrap(), sample(random, (4, 2), 0));
    let p = (0..16).map(|at| if at % 5 == 0 { 1.1 } else { 0.3 }).collect();
    let p = RealMatrix::new(4, 4, p).unwrap();
    assert_eq!(ellipsoid::<f64>(&a, &b, &p, 100.0, None).unwrap().verdict, Verdict::Proved);
}

/// Runs the iteration, and compares each bound with the exact iteration and the exact solution.
fn iterate<T: Real>(a: &RealMatrix<T>, b: &RealMatrix<T>, start: &[T], steps: usize) -> Iterate<T> {
    let options = Jacobi::new().steps(steps).tolerance(-1.0);
    let found = options.solve_from(&RealSparseMatrix::from_dense(a).unwrap(), b, start).unwrap();
    let (a, b, n) = (rational(a), rational(b), start.len());
    let mut x: Vec<Q> = start.iter().map(|&x| exact(x)).collect();
    for _ in 0..steps {
        let others =
            |i: usize| (0..n).filter(|&j| j != i).map(|j| a.get(i, j).unwrap() * &x[j]).sum::<Q>();
        x = (0..n).map(|i| (b.get(i, 0).unwrap() - others(i)) / a.get(i, i).unwrap()).collect();
    }
    for (i, &value) in found.x.iter().enumerate() {
        assert!((exact(value) - &x[i]).abs() <= exact(found.round_off.unwrap()));
        if let Some(total) = found.total_error {
            assert!((exact(value) - a.solve(&b).unwrap().get(i, 0).unwrap()).abs() <= exact(total));
        }
    }
    found
}

#[test]
fn the_jacobi_papers_problem_stays_within_its_bound() {
    let a =
        RealMatrix::from_rows([[2.0_f32, -1.0, 0.0], [-1.0, 2.0, -1.0], [0.0, -1.0, 2.0]]).unwrap();
    let b = RealMatrix::from_rows([[1.0]; 3]).unwrap();
    for start in [[0.0; 3], [48.0; 3], [47.9, -47.3, 47.7]] {
        let found = iterate(&a, &b, &start, 100);
        assert!(
            found.step_round_off <= 1.5e-5
                && found.round_off.unwrap() <= 100.0 * found.step_round_off
        );
        assert!(found.total_error.unwrap() < 1e-5);
    }
}

#[test]
fn jacobi_bounds_hold_and_are_withheld_without_contraction() {
    for seed in 0..30 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let n = random.random_range(1..5);
        let mut values = sample::<f32>(random, (n, n), 0).values().to_vec();
        values
            .iter_mut()
            .step_by(n + 1)
            .for_each(|entry| *entry += entry.signum() * (seed % 4) as f32);
        let (a, b) = (RealMatrix::new(n, n, values).unwrap(), sample(random, (n, 1), seed % 4));
        let found = iterate(&a, &b, &vec![0.0; n], seed as usize % 7);
        assert!(found.total_error.is_some() || seed % 4 < 3);
    }
    let run = |rows, steps| {
        Jacobi::new()
            .steps(steps)
            .solve(&RealSparseMatrix::from_dense(&RealMatrix::from_rows(rows)?)?, &[1.0_f32, 2.0])
    };
    assert_eq!(run([[1.0, -1.0], [-1.0, 1.0]], 50).unwrap().total_error, None);
    assert_eq!(run([[1.0, 3.0], [3.0, 1.0]], 500).unwrap_err().kind(), ErrorKind::Overflow);
    assert_eq!(run([[1.0, 3.0], [3.0, 0.0]], 5).unwrap_err().kind(), ErrorKind::Singular);
}

#[test]
fn definiteness_at_an_order_of_several_strips() {
    // Entry (i, j) is min(i, j) + 1, whose factor is all ones. Less 1 in the corner, it is singular.
    let n = 450;
    let lowered = |by: f64| {
        let entry =
            |at: usize| (at / n).min(at % n) as f64 + 1.0 - if at == n * n - 1 { by } else { 0.0 };
        posdef(&RealMatrix::new(n, n, (0..n * n).map(entry).collect()).unwrap()).unwrap()
    };
    assert_eq!(
        [0.0, 0.99, 1.0].map(lowered),
        [Verdict::Proved, Verdict::Proved, Verdict::NotProved]
    );
}
