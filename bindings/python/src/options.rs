//! The ring and the options of a call.

use std::path::PathBuf;

use modblas::{AnyRing, BigInt, Strategy, Task};
use pyo3::prelude::*;

use crate::running::{Outcome, UNBOUNDED};

#[pyclass(frozen, module = "modblas._native")]
pub struct Ring(pub AnyRing);

#[pymethods]
impl Ring {
    /// Q, or the ring modulo a natural number.
    #[new]
    fn new(p: Option<BigInt>) -> Outcome<Self> {
        Ok(Self(p.map_or(Ok(AnyRing::rationals()), |p| AnyRing::modulo(p.into_parts().1))?))
    }

    #[staticmethod]
    fn field(order: BigInt, polynomial: Option<&str>) -> Outcome<Self> {
        Ok(Self(AnyRing::field(order.into_parts().1, polynomial)?))
    }

    fn name(&self) -> String {
        self.0.to_string()
    }

    fn is_extension(&self) -> bool {
        self.0.extension_field().is_some()
    }
}

#[pyclass(frozen, module = "modblas._native")]
pub struct Options {
    pub task: Task,
    /// Checks and sparse methods may use threads on matrices of any size.
    pub least_side: usize,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (verify, seed, method, checkpoint = None))]
    fn new(
        verify: bool,
        seed: Option<u64>,
        method: &str,
        checkpoint: Option<PathBuf>,
    ) -> Outcome<Self> {
        let strategy = method.parse()?;
        let task = Task::new().verify(verify).strategy(strategy);
        let is_plain =
            !verify && checkpoint.is_none() && matches!(strategy, Strategy::Auto | Strategy::Dense);
        let task = checkpoint.into_iter().fold(task, Task::checkpoint);
        let (task, least_side) =
            (seed.into_iter().fold(task, Task::seed), if is_plain { 0 } else { UNBOUNDED });
        Ok(Self { task, least_side })
    }
}
