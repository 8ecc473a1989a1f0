mod provers;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use modblas::front_end::{Destination, parse_modulus, parse_order};
use modblas::verify::{Certificate, Certifier};
use modblas::{AnyRing, BigField, BigUint, Field, WordField};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use self::provers::{Prover, Verdict};
use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::lists::{self, List};
use crate::modulus::{json_number, json_of};
use crate::output::print;
use crate::progress::Progress;
use crate::terminal::message;

/// Write Gappa proofs that no step rounds or overflows modulo P, and have them checked
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  modblas certify -p 65521 --check\n  \
    modblas certify -p 101 -n 4 --coq -o proof\n  \
    modblas certify -p 2..1000 --sample 30 --check")]
pub struct Arguments {
    /// Primes and ranges, like 65521 or 2..100,2^31-1
    #[arg(short, long, value_name = "LIST", value_parser = primes)]
    #[arg(required_unless_present_any = ["sample", "order"])]
    primes: Vec<List<BigUint>>,
    /// Also take the field of Q elements, like 256 or 3^5
    #[arg(short = 'q', long, value_name = "Q", value_parser = parse_order)]
    order: Option<BigUint>,
    /// That field's polynomial, like x^8+x^4+x^3+x+1 or 0x11b [default: Conway's]
    #[arg(long, value_name = "F", requires = "order", allow_hyphen_values = true)]
    poly: Option<String>,
    /// Also take COUNT random primes of 11 to 52 bits
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..))]
    sample: Option<u16>,
    /// The seed of the sample
    #[arg(long, value_name = "S", default_value_t = 0, requires = "sample")]
    seed: u64,
    /// Trace a triangular system of order N [default: the cut-off plus 2]
    #[arg(short, value_name = "N")]
    n: Option<usize>,
    /// Write one script for each lemma to FOLDER
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Have Gappa prove each lemma
    #[arg(long)]
    check: bool,
    /// Have Gappa prove each lemma, and Coq check its proofs
    #[arg(long)]
    coq: bool,
    /// Replace n_max, to see a proof fail
    #[arg(long, value_name = "N")]
    n_max: Option<usize>,
    /// Replace k_max, to see a proof fail
    #[arg(long, value_name = "K")]
    k_max: Option<u64>,
    /// Make every reduction subtract nothing, to see a proof fail
    #[arg(long)]
    drop_reductions: bool,
}

/// [`lists::primes`], where a lone number may be longer than a word.
fn primes(text: &str) -> std::result::Result<List<BigUint>, String> {
    let mut all = Vec::new();
    for item in text.split(',') {
        match parse_modulus(item) {
            Ok(number) => all.push(number),
            Err(_) => all.extend(lists::primes(item)?.0.into_iter().map(BigUint::from)),
        }
    }
    Ok(List(all))
}

/// A ring to certify.
struct Subject {
    certifier: Certifier,
    /// `p` or `q`, and its value.
    name: (char, BigUint),
    json: Value,
}

impl Subject {
    fn of_prime(p: BigUint) -> Result<Self> {
        let certifier = match u64::try_from(&p) {
            Ok(word) => Certifier::of_ring(WordField::new(word)?),
            Err(_) => Certifier::of_ring(BigField::new(p.clone())?),
        };
        Ok(Self { certifier, json: json_number(&p), name: ('p', p) })
    }

    fn of_order(q: BigUint, polynomial: Option<&str>) -> Result<Self> {
        let ring = AnyRing::field(q.clone(), polynomial)?;
        let Some(field) = ring.extension_field() else { return Self::of_prime(q) };
        Ok(Self { certifier: Certifier::of_ring(field), name: ('q', q), json: json_of(&ring) })
    }
}

