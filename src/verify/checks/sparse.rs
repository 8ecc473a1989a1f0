//! Checks of results for sparse matrices, which never make one dense.
//!
//! Where a check needs a witness it asks `solver` for one, and trusts nothing that it gets.

use super::elimination::is_odd;
use super::probes::Probes;
use super::{Confidence, Seed, require};
use crate::error::{ErrorKind, Result};
use crate::kernel::narrow::modulus_of;
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::check_same;
use crate::sparse::formats::Csr;
use crate::sparse::{Chain, Solver, SparseMatrix, SparseRing};

/// Checks that A X = B.
pub(crate) fn product<R: SparseRing>(
    a: &SparseMatrix<R>,
    x: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
    seed: Seed,
) -> Result<Confidence> {
    let p = modulus_of(a.field());
    check_same(a.field(), x.field()).and(check_same(a.field(), b.field()))?;
    require(x.rows() == a.cols() && b.shape() == (a.rows(), x.cols()), "the shapes do not fit")?;
    if b.is_empty() {
        return Ok(Confidence::CERTAIN);
    }
    let holds = |v: &[u64]| {
        let xv = times(p, x.rows(), dense_entries(x), v);
        times(p, a.rows(), a.entries(), &xv) == times(p, b.rows(), dense_entries(b), v)
    };
    let probes = Probes::random(a.field(), x.cols(), seed)?;
    require(probes.lists().iter().map(Vec::as_slice).all(holds), "the product is another")
        .map(|()| probes.confidence())
}

/// Checks that A B = C.
pub(crate) fn sparse_product<R: SparseRing>(
    [a, b, c]: [&SparseMatrix<R>; 3],
    seed: Seed,
) -> Result<Confidence> {
    require(a.cols() == b.rows() && c.shape() == (a.rows(), b.cols()), "the shapes do not fit")?;
    // Only the rows and columns that hold entries are numbered, since the shapes may be huge.
    let used = |indices: &mut dyn Iterator<Item = usize>| {
        let mut used = Vec::from_iter(indices);
        used.sort_unstable();
        used.dedup();
        used
    };
    let rows = used(&mut a.entries().chain(c.entries()).map(|it| it.0));
    let terms = used(&mut a.entries().map(|it| it.1).chain(b.entries().map(|it| it.0)));
    let cols = used(&mut b.entries().chain(c.entries()).map(|it| it.1));
    let [a_list, b_list, c_list] =
        [(a, &rows, &terms), (b, &terms, &cols), (c, &rows, &cols)].map(|(matrix, rows, cols)| {
            let place = |list: &[usize], index| list.partition_point(|&it| it < index);
            Vec::from_iter(
                matrix.entries().map(|(i, j, value)| (place(rows, i), place(cols, j), value)),
            )
        });
    let (p, probes) = (modulus_of(a.field()), Probes::random(a.field(), cols.len(), seed)?);
    let holds = |v: &Vec<u64>| {
        let bv = times(p, terms.len(), b_list.iter().copied(), v);
        times(p, rows.len(), a_list.iter().copied(), &bv)
            == times(p, rows.len(), c_list.iter().copied(), v)
    };
    require(probes.lists().iter().all(holds), "the product is another")
        .map(|()| probes.confidence())
}

/// Checks that the rows of `vectors` are `count` independent x with A x = 0, or a basis of fewer.
pub(crate) fn null_vectors<R: SparseRing>(
    a: &SparseMatrix<R>,
    (vectors, count): (&SparseMatrix<R>, usize),
    solver: &Solver,
    seed: Seed,
) -> Result<Confidence> {
    let (found, turned) = (vectors.rows(), vectors.transpose()?);
    require(
        found <= count && are_apart(found, turned.entries().map(|it| (it.0, it.1))),
        "the vectors are too many, or not independent",
    )?;
    let zero = SparseMatrix::from_entries::<u8>(a.field(), a.rows(), found, [])?;
    let are_null = sparse_product([a, &turned, &zero], seed)?;
    if found == count {
        Ok(are_null)
    } else {
        Ok(rank(a, a.cols() - found, solver, seed.next())?.and(are_null))
    }
}

/// Whether each of so many vectors has a place to itself, given each (place, vector) by place.
pub(super) fn are_apart(count: usize, entries: impl Iterator<Item = (usize, usize)>) -> bool {
    let entries = Vec::from_iter(entries);
    let alone = entries.chunk_by(|a, b| a.0 == b.0).filter(|place| place.len() == 1);
    std::collections::BTreeSet::from_iter(alone.map(|place| place[0].1)).len() == count
}

