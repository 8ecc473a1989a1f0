//! From a question over Q to the dense or the sparse method, and from its relations to the answer.

use num_rational::BigRational;

use super::determinant::{Problem, Question};
use super::matrix::RationalMatrix;
use super::primes::Primes;
use super::product::times_transpose;
use super::relations::Relations;
use super::sparse;
use super::value::Value;
use crate::error::{Result, fail};
use crate::factor::{Arrangement, Basis};
use crate::matrix::shapes;
use crate::memory::reserved;
use crate::sparse::{FEWER_VECTORS, Goal};

impl Primes {
    pub(crate) fn multiply(self, a: &RationalMatrix, b: &RationalMatrix) -> Result<RationalMatrix> {
        shapes::check_product(a.shape(), b.shape())?;
        let (rows, cols, depth, mut terms) =
            (a.used_rows(), b.used_cols(), b.used_rows(), a.used_cols());
        terms.retain(|term| depth.binary_search(term).is_ok());
        if let Some(product) = sparse::multiply(self, [a, b], [&rows, &terms, &cols])? {
            return Ok(product);
        }
        let (left, row_scales) = a.cleared(&rows, &terms)?;
        let (right, col_scales) = b.transpose()?.cleared(&cols, &terms)?;
        let product = times_transpose(self, &left, &right)?;
        let entries = shapes::places((rows.len(), cols.len())).map(|(i, j)| {
            let scale = &row_scales[i] * &col_scales[j];
            (rows[i], cols[j], Value::quotient(product.get(i, j).into_owned(), scale))
        });
        RationalMatrix::collect((a.rows(), b.cols()), entries)
    }

    pub(crate) fn ask(self, a: &RationalMatrix, question: Question) -> Result<Vec<BigRational>> {
        Problem::new(a, question)?.answer(self)
    }

    pub(crate) fn det(self, a: &RationalMatrix) -> Result<BigRational> {
        if self.is_sparse(a) {
            sparse::det(self, a)
        } else {
            Ok(self.ask(a, Question::Det)?.swap_remove(0))
        }
    }

    pub(crate) fn col_rank_profile(self, a: &RationalMatrix) -> Result<Vec<usize>> {
        let (relations, cols) = self.relations(a, a.cols(), a.cols())?;
        Ok(relations.pivots.iter().map(|&k| cols[k]).collect())
    }

    /// `count` independent null vectors, or a basis if there are fewer. Zero columns give the first.
    pub(crate) fn null_vectors(self, a: &RationalMatrix, count: usize) -> Result<RationalMatrix> {
        let cols = a.used_cols();
        let zero_cols = count.min(a.cols() - cols.len());
        let mut entries = reserved(zero_cols, format_args!("a list of {zero_cols} null vectors"))?;
        let unused = shapes::left_out(a.cols(), &cols);
        entries.extend((0..zero_cols).zip(unused).map(|(row, col)| (row, col, Value::ONE)));
        let mut free = Vec::new();
        if zero_cols < count {
            let relations = match self.is_sparse(a) {
                true => sparse::relations(
                    self,
                    &a.sparse_cleared(&a.used_rows(), &cols).0,
                    cols.len(),
                    0,
                    Goal::Vectors(count - zero_cols),
                )?,
                false => self.relations(a, a.cols(), 0)?.0,
            };
            free.extend(shapes::left_out(cols.len(), &relations.pivots).take(count - zero_cols));
            entries.extend(
                free.iter().zip(zero_cols..).map(|(&col, row)| (row, cols[col], Value::ONE)),
            );
            entries.extend(relations.weights(self).filter_map(|(col, k, weight)| {
                Some((
                    zero_cols + free.binary_search(&col).ok()?,
                    cols[relations.pivots[k]],
                    weight.negated(),
                ))
            }));
        }
        RationalMatrix::collect((zero_cols + free.len(), a.cols()), entries.into_iter())
    }

