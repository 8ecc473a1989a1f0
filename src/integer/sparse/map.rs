//! The Schur complement of unit pivots, applied exactly to blocks of integer vectors.

use std::cell::Cell;

use num_bigint::BigInt;
use num_traits::Zero;

use super::units::centred;
use crate::bounds::limb_bits;
use crate::error::Result;
use crate::integer::{Primes, Value};
use crate::kernel::{IntegerRows, Limbs, substitute_limbs};
use crate::memory::filled;
use crate::sparse::Round;
use crate::sparse::formats::Csr;
use crate::watch::Stage;

const LANES: usize = size_of::<Limbs>() / size_of::<i32>();

/// A [`Complement`](crate::sparse::Round::complement) over Z.
pub(super) struct Map {
    primes: Primes,
    steps: Csr<i32>,
    pub inputs: usize,
    pub outputs: usize,
    bits: u32,
    /// The limbs that have been enough so far.
    len: Cell<usize>,
}

impl Map {
    pub fn new(primes: Primes, round: &Round<'_>) -> Option<Self> {
        let (steps, (inputs, outputs)) = (&round.complement.steps, round.shape());
        let sum = |i| {
            steps
                .row(i)
                .fold(0_u64, |sum, (_, value)| sum.saturating_add(centred(value).unsigned_abs()))
        };
        let bits = limb_bits((0..steps.rows()).map(sum).max().unwrap_or(0))?;
        Some(Self {
            primes,
            steps: steps.clone().map(|value| centred(value) as i32),
            inputs,
            outputs,
            bits,
            len: 1.into(),
        })
    }

    /// Calls `take` with each (vector, place, value) of the images that is not zero.
    pub fn apply(
        &self,
        count: usize,
        mut vector: impl FnMut(usize) -> Vec<(usize, Value)>,
        mut take: impl FnMut(usize, usize, Value),
    ) -> Result<()> {
        let (stage, mut work) = (Stage::of_steps("substituting", count), Vec::new());
        let steps = IntegerRows {
            starts: &self.steps.starts,
            indices: &self.steps.indices,
            values: &self.steps.values,
        };
        for first in (0..count).step_by(LANES) {
            let vectors = Vec::from_iter((first..count.min(first + LANES)).map(&mut vector));
            let longest = vectors.iter().flatten().map(|entry| entry.1.bits()).max().unwrap_or(0);
            let mut len = self.len.get().max((longest as usize + 1) / self.bits as usize + 1);
            loop {
                if work.len() != self.steps.cols * len {
                    work = filled(self.steps.cols * len, Limbs::default())?;
                }
                work[..self.inputs * len].fill(Limbs::default());
                for (lane, (input, value)) in vectors
                    .iter()
                    .enumerate()
                    .flat_map(|(lane, it)| it.iter().map(move |it| (lane, it)))
                {
                    self.split(
                        value,
                        work[input * len..][..len].iter_mut().map(|limbs| &mut limbs[lane]),
                    );
                }
                if substitute_limbs(
                    self.primes.machine().kernel(),
                    steps,
                    (len, self.bits),
                    &mut work,
                ) {
                    break;
                }
                len += len.div_ceil(4);
            }
            self.len.set(len);
            for (output, limbs) in
                work[(self.steps.cols - self.outputs) * len..].chunks(len).enumerate()
            {
                let is_used = limbs.as_flattened().iter().fold(0, |all, limb| all | limb) != 0;
                for lane in 0..if is_used { vectors.len() } else { 0 } {
                    let value = self.join(limbs.iter().map(|limb| limb[lane]));
                    if value != Value::ZERO {
                        take(first + lane, output, value);
                    }
                }
            }
            stage.advance(vectors.len());
        }
        Ok(())
    }

    /// The limbs are zero, and enough for two more bits than the value has.
    fn split<'a>(&self, value: &Value, limbs: impl Iterator<Item = &'a mut i32>) {
        if let (Value::Small(short), true) = (value, value.bits() < self.bits.into()) {
            return limbs.take(1).for_each(|limb| *limb = *short as i32);
        }
        let (half, value) = (1_i64 << (self.bits - 1), value.numerator());
        let (mut digits, sign) =
            (value.iter_u32_digits(), if *value < BigInt::ZERO { -1 } else { 1 });
        let (mut rest, mut held) = (0_i64, 0);
        for limb in limbs {
            if held < self.bits {
                (rest, held) = (
                    rest + ((sign * i64::from(digits.next().unwrap_or(0))) << held),
                    held + u32::BITS,
                );
            }
            let high = (rest + half) >> self.bits;
            (*limb, rest, held) = ((rest - (high << self.bits)) as i32, high, held - self.bits);
        }
        assert!(rest == 0 && digits.next().is_none());
    }

    fn join(&self, limbs: impl DoubleEndedIterator<Item = i32> + Clone) -> Value {
        let short = limbs.clone().rev().try_fold(0_i64, |high, limb| {
            high.checked_mul(1 << self.bits)?.checked_add(limb.into())
        });
        let long = || {
            Value::of_integer(
                limbs.rev().fold(BigInt::zero(), |high, limb| (high << self.bits) + limb),
            )
        };
        short.map_or_else(long, Value::Small)
    }
}
