//! The product by SUMMA: panels of A go along the grid's rows, and those of B along its columns.

use super::{Distributed, World};
use crate::error::Result;
use crate::matrix::{shapes, zeroed_entries};
use crate::ring::{Weights, multiply};
use crate::threads::Threads;
use crate::watch::Stage;

impl World {
    /// A B.
    pub fn multiply(&self, a: &Distributed, b: &Distributed) -> Result<Distributed> {
        shapes::check_product(a.shape, b.shape)?;
        let (field, (down, across)) = (a.local.field(), self.mine());
        let mut c = self.zeros(field, (a.shape.0, b.shape.1))?;
        let ((rows, cols), depth) = (c.local.shape(), self.block.min(a.shape.1));
        let spaces = zeroed_entries((rows, depth), depth)
            .and_then(|left| Ok((left, zeroed_entries((depth, cols), cols)?)));
        let (mut left_space, mut right_space) = self.agree(spaces)?;
        let stage = Stage::of_steps("multiplying", a.shape.1);
        for terms in across.blocks(a.shape.1) {
            let (left, right) = ((field, (rows, terms.len())), (field, (terms.len(), cols)));
            let of_a = || a.local.view().block(.., across.places(&terms));
            let left = self.across.share(across.owner(terms.start), left, of_a, &mut left_space);
            let of_b = || b.local.view().block(down.places(&terms), ..);
            let right = self.down.share(down.owner(terms.start), right, of_b, &mut right_space);
            let weights = if terms.start == 0 { Weights::OVERWRITE } else { Weights::ADD };
            multiply(weights, left, right, c.local.view_mut(), Threads::ALL);
            stage.advance(terms.len());
        }
        Ok(c)
    }
}
