//! Which tiles exist for which instruction sets, and what they cost. A new tile is one row here.

use super::{Block, portable_tiles};
use crate::bounds::{Encoding, Lane, Scheme};
#[cfg(target_arch = "aarch64")]
use crate::kernel::arm::{dots, neon};
use crate::kernel::cpu::{Features, Kernel};
#[cfg(target_arch = "x86_64")]
use crate::kernel::dot::{Bytes, Pairs, VnniBytes, VnniPairs};
#[cfg(target_arch = "x86_64")]
use crate::kernel::x86::{avx2, avx512, vnni, vnni256};

#[derive(Debug)]
pub(super) struct TileRow {
    needs: Features,
    scheme: Scheme,
    /// Rows and columns. With 0 columns, the tile is as wide as suits the product.
    pub shape: (usize, usize),
    /// The time of a term, against one multiply-add in `f64`, if the delay were endless.
    term_cost: f64,
    /// The words that could be summed in the time that emptying the sums takes.
    flush_words: f64,
    /// It may be called only on a CPU with what it `needs`.
    pub multiply: unsafe fn(Block<'_>),
}

macro_rules! rows {
    ($($($needs:ident)+: $scheme:ident, $shape:expr, $cost:expr, $flush:expr, $multiply:path;)+) => {
        &[$(TileRow {
            needs: Features::NONE$(.and(Features::$needs))+,
            scheme: Scheme::$scheme,
            shape: $shape,
            term_cost: $cost,
            flush_words: $flush,
            multiply: $multiply,
        },)+]
    };
}

/// For each lane, a kernel takes the first row that it can run.
static TILES: &[&[TileRow]] = &[
    #[cfg(target_arch = "x86_64")]
    rows! {
        AVX512 VNNI:  I8In32,     (6, 64), 0.125, 8.0,  avx512::multiply_by::<VnniBytes<_>>;
        AVX512 VNNI:  I16,        (6, 64), 0.25,  8.0,  avx512::multiply_by::<VnniPairs<_>>;
        AVX512 VNNI:  I16I8,      (6, 64), 0.375, 36.0, vnni::multiply_i16_i8;
        AVX512 IFMA:  U52,        (6, 32), 1.05,  0.0,  avx512::multiply_u52_ifma;
        AVX512 IFMA:  WideHalves, (6, 16), 2.05,  0.0,  avx512::multiply_wide_ifma;
        AVX512:       I8In16,     (6, 64), 0.125, 8.0,  avx512::multiply_by::<Bytes<_>>;
        AVX512:       I16,        (6, 64), 0.25,  8.0,  avx512::multiply_by::<Pairs<_>>;
        AVX512:       F64,        (6, 32), 1.0,   2.5,  avx512::multiply_f64;
        AVX512:       WideCut,    (6, 16), 3.0,   0.0,  avx512::multiply_wide;
        AVX2 VNNI256: I8In32,     (6, 16), 0.125, 8.0,  vnni256::multiply_bytes;
        AVX2 VNNI256: I16,        (6, 16), 0.25,  8.0,  vnni256::multiply_pairs;
        AVX2:         I8In16,     (6, 16), 0.16,  8.0,  avx2::multiply_by::<Bytes<_>>;
        AVX2:         I16,        (6, 16), 0.32,  8.0,  avx2::multiply_by::<Pairs<_>>;
        AVX2:         F64,        (6, 8),  1.0,   2.5,  avx2::multiply_f64;
        AVX2:         WideCut,    (4, 4),  3.0,   0.0,  avx2::multiply_wide;
    },
    #[cfg(target_arch = "aarch64")]
    rows! {
        DOTPROD:     I8Signed,   (6, 16), 0.125, 8.0,  dots::multiply_bytes;
        NEON:        I16,        (6, 8),  0.7,   4.0,  dots::multiply_pairs;
        NEON:        F64,        (5, 8),  1.0,   2.5,  neon::multiply_f64;
        NEON:        WideCut,    (4, 4),  5.0,   0.0,  neon::multiply_wide;
    },
    rows! {
        NONE:        F64,        (1, 0),  1.0,   64.0, portable_tiles::multiply_f64;
        NONE:        WideWhole,  (2, 2),  5.0,   0.0,  portable_tiles::multiply_wide;
    },
];

#[inline]
fn row_for(kernel: Kernel, lane: Lane) -> Option<&'static TileRow> {
    TILES.iter().copied().flatten().find(|row| row.scheme.lane() == lane && kernel.has(row.needs))
}

/// An encoding, with a tile for it that this CPU can run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    pub encoding: Encoding,
    pub(super) row: &'static TileRow,
}

impl Tiling {
    /// This lane with so many digits, if the kernel has a tile for it and it is exact modulo p.
    pub fn new(kernel: Kernel, p: u64, (lane, digits): (Lane, usize)) -> Option<Self> {
        let row = row_for(kernel, lane)?;
        Some(Self { encoding: Encoding::new(p, row.scheme, digits)?, row })
    }

    pub fn cheapest(kernel: Kernel, p: u64) -> Self {
        let mut best: Option<Self> = None;
        for (lane, digits) in Encoding::CHOICES {
            let beats = |cost: f64| best.is_none_or(|best| cost < best.cost());
            // Working out a delay takes longer than this test.
            if row_for(kernel, lane).is_some_and(|row| beats(row.term_cost * digits as f64)) {
                best = Self::new(kernel, p, (lane, digits)).filter(|it| beats(it.cost())).or(best);
            }
        }
        best.expect("the wide lane holds every prime")
    }

    /// The time of a term against one multiply-add in `f64`, with the work at each delay.
    pub fn cost(self) -> f64 {
        let flushes = self.row.flush_words / self.encoding.delay as f64;
        self.row.term_cost * self.encoding.digits as f64 * (1.0 + flushes)
    }
}
