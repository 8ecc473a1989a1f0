use std::path::PathBuf;

use modblas::blas::Side;
use modblas::{AnyMatrix, Remark};

#[cfg(feature = "mpi")]
use crate::cluster::{Cluster, field_for_blocks};
use crate::common::Common;
use crate::failure::Result;
use crate::input::{Input, fit_vector, read_dense};
use crate::method::Method;
use crate::modulus::Modulus;
use crate::output::Output;
use crate::progress;
use crate::terminal::note;
use crate::verification::{Verification, tell};

/// Solve A X = B, for any A
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  modblas solve -p 65521 --verify A.mtx B.csv\n  modblas solve A.txt B.txt"
)]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    /// The matrix, or - for standard input
    a: PathBuf,
    /// The right-hand sides, or - for standard input
    b: PathBuf,
    /// Solve X A = B
    #[arg(long)]
    left: bool,
    /// Find a solution in integers
    #[arg(long, conflicts_with_all = ["modulus", "order", "method", "checkpoint"])]
    integer: bool,
    #[command(flatten)]
    verification: Verification,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    method: Method,
}

pub fn run(arguments: Arguments, common: &Common) -> Result {
    let (ring, destination) = (arguments.modulus.ring()?, arguments.output.open(common)?);
    let (a, b) = arguments.input.pair(&arguments.a, &arguments.b)?;
    let (task, left) = (arguments.method.apply(arguments.verification.task()), arguments.left);
    let a = AnyMatrix::read(a, &ring, &task)?;
    let shape = a.shape();
    let (side, equations) = if left { (Side::Right, shape.1) } else { (Side::Left, shape.0) };
    let b = fit_vector(read_dense(b, &ring)?, side, equations)?;
    let task = task.on_remark(move |remark| match remark {
        Remark::FreeUnknowns(free) => note_freedom(left, shape, free),
        _ => tell(remark),
    });
    let solve = if arguments.integer { AnyMatrix::solve_integer } else { AnyMatrix::solve };
    destination.matrix(&progress::during("solving", || solve(a, side, &b, &task))?)
}

fn note_freedom(left: bool, (rows, cols): (usize, usize), free: usize) {
    let (unknowns, flag) = if left { (rows, " --left") } else { (cols, "") };
    let which = if unknowns == 1 {
        "the unknown".into()
    } else {
        format!("{free} of the {unknowns} unknowns")
    };
    let verb = if free == 1 { "is" } else { "are" };
    note(format_args!(
        "the solution is not unique: {which} can be chosen freely, and {verb} 0 here; \
         \"modblas nullspace{flag}\" gives the differences to the others"
    ));
}

#[cfg(feature = "mpi")]
pub fn run_on(cluster: &Cluster<'_>, arguments: Arguments) -> Result {
    let ring = arguments.modulus.ring()?;
    if arguments.method.is_led(&ring)? {
        return cluster.lead(|common| run(arguments, common));
    }
    let (field, verify) = (field_for_blocks(&ring)?, arguments.verification.is_wanted());
    let (destination, left) = (cluster.open(&arguments.output)?, arguments.left);
    let (side, line) = if left { (Side::Right, "row") } else { (Side::Left, "column") };
    let (a, b) = cluster.read_pair(
        (field, side),
        &arguments.input,
        [&arguments.a, &arguments.b],
        |(rows, _)| rows,
    )?;
    let as_given = |(rows, cols)| if left { (cols, rows) } else { (rows, cols) };
    let shape = as_given(a.shape());
    // A system on the left is solved by transposes, whose shapes would mislead in a message.
    let ((m, n), (rows, cols)) = (shape, as_given(b.shape()));
    if left && cols != n {
        return Err(crate::failure::Failure::usage(format!(
            "X A = B needs as many columns in B as in A, but A is {m} x {n} and B is {rows} x {cols}"
        )));
    }
    let eliminated =
        progress::during("eliminating", || cluster.world.eliminate(a, Some(b), verify))?;
    let (rank, confidence) = (eliminated.rank(), eliminated.confidence());
    let x = progress::during("solving", || eliminated.solve(line));
    if x.as_ref().err().is_none_or(|error| error.kind() == modblas::ErrorKind::Inconsistent) {
        crate::verification::tell_checked(confidence);
    }
    let x = x?;
    if let free @ 1.. = as_given(shape).1 - rank {
        note_freedom(left, shape, free);
    }
    cluster.write(destination, &x, left)
}
