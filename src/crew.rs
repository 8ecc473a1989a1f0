//! Other processes, among which independent tasks can be shared out.

use std::cell::RefCell;
use std::rc::Rc;

use crate::error::Result;

/// The first word of a job.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// A task is the number of a block of vectors to follow.
    Sequences,
    /// A task is a prime.
    SparseImages,
    DenseImages,
}

/// Does one task of a job.
#[cfg(any(test, feature = "mpi"))]
pub(crate) type Worker = Box<dyn Fn(u64) -> Result<Vec<u64>> + Sync>;

pub(crate) trait Crew {
    /// The processes, with this one.
    fn size(&self) -> usize;

    /// The result of each task, in order. The job says all that they need.
    fn run(&self, job: &[u64], tasks: &[u64]) -> Result<Vec<Vec<u64>>>;
}

thread_local! {
    static CURRENT: RefCell<Option<Rc<dyn Crew>>> = const { RefCell::new(None) };
}

/// This thread's crew. The threads of its pool have none.
pub(crate) fn current() -> Option<Rc<dyn Crew>> {
    CURRENT.try_with(|current| current.borrow().clone()).ok().flatten()
}

/// Runs `work` with `crew` as this thread's.
#[cfg(any(test, feature = "mpi"))]
pub(crate) fn under<T>(crew: Rc<dyn Crew>, work: impl FnOnce() -> T) -> T {
    let earlier = CURRENT.replace(Some(crew));
    let result = work();
    CURRENT.set(earlier);
    result
}
