//! The product of bytes. A's are unsigned, and B's are centred as they are packed.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{LINE, Narrower, first_bytes};
use crate::kernel::delayed::array;
use crate::kernel::narrow::{InNarrow, modulus_of};
use crate::kernel::x86::prefetch;
use crate::kernel::x86::vnni::Sums;
use crate::matrix::{MatrixMut, MatrixRef, Scratch};
use crate::ring::Weights;
use crate::watch;

const ROWS: usize = 6;
/// The terms in a word.
const TERMS: usize = 4;
/// The words in a turn of the tile's loop.
const TURN: usize = 4;

/// Six packed rows of A, `pitch` words apart, and a panel of B.
struct ByteTile {
    rows: *const i32,
    pitch: usize,
    panel: *const __m512i,
}

impl ByteTile {
    #[inline(always)]
    fn left_address(&self, row: usize, word: usize) -> *const i32 {
        self.rows.wrapping_add(row * self.pitch + word)
    }

    #[inline(always)]
    fn right_address(&self, word: usize) -> *const __m512i {
        self.panel.wrapping_add(TERMS * word)
    }
}

/// # Safety
/// The operands fit each other, and have contiguous rows of bytes.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
pub(super) unsafe fn multiply<B: InNarrow>(
    terms_max: usize,
    weights: Weights<B>,
    a: MatrixRef<'_, B>,
    b: MatrixRef<'_, B>,
    mut c: MatrixMut<'_, B>,
) {
    let (modulus, tuning, (m, n), k) =
        (modulus_of(c.field()), c.field().machine().tuning(), c.shape(), a.cols());
    let even = |len: usize, most: usize, unit: usize| {
        len.div_ceil(len.div_ceil((most / unit).max(1) * unit)).next_multiple_of(unit)
    };
    let depth = even(k, (tuning.depth_bytes / 4).min(terms_max), TURN * TERMS);
    let width = even(n, tuning.right_bytes / depth, LINE);
    let pitch = (depth.div_ceil(LINE) | 1) * LINE;
    let mut space = Scratch::new((ROWS * pitch + depth * width) / size_of::<f64>());
    let (left, right) = space.cells::<u8>().split_at_mut(ROWS * pitch);
    let (narrower, wrapped) = (Narrower::new(modulus), _mm512_set1_epi8(modulus as i8));
    for (first, start) in
        (0..n).step_by(width).flat_map(|j| (0..k).step_by(depth).map(move |t| (j, t)))
    {
        let (terms, cols) = (start..k.min(start + depth), first..n.min(first + width));
        let (a, mut c) = (a.block(.., terms.clone()), c.block(.., cols.clone()));
        let (turns, adds) =
            (terms.len().div_ceil(TURN * TERMS), weights.reads_output() || start > 0);
        let panel_bytes = turns * TURN * TERMS * LINE;
        // SAFETY: B's rows are contiguous.
        unsafe { pack_right(b.block(terms, cols), weights.alpha != 1, panel_bytes, right) };
        for top in (0..m).step_by(ROWS) {
            // What lies past A's rows and terms meets zeros, or gives sums that are dropped.
            for (i, packed) in (top..m).zip(left.chunks_exact_mut(pitch)) {
                for (j, packed) in (0..a.cols()).step_by(LINE).zip(packed.as_chunks_mut::<LINE>().0)
                {
                    // SAFETY: the mask keeps to the row, and the chunk is a vector long.
                    unsafe {
                        _mm512_storeu_epi8(
                            packed.as_mut_ptr().cast(),
                            _mm512_maskz_loadu_epi8(
                                first_bytes(a.cols() - j),
                                a.address(i, j).cast(),
                            ),
                        )
                    };
                }
            }
            let (panels, lines) = (c.cols().div_ceil(LINE), a.cols().div_ceil(LINE) + 1);
            for (index, panel) in right.chunks_exact(panel_bytes).take(panels).enumerate() {
                // Each tile asks for its rows of C, and for its share of the next rows of A.
                let (j, share) = (index * LINE, lines.div_ceil(panels));
                let mut wanted = (index * share..lines.min((index + 1) * share))
                    .map(|line| (a.address(top + ROWS, line * LINE), a.row_stride()));
                let mut next = Some((c.view().address(top, j + LINE - 1), c.view().row_stride()));
                let tile = ByteTile {
                    rows: left.as_ptr().cast(),
                    pitch: pitch / TERMS,
                    panel: panel.as_ptr().cast(),
                };
                let mut sums: Sums = [[_mm512_setzero_si512(); 4]; ROWS];
                for turn in 0..turns {
                    if let Some((line, stride)) = next {
                        (0..ROWS as isize).for_each(|i| prefetch(line.wrapping_offset(i * stride)));
                        next = wanted.next();
                    }
                    let [w, x, y, z] = array(
                        #[inline(always)]
                        |word| TURN * turn + word,
                    );
                    // SAFETY: this function has the features, and these words have been packed.
                    unsafe {
                        add_word!("vpdpbusd", AB, &mut sums, tile, w);
                        add_word!("vpdpbusd", AB, &mut sums, tile, x);
                        add_word!("vpdpbusd", AB, &mut sums, tile, y);
                        add_word!("vpdpbusd", AB, &mut sums, tile, z);
                    }
                }
                let mask = first_bytes(c.cols() - j);
                for (i, &sums) in sums.iter().enumerate() {
                    let (to, mut residues) = (c.address(top + i, j).cast(), narrower.bytes(sums));
                    let mask = if top + i < m { mask } else { 0 };
                    // SAFETY: the mask keeps to C, which is held exclusively.
                    unsafe {
                        if adds {
                            // x + y is x - (m - y), plus m if that borrows.
                            let (old, gap) = (
                                _mm512_maskz_loadu_epi8(mask, to),
                                _mm512_sub_epi8(wrapped, residues),
                            );
                            let less = _mm512_sub_epi8(old, gap);
                            residues = _mm512_mask_add_epi8(
                                less,
                                _mm512_cmplt_epu8_mask(old, gap),
                                less,
                                wrapped,
                            );
                        }
                        _mm512_mask_storeu_epi8(to, mask, residues);
                    }
                }
            }
        }
        if m * a.cols() * c.cols() > tuning.direct_work {
            watch::multiplied((m * a.cols()) as f64 * c.cols() as f64);
        }
    }
}

