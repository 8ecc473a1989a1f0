//! An arithmetic on symbols. The kernels' source runs on it, and it notes what that source relies on.
//!
//! A value is a polynomial in integer variables, each with a range. An operation that must not round
//! or overflow claims that its result fits. One that does round, or that divides or selects, brings a
//! new variable. Gappa has to prove each claim, and each range that a rounding is given.
//!
//! A long sum is traced with a few terms. Each is multiplied by a count, which is a variable too: up
//! to k values from an interval sum to within `[0, k]` times that interval. The counts stay in the
//! result, so comparing that with the product also shows that each term was counted once.

mod floats;
mod integers;
mod interval;
mod ledger;
mod lemma;
mod pieces;
mod polynomial;
mod quotients;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap, HashSet};

use num_bigint::BigInt;
use num_integer::Integer;

pub(crate) use floats::{EXACT, FRACTION_BITS};
pub(crate) use interval::Interval;
pub(crate) use ledger::Ledger;
pub use lemma::Lemma;
pub(crate) use lemma::write_script;
pub(crate) use polynomial::Polynomial;

use floats::Scaled;
use ledger::{Bound, Kind};
use pieces::Pieces;
use polynomial::{Monomial, Variable};
use quotients::Quotient;

/// A value: its place in the trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
}

#[derive(Clone, Debug)]
enum Number {
    /// A float with this value, or an integer type that holds it modulo the type's size.
    Whole(Polynomial),
    /// A known float with a fraction.
    Constant(f64),
    Scaled(Scaled),
    /// A rounded sum of integers, each over its denominator.
    Fractions(Vec<(Polynomial, BigInt)>),
    /// The low bits of one value, so many, and above them another.
    Joined(Id, u32, Id),
}

/// How often a variable takes a new value, in a long sum that is emptied after each stretch of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Varies {
    ByTerm,
    ByStretch,
    Never,
}

#[derive(Clone)]
struct Unknown {
    range: Interval,
    varies: Varies,
    origin: Origin,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Input,
    Count,
    Equal(Polynomial),
    Quotient(Quotient),
    Pieces(Pieces),
    /// 1 if the polynomial is at least the number, and otherwise 0.
    AtLeast(Polynomial, BigInt),
    /// What rounding to `f64` adds.
    Error(Polynomial),
    /// The integer nearest to [`Number::Fractions`].
    Nearest(Vec<(Polynomial, BigInt)>),
}

/// The variables that count the terms in a stretch of a long sum, and its stretches if it adds those up.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    terms: Variable,
    stretches: Option<Variable>,
}

impl Counts {
    /// How often each traced term is in the sum.
    pub fn product(self) -> Polynomial {
        Polynomial::from_iter([(
            [self.terms].into_iter().chain(self.stretches).collect(),
            1.into(),
        )])
    }
}

struct Claim {
    label: String,
    kind: Kind,
    value: Polynomial,
    target: Interval,
}

#[derive(Default)]
pub(crate) struct Trace {
    /// Each with its claim to be exact, if it has one.
    numbers: RefCell<Vec<(Number, Option<usize>)>>,
    unknowns: RefCell<Vec<Unknown>>,
    by_origin: RefCell<HashMap<Origin, Variable>>,
    /// `None` where a later claim implies it.
    claims: RefCell<Vec<Option<Claim>>>,
    roundings: RefCell<Vec<Lemma>>,
    identities: RefCell<Vec<(String, usize)>>,
    /// The values in memory, each with its bits.
    stored: RefCell<Vec<(Id, u32)>>,
    /// The values whose bits are those of an `f64`, where a run tells them from integers.
    floats: RefCell<HashSet<Id>>,
    label: RefCell<String>,
    /// Within a long sum.
    counts: Cell<Option<Counts>>,
    /// A planted fault: no quotient in `f64` is ever more than zero.
    pub drops_reductions: Cell<bool>,
}

impl Ledger {
    /// Runs `steps` on a new trace, and keeps what they claim.
    pub fn trace(&mut self, label: &str, steps: impl FnOnce(&Trace)) {
        let trace = Trace::new(label);
        steps(&trace);
        for claim in trace.claims.take().into_iter().flatten() {
            let bound = Bound { terms: trace.ranges_of_terms(&claim.value), target: claim.target };
            self.add_bound(&claim.label, claim.kind, bound);
        }
        trace.roundings.take().into_iter().for_each(|lemma| self.add_rounding(lemma));
        for (label, stray_terms) in trace.identities.take() {
            self.add_identity(&label, stray_terms);
        }
    }
}

impl Trace {
    pub fn new(label: &str) -> Self {
        let trace = Self { label: RefCell::new(label.into()), ..Self::default() };
        trace.push(Number::Whole(Polynomial::default()));
        trace
    }

