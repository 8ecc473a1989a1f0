//! The square matrix M that block Wiedemann follows vectors under, and the sequence that it sees.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::crew::{self, Kind};
use crate::error::Result;
use crate::kernel::narrow::modulus_of;
use crate::matrix::{Matrix, MatrixRef, Spare};
use crate::rings::NarrowRing;
use crate::sparse::SparseMatrix;
use crate::sparse::echelon::Context;
use crate::sparse::formats::Csr;
use crate::sparse::message::{Cursor, Message};
use crate::sparse::vectors::{Vectors, block, converted};
use crate::watch;

/// M = L A. A random sparse L leaves it few nilpotent blocks, and few null vectors of its own.
pub(super) struct Operator {
    /// M is their product, and the first acts first.
    factors: Vec<Csr<u64>>,
    /// The X of the sequence X M^i Y.
    projection: Csr<u64>,
}

/// Vectors Z under M.
pub(super) struct Orbit<'a, V: Vectors> {
    factors: &'a [Csr<u64>],
    pub vectors: Spare<V>,
    /// Room for what each factor gives.
    images: Vec<Spare<V>>,
}

impl<V: Vectors> Orbit<'_, V> {
    /// Z = M Z.
    pub fn step(&mut self) {
        watch::checkpoint();
        for (k, factor) in self.factors.iter().enumerate() {
            let (done, rest) = self.images.split_at_mut(k);
            factor.times_into(
                done.last_mut().unwrap_or(&mut self.vectors).view(),
                rest[0].view_mut(),
            );
        }
        std::mem::swap(&mut self.vectors, &mut self.images[self.factors.len() - 1]);
    }
}

impl Operator {
    /// M for blocks of so many vectors, and L.
    pub fn new(
        context: &mut Context,
        a: &Csr<u64>,
        width: usize,
        weight: usize,
    ) -> Result<(Self, Csr<u64>)> {
        let (l, projection) =
            (mixer(context, a.cols, a.rows(), weight)?, mixer(context, width, a.cols, weight)?);
        // Multiplied out, one entry in each row of L would copy rows of a wide A.
        let is_light = weight == 1 && a.cols <= a.rows() + a.rows() / 16;
        let factors = if is_light {
            vec![l.times_sparse(context.field, a, usize::MAX)?]
        } else {
            vec![a.clone(), l.clone()]
        };
        Ok((Self { factors, projection }, l))
    }

    pub fn entries(&self) -> usize {
        self.factors.iter().map(Csr::len).sum()
    }

