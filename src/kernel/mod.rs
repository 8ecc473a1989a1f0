//! The inner loops. Only this module knows about instruction sets.
//!
//! Each loop is written once over [`Simd`] as a [`Job`], and [`run`] compiles it for every
//! instruction set. Everything that a job calls must be `#[inline(always)]`, or it would be
//! compiled without that set's instructions.
//!
//! Loops whose sums could overflow or round are generic even where one instruction set alone runs
//! them, so that [`traced`] can run the same source on symbols.

#[macro_use]
mod integer_simd;

mod arithmetic;
#[cfg(target_arch = "aarch64")]
mod arm;
pub(crate) mod bits;
pub(crate) mod cpu;
pub(crate) mod delayed;
mod direct;
mod dot;
mod dots;
mod elementwise;
mod elimination;
mod epilogue;
pub(crate) mod extension;
mod limbs;
mod modulus;
pub(crate) mod narrow;
mod packed;
mod plain;
mod portable;
mod scalars;
pub(crate) mod shorts;
mod simd;
mod small_elimination;
mod sparse;
pub(crate) mod stacks;
#[cfg(test)]
mod tests;
pub(crate) mod traced;
mod triangular;
mod words;
mod wrapping;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use direct::multiply_direct;
pub(crate) use dots::multiply_by_dots;
pub(crate) use elementwise::combine;
pub(crate) use elimination::eliminate_panel;
pub(crate) use limbs::{IntegerRows, Limbs, substitute_limbs};
pub(crate) use modulus::Modulus;
pub(crate) use packed::{Packing, Tiling};
pub(crate) use plain::{Gemm, multiply_plain};
pub(crate) use sparse::{SparseRows, combine_rows, combine_rows_of_words, reduce_sums};
pub(crate) use triangular::solve_small_lower;
pub(crate) use words::{eliminate_words, multiply_words};
pub(crate) use wrapping::multiply_wrapping;

use cpu::Kernel;
use simd::{Simd, Vectors};

/// A loop that can run on any instruction set.
trait Job {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// Runs `job` on the widest vectors of a kernel.
#[inline]
fn run<J: Job>(kernel: Kernel, job: J) -> J::Output {
    // The job is behind a call, so none of its arithmetic can move across the change of mode.
    let _mode = cpu::StandardMode::enter();
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = x86::Avx512::of(kernel) {
        return avx512.run(job);
    } else if let Some(avx2) = x86::Avx2::of(kernel) {
        return avx2.run(job);
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(neon) = arm::Neon::of(kernel) {
        return neon.run(job);
    }
    let _ = kernel;
    portable::Scalar.run(job)
}

/// The slots in a vector of the jobs that a kernel runs.
pub(crate) fn slots(kernel: Kernel) -> usize {
    struct Slots;
    impl Job for Slots {
        type Output = usize;

        fn run<S: Simd>(self, _: S) -> usize {
            S::SLOTS
        }
    }
    run(kernel, Slots)
}
