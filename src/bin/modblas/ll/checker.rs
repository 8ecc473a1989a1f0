//! Checks types, and turns expressions into terms. A definition is expanded wherever it is used, so
//! it may be used at several types.

use std::rc::Rc;

use super::syntax::{Body, Definition, Form, Node, Pattern};
use super::term::{Call, Loop, Primitive, Term, Typed, Variable};
use super::types::{Literals, Type};
use super::{Error, Place, Result};

/// The limits on a program with all its definitions expanded.
const MAX_DEPTH: usize = 200;
const MAX_EXPRESSIONS: usize = 20_000;
const MAX_TYPE_SIZE: usize = 64;

/// What an expression can name.
#[derive(Clone)]
struct Scope<'a> {
    names: Vec<(&'a str, Typed)>,
    position: Option<Typed>,
    /// How many definitions are visible. One sees only those before it, so nothing recurs.
    visible: usize,
}

type Lets = Vec<(Variable, Rc<Term>)>;

pub struct Checker<'a> {
    /// The prelude, the sizes of the matrix, and the program. A parameter's variable is its number here.
    definitions: &'a [Definition],
    prelude_len: usize,
    /// Where the program calls the part of the prelude that is being expanded.
    call_site: Option<Place>,
    depth: usize,
    expressions: usize,
    pub is_used: Vec<bool>,
    pub literals: Literals,
    pub variables: usize,
}

impl<'a> Checker<'a> {
    pub fn new(definitions: &'a [Definition], prelude_len: usize) -> Self {
        Self {
            definitions,
            prelude_len,
            call_site: None,
            depth: 0,
            expressions: 0,
            is_used: vec![false; definitions.len()],
            literals: Literals::default(),
            variables: definitions.len(),
        }
    }

    pub fn variable(&mut self, of: Type) -> (Variable, Typed) {
        self.variables += 1;
        (self.variables - 1, Typed { term: Term::Variable(self.variables - 1).into(), of })
    }

    /// Applies the definition with this number.
    pub fn expand(&mut self, number: usize, input: &Typed) -> Result<Typed> {
        self.is_used[number] = true;
        match &self.definitions[number].body {
            Body::Parameter(_) => Ok(Typed { term: Term::Variable(number).into(), of: Type::Nat }),
            Body::Function(body) => {
                let scope = Scope { names: Vec::new(), position: None, visible: number };
                self.apply(body, input, &scope)
            }
        }
    }

    /// The input is always one that [`Self::share`] gave, so its term may be repeated.
    fn apply(&mut self, function: &Node, input: &Typed, scope: &Scope<'_>) -> Result<Typed> {
        let place = self.call_site.unwrap_or(function.place);
        let beyond = |what: String| Err(Error::limit(place, what));
        (self.depth, self.expressions) = (self.depth + 1, self.expressions + 1);
        if self.depth > MAX_DEPTH {
            return beyond(format!("expanded, this nests more than {MAX_DEPTH} levels deep"));
        } else if self.expressions > MAX_EXPRESSIONS {
            return beyond(format!("expanded, the program has over {MAX_EXPRESSIONS} expressions"));
        }
        let mut lets = Lets::new();
        let Typed { term, of } = self.apply_form(function, input, scope, &mut lets)?;
        self.depth -= 1;
        if of.size() > MAX_TYPE_SIZE {
            return beyond(format!("the type of this has more than {MAX_TYPE_SIZE} parts"));
        }
        Ok(Typed { term: if lets.is_empty() { term } else { Term::Let(lets, term).into() }, of })
    }

