"""The Howell, Hermite and Smith forms."""

from typing import Literal, overload

from ._convert import Array, operand, result
from ._fields import Modulus, modulus
from ._linalg import _options
from ._native import Exact


def _integers(a: object) -> Exact:
    """A galois array keeps its modulus, and so is refused."""
    return operand(a, modulus(None, a))


def howell(a: object, p: Modulus | None = None, *, verify: bool = False) -> Array:
    """The Howell form, which is the echelon form modulo any number. It has no zero rows.

    Two matrices have the same one just if their rows span the same.

    >>> modblas.howell([[2, 1]], 4).tolist()
    [[2, 1], [0, 2]]
    """
    p = modulus(p, a)
    return result(operand(a, p).howell(_options(verify)), p)


@overload
def hermite(a: object, *, transform: Literal[False] = ..., verify: bool = ...) -> Array: ...
@overload
def hermite(a: object, *, transform: Literal[True], verify: bool = ...) -> tuple[Array, Array]: ...
def hermite(
    a: object, *, transform: bool = False, verify: bool = False
) -> Array | tuple[Array, Array]:
    """The Hermite form h of an integer matrix, with its shape. With `transform`, (h, u).

    Then h == u @ a, and u has determinant 1 or -1.

    >>> modblas.hermite([[2, 4], [3, 1], [5, 5]]).tolist()
    [[1, 7], [0, 10], [0, 0]]
    """
    if not transform:
        return result(_integers(a).hermite(_options(verify)), None)
    h, u = _integers(a).hermite_with_transform(_options(verify))
    return result(h, None), result(u, None)


def invariant_factors(a: object, *, verify: bool = False) -> list[int]:
    """The diagonal of the Smith form without its zeros. Each number divides the next.

    >>> modblas.invariant_factors([[2, 0], [0, 3]])
    [1, 6]
    """
    return _integers(a).invariant_factors(_options(verify))


@overload
def smith(a: object, *, transform: Literal[False] = ..., verify: bool = ...) -> Array: ...
@overload
def smith(
    a: object, *, transform: Literal[True], verify: bool = ...
) -> tuple[Array, Array, Array]: ...
def smith(
    a: object, *, transform: bool = False, verify: bool = False
) -> Array | tuple[Array, Array, Array]:
    """The Smith form s of an integer matrix, with its shape. With `transform`, (s, u, v).

    Then s == u @ a @ v, and u and v have determinant 1 or -1.

    >>> modblas.smith([[2, 4], [3, 1], [5, 5]]).tolist()
    [[1, 0], [0, 10], [0, 0]]
    """
    matrix = _integers(a)
    if transform:
        s, u, v = matrix.smith_form(_options(verify))
        return result(s, None), result(u, None), result(v, None)
    return result(matrix.smith(_options(verify)), None)
