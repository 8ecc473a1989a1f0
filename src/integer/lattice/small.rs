//! The Hermite form of a nonsingular matrix whose minors fit 128 bits, from its adjugate.
//!
//! The last row of the adjugate has the minors of the first n - 1 columns. Their gcd g is the
//! determinant of those columns' lattice, and mostly tiny. The last pivot is |det A| / g.

use num_bigint::BigInt;
use num_integer::Integer;

use super::basis::Basis;
use super::modular::modulo;
use super::square::Lattice;
use crate::error::Result;
use crate::integer::dense::{Entries, Integers};
use crate::integer::primes::Primes;

/// `None` if the matrix is not such a one.
pub(super) fn lattice(primes: Primes, a: &Integers) -> Result<Option<Lattice>> {
    let (order, tuning) = (a.rows, primes.machine().tuning());
    let Entries::Words(words) = &a.entries else { return Ok(None) };
    let fits = order == a.cols && (2..=tuning.adjugate_order).contains(&order);
    let Some((det, adjugate)) = fits.then(|| adjugate(words, order, a.hadamard_bits())).flatten()
    else {
        return Ok(None);
    };
    let (det, last) = (det.abs(), order - 1);
    let common =
        adjugate[last].iter().fold(0, |gcd: i128, minor| if gcd == 1 { 1 } else { gcd.gcd(minor) });
    // A row x of the lattice has x w = 0 modulo det A, for each sum w of the adjugate's columns. One
    // whose last entry is g times a unit gives the last entry of x from the others.
    let (pivot, mut w) = (det / common, vec![0; order]);
    let mut inverse = None;
    for step in (0..4 * order).take_while(|_| pivot > 1) {
        w.iter_mut().zip(&adjugate).for_each(|(sum, row)| *sum += row[step % order]);
        inverse = inverse_modulo(w[last] / common, pivot);
        if inverse.is_some() {
            break;
        }
    }
    let Some(inverse) = inverse.or((pivot == 1).then_some(0)) else { return Ok(None) };
    let all = Vec::from_iter(0..order);
    let Basis { mut wide, mut rows } =
        modulo(primes, &a.select(&all, &all[..last])?, &common.into())?;
    if pivot > 1 {
        let pivot = BigInt::from(pivot);
        for (i, row) in rows.iter_mut().enumerate() {
            let own = if wide.binary_search(&i).is_ok() { 0 } else { w[i] };
            let sum = wide
                .iter()
                .zip(&*row)
                .fold(BigInt::from(own), |sum, (&j, entry)| sum + entry * w[j]);
            row.push((sum / -common * inverse).mod_floor(&pivot));
        }
        rows.push([vec![BigInt::ZERO; wide.len()], vec![pivot]].concat());
        wide.push(last);
    } else {
        rows.push(vec![BigInt::ZERO; wide.len()]);
    }
    Ok(Some(Lattice {
        basis: Basis { wide, rows },
        second_exponent: common.into(),
        exponent: det.into(),
    }))
}

/// d and d A^-1 for d = det A up to sign, by fraction-free steps modulo 2^128. No minor is above 2^`bits`.
fn adjugate(words: &[i64], order: usize, bits: u64) -> Option<(i128, Vec<Vec<i128>>)> {
    // A sum of 4 n minors must fit as well.
    let spare = 125_u32
        .checked_sub(u32::try_from(bits).ok()?)
        .filter(|&spare| spare > (4 * order).ilog2())?;
    let row = |i: usize| {
        (0..2 * order)
            .map(|j| if j < order { words[i * order + j].into() } else { (j - order == i).into() })
            .collect()
    };
    let (mut rows, mut earlier) = (Vec::<Vec<i128>>::from_iter((0..order).map(row)), 1_i128);
    for col in 0..order {
        // An exact division loses as many of the high bits as the divisor has factors 2.
        let twos = Some(earlier.trailing_zeros()).filter(|&twos| twos <= spare)?;
        let odd = earlier >> twos;
        let inverse =
            (0..6).fold(odd, |x: i128, _| x.wrapping_mul(2_i128.wrapping_sub(odd.wrapping_mul(x))));
        let chosen = (col..order).find(|&i| rows[i][col] != 0)?;
        rows.swap(col, chosen);
        let top = std::mem::take(&mut rows[col]);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let (own, other) = (top[col].wrapping_mul(inverse), row[col].wrapping_mul(inverse));
            for (entry, above) in row.iter_mut().zip(&top).skip(col + 1) {
                *entry = entry.wrapping_mul(own).wrapping_sub(above.wrapping_mul(other)) >> twos;
            }
        }
        (earlier, rows[col]) = (top[col], top);
    }
    rows.iter_mut().for_each(|row| drop(row.drain(..order)));
    Some((earlier, rows))
}

fn inverse_modulo(x: i128, modulus: i128) -> Option<i128> {
    let (mut earlier, mut later) = ((modulus, 0), (x.rem_euclid(modulus), 1));
    while later.0 > 1 {
        let quotient = earlier.0 / later.0;
        (earlier, later) =
            (later, (earlier.0 - quotient * later.0, earlier.1 - quotient * later.1));
    }
    (later.0 == 1).then_some(later.1)
}
