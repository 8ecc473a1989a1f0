use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Zero};
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::determinant::Question;
use super::euclid::{gcd, reconstruct};
use super::primes::Primes;
use super::{RationalMatrix, crt};
use crate::factor::Basis;
use crate::machine::Machine;
use crate::reference::rational as reference;
use crate::tuning::Tuning;
use crate::{ErrorKind, Kernel, Watch, verify};

/// Lifting and CRT for every size, with the real primes and with those from 3 up.
fn modular(tiny_primes: bool) -> Vec<Primes> {
    let tuning = Tuning { tiny_primes, thread_work: 512, ..Tuning::SHRUNK };
    Kernel::available().map(|kernel| Primes::on(Machine::new(kernel, tuning))).collect()
}

pub(super) fn every_way(kernel: usize) -> [Primes; 4] {
    let on_kernel = |all: Vec<Primes>| all[kernel % all.len()];
    let plain = Tuning { bareiss_order: 99, big_product_cost: 0, ..Tuning::MEASURED };
    let plain = Primes::on(Machine::new(Kernel::available().next().unwrap(), plain));
    [Primes::new().unwrap(), plain, on_kernel(modular(false)), on_kernel(modular(true))]
}

fn integer(random: &mut ChaCha8Rng, bits: u32) -> BigInt {
    let mut bytes = vec![0; bits as usize / 8 + 1];
    random.fill_bytes(&mut bytes);
    let size = BigUint::from_bytes_le(&bytes) % (BigUint::one() << bits);
    BigInt::from_biguint(if random.random() { Sign::Plus } else { Sign::Minus }, size)
}

/// Entries of this many bits: by `kind`, uniform, extreme, mostly zero, or fractions.
pub(super) fn sample(
    random: &mut ChaCha8Rng,
    (rows, cols): (usize, usize),
    bits: u32,
    kind: u64,
) -> RationalMatrix {
    let entry = |_, _| match (kind % 4, integer(random, bits)) {
        (1, value) => {
            BigRational::from(((BigInt::one() << bits) - 1) * if value.is_odd() { 1 } else { -1 })
        }
        (2, _) if random.random_range(0..3) > 0 => BigRational::zero(),
        (3, value) => BigRational::new(value, random.random_range(1..12).into()),
        (_, value) => value.into(),
    };
    RationalMatrix::from_fn(rows, cols, entry).unwrap()
}

fn matrix<const COLS: usize>(rows: &[[&str; COLS]]) -> RationalMatrix {
    let entry = |i: usize, j: usize| rows[i][j].parse::<BigRational>().unwrap();
    RationalMatrix::from_fn(rows.len(), COLS, entry).unwrap()
}

/// The powers of A, each as one column, depend on each other first as `f` says.
fn assert_minimal(a: &RationalMatrix, f: &[BigRational]) {
    let (n, degree) = (a.rows(), f.len() - 1);
    let next = |power: &RationalMatrix| Some(reference::product(power, a));
    let powers = std::iter::successors(RationalMatrix::identity(n).ok(), next).take(f.len());
    let powers = Vec::from_iter(powers);
    let entry = |place: usize, k: usize| powers[k].get(place / n, place % n).unwrap();
    let (form, pivots, _) =
        reference::eliminate(&RationalMatrix::from_fn(n * n, f.len(), entry).unwrap());
    assert!(pivots.into_iter().eq(0..degree) && f[degree].is_one(), "{a:?}");
    assert!((0..degree).all(|k| form.get(k, degree).unwrap() == -&f[k]), "{a:?}");
}

