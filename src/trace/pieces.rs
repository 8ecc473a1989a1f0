//! Values that a comparison corrects: one polynomial, plus an offset that depends on where it lies.

use num_bigint::BigInt;
use num_integer::Integer;

use super::ledger::Kind;
use super::{Interval, Origin, Polynomial, Trace, Varies};

/// `base` plus the offset of the interval that it lies in. Those ascend, and make up its range.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Pieces {
    base: Polynomial,
    offsets: Vec<(Interval, BigInt)>,
}

impl Pieces {
    /// Moves each piece by `amount`, which is told on which side of `cut` it lies.
    fn moved(
        self,
        cut: impl Fn(&Interval, &BigInt) -> BigInt,
        amount: impl Fn(&Interval, &BigInt, bool) -> BigInt,
    ) -> Self {
        let mut offsets = Vec::new();
        for (interval, offset) in &self.offsets {
            let (below, above) = interval.split_at(cut(interval, offset));
            for (part, is_below) in [(below, true), (above, false)] {
                if !part.is_empty() {
                    let moved = offset + amount(&part, offset, is_below);
                    offsets.push((part, moved));
                }
            }
        }
        Self { offsets, ..self }
    }

    /// The same value, cut wherever `other` is too.
    fn refined(self, other: &Self) -> Self {
        let cut = |pieces: Self, (interval, _): &(Interval, _)| {
            pieces.moved(|_, _| interval.low.clone(), |_, _, _| BigInt::ZERO)
        };
        other.offsets.iter().fold(self, cut)
    }

    fn offset_on(&self, interval: &Interval) -> &BigInt {
        &self.offsets.iter().find(|it| it.0.contains(interval)).expect("it was refined").1
    }
}

impl Trace {
    fn pieces(&self, value: Polynomial) -> Pieces {
        let (varying, constant) = value.parts();
        if let [(monomial, sign)] = Vec::from_iter(varying.terms())[..]
            && let (&[variable], 1) = (&monomial[..], sign.bits())
            && let Origin::Pieces(Pieces { base, offsets }) = self.origin(variable)
        {
            let scaled = |(interval, offset): (Interval, BigInt)| {
                (interval.times(&Interval::point(sign)), offset * sign + &constant)
            };
            let mut offsets = Vec::from_iter(offsets.into_iter().map(scaled));
            offsets.sort();
            return Pieces { base: base.map(|factor| factor * sign), offsets };
        }
        Pieces { offsets: vec![(self.range(&varying), constant)], base: varying }
    }

    fn of_pieces(&self, Pieces { base, offsets: all }: Pieces) -> Polynomial {
        let mut offsets = Vec::<(Interval, BigInt)>::new();
        for (interval, offset) in all {
            match offsets.last_mut() {
                Some(last) if last.1 == offset => last.0.high = interval.high,
                _ => offsets.push((interval, offset)),
            }
        }
        self.claim(Kind::Integer, &base, self.range(&base));
        let moved =
            offsets.iter().map(|(interval, offset)| interval.plus(&Interval::point(offset)));
        let range = moved.reduce(|all, it| all.hull(&it)).expect("there is a piece");
        match &offsets[..] {
            [(_, offset)] => base + Polynomial::constant(offset.clone()),
            _ => self.derived(Origin::Pieces(Pieces { base: base.clone(), offsets }), &base, range),
        }
    }

    /// The value in terms of its base, and of comparisons with that.
    pub(super) fn spelt_out(&self, Pieces { base, offsets }: &Pieces) -> Polynomial {
        let step = |pair: &[(Interval, BigInt)]| {
            let origin = Origin::AtLeast(base.clone(), pair[1].0.low.clone());
            self.derived(origin, base, Interval::new(0, 1))
                * Polynomial::constant(&pair[1].1 - &pair[0].1)
        };
        base.clone()
            + Polynomial::constant(offsets[0].1.clone())
            + offsets.windows(2).map(step).sum::<Polynomial>()
    }

    /// x + `addend` where `low` < `high`, and x elsewhere.
    pub fn plus_if_less(
        &self,
        x: Polynomial,
        addend: BigInt,
        [low, high]: [Polynomial; 2],
    ) -> Polynomial {
        // Either the gap is below 0, or else its opposite, less 1, is not.
        let gap = low - high;
        let opposite = Polynomial::constant(-1) - gap.clone();
        let pieces = self.pieces(x.clone());
        for (test, when_below) in [(self.pieces(gap), true), (self.pieces(opposite), false)] {
            if test.base == pieces.base {
                let amount = |_: &_, _: &_, is_below| &addend * u8::from(is_below == when_below);
                let cut = |interval: &_, _: &_| -test.offset_on(interval);
                return self.of_pieces(pieces.refined(&test).moved(cut, amount));
            }
        }
        x + self.value(self.input(Interval::new(0, 1), Varies::ByTerm))
            * Polynomial::constant(addend)
    }

    pub fn least(&self, a: Polynomial, b: Polynomial) -> Polynomial {
        let (first, second) = (self.pieces(a.clone()), self.pieces(b.clone()));
        if first.base != second.base {
            return self.value(self.input(self.range(&a).hull(&self.range(&b)), Varies::ByTerm));
        }
        let lower = |interval: &Interval, offset: &BigInt, _| {
            (second.offset_on(interval) - offset).min(BigInt::ZERO)
        };
        self.of_pieces(first.refined(&second).moved(|interval, _| interval.low.clone(), lower))
    }

    /// The value in `window` that is congruent modulo its length, if no piece is longer than that.
    pub(super) fn wrapped_by_pieces(&self, x: Polynomial, window: &Interval) -> Option<Polynomial> {
        let (pieces, span): (_, BigInt) = (self.pieces(x), &window.high - &window.low + 1);
        if pieces.offsets.iter().any(|(interval, _)| &interval.high - &interval.low >= span) {
            return None;
        }
        let excess = |interval: &Interval, offset: &BigInt| {
            (&interval.low + offset - &window.low).div_floor(&span) * &span
        };
        let cut = |interval: &_, offset: &_| excess(interval, offset) + &window.high + 1 - offset;
        Some(self.of_pieces(pieces.moved(cut, |interval, offset, _| -excess(interval, offset))))
    }
}
