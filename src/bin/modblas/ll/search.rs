//! Looks for a small matrix on which a format is wrong. Its entries are zeros and symbols, and
//! polynomials are a commutative ring, so a difference refutes the theorem.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::polynomial::{Polynomial, Polynomials, Symbol};
use super::value::{Arithmetic, Value};
use super::{Budget, Interpreter, Program, Result};

/// For all runs together.
const BUDGET: Budget = Budget { steps: 1 << 25, cells: 1 << 25 };
const MAX_SIDE: usize = 9;
/// A shape with this many entries, or fewer, gets every pattern of zeros.
const EXHAUSTIVE_ENTRIES: usize = 6;
const SAMPLES: usize = 8;

/// The description of a counterexample, if one is found within the budget.
pub fn counterexample(program: &Program) -> Option<String> {
    let mut interpreter = Interpreter::new(program, Polynomials, BUDGET);
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut shapes =
        Vec::from_iter((0..=MAX_SIDE).flat_map(|m| (0..=MAX_SIDE).map(move |n| (m, n))));
    // An example with entries says more than one without.
    shapes.sort_by_key(|&(m, n)| if m * n == 0 { 6 + m + n } else { m + n });
    for (m, n) in shapes {
        let patterns = if m * n <= EXHAUSTIVE_ENTRIES { 1 << (m * n) } else { 1 };
        for run in 0..patterns + SAMPLES {
            let is_sample = run >= patterns;
            let density = random.random_range(0.1..1.0);
            let mut entry = |symbol, at: Option<usize>| {
                let is_zero = match at {
                    _ if is_sample => {
                        !random.random_bool(density) && (at.is_some() || run % 2 == 1)
                    }
                    Some(at) => at < EXHAUSTIVE_ENTRIES && run >> at & 1 == 1,
                    None => false,
                };
                if is_zero { Polynomial::default() } else { Polynomial::symbol(symbol) }
            };
            let a = Vec::from_iter(
                (0..m * n).map(|at| entry(Symbol::Matrix(at / n, at % n), Some(at))),
            );
            let x = Vec::from_iter((0..n).map(|j| entry(Symbol::Vector(j), None)));
            let sizes = program.parameters.iter().map(|parameter| match parameter.value {
                value if !is_sample && value as usize <= MAX_SIDE => value,
                _ => random.random_range(1..=3),
            });
            if let Some(found) =
                compare(&mut interpreter, &Vec::from_iter(sizes), m, &a, &x).ok()?
            {
                return Some(found);
            }
        }
    }
    None
}

fn compare(
    interpreter: &mut Interpreter<'_, Polynomials>,
    sizes: &[u32],
    m: usize,
    a: &[Polynomial],
    x: &[Polynomial],
) -> Result<Option<String>> {
    let n = x.len();
    interpreter.set_parameters(sizes);
    let format = interpreter.build((m, n), a)?;
    let found = interpreter.product(format, x)?;
    let rows = || (0..m).map(|i| &a[i * n..][..n]);
    let dense = rows().map(|row| {
        let add = |sum, (a, x)| Polynomials.add(&sum, &Polynomials.mul(a, x)?);
        row.iter().zip(x).try_fold(Polynomial::default(), add).expect("each coefficient is 1")
    });
    let dense = Vec::from_iter(dense);
    Ok((found != dense).then(|| {
        let vector =
            |entries: &[Polynomial]| Value::list(entries.iter().cloned().map(Value::Scalar));
        let parameters = interpreter.program.parameters.iter().zip(sizes);
        let sizes =
            String::from_iter(parameters.map(|(it, size)| format!(", {} = {size}", it.name)));
        let a = Value::list(rows().map(vector));
        let [x, found, dense] = [x, &found, &dense].map(vector);
        format!("m = {m}, n = {n}{sizes}\nA = {a}\nx = {x}\nproduct = {found}\nA x = {dense}")
    }))
}
