//! Runs Coq on a translated program.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::Program;
use super::coq::translate;

macro_rules! library {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../../proofs/ll/", $name)))),*]
    };
}

/// Each file needs those before it.
const LIBRARY: [(&str, &str); 4] = library!("Language.v", "Lists.v", "Rules.v", "Prover.v");

const FORMAT: &str = "Format.v";
const NO_AXIOMS: &str = "Closed under the global context";
/// What the library in a folder was compiled from, and by which Coq.
const STAMP: &str = "compiled.txt";
const LIBRARY_TIME: Duration = Duration::from_secs(600);
/// Rewriting can double a goal at each stage of a pipeline, and Coq has no limit of its own.
const WITHIN_MEMORY: &str = "ulimit -d 2097152 2>/dev/null; exec coqc \"$@\"";
const GET_COQ: &str = "on Debian or Ubuntu, `apt install coq`; else see rocq-prover.org";

pub enum Verdict {
    Proved,
    /// The first goal that no rule proves.
    Stuck(String),
    OutOfTime,
    /// Coq stopped for another reason, such as memory, and said this.
    Aborted(String),
}

/// A folder that holds the translation of a program, and the library.
pub struct Prover {
    folder: PathBuf,
    _temporary: Option<TempDir>,
}

impl Prover {
    /// Writes the files. Without a folder, they last as long as the prover.
    pub fn new(program: &Program, folder: Option<&Path>) -> Result<Self, String> {
        let prover = match folder {
            Some(folder) => Self { folder: folder.into(), _temporary: None },
            None => {
                let cannot_make = |error| format!("cannot make a temporary folder: {error}");
                let temporary = TempDir::new().map_err(cannot_make)?;
                Self { folder: temporary.path().into(), _temporary: Some(temporary) }
            }
        };
        LIBRARY.iter().try_for_each(|(name, text)| prover.write(name, text.as_bytes()))?;
        prover.write(FORMAT, translate(program).as_bytes()).map(|()| prover)
    }

    pub fn prove(&self, limit: Duration) -> Result<Verdict, String> {
        self.compile_library()?;
        match compile(&self.folder, FORMAT, limit).map_err(cannot_run)? {
            None => Ok(Verdict::OutOfTime),
            Some((true, said)) if said.ends_with(NO_AXIOMS) => Ok(Verdict::Proved),
            Some((_, said)) => Ok(first_goal(&said).map_or(Verdict::Aborted(said), Verdict::Stuck)),
        }
    }

    fn compile_library(&self) -> Result<(), String> {
        let version = Command::new("coqc").arg("--version").output().map_err(cannot_run)?.stdout;
        let stamp = [version, LIBRARY.map(|(_, text)| text).concat().into()].concat();
        let is_compiled = |name| self.folder.join(name).with_extension("vo").is_file();
        if fs::read(self.folder.join(STAMP)).is_ok_and(|found| found == stamp)
            && LIBRARY.iter().all(|(name, _)| is_compiled(name))
        {
            return Ok(());
        }
        self.write(STAMP, b"")?;
        for (name, _) in LIBRARY {
            let outcome = compile(&self.folder, name, LIBRARY_TIME).map_err(cannot_run)?;
            if let (false, said) = outcome.unwrap_or((false, "it takes too long".into())) {
                return Err(format!("Coq rejects {name}, which is written for 8.16:\n{said}"));
            }
        }
        self.write(STAMP, &stamp)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<(), String> {
        let path = self.folder.join(name);
        let written = fs::create_dir_all(&self.folder).and_then(|()| fs::write(&path, bytes));
        written.map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
}

/// Whether Coq accepts the file, and what it says, unless the time runs out.
fn compile(folder: &Path, name: &str, limit: Duration) -> io::Result<Option<(bool, String)>> {
    let (log_path, start) = (folder.join("coq.log"), Instant::now());
    let log = File::create(&log_path)?;
    let mut coq = Command::new(if cfg!(unix) { "/bin/sh" } else { "coqc" });
    if cfg!(unix) {
        coq.args(["-c", WITHIN_MEMORY, "coqc"]);
    }
    coq.args(["-q", "-noglob", "-Q", ".", "LL", name]).current_dir(folder).stdin(Stdio::null());
    let mut coq = coq.stdout(log.try_clone()?).stderr(log).spawn()?;
    while start.elapsed() < limit {
        if let Some(status) = coq.try_wait()? {
            let mut said = String::from_utf8_lossy(&fs::read(log_path)?).trim_end().to_owned();
            if status.code().is_none() {
                said = format!("{said}\ncoqc was ended by {status}").trim_start().to_owned();
            }
            return Ok(Some((status.success(), said)));
        }
        thread::sleep(Duration::from_millis(20));
    }
    coq.kill()?;
    coq.wait().map(|_| None)
}

/// Coq indents a goal, and draws a line between its premises and its claim.
fn first_goal(said: &str) -> Option<String> {
    let lines = said.lines().skip_while(|line| !line.starts_with("  "));
    let goal = Vec::from_iter(lines.take_while(|line| line.starts_with("  "))).join("\n");
    goal.contains("=====").then(|| goal.trim_start_matches([' ', '\n']).replace("\n  ", "\n"))
}

fn cannot_run(error: io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => format!("coqc is not installed, or not on the PATH: {GET_COQ}"),
        _ => format!("cannot run coqc: {error}"),
    }
}
