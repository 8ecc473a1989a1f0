//! The product by a [`Formula`](super::formula::Formula). A plane is the matrix of what one form gives
//! for each entry. The planes of A and B are multiplied over the prime field, and one last map takes
//! those products to C. It holds the reduction by the polynomial, and alpha.

use super::strips::{Base, Strip, height, multiplier, padded, pitch_for, small};
use super::{ExtensionField, View, ViewMut};
use crate::field::Field;
use crate::matrix::{MatrixMut, MatrixRef, Scratch, Spare, Storage};
use crate::ring::{self, Ring, Weights};
use crate::rings::NarrowRing;
use crate::rings::compact::Compact;
use crate::threads::Threads;
use crate::watch::Stage;

/// A longer side is halved, so that a strip of one row stays small.
const LONGEST_SIDE: usize = 1 << 15;

/// The prime field, as it holds planes.
pub(super) trait Planar: Ring<Element = u64> {
    type Base: Base;

    fn base(self) -> Self::Base;

    /// The planes are a map times the digits.
    fn evaluate(factors: [MatrixRef<'_, Self::Base>; 2], planes: MatrixMut<'_, Self>);

    /// The digits are, or gain, a map times the planes.
    fn interpolate(
        weights: Weights<Self::Base>,
        factors: (MatrixRef<'_, Self::Base>, MatrixRef<'_, Self>),
        digits: MatrixMut<'_, Self::Base>,
    );
}

impl<B: Base> Planar for B {
    type Base = B;

    fn base(self) -> B {
        self
    }

    fn evaluate(factors: [MatrixRef<'_, B>; 2], planes: MatrixMut<'_, B>) {
        B::apply(Weights::OVERWRITE, factors, planes);
    }

    fn interpolate(
        weights: Weights<B>,
        (map, planes): (MatrixRef<'_, B>, MatrixRef<'_, B>),
        digits: MatrixMut<'_, B>,
    ) {
        B::apply(weights, [map, planes], digits);
    }
}

impl Planar for NarrowRing<u16> {
    type Base = Field;

    fn base(self) -> Field {
        self.wide()
    }

    fn evaluate(factors: [MatrixRef<'_>; 2], planes: MatrixMut<'_, Self>) {
        let mut wide = Spare::new(factors[0].field(), planes.shape());
        Field::apply(Weights::OVERWRITE, factors, wide.view_mut());
        Self::pack(wide.view(), planes);
    }

    fn interpolate(
        weights: Weights,
        (map, planes): (MatrixRef<'_>, MatrixRef<'_, Self>),
        digits: MatrixMut<'_>,
    ) {
        let mut wide = Spare::new(map.field(), planes.shape());
        Self::unpack(planes, wide.view_mut());
        Field::apply(weights, [map, wide.view()], digits);
    }
}

/// C = alpha A B + beta C, where beta is 0 or 1.
pub(super) fn multiply<P: Planar>(
    ring: P,
    weights: Weights<ExtensionField>,
    [a, b]: [View<'_>; 2],
    mut c: ViewMut<'_>,
    threads: Threads,
) {
    if c.view().prefers_cols() {
        return multiply(ring, weights, [b.transpose(), a.transpose()], c.transpose(), threads);
    }
    let (field, (m, k), n, base) = (c.field(), a.shape(), b.cols(), ring.base());
    let (formula, degree) = (field.formula(), field.scalars().degree());
    let (count, layouts) = (formula.forms.len(), [a, b, c.view()].map(|it| Planes::of(ring, it)));
    // The planes take at most twice what the operands do, or a fixed amount.
    let operand_bytes = a.cells() + b.cells() + c.view().cells();
    let budget = (2 * operand_bytes).max(field.machine().tuning().residue_bytes * 13 / 8);
    let cells: usize = layouts.iter().map(|it| it.pitch).sum();
    let (bytes, longest) = (cells * size_of::<P::Cell>(), m.max(k).max(n));
    let group = count.div_ceil(count.div_ceil((budget / bytes).max(1)));
    let len = (group * bytes).div_ceil(size_of::<f64>());
    let space = match longest {
        ..=8 => Some(Scratch::new(len)),
        _ if bytes > budget || longest > LONGEST_SIDE => None,
        _ => Scratch::try_new(len),
    };
    let Some(mut space) = space else {
        let mut part = |weights, (i, t, j): (Span, Span, Span)| {
            let factors = [a.block(i.clone(), t.clone()), b.block(t, j.clone())];
            multiply(ring, weights, factors, c.block(i, j), threads);
        };
        let (first, second, later) = match longest {
            side if side == m => ((0..m / 2, 0..k, 0..n), (m / 2..m, 0..k, 0..n), weights),
            side if side == n => ((0..m, 0..k, 0..n / 2), (0..m, 0..k, n / 2..n), weights),
            _ => ((0..m, 0..k / 2, 0..n), (0..m, k / 2..k, 0..n), weights.continued()),
        };
        part(weights, first);
        return part(later, second);
    };
    let (left, rest) = space.cells::<P::Cell>().split_at_mut(group * layouts[0].pitch);
    let (right, products) = rest.split_at_mut(group * layouts[1].pitch);
    let _stage = Stage::of_products("multiplying", (count * m * n) as f64 * k as f64);
    for first in (0..count).step_by(group) {
        let size = group.min(count - first);
        let mut forms = small(base, (size, degree), |t, i| formula.forms[first + t][i]);
        layouts[0].evaluate(forms.view(), a, left, threads);
        layouts[1].evaluate(forms.view(), b, right, threads);
        for t in 0..size {
            let (x, y) = (layouts[0].plane(left, t), layouts[1].plane(right, t));
            ring::multiply(
                Weights::OVERWRITE,
                x.view(),
                y.view(),
                layouts[2].plane(products, t),
                threads,
            );
        }
        let mut map = small(base, (degree, size), |i, t| formula.weights[first + t][i]);
        if weights.alpha != 1 {
            let (mut plain, mut alpha) = (map, multiplier(field.scalars(), base, weights.alpha));
            map = Spare::new(base, (degree, size));
            P::Base::apply(Weights::OVERWRITE, [alpha.view(), plain.view()], map.view_mut());
        }
        let adds = first > 0 || weights.reads_output();
        layouts[2].interpolate((map.view(), adds), products, c.view_mut(), threads);
    }
}

type Span = std::ops::Range<usize>;

/// How the planes of an operand lie: one after the other, each by lines as the operand does.
struct Planes<P: Planar> {
    ring: P,
    by_cols: bool,
    lines: usize,
    len: usize,
    /// The cells from one plane to the next.
    pitch: usize,
}

impl<P: Planar> Planes<P> {
    fn of(ring: P, operand: View<'_>) -> Self {
        let by_cols = operand.prefers_cols();
        let (lines, len) = if by_cols { operand.transpose() } else { operand }.shape();
        Self { ring, by_cols, lines, len, pitch: pitch_for(ring, lines * padded::<P>(len)) }
    }

    fn plane<'a>(&self, cells: &'a mut [P::Cell], index: usize) -> MatrixMut<'a, P> {
        let (cells, shape) = (&mut cells[index * self.pitch..], (self.lines, self.len));
        let lines = MatrixMut::of_rows(self.ring, cells, shape, padded::<P>(self.len));
        if self.by_cols { lines.transpose() } else { lines }
    }

