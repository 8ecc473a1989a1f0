//! Integers of a fixed width, and memory.
//!
//! Wrapping arithmetic is exact modulo the size of its type, so it claims nothing. What matters is
//! the value where bits are read as a number. There a long sum claims that it fits.

use num_bigint::BigInt;
use num_integer::Integer;

use super::ledger::Kind;
use super::{Id, Interval, Monomial, Number, Origin, Polynomial, Trace, Varies};

impl Trace {
    /// The low bits of `low`, so many, and above them `high`.
    pub fn joined(&self, low: Id, bits: u32, high: Id) -> Id {
        if (low, high) == (Id::ZERO, Id::ZERO) {
            low
        } else {
            self.push(Number::Joined(low, bits, high))
        }
    }

    /// A value whose low bits, so many, are those of x from `offset` on, which is a whole byte.
    pub fn field(&self, x: Id, offset: u32, bits: u32) -> Id {
        self.demand_type(x, false);
        let parts = match self.numbers.borrow()[x.0 as usize].0 {
            Number::Joined(low, width, high) => Some((low, width, high)),
            _ => None,
        };
        match parts {
            Some((low, width, _)) if offset + bits <= width => self.field(low, offset, bits),
            Some((_, width, high)) if offset >= width => self.field(high, offset - width, bits),
            Some((low, width, high)) => {
                let first = width - offset;
                self.joined(
                    self.field(low, offset, first),
                    first,
                    self.field(high, 0, bits - first),
                )
            }
            None if offset == 0 || x == Id::ZERO => x,
            None => self.whole(self.bytes(self.value(x), offset).0),
        }
    }

    /// x without its low bits, and those. It goes byte by byte, so that all cuts of x agree.
    fn bytes(&self, x: Polynomial, bits: u32) -> (Polynomial, Polynomial) {
        if let Some(known) = x.known() {
            let (high, low) = known.div_mod_floor(&(BigInt::from(1) << bits));
            return (Polynomial::constant(high), Polynomial::constant(low));
        }
        (0..bits).step_by(8).fold((x, Polynomial::default()), |(rest, low), shift| {
            let [rest, byte] = self.floor(rest, 1 << (bits - shift).min(8));
            (rest, low + byte.map(|factor| factor << shift))
        })
    }

    /// An unsigned word, as its bytes side by side.
    pub fn in_bytes(&self, word: Id) -> Id {
        let mut rest = self.read(word, u64::BITS, false);
        let bytes = [(); 8].map(|()| {
            let byte;
            (rest, byte) = self.bytes(std::mem::take(&mut rest), u8::BITS);
            self.whole(byte)
        });
        bytes.into_iter().rfold(Id::ZERO, |high, low| self.joined(low, u8::BITS, high))
    }

    /// The floor of x over 2^`shift`.
    pub fn shifted_right(&self, x: Polynomial, shift: u32) -> Id {
        let [quotient, _] = match shift % 8 {
            0 => self.bytes(x, shift).into(),
            _ => self.floor(x, BigInt::from(1) << shift),
        };
        self.whole(quotient)
    }

    /// A polynomial that is congruent to x modulo 2^`bits`.
    pub fn lifted(&self, x: Id, bits: u32) -> Polynomial {
        let x = self.field(x, 0, bits);
        let value = match self.number(x) {
            _ if x == Id::ZERO => return Polynomial::default(),
            Number::Joined(low, width, high) => {
                let high = self.lifted(high, bits - width).map(|factor| factor << width);
                self.read(low, width, false) + high
            }
            _ => self.value(x),
        };
        let (span, half) = (BigInt::from(1) << bits, BigInt::from(1) << (bits - 1));
        match value.known() {
            Some(known) => Polynomial::constant((known + &half).mod_floor(&span) - half),
            None => {
                value.map(|it| if it.is_multiple_of(&span) { BigInt::ZERO } else { it.clone() })
            }
        }
    }

    /// a + b, or with `subtracts` a - b, modulo 2^`bits`. In a long sum it counts its terms.
    pub fn wrapping_sum(&self, [a, b]: [Id; 2], bits: u32, subtracts: bool) -> Id {
        let addend = self.lifted(b, bits).map(|it| if subtracts { -it } else { it.clone() });
        self.whole(self.sum(self.lifted(a, bits), addend))
    }

    pub fn wrapping_product(&self, [a, b]: [Id; 2], bits: u32) -> Id {
        self.whole(self.lifted(a, bits) * self.lifted(b, bits))
    }

