//! The option `--verify`.

use modblas::{Remark, Task};

use crate::terminal::{message, note};

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Verification {
    /// Check the result independently before writing it
    #[arg(long)]
    verify: bool,
}

impl Verification {
    /// A task that verifies if that was asked for, and tells the user its remarks.
    pub fn task(&self) -> Task {
        Task::new().verify(self.verify).on_remark(tell)
    }

    #[cfg(feature = "mpi")]
    pub fn is_wanted(&self) -> bool {
        self.verify
    }
}

/// Says how sure the checks were, if there were any.
#[cfg(feature = "mpi")]
pub fn tell_checked(confidence: Option<modblas::verify::Confidence>) {
    confidence.into_iter().map(Remark::Verified).for_each(tell);
}

pub fn tell(remark: Remark) {
    match remark {
        Remark::Verified(_) => message(remark),
        Remark::Random(seed) => note(format_args!(
            "the sparse method is random (--seed {seed}), and errs with chance at most 2^-64"
        )),
        _ => note(remark),
    }
}
