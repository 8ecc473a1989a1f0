//! Hermite forms of whole matrices, and what that of [A I] tells. Its rows are [x A, x], so it holds
//! a transform, and under that the Hermite form of the integer nullspace.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::hermite::Hermite;
use crate::error::{Result, fail};
use crate::integer::RationalMatrix;
use crate::integer::dense::Integers;
use crate::integer::primes::Primes;
use crate::watch;

const PURPOSE: &str = "the Hermite form";

impl Primes {
    pub(crate) fn hermite(self, a: &RationalMatrix) -> Result<RationalMatrix> {
        let cols = a.used_cols();
        let integers = a.integers(&a.used_rows(), &cols, PURPOSE)?;
        let form = Hermite::new(self, &integers)?;
        let entries = form.entries(self, &integers, 0)?.map(|(i, k, entry)| (i, cols[k], entry));
        RationalMatrix::from_entries(a.rows(), a.cols(), entries)
    }

    pub(crate) fn hermite_with_transform(
        self,
        a: &RationalMatrix,
    ) -> Result<(RationalMatrix, RationalMatrix)> {
        let both = self.hermite(&a.hstack(&identity_for(a)?)?)?;
        Ok((both.submatrix(.., ..a.cols())?, both.submatrix(.., a.cols()..)?))
    }

    /// The x with A x = 0.
    pub(in crate::integer) fn integer_nullspace(
        self,
        a: &RationalMatrix,
    ) -> Result<RationalMatrix> {
        let turned = a.cleared_rows()?.transpose()?;
        let both = turned.hstack(&identity_for(&turned)?)?;
        let integers = both.integers(
            &Vec::from_iter(0..both.rows()),
            &Vec::from_iter(0..both.cols()),
            PURPOSE,
        )?;
        let form = Hermite::new(self, &integers)?;
        let rank = form.pivots.partition_point(|&col| col < turned.cols());
        let entries = form.entries(self, &integers, rank)?.filter(|it| !it.2.is_zero());
        let moved = entries.map(|(i, j, entry)| (i - rank, j - turned.cols(), entry));
        RationalMatrix::from_entries(a.cols() - rank, a.cols(), moved)
    }

    /// An X with A X = B, and the rank of A. A message calls a column of B a `line`.
    pub(crate) fn solve_integer(
        self,
        a: &RationalMatrix,
        b: &RationalMatrix,
        line: &str,
    ) -> Result<(RationalMatrix, usize)> {
        let (x, rank) = self.solve(a, b, line)?;
        let Some((i, j, fraction)) = x.entries().find(|it| !it.2.is_integer()) else {
            return Ok((x, rank));
        };
        if rank == a.cols() {
            let (unknown, number, denominator) = (i + 1, j + 1, fraction.denom().to_string());
            let cut = if denominator.len() > 40 { "..." } else { "" };
            fail!(
                Inconsistent,
                "the system has no integer solution: for {line} {number} of B (counting from 1), unknown {unknown} of the only rational one has the denominator {denominator:.40}{cut}"
            );
        }
        let system = a.hstack(b)?.cleared_rows()?.transpose()?;
        let (turned, equations) = (system.submatrix(..a.cols(), ..)?, system.cols());
        let form = self.hermite(&turned.hstack(&identity_for(&turned)?)?)?;
        let mut rows = vec![Vec::new(); form.rows()];
        form.entries().for_each(|(i, j, entry)| rows[i].push((j, entry.to_integer())));
        let mut entries = Vec::new();
        for side in 0..b.cols() {
            // [-b, 0] becomes [x A - b, x], and the nullspace then makes x small.
            let given = (0..equations)
                .map(|j| -system.value(a.cols() + side, j).to_rational().to_integer());
            let mut sum = Vec::from_iter(given.chain(vec![BigInt::ZERO; a.cols()]));
            for row in &rows {
                watch::checkpoint();
                let (col, pivot) = &row[0];
                let quotient = (&sum[*col] + (pivot >> 1_u8)).div_floor(pivot);
                row.iter().for_each(|(j, entry)| sum[*j] -= &quotient * entry);
            }
            if !sum[..equations].iter().all(Zero::is_zero) {
                let number = side + 1;
                fail!(
                    Inconsistent,
                    "the system has no integer solution: {line} {number} of B (counting from 1) has rational ones, but each of them has a fraction"
                );
            }
            entries.extend(sum.drain(equations..).enumerate().map(|(i, entry)| (i, side, entry)));
        }
        Ok((RationalMatrix::from_entries(a.cols(), b.cols(), entries)?, rank))
    }
}

/// The identity with as many rows as A, if the dense work on it can fit.
fn identity_for(a: &RationalMatrix) -> Result<RationalMatrix> {
    Integers::room::<[i64; 4]>(a.rows(), a.rows())?;
    RationalMatrix::identity(a.rows())
}
