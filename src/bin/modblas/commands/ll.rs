//! The commands for sparse formats that are written in LL.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use modblas::blas::Side;
use modblas::io::Reader;
use modblas::{AnyMatrix, AnyRing, Task};
use serde_json::json;

use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::input::{Input, fit_vector, read_dense};
use crate::ll::{self, Budget, Interpreter, Program, Residues, Value, Verdict};
use crate::modulus::{self, json_number};
use crate::output::{Output, report};
use crate::progress;
use crate::terminal::note;

/// A program sees a matrix with all its zeros.
const MAX_ENTRIES: usize = 1 << 22;
/// The most lists, pairs and numbers in a format that is printed.
const MAX_PRINTED: usize = 1 << 24;

/// Run a sparse format that is written in LL, or prove its product right for all sizes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas ll prove proofs/ll/csr.ll")]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Run(Run),
    Prove(Prove),
}

/// Build the format of a matrix, and multiply it by a vector
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas ll run proofs/ll/csr.ll -p 65521 A.mtx x.txt")]
struct Run {
    /// The program
    file: PathBuf,
    /// The modulus, below 2^64, as a number or like 2^31-1 or 0x7f000001
    #[arg(short = 'p', long, value_name = "P", value_parser = modulus::parse, allow_negative_numbers = true)]
    modulus: u64,
    /// The matrix, or - for standard input
    a: PathBuf,
    /// The vector, or - for standard input [default: print the format itself]
    x: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

/// Have Coq prove that the product equals the dense one, over any commutative ring
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas ll prove proofs/ll/csr.ll -o proof")]
struct Prove {
    /// The program
    file: PathBuf,
    /// Keep the Coq files in FOLDER, and reuse the rules that were compiled there
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Stop Coq after this many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

pub fn run(arguments: Arguments, common: &Common) -> Result {
    match arguments.command {
        Command::Run(arguments) => match &arguments.x {
            Some(x) => arguments.multiply(x, common),
            None => arguments.print_format(common),
        },
        Command::Prove(arguments) => arguments.prove(common),
    }
}

impl Run {
    fn print_format(&self, common: &Common) -> Result {
        if self.output.is_chosen() {
            return Err(Failure::usage("-o and --to write a product, which needs the vector X"));
        }
        let (program, ring) = (read_program(&self.file)?, AnyRing::modulo(self.modulus)?);
        let a = read_matrix(self.input.reader(&self.a)?, &ring)?;
        let (_, format) = self.build(&program, a)?;
        if !format.fits(&mut { MAX_PRINTED }) {
            let cause = format!("the format has more than {MAX_PRINTED} parts, too many to print");
            return Err(Failure::usage(cause));
        }
        let object = common.json.then(|| json!({ "format": json_of(&format) }));
        report(common, &format, object.unwrap_or_default())
    }

    fn multiply(&self, x: &Path, common: &Common) -> Result {
        let (program, ring) = (read_program(&self.file)?, AnyRing::modulo(self.modulus)?);
        let destination = self.output.open(common)?;
        let (a, x) = self.input.pair(&self.a, x)?;
        let a = read_matrix(a, &ring)?;
        let (m, n) = a.shape();
        let x = fit_vector(read_dense(x, &ring)?, Side::Left, n)?;
        if let (rows, cols) = x.shape()
            && (rows, cols) != (n, 1)
        {
            let cause = format!("A is {m} x {n}, so X must be {n} x 1, but it is {rows} x {cols}");
            return Err(Failure::usage(cause));
        }
        let (mut interpreter, format) = self.build(&program, a.clone())?;
        let (dense, x) = (a.try_mul(&x, &Task::new())?.into_words()?, x.into_words()?);
        let product = progress::during("multiplying", || interpreter.product(format, &x));
        let product = product.map_err(|error| in_file(&self.file, error))?;
        check_product(&product, &dense)?;
        destination.matrix(&AnyMatrix::from_unsigned(&ring, (m, 1), &product)?)
    }

