//! The Hermite and Smith forms by Euclid's steps on whole rows.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

type Rows = Vec<Vec<BigInt>>;

/// The rows that are not zero. They are taken in one by one, which keeps the entries short.
pub(crate) fn hermite(rows: Rows) -> Rows {
    let start = |row: &[BigInt]| row.iter().position(|entry| !entry.is_zero());
    let reduce = |row: &mut Vec<BigInt>, by: &[BigInt], col: usize| {
        let quotient = row[col].div_floor(&by[col]);
        row.iter_mut().zip(by).for_each(|(entry, term)| *entry -= &quotient * term);
    };
    let mut form = Rows::new();
    for mut row in rows {
        while let Some(col) = start(&row) {
            let place = form.partition_point(|known| start(known) < Some(col));
            let Some(known) = form.get_mut(place).filter(|known| !known[col].is_zero()) else {
                form.insert(place, row);
                break;
            };
            reduce(&mut row, known, col);
            if !row[col].is_zero() {
                std::mem::swap(known, &mut row);
            }
        }
        for k in 0..form.len() {
            let (above, rest) = form.split_at_mut(k);
            let col = start(&rest[0]).expect("no row is zero");
            if rest[0][col].is_negative() {
                rest[0].iter_mut().for_each(|entry| *entry = -&*entry);
            }
            above.iter_mut().for_each(|row| reduce(row, &rest[0], col));
        }
    }
    form
}

/// The invariant factors that are not zero, from forms of the rows and of the columns in turn.
pub(crate) fn invariant_factors(mut rows: Rows) -> Vec<BigInt> {
    let is_alone = |row: &Vec<BigInt>| row.iter().filter(|entry| !entry.is_zero()).count() == 1;
    rows = hermite(rows);
    while !rows.iter().all(is_alone) {
        let column = |j: usize| rows.iter().map(|row| row[j].clone()).collect();
        rows = hermite((0..rows[0].len()).map(column).collect());
    }
    let mut factors = Vec::from_iter(rows.into_iter().flatten().filter(|entry| !entry.is_zero()));
    for i in 0..factors.len() {
        for j in i + 1..factors.len() {
            (factors[i], factors[j]) = factors[i].gcd_lcm(&factors[j]);
        }
    }
    factors
}
