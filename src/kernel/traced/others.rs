//! The drivers of the steps that are neither a packed nor a narrow product.

use super::{Short, Single, Traced};
use crate::bounds::{short_terms_max, word_terms_max};
use crate::field::{Divisor, Field};
use crate::kernel::epilogue::Epilogue;
use crate::kernel::extension::byte_maps::Row;
use crate::kernel::shorts::{self, Run};
use crate::kernel::{Modulus, words};
use crate::trace::{EXACT, Id, Interval, Ledger, Polynomial, Trace, Varies};

/// The last step of a product and Winograd's sums, for any weights and any sum that it allows.
pub(crate) fn epilogue(ledger: &mut Ledger, field: Field) {
    let p = field.modulus();
    for signs_only in [true, false] {
        ledger.trace("epilogue", |trace| {
            let any = |magnitude: u64| trace.input(Interval::within(magnitude), Varies::Never);
            let [alpha, beta] = [(); 2].map(|()| any(if signs_only { 1 } else { p / 2 }));
            let (sum, old) = (any(EXACT - (p - 1)), trace.residue(p, Varies::Never));
            let modulus = Modulus::of(Traced::<2>(trace), field);
            let [a, b, s, c] = [alpha, beta, sum, old].map(|it| [trace.float(it), Id::ZERO]);
            let epilogue = Epilogue { modulus, alpha: a, beta: b, reads_output: true, signs_only };
            let [alpha, beta, sum, old, new] =
                [alpha, beta, sum, old, epilogue.apply(s, c)[0]].map(|it| trace.value(it));
            trace.demand_residue(new, alpha * sum + beta * old, p);
        });
    }
}

/// The reductions of the portable kernel, whose every fused operation is one of these.
pub(crate) fn emulated_fusing(ledger: &mut Ledger, field: Field) {
    ledger.trace("emulated-fma", |trace| {
        let any =
            |magnitude: u64| [trace.float(trace.input(Interval::within(magnitude), Varies::Never))];
        let modulus = Modulus::<Single>::of(Traced(trace), field);
        modulus.reduce_partly(any(EXACT));
        modulus.mul_loosely(any(field.modulus() / 2), any(EXACT / 2 - 1));
    });
}

/// The direct product of words modulo n, by digits.
pub(crate) fn word_products(ledger: &mut Ledger, n: u64) {
    ledger.trace("word-digits", |trace| {
        let (simd, scalars): (Short, Single) = (Traced(trace), Traced(trace));
        let ([a, b], counts) = (
            [(); 2].map(|()| trace.residue(n, Varies::ByTerm)),
            trace.counts(word_terms_max() as u64, None),
        );
        let (digits, panel) =
            (words::digits_of(scalars, simd.stored(a).to_bits()), [simd.stored(b), 0.0]);
        let [[sums], _] =
            trace.summing(counts, || words::tile::<_, 1>(simd, [&[digits], &[[0.0; 3]]], &panel));
        // Under a name, a sum may be cut into parts.
        let named = |[sum, _]: [Id; 2]| trace.whole(trace.named(trace.read(sum, u64::BITS, false)));
        let sums = sums.map(|sum| simd.stored(named(sum)).to_bits());
        let residue = simd.loaded(f64::from_bits(words::joined(scalars, Divisor::new(n), sums)));
        let expected = trace.value(a) * trace.value(b) * counts.product();
        trace.demand_residue(trace.read(residue, u64::BITS, false), expected, n);
    });
}

/// The maps between the digits and the planes of an extension of a prime below 256.
pub(crate) fn byte_maps(ledger: &mut Ledger, p: u8) {
    const STRETCHES: usize = 2;
    ledger.trace("byte-map", |trace| {
        let symbol = |varies| trace.stored(trace.residue(p.into(), varies), u8::BITS) as u8;
        let value = |byte: u8| trace.read(trace.loaded(byte.into(), u8::BITS), u8::BITS, false);
        let [factors, entries] = [(); 2].map(|()| [(); STRETCHES].map(|()| symbol(Varies::ByTerm)));
        let (mut sums, counts) =
            ([symbol(Varies::Never)], trace.counts(short_terms_max(p.into()) as u64, None));
        let products: Polynomial =
            (0..STRETCHES).map(|t| value(factors[t]) * value(entries[t])).sum();
        let expected = products * counts.product() + value(sums[0]);
        let terms = Vec::from_iter(entries.chunks(1));
        let row = Row {
            p: p.into(),
            delay: 1,
            adds: true,
            factors: &factors,
            terms: &terms,
            sums: &mut sums,
        };
        trace.summing(counts, || row.compute(Traced::<1>(trace)));
        trace.demand_residue(value(sums[0]), expected, p.into());
    });
}

fn runs(simd: Short, values: &[Id]) -> Vec<Run<f64>> {
    values
        .iter()
        .map(|&it| {
            std::array::from_fn(|j| if j == 0 { simd.stored(simd.0.float(it)) } else { 0.0 })
        })
        .collect()
}

/// The sum that joins the residues of a long number.
pub(crate) fn weighted_sum(trace: &Trace, residues: &[Id], weights: &[f64]) -> Id {
    shorts::weighted(Traced::<2>(trace), &runs(Traced(trace), residues), weights, 0)[0][0]
}

/// The quotient of that sum.
pub(crate) fn nearest_sum(trace: &Trace, residues: &[Id], fractions: &[f64]) -> Id {
    shorts::nearest(Traced::<2>(trace), &runs(Traced(trace), residues), fractions, 0)[0][0]
}

/// The residue that is split off a long number.
pub(crate) fn reduced_sum(trace: &Trace, field: Field, pieces: &[Id], weights: &[f64]) -> Id {
    let modulus = Modulus::of(Traced::<2>(trace), field);
    shorts::reduced(&modulus, &runs(Traced(trace), pieces), weights, 0)[0][0]
}
