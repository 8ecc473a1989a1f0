//! Everything that follows from PLUQ, against the reference.

use proptest::prelude::*;
use proptest::sample::select;

use crate::blas::{self, Diagonal, Triangle};
use crate::reference::Reference;
use crate::testing::{
    Guarded, WordRing, constant, in_rings, on_each_kernel, primes_of_all_rings, sample, seeded,
    tunings,
};
use crate::tuning::Tuning;
use crate::{ErrorKind, Field, Matrix, verify};

/// The same entries on each kernel with each set of thresholds.
fn copies<'a, R: WordRing>(
    a: &'a Matrix<R>,
    tunings: &[Tuning],
) -> impl Iterator<Item = Matrix<R>> + use<'a, R> {
    let rings =
        Vec::from_iter(tunings.iter().flat_map(|&tuning| on_each_kernel(a.field(), tuning)));
    rings.into_iter().map(|ring| a.view().over(ring).to_matrix().unwrap())
}

fn check_elimination<R: WordRing>(a: &Matrix<R>, tunings: &[Tuning]) {
    let (field, (m, n), big) = (a.field(), a.shape(), Reference::of(a));
    let (expected, row_profile) = (big.eliminate(), big.transpose().eliminate().pivots);
    let rank = expected.pivots.len();
    let reachable = |x: &Matrix<R>, y: &Matrix<R>| {
        Reference::of(x).beside(&Reference::of(y)).eliminate().pivots.len() == rank
    };
    let at = a.transpose().unwrap();
    let sides = [(a, sample(field, m, 2, 2)), (&at, sample(field, n, 2, 4))];
    let sides = sides
        .map(|(x, b)| [(x * sample(field, x.cols(), 3, 6), true), (b.clone(), reachable(x, &b))]);

    // The first copy's answers are checked by the reference, and the others must equal them.
    let mut first: Option<Vec<Matrix<R>>> = None;
    for a in copies(a, tunings) {
        let lu = a.pluq().unwrap();
        assert_eq!(
            (lu.col_rank_profile(), lu.row_rank_profile()),
            (expected.pivots.clone(), row_profile.clone())
        );
        assert_eq!(lu.det().ok().map(u128::from), (m == n).then_some(expected.det));
        assert_eq!(lu.inverse().is_ok(), m == n && rank == n);
        let answers =
            [lu.l(), lu.u(), lu.rref(), lu.rref_transform(), lu.nullspace(), lu.left_nullspace()];
        let mut answers = Vec::from(answers.map(Result::unwrap));
        for ((b, solvable), (c, left_solvable)) in sides[0].iter().zip(&sides[1]) {
            for (solution, solvable) in
                [(lu.solve(b), solvable), (lu.solve_left(c.view().transpose()), left_solvable)]
            {
                assert_eq!(
                    solution.as_ref().err().map(|error| error.kind()),
                    (!solvable).then_some(ErrorKind::Inconsistent)
                );
                answers.push(solution.unwrap_or_else(|_| constant(field, 0, 0, 0)));
            }
        }
        if let Some(first) = &first {
            assert_eq!(&answers, first);
            continue;
        }
        let [l, u, rref, transform, right, left] =
            [0, 1, 2, 3, 4, 5].map(|i| Reference::of(&answers[i]));
        let (rows, cols) = (lu.row_order(), lu.col_order());
        let permuted =
            Matrix::from_fn(field, m, n, |i, j| a.get(rows[i], cols[j]).unwrap()).unwrap();
        assert_eq!(l.product(&u), Reference::of(&permuted));
        assert_eq!((&rref, &transform.product(&big)), (&expected.rref, &expected.rref));
        assert_ne!(transform.eliminate().det, 0);
        for (basis, matrix, (len, other)) in
            [(right, big.transpose(), (n, m)), (left, big.clone(), (m, n))]
        {
            assert_eq!(basis.eliminate().pivots.len(), len - rank);
            assert_eq!(
                basis.product(&matrix),
                Reference::of(&constant(field, len - rank, other, 0))
            );
        }
        for (k, ((b, solvable), (c, left_solvable))) in sides[0].iter().zip(&sides[1]).enumerate() {
            let [x, y] = [6, 7].map(|i| Reference::of(&answers[i + 2 * k]));
            assert!(!solvable || big.product(&x) == Reference::of(b));
            assert!(!left_solvable || y.product(&big) == Reference::of(c).transpose());
        }
        first = Some(answers);
    }
}

fn check_polynomials<R: WordRing>(a: &Matrix<R>, tunings: &[Tuning]) {
    let (characteristic, minimal) = (Reference::of(a).charpoly(), Reference::of(a).minpoly());
    for a in copies(a, tunings) {
        assert_eq!(
            (&a.charpoly().unwrap(), &a.minpoly().unwrap()),
            (&characteristic, &minimal),
            "{a:?}"
        );
    }
    verify::charpoly(a, &characteristic).unwrap();
    verify::minpoly(a, &minimal, 1).unwrap();
}

