//! The code's bounds against the formulas of `proofs/real`, which Coq evaluates at the same numbers.
//! These tests need the compiled proofs, so only `.ci/real` runs them.

use std::fmt::Write;
use std::process::Command;

use num_traits::Float;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::bounded::{SumError, gamma};
use super::tests::sample;
use super::upward::Up;
use super::*;
use crate::matrix::shapes::places;

/// A Coq file of data and claims. A formula is Coq text, in which `f` is the format and `i` the case.
struct Claims {
    text: String,
    /// Below this, underflow may make a bound much larger than its formula.
    floor: f64,
}

impl Claims {
    fn new<T: Real>() -> Self {
        let text = format!(
            "From Bounds Require Import Magnitudes Norms Overflow Definite Ellipsoid Jacobi Evaluate.
             Definition f := binary{}.\n",
            8 * size_of::<T>()
        );
        Self { text, floor: 100.0 * T::TINY.sqrt() }
    }

    /// Names a list, so that Coq reads it only once.
    fn define(&mut self, kind: &str, list: String) -> String {
        let name = format!("data{}", self.text.len());
        writeln!(self.text, "Definition {name} : list {kind} := {list}.").unwrap();
        name
    }

    fn vector<T: Real>(&mut self, entries: impl IntoIterator<Item = T>) -> String {
        format!("(entries {})", self.define("dyadic", list(entries.into_iter().map(dyadic))))
    }

    /// The values and the radii.
    fn intervals<T: Real>(&mut self, entries: &[Bounded<T>]) -> [String; 2] {
        parts().map(|part| self.vector(entries.iter().map(part)))
    }

    /// The values and the radii.
    fn rows<T: Real>(&mut self, rows: &[Vec<Bounded<T>>]) -> [String; 2] {
        parts().map(|part| {
            let rows = rows.iter().map(|row| list(row.iter().map(part).map(dyadic)));
            format!("(rows {})", self.define("(list dyadic)", list(rows)))
        })
    }

    /// In each case, the formula lies in the range that `range` gives for that case's number.
    fn between<T: Real>(
        &mut self,
        formula: &str,
        numbers: impl IntoIterator<Item = T>,
        range: impl Fn(f64) -> [f64; 2],
    ) {
        let ranges = Vec::from_iter(numbers.into_iter().map(|number| range(number.into())));
        let [low, high] = [0, 1].map(|end| self.vector(ranges.iter().map(|range| range[end])));
        let claim = format!("between {} {low} (fun i => {formula}) {high}", ranges.len());
        // Qed would only compute it all again.
        writeln!(self.text, "Goal {claim}. idtac \"{formula}\". now evaluate. Abort.").unwrap();
    }

    fn equal<T: Real>(&mut self, formula: &str, values: impl IntoIterator<Item = T>) {
        self.between(formula, values, |value| [value; 2]);
    }

    /// No bound is smaller than the formula. None is much larger either, or it would be another.
    fn bounded<T: Real>(&mut self, formula: &str, bounds: impl IntoIterator<Item = T>) {
        let floor = self.floor;
        self.between(formula, bounds, |bound| [0.99 * bound - floor, bound]);
    }

    /// The formula `value` gives each result, and `error`, which calls that v, its bound.
    fn results<T: Real>(&mut self, value: &str, error: &str, results: &[Bounded<T>]) {
        self.equal(value, results.iter().map(|result| result.value));
        self.bounded(&format!("let v := {value} in {error}"), results.iter().map(|r| r.error));
    }

    /// The first formula that Coq rejects, with its message, which lists the cases.
    fn rejected(&self) -> Option<String> {
        let proofs = std::env::var("MODBLAS_REAL_PROOFS").expect("`.ci/real` compiles the proofs");
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("Claims.v"), &self.text).unwrap();
        let arguments = ["-noglob", "-Q", &proofs, "Bounds", "Claims.v"];
        let run = Command::new("coqc").args(arguments).current_dir(&folder).output().unwrap();
        let [formulas, message] =
            [&run.stdout, &run.stderr].map(|text| String::from_utf8_lossy(text));
        let last = formulas.lines().last().unwrap_or_default();
        (!run.status.success()).then(|| format!("{last}\n{message}"))
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join("; "))
}

