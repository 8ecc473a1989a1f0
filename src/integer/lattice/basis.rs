//! A square Hermite form, held by its wide columns: those whose pivot is not 1. The others are
//! columns of the identity, and in most matrices that is all but two or three.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::Result;
use crate::field::Field;
use crate::integer::crt;
use crate::integer::dense::Integers;
use crate::integer::primes::Primes;
use crate::matrix::{Matrix, shapes};
use crate::ring::subtract_product;
use crate::threads::Threads;
use crate::watch;

#[derive(Clone)]
pub(super) struct Basis {
    /// Ascending.
    pub wide: Vec<usize>,
    /// The entries of each row in the wide columns.
    pub rows: Vec<Vec<BigInt>>,
}

impl Basis {
    pub fn identity(order: usize) -> Self {
        Self { wide: Vec::new(), rows: vec![Vec::new(); order] }
    }

    /// The Hermite form of an upper triangular matrix with a positive diagonal, given by some
    /// columns. The others are those of the identity.
    pub fn reduced(cols: &[usize], mut rows: Vec<Vec<BigInt>>) -> Self {
        // From the bottom up, so that each row takes only multiples of rows that are small already.
        for i in (0..rows.len()).rev() {
            watch::checkpoint();
            let (row, below) = rows[i..].split_first_mut().expect("the row exists");
            for k in cols.partition_point(|&col| col <= i)..cols.len() {
                let pivots_row = &below[cols[k] - i - 1];
                if !row[k].is_zero() {
                    let quotient = row[k].div_floor(&pivots_row[k]);
                    subtract_multiple(&mut row[k..], &quotient, &pivots_row[k..]);
                }
            }
        }
        let kept = Vec::from_iter((0..cols.len()).filter(|&k| !rows[cols[k]][k].is_one()));
        for row in rows.iter_mut().filter(|_| kept.len() < cols.len()) {
            *row = kept.iter().map(|&k| std::mem::take(&mut row[k])).collect();
        }
        Self { wide: kept.iter().map(|&k| cols[k]).collect(), rows }
    }

    pub fn order(&self) -> usize {
        self.rows.len()
    }

    pub fn pivots(&self) -> impl Iterator<Item = &BigInt> {
        self.wide.iter().enumerate().map(|(k, &col)| &self.rows[col][k])
    }

    pub fn det(&self) -> BigInt {
        self.pivots().product()
    }

    /// The columns that are not wide.
    pub fn plain(&self) -> Vec<usize> {
        shapes::left_out(self.order(), &self.wide).collect()
    }

    /// Each (row, column, value) that may not be zero.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, BigInt)> {
        let wide = self.rows.iter().enumerate().flat_map(|(i, row)| {
            self.wide.iter().zip(row).map(move |(&j, entry)| (i, j, entry.clone()))
        });
        wide.chain(self.plain().into_iter().map(|i| (i, i, BigInt::one())))
    }

    /// The leading block, which is the form of the lattice's first coordinates.
    pub fn leading(mut self, order: usize) -> Self {
        self.wide.retain(|&col| col < order);
        self.rows.truncate(order);
        self.rows.iter_mut().for_each(|row| row.truncate(self.wide.len()));
        self
    }

    /// The Hermite form of this times `right`.
    pub fn times(&self, right: &Self) -> Self {
        let mut cols = [&self.wide[..], &right.wide].concat();
        cols.sort_unstable();
        cols.dedup();
        let place = |col: &usize| cols.binary_search(col).expect("all are listed");
        let (places, one) = (Vec::from_iter(right.wide.iter().map(place)), BigInt::one());
        let row = |(i, left): (usize, &Vec<BigInt>)| {
            watch::checkpoint();
            let (mut row, diagonal) =
                (vec![BigInt::ZERO; cols.len()], self.wide.binary_search(&i).is_err());
            let terms = self.wide.iter().copied().zip(left).chain(diagonal.then_some((i, &one)));
            for (term, factor) in terms.filter(|(_, factor)| !factor.is_zero()) {
                for (&k, entry) in places.iter().zip(&right.rows[term]).filter(|it| !it.1.is_zero())
                {
                    row[k] += factor * entry;
                }
                if let (Err(_), Ok(k)) =
                    (right.wide.binary_search(&term), cols.binary_search(&term))
                {
                    row[k] += factor;
                }
            }
            row
        };
        Self::reduced(&cols, self.rows.iter().enumerate().map(row).collect())
    }

    /// These rows, in the wide columns.
    pub fn select(&self, rows: &[usize]) -> Integers {
        let entries = rows.iter().flat_map(|&i| self.rows[i].iter().cloned()).collect();
        Integers::new(rows.len(), self.wide.len(), entries)
    }

    /// The X with X H = A, if that is a matrix of integers, and otherwise some other one.
    pub fn coordinates(&self, primes: Primes, a: &Integers) -> Result<Integers> {
        // Entries above a pivot are below it, so each wide column at most doubles a row's sum.
        let (bits, det, plain) =
            (a.row_sum_bits() + self.wide.len() as u64, self.det(), self.plain());
        let usable = primes.for_images(bits + det.bits(), self.wide.len(), 0);
        let fields = crt::enough(usable.filter(|field| !(&det % field.modulus()).is_zero()), bits);
        let all = Vec::from_iter(0..a.rows);
        let operands = [
            a.select(&all, &plain)?,
            a.select(&all, &self.wide)?,
            self.select(&plain),
            self.select(&self.wide),
        ];
        let image = |field: Field| -> Result<Matrix> {
            let [known, x, above, core] = operands.each_ref().map(|it| it.residues(field));
            let (mut x, core) = (x?, core?);
            subtract_product(known?.view(), above?.view(), x.view_mut(), Threads::ALL);
            blas::trsm(Side::Right, Triangle::Upper, Diagonal::NonUnit, 1, &core, &mut x)
                .map(|()| x)
        };
        let found = crt::combine(crt::images(&fields, a.rows * a.cols * self.wide.len(), image)?)?;
        a.with_cols(&self.wide, Integers::new(a.rows, self.wide.len(), found))
    }
}

pub(super) fn subtract_multiple(row: &mut [BigInt], factor: &BigInt, other: &[BigInt]) {
    if !factor.is_zero() {
        for (entry, term) in row.iter_mut().zip(other).filter(|(_, term)| !term.is_zero()) {
            *entry -= factor * term;
        }
    }
}
