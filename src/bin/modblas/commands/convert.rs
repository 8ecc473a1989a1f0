use std::path::PathBuf;

use modblas::{AnyMatrix, Task};

use crate::common::Common;
use crate::failure::Result;
use crate::input::Input;
use crate::modulus::Modulus;
use crate::output::Output;

/// Rewrite a matrix in another format, exactly or reduced modulo P
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas convert -p 65521 A.sms.gz -o A.npy")]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    /// The matrix, or - for standard input
    a: PathBuf,
    /// Write the transpose
    #[arg(long)]
    transpose: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments, common: &Common) -> Result {
    let (ring, destination) = (arguments.modulus.ring()?, arguments.output.open(common)?);
    let a = AnyMatrix::read(arguments.input.reader(&arguments.a)?, &ring, &Task::new())?;
    let a = if arguments.transpose { a.transpose()? } else { a };
    destination.write(|writer| a.write(writer))
}
