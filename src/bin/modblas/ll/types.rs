//! Types. That of a function's input is always known, so only literals need inference.

use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// An index or a size.
    Nat,
    /// An element of the ring.
    Scalar,
    Bool,
    /// The type of the literal with this number in [`Literals`]: `Nat` or `Scalar`.
    Literal(usize),
    Pair(Rc<Type>, Rc<Type>),
    List(Rc<Type>),
}

impl Type {
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(first.into(), second.into())
    }

    pub fn list(self) -> Self {
        Self::List(self.into())
    }

    pub fn element(&self) -> Option<Self> {
        if let Self::List(element) = self { Some(Self::clone(element)) } else { None }
    }

    pub fn halves(&self) -> Option<(Self, Self)> {
        if let Self::Pair(a, b) = self { Some((Self::clone(a), Self::clone(b))) } else { None }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Pair(first, second) => 1 + first.size() + second.size(),
            Self::List(element) => 1 + element.size(),
            _ => 1,
        }
    }
}

/// For each literal, a type that it is known to share. One that nothing decides is a `Nat`.
#[derive(Default)]
pub struct Literals(Vec<Option<Type>>);

impl Literals {
    pub fn fresh(&mut self) -> Type {
        self.0.push(None);
        Type::Literal(self.0.len() - 1)
    }

    fn follow<'a>(&'a self, mut found: &'a Type) -> &'a Type {
        while let Type::Literal(literal) = found
            && let Some(next) = &self.0[*literal]
        {
            found = next;
        }
        found
    }

    /// The same, with no chains for a run to follow. A literal points only to earlier ones.
    pub fn flattened(mut self) -> Self {
        for literal in 0..self.0.len() {
            self.0[literal] = self.0[literal].as_ref().map(|next| self.follow(next).clone());
        }
        self
    }

    pub fn is_scalar(&self, found: &Type) -> bool {
        *self.follow(found) == Type::Scalar
    }

    /// Makes two types equal, if they can be.
    pub fn unify(&mut self, a: &Type, b: &Type) -> Option<()> {
        use Type::{List, Literal, Nat, Pair, Scalar};
        let (literal, shared) = match (self.follow(a).clone(), self.follow(b).clone()) {
            (a, b) if a == b => return Some(()),
            (Pair(a, c), Pair(b, d)) => {
                return self.unify(&a, &b).and_then(|()| self.unify(&c, &d));
            }
            (List(a), List(b)) => return self.unify(&a, &b),
            (Literal(a), Literal(b)) => (a.max(b), Literal(a.min(b))),
            (Literal(a), known @ (Nat | Scalar)) | (known @ (Nat | Scalar), Literal(a)) => {
                (a, known)
            }
            _ => return None,
        };
        self.0[literal] = Some(shared);
        Some(())
    }

    /// The type as messages write it.
    pub fn show(&self, found: &Type) -> String {
        match self.follow(found) {
            Type::Nat => "nat".into(),
            Type::Scalar => "scalar".into(),
            Type::Bool => "bool".into(),
            Type::Literal(_) => "number".into(),
            Type::List(element) => format!("[{}]", self.show(element)),
            Type::Pair(first, second) => {
                let rest = self.show(second);
                let rest = rest.strip_prefix('(').map_or_else(|| format!("{rest})"), String::from);
                format!("({}, {rest}", self.show(first))
            }
        }
    }
}
