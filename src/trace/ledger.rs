//! What a trace relies on, and the lemmas that say so.

use std::collections::HashSet;

use num_bigint::BigInt;

use super::interval::Interval;
use super::lemma::{Lemma, Statement};

/// Gappa's time grows faster than a script's length, so a lemma has about so many terms.
const LEMMA_TERMS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An `f64` that must not round.
    Value,
    /// An integer that must not overflow or saturate.
    Integer,
    /// A range that a caller relies on.
    Range,
    /// How far a result is from the polynomial that it should be.
    Identity,
}

/// A sum of terms lies in `target`. A term is a coefficient times factors, which vary independently.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Bound {
    pub terms: Vec<(Vec<Interval>, BigInt)>,
    pub target: Interval,
}

/// The claims of some traces. One that several need is kept once, under the label of the first.
#[derive(Clone, Default)]
pub(crate) struct Ledger {
    groups: Vec<(String, Kind, Vec<Bound>)>,
    bounds: HashSet<Bound>,
    roundings: Vec<Lemma>,
}

impl Ledger {
    pub(super) fn add_bound(&mut self, label: &str, kind: Kind, bound: Bound) {
        let is_new = self.bounds.insert(bound.clone());
        match self.groups.iter_mut().rfind(|group| (&*group.0, group.1) == (label, kind)) {
            Some(group) if is_new || kind == Kind::Identity && !group.2.contains(&bound) => {
                group.2.push(bound);
            }
            None if is_new || kind == Kind::Identity => {
                self.groups.push((label.into(), kind, vec![bound]));
            }
            _ => {}
        }
    }

    pub(super) fn add_rounding(&mut self, lemma: Lemma) {
        if self.roundings.iter().all(|earlier| earlier.statement != lemma.statement) {
            self.roundings.push(lemma);
        }
    }

    /// Records that a check on symbols left so many terms that should have cancelled.
    pub fn add_identity(&mut self, label: &str, stray_terms: usize) {
        let terms = vec![(vec![Interval::new(0, 1)], stray_terms.into())];
        self.add_bound(label, Kind::Identity, Bound { terms, target: Interval::default() });
    }

    pub fn append(&mut self, other: &Self) {
        for (label, kind, bounds) in &other.groups {
            bounds.iter().for_each(|bound| self.add_bound(label, *kind, bound.clone()));
        }
        other.roundings.iter().for_each(|lemma| self.add_rounding(lemma.clone()));
    }

    pub fn into_lemmas(self) -> Vec<Lemma> {
        let mut lemmas = Vec::new();
        for (label, kind, bounds) in &self.groups {
            let mut terms = 0;
            let continues = |last: &Bound, _: &Bound| {
                terms = if terms < LEMMA_TERMS { terms + last.terms.len() } else { 0 };
                terms > 0
            };
            lemmas.extend(bounds.chunk_by(continues).map(|bounds| lemma(label, *kind, bounds)));
        }
        lemmas.extend(self.roundings);
        for (index, lemma) in lemmas.iter_mut().enumerate() {
            lemma.name = format!("{index:03}-{}", lemma.name);
        }
        lemmas
    }
}

fn lemma(label: &str, kind: Kind, bounds: &[Bound]) -> Lemma {
    // A lemma about constants alone still needs a hypothesis.
    let mut hypotheses = vec![String::from("$x0 in [0, 1]")];
    let mut goal = |Bound { terms, target }: &Bound| {
        let mut factor = |range: &Interval| {
            hypotheses.push(format!("$x{} in {range}", hypotheses.len()));
            format!(" * $x{}", hypotheses.len() - 1)
        };
        let term = |(factors, coefficient): &(Vec<Interval>, BigInt)| {
            format!("{coefficient}{}", String::from_iter(factors.iter().map(&mut factor)))
        };
        format!("{} in {target}", Vec::from_iter(terms.iter().map(term)).join(" + "))
    };
    let goals = bounds.iter().map(&mut goal).collect();
    let range = bounds.iter().fold(bounds[0].target.clone(), |all, it| all.hull(&it.target));
    let (kind, claim) = match kind {
        Kind::Value => ("value", format!("each value is exact and in {range}")),
        Kind::Integer => ("integer", format!("each integer fits its type and is in {range}")),
        Kind::Range => ("range", format!("each result keeps to its range, in {range}")),
        Kind::Identity => ("identity", "on symbols, each result is what it should be".into()),
    };
    let statement = Statement { hypotheses, goals, ..Statement::default() };
    Lemma { name: format!("{label}-{kind}"), claim, statement }
}
