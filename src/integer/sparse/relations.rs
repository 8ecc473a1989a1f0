//! Null vectors over Q, from their images or by lifting. Multiplying them out proves the rank.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::One;

use super::images::{Modulus, Problem, Question, image_of};
use super::units::Units;
use crate::error::Result;
use crate::integer::dense::Integers;
use crate::integer::euclid::reconstruct;
use crate::integer::fractions::Fractions;
use crate::integer::relations::Relations;
use crate::integer::{Primes, Value, lifting};
use crate::rings::WordField;
use crate::sparse::formats::Csr;
use crate::sparse::message::Cursor;
use crate::sparse::{Goal, Inverse, Stop, System, Way};
use crate::watch::{self, Stage};

/// (a free column, the column of a pivot, the weight of the second in the first).
type Weight = (u32, u32, Value);

/// For a matrix with no empty column.
pub(in crate::integer) fn rank(primes: Primes, mut a: Csr<Value>) -> Result<usize> {
    let mut pivots = 0;
    while let Some(units) = Units::new(primes, &a)? {
        let Some(rest) = units.sparse_rest(1.0)? else { break };
        (pivots, a) = (pivots + units.pivots.len(), rest);
    }
    // The shorter side has fewer dependencies to prove.
    if a.cols > a.rows() {
        a = a.turned()?;
    }
    let field = primes.of_words().next().expect("there are primes");
    let found = primes.session().race(field, &a.residues(field), Goal::Rank)?;
    if found.rank() == a.cols {
        return Ok(pivots + a.cols);
    }
    // Many null vectors are better not written down, unless they are sparse.
    if found.rows.is_none()
        && a.cols - found.rank() > primes.machine().tuning().sparse_nullity / 4
        && let Some(units) =
            Units::new(primes, &a)?.filter(|units| 2 * units.pivots.len() >= found.rank())
        && let Some(rest) = units.dense_rest()
    {
        return Ok(pivots + units.pivots.len() + rest.rank()?);
    }
    Ok(pivots + relations(primes, &a, a.cols, 0, Goal::Vectors(usize::MAX))?.pivots.len())
}

/// As [`Relations::new`]. For [`Goal::Vectors`] the pivots are any independent columns, and there are
/// weights for the first free columns, which are all of them if those are fewer than were asked for.
pub(in crate::integer) fn relations(
    primes: Primes,
    a: &Csr<Value>,
    unknowns: usize,
    wanted: usize,
    goal: Goal,
) -> Result<Relations> {
    let (session, mut fields) = (primes.session(), primes.of_words());
    // An attempt fails only at a prime that divides one of some minors, or by a false fraction.
    for gap in 32.. {
        let field = fields.next().expect("the primes outnumber a minor's divisors");
        let image = a.residues(field);
        let mut echelon =
            match session.eliminate(field, System { a: &image, unknowns }, goal, Way::Race) {
                Err(Stop::Inconsistent(side)) => {
                    // With that side, the rank is above A's modulo p. So it is over Q, if A's is the same.
                    let left = a.part(0..a.rows() as u32, &Vec::from_iter(0..unknowns as u32))?;
                    let modular = session.race(field, &left.residues(field), Goal::Rank)?.rank();
                    if modular == rank(primes, left)? {
                        return Ok(Relations::listed(
                            (0..modular).collect(),
                            Some(side),
                            Vec::new(),
                        ));
                    }
                    continue;
                }
                outcome => outcome.map_err(|stop| stop.into_error(field))?,
            };
        // Independent first columns that are as many as the rows need no proof.
        let is_plain = echelon.rank() == a.rows()
            && echelon.pivots.iter().all(|&col| (col as usize) < a.rows());
        let from = if is_plain { wanted } else { 0 };
        let found = session.null_entries(field, &echelon, goal, (unknowns, from))?;
        let free =
            (from as u32..a.cols as u32).filter(|col| found.pivots.binary_search(col).is_err());
        let free = Vec::from_iter(free.take(if let Goal::Vectors(count) = goal {
            count
        } else {
            usize::MAX
        }));
        let (pivots, rows) = (found.pivots.clone(), echelon.rows.take());
        drop((echelon, image));

        let is_dense = found.entries.len() as f64 * 8.0 >= pivots.len() as f64 * free.len() as f64;
        let (way, patience) = if rows.is_some() { (Way::ByRows, 8) } else { (Way::InRounds, 1) };
        let useful =
            rows.map(|rows| a.rearranged(|places| Ok(places.select_rows(rows)))).transpose()?;
        let question = Question::Vectors { unknowns, goal, from, way };
        let problem = Problem { primes, a: useful.map_or(Cow::Borrowed(a), Cow::Owned), question };
        let weights = match by_images(
            &problem,
            (field, image_of(found)),
            &mut fields,
            (gap, if is_dense { patience } else { usize::MAX }),
        )? {
            Found::Weights(weights) => Some(weights).filter(|weights| holds(a, &free, weights)),
            Found::TooLong => by_lifting(primes, a, field, &pivots, &free)?,
            Found::Unlucky => None,
        };
        if let Some(weights) =
            weights.filter(|weights| goal != Goal::Profile || weights.iter().all(|it| it.1 < it.0))
        {
            let numbered = weights.into_iter().map(|(free, col, weight)| {
                (free as usize, pivots.partition_point(|&it| it < col), weight)
            });
            let weights = numbered.collect();
            return Ok(Relations::listed(
                pivots.into_iter().map(|col| col as usize).collect(),
                None,
                weights,
            ));
        }
    }
    unreachable!("the attempts do not end")
}

