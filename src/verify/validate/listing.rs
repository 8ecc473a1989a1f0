//! From options to lines: which primes, which sizes, and every input or samples.

use super::inputs::Inputs;
use super::narrow::Narrow;
use super::options::sort_once;
use super::rings::setting;
use super::{Line, Operation, Options};
use crate::bounds::{Encoding, k_max, n_max};
use crate::error::{Result, fail};
use crate::memory::check_room;
use crate::reference::entry_bytes;
use crate::rings::ExtensionField;
use crate::stress::{
    FIELD_ORDERS, PRIMES, WORD_PRIMES, last_prime, last_primes_of_lane, next_prime, previous_prime,
};

const MOST_LINES: usize = 1_000_000;

/// The most entries of an operand. The reference holds several copies of each.
const MOST_ENTRIES: usize = 1 << 22;

/// The most matrices A and the most cases that are all taken without being asked for.
const COUNTABLE: (u64, u64) = (100_000, 10_000_000);
/// The same where the primes or the sizes are left to us, and the run should be short.
const SOON_COUNTED: (u64, u64) = (1_000, 20_000);

const SMALL_SIZES: [usize; 4] = [1, 2, 3, 12];
/// Above every normal threshold but Winograd's, and above n_max for p = 2.
const LARGE_SIZE: usize = 66;
/// The primes at which the self-test can afford [`LARGE_SIZE`].
const LARGE_SIZE_PRIMES: [u64; 5] = [2, 65521, 94906249, 4503599627370449, u64::MAX - 58];
/// The longest sum that a narrow precision takes without being asked.
const LONGEST_NARROW_SUM: usize = 10_000;

/// The lines of a run with checked options, and how many of them are settled.
///
/// The settled lines come first, and are the same on every CPU and in every release: shards and
/// checkpoints count on that. Whatever a release adds to a run goes among the others.
pub(super) fn lines(options: &Options) -> Result<(Vec<Line>, usize)> {
    let is_self_test = !options.names_rings() && options.precision.is_none();
    let primes = match options.precision {
        _ if options.names_rings() => options.primes.clone(),
        Some(bits) => primes_at_the_bounds(bits),
        None => PRIMES.to_vec(),
    };
    let mut lines = Vec::new();
    primes.iter().try_for_each(|&p| add_lines(&mut lines, options, (p, None)))?;
    let of_field = |field: ExtensionField| (field.characteristic(), Some(field));
    options.fields.iter().try_for_each(|&field| add_lines(&mut lines, options, of_field(field)))?;
    let (settled, mut primes) = (lines.len(), with_ends_of_lanes(primes, options));
    if is_self_test && !options.exhaustive {
        for p in WORD_PRIMES {
            add_lines(&mut lines, options, (p, None))?;
            primes.push(p);
        }
        for (p, degree) in FIELD_ORDERS {
            add_lines(&mut lines, options, of_field(ExtensionField::new(p, degree)?))?;
        }
    }
    if options.sizes.is_empty() && options.precision.is_none() && primes.contains(&2) {
        lines.extend(options.operations.iter().copied().map(Line::of_edges));
    }
    if options.sizes.is_empty() && options.operations.contains(&Operation::Gemm) {
        lines.extend(primes.into_iter().filter_map(|p| Line::of_delays(p, options)));
    }
    Ok((lines, settled))
}

/// Adds the lines of one ring of characteristic p, by size.
fn add_lines(
    lines: &mut Vec<Line>,
    options: &Options,
    (p, field): (u64, Option<ExtensionField>),
) -> Result<()> {
    let first = lines.len();
    let is_offered = |it: &&Operation| field.is_none() || Operation::ENGINE.contains(it);
    for &operation in options.operations.iter().filter(is_offered) {
        if let (Operation::Reduce, Some(bits)) = (operation, options.precision) {
            lines.push(Line::of_reductions(p, bits));
            continue;
        }
        for n in sizes(options, operation, (p, field)) {
            let is_dot = operation == Operation::Gemm && options.precision.is_some();
            let rows = if is_dot { 1 } else { n };
            lines.push(line(options, Inputs { field, ..Inputs::new(operation, p, (rows, n)) })?);
        }
    }
    lines[first..].sort_by_key(Line::size);
    if lines.len() > MOST_LINES {
        fail!(
            InvalidValue,
            "the run has over {MOST_LINES} combinations of prime, size and operation; take fewer"
        );
    }
    Ok(())
}