    /// For each strip of lines, those and a row for its part of each plane.
    fn strips<'a>(
        &self,
        cells: &'a mut [P::Cell],
        count: usize,
    ) -> impl Iterator<Item = (Span, MatrixMut<'a, P>)> {
        let (len, stride) = (padded::<P>(self.len), self.ring.storage().entries_in(self.pitch));
        let all = MatrixMut::of_rows(self.ring, cells, (count, self.lines * len), stride);
        let parts = all.into_col_blocks(height::<P::Base>(self.len) * len);
        parts.map(move |(first, part)| (first / len..(first + part.cols()) / len, part))
    }

    fn threads(&self, threads: Threads, count: usize) -> Threads {
        threads.for_pass(self.ring.machine(), count * self.pitch)
    }

    fn evaluate(
        &self,
        forms: MatrixRef<'_, P::Base>,
        operand: View<'_>,
        cells: &mut [P::Cell],
        threads: Threads,
    ) {
        let operand = if self.by_cols { operand.transpose() } else { operand };
        self.threads(threads, forms.rows()).map(
            self.strips(cells, forms.rows()),
            |(lines, planes)| {
                let mut strip = Strip::of(forms.field(), operand.block(lines, ..));
                P::evaluate([forms, strip.digits().view()], planes);
            },
        );
    }

    /// C lies by rows.
    fn interpolate(
        &self,
        (map, adds): (MatrixRef<'_, P::Base>, bool),
        cells: &mut [P::Cell],
        c: ViewMut<'_>,
        threads: Threads,
    ) {
        let (base, blocks) =
            (map.field(), c.transpose().into_col_blocks(height::<P::Base>(self.len)));
        let strips = self.strips(cells, map.cols()).zip(blocks);
        self.threads(threads, map.cols()).map(strips, |((_, planes), (_, block))| {
            let c = block.transpose();
            let mut strip = if adds {
                Strip::of(base, c.view())
            } else {
                Strip::new(c.field(), base, c.shape())
            };
            P::interpolate(
                Weights { alpha: 1, beta: adds.into() },
                (map, planes.view()),
                strip.digits(),
            );
            strip.write_to(c);
        });
    }
}
