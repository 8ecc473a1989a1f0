//! One pass of block Wiedemann: a sequence, its recurrences, and the vectors that they give.
//!
//! Take Y = M Z + [L B  0] for a random Z. A recurrence F of X M^i Y most likely has
//! Y F0 + M Y F1 + ... = 0, so W = Z F0 + Y F1 + M Y F2 + ... has M W + L B C = 0, for the top rows C of F0.

use rand::RngCore;

use super::generator::shortest_recurrences;
use super::sequence::Operator;
use crate::crew;
use crate::error::{Result, fail};
use crate::kernel::narrow::modulus_of;
use crate::matrix::{Matrix, MatrixRef, Storage};
use crate::ring::{Term, Weights, combine, multiply};
use crate::sparse::echelon::Context;
use crate::sparse::formats::Csr;
use crate::sparse::message::{Cursor, Message, digest};
use crate::sparse::vectors::Vectors;
use crate::threads::Threads;
use crate::watch::Stage;

/// Where passes leave their states, for a run that is killed and started again.
pub(crate) trait Keeper {
    /// The last state of the pass with this key.
    fn find(&self, key: u64) -> Option<Vec<u64>>;

    /// Whether the last saving is long enough ago.
    fn is_due(&self) -> bool;

    fn save(&self, key: u64, state: Vec<u64>) -> Result<()>;
}

/// The vectors in a block beyond one for each right-hand side. They make up for what M loses of A,
/// which is more in small fields.
pub(super) fn spare<V: Vectors>(ring: V) -> usize {
    if modulus_of(ring) < 1 << 8 { 12 } else { 6 }
}

/// How far a pass is.
struct State<V: Vectors> {
    /// The products so far, first for the sequence and then for W.
    step: usize,
    /// M^step Y, and then what there is of W.
    vectors: Matrix<V>,
    /// The terms so far, and then the recurrences, transposed and side by side.
    terms: Matrix<V>,
}

