//! The vector instruction sets of little-endian ARM64.

pub(super) mod dots;
pub(super) mod neon;

pub(super) use neon::Neon;
