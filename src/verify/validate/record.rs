//! What has passed so far, and the checkpoint that holds it. `docs/validation.md` has the format.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::options::listed;
use super::{Options, Sweep};
use crate::error::{Result, fail};
use crate::kernel::cpu::Kernel;

const MAGIC: &str = "modblas validate checkpoint ";
const VERSION: &str = "1";

/// What has passed of one [`Line`](super::Line).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The cases that were compared.
    pub cases: u64,
    /// In a narrow precision, the largest magnitude that had to be exact. Otherwise 0.
    pub peak: u64,
}

/// The units of a [`Sweep`] that have passed.
///
/// ```
/// use modblas::verify::validate::{Options, Record, Sweep};
///
/// let mut options = Options::default();
/// (options.primes, options.sizes) = (vec![2], vec![2]);
/// let sweep = Sweep::new(&options)?;
/// let mut saved = String::new();
/// sweep.run(&mut Record::new(&sweep), |record| saved = record.checkpoint())?;
/// assert_eq!(Record::resume(&sweep, &saved)?.units(), sweep.units());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    parameters: String,
    kernels: Vec<Kernel>,
    /// The start and the end of each run of units. No two runs touch.
    done: BTreeMap<u64, u64>,
    tallies: Vec<Tally>,
}

impl Record {
    /// A record with nothing done.
    pub fn new(sweep: &Sweep) -> Self {
        let tallies = vec![Tally::default(); sweep.lines().len()];
        let kernels = sweep.options().kernels.clone();
        Self { parameters: parameters(sweep, &kernels), kernels, done: BTreeMap::new(), tallies }
    }

    /// The record in a [checkpoint](Self::checkpoint). Fails if that is damaged, or is of a run
    /// with other options.
    pub fn resume(sweep: &Sweep, checkpoint: &str) -> Result<Self> {
        // An editor may have added a byte-order mark, or changed the ends of the lines.
        let lines = checkpoint.trim_start_matches('\u{feff}').lines();
        let checkpoint: String = lines.flat_map(|line| [line.trim_end(), "\n"]).collect();
        let Some((version, _)) = checkpoint.strip_prefix(MAGIC).and_then(|it| it.split_once('\n'))
        else {
            fail!(Parse, "this is not a checkpoint of modblas validate");
        };
        if version != VERSION {
            fail!(Parse, "the checkpoint has version {version:.20}; this release reads {VERSION}");
        }
        let parts = checkpoint.rsplit_once("crc32 ");
        let Some((body, _)) = parts.filter(|(body, sum)| checksum(body) == sum.trim_end()) else {
            fail!(Parse, "the checkpoint is damaged: its checksum is missing or wrong");
        };
        let (mut record, mut lines) = (Self::new(sweep), (1..).zip(body.lines()).skip(1));
        let mut is_listed_alike = true;
        for ours in parameters(sweep, &sweep.options().kernels).lines() {
            let theirs = lines.next().map_or("", |(_, line)| line);
            let is_count = |key: &&str| ours.starts_with(key) && theirs.starts_with(key);
            if theirs == ours {
                continue;
            } else if ["lines ", "units "].iter().any(is_count) {
                is_listed_alike = false;
            } else if let Some(kernels) =
                earlier_kernels(sweep, theirs).filter(|_| is_count(&"kernels "))
            {
                record.kernels = kernels;
                record.parameters = parameters(sweep, &record.kernels);
            } else {
                fail!(
                    InvalidValue,
                    "the checkpoint is of another run: it has \"{theirs:.200}\" where this one has \"{ours:.200}\""
                );
            }
        }
        // Another release lists other work after the settled lines, so that part is done anew.
        let kept = (!is_listed_alike).then(|| sweep.settled());
        for (number, line) in lines {
            if record.read_line(sweep, kept, line).is_none() {
                fail!(Parse, "the checkpoint is damaged in line {number}");
            }
        }
        Ok(record)
    }

    /// The kernels that every unit so far has run on. A checkpoint from an earlier release lacks
    /// those that have come since, though the remaining units run on them too.
    pub fn kernels(&self) -> &[Kernel] {
        &self.kernels
    }

