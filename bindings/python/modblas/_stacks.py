"""Arrays of shape (..., m, n), each of whose matrices is asked one question."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._convert import Array, as_array, as_dense, entry_type, operand, result
from ._fields import Over, ring
from ._native import Exact, Options, ask_each

Index = tuple[int, ...]
FAILURES = (np.linalg.LinAlgError, ValueError, TypeError, RuntimeError)


def is_stack(a: Any) -> bool:
    """For what `prepared` gave."""
    return type(a) is np.ndarray and a.ndim > 2


def of_one(question: str, single: Callable[[Exact], Any], a: Array, p: Over, how: Options) -> Array:
    """For "rank", "det" and "inv". `single` answers for one matrix."""
    shape = a.shape[-2:] if question == "inv" else ()
    return _answers(question, single, [a], shape, p, how)


def of_two(
    question: str, single: Callable[[Exact, Exact], Any], a: Any, b: Any, p: Over, how: Options
) -> Array:
    """For "matmul" and "solve". As in NumPy, an operand of one dimension is a vector."""
    left, right = (as_dense(as_array(it, name), name) for it, name in [(a, "a"), (b, "b")])
    is_row, is_column = left.ndim == 1 and question == "matmul", right.ndim == 1
    left, right = left[None] if is_row else left, right[:, None] if is_column else right
    for array, name in (left, "a"), (right, "b"):
        if array.ndim < 2:
            raise ValueError(f"{name} must have two dimensions or more, but it has {array.ndim}")
    shape = left.shape[-2 if question == "matmul" else -1], right.shape[-1]
    found = _answers(question, single, [left, right], shape, p, how)
    return found[..., 0 if is_row else slice(None), 0 if is_column else slice(None)]


def _answers(
    question: str,
    single: Callable[..., Any],
    operands: list[Array],
    shape: Index,
    p: Over,
    options: Options,
) -> Array:
    try:
        batch = np.broadcast_shapes(*(it.shape[:-2] for it in operands))
    except ValueError:
        shapes = " and ".join(str(it.shape) for it in operands)
        raise ValueError(f"stacks of shapes {shapes} cannot be broadcast together") from None
    kind = np.int64 if question == "rank" else entry_type(p)
    words = (_words(it, batch, p) for it in operands if entry_type(p) is not object)
    if len(ready := [it for it in words if it is not None]) == len(operands):
        try:
            found = ask_each(question, math.prod(batch), ready, ring(p), options)
        except FAILURES as error:
            if not hasattr(error, "index"):
                raise
            raise _located(error, tuple(map(int, np.unravel_index(error.index, batch)))) from None
        return found.view(kind).reshape(batch + shape)

    members = [np.broadcast_to(it, batch + it.shape[-2:]) for it in operands]
    answers = np.zeros(batch + shape, kind)
    for index in np.ndindex(batch):
        try:
            pairs = zip(members, "ab", strict=False)
            answers[index] = single(*(operand(it[index], p, name) for it, name in pairs))
        except FAILURES as error:
            raise _located(error, index) from None
    return answers


def _words(array: Array, batch: Index, p: Over) -> Array | None:
    """One member or all of them as words, unless there are no entries or one is refused."""
    if array.size == 0 or 0 in batch:
        return None
    if not np.can_cast(array.dtype, np.int64):
        try:
            array = result(operand(array.reshape(-1, array.shape[-1]), p), p).reshape(array.shape)
        except (ValueError, TypeError):
            return None
    if math.prod(array.shape[:-2]) > 1:
        array = np.broadcast_to(array, batch + array.shape[-2:])
    kind = np.uint64 if array.dtype == np.uint64 else np.int64
    return np.require(array, kind, ["A", "C"]).reshape(-1, *array.shape[-2:])


def _located(error: Exception, index: Index) -> Exception:
    located = type(error)(f"member [{', '.join(map(str, index))}] of the stack: {error}")
    vars(located)["index"] = index
    return located
