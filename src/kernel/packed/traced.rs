//! Traces every packed product that any CPU can choose: its packing, its tile and its last step.

use super::encode::encode;
use super::integer_tiles::{narrow_by_dots, wide_by_fma, wide_by_ifma};
use super::{Block, Packing, Tiling, pack, portable_tiles, tiles, top_bytes};
use crate::bounds::{Encoding, Lane, Scheme};
use crate::field::Field;
use crate::kernel::dot::{Bytes, Dot, NeonBytes, NeonPairs, Pairs, VnniBytes, VnniPairs};
use crate::kernel::traced::{SIGNS, Short, Single, Traced, trace_product};
use crate::kernel::{Arithmetic, Vectors};
use crate::trace::{Id, Ledger, Trace};

/// A tile's rows, its columns and its source.
type Tile<'t> = (usize, usize, fn(&'t Trace, Block<'_>));

/// The source of each row of the table. VNNI at 256 bits has that of AVX-512.
fn tiles_of<'t>(scheme: Scheme) -> Vec<Tile<'t>> {
    fn by_dots<'t, D: Dot<Simd = Short<'t>>>() -> Tile<'t> {
        // SAFETY: a trace needs no instructions.
        (1, 4, |trace, block| unsafe { narrow_by_dots::<D, 1, 1>(Traced(trace), block) })
    }
    fn by_ifma<'t, const PARTS: usize>() -> Tile<'t> {
        // SAFETY: a trace needs no instructions.
        (1, 2, |trace, block| unsafe { wide_by_ifma::<Short, 1, 1, PARTS>(Traced(trace), block) })
    }
    match scheme {
        Scheme::I8In32 => vec![by_dots::<VnniBytes<_>>()],
        Scheme::I8Signed => vec![by_dots::<NeonBytes<_>>()],
        Scheme::I8In16 => vec![by_dots::<Bytes<_>>()],
        Scheme::I16 => {
            vec![by_dots::<Pairs<_>>(), by_dots::<VnniPairs<_>>(), by_dots::<NeonPairs<_>>()]
        }
        // SAFETY: a trace needs no instructions.
        Scheme::I16I8 => vec![(1, 4, |trace, block| unsafe {
            top_bytes::multiply::<Short, 1, 1>(Traced(trace), block)
        })],
        Scheme::I16I6 => Vec::new(),
        Scheme::F64 => vec![
            (1, 2, |trace, block| tiles::float::<Short, 1, 1>(Traced(trace), block)),
            (1, 2, by_classical_products),
        ],
        Scheme::U52 => vec![by_ifma::<1>()],
        Scheme::WideHalves => vec![by_ifma::<2>()],
        Scheme::WideCut => {
            vec![(1, 2, |trace, block| wide_by_fma::<Short, 1, 1>(Traced(trace), block))]
        }
        Scheme::WideWhole => {
            vec![(2, 2, |trace, block| portable_tiles::wide::<Single>(Traced(trace), block))]
        }
    }
}

/// The portable `f64` lane, with what `matrixmultiply` is trusted to do.
fn by_classical_products(trace: &Trace, block: Block<'_>) {
    let (simd, space): (Single, _) = (Traced(trace), &mut [[Id::ZERO]; 2]);
    portable_tiles::by_products(
        simd,
        block,
        space,
        |[_, terms, _], [(a, _), (b, width)], adds, sums| {
            for (j, sum) in sums.iter_mut().enumerate() {
                let add = |sum, t: usize| {
                    simd.mul_add(simd.repeat(a[t]), simd.repeat(b[t * width + j]), sum)
                };
                *sum = (0..terms).fold(if adds { *sum } else { [Id::ZERO] }, add);
            }
        },
    );
}

/// A short product that stands for long ones.
struct Sample {
    terms: usize,
    /// The delay that the tile is told.
    delay: usize,
    /// How many words each traced one stands for, and how many stretches.
    counts: (usize, Option<usize>),
}

fn samples(encoding: Encoding) -> Vec<Sample> {
    let (Encoding { delay, digits, .. }, most) = (encoding, encoding.block_words_max());
    let (terms, words) = encoding.terms_to_words();
    // Each traced stretch stands for half of them.
    let two_stretches = |terms: usize, words: usize| {
        let counts = (delay.div_ceil(words), Some(most.div_ceil(2 * delay)));
        Sample { terms: 2 * terms, delay: words, counts }
    };
    match encoding.lane() {
        Lane::I8 | Lane::I16 => vec![two_stretches(terms, words)],
        Lane::I16I8 => vec![two_stretches(terms * Short::SLOTS, words * Short::SLOTS)],
        // A single stretch is not reduced. Of several, the third starts as any later one would.
        Lane::F64 => vec![
            Sample { terms: 1, delay: usize::MAX, counts: (delay / digits, None) },
            Sample { terms: 4, delay: 1, counts: (delay, None) },
        ],
        Lane::U52 | Lane::Wide => vec![Sample { terms: 1, delay, counts: (most, None) }],
    }
}

pub(crate) fn lanes(ledger: &mut Ledger, field: Field) {
    for encoding in Encoding::all(field.modulus()) {
        let tiles =
            (0..tiles_of(encoding.scheme).len()).flat_map(|tile| SIGNS.map(|it| (tile, it)));
        for (tile, signs) in tiles {
            for sample in samples(encoding) {
                ledger.trace(&format!("lane-{}", encoding.name()), |trace| {
                    let tile = tiles_of(encoding.scheme)[tile];
                    run(
                        trace,
                        field,
                        Encoding { delay: sample.delay, ..encoding },
                        tile,
                        (&sample, signs),
                    );
                });
            }
        }
    }
}

fn run<'t>(
    trace: &'t Trace,
    field: Field,
    encoding: Encoding,
    (tile_rows, tile_cols, multiply): Tile<'t>,
    (sample, signs): (&Sample, [i8; 2]),
) {
    let (simd, depth): (Short, _) = (Traced(trace), sample.terms);
    let group_terms = encoding.terms_to_words().0 * Short::SLOTS;
    let any = Packing::new(field, Tiling::cheapest(field.kernel(), field.modulus()), 1);
    let packing = &Packing { encoding, tile_rows, tile_cols, group_terms, ..any };
    let counts = trace.counts(sample.counts.0 as u64, sample.counts.1.map(|it| it as u64));
    trace_product(
        (trace, counts),
        field,
        [tile_rows, depth, tile_cols],
        signs,
        &|weights, [a, b], c| {
            let left = &mut simd.scratch(packing.left_len(tile_rows, depth));
            let right = &mut simd.scratch(packing.right_len(depth, tile_cols));
            encode(simd, field, encoding, pack::Left { packing, a, packed: left });
            encode(simd, field, encoding, pack::Right { packing, b, packed: right });
            trace.summing(counts, || {
                multiply(trace, Block { packing, weights, left, right, depth, c })
            });
        },
    );
}
