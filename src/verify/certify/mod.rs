//! Certificates for Gappa that the engine's steps in one ring round nothing, and overflow nothing.

mod residues;
mod steps;
mod symbols;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::LazyLock;

pub use crate::trace::Lemma;

use crate::bounds::{BYTE_MODULUS_MAX, F64_BITS};
use crate::error::{Result, fail};
use crate::field::{Extension, Field};
use crate::kernel::cpu::{Kernel, in_standard_mode};
use crate::kernel::delayed::Delay;
use crate::kernel::traced;
use crate::machine::Machine;
use crate::ring::Ring;
use crate::rings::BigField;
use crate::trace::{Ledger, write_script};
use crate::tuning::Tuning;
use steps::Steps;

/// The most rows that are traced. The trace grows with their square.
const ROWS_MAX: usize = 512;

/// Traces the source of every step that any CPU could take in a ring, and writes what they rely on as lemmas for
/// [Gappa](https://gappa.gitlabpages.inria.fr/). Nothing is proved until Gappa accepts them all.
///
/// ```
/// use modblas::{Field, verify::Certifier};
///
/// let certificate = Certifier::new(Field::new(101)?).rows(4).certificate()?;
/// let last_row = certificate.lemmas().iter().find(|lemma| lemma.name().contains("leaf-row-4"));
/// assert!(last_row.unwrap().claim().ends_with("in [-100030000, 3000100]"));
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Certifier {
    prime: Prime,
    extension: Option<&'static Extension>,
    rows: Option<usize>,
    n_max: Option<usize>,
    k_max: Option<u64>,
    drops_reductions: bool,
}

#[derive(Clone, Copy, Debug)]
enum Prime {
    Word(u64),
    Long(BigField),
}

impl Certifier {
    /// A certifier of the bounds that the kernels use for `field`.
    pub fn new(field: Field) -> Self {
        Self::of_ring(field)
    }

    /// The same for any ring. The options below are for the steps in `f64`, which only a prime below
    /// 2^52 and its extensions have.
    pub fn of_ring(ring: impl Ring) -> Self {
        let extension = ring.extension();
        let prime = match extension.map(|it| it.prime().n).or(ring.size().try_into().ok()) {
            Some(p) => Prime::Word(p),
            None => Prime::Long(BigField::new(ring.size()).expect("it is a ring's prime")),
        };
        Self { prime, extension, rows: None, n_max: None, k_max: None, drops_reductions: false }
    }

    /// Traces a triangular system of this order. The default is two rows past the cut-off: a
    /// whole leaf, an update, and the start of the next leaf.
    #[must_use]
    pub fn rows(self, rows: usize) -> Self {
        Self { rows: Some(rows), ..self }
    }

    /// Cuts the recursion off at this many rows, in place of [`n_max`](crate::bounds::n_max).
    #[must_use]
    pub fn n_max(self, n_max: usize) -> Self {
        Self { n_max: Some(n_max), ..self }
    }

    /// Reduces an update after this many terms, in place of [`k_max`](crate::bounds::k_max). With 0, each
    /// product is reduced on its own.
    #[must_use]
    pub fn k_max(self, k_max: u64) -> Self {
        Self { k_max: Some(k_max), ..self }
    }

    /// Plants a fault, to show a proof failing: no reduction subtracts its multiple of p.
    #[must_use]
    pub fn drop_reductions(self) -> Self {
        Self { drops_reductions: true, ..self }
    }

    /// Traces the steps. Fails if the cut-off or the order is 0 or above 512, or if an option was set
    /// for a ring that has no steps in `f64`.
    pub fn certificate(self) -> Result<Certificate> {
        if cfg!(target_endian = "big") {
            fail!(Kernel, "the kernels can only be traced on a little-endian CPU");
        }
        let (mut ledger, machine) = (Ledger::default(), machine());
        let has_options =
            self.rows.or(self.n_max).is_some() || self.k_max.is_some() || self.drops_reductions;
        in_standard_mode(|| {
            match self.prime {
                Prime::Word(p) if p < Field::MODULUS_LIMIT => {
                    self.delayed_steps(&mut ledger, Field::of_prime(p, machine))?;
                    products(&mut ledger, p);
                }
                _ if has_options => fail!(
                    InvalidValue,
                    "the order, the bounds and the fault of a certificate are for primes below 2^52"
                ),
                Prime::Word(p) => products(&mut ledger, p),
                Prime::Long(ring) => {
                    for &p in residues::of_long(&mut ledger, ring, machine) {
                        self.delayed_steps(&mut ledger, Field::of_prime(p, machine))?;
                        products(&mut ledger, p);
                    }
                }
            }
            symbols::winograd(&mut ledger, machine);
            if let Some(extension) = self.extension {
                symbols::formula(&mut ledger, extension);
                if let Ok(p @ 3..) = u8::try_from(extension.prime().n) {
                    traced::byte_maps(&mut ledger, p);
                }
            }
            Ok(Certificate { lemmas: ledger.into_lemmas() })
        })
    }

    fn delayed_steps(self, ledger: &mut Ledger, field: Field) -> Result<()> {
        let (p, n_max) = (field.modulus(), self.n_max.unwrap_or(field.n_max()));
        let rows = self.rows.unwrap_or(n_max.saturating_add(2).min(ROWS_MAX));
        for (name, value) in [("cut-off", n_max), ("order", rows)] {
            if !(1..=ROWS_MAX).contains(&value) {
                fail!(
                    InvalidValue,
                    "the {name} of a certificate must be 1 to {ROWS_MAX}, not {value}"
                );
            }
        }
        let k_max = self.k_max.unwrap_or(field.k_max() as u64);
        let delay = Delay::new(p, F64_BITS, usize::try_from(k_max).unwrap_or(usize::MAX));
        ledger.trace("steps", |trace| {
            trace.drops_reductions.set(self.drops_reductions);
            let steps = Steps::new(trace, field);
            steps.reduction();
            steps.solve(rows, n_max, delay);
            steps.long_sums(delay);
            steps.scaling(delay);
        });
        traced::emulated_fusing(ledger, field);
        traced::epilogue(ledger, field);
        traced::lanes(ledger, field);
        Ok(())
    }
}

/// The same on every host, so that no certificate depends on a kernel or a cache.
fn machine() -> Machine {
    Machine::new(
        Kernel::available().next().expect("every CPU has the portable kernel"),
        Tuning::MEASURED,
    )
}

/// The products modulo a word that are not in the lanes.
fn products(ledger: &mut Ledger, p: u64) {
    static PLANES: LazyLock<Ledger> = LazyLock::new(|| {
        let mut ledger = Ledger::default();
        residues::planes().for_each(|m| traced::narrow_products(&mut ledger, m, machine()));
        ledger
    });
    traced::word_products(ledger, p);
    traced::narrow_products(ledger, p, machine());
    if p > BYTE_MODULUS_MAX {
        residues::of_word(ledger, p, machine());
        ledger.append(&PLANES);
    }
}

/// The lemmas from a [`Certifier`]. `Display` writes them all as one Gappa script, which for the
/// smallest primes takes Gappa far longer than the lemmas one by one.
#[derive(Clone, Debug)]
pub struct Certificate {
    lemmas: Vec<Lemma>,
}

impl Certificate {
    /// The lemmas. One that several steps need appears once, under the name of the first.
    pub fn lemmas(&self) -> &[Lemma] {
        &self.lemmas
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# {} lemmas. Gappa is far quicker on them one by one.", self.lemmas.len())?;
        write_script(f, &self.lemmas)
    }
}