enum Found {
    /// They are not yet proved.
    Weights(Vec<Weight>),
    TooLong,
    Unlucky,
}

/// Takes up to `patience` primes. A fraction must leave `gap` bits of their product unused.
fn by_images(
    problem: &Problem<'_>,
    (field, first): (WordField, Vec<u64>),
    fields: &mut impl Iterator<Item = WordField>,
    (gap, patience): (u64, usize),
) -> Result<Found> {
    let mut first = Cursor(&first);
    let (pivots, entries) = (first.list()?, first.0.as_chunks().0);
    let mut pending =
        Vec::from_iter(entries.iter().map(|&[place, value]| (place, BigInt::from(value))));
    let (mut modulus, mut count, mut weights) = (Modulus(field.modulus().into()), 1, Vec::new());
    let stage = Stage::of_steps("working modulo primes", pending.len());
    loop {
        // A failure costs the most, so the first one ends the try.
        while let Some((numerator, denominator)) =
            pending.last().and_then(|(_, x)| reconstruct(x.clone(), &modulus.0, gap))
        {
            let (place, _) = pending.pop().unwrap_or_default();
            weights.push((
                (place >> 32) as u32,
                place as u32,
                Value::quotient(-numerator, denominator),
            ));
            stage.advance(1);
        }
        if pending.is_empty() || count >= patience {
            return Ok(if pending.is_empty() { Found::Weights(weights) } else { Found::TooLong });
        }
        let more = Vec::from_iter(
            fields.by_ref().take((count / 4).max(1).next_multiple_of(problem.side_by_side())),
        );
        for (&field, image) in more.iter().zip(problem.images(&more)?) {
            let mut image = Cursor(&image);
            if image.list().ok() != Some(pivots) {
                return Ok(Found::Unlucky);
            }
            let mut entries = image.0.as_chunks().0.iter().peekable();
            let mut residue = |wanted: u64| {
                while entries.next_if(|&&[place, _]| place < wanted).is_some() {}
                entries.next_if(|&&[place, _]| place == wanted).map_or(0, |entry| entry[1])
            };
            modulus.extend(field, pending.iter_mut().map(|(place, x)| (x, residue(*place))));
        }
        count += more.len();
    }
}

/// The proved weights, or `None` if the pivots do not span these columns. They are independent in `field`.
fn by_lifting(
    primes: Primes,
    a: &Csr<Value>,
    field: WordField,
    pivots: &[u32],
    free: &[u32],
) -> Result<Option<Vec<Weight>>> {
    let mut rows = Vec::from_iter(0..a.rows() as u32);
    if rows.len() > pivots.len() {
        let columns = a.residues(field).keep_cols(pivots).transpose()?;
        rows = primes.session().race(field, &columns, Goal::Vectors(0))?.pivot_cols();
    }
    if rows.len() < pivots.len() {
        return Ok(None);
    }
    let (square, sides) = (
        a.part(rows.iter().copied(), pivots)?,
        a.part(rows.iter().copied(), free)?.turned()?.to_matrix()?,
    );
    let sides = sides.cleared(&Vec::from_iter(0..free.len()), &Vec::from_iter(0..rows.len()))?.0;
    let (mut weights, mut rest) = (Vec::new(), free);
    for block in solve(primes, &square, &sides)? {
        let cols = rest.split_off(..block.numerators.rows).expect("each vector has a column");
        weights.extend(
            block.lowest_terms().into_iter().map(|(i, k, weight)| (cols[i], pivots[k], weight)),
        );
    }
    Ok(Some(weights).filter(|weights| rows.len() == a.rows() || holds(a, free, weights)))
}

/// As [`lifting::solve`], for a matrix that is regular.
pub(super) fn solve(primes: Primes, a: &Csr<Value>, sides: &Integers) -> Result<Vec<Fractions>> {
    for field in primes.for_lifting() {
        let chain = primes.session().chain_of(field, Cow::Owned(a.residues(field)))?;
        if let Some(inverse) = chain.map(Inverse::new).transpose()?.flatten() {
            return lifting::solve_sparse(a, field, &inverse, sides);
        }
    }
    unreachable!("the primes outnumber the determinant's divisors")
}

/// Whether each of these columns is its weighted sum of others, exactly.
fn holds(a: &Csr<Value>, free: &[u32], weights: &[Weight]) -> bool {
    let (number, mut scales) =
        (|col: u32| free.partition_point(|&it| it < col), vec![BigInt::one(); free.len()]);
    for (col, _, weight) in weights {
        watch::checkpoint();
        weight.extend_denominator(&mut scales[number(*col)]);
    }
    let mut rows = vec![Vec::new(); a.cols];
    for (col, pivot, weight) in weights {
        rows[*pivot as usize]
            .push((number(*col) as u32, Value::of_integer(weight.cleared(&scales[number(*col)]))));
    }
    for ((&col, scale), k) in free.iter().zip(scales).zip(0..) {
        rows[col as usize].push((k, Value::of_integer(-scale)));
    }
    let (mut vectors, mut is_zero) = (Csr::empty(free.len()), true);
    rows.into_iter().for_each(|row| vectors.push_row(row));
    a.each_in_product(&vectors, |_, _, _| is_zero = false);
    is_zero
}
