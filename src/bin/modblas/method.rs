//! The options of dense and sparse elimination.

use std::path::PathBuf;

use clap::ValueEnum;
use modblas::{Strategy, Task};

#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Sparse matrices")]
pub struct Method {
    /// How to eliminate
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: Name,
    /// The seed of the random steps, to repeat a run [default: a fresh one]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// The memory that fill may take, in MiB [default: half of what the process may use]
    #[arg(long, value_name = "MIB")]
    memory: Option<usize>,
    /// Use block Wiedemann, keep its state in FILE, and go on from there if FILE exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Name {
    /// Sparse if the file lists few entries of a large matrix, by whichever method ends first
    Auto,
    /// PLUQ of the whole matrix
    Dense,
    /// Sparse elimination
    Sparse,
    /// Block Wiedemann, which has little fill
    Wiedemann,
}

impl Method {
    /// `task` with these options.
    pub fn apply(&self, task: Task) -> Task {
        let task = task.strategy(match self.method {
            Name::Auto => Strategy::Auto,
            Name::Dense => Strategy::Dense,
            Name::Sparse => Strategy::Sparse,
            Name::Wiedemann => Strategy::Wiedemann,
        });
        let task = self.seed.into_iter().fold(task, Task::seed);
        let task = self.checkpoint.iter().fold(task, Task::checkpoint);
        self.memory.into_iter().map(|mib| mib.saturating_mul(1 << 20)).fold(task, Task::memory)
    }

    /// Whether rank 0 runs the command as one process would, and shares out its primes or sequences.
    /// Otherwise the matrix is distributed.
    #[cfg(feature = "mpi")]
    pub fn is_led(&self, ring: &modblas::AnyRing) -> crate::failure::Result<bool> {
        match self.method {
            _ if ring.size().is_none() || self.checkpoint.is_some() => Ok(true),
            Name::Sparse => Err(crate::failure::Failure::usage(
                "modulo P, sparse elimination does not work with --mpi; --method wiedemann does",
            )),
            name => Ok(name == Name::Wiedemann),
        }
    }
}