fn dyadic<T: Real>(number: T) -> String {
    assert!(number.is_finite());
    let (mantissa, exponent, sign) = Float::integer_decode(number);
    let zeros = mantissa.trailing_zeros() % 64;
    let exponent = if mantissa == 0 { 0 } else { exponent + zeros as i16 };
    format!("({}) *2^ ({exponent})", i64::from(sign) * (mantissa >> zeros) as i64)
}

fn parts<T: Real>() -> [fn(&Bounded<T>) -> T; 2] {
    [|number| number.value, |number| number.error]
}

/// Numbers of every kind that cannot overflow, by `case`, with radii up to `width` times as large.
fn numbers<T: Real>(
    random: &mut ChaCha8Rng,
    len: usize,
    case: usize,
    width: f64,
) -> Vec<Bounded<T>> {
    let [values, radii] = [(); 2].map(|_| sample::<T>(random, (len, 1), [0, 1, 2, 3, 5][case % 5]));
    let entries = values.values().iter().zip(radii.values());
    entries.map(|(&value, r)| Bounded { value, error: r.abs() * T::nearest(width) }).collect()
}

fn matrix<T: Real>(rows: &[Vec<Bounded<T>>], cols: usize) -> RealMatrix<T> {
    RealMatrix::from_fn((rows.len(), cols), "a sample", |i, j| rows[i][j]).unwrap()
}

/// Every other case is exact, since radii would hide the rounding.
fn width(case: usize) -> f64 {
    (case % 2) as f64 / 1024.0
}

fn constants<T: Real>(claims: &mut Claims, random: &mut ChaCha8Rng) {
    let limit = (0.25 / T::UNIT) as usize;
    let powers = (6..=limit.ilog2()).flat_map(|k| [(1 << k) / 7 * 5, (1 << k) - 1, 1 << k]);
    let counts = Vec::from_iter((0..40).chain(powers));
    let sizes = Vec::from_iter(
        (0..counts.len()).map(|case| numbers::<T>(random, 1, case, 0.0)[0].value.into().abs()),
    );
    let (n, s) = (claims.vector(counts.iter().map(|&n| n as f64)), claims.vector(sizes.clone()));
    let cases = || counts.iter().copied().zip(sizes.iter().copied());
    claims.bounded(&format!("gamma f ({n} i)"), cases().map(|(n, _)| gamma::<T>(n).0));
    claims.bounded(
        &format!("dot_error f ({n} i) ({s} i)"),
        cases().map(|(n, s)| SumError::new::<T>(n).of(Up(s)).0),
    );
    claims.bounded(
        &format!("above f ({n} i) ({s} i)"),
        cases().map(|(n, s)| SumError::new::<T>(n).above(s).0),
    );
    claims.bounded(
        &format!("shift ({n} i) ({s} i) ({s} (i - 1)%nat / 1024 / 1024)"),
        cases().enumerate().map(|(i, (n, s))| {
            cholesky::shift(n, Up(s), Up(sizes[i.saturating_sub(1)]) / 1048576.0).0
        }),
    );
    claims.between(
        &format!("3 / 2 * safe_magnitude f ({n} i)"),
        cases().map(|(n, _)| safe_magnitude::<T>(n)),
        |safe| [safe, 1.51 * safe],
    );
}