impl Arguments {
    fn subjects(&self) -> Result<Vec<Subject>> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        // Every width is as likely, since the bounds change with the width.
        let sample = (0..self.sample.unwrap_or(0)).map(|_| {
            let low = 1_u64 << random.random_range(10..Field::MODULUS_LIMIT.ilog2());
            loop {
                let candidate = random.random_range(low..2 * low);
                if primal::is_prime(candidate) {
                    return candidate;
                }
            }
        });
        let listed = self.primes.iter().flat_map(|list| list.0.iter().cloned());
        let field = self.order.clone().map(|q| Subject::of_order(q, self.poly.as_deref()));
        listed.chain(sample.map(BigUint::from)).map(Subject::of_prime).chain(field).collect()
    }

    fn certificate(&self, mut certifier: Certifier) -> Result<Certificate> {
        certifier = self.n.map_or(certifier, |rows| certifier.rows(rows));
        certifier = self.n_max.map_or(certifier, |n_max| certifier.n_max(n_max));
        certifier = self.k_max.map_or(certifier, |k_max| certifier.k_max(k_max));
        if self.drop_reductions {
            certifier = certifier.drop_reductions();
        }
        Ok(certifier.certificate()?)
    }
}

pub fn run(arguments: Arguments, common: &Common) -> Result {
    let (subjects, checks) = (arguments.subjects()?, arguments.check || arguments.coq);
    let folder = arguments.output.as_deref().filter(|path| path.as_os_str() != "-");
    if !checks && folder.is_none() {
        let [subject] = &subjects[..] else {
            return Err(Failure::usage("several primes need -o FOLDER, --check or --coq"));
        };
        let script = arguments.certificate(subject.certifier)?.to_string();
        return match common.json {
            true => {
                print(format_args!("{}\n", json!({ "modulus": subject.json, "script": script })))
            }
            false => print(script),
        };
    }

    let (mut objects, mut unproved) = (Vec::new(), Vec::new());
    let mut prover = Prover::new(arguments.coq);
    for Subject { certifier, name: (letter, number), json } in subjects {
        // A file's name has only the start of a long prime.
        let (name, stem) =
            (format!("{letter} = {number}"), format!("{letter}{:.40}", number.to_string()));
        let start = Instant::now();
        let certificate = arguments.certificate(certifier)?;
        let lemmas = certificate.lemmas();
        let mut object = json!({ "modulus": json, "lemmas": lemmas.len() });
        let mut outcome = "written".to_owned();
        if let Some(folder) = folder {
            for lemma in lemmas {
                save(folder, &format!("{stem}-{}.gappa", lemma.name()), &lemma.to_string())?;
            }
        }
        if checks {
            let progress = Progress::of_steps(format!("proving {name}"), lemmas.len() as u64);
            let Verdict { failures, coq_source } = prover.check(lemmas, &progress)?;
            drop(progress);
            if let Some((folder, source)) = folder.zip(coq_source) {
                save(folder, &format!("{stem}.v"), &source)?;
            }
            for (lemma, reason) in &failures {
                message(format_args!("{name}: {lemma}: {reason}"));
            }
            let seconds = start.elapsed().as_secs_f64();
            outcome = match (failures.len(), arguments.coq) {
                (0, false) => format!("proved by Gappa in {seconds:.1} s"),
                (0, true) => format!("proved by Gappa and checked by Coq in {seconds:.1} s"),
                (count, _) => format!("but {count} not proved"),
            };
            object["proved"] = failures.is_empty().into();
            object["failed"] = failures.iter().map(|(name, _)| name.as_str()).collect();
            object["seconds"] = seconds.into();
            if !failures.is_empty() {
                let is_listed = letter == 'p' && !unproved.is_empty();
                unproved.push(if is_listed { number.to_string() } else { name.clone() });
            }
        }
        if !common.json {
            print(format_args!("{name}: {} lemmas, {outcome}\n", lemmas.len()))?;
        }
        objects.push(object);
    }
    if common.json {
        let proved = if checks { unproved.is_empty().into() } else { Value::Null };
        print(format_args!("{}\n", json!({ "proved": proved, "certificates": objects })))?;
    }
    match unproved.is_empty() {
        true => Ok(()),
        false => Err(Failure::no_answer(format!("not proved for {}", unproved.join(", ")))),
    }
}

fn save(folder: &Path, name: &str, text: &str) -> Result {
    let path = folder.join(name);
    let saved = fs::create_dir_all(folder).and_then(|()| {
        Destination::open_plain(&path)?.fill(|file| file.write_all(text.as_ref()))?
    });
    saved.map_err(|error| Failure::usage(format!("cannot write {}: {error}", path.display())))
}
