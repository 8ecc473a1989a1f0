use std::time::{Duration, Instant};

use clap::ValueEnum;
use modblas::front_end::{Trial, Work, asked, check_room};
use modblas::verify::rational;
use modblas::{AnyMatrix, AnyRing, BigInt, Kernel, RationalMatrix, Task};
use num_bigint::Sign;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

#[cfg(feature = "mpi")]
use crate::cluster::Cluster;
use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::modulus::Modulus;
use crate::output::report;
use crate::progress::{self, Progress};

/// Calls are timed in batches at least this long, so that reading the clock does not count.
const SHORTEST_BATCH: Duration = Duration::from_millis(2);

const MODULUS_HELP: &str =
    "The modulus, as a number or like 2^31-1; over Z, the largest magnitude of an entry";

/// Time an operation on random N x N matrices, after checking its result
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas bench mul -p 65521 -n 2048 --threads 1")]
#[command(mut_arg("modulus", |it| it.required_unless_present("order").help(MODULUS_HELP)))]
pub struct Arguments {
    /// What to time
    #[arg(value_name = "OP")]
    operation: Operation,
    #[command(flatten)]
    modulus: Modulus,
    /// The order of the matrices
    #[arg(short, value_name = "N")]
    n: usize,
    /// Report the best of R runs
    #[arg(long, value_name = "R", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    reps: u32,
}

#[derive(Clone, Copy, ValueEnum)]
enum Operation {
    /// A product, into an existing matrix
    Mul,
    /// An upper triangular solve with N right-hand sides
    Trsm,
    /// PLUQ of a copy
    Lu,
    /// The reduced echelon form
    Rref,
    /// The Howell form
    Howell,
    /// The inverse
    Inv,
    /// The characteristic polynomial
    Charpoly,
    /// The minimal polynomial
    Minpoly,
    /// A system over Z with one right-hand side
    Zsolve,
    /// The determinant over Z
    Zdet,
    /// The inverse over Z
    Zinv,
    /// The characteristic polynomial over Z
    Zcharpoly,
    /// The Hermite form
    Zhermite,
    /// The invariant factors
    Zsmith,
    /// The Hermite form with its transform
    ZhermiteTransform,
    /// The Smith form with its transforms
    ZsmithTransforms,
}

pub fn run(Arguments { operation, modulus, n, reps }: Arguments, common: &Common) -> Result {
    let name = operation.to_possible_value().expect("no operation is hidden");
    let (name, p) = (name.get_name(), modulus.number().expect("one of the two is required"));
    if modulus.is_order() && name.starts_with('z') {
        return Err(Failure::usage(format!("{name} works over Z, and takes -p for its entries")));
    }
    let field = modulus.is_order().then(|| modulus.ring()).transpose()?;
    let modular =
        |work| field.clone().map_or_else(|| AnyRing::modulo(p.clone()), Ok)?.trial(work, n);
    let integers = |cols, seed| random_integers(&p.clone().into(), n, cols, seed);
    let seed = rand::random();
    let trial = progress::during("checking", || match operation {
        Operation::Mul => modular(Work::Mul),
        Operation::Trsm => modular(Work::Trsm),
        Operation::Lu => modular(Work::Lu),
        Operation::Rref => modular(Work::Rref),
        Operation::Howell => modular(Work::Howell),
        Operation::Inv => modular(Work::Inverse),
        Operation::Charpoly => modular(Work::Charpoly),
        Operation::Minpoly => modular(Work::Minpoly),
        Operation::Zsolve => {
            let (a, b) = (integers(n, 1)?, integers(1, 2)?);
            rational::product(&a, &a.solve(&b)?, &b, seed).map(|_| asked(a, move |a| a.solve(&b)))
        }
        Operation::Zdet => {
            let a = integers(n, 1)?;
            rational::det(&a, &a.det()?, seed).map(|_| asked(a, RationalMatrix::det))
        }
        Operation::Zinv => {
            let a = integers(n, 1)?;
            rational::inverse(&a, &a.inverse()?, seed).map(|_| asked(a, RationalMatrix::inverse))
        }
        Operation::Zcharpoly => {
            let a = integers(n, 1)?;
            rational::charpoly(&a, &a.charpoly()?, seed).map(|_| asked(a, RationalMatrix::charpoly))
        }
        Operation::Zhermite => {
            let (a, h) = (integers(n, 1)?, integers(n, 1)?.hermite()?);
            let pivots = (0..n).filter_map(|i| h.get(i, i)).map(|pivot| pivot.to_integer());
            check_index(&a, pivots.collect(), seed).map(|()| asked(a, RationalMatrix::hermite))
        }
        Operation::Zsmith => {
            let a = integers(n, 1)?;
            check_index(&a, a.invariant_factors()?, seed)
                .map(|()| asked(a, RationalMatrix::invariant_factors))
        }
        Operation::ZhermiteTransform => {
            let checked =
                AnyMatrix::from(integers(n, 1)?).hermite_with_transform(&Task::new().verify(true));
            checked.and(integers(n, 1)).map(|a| asked(a, RationalMatrix::hermite_with_transform))
        }
        Operation::ZsmithTransforms => {
            let checked = AnyMatrix::from(integers(n, 1)?).smith_form(&Task::new().verify(true));
            checked.and(integers(n, 1)).map(|a| asked(a, RationalMatrix::smith_form))
        }
    })?;
    let seconds = best_seconds(reps, trial)?;
    let (kernel, field) = (Kernel::selected()?.name(), field.and_then(|it| it.extension_field()));
    let (ring, modulus) = match field {
        Some(field) => (field.to_string(), json!(field.to_string())),
        None => (
            format!("p = {p}"),
            u64::try_from(p).map_or_else(|_| json!(p.to_string()), |p| json!(p)),
        ),
    };
    let threads = rayon::current_num_threads();
    let time = Duration::from_secs_f64(seconds);
    let words = format!(
        "{name}, {ring}, n = {n}: {time:.3?} (best of {reps}; kernel {kernel}, threads {threads})"
    );
    let object = json!({
        "op": name,
        "modulus": modulus,
        "n": n,
        "reps": reps,
        "kernel": kernel,
        "threads": threads,
        "seconds": seconds,
    });
    report(common, words, object)
}