fn operations<T: Real>(claims: &mut Claims, random: &mut ChaCha8Rng) {
    let mut operand = |kinds: fn(usize) -> usize| {
        let mut cases = Vec::from_iter(
            (0..50).map(|case| numbers::<T>(random, 1, kinds(case), width(case))[0]),
        );
        cases.iter_mut().step_by(7).zip([0.0, 1.0, -1.0].repeat(2)).for_each(|(case, special)| {
            case.value = T::nearest(special);
        });
        cases
    };
    let (left, right) = (operand(|case| case), operand(|case| case / 10));
    let divisors = Vec::from_iter(right.iter().enumerate().map(|(case, y)| {
        let value = y.value + T::nearest(1e-3_f64.copysign(y.value.into()));
        Bounded { value, error: value.abs() * T::nearest(300.0 * width(case)) }
    }));
    let [[x, e], [y, d], [z, g]] =
        [&left, &right, &divisors].map(|cases| claims.intervals(cases).map(|v| format!("({v} i)")));
    let each = |others: &[Bounded<T>], operation: &dyn Fn(Bounded<T>, Bounded<T>) -> Bounded<T>| {
        Vec::from_iter(left.iter().zip(others).map(|(&x, &y)| operation(x, y)))
    };
    claims.results(
        &format!("fl f ({x} + {y})"),
        &format!("plus_error f {x} {e} {y} {d} v"),
        &each(&right, &Bounded::plus),
    );
    claims.results(
        &format!("fl f ({x} * {y})"),
        &format!("scale_error f {x} {y} {d} v"),
        &each(&right, &|x, y| y.scaled(x.value)),
    );
    claims.results(
        &format!("fl f ({x} / {z})"),
        &format!("quotient_error f {x} {e} {z} {g} v"),
        &each(&divisors, &Bounded::over),
    );
    claims.results(
        &y,
        &format!("recentring_error f {x} {e} v"),
        &each(&right, &|x, y| Bounded::new(y.value, x.distance(y.value))),
    );
    claims.results(
        &format!("axpby f {y} {x} {x} {y}"),
        &format!("axpby_error f {y} {x} {e} {x} {y} {d}"),
        &each(&right, &|x, y| {
            let sum = axpby(y.value, &matrix(&[vec![x]], 1), x.value, &matrix(&[vec![y]], 1));
            sum.unwrap().get(0, 0).unwrap()
        }),
    );
    let typed = Vec::from_iter(left.iter().map(|x| x.value.into() / 3.0));
    let read = claims.vector(typed.clone());
    claims.results(
        &format!("fl f ({read} i)"),
        &format!("reading_error ({read} i) v"),
        &Vec::from_iter(typed.iter().map(|&x| Bounded::<T>::of_nearest(x, false))),
    );
}

/// Case i has i terms.
fn sums_and_products<T: Real>(claims: &mut Claims, random: &mut ChaCha8Rng) {
    let [left, right] = [1, 2].map(|period| {
        Vec::from_iter((0..30).map(|n| numbers::<T>(random, n, n, width(n / period))))
    });
    let [[x, e], [y, d]] =
        [&left, &right].map(|rows| claims.rows(rows).map(|rows| format!("({rows} i)")));
    let [left, right] = [left, right].map(|rows| {
        Vec::from_iter(rows.iter().map(|row| matrix(std::slice::from_ref(row), row.len())))
    });
    let pairs =
        || left.iter().map(RealMatrix::view).zip(right.iter().map(|y| y.view().transpose()));
    let sum_error = format!("sum_error f i {x} {e}");
    claims.bounded(&sum_error, left.iter().map(|x| sum(x).unwrap().error));
    claims.bounded(&sum_error, left.iter().map(|x| norm_1(x).unwrap().error));
    claims.equal(&format!("largest i {e}"), left.iter().map(|x| norm_inf(x).unwrap().error));

    let squares = Vec::from_iter(left.iter().map(|x| dot(x.values(), x.values()).unwrap()));
    let [s, r] = claims.intervals(&squares);
    // Case 0 divides 0 by 0.
    claims.results(
        &format!("fl f (sqrt ({s} (S i)))"),
        &format!("let i := S i in norm_error f i {e} ({s} i) ({r} i) v"),
        &Vec::from_iter(left[1..].iter().map(|x| norm_2(x).unwrap())),
    );

    let sparse_error = format!("sparse_error f i {x} {e} {y} {d}");
    let sparse = |x| RealSparseMatrix::from_dense(x).unwrap();
    claims.bounded(&sparse_error, pairs().map(|(x, y)| dot(x, y).unwrap().error));
    claims.bounded(&sparse_error, pairs().map(|(x, y)| dot_fused(x, y).unwrap().error));
    claims.bounded(&sparse_error, pairs().map(|(x, y)| sparse(x).try_mul(y).unwrap().max_error()));
    claims.bounded(
        &format!("dense_error f i {x} {e} {y} {d}"),
        pairs().map(|(x, y)| mul(x, y).unwrap().max_error()),
    );

    let sizes = (-70..60).map(|k| 1.7_f64.powi(2 * k));
    let sizes = Vec::from_iter(sizes.filter(|&size| products::narrow(Up(size)).is_finite()));
    let size = claims.vector(sizes.clone());
    claims.between("least_narrowed", [sizes[0]], |least| [least / 100.0, least]);
    claims.equal(&format!("narrowed ({size} i)"), sizes.iter().map(|&s| products::narrow(Up(s))));
}

