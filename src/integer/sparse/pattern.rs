//! What can be taken off a matrix without changing any other entry.

use std::collections::HashSet;

use num_bigint::Sign;

use crate::error::Result;
use crate::integer::Value;
use crate::matrix::pivots::is_odd_to_front;
use crate::sparse::formats::Csr;
use crate::sparse::pivots::{self, Position};

/// The parts of a matrix that share no row or column, and whether moving them to the diagonal of a
/// square matrix changes the determinant's sign. No row is empty.
pub(super) fn blocks(a: Csr<Value>) -> (Vec<Csr<Value>>, bool) {
    fn root(parents: &mut [u32], mut col: u32) -> u32 {
        while parents[col as usize] != col {
            parents[col as usize] = parents[parents[col as usize] as usize];
            col = parents[col as usize];
        }
        col
    }
    let mut parents = Vec::from_iter(0..a.cols as u32);
    for pair in (0..a.rows()).flat_map(|i| a.cols_of(i).windows(2)) {
        let [first, second] = [pair[0], pair[1]].map(|col| root(&mut parents, col));
        parents[first.max(second) as usize] = first.min(second);
    }
    // A root is the first column of its block. Each column gets its block, and its place there.
    let (mut blocks, mut homes) = (Vec::<Csr<Value>>::new(), Vec::<(usize, u32)>::new());
    for col in 0..a.cols as u32 {
        let block = homes.get(root(&mut parents, col) as usize).map_or(blocks.len(), |home| home.0);
        if block == blocks.len() {
            blocks.push(Csr::empty(0));
        }
        homes.push((block, blocks[block].cols as u32));
        blocks[block].cols += 1;
    }
    if blocks.len() == 1 {
        return (vec![a], false);
    }
    for i in 0..a.rows() {
        blocks[homes[a.cols_of(i)[0] as usize].0]
            .push_row(a.terms(i).map(|(col, value)| (homes[col as usize].1, value.clone())));
    }
    let is_odd = |len: usize, block: &dyn Fn(usize) -> usize| {
        let mut order = Vec::from_iter(0..len as u32);
        order.sort_by_key(|&line| block(line as usize));
        is_odd_to_front(order, len)
    };
    (
        blocks,
        is_odd(a.rows(), &|i| homes[a.cols_of(i)[0] as usize].0)
            != is_odd(a.cols, &|col| homes[col].0),
    )
}

/// Pivots that are alone in their row or column once those before them are gone.
pub(super) struct Lone {
    pub places: Vec<Position>,
    pub values: Vec<Value>,
    /// The other rows and columns.
    pub rest: Csr<Value>,
}

impl Lone {
    /// `allowed` is given the number of an entry.
    pub fn new(a: &Csr<Value>, allowed: impl Fn(usize) -> bool) -> Result<Self> {
        let pattern = a.pattern();
        let places =
            pivots::lone(&pattern, &pattern.transpose()?, |number| allowed(number as usize));
        let values = places
            .iter()
            .map(|&(row, col)| a.values[pattern.get(row as usize, col) as usize].clone())
            .collect();
        let (mut has_row, mut has_col) = (vec![true; a.rows()], vec![true; a.cols]);
        places.iter().for_each(|&(row, col)| {
            (has_row[row as usize], has_col[col as usize]) = (false, false)
        });
        let [rows, cols] = [has_row, has_col]
            .map(|has| Vec::from_iter((0..has.len() as u32).filter(|&k| has[k as usize])));
        Ok(Self { places, values, rest: a.part(rows, &cols)? })
    }
}

/// The transpose, without the rows of A that are empty or repeat an earlier one up to sign.
pub(super) fn distinct_rows_turned(a: &Csr<Value>) -> Result<Csr<Value>> {
    let mut seen = HashSet::new();
    let is_new = |&row: &u32| {
        let Some((_, first)) = a.terms(row as usize).next() else { return false };
        let is_negative = first.numerator().sign() == Sign::Minus;
        let signed = |(col, value): (u32, &Value)| {
            (col, if is_negative { value.clone().negated() } else { value.clone() })
        };
        seen.insert(Vec::from_iter(a.terms(row as usize).map(signed)))
    };
    a.rearranged(|places| places.select_rows((0..a.rows() as u32).filter(is_new)).transpose())
}