/// Compares every answer about A, and about A X = B, with the reference.
fn compare(ways: &[Primes], a: &RationalMatrix, b: &RationalMatrix) {
    let ((rref, pivots, det), n) = (reference::eliminate(a), a.cols());
    let (solved, with_b, _) = reference::eliminate(&a.hstack(b).unwrap());
    let x = (with_b == pivots).then(|| {
        let entries = solved.entries().filter(|entry| entry.1 >= n);
        RationalMatrix::from_entries(n, b.cols(), entries.map(|(k, j, x)| (pivots[k], j - n, x)))
            .unwrap()
    });
    let charpoly = (a.rows() == n).then(|| reference::charpoly(a));
    let gram = reference::product(&a.transpose().unwrap(), b);
    for primes in ways {
        assert_eq!(primes.multiply(&a.transpose().unwrap(), b).unwrap(), gram, "{a:?}");
        assert_eq!(primes.rank(a).unwrap(), pivots.len(), "{a:?}");
        assert_eq!(primes.arrange(a, Basis::Echelon { rows: a.rows() }).unwrap(), rref, "{a:?}");
        let expected = x.clone().map(|x| (x, pivots.len())).ok_or(ErrorKind::Inconsistent);
        assert_eq!(
            primes.solve(a, b, "column").map_err(|error| error.kind()),
            expected,
            "{a:?} {b:?}"
        );
        let basis = primes.arrange(a, Basis::Nullspace).unwrap();
        let free: Vec<usize> = (0..n).filter(|col| !pivots.contains(col)).collect();
        let entry = |i: usize, j: usize| match pivots.binary_search(&j) {
            Ok(k) => -rref.get(k, free[i]).unwrap(),
            Err(_) => BigInt::from(u8::from(j == free[i])).into(),
        };
        assert_eq!(basis, RationalMatrix::from_fn(free.len(), n, entry).unwrap(), "{a:?}");
        let Some(charpoly) = &charpoly else { continue };
        assert_eq!(primes.ask(a, Question::Det).unwrap()[0], det, "{a:?}");
        assert_eq!(&primes.ask(a, Question::Charpoly).unwrap(), charpoly, "{a:?}");
        assert_minimal(a, &super::minpoly::minpoly(*primes, a).unwrap());
        match primes.inverse(a) {
            Ok(x) => assert_eq!(reference::product(a, &x), RationalMatrix::identity(n).unwrap()),
            Err(error) => assert!(det.is_zero() && error.kind() == ErrorKind::Singular),
        }
    }
    assert_eq!(a.col_rank_profile().unwrap(), pivots);
}

#[test]
fn every_answer_agrees_with_the_reference() {
    // The widths lie at the edges of each storage of the lifting loop.
    for (seed, bits) in
        (0..176).zip([1, 2, 15, 16, 27, 50, 58, 59, 63, 64, 130].into_iter().cycle())
    {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let rows = random.random_range(0..7);
        let cols = if seed % 3 == 0 { random.random_range(0..7) } else { rows };
        let mut a = sample(random, (rows, cols), bits, seed);
        if seed % 5 == 0 {
            let rank = random.random_range(0..=rows.min(cols));
            let left = sample(random, (rows, rank), 2, seed / 4);
            a = reference::product(&left, &sample(random, (rank, cols), bits, seed));
        }
        let (sides, side_bits) =
            (random.random_range(0..5), [3, 49, 70][random.random_range(0..3)]);
        let b = match seed / 4 % 2 {
            0 => sample(random, (rows, sides), side_bits, seed / 8),
            _ => reference::product(&a, &sample(random, (cols, sides), side_bits, seed / 8)),
        };
        compare(&every_way(seed as usize), &a, &b);
    }
}

#[test]
fn a_determinant_that_is_1_modulo_many_primes_is_not_cut_short() {
    for primes in [modular(false)[0], modular(true)[0]] {
        let first = primes.for_images(0, 0, 0).take(50).map(|field| BigInt::from(field.modulus()));
        let entry: BigInt = first.product::<BigInt>() + 1;
        let a = RationalMatrix::from_rows([[entry.clone()]]).unwrap();
        assert_eq!(primes.ask(&a, Question::Det).unwrap(), [entry.clone().into()]);
        assert_eq!(primes.ask(&a, Question::Charpoly).unwrap()[0], (-entry).into());
    }
}

