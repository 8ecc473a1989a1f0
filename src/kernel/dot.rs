//! The instructions that multiply small integers, several to a word of 32 bits.

use super::delayed::array;
use super::simd::IntegerSimd;

/// A way to sum the products of the small integers in two words. Every tile of the `i8` and `i16`
/// lanes but those in AVX-512's assembly is written over it.
pub(super) trait Dot {
    type Simd: IntegerSimd;
    /// The unfinished sums of a vector of columns.
    type Sum: Copy;
    /// What one instruction gives. If that adds too, it is just the operands.
    type Product: Copy;

    fn zero(simd: Self::Simd) -> Self::Sum;

    /// The products of a word of A with each of a vector of B's.
    fn multiply(simd: Self::Simd, a: i32, b: Words<Self>) -> Self::Product;

    /// # Safety
    /// The CPU has the instructions of this implementation.
    unsafe fn add(simd: Self::Simd, sum: Self::Sum, product: Self::Product) -> Self::Sum;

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
        *sum = unsafe { D::add(simd, *sum, product) };
    }
}

/// Implements [`Dot`] from the expressions of its methods, which touch no memory.
macro_rules! dot {
    ($(#[$doc:meta])* $name:ident$(<const $flag:ident: bool>)? on $simd:ty, $sum:ty = $zero:expr,
        |$a:ident, $b:ident| -> $product:ty $multiply:block,
        |$old:pat_param, $new:pat_param| $add:expr, |$last:pat_param| $settle:expr) => {
        $(#[$doc])*
        pub(in crate::kernel) struct $name$(<const $flag: bool>)?;

        #[allow(unused_unsafe)]
        impl$(<const $flag: bool>)? $crate::kernel::dot::Dot for $name$(<$flag>)? {
            type Simd = $simd;
            type Sum = $sum;
            type Product = $product;

            #[inline(always)]
            fn zero(_: $simd) -> $sum {
                // SAFETY: the argument proves that the CPU has these vectors.
                unsafe { $zero }
            }

            #[inline(always)]
            fn multiply(_: $simd, $a: i32, $b: $crate::kernel::dot::Words<Self>) -> $product {
                // SAFETY: the argument proves that the CPU has these vectors.
                unsafe { $multiply }
            }

            #[inline(always)]
            unsafe fn add(_: $simd, $old: $sum, $new: $product) -> $sum {
                // SAFETY: the caller vouches for the instructions.
                unsafe { $add }
            }

            #[inline(always)]
            fn settle(_: $simd, $last: $sum) -> $crate::kernel::dot::Words<Self> {
                // SAFETY: the argument proves that the CPU has these vectors.
                unsafe { $settle }
            }
        }
    };
}

/// Trait methods that only call intrinsics on values in registers.
macro_rules! register_methods {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $output:ty $body:block)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $kind),*) -> $output {
            // SAFETY: `self` proves that the CPU has these instructions, and they touch no memory.
            unsafe { $body }
        }
    )+};
}
