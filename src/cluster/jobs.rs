//! The work that is farmed out: the jobs of a crew, and the units of a validation.

use std::collections::HashMap;
use std::rc::Rc;

use super::{World, wire};
use crate::crew::{self, Crew, Kind};
use crate::error::{Result, fail};
use crate::integer;
use crate::machine::Machine;
use crate::verify::validate::{Mismatch, Record, Sweep, Tally};
use crate::watch::Stage;

/// Only rank 0 leads.
impl Crew for World {
    fn size(&self) -> usize {
        self.all.size
    }

    fn run(&self, job: &[u64], tasks: &[u64]) -> Result<Vec<Vec<u64>>> {
        self.all.broadcast(0, || wire::of_words(job.iter().copied()));
        self.share(job, tasks)
    }
}

impl World {
    /// Runs `work` on rank 0, while the other ranks take the tasks that it shares out.
    pub fn lead<T>(self: &Rc<Self>, work: impl FnOnce() -> T) -> Option<T> {
        let result = self.is_root().then(|| crew::under(self.clone(), work));
        // An empty job ends the wait. Any failure in a job is rank 0's to report.
        while let job @ [_, ..] = &wire::words(&self.all.broadcast(0, Vec::new))[..] {
            let _ = self.share(job, &[]);
        }
        result
    }

    fn share(&self, job: &[u64], tasks: &[u64]) -> Result<Vec<Vec<u64>>> {
        let worker =
            self.agree(Machine::selected().and_then(|machine| integer::worker(job, machine)))?;
        let (stage, mut results) =
            (Stage::of_steps("working modulo primes", tasks.len()), HashMap::new());
        // A sequence uses all the threads of its rank.
        let each = if job[0] == Kind::Sequences as u64 { 1 } else { rayon::current_num_threads() };
        self.agree(self.farm(
            (tasks.iter().copied(), each),
            |task| worker(task).map(wire::of_words),
            |task, bytes| {
                results.insert(task, wire::words(bytes));
                stage.advance(1);
            },
        ))?;
        Ok(tasks.iter().filter_map(|task| results.remove(task)).collect())
    }

    /// [`Sweep::run`] on all ranks, with rank 0's record. The rank that finds a mismatch gets it.
    pub fn validate(
        &self,
        sweep: &Sweep,
        record: &mut Record,
        mut observe: impl FnMut(&Record),
    ) -> Result<Result<(), Mismatch>> {
        let description = Record::new(sweep).checkpoint().into_bytes();
        if let Some(rank) =
            self.first_rank(self.all.broadcast(0, || description.clone()) != description)
        {
            fail!(
                InvalidValue,
                "rank {rank} has other kernels than rank 0, and so other work; set MODBLAS_KERNEL"
            );
        }
        let work =
            |unit| sweep.run_unit(unit).map(|Tally { cases, peak }| wire::of_words([cases, peak]));
        Ok(self.farm(
            (record.pending(sweep.units()), rayon::current_num_threads()),
            work,
            |unit, mut bytes| {
                let [cases, peak] = [(); 2].map(|()| wire::take_word(&mut bytes));
                record.add(sweep, unit, Tally { cases, peak });
                observe(record);
            },
        ))
    }
}
