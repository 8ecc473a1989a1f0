//! The entries to the loops that need AVX-512 with VNNI.

use std::marker::PhantomData;

use super::Avx512;
use crate::bounds::{Encoding, narrow_terms_max};
use crate::kernel::cpu::{Kernel, StandardMode};
use crate::kernel::narrow::{InNarrow, Joined, Splitter, Worth, bytes, has_own_bytes};
use crate::kernel::packed::{Block, top_bytes};
use crate::kernel::portable::Scalar;
use crate::matrix::{MatrixMut, MatrixRef};
use crate::ring::Weights;

/// # Safety
/// The CPU has VNNI.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
pub(in crate::kernel) unsafe fn multiply_i16_i8(block: Block<'_>) {
    // SAFETY: the caller vouches for it.
    unsafe { top_bytes::multiply::<_, 6, 4>(Avx512::new(), block) };
}

/// Proof that the CPU has AVX-512 and VNNI, and that the cells of `N` are bytes. Its methods stand
/// in for the functions of the same names in `narrow`, and are unsafe for operands that those refuse.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct ByteKernel<N>(Avx512, PhantomData<N>);

impl<N: InNarrow> ByteKernel<N> {
    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        let suits = size_of::<N::Narrow>() == 1 && has_own_bytes(kernel);
        Avx512::of(kernel).filter(|_| suits).map(|simd| Self(simd, PhantomData))
    }

    pub unsafe fn multiply(
        self,
        encoding: Encoding,
        weights: Weights<N>,
        factors: [MatrixRef<'_, N>; 2],
        c: MatrixMut<'_, N>,
    ) {
        let terms_max = narrow_terms_max(encoding);
        self.enter(
            #[inline(always)]
            // SAFETY: `self` proves the features and the cells, and the caller vouches for the operands.
            move || unsafe { bytes::multiply::<_, _, 6>(self.0, terms_max, weights, factors, c) },
        );
    }

    pub unsafe fn split<R: Joined>(
        self,
        source: MatrixRef<'_, R>,
        splitters: &[Splitter],
        planes: &mut [MatrixMut<'_, N>],
    ) {
        self.enter(
            #[inline(always)]
            // SAFETY: `self` proves the features and the cells, and the caller vouches for the operands.
            move || unsafe { bytes::split(self.0, source, splitters, planes) },
        );
    }

    pub unsafe fn join<R: Joined>(
        self,
        weights: Weights<R>,
        planes: &[MatrixRef<'_, N>],
        worths: &[Worth],
        c: MatrixMut<'_, R>,
    ) {
        self.enter(
            #[inline(always)]
            // SAFETY: `self` proves the cells, and the caller vouches for the operands.
            move || unsafe { bytes::join((self.0, Scalar), weights, planes, worths, c) },
        );
    }

    fn enter(self, work: impl FnOnce()) {
        let _mode = StandardMode::enter();
        crate::kernel::integer_simd::Avx512Simd::apart(self.0, work);
    }
}
