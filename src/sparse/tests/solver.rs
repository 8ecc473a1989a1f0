//! The sparse solver against the dense engine.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::machine::Machine;
use crate::sparse::wiedemann::Keeper;
use crate::sparse::{Method, Session, Solver, SparseMatrix, SparseRing};
use crate::testing::{Loopback, extremes};
use crate::tuning::Tuning;
use crate::verify::checks::sparse as checks;
use crate::verify::sparse as check;
use crate::{Error, ErrorKind, Field, Kernel, Matrix, WordField, crew};

/// About `each` entries in a row: uniform for even seeds, and extreme for odd ones.
pub(super) fn sample<R: SparseRing>(
    field: R,
    (rows, cols): (usize, usize),
    each: u64,
    seed: u64,
) -> SparseMatrix<R> {
    let (random, p) = (&mut ChaCha8Rng::seed_from_u64(seed), field.neg(1) + 1);
    let count = if cols == 0 { 0 } else { rows as u64 * each };
    let entries = (0..count).map(|_| {
        let value = if seed.is_multiple_of(2) {
            random.random_range(0..p)
        } else {
            extremes(p)[random.random_range(0..6)]
        };
        (random.random_range(0..rows), random.random_range(0..cols), value)
    });
    SparseMatrix::from_entries(field, rows, cols, entries).unwrap()
}

/// Square, wide, tall, of low rank, or with a full diagonal.
fn shaped<R: SparseRing>(field: R, largest: usize, seed: u64) -> SparseMatrix<R> {
    let random = &mut ChaCha8Rng::seed_from_u64(!seed);
    let (rows, other, each) = (
        random.random_range(0..largest),
        random.random_range(0..largest),
        random.random_range(1..6),
    );
    let dense = |shape, each| sample(field, shape, each, seed).to_dense().unwrap();
    let a = match seed / 2 % 4 {
        0 => dense((rows, rows), each),
        1 => dense((rows, other), each),
        2 => dense((rows, other / 2), 2) * dense((other / 2, other), 3),
        _ => dense((rows, rows), each) + Matrix::identity(field, rows).unwrap(),
    };
    SparseMatrix::from_dense(&a).unwrap()
}

fn compare<R: SparseRing>(a: &SparseMatrix<R>, method: Method, seed: u64) {
    let (field, dense, solver) =
        (a.field(), a.to_dense().unwrap(), Solver::new().method(method).seed(seed));
    let (lu, case) = (dense.pluq().unwrap(), format!("seed {seed}, {field}"));
    assert_eq!(solver.rank(a).unwrap(), lu.rank(), "{case}");
    check::rank(a, lu.rank(), &solver.method(Method::Elimination), seed).unwrap();
    assert_eq!(solver.col_rank_profile(a).unwrap(), lu.col_rank_profile(), "{case}");
    let (rref, basis) = (solver.rref(a).unwrap(), solver.nullspace(a).unwrap());
    assert_eq!(rref.to_dense().unwrap(), lu.rref().unwrap(), "{case}");
    assert_eq!(basis.to_dense().unwrap(), lu.nullspace().unwrap(), "{case}");
    let vectors = solver.null_vectors(a, seed as usize % 5).unwrap();
    assert_eq!(
        vectors.to_dense().unwrap().rank().unwrap(),
        basis.rows().min(seed as usize % 5),
        "{case}"
    );
    assert!((&dense * vectors.to_dense().unwrap().transpose().unwrap()).is_zero(), "{case}");
    let (square, turned) =
        (a.try_mul_sparse(&a.transpose().unwrap()).unwrap(), dense.transpose().unwrap());
    assert_eq!(square, SparseMatrix::from_dense(&(&dense * turned)).unwrap(), "{case}");
    if method == Method::Elimination {
        checks::null_vectors(a, (&vectors, seed as usize % 5), &solver, seed.into()).unwrap();
        check::rref(a, &rref, &solver, seed).unwrap();
        check::nullspace(a, &basis, &solver, seed).unwrap();
    }
    if a.rows() == a.cols() && method != Method::Wiedemann {
        assert_eq!(solver.det(a).unwrap(), lu.det().unwrap(), "{case}");
        check::det(a, lu.det().unwrap(), &solver, seed).unwrap();
    }
    let random = |rows| Matrix::random(field, rows, seed as usize % 3 + 1, seed).unwrap();
    for b in [&dense * random(a.cols()), random(a.rows())] {
        match (solver.solve(a, &b), lu.solve(&b)) {
            (Ok(found), Ok(_)) if method == Method::Wiedemann => {
                assert_eq!(&dense * found.x, b, "{case}")
            }
            (Ok(found), Ok(x)) => {
                check::product(a, &x, &b, seed).unwrap();
                assert_eq!(
                    (found.x, found.free_unknowns),
                    (x, Some(a.cols() - lu.rank())),
                    "{case}"
                );
            }
            (Err(found), Err(_)) if found.kind() == ErrorKind::Inconsistent => {
                check::inconsistent(a, &b, &solver, seed).unwrap();
            }
            both => panic!("{case}: {both:?}"),
        }
    }
}

