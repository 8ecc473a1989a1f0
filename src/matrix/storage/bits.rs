//! One bit for each entry, from the low end of each `u64`.
//!
//! A view may start or end inside a word, whose other bits another thread is writing. So a word is
//! read and written plainly only by a run that covers all of it, and otherwise atomically.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Storage;

pub(crate) const WORD: usize = u64::BITS as usize;

/// The lowest `len` bits, for `len` up to 64.
#[inline(always)]
pub(crate) fn low_bits(len: usize) -> u64 {
    !u64::MAX.unbounded_shl(len as u32)
}

/// The place of a bit. Its unsafe methods have the requirements of [`Storage`].
#[derive(Clone, Copy)]
pub struct BitAddress {
    base: *const u64,
    bit: isize,
}

impl BitAddress {
    #[inline(always)]
    pub(crate) fn plus(self, bits: usize) -> Self {
        Self { bit: self.bit.wrapping_add(bits as isize), ..self }
    }

    /// The word that holds this bit.
    #[inline(always)]
    pub(crate) fn word(self) -> *mut u64 {
        self.base.wrapping_offset(self.bit >> WORD.ilog2()).cast_mut()
    }

    /// The number of bits before this one in its word.
    #[inline(always)]
    pub(crate) fn shift(self) -> usize {
        self.bit as usize % WORD
    }

    /// A run of 1 to 64 bits.
    #[inline(always)]
    pub(crate) unsafe fn read(self, len: usize) -> u64 {
        let (word, shift) = (self.word(), self.shift());
        // SAFETY: each word holds a bit of the run.
        unsafe {
            let high =
                if shift + len > WORD { load_shared(word.add(1)) << (WORD - shift) } else { 0 };
            (load_shared(word) >> shift | high) & low_bits(len)
        }
    }

    /// Adds the low `len` bits of `bits` to a run of 1 to 64.
    #[inline(always)]
    pub(crate) unsafe fn flip(self, len: usize, bits: u64) {
        let (word, shift, bits) = (self.word(), self.shift(), bits & low_bits(len));
        // SAFETY: each word holds a bit of the run, and only those bits change.
        unsafe {
            if (shift, len) == (0, WORD) {
                return *word ^= bits;
            }
            flip_shared(word, bits << shift);
            if shift + len > WORD {
                flip_shared(word.add(1), bits >> (WORD - shift));
            }
        }
    }

    /// Sets a run of 1 to 64 bits to the low `len` bits of `bits`.
    #[inline(always)]
    pub(crate) unsafe fn write(self, len: usize, bits: u64) {
        // SAFETY: the caller vouches for the run.
        unsafe {
            if (self.shift(), len) == (0, WORD) {
                self.word().write(bits)
            } else {
                self.flip(len, self.read(len) ^ bits)
            }
        }
    }

    /// Writes a run, or with `ADD` adds to it. `piece(start, len)` gives up to 64 of its bits, and
    /// is called in order.
    #[inline(always)]
    unsafe fn put_pieces<const ADD: bool>(
        self,
        len: usize,
        mut piece: impl FnMut(usize, usize) -> u64,
    ) {
        let mut start = 0;
        while start < len {
            let (to, rest) = (self.plus(start), len - start);
            let count = rest.min(WORD - to.shift());
            let bits = piece(start, count);
            // SAFETY: the piece lies in the run.
            unsafe { if ADD { to.flip(count, bits) } else { to.write(count, bits) } };
            start += count;
        }
    }

    /// Copies the run at `from` to this one, or with `ADD` adds it. They may overlap if this one
    /// comes first.
    #[inline(always)]
    pub(crate) unsafe fn put_run<const ADD: bool>(self, from: Self, len: usize) {
        // The bulk is whole words here, and leaves out any that is only partly in the other run.
        let margin = if from.shift() == self.shift() { 0 } else { WORD };
        let head = len.min(self.shift().wrapping_neg() % WORD + margin);
        let words = (len - head).saturating_sub(margin) / WORD;
        let (source, shift, target) =
            (from.plus(head).word(), from.plus(head).shift(), self.plus(head).word());
        let tail = head + words * WORD;
        // SAFETY: the head, the bulk and the tail make up the runs, and are taken in order.
        unsafe {
            self.put_pieces::<ADD>(
                head,
                #[inline(always)]
                |start, len| from.plus(start).read(len),
            );
            let put = |w: usize, bits: u64| {
                target.add(w).write(if ADD { *target.add(w) ^ bits } else { bits })
            };
            if shift == 0 {
                for w in 0..words {
                    put(w, *source.add(w));
                }
            } else {
                for w in 0..words {
                    put(w, *source.add(w) >> shift | *source.add(w + 1) << (WORD - shift));
                }
            }
            self.plus(tail).put_pieces::<ADD>(
                len - tail,
                #[inline(always)]
                |start, len| from.plus(tail + start).read(len),
            );
        }
    }
}

