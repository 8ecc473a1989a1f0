//! Between numbers and the rows of their bits, 64 entries at a time.
//!
//! Those entries fill as many words as one has bits, and each word goes to a row of its own. Six
//! exchanges then trade a bit of the place within a word for a bit of the row's number, which leaves
//! bit i of entry j at place j of row i. Entries of 128 bits go as two halves.

use super::DigitRows;
use crate::kernel::{Job, Simd, run};
use crate::matrix::WORD;

/// The entries are a multiple of 64, and there is a row for each bit of their bytes.
pub(crate) fn split_bits(rows: DigitRows, numbers: &[u8], bits: &mut [u64]) {
    let (words, count) = (numbers.as_chunks().0, 8 * rows.width);
    let groups = words.len() / count;
    for i in 0..count {
        let row = &mut bits[row_of_word(i, count) * rows.pitch..][..groups];
        for (word, group) in row.iter_mut().zip(words.chunks_exact(count)) {
            *word = u64::from_le_bytes(group[i]);
        }
    }
    run(rows.kernel, Exchanges { rows, groups, bits, order: [5, 4, 3, 2, 1, 0] });
}

/// Undoes [`split_bits`], and spoils the rows. Those past the degree may hold anything.
pub(crate) fn join_bits(rows: DigitRows, bits: &mut [u64], numbers: &mut [u8]) {
    let (words, count) = (numbers.as_chunks_mut().0, 8 * rows.width);
    let groups = words.len() / count;
    (rows.degree..count).for_each(|i| bits[i * rows.pitch..][..groups].fill(0));
    run(rows.kernel, Exchanges { rows, groups, bits: &mut *bits, order: [0, 1, 2, 3, 4, 5] });
    for i in 0..count {
        let row = &bits[row_of_word(i, count) * rows.pitch..][..groups];
        for (word, group) in row.iter().zip(words.chunks_exact_mut(count)) {
            group[i] = word.to_le_bytes();
        }
    }
}

/// The bits of the word's number are rotated, so that exchange v finds its own at v modulo their count.
fn row_of_word(word: usize, count: usize) -> usize {
    if count > WORD {
        return word % 2 * WORD + word / 2;
    }
    let turned = word << (WORD.ilog2() % count.ilog2());
    turned % count + turned / count
}

struct Exchanges<'a> {
    rows: DigitRows,
    groups: usize,
    bits: &'a mut [u64],
    order: [u32; 6],
}

impl Job for Exchanges<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self { rows: DigitRows { width, pitch, .. }, groups, bits, order } = self;
        for v in order {
            let (shift, apart) = (1 << v, 1 << (v % (8 * width).min(WORD).ilog2()));
            let low_places = u64::MAX / ((1 << shift) + 1);
            for i in (0..8 * width).filter(|i| i & apart == 0) {
                let (upper, lower) = bits[i * pitch..].split_at_mut(apart * pitch);
                for (x, y) in upper[..groups].iter_mut().zip(&mut lower[..groups]) {
                    let difference = (*x >> shift ^ *y) & low_places;
                    (*x, *y) = (*x ^ difference << shift, *y ^ difference);
                }
            }
        }
    }
}
