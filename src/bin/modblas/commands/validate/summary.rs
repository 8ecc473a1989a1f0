//! What a run will cover, and what it has covered.

use std::time::Duration;

use indicatif::HumanDuration;
use modblas::bounds;
use modblas::verify::validate::{Coverage, Line, Options, Record, Sweep, Tally};
use serde_json::{Value, json};

/// Each coverage with its name in JSON and in words.
const COVERAGES: [(Coverage, &str, &str); 4] = [
    (Coverage::Exhaustive, "exhaustive", "every input"),
    (Coverage::Sampled, "sampled", "extreme and random inputs"),
    (Coverage::Delays, "delays", "extreme sums around each delay"),
    (Coverage::Edges, "edges", "sides around each word and tile of bits"),
];

pub fn forecast(sweep: &Sweep, options: &Options) -> String {
    let cases: u64 = sweep.lines().iter().map(Line::cases).sum();
    let time = HumanDuration(Duration::from_secs_f64(sweep.estimated_seconds().max(1.0)));
    let (subject, shard) = (subject(options), shard(options));
    format!("validating {shard}{cases} cases {subject}: roughly {time} of one core")
}

fn subject(options: &Options) -> String {
    match options.precision {
        Some(bits) => format!("in {bits} bits"),
        None => format!("on {}", kernels(options).join(", ")),
    }
}

fn kernels(options: &Options) -> Vec<&'static str> {
    options.kernels.iter().filter(|_| options.precision.is_none()).map(|it| it.name()).collect()
}

fn shard(options: &Options) -> String {
    match options.shard {
        (_, 1) => String::new(),
        (shard, shards) => format!("shard {shard}/{shards} of "),
    }
}

/// A run that has passed.
pub struct Run<'a> {
    pub sweep: &'a Sweep,
    pub options: &'a Options,
    pub record: &'a Record,
    pub seconds: f64,
}

impl Run<'_> {
    /// A row for each prime and size, and the total. `earlier` is what a checkpoint held.
    pub fn words(&self, earlier: &Record) -> String {
        let same_place = |(a, _): &(&Line, _), (b, _): &(&Line, _)| {
            (a.modulus(), a.extension_field(), a.size())
                == (b.modulus(), b.extension_field(), b.size())
        };
        let lines: Vec<_> = self.lines().collect();
        let rows: String = lines.chunk_by(same_place).map(|lines| self.row(lines)).collect();
        let (all, now) = (cases(self.record), cases(self.record) - cases(earlier));
        let (subject, seconds, rate) =
            (subject(self.options), self.seconds, now as f64 / self.seconds);
        let which = match self.options.shard {
            (_, 1) => String::new(),
            (shard, shards) => format!(" of shard {shard}/{shards}"),
        };
        let time = match now {
            0 => "none was left to run".into(),
            _ => format!("{now} took {seconds:.2} s, {rate:.0} a second"),
        };
        format!("{rows}passed: all {all} cases{which} agree with the reference {subject}; {time}")
    }

    fn row(&self, lines: &[(&Line, &Tally)]) -> String {
        let (p, size) = (lines[0].0.modulus(), lines[0].0.size());
        let ring = lines[0].0.extension_field().map_or(format!("p = {p}"), |it| it.to_string());
        let mut row = format!("{ring}{}", size.map(|n| format!(", n = {n}")).unwrap_or_default());
        if let Some((n_max, k_max)) = self.delays(p) {
            let peak = lines.iter().map(|(_, tally)| tally.peak).max().unwrap_or(0);
            row += &format!(" (n_max {n_max}, k_max {k_max}, largest value {peak})");
        }
        let count = |(line, tally): &(&Line, &Tally)| match line.cases() {
            all if all == tally.cases => format!("{} {all}", line.operation()),
            all => format!("{} {} of {all}", line.operation(), tally.cases),
        };
        let parts = COVERAGES.iter().filter_map(|&(coverage, _, words)| {
            let covered = lines.iter().filter(|(line, _)| line.coverage() == coverage);
            let counts: Vec<String> = covered.map(count).collect();
            (!counts.is_empty()).then(|| format!("{words} ({})", counts.join(", ")))
        });
        format!("{row}: {}\n", parts.collect::<Vec<_>>().join("; "))
    }

    pub fn object(&self) -> Value {
        let line = |(line, tally): (&Line, &Tally)| {
            let coverage = COVERAGES.iter().find(|(coverage, ..)| *coverage == line.coverage());
            let mut object = json!({
                "modulus": line.extension_field().map_or(json!(line.modulus()), |it| json!(it.to_string())),
                "n": line.size(),
                "op": line.operation().to_string(),
                "coverage": coverage.map(|(_, name, _)| name),
                "cases": tally.cases,
                "cases_in_all_shards": line.cases(),
            });
            if let Some((n_max, k_max)) = self.delays(line.modulus()) {
                (object["n_max"], object["k_max"]) = (n_max.into(), k_max.into());
                object["peak"] = tally.peak.into();
            }
            object
        };
        json!({
            "passed": true,
            "cases": cases(self.record),
            "seconds": self.seconds,
            "precision": self.options.precision.unwrap_or(bounds::F64_BITS),
            "kernels": kernels(self.options),
            "seed": self.options.seed,
            "shard": [self.options.shard.0, self.options.shard.1],
            "lines": self.lines().map(line).collect::<Vec<_>>(),
        })
    }

    fn lines(&self) -> impl Iterator<Item = (&Line, &Tally)> {
        self.sweep.lines().iter().zip(self.record.tallies())
    }

    /// n_max and k_max in a narrow precision.
    fn delays(&self, p: u64) -> Option<(usize, u64)> {
        let Options { precision, n_max, k_max, .. } = *self.options;
        let n_max = n_max.map_or(bounds::n_max(p, precision?), usize::from);
        Some((n_max, k_max.map_or(bounds::k_max(p, precision?), u64::from)))
    }
}

fn cases(record: &Record) -> u64 {
    record.tallies().iter().map(|tally| tally.cases).sum()
}