/// L R U, with the ones of R at these places: a matrix with just that rank profile.
fn with_pivots<R: WordRing>(
    field: R,
    (m, n): (usize, usize),
    places: &[(usize, usize)],
    seed: u64,
) -> Matrix<R> {
    let mut a = Matrix::from_fn(field, m, n, |i, j| u8::from(places.contains(&(i, j)))).unwrap();
    if !seed.is_multiple_of(4) {
        blas::trmm(
            blas::Side::Left,
            Triangle::Lower,
            Diagonal::Unit,
            1,
            &sample(field, m, m, seed),
            &mut a,
        )
        .unwrap();
        blas::trmm(
            blas::Side::Right,
            Triangle::Upper,
            Diagonal::Unit,
            1,
            &sample(field, n, n, seed + 2),
            &mut a,
        )
        .unwrap();
    }
    a
}

/// Jordan blocks of these sizes and eigenvalues, in a random basis unless the seed is 0.
fn jordan<R: WordRing>(field: R, blocks: &[(usize, u64)], seed: u64) -> Matrix<R> {
    let diagonal: Vec<(usize, u64)> =
        blocks.iter().flat_map(|&(size, value)| (0..size).map(move |k| (k, value))).collect();
    let n = diagonal.len();
    let entry = |i: usize, j: usize| {
        if i == j { diagonal[i].1 } else { u64::from(j == i + 1 && diagonal[j].0 > 0) }
    };
    let (form, basis) = (
        Matrix::from_fn(field, n, n, entry).unwrap(),
        Matrix::random_with_rank(field, n, n, n, seed).unwrap(),
    );
    if seed == 0 { form } else { basis.solve(&(form * &basis)).unwrap() }
}

fn check_triangular_inverse(
    ring: impl WordRing,
    n: usize,
    triangle: Triangle,
    diagonal: Diagonal,
    layout: u8,
) {
    let mut a = sample(ring, n, n, 2);
    (0..n).for_each(|i| a.set(i, i, a.get(i, i).unwrap().max(1)).unwrap());
    let identity = Reference::of(&Matrix::identity(a.field(), n).unwrap());
    let expected =
        Reference::of(&a).triangle(triangle, diagonal).substitute(triangle, &identity).unwrap();
    for a in copies(&a, &tunings()) {
        let mut inverse = Guarded::new(&a, layout);
        blas::trtri(triangle, diagonal, inverse.view_mut()).unwrap();
        let mut inverse = inverse.finish();
        assert_eq!(&Reference::of(&inverse).triangle(triangle, diagonal), &expected);
        // Inverting again restores all of A only if the rest was left alone.
        blas::trtri(triangle, diagonal, &mut inverse).unwrap();
        assert_eq!(inverse, a);
    }
}

fn shuffled(len: usize) -> impl Strategy<Value = Vec<usize>> {
    Just(Vec::from_iter(0..len)).prop_shuffle()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_rank_profile(
        p in select(primes_of_all_rings()),
        (rows, cols) in (0..45_usize, 0..70_usize).prop_flat_map(|(m, n)| (shuffled(m), shuffled(n))),
        rank in 0..45_usize,
        seed in 0..1000_u64,
    ) {
        let places: Vec<(usize, usize)> = rows.iter().copied().zip(cols.iter().copied()).take(rank).collect();
        in_rings!(p, |ring| check_elimination(&with_pivots(ring, (rows.len(), cols.len()), &places, seed), &tunings()));
    }

    #[test]
    fn derogatory_matrices(
        p in select(primes_of_all_rings()),
        blocks in prop::collection::vec((1..5_usize, 0..3_u64), 0..7),
        seed in 0..4_u64,
    ) {
        in_rings!(p, |ring| {
            let a = jordan(ring, &blocks, seed);
            check_polynomials(&a, &tunings());
            check_elimination(&a, &tunings());
        });
    }

    #[test]
    fn triangular_inverses(
        p in select(primes_of_all_rings()),
        n in 0..30_usize,
        triangle in select(&[Triangle::Upper, Triangle::Lower]),
        diagonal in select(&[Diagonal::Unit, Diagonal::NonUnit]),
        layout in 0..crate::testing::LAYOUTS,
    ) {
        in_rings!(p, |ring| check_triangular_inverse(ring, n, triangle, diagonal, layout));
    }
}

#[test]
fn all_three_by_three_matrices_over_two_and_three_elements() {
    for p in [2_u64, 3] {
        for index in 0..p.pow(9) {
            in_rings!(p, |field| {
                let a = Matrix::from_fn(field, 3, 3, |i, j| index / p.pow((3 * i + j) as u32) % p)
                    .unwrap();
                check_elimination(&a, &[Tuning::SHRUNK]);
                check_polynomials(&a, &[Tuning::SHRUNK]);
            });
        }
    }
}