#[test]
fn unlucky_primes_change_no_answer() {
    for primes in [modular(false)[0], modular(true)[0]] {
        let q = primes
            .for_lifting()
            .take(3)
            .map(|field| BigInt::from(field.modulus()))
            .product::<BigInt>();
        let (q, reciprocal) = (&*q.to_string(), &*format!("1/{q}"));
        let sides = [
            matrix(&[["1"], ["1"], ["0"]]),
            matrix(&[["1"], [q], [q]]),
            matrix(&[["0"], ["0"], ["1"]]),
        ];
        for b in &sides {
            compare(&[primes], &matrix(&[["1", "0"], ["0", q], ["0", "0"]]), b);
            compare(&[primes], &matrix(&[[q, "1", "0"], ["0", "0", q], ["0", "0", "0"]]), b);
            compare(&[primes], &matrix(&[[q, "0", "0"], ["0", q, "0"], ["0", "0", q]]), b);
            compare(
                &[primes],
                &matrix(&[["1", "1", "0"], ["1", reciprocal, "0"], ["0", "0", q]]),
                b,
            );
        }
    }
}

#[test]
fn bounds_hold_for_huge_entries_and_for_denominators() {
    let huge = (BigInt::one() << 2000_u32).to_string();
    compare(&every_way(0), &matrix(&[[&huge]]), &matrix(&[["3"]]));
    let a = matrix(&[
        ["999999937", "1/500000000", "1000000007"],
        ["1/500000000", "999999929", "-1/500000000"],
    ]);
    compare(&every_way(0), &a, &matrix(&[["1"], ["1/3"]]));
    // Hadamard's bound is attained here, and entries of a word's full width are summed.
    for size in [BigInt::one(), i64::MAX.into(), i64::MIN.into(), u64::MAX.into()] {
        let signed = |i: usize, j: usize| {
            if (i & j).count_ones().is_multiple_of(2) { size.clone() } else { -&size }
        };
        let a = RationalMatrix::from_fn(8, 8, signed).unwrap();
        compare(&every_way(1), &a, &RationalMatrix::from_fn(8, 1, |i, _| i).unwrap());
    }
}

#[test]
fn long_rows_of_extreme_entries_fit_each_storage() {
    for (order, entry) in [(127_usize, 32767_i64), (127, (1 << 54) - 1), (128, (1 << 54) - 1)] {
        let a = RationalMatrix::from_fn(order, order, |i, j| if i == j { -entry } else { entry })
            .unwrap();
        let b = RationalMatrix::from_fn(order, 1, |i, _| i * i).unwrap();
        assert_eq!(reference::product(&a, &a.solve(&b).unwrap()), b);
    }
}

#[test]
fn a_small_solution_takes_few_steps() {
    let a = sample(&mut ChaCha8Rng::seed_from_u64(1), (30, 30), 1000, 0);
    let ones = RationalMatrix::from_fn(30, 1, |_, _| 1).unwrap();
    super::lifting::STEPS.set(0);
    assert_eq!(a.solve(&(&a * &ones)).unwrap(), ones);
    assert_eq!(super::lifting::STEPS.get(), 2);
}

#[test]
fn a_nullspace_with_swollen_coefficients() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let a = RationalMatrix::from_fn(384, 120, |_, _| random.random_range(-1..=1)).unwrap();
    let basis = a.left_nullspace().unwrap();
    assert_eq!(basis.shape(), (264, 384));
    verify::rational::nullspace(&a.transpose().unwrap(), &basis, 1).unwrap();
}