    pub(crate) fn rank(self, a: &RationalMatrix) -> Result<usize> {
        if self.is_sparse(a) {
            return sparse::rank(self, a.sparse_cleared(&a.used_rows(), &a.used_cols()).0);
        }
        // The shorter side has fewer dependencies to prove.
        if a.used_cols().len() > a.used_rows().len() {
            return self.rank(&a.transpose()?);
        }
        Ok(self.relations(a, a.cols(), a.cols())?.0.pivots.len())
    }

    /// For shapes that fit, a solution and the rank. A message calls a right-hand side a `line`.
    pub(crate) fn solve(
        self,
        a: &RationalMatrix,
        b: &RationalMatrix,
        line: &str,
    ) -> Result<(RationalMatrix, usize)> {
        let (found, rank) = self.solve_or_refute(a, b)?;
        found.map(|x| (x, rank)).or_else(|side| {
            let number = side + 1;
            fail!(
                Inconsistent,
                "the system is inconsistent: {line} {number} of B (counting from 1) has no solution"
            )
        })
    }

    pub(crate) fn inverse(self, a: &RationalMatrix) -> Result<RationalMatrix> {
        let order = a.order("the inverse")?;
        let rank = if a.used_rows().len() < order {
            self.rank(a)?
        } else {
            match self.solve_or_refute(a, &RationalMatrix::identity(order)?)? {
                (Ok(inverse), _) => return Ok(inverse),
                (Err(_), rank) => rank,
            }
        };
        fail!(Singular, "the {order} x {order} matrix is singular: its rank is {rank}")
    }

    pub(crate) fn arrange(self, a: &RationalMatrix, basis: Basis) -> Result<RationalMatrix> {
        let (relations, cols) = self.relations(a, a.cols(), 0)?;
        let pivots: Vec<usize> = relations.pivots.iter().map(|&k| cols[k]).collect();
        let arrangement = Arrangement { basis, pivots: &pivots, cols: a.cols() };
        let shape @ (rows, len) = arrangement.shape();
        if basis == Basis::Nullspace {
            reserved::<(u64, Value)>(
                rows,
                format_args!("the {rows} x {len} basis of the nullspace"),
            )
            .map_err(|error| error.advise(FEWER_VECTORS))?;
        }
        let weights = relations.weights(self).map(|(free, k, weight)| (k, cols[free], weight));
        RationalMatrix::collect(shape, arrangement.entries(Value::ONE, Value::negated, weights))
    }

    /// The solution, or else a right-hand side that has none; and the rank of A.
    fn solve_or_refute(
        self,
        a: &RationalMatrix,
        b: &RationalMatrix,
    ) -> Result<(Result<RationalMatrix, usize>, usize)> {
        let unknowns = a.cols();
        let (relations, cols) = self.relations(&a.hstack(b)?, unknowns, unknowns)?;
        if let Some(side) = relations.inconsistent {
            let col = cols[cols.partition_point(|&col| col < unknowns) + side];
            return Ok((Err(col - unknowns), relations.pivots.len()));
        }
        let entries = relations.weights(self).filter_map(|(free, k, weight)| {
            Some((cols[relations.pivots[k]], cols[free].checked_sub(unknowns)?, weight))
        });
        RationalMatrix::collect((unknowns, b.cols()), entries)
            .map(|x| (Ok(x), relations.pivots.len()))
    }

    /// [`Relations::new`] on the columns that are not zero, and those columns.
    fn relations(
        self,
        both: &RationalMatrix,
        unknowns: usize,
        wanted: usize,
    ) -> Result<(Relations, Vec<usize>)> {
        let cols = both.used_cols();
        let (rows, [unknowns, wanted]) = (
            both.used_rows(),
            [unknowns, wanted].map(|end| cols.partition_point(|&col| col < end)),
        );
        let relations = match self.is_sparse(both) {
            true => sparse::relations(
                self,
                &both.sparse_cleared(&rows, &cols).0,
                unknowns,
                wanted,
                Goal::Profile,
            ),
            false => Relations::new(self, &both.cleared(&rows, &cols)?.0, unknowns, wanted),
        };
        Ok((relations?, cols))
    }
}
