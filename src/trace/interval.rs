//! Intervals of integers. They propose the ranges that Gappa then has to prove.

use std::fmt;

use num_bigint::BigInt;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Interval {
    pub low: BigInt,
    pub high: BigInt,
}

impl Interval {
    pub fn new(low: impl Into<BigInt>, high: impl Into<BigInt>) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    /// The integers of at most this magnitude.
    pub fn within(magnitude: impl Into<BigInt>) -> Self {
        let high = magnitude.into();
        Self { low: -&high, high }
    }

    /// The values of an integer type.
    pub fn of_type(bits: u32, is_signed: bool) -> Self {
        let span = BigInt::from(1) << bits;
        let low: BigInt = if is_signed { -(&span / 2_u8) } else { BigInt::ZERO };
        Self { high: &low + span - 1, low }
    }

    pub fn point(value: &BigInt) -> Self {
        Self::new(value.clone(), value.clone())
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn meet(&self, other: &Self) -> Self {
        Self::new((&self.low).max(&other.low).clone(), (&self.high).min(&other.high).clone())
    }

    pub fn magnitude(&self) -> BigInt {
        self.high.clone().max(-&self.low)
    }

    pub fn is_empty(&self) -> bool {
        self.low > self.high
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self::new((&self.low).min(&other.low).clone(), (&self.high).max(&other.high).clone())
    }

    /// The integers below `cut`, and the others. Either part may be empty.
    pub fn split_at(&self, cut: BigInt) -> (Self, Self) {
        let below = Self::new(self.low.clone(), self.high.clone().min(&cut - 1));
        (below, Self::new(self.low.clone().max(cut), self.high.clone()))
    }

    pub fn negated(&self) -> Self {
        Self::new(-&self.high, -&self.low)
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(&self.low + &other.low, &self.high + &other.high)
    }

    pub fn times(&self, other: &Self) -> Self {
        let (a, b) = (self, other);
        let mut ends = [&a.low * &b.low, &a.low * &b.high, &a.high * &b.low, &a.high * &b.high];
        ends.sort();
        let [low, _, _, high] = ends;
        Self { low, high }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", self.low, self.high)
    }
}