    /// x + `addend` where the unsigned x is above `limit`, and x elsewhere. Both of those are known.
    pub fn plus_if_above(&self, [x, limit, addend]: [Id; 3], bits: u32) -> Id {
        let [x, limit] = [x, limit].map(|it| self.read(it, bits, false));
        let addend = self.lifted(addend, bits).known().expect("the kernels add constants");
        self.whole(self.plus_if_less(x.clone(), addend, [limit, x]))
    }

    /// The unsigned a - b, plus a known m if that borrows.
    pub fn difference(&self, operands: [Id; 3], bits: u32) -> Id {
        let [a, b, m] = operands.map(|it| self.read(it, bits, false));
        let m = m.known().expect("the kernels add constants");
        self.whole(self.plus_if_less(a.clone() - b.clone(), m, [a, b]))
    }

    /// The number that the low bits of x stand for.
    pub fn read(&self, x: Id, bits: u32, is_signed: bool) -> Polynomial {
        if x == Id::ZERO {
            return Polynomial::default();
        }
        let (value, window) = (self.lifted(x, bits), Interval::of_type(bits, is_signed));
        if let Some(known) = value.known() {
            let span = BigInt::from(1) << bits;
            return Polynomial::constant((known - &window.low).mod_floor(&span) + window.low);
        }
        let value = self.simplified(value);
        if value.terms().any(|(monomial, _)| self.is_counted(monomial)) {
            return self.read_sum(value, &window);
        }
        if window.contains(&self.range(&value)) {
            self.claim_fit(Kind::Integer, &value, &window);
            return value;
        }
        self.wrapped_by_pieces(value.clone(), &window).unwrap_or_else(|| {
            let least = Polynomial::constant(window.low);
            self.bytes(value - least.clone(), bits).1 + least
        })
    }

    /// A sum may have wrapped on its way, but claims that it ends in `window`.
    fn read_sum(&self, value: Polynomial, window: &Interval) -> Polynomial {
        // A sum that was read before and has been added in here may cancel.
        let unnamed = |(monomial, factor): (Monomial, BigInt)| match Vec::from_iter(
            monomial.iter().map(|&it| self.origin(it)),
        )
        .as_slice()
        {
            [Origin::Equal(sum)] => sum.map(|it| it * &factor),
            _ => Polynomial::from_iter([(monomial, factor)]),
        };
        let value = self.simplified(value.into_iter().map(unnamed).sum());
        self.claim_fit(Kind::Integer, &value, window);
        // Under a name, the sum of a stretch can be counted as one term of a longer sum.
        let has_stretches = self.counts.get().is_some_and(|counts| counts.stretches.is_some());
        if has_stretches && self.most_varied(&value) < Varies::Never {
            self.named(value)
        } else {
            value
        }
    }

    /// A symbol claims that it needs no saturation.
    pub fn saturated(&self, value: Polynomial, limits: Interval) -> Polynomial {
        if let Some(known) = value.known() {
            return Polynomial::constant(known.clamp(limits.low, limits.high));
        }
        self.claim_fit(Kind::Integer, &value, &limits);
        value
    }

    /// The bytes that stand for a value in memory, lowest first: its number among those that are
    /// stored, and then zeros. Zero stands for itself, so code can clear memory and copy it as ever.
    pub fn stored(&self, value: Id, bits: u32) -> u128 {
        if value == Id::ZERO {
            return 0;
        }
        let is_float = |id: Id| self.floats.borrow().contains(&id);
        let value = if is_float(value) { value } else { self.field(value, 0, bits) };
        if let Number::Joined(low, width, high) = self.number(value) {
            return self.stored(low, width) | self.stored(high, bits - width) << width;
        }
        let (number, mut stored) = ((self.value(value), is_float(value)), self.stored.borrow_mut());
        let is_same =
            |&(it, width): &(Id, u32)| width == bits && (self.value(it), is_float(it)) == number;
        let index = stored.iter().position(is_same).unwrap_or(stored.len());
        if index == stored.len() {
            stored.push((value, bits));
        }
        u8::try_from(index + 1).expect("a trace stores few values").into()
    }

    /// The values in so many bits of memory, side by side.
    pub fn loaded(&self, bytes: u128, bits: u32) -> Id {
        let (value, width) = match (bytes as u8).checked_sub(1) {
            _ if bytes == 0 => return Id::ZERO,
            Some(index) => self.stored.borrow()[usize::from(index)],
            None => (Id::ZERO, bytes.trailing_zeros() / 8 * 8),
        };
        assert!(width <= bits, "a value is loaded whole");
        if width == bits {
            value
        } else {
            self.joined(value, width, self.loaded(bytes >> width, bits - width))
        }
    }
}
