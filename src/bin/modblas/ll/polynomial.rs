//! Polynomials over Z in the entries of a matrix and a vector.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use super::value::Arithmetic;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Matrix(usize, usize),
    Vector(usize),
}

/// The non-zero coefficient of each sorted product of symbols.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(Rc<BTreeMap<Vec<Symbol>, i64>>);

impl Polynomial {
    pub fn symbol(symbol: Symbol) -> Self {
        Self(Rc::new([(vec![symbol], 1)].into()))
    }

    fn terms(&self, sign: i64) -> impl Iterator<Item = (Vec<Symbol>, Option<i64>)> {
        self.0.iter().map(move |(symbols, factor)| (symbols.clone(), factor.checked_mul(sign)))
    }

    fn sum(terms: impl Iterator<Item = (Vec<Symbol>, Option<i64>)>) -> Option<Self> {
        let mut sum = BTreeMap::<_, i64>::new();
        for (symbols, factor) in terms {
            let total = sum.entry(symbols).or_default();
            *total = total.checked_add(factor?)?;
        }
        sum.retain(|_, factor| *factor != 0);
        Some(Self(sum.into()))
    }
}

pub struct Polynomials;

impl Arithmetic for Polynomials {
    type Scalar = Polynomial;

    fn number(&self, number: u32) -> Polynomial {
        let constant = (number != 0).then(|| (Vec::new(), number.into()));
        Polynomial(Rc::new(constant.into_iter().collect()))
    }

    fn add(&self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        Polynomial::sum(a.terms(1).chain(b.terms(1)))
    }

    fn sub(&self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        Polynomial::sum(a.terms(1).chain(b.terms(-1)))
    }

    fn mul(&self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        Polynomial::sum(a.0.iter().flat_map(|(left, &scale)| {
            b.terms(scale).map(move |(mut symbols, factor)| {
                symbols.extend(left);
                symbols.sort_unstable();
                (symbols, factor)
            })
        }))
    }

    fn cells(scalar: &Polynomial) -> usize {
        scalar.0.keys().map(|symbols| 1 + symbols.len()).sum()
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("0");
        }
        for (at, (symbols, factor)) in self.0.iter().enumerate() {
            let sign = [["", "-"], [" + ", " - "]][at.min(1)][usize::from(*factor < 0)];
            let size = factor.unsigned_abs();
            let size = (size != 1 || symbols.is_empty()).then(|| size.to_string());
            let names = symbols.iter().map(|symbol| match symbol {
                Symbol::Matrix(i, j) => format!("a{i}_{j}"),
                Symbol::Vector(j) => format!("x{j}"),
            });
            write!(f, "{sign}{}", Vec::from_iter(size.into_iter().chain(names)).join("*"))?;
        }
        Ok(())
    }
}
