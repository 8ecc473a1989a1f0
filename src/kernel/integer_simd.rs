//! The integer instructions that tiles are written over. `traced` states what each one does.
//!
//! Arithmetic wraps unless it says otherwise. A method that takes an address requires that the bytes
//! it names can be read, or written.

use super::Vectors;

/// The vectors of `f64`, seen as vectors of integer words.
pub(super) trait IntegerSimd: Vectors {
    type Words: Copy;

    /// The bits of a vector that was loaded.
    fn bits(self, value: Self::Value) -> Self::Words;

    /// The bits of numbers that were computed.
    #[inline(always)]
    fn bits_of_numbers(self, value: Self::Value) -> Self::Words {
        self.bits(value)
    }

    unsafe fn store_words(self, to: *mut i32, words: Self::Words);

    /// A word that was read from memory, in every place.
    fn repeat_i32(self, word: i32) -> Self::Words;

    /// A constant in every place, as are the next three.
    fn splat_i64(self, word: i64) -> Self::Words;

    #[inline(always)]
    fn splat_i32(self, word: i32) -> Self::Words {
        self.repeat_i32(word)
    }

    #[inline(always)]
    fn splat_i16(self, half: i16) -> Self::Words {
        self.splat_i32((u32::from(half as u16) * 0x0001_0001) as i32)
    }

    #[inline(always)]
    fn splat_u8(self, byte: u8) -> Self::Words {
        self.splat_i32(i32::from_ne_bytes([byte; 4]))
    }

    fn add_i64(self, a: Self::Words, b: Self::Words) -> Self::Words;

    /// The first and the second half of the 32-bit words, as numbers.
    fn widen_i32(self, words: Self::Words) -> [Self::Value; 2];

    /// Each signed 64-bit word as (low, high), where word = low + 2^32 high and 0 <= low < 2^32.
    fn split_i64(self, words: Self::Words) -> (Self::Value, Self::Value);

    /// a b + c with one rounding, whatever the operands.
    fn fma(self, a: Self::Value, b: Self::Value, c: Self::Value) -> Self::Value;
}

/// What AVX2 and AVX-512 share.
pub(super) trait PairSimd: IntegerSimd {
    /// Unsigned bytes times signed ones, summed two by two in 16 bits. The sums saturate.
    fn multiply_bytes(self, a: Self::Words, b: Self::Words) -> Self::Words;

    /// `i16` times `i16`, summed two by two in 32 bits.
    fn multiply_pairs(self, a: Self::Words, b: Self::Words) -> Self::Words;

    fn add_i16(self, sum: Self::Words, addend: Self::Words) -> Self::Words;

    fn add_i32(self, sum: Self::Words, addend: Self::Words) -> Self::Words;

    fn sub_i32(self, a: Self::Words, b: Self::Words) -> Self::Words;

    /// Each `i32` times 2^16.
    fn raise_i32(self, words: Self::Words) -> Self::Words;

    /// Each `i32` as [low, high], where word = low + 2^16 high and 0 <= low < 2^16.
    fn split_i32(self, words: Self::Words) -> [Self::Words; 2];
}

/// What only AVX-512 has. The four methods that add products need VNNI or IFMA too.
pub(super) trait Avx512Simd: PairSimd {
    /// Calls `work` in a function of its own, where it has all the registers.
    fn apart<T>(self, work: impl FnOnce() -> T) -> T;

    /// To each `i32`, the products of its four unsigned bytes in `a` and signed ones in `b`.
    unsafe fn add_byte_dots(self, sum: Self::Words, a: Self::Words, b: Self::Words) -> Self::Words;

    /// To each `i32`, the products of its two `i16` in `a` and in `b`.
    unsafe fn add_pair_dots(self, sum: Self::Words, a: Self::Words, b: Self::Words) -> Self::Words;

    /// To each 64-bit word, the low 52 bits of the product of the low 52 in `a` and in `b`.
    unsafe fn add_low_product(
        self,
        sum: Self::Words,
        a: Self::Words,
        b: Self::Words,
    ) -> Self::Words;

    /// The same for the high 52 bits of that product.
    unsafe fn add_high_product(
        self,
        sum: Self::Words,
        a: Self::Words,
        b: Self::Words,
    ) -> Self::Words;

    /// Half a vector, and then zeros.
    unsafe fn load_half(self, from: *const i32) -> Self::Words;

