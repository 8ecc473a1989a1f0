//! The lanes of packed products. Their tiles are integer instructions, which cannot be traced:
//! these lemmas take each lane's factors and accumulator from its [`Encoding`], and prove its delay.

use super::interval::Interval;
use super::lemma::{Lemma, Statement, integer_in};
use super::steps::Steps;
use super::trace::{Id, Trace};
use super::translate;
use crate::bounds::{Encoding, Lane, Scheme};
use crate::kernel::Arithmetic;
use crate::kernel::delayed::Delay;

/// Every encoding that a plan can choose for p, on any CPU.
pub(super) fn encodings(p: u64) -> impl Iterator<Item = Encoding> {
    Scheme::ALL.into_iter().flat_map(move |scheme| {
        scheme.digits().filter_map(move |digits| Encoding::new(p, scheme, digits))
    })
}

/// Adds an encoding's steps in `f64` to the trace of `steps`, and returns its other lemmas.
pub(super) fn certify(steps: &Steps<'_>, encoding: Encoding) -> Vec<Lemma> {
    let (Encoding { scheme, digits, delay, .. }, lane) = (encoding, encoding.lane());
    let label = format!("lane-{lane}{}", if digits == 2 { "-digits" } else { "" });
    let range =
        |top: u64, unsigned| if unsigned { Interval::new(0, top) } else { Interval::within(top) };
    let (tops, unsigned) = (encoding.factors(), encoding.unsigned());
    let (left, right) = (range(tops.0, unsigned.0), range(tops.1, unsigned.1));
    steps.trace.label(&label);
    if digits == 2 {
        let place = steps.trace.constant(encoding.radix() as f64);
        steps
            .trace
            .demand(steps.modulus.reduce_partly(steps.trace.mul(steps.residue(), place)), &left);
        cut_into_digits(steps, encoding.radix(), [&right, &right]);
    }

    let sum = encoding.capacity();
    let integers = Trace::of_integers(sum.limit);
    integers.label(&label);
    let product = || integers.mul(integers.input(&left), integers.input(&right));
    let fill =
        |word: Id| integers.repeating(delay as u64, || integers.add(integers.constant(0.0), word));
    let mut lemmas = Vec::new();
    match scheme {
        Scheme::F64 => steps.long_sum(Delay::Exact(1), delay as u64, [&left, &right]),
        Scheme::I8In32 | Scheme::I8Signed | Scheme::I8In16 | Scheme::I16 => {
            fill(
                (1..sum.products_per_word).fold(product(), |word, _| integers.add(word, product())),
            );
            total_in_f64(steps, 1);
        }
        Scheme::I16I8 | Scheme::I16I6 => {
            let (radix, terms) = (encoding.radix(), encoding.delay_in_terms() as u64);
            let (lows, tops) = (Interval::within(radix / 2), Interval::within(encoding.top()));
            cut_into_digits(steps, radix, [&lows, &tops]);
            let (low, top) = (|| integers.input(&lows), || integers.input(&tops));
            // What the top bytes miss, and their own products: both sums must fit, though others wrap.
            let scaled = integers.mul(integers.constant(radix as f64), top());
            let missed = integers
                .add(integers.mul(integers.input(&left), low()), integers.mul(scaled, low()));
            for term in [missed, integers.mul(top(), top())] {
                integers.repeating(terms, || integers.add(integers.constant(0.0), term));
            }
            if scheme == Scheme::I16I8 {
                total_in_f64(steps, radix * radix + 1);
            } else {
                let half = || integers.add(integers.constant(0.0), integers.mul(top(), top()));
                integers.demand(integers.repeating(terms / 2, half), &Interval::within(i16::MAX));
            }
        }
        Scheme::WideWhole => _ = fill(product()),
        Scheme::U52 | Scheme::WideHalves => {
            let half = Interval::new(0, IFMA_HALF);
            if lane == Lane::Wide && sum.product == IFMA_HALF.into() {
                fill(integers.input(&half));
            } else {
                // The low half is the whole product.
                integers.demand(product(), &half);
                fill(product());
            }
            join_halves(steps);
        }
        Scheme::WideCut => {
            let parts = Interval::within(sum.product);
            lemmas.push(cut_by_fma([&left, &right], &parts));
            fill(integers.input(&parts));
            join_halves(steps);
        }
    }
    lemmas.extend(translate::lemmas(&integers));
    lemmas
}

