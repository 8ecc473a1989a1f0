//! Independent tasks, handed out as ranks become free.

use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use super::{World, wire};
use crate::threads::Threads;

/// How long rank 0 sleeps between two looks at its messages.
const POLL: Duration = Duration::from_micros(200);

/// For each task that succeeded, the task and its result; and whether all did.
type Batch = (Vec<(u64, Vec<u8>)>, bool);

impl World {
    /// Runs `work` on each of rank 0's `tasks`, on any rank and so many at a time, and gives the
    /// results to `collect` on rank 0. After a failure no more tasks are handed out, and the
    /// rank that met it returns it.
    pub(super) fn farm<E: Send>(
        &self,
        (mut tasks, threads): (impl Iterator<Item = u64>, usize),
        work: impl Fn(u64) -> Result<Vec<u8>, E> + Sync,
        mut collect: impl FnMut(u64, &[u8]),
    ) -> Result<(), E> {
        let failure = Mutex::new(None);
        let run = |tasks: Vec<u64>| -> Batch {
            let keep =
                |error| *failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            let results = Threads::ALL
                .map(tasks, |task| work(task).map(|bytes| (task, bytes)).map_err(keep).ok());
            let is_whole = results.iter().all(Option::is_some);
            (results.into_iter().flatten().collect(), is_whole)
        };
        if !self.is_root() {
            self.serve(threads, run);
            return failure.into_inner().ok().flatten().map_or(Ok(()), Err);
        }
        // Only this thread may use MPI, so rank 0 computes on another.
        std::thread::scope(|scope| {
            let ((assign, assigned), (report, reported)) = (mpsc::channel(), mpsc::channel());
            let _ = report.send((Vec::new(), true));
            let own = scope.spawn(move || {
                assigned.into_iter().try_for_each(|tasks| report.send(run(tasks)).ok())
            });
            let (mut working, mut is_sound) = (self.all.size, true);
            while working > 0 {
                let (rank, (results, is_whole), wanted) = match self.all.waiting() {
                    Some(rank) => {
                        let (batch, wanted) = decode(&self.all.receive(rank));
                        (rank, batch, wanted)
                    }
                    None => match reported.recv_timeout(POLL) {
                        Ok(batch) => (0, batch, threads),
                        Err(_) if own.is_finished() => {
                            panic!("the thread that computes has panicked")
                        }
                        Err(_) => continue,
                    },
                };
                results.iter().for_each(|(task, bytes)| collect(*task, bytes));
                is_sound &= is_whole;
                let next: Vec<u64> =
                    tasks.by_ref().take(if is_sound { wanted } else { 0 }).collect();
                working -= usize::from(next.is_empty());
                if rank > 0 {
                    self.all.send(rank, &wire::of_words(next));
                } else if !next.is_empty() {
                    let _ = assign.send(next);
                }
            }
        });
        failure.into_inner().ok().flatten().map_or(Ok(()), Err)
    }

    /// Reports results and asks for more tasks, until there are none.
    fn serve(&self, threads: usize, run: impl Fn(Vec<u64>) -> Batch) {
        let (mut results, mut is_whole): Batch = (Vec::new(), true);
        loop {
            let mut message = wire::of_words([threads as u64, is_whole.into()]);
            for (task, bytes) in results {
                message.extend(wire::of_words([task, bytes.len() as u64]).into_iter().chain(bytes));
            }
            self.all.send(0, &message);
            let tasks = wire::words(&self.all.receive(0));
            if tasks.is_empty() {
                return;
            }
            (results, is_whole) = run(tasks);
        }
    }
}

/// A batch, and how many tasks its rank wants next.
fn decode(mut message: &[u8]) -> (Batch, usize) {
    let ([wanted, is_whole], mut results) =
        ([(); 2].map(|()| wire::take_word(&mut message)), Vec::new());
    while !message.is_empty() {
        let [task, len] = [(); 2].map(|()| wire::take_word(&mut message));
        results.push((
            task,
            message.split_off(..len as usize).expect("the message is whole").to_vec(),
        ));
    }
    ((results, is_whole == 1), wanted as usize)
}