#[test]
fn every_rank_with_zero_rows_and_columns_first() {
    for p in [2, 65521, 4503599627370449, u64::MAX - 58] {
        in_rings!(p, |field| for rank in 0..=12 {
            let places: Vec<(usize, usize)> = (0..rank).map(|k| (11 - k, 14 - rank + k)).collect();
            check_elimination(&with_pivots(field, (12, 14), &places, rank as u64), &tunings());
            let a = Matrix::random_with_rank(field, 12, 12, rank, 1).unwrap();
            assert_eq!(Reference::of(&a).eliminate().pivots.len(), rank);
            check_elimination(&a, &tunings());
            check_polynomials(&a, &tunings());
        });
    }
}

#[test]
fn larger_matrices_pass_the_independent_checks() {
    let blocks: Vec<(usize, u64)> =
        [(70, 0), (33, 0), (9, 1)].into_iter().chain([(1, 1); 40]).collect();
    for p in [2, 65521, 1125899906842597, (1 << 63) + 29] {
        in_rings!(p, |field| for a in [sample(field, 150, 150, 2), jordan(field, &blocks, 1)] {
            verify::pluq(&a, &a.pluq().unwrap(), 1).unwrap();
            verify::charpoly(&a, &a.charpoly().unwrap()).unwrap();
            verify::minpoly(&a, &a.minpoly().unwrap(), 1).unwrap();
        });
    }
}

#[test]
fn empty_shapes() {
    let field = Field::new(7).unwrap();
    for (m, n) in [(0, 0), (0, 3), (3, 0)] {
        check_elimination(&constant(field, m, n, 0), &tunings());
    }
    let empty = constant(field, 0, 0, 0);
    assert_eq!(
        (empty.det().unwrap(), empty.charpoly().unwrap(), empty.minpoly().unwrap()),
        (1, vec![1], vec![1])
    );
    let endless = Matrix::zeros(field, 1 << 50, 0).unwrap();
    assert_eq!((endless.rank().unwrap(), endless.rref().unwrap().rows()), (0, 1 << 50));
    assert_eq!(endless.nullspace().unwrap().shape(), (0, 0));
    assert_eq!(endless.left_nullspace().unwrap_err().kind(), ErrorKind::OutOfMemory);
}

#[test]
fn the_echelon_form_moves_rows_up() {
    let field = Field::new(2).unwrap();
    assert_eq!(Matrix::from_rows(field, [[0], [1]]).unwrap().rref().unwrap().to_string(), "1\n0");
}

#[test]
fn failures_name_their_cause() {
    let field = Field::new(7).unwrap();
    let a = Matrix::from_rows(field, [[1, 2], [2, 4]]).unwrap();
    assert_eq!(
        a.inverse().unwrap_err().to_string(),
        "the 2 x 2 matrix is singular modulo 7: its rank is 1"
    );
    let b = Matrix::from_rows(field, [[1, 1], [2, 3]]).unwrap();
    assert!(a.solve(&b).unwrap_err().to_string().contains("column 2 of B"));
    assert!(
        a.solve(&constant(field, 3, 1, 0))
            .unwrap_err()
            .to_string()
            .contains("A is 2 x 2 and B is 3 x 1")
    );
    let wide = constant(field, 2, 3, 1);
    for error in [
        wide.det().map(drop),
        wide.inverse().map(drop),
        wide.charpoly().map(drop),
        wide.minpoly().map(drop),
    ] {
        assert!(
            error
                .unwrap_err()
                .to_string()
                .ends_with("needs a square matrix, but this one is 2 x 3")
        );
    }
}

#[test]
fn tall_matrices_with_and_without_all_pivots_at_the_top() {
    for p in [2, 65521, 4503599627370449, (1 << 61) - 1] {
        // Zero rows force swaps within the top, and then push the pivots out of it.
        in_rings!(p, |field| for zero_rows in [0, 2, 10] {
            let random = Matrix::random(field, 70, 3, p).unwrap();
            let a = constant(field, zero_rows, 3, 0).vstack(&random).unwrap();
            check_elimination(&a, &tunings());
        });
    }
}

#[test]
fn tall_matrices_whose_pivots_lie_far_apart() {
    for (p, rank) in
        [2, 251, 65521, u64::MAX - 58].into_iter().flat_map(|p| [0, 3, 5, 6].map(|rank| (p, rank)))
    {
        let places = [(83, 1), (0, 4), (40, 5), (2, 2), (99, 0), (41, 3)];
        in_rings!(p, |ring| for seed in [0, 2] {
            check_elimination(&with_pivots(ring, (100, 6), &places[..rank], seed), &tunings());
        });
    }
}

#[test]
fn the_check_of_a_factorisation_refuses_other_rank_profiles() {
    // With these rows swapped the factors are right, but row 0 was independent and is passed over.
    let a = Matrix::from_rows(Field::new(7).unwrap(), [[1], [1]]).unwrap();
    let mut lu = a.pluq().unwrap();
    verify::pluq(&a, &lu, 1).unwrap();
    lu.pivots = crate::matrix::Pivots::with_capacity(1);
    lu.pivots.push(1, 0);
    assert!(verify::pluq(&a, &lu, 1).unwrap_err().to_string().contains("rank profiles"));
}
