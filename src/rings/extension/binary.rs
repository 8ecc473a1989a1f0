//! Characteristic 2: sums, and the products that need no planes.

use super::{ExtensionField, View, ViewMut};
use crate::blas::tiled::{self, Tiled};
use crate::kernel::bits;
use crate::kernel::extension::{add_bytes, add_product_by_shuffles, fill_multiples};
use crate::matrix::{MatrixMut, MatrixRef, Scratch, Spare, WORD};
use crate::ring::{self, Ring, Term, Weights};
use crate::rings::BitField;
use crate::threads::Threads;

/// The most entries of a row whose weighted sum is formed at once.
const LONGEST_RUN: usize = 4096;

impl ExtensionField {
    /// Whether a product of this shape is faster in planes.
    pub(super) fn prefers_planes(self, shape @ [m, k, n]: [usize; 3]) -> bool {
        let (tuning, side) = (self.machine.tuning(), m.min(k).min(n));
        side >= tuning.compact_side / self.width.min(4)
            && (tuning.prefers_residues || self.cost_in_planes(shape) < self.direct_cost(shape))
    }

    /// In multiply-adds in `f64`, as are the next two.
    fn cost_of_bits(self, [m, k, n]: [usize; 3]) -> f64 {
        const TABLE_ROWS: usize = 32;
        let terms = (m + TABLE_ROWS) as f64 * k.next_multiple_of(WORD) as f64;
        terms * n.next_multiple_of(4 * WORD) as f64 * bits::term_cost(self.machine.kernel())
    }

    fn cost_in_planes(self, shape @ [m, k, n]: [usize; 3]) -> f64 {
        let (products, degree) = (self.shared.products as f64, self.scalars().degree() as f64);
        let entries =
            [(m, k), (k, n), (m, n)].map(|(rows, cols)| rows as f64 * cols.max(WORD) as f64);
        let conversion = 4.0 * self.width as f64 + products * (0.2 + degree / 50.0);
        products * self.cost_of_bits(shape) + conversion * entries.iter().sum::<f64>()
    }

    fn direct_cost(self, [m, k, n]: [usize; 3]) -> f64 {
        let bits = 8 * self.width;
        match self.shared.nibbles {
            Some(_) => {
                let each = 0.75 / crate::kernel::slots(self.machine.kernel()) as f64;
                m as f64 * k as f64 * n as f64 * if each < 0.5 { each } else { 16.0 }
            }
            None => self.cost_of_bits([m, k * bits, n * bits]),
        }
    }
}

