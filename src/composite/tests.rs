//! Against brute force on all the smallest matrices, and against the reference on larger ones.

use std::collections::BTreeSet;

use super::*;
use crate::reference::{Reference, composite as reference};
use crate::testing::{on_each_machine, sample};
use crate::verify::checks::composite as check;
use crate::{ErrorKind, Matrix};

fn field_like(n: u64) -> Field {
    Field::of_prime(n, Machine::selected().unwrap())
}

fn every_row(n: u64, len: usize) -> impl Iterator<Item = Vec<u64>> {
    (0..n.pow(len as u32)).map(move |index| (0..len as u32).map(|j| index / n.pow(j) % n).collect())
}

fn image(x: &[u64], rows: &[Vec<u64>], cols: usize, n: u64) -> Vec<u64> {
    (0..cols).map(|j| x.iter().zip(rows).map(|(x, row)| x * row[j]).sum::<u64>() % n).collect()
}

/// The one matrix that has Howell's properties, read off the whole span.
fn howell_of_span(span: &BTreeSet<Vec<u64>>, cols: usize) -> Vec<Vec<u64>> {
    // The least vector that starts in a column has the least pivot, and is reduced by later ones.
    let least =
        |col| span.iter().find(|row| row.iter().position(|&x| x != 0) == Some(col)).cloned();
    (0..cols).filter_map(least).collect()
}

fn check_by_brute_force(n: u64, cols: usize) {
    let (ring, words) = (field_like(n), |a: Matrix| Reference::of(&a).numbers::<u64>());
    for (index, entries) in every_row(n, 2 * cols).enumerate() {
        let rows = Vec::from_iter(entries.chunks(cols).map(<[u64]>::to_vec));
        let a = Matrix::from_rows(ring, &rows).unwrap();
        let span = BTreeSet::from_iter(every_row(n, 2).map(|x| image(&x, &rows, cols, n)));
        assert_eq!(words(howell(a.view()).unwrap()), howell_of_span(&span, cols), "{a:?}");
        if index % 16 == 0 {
            assert_eq!(
                reference::howell(rows.clone(), cols, n, || {}),
                howell_of_span(&span, cols)
            );
        }
        let is_zero = |x: &Vec<u64>| image(x, &rows, cols, n).iter().all(|&entry| entry == 0);
        let nulls = BTreeSet::from_iter(every_row(n, 2).filter(is_zero));
        assert_eq!(words(left_nullspace(a.view()).unwrap()), howell_of_span(&nulls, 2), "{a:?}");

        let side =
            Vec::from_iter((0..cols).map(|j| (index as u64 * 7919 / 5_u64.pow(j as u32 + 1)) % n));
        match solve_left(a.view(), Matrix::from_rows(ring, [&side]).unwrap().view(), "row") {
            Ok((x, is_unique)) => assert!(
                image(&words(x)[0], &rows, cols, n) == side && is_unique == (nulls.len() == 1)
            ),
            Err(error) => assert!(error.kind() == ErrorKind::Inconsistent && !span.contains(&side)),
        }
        if let [w, x, y, z] = entries[..] {
            let expected = (w * z + (n - x) * y) % n;
            assert_eq!(det(a.view()).unwrap(), expected);
            assert_eq!(charpoly(a.view()).unwrap(), [expected, (2 * n - w - z) % n, 1]);
            let product = inverse(a.view()).map(|x| words(&a * x)).ok();
            assert_eq!(product, (nulls.len() == 1).then(|| vec![vec![1, 0], vec![0, 1]]));
        }
    }
}

#[test]
fn every_2_x_2_and_2_x_3_matrix_modulo_4_and_6() {
    [(4, 2), (4, 3), (6, 2), (6, 3)]
        .into_iter()
        .for_each(|(n, cols)| check_by_brute_force(n, cols));
}

#[test]
fn every_2_x_2_and_2_x_3_matrix_modulo_8() {
    [2, 3].into_iter().for_each(|cols| check_by_brute_force(8, cols));
}

#[test]
fn an_inverse_needs_no_invertible_entry() {
    let a = Matrix::from_rows(field_like(26), [[2, 13], [13, 2]]).unwrap();
    assert_eq!(inverse(a.view()).unwrap().to_string(), "20 13\n13 20");
}

/// Each entry is a multiple of some divisor of N, so that few are units.
fn with_few_units<R: WordRing>(ring: R, (rows, cols): (usize, usize), seed: u64) -> Matrix<R> {
    let (n, a) = (ring.neg(1) + 1, sample(ring, rows, cols, seed));
    let factors = [1, 2, 3, 4, 5, 13, 16, 641, 65537, 1 << 20].map(|it| num_integer::gcd(it, n));
    let factor = |i: usize, j: usize| {
        factors[[0, 1 + (i + j) % 9, (i * j) % 10, j % 10][seed as usize / 2 % 4]]
    };
    Matrix::of_elements(ring, (rows, cols), |i, j| ring.mul(a.view().at(i, j), factor(i, j)))
        .unwrap()
}

#[test]
fn every_operation_agrees_with_the_reference_on_every_machine() {
    struct Check;
    impl WithWordRing for Check {
        type Output = ();

        fn run<R: WordRing>(self, ring: R) {
            let shapes =
                [(0, 3), (3, 0), (1, 9), (9, 1), (7, 7), (13, 21), (21, 13), (19, 19), (70, 70)];
            for (ring, seed) in on_each_machine(ring).zip(0..) {
                for (&shape, seed) in shapes.iter().zip(seed..) {
                    let a = with_few_units(ring, shape, seed);
                    check::howell(a.view(), howell(a.view()).unwrap().view()).unwrap();
                    let right = sample(ring, shape.1, 60, seed);
                    assert!(
                        Reference::of(&(&a * &right))
                            == Reference::of(&a).product(&Reference::of(&right))
                    );
                    if shape.0 > 30 {
                        continue;
                    }
                    check::left_nullspace(a.view(), left_nullspace(a.view()).unwrap().view())
                        .unwrap();
                    let b = sample(ring, 2, shape.0, seed) * &a;
                    assert!(solve_left(a.view(), b.view(), "row").unwrap().0 * &a == b);
                    if shape.0 == shape.1 {
                        check::charpoly(a.view(), &charpoly(a.view()).unwrap()).unwrap();
                        check::det(a.view(), det(a.view()).unwrap()).unwrap();
                    }
                }
            }
        }
    }
    for n in [
        4,
        26,
        256,
        360,
        4096,
        65535,
        65536,
        1 << 26,
        1 << 32,
        (1 << 52) - 2,
        1 << 52,
        1 << 63,
        u64::MAX,
    ] {
        modulo(n, Machine::selected().unwrap(), Check);
    }
}

#[test]
fn the_checks_refuse_wrong_answers() {
    let matrix = |rows: &[[u64; 2]]| Matrix::from_rows(field_like(4), rows).unwrap();
    let (a, other) = (matrix(&[[2, 1], [0, 0]]), matrix(&[[2, 1]]));
    let (a, other) = (a.view(), other.view());
    assert!(
        check::howell(a, matrix(&[[2, 1], [0, 2]]).view()).is_ok()
            && check::howell(a, other).is_err()
    );
    assert!(check::det(a, 2).is_err() && check::charpoly(a, &[0, 1, 1]).is_err());
    assert!(check::left_nullspace(a, other).is_err() && check::inconsistent(a, other).is_err());
    assert!(
        check::singular(a).is_ok() && check::singular(matrix(&[[3, 2], [2, 1]]).view()).is_err()
    );
}
