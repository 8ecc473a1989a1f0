//! The operands: the i-th of all there are, or the i-th sample.

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Operation;
use super::answer::{element, number};
use crate::matrix::Matrix;
use crate::reference::Reference;
use crate::ring::Ring;
use crate::rings::ExtensionField;
use crate::stress::{extremes, sample};

/// The inputs of one operation at one prime and size: A is `rows` x `n`, and B has `n` rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inputs {
    pub operation: Operation,
    /// The modulus, or the characteristic of `field`.
    pub p: u64,
    pub field: Option<ExtensionField>,
    pub rows: usize,
    pub n: usize,
    /// The columns of a sample's B, if it has one.
    pub width: usize,
}

impl Inputs {
    /// A sample's B has 16 extreme columns, and random ones to make it square.
    pub fn new(operation: Operation, p: u64, (rows, n): (usize, usize)) -> Self {
        let width = if operation.takes_b() { rows.max(19) } else { 1 };
        Self { operation, p, field: None, rows, n, width }
    }

    /// The number of elements.
    pub fn order(self) -> u128 {
        self.field.map_or(self.p.into(), |field| field.scalars().order())
    }

    /// Shapes modulo 2 with one side next to each end of a block, a word, a tile and a vector of bits.
    pub fn at_edges(operation: Operation) -> Vec<Self> {
        let around = |edges: &'static [usize]| edges.iter().flat_map(|&edge| edge - 1..=edge + 1);
        let (all, words) = (around(&[8, 16, 32, 64, 128, 192, 256, 512, 1024]), around(&[64]));
        let square = |n| Self::new(operation, 2, (n, n));
        let wide = all.clone().map(|width| Self { width, ..square(9) });
        match operation {
            Operation::Gemm => {
                let shapes = all.flat_map(|len| [(len, 9), (9, len)]);
                wide.chain(shapes.map(|(rows, n)| Self { rows, n, ..square(9) })).collect()
            }
            Operation::Pluq => around(&[64, 128]).map(square).collect(),
            Operation::Inverse | Operation::Howell | Operation::Hermite | Operation::Smith => {
                words.map(square).collect()
            }
            _ => wide.chain(words.map(|n| Self { n, rows: n, ..square(9) })).collect(),
        }
    }

    /// How many matrices A there are, and how many vectors b for each, if `u64` can count them.
    pub fn counts(self) -> Option<(u64, u64)> {
        let n = self.n;
        let free = match self.operation {
            Operation::Trsm => n * n.saturating_sub(1) / 2,
            Operation::TrsmNonUnit => n * (n + 1) / 2,
            _ => self.rows * n,
        };
        let power = |entries: usize| {
            u64::try_from(self.order().checked_pow(entries.try_into().ok()?)?).ok()
        };
        let counts = (power(free)?, if self.operation.takes_b() { power(n)? } else { 1 });
        counts.0.checked_mul(counts.1).map(|_| counts)
    }

    /// The A whose free entries are the digits of `index` in base p.
    pub fn nth_matrix<R: Ring>(self, field: R, mut index: u64) -> Matrix<R> {
        let entry =
            |i, j| fixed_entry(self.operation, i, j).unwrap_or_else(|| self.take_digit(&mut index));
        build(field, self.rows, self.n, entry)
    }

    /// The B whose columns are the digits of `first` and of the numbers after it.
    pub fn nth_vectors<R: Ring>(self, field: R, first: u64, count: usize) -> Matrix<R> {
        let mut indices: Vec<u64> = (first..).take(count).collect();
        build(field, self.n, count, |_, j| self.take_digit(&mut indices[j]))
    }

    /// Only for inputs that [`Self::counts`] can count.
    fn take_digit(self, number: &mut u64) -> u128 {
        let order = self.order() as u64;
        (std::mem::replace(number, *number / order) % order).into()
    }

    /// A and B. The first four samples are one of each kind; the next seven are extreme.
    pub fn nth_sample<R: Ring>(self, field: R, seed: u64, index: u64) -> (Matrix<R>, Matrix<R>) {
        let (rows, n, p) = (self.rows, self.n, self.order());
        let key = [seed, p as u64, n as u64, index].map(u64::to_le_bytes);
        let mut source = ChaCha8Rng::from_seed(std::array::from_fn(|i| key[i / 8][i % 8]));
        let rank = (source.next_u64() % rows.max(1) as u64) as usize;
        let mut draw = |rows, cols, extreme: bool| {
            sample(field, rows, cols, source.next_u64() << 1 | u64::from(extreme))
        };
        // Substitution grows fastest when each unknown takes only those of the other sign.
        let alternating = |top: u128, parity: usize| top * (parity % 2) as u128;
        let mut a = match index {
            3 => build(field, rows, n, |i, j| alternating((p - 2).max(1), i + j)),
            4 => build(field, rows, n, |i, j| alternating(p - 1, i + j)),
            5..=10 => build(field, rows, n, |_, _| extremes(p)[index as usize - 5]),
            _ if index % 3 == 2 && rank > 0 => {
                product(&draw(rows, rank, true), &draw(rank, n, true))
            }
            _ => draw(rows, n, index % 3 == 1),
        };
        // A zero would soon stand on every diagonal. The zero matrix is singular enough.
        if self.operation == Operation::TrsmNonUnit && index != 5 {
            a = build(field, n, n, |i, j| number::<R>(a.view().at(i, j)).max(u128::from(i == j)));
        }
        let a = triangular(self.operation, a);
        if !self.operation.takes_b() {
            return (a, build(field, n, 0, |_, _| 0));
        }
        // The images of constant vectors make the unknowns extreme, and a singular system solvable.
        let constants = build(field, n, 6, |_, j| extremes(p)[j]);
        let images = if rows == n { product(&a, &constants) } else { draw(n, 6, true) };
        let random = draw(n, self.width, false);
        let b = build(field, n, self.width, |i, j| match j {
            0..6 => number::<R>(constants.view().at(i, j)),
            6..12 => number::<R>(images.view().at(i, j - 6)),
            12..16 => alternating(if j < 14 { p - 1 } else { p - 2 }, i + j),
            _ => number::<R>(random.view().at(i, j)),
        });
        (a, b)
    }
}

fn product<R: Ring>(a: &Matrix<R>, b: &Matrix<R>) -> Matrix<R> {
    let rows = Reference::of(a).product(&Reference::of(b)).numbers();
    build(a.field(), a.rows(), b.cols(), |i, j| rows[i][j])
}

fn build<R: Ring>(
    field: R,
    rows: usize,
    cols: usize,
    mut entry: impl FnMut(usize, usize) -> u128,
) -> Matrix<R> {
    Matrix::of_elements(field, (rows, cols), |i, j| element(field, entry(i, j)))
        .expect("a sweep refuses large sizes")
}

/// The entry of A that the operation leaves no choice in.
fn fixed_entry(operation: Operation, i: usize, j: usize) -> Option<u128> {
    match operation {
        Operation::Trsm if i == j => Some(1),
        Operation::Trsm | Operation::TrsmNonUnit if i > j => Some(0),
        _ => None,
    }
}

/// `a` as a triangular operation reads it. For other operations it stays as it is.
pub(super) fn triangular<R: Ring>(operation: Operation, mut a: Matrix<R>) -> Matrix<R> {
    for i in 0..a.rows() {
        for j in 0..a.cols().min(i + 1) {
            if let Some(entry) = fixed_entry(operation, i, j) {
                a.view_mut().put(i, j, if entry == 0 { R::ZERO } else { R::ONE });
            }
        }
    }
    a
}
