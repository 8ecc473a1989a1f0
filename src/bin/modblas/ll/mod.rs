//! LL, a little language for sparse formats, after Arnold, Hölzl, Köksal, Bodík and Sagiv,
//! "Specifying and Verifying Sparse Matrix Codes" (ICFP 2010). `docs/ll.md` is its manual.

mod checker;
mod coq;
mod interpreter;
mod parser;
mod polynomial;
mod primitives;
mod prover;
mod search;
mod syntax;
mod term;
mod tokens;
mod types;
mod value;

use std::fmt;
use std::rc::Rc;

use self::checker::Checker;
pub use self::interpreter::{Budget, Interpreter};
pub use self::prover::{Prover, Verdict};
pub use self::search::counterexample;
use self::syntax::{Body, Definition};
use self::term::{Term, Typed, Variable};
pub use self::tokens::MAX_BYTES;
use self::types::{Literals, Type};
pub use self::value::{Residues, Value};

/// Both count from 1, and a column is one character.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    line: usize,
    column: usize,
}

#[derive(Debug)]
pub struct Error {
    place: Option<Place>,
    cause: String,
    is_limit: bool,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    fn at(place: Place, cause: impl Into<String>) -> Self {
        Self { place: Some(place), cause: cause.into(), is_limit: false }
    }

    fn limit(place: impl Into<Option<Place>>, cause: String) -> Self {
        Self { place: place.into(), cause, is_limit: true }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Place { line, column }) = self.place {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.cause)
    }
}

struct Parameter {
    name: String,
    variable: Variable,
    value: u32,
}

/// A sparse format whose types are sound.
pub struct Program {
    parameters: Vec<Parameter>,
    /// The variables of `m` and `n`.
    shape: [Variable; 2],
    /// The variable of the dense matrix, and the format as a term in it.
    build: (Variable, Typed),
    /// The variables of the format and the vector, and their product as a term in them.
    product: ([Variable; 2], Rc<Term>),
    variables: usize,
    literals: Literals,
    /// The definitions that nothing uses, and whose types are therefore unknown.
    pub unused: Vec<String>,
}

impl Program {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let mut definitions = parser::parse(include_bytes!("prelude.ll"))?;
        let (prelude_len, place) = (definitions.len(), Place { line: 1, column: 1 });
        let size = |name: &str| Definition { name: name.into(), place, body: Body::Parameter(1) };
        definitions.extend([size("m"), size("n")]);
        let first = definitions.len();
        for next in parser::parse(bytes)? {
            if definitions[prelude_len..].iter().any(|earlier| earlier.name == next.name) {
                return Err(Error::at(next.place, format!("`{}` is already defined", next.name)));
            }
            definitions.push(next);
        }
        let own = || definitions.iter().enumerate().skip(first);
        let entry = |name: &str, job: &str| {
            let cause = format!("the program needs a `def {name}`, which {job}");
            let missing = Error { place: None, cause, is_limit: false };
            own().find(|(_, found)| found.name == name).map(|(number, _)| number).ok_or(missing)
        };
        let build = entry("build", "makes the format from the rows of a matrix")?;
        let product = entry("product", "multiplies the format by a vector")?;

        let (mut checker, vector) = (Checker::new(&definitions, prelude_len), Type::Scalar.list());
        let (matrix, rows) = checker.variable(vector.clone().list());
        let built = checker.expand(build, &rows)?;
        let (format, x) = (checker.variable(built.of.clone()), checker.variable(vector.clone()));
        let result = checker.expand(product, &Typed::pair(format.1, x.1))?;
        if checker.literals.unify(&result.of, &vector).is_none() {
            let found = checker.literals.show(&result.of);
            let cause = format!("`product` must give [scalar], but gives {found}");
            return Err(Error::at(definitions[product].place, cause));
        }
        let parameters = own().filter_map(|(variable, found)| match found.body {
            Body::Parameter(value) => Some(Parameter { name: found.name.clone(), variable, value }),
            Body::Function(_) => None,
        });
        let unused = own().filter(|&(number, _)| !checker.is_used[number]);
        Ok(Self {
            parameters: parameters.collect(),
            shape: [prelude_len, prelude_len + 1],
            build: (matrix, built),
            product: ([format.0, x.0], result.term),
            unused: unused.map(|(_, found)| found.name.clone()).collect(),
            variables: checker.variables,
            literals: checker.literals.flattened(),
        })
    }
}
