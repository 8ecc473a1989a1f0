//! From tokens to definitions, by recursive descent.

use std::rc::Rc;

use super::syntax::{Body, Definition, Form, Node, Pattern};
use super::tokens::{Token, tokens};
use super::{Error, Place, Result};

const VERSION: u32 = 1;

/// Each bracket, operator, name binding and stage of a pipeline is one level.
const MAX_NESTING: usize = 100;

/// The infix operators with their functions, loosest first. All group to the left.
const OPERATORS: [&[(&str, &str)]; 5] = [
    &[("||", "or")],
    &[("&&", "and")],
    &[("==", "eq"), ("!=", "neq"), ("<=", "leq"), ("<", "lt"), (">=", "geq"), (">", "gt")],
    &[("+", "add"), ("-", "sub"), ("++", "append")],
    &[("*", "mul"), ("/", "div"), ("%", "mod")],
];

const REDUCTIONS: [(&str, &str); 4] =
    [("/+", "sum"), ("/*", "prod"), ("/&&", "conj"), ("/||", "disj")];

type Binding = (Rc<Pattern>, Node);

pub fn parse(bytes: &[u8]) -> Result<Vec<Definition>> {
    let mut parser = Parser { tokens: tokens(bytes)?, at: 0, depth: 0 };
    parser.version()?;
    let mut definitions = Vec::new();
    while *parser.peek() != Token::End {
        definitions.push(parser.definition()?);
    }
    Ok(definitions)
}

struct Parser {
    tokens: Vec<(Token, Place)>,
    at: usize,
    depth: usize,
}

impl Parser {
    fn peek(&self) -> &Token {
        &self.tokens[self.at].0
    }

    fn place(&self) -> Place {
        self.tokens[self.at].1
    }

    fn take(&mut self, sign: &'static str) -> bool {
        let is_next = *self.peek() == Token::Sign(sign);
        self.at += usize::from(is_next);
        is_next
    }

    fn take_any(&mut self, signs: &[(&'static str, &'static str)]) -> Option<Node> {
        let place = self.place();
        signs.iter().find(|(sign, _)| self.take(sign)).map(|(_, name)| builtin(name, place))
    }

