//! From narrow residues to the words of an encoding, and from sums back. A word holds adjacent terms.

use std::ops::Range;

use super::reduce::Reducer;
use super::table::TileShape;
use super::{InNarrow, NarrowCell};
use crate::bounds::{Encoding, Scheme};
use crate::kernel::Vectors;
use crate::kernel::scalars::{Int, Integer, Scalars};
use crate::matrix::{MatrixRef, Scratch};

const TOP_SHIFT: u32 = Encoding::BELOW_TOP_BITS;
const TOP_EXCESS_BITS: u32 = u16::BITS - 1 - TOP_SHIFT;

/// A tile takes so many words in each turn of its loop.
pub(super) const TURN_WORDS: usize = 2;

/// The columns of a panel with tops.
pub(super) const TOP_COLS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Packer<A> {
    scalars: A,
    reducer: Reducer,
    encoding: Encoding,
    /// The terms in a word: four bytes, two halves, or one in two digits.
    terms: usize,
    /// The bits below the high digit.
    shift: u32,
}

/// The words of a row or column with tops: first those of pairs, then one of tops for every two of
/// those, and last the start of each stretch's sum of tops.
#[derive(Clone, Copy)]
pub(super) struct TopWords {
    tops: usize,
    tops_in_stretch: usize,
}

impl TopWords {
    #[inline(always)]
    pub fn new(encoding: Encoding, terms: usize) -> Self {
        assert!((encoding.delay / 3).is_multiple_of(TURN_WORDS));
        Self {
            tops: terms.div_ceil(4).next_multiple_of(TURN_WORDS),
            tops_in_stretch: encoding.delay / 3,
        }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        3 * self.tops + self.tops.div_ceil(self.tops_in_stretch)
    }

    /// The words of tops, the words of pairs and the starting word of each stretch.
    #[inline(always)]
    pub fn stretches(self) -> impl Iterator<Item = (Range<usize>, Range<usize>, usize)> {
        let Self { tops, tops_in_stretch } = self;
        (0..tops.div_ceil(tops_in_stretch)).map(move |index| {
            let (first, end) = (index * tops_in_stretch, tops.min((index + 1) * tops_in_stretch));
            (2 * tops + first..2 * tops + end, 2 * first..2 * end, 3 * tops + index)
        })
    }
}

impl<A: Scalars> Packer<A> {
    #[inline(always)]
    pub fn new(scalars: A, encoding: Encoding) -> Self {
        let terms = if encoding.scheme == Scheme::I16I6 { 2 } else { encoding.terms_to_words().0 };
        Self {
            scalars,
            reducer: Reducer::new(encoding.p),
            encoding,
            terms,
            shift: encoding.shift() % u16::BITS,
        }
    }

    #[inline(always)]
    fn tops(self, terms: usize) -> Option<TopWords> {
        (self.encoding.scheme == Scheme::I16I6).then(|| TopWords::new(self.encoding, terms))
    }

    /// The words that so many terms take.
    #[inline(always)]
    pub fn words(self, terms: usize) -> usize {
        self.tops(terms)
            .map_or(terms.div_ceil(self.terms).next_multiple_of(TURN_WORDS), TopWords::len)
    }

    /// About the terms that so many words hold.
    #[inline(always)]
    pub fn terms_in(self, words: usize) -> usize {
        let (terms, filled) = self.encoding.terms_to_words();
        words / filled * terms
    }

    #[inline(always)]
    fn get<T: NarrowCell>(self, cell: T) -> Int<A, u16> {
        self.scalars.get(cell).cast()
    }

    #[inline(always)]
    fn centre<T: NarrowCell>(self, cell: T) -> Int<A, i16> {
        self.reducer.centre(self.get(cell))
    }

