//! The entries to the tiles of small integers on ARM64.

use super::Neon;
use crate::kernel::dot::{NeonBytes, NeonPairs};
use crate::kernel::narrow::{Strip, tile};
use crate::kernel::packed::{Block, integer_tiles};

pub(in crate::kernel) fn multiply_pairs(block: Block<'_>) {
    // SAFETY: the instructions are NEON's own.
    unsafe { integer_tiles::narrow_by_dots::<NeonPairs<_>, 6, 2>(Neon, block) };
}

pub(in crate::kernel) fn strip_of_pairs(strip: Strip<'_>) {
    // SAFETY: the instructions are NEON's own.
    unsafe { tile::by_dots::<NeonPairs<_>, 6, 2>(Neon, strip) };
}

#[target_feature(enable = "dotprod")]
pub(in crate::kernel) fn multiply_bytes(block: Block<'_>) {
    // SAFETY: this function has the feature.
    unsafe { integer_tiles::narrow_by_dots::<NeonBytes<_>, 6, 4>(Neon, block) };
}

#[target_feature(enable = "dotprod")]
pub(in crate::kernel) fn strip_of_bytes(strip: Strip<'_>) {
    // SAFETY: this function has the feature.
    unsafe { tile::by_dots::<NeonBytes<_>, 6, 4>(Neon, strip) };
}

#[target_feature(enable = "neon,i8mm")]
pub(in crate::kernel) fn strip_of_blocks(strip: Strip<'_>) {
    // SAFETY: this function has the feature.
    unsafe { tile::by_blocks::<_, 6, 3, 8>(Neon, strip) };
}
