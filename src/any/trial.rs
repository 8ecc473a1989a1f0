//! Operations on random matrices, ready to be timed.

use std::hint::black_box;

use crate::blas::{self, Diagonal, Side, Triangle};
use crate::error::Result;
use crate::matrix::Matrix;
use crate::ring::Ring;
use crate::verify::checks::{self, Seed};

/// What a trial does with square matrices.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// A product, into an existing matrix.
    Mul,
    /// An upper triangular solve in place. Each call solves for the answer of the one before.
    Trsm,
    /// PLUQ of a copy.
    Lu,
    /// The reduced row echelon form.
    Rref,
    /// The Howell form, which over a field is the same work.
    Howell,
    /// The inverse.
    Inverse,
    /// The characteristic polynomial.
    Charpoly,
    /// The minimal polynomial.
    Minpoly,
}

/// Does the work so many times.
pub type Trial = Box<dyn FnMut(u32) -> Result<()>>;

/// The trial of order n, after its first answer has passed a check.
pub(super) fn checked<R: Ring>(ring: R, work: Work, n: usize) -> Result<Trial> {
    let (random, seed) = (|seed| Matrix::random(ring, n, n, seed), Seed::fresh());
    let mut a = match work {
        Work::Inverse => Matrix::random_with_rank(ring, n, n, n, 1),
        _ => random(1),
    }?;
    Ok(match work {
        Work::Mul => {
            let b = random(2)?;
            let mut c = a.try_mul(&b)?;
            checks::product(a.view(), b.view(), c.view(), seed)?;
            repeated(move || {
                blas::gemm(R::ONE, black_box(&a), black_box(&b), R::ZERO, black_box(&mut c))
            })
        }
        Work::Trsm => {
            for i in 0..n {
                if a.get(i, i) == Some(R::ZERO) {
                    a.view_mut().put(i, i, R::ONE);
                }
            }
            let (side, triangle, diagonal, mut x) =
                (Side::Left, Triangle::Upper, Diagonal::NonUnit, random(2)?);
            blas::trsm(side, triangle, diagonal, R::ONE, &a, &mut x)?;
            checks::trsm(side, triangle, diagonal, a.view(), random(2)?.view(), x.view(), seed)?;
            repeated(move || {
                blas::trsm(side, triangle, diagonal, R::ONE, black_box(&a), black_box(&mut x))
            })
        }
        Work::Lu => checks::pluq(a.view(), &a.pluq()?, seed).map(|_| asked(a, Matrix::pluq))?,
        Work::Rref | Work::Howell => {
            checks::rref(a.view(), a.rref()?.view(), seed).map(|_| asked(a, Matrix::rref))?
        }
        Work::Inverse => checks::inverse(a.view(), a.inverse()?.view(), seed)
            .map(|_| asked(a, Matrix::inverse))?,
        Work::Charpoly => {
            checks::charpoly(a.view(), &a.charpoly()?).map(|_| asked(a, Matrix::charpoly))?
        }
        Work::Minpoly => {
            checks::minpoly(a.view(), &a.minpoly()?, seed).map(|_| asked(a, Matrix::minpoly))?
        }
    })
}

fn repeated(mut call: impl FnMut() -> Result<()> + 'static) -> Trial {
    Box::new(move |times| (0..times).try_for_each(|_| call()))
}

/// The trial of a question that leaves its operand alone.
pub fn asked<A: 'static, T>(operand: A, question: impl Fn(&A) -> Result<T> + 'static) -> Trial {
    repeated(move || black_box(question(black_box(&operand))).map(drop))
}
