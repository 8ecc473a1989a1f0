//! The commands under `--mpi`. Rank 0 has the files and the terminal.

use std::path::Path;
use std::rc::Rc;
use std::time::Instant;

use modblas::blas::Side;
use modblas::cluster::{Distributed, World};
use modblas::io::Reader;
use modblas::{AnyRing, Field};

use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::input::{Input, must_turn};
use crate::output::{Destination, Output};
use crate::progress;

pub struct Cluster<'a> {
    pub world: Rc<World>,
    common: &'a Common,
}

impl<'a> Cluster<'a> {
    /// Joins the job, runs `command`, and leaves any failure to rank 0 alone to report.
    pub fn run(common: &'a Common, command: impl FnOnce(&Self) -> Result) -> Result {
        let cluster = Self { world: World::start(common.mpi_block.into())?.into(), common };
        let is_root = cluster.world.is_root();
        if !is_root {
            crate::terminal::silence();
        }
        // One rank may have another environment, or another CPU.
        let outcome = cluster.world.agree(modblas::Kernel::selected()).map_err(Failure::from);
        let outcome = outcome.and_then(|_| command(&cluster));
        if is_root { outcome } else { Ok(()) }
    }

    /// Runs `step` on rank 0. If it fails, so do the others.
    pub fn on_root<T>(&self, step: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let outcome = self.world.is_root().then(step).transpose();
        match self.world.first_rank(outcome.is_err()) {
            Some(_) => outcome.and(Err(Failure::usage("rank 0 has failed"))),
            None => outcome,
        }
    }

    pub fn open(&self, output: &Output) -> Result<Option<Destination>> {
        self.on_root(|| output.open(self.common))
    }

    pub fn read(
        &self,
        field: Field,
        reader: impl FnOnce() -> Result<Reader<'static>>,
    ) -> Result<Distributed> {
        Ok(self.world.read(self.on_root(reader)?, field, &|_| false)?)
    }

    /// Runs a command on rank 0, with the others as its crew.
    pub fn lead(&self, command: impl FnOnce(&Common) -> Result) -> Result {
        self.world.lead(|| command(self.common)).unwrap_or(Ok(()))
    }

    /// The same for a command that has no way with a distributed matrix.
    pub fn lead_only(&self, is_led: bool, command: impl FnOnce(&Common) -> Result) -> Result {
        if !is_led {
            return Err(Failure::usage(
                "modulo P, this command works with --mpi only by --method wiedemann",
            ));
        }
        self.lead(command)
    }

    /// A and B, or with A on the right their transposes. A vector B is turned to fit `len` of A.
    pub fn read_pair(
        &self,
        (field, side): (Field, Side),
        input: &Input,
        paths: [&Path; 2],
        len: impl Fn((usize, usize)) -> usize,
    ) -> Result<(Distributed, Distributed)> {
        let (a, b) = self.on_root(|| input.pair(paths[0], paths[1]))?.unzip();
        let a = self.world.read(a, field, &|_| side == Side::Right)?;
        let turn = |shape| must_turn(shape, side, len(a.shape())) != (side == Side::Right);
        let b = self.world.read(b, field, &turn)?;
        Ok((a, b))
    }

    pub fn write(
        &self,
        destination: Option<Destination>,
        matrix: &Distributed,
        is_turned: bool,
    ) -> Result {
        let (rows, cols) = matrix.shape();
        let shape = if is_turned { (cols, rows) } else { (rows, cols) };
        let written = self.world.write(matrix, is_turned, |write| {
            destination.expect("rank 0 has it").result(shape, write)
        });
        written.unwrap_or(Ok(()))
    }

    /// The best seconds of the product, or else the elimination, of random matrices, and the bytes
    /// that all ranks receive in one. An elimination is checked by a solve.
    pub fn time(&self, field: Field, n: usize, reps: u32, is_product: bool) -> Result<(f64, u64)> {
        let (world, mut best, mut bytes) = (&self.world, f64::INFINITY, 0);
        let random = |cols, seed| world.random(field, (n, cols), seed);
        for rep in 0..=reps {
            let (a, b) = (random(n, 1)?, random(if is_product { n } else { 1 }, 2)?);
            if rep == 0 && !is_product {
                let image = world.multiply(&a, &b)?;
                world.eliminate(a, Some(image), true)?.solve("column")?;
                continue;
            }
            let (before, start) = (world.bytes_received(), Instant::now());
            let product = progress::during("timing", || match is_product {
                true => world.multiply(&a, &b).map(|c| Some((a, c))),
                false => world.eliminate(a, None, false).map(|_| None),
            })?;
            bytes = world.bytes_received() - before;
            match product {
                Some((a, c)) if rep == 0 => _ = world.check_product(&a, &b, &c)?,
                _ => best = best.min(start.elapsed().as_secs_f64()),
            }
        }
        Ok((best, bytes))
    }
}

/// The field of a command that distributes its matrix.
pub fn field_for_blocks(ring: &AnyRing) -> Result<Field> {
    let p =
        ring.size().ok_or(Failure::usage("without -p, this command does not work with --mpi"))?;
    let field = u64::try_from(p).ok().and_then(|p| Field::new(p).ok());
    let bits = Field::MODULUS_LIMIT.ilog2();
    field.ok_or(Failure::usage(format!(
        "--mpi works modulo a prime below 2^{bits}, and not over {ring}"
    )))
}