    /// Names the claims from here on.
    pub fn label(&self, label: &str) {
        self.label.replace(label.into());
    }

    /// Any integer in `range`.
    pub fn input(&self, range: Interval, varies: Varies) -> Id {
        self.whole(Polynomial::variable(self.fresh(Unknown {
            range,
            varies,
            origin: Origin::Input,
        })))
    }

    /// Any residue modulo m.
    pub fn residue(&self, m: u64, varies: Varies) -> Id {
        self.input(Interval::new(0, m - 1), varies)
    }

    /// Each traced term is to stand for up to `terms` of its kind, and each stretch for up to `stretches`.
    pub fn counts(&self, terms: u64, stretches: Option<u64>) -> Counts {
        let count = |most, varies| {
            self.fresh(Unknown { range: Interval::new(0, most), varies, origin: Origin::Count })
        };
        Counts {
            terms: count(terms, Varies::ByStretch),
            stretches: stretches.map(|most| count(most, Varies::Never)),
        }
    }

    /// Runs `steps` as a long sum.
    pub fn summing<T>(&self, counts: Counts, steps: impl FnOnce() -> T) -> T {
        self.counts.set(Some(counts));
        let result = steps();
        self.counts.set(None);
        result
    }

    /// Claims that a value lies in `range`.
    pub fn demand(&self, value: &Polynomial, range: Interval) {
        self.claim(Kind::Range, value, range);
    }

    /// Claims that `found` is congruent to `expected` modulo m, whatever the inputs. With m = 0 they
    /// are equal.
    pub fn demand_congruent(&self, found: Polynomial, expected: Polynomial, m: impl Into<BigInt>) {
        let stray = self.expanded(&(found - expected), &m.into(), &mut HashMap::new());
        self.identities.borrow_mut().push((self.label.borrow().clone(), stray.terms().count()));
    }

    /// Claims that `found` is the residue of `expected`.
    pub fn demand_residue(&self, found: Polynomial, expected: Polynomial, m: u64) {
        self.demand(&found, Interval::new(0, m - 1));
        self.demand_congruent(found, expected, m);
    }

    pub fn whole(&self, value: Polynomial) -> Id {
        if value == Polynomial::default() { Id::ZERO } else { self.push(Number::Whole(value)) }
    }

    /// Marks a new value as an `f64`. Zero is both that and an integer.
    pub fn float(&self, id: Id) -> Id {
        self.floats.borrow_mut().extend((id != Id::ZERO).then_some(id));
        id
    }

    /// Claims that a value is an `f64`, or else that it is an integer.
    pub fn demand_type(&self, id: Id, is_float: bool) -> Id {
        if id != Id::ZERO && self.floats.borrow().contains(&id) != is_float {
            self.identities.borrow_mut().push((format!("{}-type", self.label.borrow()), 1));
        }
        id
    }

    pub fn known(&self, value: impl Into<BigInt>) -> Id {
        self.whole(Polynomial::constant(value))
    }

    /// The value of an input, or of a float that is an integer.
    pub fn value(&self, id: Id) -> Polynomial {
        match self.number(id) {
            Number::Whole(value) => value,
            other => unreachable!("the kernels take no {other:?} for an integer"),
        }
    }

    pub fn range(&self, value: &Polynomial) -> Interval {
        let add =
            |sum: Interval, (monomial, factor)| sum.plus(&self.range_of_term(monomial, factor));
        value.terms().fold(Interval::default(), add)
    }

    fn range_of_term(&self, monomial: &Monomial, factor: &BigInt) -> Interval {
        let unknowns = self.unknowns.borrow();
        monomial.iter().fold(Interval::point(factor), |range, &it| range.times(&unknowns[it].range))
    }

    /// Terms with the same ranges and sign reach as far as one with the sum of their coefficients.
    fn ranges_of_terms(&self, value: &Polynomial) -> Vec<(Vec<Interval>, BigInt)> {
        let (unknowns, mut terms) = (self.unknowns.borrow(), BTreeMap::<_, BigInt>::new());
        for (monomial, factor) in value.terms() {
            let ranges = Vec::from_iter(monomial.iter().map(|&it| unknowns[it].range.clone()));
            *terms.entry((ranges, factor.sign())).or_default() += factor;
        }
        terms.into_iter().map(|((ranges, _), factor)| (ranges, factor)).collect()
    }

    fn number(&self, id: Id) -> Number {
        self.numbers.borrow()[id.0 as usize].0.clone()
    }

    fn push(&self, number: Number) -> Id {
        let mut numbers = self.numbers.borrow_mut();
        numbers.push((number, None));
        Id(numbers.len() as u32 - 1)
    }

