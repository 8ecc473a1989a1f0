//! Statements for Gappa, and their text.

use std::fmt;

use super::interval::Interval;

/// Gappa must keep every bit of a bound and every small improvement of one. Its blind search by
/// bisection proves nothing here, and only makes a failure slow.
const PREAMBLE: &str = "\
#@ -Eprecision=160
#@ -Echange-threshold=0
#@ -Eno-auto-dichotomy
@rnd = float<ieee_64, ne>;
@rnd32 = float<ieee_32, ne>;
";

/// Hypotheses that imply goals. Each variable starts with `$`, which stands for a prefix.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Statement {
    pub definitions: Vec<String>,
    pub hypotheses: Vec<String>,
    pub goals: Vec<String>,
    /// Identities that Gappa would not find. It checks them, and so does Coq.
    pub hints: Vec<String>,
}

pub(super) fn integer_in(value: &str, range: &Interval) -> String {
    format!("@FIX({value}, 0) /\\ {value} in {range}")
}

/// One step of a [`Certificate`](crate::verify::Certificate). `Display` writes it as a Gappa script.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub(super) name: String,
    pub(super) claim: String,
    pub(super) statement: Statement,
}

impl Lemma {
    /// A name that is unique in its certificate and fit for a file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the lemma says, in words.
    pub fn claim(&self) -> &str {
        &self.claim
    }
}

impl fmt::Display for Lemma {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_script(f, std::slice::from_ref(self))
    }
}

/// Writes one script for all the lemmas. They share no variable, so it holds if each of them does.
pub(crate) fn write_script(f: &mut fmt::Formatter<'_>, lemmas: &[Lemma]) -> fmt::Result {
    let prefix = |index: usize| if lemmas.len() > 1 { format!("l{index}_") } else { String::new() };
    let all = |part: fn(&Statement) -> &Vec<String>| {
        let lines = lemmas.iter().enumerate().flat_map(|(index, lemma)| {
            part(&lemma.statement).iter().map(move |line| line.replace('$', &prefix(index)))
        });
        lines.collect::<Vec<_>>()
    };
    f.write_str(PREAMBLE)?;
    for (index, lemma) in lemmas.iter().enumerate() {
        writeln!(f, "\n# {}: {}", lemma.name, lemma.claim)?;
        for definition in &lemma.statement.definitions {
            writeln!(f, "{};", definition.replace('$', &prefix(index)))?;
        }
    }
    let (hypotheses, goals) = (all(|s| &s.hypotheses), all(|s| &s.goals));
    writeln!(f, "\n{{\n  {}\n->\n  {}\n}}", hypotheses.join(" /\\\n  "), goals.join(" /\\\n  "))?;
    all(|s| &s.hints).iter().try_for_each(|hint| writeln!(f, "{hint};"))
}