/// So many matrices for each prime and each set of thresholds, on every kernel in turn.
fn compare_many(method: Method, tunings: &[Tuning], count: usize, largest: usize) {
    let (kernels, mut seed) = (Vec::from_iter(Kernel::available()), 0);
    for p in [2, 3, 65521, 94906249, 4503599627370449, u64::MAX - 58] {
        for &tuning in tunings.iter().cycle().take(count * tunings.len()) {
            seed += 1;
            let (machine, largest) = (
                Machine::new(kernels[seed as usize / tunings.len() % kernels.len()], tuning),
                if seed % 11 == 0 { largest } else { 40 },
            );
            match p < Field::MODULUS_LIMIT {
                true => compare(&shaped(Field::of_prime(p, machine), largest, seed), method, seed),
                false => {
                    compare(&shaped(WordField::of_any(p, machine), largest, seed), method, seed)
                }
            }
        }
    }
}

#[test]
fn elimination_agrees_with_the_dense_engine() {
    // Shrunk, every round stays sparse. With small blocks, the dense round draws random sums.
    let blocks = Tuning {
        races_by_rows: false,
        sparse_block: 4,
        sparse_nullity: 3,
        thread_work: 256,
        ..Tuning::MEASURED
    };
    compare_many(Method::Elimination, &[Tuning::MEASURED, Tuning::SHRUNK, blocks], 20, 200);
}

const UNPRUNED: Tuning = Tuning {
    prunes: false,
    segment_steps: 3,
    segment_cost: 0.0,
    recurrence_terms: 4,
    ..Tuning::MEASURED
};

#[test]
fn wiedemann_agrees_with_the_dense_engine_in_small_fields_too() {
    compare_many(
        Method::Wiedemann,
        &[Tuning::MEASURED, UNPRUNED, Tuning { thread_work: 4096, ..UNPRUNED }],
        4,
        300,
    );
}

#[test]
fn the_answers_do_not_show_that_wiedemann_has_won_a_race() {
    let cheap = Tuning { races_by_rows: false, wiedemann_cost: 1e-4, ..UNPRUNED };
    compare_many(Method::Auto, &[cheap, Tuning { prunes: true, ..cheap }], 3, 150);
}

/// Saves at each chance, and fails once it has done so a number of times.
#[derive(Default)]
struct Mortal {
    states: RefCell<HashMap<u64, Vec<u64>>>,
    lives: Cell<usize>,
}

impl Keeper for Mortal {
    fn find(&self, key: u64) -> Option<Vec<u64>> {
        self.states.borrow().get(&key).cloned()
    }

    fn is_due(&self) -> bool {
        true
    }

