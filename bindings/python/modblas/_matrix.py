"""A matrix that keeps its entries in the engine's own storage."""

import operator
import os
import secrets
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, SupportsIndex

import numpy as np

from . import _display, _files, _forms, _linalg
from ._convert import (
    COLUMN,
    ROW,
    Array,
    as_matrix,
    entry_type,
    fraction,
    maybe_sparse_result,
    native,
    number,
    operand,
    result,
)
from ._factors import LU
from ._fields import GF, Held, Modulus, Over, modulus, ring
from ._linalg import USUAL, File, Method, Seed, _options
from ._native import Exact

PICKLE_VERSION = 1


class Matrix(Held):
    """A matrix modulo p, over a finite field, or without p over Q. It never changes.

    It is made from all that the functions take, and brings its ring to them. Each of them is a
    method here, with the same options, and gives a `Matrix` where the function gives a matrix.
    Modulo a prime below 2**64 it is sparse if `a` is, or if `sparse` says so.

    >>> a = modblas.Matrix([[1, 2], [3, 4]], 7)
    >>> a @ a.T - 2 * a**-1
    2 x 2 matrix modulo 7
    [2 2]
    [1 5]
    >>> a[1, 0], a[:, ::-1].det(), a @ [1, 1]
    (3, 2, array([3, 0]))
    """

    __slots__ = ()
    ndim = 2
    # With this, NumPy's operators leave the work to those below.
    __array_ufunc__ = None

    def __init__(self, a: object, p: Modulus | None = None, *, sparse: bool | None = None) -> None:
        self._p = modulus(p, a)
        self._exact = operand(a, self._p)
        if sparse is not None and self._p is not None and sparse != self.is_sparse:
            self._exact = self._exact.convert(ring(self._p), bool(sparse))

    @staticmethod
    def _of(exact: Exact, p: Over) -> "Matrix":
        matrix = object.__new__(Matrix)
        matrix._exact, matrix._p = exact, p
        return matrix

    @staticmethod
    def identity(n: SupportsIndex, p: Modulus | None = None, *, sparse: bool = False) -> "Matrix":
        """The n x n identity."""
        p, (n, _) = modulus(p), _shape(n, n)
        # A dense one that is too large is refused here, before its diagonal is listed.
        zero = Matrix._of(Exact.of_fractions((n, n), [], ring(p), bool(sparse)), p)
        diagonal = np.arange(n, dtype=np.int64)
        ones = Exact.of_coordinates((n, n), (diagonal, diagonal, np.ones_like(diagonal)), ring(p))
        return zero + Matrix._of(ones, p)

    @staticmethod
    def random(
        rows: SupportsIndex,
        cols: SupportsIndex,
        p: Modulus,
        *,
        rank: SupportsIndex | None = None,
        seed: Seed = None,
    ) -> "Matrix":
        """A uniform matrix, of any or of this rank. A seed gives that of ``modblas random``."""
        over, word = modulus(p), secrets.randbits(64) if seed is None else _linalg.seed_word(seed)
        wanted = None if rank is None else _shape(rank, 0)[0]
        return Matrix._of(Exact.random(_shape(rows, cols), ring(over), wanted, word), over)

    @staticmethod
    def read(
        path: str | os.PathLike[str], p: Modulus | None = None, *, format: str | None = None
    ) -> "Matrix":
        """As `modblas.read`. It stays sparse if the file lists few entries of a large matrix."""
        return Matrix._of(_files.read_native(path, modulus(p), format, True), modulus(p))

    def write(self, path: str | os.PathLike[str], *, format: str | None = None) -> None:
        """As `modblas.write`."""
        _files.write(path, self, format=format)

    @property
    def p(self) -> int | GF | None:
        """The modulus, the extension field, or None over Q."""
        return self._p

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self._exact.shape

    @property
    def is_sparse(self) -> bool:
        """Whether the residues are held as a list of those that are not zero."""
        return self._exact.is_sparse()

    @property
    def T(self) -> "Matrix":
        """The transpose."""
        return self._like(self._exact.transpose())

    def _like(self, exact: Exact) -> "Matrix":
        return Matrix._of(exact, self._p)

    # Conversions

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("a Matrix cannot be seen as an array without a copy")
        array = result(self._exact.share(), self._p)
        if dtype is None or np.can_cast(array.dtype, dtype) and np.dtype(dtype).kind != "f":
            return np.asarray(array, dtype)
        cast = array.astype(dtype)
        if cast.dtype.kind in "biu" and not np.array_equal(cast, array):
            raise ValueError(f"not every entry fits {cast.dtype}")
        return cast

    def tolist(self) -> list[list[Any]]:
        """The rows, as lists of `int` and `Fraction`."""
        rows: list[list[Any]] = self.__array__().tolist()
        return rows

    def to_scipy(self) -> Any:
        """A SciPy `csr_array` of the residues."""
        if self._p is None:
            raise ValueError("a SciPy sparse array holds only residues, and this matrix is over Q")
        return maybe_sparse_result(self._exact, self._p, True)

    def to_galois(self) -> Any:
        """An array of galois, over the same field with the same polynomial."""
        if self._p is None:
            raise ValueError("galois has only finite fields, and this matrix is over Q")
        import galois  # type: ignore[import-not-found, unused-ignore]

        if isinstance(self._p, GF):
            field = galois.GF(self._p.order, irreducible_poly=self._p.polynomial)
        else:
            field = galois.GF(self._p)
        return field(self.__array__().astype(field.dtypes[-1]))

    def __reduce__(self) -> tuple[Any, ...]:
        is_listed = self.is_sparse or entry_type(self._p) is object
        entries = self._exact.fractions() if is_listed else self.__array__()
        return Matrix._restore, (PICKLE_VERSION, self._p, self.shape, self.is_sparse, entries)

    @staticmethod
    def _restore(version: int, *state: Any) -> "Matrix":
        """Pickles name this function, so it stays."""
        if version != PICKLE_VERSION:
            raise ValueError(f"a pickled Matrix of version {version} needs a later modblas")
        p, shape, sparse, entries = state
        if isinstance(entries, list):
            return Matrix._of(Exact.of_fractions(shape, entries, ring(p), sparse), p)
        return Matrix(entries, p)

    def __repr__(self) -> str:
        return _display.as_text(self)

    def _repr_html_(self) -> str:
        return _display.as_html(self)

    # Parts

    def __len__(self) -> int:
        return self.shape[0]

    def __bool__(self) -> bool:
        raise TypeError("a Matrix is neither true nor false; compare it, or ask for its rank")

    def __iter__(self) -> Iterator["Matrix"]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        """Two numbers give an entry. All else gives a `Matrix` of those rows and columns."""
        keys = key if isinstance(key, tuple) else (key,)
        if not 1 <= len(keys) <= 2:
            raise IndexError(f"a Matrix takes one or two indices, not {len(keys)}")
        pairs = zip((*keys, slice(None)), self.shape, ("row", "column"), strict=False)
        rows, cols = (_indices(*pair) for pair in pairs)
        if isinstance(rows, int) and isinstance(cols, int):
            return number(*self._exact.entry(rows, cols))
        return self._like(
            self._exact.select([np.array(it, np.uintp, ndmin=1) for it in (rows, cols)])
        )

    # Operators

    def __eq__(self, other: object) -> bool:
        """A list or an array is first taken in this matrix's ring."""
        if not isinstance(other, Matrix):
            try:
                other = Matrix(other, self._p)
            except (TypeError, ValueError):
                return False
        return self._exact.equals(other._exact)

    def _sum(self, a: object, b: object, subtracts: bool) -> "Matrix":
        p = modulus(None, a, b)
        return Matrix._of(operand(a, p, "a").plus(operand(b, p, "b"), subtracts), p)

    def __add__(self, other: object) -> "Matrix":
        return self._sum(self, other, False)

    def __radd__(self, other: object) -> "Matrix":
        return self._sum(other, self, False)

    def __sub__(self, other: object) -> "Matrix":
        return self._sum(self, other, True)

    def __rsub__(self, other: object) -> "Matrix":
        return self._sum(other, self, True)

    def __neg__(self) -> "Matrix":
        return self * -1

    def __mul__(self, factor: SupportsIndex | Fraction) -> "Matrix":
        if isinstance(factor, list | tuple) or getattr(factor, "ndim", 0) != 0:
            raise TypeError("* multiplies a Matrix by a number; the product of matrices is @")
        if isinstance(factor, float | np.floating) and not float(factor).is_integer():
            raise ValueError(f"the factor {factor} is no integer; give a fraction as a Fraction")
        p, value = modulus(self._p, factor), fraction(factor, "the factor")
        return Matrix._of(operand(self, p).scaled(value.numerator, value.denominator), p)

    __rmul__ = __mul__

    def __matmul__(self, other: object) -> Any:
        return self.matmul(other)

    def __rmatmul__(self, other: object) -> Any:
        p, (left, is_row) = modulus(None, other, self), as_matrix(other, "a", ROW)
        product = native(left, p, "a").matmul(operand(self, p), USUAL)
        return result(product, p)[0] if is_row else Matrix._of(product, p)

    def __pow__(self, exponent: SupportsIndex) -> "Matrix":
        return self.pow(exponent)

    # The functions

    def _with(self, b: object) -> tuple[Exact, Exact, Any]:
        """Both operands in one ring, and what gives their answer its form."""
        p, (right, is_vector) = modulus(None, self, b), as_matrix(b, "b", COLUMN)

        def finish(answer: Exact) -> Any:
            return result(answer, p)[:, 0] if is_vector else Matrix._of(answer, p)

        return operand(self, p), native(right, p, "b"), finish

    def matmul(self, b: object, *, verify: bool = False) -> Any:
        """As `modblas.matmul`. For a vector, the answer is an array, as in the next two."""
        left, right, finish = self._with(b)
        return finish(left.matmul(right, _options(verify)))

    def solve(
        self,
        b: object,
        *,
        integer: bool = False,
        verify: bool = False,
        seed: Seed = None,
        method: Method = "auto",
        checkpoint: File = None,
    ) -> Any:
        """As `modblas.solve`."""
        (a, sides, finish), options = self._with(b), _options(verify, seed, method, checkpoint)
        return finish(_linalg.solution(a, sides, integer, options))

    def solve_triangular(
        self,
        b: object,
        *,
        trans: _linalg.Trans = 0,
        lower: bool = False,
        unit_diagonal: bool = False,
        verify: bool = False,
    ) -> Any:
        """As `modblas.solve_triangular`."""
        a, sides, finish = self._with(b)
        return finish(_linalg.substituted(a, sides, (trans, lower, unit_diagonal), verify))

    def pow(self, exponent: SupportsIndex, *, verify: bool = False) -> "Matrix":
        """As `modblas.pow`."""
        return self._like(self._exact.share().pow(operator.index(exponent), _options(verify)))

    def rank(
        self,
        *,
        verify: bool = False,
        seed: Seed = None,
        method: Method = "auto",
        checkpoint: File = None,
    ) -> int:
        """As `modblas.rank`."""
        return self._exact.share().rank(_options(verify, seed, method, checkpoint))

    def det(
        self, *, verify: bool = False, seed: Seed = None, method: Method = "auto"
    ) -> int | Fraction:
        """As `modblas.det`."""
        return number(*self._exact.share().det(_options(verify, seed, method)))

    def inv(self, *, verify: bool = False) -> "Matrix":
        """As `modblas.inv`."""
        return self._like(self._exact.share().inv(_options(verify)))

    def rref(
        self,
        *,
        verify: bool = False,
        seed: Seed = None,
        method: Method = "auto",
        checkpoint: File = None,
    ) -> "Matrix":
        """As `modblas.rref`."""
        return self._like(self._exact.share().rref(_options(verify, seed, method, checkpoint)))

    def nullspace(
        self,
        *,
        left: bool = False,
        count: SupportsIndex | None = None,
        integer: bool = False,
        verify: bool = False,
        seed: Seed = None,
        method: Method = "auto",
        checkpoint: File = None,
    ) -> "Matrix":
        """As `modblas.nullspace`."""
        options = _options(verify, seed, method, checkpoint)
        return self._like(_linalg.basis(self._exact.share(), left, count, integer, options))

    def charpoly(self, *, verify: bool = False) -> Array:
        """As `modblas.charpoly`."""
        return _linalg.charpoly(self, verify=verify)

    def minpoly(self, *, verify: bool = False) -> Array:
        """As `modblas.minpoly`."""
        return _linalg.minpoly(self, verify=verify)

    def lu(self, *, verify: bool = False) -> LU:
        """As `modblas.lu`."""
        return LU(self, verify=verify)

    def howell(self, *, verify: bool = False) -> "Matrix":
        """As `modblas.howell`."""
        return self._like(self._exact.share().howell(_options(verify)))

    def hermite(self, *, transform: bool = False, verify: bool = False) -> Any:
        """As `modblas.hermite`."""
        a, options = self._exact.share(), _options(verify)
        if transform:
            return tuple(map(self._like, a.hermite_with_transform(options)))
        return self._like(a.hermite(options))

    def smith(self, *, transform: bool = False, verify: bool = False) -> Any:
        """As `modblas.smith`."""
        a, options = self._exact.share(), _options(verify)
        if transform:
            return tuple(map(self._like, a.smith_form(options)))
        return self._like(a.smith(options))

    def invariant_factors(self, *, verify: bool = False) -> list[int]:
        """As `modblas.invariant_factors`."""
        return _forms.invariant_factors(self, verify=verify)


def _shape(rows: SupportsIndex, cols: SupportsIndex) -> tuple[int, int]:
    shape = operator.index(rows), operator.index(cols)
    for side in shape:
        if not 0 <= side < 2**32:
            raise ValueError(f"a size is {side}, but must be from 0 to 2^32 - 1")
    return shape


def _indices(key: Any, side: int, name: str) -> int | Array:
    """A number, a slice, a list of numbers or a mask, counted from 0."""
    if isinstance(key, slice):
        return np.arange(*key.indices(side))
    picked = np.asarray(key)
    if picked.dtype == np.bool_ and picked.shape == (side,):
        return np.flatnonzero(picked)
    if picked.ndim > 1 or picked.size and picked.dtype.kind not in "iu":
        raise IndexError(f"a {name} index is a number, a slice, a list or a mask of length {side}")
    if len(outside := picked[(picked < -side) | (picked >= side)]):
        raise IndexError(f"there is no {name} {outside[0]} among {side}")
    picked = picked.astype(np.int64) % max(side, 1)
    return int(picked) if picked.ndim == 0 else picked