    fn build<'a>(
        &self,
        program: &'a Program,
        a: AnyMatrix,
    ) -> Result<(Interpreter<'a, Residues>, Value<u64>)> {
        let mut interpreter = Interpreter::new(program, Residues(self.modulus), Budget::RUN);
        let (shape, entries) = (a.shape(), a.into_words()?);
        let format = progress::during("building", || interpreter.build(shape, &entries));
        Ok((interpreter, format.map_err(|error| in_file(&self.file, error))?))
    }
}

/// A program that is run need not have been proved.
fn check_product(product: &[u64], dense: &[u64]) -> Result {
    let difference = if product.len() != dense.len() {
        format!("has length {}, but A x has length {}", product.len(), dense.len())
    } else if let Some(i) = (0..dense.len()).find(|&i| product[i] != dense[i]) {
        format!("has {} at index {i}, but A x has {}", product[i], dense[i])
    } else {
        return Ok(());
    };
    Err(Failure::check_failed(format!(
        "the program's product {difference}; `ll prove` looks for a small counterexample"
    )))
}

impl Prove {
    fn prove(&self, common: &Common) -> Result {
        let program = read_program(&self.file)?;
        let prover = ll::Prover::new(&program, self.output.as_deref()).map_err(Failure::usage)?;
        let limit = Duration::from_secs(self.timeout.into());
        let mut object = json!({ "proved": false });
        let cause = if let Some(example) = ll::counterexample(&program) {
            object["counterexample"] = json!(example);
            format!("the product is wrong for\n{example}")
        } else {
            match progress::during("proving", || prover.prove(limit)).map_err(Failure::usage)? {
                Verdict::Proved => {
                    let words =
                        "proved: the product is A x, for all sizes, over any commutative ring";
                    return report(common, words, json!({ "proved": true }));
                }
                Verdict::Stuck(goal) => {
                    object["goal"] = json!(goal);
                    format!("not proved: no counterexample was found, but no rule proves\n{goal}")
                }
                Verdict::Aborted(said) => format!("not proved: Coq stops with\n{said}"),
                Verdict::OutOfTime => {
                    format!("not proved within {} s; --timeout gives Coq longer", self.timeout)
                }
            }
        };
        if common.json {
            report(common, "", object)?;
        }
        Err(Failure::no_answer(format!("{}: {cause}", self.file.display())))
    }
}

fn read_program(path: &Path) -> Result<Program> {
    // One byte more than the limit shows that a file is too long.
    let (mut bytes, most) = (Vec::new(), ll::MAX_BYTES as u64 + 1);
    let read = File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes));
    read.map_err(|error| Failure::usage(format!("cannot read {}: {error}", path.display())))?;
    let program = Program::read(&bytes).map_err(|error| in_file(path, error))?;
    for name in &program.unused {
        note(format_args!("{}: `{name}` is not used, so it is not checked", path.display()));
    }
    Ok(program)
}

fn read_matrix(reader: Reader<'_>, ring: &AnyRing) -> Result<AnyMatrix> {
    let a = AnyMatrix::read(reader, ring, &Task::new())?;
    let (m, n) = a.shape();
    if m.max(1).saturating_mul(n.max(1)) > MAX_ENTRIES {
        return Err(Failure::usage(format!(
            "A is {m} x {n}, but LL takes at most {MAX_ENTRIES} entries, zeros included"
        )));
    }
    Ok(a)
}

fn in_file(path: &Path, error: ll::Error) -> Failure {
    Failure::usage(format!("{}: {error}", path.display()))
}

fn json_of(value: &Value<u64>) -> serde_json::Value {
    match value {
        Value::Nat(number) | Value::Scalar(number) => json_number(&(*number).into()),
        Value::Bool(truth) => json!(truth),
        Value::Pair(halves) => json!([json_of(&halves.0), json_of(&halves.1)]),
        Value::List(items) => items.iter().map(json_of).collect(),
    }
}
