//! The number types that products are formed in, and how many terms each can hold.

use std::fmt;

use super::{F64_BITS, exact_limit, terms_that_fit};

/// The number type that a packed product multiplies in. Storage is `f64` whatever the lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lane {
    /// Bytes.
    I8,
    /// Signed 16-bit integers, summed in 32 bits.
    I16,
    /// Signed 16-bit integers summed modulo 2^32, with the rest from a product of their top bytes.
    I16I8,
    /// Double precision.
    F64,
    /// Integers whose products fit 52 bits, summed in 64.
    U52,
    /// Products of up to 104 bits, summed as a low and a high part.
    Wide,
}

impl fmt::Display for Lane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::I8 => "i8",
            Self::I16 => "i16",
            Self::I16I8 => "i16+i8",
            Self::F64 => "f64",
            Self::U52 => "u52",
            Self::Wide => "wide",
        })
    }
}

/// A lane, with the way in which its products are summed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    /// Four products at a time, into 32 bits.
    I8In32,
    /// The same, with both factors centred.
    I8Signed,
    /// Two products at a time, into 16 bits.
    I8In16,
    I16,
    I16I8,
    /// The same with tops of six bits, whose products are summed two by two in 16 bits.
    I16I6,
    F64,
    U52,
    /// The low and the high 52 bits of each product.
    WideHalves,
    /// Each product cut in two by fused multiply-adds.
    WideCut,
    /// Whole products, into 128 bits.
    WideWhole,
}

impl Scheme {
    const ALL: [Self; 11] = [
        Self::F64,
        Self::WideWhole,
        Self::I8In16,
        Self::I16,
        Self::WideCut,
        Self::I8In32,
        Self::I16I8,
        Self::U52,
        Self::WideHalves,
        Self::I8Signed,
        Self::I16I6,
    ];

    /// The numbers of digits that it has a tile for.
    pub fn digits(self) -> impl Iterator<Item = usize> {
        Encoding::CHOICES.into_iter().filter(move |it| it.0 == self.lane()).map(|it| it.1)
    }

    #[inline]
    pub fn lane(self) -> Lane {
        match self {
            Self::I8In32 | Self::I8Signed | Self::I8In16 => Lane::I8,
            Self::I16 => Lane::I16,
            Self::I16I8 | Self::I16I6 => Lane::I16I8,
            Self::F64 => Lane::F64,
            Self::U52 => Lane::U52,
            Self::WideHalves | Self::WideCut | Self::WideWhole => Lane::Wide,
        }
    }
}

/// What one accumulator must hold, in magnitudes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Capacity {
    /// The largest value of one product, or of the part of it that this accumulator takes.
    product: u128,
    /// The products that it takes from each pair of words.
    products_per_word: u64,
    /// The room kept for what is added besides the products.
    reserved: u128,
    /// The largest value that it holds exactly.
    limit: u128,
}

/// How residues are packed into the words of a lane, and how long that lane stays exact.
///
/// With two digits, a b = a b0 + (2^shift a mod p) b1, where b = b0 + 2^shift b1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    pub p: u64,
    pub scheme: Scheme,
    pub digits: usize,
    /// The most words that may be summed before the accumulators are emptied or reduced.
    pub delay: usize,
}

impl Encoding {
    /// Every lane with each number of digits that it has a kernel for.
    pub const CHOICES: [(Lane, usize); 8] = [
        (Lane::I8, 1),
        (Lane::I16, 1),
        (Lane::I16I8, 1),
        (Lane::I16, 2),
        (Lane::F64, 1),
        (Lane::U52, 1),
        (Lane::F64, 2),
        (Lane::Wide, 1),
    ];

    /// The bits in each half of a product that the IFMA instructions form.
    pub const IFMA_BITS: u32 = 52;
    /// Where a product is cut by fused multiply-adds: one bit lower, as its parts have a sign.
    pub const FMA_CUT_BITS: u32 = F64_BITS - 2;

    /// The bits of an `i16` below its top six.
    pub const BELOW_TOP_BITS: u32 = i16::BITS - 6;

    /// The terms that the `i16+i8` lane packs together.
    pub const GROUP_TERMS: usize = 32;

    /// This encoding, if it can hold at least one term.
    pub fn new(p: u64, scheme: Scheme, digits: usize) -> Option<Self> {
        let (mut encoding, lane) = (Self { p, scheme, digits, delay: 0 }, scheme.lane());
        let fits = match lane {
            Lane::I8 => p - 1 <= u8::MAX.into(),
            Lane::I16 | Lane::I16I8 => p / 2 <= i16::MAX as u64,
            Lane::U52 => p - 1 < 1 << (Self::IFMA_BITS / 2),
            Lane::F64 | Lane::Wide => true,
        };
        // Packing centres 2^shift a by one rounded quotient, which is the nearest below 2^51.
        let centres =
            digits == 1 || u128::from(p - 1) << encoding.shift() < exact_limit(F64_BITS - 2);
        if !(fits && centres) {
            return None;
        }
        let sum = encoding.capacity();
        let word = sum.product * u128::from(sum.products_per_word);
        encoding.delay =
            terms_that_fit(word, sum.reserved, sum.limit).min(u32::MAX.into()) as usize;
        // With tops that was a count of terms. The tiles take whole groups, with three words for four.
        if scheme == Scheme::I16I8 {
            encoding.delay = encoding.delay / Self::GROUP_TERMS * (Self::GROUP_TERMS / 4 * 3);
        } else if scheme == Scheme::I16I6 {
            let tops = terms_that_fit(2 * u128::from(encoding.top()).pow(2), 0, i16::MAX as u128);
            encoding.delay = (encoding.delay / 4).min(tops as usize) / 2 * 6;
        }
        (encoding.delay_in_terms() > 0).then_some(encoding)
    }