fn line(options: &Options, inputs: Inputs) -> Result<Line> {
    let (operation, p, n) = (inputs.operation, inputs.p, inputs.n);
    let entries = n.saturating_mul(inputs.rows.max(inputs.width));
    if entries > MOST_ENTRIES {
        fail!(
            InvalidValue,
            "size {n} is too large for the big-integer reference, which takes {MOST_ENTRIES} entries in an operand"
        );
    }
    let copies = if matches!(operation, Operation::Trsm | Operation::TrsmNonUnit) { 3 } else { 6 };
    let bytes =
        (entries * copies) as f64 * entry_bytes(p, inputs.field.map_or(1, |it| it.degree()));
    check_room(bytes, format_args!("the big-integer reference at size {n}"))?;
    let is_chosen = options.names_rings() && !options.sizes.is_empty();
    let (most_matrices, most_cases) = if is_chosen { COUNTABLE } else { SOON_COUNTED };
    let are_few = |(matrices, each)| matrices <= most_matrices && matrices * each <= most_cases;
    match inputs.counts() {
        Some(counts) if options.exhaustive || are_few(counts) => {
            Ok(Line::exhaustive(inputs, counts))
        }
        None if options.exhaustive => {
            let ring = setting(p, inputs.field);
            fail!(
                InvalidValue,
                "the run could never end: {operation} {ring} at size {n} has 2^64 inputs or more"
            )
        }
        _ => Ok(Line::sampled(inputs, options.samples.unwrap_or(if n <= 32 { 20 } else { 4 }))),
    }
}

fn sizes(
    options: &Options,
    operation: Operation,
    (p, field): (u64, Option<ExtensionField>),
) -> Vec<usize> {
    if !options.sizes.is_empty() {
        return options.sizes.clone();
    }
    let Some(bits) = options.precision else {
        let affords_large =
            field.is_none() && (options.primes.contains(&p) || LARGE_SIZE_PRIMES.contains(&p));
        return SMALL_SIZES.into_iter().chain(affords_large.then_some(LARGE_SIZE)).collect();
    };
    let narrow = Narrow::new(p, bits, options);
    let mut sizes = match (operation, narrow.n_max, narrow.k_max) {
        (Operation::Trsm, n, _) => vec![1, 2, 3, n, n + 1, 2 * n + 1, 4 * n + 1],
        (_, _, k) => vec![1, 2, 3, 12, k, k.saturating_add(1), k.saturating_mul(2) | 1],
    };
    sizes.retain(|n| (1..=LONGEST_NARROW_SUM).contains(n));
    sort_once(&mut sizes);
    sizes
}

/// The primes on both sides of each step of n_max and of the last steps of k_max, and the last.
pub(super) fn primes_at_the_bounds(bits: u32) -> Vec<u64> {
    let limit = 1 << (bits - 1);
    let by_rows = (2..=n_max(2, bits)).filter_map(|n| last_prime(|p| n_max(p, bits) >= n));
    let by_terms = (1..=2).filter_map(|k| last_prime(|p| k_max(p, bits) >= k));
    let both_sides = by_rows.chain(by_terms).flat_map(|p| [p, next_prime(p)]);
    let mut primes = both_sides.filter(|&p| p < limit).chain([previous_prime(limit)]).collect();
    sort_once(&mut primes);
    primes
}

/// Adds the last primes of each lane, unless the primes were chosen.
fn with_ends_of_lanes(mut primes: Vec<u64>, options: &Options) -> Vec<u64> {
    if !options.names_rings() && options.precision.is_none() {
        for &kernel in &options.kernels {
            primes.extend(Encoding::CHOICES.map(|it| last_primes_of_lane(kernel, it)).concat());
        }
        sort_once(&mut primes);
    }
    primes
}
