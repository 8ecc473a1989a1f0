"""The functions on exact matrices."""

import operator
import os
import warnings
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, overload

import numpy as np

from ._convert import (
    Array,
    as_matrix,
    is_sparse,
    maybe_sparse_result,
    native,
    number,
    operand,
    result,
)
from ._fields import Modulus, Over, modulus, size
from ._native import Options

Seed = SupportsIndex | None
Method = Literal["auto", "dense", "sparse", "wiedemann"]
File = str | os.PathLike[str] | None
COLUMN, ROW = (-1, 1), (1, -1)


def _options(
    verify: bool, seed: Seed = None, method: Method = "auto", checkpoint: File = None
) -> Options:
    word = None if seed is None else operator.index(seed)
    if word is not None and not 0 <= word < 2**64:
        raise ValueError(f"seed is {word}, but must be from 0 to 2^64 - 1")
    return Options(
        bool(verify), word, method, None if checkpoint is None else os.fspath(checkpoint)
    )


def _stays_sparse(a: object, p: Over) -> bool:
    return is_sparse(a) and p is not None and size(p) < 2**64


def matmul(a: object, b: object, p: Modulus | None = None, *, verify: bool = False) -> Any:
    """The product a @ b. As in NumPy, a vector on either side drops that dimension.

    >>> modblas.matmul([[1, 2], [3, 4]], [1, -1], 7)
    array([6, 6])
    """
    p = modulus(p, a, b)
    (left, is_row), (right, is_column) = as_matrix(a, "a", ROW), as_matrix(b, "b", COLUMN)
    product = result(native(left, p, "a").matmul(native(right, p, "b"), _options(verify)), p)
    return product[0 if is_row else slice(None), 0 if is_column else slice(None)]


def pow(
    a: object, exponent: SupportsIndex, p: Modulus | None = None, *, verify: bool = False
) -> Array:
    """The square matrix a to any power. A negative one raises `SingularError` if a is singular.

    >>> modblas.pow([[1, 1], [1, 0]], 10**30, 101).tolist(), modblas.pow([[2]], -3).tolist()
    ([[1, 0], [0, 1]], [[Fraction(1, 8)]])
    """
    p = modulus(p, a)
    return result(operand(a, p).pow(operator.index(exponent), _options(verify)), p)


def solve(
    a: object,
    b: object,
    p: Modulus | None = None,
    *,
    integer: bool = False,
    verify: bool = False,
    seed: Seed = None,
    method: Method = "auto",
    checkpoint: File = None,
) -> Array:
    """An x with a @ x == b, for any a. Raises `InconsistentError` if there is none.

    If there are many, the free unknowns are 0. Only block Wiedemann gives any one of them, and
    then there is a warning. A sparse a comes to that by itself if its fill does not fit in memory.
    With `integer`, which takes no p, x is one of integers. Then, and modulo a composite number,
    there are no free unknowns, and x is one solution of all.

    >>> modblas.solve([[2, 1], [-1, 3]], [1, 1])
    array([Fraction(2, 7), Fraction(3, 7)], dtype=object)
    """
    p, options = modulus(p, a, b), _options(verify, seed, method, checkpoint)
    sides, is_vector = as_matrix(b, "b", COLUMN)
    matrix = operand(a, p)
    find = matrix.solve_integer if integer else matrix.solve
    x = result(find(native(sides, p, "b"), options), p)
    if warning := options.warning():
        warnings.warn(warning, stacklevel=2)
    return x[:, 0] if is_vector else x


def solve_triangular(
    a: object,
    b: object,
    p: Modulus | None = None,
    *,
    trans: Literal[0, 1, 2, "N", "T", "C"] = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
    verify: bool = False,
) -> Array:
    """The x with a @ x == b, or with a.T if `trans` is 1 or "T". Only one triangle of a is read.

    Raises `SingularError` if the diagonal is read and holds a zero.

    >>> modblas.solve_triangular([[2, 1], [0, 3]], [4, 6], 7)
    array([1, 2])
    """
    if trans not in (0, 1, 2, "N", "T", "C"):
        raise ValueError(f"trans is {trans!r}, but must be 0, 1, 2, 'N', 'T' or 'C'")
    p = modulus(p, a, b)
    (triangle, _), (sides, is_vector) = as_matrix(a, "a"), as_matrix(b, "b", COLUMN)
    if not is_sparse(triangle) and triangle.dtype.kind in "fO":
        skipped = int(unit_diagonal)
        triangle = np.tril(triangle, -skipped) if lower else np.triu(triangle, skipped)
    matrix = native(triangle, p, "a")
    if trans not in (0, "N"):
        matrix, lower = matrix.transpose(), not lower
    how = bool(lower), bool(unit_diagonal), _options(verify)
    x = result(matrix.solve_triangular(native(sides, p, "b"), *how), p)
    return x[:, 0] if is_vector else x