/// Symmetric values, with 2 n added to the diagonal, and radii that are not symmetric.
fn dominant<T: Real>(random: &mut ChaCha8Rng, n: usize, width: f64) -> Vec<Vec<Bounded<T>>> {
    let mut rows = Vec::from_iter((0..n).map(|_| numbers::<T>(random, n, 0, width)));
    for (i, j) in places((n, n)).filter(|(i, j)| i <= j) {
        rows[j][i].value = rows[i][j].value + T::nearest(if i == j { 2.0 * n as f64 } else { 0.0 });
    }
    rows
}

fn definiteness<T: Real>(claims: &mut Claims, random: &mut ChaCha8Rng) {
    for n in 1..=8 {
        let mut rows = dominant::<T>(random, n, width(n));
        let sizes = [1.0, T::TINY.sqrt(), 3.0, T::max_value().into().sqrt() / 8.0];
        for (i, j) in places((n, n)) {
            rows[i][j] = rows[i][j].scaled(T::nearest(sizes[i % 4] * sizes[j % 4]));
            rows[i][j].error = if width(n) > 0.0 { rows[i][j].error } else { T::zero() };
        }
        let given = matrix(&rows, n);
        let scales = cholesky::scales(given.view()).unwrap();
        assert!(
            scales.iter().all(|s| s.to_bits() << 12 == 0 && (0.0..2_f64.powi(540)).contains(s))
        );
        let upper = cholesky::shifted(given.view(), &scales).unwrap();
        let ([a, e], s) = (claims.rows(&rows), claims.vector(scales));
        claims.equal(&format!("scaled {a} {s} 0 (S i)"), upper[1..n].to_vec());
        let shift = format!("shift (INR {n}) (trace {n} (scaled {a} {s})) (spread {n} {e} {s})");
        claims.between(
            &format!("Rmax 0 (scaled {a} {s} i i - {shift})"),
            upper.into_iter().step_by(n + 1),
            |lowered| [lowered, lowered + 1e-15],
        );
    }
}

fn ellipsoids<T: Real>(claims: &mut Claims, random: &mut ChaCha8Rng) {
    const LEVEL: f64 = 1000.0;
    for (case, (n, p)) in [(1, 1), (1, 2), (2, 0), (2, 1), (3, 2)].into_iter().enumerate() {
        let shrunk = |x: &Bounded<T>| Bounded { value: x.value / T::nearest(n as f64 + 1.0), ..*x };
        let step = (0..n).map(|_| numbers::<T>(random, n + p, 0, width(case) / 1e6));
        let step = Vec::from_iter(step.map(|row| Vec::from_iter(row.iter().map(shrunk))));
        let shape = dominant::<f64>(random, n, width(case) / 1e6);
        let ([m, e], [q, d], shape) = (claims.rows(&step), claims.rows(&shape), matrix(&shape, n));
        let b = RealMatrix::from_fn((n, p), "B", |i, j| step[i][n + j]).unwrap();
        let run = |exact| ellipsoid(&matrix(&step, n), &b, &shape, LEVEL, exact).unwrap();
        let least = claims.vector(ellipsoid::least_eigenvalue(shape.view()).unwrap());
        // The exact level 0 leaves the rounding alone.
        claims.bounded(
            &format!("rounded_level f {n} {p} {m} {e} {q} {d} ({least} O) {LEVEL} (INR i)"),
            [0.0, 1.0].map(|exact| run(Some(exact)).rounded_level.unwrap()),
        );

        let size = n + p;
        let wide = RealMatrix::from_fn((n, size), "M", |i, j| Bounded {
            value: step[i][j].value.into(),
            error: step[i][j].error.into(),
        });
        let (wide, shape) = (wide.as_ref().unwrap().view(), shape.view());
        let (factor, others) = ellipsoid::multipliers(wide, shape, LEVEL).unwrap().unwrap();
        let (t, inputs) = (claims.vector([factor]), claims.vector(others.clone()));
        claims.bounded(&format!("exact_level {p} ({t} O) {LEVEL} {inputs}"), run(None).exact_level);

        let image = ellipsoid::image(wide, shape).unwrap();
        let slack = ellipsoid::slack(shape, &image, factor, &others).unwrap();
        let corner = |value, radius| format!("(fun r c => {value} r c + {radius} r c)");
        let (m, q, values) = (corner(m, e), corner(q, d), claims.vector(slack.values().to_vec()));
        let exact = format!("slack {n} {m} {q} ({t} O) {inputs} (i / {size})%nat (i mod {size})");
        let radii = slack.errors().unwrap().to_vec();
        claims.between(&format!("Rabs ({exact} - {values} i)"), radii, |radius| [-radius, radius]);
    }
}

