//! Floating-point operations, and the lemmas for those that round.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{FromPrimitive, ToPrimitive};

use super::ledger::Kind;
use super::lemma::{Lemma, Statement, integer_in};
use super::{Id, Interval, Number, Origin, Polynomial, Quotient, Trace};
use crate::bounds::F64_BITS;
use crate::kernel::Arithmetic;

/// Every integer up to this is exact.
pub(crate) const EXACT: u64 = 1 << F64_BITS;
/// A partial reduction centres every integer up to this.
const CENTRES: u64 = (EXACT >> 2) - 1;
/// Each term takes a sum of fractions off by at most 2 to minus this power.
pub(crate) const FRACTION_BITS: u32 = 40;

/// An integer times a constant, as Gappa's `formula` in `$x` rounds it.
#[derive(Clone, Debug)]
pub(super) struct Scaled {
    x: Polynomial,
    factor: f64,
    formula: String,
}

impl Arithmetic for &Trace {
    type Value = Id;

    fn constant(self, value: f64) -> Id {
        match BigInt::from_f64(value).filter(|_| value.fract() == 0.0) {
            Some(whole) => self.whole(Polynomial::constant(whole)),
            None => self.push(Number::Constant(value)),
        }
    }

    fn add(self, a: Id, b: Id) -> Id {
        self.exact(self.sum(self.value(a), self.value(b)), &[a, b])
    }

    fn sub(self, a: Id, b: Id) -> Id {
        let (minuend, opposite) = (self.value(a), self.value(b).map(|it| -it));
        // No sum starts from a constant other than 0.
        let is_offset = a != Id::ZERO && minuend.known().is_some();
        self.exact(if is_offset { minuend + opposite } else { self.sum(minuend, opposite) }, &[])
    }

    fn mul_add(self, a: Id, b: Id, c: Id) -> Id {
        match (self.number(a), self.number(b)) {
            (Number::Constant(fraction), _) => self.plus_fraction(c, b, fraction),
            (_, Number::Constant(fraction)) => self.plus_fraction(c, a, fraction),
            _ => self.add(c, self.exact(self.product(a, b), &[])),
        }
    }

    fn fused_sub_mul(self, x: Id, a: Id, b: Id) -> Id {
        self.exact(self.value(x) - self.product(a, b), &[])
    }

    fn rounded_mul(self, a: Id, b: Id) -> Id {
        if let Number::Constant(factor) = self.number(b) {
            if let Some(known) = self.value(a).known().and_then(|it| it.to_f64()) {
                return self.constant(known * factor);
            }
            let formula = format!("rnd($x * {})", literal(factor));
            return self.push(Number::Scaled(Scaled { x: self.value(a), factor, formula }));
        }
        let product = self.product(a, b);
        let range = self.range(&product);
        if self.range(&odd_part(&product)).magnitude() <= EXACT.into() {
            return self.exact(product, &[]);
        }
        let errors = Interval::within(range.magnitude() >> F64_BITS);
        let statement = Statement {
            hypotheses: vec![integer_in("$x", &range)],
            goals: vec![integer_in("rnd($x) - $x", &errors)],
            ..Statement::default()
        };
        self.claim(Kind::Range, &product, range);
        self.rounding("product", format!("rounding adds an integer in {errors}"), statement);
        self.whole(self.derived(Origin::Error(product.clone()), &product, errors) + product)
    }

    fn round(self, a: Id) -> Id {
        match self.number(a) {
            _ if self.drops_reductions.get() => Id::ZERO,
            Number::Scaled(scaled) => {
                // The remainder is below d/2 + 2 |x| / 2^53. One of two ranges serves most x.
                let size = self.range(&scaled.x).magnitude();
                let most = [CENTRES, EXACT].map(BigInt::from).into_iter().find(|it| size <= *it);
                let (d, most) = (denominator(scaled.factor), most.unwrap_or(size));
                let bound: BigInt = (&d * (EXACT / 4) + &most - 1) / (EXACT / 2);
                let bound = if most <= EXACT.into() { bound.min(d - 1) } else { bound };
                self.quotient(scaled, "int<ne>($y)", [most, bound].map(Interval::within))
            }
            Number::Fractions(terms) => self.whole(self.nearest(terms)),
            Number::Constant(known) => self.constant(known.round_ties_even()),
            _ => a,
        }
    }

