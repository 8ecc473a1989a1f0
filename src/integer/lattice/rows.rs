//! The lattice of the rows of a matrix whose relations are known. If H is the Hermite form of the
//! columns with pivots, and W has the weights, then H [I W] is a basis.

use num_bigint::BigInt;
use num_traits::One;

use super::basis::{Basis, subtract_multiple};
use super::hermite::Hermite;
use crate::error::Result;
use crate::integer::dense::Integers;
use crate::integer::product::times_transpose;
use crate::integer::relations::Relations;
use crate::integer::{Primes, RationalMatrix};
use crate::watch;

pub(in crate::integer) struct RowLattice<'a> {
    primes: Primes,
    basis: Basis,
    relations: &'a Relations,
}

impl<'a> RowLattice<'a> {
    pub fn new(primes: Primes, a: &Integers, relations: &'a Relations) -> Result<Self> {
        let columns = a.select(&Vec::from_iter(0..a.rows), &relations.pivots)?;
        Ok(Self { primes, basis: Hermite::new(primes, &columns)?.lattice.basis, relations })
    }

    /// d = det H, and the wide columns of d H^-1. A row x with these relations lies in the lattice just
    /// if, in the columns with pivots, its product with each of them is a multiple of d.
    pub fn tests(&self) -> (BigInt, Vec<Vec<BigInt>>) {
        let (Basis { wide, rows }, det) = (&self.basis, self.basis.det());
        let mut inverse = vec![vec![BigInt::ZERO; wide.len()]; rows.len()];
        for i in (0..rows.len()).rev() {
            watch::checkpoint();
            let ((row, below), own) = (
                inverse[i..].split_first_mut().expect("the row exists"),
                wide.binary_search(&i).ok(),
            );
            own.inspect(|&k| row[k] = det.clone());
            for (&j, entry) in wide.iter().zip(&rows[i]).filter(|it| *it.0 > i) {
                subtract_multiple(row, entry, &below[j - i - 1]);
            }
            own.inspect(|&k| row.iter_mut().for_each(|entry| *entry /= &rows[i][k]));
        }
        let columns = (0..wide.len())
            .map(|k| inverse.iter_mut().map(|row| std::mem::take(&mut row[k])).collect());
        (det, columns.collect())
    }

    /// A pivot of 1 clears its row, so only the wide rows of the basis count.
    pub fn invariant_factors(&self) -> Result<Vec<BigInt>> {
        let (basis, width) = (&self.basis, self.basis.wide.len());
        let (square, mut weights, mut denominators) =
            (basis.select(&basis.wide), Vec::new(), Vec::new());
        for vector in self.relations.null_vectors().take(if width > 0 { usize::MAX } else { 0 }) {
            weights.extend(basis.wide.iter().map(|&k| vector[k].1.clone()));
            denominators.push(vector[basis.order()].1.numerator().into_owned());
        }
        let weights = Integers { cols: width, ..Integers::of_values(denominators.len(), &weights) };
        let free = times_transpose(self.primes, &weights, &square)?;
        let entry = |j: usize, i| {
            j.checked_sub(width).map_or_else(
                || square.get(i, j).into_owned(),
                |j| &*free.get(j, i) / &denominators[j],
            )
        };
        let core = self.primes.dense().invariant_factors(&RationalMatrix::from_fn(
            width + free.rows,
            width,
            entry,
        )?)?;
        Ok([vec![BigInt::one(); basis.order() - width], core].concat())
    }
}
