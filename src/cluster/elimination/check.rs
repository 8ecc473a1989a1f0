//! The check that [A B] = L [U C], where L has a unit diagonal and U regular blocks at its pivots.
//! That gives the rank and the determinant, and A X = B comes to U X = C.

use super::{Eliminated, select_cols, share_panel};
use crate::cluster::{Distributed, World};
use crate::error::Result;
use crate::matrix::Matrix;
use crate::verify::Confidence;
use crate::verify::checks::{self, Seed, require};

/// Random vectors for A and for B, and their images from before the elimination, which never sees them.
pub(super) struct Witness {
    probes: [Matrix; 2],
    /// Once the factors are checked, the second is that under C.
    images: [Matrix; 2],
    confidence: Confidence,
}

impl Witness {
    pub fn new(world: &World, a: &Distributed, b: &Distributed) -> Result<Self> {
        let ((for_a, confidence), (for_b, _)) =
            (world.probes(a.local.field(), a.shape.1)?, world.probes(a.local.field(), b.shape.1)?);
        Ok(Self {
            images: [world.images(a, &for_a)?, world.images(b, &for_b)?],
            probes: [for_a, for_b],
            confidence,
        })
    }
}

impl Eliminated<'_> {
    /// How sure the checks are, if there are any.
    pub fn confidence(&self) -> Option<Confidence> {
        self.witness.as_ref().map(|witness| witness.confidence)
    }

    pub(super) fn check_factors(&mut self) -> Result<()> {
        let Some(mut witness) = self.witness.take() else { return Ok(()) };
        let (world, field, starts) = (self.world, self.a.local.field(), self.starts());
        let cols =
            self.steps.iter().flat_map(|step| step.cols.iter().map(|col| step.panel.start + col));
        let pivots = Vec::from_iter(self.pivot_rows().into_iter().zip(cols));
        let of_c = world.partial_images(&self.b, &witness.probes[1], |place| {
            (self.origins[place], 0..self.b.shape.1)
        })?;
        for (upper, whole) in
            [&self.times_u(&witness.probes[0])?, &of_c].into_iter().zip(&witness.images)
        {
            // A multiplier stands in the column of the pivot whose row it multiplies.
            let mut by_col = world.agree(Matrix::zeros(field, upper.rows(), self.a.shape.1))?;
            for (v, &(row, col)) in
                (0..upper.rows()).flat_map(|v| pivots.iter().map(move |pivot| (v, pivot)))
            {
                by_col.view_mut().put(v, col, upper.view().at(v, row as usize));
            }
            let lower = world.partial_images(&self.a, &by_col, |place| {
                (self.origins[place], 0..starts[place])
            })?;
            require(
                world.agree(lower.try_add(upper))? == *whole,
                "the factors do not multiply to the matrix",
            )?;
        }
        let (mut top, mut product) = (0, 1);
        for step in &self.steps {
            let rows = top..top + step.counts[world.down.me];
            top = rows.end;
            let entries = share_panel(world, &self.a, rows, &step.panel, &mut self.panel_space);
            let block = world.or_abort(
                select_cols(entries, &step.cols)
                    .and_then(|rows| world.down.stack(rows.view(), &step.counts)),
            );
            let checked = block
                .det()
                .and_then(|det| checks::det(block.view(), det, Seed::fresh()).map(|it| (det, it)));
            let (det, confidence) = world.agree(checked)?;
            (product, witness.confidence) =
                (field.mul(product, det), witness.confidence.and(confidence));
        }
        world.agree(require(
            product != 0 && product == self.product,
            "the pivots have another product",
        ))?;
        witness.images[1] = of_c;
        self.witness = Some(witness);
        Ok(())
    }

    pub(super) fn check_solution(&self, x: &Distributed) -> Result<()> {
        let Some(witness) = &self.witness else { return Ok(()) };
        require(
            self.times_u(&self.world.images(x, &witness.probes[1])?)? == witness.images[1],
            "A X is not B",
        )
    }

    fn times_u(&self, vectors: &Matrix) -> Result<Matrix> {
        let starts = self.starts();
        self.world.partial_images(&self.a, vectors, |place| {
            (self.origins[place], starts[place]..self.a.shape.1)
        })
    }

    /// For each of this rank's rows, the column at which L ends and U starts.
    fn starts(&self) -> Vec<usize> {
        let pivots = self.steps.iter().flat_map(|step| {
            std::iter::repeat_n(step.panel.start, step.counts[self.world.down.me])
        });
        pivots.chain(std::iter::repeat(self.a.shape.1)).take(self.origins.len()).collect()
    }
}
