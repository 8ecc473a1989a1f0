"""From what callers pass to native matrices and back, with no number changed on the way."""

import functools
import math
import numbers
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, ParamSpec, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._fields import Held, Over, ring, size
from ._foreign import unwrapped
from ._native import Exact, Ring, in_standard_mode

Array = NDArray[Any]
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
COLUMN, ROW = (slice(None), None), (None, slice(None))


def with_standard_floats(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """For a function that looks at floats: a library in the process may have changed their mode."""

    @functools.wraps(function)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        return in_standard_mode(lambda: function(*arguments, **options))

    return guarded


def is_sparse(a: object) -> bool:
    return hasattr(a, "tocoo")


def _is_masked(a: object) -> bool:
    return isinstance(a, np.ma.MaskedArray) and bool(np.any(a.mask))


@with_standard_floats
def _unrounded(a: Any) -> Array:
    """The entries as objects. A data frame would first bring all its columns to one type."""
    if not hasattr(a, "columns"):
        return np.array(a, dtype=object)
    # Those of pandas, and those of Polars and Arrow.
    if hasattr(a, "items"):
        columns = [column for _, column in a.items()]
    else:
        columns = [a[column] if isinstance(column, str) else column for column in a.columns]
    rows = np.empty((len(a), len(columns)), dtype=object)
    for j, column in enumerate(columns):
        rows[:, j] = np.asarray(column).tolist()
    return rows


def as_array(a: object, name: str) -> Any:
    """A NumPy array of numbers or of objects, or a sparse matrix as it is."""
    if is_sparse(a):
        return a
    if _is_masked(a) or isinstance(a, Sequence) and any(map(_is_masked, a)):
        raise ValueError(f"{name} has masked entries")
    a = unwrapped(a)
    try:
        array = np.asarray(a)
    except ValueError:
        raise ValueError(f"the rows of {name} differ in length") from None
    # NumPy rounds what mixes large integers with floats, or with negative ones.
    if array.dtype.kind == "f" and not isinstance(a, np.ndarray):
        array = _unrounded(a)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def prepared(a: object, name: str) -> Any:
    """`as_array`, or a `Matrix` as it is."""
    if type(a) is np.ndarray and a.dtype.kind == "i" or isinstance(a, Held):
        return a
    return as_array(a, name)


@with_standard_floats
def as_dense(array: Any, name: str) -> Any:
    """The result of `as_array` with every entry stored."""
    if not is_sparse(array):
        return array
    entries = array.tocoo(copy=True)
    count = entries.nnz
    entries.sum_duplicates()
    # SciPy adds them in their own type, which may round or wrap.
    if entries.nnz < count:
        raise ValueError(f"{name} has duplicate entries, which must be summed first")
    return entries.toarray()


def as_matrix(
    a: object, name: str, vector: tuple[slice | None, ...] | None = None
) -> tuple[Any, bool]:
    """`prepared` in two dimensions, and whether it had one. That becomes a `COLUMN` or a `ROW`."""
    array = prepared(a, name)
    if array.ndim == 1 and vector:
        return (as_dense(array, name) if is_sparse(array) else array)[vector], True
    if array.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, but it has {array.ndim}")
    return array, False


def fraction(entry: object, where: str) -> Fraction:
    """The exact value of any real number."""
    if _is_masked(entry):
        raise ValueError(f"{where} is masked")
    if isinstance(entry, SupportsIndex):
        return Fraction(operator.index(entry))
    if isinstance(entry, np.bool_):
        return Fraction(bool(entry))
    if isinstance(entry, numbers.Rational):
        return Fraction(int(entry.numerator), int(entry.denominator))
    if not isinstance(entry, float | np.floating | Decimal):
        raise TypeError(f"{where} is of type {type(entry).__name__}, not a real number")
    try:
        return Fraction(*entry.as_integer_ratio())
    except (ValueError, OverflowError):
        raise ValueError(f"{where} is {entry}, not a finite number") from None


def _ratio(entry: object, name: str, i: int, j: int) -> tuple[int, int, int, int]:
    if type(entry) is int:
        return i, j, entry, 1
    where = f"{name}[{i}, {j}]"
    value = fraction(entry, where)
    # Such a float is most often a rounded number, whose exact value nobody means.
    if isinstance(entry, float | np.floating) and value.denominator != 1:
        raise ValueError(f"{where} is {entry}, not an integer; give a fraction as a Fraction")
    return i, j, value.numerator, value.denominator


def _words(array: Array) -> Array | None:
    """The entries as int64, if that changes none."""
    if array.dtype.kind == "f":
        fits = np.all((np.abs(array) < np.float64(2**63)) & (array == np.rint(array)))
    else:
        fits = np.bool_(np.can_cast(array.dtype, np.int64))
    return np.require(array, np.int64, ["A", "C"]) if fits else None


def native(a: Any, p: Over, name: str) -> Exact:
    """The native form of what `as_matrix` gave."""
    if plain := Exact.of_plain(a, ring(p)):
        return plain
    if isinstance(a, Held):
        return a._exact.share() if a._p == p else a._exact.convert(ring(p), False)
    if a.dtype.kind in "fO":
        return in_standard_mode(lambda: _native_form(a, ring(p), name))
    return _native_form(a, ring(p), name)


def _native_form(a: Any, over: Ring, name: str) -> Exact:
    if is_sparse(a):
        entries = a.tocoo()
        rows, cols = (np.require(part, np.int64, "A") for part in (entries.row, entries.col))
        if (words := _words(entries.data)) is not None:
            return Exact.of_coordinates(a.shape, (rows, cols, words), over)
        places = zip(entries.data.tolist(), rows.tolist(), cols.tolist(), strict=True)
        ratios = [_ratio(entry, name, i, j) for entry, i, j in places]
        return Exact.of_fractions(a.shape, ratios, over, True)
    if a.dtype == np.uint8 or a.dtype == np.bool_:
        return Exact.of_bytes(np.ascontiguousarray(a, np.uint8), over)
    if (words := _words(a)) is not None:
        return Exact.of_signed(words, over)
    if a.dtype.kind == "u":
        return Exact.of_unsigned(np.require(a, np.uint64, ["A", "C"]), over)
    ratios = [
        _ratio(entry, name, i, j) for i, row in enumerate(a.tolist()) for j, entry in enumerate(row)
    ]
    return Exact.of_fractions(a.shape, ratios, over, False)


def operand(a: object, p: Over, name: str = "a") -> Exact:
    return Exact.of_plain(a, ring(p)) or native(as_matrix(a, name)[0], p, name)


def number(numerator: int, denominator: int) -> int | Fraction:
    return numerator if denominator == 1 else Fraction(numerator, denominator)


@functools.lru_cache(maxsize=64)
def entry_type(p: Over) -> Any:
    """int64, or uint64 where that is too small, or `object` for `int` and `Fraction`."""
    if p is None or size(p) >= 2**64:
        return object
    return np.int64 if size(p) <= 2**63 else np.uint64


def result(matrix: Exact, p: Over) -> Array:
    """An array of `entry_type`."""
    kind = entry_type(p)
    if kind is not object:
        return matrix.take_residues() if kind is np.int64 else matrix.take_residues().view(kind)
    shape = matrix.shape
    if math.prod(shape) > 2**32:
        raise MemoryError(f"the {shape[0]} x {shape[1]} answer is too large for an array")
    array = np.zeros(shape, dtype=object)
    for i, j, numerator, denominator in matrix.fractions():
        array[i, j] = number(numerator, denominator)
    return array


def maybe_sparse_result(matrix: Exact, p: Over, sparse: bool) -> Any:
    """`result`, or modulo p with `sparse` a SciPy sparse array."""
    if p is None or not sparse:
        return result(matrix, p)
    if size(p) >= 2**64:
        raise ValueError("a SciPy sparse array cannot hold residues of more than 64 bits")
    from scipy.sparse import csr_array

    rows, cols, values = matrix.coordinates()
    return csr_array((values.view(entry_type(p)), (rows, cols)), shape=matrix.shape)
