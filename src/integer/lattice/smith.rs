//! The Smith form. A plain column of the Hermite form clears its row, so only the core counts: the
//! rows and columns of the wide pivots, and the free columns of those rows.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::basis::{Basis, subtract_multiple};
use super::hermite::Hermite;
use super::methods::SmithForm;
use super::modular::{modulo, take_pivot};
use super::square::gcd_of;
use crate::error::Result;
use crate::integer::RationalMatrix;
use crate::integer::dense::Integers;
use crate::integer::primes::Primes;
use crate::integer::sparse;
use crate::matrix::shapes;
use crate::watch;

impl Primes {
    /// The invariant factors that are not zero, ascending.
    pub(crate) fn invariant_factors(self, a: &RationalMatrix) -> Result<Vec<BigInt>> {
        let (rows, cols) = (a.used_rows(), a.used_cols());
        if self.is_sparse(a) {
            a.check_integers("the Smith form")?;
            return sparse::invariant_factors(self, a.sparse_cleared(&rows, &cols).0);
        }
        let mut a = a.integers(&rows, &cols, "the Smith form")?;
        if a.cols > a.rows {
            a = a.transpose()?;
        }
        let form = Hermite::new(self, &a)?;
        let (lattice, mut core) = (&form.lattice, form.lattice.basis.clone());
        if !(form.free.is_empty() || core.wide.is_empty()) {
            let (square, free) = (core.select(&core.wide), form.free_part(self, &a, &core.wide)?);
            let entry = |j: usize, i| {
                j.checked_sub(square.cols)
                    .map_or_else(|| square.get(i, j), |j| free.get(i, j))
                    .into_owned()
            };
            core = modulo(
                self,
                &Integers::from_fn(square.cols + free.cols, square.rows, entry)?,
                &lattice.exponent,
            )?;
        }
        // All factors but the last divide a small modulus, and the determinant gives the last.
        let (det, mut factors) = (core.det(), vec![BigInt::one(); form.pivots.len()]);
        let mut diagonal = diagonal_modulo(self, core, &lattice.second_exponent)?;
        diagonal.pop();
        diagonal.push(det / diagonal.iter().product::<BigInt>());
        factors
            .iter_mut()
            .rev()
            .zip(diagonal.into_iter().rev())
            .for_each(|(to, factor)| *to = factor);
        Ok(factors)
    }

    pub(in crate::integer) fn smith_form(self, a: &RationalMatrix) -> Result<SmithForm> {
        Integers::room::<[i64; 4]>(a.rows().max(a.cols()), a.rows().max(a.cols()))?;
        let (rows, cols) = (Vec::from_iter(0..a.rows()), Vec::from_iter(0..a.cols()));
        let form = Hermite::new(self, &a.integers(&rows, &cols, "the Smith form")?)?;
        if form.free.is_empty() {
            self.by_conditioning(a, &form)
        } else {
            self.by_both_sides(a, &form)
        }
    }

    /// For full column rank. The Hermite form of A C is S T, with a unit triangle T, so V = C T^-1.
    /// U is then a Hermite transform, and an entry of T in column j is below the j-th factor.
    fn by_conditioning(self, a: &RationalMatrix, form: &Hermite) -> Result<SmithForm> {
        let (basis, order) = (&form.lattice.basis, a.cols());
        let (plain, width) = (basis.plain(), basis.wide.len());
        let sums = conditioner(basis, &form.lattice.exponent)
            .into_iter()
            .map(|(from, to, factor)| (basis.wide[from], plain.len() + to, factor));
        let moves =
            plain.iter().chain(&basis.wide).zip(0..).map(|(&from, to)| (from, to, BigInt::one()));
        let c = RationalMatrix::from_entries(order, order, moves.chain(sums))?;
        let (h, u) = self.hermite_with_transform(&self.multiply(a, &c)?)?;

        let entry = |i: usize, j: usize| h.value(i, j).to_rational().to_integer();
        let factors = Vec::from_iter((0..order).map(|i| entry(i, i)));
        // The last columns of T^-1, from the bottom up.
        let mut inverse = vec![vec![BigInt::ZERO; width]; order];
        for i in (0..order).rev() {
            watch::checkpoint();
            let (row, below) = inverse[i..].split_first_mut().expect("the row exists");
            i.checked_sub(plain.len()).inspect(|&k| row[k].set_one());
            for j in plain.len().max(i + 1)..order {
                subtract_multiple(row, &(entry(i, j) / &factors[i]), &below[j - i - 1]);
            }
        }
        let last =
            RationalMatrix::from_fn(order, width, |i, k| std::mem::take(&mut inverse[i][k]))?;
        let v = c.submatrix(.., ..plain.len())?.hstack(&self.multiply(&c, &last)?)?;
        Ok(SmithForm { factors, u, v })
    }