/// Panels of 64 columns. Word w of column 4 d + v lies in 32 bits number d of vector 4 w + v, which
/// is the order in which [`Narrower::bytes`] gives the columns back.
///
/// # Safety
/// B's rows are contiguous.
#[target_feature(enable = "avx512f,avx512bw")]
unsafe fn pack_right<B: InNarrow>(
    b: MatrixRef<'_, B>,
    negates: bool,
    panel_bytes: usize,
    packed: &mut [u8],
) {
    let modulus = modulus_of(b.field());
    let (wrapped, half) = (
        _mm512_set1_epi8(modulus as i8),
        _mm512_set1_epi8(((modulus - u64::from(!negates)) / 2) as i8),
    );
    let centred = |x| {
        let x = _mm512_mask_sub_epi8(x, _mm512_cmpgt_epu8_mask(x, half), x, wrapped);
        if negates { _mm512_sub_epi8(_mm512_setzero_si512(), x) } else { x }
    };
    for top in (0..panel_bytes / LINE).step_by(TERMS) {
        for (j, panel) in (0..b.cols()).step_by(LINE).zip(packed.chunks_exact_mut(panel_bytes)) {
            let mut rows = [_mm512_setzero_si512(); TERMS];
            for (i, row) in (top..).zip(&mut rows) {
                prefetch(b.address(i + 2 * TERMS, j));
                let mask = if i < b.rows() { first_bytes(b.cols() - j) } else { 0 };
                // SAFETY: the mask keeps to B.
                *row = centred(unsafe { _mm512_maskz_loadu_epi8(mask, b.address(i, j).cast()) });
            }
            let [w, x, y, z] = rows;
            // A transposition of 4 x 4 bytes in each 32 bits.
            let evens = |low, high| {
                _mm512_mask_blend_epi8(0xAAAA_AAAA_AAAA_AAAA, low, _mm512_slli_epi16::<8>(high))
            };
            let odds = |low, high| {
                _mm512_mask_blend_epi8(0xAAAA_AAAA_AAAA_AAAA, _mm512_srli_epi16::<8>(low), high)
            };
            let firsts = |low, high| {
                _mm512_mask_blend_epi16(0xAAAA_AAAA, low, _mm512_slli_epi32::<16>(high))
            };
            let seconds = |low, high| {
                _mm512_mask_blend_epi16(0xAAAA_AAAA, _mm512_srli_epi32::<16>(low), high)
            };
            let (even, odd) = ((evens(w, x), evens(y, z)), (odds(w, x), odds(y, z)));
            let words = [
                firsts(even.0, even.1),
                firsts(odd.0, odd.1),
                seconds(even.0, even.1),
                seconds(odd.0, odd.1),
            ];
            // SAFETY: the slice is four vectors long.
            unsafe {
                panel[top * LINE..][..TERMS * LINE]
                    .as_mut_ptr()
                    .cast::<[__m512i; 4]>()
                    .write_unaligned(words)
            };
        }
    }
}
