//! From residues to the words of each lane.

use crate::bounds::{Encoding, Lane};
use crate::field::Field;
use crate::kernel::{Modulus, Vectors};

/// How a vector of words, computed as `f64`, is stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    I32,
    U64,
    F64,
}

impl Word {
    #[inline(always)]
    pub fn bytes(self) -> usize {
        if self == Self::I32 { size_of::<i32>() } else { size_of::<f64>() }
    }

    /// # Safety
    /// `SLOTS` words from `to` on can be written.
    #[inline(always)]
    pub unsafe fn store<S: Vectors>(self, simd: S, to: *mut u8, words: S::Value) {
        // SAFETY: each call writes `SLOTS` words of this size.
        unsafe {
            match self {
                Self::I32 => simd.store_i32(to.cast(), words),
                Self::U64 => simd.store_u64(to.cast(), words),
                Self::F64 => simd.store(to.cast(), words),
            }
        }
    }
}

/// A walk over an operand that turns each `TERMS` vectors of residues into `WORDS` of words.
pub(super) trait Walk {
    /// Whether the operand is A.
    const LEFT: bool;

    fn walk<S: Vectors, const TERMS: usize, const WORDS: usize>(
        self,
        simd: S,
        word: Word,
        encode: impl Fn([S::Value; TERMS]) -> [S::Value; WORDS],
    );
}

/// Runs `operand` with the encoder for its side of the product.
#[inline(always)]
pub(super) fn encode<S: Vectors, W: Walk>(simd: S, field: Field, encoding: Encoding, operand: W) {
    let radix = encoding.radix() as f64;
    let encoder = Encoder::new(simd, field, radix, W::LEFT);
    macro_rules! walk {
        ($word:ident, |$terms:pat_param| $words:expr) => {
            operand.walk(
                simd,
                Word::$word,
                #[inline(always)]
                |$terms: [S::Value; _]| $words,
            )
        };
    }
    match (encoding.lane(), encoding.digits) {
        (Lane::I8, _) if W::LEFT && encoding.unsigned().0 => {
            walk!(I32, |bytes| [encoder.join_bytes(bytes)])
        }
        (Lane::I8, _) => walk!(I32, |bytes| [encoder.centred_bytes(bytes)]),
        (Lane::I16, 1) => walk!(I32, |[x, y]| [encoder.pair(x, encoder.centre(y))]),
        (Lane::I16, _) if W::LEFT => walk!(I32, |[a]| [encoder.pair(a, encoder.shifted(a))]),
        (Lane::I16, _) => walk!(I32, |[b]| [encoder.signed_pair(encoder.digits(b))]),
        (Lane::I16I8, _) => walk!(I32, |[w, x, y, z]| encoder.pairs_and_tops([w, x, y, z])),
        (_, 2) if W::LEFT => walk!(F64, |[a]| [encoder.centre(a), encoder.shifted(a)]),
        (_, 2) => walk!(F64, |[b]| encoder.digits(b)),
        _ if encoding.unsigned().0 => walk!(U64, |[x]| [x]),
        _ => walk!(F64, |[x]| [encoder.centre(x)]),
    }
}

const BYTE_PLACE: f64 = (1 << u8::BITS) as f64;
const HALF_PLACE: f64 = (1 << u16::BITS) as f64;

struct Encoder<S: Vectors> {
    simd: S,
    modulus: Modulus<S>,
    left: bool,
    p: f64,
    half: f64,
    radix: f64,
}

impl<S: Vectors> Encoder<S> {
    #[inline(always)]
    fn new(simd: S, field: Field, radix: f64, left: bool) -> Self {
        let [p, half] = [field.modulus(), field.modulus() / 2].map(|it| it as f64);
        Self { simd, modulus: Modulus::of(simd, field), left, p, half, radix }
    }

    #[inline(always)]
    fn centre(&self, x: S::Value) -> S::Value {
        self.modulus.centre(x)
    }

    /// The bits of a centred residue in a signed integer, read as an unsigned one below `place`.
    #[inline(always)]
    fn centred_bits(&self, x: S::Value, place: f64) -> S::Value {
        let simd = self.simd;
        simd.add_if_less(x, simd.constant(place - self.p), simd.constant(self.half), x)
    }

    /// radix a, centred. The encoding keeps radix a below 2^51, where a partial reduction centres.
    #[inline(always)]
    fn shifted(&self, a: S::Value) -> S::Value {
        self.modulus.reduce_partly(self.simd.rounded_mul(a, self.simd.constant(self.radix)))
    }

    /// The low and the high digit of b, centred.
    #[inline(always)]
    fn digits(&self, b: S::Value) -> [S::Value; 2] {
        let (simd, b) = (self.simd, self.centre(b));
        let high = simd.round(simd.rounded_mul(b, simd.constant(1.0 / self.radix)));
        [simd.mul_add(high, simd.constant(-self.radix), b), high]
    }

    /// The `i32` whose halves are a residue, centred here, and an `i16`.
    #[inline(always)]
    fn pair(&self, low: S::Value, high: S::Value) -> S::Value {
        self.simd.mul_add(high, self.simd.constant(HALF_PLACE), self.centred_bits(low, HALF_PLACE))
    }

    /// The `i32` whose halves are these two `i16`.
    #[inline(always)]
    fn signed_pair(&self, [low, high]: [S::Value; 2]) -> S::Value {
        let (simd, place) = (self.simd, self.simd.constant(HALF_PLACE));
        simd.mul_add(high, place, simd.add_if_less(low, place, low, simd.constant(0.0)))
    }

    /// The `i32` whose bytes are these four residues, centred.
    #[inline(always)]
    fn centred_bytes(&self, mut bytes: [S::Value; 4]) -> S::Value {
        for byte in &mut bytes {
            *byte = self.centred_bits(*byte, BYTE_PLACE);
        }
        self.join_bytes(bytes)
    }

    /// Two pairs of centred residues, and then their top bytes: signed for A, and plus 128 for B.
    #[inline(always)]
    fn pairs_and_tops(&self, [w, x, y, z]: [S::Value; 4]) -> [S::Value; 3] {
        let (simd, mut tops) = (self.simd, [w, x, y, z]);
        for top in &mut tops {
            let [_, high] = self.digits(*top);
            *top = match self.left {
                true => simd.add_if_less(high, simd.constant(BYTE_PLACE), high, simd.constant(0.0)),
                false => simd.add(high, simd.constant(BYTE_PLACE / 2.0)),
            };
        }
        [self.pair(w, self.centre(x)), self.pair(y, self.centre(z)), self.join_bytes(tops)]
    }

    /// The `i32` with these four unsigned bytes.
    #[inline(always)]
    fn join_bytes(&self, [first, second, third, top]: [S::Value; 4]) -> S::Value {
        let (simd, place) = (self.simd, self.simd.constant(BYTE_PLACE));
        // The top byte carries the word's sign.
        let top =
            simd.add_if_less(top, simd.constant(-BYTE_PLACE), simd.constant(i8::MAX.into()), top);
        simd.mul_add(simd.mul_add(simd.mul_add(top, place, third), place, second), place, first)
    }
}