    /// Up to a vector of `count` bytes, and then zeros.
    unsafe fn load_bytes(self, from: *const u8, count: usize) -> Self::Words;

    /// Up to `SLOTS` of `count` bytes as numbers, and then zeros.
    unsafe fn widen_bytes(self, from: *const u8, count: usize) -> Self::Value;

    /// Up to a vector of `count` bytes.
    unsafe fn store_bytes(self, to: *mut u8, count: usize, bytes: Self::Words);

    /// Integers in the range of `i64`, as such.
    fn truncate(self, value: Self::Value) -> Self::Words;

    /// The sum of all `i32`, in every place.
    fn total_i32(self, words: Self::Words) -> Self::Words;

    fn mul_i32(self, a: Self::Words, b: Self::Words) -> Self::Words;

    fn mul_i16(self, a: Self::Words, b: Self::Words) -> Self::Words;

    fn sub_i16(self, a: Self::Words, b: Self::Words) -> Self::Words;

    fn least_u16(self, a: Self::Words, b: Self::Words) -> Self::Words;

    fn sub_u8(self, a: Self::Words, b: Self::Words) -> Self::Words;

    /// x + `addend` where x is above `limit`, and x elsewhere.
    fn plus_if_above_u8(self, x: Self::Words, limit: u8, addend: u8) -> Self::Words;

    /// a - b, plus m where that borrows.
    fn difference_u8(self, a: Self::Words, b: Self::Words, m: u8) -> Self::Words;

    /// The same for 64 bits.
    fn difference_u64(self, a: Self::Words, b: Self::Words, m: u64) -> Self::Words;

    /// Each `i32` as an `f32`, times `factor` plus `offset` with one rounding, and the bits of that.
    fn single_bits(self, words: Self::Words, factor: f32, offset: f32) -> Self::Words;

    /// Within each 16 bits: the low bytes of a and b side by side, and their high bytes.
    fn interleave_bytes(self, a: Self::Words, b: Self::Words) -> [Self::Words; 2];

    /// The same for the halves of each 32 bits.
    fn interleave_halves(self, a: Self::Words, b: Self::Words) -> [Self::Words; 2];

    /// The low halves of the 64-bit words of a and then b, and their high halves.
    fn unzip_i32(self, a: Self::Words, b: Self::Words) -> [Self::Words; 2];

    /// The first byte of each 32 bits, then the second of each, and so on.
    fn unzip_bytes(self, words: Self::Words) -> Self::Words;
}

/// What only NEON has. Its vectors are of 128 bits.
pub(super) trait NeonSimd: IntegerSimd {
    /// The products of the first four `i16` to the `i32` of one sum, and of the last four to the other.
    fn add_widened(
        self,
        sums: [Self::Words; 2],
        a: Self::Words,
        b: Self::Words,
    ) -> [Self::Words; 2];

    /// The `i32` of a and then b, summed two by two.
    fn add_neighbours(self, a: Self::Words, b: Self::Words) -> Self::Words;

    /// To each `i32`, the products of its signed bytes in `b` and those of a word from memory.
    /// It needs the dot products.
    unsafe fn add_signed_dots(self, sum: Self::Words, a: i32, b: Self::Words) -> Self::Words;

    /// To `i32` number 2 i + j, the products of the signed bytes in half i of `a` and half j of `b`.
    /// It needs i8mm.
    unsafe fn add_blocks(self, sum: Self::Words, a: Self::Words, b: Self::Words) -> Self::Words;

    /// Half a vector from each place.
    unsafe fn load_halves(self, from: [*const i32; 2]) -> Self::Words;

    /// Half a vector to each place.
    unsafe fn store_halves(self, to: [*mut i32; 2], words: Self::Words);
}

/// Trait methods that only call intrinsics on values in registers.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! register_methods {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $output:ty $body:block)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $kind),*) -> $output {
            // SAFETY: `self` proves that the CPU has these instructions, and they touch no memory.
            unsafe { $body }
        }
    )+};
}

/// The same for methods whose callers vouch for memory, or for more instructions.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! vouched_methods {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) $(-> $output:ty)? $body:block)+) => {$(
        #[inline(always)]
        unsafe fn $name(self, $($argument: $kind),*) $(-> $output)? {
            // SAFETY: `self` proves the common instructions, and the caller vouches for the rest.
            unsafe { $body }
        }
    )+};
}