def rank(
    a: object,
    p: Modulus | None = None,
    *,
    verify: bool = False,
    seed: Seed = None,
    method: Method = "auto",
    checkpoint: File = None,
) -> int:
    """The rank. By a sparse method it is wrong with chance at most 2**-64.

    >>> modblas.rank([[1, 2], [3, 4]]), modblas.rank([[1, 2], [3, 4]], 2)
    (2, 1)
    """
    return operand(a, modulus(p, a)).rank(_options(verify, seed, method, checkpoint))


@overload
def det(
    a: object, p: Modulus, *, verify: bool = ..., seed: Seed = ..., method: Method = ...
) -> int: ...
@overload
def det(
    a: object, p: None = None, *, verify: bool = ..., seed: Seed = ..., method: Method = ...
) -> int | Fraction: ...
def det(
    a: object,
    p: Modulus | None = None,
    *,
    verify: bool = False,
    seed: Seed = None,
    method: Method = "auto",
) -> int | Fraction:
    """The determinant of a square matrix.

    >>> modblas.det([[10**20, 1], [1, 1]])
    99999999999999999999
    """
    return number(*operand(a, modulus(p, a)).det(_options(verify, seed, method)))


def inv(a: object, p: Modulus | None = None, *, verify: bool = False) -> Array:
    """The inverse. Raises `SingularError` if there is none.

    >>> modblas.inv([[1, 2], [3, 4]], 7).tolist()
    [[5, 1], [5, 3]]
    """
    p = modulus(p, a)
    return result(operand(a, p).inv(_options(verify)), p)


def rref(
    a: object,
    p: Modulus | None = None,
    *,
    verify: bool = False,
    seed: Seed = None,
    method: Method = "auto",
    checkpoint: File = None,
) -> Any:
    """The reduced row echelon form, with a's shape. Modulo p < 2**64 it is sparse if a is.

    >>> modblas.rref([[0, 0], [2, 6]]).tolist()
    [[1, 3], [0, 0]]
    """
    p = modulus(p, a)
    return maybe_sparse_result(
        operand(a, p).rref(_options(verify, seed, method, checkpoint)), p, _stays_sparse(a, p)
    )


def nullspace(
    a: object,
    p: Modulus | None = None,
    *,
    left: bool = False,
    count: SupportsIndex | None = None,
    integer: bool = False,
    verify: bool = False,
    seed: Seed = None,
    method: Method = "auto",
    checkpoint: File = None,
) -> Any:
    """A basis of the x with a @ x == 0, or x @ a == 0 if `left`, one vector in each row.

    Modulo p < 2**64 it is sparse if a is. Modulo a composite number the rows are generators, in
    Howell form. With `integer`, which takes no p, it is the Hermite form of all integer solutions.
    With `count`, there are only so many independent vectors, or all if they are fewer.

    >>> modblas.nullspace([[1, 2], [2, 4]]).tolist()
    [[-2, 1]]
    """
    p = modulus(p, a)
    matrix, options = operand(a, p), _options(verify, seed, method, checkpoint)
    if count is None:
        basis = (matrix.integer_nullspace if integer else matrix.nullspace)(bool(left), options)
    elif integer or operator.index(count) < 0:
        raise ValueError(f"count is {count}, but must be at least 0, and does not go with integer")
    else:
        basis = matrix.null_vectors(bool(left), min(operator.index(count), 2**32 - 1), options)
    return maybe_sparse_result(basis, p, _stays_sparse(a, p))


def charpoly(a: object, p: Modulus | None = None, *, verify: bool = False) -> Array:
    """The coefficients of det(x I - a), from the constant term up, as in `numpy.polynomial`.

    >>> modblas.charpoly([[1, 2], [3, 4]]).tolist()
    [-2, -5, 1]
    """
    p = modulus(p, a)
    return result(operand(a, p).polynomial(False, _options(verify)), p).ravel()


def minpoly(a: object, p: Modulus | None = None, *, verify: bool = False) -> Array:
    """The coefficients of the minimal polynomial, from the constant term up.

    >>> modblas.minpoly([[3, 0], [0, 3]], 7)
    array([4, 1])
    """
    p = modulus(p, a)
    return result(operand(a, p).polynomial(True, _options(verify)), p).ravel()
