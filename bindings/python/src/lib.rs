//! `modblas._native`. The Python files beside it check and convert arguments, and have the docs.

mod exact;
mod factors;
mod options;
#[path = "../../pools.rs"]
mod pools;
mod real;
mod running;
mod stacks;

use modblas::Field;
use modblas::blas::Plan;
use modblas::bounds::{self, F64_BITS};
use pyo3::prelude::*;

use crate::running::Outcome;

/// n_max and k_max, their centred forms, and the plan of a product of order n.
#[pyfunction]
fn limits(p: u64, n: usize) -> Outcome<([u64; 4], String, String, [usize; 3])> {
    let field = Field::new(p)?;
    let plan = Plan::new(field, n, n, n);
    let [n_max, n_centred] =
        [bounds::n_max, bounds::n_max_centred].map(|rows| rows(p, F64_BITS) as u64);
    let delays = [n_max, bounds::k_max(p, F64_BITS), n_centred, bounds::k_max_centred(p, F64_BITS)];
    let sizes = [plan.digits(), plan.delay(), plan.winograd_levels() as usize];
    Ok((delays, field.kernel().to_string(), plan.lane().to_string(), sizes))
}

#[pyfunction]
fn set_threads(threads: usize) {
    pools::set_threads(threads);
}

#[pyfunction]
fn get_threads() -> usize {
    pools::threads()
}

/// Calls a Python function in the standard floating-point mode.
#[pyfunction]
fn in_standard_mode<'py>(work: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    modblas::front_end::in_standard_mode(|| work.call0())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::exact::Exact;
    #[pymodule_export]
    use super::factors::Factors;
    #[pymodule_export]
    use super::options::{Options, Ring};
    #[pymodule_export]
    use super::real::Enclosure;
    #[pymodule_export]
    use super::stacks::ask_each;
    #[pymodule_export]
    use super::{get_threads, in_standard_mode, limits, set_threads};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