    /// A copy of Z, to be multiplied by M.
    pub fn start<V: Vectors>(&self, z: MatrixRef<'_, V>) -> Result<Orbit<'_, V>> {
        let room = |rows| block(z.field(), (rows, z.cols()));
        let (mut vectors, images) = (
            room(z.rows())?,
            self.factors.iter().map(|factor| room(factor.rows())).collect::<Result<_>>()?,
        );
        vectors.view_mut().assign(z);
        Ok(Orbit { factors: &self.factors, vectors, images })
    }

    pub fn write(&self, message: &mut Message) {
        message.sparse(&self.projection).word(self.factors.len() as u64);
        self.factors.iter().for_each(|factor| _ = message.sparse(factor));
    }

    /// M^steps Z, and the transposes of X M^i Z before it, side by side. Each process of a crew
    /// follows some of the vectors.
    pub fn follow<V: Vectors>(&self, z: &Matrix<V>, steps: usize) -> Result<[Matrix<V>; 2]> {
        let (ring, Some(crew)) = (z.field(), crew::current()) else {
            return self.follow_here(z.view(), steps);
        };
        let (mut job, width) =
            (Message::default(), z.cols().div_ceil(crew.size()).next_multiple_of(V::PANEL));
        self.write(
            job.word(Kind::Sequences as u64)
                .word(modulus_of(ring))
                .word(steps as u64)
                .word(width as u64),
        );
        job.matrix(z.view());
        let mut vectors = Matrix::zeros(ring, z.rows(), z.cols())?;
        let mut terms = Matrix::zeros(ring, z.cols(), steps * self.projection.rows())?;
        let tasks = Vec::from_iter(0..z.cols().div_ceil(width) as u64);
        for (first, words) in (0..).step_by(width).zip(crew.run(&job.0, &tasks)?) {
            let (mut cursor, own) = (Cursor(&words), first..z.cols().min(first + width));
            vectors.view_mut().block(.., own.clone()).assign(cursor.matrix(ring)?.view());
            terms.view_mut().block(own, ..).assign(cursor.matrix(ring)?.view());
        }
        Ok([vectors, terms])
    }

    /// In the narrowest cells that hold the residues, so that the vectors stay in a cache.
    pub fn follow_here<V: Vectors>(
        &self,
        z: MatrixRef<'_, V>,
        steps: usize,
    ) -> Result<[Matrix<V>; 2]> {
        fn in_cells<V: Vectors, W: Vectors>(
            m: &Operator,
            cells: W,
            z: MatrixRef<'_, V>,
            steps: usize,
        ) -> Result<[Matrix<V>; 2]> {
            let [vectors, terms] = m.follow_as_held(converted(cells, z)?.view(), steps)?;
            Ok([converted(z.field(), vectors.view())?, converted(z.field(), terms.view())?])
        }
        match (modulus_of(z.field()), z.field().machine()) {
            (2, _) => self.follow_as_held(z, steps),
            (p, machine) => match (
                NarrowRing::<u8>::for_storage(p, machine),
                NarrowRing::<u16>::for_storage(p, machine),
            ) {
                (Some(bytes), _) => in_cells(self, bytes, z, steps),
                (_, Some(shorts)) => in_cells(self, shorts, z, steps),
                _ => self.follow_as_held(z, steps),
            },
        }
    }

    fn follow_as_held<V: Vectors>(
        &self,
        z: MatrixRef<'_, V>,
        steps: usize,
    ) -> Result<[Matrix<V>; 2]> {
        let mut terms = Matrix::zeros(z.field(), z.cols(), steps * self.projection.rows())?;
        let mut orbit = self.start(z)?;
        for (_, mut term) in terms.view_mut().into_col_blocks(self.projection.rows()) {
            term.assign(self.projection.times(orbit.vectors.view())?.view().transpose());
            orbit.step();
        }
        Ok([orbit.vectors.view().to_matrix()?, terms])
    }
}

/// What a process does for a job of [`Operator::follow`], given all but its first word.
#[cfg(any(test, feature = "mpi"))]
pub(crate) fn follower(
    mut job: Cursor<'_>,
    machine: crate::machine::Machine,
) -> Result<crew::Worker> {
    let (field, steps, width) =
        (crate::rings::WordField::of_any(job.word()?, machine), job.count()?, job.count()?);
    let (projection, count) = (job.sparse()?, job.count()?);
    let operator =
        Operator { factors: (0..count).map(|_| job.sparse()).collect::<Result<_>>()?, projection };
    in_vectors!(field, ring => {
        let z = job.matrix(ring)?;
        Ok(Box::new(move |part| {
            let (first, mut result) = (part as usize * width, Message::default());
            let [vectors, terms] = operator.follow_here(z.view().block(.., first..z.cols().min(first + width)), steps)?;
            result.matrix(vectors.view()).matrix(terms.view());
            Ok(result.0)
        }))
    })
}

/// A random matrix with `weight` entries in each line of its longer side, spread evenly.
fn mixer(context: &mut Context, rows: usize, cols: usize, weight: usize) -> Result<Csr<u64>> {
    let (field, random) = (context.field, &mut context.random);
    let len = if rows.min(cols) == 0 { 0 } else { rows.max(cols) };
    let dealt = |count: usize| (0..len).map(|k| (k % count) as u32).collect::<Vec<_>>();
    let (mut row_of, col_of, mut entries) = (dealt(rows), dealt(cols), Vec::new());
    for _ in 0..weight {
        row_of.shuffle(random);
        let places = row_of.iter().zip(&col_of);
        entries.extend(places.map(|(&i, &j)| (i, j, random.random_range(1..field.modulus()))));
    }
    SparseMatrix::of_residues(field, (rows, cols), entries).stored.restore_empty_rows()
}
