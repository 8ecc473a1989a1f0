//! The inner loops over GF(2), with one bit for each entry.

#[cfg(target_arch = "x86_64")]
mod affine;
mod doubles;
mod elimination;
mod rows;
mod sums;
mod tables;
mod transposition;

#[cfg(target_arch = "x86_64")]
pub(super) use affine::{ByteVectors, multiply_in_blocks};
pub(crate) use doubles::{pack_doubles, unpack_doubles};
pub(crate) use elimination::{eliminate_word, invert_triangle};
pub(super) use rows::BitProduct;
pub(crate) use sums::{add, combine_rows, multiply_by_dots, multiply_by_rows};
pub(crate) use transposition::{move_cols, transpose};

use super::cpu::{Features, Kernel};
use super::run;
use crate::machine::Machine;
use crate::matrix::{InBits, MatrixMut, MatrixRef};

/// C = A B, or with `adds` C + A B, for aligned operands with no dimension 0.
pub(crate) fn multiply<R: InBits>(
    adds: bool,
    a: MatrixRef<'_, R>,
    b: MatrixRef<'_, R>,
    c: MatrixMut<'_, R>,
) {
    let kernel = c.field().machine().kernel();
    let product = BitProduct::new(adds, a, b, c);
    #[cfg(target_arch = "x86_64")]
    let Some(product) = super::x86::gfni::multiply(kernel, product) else { return };
    run(kernel, tables::FourRussians(product));
}

/// The shortest side of the products that Winograd's step leaves. The faster the tile, the longer
/// the sums of blocks take to repay.
pub(crate) fn winograd_side(machine: Machine) -> usize {
    let side = machine.tuning().bits_winograd_side;
    if machine.kernel().has(Features::GFNI) { side } else { side / 2 }
}

/// About the multiply-adds in `f64` that take as long as one of a large product of bits.
pub(crate) fn term_cost(kernel: Kernel) -> f64 {
    if kernel.has(Features::GFNI) { 1.0 / 400.0 } else { 1.0 / 40.0 / super::slots(kernel) as f64 }
}
