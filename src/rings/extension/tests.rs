use proptest::prelude::*;

use super::formula::{Formula, Scheme};
use super::*;
use crate::reference::Reference;
use crate::stress::{sample, tunings};
use crate::testing::{Guarded, LAYOUTS, on_each_kernel, on_each_machine, seeded};
use crate::verify::checks;
use crate::{ErrorKind, Matrix, blas};

/// Each width of entry, full and not; each kind of plane; and towers of each height.
const ORDERS: [(u64, usize); 24] = [
    (2, 2),
    (2, 3),
    (2, 7),
    (2, 8),
    (2, 9),
    (2, 16),
    (2, 17),
    (2, 32),
    (2, 33),
    (2, 64),
    (2, 65),
    (2, 127),
    (3, 2),
    (3, 5),
    (3, 20),
    (3, 41),
    (5, 6),
    (251, 4),
    (257, 2),
    (65521, 2),
    (65537, 2),
    (2013265921, 4),
    ((1 << 52) - 47, 2),
    (u64::MAX - 58, 2),
];

/// A field whose polynomial has few zeros, and so hides no term of a reduction.
fn field((p, degree): (u64, usize)) -> ExtensionField {
    let simple = Extension::simplest(Divisor::new(p), degree).polynomial();
    let simple = ExtensionField::with_polynomial(p, &simple).unwrap();
    // The characteristic polynomial of the product by an element is irreducible if that generates.
    let dense = (0..).find_map(|seed| {
        let element = Matrix::random(simple, 1, 1, seed).unwrap().view().at(0, 0);
        let product = simple.scalars().multiples(element).take(degree);
        let product = Matrix::from_rows(WordField::new(p).unwrap(), product).unwrap();
        ExtensionField::with_polynomial(p, &product.charpoly().unwrap()).ok()
    });
    dense.unwrap()
}

fn fields() -> &'static [ExtensionField] {
    static FIELDS: LazyLock<[ExtensionField; 24]> = LazyLock::new(|| ORDERS.map(field));
    &*FIELDS
}

fn scalar(field: ExtensionField, element: u128) -> Reference {
    Reference::of(&Matrix::of_elements(field, (1, 1), |_, _| element).unwrap())
}

#[test]
fn scalars_and_the_checks_arithmetic_agree_with_the_reference() {
    for (&field, seed) in fields().iter().flat_map(|field| (0..6).map(move |seed| (field, seed))) {
        let drawn = sample(field, 1, 3, seed);
        let [a, b, c] = [0, 1, 2].map(|j| drawn.view().at(0, j));
        let product = scalar(field, a).product(&scalar(field, b));
        assert_eq!(scalar(field, field.mul(a, b)), product, "{field}");
        let sum = product.combination(1, &scalar(field, c), 1);
        assert_eq!(scalar(field, field.add(field.mul(a, b), c)), sum, "{field}");
        assert_eq!(scalar(field, field.plus_product(c, a, b)), sum, "{field}");
        assert_eq!(field.add(field.sub(a, b), b), a);
        assert_eq!(field.inverse(a).map(|it| field.mul(it, a)), (a != 0).then_some(1), "{field}");
    }
}

#[test]
fn formulas_take_as_few_products_as_are_known() {
    let known = [(2, 2, 3), (2, 3, 6), (2, 4, 9), (2, 6, 15), (2, 8, 24), (2, 16, 60), (3, 5, 12)];
    for (p, k, products) in known.into_iter().chain([(7, 4, 7), (65521, 2, 3), (251, 16, 31)]) {
        assert_eq!(Scheme::new(p, k).products, products);
        assert_eq!(Formula::new(field((p, k)).scalars()).forms.len(), products);
    }
    for (p, k) in [2, 3, 5].into_iter().flat_map(|p| (2..25).map(move |k| (p, k))) {
        let formula = Formula::new(&Extension::simplest(Divisor::new(p), k));
        assert!(formula.forms.len() <= Scheme::new(p, k).products);
    }
}