    /// Every encoding that some CPU has for p.
    pub fn all(p: u64) -> impl Iterator<Item = Self> {
        let of_scheme =
            move |scheme: Scheme| scheme.digits().filter_map(move |it| Self::new(p, scheme, it));
        Scheme::ALL.into_iter().flat_map(of_scheme)
    }

    /// A name that is fit for a file.
    pub fn name(self) -> String {
        format!("{:?}{}", self.scheme, if self.digits == 2 { "-digits" } else { "" }).to_lowercase()
    }

    #[inline]
    pub fn lane(self) -> Lane {
        self.scheme.lane()
    }

    pub fn shift(self) -> u32 {
        (self.p.ilog2() + 1).div_ceil(2)
    }

    /// What the high digit, or the top byte, of a centred residue is worth.
    pub fn radix(self) -> u64 {
        match self.scheme {
            // The least for which p/2 over it rounds to at most 127.
            Scheme::I16I8 => (2 * (self.p / 2) / u64::from(u8::MAX) + 1).max(2),
            Scheme::I16I6 => 1 << Self::BELOW_TOP_BITS,
            _ => 1 << self.shift(),
        }
    }

    /// The largest magnitude of the top of a centred residue, which is that over the radix, rounded.
    pub fn top(self) -> u64 {
        match self.scheme {
            Scheme::I16I6 => ((self.p / 2 + self.radix() / 2) / self.radix()).max(1),
            _ => i8::MAX as u64,
        }
    }

    /// Whether entries are packed as they are, in `[0, p)`, and not centred: (A's, B's).
    pub fn unsigned(self) -> (bool, bool) {
        match self.scheme {
            Scheme::I8In32 | Scheme::I8In16 => (true, false),
            Scheme::U52 | Scheme::WideWhole | Scheme::WideHalves => (true, true),
            _ => (false, false),
        }
    }

    /// The largest magnitudes of the packed factors: (A's, B's).
    pub fn factors(self) -> (u64, u64) {
        let range = |unsigned: bool| if unsigned { self.p - 1 } else { self.p / 2 };
        let (left, right) = (range(self.unsigned().0), range(self.unsigned().1));
        if self.digits == 1 {
            return (left, right);
        }
        // b1 = round(b / 2^shift), so |b0| is at most half of 2^shift.
        let low = 1 << (self.shift() - 1);
        (left, low.max((right + low) >> self.shift()))
    }

    /// The demands on the accumulator that fills first.
    fn capacity(self) -> Capacity {
        let (left, right) = self.factors();
        let product = u128::from(left) * u128::from(right);
        let integers = |product: u128, products_per_word: u64, limit: u128| Capacity {
            product,
            products_per_word,
            reserved: 0,
            limit,
        };
        match self.scheme {
            Scheme::I8In32 | Scheme::I8Signed => integers(product, 4, i32::MAX as u128),
            // The sum of two products saturates; a delay of 1 rules that out.
            Scheme::I8In16 => integers(product, 2, i16::MAX as u128),
            Scheme::I16 => integers(product, 2, i32::MAX as u128),
            // With a = r a1 + a0, the top bytes miss a b - r^2 a1 b1 = a b0 + r b1 a0.
            Scheme::I16I8 | Scheme::I16I6 => {
                let (radix, top) = (self.radix(), self.top());
                integers(
                    ((left + radix * top) * (radix / 2)).max(top * top).into(),
                    1,
                    i32::MAX as u128,
                )
            }
            Scheme::F64 => Capacity {
                product,
                products_per_word: 1,
                reserved: u128::from(self.p - 1),
                limit: exact_limit(F64_BITS),
            },
            Scheme::WideWhole => integers(product, 1, u128::MAX),
            // Of the two halves, neither exceeds a full low one.
            Scheme::U52 | Scheme::WideHalves => {
                integers(product.min((1 << Self::IFMA_BITS) - 1), 1, i64::MAX as u128)
            }
            // The low part is at most half the cut, and the high part is rounded to nearest.
            Scheme::WideCut => {
                let (low, high) =
                    (1 << (Self::FMA_CUT_BITS - 1), (product >> Self::FMA_CUT_BITS) + 1);
                integers(high.max(low), 1, i64::MAX as u128)
            }
        }
    }

    /// How terms of the inner dimension fill words: (terms, the words that they fill).
    pub fn terms_to_words(self) -> (usize, usize) {
        match self.lane() {
            Lane::I8 => (4, 1),
            Lane::I16I8 => (4, 3),
            Lane::I16 => (2 / self.digits, 1),
            Lane::F64 | Lane::U52 | Lane::Wide => (1, self.digits),
        }
    }

    pub fn word_bytes(self) -> usize {
        if matches!(self.lane(), Lane::I8 | Lane::I16 | Lane::I16I8) {
            size_of::<i32>()
        } else {
            size_of::<f64>()
        }
    }

    /// The most words in a block of a packed product, whatever the caches would hold.
    pub fn block_words_max(self) -> usize {
        match self.lane() {
            // These tiles sum a whole block at once.
            Lane::U52 | Lane::Wide => self.delay,
            // A word adds under 2^32 to a total in `f64`, which must stay well below 2^53.
            _ => 1 << (F64_BITS - u32::BITS - 5),
        }
    }

    /// The delay, in terms of the inner dimension.
    pub fn delay_in_terms(self) -> usize {
        let (terms, words) = self.terms_to_words();
        self.delay.saturating_mul(terms) / words
    }
}