    fn add_if_less(self, x: Id, addend: Id, low: Id, high: Id) -> Id {
        let addend = self.value(addend).known().expect("the kernels add constants");
        self.exact(
            self.plus_if_less(self.value(x), addend, [low, high].map(|it| self.value(it))),
            &[],
        )
    }
}

impl Trace {
    /// An `f64` with this value. Its claim replaces those of the `summands` that it implies.
    pub fn exact(&self, value: Polynomial, summands: &[Id]) -> Id {
        let (value, limits) = (self.simplified(value), Interval::within(EXACT));
        if !limits.contains(&self.range(&value)) {
            self.claim_fit(Kind::Value, &odd_part(&value), &limits);
            return self.whole(value);
        }
        for &summand in summands {
            let (part, zero) = (self.value(summand), Interval::default());
            let is_within = part.terms().all(|(it, factor)| value.coefficient(it) == *factor)
                && self.range(&(value.clone() - part)).contains(&zero);
            if let Some(claim) = self.numbers.borrow()[summand.0 as usize].1.filter(|_| is_within) {
                self.claims.borrow_mut()[claim] = None;
            }
        }
        let (claim, id) = (self.claim_fit(Kind::Value, &value, &limits), self.whole(value));
        self.numbers.borrow_mut()[id.0 as usize].1 = claim;
        id
    }

    /// A factor that holds products already is named, or substitution would double it in each row.
    fn product(&self, a: Id, b: Id) -> Polynomial {
        let [a, b] = [a, b].map(|it| self.value(it));
        let factor = |value: &Polynomial, other: &Polynomial| {
            if other.known().is_some() || value.terms().all(|(it, _)| it.len() < 2) {
                return value.clone();
            }
            self.claim_fit(Kind::Value, value, &Interval::within(EXACT));
            self.named(value.clone())
        };
        factor(&a, &b) * factor(&b, &a)
    }

    /// a b + c with one rounding. To a large constant that adds a multiple of its last place.
    pub fn fused(&self, a: Id, b: Id, c: Id) -> Id {
        let (product, start) = (self.product(a, b), self.value(c));
        if let Some(known) = (product.clone() + start.clone()).known() {
            return self.constant(known.to_f64().expect("it is in range"));
        }
        let Some(offset) = start.known().filter(|it| it.bits() > F64_BITS.into()) else {
            return self.exact(product + start, &[]);
        };
        let (shift, range) = (offset.bits() - u64::from(F64_BITS), self.range(&product));
        let place = BigInt::from(1) << shift;
        let remainders = Interval::within(&place / 2_u8);
        let statement = Statement {
            definitions: vec![
                format!("$y = rnd($x + {offset})"),
                format!("$r = $x - ($y - {offset})"),
            ],
            hypotheses: vec![integer_in("$x", &range)],
            goals: vec![format!("@FIX($y - {offset}, {shift}) /\\ $r in {remainders}")],
            hints: vec![format!("$r -> 0 - ($y - ($x + {offset}))")],
        };
        let rounding = statement.definitions[0].clone();
        self.claim(Kind::Range, &product, range);
        self.rounding("cut", format!("a product is cut with a rest in {remainders}"), statement);
        let divisor = place.clone();
        let it = Quotient { dividend: product, divisor, remainders, rounding, is_remainder: false };
        self.whole(start + self.divided(it) * Polynomial::constant(place))
    }

