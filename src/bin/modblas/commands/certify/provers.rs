//! Running Gappa and Coq.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Write};
use std::process::{Command, Output, Stdio};
use std::{fs, thread};

use modblas::verify::Lemma;
use rayon::prelude::*;

use crate::failure::{Failure, Result};
use crate::progress::Progress;

const LIBRARY: &str = "Require Import Gappa.Gappa_library.";
const GET_GAPPA: &str =
    "on Debian or Ubuntu, `apt install gappa`; else see gappa.gitlabpages.inria.fr";
const GET_COQ: &str =
    "on Debian or Ubuntu, `apt install coq libcoq-gappa`; else `opam install coq-gappa`";

pub struct Verdict {
    /// What was not proved, and why.
    pub failures: Vec<(String, String)>,
    /// All the proofs, if they were given to Coq.
    pub coq_source: Option<String>,
}

/// Has lemmas proved, one certificate after another.
pub struct Prover {
    with_coq: bool,
    /// What Gappa said of each statement in the last certificate. Many are the same for every prime.
    earlier: HashMap<String, Output>,
}

impl Prover {
    pub fn new(with_coq: bool) -> Self {
        Self { with_coq, earlier: HashMap::new() }
    }

    pub fn check(&mut self, lemmas: &[Lemma], progress: &Progress) -> Result<Verdict> {
        let prove = |lemma: &Lemma| {
            let statement =
                String::from_iter(lemma.to_string().lines().filter(|it| !it.starts_with("# ")));
            let output = self
                .earlier
                .get(&statement)
                .cloned()
                .map_or_else(|| gappa(lemma, self.with_coq), Ok)?;
            progress.advance(1);
            Ok((statement, output))
        };
        let outputs = lemmas.par_iter().map(prove).collect::<Result<Vec<_>>>()?;
        let verdict = verdict(lemmas, outputs.iter().map(|it| &it.1), self.with_coq);
        self.earlier = outputs.into_iter().collect();
        verdict
    }
}

fn verdict<'a>(
    lemmas: &[Lemma],
    outputs: impl Iterator<Item = &'a Output>,
    with_coq: bool,
) -> Result<Verdict> {
    let (mut failures, mut source) = (Vec::new(), format!("Require Import Reals.\n{LIBRARY}\n"));
    for (index, (lemma, output)) in lemmas.iter().zip(outputs).enumerate() {
        // Gappa only warns of a hint that is false, and then relies on it.
        if !output.status.success() || !output.stderr.is_empty() {
            let reason = format!("Gappa cannot show that {} ({})", lemma.claim(), gist(output));
            failures.push((lemma.name().to_owned(), reason));
        } else if with_coq {
            source += &module(index, lemma, &String::from_utf8_lossy(&output.stdout));
        }
    }
    let coq_source = (with_coq && failures.is_empty()).then_some(source);
    if let Some(source) = &coq_source {
        failures.extend(coq(source)?.map(|reason| ("coq".to_owned(), reason)));
    }
    Ok(Verdict { failures, coq_source })
}

fn gappa(lemma: &Lemma, with_coq: bool) -> Result<Output> {
    let run = || {
        let mut child = Command::new("gappa")
            .args(with_coq.then_some("-Bcoq"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let mut stdin = child.stdin.take().expect("standard input is piped");
        thread::scope(|scope| {
            // If Gappa stops reading, it says why itself.
            scope.spawn(move || stdin.write_all(lemma.to_string().as_bytes()));
            child.wait_with_output()
        })
    };
    run().map_err(|error| cannot_run("gappa", GET_GAPPA, &error))
}

/// Gappa's proof as a Coq module. Gappa assumes each hint, so here they become lemmas.
fn module(index: usize, lemma: &Lemma, proof: &str) -> String {
    let lines = proof.lines().filter(|line| *line != LIBRARY).map(|line| {
        line.strip_prefix("Hypothesis ").map_or(format!("{line}\n"), |hint| {
            format!("Lemma {hint}\nProof. unfold Float1. ring. Qed.\n")
        })
    });
    let (name, body) = (lemma.name(), lines.collect::<String>());
    format!("\n(* {name} *)\nModule Step{index}.\n{body}End Step{index}.\n")
}

/// Why Coq does not accept `source` as a whole proof, if it does not.
fn coq(source: &str) -> Result<Option<String>> {
    let assumptions = ["admit", "Admitted", "Axiom", "Hypothesis"];
    if let Some(word) = assumptions.iter().find(|word| source.contains(**word)) {
        return Ok(Some(format!("Gappa's proof has a gap: it uses `{word}`")));
    }
    let compile = |source: &str| {
        let no_file = |error| Failure::usage(format!("cannot write a temporary file: {error}"));
        let folder = tempfile::tempdir().map_err(no_file)?;
        fs::write(folder.path().join("certificate.v"), source).map_err(no_file)?;
        let output = Command::new("coqc").arg("certificate.v").current_dir(&folder).output();
        output.map_err(|error| cannot_run("coqc", GET_COQ, &error))
    };
    let output = compile(source)?;
    if output.status.success() {
        return Ok(None);
    }
    if !compile(LIBRARY)?.status.success() {
        return Err(Failure::usage(format!("Coq cannot load Gappa's library: {GET_COQ}")));
    }
    Ok(Some(format!("Coq rejects Gappa's proof ({})", gist(&output))))
}

fn cannot_run(tool: &str, advice: &str, error: &io::Error) -> Failure {
    Failure::usage(match error.kind() {
        ErrorKind::NotFound => format!("{tool} is not installed, or not on the PATH: {advice}"),
        _ => format!("cannot run {tool}: {error}"),
    })
}

/// The start of what a tool said, on one line.
fn gist(output: &Output) -> String {
    let said = String::from_utf8_lossy(&output.stderr);
    let lines: Vec<_> = said.lines().map(str::trim).take(3).collect();
    if lines.is_empty() { output.status.to_string() } else { lines.join(" ") }
}
