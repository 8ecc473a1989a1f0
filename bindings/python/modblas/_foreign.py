"""The matrices of python-flint and SymPy, known by their types' names so that neither is needed."""

from fractions import Fraction
from typing import Any

import numpy as np

FLINT = {"nmod_mat", "fmpz_mod_mat", "fmpz_mat", "fmpq_mat"}


def _name(a: object) -> str:
    kind = type(a)
    return kind.__name__ if kind.__module__.startswith(("flint.", "sympy.")) else ""


def modulus_of(a: Any) -> int | None:
    """The modulus that such a matrix carries."""
    if _name(a) in FLINT and hasattr(a, "modulus"):
        return int(a.modulus())
    if _name(a) == "DomainMatrix" and a.domain.is_FiniteField:
        return int(a.domain.characteristic())
    return None


def unwrapped(a: Any) -> object:
    """Such a matrix in a form that NumPy reads, and anything else as it is."""
    name = _name(a)
    if name not in FLINT:
        return a.to_Matrix() if name == "DomainMatrix" else a
    if name == "fmpq_mat":
        entries: list[int | Fraction] = [Fraction(int(x.p), int(x.q)) for x in a.entries()]
    else:
        entries = [int(x) for x in a.entries()]
    fits = name == "nmod_mat"
    return np.array(entries, np.uint64 if fits else object).reshape(a.nrows(), a.ncols())
