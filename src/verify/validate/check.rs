//! One comparison: what the reference answers, and what each subject does.

use std::cell::{OnceCell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::answer::{Answer, Found, WEIGHTS, number, rows_of};
use super::subject::Subject;
use super::{Mismatch, Operation, forms};
use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::{ErrorKind, Result};
use crate::factor::Pluq;
use crate::matrix::{Matrix, MatrixRef};
use crate::reference::Reference;
use crate::ring::Ring;

/// The operand B. Many matrices A meet the same one, so its big integers are kept.
pub(super) struct Columns<R: Ring> {
    pub matrix: Matrix<R>,
    big: OnceCell<Reference>,
}

impl<R: Ring> Columns<R> {
    pub fn new(matrix: Matrix<R>) -> Self {
        Self { matrix, big: OnceCell::new() }
    }

    fn big(&self) -> &Reference {
        self.big.get_or_init(|| Reference::of(&self.matrix))
    }
}

pub(super) struct Case<'a, R: Ring> {
    pub operation: Operation,
    pub a: &'a Matrix<R>,
    pub b: &'a Columns<R>,
    /// The latest L and U with their product, as all subjects are likely to find the same ones.
    factors: RefCell<Option<([Matrix<R>; 2], Answer)>>,
}

impl<'a, R: Ring> Case<'a, R> {
    pub fn new(operation: Operation, a: &'a Matrix<R>, b: &'a Columns<R>) -> Self {
        Self { operation, a, b, factors: RefCell::new(None) }
    }

    pub fn check(&self, subjects: &[Subject]) -> Result<(), Mismatch> {
        let expected = self.expected();
        for subject in subjects {
            let found = catch_unwind(AssertUnwindSafe(|| self.found(subject)));
            let found = found.unwrap_or_else(|_| Err("the engine panicked".into()));
            if found.as_ref() != Ok(&expected) {
                return Err(Mismatch::of_case(
                    self.operation,
                    [self.a, &self.b.matrix],
                    subject,
                    expected,
                    found,
                ));
            }
        }
        Ok(())
    }

    /// Of an extension field, the characteristic.
    fn modulus(&self) -> u64 {
        number::<R>(self.a.field().neg(R::ONE)) as u64 + 1
    }

    fn diagonal(&self) -> Diagonal {
        if self.operation == Operation::Trsm { Diagonal::Unit } else { Diagonal::NonUnit }
    }

    fn expected(&self) -> Answer {
        let (a, n) = (|| Reference::of(self.a), self.a.cols());
        match self.operation {
            Operation::Trsm | Operation::TrsmNonUnit => {
                let x = a().substitute(Triangle::Upper, self.b.big());
                x.map(|x| x.numbers()).unwrap_or_default()
            }
            Operation::Gemm => self.expected_products(),
            Operation::Pluq => {
                let (a, by_rows) = (a(), a().transpose().eliminate());
                let (rank, det) = (by_rows.pivots.len(), by_rows.det);
                [invariants(rank, det, &by_rows.pivots, &a.eliminate().pivots), a.numbers()]
                    .concat()
            }
            Operation::Solve => {
                let (transform, pivots) = a().transform();
                let solution = |y: Vec<u128>| {
                    let mut x = vec![0; n];
                    pivots.iter().zip(&y).for_each(|(&col, &entry)| x[col] = entry);
                    let is_consistent = y[pivots.len()..].iter().all(|&entry| entry == 0);
                    if is_consistent { x } else { Vec::new() }
                };
                let reduced = transform.product(self.b.big()).transpose();
                reduced.numbers().into_iter().map(solution).collect()
            }
            Operation::Inverse => {
                let (transform, pivots) = a().transform();
                if pivots.len() == n { transform.numbers() } else { Answer::new() }
            }
            Operation::Howell | Operation::Hermite | Operation::Smith => {
                forms::expected(self.operation, rows_of(self.a.view()), self.modulus())
            }
            Operation::Reduce => unreachable!("a reduction has no matrices"),
        }
    }

    fn expected_products(&self) -> Answer {
        let (field, a, b, k) = (self.a.field(), self.a, &self.b.matrix, self.a.cols());
        // The sums that reach a lane's delay are far too long to form term by term.
        let is_constant =
            |x: MatrixRef<'_, R>| (0..x.rows()).all(|i| x.row(i).all(|entry| entry == x.at(i, 0)));
        let repeats_one_term = k > 1 && is_constant(a.view()) && is_constant(b.view().transpose());
        let product = if repeats_one_term {
            let (col, row) = (a.view().block(.., ..1), b.view().block(..1, ..));
            let term = Reference::of(col).product(&Reference::of(row));
            term.combination(k as u64 % self.modulus(), &term, 0)
        } else {
            Reference::of(a).product(self.b.big())
        };
        let old = Reference::of(&self.old(field));
        let weighted = |(alpha, beta)| {
            product.combination(number::<R>(field.reduce(alpha)) as u64, &old, beta).numbers()
        };
        WEIGHTS.map(weighted).concat()
    }

