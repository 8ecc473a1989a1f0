//! Schoolbook algorithms on big integers, which the engine is compared with.
//!
//! They share no arithmetic with it: from a matrix they take only its entries and its prime.

pub(crate) mod composite;
mod elimination;
pub(crate) mod lattice;
#[cfg(test)]
pub(crate) mod rational;

use num_bigint::BigUint;

#[cfg(test)]
use crate::blas::Diagonal;
use crate::blas::Triangle;
use crate::matrix::MatrixRef;
use crate::ring::Ring;

/// A matrix of big integers in `[0, p)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reference {
    p: BigUint,
    cols: usize,
    rows: Vec<Vec<BigUint>>,
}

impl Reference {
    pub fn of<'a, R: Ring>(matrix: impl Into<MatrixRef<'a, R>>) -> Self {
        let matrix = matrix.into();
        let p = matrix.field().size();
        // Entries that are not all residues become p, which equals no right answer.
        let is_sound = R::check_entries(matrix).is_ok();
        let number = |entry| if is_sound { R::number(entry) } else { p.clone() };
        let rows = (0..matrix.rows()).map(|i| matrix.row(i).map(number).collect());
        Self { cols: matrix.cols(), rows: rows.collect(), p }
    }

    fn build(&self, rows: usize, cols: usize, entry: impl Fn(usize, usize) -> BigUint) -> Self {
        let rows = (0..rows).map(|i| (0..cols).map(|j| entry(i, j) % &self.p).collect()).collect();
        Self { p: self.p.clone(), cols, rows }
    }

    pub fn transpose(&self) -> Self {
        self.build(self.cols, self.rows.len(), |i, j| self.rows[j][i].clone())
    }

    pub fn product(&self, right: &Self) -> Self {
        assert_eq!(self.cols, right.rows.len());
        let entry = |i: usize, j: usize| {
            self.rows[i].iter().zip(&right.rows).map(|(a, row)| a * &row[j]).sum()
        };
        self.build(self.rows.len(), right.cols, entry)
    }

    /// alpha `self` + beta `other`.
    pub fn combination(&self, alpha: u64, other: &Self, beta: u64) -> Self {
        assert_eq!((self.rows.len(), self.cols), (other.rows.len(), other.cols));
        self.build(self.rows.len(), self.cols, |i, j| {
            &self.rows[i][j] * alpha + &other.rows[i][j] * beta
        })
    }

    /// The matrix that a triangular routine sees.
    #[cfg(test)]
    pub fn triangle(&self, triangle: Triangle, diagonal: Diagonal) -> Self {
        self.build(self.rows.len(), self.cols, |i, j| match triangle {
            _ if i == j && diagonal == Diagonal::Unit => BigUint::from(1_u8),
            Triangle::Upper if i > j => BigUint::ZERO,
            Triangle::Lower if i < j => BigUint::ZERO,
            _ => self.rows[i][j].clone(),
        })
    }

    /// The X with `self` X = B, by substitution, or `None` if the diagonal holds a zero.
    pub fn substitute(&self, triangle: Triangle, b: &Self) -> Option<Self> {
        let (p, order) = (&self.p, self.cols);
        let mut x: Vec<Vec<BigUint>> = vec![Vec::new(); order];
        // Exhaustive runs spend their time here, so the sums are formed in place.
        let (mut sum, mut term) = (BigUint::ZERO, BigUint::ZERO);
        for step in 0..order {
            let i = if triangle == Triangle::Lower { step } else { order - 1 - step };
            let solved = if triangle == Triangle::Lower { 0..i } else { i + 1..order };
            let inverse = self.rows[i][i].modinv(p)?;
            let known: Vec<(BigUint, &[BigUint])> = solved
                .filter(|&t| self.rows[i][t] != BigUint::ZERO)
                .map(|t| ((p - &self.rows[i][t]) * &inverse % p, &x[t][..]))
                .collect();
            let entry = |j: usize| {
                sum.clone_from(&b.rows[i][j]);
                sum *= &inverse;
                for (factor, row) in &known {
                    term.clone_from(&row[j]);
                    term *= factor;
                    sum += &term;
                }
                &sum % p
            };
            x[i] = (0..b.cols).map(entry).collect();
        }
        Some(Self { p: p.clone(), cols: b.cols, rows: x })
    }

    /// The entries, row by row.
    pub fn words(&self) -> Vec<Vec<u64>> {
        self.rows.iter().map(|row| row.iter().map(small).collect()).collect()
    }
}

fn small(residue: &BigUint) -> u64 {
    residue.try_into().expect("a residue fits 64 bits")
}
