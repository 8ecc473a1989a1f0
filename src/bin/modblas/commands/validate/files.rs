//! The checkpoint, and the folder that holds a mismatch.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use modblas::front_end::Destination;
use modblas::io::{Format, Reader, Writer};
use modblas::verify::validate::{self, Mismatch, Options, Record, Sweep};
use modblas::{BigUint, RationalMatrix, Ring};

use crate::failure::{Failure, Result};
use crate::output::spaced;
use crate::terminal::note;

const BETWEEN_CHECKPOINTS: Duration = Duration::from_secs(1);
const OPERANDS: [&str; 2] = ["a", "b"];

pub struct Checkpoint {
    path: PathBuf,
    saved: Instant,
    is_failing: bool,
}

impl Checkpoint {
    /// Reads the file if it has content, and writes it at once to learn whether that can be done.
    pub fn open(path: PathBuf, sweep: &Sweep) -> Result<(Self, Record)> {
        if path.exists() && !path.is_file() {
            return Err(in_file(&path, "a checkpoint must be an ordinary file"));
        }
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|error| in_file(&path, error))?,
        };
        let record = match &*String::from_utf8_lossy(&bytes) {
            "" => Record::new(sweep),
            text => Record::resume(sweep, text).map_err(|error| in_file(&path, error))?,
        };
        let checkpoint = Self { path, saved: Instant::now(), is_failing: false };
        checkpoint.save(&record)?;
        Ok((checkpoint, record))
    }

    pub fn save(&self, record: &Record) -> Result {
        let cannot =
            |error| in_file(&self.path, format_args!("cannot write the checkpoint: {error}"));
        self.write(record).map_err(cannot)
    }

    /// A full disk does not stop the run: the last checkpoint is still whole.
    pub fn save_now_and_then(&mut self, record: &Record) {
        if self.saved.elapsed() >= BETWEEN_CHECKPOINTS {
            let written = self.write(record);
            if let (Err(error), false) = (&written, self.is_failing) {
                note(format_args!("cannot write {}, but going on: {error}", self.path.display()));
            }
            (self.saved, self.is_failing) = (Instant::now(), written.is_err());
        }
    }

    fn write(&self, record: &Record) -> io::Result<()> {
        Destination::open_plain(&self.path)?
            .fill(|file| file.write_all(record.checkpoint().as_bytes()))?
    }
}

fn in_file(path: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::usage(format!("{}: {cause}", path.display()))
}

/// Saves a mismatch in a new folder, and says where or why not.
pub fn save(wanted: &Path, mismatch: &Mismatch, options: &Options) -> Option<PathBuf> {
    let saved = new_folder(wanted).and_then(|it| fill(&it, mismatch, options).map(|()| it));
    match &saved {
        Ok(folder) => note(format_args!(
            "saved the mismatch in {}, where README.txt says how to reproduce it",
            folder.display()
        )),
        Err(error) => {
            note(format_args!("cannot save the mismatch in {}: {error}", wanted.display()))
        }
    }
    saved.ok()
}

fn new_folder(wanted: &Path) -> io::Result<PathBuf> {
    wanted.parent().map_or(Ok(()), fs::create_dir_all)?;
    let (mut folder, mut number) = (wanted.to_owned(), 1);
    loop {
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            made => return made.map(|()| folder),
        }
        folder = match wanted.file_name() {
            Some(name) => wanted.with_file_name(format!("{}-{number}", name.display())),
            None => wanted.join(format!("modblas-mismatch-{number}")),
        };
    }
}

fn fill(folder: &Path, mismatch: &Mismatch, options: &Options) -> io::Result<()> {
    for (name, rows) in mismatch.tables() {
        let file = File::create(folder.join(format!("{name}.txt")))?;
        if OPERANDS.contains(&name) {
            let matrix = RationalMatrix::from_rows(rows).map_err(io::Error::other)?;
            Writer::new(file, Format::Text).rational_matrix(&matrix).map_err(io::Error::other)?;
        } else {
            rows.iter().try_for_each(|row| writeln!(&file, "{}", spaced(row)))?;
        }
    }
    let flag = |name: &str, value: Option<u32>| value.map(|value| format!(" --{name} {value}"));
    let flags = [
        flag("precision", options.precision),
        flag("n-max", options.n_max.map(u32::from)),
        flag("k-max", options.k_max),
        mismatch.tables().next().map(|_| " --replay .".into()),
    ];
    let flags: String = flags.into_iter().flatten().collect();
    let (version, p, operation) =
        (env!("CARGO_PKG_VERSION"), mismatch.modulus(), mismatch.operation());
    let ring = match mismatch.extension_field() {
        Some(field) => {
            let digits = field.polynomial().into_iter();
            let polynomial = digits.rfold(BigUint::ZERO, |high, low| high * p + low);
            format!("-q {} --poly {polynomial}", field.size())
        }
        None => format!("-p {p}"),
    };
    let text = format!(
        "modblas {version} found a {mismatch}\n\n\
         To reproduce it, run this in the folder of this file:\n\n\
         modblas validate {ring} --ops {operation}{flags}\n"
    );
    fs::write(folder.join("README.txt"), text)
}

pub fn replay(folder: &Path, options: &Options) -> Result {
    let (1, &[operation]) = (options.primes.len() + options.fields.len(), &options.operations[..])
    else {
        return Err(Failure::usage("--replay takes one prime or field, and one operation"));
    };
    let read = |name: &&str| {
        let path = folder.join(format!("{name}.txt"));
        let file = File::open(&path).map_err(|error| in_file(&path, error))?;
        Reader::new(file).rational_matrix().map_err(|error| in_file(&path, error))
    };
    let names = &OPERANDS[..1 + usize::from(operation.takes_b())];
    let operands = names.iter().map(read).collect::<Result<Vec<_>>>()?;
    Ok(validate::replay_integers(options, operation, &operands)?)
}