    fn save(&self, key: u64, state: Vec<u64>) -> crate::Result<()> {
        self.lives.set(self.lives.get().checked_sub(1).ok_or(Error::new(ErrorKind::Io, "killed"))?);
        self.states.borrow_mut().insert(key, state);
        Ok(())
    }
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_with_the_same_answer() {
    for (p, order) in [(2, 900), (65521, 100), (u64::MAX - 58, 50)] {
        let a = sample(
            WordField::of_any(p, Machine::new(Kernel::selected().unwrap(), UNPRUNED)),
            (order, order + 5),
            30,
            2,
        );
        let (solver, keeper) = (Solver::new().method(Method::Wiedemann).seed(1), Mortal::default());
        let attempt = |kills| {
            keeper.lives.set(1);
            Some((kills, Session { solver, keeper: Some(&keeper) }.null_vectors(&a, 3).ok()?))
        };
        let (kills, vectors) = (0..100).find_map(attempt).unwrap();
        assert!(kills > 3, "{p}");
        assert_eq!(vectors, solver.null_vectors(&a, 3).unwrap());
    }
}

#[test]
fn a_crew_shares_the_sequences() {
    let members = Rc::new(Loopback { size: 2, tasks: Cell::new(0) });
    crew::under(members.clone(), || compare_many(Method::Wiedemann, &[UNPRUNED], 1, 40));
    assert!(members.tasks.get() > 50);
}

#[test]
fn a_long_chain_of_stale_rows_needs_no_recursion() {
    let (field, order) = (Field::new(7).unwrap(), 200_000);
    // All rows start in column 0, so each new pivot lies in the row before it.
    let entries = (0..order - 1)
        .flat_map(|i| [(i, 0, 1), (i, i + 1, -1)])
        .chain([(order - 1, 0, 1), (order - 1, order - 1, -1)]);
    let a = SparseMatrix::from_entries(field, order, order, entries).unwrap();
    assert_eq!(Solver::new().nullspace(&a).unwrap().nonzeros(), order);
}

#[test]
fn a_product_that_fills_in_is_refused_before_it_is_formed() {
    let field = Field::new(7).unwrap();
    let column = SparseMatrix::from_entries(field, 300, 1, (0..300).map(|i| (i, 0, 1))).unwrap();
    let (left, right) = (column.compact().0, column.compact().0.transpose().unwrap());
    let error = left.times_sparse(column.words(), &right, 100_000).unwrap_err();
    assert!(error.kind() == ErrorKind::OutOfMemory && error.to_string().contains("MiB"));
}

#[test]
fn wiedemann_takes_over_when_the_fill_does_not_fit() {
    let field = Field::new(3).unwrap();
    let a = sample(field, (700, 700), 12, 2);
    let b = a.try_mul(&Matrix::random(field, 700, 1, 1).unwrap()).unwrap();
    let solver = Solver::new().seed(1).memory(100_000);
    let error = solver.method(Method::Elimination).solve(&a, &b).unwrap_err();
    assert!(error.kind() == ErrorKind::OutOfMemory && error.to_string().contains("MiB"));
    let solution = solver.solve(&a, &b).unwrap();
    assert_eq!((a.try_mul(&solution.x).unwrap(), solution.free_unknowns), (b, None));
}

#[test]
fn huge_shapes_cost_only_their_entries() {
    let (field, solver, side) = (Field::new(7).unwrap(), Solver::new(), u32::MAX as usize);
    let a = SparseMatrix::from_entries(field, side, side, [(0, 9, 1), (5, 5, 2), (side - 1, 0, 3)])
        .unwrap();
    assert_eq!((solver.rank(&a).unwrap(), solver.det(&a).unwrap()), (3, 0));
    assert_eq!(solver.rref(&a).unwrap().nonzeros(), 3);
    assert_eq!(solver.memory(1 << 30).nullspace(&a).unwrap_err().kind(), ErrorKind::OutOfMemory);
    let basis = solver
        .nullspace(&SparseMatrix::from_entries(field, 1, 100_000, [(0, 7, 1)]).unwrap())
        .unwrap();
    assert_eq!((basis.shape(), basis.nonzeros()), ((99_999, 100_000), 99_999));
}

#[test]
fn the_checks_catch_wrong_answers() {
    let (field, solver) = (Field::new(2).unwrap(), &Solver::new().seed(1));
    let dense = |rows: &[[u8; 3]]| Matrix::from_rows(field, rows).unwrap();
    let sparse = |rows: &[[u8; 3]]| SparseMatrix::from_dense(&dense(rows)).unwrap();
    let (a, identity) =
        (sparse(&[[1, 1, 0], [0, 1, 1], [1, 0, 1]]), sparse(&[[1, 0, 0], [0, 1, 0], [0, 0, 1]]));
    let b = a.to_dense().unwrap();
    let wrong = [
        check::product(&a, &b, &b, 1),
        check::rank(&a, 3, solver, 1),
        check::det(&a, 1, solver, 1),
        check::det(&identity, 0, solver, 1),
        check::rref(&a, &identity, solver, 1),
        check::rref(&a, &a, solver, 1),
        check::rref(&a, &sparse(&[[1, 0, 1], [0, 1, 0], [0, 0, 0]]), solver, 1),
        check::nullspace(&a, &sparse(&[[1, 0, 1]]), solver, 1),
        check::nullspace(
            &a,
            &SparseMatrix::from_entries::<u8>(field, 0, 3, []).unwrap(),
            solver,
            1,
        ),
        check::inconsistent(&a, &b, solver, 1),
        checks::sparse_product([&a, &a, &a], 1.into()),
        checks::null_vectors(&a, (&sparse(&[[1, 1, 0]]), 1), solver, 1.into()),
        checks::null_vectors(&a, (&sparse(&[[1, 1, 1], [1, 1, 1]]), 2), solver, 1.into()),
        checks::null_vectors(&sparse(&[[1, 1, 0]]), (&sparse(&[[1, 1, 0]]), 2), solver, 1.into()),
    ];
    for (number, check) in wrong.into_iter().enumerate() {
        assert_eq!(check.unwrap_err().kind(), ErrorKind::CheckFailed, "{number}");
    }
}
