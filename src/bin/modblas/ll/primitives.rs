//! The primitives, as `proofs/ll/Language.v` defines them. `.ci/ll` compares the two.

use std::collections::HashMap;

use super::Result;
use super::interpreter::{HEADER_CELLS, Interpreter};
use super::term::{Call, Primitive};
use super::types::Type;
use super::value::{Arithmetic, Value};

impl<R: Arithmetic> Interpreter<'_, R> {
    pub(super) fn primitive(
        &mut self,
        call: &Call,
        [a, b, c]: [Value<R::Scalar>; 3],
    ) -> Result<Value<R::Scalar>> {
        use Primitive as P;
        let element = || call.operand.element().expect("the type is a list");
        Ok(match call.primitive {
            P::Fst => a.halves().0.clone(),
            P::Snd => a.halves().1.clone(),
            P::Add | P::Sub | P::Mul => self.arithmetic(call.primitive, &a, &b)?,
            P::Div => Value::Nat(a.nat().checked_div(b.nat()).unwrap_or(0)),
            P::Mod => Value::Nat(a.nat().checked_rem(b.nat()).unwrap_or(a.nat())),
            P::Eq => Value::Bool(a == b),
            P::Lt => Value::Bool(a.nat() < b.nat()),
            P::Neg => Value::Bool(!a.is_true()),
            P::Sum | P::Prod => {
                let (step, unit) = if call.primitive == P::Sum { (P::Add, 0) } else { (P::Mul, 1) };
                let unit = self.number(unit, &element());
                self.visit(&a)?.try_fold(unit, |all, item| self.arithmetic(step, &all, item))?
            }
            P::Max => Value::Nat(self.visit(&a)?.map(Value::nat).max().unwrap_or(0)),
            P::Disj => Value::Bool(self.visit(&a)?.any(Value::is_true)),
            P::Len => Value::Nat(a.items().len() as u64),
            P::Index => match a.items().get(size(&b)) {
                Some(item) => item.clone(),
                None => self.blank(&element())?,
            },
            P::Rev => self.list(a.items().len(), a.items().iter().rev().cloned())?,
            P::Range => self.list(size(&a), (0..).map(Value::Nat))?,
            P::Zip => {
                let pairs = a.items().iter().zip(b.items());
                self.spend(0, pairs.len() * HEADER_CELLS)?;
                self.list(pairs.len(), pairs.map(|(a, b)| Value::pair(a.clone(), b.clone())))?
            }
            P::Concat => self.concat(a.items())?,
            P::Append => self.concat(&[a, b])?,
            P::Infl => self.inflate(&a, size(&b), &c)?,
            P::Gather => self.gather(&a)?,
            P::Sort => {
                let len = a.items().len();
                self.spend(len * len.max(1).ilog2() as usize, HEADER_CELLS + len)?;
                let mut items = a.items().to_vec();
                items.sort_by_key(|item| item.halves().0.nat());
                Value::list(items)
            }
            P::Trans => self.transpose(a.items())?,
        })
    }

    pub(super) fn number(&self, number: u32, of: &Type) -> Value<R::Scalar> {
        if self.program.literals.is_scalar(of) {
            Value::Scalar(self.ring.number(number))
        } else {
            Value::Nat(number.into())
        }
    }

    /// What stands past the end of a list.
    fn blank(&mut self, of: &Type) -> Result<Value<R::Scalar>> {
        self.spend(1, of.size() - 1)?;
        Ok(match of {
            Type::Bool => Value::Bool(false),
            Type::Pair(first, second) => Value::pair(self.blank(first)?, self.blank(second)?),
            Type::List(_) => Value::list([]),
            _ => self.number(0, of),
        })
    }

    fn arithmetic(
        &mut self,
        operation: Primitive,
        a: &Value<R::Scalar>,
        b: &Value<R::Scalar>,
    ) -> Result<Value<R::Scalar>> {
        let result = if let (Value::Scalar(a), Value::Scalar(b)) = (a, b) {
            let (left, right) = (R::cells(a), R::cells(b));
            let cells = if operation == Primitive::Mul { left * right } else { left + right };
            self.spend(cells, cells)?;
            let result = match operation {
                Primitive::Add => self.ring.add(a, b),
                Primitive::Sub => self.ring.sub(a, b),
                _ => self.ring.mul(a, b),
            };
            result.map(Value::Scalar)
        } else {
            let result = match operation {
                Primitive::Add => a.nat().checked_add(b.nat()),
                Primitive::Sub => Some(a.nat().saturating_sub(b.nat())),
                _ => a.nat().checked_mul(b.nat()),
            };
            result.map(Value::Nat)
        };
        result.ok_or_else(|| self.beyond("a number reaches 2^64".into()))
    }

    fn visit<'v>(
        &mut self,
        list: &'v Value<R::Scalar>,
    ) -> Result<std::slice::Iter<'v, Value<R::Scalar>>> {
        self.spend(list.items().len(), 0).map(|()| list.items().iter())
    }

    /// The list of the first `len` items.
    fn list(
        &mut self,
        len: usize,
        items: impl Iterator<Item = Value<R::Scalar>>,
    ) -> Result<Value<R::Scalar>> {
        self.spend(len, len.saturating_add(HEADER_CELLS))?;
        let mut list = Vec::with_capacity(len);
        list.extend(items.take(len));
        Ok(Value::List(list.into()))
    }

    fn concat(&mut self, lists: &[Value<R::Scalar>]) -> Result<Value<R::Scalar>> {
        self.spend(lists.len(), 0)?;
        let len = lists.iter().map(|list| list.items().len()).fold(0, usize::saturating_add);
        self.list(len, lists.iter().flat_map(Value::items).cloned())
    }

    /// Of pairs with the same key, the first counts.
    fn inflate(
        &mut self,
        absent: &Value<R::Scalar>,
        len: usize,
        pairs: &Value<R::Scalar>,
    ) -> Result<Value<R::Scalar>> {
        self.spend(len, len.saturating_add(HEADER_CELLS))?;
        let mut items = vec![absent.clone(); len];
        for (key, value) in self.visit(pairs)?.rev().map(Value::halves) {
            if let Some(item) = items.get_mut(size(key)) {
                *item = value.clone();
            }
        }
        Ok(Value::list(items))
    }

    /// The keys come in the order of their last pairs.
    fn gather(&mut self, pairs: &Value<R::Scalar>) -> Result<Value<R::Scalar>> {
        let (mut groups, mut keys) = (HashMap::<u64, Vec<_>>::new(), Vec::new());
        for (key, value) in self.visit(pairs)?.rev().map(Value::halves) {
            let group = groups.entry(key.nat()).or_default();
            if group.is_empty() {
                self.spend(0, 4 * HEADER_CELLS)?;
                keys.push(key.nat());
            }
            self.spend(0, 2)?;
            group.push(value.clone());
        }
        Ok(Value::list(keys.into_iter().rev().map(|key| {
            let values = groups.remove(&key).unwrap_or_default();
            Value::pair(Value::Nat(key), Value::list(values.into_iter().rev()))
        })))
    }

    /// A column ends at the first row that is too short for it.
    fn transpose(&mut self, rows: &[Value<R::Scalar>]) -> Result<Value<R::Scalar>> {
        let width = rows.first().map_or(0, |row| row.items().len());
        self.spend(0, HEADER_CELLS + width)?;
        let columns = (0..width).map(|j| {
            let column = rows.iter().map_while(|row| row.items().get(j));
            self.list(column.clone().count(), column.cloned())
        });
        Ok(Value::list(columns.collect::<Result<Vec<_>>>()?))
    }
}

fn size<S>(nat: &Value<S>) -> usize {
    nat.nat().try_into().unwrap_or(usize::MAX)
}
