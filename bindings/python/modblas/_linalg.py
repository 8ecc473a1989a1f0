"""The functions on exact matrices."""

import operator
import os
import warnings
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, overload

import numpy as np

from . import _stacks
from ._convert import (
    COLUMN,
    ROW,
    Array,
    as_matrix,
    is_sparse,
    maybe_sparse_result,
    native,
    number,
    operand,
    prepared,
    result,
)
from ._fields import Held, Modulus, Over, modulus, ring, size
from ._native import Exact, Options
from ._stacks import is_stack

Seed = SupportsIndex | None
Method = Literal["auto", "dense", "sparse", "wiedemann"]
Trans = Literal[0, 1, 2, "N", "T", "C"]
File = str | os.PathLike[str] | None
USUAL = Options(False, None, "auto")


def seed_word(seed: SupportsIndex) -> int:
    if not 0 <= (word := operator.index(seed)) < 2**64:
        raise ValueError(f"seed is {word}, but must be from 0 to 2^64 - 1")
    return word


def _options(
    verify: bool, seed: Seed = None, method: Method = "auto", checkpoint: File = None
) -> Options:
    if verify is False and seed is None and method == "auto" and checkpoint is None:
        return USUAL
    word = None if seed is None else seed_word(seed)
    return Options(
        bool(verify), word, method, None if checkpoint is None else os.fspath(checkpoint)
    )


def _stays_sparse(a: object, p: Over) -> bool:
    is_listed = a._exact.is_sparse() if isinstance(a, Held) else is_sparse(a)
    return is_listed and p is not None and size(p) < 2**64


def solution(a: Exact, b: Exact, integer: bool, options: Options) -> Exact:
    x, warning = (a.solve_integer(b, options), None) if integer else a.solve(b, options)
    if warning:
        warnings.warn(warning, stacklevel=3)
    return x


def substituted(a: Exact, b: Exact, how: tuple[Trans, bool, bool], verify: bool) -> Exact:
    trans, lower, unit_diagonal = how
    if trans not in (0, 1, 2, "N", "T", "C"):
        raise ValueError(f"trans is {trans!r}, but must be 0, 1, 2, 'N', 'T' or 'C'")
    if trans not in (0, "N"):
        a, lower = a.transpose(), not lower
    return a.solve_triangular(b, bool(lower), bool(unit_diagonal), _options(verify))


def basis(
    a: Exact, left: bool, count: SupportsIndex | None, integer: bool, options: Options
) -> Exact:
    if count is None:
        return (a.integer_nullspace if integer else a.nullspace)(bool(left), options)
    if integer or operator.index(count) < 0:
        raise ValueError(f"count is {count}, but must be at least 0, and does not go with integer")
    return a.null_vectors(bool(left), min(operator.index(count), 2**32 - 1), options)


def matmul(a: object, b: object, p: Modulus | None = None, *, verify: bool = False) -> Any:
    """The product a @ b. As in NumPy, a vector on either side drops that dimension.

    Either may be a stack of shape (..., m, n), as in `solve`, `rank`, `det` and `inv`.

    >>> modblas.matmul([[1, 2], [3, 4]], [1, -1], 7)
    array([6, 6])
    """
    p, options, a, b = modulus(p, a, b), _options(verify), prepared(a, "a"), prepared(b, "b")
    if a.ndim == b.ndim == 2:
        return result(native(a, p, "a").matmul(native(b, p, "b"), options), p)
    if is_stack(a) or is_stack(b):
        return _stacks.of_two(
            "matmul", lambda x, y: result(x.matmul(y, options), p), a, b, p, options
        )
    (left, is_row), (right, is_column) = as_matrix(a, "a", ROW), as_matrix(b, "b", COLUMN)
    product = result(native(left, p, "a").matmul(native(right, p, "b"), options), p)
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
    column = b[COLUMN] if type(b) is np.ndarray and b.ndim == 1 else b
    plain_b = Exact.of_plain(column, over := ring(p))
    if plain_b and (plain_a := Exact.of_plain(a, over)):
        found = result(solution(plain_a, plain_b, integer, options), p)
        return found if column is b else found.ravel()
    a, b = prepared(a, "a"), prepared(b, "b")
    if is_stack(a) or is_stack(b):
        if integer and p is not None:
            raise ValueError("a solution in integers takes no modulus")
        return _stacks.of_two(
            "solve", lambda x, y: result(solution(x, y, integer, options), p), a, b, p, options
        )
    sides, is_vector = as_matrix(b, "b", COLUMN)
    found = result(solution(operand(a, p), native(sides, p, "b"), integer, options), p)
    return found[:, 0] if is_vector else found


