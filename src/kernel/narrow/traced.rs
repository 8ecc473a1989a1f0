//! Traces every narrow product that any CPU can choose, and the ways to planes and back.

use super::crt::{Join, Split};
use super::pack::TURN_WORDS;
use super::passes::entry_sum;
use super::product::{Product, Strip};
use super::table::TileShape;
use super::{NarrowCell, Splitter, Worth, bytes, tile, tops};
use crate::bounds::{Encoding, Scheme, narrow_terms_max};
use crate::field::Field;
use crate::kernel::dot::{Bytes, Dot, NeonBytes, NeonPairs, Pairs, VnniBytes, VnniPairs};
use crate::kernel::traced::{SIGNS, Short, Single, Symbols, Traced, trace_product};
use crate::machine::Machine;
use crate::ring::{Ring, Weights};
use crate::rings::{NarrowRing, WordField};
use crate::trace::{Id, Ledger, Polynomial, Trace, Varies};

type Tile<'t> = (TileShape, fn(&'t Trace, Strip<'_>));

/// The source of each row of the table. VNNI at 256 bits has that of AVX-512.
fn tiles_of<'t>(scheme: Scheme) -> Vec<Tile<'t>> {
    fn by_dots<'t, D: Dot<Simd = Short<'t>>>() -> Tile<'t> {
        // SAFETY: a trace needs no instructions.
        (shape(1, 8, 1), |trace, strip| unsafe { tile::by_dots::<D, 1, 2>(Traced(trace), strip) })
    }
    fn shape(rows: usize, cols: usize, span: usize) -> TileShape {
        TileShape { rows, cols, span }
    }
    match scheme {
        Scheme::I8In32 => vec![by_dots::<VnniBytes<_>>()],
        Scheme::I8Signed => vec![
            by_dots::<NeonBytes<_>>(),
            // SAFETY: a trace needs no instructions.
            (shape(2, 8, 2), |trace, strip| unsafe {
                tile::by_blocks::<Short, 2, 1, 4>(Traced(trace), strip)
            }),
        ],
        Scheme::I8In16 => vec![by_dots::<Bytes<_>>()],
        Scheme::I16 => {
            vec![by_dots::<Pairs<_>>(), by_dots::<VnniPairs<_>>(), by_dots::<NeonPairs<_>>()]
        }
        Scheme::I16I6 => {
            vec![(shape(1, 16, 1), |trace, strip| tops::strip::<Short, 1, 4>(Traced(trace), strip))]
        }
        _ => Vec::new(),
    }
}

/// The products and sums of narrow residues modulo m, if those fit 16 bits.
pub(crate) fn narrow_products(ledger: &mut Ledger, m: u64, machine: Machine) {
    if let Some(ring) = NarrowRing::<u8>::for_storage(m, machine) {
        in_ring(ledger, ring, m);
        own_bytes(ledger, ring, m);
    } else if let Some(ring) = NarrowRing::<u16>::for_storage(m, machine) {
        in_ring(ledger, ring, m);
    }
}

fn in_ring<T: NarrowCell>(ledger: &mut Ledger, ring: NarrowRing<T>, m: u64) {
    for encoding in Encoding::all(m) {
        let tiles =
            (0..tiles_of(encoding.scheme).len()).flat_map(|tile| SIGNS.map(|it| (tile, it)));
        // Only the last step depends on the signs, and tiles share it.
        for (tile, signs) in tiles.filter(|&(tile, signs)| tile == 0 || signs == SIGNS[0]) {
            ledger.trace(&format!("narrow-{m}-{}", encoding.name()), |trace| {
                two_blocks(trace, ring, encoding, tiles_of(encoding.scheme)[tile], signs);
            });
        }
    }
    ledger.trace(&format!("narrow-{m}-sum"), |trace| {
        let (scalars, [x, y]): (Single, _) =
            (Traced(trace), [(); 2].map(|()| trace.residue(m, Varies::Never)));
        let [x_cell, y_cell] = [x, y].map(|it| T::narrowed(trace.stored(it, T::BITS)));
        let results = [
            entry_sum::<T, false>(scalars, m, x_cell, y_cell),
            entry_sum::<T, true>(scalars, m, x_cell, y_cell),
        ];
        for (result, sign) in results.into_iter().zip([1, -1]) {
            let found = trace.read(trace.loaded(result.widened(), T::BITS), T::BITS, false);
            trace.demand_residue(found, trace.value(y) + trace.value(x).map(|it| it * sign), m);
        }
    });
}

/// Two short blocks, of which each stands for the longest.
fn two_blocks<'t, T: NarrowCell>(
    trace: &'t Trace,
    ring: NarrowRing<T>,
    encoding: Encoding,
    (shape, multiply): Tile<'t>,
    signs: [i8; 2],
) {
    let (most, (terms, words)) = (narrow_terms_max(encoding), encoding.terms_to_words());
    let (terms_max, counts, encoding) = if encoding.scheme == Scheme::I16I6 {
        // A block has two stretches of one turn, and each stands for half of them.
        let (delay, stretches) = (words * TURN_WORDS, most.div_ceil(2 * encoding.delay_in_terms()));
        let counts = trace.counts(encoding.delay.div_ceil(delay) as u64, Some(stretches as u64));
        (2 * terms * TURN_WORDS, counts, Encoding { delay, ..encoding })
    } else {
        let terms = terms * shape.span;
        (terms, trace.counts((most / terms).max(1) as u64, None), encoding)
    };
    let sizes = [shape.rows, 2 * terms_max, shape.cols];
    trace_product((trace, counts), ring, sizes, signs, &|weights, [a, b], c| {
        let arithmetic: (Short, Single) = (Traced(trace), Traced(trace));
        let multiply = |strip: Strip<'_>| trace.summing(counts, || multiply(trace, strip));
        Product { encoding, terms_max, weights, a, b, c }.compute(arithmetic, shape, multiply);
    });
}

