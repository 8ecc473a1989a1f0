//! What is put to the test: the engine on some kernel with some thresholds, or the narrow model.

use std::fmt;

use super::Options;
use super::narrow::Narrow;
use crate::blas::Plan;
use crate::blas::lanes::residues::planes_of;
use crate::bounds::{BYTE_MODULUS_MAX, Encoding};
use crate::field::Field;
use crate::kernel::Tiling;
use crate::kernel::cpu::Kernel;
use crate::kernel::narrow::NarrowProduct;
use crate::machine::Machine;
use crate::stress::{IN_NARROW, IN_RESIDUES, PRIMES, UNBLOCKED, tunings};
use crate::tuning::Tuning;

#[derive(Debug)]
pub(super) enum Subject {
    /// The words name the thresholds.
    Engine(Machine, &'static str),
    Narrow(Narrow),
}

impl Subject {
    /// For exhaustive runs: the normal thresholds on each kernel, and on the last also those that
    /// recurse to single entries. That recursion is the same on all kernels.
    pub fn few(p: u64, options: &Options) -> Vec<Self> {
        let count = |kernel| if options.kernels.last() == Some(&kernel) { 2 } else { 1 };
        Self::each(p, options, |kernel| named_tunings().take(count(kernel)).collect())
    }

    /// For samples of size n: also those that bring in threads and Winograd's step, and every lane.
    pub fn many(p: u64, n: usize, options: &Options) -> Vec<Self> {
        Self::each(p, options, |kernel| {
            let in_lanes = lanes(p, kernel, Tuning::SHRUNK).map(|tuning| (tuning, "shrunk"));
            let grow = |(tuning, name)| (grown(tuning, p, kernel, n), name);
            let lowered = named_tunings().skip(1).chain(in_lanes).map(grow);
            named_tunings().take(1).chain(lowered).collect()
        })
    }

    /// For long sums: each lane, the narrow products, and the unpacked product, with nothing but the delay to cut them.
    pub fn unblocked(p: u64, options: &Options) -> Vec<Self> {
        let unpacked = (Tuning { direct_work: usize::MAX, ..*Tuning::of_this_cpu() }, "unpacked");
        Self::each(p, options, |kernel| {
            let in_lanes = lanes(p, kernel, UNBLOCKED).map(|tuning| (tuning, "unblocked"));
            let of_words = (p >= Field::MODULUS_LIMIT).then_some((UNBLOCKED, "unblocked"));
            let in_residues = planes_of(kernel)
                .filter(|_| p > BYTE_MODULUS_MAX)
                .map(|_| (IN_RESIDUES, "residue"));
            let in_narrow = NarrowProduct::new(kernel, p).map(|_| (IN_NARROW, "narrow"));
            in_lanes.chain(of_words).chain(in_residues).chain(in_narrow).chain([unpacked]).collect()
        })
    }

    fn each(
        p: u64,
        options: &Options,
        tunings: impl Fn(Kernel) -> Vec<(Tuning, &'static str)>,
    ) -> Vec<Self> {
        if let Some(bits) = options.precision {
            return vec![Self::Narrow(Narrow::new(p, bits, options))];
        }
        let on_kernel = |&kernel: &Kernel| {
            tunings(kernel)
                .into_iter()
                .map(move |(tuning, name)| Self::Engine(Machine::new(kernel, tuning), name))
        };
        options.kernels.iter().flat_map(on_kernel).collect()
    }
}

fn named_tunings() -> impl Iterator<Item = (Tuning, &'static str)> {
    tunings().into_iter().zip(["normal", "shrunk", "thin", "Winograd"])
}

/// Raises low thresholds until a matrix of size n is cut a few times and not into single entries,
/// which would take far longer and reach no other branch.
fn grown(tuning: Tuning, p: u64, kernel: Kernel, n: usize) -> Tuning {
    const MOST_WINOGRAD_LEVELS: u32 = 2;
    let side = (n / 4).next_power_of_two();
    let mut tuning = Tuning {
        depth_bytes: tuning.depth_bytes.max(side * 4),
        left_bytes: tuning.left_bytes.max(side.saturating_mul(side * 4)),
        narrow_winograd_side: tuning.narrow_winograd_side.max(2 * side),
        triangle_rows: tuning.triangle_rows.max(side / 2),
        panel_cols: tuning.panel_cols.max(side / 2),
        ..tuning
    };
    // A wider prime's products cost at least those of the widest field.
    let field =
        |tuning| Field::of_prime(p.min(PRIMES[PRIMES.len() - 1]), Machine::new(kernel, tuning));
    let levels = |tuning| Plan::new(field(tuning), n, n, n).winograd_levels();
    while levels(tuning) > MOST_WINOGRAD_LEVELS {
        for side in [&mut tuning.winograd_side, &mut tuning.narrow_winograd_side] {
            *side = side.saturating_mul(2);
        }
    }
    tuning
}

/// `tuning` in each lane that is exact for this prime.
fn lanes(p: u64, kernel: Kernel, tuning: Tuning) -> impl Iterator<Item = Tuning> {
    let holds = move |&lane: &_| p < Field::MODULUS_LIMIT && Tiling::new(kernel, p, lane).is_some();
    Encoding::CHOICES.into_iter().filter(holds).map(move |it| Tuning { lane: Some(it), ..tuning })
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Engine(machine, thresholds) => {
                write!(f, "on the {} kernel with {thresholds} thresholds", machine.kernel())?;
                let lane = machine.tuning().lane;
                lane.map_or(Ok(()), |(lane, digits)| {
                    write!(f, " in the {digits}-digit {lane} lane")
                })
            }
            Self::Narrow(narrow) => {
                let (bits, n_max, k_max) = (narrow.bits(), narrow.n_max, narrow.k_max);
                write!(f, "in {bits} bits with n_max = {n_max} and k_max = {k_max}")
            }
        }
    }
}
