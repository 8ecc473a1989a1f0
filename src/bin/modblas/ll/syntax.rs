//! A program as it is written. Every expression is a function of one unnamed input.

use std::rc::Rc;

use super::Place;

#[derive(Debug)]
pub struct Expression {
    pub form: Form,
    pub place: Place,
    /// The longest path down to a leaf.
    pub height: usize,
}

pub type Node = Rc<Expression>;

#[derive(Debug)]
pub enum Form {
    Name(String),
    /// The built-in function behind an operator, which no name of the program can hide.
    Builtin(&'static str),
    Number(u32),
    /// `#`: where the element of the nearest comprehension stands in its list.
    Position,
    Pair(Node, Node),
    Pipe(Node, Node),
    /// `pattern = value: body`. The body has the same input as the value.
    Bind(Rc<Pattern>, Node, Node),
    /// `test ? yes | no`
    Choice(Node, Node, Node),
    /// `[keep ? make]`
    Comprehension(Option<Node>, Option<Node>),
}

#[derive(Debug)]
pub enum Pattern {
    Name(String, Place),
    Pair(Box<Pattern>, Box<Pattern>),
}

#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub place: Place,
    pub body: Body,
}

#[derive(Debug)]
pub enum Body {
    Function(Node),
    /// A positive size, with the value that runs take. Proofs hold for every value.
    Parameter(u32),
}

impl Form {
    pub fn at(self, place: Place) -> Node {
        let height = 1 + self.parts().iter().map(|part| part.height).max().unwrap_or(0);
        Rc::new(Expression { form: self, place, height })
    }

    fn parts(&self) -> Vec<&Node> {
        match self {
            Self::Name(_) | Self::Builtin(_) | Self::Number(_) | Self::Position => Vec::new(),
            Self::Pair(a, b) | Self::Pipe(a, b) | Self::Bind(_, a, b) => vec![a, b],
            Self::Choice(test, yes, no) => vec![test, yes, no],
            Self::Comprehension(keep, make) => keep.iter().chain(make).collect(),
        }
    }

    /// Whether it has a `#` that belongs to a comprehension around it.
    pub fn uses_position(&self) -> bool {
        match self {
            Self::Position => true,
            Self::Comprehension(..) => false,
            _ => self.parts().iter().any(|part| part.form.uses_position()),
        }
    }
}

impl Pattern {
    pub fn place(&self) -> Place {
        match self {
            Self::Name(_, place) => *place,
            Self::Pair(first, _) => first.place(),
        }
    }
}
