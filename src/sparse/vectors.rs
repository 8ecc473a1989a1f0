//! The dense blocks of vectors that sparse matrices act on.

// The hidden methods take the crate's own types, which is what keeps other crates from calling them.
#![allow(private_interfaces)]

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::error::Result;
use crate::field::Field;
use crate::kernel::narrow::{NarrowCell, modulus_of};
use crate::kernel::{self, SparseRows};
use crate::matrix::{Matrix, MatrixMut, MatrixRef, Spare, Storage, WORD};
use crate::memory::too_large;
use crate::ring::{Ring, Term};
use crate::rings::{BitField, NarrowRing, WordField};

/// The rings that a [`SparseMatrix`](super::SparseMatrix) can be over: [`Field`] and [`WordField`].
/// Other crates cannot add one. Modulo 2 the methods work on bits by themselves.
pub trait SparseRing: Vectors {}

impl SparseRing for Field {}

impl SparseRing for WordField {}

/// A ring in which vectors are held, one in each column of a matrix.
pub trait Vectors: Ring<Element = u64> {
    /// The vectors that go through a sparse matrix together.
    #[doc(hidden)]
    const PANEL: usize;
    /// About the nanoseconds for one of them and one entry of that matrix.
    #[doc(hidden)]
    const TERM_COST: f64;
    /// About the nanoseconds for a multiply-add of a dense product.
    #[doc(hidden)]
    const PRODUCT_COST: f64;

    /// As [`kernel::combine_rows`]. Rows of bits are whole words.
    #[doc(hidden)]
    fn combine_rows(a: SparseRows<'_>, x: Term<'_, Self>, y: MatrixMut<'_, Self>);

    #[doc(hidden)]
    fn uniform(self, (rows, cols): (usize, usize), seed: u64) -> Result<Matrix<Self>> {
        Matrix::random(self, rows, cols, seed)
    }
}

impl Vectors for Field {
    const PANEL: usize = 16;
    const TERM_COST: f64 = 0.5;
    const PRODUCT_COST: f64 = 1.0 / 16.0;

    fn combine_rows(a: SparseRows<'_>, x: Term<'_>, y: MatrixMut<'_>) {
        kernel::combine_rows(y.field(), a, x, y);
    }
}

impl Vectors for WordField {
    const PANEL: usize = 8;
    const TERM_COST: f64 = 1.5;
    const PRODUCT_COST: f64 = 1.0 / 4.0;

    fn combine_rows(a: SparseRows<'_>, x: Term<'_, Self>, y: MatrixMut<'_, Self>) {
        kernel::combine_rows_of_words(y.field().divisor(), a, x, y);
    }
}

impl Vectors for BitField {
    const PANEL: usize = 256;
    const TERM_COST: f64 = 1.0 / 120.0;
    const PRODUCT_COST: f64 = 1.0 / 2000.0;

    fn combine_rows(a: SparseRows<'_>, x: Term<'_, Self>, y: MatrixMut<'_, Self>) {
        kernel::bits::combine_rows(a, x, y);
    }

    fn uniform(self, (rows, cols): (usize, usize), seed: u64) -> Result<Matrix<Self>> {
        let (mut bits, mut random) =
            (Matrix::zeros(self, rows, cols)?, ChaCha8Rng::seed_from_u64(seed));
        let mut view = bits.view_mut();
        for i in 0..rows {
            (0..cols).step_by(WORD).for_each(|j| view.put_word(i, j, random.next_u64()));
        }
        Ok(bits)
    }
}

/// Only for products with sparse matrices, which then read a quarter of the memory or less.
impl<T: NarrowCell> Vectors for NarrowRing<T> {
    const PANEL: usize = Field::PANEL;
    const TERM_COST: f64 = Field::TERM_COST;
    const PRODUCT_COST: f64 = Field::PRODUCT_COST;

    fn combine_rows(a: SparseRows<'_>, x: Term<'_, Self>, y: MatrixMut<'_, Self>) {
        kernel::combine_rows(y.field().wide(), a, x, y);
    }
}

/// Runs `$body` with `$ring` as the [`Vectors`] that suit a [`WordField`].
macro_rules! in_vectors {
    ($field:expr, $ring:ident => $body:expr) => {{
        let (p, machine) = ($field.modulus(), crate::Ring::machine($field));
        if p == 2 {
            let $ring = crate::BitField::on_machine(machine);
            $body
        } else if p < crate::Field::MODULUS_LIMIT {
            let $ring = crate::Field::of_prime(p, machine);
            $body
        } else {
            let $ring = $field;
            $body
        }
    }};
}

/// A copy in another ring of the same size.
pub(super) fn converted<R: Ring<Element = u64>, S: Ring<Element = u64>>(
    ring: S,
    x: MatrixRef<'_, R>,
) -> Result<Matrix<S>> {
    Matrix::of_elements(ring, x.shape(), |i, j| x.at(i, j))
}

/// The same field in the form that the sparse methods work with.
pub(crate) fn words_of<R: SparseRing>(field: R) -> WordField {
    WordField::of_any(modulus_of(field), field.machine())
}

/// Work space for vectors. It starts on a cache line, so that no row needs a line too many.
pub(super) fn block<V: Vectors>(ring: V, shape @ (rows, cols): (usize, usize)) -> Result<Spare<V>> {
    let bytes = rows as f64 * (ring.storage().cells_for(cols) * size_of::<V::Cell>()) as f64;
    Spare::try_new(ring, shape)
        .ok_or_else(|| too_large(format_args!("a block of {cols} vectors of length {rows}"), bytes))
}
