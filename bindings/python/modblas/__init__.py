"""Exact linear algebra modulo p, or without p over the integers and the rationals.

p is any number from 2 to 2**64 - 1, a prime of up to 1024 bits, or a finite field: a `GF`, or a
class of galois.

A matrix may be a NumPy array of integers, booleans or whole floats, nested lists of `int` and
`Fraction`, a SciPy sparse matrix, or a galois array, which brings its own field. Modulo p the
answers are int64 arrays, or uint64 above 2**63, and over Q arrays of `int` and `Fraction`.
Inputs are never changed.

`Matrix` keeps its entries inside, so that a chain of operations converts them once.

With ``verify=True`` an answer is checked independently, and a wrong one raises `RuntimeError`.
`method` chooses the elimination: "auto", "dense", "sparse" or "wiedemann". `seed` repeats the
random steps of the last two.

`modblas.real` has floating-point results with rigorous error bounds.
"""

from . import _native, real
from ._errors import InconsistentError, SingularError
from ._factors import LU, lu
from ._fields import GF
from ._files import read, write
from ._forms import hermite, howell, invariant_factors, smith
from ._linalg import (
    charpoly,
    det,
    inv,
    matmul,
    minpoly,
    nullspace,
    rank,
    rref,
    solve,
    solve_triangular,
)

# Left out of `__all__`, so that ``from modblas import *`` does not hide the built-in.
from ._linalg import pow as pow
from ._matrix import Matrix
from ._settings import bounds, get_threads, set_threads

__version__: str = _native.VERSION

__all__ = [
    "GF",
    "LU",
    "InconsistentError",
    "Matrix",
    "SingularError",
    "bounds",
    "charpoly",
    "det",
    "get_threads",
    "hermite",
    "howell",
    "inv",
    "invariant_factors",
    "lu",
    "matmul",
    "minpoly",
    "nullspace",
    "rank",
    "read",
    "real",
    "rref",
    "set_threads",
    "smith",
    "solve",
    "solve_triangular",
    "write",
]
