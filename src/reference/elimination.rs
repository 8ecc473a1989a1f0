//! Gauss-Jordan elimination, and the polynomials of a matrix from their definitions.

use num_bigint::BigUint;

use super::Reference;

/// What one elimination finds.
pub(crate) struct Eliminated {
    pub rref: Reference,
    /// The columns of the pivots: the column rank profile.
    pub pivots: Vec<usize>,
    /// The determinant, if the matrix is square.
    pub det: u128,
}

impl Reference {
    pub fn eliminate(&self) -> Eliminated {
        let (ring, mut rref) = (&self.ring, self.clone());
        let (mut pivots, mut det) = (Vec::new(), BigUint::from(1_u8));
        for col in 0..self.cols {
            let rank = pivots.len();
            let Some(found) = (rank..self.rows.len()).find(|&i| rref.rows[i][col] != BigUint::ZERO)
            else {
                det = BigUint::ZERO;
                continue;
            };
            rref.rows.swap(rank, found);
            det *= &rref.rows[rank][col];
            det = if found == rank { ring.reduce(&det) } else { ring.negative(&det) };
            let inverse = ring.inverse(&rref.rows[rank][col]).expect("the ring is a field");
            let pivot_row: Vec<BigUint> =
                rref.rows[rank].iter().map(|entry| ring.reduce(&(entry * &inverse))).collect();
            for row in &mut rref.rows {
                let factor = ring.negative(&row[col]);
                for (entry, above) in row.iter_mut().zip(&pivot_row).skip(col) {
                    *entry = ring.reduce(&(&factor * above + &*entry));
                }
            }
            rref.rows[rank] = pivot_row;
            pivots.push(col);
        }
        Eliminated { rref, pivots, det: ring.number(&det) }
    }

    /// `self` with `right` beside it.
    pub fn beside(&self, right: &Self) -> Self {
        self.build(self.rows.len(), self.cols + right.cols, |i, j| match j.checked_sub(self.cols) {
            None => self.rows[i][j].clone(),
            Some(j) => right.rows[i][j].clone(),
        })
    }

    /// For a square matrix A, an invertible T that makes T A the reduced row echelon form, and the
    /// columns of that form's pivots. If every column has one, T is the inverse.
    pub fn transform(&self) -> (Self, Vec<usize>) {
        let n = self.cols;
        let identity = self.build(n, n, |i, j| BigUint::from(u8::from(i == j)));
        let Eliminated { rref, mut pivots, .. } = self.beside(&identity).eliminate();
        pivots.retain(|&col| col < n);
        (self.build(n, n, |i, j| rref.rows[i][n + j].clone()), pivots)
    }

    /// det(x I - A) from the constant term up, by Berkowitz's method, which never divides.
    #[cfg(test)]
    pub fn charpoly(&self) -> Vec<u64> {
        let ring = &self.ring;
        let negate = |x: BigUint| ring.negative(&x);
        // The polynomial of the leading k x k block M, from the top term down.
        let mut polynomial = vec![BigUint::from(1_u8)];
        for k in 0..self.cols {
            // With R left of and C above the next diagonal entry a: 1, -a, -R C, -R M C, ...
            let mut factors = vec![BigUint::from(1_u8), negate(self.rows[k][k].clone())];
            let mut column: Vec<BigUint> = (0..k).map(|i| self.rows[i][k].clone()).collect();
            for _ in 0..k {
                let times_row = |i: usize| {
                    self.rows[i].iter().zip(&column).map(|(a, b)| a * b).sum::<BigUint>()
                };
                factors.push(negate(times_row(k)));
                column = (0..k).map(|i| ring.reduce(&times_row(i))).collect();
            }
            let term = |i: usize| {
                ring.reduce(&(0..=i.min(k)).map(|j| &factors[i - j] * &polynomial[j]).sum())
            };
            polynomial = (0..k + 2).map(term).collect();
        }
        polynomial.iter().rev().map(|it| ring.number(it)).collect()
    }

    /// The first linear dependence among I, A, A^2, ..., from the constant term up.
    #[cfg(test)]
    pub fn minpoly(&self) -> Vec<u64> {
        let n = self.cols;
        let mut powers = vec![self.build(n, n, |i, j| BigUint::from(u8::from(i == j)))];
        for degree in 0..n {
            powers.push(powers[degree].product(self));
        }
        let columns = self
            .build(n * n, n + 1, |entry, degree| powers[degree].rows[entry / n][entry % n].clone());
        let Eliminated { rref, pivots, .. } = columns.eliminate();
        let degree = pivots.len();
        let lower_terms = rref.rows[..degree]
            .iter()
            .map(|row| self.ring.number(&self.ring.negative(&row[degree])));
        lower_terms.chain([1]).collect()
    }
}
