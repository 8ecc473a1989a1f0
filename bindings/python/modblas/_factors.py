"""A factorisation that answers many questions."""

import numpy as np

from ._convert import COLUMN, Array, as_matrix, native, operand, result
from ._fields import GF, Modulus, modulus
from ._native import Factors, Options


class LU:
    """What `lu` returns: ``a[row_order][:, col_order] == L @ U`` modulo p, for any a.

    The first `rank` entries of the two orders are the row and the column rank profile.
    """

    def __init__(self, a: object, p: Modulus | None = None, *, verify: bool = False) -> None:
        self._p = modulus(p, a)
        matrix = operand(a, self._p)
        self._shape = matrix.shape
        self._factors = Factors(matrix, Options(bool(verify), None, "dense"))

    def __repr__(self) -> str:
        rows, cols = self._shape
        word = "over" if isinstance(self._p, GF) else "modulo"
        return f"<LU of a {rows} x {cols} matrix {word} {self._p}, rank {self.rank}>"

    @property
    def rank(self) -> int:
        """The rank r of the m x n matrix."""
        return self._factors.rank()

    @property
    def L(self) -> Array:
        """The m x r factor, unit lower triangular."""
        return result(self._factors.triangle(True), self._p)

    @property
    def U(self) -> Array:
        """The r x n factor, upper triangular with no zero on its diagonal."""
        return result(self._factors.triangle(False), self._p)

    @property
    def row_order(self) -> Array:
        """For each row of L, the row of a that it belongs to."""
        return np.array(self._factors.orders()[0], np.int64)

    @property
    def col_order(self) -> Array:
        """For each column of U, the column of a that it belongs to."""
        return np.array(self._factors.orders()[1], np.int64)

    def det(self) -> int:
        """As `modblas.det`."""
        return self._factors.det()

    def solve(self, b: object) -> Array:
        """As `modblas.solve`."""
        sides, is_vector = as_matrix(b, "b", COLUMN)
        x = result(self._factors.solve(native(sides, modulus(self._p, b), "b")), self._p)
        return x[:, 0] if is_vector else x

    def inv(self) -> Array:
        """As `modblas.inv`."""
        return result(self._factors.inv(), self._p)

    def rref(self) -> Array:
        """As `modblas.rref`."""
        return result(self._factors.rref(), self._p)

    def nullspace(self, *, left: bool = False) -> Array:
        """As `modblas.nullspace`."""
        return result(self._factors.nullspace(bool(left)), self._p)


def lu(a: object, p: Modulus | None = None, *, verify: bool = False) -> LU:
    """Factors a modulo p once, densely, for many questions. With `verify`, each answer is checked.

    >>> factors = modblas.lu([[2, 1], [-1, 3]], 65521)
    >>> factors.rank, factors.det(), factors.solve([4, 5])
    (2, 7, array([1, 2]))
    """
    return LU(a, p, verify=verify)
