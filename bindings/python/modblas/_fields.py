"""The ring of a call: a modulus, a finite field, or that of a galois array."""

import functools
import operator
from dataclasses import dataclass, field
from typing import Any, SupportsIndex

import numpy as np

from ._foreign import modulus_of
from ._native import Exact, Ring


@dataclass(frozen=True, init=False)
class GF:
    """The field of `order` elements, to pass as p. The order is a prime power below 2**128.

    An element is the integer whose digits in base p are its coefficients, as in galois. The
    polynomial is Conway's, or else `poly`: a text, or the integer with its coefficients as digits.

    >>> aes = modblas.GF(256, "x^8+x^4+x^3+x+1")
    >>> aes, modblas.inv([[0x53]], aes).tolist()
    (GF(2^8, x^8+x^4+x^3+x+1), [[202]])
    """

    order: int
    _name: str
    _ring: Ring = field(compare=False)

    def __init__(self, order: SupportsIndex, poly: str | SupportsIndex | None = None) -> None:
        text = poly if poly is None or isinstance(poly, str) else str(operator.index(poly))
        native = Ring.field(natural(order, "order"), text)
        object.__setattr__(self, "order", operator.index(order))
        object.__setattr__(self, "_ring", native)
        object.__setattr__(self, "_name", native.name() if native.is_extension() else "")

    def __repr__(self) -> str:
        return self._name or f"GF({self.order})"

    @property
    def polynomial(self) -> str | None:
        """As a text, or None if the order is prime."""
        return self._name.removesuffix(")").partition(", ")[2] or None

    def __reduce__(self) -> tuple[Any, ...]:
        return GF, (self.order, self.polynomial)


Modulus = SupportsIndex | GF | type[np.ndarray[Any, Any]]
# A `GF` here is never of prime order.
Over = int | GF | None


class Held:
    """What a `Matrix` is made of. Nothing ever takes the entries out of `_exact`."""

    __slots__ = ("_exact", "_p")
    _exact: Exact
    _p: Over


def modulus(p: Modulus | None, *operands: object) -> Over:
    """The ring that was given, or that of the operands that carry one."""
    found = p if p is None or type(p) is int and p >= 0 else _given(p)
    for each in operands:
        if type(each) is np.ndarray or (theirs := _carried(each)) is None:
            continue
        if found not in (None, theirs):
            name = f"GF({theirs})" if _is_galois(type(each)) else f"Z/{theirs}Z"
            name = f"the extension field {theirs}" if isinstance(theirs, GF) else name
            given = "field" if isinstance(found, GF) else "modulus"
            raise ValueError(f"an operand lies in {name}, but the {given} is {found}")
        found = theirs
    return found


def _carried(a: Any) -> Over:
    if isinstance(a, Held):
        return a._p
    kind: type = type(a)
    return _of_galois(kind) if _is_galois(kind) else modulus_of(a)


def _given(p: Any) -> int | GF:
    if isinstance(p, GF):
        return p if p._name else p.order
    return _of_galois(p) if isinstance(p, type) and _is_galois(p) else natural(p, "modulus")


def _is_galois(kind: type) -> bool:
    return hasattr(kind, "characteristic") and issubclass(kind, np.ndarray)


@functools.lru_cache(maxsize=64)
def _of_galois(kind: Any) -> int | GF:
    is_prime = kind.order == kind.characteristic
    return int(kind.order) if is_prime else GF(kind.order, int(kind.irreducible_poly))


def natural(p: SupportsIndex, name: str) -> int:
    try:
        number = operator.index(p)
    except TypeError:
        raise TypeError(f"the {name} must be an integer, not {type(p).__name__}") from None
    if number < 0:
        raise ValueError(f"the {name} {number} is not prime")
    return number


def size(p: int | GF) -> int:
    return p.order if isinstance(p, GF) else p


@functools.lru_cache(maxsize=64)
def ring(p: Over) -> Ring:
    """The native ring. Making one tests p for primality, which takes as long as a small call."""
    return p._ring if isinstance(p, GF) else Ring(p)