    fn apply_form(
        &mut self,
        function: &Node,
        input: &Typed,
        scope: &Scope<'_>,
        lets: &mut Lets,
    ) -> Result<Typed> {
        let place = self.call_site.unwrap_or(function.place);
        match &function.form {
            Form::Name(name) => match scope.names.iter().rfind(|(bound, _)| bound == name) {
                Some((_, value)) => Ok(value.clone()),
                None => self.call(name, scope.visible, input, place),
            },
            Form::Builtin("id") => Ok(input.clone()),
            Form::Builtin(name) => self.call(name, self.prelude_len, input, place),
            Form::Number(number) => {
                let of = self.literals.fresh();
                Ok(Typed { term: Term::Number(*number, of.clone()).into(), of })
            }
            Form::Position => scope.position.clone().ok_or_else(|| {
                Error::at(place, "`#` needs a comprehension around it; a comment starts with `//`")
            }),
            Form::Pair(first, second) => {
                Ok(Typed::pair(self.apply(first, input, scope)?, self.apply(second, input, scope)?))
            }
            Form::Pipe(first, second) => {
                let between = self.apply(first, input, scope)?;
                let between = self.share(between, lets);
                self.apply(second, &between, scope)
            }
            Form::Bind(pattern, value, body) => {
                let (value, mut inner) = (self.apply(value, input, scope)?, scope.clone());
                let value = self.share(value, lets);
                self.bind(pattern, value, &mut inner, scope.names.len())?;
                self.apply(body, input, &inner)
            }
            Form::Choice(test, yes, no) => {
                let test = self.test(test, input, scope)?;
                let (yes, no) = (self.apply(yes, input, scope)?, self.apply(no, input, scope)?);
                if self.literals.unify(&yes.of, &no.of).is_none() {
                    let (yes, no) = (self.literals.show(&yes.of), self.literals.show(&no.of));
                    return Err(Error::at(place, format!("the branches give {yes} and {no}")));
                }
                Ok(Typed { term: Term::If(test, yes.term, no.term).into(), of: yes.of })
            }
            Form::Comprehension(keep, make) => self.comprehension(keep, make, input, scope, place),
        }
    }

    fn test(&mut self, test: &Node, input: &Typed, scope: &Scope<'_>) -> Result<Rc<Term>> {
        let Typed { term, of } = self.apply(test, input, scope)?;
        if of != Type::Bool {
            return Err(self.mismatch(test.place, "a condition needs bool", &of));
        }
        Ok(term)
    }

    fn comprehension(
        &mut self,
        keep: &Option<Node>,
        make: &Option<Node>,
        input: &Typed,
        scope: &Scope<'_>,
        place: Place,
    ) -> Result<Typed> {
        let Some(item) = input.of.element() else {
            return Err(self.mismatch(place, "a comprehension takes a list", &input.of));
        };
        let is_numbered = keep.iter().chain(make).any(|part| part.form.uses_position());
        let (mut list, of) = if is_numbered {
            (self.call("enum", self.prelude_len, input, place)?.term, Type::pair(Type::Nat, item))
        } else {
            (input.term.clone(), item)
        };
        let enter = |checker: &mut Self| {
            let (variable, element) = checker.variable(of.clone());
            let (position, item) = element.halves(place).filter(|_| is_numbered).unzip();
            ((variable, of.clone()), item.unwrap_or(element), Scope { position, ..scope.clone() })
        };
        if let Some(keep) = keep {
            let (element, item, scope) = enter(self);
            let body = self.test(keep, &item, &scope)?;
            list = Term::Filter(Loop { list, element, body }).into();
        }
        let (element, item, scope) = enter(self);
        let made = match make {
            Some(make) => self.apply(make, &item, &scope)?,
            None if is_numbered => item,
            None => return Ok(Typed { term: list, of: input.of.clone() }),
        };
        let term = Term::Map(Loop { list, element, body: made.term }).into();
        Ok(Typed { term, of: made.of.list() })
    }

    /// Applies what `name` means among the first `visible` definitions and the primitives.
    fn call(&mut self, name: &str, visible: usize, input: &Typed, place: Place) -> Result<Typed> {
        let number = self.definitions[..visible].iter().rposition(|found| found.name == name);
        if let Some(number) = number.filter(|&number| number >= self.prelude_len) {
            return self.expand(number, input);
        }
        if let Some(meaning) = overload(name, &input.of, place) {
            let scope = Scope { names: Vec::new(), position: None, visible: self.prelude_len };
            return self.builtin(name, input, place, |it| it.apply(&meaning, input, &scope));
        }
        if let Some(number) = number {
            return self.builtin(name, input, place, |it| it.expand(number, input));
        }
        let Some((primitive, arity, wanted)) = Primitive::named(name) else {
            let is_later = self.definitions.iter().any(|found| found.name == name);
            let hint = if is_later { " above this definition" } else { "" };
            return Err(Error::at(place, format!("`{name}` is not defined{hint}")));
        };
        self.primitive(primitive, arity, input, place)
            .ok_or_else(|| self.mismatch(place, &format!("`{name}` takes {wanted}"), &input.of))
    }