#[test]
fn conways_polynomials_have_compatible_generators_as_roots() {
    let shown = |p, k| conway(p, k).unwrap().to_string();
    assert_eq!(shown(2, 8), "x^8+x^4+x^3+x^2+1");
    assert_eq!([shown(3, 2), shown(7, 1), shown(7, 3)], ["x^2+2x+2", "x+4", "x^3+6x^2+4"]);
    for (p, k) in [(2, 12), (3, 6), (5, 4)] {
        let field = conway(p, k).unwrap();
        let order = (1..).find(|&exponent| field.pow(field.x(), exponent) == 1);
        assert_eq!(order, Some(field.order() - 1));
        for below in (1..k).filter(|&d| k.is_multiple_of(d)).map(|d| conway(p, d).unwrap()) {
            let norm = field.pow(field.x(), (field.order() - 1) / (below.order() - 1));
            assert_eq!(field.value(&below.polynomial(), norm), 0);
        }
    }
    // 2^67 - 1 has no factor that trial division finds.
    assert_eq!(shown(2, 67), "x^67+x^5+x^2+x+1");
}

#[test]
fn as_many_polynomials_give_fields_as_gauss_counted() {
    for (p, k, count) in [(2, 8, 30), (2, 6, 9), (3, 4, 18), (5, 3, 40)] {
        let ring =
            |index| Extension::new(Divisor::new(p), crate::field::digits_of(index, p.into(), k));
        let all = 0..u128::from(p).pow(k as u32);
        assert_eq!(all.filter(|&index| ring(index).is_field()).count(), count);
    }
}

#[test]
fn polynomials_are_read_as_people_write_them() {
    for text in ["x^5+2x+1", " z**5 + 2*z + 1", "1 - x + x^5", "x^5+x+x+4", "250", "0xFA", "3^5+7"]
    {
        assert_eq!(parse_polynomial(text, 3, 5).unwrap(), [1, 2, 0, 0, 0, 1], "{text}");
    }
    for text in
        ["", "x^4+1", "3x^5+1", "x^5+y", "x^5++1", "x^-5", "x5", "x^5 x", "x^5+1.5", "0x", "-250"]
    {
        assert!(parse_polynomial(text, 3, 5).is_err(), "{text}");
    }
}

#[test]
fn what_is_no_field_or_no_element_is_refused() {
    let words = |result: Result<ExtensionField>| result.unwrap_err().to_string();
    assert!(words(ExtensionField::with_polynomial(2, &[1, 0, 1])).contains("x^2+1 is reducible"));
    assert!(words(ExtensionField::with_polynomial(3, &[1, 0, 2])).contains("monic"));
    assert!(words(ExtensionField::with_polynomial(3, &[])).contains("at least 2"));
    assert!(words(ExtensionField::new(4, 2)).contains("not prime"));
    assert!(words(ExtensionField::new(2, 128)).contains("below 2^128"));
    assert!(words(ExtensionField::new(2013265921, 4)).contains("--poly x^4+11"));

    let field = ExtensionField::new(3, 2).unwrap();
    let mut a = Matrix::from_rows(field, [[8, -3]]).unwrap();
    assert_eq!(a.to_string(), "8 6");
    let refusals = [
        Matrix::from_rows(field, [[0, 9]]).map(drop),
        Matrix::from_fn(field, 1, 2, |_, j| -9 * j as i8).map(drop),
        MatrixRef::from_slice(field, &[8, 9], (1, 2), (2, 1)).map(drop),
        a.set(0, 1, 9),
    ];
    for error in refusals.map(Result::unwrap_err) {
        assert_eq!(error.kind(), ErrorKind::InvalidValue);
        assert!(error.to_string().contains("(0, 1) is not an element of GF(3^2)"), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(240))]

    #[test]
    fn products_and_sums_agree_with_the_reference(
        which in 0..ORDERS.len(),
        (m, k, n) in (1..9_usize, 1..9_usize, 1..9_usize),
        longer in 0..6_usize,
        layouts in [0..LAYOUTS, 0..LAYOUTS, 0..LAYOUTS],
        picks in [0..5_usize, 0..5_usize],
        seed in 0..1000_u64,
    ) {
        let field = fields()[which];
        let mut sides = [m, k, n];
        sides.iter_mut().skip(longer).take(usize::from(field.degree() < 20)).for_each(|side| *side += 124);
        let [m, k, n] = sides;
        let [a, b, c] = [(m, k, 0), (k, n, 2), (m, n, 4)].map(|(rows, cols, skip)| sample(field, rows, cols, seed + skip));
        let top = u64::try_from(field.scalars().order() - 1).unwrap_or(u64::MAX);
        let [alpha, beta] = picks.map(|pick| [0, 1, field.characteristic() - 1, top, top / 2 + 1][pick]);
        let product = Reference::of(&a).product(&Reference::of(&b));
        let (expected, mut first) = (product.combination(alpha, &Reference::of(&c), beta), None);
        for ring in on_each_machine(field) {
            let [a, b, mut c] = [(&a, 0), (&b, 1), (&c, 2)].map(|(it, i)| Guarded::new(&it.view().over(ring).to_matrix().unwrap(), layouts[i]));
            blas::gemm(alpha.into(), a.view(), b.view(), beta.into(), c.view_mut()).unwrap();
            let found = c.finish();
            prop_assert_eq!(&found, &*first.get_or_insert_with(|| found.clone()), "{} on {:?}", field, ring.machine);
        }
        let first = first.unwrap();
        prop_assert_eq!(&Reference::of(&first), &expected, "{}", field);
        let (x, mut y) = (Guarded::new(&first, layouts[0]), Guarded::new(&c, layouts[1]));
        blas::axpy(alpha.into(), x.view(), y.view_mut()).unwrap();
        prop_assert_eq!(Reference::of(&y.finish()), expected.combination(alpha, &Reference::of(&c), 1));
    }
}

