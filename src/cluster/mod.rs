//! What the command line does under MPI. This module is not part of the crate's public interface.
//!
//! Every function is collective: all ranks call it in the same order, and all fail if one does.
//! Files and results belong to rank 0. `docs/cluster.md` has the algorithms and their costs.

mod checks;
mod distributed;
mod elimination;
mod farm;
mod gather;
mod group;
mod jobs;
mod scatter;
mod summa;
mod wire;
mod world;

pub use distributed::Distributed;
pub use elimination::Eliminated;
pub use world::World;
