//! Residues in bytes on VNNI: their product, and the way to them and back.

mod crt;
mod product;

use std::arch::x86_64::*;
use std::marker::PhantomData;

use crate::bounds::{Encoding, narrow_terms_max};
use crate::kernel::cpu::{Kernel, StandardMode};
use crate::kernel::narrow::{InNarrow, Joined, Splitter, Worth, has_own_bytes};
use crate::matrix::{MatrixMut, MatrixRef};
use crate::ring::Weights;

/// The bytes in a vector.
const LINE: usize = 64;

/// Proof that the CPU has AVX-512 and VNNI, and that the cells of `N` are bytes. Its methods stand
/// in for the functions of the same names in `narrow`, and are unsafe for operands that those refuse.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct ByteKernel<N>(PhantomData<N>);

impl<N: InNarrow> ByteKernel<N> {
    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        (size_of::<N::Narrow>() == 1 && has_own_bytes(kernel)).then_some(Self(PhantomData))
    }

    pub unsafe fn multiply(
        self,
        encoding: Encoding,
        weights: Weights<N>,
        [a, b]: [MatrixRef<'_, N>; 2],
        c: MatrixMut<'_, N>,
    ) {
        let _mode = StandardMode::enter();
        // SAFETY: `self` proves the features and the cells, and the caller vouches for the operands.
        unsafe { product::multiply(narrow_terms_max(encoding), weights, a, b, c) };
    }

    pub unsafe fn split<R: Joined>(
        self,
        source: MatrixRef<'_, R>,
        splitters: &[Splitter],
        planes: &mut [MatrixMut<'_, N>],
    ) {
        let _mode = StandardMode::enter();
        // SAFETY: `self` proves the features and the cells, and the caller vouches for the operands.
        unsafe { crt::split(source, splitters, planes) };
    }

    pub unsafe fn join<R: Joined>(
        self,
        weights: Weights<R>,
        planes: &[MatrixRef<'_, N>],
        worths: &[Worth],
        c: MatrixMut<'_, R>,
    ) {
        let _mode = StandardMode::enter();
        // SAFETY: `self` proves the features and the cells, and the caller vouches for the operands.
        unsafe { crt::join(weights, planes, worths, c) };
    }
}

/// The first `len` bytes of a vector.
#[inline(always)]
fn first_bytes(len: usize) -> __mmask64 {
    crate::matrix::low_bits(len.min(LINE))
}

/// Reduces sums of 32 bits to bytes, modulo one m.
#[derive(Clone, Copy)]
struct Narrower {
    m: __m512i,
    reciprocal: __m512,
}

impl Narrower {
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn new(m: u64) -> Self {
        Self { m: _mm512_set1_epi16(m as i16), reciprocal: _mm512_set1_ps(1.0 / m as f32) }
    }

    /// Byte v of each 32 bits is the residue of that sum in vector v. Each quotient is within the
    /// limit of `bounds`, so the remainder is less than m in magnitude and its low 16 bits tell it.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn bytes(self, sums: [__m512i; 4]) -> __m512i {
        /// Adding this leaves the nearest integer in the low bits.
        const ROUNDER: f32 = (3 << (f32::MANTISSA_DIGITS - 2)) as f32;
        let quotient = |sum| {
            _mm512_castps_si512(_mm512_fmadd_ps(
                _mm512_cvtepi32_ps(sum),
                self.reciprocal,
                _mm512_set1_ps(ROUNDER),
            ))
        };
        let low_halves =
            |low, high| _mm512_mask_blend_epi16(0xAAAA_AAAA, low, _mm512_slli_epi32::<16>(high));
        let residues = |low, high| {
            let multiples = _mm512_mullo_epi16(low_halves(quotient(low), quotient(high)), self.m);
            let rest = _mm512_sub_epi16(low_halves(low, high), multiples);
            _mm512_min_epu16(rest, _mm512_add_epi16(rest, self.m))
        };
        _mm512_or_si512(
            residues(sums[0], sums[2]),
            _mm512_slli_epi16::<8>(residues(sums[1], sums[3])),
        )
    }
}
