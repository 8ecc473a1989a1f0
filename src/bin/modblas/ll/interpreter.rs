//! Runs a program over a ring, within a budget.

use super::term::{Loop, Term};
use super::value::{Arithmetic, Value};
use super::{Error, Place, Program, Result};

/// What a pair takes, and a list beyond its items.
pub const HEADER_CELLS: usize = 4;

/// The memory that is left is looked up after so many cells.
const BATCH_CELLS: usize = 1 << 20;

/// The most that a run may use. A cell is 16 bytes, and counts even after it is freed.
#[derive(Clone, Copy)]
pub struct Budget {
    pub steps: usize,
    pub cells: usize,
}

impl Budget {
    pub const RUN: Self = Self { steps: 1 << 30, cells: 1 << 27 };
}

pub struct Interpreter<'a, R: Arithmetic> {
    pub(super) program: &'a Program,
    pub(super) ring: R,
    /// Nothing recurs, so each variable has one value at a time.
    variables: Vec<Value<R::Scalar>>,
    budget: Budget,
    used: Budget,
    /// Where the latest call of a primitive stands.
    place: Option<Place>,
}

impl<'a, R: Arithmetic> Interpreter<'a, R> {
    pub fn new(program: &'a Program, ring: R, budget: Budget) -> Self {
        let mut variables = vec![Value::Nat(0); program.variables];
        for parameter in &program.parameters {
            variables[parameter.variable] = Value::Nat(parameter.value.into());
        }
        Self { program, ring, variables, budget, used: Budget { steps: 0, cells: 0 }, place: None }
    }

    pub(super) fn set_parameters(&mut self, values: &[u32]) {
        for (parameter, &value) in self.program.parameters.iter().zip(values) {
            self.variables[parameter.variable] = Value::Nat(value.into());
        }
    }

    /// The format of the matrix with these entries, row by row.
    pub fn build(
        &mut self,
        (rows, cols): (usize, usize),
        entries: &[R::Scalar],
    ) -> Result<Value<R::Scalar>> {
        let Program { shape: [m, n], build: (matrix, format), .. } = self.program;
        self.variables[*m] = Value::Nat(rows as u64);
        self.variables[*n] = Value::Nat(cols as u64);
        self.variables[*matrix] =
            Value::list((0..rows).map(|i| Self::vector(&entries[i * cols..][..cols])));
        self.evaluate(&format.term)
    }

    /// The product of `x` with the format that [`Self::build`] last gave.
    pub fn product(&mut self, format: Value<R::Scalar>, x: &[R::Scalar]) -> Result<Vec<R::Scalar>> {
        let ([first, second], product) = &self.program.product;
        (self.variables[*first], self.variables[*second]) = (format, Self::vector(x));
        Ok(self.evaluate(product)?.items().iter().map(|item| item.scalar().clone()).collect())
    }

    fn vector(entries: &[R::Scalar]) -> Value<R::Scalar> {
        Value::list(entries.iter().cloned().map(Value::Scalar))
    }

    fn evaluate(&mut self, term: &Term) -> Result<Value<R::Scalar>> {
        self.spend(1, 0)?;
        Ok(match term {
            Term::Variable(variable) => self.variables[*variable].clone(),
            Term::Number(number, of) => self.number(*number, of),
            Term::Pair(first, second) => {
                self.spend(0, HEADER_CELLS)?;
                Value::pair(self.evaluate(first)?, self.evaluate(second)?)
            }
            Term::Let(lets, body) => {
                for (variable, value) in lets {
                    self.variables[*variable] = self.evaluate(value)?;
                }
                self.evaluate(body)?
            }
            Term::If(test, yes, no) => {
                let branch = if self.evaluate(test)?.is_true() { yes } else { no };
                self.evaluate(branch)?
            }
            Term::Map(each) => self.each(each, |_, made| Some(made))?,
            Term::Filter(each) => {
                self.each(each, |item, keep| keep.is_true().then(|| item.clone()))?
            }
            Term::Call(call) => {
                let mut arguments = [const { Value::Nat(0) }; 3];
                for (value, term) in arguments.iter_mut().zip(&call.arguments) {
                    *value = self.evaluate(term)?;
                }
                self.place = Some(call.place);
                self.primitive(call, arguments)?
            }
        })
    }

    /// The list of what `choose` makes of each item and the body's value for it.
    fn each(
        &mut self,
        Loop { list, element, body }: &Loop,
        choose: impl Fn(&Value<R::Scalar>, Value<R::Scalar>) -> Option<Value<R::Scalar>>,
    ) -> Result<Value<R::Scalar>> {
        let list = self.evaluate(list)?;
        self.spend(0, HEADER_CELLS + list.items().len())?;
        let mut chosen = Vec::with_capacity(list.items().len());
        for item in list.items() {
            self.variables[element.0] = item.clone();
            chosen.extend(choose(item, self.evaluate(body)?));
        }
        Ok(Value::List(chosen.into()))
    }

    /// Call this before the work is done or the memory taken.
    pub(super) fn spend(&mut self, steps: usize, cells: usize) -> Result<()> {
        let batches = self.used.cells / BATCH_CELLS;
        self.used.steps = self.used.steps.saturating_add(steps);
        self.used.cells = self.used.cells.saturating_add(cells);
        if self.used.steps > self.budget.steps {
            Err(self.beyond(format!("the run takes more than {} steps", self.budget.steps)))
        } else if self.used.cells > self.budget.cells {
            Err(self.beyond(format!("the run makes more than {} cells", self.budget.cells)))
        } else if self.used.cells / BATCH_CELLS > batches {
            // A list is held twice as it is made.
            let bytes = 2.0 * 16.0 * (cells + BATCH_CELLS) as f64;
            modblas::front_end::check_room(bytes, format_args!("the rest of the run"))
                .map_err(|error| self.beyond(error.to_string()))
        } else {
            Ok(())
        }
    }

    pub(super) fn beyond(&self, cause: String) -> Error {
        Error::limit(self.place, cause)
    }
}
