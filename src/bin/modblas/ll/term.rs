//! The checked form of a program, with variables and without definitions. It is all that the
//! interpreter and the translation to Coq see.

use std::rc::Rc;

use super::Place;
use super::types::{Literals, Type};

/// A variable's number. No two binders share one.
pub type Variable = usize;

#[derive(Debug)]
pub enum Term {
    Variable(Variable),
    Number(u32, Type),
    Pair(Rc<Term>, Rc<Term>),
    Let(Vec<(Variable, Rc<Term>)>, Rc<Term>),
    If(Rc<Term>, Rc<Term>, Rc<Term>),
    Map(Loop),
    Filter(Loop),
    Call(Call),
}

#[derive(Debug)]
pub struct Loop {
    pub list: Rc<Term>,
    pub element: (Variable, Type),
    pub body: Rc<Term>,
}

#[derive(Debug)]
pub struct Call {
    pub primitive: Primitive,
    pub arguments: Vec<Rc<Term>>,
    /// The type of the first argument, which tells natural numbers from scalars.
    pub operand: Type,
    pub place: Place,
}

#[derive(Clone)]
pub struct Typed {
    pub term: Rc<Term>,
    pub of: Type,
}

impl Typed {
    pub fn pair(first: Self, second: Self) -> Self {
        Self {
            term: Term::Pair(first.term, second.term).into(),
            of: Type::pair(first.of, second.of),
        }
    }

    pub fn halves(&self, place: Place) -> Option<(Self, Self)> {
        let half = |primitive| {
            let (arguments, operand) = (vec![self.term.clone()], self.of.clone());
            Rc::new(Term::Call(Call { primitive, arguments, operand, place }))
        };
        let (a, b) = self.of.halves()?;
        let (first, second) = match &*self.term {
            Term::Pair(first, second) => (first.clone(), second.clone()),
            _ => (half(Primitive::Fst), half(Primitive::Snd)),
        };
        Some((Self { term: first, of: a }, Self { term: second, of: b }))
    }
}

/// The functions that `prelude.ll` cannot define. `proofs/ll/Language.v` gives their meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Fst,
    Snd,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Eq,
    Lt,
    Neg,
    Sum,
    Prod,
    Max,
    Disj,
    Len,
    Rev,
    Index,
    Zip,
    Range,
    Concat,
    Append,
    Infl,
    Gather,
    Sort,
    Trans,
}

impl Primitive {
    /// The primitive with this name, how many arguments it takes, and of what types.
    pub fn named(name: &str) -> Option<(Self, usize, &'static str)> {
        const NUMBERS: &str = "(nat, nat) or (scalar, scalar)";
        Some(match name {
            "fst" => (Self::Fst, 1, "(a, b)"),
            "snd" => (Self::Snd, 1, "(a, b)"),
            "add" => (Self::Add, 2, NUMBERS),
            "sub" => (Self::Sub, 2, NUMBERS),
            "mul" => (Self::Mul, 2, NUMBERS),
            "div" => (Self::Div, 2, "(nat, nat)"),
            "mod" => (Self::Mod, 2, "(nat, nat)"),
            "eq" => (Self::Eq, 2, NUMBERS),
            "lt" => (Self::Lt, 2, "(nat, nat)"),
            "neg" => (Self::Neg, 1, "bool"),
            "sum" => (Self::Sum, 1, "[nat] or [scalar] (`vsum` adds vectors)"),
            "prod" => (Self::Prod, 1, "[nat] or [scalar]"),
            "max" => (Self::Max, 1, "[nat]"),
            "disj" => (Self::Disj, 1, "[bool]"),
            "len" => (Self::Len, 1, "[a]"),
            "rev" => (Self::Rev, 1, "[a]"),
            "index" => (Self::Index, 2, "([a], nat) or ([a], [nat])"),
            "zip" => (Self::Zip, 2, "([a], [b])"),
            "range" => (Self::Range, 1, "nat"),
            "concat" => (Self::Concat, 1, "[[a]]"),
            "append" => (Self::Append, 2, "([a], [a])"),
            "infl" => (Self::Infl, 3, "(a, nat, [(nat, a)])"),
            "gather" => (Self::Gather, 1, "[(nat, a)]"),
            "sort" => (Self::Sort, 1, "[(nat, a)]"),
            "trans" => (Self::Trans, 1, "[[a]]"),
            _ => return None,
        })
    }

    /// The type of the result, if the arguments fit.
    pub fn result(self, arguments: &[Type], literals: &mut Literals) -> Option<Type> {
        use Type::{Bool, Nat};
        let (first, last, number) = (arguments.first()?, arguments.last()?, literals.fresh());
        let mut is = |found: &Type, wanted: &Type| literals.unify(found, wanted);
        let mut both_are = |wanted: &Type| is(first, wanted).and_then(|()| is(last, wanted));
        match self {
            Self::Fst => Some(first.halves()?.0),
            Self::Snd => Some(first.halves()?.1),
            Self::Add | Self::Sub | Self::Mul => both_are(&number).and(Some(number)),
            Self::Div | Self::Mod => both_are(&Nat).and(Some(Nat)),
            Self::Eq => both_are(&number).and(Some(Bool)),
            Self::Lt => both_are(&Nat).and(Some(Bool)),
            Self::Neg => is(first, &Bool).and(Some(Bool)),
            Self::Sum | Self::Prod => is(&first.element()?, &number).and(Some(number)),
            Self::Max => is(first, &Nat.list()).and(Some(Nat)),
            Self::Disj => is(first, &Bool.list()).and(Some(Bool)),
            Self::Len => first.element().and(Some(Nat)),
            Self::Rev => Some(first.element()?.list()),
            Self::Index => is(last, &Nat).and(first.element()),
            Self::Zip => Some(Type::pair(first.element()?, last.element()?).list()),
            Self::Range => is(first, &Nat).and(Some(Nat.list())),
            Self::Concat => Some(first.element()?.element()?.list()),
            Self::Append => is(first, last).and(Some(first.element()?.list())),
            Self::Trans => Some(first.element()?.element()?.list().list()),
            Self::Sort => is(&first.element()?.halves()?.0, &Nat).and(Some(first.clone())),
            Self::Gather => {
                let (key, value) = first.element()?.halves()?;
                is(&key, &Nat).and(Some(Type::pair(Nat, value.list()).list()))
            }
            Self::Infl => {
                is(&arguments[1], &Nat)?;
                is(last, &Type::pair(Nat, first.clone()).list()).and(Some(first.clone().list()))
            }
        }
    }
}