/// The atomics that make up a word, each with the place of its lowest bit. Not every target has
/// one of 64 bits, or aligns a `u64` for it.
///
/// # Safety
/// The word stays allocated while the pieces are used.
#[inline(always)]
unsafe fn pieces<'a>(word: *const u64) -> impl Iterator<Item = (&'a AtomicUsize, u32)> {
    const COUNT: u32 = u64::BITS / usize::BITS;
    (0..COUNT).map(move |k| {
        let place = if cfg!(target_endian = "little") { k } else { COUNT - 1 - k };
        // SAFETY: the piece lies in the word, and is aligned as that is.
        (unsafe { &*word.cast::<AtomicUsize>().add(k as usize) }, place * usize::BITS)
    })
}

#[inline(always)]
unsafe fn load_shared(word: *const u64) -> u64 {
    // SAFETY: the caller vouches for the word. It may be borrowed as shared or lie in read-only
    // memory, where a relaxed load of this size is allowed (Miri needs Tree Borrows to agree).
    unsafe { pieces(word) }
        .fold(0, |bits, (piece, place)| bits | (piece.load(Relaxed) as u64) << place)
}

#[inline(always)]
unsafe fn flip_shared(word: *mut u64, bits: u64) {
    // SAFETY: the caller vouches for the word.
    for (piece, place) in unsafe { pieces(word) }.filter(|_| bits != 0) {
        piece.fetch_xor((bits >> place) as usize, Relaxed);
    }
}

#[derive(Clone, Copy)]
pub struct Bits;

impl Storage for Bits {
    type Cell = u64;
    type Element = u64;
    type Address = BitAddress;

    const GRAIN: usize = WORD;

    #[inline(always)]
    fn cells_for(self, entries: usize) -> usize {
        entries.div_ceil(WORD)
    }

    #[inline(always)]
    fn entries_in(self, cells: usize) -> usize {
        cells.saturating_mul(WORD)
    }

    #[inline(always)]
    fn address_of(start: *const u64) -> BitAddress {
        BitAddress { base: start, bit: 0 }
    }

    #[inline(always)]
    fn step(self, from: BitAddress, entries: isize) -> BitAddress {
        from.plus(entries as usize)
    }

    #[inline(always)]
    unsafe fn load(self, from: BitAddress) -> u64 {
        // SAFETY: the caller vouches for the entry.
        unsafe { from.read(1) }
    }

    #[inline(always)]
    unsafe fn store(self, to: BitAddress, residue: u64) {
        // SAFETY: the caller vouches for the entry.
        unsafe { to.write(1, residue) };
    }

    #[inline(always)]
    unsafe fn store_alone(self, to: BitAddress, residue: u64) {
        // SAFETY: the caller holds the whole word.
        unsafe { *to.word() = *to.word() & !(1 << to.shift()) | residue << to.shift() };
    }

    #[inline(always)]
    unsafe fn store_run(self, to: BitAddress, len: usize, mut entry: impl FnMut(usize) -> u64) {
        let piece = |start, len| (0..len).fold(0, |bits, j| bits | entry(start + j) << j);
        // SAFETY: the caller vouches for the run.
        unsafe { to.put_pieces::<false>(len, piece) };
    }

    #[inline(always)]
    unsafe fn copy_run(self, from: BitAddress, to: BitAddress, len: usize) {
        #[inline(never)]
        unsafe fn ragged(from: BitAddress, to: BitAddress, len: usize) {
            // SAFETY: the caller vouches for the runs.
            unsafe { to.put_run::<false>(from, len) };
        }
        // SAFETY: the caller vouches for the runs.
        unsafe {
            match (from.shift(), to.shift(), len % WORD) {
                (0, 0, 0) => to.word().copy_from(from.word(), len / WORD),
                _ if len <= WORD && len > 0 => to.write(len, from.read(len)),
                _ => ragged(from, to, len),
            }
        }
    }

    #[inline]
    unsafe fn clear_run(self, at: BitAddress, len: usize) {
        let head = len.min(at.shift().wrapping_neg() % WORD);
        let words = (len - head) / WORD;
        // SAFETY: the head, the whole words and the tail make up the run.
        unsafe {
            at.put_pieces::<false>(head, |_, _| 0);
            at.plus(head).word().write_bytes(0, words);
            at.plus(head + words * WORD).put_pieces::<false>((len - head) % WORD, |_, _| 0);
        }
    }

    #[inline]
    unsafe fn swap_runs(self, first: BitAddress, second: BitAddress, len: usize) {
        let words = if (first.shift(), second.shift()) == (0, 0) { len / WORD } else { 0 };
        // SAFETY: the whole words and the rest make up the runs.
        unsafe {
            std::ptr::swap_nonoverlapping(first.word(), second.word(), words);
            let (first, second) = (first.plus(words * WORD), second.plus(words * WORD));
            first.put_pieces::<true>(len - words * WORD, |start, len| {
                let difference = first.plus(start).read(len) ^ second.plus(start).read(len);
                second.plus(start).flip(len, difference);
                difference
            });
        }
    }

    #[inline]
    unsafe fn first_nonzero(self, at: BitAddress, len: usize) -> Option<usize> {
        (0..len).step_by(WORD).find_map(|start| {
            // SAFETY: the piece lies in the run.
            let bits = unsafe { at.plus(start).read(WORD.min(len - start)) };
            (bits != 0).then(|| start + bits.trailing_zeros() as usize)
        })
    }
}
