//! Translates a program to Coq, term by term, and states its theorem.

use super::Program;
use super::term::{Call, Loop, Primitive, Term, Variable};
use super::types::Type;

/// Coq writes a natural number in unary, unless it is given in binary.
const MAX_UNARY: u32 = 64;

/// A Coq file that defines `build` and `product`, and proves `product_is_dense` if it can.
pub fn translate(program: &Program) -> String {
    let name = |variable| program.name(variable);
    let parameters = program.parameters.iter().map(|parameter| name(parameter.variable));
    let positive = String::from_iter(parameters.clone().map(|size| format!("0 < {size} -> ")));
    let sizes = Vec::from_iter(parameters.chain(program.shape.map(name))).join(" ");
    let ((matrix, built), ([format, x], product)) = (&program.build, &program.product);
    let (matrix, format, x) = (name(*matrix), name(*format), name(*x));
    let (format_type, build, product) =
        (program.coq_type(&built.of), program.term(&built.term), program.term(product));
    format!(
        "\
From LL Require Import Prover.

Definition build {{R : Arithmetic}} ({sizes} : nat) ({matrix} : list (list scalar))
  : {format_type} :=
  {build}.

Definition product {{R : Arithmetic}} ({sizes} : nat) ({format} : {format_type}) ({x} : list scalar)
  : list scalar :=
  {product}.

Section AnyRing.
Context {{R : Arithmetic}} {{laws : CommutativeRing R}}.
Add Ring scalars : ring_laws.

Theorem product_is_dense {sizes} A x :
  {positive}length A = m -> Forall (fun row => length row = n) A -> length x = n ->
  product {sizes} (build {sizes} A) x = dense_product A x.
Proof. unfold build, product. prove_format. Show. Qed.
End AnyRing.

Print Assumptions product_is_dense.
"
    )
}

impl Program {
    /// No name of Coq's or of the rules ends in an underscore.
    fn name(&self, variable: Variable) -> String {
        match self.parameters.iter().find(|parameter| parameter.variable == variable) {
            Some(parameter) => format!("{}_", parameter.name),
            None if variable == self.shape[0] => "m".into(),
            None if variable == self.shape[1] => "n".into(),
            None => format!("v{variable}"),
        }
    }

    fn coq_type(&self, of: &Type) -> String {
        match of {
            Type::Bool => "bool".into(),
            Type::Pair(a, b) => format!("({} * {})%type", self.coq_type(a), self.coq_type(b)),
            Type::List(element) => format!("(list {})", self.coq_type(element)),
            _ if self.literals.is_scalar(of) => "scalar".into(),
            _ => "nat".into(),
        }
    }

    fn blank(&self, of: &Type) -> String {
        match of {
            Type::Bool => "false".into(),
            Type::Pair(a, b) => format!("({}, {})", self.blank(a), self.blank(b)),
            Type::List(element) => format!("(empty {})", self.blank(element)),
            _ => self.number(0, of),
        }
    }

    fn number(&self, number: u32, of: &Type) -> String {
        match (self.literals.is_scalar(of), number) {
            (false, ..=MAX_UNARY) => number.to_string(),
            (false, _) => format!("(N.to_nat {number})"),
            (true, 0) => "zero".into(),
            (true, 1) => "one".into(),
            (true, _) => {
                let (low, high) = (self.number(number % 2, of), self.number(number / 2, of));
                format!("(add {low} (mul (add one one) {high}))")
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        let each = |function: &str, Loop { list, element: (variable, of), body }: &Loop| {
            let (name, of) = (self.name(*variable), self.coq_type(of));
            format!("({function} (fun {name} : {of} => {}) {})", self.term(body), self.term(list))
        };
        match term {
            Term::Variable(variable) => self.name(*variable),
            Term::Number(number, of) => self.number(*number, of),
            Term::Pair(a, b) => format!("({}, {})", self.term(a), self.term(b)),
            Term::Let(lets, body) => {
                let lets = lets.iter().map(|(variable, value)| {
                    format!("let {} := {} in\n  ", self.name(*variable), self.term(value))
                });
                format!("({}{})", String::from_iter(lets), self.term(body))
            }
            Term::If(test, yes, no) => {
                format!("(if {} then {} else {})", self.term(test), self.term(yes), self.term(no))
            }
            Term::Map(looped) => each("map", looped),
            Term::Filter(looped) => each("filter", looped),
            Term::Call(call) => {
                let arguments = Vec::from_iter(call.arguments.iter().map(|term| self.term(term)));
                format!("({} {})", self.function(call), arguments.join(" "))
            }
        }
    }

    fn function(&self, call: &Call) -> String {
        let element = call.operand.element().unwrap_or_else(|| call.operand.clone());
        let by_type = |scalar, nat| if self.literals.is_scalar(&element) { scalar } else { nat };
        String::from(match call.primitive {
            Primitive::Fst => "fst",
            Primitive::Snd => "snd",
            Primitive::Add => by_type("add", "Nat.add"),
            Primitive::Sub => by_type("sub", "Nat.sub"),
            Primitive::Mul => by_type("mul", "Nat.mul"),
            Primitive::Div => "Nat.div",
            Primitive::Mod => "Nat.modulo",
            Primitive::Eq => by_type("equal", "Nat.eqb"),
            Primitive::Lt => "Nat.ltb",
            Primitive::Neg => "negb",
            Primitive::Sum => by_type("sum", "list_sum"),
            Primitive::Prod => by_type("fold_right mul one", "fold_right Nat.mul 1"),
            Primitive::Max => "list_max",
            Primitive::Disj => "disj",
            Primitive::Len => "length",
            Primitive::Rev => "rev",
            Primitive::Index => return format!("index {}", self.blank(&element)),
            Primitive::Zip => "combine",
            Primitive::Range => "range",
            Primitive::Concat => "concat",
            Primitive::Append => "app",
            Primitive::Infl => "infl",
            Primitive::Gather => "gather",
            Primitive::Sort => "sort",
            Primitive::Trans => "trans",
        })
    }
}