    /// Expands a part of the prelude, and lays any error in it at the program's call.
    fn builtin(
        &mut self,
        name: &str,
        input: &Typed,
        place: Place,
        expand: impl FnOnce(&mut Self) -> Result<Typed>,
    ) -> Result<Typed> {
        let outer = self.call_site.replace(place);
        let expanded = expand(self);
        self.call_site = outer;
        expanded.map_err(|error| {
            let cause = format!("`{name}` cannot take {}", self.literals.show(&input.of));
            if error.is_limit { error } else { Error::at(place, cause) }
        })
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        arity: usize,
        input: &Typed,
        place: Place,
    ) -> Option<Typed> {
        match primitive {
            Primitive::Fst => return Some(input.halves(place)?.0),
            Primitive::Snd => return Some(input.halves(place)?.1),
            _ => {}
        }
        let mut parts = vec![input.clone()];
        while parts.len() < arity {
            let (next, rest) = parts.pop()?.halves(place)?;
            parts.extend([next, rest]);
        }
        let (arguments, types): (_, Vec<_>) = parts.into_iter().map(|it| (it.term, it.of)).unzip();
        let of = primitive.result(&types, &mut self.literals)?;
        let call = Call { primitive, arguments, operand: types[0].clone(), place };
        Some(Typed { term: Term::Call(call).into(), of })
    }

    /// Adds the pattern's names to a scope that had `outer` names.
    fn bind<'p>(
        &self,
        pattern: &'p Pattern,
        value: Typed,
        scope: &mut Scope<'p>,
        outer: usize,
    ) -> Result<()> {
        match pattern {
            Pattern::Name(name, _) if name == "_" => {}
            Pattern::Name(name, place) => {
                if scope.names[outer..].iter().any(|(bound, _)| bound == name) {
                    return Err(Error::at(*place, format!("`{name}` is bound twice")));
                }
                scope.names.push((name, value));
            }
            Pattern::Pair(first, second) => {
                let place = pattern.place();
                let no_pair = || self.mismatch(place, "these names need a pair", &value.of);
                let halves = value.halves(place).ok_or_else(no_pair)?;
                self.bind(first, halves.0, scope, outer)?;
                self.bind(second, halves.1, scope, outer)?;
            }
        }
        Ok(())
    }

    /// The same value as a term that costs nothing to repeat. The work goes into `lets`.
    fn share(&mut self, value: Typed, lets: &mut Lets) -> Typed {
        match (&*value.term, value.of.halves()) {
            (Term::Variable(_) | Term::Number(..), _) => value,
            (Term::Pair(first, second), Some((a, b))) => Typed::pair(
                self.share(Typed { term: first.clone(), of: a }, lets),
                self.share(Typed { term: second.clone(), of: b }, lets),
            ),
            _ => {
                let (variable, shared) = self.variable(value.of);
                lets.push((variable, value.term));
                shared
            }
        }
    }

    fn mismatch(&self, place: Place, wanted: &str, found: &Type) -> Error {
        Error::at(place, format!("{wanted}, but here there is {}", self.literals.show(found)))
    }
}

/// The other meaning that a built-in name has for this input.
fn overload(name: &str, input: &Type, place: Place) -> Option<Node> {
    let named = |name: &str| Form::Name(name.into()).at(place);
    match (name, input.halves()?) {
        ("index", (_, Type::List(_))) => Some(named("subseq")),
        ("block", (_, Type::Pair(..))) => Some(named("block_matrix")),
        ("add" | "sub" | "mul", (Type::List(_), Type::List(_))) => {
            let each = Form::Comprehension(None, Some(named(name))).at(place);
            Some(Form::Pipe(named("zip"), each).at(place))
        }
        _ => None,
    }
}