    /// The bits of a float with so many in its significand and in all. A symbol claims that it keeps
    /// to the binade of its constant term, where those bits are linear in it.
    pub fn bits_of_float(&self, x: Id, [precision, width]: [u32; 2]) -> Id {
        let (value, (varying, constant)) = (self.value(x), self.value(x).parts());
        let float = constant.to_f64().expect("it is in range");
        let bits = if width == 32 { (float as f32).to_bits().into() } else { float.to_bits() };
        if value.known().is_none() {
            let (least, shift) = (constant.bits().max(precision.into()) - 1, precision - 1);
            let place = BigInt::from(1) << (least - u64::from(shift));
            self.claim_fit(
                Kind::Range,
                &value,
                &Interval::new(&place << shift, &place << precision),
            );
            let [steps, rest] = self.floor(varying, place);
            self.demand(&rest, Interval::default());
            return self.whole(steps + Polynomial::constant(bits));
        }
        self.whole(Polynomial::constant(bits))
    }

    /// The bits of x `factor` + `offset` in `f32`, where the last place of `offset` is worth 1.
    pub fn single_bits(&self, x: Polynomial, [factor, offset]: [f32; 2], is_fused: bool) -> Id {
        if let Some(known) = x.known().and_then(|it| it.to_f32()) {
            let sum =
                if is_fused { known.mul_add(factor, offset) } else { known * factor + offset };
            return self.known(sum.to_bits());
        }
        // Three roundings leave the remainder below d for any x up to 2^21 d.
        let (factor, d) = (factor.into(), denominator(factor.into()));
        let most = &d << (f32::MANTISSA_DIGITS - 3);
        let formula =
            format!("{}(rnd32($x) * {})", if is_fused { "" } else { "rnd32" }, literal(factor));
        let (scaled, rounding) =
            (Scaled { x, factor, formula }, format!("rnd32($y + {offset}) - {offset}"));
        let quotient = self.quotient(scaled, &rounding, [most, d - 1].map(Interval::within));
        let sum = self.whole(self.value(quotient) + self.value(self.constant(offset.into())));
        self.bits_of_float(sum, [f32::MANTISSA_DIGITS, u32::BITS])
    }

    /// The high half of an unsigned x of so many bits, times a constant that is nearly 2^`bits` / d.
    pub fn high_product(&self, x: Polynomial, reciprocal: u64, bits: u32) -> Id {
        if let Some(known) = x.known() {
            return self.known((known * reciprocal) >> bits);
        }
        let factor = reciprocal as f64 / (1_u64 << bits) as f64;
        let scaled = Scaled { x, factor, formula: format!("$x * {}", literal(factor)) };
        let remainders = Interval::new(0, 2 * denominator(factor) - 1);
        self.quotient(scaled, "int<dn>($y)", [Interval::of_type(bits, false), remainders])
    }

    /// A float without its fraction, as an `i64`. Only quotients by powers of 2 have a fraction.
    pub fn truncated(&self, x: Id) -> Id {
        let whole = match self.number(self.demand_type(x, true)) {
            Number::Scaled(scaled) => {
                // Scaling a float so is exact.
                assert_eq!(scaled.factor.log2().fract(), 0.0);
                let scaled =
                    Scaled { formula: format!("$x * {}", literal(scaled.factor)), ..scaled };
                let ranges = [self.range(&scaled.x), Interval::within(denominator(scaled.factor))];
                self.quotient(scaled, "int<zr>($y)", ranges)
            }
            Number::Constant(known) => self.constant(known.trunc()),
            _ => x,
        };
        self.whole(self.saturated(self.value(whole), Interval::of_type(i64::BITS, true)))
    }

