//! The Hermite form of any shape and rank, from that of a nonsingular matrix.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::basis::Basis;
use super::small;
use super::square::{self, Lattice};
use crate::error::Result;
use crate::factor::Pluq;
use crate::field::Field;
use crate::integer::crt;
use crate::integer::dense::{Integers, bits_of};
use crate::integer::primes::Primes;
use crate::integer::product::times_transpose;
use crate::integer::relations::Relations;
use crate::matrix::{Matrix, shapes};
use crate::ring::{Weights, multiply};
use crate::threads::Threads;

/// The rows of a Hermite form that are not zero.
pub(super) struct Hermite {
    /// The columns of the pivots, and the form in those.
    pub pivots: Vec<usize>,
    pub lattice: Lattice,
    /// The other columns.
    pub free: Vec<usize>,
    /// As many rows of A as the rank, which are independent.
    rows: Vec<usize>,
}

impl Hermite {
    pub fn new(primes: Primes, a: &Integers) -> Result<Self> {
        if let Some(lattice) = small::lattice(primes, a)? {
            return Ok(Self {
                pivots: (0..a.cols).collect(),
                lattice,
                free: Vec::new(),
                rows: (0..a.rows).collect(),
            });
        }
        let pivots = Relations::new(primes, a, a.cols, a.cols)?.pivots;
        let free = Vec::from_iter(shapes::left_out(a.cols, &pivots));
        let mut rows = Vec::from_iter(0..a.rows);
        let narrowed = if free.is_empty() { None } else { Some(a.select(&rows, &pivots)?) };
        let a = narrowed.as_ref().unwrap_or(a);
        let lattice = if a.cols == 0 {
            rows.clear();
            Lattice {
                basis: Basis::identity(0),
                second_exponent: BigInt::one(),
                exponent: BigInt::one(),
            }
        } else if a.rows == a.cols {
            square::lattice(primes, a)?
        } else {
            let order = square::full_rank_factors(primes, a)?.row_order();
            rows = order[..a.cols].to_vec();
            tall(primes, &a.select(&order, &Vec::from_iter(0..a.cols))?)?
        };
        Ok(Self { pivots, lattice, free, rows })
    }

    /// The free columns of these rows of the form. With B for A's independent rows, they are
    /// H B^-1 times those of B, where H and B stand for their columns with pivots.
    pub fn free_part(&self, primes: Primes, a: &Integers, wanted: &[usize]) -> Result<Integers> {
        let (basis, rank) = (&self.lattice.basis, self.pivots.len());
        if wanted.is_empty() || self.free.is_empty() {
            return Ok(Integers::new(wanted.len(), self.free.len(), Vec::new()));
        }
        let (square, rest) =
            (a.select(&self.rows, &self.pivots)?, a.select(&self.rows, &self.free)?);
        // B^-1 times a column is minors over det B, and a row of H sums to at most |det B| + rank.
        let by_rows = a.select(&self.rows, &Vec::from_iter(0..a.cols))?.hadamard_bits();
        let by_cols = square.hadamard_bits_by_cols() + rest.bits() + bits_of(rank as u64);
        let bits = by_rows.min(by_cols) + bits_of(rank as u64 + 1);
        let (wide, mut images, mut modulus) = (basis.select(wanted), Vec::new(), BigInt::one());
        let image = |field: Field| -> Result<Option<Matrix>> {
            let lu = Pluq::new(square.residues(field)?);
            if lu.rank() < rank {
                return Ok(None);
            }
            let weights = lu.solve(&rest.residues(field)?)?;
            let mut image = weights.view().select_rows(wanted)?;
            for k in (0..wanted.len()).filter(|&k| basis.wide.binary_search(&wanted[k]).is_ok()) {
                image.view_mut().block(k..=k, ..).fill_zero();
            }
            let (left, right) = (wide.residues(field)?, weights.view().select_rows(&basis.wide)?);
            multiply(Weights::ADD, left.view(), right.view(), image.view_mut(), Threads::ALL);
            Ok(Some(image))
        };
        let mut fields = primes.for_images(2 * bits, rank, a.bits() / 64);
        // A prime that divides det B gives no image, and others take its place.
        while modulus.bits() <= bits + 1 {
            let more = crt::enough(&mut fields, bits + 2 - modulus.bits());
            for image in crt::images(&more, rank * rank * a.cols, image)?.into_iter().flatten() {
                modulus *= image.field().modulus();
                images.push(image);
            }
        }
        images.sort_by_key(|image| image.field().modulus());
        Ok(Integers::new(wanted.len(), self.free.len(), crt::combine(images)?))
    }

    /// Each (row, column, value) that may not be zero, in the rows from `first` on.
    pub fn entries(
        &self,
        primes: Primes,
        a: &Integers,
        first: usize,
    ) -> Result<impl Iterator<Item = (usize, usize, BigInt)>> {
        let free = self.free_part(primes, a, &Vec::from_iter(first..self.pivots.len()))?;
        let free = shapes::places((free.rows, free.cols))
            .map(move |(i, k)| (first + i, self.free[k], free.get(i, k).into_owned()));
        let own = self.lattice.basis.entries().filter(move |it| it.0 >= first);
        Ok(own.map(|(i, k, entry)| (i, self.pivots[k], entry)).chain(free))
    }
}

/// For a tall matrix whose first rows are independent. A few random sums of the other rows most
/// likely add all that those do. Unit columns beside them make the matrix square, and leave the
/// first columns of its form alone.
fn tall(primes: Primes, a: &Integers) -> Result<Lattice> {
    let (rank, others, cols) = (a.cols, a.rows - a.cols, Vec::from_iter(0..a.cols));
    let rest = a.select(&Vec::from_iter(rank..a.rows), &cols)?;
    let (mut random, mut count) =
        (ChaCha8Rng::seed_from_u64(1), primes.machine().tuning().spare_sums);
    loop {
        let sums = if count < others {
            let weights =
                Integers::from_fn(count, others, |_, _| random.random_range(-8..8).into())?;
            Some(times_transpose(primes, &weights, &rest.transpose()?)?)
        } else {
            None
        };
        let below = sums.as_ref().unwrap_or(&rest);
        let completed = Integers::from_fn(rank + below.rows, rank + below.rows, |i, j| {
            match (i.checked_sub(rank), j < rank) {
                (None, true) => a.get(i, j).into_owned(),
                (Some(i), true) => below.get(i, j).into_owned(),
                _ => u8::from(i == j).into(),
            }
        })?;
        let found = square::lattice(primes, &completed)?;
        let basis = found.basis.leading(rank);
        if sums.is_none() || holds(primes, &basis, &rest)? {
            let [second_exponent, exponent] =
                [found.second_exponent, found.exponent].map(|it| square::gcd_of(&it, &basis.det()));
            return Ok(Lattice { basis, second_exponent, exponent });
        }
        count *= 4;
    }
}

/// Whether each of these rows lies in the lattice.
fn holds(primes: Primes, basis: &Basis, rows: &Integers) -> Result<bool> {
    if basis.wide.is_empty() {
        return Ok(true);
    }
    let wide = basis.select(&Vec::from_iter(0..basis.order())).transpose()?;
    let images = times_transpose(primes, &basis.coordinates(primes, rows)?, &wide)?;
    let differs = |(i, k)| !(&*images.get(i, k) - &*rows.get(i, basis.wide[k])).is_zero();
    Ok(!shapes::places((images.rows, images.cols)).any(differs))
}
