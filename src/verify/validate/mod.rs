//! Validation of the engine against a big-integer reference, on every input where they can be
//! counted, and on extreme and seeded random ones where they cannot.
//!
//! [`Options`] describe a run, a [`Sweep`] lists its work and does it, and a [`Record`] holds what
//! has passed so far. `docs/validation.md` says what each operation covers.
//!
//! ```
//! use modblas::verify::validate::{Coverage, Operation, Options, Record, Sweep};
//!
//! let mut options = Options::default();
//! (options.primes, options.sizes) = (vec![3], vec![3]);
//! options.operations = vec![Operation::Trsm];
//! let sweep = Sweep::new(&options)?;
//! assert_eq!(sweep.lines()[0].coverage(), Coverage::Exhaustive);
//!
//! let mut record = Record::new(&sweep);
//! sweep.run(&mut record, |_| {})?;
//! assert_eq!(record.tallies()[0].cases, 3_u64.pow(6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod check;
mod forms;
mod inputs;
mod line;
mod listing;
mod mismatch;
mod narrow;
mod options;
mod record;
mod replay;
mod rings;
mod subject;
mod sweep;
#[cfg(test)]
mod tests;

pub use line::{Coverage, Line};
pub use mismatch::Mismatch;
pub use options::{Operation, Options};
pub use record::{Record, Tally};
pub use replay::{replay, replay_integers};
pub use sweep::Sweep;
