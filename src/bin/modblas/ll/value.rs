//! What programs compute with.

use std::fmt::{self, Display};
use std::rc::Rc;

/// A commutative ring. An operation gives `None` if its result is too large to keep.
pub trait Arithmetic {
    type Scalar: Clone + PartialEq;

    fn number(&self, number: u32) -> Self::Scalar;
    fn add(&self, a: &Self::Scalar, b: &Self::Scalar) -> Option<Self::Scalar>;
    fn sub(&self, a: &Self::Scalar, b: &Self::Scalar) -> Option<Self::Scalar>;
    fn mul(&self, a: &Self::Scalar, b: &Self::Scalar) -> Option<Self::Scalar>;

    /// The cells that a scalar takes beyond its own.
    fn cells(_: &Self::Scalar) -> usize {
        0
    }
}

/// The integers modulo a word.
pub struct Residues(pub u64);

impl Residues {
    fn reduce(&self, wide: u128) -> u64 {
        (wide % u128::from(self.0)) as u64
    }
}

impl Arithmetic for Residues {
    type Scalar = u64;

    fn number(&self, number: u32) -> u64 {
        self.reduce(number.into())
    }

    fn add(&self, &a: &u64, &b: &u64) -> Option<u64> {
        Some(self.reduce(u128::from(a) + u128::from(b)))
    }

    fn sub(&self, a: &u64, b: &u64) -> Option<u64> {
        self.add(a, &(self.0 - b))
    }

    fn mul(&self, &a: &u64, &b: &u64) -> Option<u64> {
        Some(self.reduce(u128::from(a) * u128::from(b)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value<S> {
    Nat(u64),
    Scalar(S),
    Bool(bool),
    Pair(Rc<(Self, Self)>),
    List(Rc<Vec<Self>>),
}

/// The types of a [`Program`](super::Program) are checked, so each value is of the kind asked for.
impl<S> Value<S> {
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Rc::new((first, second)))
    }

    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(Rc::new(items.into_iter().collect()))
    }

    pub fn nat(&self) -> u64 {
        if let Self::Nat(nat) = self { *nat } else { unreachable!("the type is nat") }
    }

    pub fn scalar(&self) -> &S {
        if let Self::Scalar(scalar) = self { scalar } else { unreachable!("the type is scalar") }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    pub fn halves(&self) -> &(Self, Self) {
        if let Self::Pair(halves) = self { halves } else { unreachable!("the type is a pair") }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { unreachable!("the type is a list") }
    }

    /// Whether it has at most `room` parts, when those that are shared count each time.
    pub fn fits(&self, room: &mut usize) -> bool {
        room.checked_sub(1).map(|left| *room = left).is_some()
            && match self {
                Self::Pair(halves) => halves.0.fits(room) && halves.1.fits(room),
                Self::List(items) => items.iter().all(|item| item.fits(room)),
                _ => true,
            }
    }
}

impl<S: Display> Display for Value<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nat(nat) => nat.fmt(f),
            Self::Scalar(scalar) => scalar.fmt(f),
            Self::Bool(truth) => truth.fmt(f),
            Self::Pair(halves) => write!(f, "({}, {})", halves.0, halves.1),
            Self::List(items) => {
                f.write_str("[")?;
                for (at, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if at == 0 { "" } else { ", " })?;
                }
                f.write_str("]")
            }
        }
    }
}