    /// Otherwise a Hermite form of the core's columns leaves a nonsingular block.
    fn by_both_sides(self, a: &RationalMatrix, form: &Hermite) -> Result<SmithForm> {
        let (basis, rank) = (&form.lattice.basis, form.pivots.len());
        let (plain, width, (h, left)) =
            (basis.plain(), basis.wide.len(), self.hermite_with_transform(a)?);
        let in_a = |cols: &[usize]| Vec::from_iter(cols.iter().map(|&k| form.pivots[k]));
        let (plain_cols, mut core_cols) =
            (in_a(&plain), [in_a(&basis.wide), form.free.clone()].concat());
        core_cols.sort_unstable();
        let (echelon, right) =
            self.hermite_with_transform(&h.part(&basis.wide, &core_cols)?.transpose()?)?;
        let block = self.smith_form(&echelon.submatrix(..width, ..)?.transpose()?)?;

        let right = right.transpose()?;
        let lower = self
            .multiply(&right.submatrix(.., ..width)?, &block.v)?
            .hstack(&right.submatrix(.., width..)?)?;
        let upper = self.multiply(&h.part(&plain, &core_cols)?, &lower)?;
        let v = (plain_cols.iter().zip(0..).map(|(&row, col)| (row, col, BigInt::one().into())))
            .chain(lower.entries().map(|(i, j, entry)| (core_cols[i], plain.len() + j, entry)))
            .chain(upper.entries().map(|(i, j, entry)| (plain_cols[i], plain.len() + j, -entry)));
        let all = Vec::from_iter(0..a.rows());
        let (first, middle) =
            (left.part(&plain, &all)?, self.multiply(&block.u, &left.part(&basis.wide, &all)?)?);
        let u = (first
            .entries()
            .chain(middle.entries().map(|(i, j, entry)| (plain.len() + i, j, entry))))
        .chain(left.entries().filter(|it| it.0 >= rank));
        Ok(SmithForm {
            factors: [vec![BigInt::one(); plain.len()], block.factors].concat(),
            u: RationalMatrix::from_entries(a.rows(), a.rows(), u)?,
            v: RationalMatrix::from_entries(a.cols(), a.cols(), v)?,
        })
    }
}

/// The gcd with M of some last invariant factors, ascending. For those before them it is 1.
fn diagonal_modulo(primes: Primes, mut core: Basis, modulus: &BigInt) -> Result<Vec<BigInt>> {
    // Forms of rows and of columns in turn. Each time the first pivot that is not alone gets smaller.
    loop {
        core = modulo(primes, &core.select(&core.wide).transpose()?, modulus)?;
        let width = core.wide.len();
        if shapes::places((width, width))
            .all(|(i, j)| i == j || core.rows[core.wide[i]][j].is_zero())
        {
            break;
        }
    }
    let mut diagonal = Vec::from_iter(core.pivots().cloned());
    diagonal.sort_unstable();
    for i in 1..diagonal.len() {
        watch::checkpoint();
        // As in sorting by insertion, for the powers of all primes at once.
        for j in (0..i).rev() {
            if diagonal[j + 1].is_multiple_of(&diagonal[j]) {
                break;
            }
            let common = gcd_of(&diagonal[j], &diagonal[j + 1]);
            diagonal[j + 1] = &diagonal[j] / &common * &diagonal[j + 1];
            diagonal[j] = common;
        }
    }
    Ok(diagonal)
}

/// Each (from, to, factor) adds a small multiple of a later column of the core to an earlier one, so
/// that each pivot of its Hermite form divides all that is left.
fn conditioner(basis: &Basis, modulus: &BigInt) -> Vec<(usize, usize, BigInt)> {
    let (width, mut sums) = (basis.wide.len(), Vec::new());
    let mut rows = Vec::from_iter(basis.wide.iter().map(|&i| basis.rows[i].clone()));
    for col in 0..width.saturating_sub(1) {
        let gcd_with = |start: &BigInt, entries: &mut dyn Iterator<Item = BigInt>| {
            entries.fold(start.clone(), |gcd, entry| {
                if entry.is_multiple_of(&gcd) { gcd } else { gcd_of(&gcd, &entry) }
            })
        };
        let mut pivot = gcd_with(modulus, &mut rows.iter().map(|row| row[col].clone()));
        for later in col + 1..width {
            watch::checkpoint();
            let goal = gcd_with(&pivot, &mut rows.iter().map(|row| row[later].clone()));
            if goal < pivot {
                // Each prime of the modulus rules out at most one residue of the factor.
                let reaches = |factor: &u64| {
                    gcd_with(modulus, &mut rows.iter().map(|row| &row[col] + &row[later] * factor))
                        == goal
                };
                let factor = (1..).find(reaches).expect("some factor avoids them all");
                rows.iter_mut().for_each(|row| row[col] = &row[col] + &row[later] * factor);
                sums.push((later, col, factor.into()));
                pivot = goal;
            }
        }
        take_pivot(&mut rows, (col, width), modulus);
    }
    sums
}