    /// `kept` is how many lines and units to keep, if not all.
    fn read_line(&mut self, sweep: &Sweep, kept: Option<(usize, u64)>, line: &str) -> Option<()> {
        let (key, numbers) = line.split_once(' ')?;
        let numbers: Vec<u64> =
            numbers.split(' ').map(|it| it.parse().ok()).collect::<Option<_>>()?;
        match (key, &numbers[..]) {
            ("done", &[start, _]) if kept.is_some_and(|(_, units)| start >= units) => Some(()),
            ("tally", &[index, ..]) if kept.is_some_and(|(lines, _)| index >= lines as u64) => {
                Some(())
            }
            ("done", &[start, end]) => {
                let end = kept.map_or(end, |(_, units)| end.min(units));
                let follows = self.done.last_key_value().is_none_or(|(_, &last)| last < start);
                self.done.insert(start, end);
                (follows && start < end && end <= sweep.units()).then_some(())
            }
            ("tally", &[index, cases, peak]) => {
                let index = usize::try_from(index).ok()?;
                *self.tallies.get_mut(index)? = Tally { cases, peak };
                (cases <= sweep.lines()[index].cases()).then_some(())
            }
            _ => None,
        }
    }

    /// The record as text, with the options that it belongs to. Every later release reads it.
    pub fn checkpoint(&self) -> String {
        let mut text = format!("{MAGIC}{VERSION}\n{}", self.parameters);
        text.extend(self.done.iter().map(|(start, end)| format!("done {start} {end}\n")));
        let begun = self.tallies.iter().enumerate().filter(|(_, tally)| tally.cases > 0);
        text.extend(begun.map(|(index, it)| format!("tally {index} {} {}\n", it.cases, it.peak)));
        format!("{text}crc32 {}\n", checksum(&text))
    }

    /// The number of units that have passed.
    pub fn units(&self) -> u64 {
        self.done.iter().map(|(start, end)| end - start).sum()
    }

    /// What has passed of each of the sweep's [lines](Sweep::lines).
    pub fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    /// Those of the first `units` units that have not passed.
    pub(crate) fn pending(&self, units: u64) -> impl Iterator<Item = u64> + Send + use<> {
        let starts = [0].into_iter().chain(self.done.values().copied());
        let ends = self.done.keys().copied().chain([units]);
        starts.zip(ends).collect::<Vec<_>>().into_iter().flat_map(|(start, end)| start..end)
    }

    /// Notes that a unit has passed. A unit that is reported twice counts once.
    pub(crate) fn add(&mut self, sweep: &Sweep, unit: u64, tally: Tally) {
        let start = match self.done.range(..=unit).next_back() {
            Some((_, &end)) if end > unit => return,
            Some((&start, &end)) if end == unit => start,
            _ => unit,
        };
        let end = self.done.remove(&(unit + 1)).unwrap_or(unit + 1);
        self.done.insert(start, end);
        let total = &mut self.tallies[sweep.locate(unit).0];
        *total = Tally { cases: total.cases + tally.cases, peak: total.peak.max(tally.peak) };
    }

    pub(super) fn belongs_to(&self, sweep: &Sweep) -> bool {
        self.parameters == parameters(sweep, &self.kernels)
            && self.kernels.iter().all(|kernel| sweep.options().kernels.contains(kernel))
    }
}

/// The sweep's kernels as some earlier release had them, if that gives this line of a checkpoint.
fn earlier_kernels(sweep: &Sweep, line: &str) -> Option<Vec<Kernel>> {
    let ours = &sweep.options().kernels;
    let up_to = |last: &Kernel| {
        Vec::from_iter(ours.iter().copied().filter(|it| it.edition() <= last.edition()))
    };
    ours.iter().map(up_to).find(|kernels| line == format!("kernels {}", listed(kernels)))
}

/// A line for everything that decides what a unit's number means.
fn parameters(sweep: &Sweep, kernels: &[Kernel]) -> String {
    fn line(key: &str, values: impl IntoIterator<Item = impl Display>) -> String {
        let values = listed(values);
        format!("{key} {}\n", if values.is_empty() { "default" } else { &values })
    }
    // No `..`: a new option must find its place here.
    let Options {
        primes,
        fields,
        sizes,
        operations,
        precision,
        exhaustive,
        samples,
        seed,
        shard,
        kernels: _,
        n_max,
        k_max,
    } = sweep.options();
    [
        line("primes", primes),
        // A checkpoint without fields has no line for them.
        if fields.is_empty() { String::new() } else { line("fields", fields) },
        line("sizes", sizes),
        line("operations", operations),
        line("precision", precision),
        line("exhaustive", [exhaustive]),
        line("samples", samples),
        line("seed", [seed]),
        line("shard", [format!("{}/{}", shard.0, shard.1)]),
        line("kernels", kernels.iter().filter(|_| precision.is_none())),
        line("n_max", n_max),
        line("k_max", k_max),
        line("lines", [sweep.lines().len()]),
        line("units", [sweep.units()]),
    ]
    .concat()
}

pub(super) fn checksum(text: &str) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(text.as_bytes());
    format!("{:08x}", crc.sum())
}