/// C = alpha A B + beta C, where beta is 0 or 1.
pub(super) fn multiply(
    weights: Weights<ExtensionField>,
    [a, b]: [View<'_>; 2],
    mut c: ViewMut<'_>,
    threads: Threads,
) {
    if weights.alpha == 1 {
        return tiled::multiply(weights, [a, b], c, threads);
    }
    // alpha A B + C = alpha (A B + C / alpha).
    if weights.reads_output() {
        let inverse = c.field().inverse(weights.alpha).expect("alpha is not 0");
        ring::scale(inverse, c.view_mut(), threads);
    }
    tiled::multiply(weights.unscaled(), [a, b], c.view_mut(), threads);
    ring::scale(weights.alpha, c, threads);
}

impl Tiled for ExtensionField {
    fn are_ready(operands: [View<'_>; 3]) -> [bool; 3] {
        operands.map(View::has_adjacent_cols)
    }

    fn multiply_ready(weights: Weights<Self>, factors: [View<'_>; 2], mut c: ViewMut<'_>) {
        if !weights.reads_output() {
            c.fill_zero();
        }
        match &c.field().shared.nibbles {
            Some(tables) => add_product_by_shuffles(tables, factors, c),
            None => add_product_of_bits(factors, c),
        }
    }

    fn steps(self, shape: [usize; 3]) -> usize {
        self.direct_cost(shape) as usize
    }

    fn shortest_half(self) -> usize {
        self.machine.tuning().narrow_winograd_side / 2
    }
}

/// C = C + A B as one product of bits. Bit i of an entry of A picks x^i times a row of B.
fn add_product_of_bits([a, b]: [View<'_>; 2], mut c: ViewMut<'_>) {
    let (field, (m, k), n) = (c.field(), a.shape(), b.cols());
    let (bits, machine) = (8 * field.width, field.machine);
    let [terms, len] = [k, n].map(|entries| (entries * bits).div_ceil(WORD));
    let sizes = [m * terms, k * bits * len, m * len];
    if sizes.iter().sum::<usize>() > machine.tuning().right_bytes.max(1 << 12) / 4 {
        if sizes[0].max(sizes[2]) > sizes[1] {
            add_product_of_bits([a.block(..m / 2, ..), b], c.block(..m / 2, ..));
            add_product_of_bits([a.block(m / 2.., ..), b], c.block(m / 2.., ..));
        } else if n > k {
            add_product_of_bits([a, b.block(.., ..n / 2)], c.block(.., ..n / 2));
            add_product_of_bits([a, b.block(.., n / 2..)], c.block(.., n / 2..));
        } else {
            add_product_of_bits([a.block(.., ..k / 2), b.block(..k / 2, ..)], c.view_mut());
            add_product_of_bits([a.block(.., k / 2..), b.block(k / 2.., ..)], c);
        }
        return;
    }
    let mut space = Scratch::new(sizes.iter().sum());
    let (left, rest) = space.cells::<u64>().split_at_mut(sizes[0]);
    let (right, sums) = rest.split_at_mut(sizes[1]);
    for (i, (left, sums)) in left.chunks_mut(terms).zip(sums.chunks_mut(len)).enumerate() {
        read_words(a.row_bytes(i), left);
        read_words(c.row_bytes(i), sums);
    }
    for (t, multiples) in right.chunks_mut(bits * len).enumerate() {
        read_words(b.row_bytes(t), multiples);
        fill_multiples(machine.kernel(), (field.scalars(), field.width), len, multiples);
    }
    let ring = BitField::on_machine(machine);
    let left = MatrixRef::of_rows(ring, left, (m, k * bits), terms * WORD);
    let right = MatrixRef::of_rows(ring, right, (k * bits, len * WORD), len * WORD);
    let output = MatrixMut::of_rows(ring, sums, (m, len * WORD), len * WORD);
    ring::multiply(Weights::ADD, left, right, output, Threads::ONE);
    for (i, sums) in sums.chunks(len).enumerate() {
        let (whole, rest) = c.row_bytes(i).as_chunks_mut();
        whole.iter_mut().zip(sums).for_each(|(bytes, word)| *bytes = word.to_le_bytes());
        rest.copy_from_slice(&sums[len - 1].to_le_bytes()[..rest.len()]);
    }
}

/// The last word is padded with zeros.
fn read_words(bytes: &[u8], words: &mut [u64]) {
    let (whole, rest) = bytes.as_chunks();
    words.iter_mut().zip(whole).for_each(|(word, &bytes)| *word = u64::from_le_bytes(bytes));
    if !rest.is_empty() {
        words[whole.len()] = rest.iter().rfold(0, |high, &byte| high << 8 | u64::from(byte));
    }
}

/// [`Ring::combine`].
pub(super) fn combine(
    weights @ Weights { alpha, beta }: Weights<ExtensionField>,
    terms @ [x, y]: [Term<'_, ExtensionField>; 2],
    mut c: ViewMut<'_>,
) {
    let (field, (m, n)) = (c.field(), c.shape());
    let are_rows = [x.or(c.view()), y.or(c.view()), c.view()].map(View::has_adjacent_cols);
    let mut add = |x: Option<View<'_>>, y: View<'_>| {
        for i in 0..m {
            add_bytes(
                field.machine.kernel(),
                x.map(|x| x.row_bytes(i)),
                y.row_bytes(i),
                c.row_bytes(i),
            );
        }
    };
    match (terms, (alpha, beta), are_rows == [true; 3]) {
        ([Term::Of(x), Term::Of(y)], (1, 1), true) => return add(Some(x), y),
        ([Term::Of(x), _] | [_, Term::Of(x)], (1, 1), true) => return add(None, x),
        ([Term::Of(x), _], (1, 0), _) => return c.assign(x),
        _ => {}
    }
    // (alpha beta) times copies of both terms, each as one row.
    let (count, width) = (1 + usize::from(weights.reads_output()), n.min(LONGEST_RUN));
    let (mut factors, height) = (Spare::new(field, (1, count)), LONGEST_RUN / width);
    factors.view_mut().put_row(0, |t| [alpha, beta][t]);
    let mut space = Scratch::new((3 * m.min(height) * width * field.width).div_ceil(8));
    for top in (0..m).step_by(height) {
        for first in (0..n).step_by(width) {
            let (rows, cols) = (top..m.min(top + height), first..n.min(first + width));
            let (shape, len) = ((rows.len(), cols.len()), rows.len() * cols.len());
            let (sum, copies) = space.cells::<u8>().split_at_mut(len * field.width);
            for (term, copy) in terms[..count].iter().zip(copies.chunks_mut(sum.len())) {
                let block = term.or(c.view()).block(rows.clone(), cols.clone());
                ViewMut::of_rows(field, copy, shape, shape.1).assign(block);
            }
            let copies = View::of_rows(field, copies, (count, len), len);
            let output = ViewMut::of_rows(field, sum, (1, len), len);
            ExtensionField::multiply_ready(Weights::OVERWRITE, [factors.view(), copies], output);
            c.block(rows, cols).assign(View::of_rows(field, sum, shape, shape.1));
        }
    }
}