/// The same for AVX-512's own product of bytes.
fn own_bytes(ledger: &mut Ledger, ring: NarrowRing<u8>, m: u64) {
    let encoding = Encoding::new(m, Scheme::I8In32, 1).expect("a byte fits");
    let (turn, most) = (bytes::TURN_TERMS, narrow_terms_max(encoding));
    for signs in SIGNS {
        ledger.trace(&format!("narrow-{m}-avx512"), |trace| {
            let counts = trace.counts((most / turn).max(1) as u64, None);
            trace_product(
                (trace, counts),
                ring,
                [1, 2 * turn, 3],
                signs,
                &|weights, factors, c| {
                    // SAFETY: a trace needs no instructions, and the operands are rows of bytes that fit.
                    trace.summing(counts, || unsafe {
                        bytes::multiply::<Short, _, 1>(Traced(trace), turn, weights, factors, c)
                    });
                },
            );
        });
    }
}

/// A plane of one entry for each modulus.
fn planes<'t, T: NarrowCell>(
    trace: &'t Trace,
    (moduli, machine): (&[u64], Machine),
    entry: impl Fn(usize) -> Id,
) -> Vec<Symbols<'t, NarrowRing<T>>> {
    let ring = |m| NarrowRing::for_storage(m, machine).expect("the residues fit");
    moduli
        .iter()
        .enumerate()
        .map(|(i, &m)| Symbols::new(trace, ring(m), (1, 1), |_, _| entry(i)))
        .collect()
}

/// The residues that each CPU makes of x, which is a residue in `ring`.
pub(crate) fn trace_splits(
    trace: &Trace,
    (ring, moduli): (WordField, &[u64]),
    splitters: &[Splitter],
    x: Id,
) -> Vec<Vec<Polynomial>> {
    let (machine, mut words) = (ring.machine(), Symbols::new(trace, ring, (1, 1), |_, _| x));
    macro_rules! split {
        ($cell:ty, |$planes:ident| $split:expr) => {{
            let mut all = planes::<$cell>(trace, (moduli, machine), |_| Id::ZERO);
            let $planes = &mut Vec::from_iter(all.iter_mut().map(Symbols::view_mut))[..];
            $split;
            Vec::from_iter(all.iter_mut().map(|plane| plane.at(0, 0)))
        }};
    }
    let (source, simd, scalars): (_, Short, Single) = (words.view(), Traced(trace), Traced(trace));
    if moduli[0] > u8::MODULUS_MAX {
        return vec![split!(u16, |planes| Split { source, splitters, planes }.compute(scalars))];
    }
    let mut ways = vec![split!(u8, |planes| Split { source, splitters, planes }.compute(scalars))];
    // SAFETY: a trace needs no instructions, and the planes are bytes in the shape of the source.
    ways.push(split!(u8, |planes| unsafe { bytes::split(simd, source, splitters, planes) }));
    if ring.modulus() < Field::MODULUS_LIMIT {
        let mut doubles =
            Symbols::new(trace, Field::of_prime(ring.modulus(), machine), (1, 1), |_, _| x);
        // SAFETY: the same.
        ways.push(split!(u8, |planes| unsafe {
            bytes::split(simd, doubles.view(), splitters, planes)
        }));
    }
    ways
}

/// Demands that each CPU makes the residue of `expected` from these residues of the planes.
pub(crate) fn trace_joins(
    trace: &Trace,
    (ring, moduli): (WordField, &[u64]),
    (worths, residues): (&[Worth], &[Id]),
    expected: &Polynomial,
) {
    let (n, machine) = (ring.modulus(), ring.machine());
    macro_rules! join {
        ($cell:ty, $ring:expr, $old:expr, |$planes:ident, $c:ident| $join:expr) => {{
            let mut all = planes::<$cell>(trace, (moduli, machine), |i| residues[i]);
            let mut output = Symbols::new(trace, $ring, (1, 1), |_, _| $old);
            let ($planes, $c) =
                (&Vec::from_iter(all.iter_mut().map(Symbols::view))[..], output.view_mut());
            $join;
            trace.demand_residue(output.at(0, 0), expected.clone() + trace.value($old), n);
        }};
    }
    let (simd, scalars, weights): (Short, Single, _) =
        (Traced(trace), Traced(trace), Weights::OVERWRITE);
    if moduli[0] > u8::MODULUS_MAX {
        return join!(u16, ring, Id::ZERO, |planes, c| Join { weights, planes, worths, c }
            .compute(scalars));
    }
    join!(u8, ring, Id::ZERO, |planes, c| Join { weights, planes, worths, c }.compute(scalars));
    // SAFETY: the planes are bytes in the shape of C.
    join!(u8, ring, Id::ZERO, |planes, c| unsafe {
        bytes::join((simd, scalars), weights, planes, worths, c)
    });
    if n < Field::MODULUS_LIMIT {
        let (field, old) = (Field::of_prime(n, machine), trace.residue(n, Varies::Never));
        // SAFETY: the same.
        join!(u8, field, old, |planes, c| unsafe {
            bytes::join((simd, scalars), Weights::ADD, planes, worths, c)
        });
    }
}