    fn old(&self, field: R) -> Matrix<R> {
        let (rows, cols) = (self.a.rows(), self.b.matrix.cols());
        Matrix::from_fn(field, rows, cols, |_, _| -1).expect("a sweep refuses large sizes")
    }

    fn found(&self, subject: &Subject) -> Found {
        let (a, b) = (self.a.view(), self.b.matrix.view());
        match subject {
            Subject::Narrow(narrow) if self.operation == Operation::Trsm => narrow.trsm(a, b),
            Subject::Narrow(narrow) => narrow.gemm(a, b),
            Subject::Engine(machine, _) => {
                none_if(ErrorKind::Singular, self.computed(self.a.field().on(*machine)))
                    .map_err(|error| format!("the engine failed: {error}"))
            }
        }
    }

    fn computed(&self, field: R) -> Result<Answer> {
        let [a, b] = [self.a, &self.b.matrix].map(|it| it.view().over(field));
        match self.operation {
            Operation::Trsm | Operation::TrsmNonUnit => {
                let mut x = b.to_matrix()?;
                blas::trsm(Side::Left, Triangle::Upper, self.diagonal(), R::ONE, a, &mut x)?;
                checked_rows(&x)
            }
            Operation::Gemm => {
                let mut answer = Answer::new();
                for (alpha, beta) in WEIGHTS {
                    let mut c = self.old(field);
                    blas::gemm(field.reduce(alpha), a, b, field.reduce(beta), &mut c)?;
                    answer.extend(checked_rows(&c)?);
                }
                Ok(answer)
            }
            Operation::Pluq => self.multiplied_out(&a.to_matrix()?.pluq()?),
            Operation::Solve => {
                let lu = a.to_matrix()?.pluq()?;
                if let Ok(x) = lu.solve(b) {
                    return checked_rows(&x.transpose()?);
                }
                let solution = |j: usize| {
                    let x =
                        lu.solve(b.block(.., j..=j)).and_then(|x| Ok(checked_rows(&x)?.concat()));
                    none_if(ErrorKind::Inconsistent, x)
                };
                let solutions: Answer = (0..b.cols()).map(solution).collect::<Result<_>>()?;
                // Columns that all have a solution alone must have had one together.
                if solutions.iter().all(|x| !x.is_empty()) {
                    lu.solve(b)?;
                }
                Ok(solutions)
            }
            Operation::Inverse => checked_rows(&a.to_matrix()?.inverse()?),
            Operation::Howell | Operation::Hermite | Operation::Smith => {
                forms::computed(self.operation, rows_of(a), self.modulus(), field.machine())
            }
            Operation::Reduce => unreachable!("a reduction has no matrices"),
        }
    }

    /// What the factors say of A, and P L U Q as the reference multiplies it.
    fn multiplied_out(&self, lu: &Pluq<R>) -> Result<Answer> {
        let (factors, n) = ([lu.l()?, lu.u()?], self.a.cols());
        for it in &factors {
            R::check_entries(it.view())?;
        }
        let mut latest = self.factors.borrow_mut();
        latest.take_if(|(earlier, _)| *earlier != factors);
        let (_, product) = latest.get_or_insert_with(|| {
            let product = Reference::of(&factors[0]).product(&Reference::of(&factors[1]));
            (factors, product.numbers())
        });
        let (mut a, cols) = (vec![vec![u128::MAX; n]; n], lu.col_order());
        for (row, i) in product.iter().zip(lu.row_order()) {
            row.iter().zip(&cols).for_each(|(&entry, &j)| a[i][j] = entry);
        }
        let (row_profile, col_profile) = (lu.row_rank_profile(), lu.col_rank_profile());
        Ok([invariants(lu.rank(), number::<R>(lu.det()?), &row_profile, &col_profile), a].concat())
    }
}

fn invariants(rank: usize, det: u128, row_profile: &[usize], col_profile: &[usize]) -> Answer {
    let from_one = |profile: &[usize]| profile.iter().map(|&index| index as u128 + 1).collect();
    vec![vec![rank as u128, det], from_one(row_profile), from_one(col_profile)]
}

/// Takes one kind of error for the empty answer.
fn none_if<T>(kind: ErrorKind, result: Result<Vec<T>>) -> Result<Vec<T>> {
    result.or_else(|error| if error.kind() == kind { Ok(Vec::new()) } else { Err(error) })
}

/// The rows of a result, unless it holds what is no residue.
fn checked_rows<R: Ring>(matrix: &Matrix<R>) -> Result<Answer> {
    R::check_entries(matrix.view()).map(|()| rows_of(matrix.view()))
}
