//! Dense matrices: owned storage and borrowed, strided views.

mod bit_views;
mod copies;
mod display;
mod layout;
mod line;
mod owned;
pub(crate) mod pivots;
pub(crate) mod shapes;
mod space;
mod storage;
#[cfg(test)]
mod tests;
mod view;
mod view_mut;

pub(crate) use bit_views::InBits;
pub(crate) use layout::Layout;
pub(crate) use line::GrowingRow;
pub use owned::Matrix;
pub(crate) use pivots::Pivots;
pub(crate) use space::{Scratch, Spare, prefer_huge_pages, zeroed_entries};
pub(crate) use storage::bits::{WORD, low_bits};
pub(crate) use storage::limbs::{MOST_LIMBS, number_of};
pub(crate) use storage::numbers::{InNumbers, bytes_of, number_in, with_width};
pub use storage::{BigResidue, Bits, Cell, Cells, Limbs, Numbers, Storage, WordCell};
pub use view::MatrixRef;
pub use view_mut::MatrixMut;