    fn expect(&mut self, sign: &'static str) -> Result<()> {
        if self.take(sign) { Ok(()) } else { Err(self.unexpected(&format!("`{sign}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let hint = match self.peek() {
            Token::Sign("#") => "; a comment starts with `//`",
            Token::Sign("=") => "; a comparison is `==`",
            _ => "",
        };
        Error::at(self.place(), format!("expected {wanted}, but found {}{hint}", self.peek()))
    }

    fn name(&mut self) -> Result<String> {
        let Token::Name(name) = self.peek().clone() else { return Err(self.unexpected("a name")) };
        self.at += 1;
        Ok(name)
    }

    fn positive(&mut self) -> Result<u32> {
        let Token::Number(number @ 1..) = *self.peek() else {
            return Err(self.unexpected("a positive number"));
        };
        self.at += 1;
        Ok(number)
    }

    /// Parses one level further in.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        within_limit(self.depth + 1, self.place())?;
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn version(&mut self) -> Result<()> {
        if *self.peek() == Token::Name("version".into()) {
            self.at += 1;
            let (place, version) = (self.place(), self.positive()?);
            if version != VERSION {
                let cause = format!("this modblas reads version {VERSION} of LL, not {version}");
                return Err(Error::at(place, cause));
            }
        }
        Ok(())
    }

    fn definition(&mut self) -> Result<Definition> {
        let is_parameter = self.take("param");
        if !is_parameter && !self.take("def") {
            return Err(self.unexpected("`def` or `param`"));
        }
        let (place, name) = (self.place(), self.name()?);
        let body = if is_parameter {
            self.expect("=")?;
            Body::Parameter(self.positive()?)
        } else if self.take(":") {
            Body::Function(self.expression()?)
        } else {
            let arguments = (Rc::new(self.pattern()?), builtin("id", place));
            self.expect(":")?;
            Body::Function(bound(&[arguments], self.expression()?)?)
        };
        Ok(Definition { name, place, body })
    }

    fn pattern(&mut self) -> Result<Pattern> {
        let place = self.place();
        let first = if self.take("(") {
            let inner = self.nested(Self::pattern)?;
            self.expect(")").map(|()| inner)?
        } else {
            Pattern::Name(self.name()?, place)
        };
        if !self.take(",") {
            return Ok(first);
        }
        Ok(Pattern::Pair(first.into(), self.nested(Self::pattern)?.into()))
    }

    /// Any number of `pattern:` and `pattern = value:`.
    fn bindings(&mut self) -> Result<Vec<Binding>> {
        let mut bindings = Vec::new();
        loop {
            let (start, place) = (self.at, self.place());
            let pattern = self.pattern().map(Rc::new);
            match pattern {
                Ok(pattern) if self.take(":") => bindings.push((pattern, builtin("id", place))),
                Ok(pattern) if self.take("=") => {
                    bindings.push((pattern, self.nested(Self::choice)?));
                    if !self.take(":") {
                        return Err(self.unexpected("`:` after a binding (a comparison is `==`)"));
                    }
                }
                _ => {
                    self.at = start;
                    return Ok(bindings);
                }
            }
        }
    }

    fn expression(&mut self) -> Result<Node> {
        let bindings = self.bindings()?;
        bound(&bindings, self.choice()?)
    }

    fn choice(&mut self) -> Result<Node> {
        let (test, place) = (self.pipeline()?, self.place());
        if !self.take("?") {
            return Ok(test);
        }
        let yes = self.pipeline()?;
        self.expect("|")?;
        node(Form::Choice(test, yes, self.nested(Self::choice)?), place)
    }

    fn pipeline(&mut self) -> Result<Node> {
        let mut stages = self.operation(0)?;
        while self.take("->") {
            stages = pipe(stages, self.operation(0)?)?;
        }
        Ok(stages)
    }

    fn operation(&mut self, level: usize) -> Result<Node> {
        let Some(operators) = OPERATORS.get(level) else { return self.nested(Self::prefixed) };
        let mut left = self.operation(level + 1)?;
        while let Some(function) = self.take_any(operators) {
            left = pipe(pair(left, self.operation(level + 1)?)?, function)?;
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Result<Node> {
        let place = self.place();
        if self.take("!") {
            pipe(self.nested(Self::prefixed)?, builtin("neg", place))
        } else if self.take("map") {
            node(Form::Comprehension(None, Some(self.nested(Self::prefixed)?)), place)
        } else if self.take("filter") {
            node(Form::Comprehension(Some(self.nested(Self::prefixed)?), None), place)
        } else {
            self.applied()
        }
    }

    /// An atom with its calls and subscripts.
    fn applied(&mut self) -> Result<Node> {
        let mut function = self.atom()?;
        loop {
            let place = self.place();
            function = if self.take("(") {
                pipe(self.parenthesised()?, function)?
            } else if self.take("[") {
                let subscript = self.expression()?;
                self.expect("]")?;
                pipe(pair(function, subscript)?, builtin("index", place))?
            } else if self.take("`") {
                pipe(pair(self.atom()?, builtin("id", place))?, function)?
            } else {
                return Ok(function);
            };
        }
    }

    fn atom(&mut self) -> Result<Node> {
        if let Some(reduction) = self.take_any(&REDUCTIONS) {
            return Ok(reduction);
        }
        let place = self.place();
        let form = match self.peek().clone() {
            Token::Name(name) => Form::Name(name),
            Token::Number(number) => Form::Number(number),
            Token::Sign("#") => Form::Position,
            _ if self.take("(") => return self.parenthesised(),
            _ if self.take("[") => return self.comprehension(place),
            _ => return Err(self.unexpected("an expression")),
        };
        self.at += 1;
        Ok(form.at(place))
    }

    fn parenthesised(&mut self) -> Result<Node> {
        let bindings = self.bindings()?;
        let inside = bound(&bindings, self.tuple()?)?;
        self.expect(")").map(|()| inside)
    }

    fn tuple(&mut self) -> Result<Node> {
        let first = self.choice()?;
        if self.take(",") { pair(first, self.nested(Self::tuple)?) } else { Ok(first) }
    }

    fn comprehension(&mut self, place: Place) -> Result<Node> {
        let mut bindings = self.bindings()?;
        let (first, question) = (self.pipeline()?, self.place());
        let (mut keep, mut make, mut source) = (None, Some(first.clone()), None);
        if self.take("?") {
            let yes = (*self.peek() != Token::Sign("]")).then(|| self.pipeline()).transpose()?;
            match yes {
                Some(yes) if self.take("|") => {
                    make = Some(node(Form::Choice(first, yes, self.choice()?), question)?);
                }
                _ => (keep, make) = (Some(first), yes),
            }
        }
        if keep.is_none() && self.take("for") {
            bindings.insert(0, (Rc::new(self.pattern()?), builtin("id", place)));
            self.expect("in")?;
            source = Some(self.pipeline()?);
            keep = self.take("if").then(|| self.pipeline()).transpose()?;
        }
        self.expect("]")?;
        let [keep, make] = [keep, make].map(|part| part.map(|body| bound(&bindings, body)));
        let each = node(Form::Comprehension(keep.transpose()?, make.transpose()?), place)?;
        source.map_or(Ok(each.clone()), |source| pipe(source, each))
    }
}

fn within_limit(levels: usize, place: Place) -> Result<()> {
    if levels > MAX_NESTING {
        let cause = format!("this nests more than {MAX_NESTING} levels deep");
        return Err(Error::at(place, cause));
    }
    Ok(())
}

fn node(form: Form, place: Place) -> Result<Node> {
    let node = form.at(place);
    within_limit(node.height, place).map(|()| node)
}

fn builtin(name: &'static str, place: Place) -> Node {
    Form::Builtin(name).at(place)
}

fn pair(first: Node, second: Node) -> Result<Node> {
    let place = first.place;
    node(Form::Pair(first, second), place)
}

fn pipe(first: Node, second: Node) -> Result<Node> {
    let place = second.place;
    node(Form::Pipe(first, second), place)
}

fn bound(bindings: &[Binding], body: Node) -> Result<Node> {
    bindings.iter().try_rfold(body, |body, (pattern, value)| {
        let place = body.place;
        node(Form::Bind(pattern.clone(), value.clone(), body), place)
    })
}
