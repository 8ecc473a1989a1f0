"""The engine's limits and its threads."""

import operator
from typing import Any, SupportsIndex

from . import _native
from ._fields import natural


def bounds(p: SupportsIndex, n: int = 2048) -> dict[str, Any]:
    """How long reduction can be delayed, and the plan of an n x n product.

    The keys are those of ``modblas bounds --json``.

    >>> modblas.bounds(65521)["n_max"]
    3
    """
    prime = natural(p, "modulus")
    if prime >= 2**64:
        raise ValueError("the modulus is too large: it must be below 2^52")
    delays, kernel, lane, sizes = _native.limits(prime, _natural(n, "n"))
    plan = dict(zip(("digits", "delay", "winograd_levels"), sizes, strict=True))
    return {
        "modulus": prime,
        **dict(zip(("n_max", "k_max", "n_max_centred", "k_max_centred"), delays, strict=True)),
        "plan": {"n": n, "kernel": kernel, "lane": lane, **plan},
    }


def set_threads(threads: int) -> None:
    """Sets the threads that each later call uses. 0, the default, means one for each core."""
    _native.set_threads(_natural(threads, "threads"))


def get_threads() -> int:
    """The number of threads that each call uses."""
    return _native.get_threads()


def _natural(value: SupportsIndex, name: str) -> int:
    if not 0 <= (number := operator.index(value)) < 2**32:
        raise ValueError(f"{name} is {number}, but must be from 0 to 2^32 - 1")
    return number
