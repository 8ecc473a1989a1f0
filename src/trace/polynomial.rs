//! Polynomials with integer coefficients, in numbered variables.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
use num_traits::Zero;

pub(crate) type Variable = usize;

/// A product of variables, in ascending order wherever they commute.
pub(crate) type Monomial = Vec<Variable>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(BTreeMap<Monomial, BigInt>);

impl Polynomial {
    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self::from_iter([(Monomial::new(), value.into())])
    }

    pub fn variable(variable: Variable) -> Self {
        Self::from_iter([(vec![variable], 1.into())])
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &BigInt)> {
        self.0.iter()
    }

    pub fn coefficient(&self, monomial: &[Variable]) -> BigInt {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub fn known(&self) -> Option<BigInt> {
        self.0.keys().all(Vec::is_empty).then(|| self.coefficient(&[]))
    }

    /// The terms with variables, and the constant.
    pub fn parts(mut self) -> (Self, BigInt) {
        let constant = self.0.remove(&Monomial::new()).unwrap_or_default();
        (self, constant)
    }

    pub fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        self.terms().map(|(monomial, factor)| (monomial.clone(), change(factor))).collect()
    }

    /// The product, if only the variables below `central` commute, and those with all others.
    pub fn times(&self, other: &Self, central: Variable) -> Self {
        let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
        let product = |((x, a), (y, b)): ((&Monomial, &BigInt), (&Monomial, &BigInt))| {
            let mut monomial = [&x[..], &y[..]].concat();
            monomial.sort_by_key(|&variable| variable.min(central));
            (monomial, a * b)
        };
        pairs.map(product).collect()
    }
}

impl FromIterator<(Monomial, BigInt)> for Polynomial {
    fn from_iter<T: IntoIterator<Item = (Monomial, BigInt)>>(terms: T) -> Self {
        Self::default() + terms
    }
}

impl IntoIterator for Polynomial {
    type Item = (Monomial, BigInt);
    type IntoIter = std::collections::btree_map::IntoIter<Monomial, BigInt>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<T: IntoIterator<Item = (Monomial, BigInt)>> Add<T> for Polynomial {
    type Output = Self;

    fn add(mut self, terms: T) -> Self {
        for (monomial, factor) in terms {
            *self.0.entry(monomial).or_default() += factor;
        }
        self.0.retain(|_, factor| !factor.is_zero());
        self
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other.into_iter().map(|(monomial, factor)| (monomial, -factor)))
    }
}

impl Mul for Polynomial {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.times(&other, Variable::MAX)
    }
}

impl std::iter::Sum for Polynomial {
    fn sum<T: Iterator<Item = Self>>(polynomials: T) -> Self {
        polynomials.flatten().collect()
    }
}