/// Checks that A has this rank: that as many columns are independent, and span the others.
pub(crate) fn rank<R: SparseRing>(
    a: &SparseMatrix<R>,
    rank: usize,
    solver: &Solver,
    seed: Seed,
) -> Result<Confidence> {
    let cols = solver.independent_cols(a)?;
    require(cols.len() == rank, "the rank is another")?;
    let (p, (compact, used)) = (modulus_of(a.field()), a.compact());
    let probes = Probes::random(a.field(), used.len(), seed)?;
    let targets = probes.lists().iter().map(|v| apply(p, &compact, v)).collect();
    independent_and_reaching(a, &cols, targets, solver, seed.next())
}

/// Checks that A has this determinant.
pub(crate) fn det<R: SparseRing>(
    a: &SparseMatrix<R>,
    det: u64,
    solver: &Solver,
    seed: Seed,
) -> Result<Confidence> {
    let Some(Chain { rounds, last }) = solver.session().chain(a)? else {
        let found = solver.rank(a)?;
        require(det == 0 && found < a.rows(), "the determinant is another")?;
        return rank(a, found, solver, seed);
    };
    let (field, p) = (a.field(), modulus_of(a.field()));
    let starts_at_a =
        |(first, _): &(Csr<u64>, _)| first.rows() == a.rows() && entries(first).eq(a.entries());
    require(rounds.first().is_some_and(starts_at_a), "the elimination is of another matrix")?;
    let mut expected = last.det()?;
    let mut confidence = super::det(last.view(), expected, seed)?;
    for (number, (matrix, pivots)) in rounds.iter().enumerate() {
        let next = rounds.get(number + 1).map(|(next, _)| next);
        let complement = |v: &[u64]| match next {
            Some(next) => apply(p, next, v),
            None => times(p, last.cols(), dense_entries(last.view().transpose()), v),
        };
        let order = next.map_or(last.shape(), |next| (next.rows(), next.cols));
        require(
            order == (order.0, order.0) && order.0 + pivots.len() == matrix.cols,
            "a round has another shape",
        )?;
        let probes = Probes::random(a.field(), order.0, seed)?;
        let factor = round_factor(field, matrix, pivots, &probes, complement);
        require(factor.is_some(), "a Schur complement is wrong")?;
        expected = mul_add(p, expected, factor.unwrap_or(0), 0);
        confidence = confidence.and(probes.confidence());
    }
    require(expected == det, "the determinant is another").map(|()| confidence)
}

/// det A / det S, if the pivots form a triangle and S acts on the probes as its complement does.
fn round_factor<R: SparseRing>(
    field: R,
    a: &Csr<u64>,
    pivots: &[(u32, u32)],
    probes: &Probes<R>,
    complement: impl Fn(&[u64]) -> Vec<u64>,
) -> Option<u64> {
    let (p, count) = (modulus_of(field), pivots.len());
    let pivots_first = |side: fn(&(u32, u32)) -> u32| {
        let mut order: Vec<usize> = pivots.iter().map(|pivot| side(pivot) as usize).collect();
        let mut sorted = order.clone();
        sorted.sort_unstable();
        order.extend((0..a.cols).filter(|place| sorted.binary_search(place).is_err()));
        order
    };
    let (rows, cols) = (pivots_first(|pivot| pivot.0), pivots_first(|pivot| pivot.1));
    let sign = if is_odd(&rows)? == is_odd(&cols)? { 1 } else { p - 1 };
    let values: Vec<u64> = pivots.iter().map(|&(row, col)| a.get(row as usize, col)).collect();
    let inverses: Vec<u64> =
        values.iter().map(|&value| field.inverse(value)).collect::<Option<_>>()?;
    for v in probes.lists().iter() {
        // x is v outside the pivots and solves their rows. Reading an unset entry is no triangle.
        let mut x = vec![None; a.cols];
        cols[count..].iter().zip(v).for_each(|(&col, &entry)| x[col] = Some(entry));
        let row_sum = |row: usize, x: &[Option<u64>]| {
            a.row(row).try_fold(0, |sum, (j, value)| Some(mul_add(p, value, x[j as usize]?, sum)))
        };
        for k in 0..count {
            x[cols[k]] = Some(0);
            x[cols[k]] = Some(mul_add(p, row_sum(rows[k], &x)?, p - inverses[k], 0));
        }
        let expected = std::iter::repeat_n(0, count).chain(complement(v)).map(Some);
        rows.iter().map(|&row| row_sum(row, &x)).eq(expected).then_some(())?;
    }
    Some(values.into_iter().fold(sign, |product, value| mul_add(p, product, value, 0)))
}