def solve_triangular(
    a: object,
    b: object,
    p: Modulus | None = None,
    *,
    trans: Trans = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
    verify: bool = False,
) -> Array:
    """The x with a @ x == b, or with a.T if `trans` is 1 or "T". Only one triangle of a is read.

    Raises `SingularError` if the diagonal is read and holds a zero.

    >>> modblas.solve_triangular([[2, 1], [0, 3]], [4, 6], 7)
    array([1, 2])
    """
    p = modulus(p, a, b)
    (triangle, _), (sides, is_vector) = as_matrix(a, "a"), as_matrix(b, "b", COLUMN)
    if isinstance(triangle, np.ndarray) and triangle.dtype.kind in "fO":
        skipped = int(unit_diagonal)
        triangle = np.tril(triangle, -skipped) if lower else np.triu(triangle, skipped)
    how = trans, lower, unit_diagonal
    x = result(substituted(native(triangle, p, "a"), native(sides, p, "b"), how, verify), p)
    return x[:, 0] if is_vector else x


def rank(
    a: object,
    p: Modulus | None = None,
    *,
    verify: bool = False,
    seed: Seed = None,
    method: Method = "auto",
    checkpoint: File = None,
) -> Any:
    """The rank, or an array of those of a stack.

    By a sparse method it is wrong with chance at most 2**-64.

    >>> modblas.rank([[1, 2], [3, 4]]), modblas.rank([[1, 2], [3, 4]], 2)
    (2, 1)
    """
    p, options = modulus(p, a), _options(verify, seed, method, checkpoint)
    if is_stack(a := prepared(a, "a")):
        return _stacks.of_one("rank", lambda x: x.rank(options), a, p, options)
    return operand(a, p).rank(options)


@overload
def det(
    a: Array,
    p: Modulus | None = None,
    *,
    verify: bool = ...,
    seed: Seed = ...,
    method: Method = ...,
) -> Any: ...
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
) -> Any:
    """The determinant of a square matrix, as an `int` or a `Fraction`, or those of a stack.

    >>> modblas.det([[10**20, 1], [1, 1]])
    99999999999999999999
    >>> modblas.det([[[1, 2], [3, 4]], [[1, 2], [2, 4]]], 5)
    array([3, 0])
    """
    p, options = modulus(p, a), _options(verify, seed, method)
    if is_stack(a := prepared(a, "a")):
        return _stacks.of_one("det", lambda x: number(*x.det(options)), a, p, options)
    return number(*operand(a, p).det(options))


def inv(a: object, p: Modulus | None = None, *, verify: bool = False) -> Array:
    """The inverse. Raises `SingularError` if there is none.

    For a stack, the exception's `index` is that of the first singular member.

    >>> modblas.inv([[1, 2], [3, 4]], 7).tolist()
    [[5, 1], [5, 3]]
    """
    p, options = modulus(p, a), _options(verify)
    if is_stack(a := prepared(a, "a")):
        return _stacks.of_one("inv", lambda x: result(x.inv(options), p), a, p, options)
    return result(operand(a, p).inv(options), p)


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
    return maybe_sparse_result(basis(matrix, left, count, integer, options), p, _stays_sparse(a, p))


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
