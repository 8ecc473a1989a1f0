//! The inner loops on residues that are stored in 8 or 16 bits. All rows are contiguous.
//!
//! The tiles, and all of [`bytes`], name their instructions. The other loops are arithmetic on
//! single integers, which the compiler turns into each kernel's vectors.

pub(super) mod bytes;
mod crt;
mod pack;
mod passes;
mod product;
mod reduce;
mod table;
pub(super) mod tile;
pub(super) mod tops;
pub(super) mod traced;

pub(crate) use crt::{Joined, Splitter, Worth, join, split};
pub(crate) use passes::{add, pack_doubles, unpack_doubles};
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use product::Strip;

use self::table::{NarrowTile, tiles_of};
use super::cpu::{Features, Kernel};
use super::scalars::Integer;
#[cfg(target_arch = "x86_64")]
use super::x86::vnni::ByteKernel;
use crate::bounds::{Encoding, Scheme, narrow_terms_max};
use crate::matrix::{Cells, MatrixMut, MatrixRef, WordCell};
use crate::ring::{Ring, Weights};

/// `u8` or `u16`.
pub(crate) trait NarrowCell: WordCell + Integer + Into<u16> {
    /// The largest modulus whose residues fit.
    const MODULUS_MAX: u64 = 1 << Self::BITS;
}

impl NarrowCell for u8 {}

impl NarrowCell for u16 {}

/// A ring with one narrow cell for each entry.
pub(crate) trait InNarrow:
    Ring<Storage = Cells<Self::Narrow>, Cell = Self::Narrow, Element = u64>
{
    type Narrow: NarrowCell;
}

impl<T: NarrowCell, R: Ring<Storage = Cells<T>, Cell = T, Element = u64>> InNarrow for R {
    type Narrow = T;
}

/// The modulus of a ring whose residues fit a word.
#[inline]
pub(crate) fn modulus_of<R: Ring<Element = u64>>(ring: R) -> u64 {
    ring.neg(1) + 1
}

/// How a kernel multiplies narrow residues modulo one number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NarrowProduct {
    encoding: Encoding,
    /// `None` if the kernel [`has_own_bytes`].
    tile: Option<&'static NarrowTile>,
}

impl NarrowProduct {
    /// The cheapest way, if there is any.
    pub fn new(kernel: Kernel, modulus: u64) -> Option<Self> {
        Self::all(kernel, modulus).min_by(|x, y| x.cost().total_cmp(&y.cost()))
    }

    pub fn all(kernel: Kernel, modulus: u64) -> impl Iterator<Item = Self> {
        let own = has_own_bytes(kernel).then_some((Scheme::I8In32, None));
        let tiles = tiles_of(kernel).map(|tile| (tile.scheme, Some(tile))).chain(own);
        tiles.filter(move |_| modulus <= u16::MODULUS_MAX).flat_map(move |(scheme, tile)| {
            let encodings =
                scheme.digits().filter_map(move |it| Encoding::new(modulus, scheme, it));
            encodings.map(move |encoding| Self { encoding, tile })
        })
    }

    pub fn encoding(self) -> Encoding {
        self.encoding
    }

    /// The time of a term against one multiply-add in `f64`, with the passes over C.
    pub fn cost(self) -> f64 {
        const PASS_COST: f64 = 12.0;
        self.tile.map_or(0.125, |tile| tile.term_cost) * self.encoding.digits as f64
            + PASS_COST / narrow_terms_max(self.encoding) as f64
    }

    /// C = alpha A B + beta C, where alpha is 1 or -1 and beta is 0 or 1.
    pub fn multiply<N: InNarrow>(
        self,
        weights: Weights<N>,
        [a, b]: [MatrixRef<'_, N>; 2],
        c: MatrixMut<'_, N>,
    ) {
        assert!(a.cols() == b.rows() && c.shape() == (a.rows(), b.cols()));
        assert!([a, b, c.view()].iter().all(|view| view.has_adjacent_cols()));
        let (kernel, encoding) = (c.field().machine().kernel(), self.encoding());
        assert_eq!(encoding.p, modulus_of(c.field()));
        #[cfg(target_arch = "x86_64")]
        if let Some(bytes) = ByteKernel::<N>::of(kernel) {
            // SAFETY: the operands fit.
            return unsafe { bytes.multiply(encoding, weights, [a, b], c) };
        }
        let tile = self.tile.expect("only bytes have a product of their own");
        let terms_max = narrow_terms_max(encoding);
        super::run(kernel, (tile, product::Product { encoding, terms_max, weights, a, b, c }));
    }
}

/// Whether the kernel has loops of its own for bytes, from packing to the CRT.
pub(crate) fn has_own_bytes(kernel: Kernel) -> bool {
    kernel.has(Features::AVX512.and(Features::VNNI))
}