    fn origin(&self, variable: Variable) -> Origin {
        self.unknowns.borrow()[variable].origin.clone()
    }

    fn fresh(&self, unknown: Unknown) -> Variable {
        let mut unknowns = self.unknowns.borrow_mut();
        unknowns.push(unknown);
        unknowns.len() - 1
    }

    /// The one variable with this origin, which is a function of `operand`.
    fn derived(&self, origin: Origin, operand: &Polynomial, range: Interval) -> Polynomial {
        let varies = self.most_varied(operand);
        let mut known = self.by_origin.borrow_mut();
        let fresh = |origin: &Origin| self.fresh(Unknown { range, varies, origin: origin.clone() });
        Polynomial::variable(*known.entry(origin).or_insert_with_key(fresh))
    }

    /// A variable for a polynomial, whose range the caller has claimed.
    pub fn named(&self, value: Polynomial) -> Polynomial {
        self.derived(Origin::Equal(value.clone()), &value, self.range(&value))
    }

    fn most_varied(&self, value: &Polynomial) -> Varies {
        value.terms().map(|term| self.varies(term.0)).min().unwrap_or(Varies::Never)
    }

    fn varies(&self, monomial: &Monomial) -> Varies {
        let unknowns = self.unknowns.borrow();
        let of_kind = |is_count: bool| {
            let all = monomial.iter().map(|&it| &unknowns[it]);
            all.filter(move |it| (it.origin == Origin::Count) == is_count).map(|it| it.varies)
        };
        of_kind(true).max().or(of_kind(false).min()).unwrap_or(Varies::Never)
    }

    fn is_counted(&self, monomial: &Monomial) -> bool {
        monomial.iter().any(|&it| self.unknowns.borrow()[it].origin == Origin::Count)
    }

    /// a + b as the traced code adds them. In a long sum that takes in one more term, if either has
    /// one that is not yet counted, and otherwise one more stretch.
    fn sum(&self, a: Polynomial, b: Polynomial) -> Polynomial {
        let Some(Counts { terms, stretches }) = self.counts.get() else { return a + b };
        let is_new =
            |monomial: &_, kind| !self.is_counted(monomial) && self.varies(monomial) == kind;
        let (kind, count) = match a.terms().chain(b.terms()).any(|it| is_new(it.0, Varies::ByTerm))
        {
            true => (Varies::ByTerm, Some(terms)),
            false => (Varies::ByStretch, stretches),
        };
        let counted = |(mut monomial, factor): (Monomial, BigInt)| {
            monomial.extend(count.filter(|_| is_new(&monomial, kind)));
            monomial.sort_unstable();
            (monomial, factor)
        };
        a.into_iter().chain(b).map(counted).collect()
    }

    fn claim(&self, kind: Kind, value: &Polynomial, target: Interval) -> Option<usize> {
        if value.known().is_some_and(|known| target.contains(&Interval::point(&known))) {
            return None;
        }
        let (mut claims, label) = (self.claims.borrow_mut(), self.label.borrow().clone());
        claims.push(Some(Claim { label, kind, value: value.clone(), target }));
        Some(claims.len() - 1)
    }

    /// Claims that a value lies within `limits`, and in the range that its terms give it.
    fn claim_fit(&self, kind: Kind, value: &Polynomial, limits: &Interval) -> Option<usize> {
        let both = self.range(value).meet(limits);
        self.claim(kind, value, if both.is_empty() { limits.clone() } else { both })
    }

    /// The polynomial in inputs, counts, quotients, errors and comparisons alone, modulo m.
    fn expanded(
        &self,
        value: &Polynomial,
        m: &BigInt,
        known: &mut HashMap<Variable, Polynomial>,
    ) -> Polynomial {
        let mut expand = |variable: Variable| {
            if !known.contains_key(&variable) {
                let meaning = match self.origin(variable) {
                    Origin::Equal(value) => self.expanded(&value, m, known),
                    Origin::Pieces(pieces) => self.expanded(&self.spelt_out(&pieces), m, known),
                    Origin::Quotient(it) if it.is_remainder => {
                        self.expanded(&self.remainder_spelt_out(it), m, known)
                    }
                    _ => Polynomial::variable(variable),
                };
                known.insert(variable, meaning);
            }
            known[&variable].clone()
        };
        let term = |(monomial, factor): (&Monomial, &BigInt)| {
            monomial.iter().fold(Polynomial::constant(factor.clone()), |all, &it| all * expand(it))
        };
        let sum: Polynomial = value.terms().map(term).sum();
        if *m == BigInt::ZERO { sum } else { sum.map(|factor| factor.mod_floor(m)) }
    }
}
