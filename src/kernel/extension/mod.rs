//! The inner loops over GF(p^k), whose entries are numbers with their coefficients as digits.

mod bit_planes;
pub(super) mod byte_maps;
mod digits;
mod multiples;
mod shuffles;

pub(crate) use bit_planes::{join_bits, split_bits};
pub(crate) use byte_maps::map_bytes;
pub(crate) use digits::{join_digits, split_digits};
pub(crate) use multiples::{add_bytes, fill_multiples};
pub(crate) use shuffles::{NibbleTables, add_product_by_shuffles, nibble_tables};

use super::cpu::Kernel;

/// How some entries and their digits lie: the entries side by side, and digit i of each in row i.
#[derive(Clone, Copy)]
pub(crate) struct DigitRows {
    pub kernel: Kernel,
    pub p: u64,
    pub degree: usize,
    /// The bytes of an entry.
    pub width: usize,
    /// The cells from one row of digits to the next.
    pub pitch: usize,
}
