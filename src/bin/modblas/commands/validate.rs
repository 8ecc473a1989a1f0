mod files;
mod summary;

use std::path::{Path, PathBuf};
use std::time::Instant;

use modblas::front_end::parse_order;
use modblas::verify::validate::{Operation, Options, Record, Sweep};
use modblas::{AnyRing, BigUint, Kernel};
use serde_json::{Value, json};

use self::files::Checkpoint;
#[cfg(feature = "mpi")]
use crate::cluster::Cluster;
use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::lists::{self, List};
use crate::modulus;
use crate::output::report;
use crate::progress::Progress;
use crate::terminal::{self, message, note};

/// Compare the engine with a big-integer reference; with no options, test this CPU's kernels
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas validate\n  \
    modblas validate -p 2..13,2^31-1 -n 1..3,40\n  \
    modblas validate --precision 8 -p 3 -n 6 --ops trsm --exhaustive --checkpoint run.txt")]
#[command(group(clap::ArgGroup::new("rings").multiple(true)))]
pub struct Arguments {
    /// Primes and ranges, like 2..100,2^31-1 [default: those at the edges of the bounds]
    #[arg(short, long, value_name = "LIST", value_parser = lists::primes, group = "rings")]
    primes: Vec<List<u64>>,
    /// The orders of fields, like 4,2^8,3^5
    #[arg(short = 'q', long, value_name = "LIST", value_delimiter = ',', value_parser = parse_order, group = "rings")]
    orders: Vec<BigUint>,
    /// The polynomial of those fields, like x^8+x^4+x^3+x+1 or 0x11b [default: Conway's]
    #[arg(long, value_name = "F", requires = "orders", allow_hyphen_values = true)]
    poly: Option<String>,
    /// Sizes and ranges, like 1..4,50 [default: a few, and sums around each delay]
    #[arg(short = 'n', long, value_name = "LIST", value_parser = lists::sizes)]
    sizes: Vec<List<usize>>,
    /// Of trsm, trsm-nonunit, gemm, pluq, solve, inverse; with --precision, of trsm, gemm, reduce
    /// [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    ops: Vec<Operation>,
    /// Run the delayed steps with a significand of 4 to 24 bits, and report any inexact operation
    #[arg(long, value_name = "BITS")]
    precision: Option<u32>,
    /// Take every input, however many there are
    #[arg(long, conflicts_with = "samples", requires = "sizes")]
    exhaustive: bool,
    /// Take N matrices where there are too many to take all [default: 20, or 4 above size 32]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    samples: Option<u64>,
    /// The seed of the random inputs
    #[arg(long, value_name = "S", default_value_t = Options::default().seed)]
    seed: u64,
    /// Do only the I-th of N parts, counting from 1
    #[arg(long, value_name = "I/N", value_parser = lists::shard, default_value = "1/1")]
    shard: (u64, u64),
    /// Keep the progress in FILE, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Save a mismatch in this folder, with a number after its name if it exists
    #[arg(long, value_name = "FOLDER", default_value = "modblas-mismatch")]
    save: PathBuf,
    /// Check only the input that is saved in FOLDER
    #[arg(long, value_name = "FOLDER", requires_all = ["rings", "ops"])]
    #[arg(conflicts_with_all = ["sizes", "samples", "shard", "checkpoint"])]
    replay: Option<PathBuf>,
    /// Replace n_max, to see a wrong cut-off caught
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    n_max: Option<u8>,
    /// Replace k_max, to see a wrong delay caught
    #[arg(long, value_name = "K")]
    k_max: Option<u32>,
}

impl Arguments {
    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.primes = self.primes.iter().flat_map(|list| list.0.clone()).collect();
        for order in &self.orders {
            match AnyRing::field(order.clone(), self.poly.as_deref())?.extension_field() {
                Some(field) => options.fields.push(field),
                None => {
                    options.primes.push(modulus::parse(&order.to_string()).map_err(Failure::usage)?)
                }
            }
        }
        options.sizes = self.sizes.iter().flat_map(|list| list.0.clone()).collect();
        options.operations = self.ops.clone();
        (options.precision, options.exhaustive) = (self.precision, self.exhaustive);
        (options.samples, options.seed, options.shard) = (self.samples, self.seed, self.shard);
        (options.n_max, options.k_max) = (self.n_max, self.k_max);
        if std::env::var_os("MODBLAS_KERNEL").is_some_and(|name| !name.is_empty()) {
            options.kernels = vec![Kernel::selected()?];
        }
        Ok(options)
    }
}