#[test]
fn hilbert_matrices_match_their_closed_forms() {
    let factorials: Vec<BigInt> =
        (0..=200_u32).map(|k| (1..=k).map(BigInt::from).product()).collect();
    let choose = |n: usize, k: usize| &factorials[n] / &factorials[k] / &factorials[n - k];
    let superfactorial = |n: usize| factorials[..n].iter().product::<BigInt>();
    for n in [1, 2, 5, 13, 50, 100] {
        let a =
            RationalMatrix::from_fn(n, n, |i, j| BigRational::new(1.into(), (i + j + 1).into()))
                .unwrap();
        let det = BigRational::from(superfactorial(2 * n) / superfactorial(n).pow(4_u32)).recip();
        assert_eq!(a.det().unwrap(), det);
        let entry = |i: usize, j: usize| {
            let size =
                choose(n + i, n - j - 1) * choose(n + j, n - i - 1) * choose(i + j, i).pow(2_u32);
            size * (i + j + 1) * if (i + j).is_multiple_of(2) { 1 } else { -1 }
        };
        assert_eq!(a.inverse().unwrap(), RationalMatrix::from_fn(n, n, entry).unwrap());
    }
}

#[test]
fn a_huge_shape_with_few_entries_stays_small() {
    let side = 1_000_000;
    let a =
        RationalMatrix::from_entries(side, side, [(0, 5, 1), (7, 7, -2), (999_999, 3, 9)]).unwrap();
    assert_eq!((a.rank().unwrap(), a.det().unwrap()), (3, BigRational::zero()));
    assert_eq!(a.nullspace().unwrap().shape(), (side - 3, side));
    assert_eq!(a.inverse().unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!((&a * &a).entries().count(), 1);
    let error = RationalMatrix::identity(side).unwrap().hermite().unwrap_err();
    assert!(error.kind() == ErrorKind::OutOfMemory && error.to_string().contains("GiB"));
}

#[test]
fn lehmers_steps_agree_with_the_plain_algorithm() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..500 {
        let [a, b, c] =
            [(); 3].map(|()| random.random_range(1..400)).map(|bits| integer(random, bits));
        let (left, right) = (&a * &c, &b * &c);
        assert_eq!(BigInt::from(gcd(left.magnitude(), right.magnitude())), left.gcd(&right));
        let fraction = BigRational::new(a, &b * 2 + 1);
        let modulus = BigInt::one() << (fraction.numer().bits() + fraction.denom().bits() + 36);
        let x = fraction.numer() * fraction.denom().modinv(&modulus).unwrap();
        assert_eq!(reconstruct(x, &modulus, 32), Some(fraction.into_raw()));
    }
}

#[test]
fn enough_primes_pass_twice_the_bound_and_no_more() {
    for (primes, bits) in [true, false]
        .into_iter()
        .flat_map(|tiny| (0..300).map(move |bits| (modular(tiny)[0], bits)))
    {
        let fields = crt::enough(primes.for_lifting(), bits);
        let product: BigInt = fields.iter().map(|field| BigInt::from(field.modulus())).product();
        assert!(product > BigInt::one() << (bits + 1) && product.bits() <= bits + 52);
    }
}