/// Checks that R is the reduced row echelon form of A.
pub(crate) fn rref<R: SparseRing>(
    a: &SparseMatrix<R>,
    r: &SparseMatrix<R>,
    solver: &Solver,
    seed: Seed,
) -> Result<Confidence> {
    check_same(a.field(), r.field())?;
    require(a.shape() == r.shape(), "the echelon form has another shape")?;
    let pivots = echelon_pivots(r.entries().map(|(row, col, value)| (row, col, value == 1)))?;
    let pivots: Vec<u32> = pivots.into_iter().map(|col| col as u32).collect();
    // A = A[pivots] R with independent columns in A[pivots], so both have one row space.
    let (p, (compact, used)) = (modulus_of(a.field()), a.compact());
    let (form, basis) = (r.keep_cols(&used), a.keep_cols(&pivots));
    let probes = Probes::random(a.field(), used.len(), seed)?;
    let agrees = |v: &[u64]| apply(p, &basis, &apply(p, &form, v)) == apply(p, &compact, v);
    require(
        form.len() == r.nonzeros() && probes.lists().iter().map(Vec::as_slice).all(agrees),
        "R's rows do not span A's",
    )?;
    independent_and_reaching(a, &pivots, Vec::new(), solver, seed.next())
}

/// The pivots of a reduced row echelon form, given whether each entry that is not zero is 1.
pub(super) fn echelon_pivots(
    mut entries: impl Iterator<Item = (usize, usize, bool)> + Clone,
) -> Result<Vec<usize>> {
    let (mut pivots, mut is_reduced) = (Vec::new(), true);
    for (row, col, is_one) in entries.clone() {
        if row >= pivots.len() {
            is_reduced &= row == pivots.len() && is_one && pivots.last() < Some(&col);
            pivots.push(col);
        }
    }
    is_reduced &=
        entries.all(|(row, col, _)| pivots.binary_search(&col).ok().is_none_or(|k| k == row));
    require(is_reduced, "the matrix is not in reduced row echelon form").map(|()| pivots)
}

/// Checks that the rows of `basis` are a basis of the x with A x = 0. Each must end in a later
/// column than the one before it, as in what [`Solver::nullspace`] returns.
pub(crate) fn nullspace<R: SparseRing>(
    a: &SparseMatrix<R>,
    basis: &SparseMatrix<R>,
    solver: &Solver,
    seed: Seed,
) -> Result<Confidence> {
    check_same(a.field(), basis.field())?;
    let fits = basis.cols() == a.cols() && basis.rows() <= basis.nonzeros();
    require(fits, "the basis has another shape, or a zero row")?;
    let mut ends = vec![None; basis.rows()];
    basis.entries().for_each(|(row, col, _)| ends[row] = Some(col as u32));
    require(
        ends.first() != Some(&None) && ends.is_sorted_by(|l, r| l < r),
        "the rows do not end in ascending columns",
    )?;
    let (p, (compact, used)) = (modulus_of(a.field()), a.compact());
    let others: Vec<u32> =
        used.iter().copied().filter(|&col| ends.binary_search(&Some(col)).is_err()).collect();
    require(others.len() + ends.len() == a.cols(), "a zero column of A has no vector")?;
    // A vector that lies within the zero columns needs no probe.
    let mut inside = basis.keep_cols(&used);
    inside.starts.dedup();
    let probes = Probes::random(a.field(), inside.rows(), seed)?;
    let is_annihilated = |v: &[u64]| {
        let sum = times(p, used.len(), entries(&inside).map(|(i, j, value)| (j, i, value)), v);
        apply(p, &compact, &sum).iter().all(|&entry| entry == 0)
    };
    require(
        probes.lists().iter().map(Vec::as_slice).all(is_annihilated),
        "A times a vector is not zero",
    )?;
    independent_and_reaching(a, &others, Vec::new(), solver, seed.next())
}

