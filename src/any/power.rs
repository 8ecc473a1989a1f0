//! Powers, by squaring. Each product is checked on its own.

use num_bigint::{BigInt, Sign};

use super::AnyMatrix;
use super::rational::check_diagonal;
use super::task::Inquiry;
use crate::error::{Result, fail};
use crate::integer::{RationalMatrix, Value};
use crate::memory::check_room;
use crate::verify::Confidence;
use crate::watch::Stage;

/// The longest entry of a power over Q. To print one such number takes many minutes.
const LONGEST_BITS: f64 = (1 << 28) as f64;
/// Shorter entries say little of how they grow, and longer ones are slow to sum.
const LONG_BITS: f64 = 4096.0;
/// A matrix of so many bits in all is too slow to square until its entries are that long.
const SLOW_BITS: f64 = (1 << 22) as f64;

pub(super) fn pow(a: AnyMatrix, exponent: &BigInt, inquiry: &Inquiry<'_>) -> Result<AnyMatrix> {
    let ((order, _), size) = (a.shape(), exponent.magnitude());
    inquiry.check(|_| Ok(Confidence::CERTAIN))?;
    let base = match exponent.sign() {
        Sign::NoSign => {
            if a.ring().size().is_none() {
                check_diagonal(order)?;
            }
            return a
                .ring()
                .collect((order, order), Box::new((0..order).map(|i| (i, i, Value::ONE))));
        }
        Sign::Minus => a.0.whole()?.inverter(inquiry.task)?.inverse(inquiry)?,
        Sign::Plus => a,
    };
    let stage = Stage::of_steps("squaring", size.bits() as usize - 1);
    let mut power = base.clone();
    // Over Q, the rows that are not zero. They bound the rank, however large the order is.
    let rows = base.downcast_ref::<RationalMatrix>().map_or(0, |a| a.used_rows().len());
    for bit in (0..size.bits() - 1).rev() {
        let exact = power.downcast_ref::<RationalMatrix>();
        if let Some(power) = exact {
            check_trace(power, rows, (bit as f64 + 1.0).exp2().min(f64::MAX))?;
        }
        let square = power.0.mul(&power, inquiry)?;
        // Before the exponent passes the rank, entries may grow and then vanish.
        if let Some(pair) = exact.zip(square.downcast_ref())
            && size >> (bit + 1) > rows.into()
        {
            check_doubling(pair.into(), rows, bit)?;
        }
        power = if size.bit(bit) { base.0.mul(&square, inquiry)? } else { square };
        stage.advance(1);
    }
    Ok(power)
}

/// Fails if the trace of a power proves that its own power `times` passes the limit.
///
/// Some eigenvalue is at least the trace over the rows, and some entry at least that eigenvalue
/// over the rows. In the same way, a power of the trace's denominator divides the entries' common one.
fn check_trace(power: &RationalMatrix, rows: usize, times: f64) -> Result<()> {
    if times * LONG_BITS <= LONGEST_BITS {
        return Ok(());
    }
    let short = |value: Value| (length(&value) <= LONG_BITS).then_some(value);
    let mut diagonal = power.values().filter(|(i, j, _)| i == j).map(|it| it.2.clone());
    let trace = diagonal.try_fold(Value::ZERO, |sum, value| short(sum.plus(&short(value)?)));
    let Some(trace) = trace.as_ref().map(Value::to_rational) else { return Ok(()) };
    let (rows, log2) = (rows.max(1) as f64, |n: &BigInt| n.bits() as f64 - 1.0);
    let above = log2(&trace.to_integer()) - rows.log2();
    let below = log2(trace.denom()) / (rows * rows);
    check_length(times * above.max(below) - rows.log2())
}

/// Fails if a squaring has about doubled the length of long entries, and the rest would pass
/// the limit or the memory.
fn check_doubling(
    [before, after]: [&RationalMatrix; 2],
    rows: usize,
    squarings_left: u64,
) -> Result<()> {
    let lengths = |a: &RationalMatrix| {
        let bits = a.values().map(|(_, _, value)| length(value));
        bits.fold((0.0, 0.0), |(longest, all), bits| (bits.max(longest), all + bits))
    };
    let ((before, all_before), (after, all_after)) = (lengths(before), lengths(after));
    // Where entries grow as polynomials do, a squaring adds fewer bits than there are rows.
    let is_long = before > LONG_BITS || before > LONG_BITS / 16.0 && all_before > SLOW_BITS;
    if !is_long || before <= 4.0 * rows as f64 || after <= 1.9 * before {
        return Ok(());
    }
    let times = (squarings_left as f64 + 1.0).exp2();
    check_length(times * (after - before))?;
    if all_after > 1.9 * all_before {
        check_room(times * (all_after - all_before) / 8.0, format_args!("the power"))
            .map_err(|error| error.advise("work modulo a prime"))?;
    }
    Ok(())
}

/// The bits of the numerator or the denominator, whichever is longer.
fn length(value: &Value) -> f64 {
    let below = if value.is_integer() { 0 } else { value.to_rational().denom().bits() };
    value.bits().max(below) as f64
}

fn check_length(bits: f64) -> Result<()> {
    if bits > LONGEST_BITS {
        let (found, most) = (bits.min(f64::MAX).log2(), LONGEST_BITS.log2());
        fail!(
            OutOfMemory,
            "the power would have entries of about 2^{found:.0} bits or more, and the limit is 2^{most}; work modulo a prime"
        );
    }
    Ok(())
}