#[test]
fn the_checks_catch_wrong_answers() {
    let a = matrix(&[["1", "2", "3"], ["2", "4", "7"], ["3", "6", "1/2"]]);
    let (rref, basis, f) = (a.rref().unwrap(), a.nullspace().unwrap(), a.charpoly().unwrap());
    let (one, b) = (BigRational::one(), matrix(&[["1"], ["0"], ["0"]]));
    let right = [
        verify::rational::product(&a, &a, &(&a * &a), 1),
        verify::rational::rank(&a, 2, 1),
        verify::rational::det(&a, &f[0], 1),
        verify::rational::charpoly(&a, &f, 1),
        verify::rational::rref(&a, &rref, 1),
        verify::rational::nullspace(&a, &basis, 1),
        verify::rational::inconsistent(&a, &b, 1),
    ];
    assert!(right.into_iter().all(|check| check.unwrap().error_chance() <= 2_f64.powi(-64)));
    let wrong = [
        verify::rational::product(&a, &a, &a, 1),
        verify::rational::rank(&a, 1, 1),
        verify::rational::rank(&a, 3, 1),
        verify::rational::det(&a, &one, 1),
        verify::rational::charpoly(&a, &f[1..], 1),
        verify::rational::rref(&a, &RationalMatrix::identity(3).unwrap(), 1),
        verify::rational::rref(
            &a,
            &matrix(&[["1", "3", "0"], ["0", "0", "1"], ["0", "0", "0"]]),
            1,
        ),
        verify::rational::nullspace(&a, &matrix(&[["2", "1", "0"]]), 1),
        verify::rational::nullspace(&a, &RationalMatrix::zeros(0, 3).unwrap(), 1),
        verify::rational::inconsistent(&a, &a, 1),
    ];
    assert!(wrong.into_iter().all(|check| check.unwrap_err().kind() == ErrorKind::CheckFailed));
}

#[test]
fn another_thread_sees_the_lifting_and_cancels_it() {
    let a = sample(&mut ChaCha8Rng::seed_from_u64(1), (150, 150), 4000, 0);
    let watch = Watch::new();
    std::thread::scope(|scope| {
        let worker = scope.spawn(|| watch.run(|| a.det()));
        let is_lifting =
            || watch.progress().is_some_and(|now| now.stage == "lifting" && now.fraction > 0.0);
        while !is_lifting() && !worker.is_finished() {
            std::thread::yield_now();
        }
        watch.cancel();
        assert_eq!(worker.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
}

#[test]
fn minimal_polynomials_that_small_primes_get_wrong() {
    // Modulo 3, 5 and 7 these eigenvalues merge, or this block falls apart.
    let merging = matrix(&[["1", "0", "0"], ["0", "106", "0"], ["0", "0", "1"]]);
    let splitting = matrix(&[["1/2", "105", "0"], ["0", "1/2", "0"], ["0", "0", "1/2"]]);
    for a in [merging, splitting, RationalMatrix::zeros(3, 3).unwrap()] {
        compare(&every_way(0), &a, &a);
    }
}

#[test]
fn products_by_residues_in_bytes_at_the_largest_entries() {
    let tuning = Tuning { compact_side: 1, prefers_residues: true, ..Tuning::SHRUNK };
    let primes = Primes::on(Machine::new(Kernel::available().last().unwrap(), tuning));
    for (bits, kind) in
        [1, 8, 9, 31, 61, 62, 63].into_iter().flat_map(|bits| [(bits, 0), (bits, 1)])
    {
        let a = sample(&mut ChaCha8Rng::seed_from_u64(1), (5, 70), bits, kind);
        let b = a.transpose().unwrap();
        assert_eq!(primes.multiply(&a, &b).unwrap(), reference::product(&a, &b), "{bits}");
    }
}

#[test]
fn sums_blocks_and_single_entries() {
    let mut a = matrix(&[["1/2", "0", "9223372036854775807"], ["-3", "2/3", "0"]]);
    let b = matrix(&[["1/2", "5", "1"], ["3", "1/6", "0"]]);
    assert_eq!(&a + &b, matrix(&[["1", "5", "9223372036854775808"], ["0", "5/6", "0"]]));
    assert_eq!(&(&a + &b) - &b, a);
    assert_eq!(a.try_sub(&b.transpose().unwrap()).unwrap_err().kind(), ErrorKind::Shape);
    a.set(0, 0, 0).unwrap();
    a.set(1, 2, -7).unwrap();
    assert_eq!(a.submatrix(1.., 1..).unwrap(), matrix(&[["2/3", "-7"]]));
    assert_eq!(a.submatrix(..1, ..2).unwrap(), RationalMatrix::zeros(1, 2).unwrap());
    assert!(a.set(2, 0, 1).is_err() && a.submatrix(.., ..4).is_err());
}
