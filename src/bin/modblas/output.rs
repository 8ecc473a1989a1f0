//! Results go to standard output or to the `-o` file, and all else to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use modblas::AnyMatrix;
use modblas::front_end;
use modblas::io::{Format, Writer};
use serde_json::{Value, json};

use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::format_name::FormatName;
use crate::progress::Progress;
use crate::terminal::{note, print_or_fail};

/// The options of a command whose result is a matrix.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Output {
    /// Write the result to FILE, in the format of its extension
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The output format [default: by extension, or text]
    #[arg(long, value_name = "FORMAT", value_parser = FormatName { or_auto: false })]
    to: Option<String>,
}

impl Output {
    /// Whether a file or a format was named.
    pub fn is_chosen(&self) -> bool {
        self.output.is_some() || self.to.is_some()
    }

    /// A second file, in the format of its extension.
    pub fn open_extra(path: &Path) -> Result<Destination> {
        Self { output: Some(path.into()), to: None }.open(&Common::default())
    }

    /// Call this before the work, so that a file that cannot be written fails at once.
    pub fn open(&self, common: &Common) -> Result<Destination> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let named = self.to.as_deref().map(str::parse).transpose()?;
        let format = named.or(path.and_then(Format::from_path));
        if path.is_none() && common.json && format.is_some_and(|format| format != Format::Json) {
            return Err(Failure::usage("--json and --to both claim standard output; add -o FILE"));
        }
        if path.is_none()
            && matches!(format, Some(Format::Npy | Format::Npz))
            && io::stdout().is_terminal()
        {
            return Err(Failure::usage("the format is binary; write it with -o FILE or to a pipe"));
        }
        let target = path.map(|path| {
            front_end::Destination::open(path).map_err(|error| cannot_write(path, error))
        });
        let file = target.transpose()?.zip(path.map(Path::to_owned));
        Ok(Destination {
            file,
            format: format.or(common.json.then_some(Format::Json)),
            json: common.json,
            // A launcher gives each rank a terminal, wherever its own output goes.
            aligned: io::stdout().is_terminal() && !common.mpi,
        })
    }
}

/// Where a matrix will go. If this is dropped unused, an existing file stays as it was.
pub struct Destination {
    file: Option<(front_end::Destination, PathBuf)>,
    /// `None` is text that nobody asked for by name.
    format: Option<Format>,
    json: bool,
    aligned: bool,
}

impl Destination {
    pub fn matrix(self, matrix: &AnyMatrix) -> Result {
        self.result(matrix.shape(), |writer| matrix.write(writer))
    }

    /// Has `write` write a result of this shape.
    pub fn result(
        self,
        (rows, cols): (usize, usize),
        write: impl FnOnce(Writer<&mut dyn Write>) -> modblas::Result<()>,
    ) -> Result {
        // Scripts read plain standard output as rows, so it gets no comment with the shape.
        if (rows == 0 || cols == 0) && self.file.is_none() && self.format.is_none() {
            note(format_args!(
                "the result is an empty {rows} x {cols} matrix; --to text writes its shape"
            ));
            return Ok(());
        }
        let _progress = self.file.is_some().then(|| Progress::of_work("writing"));
        self.write(write)
    }

    /// Gives `write` a writer, and puts the file in place if it succeeds.
    pub fn write(
        self,
        write: impl FnOnce(Writer<&mut dyn Write>) -> modblas::Result<()>,
    ) -> Result {
        let format = self.format.unwrap_or(Format::Text);
        let Some((file, path)) = self.file else {
            let stdout: &mut dyn Write = &mut Quiet(io::stdout().lock());
            return write(Writer::new(stdout, format).aligned(self.aligned))
                .map_err(|error| naming(Path::new("standard output"), error));
        };
        file.fill(|file| write(Writer::new(&mut Quiet(file), format)))
            .map_err(|error| naming(&path, error))?
            .inspect_err(exit_if_closed)
            .map_err(|error| cannot_write(&path, error))?;
        if self.json {
            print(format_args!(
                "{}\n",
                json!({ "output": path.to_string_lossy(), "format": format.name() })
            ))?;
        }
        Ok(())
    }
}

/// A writer does not know where its stream leads.
fn naming(path: &Path, error: modblas::Error) -> Failure {
    match error.to_string().strip_prefix("cannot write: ") {
        Some(cause) => cannot_write(path, cause),
        None => error.into(),
    }
}

fn cannot_write(path: &Path, error: impl Display) -> Failure {
    Failure::usage(format!("cannot write {}: {error}", path.display()))
}

/// Ends the process quietly when its reader has gone, as in `modblas ... | head`.
struct Quiet<W>(W);

impl<W: Write> Write for Quiet<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect_err(exit_if_closed)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().inspect_err(exit_if_closed)
    }
}

fn exit_if_closed(error: &io::Error) {
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(0);
    }
}

/// Prints a result that is not a matrix, in words or with `--json` as an object.
pub fn report(common: &Common, words: impl Display, object: Value) -> Result {
    if common.json { print(format_args!("{object}\n")) } else { print(format_args!("{words}\n")) }
}

/// Items with single spaces between them.
pub fn spaced(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

pub fn print(text: impl Display) -> Result {
    let written = print_or_fail(text).inspect_err(exit_if_closed);
    written.map_err(|error| cannot_write(Path::new("standard output"), error))
}