/// Checks that a form's diagonal gives the determinant. A whole check would need the transforms.
fn check_index(a: &RationalMatrix, diagonal: Vec<BigInt>, seed: u64) -> modblas::Result<()> {
    let size =
        if diagonal.len() < a.rows() { BigInt::ZERO } else { diagonal.into_iter().product() };
    rational::det(a, &(-&size).into(), seed)
        .or_else(|_| rational::det(a, &size.into(), seed))
        .map(drop)
}

/// Entries from -`bound` to `bound`, all but uniform.
fn random_integers(
    bound: &BigInt,
    rows: usize,
    cols: usize,
    seed: u64,
) -> modblas::Result<RationalMatrix> {
    // A place and a value take three words, and at least two thirds of the values are not zero.
    let bytes = rows as f64 * cols as f64 * 16.0;
    check_room(bytes, format_args!("a dense {rows} x {cols} integer matrix"))?;
    let (mut random, choices): (_, BigInt) = (ChaCha8Rng::seed_from_u64(seed), bound * 2 + 1);
    let mut bytes = vec![0; bound.bits() as usize / 8 + 4];
    RationalMatrix::from_fn(rows, cols, |_, _| -> BigInt {
        random.fill_bytes(&mut bytes);
        BigInt::from_bytes_le(Sign::Plus, &bytes) % &choices - bound
    })
}

/// The time of one call in the best of `reps` runs.
fn best_seconds(reps: u32, mut trial: Trial) -> Result<f64> {
    let progress = Progress::of_steps("timing", reps.into());
    let (mut best, mut calls, mut runs) = (f64::INFINITY, 1_u32, 0);
    while runs < reps {
        let start = Instant::now();
        trial(calls)?;
        let time = start.elapsed();
        if time < SHORTEST_BATCH {
            calls *= 2;
            continue;
        }
        best = best.min(time.as_secs_f64() / f64::from(calls));
        runs += 1;
        progress.advance(1);
    }
    Ok(best)
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &Cluster<'_>, arguments: Arguments, common: &Common) -> Result {
    let Arguments { operation, modulus, n, reps } = arguments;
    let field = crate::cluster::field_for_blocks(&modulus.ring()?)?;
    let (name, is_product) = match operation {
        Operation::Mul => ("mul", true),
        Operation::Lu => ("lu", false),
        _ => return Err(Failure::usage("bench times only mul and lu with --mpi")),
    };
    let ((seconds, bytes), (height, width)) =
        (cluster.time(field, n, reps, is_product)?, cluster.world.grid());
    let (p, time) = (field.modulus(), Duration::from_secs_f64(seconds));
    let words = format!(
        "{name}, p = {p}, n = {n}: {time:.3?} (best of {reps}; {height} x {width} ranks received {bytes} bytes)"
    );
    report(
        common,
        words,
        json!({ "op": name, "modulus": p, "n": n, "reps": reps, "grid": [height, width], "bytes": bytes, "seconds": seconds }),
    )
}