/// Some W and C with A W + B C = 0, which has been multiplied out. The mixers have this weight.
pub(super) fn pass<V: Vectors>(
    context: &mut Context,
    keeper: Option<&dyn Keeper>,
    (a, b): (&Csr<u64>, MatrixRef<'_, V>),
    weight: usize,
) -> Result<[Matrix<V>; 2]> {
    let (ring, sides, processes) =
        (b.field(), b.cols(), crew::current().map_or(1, |crew| crew.size()));
    let (width, wanted) = (
        (sides + spare(ring)).next_multiple_of(V::PANEL * processes),
        (sides + spare(ring)).next_multiple_of(V::PANEL / 2),
    );
    let (operator, l) = Operator::new(context, a, width, weight)?;
    let (z, sums) = (
        ring.uniform((a.cols, width), context.random.next_u64())?,
        ring.uniform((wanted, width), context.random.next_u64())?,
    );
    let [mut y, _] = operator.follow_here(z.view(), 1)?;
    combine(
        Weights::ADD,
        Term::Of(l.times(b)?.view()),
        Term::Output,
        y.view_mut().block(.., ..sides),
        Threads::ONE,
    );

    let len = 2 * a.cols.min(a.rows()).div_ceil(width) + 6;
    let key = keeper.map_or(0, |_| {
        let mut inputs = Message::default();
        operator.write(inputs.word(sides as u64).matrix(y.view()));
        digest(inputs.0)
    });
    let mut state = match keeper.and_then(|keeper| keeper.find(key)) {
        Some(words) => State::read(ring, Cursor(&words), len, [a.cols, width, wanted])?,
        None => State {
            step: 0,
            vectors: y.view().to_matrix()?,
            terms: Matrix::zeros(ring, width, len * width)?,
        },
    };
    let keep = |state: &State<V>, is_last: bool| match keeper
        .filter(|keeper| is_last || keeper.is_due())
    {
        Some(keeper) => keeper.save(key, state.words()),
        None => Ok(()),
    };

    let stage = Stage::of_steps("block Wiedemann", 3 * len / 2);
    stage.advance(state.step);
    // A segment ends with a copy of the vectors, and in a crew it starts with one of M.
    let step_cost = (operator.entries() * V::PANEL) as f64 * V::TERM_COST;
    let segment = context
        .tuning()
        .segment_steps
        .max((context.tuning().segment_cost / step_cost.max(1.0)) as usize)
        * processes.min(8);
    while state.step < len {
        let steps = segment.min(len - state.step);
        let [vectors, terms] = operator.follow(&state.vectors, steps)?;
        state
            .terms
            .view_mut()
            .block(.., state.step * width..(state.step + steps) * width)
            .assign(terms.view());
        (state.step, state.vectors) = (state.step + steps, vectors);
        stage.advance(steps);
        keep(&state, false)?;
    }
    if state.step == len {
        let found = shortest_recurrences(state.terms.view())?;
        let terms = if wanted < width { sums.try_mul(&found)? } else { found };
        state = State { step: len + 1, vectors: Matrix::zeros(ring, a.cols, wanted)?, terms };
    }
    // Horner's rule. Products of bits are fast only if they are wide, so a few steps share one.
    let (mut orbit, count) = (operator.start(state.vectors.view())?, state.terms.cols() / width);
    let batch = (8 * V::Storage::GRAIN / wanted).max(1);
    let (mut factors, mut addends) =
        (Matrix::zeros(ring, width, batch * wanted)?, Matrix::zeros(ring, a.cols, batch * wanted)?);
    while state.step <= len + count {
        let degree = len + count - state.step;
        let (steps, start) = (degree.clamp(1, batch), if degree > 0 { y.view() } else { z.view() });
        for (k, (_, mut factor)) in
            factors.view_mut().into_col_blocks(wanted).enumerate().take(steps)
        {
            factor.assign(
                state.terms.view().block(.., (degree - k) * width..).block(.., ..width).transpose(),
            );
        }
        multiply(Weights::OVERWRITE, start, factors.view(), addends.view_mut(), Threads::ALL);
        for (_, addend) in addends.view_mut().into_col_blocks(wanted).take(steps) {
            if degree > 0 {
                orbit.step();
            }
            combine(
                Weights::ADD,
                Term::Of(addend.view()),
                Term::Output,
                orbit.vectors.view_mut(),
                Threads::ONE,
            );
        }
        state.step += steps;
        stage.advance(steps);
        if degree == 0 || keeper.is_some_and(|keeper| keeper.is_due()) {
            state.vectors.view_mut().assign(orbit.vectors.view());
            keep(&state, true)?;
        }
    }
    let (w, c) = (state.vectors, state.terms.view().block(.., ..sides).transpose().to_matrix()?);
    let mut residual = a.times(w.view())?;
    multiply(Weights::ADD, b, c.view(), residual.view_mut(), Threads::ALL);
    let exact = residual.nullspace()?.transpose()?;
    Ok([w.try_mul(&exact)?, c.try_mul(&exact)?])
}

impl<V: Vectors> State<V> {
    fn words(&self) -> Vec<u64> {
        let mut message = Message::default();
        message.word(self.step as u64).matrix(self.vectors.view()).matrix(self.terms.view());
        message.0
    }

    /// For a sequence of `len` terms.
    fn read(
        ring: V,
        mut words: Cursor<'_>,
        len: usize,
        [order, width, wanted]: [usize; 3],
    ) -> Result<Self> {
        let (step, vectors, terms) = (words.count()?, words.matrix(ring)?, words.matrix(ring)?);
        let (count, terms_fit) = match step.checked_sub(len + 1) {
            None => (width, terms.cols() == len * width),
            Some(done) => {
                (wanted, terms.cols().is_multiple_of(width) && done.max(1) <= terms.cols() / width)
            }
        };
        if !(terms_fit && vectors.shape() == (order, count) && terms.rows() == count) {
            fail!(Parse, "a saved state of block Wiedemann has the wrong shape");
        }
        Ok(Self { step, vectors, terms })
    }
}
