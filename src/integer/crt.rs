//! Integers from their images modulo many primes.

use num_bigint::BigInt;

use super::dense::Integers;
use super::radix::Radix;
use crate::error::Result;
use crate::field::Field;
use crate::matrix::{Matrix, MatrixMut, MatrixRef};
use crate::ring::{Weights, multiply};
use crate::threads::Threads;
use crate::watch::{self, Stage};

/// The first of `primes` that tell apart all integers up to 2^`bits` in magnitude, ascending.
pub(super) fn enough(primes: impl Iterator<Item = Field>, bits: u64) -> Vec<Field> {
    // Their product is at least `leading` 2^`shift`, and must exceed 2^(bits + 1).
    let (mut leading, mut shift) = (1_u128, 0);
    let is_needed = |field: &Field| {
        let is_short = u64::from(leading.ilog2()) + shift <= bits;
        leading *= u128::from(field.modulus());
        let excess = leading.ilog2().saturating_sub(u64::BITS);
        (leading, shift) = (leading >> excess, shift + u64::from(excess));
        is_short
    };
    let mut fields: Vec<Field> = primes.take_while(is_needed).collect();
    fields.sort_by_key(|field| field.modulus());
    fields
}

/// The image for each field, side by side on this machine. One takes about `work` multiply-adds.
pub(super) fn images<T: Send>(
    fields: &[Field],
    work: usize,
    image: impl Fn(Field) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let stage = Stage::of_steps("working modulo primes", fields.len());
    let threads = Threads::ALL.for_work(fields[0].machine(), work.saturating_mul(fields.len()));
    let counted = |&field: &Field| image(field).inspect(|_| stage.advance(1));
    threads.map(fields, counted).into_iter().collect()
}

/// The integers of least magnitude with these images, row by row. The primes ascend.
pub(super) fn combine(images: Vec<Matrix>) -> Result<Vec<BigInt>> {
    let primes: Vec<u64> = images.iter().map(|image| image.field().modulus()).collect();
    let (machine, len) = (images[0].field().machine(), images[0].as_slice().len());
    if len == 0 {
        return Ok(Vec::new());
    }
    // Garner: digit j is (image j - the value of the digits before it) / its place, modulo p_j.
    // Since the primes ascend, earlier digits are residues of each later field as they stand.
    let mut digits: Vec<f64> = Integers::room(primes.len(), len)?;
    let mut places = Vec::with_capacity(primes.len());
    for (j, image) in images.into_iter().enumerate() {
        watch::checkpoint();
        let (field, mut place) = (image.field(), 1);
        places.clear();
        for &earlier in &primes[..j] {
            places.push(place as f64);
            place = field.mul(place, earlier);
        }
        let inverse = field.inverse(place).expect("the primes differ");
        digits.extend_from_slice(image.as_slice());
        let (known, new) = digits.split_at_mut(j * len);
        multiply(
            Weights::new(field, field.neg(inverse), inverse),
            MatrixRef::of_row(field, &places),
            MatrixRef::of_rows(field, known, (j, len), len),
            MatrixMut::of_row(field, new),
            Threads::ALL,
        );
    }
    let threads = Threads::ALL.for_pass(machine, digits.len().saturating_mul(primes.len() + 16));
    let radix = Radix::new(primes);
    Ok(threads.map(0..len, |k| {
        watch::checkpoint();
        radix.centre(radix.value(|j| digits[j * len + k] as i64 as u64))
    }))
}