/// Checks that A X = B has no solution, by a u with u A = 0 and u B v = 1 for some v.
pub(crate) fn inconsistent<R: SparseRing>(
    a: &SparseMatrix<R>,
    b: &Matrix<R>,
    solver: &Solver,
    seed: Seed,
) -> Result<Confidence> {
    let (field, p) = (a.field(), modulus_of(a.field()));
    check_same(field, b.field())?;
    require(a.rows() == b.rows(), "the shapes do not fit")?;
    let unit = Matrix::from_fn(field, a.cols() + 1, 1, |i, _| u8::from(i == a.cols()))?;
    for v in Probes::random(a.field(), b.cols(), seed)?.lists().iter() {
        let side = as_columns(field, b.rows(), &[times(p, b.rows(), dense_entries(b.view()), v)])?;
        let equations = a.beside(side.view())?.transpose()?;
        if let Some(u) = witness(solver, &equations, &unit)? {
            let image = times(p, unit.rows(), equations.entries(), &u[0]);
            let holds = image.into_iter().eq(unit.view().transpose().row(0));
            return require(holds, "the witness is wrong").map(|()| Confidence::CERTAIN);
        }
    }
    require(false, "the system has a solution").map(|()| Confidence::CERTAIN)
}

/// Checks that these columns C of A are independent, and that each target is in their span.
///
/// The solver is shown C x for a secret uniform x. If the columns are dependent, at least p
/// vectors have that image, and it names the right one with chance at most 1/p.
fn independent_and_reaching<R: SparseRing>(
    a: &SparseMatrix<R>,
    cols: &[u32],
    targets: Vec<Vec<u64>>,
    solver: &Solver,
    seed: Seed,
) -> Result<Confidence> {
    let (field, p, c) = (a.field(), modulus_of(a.field()), a.keep_cols(cols));
    let secrets = Probes::random(a.field(), cols.len(), seed)?;
    let mut sides: Vec<Vec<u64>> = secrets.lists().iter().map(|x| apply(p, &c, x)).collect();
    sides.extend(targets);
    let matrix = SparseMatrix::from_entries(field, c.rows(), c.cols, entries(&c))?;
    let answers =
        witness(solver, &matrix, &as_columns(field, c.rows(), &sides)?)?.unwrap_or_default();
    let reaches = answers.iter().map(|y| apply(p, &c, y)).eq(sides);
    require(reaches, "the pivot columns do not span the others")?;
    let recovers = secrets.lists().iter().zip(&answers).all(|(x, y)| x == y);
    require(recovers, "the pivot columns are dependent").map(|()| secrets.confidence())
}

/// The columns of what the solver offers for A X = B, if it offers anything.
fn witness<R: SparseRing>(
    solver: &Solver,
    a: &SparseMatrix<R>,
    b: &Matrix<R>,
) -> Result<Option<Vec<Vec<u64>>>> {
    let x = match solver.solve(a, b) {
        Err(error) if error.kind() == ErrorKind::Inconsistent => return Ok(None),
        solution => solution?.x,
    };
    Ok(Some((0..x.cols()).map(|j| (0..x.rows()).map(|i| x.view().at(i, j)).collect()).collect()))
}

fn as_columns<R: SparseRing>(field: R, len: usize, vectors: &[Vec<u64>]) -> Result<Matrix<R>> {
    Matrix::from_fn(field, len, vectors.len(), |i, j| vectors[j][i])
}

type Entry = (usize, usize, u64);

fn entries(a: &Csr<u64>) -> impl Iterator<Item = Entry> {
    a.entries().map(|(row, col, value)| (row as usize, col as usize, value))
}

fn dense_entries<R: SparseRing>(a: MatrixRef<'_, R>) -> impl Iterator<Item = Entry> {
    (0..a.rows()).flat_map(move |i| (0..a.cols()).map(move |j| (i, j, a.at(i, j))))
}

fn apply(p: u64, a: &Csr<u64>, v: &[u64]) -> Vec<u64> {
    times(p, a.rows(), entries(a), v)
}

/// The matrix with these entries, times v.
fn times(p: u64, rows: usize, entries: impl Iterator<Item = Entry>, v: &[u64]) -> Vec<u64> {
    let mut product = vec![0; rows];
    entries.for_each(|(i, j, value)| product[i] = mul_add(p, value, v[j], product[i]));
    product
}

fn mul_add(p: u64, a: u64, b: u64, c: u64) -> u64 {
    ((u128::from(a) * u128::from(b) + u128::from(c)) % u128::from(p)) as u64
}
