//! Schoolbook algorithms on big integers, which the engine is compared with.
//!
//! They share no arithmetic with it: from a matrix they take only its entries and its modulus.

pub(crate) mod composite;
mod elimination;
pub(crate) mod lattice;
#[cfg(test)]
pub(crate) mod rational;
mod scalars;

use num_bigint::BigUint;

use self::scalars::Scalars;
pub(crate) use self::scalars::entry_bytes;
#[cfg(test)]
use crate::blas::Diagonal;
use crate::blas::Triangle;
use crate::matrix::MatrixRef;
use crate::ring::Ring;

/// A matrix of reduced elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reference {
    ring: Scalars,
    cols: usize,
    rows: Vec<Vec<BigUint>>,
}

impl Reference {
    pub fn of<'a, R: Ring>(matrix: impl Into<MatrixRef<'a, R>>) -> Self {
        let matrix = matrix.into();
        let ring = Scalars::of(matrix.field());
        // Entries that are not all residues equal no right answer.
        let is_sound = R::check_entries(matrix).is_ok();
        let element =
            |entry| if is_sound { ring.element(R::number(entry)) } else { ring.invalid() };
        let rows = (0..matrix.rows()).map(|i| matrix.row(i).map(element).collect());
        Self { cols: matrix.cols(), rows: rows.collect(), ring }
    }

    fn build(&self, rows: usize, cols: usize, entry: impl Fn(usize, usize) -> BigUint) -> Self {
        let row = |i| (0..cols).map(|j| self.ring.reduce(&entry(i, j))).collect();
        Self { ring: self.ring.clone(), cols, rows: (0..rows).map(row).collect() }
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
        let [alpha, beta] = [alpha, beta].map(|number| self.ring.element(number.into()));
        self.build(self.rows.len(), self.cols, |i, j| {
            &self.rows[i][j] * &alpha + &other.rows[i][j] * &beta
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
        let (ring, order) = (&self.ring, self.cols);
        let mut x: Vec<Vec<BigUint>> = vec![Vec::new(); order];
        // Exhaustive runs spend their time here, so the sums are formed in place.
        let (mut sum, mut term) = (BigUint::ZERO, BigUint::ZERO);
        for step in 0..order {
            let i = if triangle == Triangle::Lower { step } else { order - 1 - step };
            let solved = if triangle == Triangle::Lower { 0..i } else { i + 1..order };
            let inverse = ring.inverse(&self.rows[i][i])?;
            let known: Vec<(BigUint, &[BigUint])> = solved
                .filter(|&t| self.rows[i][t] != BigUint::ZERO)
                .map(|t| (ring.negative(&(&self.rows[i][t] * &inverse)), &x[t][..]))
                .collect();
            let entry = |j: usize| {
                sum.clone_from(&b.rows[i][j]);
                sum *= &inverse;
                for (factor, row) in &known {
                    term.clone_from(&row[j]);
                    term *= factor;
                    sum += &term;
                }
                ring.reduce(&sum)
            };
            x[i] = (0..b.cols).map(entry).collect();
        }
        Some(Self { ring: ring.clone(), cols: b.cols, rows: x })
    }

    /// The entries, row by row.
    pub fn numbers<T: TryFrom<BigUint>>(&self) -> Vec<Vec<T>> {
        self.rows.iter().map(|row| row.iter().map(|it| self.ring.number(it)).collect()).collect()
    }
}