/// The largest half of a product that an IFMA instruction adds.
const IFMA_HALF: u64 = (1 << Encoding::IFMA_BITS) - 1;

/// Packing cuts a centred residue into digits in the ranges that the encoding counts on.
fn cut_into_digits(steps: &Steps<'_>, radix: u64, [lows, highs]: [&Interval; 2]) {
    let (trace, place) = (steps.trace, steps.trace.constant(radix as f64));
    let b = steps.modulus.centre(steps.residue());
    let high = trace.round(trace.rounded_mul(b, trace.constant(1.0 / radix as f64)));
    trace.demand(trace.fused_sub_mul(b, high, place), lows);
    // The kernel need not fuse, so the product must be exact too.
    trace.demand(trace.mul(trace.demand(high, highs), place), &steps.sums);
}

/// The narrow lanes add an `i32`, or up to `weight` times one, to a total at each delay: less than
/// once for each byte of depth, and with a weight less than once for each 512.
fn total_in_f64(steps: &Steps<'_>, weight: u64) {
    let (trace, stretches) = (steps.trace, steps.field.tuning().depth_bytes as u64);
    let stretches = if weight > 1 { stretches / 512 } else { stretches };
    let stretch = trace.input(&Interval::within(weight << 31));
    let total = trace.repeating(stretches, || trace.add(trace.constant(0.0), stretch));
    trace.demand(total, &steps.sums);
}

/// The 64-bit sums come to `f64` in halves. Each is multiplied by its place value and added to
/// the first half, or to a partly reduced total.
fn join_halves(steps: &Steps<'_>) {
    let (trace, modulus) = (steps.trace, &steps.modulus);
    let (halves, p) = (Interval::new(i32::MIN, u32::MAX), steps.field.modulus());
    let total = trace.input(&halves.hull(&Interval::within(p / 2 + 2)));
    let term = modulus.mul_loosely(trace.input(&steps.centred), trace.input(&halves));
    trace.demand(modulus.reduce_partly(trace.add(total, term)), &steps.sums);
}

/// Two fused operations cut a b into 2^51 high + low. Each part is in `parts`, and is offset into
/// the binade where the number's bits count it.
fn cut_by_fma([left, right]: [&Interval; 2], parts: &Interval) -> Lemma {
    let cut = Encoding::FMA_CUT_BITS;
    let (low_offset, high_offset) = (format!("3b{cut}"), format!("3b{}", 2 * cut));
    let statement = Statement {
        definitions: vec![
            format!("$high = rnd($a * $b + {high_offset})"),
            format!("$rest = ({high_offset} + {low_offset}) - $high"),
            "$low = $a * $b + $rest".into(),
        ],
        hypotheses: vec![integer_in("$a", left), integer_in("$b", right)],
        goals: vec![
            format!("$high in [1b{}, 1b{}]", 2 * cut + 1, 2 * cut + 2),
            "@FLT($rest, 53) /\\ @FLT($low, 53)".into(),
            format!("$low in [1b{}, 1b{}]", cut + 1, cut + 2),
            format!("($high - {high_offset}) * 1b-{cut} in {parts}"),
            format!("$low - {low_offset} in {parts}"),
        ],
        hints: vec![format!("$low -> {low_offset} - ($high - ($a * $b + {high_offset}))")],
    };
    let claim = format!("a product is cut exactly into two parts in {parts}");
    Lemma { name: "lane-wide-cut".into(), claim, statement }
}
