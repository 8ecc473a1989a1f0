//! The `modblas` command. Each subcommand is a file in `commands/`; the rest is what they share.

#[cfg(feature = "mpi")]
mod cluster;
mod commands;
mod common;
mod failure;
mod format_name;
mod input;
mod lists;
mod ll;
mod method;
mod modulus;
mod operand;
mod output;
mod progress;
mod terminal;
mod verification;

use std::process::ExitCode;

use clap::Parser;
use modblas::Kernel;

use crate::common::Common;
use crate::failure::{Failure, Result};

/// Fast exact linear algebra modulo a number, over finite fields, and over Z and Q
#[derive(Parser)]
#[command(name = "modblas", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    common: Common,
}

const AFTER_HELP: &str = "\
Examples:
  modblas solve -p 65521 --verify A.mtx B.csv -o X.npy
  modblas det A.mtx

Files may be text, CSV, Matrix Market, SMS, .npy, JSON or pasted brackets, gzipped or not.
Exit status: 0 done, 1 no answer exists, 2 bad input or usage, 3 a check failed.";

fn run(Arguments { command, common }: Arguments) -> Result {
    if let Some(threads) = common.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Failure::usage(format!("cannot start {threads} threads: {error}")))?;
    }
    if common.mpi {
        #[cfg(feature = "mpi")]
        return cluster::Cluster::run(&common, |cluster| command.run_on(cluster, &common));
        #[cfg(not(feature = "mpi"))]
        return Err(Failure::usage(
            "this build has no MPI; install an MPI library and libclang (on Debian, libopenmpi-dev, \
             openmpi-bin and libclang-dev), and build with `cargo install --path . --features mpi`",
        ));
    }
    Kernel::selected()?;
    command.run(&common)
}

fn main() -> ExitCode {
    modblas::front_end::in_standard_mode(|| run(Arguments::parse()))
        .map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