    #[inline(always)]
    pub fn pack_left<T: NarrowCell>(self, row: &[T], packed: &mut [i32]) {
        let Self { reducer, shift, .. } = self;
        match self.terms {
            4 if self.encoding.unsigned().0 => fill(parts(packed), row, |a| byte(self.get(a))),
            4 => fill(parts(packed), row, |a| byte(self.centre(a))),
            2 => fill(parts(packed), row, |a| half(self.centre(a))),
            _ => fill(packed, row, |a| {
                let shifted = reducer.reduce(self.get(a).cast::<i32>() << shift);
                pair(half(self.centre(a)), half(reducer.centre(shifted.cast())))
            }),
        }
        if let Some(TopWords { tops, .. }) = self.tops(row.len()) {
            // Each top comes out 2^15 / r too large, and so unsigned.
            let raised = |a| A::right_rounded(self.centre(a), TOP_SHIFT) + (1 << TOP_EXCESS_BITS);
            fill(parts(&mut packed[2 * tops..]), row, |a| byte(raised(a)));
        }
    }

    /// Panel by panel, and in each the words one after another. `line` is room for one word of
    /// each column. Missing terms are zero.
    #[inline(always)]
    pub fn pack_right<N: InNarrow>(
        self,
        simd: impl Vectors,
        tile: TileShape,
        b: MatrixRef<'_, N>,
        packed: &mut [i32],
        line: &mut [i32],
    ) {
        const AHEAD_ROWS: usize = 8;
        let (Self { shift, terms, .. }, width) = (self, tile.cols);
        let (words, tops) = (packed.len() / line.len(), self.tops(b.rows()));
        for word in 0..tops.map_or(words, |it| 2 * it.tops) {
            let first = word * terms;
            (0..terms).for_each(|t| fetch_row(simd, b, first + t + AHEAD_ROWS));
            // A row that is missing repeats the last, and is masked off.
            let [w, x, y, z] = crate::kernel::delayed::array(
                #[inline(always)]
                |t| row(b, (first + t).min(b.rows() - 1)),
            );
            let present = b.rows().saturating_sub(first).min(terms);
            let mask = ((1_u64 << (present * u32::BITS as usize / terms)) - 1) as i32;
            let centre = |entry: &N::Narrow| self.centre(*entry);
            let bytes = |low, high| byte_pair(byte(centre(low)), byte(centre(high)));
            match terms {
                4 => {
                    for (to, ((w, x), (y, z))) in
                        line.iter_mut().zip(w.iter().zip(x).zip(y.iter().zip(z)))
                    {
                        *to = pair(bytes(w, x), bytes(y, z)) & mask;
                    }
                }
                2 => {
                    for (to, (w, x)) in line.iter_mut().zip(w.iter().zip(x)) {
                        *to = pair(half(centre(w)), half(centre(x))) & mask;
                    }
                }
                _ => fill(line, w, |b| {
                    let b = self.centre(b).cast::<i32>();
                    let high = (b + (1 << shift >> 1)) >> shift;
                    pair(half(b - (high << shift)), half(high)) & mask
                }),
            }
            for (panel, line) in
                packed.chunks_exact_mut(words * width).zip(line.chunks_exact(width))
            {
                if tile.span == 1 {
                    // Pieces of a known length need no call.
                    let pieces = panel[word * width..][..width].as_chunks_mut::<8>().0.iter_mut();
                    pieces.zip(line.as_chunks().0).for_each(|(to, from)| *to = *from);
                } else {
                    let places = &mut panel[(word - word % tile.span) * width + word % tile.span..];
                    places
                        .iter_mut()
                        .step_by(tile.span)
                        .zip(line)
                        .for_each(|(to, from)| *to = *from);
                }
            }
        }
        if let Some(tops) = tops {
            for panel in packed.chunks_exact_mut(words * width) {
                add_tops(self.scalars, tops, panel.as_chunks_mut().0);
            }
        }
    }

    /// One sum for each entry of a strip. With tops a tile leaves two, as 2^16 high + low.
    #[inline(always)]
    pub fn joined(self, sums: &mut [i32]) -> &[i32] {
        let ((lows, highs), Self { scalars, reducer, .. }) =
            (sums.split_at_mut(sums.len() / 2), self);
        if self.encoding.scheme == Scheme::I16I6 {
            let place = i32::from(reducer.centred((1 << u16::BITS) % self.encoding.p));
            for (low, &high) in lows.iter_mut().zip(&*highs) {
                let high = reducer.reduce(scalars.get(high)).cast::<i32>();
                *low = (scalars.get(*low) + high * place).put();
            }
        }
        lows
    }

