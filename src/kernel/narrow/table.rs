//! Which narrow tiles exist for which instruction sets, and what they cost.

use super::product::Strip;
use crate::bounds::Scheme;
#[cfg(target_arch = "aarch64")]
use crate::kernel::arm::dots;
use crate::kernel::cpu::{Features, Kernel};
#[cfg(target_arch = "x86_64")]
use crate::kernel::dot::{Bytes, Pairs};
#[cfg(target_arch = "x86_64")]
use crate::kernel::x86::{avx2, vnni256};

#[derive(Clone, Copy, Debug)]
pub(super) struct TileShape {
    pub rows: usize,
    /// A multiple of 8.
    pub cols: usize,
    /// The words of one column that lie side by side in a panel.
    pub span: usize,
}

#[derive(Debug)]
pub(super) struct NarrowTile {
    needs: Features,
    pub scheme: Scheme,
    pub shape: TileShape,
    /// The time of a term, against one multiply-add in `f64`.
    pub term_cost: f64,
    /// It may be called only on a CPU with what it `needs`.
    pub multiply: unsafe fn(Strip<'_>),
}

#[allow(unused_macros)]
macro_rules! rows {
    ($($($needs:ident)+: $scheme:ident, $shape:expr, $span:expr, $cost:expr, $multiply:path;)+) => {
        &[$(NarrowTile {
            needs: Features::NONE$(.and(Features::$needs))+,
            scheme: Scheme::$scheme,
            shape: TileShape { rows: $shape.0, cols: $shape.1, span: $span },
            term_cost: $cost,
            multiply: $multiply,
        },)+]
    };
}

static TILES: &[&[NarrowTile]] = &[
    #[cfg(target_arch = "x86_64")]
    rows! {
        AVX2 VNNI256: I8In32, (6, 16), 1, 0.125, vnni256::strip_of_bytes;
        AVX2 VNNI256: I16,    (6, 16), 1, 0.25,  vnni256::strip_of_pairs;
        AVX2:         I8In16, (6, 16), 1, 0.16,  avx2::strip_by::<Bytes<_>>;
        AVX2:         I16,    (6, 16), 1, 0.32,  avx2::strip_by::<Pairs<_>>;
        AVX2:         I16I6,  (6, 16), 1, 0.55,  avx2::strip_with_tops;
    },
    #[cfg(target_arch = "aarch64")]
    rows! {
        I8MM:    I8Signed, (6, 16), 2, 0.075, dots::strip_of_blocks;
        DOTPROD: I8Signed, (6, 16), 1, 0.125, dots::strip_of_bytes;
        NEON:    I16,      (6, 8),  1, 0.7,   dots::strip_of_pairs;
    },
];

/// The tiles that a kernel can run. Those of 256 bits would be slower than AVX-512's lanes.
pub(super) fn tiles_of(kernel: Kernel) -> impl Iterator<Item = &'static NarrowTile> {
    let suits = move |tile: &&NarrowTile| kernel.has(tile.needs) && !kernel.has(Features::AVX512);
    TILES.iter().copied().flatten().filter(suits)
}
