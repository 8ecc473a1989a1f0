//! Floating-point results with error bounds that are guaranteed to hold, in `f32` and `f64`.
//!
//! A result is a value and a bound on its distance from the exact answer. A matrix may carry such
//! bounds itself, and then results cover every matrix within them, so results can be chained.
//! Overflow, NaN and infinity are errors, never a bound. `docs/real.md` derives each bound,
//! and `proofs/real` proves it in Coq.
//!
//! ```
//! use modblas::real::{self, RealMatrix, Verdict};
//!
//! let sum = real::dot(&[1e16, 1.0, -1e16], &[1.0; 3])?;
//! assert!(sum.value == 0.0 && sum.error >= 1.0);
//!
//! let a = RealMatrix::from_rows([[2.0, -1.0], [-1.0, 2.0]])?;
//! assert_eq!(real::posdef(&real::mul(&a, &a)?)?, Verdict::Proved);
//! # Ok::<(), modblas::Error>(())
//! ```

mod bounded;
mod cholesky;
mod ellipsoid;
#[cfg(test)]
mod formula_tests;
mod jacobi;
mod matrix;
mod products;
mod sparse;
#[cfg(test)]
mod tests;
mod upward;
mod vectors;

pub use bounded::{Bounded, Real, safe_magnitude};
pub use cholesky::{Verdict, posdef};
pub use ellipsoid::{Invariant, ellipsoid};
pub use jacobi::{Iterate, Jacobi};
pub use matrix::{RealMatrix, RealRef};
pub use products::{add, axpby, gemm, gemv, mul, scale};
pub use sparse::RealSparseMatrix;
pub use vectors::{dot, dot_fused, norm_1, norm_2, norm_inf, sum};
