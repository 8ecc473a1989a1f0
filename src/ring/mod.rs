//! What the algorithms need of a ring: scalars, a storage, gemm, and optional faster leaves.

// The hidden methods take the crate's own types, which is what keeps other crates from calling them.
#![allow(private_interfaces)]

mod leaves;
mod products;

use std::fmt::{Debug, Display};
use std::hash::Hash;

use num_bigint::{BigInt, BigUint};
use rand::RngCore;

pub(crate) use leaves::{LONG_RUN, combine as combine_by_entries, move_col_runs, runs_of};
pub use products::{Term, Weights};
pub(crate) use products::{combine, multiply, scale, subtract_product};

use crate::error::{Result, fail};
use crate::field::Extension;
use crate::machine::Machine;
use crate::matrix::{Cell, Matrix, MatrixMut, MatrixRef, Pivots, Storage, shapes};
use crate::memory::reserved;
use crate::threads::Threads;

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// The numbers in a [`Matrix`]: a [`Field`](crate::Field) below 2^52, a
/// [`WordField`](crate::WordField) below 2^64, a [`BigField`](crate::BigField) below 2^1024, a
/// [`BitField`](crate::BitField) or an [`ExtensionField`](crate::ExtensionField). Other crates cannot add one.
///
/// Every dense routine takes any of them. To choose at run time, see [`AnyMatrix`](crate::AnyMatrix).
///
/// ```
/// use modblas::{Field, Matrix, Ring, WordField};
///
/// fn minus_det<R: Ring>(ring: R) -> modblas::Result<R::Element> {
///     Ok(ring.neg(Matrix::from_rows(ring, [[1, 2], [3, 4]])?.det()?))
/// }
/// assert_eq!(minus_det(Field::new(7)?)?, minus_det(WordField::new((1 << 61) - 1)?)?);
/// # Ok::<(), modblas::Error>(())
/// ```
pub trait Ring:
    sealed::Sealed + Copy + Eq + Hash + Debug + Display + Send + Sync + 'static
{
    /// A scalar. As an argument, any value stands for its residue.
    type Element: Copy + Eq + Debug + Display + Send + Sync + 'static;
    /// What the buffer behind a view holds.
    type Cell: Cell;

    /// 0.
    const ZERO: Self::Element;
    /// 1.
    const ONE: Self::Element;

    /// The number of elements.
    fn size(self) -> BigUint;

    /// The residue of an integer of either sign.
    fn reduce(self, value: impl Into<i128>) -> Self::Element;

    /// a + b.
    fn add(self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// a - b.
    fn sub(self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// -a.
    #[inline]
    fn neg(self, a: Self::Element) -> Self::Element {
        self.sub(Self::ZERO, a)
    }

    /// a b.
    fn mul(self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// 1 / a, if there is one.
    fn inverse(self, a: Self::Element) -> Option<Self::Element>;

    // The rest is for the crate. First, more on scalars.

    /// The residue that any value stands for.
    #[doc(hidden)]
    fn canonical(self, a: Self::Element) -> Self::Element;

    #[doc(hidden)]
    fn reduce_big(self, value: &BigInt) -> Self::Element;

    /// The natural number that a residue is written as.
    #[doc(hidden)]
    fn number(a: Self::Element) -> BigUint;

    /// [`Self::number`], if it fits.
    #[doc(hidden)]
    fn word(a: Self::Element) -> Option<u64>;

    /// A source of uniform residues, which are the same on every machine and in every release.
    #[doc(hidden)]
    fn sampler(self, source: impl RngCore) -> impl FnMut() -> Self::Element;

    /// The polynomials that numbers stand for, unless they stand for their residues.
    #[doc(hidden)]
    #[inline]
    fn extension(self) -> Option<&'static Extension> {
        None
    }

    /// Words that end a sentence, like "modulo 7".
    #[doc(hidden)]
    fn setting(self) -> String {
        format!("modulo {}", self.size())
    }

    /// Words that follow a scalar's name.
    #[doc(hidden)]
    fn why_no_inverse(self, a: Self::Element) -> String {
        let how = if a == Self::ZERO { "is divisible by" } else { "shares a factor with" };
        format!("{how} {}", self.size())
    }

    /// An unreduced sum of products, for the checks: they trust neither a kernel nor `mul`.
    #[doc(hidden)]
    type Total: Copy + Default + Send;

    #[doc(hidden)]
    fn plus_product(self, total: Self::Total, a: Self::Element, b: Self::Element) -> Self::Total;

    #[doc(hidden)]
    fn settle(self, total: Self::Total) -> Self::Element;

    // Where entries lie, and what computes them.

    #[doc(hidden)]
    type Storage: Storage<Cell = Self::Cell, Element = Self::Element>;

    #[doc(hidden)]
    fn storage(self) -> Self::Storage;

    #[doc(hidden)]
    fn machine(self) -> Machine;

    #[doc(hidden)]
    fn on(self, machine: Machine) -> Self;

    /// C = alpha A B + beta C, with no dimension 0 and alpha not 0.
    #[doc(hidden)]
    fn gemm(
        weights: Weights<Self>,
        a: MatrixRef<'_, Self>,
        b: MatrixRef<'_, Self>,
        c: MatrixMut<'_, Self>,
        threads: Threads,
    );

    // Everything below has a default, which a ring overrides where it knows a faster way.

    /// C = alpha X + beta Y on one thread, for a C with entries.
    #[doc(hidden)]
    fn combine(
        weights: Weights<Self>,
        x: Term<'_, Self>,
        y: Term<'_, Self>,
        c: MatrixMut<'_, Self>,
    ) {
        leaves::combine(weights, x, y, c);
    }

    /// About how many multiply-adds take the time of one in `f64`.
    #[doc(hidden)]
    const TERMS_IN_A_STEP: usize = 1;

    /// B = L^-1 B without the recursion, if the ring has a faster way. Says whether it did so.
    #[doc(hidden)]
    #[inline]
    fn solve_at_once(
        _lower: MatrixRef<'_, Self>,
        _is_unit: bool,
        _b: MatrixMut<'_, Self>,
        _threads: Threads,
    ) -> bool {
        false
    }

    /// The same for [`Self::eliminate_leaf`] on a panel of any width.
    #[doc(hidden)]
    #[inline]
    fn eliminate_at_once(
        _panel: MatrixMut<'_, Self>,
        _first_col: usize,
        _pivots: &mut Pivots,
        _threads: Threads,
    ) -> bool {
        false
    }

    /// The most rows of a triangle that is inverted and multiplied, if B is much wider. A tall panel
    /// of no more columns then first tries its top rows, which leaves such a solve for the others.
    #[doc(hidden)]
    #[inline]
    fn inverted_rows(self) -> usize {
        0
    }

    /// The most rows of a triangle that go to [`Self::solve_leaf`].
    #[doc(hidden)]
    fn leaf_rows(self) -> usize {
        self.machine().tuning().triangle_rows.div_ceil(8)
    }

    /// B = L^-1 B. L has the entries of `lower` below its diagonal, and on it ones or, if they are
    /// given, the inverses of `inverses`.
    #[doc(hidden)]
    fn solve_leaf(
        lower: MatrixRef<'_, Self>,
        inverses: Option<&[Self::Element]>,
        b: MatrixMut<'_, Self>,
    ) {
        leaves::solve(lower, inverses, b);
    }

    /// The most columns of a panel of so many rows that go to [`Self::eliminate_leaf`].
    #[doc(hidden)]
    fn leaf_cols(self, _rows: usize) -> usize {
        self.machine().tuning().panel_cols.div_ceil(4)
    }

    /// Factors a panel with contiguous rows as P A = L E, and records its pivots. It is the part of
    /// a larger matrix below the pivots so far, from column `first_col` on.
    ///
    /// L's multipliers go to the first columns, and each row of the echelon form E stays in its own
    /// columns, from its pivot on. Every other entry is left as some residue.
    #[doc(hidden)]
    fn eliminate_leaf(panel: MatrixMut<'_, Self>, first_col: usize, pivots: &mut Pivots) {
        leaves::eliminate(panel, first_col, pivots);
    }

    /// Copies between views of one shape, of which at least one has rows that are not contiguous.
    #[doc(hidden)]
    fn copy_across(source: MatrixRef<'_, Self>, mut target: MatrixMut<'_, Self>) {
        target.assign_entries(source);
    }

    /// Copies column `from` of `source` to column `to` of `target`, for each (from, to).
    #[doc(hidden)]
    fn move_cols(
        source: MatrixRef<'_, Self>,
        moves: &[(usize, usize)],
        target: MatrixMut<'_, Self>,
    ) {
        move_col_runs(source, &runs_of(moves), target);
    }

    /// The dot product of a row with each row of `others`, by [`Self::plus_product`] or as plainly.
    /// All rows are contiguous.
    #[doc(hidden)]
    fn plain_dots(row: MatrixRef<'_, Self>, others: MatrixRef<'_, Self>) -> Vec<Self::Element> {
        let (ring, row) = (row.field(), Vec::from_iter(row.row(0)));
        let add = |total, (&a, b)| ring.plus_product(total, a, b);
        let dot = |k| ring.settle(row.iter().zip(others.row(k)).fold(Self::Total::default(), add));
        (0..others.rows()).map(dot).collect()
    }

    /// Fails, and says where, if a caller's buffer holds anything but residues.
    #[doc(hidden)]
    fn check_entries(view: MatrixRef<'_, Self>) -> Result<()> {
        let (ring, entry) = (view.field(), |(i, j)| view.at(i, j));
        let is_flawed = |&place: &_| ring.canonical(entry(place)) != entry(place);
        if let Some((i, j)) = shapes::places(view.shape()).find(is_flawed) {
            let (x, p) = (entry((i, j)), ring.size());
            fail!(InvalidValue, "the entry at index ({i}, {j}) is {x}, not an integer in [0, {p})");
        }
        Ok(())
    }

    /// Fills one contiguous row with the residues of these integers.
    #[doc(hidden)]
    fn fill_row<T: Copy + Into<i128>>(mut row: MatrixMut<'_, Self>, integers: &[T]) {
        let ring = row.field();
        row.put_row(0, |j| ring.reduce(integers[j]));
    }

    /// The [`Self::word`] of each entry, row by row.
    #[doc(hidden)]
    fn into_words(matrix: Matrix<Self>) -> Result<Vec<u64>> {
        let (rows, cols) = matrix.shape();
        let mut words = reserved(rows * cols, format_args!("a {rows} x {cols} array"))?;
        for entry in (0..rows.min(rows * cols)).flat_map(|i| matrix.view().row(i)) {
            let Some(word) = Self::word(entry) else {
                fail!(InvalidValue, "the entry {entry} does not fit 64 bits");
            };
            words.push(word);
        }
        Ok(words)
    }
}

/// Fails unless two operands lie in one ring.
#[inline]
pub(crate) fn check_same<R: Ring>(first: R, second: R) -> Result<()> {
    if first != second {
        fail!(FieldMismatch, "the operands lie in different fields, {first} and {second}");
    }
    Ok(())
}

/// Fails if an entry of this magnitude stands for no element. Every integer has a residue.
#[inline]
pub(crate) fn check_element<R: Ring>(ring: R, size: u128, place: (usize, usize)) -> Result<()> {
    if let Some(field) = ring.extension().filter(|field| size >= field.order()) {
        fail!(InvalidValue, "the entry at index {place:?} {}", field.why_no_element());
    }
    Ok(())
}
