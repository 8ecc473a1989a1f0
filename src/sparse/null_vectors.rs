//! The reduced basis of the nullspace, from which solutions and the echelon form are read off.

use super::accumulator::Accumulator;
use super::echelon::{Context, Echelon, Goal};
use super::formats::Csr;
use super::round::ENTRY_BYTES;
use super::span::Span;
use super::vectors::Vectors;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::memory::too_large;

/// (a free column f, the column of a pivot, the entry of f's vector there).
type NullEntry = (u32, u32, u64);

/// How the columns outside the rank profile depend on those in it.
///
/// Each free column f has one x with A x = 0 that is 1 at f and 0 at the other free columns.
pub(crate) struct NullVectors {
    /// The column rank profile, in ascending order.
    pub pivots: Vec<u32>,
    /// For the f that were asked for.
    pub entries: Vec<NullEntry>,
}

impl NullVectors {
    /// The relations of the free columns from `from` on, out of an echelon for [`Goal::Profile`].
    pub(super) fn new(
        context: &Context,
        echelon: &Echelon,
        unknowns: usize,
        from: usize,
    ) -> Result<Self> {
        if echelon.goal == Goal::Profile || echelon.rank() == unknowns {
            let wanted = Vec::from_iter(echelon.free_cols().filter(|&col| col as usize >= from));
            return Ok(Self {
                entries: substitute(context, echelon, &wanted)?,
                pivots: echelon.pivot_cols(),
            });
        }
        in_vectors!(context.field, ring => Self::reduced(ring, context, echelon, from))
    }

    /// With its places reversed, the echelon form of the nullspace has each vector end at its free column.
    fn reduced<V: Vectors>(
        ring: V,
        context: &Context,
        echelon: &Echelon,
        from: usize,
    ) -> Result<Self> {
        let (free, last) = (Vec::from_iter(echelon.free_cols()), echelon.solved.cols as u32 - 1);
        let mut vectors = Matrix::zeros(ring, echelon.solved.cols, free.len())?;
        let mut view = vectors.view_mut();
        for (f, col, value) in
            substitute(context, echelon, &free)?.into_iter().chain(free.iter().map(|&f| (f, f, 1)))
        {
            view.put((last - col) as usize, free.partition_point(|&col| col < f), value);
        }
        let (mut nullspace, mut entries) = (Span::new(ring, vectors.rows())?, Vec::new());
        nullspace.absorb(vectors.view())?;
        for (i, &pivot) in nullspace.free.iter().enumerate() {
            let row = nullspace.pivots.iter().zip(nullspace.rest.view().row(i));
            let row = row.map(|(&f, value)| (last - f, last - pivot, value));
            entries.extend(row.filter(|&(f, _, value)| f as usize >= from && value != 0));
        }
        Ok(Self {
            pivots: nullspace.free.iter().rev().map(|&place| last - place).collect(),
            entries,
        })
    }
}

impl Echelon {
    /// The columns without a pivot, ascending.
    pub(super) fn free_cols(&self) -> impl Iterator<Item = u32> {
        let mut is_free = vec![true; self.solved.cols];
        self.pivots.iter().for_each(|&col| is_free[col as usize] = false);
        (0..self.solved.cols as u32).filter(move |&col| is_free[col as usize])
    }
}

/// Back substitution for the vectors of all `wanted` free columns at once. The entries that they
/// have in one column are a sparse row, so the work is in proportion to the answer.
pub(super) fn substitute(
    context: &Context,
    echelon: &Echelon,
    wanted: &[u32],
) -> Result<Vec<NullEntry>> {
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let mut entries = Vec::from_iter((0..wanted.len() as u32).map(|k| (k, 0, 1)));
    let mut spans = vec![0..0; echelon.solved.cols];
    wanted.iter().enumerate().for_each(|(k, &col)| spans[col as usize] = k..k + 1);
    let (mut sums, solved): (_, &Csr<u64>) =
        (Accumulator::new(context.field.divisor(), wanted.len()), &echelon.solved);
    for (k, &pivot) in echelon.pivots.iter().enumerate().rev() {
        for (col, factor) in solved.row(k) {
            sums.add_row(
                factor,
                entries[spans[col as usize].clone()].iter().map(|entry| (entry.0, entry.2)),
            );
        }
        let start = entries.len();
        entries.extend(sums.drain().map(|(number, value)| (number, pivot, value)));
        spans[pivot as usize] = start..entries.len();
        if k.is_multiple_of(16) {
            crate::watch::checkpoint();
        }
        if entries.len() > context.memory / ENTRY_BYTES {
            let what = format_args!(
                "the answer, with {} vectors and over {} entries,",
                wanted.len(),
                entries.len()
            );
            return Err(too_large(what, (entries.len() * ENTRY_BYTES) as f64).advise(FEWER_VECTORS));
        }
    }
    entries.drain(..wanted.len());
    entries.iter_mut().for_each(|entry| entry.0 = wanted[entry.0 as usize]);
    Ok(entries)
}

/// The way out of a nullspace that is too large.
pub(crate) const FEWER_VECTORS: &str = "allow more memory, or ask for a count of null vectors";