fn jacobi_steps<T: Real>(claims: &mut Claims, random: &mut ChaCha8Rng) {
    for n in 1..=6 {
        // The first row is barely dominant, so that the search for weights goes on.
        let mut rows = Vec::from_iter((0..n).map(|_| numbers::<T>(random, n, 0, width(n))));
        for (i, row) in rows.iter_mut().enumerate() {
            let size: f64 = (0..n).filter(|&j| j != i).map(|j| row[j].value.into().abs()).sum();
            row[i].value = T::nearest((size + 0.1) * (1.1 + i as f64)).copysign(row[i].value);
        }
        let [right, start] = [(); 2].map(|_| numbers::<T>(random, n, n, width(n)));
        let a = RealSparseMatrix::from_dense(&matrix(&rows, n)).unwrap();
        let system =
            jacobi::System::new(&a, matrix(std::slice::from_ref(&right), n).view()).unwrap();
        let diagonal = Vec::from_iter((0..n).map(|i| std::mem::take(&mut rows[i][i])));
        rows.iter_mut().flatten().for_each(|entry| entry.value = -entry.value);
        let numerators = rows.iter().zip(&right).map(|(row, b)| {
            row.iter().zip(&start).fold(b.value, |sum, (a, x)| sum + a.value * x.value)
        });
        let (s, [others, dn]) = (claims.vector(numerators), claims.rows(&rows));
        let [[pivot, dp], [b, db], [x, e]] =
            [&diagonal, &right, &start].map(|v| claims.intervals(v));
        let (row, pivot_i) =
            (format!("{n} ({others} i) ({dn} i)"), format!("({pivot} i) ({dp} i)"));
        claims.results(
            &format!("fl f ({s} i / {pivot} i)"),
            &format!("step_error f {row} ({b} i) ({db} i) {pivot_i} {x} {e} ({s} i)"),
            &system.step(&start),
        );

        let exact = Vec::from_iter(start.iter().map(|x| Bounded::from(x.value)));
        let [next, r] = claims.intervals(&system.step(&exact));
        let ones = vec![1.0; n];
        let improved = Vec::from_iter(system.image(&ones).iter().map(|image| 1.0 + image.0));
        let [first, second] = [ones, improved].map(|weights| {
            let w = claims.vector(weights);
            let moved = format!("fun i => recentring_error f ({next} i) ({r} i) ({x} i)");
            format!(
                "total_error {n} ({moved}) (fun i => weight_gap {row} {pivot_i} {w} ({w} i)) {w}"
            )
        });
        let distance = |tries| [system.distance_to_solution(&exact, tries).unwrap().0];
        claims.bounded(&first, distance(0));
        claims.bounded(&format!("- Rmax (- {first}) (- {second})"), distance(1));
    }
}

macro_rules! in_both_formats {
    ($($claims:ident),*) => {$(
        mod $claims {
            #[test]
            #[ignore = "needs Coq: run .ci/real"]
            fn match_their_formulas() {
                super::check::<f32>(super::$claims::<f32>);
                super::check::<f64>(super::$claims::<f64>);
            }
        }
    )*};
}
in_both_formats!(constants, operations, sums_and_products, definiteness, ellipsoids, jacobi_steps);

fn check<T: Real>(make: fn(&mut Claims, &mut ChaCha8Rng)) {
    let mut claims = Claims::new::<T>();
    make(&mut claims, &mut ChaCha8Rng::seed_from_u64(1));
    if let Some(message) = claims.rejected() {
        panic!("in {}, Coq rejects {message}", T::NAME);
    }
}

#[test]
#[ignore = "needs Coq: run .ci/real"]
fn a_bound_just_too_small_and_a_loose_one_are_rejected() {
    let (mut claims, Up(bound)) = (Claims::new::<f64>(), gamma::<f64>(3));
    claims.bounded("gamma f 3", [bound, bound.next_down().next_down(), bound * 1.02]);
    let message = claims.rejected().unwrap();
    assert!(message.contains("[1%nat; 2%nat]"), "{message}");
}
