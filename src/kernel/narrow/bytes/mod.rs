//! Residues in bytes on AVX-512 with VNNI: their product, and the way to them and back.

mod crt;
mod product;

pub(in crate::kernel) use crt::{join, split};
pub(in crate::kernel) use product::{TURN_TERMS, multiply};

use super::reduce::ROUNDER;
use crate::kernel::integer_simd::Avx512Simd;

/// The bytes in a vector.
#[inline(always)]
const fn line<S: Avx512Simd>() -> usize {
    S::SLOTS * size_of::<f64>()
}

/// Reduces sums of 32 bits to bytes, modulo one m.
#[derive(Clone, Copy)]
struct Narrower<S: Avx512Simd> {
    simd: S,
    m: S::Words,
    reciprocal: f32,
}

impl<S: Avx512Simd> Narrower<S> {
    #[inline(always)]
    fn new(simd: S, m: u64) -> Self {
        Self { simd, m: simd.splat_i16(m as i16), reciprocal: 1.0 / m as f32 }
    }

    /// Byte v of each 32 bits is the residue of that sum in vector v.
    #[inline(always)]
    fn bytes(&self, [w, x, y, z]: [S::Words; 4]) -> S::Words {
        self.simd.interleave_bytes(self.halves(w, y), self.halves(x, z))[0]
    }

    /// Each quotient is within the limit of `bounds`, so the remainder is less than m in magnitude
    /// and its low 16 bits tell it.
    #[inline(always)]
    fn halves(&self, low: S::Words, high: S::Words) -> S::Words {
        let Self { simd, m, reciprocal } = *self;
        let [quotients, _] = simd.interleave_halves(
            simd.single_bits(low, reciprocal, ROUNDER),
            simd.single_bits(high, reciprocal, ROUNDER),
        );
        let rest = simd.sub_i16(simd.interleave_halves(low, high)[0], simd.mul_i16(quotients, m));
        simd.least_u16(rest, simd.add_i16(rest, m))
    }
}