pub fn run(arguments: Arguments, common: &Common) -> Result {
    let options = arguments.options()?;
    if let Some(folder) = &arguments.replay {
        files::replay(folder, &options)?;
        return report(
            common,
            "passed: the saved input is answered rightly",
            json!({ "passed": true }),
        );
    }
    let sweep = Sweep::new(&options)?;
    let opened =
        arguments.checkpoint.clone().map(|path| Checkpoint::open(path, &sweep)).transpose()?;
    follow(common, (&sweep, &options), opened, |record, observe| {
        Ok(sweep.run(record, observe).map_err(|mismatch| {
            let folder = files::save(&arguments.save, &mismatch, &options);
            (mismatch.to_error(), json!({ "mismatch": mismatch.to_string(), "saved": folder.as_deref().map(Path::to_string_lossy) }))
        }))
    })
}

/// A mismatch, and what JSON says of it.
type Finding = (modblas::Error, Value);

/// Has `work` do the sweep, keeps the checkpoint and the bar up to date, and reports.
fn follow(
    common: &Common,
    (sweep, options): (&Sweep, &Options),
    opened: Option<(Checkpoint, Record)>,
    work: impl FnOnce(
        &mut Record,
        &mut (dyn FnMut(&Record) + Send),
    ) -> Result<std::result::Result<(), Finding>>,
) -> Result {
    let (mut checkpoint, record) = opened.unzip();
    let mut record = record.unwrap_or_else(|| Record::new(sweep));
    message(summary::forecast(sweep, options));
    let (units, earlier) = (sweep.units(), record.clone());
    if earlier.units() > 0 {
        note(format_args!(
            "going on from the checkpoint, with {} of {units} units done",
            earlier.units()
        ));
    }

    let (start, progress) = (Instant::now(), Progress::of_steps("validating", units));
    progress.advance(earlier.units());
    let outcome = work(&mut record, &mut |record| {
        progress.advance(1);
        checkpoint.iter_mut().for_each(|file| file.save_now_and_then(record));
    });
    drop(progress);
    let seconds = start.elapsed().as_secs_f64();
    let saved = checkpoint.map_or(Ok(()), |file| file.save(&record));

    let Err((error, mut object)) = outcome? else {
        // Only those kernels have met every case.
        let options = &{
            let mut options = options.clone();
            options.kernels = record.kernels().to_vec();
            options
        };
        let run = summary::Run { sweep, options, record: &record, seconds };
        report(common, run.words(&earlier), run.object())?;
        return saved;
    };
    // Nothing that fails from here on may hide the mismatch or its exit status.
    if common.json {
        object["passed"] = false.into();
        let _ = terminal::print_or_fail(format_args!("{object}\n"));
    }
    Err(error.into())
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &Cluster<'_>, arguments: Arguments, common: &Common) -> Result {
    if arguments.replay.is_some() {
        return Err(Failure::usage("--replay is one input; leave out --mpi"));
    }
    let (world, options) = (&cluster.world, arguments.options()?);
    let sweep = world.agree(Sweep::new(&options))?;
    let opened = cluster.on_root(|| {
        arguments.checkpoint.clone().map(|path| Checkpoint::open(path, &sweep)).transpose()
    })?;
    follow(common, (&sweep, &options), opened.flatten(), |record, observe| {
        let mine = world.validate(&sweep, record, observe)?;
        // The first rank with a mismatch saves it, on its own node.
        let is_first = world.is_me(world.first_rank(mine.is_err()));
        let folder = mine
            .as_ref()
            .err()
            .filter(|_| is_first)
            .and_then(|it| files::save(&arguments.save, it, &options));
        let folder = world.first_text(folder.map(|folder| folder.display().to_string()));
        if let Some(folder) = folder.as_ref().filter(|_| !is_first) {
            note(format_args!("the rank that found the mismatch has saved it in {folder}"));
        }
        Ok(world.agree(mine.map_err(|mismatch| mismatch.to_error())).map_err(|error| {
            let object = json!({ "mismatch": error.to_string(), "saved": folder });
            (error, object)
        }))
    })
}
