"""Floating-point results with error bounds that are guaranteed to hold.

A matrix may be an array, nested lists, a SciPy sparse matrix or a `Bounded`. Floats are taken as
they are, and the bounds also cover any integer, `Fraction` or `Decimal` that a float cannot hold.
The arithmetic is float32 if all operands are, and otherwise float64.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ._convert import (
    COLUMN,
    ROW,
    Array,
    as_array,
    as_dense,
    as_matrix,
    fraction,
    is_sparse,
    with_standard_floats,
)
from ._native import Enclosure
from ._settings import _natural

__all__ = ["Bounded", "Invariant", "Iterate", "ellipsoid", "jacobi", "matmul", "posdef"]


class Bounded(NamedTuple):
    """An interval matrix: each exact entry is within `error` of `value`."""

    value: Any
    error: Any


class Iterate(NamedTuple):
    """Where `jacobi` has stopped. Each bound is on the largest entry of a difference.

    `round_off` is the distance from as many exact steps, and `step_round_off` that of one step.
    `total_error` is the distance from the solution, or None if contraction is not proved.
    """

    x: Array
    steps: int
    step_round_off: float
    round_off: float | None
    total_error: float | None


class Invariant(NamedTuple):
    """What `ellipsoid` finds: bounds on x'Px after an exact and a rounded step, if there are any.

    It is true only if it is proved.
    """

    proved: bool
    exact_level: float | None
    rounded_level: float | None

    def __bool__(self) -> bool:
        return self.proved


@with_standard_floats
def matmul(a: object, b: object) -> Bounded:
    """The product a @ b, with a bound for each entry. Overflow raises `OverflowError`.

    >>> value, error = modblas.real.matmul([[1e16, 1.0, -1e16]], [1, 1, 1])
    >>> bool(abs(value[0] - 1) <= error[0])
    True
    """
    kind = _precision(a, b)
    (left, (rows, _), is_row) = _enclose(a, kind, "a", ROW)
    (right, (_, cols), is_column) = _enclose(b, kind, "b", COLUMN)
    kept = 0 if is_row else slice(None), 0 if is_column else slice(None)
    return Bounded(*(part.reshape(rows, cols)[kept] for part in left.matmul(right)))


@with_standard_floats
def posdef(a: object) -> bool:
    """True if the symmetric matrix is proved positive definite. False means only "not proved".

    >>> modblas.real.posdef([[2, -1], [-1, 2]]), modblas.real.posdef([[2, 2], [2, 2]])
    (True, False)
    """
    return _enclose(a, np.float64, "a")[0].posdef()


@with_standard_floats
def jacobi(
    a: object, b: object, start: object = None, *, steps: int = 1000, tolerance: float = 0.0
) -> Iterate:
    """Jacobi iteration for a @ x == b, until a step moves no entry by more than `tolerance`.

    >>> found = modblas.real.jacobi([[4, 1], [1, 3]], [5, 4])
    >>> found.total_error < 1e-14
    True
    """
    kind = _precision(a, b)
    matrix, (order, _), _ = _enclose(a, kind, "a")
    side = _enclose(b, kind, "b", COLUMN)[0]
    first = _enclose(np.zeros(order, kind) if start is None else start, kind, "start", COLUMN)[0]
    x, *bounds = matrix.jacobi(side, first, _natural(steps, "steps"), tolerance)
    return Iterate._make([np.array(x, kind), *bounds])


@with_standard_floats
def ellipsoid(
    a: object, b: object, p: object, level: float = 1.0, *, exact_level: float | None = None
) -> Invariant:
    """Tries to prove that x = a @ x + b @ u keeps x @ p @ x <= level despite rounding.

    Each entry of u is from -1 to 1. If `exact_level` is given, it is taken on trust that an exact
    step ends at most at that level.

    >>> modblas.real.ellipsoid([[0.5]], [1], [[1]], 4.1).proved
    True
    """
    kind = _precision(a, b)
    state, inputs = _enclose(a, kind, "a")[0], _enclose(b, kind, "b", COLUMN)[0]
    trusted = None if exact_level is None else _above(exact_level, "exact_level")
    form = _enclose(p, np.float64, "p")[0]
    proved, exact, rounded = state.ellipsoid(inputs, form, _above(level, "level"), trusted)
    holds = proved and rounded is not None and rounded <= fraction(level, "level")
    return Invariant(holds, exact, rounded)


def _above(number: object, name: str) -> float:
    exact = fraction(number, name)
    nearest = float(exact)
    return nearest if nearest >= exact else math.nextafter(nearest, math.inf)


def _precision(*operands: object) -> type[np.floating[Any]]:
    values = (each.value if isinstance(each, Bounded) else each for each in operands)
    return (
        np.float32
        if all(getattr(each, "dtype", None) == np.float32 for each in values)
        else np.float64
    )


def _rounded(entries: Array, kind: type[np.floating[Any]], name: str) -> tuple[Array, Array | None]:
    """A flat array in this precision, and how far each entry has moved at most, if any has."""
    if entries.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {entries.dtype}")
    is_short = entries.dtype.kind in "iu" and np.all((entries > -(2.0**24)) & (entries < 2.0**24))
    if is_short or entries.dtype.kind in "bf" and np.can_cast(entries.dtype, kind):
        return np.require(entries, kind, "A"), None
    exact = [fraction(entry, f"an entry of {name}") for entry in entries.tolist()]
    if any(abs(entry) > Fraction(float(np.finfo(kind).max)) for entry in exact):
        raise OverflowError(f"an entry of {name} is beyond the range of {kind.__name__}")
    values = np.array([float(entry) for entry in exact], kind)
    has_moved = [
        Fraction(value) != entry for value, entry in zip(values.tolist(), exact, strict=True)
    ]
    return values, np.where(has_moved, np.spacing(np.abs(values)), kind(0))


def _enclose(
    a: object,
    kind: type[np.floating[Any]],
    name: str,
    vector: tuple[slice | None, ...] | None = None,
) -> tuple[Enclosure, tuple[int, int], bool]:
    """The native form, its shape, and whether a had one dimension."""
    array = as_array(a.value if isinstance(a, Bounded) else a, name)
    matrix, is_vector = as_matrix(array, name, vector)
    shape, places = matrix.shape, None
    if is_sparse(matrix) and not isinstance(a, Bounded):
        entries = matrix.tocoo()
        places = [np.require(part, np.int64, "A") for part in (entries.row, entries.col)]
        values, errors = _rounded(entries.data, kind, name)
    else:
        values, errors = _rounded(as_dense(matrix, name).ravel(), kind, name)
    if isinstance(a, Bounded):
        error = as_dense(as_array(a.error, f"the error of {name}"), f"the error of {name}")
        given = np.broadcast_to(error, np.shape(a.value)).ravel()
        radii, lost = _rounded(given, kind, f"the error of {name}")
        if np.any(radii < 0):
            raise ValueError(f"the error of {name} is negative")
        for more in (errors, lost):
            if more is not None:
                radii = np.where(more > 0, np.nextafter(radii + more, kind(np.inf)), radii)
        errors = radii
    make = Enclosure.single if kind is np.float32 else Enclosure.double
    return make(shape, values, errors, places), shape, is_vector