    #[inline(always)]
    pub fn write<T: NarrowCell, const NEGATES: bool, const ADDS: bool>(
        self,
        sums: &[i32],
        row: &mut [T],
    ) {
        let Self { scalars, reducer, .. } = self;
        for (to, &sum) in row.iter_mut().zip(sums) {
            let sum = scalars.get(sum);
            let new = reducer.reduce(if NEGATES { scalars.number(0) - sum } else { sum });
            *to = if ADDS { reducer.add(new, scalars.get(*to).cast()) } else { new }.cast().put();
        }
    }
}

/// Completes a panel whose pairs are packed. Each start cancels what A's tops have too much.
#[inline(always)]
fn add_tops<A: Scalars>(scalars: A, words: TopWords, panel: &mut [[i32; TOP_COLS]]) {
    assert_eq!(panel.len(), words.len());
    let top = |half: i32| A::right_rounded(scalars.get(half as i16).cast::<i32>(), TOP_SHIFT);
    for (tops, pairs, start) in words.stretches() {
        let mut sums = [[scalars.number(0); TOP_COLS]; 2];
        for (to, from) in tops.zip(pairs.step_by(2)) {
            // The tops of a word of pairs go side by side, into one half of their word.
            let mut word = [0; TOP_COLS];
            for (half, sums) in sums.iter_mut().enumerate() {
                let pairs = panel[from + half];
                for slot in 0..TOP_COLS {
                    let (low, high) = (top(pairs[slot]), top(pairs[slot] >> u16::BITS));
                    let tops = i32::from(byte(low)) | i32::from(byte(high)) << u8::BITS;
                    word[slot] |= tops << (16 * half);
                    sums[slot] = sums[slot] - low - high;
                }
            }
            panel[to] = word;
        }
        for (slot, to) in panel[start].iter_mut().enumerate() {
            *to = pair(
                half(sums[0][slot] << TOP_EXCESS_BITS),
                half(sums[1][slot] << TOP_EXCESS_BITS),
            );
        }
    }
}

/// The low byte, for memory.
#[inline(always)]
fn byte<A: Scalars, T: Integer>(x: Int<A, T>) -> u8 {
    x.cast().put()
}

/// The low 16 bits, for memory.
#[inline(always)]
fn half<A: Scalars, T: Integer>(x: Int<A, T>) -> u16 {
    x.cast().put()
}

#[inline(always)]
fn byte_pair(low: u8, high: u8) -> u16 {
    u16::from(low) | u16::from(high) << u8::BITS
}

#[inline(always)]
fn pair(low: u16, high: u16) -> i32 {
    (u32::from(low) | u32::from(high) << u16::BITS) as i32
}

#[inline(always)]
fn fill<T: NarrowCell, W>(to: &mut [W], from: &[T], encode: impl Fn(T) -> W) {
    for (to, &from) in to.iter_mut().zip(from) {
        *to = encode(from);
    }
}

/// The bytes or the halves of some words, lowest first.
#[inline(always)]
fn parts<T: NarrowCell>(words: &mut [i32]) -> &mut [T] {
    // SAFETY: both types are integers, for which any bits are valid.
    unsafe { words.align_to_mut().1 }
}

#[inline(always)]
pub(super) fn row<N: InNarrow>(matrix: MatrixRef<'_, N>, i: usize) -> &[N::Narrow] {
    matrix.row_slice(i).expect("the row is contiguous")
}

/// The row need not exist.
#[inline(always)]
pub(super) fn fetch_row<N: InNarrow>(simd: impl Vectors, matrix: MatrixRef<'_, N>, i: usize) {
    let (start, bytes) = (matrix.address(i, 0), matrix.cols() * size_of::<N::Narrow>());
    for line in 0..bytes / Scratch::CACHE_LINE + 1 {
        simd.prefetch(start.wrapping_byte_add(line * Scratch::CACHE_LINE));
    }
}
