//! Quotients by constants, however they are rounded, and their remainders.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::ledger::Kind;
use super::{Interval, Monomial, Origin, Polynomial, Trace};

/// The q or the r in `dividend` = `divisor` q + r, with r in `remainders`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Quotient {
    pub dividend: Polynomial,
    pub divisor: BigInt,
    pub remainders: Interval,
    /// The formula that rounds, since two may round differently. It is empty for a floor.
    pub rounding: String,
    pub is_remainder: bool,
}

impl Trace {
    /// The variable for a quotient or a remainder.
    pub(super) fn divided(&self, it: Quotient) -> Polynomial {
        let multiples = self.range(&it.dividend).plus(&it.remainders.negated());
        let range = match it.is_remainder {
            true => it.remainders.clone(),
            false => Interval::new(
                Integer::div_ceil(&multiples.low, &it.divisor),
                multiples.high.div_floor(&it.divisor),
            ),
        };
        self.derived(Origin::Quotient(it.clone()), &it.dividend, range)
    }

    pub(super) fn remainder_spelt_out(&self, it: Quotient) -> Polynomial {
        let quotient = self.divided(Quotient { is_remainder: false, ..it.clone() });
        it.dividend - quotient * Polynomial::constant(it.divisor)
    }

    /// The floor of x over a positive constant, and the remainder.
    pub fn floor(&self, x: Polynomial, divisor: impl Into<BigInt>) -> [Polynomial; 2] {
        let (divisor, (varying, constant)) = (divisor.into(), x.parts());
        let (whole, offset) = constant.div_mod_floor(&divisor);
        let divides = |factor: &BigInt| factor.is_multiple_of(&divisor);
        let high = varying.map(|it| if divides(it) { it / &divisor } else { BigInt::ZERO });
        let dividend = varying.map(|it| if divides(it) { BigInt::ZERO } else { it.clone() });
        let (high, range) = (high + Polynomial::constant(whole), self.range(&dividend));
        self.claim(Kind::Integer, &dividend, range.clone());
        let [first, last] = [range.low, range.high].map(|end| (end + &offset).div_floor(&divisor));
        if first == last {
            let rest = Polynomial::constant(offset - &first * divisor);
            return [high + Polynomial::constant(first), dividend + rest];
        }
        // The offset stays out of the variables, so that a rounded quotient's remainder is centred.
        let remainders = Interval::new(-&offset, &divisor - &offset - 1);
        let it =
            Quotient { dividend, divisor, remainders, rounding: String::new(), is_remainder: true };
        let quotient = self.divided(Quotient { is_remainder: false, ..it.clone() });
        [high + quotient, self.divided(it) + Polynomial::constant(offset)]
    }

    /// The same value, with d q rewritten as x - r wherever something then cancels.
    pub(super) fn simplified(&self, mut value: Polynomial) -> Polynomial {
        loop {
            let Some(change) = value.terms().find_map(|term| self.rewriting(&value, term)) else {
                return value;
            };
            value = value + change;
        }
    }

    /// A polynomial whose value is 0, and which takes a quotient out of this term of `value`.
    fn rewriting(
        &self,
        value: &Polynomial,
        (monomial, factor): (&Monomial, &BigInt),
    ) -> Option<Polynomial> {
        let quotient_at = |index: usize| match &self.unknowns.borrow()[monomial[index]].origin {
            Origin::Quotient(it) if !it.is_remainder => Some(it.clone()),
            _ => None,
        };
        let has_terms_of = |other: Polynomial| {
            other.terms().any(|(it, _)| !it.is_empty() && !value.coefficient(it).is_zero())
        };
        (0..monomial.len()).find_map(|index| {
            let it = quotient_at(index).filter(|it| factor.is_multiple_of(&it.divisor))?;
            let others = [&monomial[..index], &monomial[index + 1..]].concat();
            let others = Polynomial::from_iter([(others, factor / &it.divisor)]);
            let remainder = self.divided(Quotient { is_remainder: true, ..it.clone() });
            let undivided = (0..monomial.len()).map(|index| {
                quotient_at(index).map_or(Polynomial::variable(monomial[index]), |it| it.dividend)
            });
            let meets_remainder = (others.clone() * remainder.clone())
                .terms()
                .all(|(monomial, factor)| value.coefficient(monomial) == *factor);
            (meets_remainder || has_terms_of(undivided.reduce(|all, it| all * it)?))
                .then(|| others * (self.remainder_spelt_out(it) - remainder))
        })
    }
}
