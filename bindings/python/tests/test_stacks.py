"""Stacks, against a loop over their members."""

import itertools
import math

import numpy as np
import pytest

import modblas
from modblas import GF

RINGS = [None, 2, 5, 26, 65521, 2**52 - 47, 2**64 - 59, 2**127 - 1, GF(9)]


def looped(function, p, *stacks):
    batch = np.broadcast_shapes(*(it.shape[:-2] for it in stacks))
    stacks = [np.broadcast_to(it, batch + it.shape[-2:]) for it in stacks]
    found = [np.asarray(function(*(it[i] for it in stacks), p), object) for i in np.ndindex(batch)]
    return np.array(found).reshape(batch + found[0].shape).tolist()


@pytest.mark.parametrize("p", RINGS)
@pytest.mark.parametrize("n", [1, 4, 13])
def test_each_member_gets_its_own_answer(p, n):
    random = np.random.default_rng(n)
    a = random.integers(-3, 4, (3, 7, n, n)) * random.integers(0, 2, (3, 7, n, n))
    b, wide = random.integers(-3, 4, (7, n, 2)), np.concatenate([a, a], axis=-1)
    unit = modblas.matmul(
        np.tril(a, -1) + np.eye(n, dtype=int), np.triu(a, 1) + np.eye(n, dtype=int), p
    )
    unit = unit[..., ::-1, :]
    calls = [(modblas.det, a), (modblas.matmul, a, b), (modblas.matmul, a[0, 0], b)]
    calls += [(modblas.inv, unit), (modblas.solve, unit, b), (modblas.solve, unit, b[0])]
    if p != 26:
        calls += [(modblas.rank, wide), (modblas.solve, wide, modblas.matmul(a, b, p))]
    for function, *stacks in calls:
        assert function(*stacks, p).tolist() == looped(function, p, *stacks), function.__name__


def test_the_invertible_matrices_are_as_many_as_the_group_has():
    for p, n in (2, 4), (3, 3):
        every = np.array(list(itertools.product(range(p), repeat=n * n))).reshape(-1, n, n)
        order = math.prod(p**n - p**i for i in range(n))
        assert np.count_nonzero(modblas.det(every, p) == 1) == order // (p - 1)
        assert np.count_nonzero(modblas.rank(every, p) == n) == order


@pytest.mark.parametrize("p", RINGS)
def test_the_first_member_without_an_answer_is_named(p):
    a = np.tile(np.eye(2, dtype=int), (3, 200, 1, 1))
    a[2, 150] = a[2, 170] = 1
    with pytest.raises(modblas.SingularError, match=r"member \[2, 150\]") as caught:
        modblas.inv(a, p)
    assert caught.value.index == (2, 150)
    with pytest.raises(modblas.InconsistentError, match=r"member \[2, 150\]"):
        modblas.solve(a, [0, 1], p)


def test_vectors_empty_stacks_and_other_types():
    a = np.arange(12).reshape(3, 2, 2)
    assert modblas.matmul(a, [1, 2], 7).tolist() == (a @ [1, 2] % 7).tolist()
    assert modblas.matmul([1, 2], a, 7).tolist() == ([1, 2] @ a % 7).tolist()
    assert modblas.solve(a, [1, 2], 7).shape == (3, 2)
    assert (
        modblas.inv(a[:0], 7).shape == (0, 2, 2)
        and modblas.det(a[:, :0, :0], 7).tolist() == [1] * 3
    )
    for other in a.tolist(), a.astype(float), a.astype(np.uint64), a.astype(object) + 7**30:
        assert modblas.det(other, 7, verify=True).tolist() == [5] * 3
    for wrong, cause in [
        (lambda: modblas.det(a + (a == 9) / 2, 7), r"member \[2\] of the stack: a\[0, 1\] is 9.5"),
        (lambda: modblas.det(a, GF(9)), r"member \[2\]"),
        (lambda: modblas.det(a[:, :1], 7), "square"),
        (lambda: modblas.matmul(a, a[:2], 7), "broadcast"),
        (lambda: modblas.rref(a, 7), "two dimensions"),
    ]:
        with pytest.raises(ValueError, match=cause):
            wrong()
