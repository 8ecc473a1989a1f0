//! The entry points, called in each mode that a host may have set, on its own thread and in its pool.

use std::hint::black_box;

use super::register::{self, FLAGS, STANDARD, Word};
use crate::io::{Format, Reader, Writer};
use crate::real::{self, Jacobi, RealMatrix, RealSparseMatrix, Verdict};
use crate::sparse::{Solver, SparseMatrix};
use crate::testing::{fields, sample, tunings};
use crate::verify::Certifier;
use crate::verify::validate::{Options, Record, Sweep};
use crate::{Field, Matrix, MatrixRef, RationalMatrix};

/// Rounding down, up and to zero, and subnormal numbers flushed.
#[cfg(target_arch = "x86_64")]
const CHANGES: [Word; 4] = [1 << 13, 2 << 13, 3 << 13, 1 << 15 | 1 << 6];
#[cfg(target_arch = "aarch64")]
const CHANGES: [Word; 4] = [2 << 22, 1 << 22, 3 << 22, 1 << 24];

/// Checks that `work` gives in every mode what it gives in the standard one, and returns that.
fn same_in_every_mode<T: std::fmt::Debug + Send>(work: impl Fn() -> T + Sync) -> T {
    let expected = work();
    for mode in CHANGES.map(|change| STANDARD | change) {
        let set_mode = move |_| register::write(mode);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).start_handler(set_mode).build();
        let pool = pool.unwrap();
        // `Debug` tells the two zeros apart.
        assert_eq!(format!("{:?}", pool.install(&work)), format!("{expected:?}"), "{mode:#x}");
        assert_eq!(pool.broadcast(|_| register::read() & !FLAGS), [mode; 3]);
    }
    expected
}

#[test]
fn modular_answers() {
    for p in [3, 65521, 94906249, 4503599627370449] {
        same_in_every_mode(|| {
            let on = |field: Field| {
                let (a, b) = (sample(field, 23, 23, 1), sample(field, 23, 23, 2));
                let sparse = SparseMatrix::from_dense(&a).unwrap();
                let matrices = [
                    &a * &b - &a * 2,
                    b.rref().unwrap(),
                    Matrix::from_rows(field, [b.charpoly().unwrap(), vec![0; 24]]).unwrap(),
                    sparse.try_mul(b.view().block(.., ..1)).unwrap(),
                    Solver::new().seed(1).nullspace(&sparse).unwrap().to_dense().unwrap(),
                ];
                (field.reciprocal(), matrices.map(Matrix::into_vec))
            };
            Vec::from_iter(tunings().into_iter().flat_map(|tuning| fields(p, tuning)).map(on))
        });
    }
    let a = RationalMatrix::from_fn(50, 50, |i, j| (i * i * 31 + j * j * j + i * j) % 101).unwrap();
    same_in_every_mode(|| (a.det().unwrap(), a.rank().unwrap()));
}

#[test]
fn a_subnormal_entry_is_no_residue() {
    let field = Field::new(7).unwrap();
    let is_taken = |x: f64| MatrixRef::from_slice(field, &[black_box(x)], (1, 1), (1, 1)).is_ok();
    assert_eq!(same_in_every_mode(|| [1e-310, 0.0, 6.0].map(is_taken)), [false, true, true]);
}

#[test]
fn real_bounds() {
    let (t, other) = (f64::MIN_POSITIVE, -0.75 * f64::MIN_POSITIVE);
    let indefinite = [[t, other, other], [other, t, other], [other, other, t]];
    let verdict = || real::posdef(&RealMatrix::from_rows(indefinite).unwrap()).unwrap();
    assert_eq!(same_in_every_mode(verdict), Verdict::NotProved);
    let product = same_in_every_mode(|| real::mul(&[1e-310], &[1e274]).unwrap());
    assert!((product.values()[0] - 1e-36_f64).abs() < 1e-48);

    let x = [0.1_f32, 1e-40, -1.0 / 3.0];
    let large = RealMatrix::new(170, 170, (0..170 * 170).map(|k| 1e-309 * k as f64).collect());
    let (large, ones) = (large.unwrap(), RealMatrix::new(170, 170, vec![0.3; 170 * 170]).unwrap());
    same_in_every_mode(|| real::mul(&large, &ones).unwrap());
    let _ = same_in_every_mode(|| {
        let sums = [real::sum(&x), real::norm_1(&x), real::norm_2(&x), real::norm_inf(&x[1..2])];
        let dots = [real::dot(&x, &x), real::dot_fused(&x, &x)];
        let entries = [(0, 0, 3.0), (1, 1, 1.0), (2, 2, 7.0), (0, 1, 1e-40), (0, 1, 1e-41_f32)];
        let a = RealSparseMatrix::from_entries(3, 3, entries).unwrap();
        let tiny = RealMatrix::from_rows([[1e-40_f32]]).unwrap();
        (
            (sums, dots, real::axpby(0.3, &x, 0.7, &x), real::safe_magnitude::<f64>(7)),
            (a.try_mul(&x), a.to_dense(), RealSparseMatrix::from_dense(&x)),
            (Jacobi::new().solve(&a, &x), real::ellipsoid(&[0.3_f32], &[1e-40], &[1.0], 4.1, None)),
            tiny.clone().with_errors(vec![-1e-40]).is_err(),
            tiny.with_errors(vec![1e-40]).unwrap().max_error(),
        )
    });
}

#[test]
fn files() {
    let text = same_in_every_mode(|| {
        let a = Reader::new("0.1 1e-40 1/3".as_bytes()).real_matrix::<f32>().unwrap();
        let (mut text, mut npy) = (Vec::new(), Vec::new());
        Writer::new(&mut text, Format::Text).real_matrix(&a).unwrap();
        Writer::new(&mut npy, Format::Npy).real_matrix(&[1e-310]).unwrap();
        (text, a, Reader::new(&npy[..]).matrix(Field::new(7).unwrap()).is_err())
    });
    assert!(text.2 && text.1.values()[1] > 0.0);
}

#[test]
fn validation_and_certificates() {
    let options =
        Options { primes: vec![3], sizes: vec![2], precision: Some(6), ..Options::default() };
    same_in_every_mode(|| {
        let sweep = Sweep::new(&options).unwrap();
        let mut record = Record::new(&sweep);
        sweep.run(&mut record, |_| {}).unwrap();
        let certificate = Certifier::new(Field::new(65521).unwrap()).certificate().unwrap();
        (record, certificate.to_string())
    });
}
