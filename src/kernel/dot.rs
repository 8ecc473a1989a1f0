//! The ways to multiply small integers, several to a word of 32 bits.

use std::marker::PhantomData;

use super::delayed::array;
use super::integer_simd::{Avx512Simd, IntegerSimd, NeonSimd, PairSimd};

/// A way to sum the products of the small integers in two words. Every tile of the `i8` and `i16`
/// lanes is written over it.
pub(super) trait Dot {
    type Simd: IntegerSimd;
    /// The unfinished sums of a vector of columns.
    type Sum: Copy;

    fn zero(simd: Self::Simd) -> Self::Sum;

    /// The products of a word of A with each of a vector of B's. If one instruction multiplies and
    /// adds, it is just B's.
    #[inline(always)]
    fn multiply(_simd: Self::Simd, _a: i32, b: Words<Self>) -> Words<Self> {
        b
    }

    /// # Safety
    /// The CPU has the instructions of this implementation.
    unsafe fn add(simd: Self::Simd, sum: Self::Sum, a: i32, products: Words<Self>) -> Self::Sum;

    /// One `i32` for each column.
    fn settle(simd: Self::Simd, sum: Self::Sum) -> Words<Self>;
}

pub(super) type Words<D> = <<D as Dot>::Simd as IntegerSimd>::Words;

/// Adds a word of each row of A times a row of vectors. The rows are written out, because the compiler
/// keeps a loop around assembly, and then holds the sums in memory.
///
/// # Safety
/// The CPU has the instructions of `D`.
#[inline(always)]
pub(super) unsafe fn add_rows<D: Dot, const ROWS: usize, const VECTORS: usize>(
    simd: D::Simd,
    sums: &mut [[D::Sum; VECTORS]; ROWS],
    a: impl Fn(usize) -> i32,
    b: [Words<D>; VECTORS],
) {
    macro_rules! rows {
        ($($i:literal)+) => {$(
            if let Some(sums) = sums.get_mut($i) {
                // SAFETY: the caller vouches for the instructions.
                unsafe { add_row::<D, VECTORS>(simd, sums, a($i), b) };
            }
        )+};
    }
    const { assert!(ROWS <= 6) };
    rows!(0 1 2 3 4 5);
}

/// With all products first, an addition is less often given a port that could multiply.
///
/// # Safety
/// The CPU has the instructions of `D`.
#[inline(always)]
unsafe fn add_row<D: Dot, const VECTORS: usize>(
    simd: D::Simd,
    sums: &mut [D::Sum; VECTORS],
    a: i32,
    b: [Words<D>; VECTORS],
) {
    let products: [_; VECTORS] = array(
        #[inline(always)]
        |j| D::multiply(simd, a, b[j]),
    );
    for (sum, product) in sums.iter_mut().zip(products) {
        // SAFETY: the caller vouches for the instructions.
        *sum = unsafe { D::add(simd, *sum, a, product) };
    }
}

/// Implements [`Dot`] for any vectors `S` with some instructions, from the expressions of its methods.
macro_rules! dots {
    ($simd:ident; $($(#[$doc:meta])* $name:ident on $instructions:ident, $sum:ty = $zero:expr,
        $(multiply |$factor:ident, $words:ident| $multiply:expr,)?
        add |$old:pat_param, $a:pat_param, $b:ident| $add:expr,
        settle |$last:pat_param| $settle:expr;)+) => {$(
        $(#[$doc])*
        pub(super) struct $name<S>(PhantomData<S>);

        #[allow(unused_unsafe, unused_variables)]
        impl<S: $instructions> Dot for $name<S> {
            type Simd = S;
            type Sum = $sum;

            #[inline(always)]
            fn zero($simd: S) -> $sum {
                $zero
            }

            $(#[inline(always)]
            fn multiply($simd: S, $factor: i32, $words: S::Words) -> S::Words {
                $multiply
            })?

            #[inline(always)]
            unsafe fn add($simd: S, $old: $sum, $a: i32, $b: S::Words) -> $sum {
                // SAFETY: the caller vouches for the instructions.
                unsafe { $add }
            }

            #[inline(always)]
            fn settle($simd: S, $last: $sum) -> S::Words {
                $settle
            }
        }
    )+};
}

dots! {
    simd;

    /// Four unsigned bytes times signed ones, summed two by two in 16 bits.
    Bytes on PairSimd, S::Words = simd.splat_i64(0),
    multiply |a, b| simd.multiply_bytes(simd.repeat_i32(a), b),
    add |sum, _, products| simd.add_i16(sum, products),
    settle |pairs| simd.multiply_pairs(pairs, simd.splat_i16(1));

    /// Two `i16`.
    Pairs on PairSimd, S::Words = simd.splat_i64(0),
    multiply |a, b| simd.multiply_pairs(simd.repeat_i32(a), b),
    add |sum, _, products| simd.add_i32(sum, products),
    settle |sum| sum;

    /// Four unsigned bytes times signed ones.
    VnniBytes on Avx512Simd, S::Words = simd.splat_i64(0),
    add |sum, a, b| simd.add_byte_dots(sum, simd.repeat_i32(a), b),
    settle |sum| sum;

    /// Four signed bytes times unsigned ones.
    VnniTops on Avx512Simd, S::Words = simd.splat_i64(0),
    add |sum, a, b| simd.add_byte_dots(sum, b, simd.repeat_i32(a)),
    settle |sum| sum;

    /// Two `i16`.
    VnniPairs on Avx512Simd, S::Words = simd.splat_i64(0),
    add |sum, a, b| simd.add_pair_dots(sum, simd.repeat_i32(a), b),
    settle |sum| sum;

    /// Four signed bytes.
    NeonBytes on NeonSimd, S::Words = simd.splat_i64(0),
    add |sum, a, b| simd.add_signed_dots(sum, a, b),
    settle |sum| sum;

    /// Two `i16`, whose products are summed apart.
    NeonPairs on NeonSimd, [S::Words; 2] = [simd.splat_i64(0); 2],
    add |sums, a, b| simd.add_widened(sums, simd.repeat_i32(a), b),
    settle |[low, high]| simd.add_neighbours(low, high);
}