/// These pass the sizes of strips, panels and groups of planes, where the reference would take minutes.
#[test]
fn larger_products_pass_their_checks_by_each_method() {
    let measured = tunings()[0];
    let in_groups = crate::tuning::Tuning { prefers_residues: true, residue_bytes: 1, ..measured };
    let direct =
        crate::tuning::Tuning { compact_side: usize::MAX, narrow_winograd_side: 100, ..measured };
    for &field in fields().iter().filter(|it| it.degree() < 20) {
        for [m, k, n] in [[261, 130, 135], [2, 3, 33000]] {
            let (a, b) = (sample(field, m, k, 1), sample(field, k, n, 2));
            let expected = a.try_mul(&b).unwrap();
            checks::product(a.view(), b.view(), expected.view(), 1.into()).unwrap();
            let others = on_each_kernel(field, in_groups).pop().into_iter();
            for ring in
                others.chain(on_each_kernel(field, direct).into_iter().filter(|it| it.width == 1))
            {
                let [a, b] = [&a, &b].map(|it| it.view().over(ring).to_matrix().unwrap());
                assert!(a.try_mul(&b).unwrap() == expected, "{field} on {:?}", ring.machine);
            }
        }
    }
}

#[test]
fn every_question_passes_its_check() {
    for (seed, &field) in (0..).zip(fields()) {
        let n = if field.degree() < 20 { 21 } else { 5 };
        let ring = on_each_machine(field).nth(seed as usize % 2).unwrap();
        let ring = ring.on(Machine::new(ring.machine.kernel(), tunings()[seed as usize % 4]));
        for rank in [n, n - 2] {
            let a = Matrix::random_with_rank(ring, n, n, rank, seed).unwrap();
            let (lu, view) = (a.pluq().unwrap(), a.view());
            assert_eq!(lu.rank(), rank, "{field}");
            checks::pluq(view, &lu, 1.into()).unwrap();
            checks::nullspace(view, lu.nullspace().unwrap().view(), 2.into()).unwrap();
            checks::charpoly(view, &a.charpoly().unwrap()).unwrap();
            checks::minpoly(view, &a.minpoly().unwrap(), 3.into()).unwrap();
            if let Ok(mut inverse) = lu.inverse() {
                checks::inverse(view, inverse.view(), 4.into()).unwrap();
                let wrong = ring.add(inverse.view().at(1, 2), ring.scalars().x());
                inverse.view_mut().put(1, 2, wrong);
                assert!(checks::inverse(view, inverse.view(), 4.into()).is_err());
            }
        }
    }
}
