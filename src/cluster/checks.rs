//! Checks of distributed results, by random vectors in plain arithmetic. Each rank holds all vectors
//! whole, one in each row.

use std::ops::Range;

use super::{Distributed, World, wire};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::Matrix;
use crate::ring::Ring;
use crate::verify::Confidence;
use crate::verify::checks::{Seed, random_vectors, require};

impl World {
    /// Checks that A B = C.
    pub fn check_product(
        &self,
        a: &Distributed,
        b: &Distributed,
        c: &Distributed,
    ) -> Result<Confidence> {
        let (probes, confidence) = self.probes(a.local.field(), b.shape.1)?;
        let holds = self.images(a, &self.images(b, &probes)?)? == self.images(c, &probes)?;
        require(holds, "the product is another").map(|()| confidence)
    }

    /// Fresh vectors, which are the same on each rank.
    pub(super) fn probes(&self, field: Field, len: usize) -> Result<(Matrix, Confidence)> {
        let key = self.all.broadcast(0, || rand::random::<[u8; 32]>().into());
        self.agree(random_vectors(
            field,
            len,
            Seed::of_key(key.try_into().expect("the message is whole")),
        ))
    }

    /// A times each vector.
    pub(super) fn images(&self, a: &Distributed, vectors: &Matrix) -> Result<Matrix> {
        let down = self.mine().0;
        self.partial_images(a, vectors, |place| (down.index(place), 0..a.shape.1))
    }

    /// The same where `row` gives, for each of this rank's rows, its index and the columns that count.
    pub(super) fn partial_images(
        &self,
        a: &Distributed,
        vectors: &Matrix,
        row: impl Fn(usize) -> (usize, Range<usize>),
    ) -> Result<Matrix> {
        let (field, across, count) = (a.local.field(), self.mine().1, vectors.rows());
        let own = Matrix::of_elements(field, (count, a.local.cols()), |v, place| {
            vectors.view().at(v, across.index(place))
        });
        let (own, mut images) =
            self.agree(own.and_then(|own| Ok((own, Matrix::zeros(field, count, a.shape.0)?))))?;
        let parts = (0..a.local.rows()).flat_map(|place| {
            let (index, cols) = row(place);
            let cols = across.places(&cols);
            let dots = Field::plain_dots(
                a.local.view().block(place..=place, cols.clone()),
                own.view().block(.., cols),
            );
            std::iter::once(index as u64).chain(dots)
        });
        let mut view = images.view_mut();
        for message in self.all.exchange(wire::of_words(parts)) {
            for mut part in message.chunks(size_of::<u64>() * (1 + count)) {
                let index = wire::take_word(&mut part) as usize;
                (0..count).for_each(|v| {
                    view.put(
                        v,
                        index,
                        field.add(view.view().at(v, index), wire::take_word(&mut part)),
                    )
                });
            }
        }
        Ok(images)
    }
}