    /// The integer that `rounding` makes of `$y`. For any x in `operands`, x less that many times the
    /// factor's denominator must be in `remainders`.
    fn quotient(
        &self,
        scaled: Scaled,
        rounding: &str,
        [operands, remainders]: [Interval; 2],
    ) -> Id {
        let (c, d) = (literal(scaled.factor), denominator(scaled.factor));
        let definitions = [
            format!("$y = {}", scaled.formula),
            format!("$q = {rounding}"),
            format!("$r = $x - $q * {d}"),
        ];
        // The errors of the reciprocal, of rounding to an integer, and of the product.
        let step = match rounding.split_once(" - ") {
            Some((sum, offset)) => format!("{sum} - ($y + {offset})"),
            None => "$q - $y".into(),
        };
        let product = if scaled.formula.contains("rnd") {
            format!(" + ($y - $x * {c})")
        } else {
            String::new()
        };
        let statement = Statement {
            definitions: definitions.to_vec(),
            hypotheses: vec![integer_in("$x", &operands)],
            goals: vec![format!("@FIX($q, 0) /\\ $r in {remainders}")],
            hints: vec![format!("$r -> $x * (1 - {c} * {d}) - (({step}){product}) * {d}")],
        };
        self.claim_fit(Kind::Value, &scaled.x, &operands);
        let claim = format!("the remainder of any x in {operands} is in {remainders}");
        self.rounding("remainder", claim, statement);
        let (dividend, rounding) = (scaled.x, definitions.concat());
        self.whole(self.divided(Quotient {
            dividend,
            divisor: d,
            remainders,
            rounding,
            is_remainder: false,
        }))
    }

    /// `sum` + y `fraction`, fused or not, where the fraction stands for 1 over an integer above y.
    fn plus_fraction(&self, sum: Id, y: Id, fraction: f64) -> Id {
        const MOST_TERMS: usize = 255;
        let mut terms = match self.number(sum) {
            _ if y == Id::ZERO => return sum,
            Number::Fractions(terms) => terms,
            _ => Vec::from_iter((sum != Id::ZERO).then(|| (self.value(sum), 1.into()))),
        };
        let (y, c, m) = (self.value(y), literal(fraction), denominator(fraction));
        let (residues, off) = (Interval::new(0, &m - 1), format!("{m}b-{FRACTION_BITS}"));
        let mut statement = Statement {
            definitions: vec![format!("$fused = $y * {c}"), format!("$plain = rnd($y * {c})")],
            hypotheses: vec![format!("$y in {residues} /\\ $s in [0, {MOST_TERMS}]")],
            ..Statement::default()
        };
        for (term, error) in [("$fused", ""), ("$plain", " + ($plain - $fused)")] {
            let miss = format!("(rnd($s + {term}) - $s) * {m} - $y");
            statement.goals.push(format!("{miss} in [-{off}, {off}]"));
            statement.hints.push(format!(
                "{miss} -> ((rnd($s + {term}) - ($s + {term})){error}) * {m} + $y * ({c} * {m} - 1)"
            ));
        }
        assert!(terms.len() < MOST_TERMS);
        self.demand(&y, residues);
        let claim = format!("adding a fraction of {m} is off by at most 2^-{FRACTION_BITS}");
        self.rounding("fraction", claim, statement);
        terms.push((y, m));
        self.push(Number::Fractions(terms))
    }

    /// The integer nearest to the rounded sum of these fractions.
    pub fn nearest(&self, terms: Vec<(Polynomial, BigInt)>) -> Polynomial {
        let (operands, range) =
            (terms.iter().map(|it| it.0.clone()).sum(), Interval::new(0, terms.len()));
        self.derived(Origin::Nearest(terms), &operands, range)
    }

    fn rounding(&self, kind: &str, claim: String, statement: Statement) {
        let name = format!("{}-{kind}", self.label.borrow());
        self.roundings.borrow_mut().push(Lemma { name, claim, statement });
    }
}

/// The polynomial over the largest power of 2 that divides it, which a float's exponent takes.
fn odd_part(value: &Polynomial) -> Polynomial {
    let zeros = value.terms().filter_map(|(_, factor)| factor.trailing_zeros()).min().unwrap_or(0);
    value.map(|factor| factor >> zeros)
}

/// The integer nearest to the reciprocal.
fn denominator(fraction: f64) -> BigInt {
    BigRational::from_f64(fraction).expect("it is finite").recip().round().to_integer()
}

/// The exact value, as an integer times a power of two.
fn literal(constant: f64) -> String {
    let ratio = BigRational::from_f64(constant).expect("it is finite");
    format!("{}b-{}", ratio.numer(), ratio.denom().bits() - 1)
}
