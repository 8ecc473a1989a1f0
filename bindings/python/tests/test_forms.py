"""Composite moduli and the forms over Z, against python-flint on seeded inputs."""

import random

import flint
import numpy as np
import pytest

import modblas

SHAPES = [(1, 1), (1, 5), (5, 1), (6, 6), (9, 4), (4, 9), (14, 14), (40, 12), (12, 30), (25, 25)]


def uniform(rng, rows, cols, bound):
    entries = [[rng.randint(-bound, bound) for _ in range(cols)] for _ in range(rows)]
    return np.array(entries, dtype=object).reshape(rows, cols)


def sample(shape, kind):
    rng, (rows, cols) = random.Random(f"{shape} {kind}"), shape
    if kind in ("small", "40 digits"):
        return uniform(rng, rows, cols, 512 if kind == "small" else 10**40)
    rank = min(shape) if kind == "planted" else rng.randrange(min(shape))
    steps = [
        rng.choice([1, 1, 2, 3, 10, 10**40 + 121 if i == rank - 3 else 1]) for i in range(rank)
    ]
    factors = np.cumprod(np.array(steps, dtype=object))
    return (uniform(rng, rows, rank, 2) * factors) @ uniform(rng, rank, cols, 2)


def theirs(a):
    return flint.fmpz_mat(*a.shape, list(a.flat))


def plain(matrix):
    return [[int(entry) for entry in row] for row in matrix.tolist()]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["small", "40 digits", "planted", "low rank"])
def test_hermite_and_smith(shape, kind):
    a = sample(shape, kind)
    h, u = modblas.hermite(a, transform=True, verify=True)
    assert h.tolist() == modblas.hermite(a).tolist() == plain(theirs(a).hnf()) == (u @ a).tolist()
    s, left, right = modblas.smith(a, transform=True, verify=True)
    assert s.tolist() == modblas.smith(a).tolist() == plain(theirs(h).snf())
    assert (left @ a @ right).tolist() == s.tolist()
    assert modblas.invariant_factors(a) == [factor for factor in s.diagonal() if factor]
    assert all(abs(theirs(each).det()) == 1 for each in (u, left, right))

    basis = modblas.nullspace(a, left=True, integer=True, verify=True)
    assert basis.tolist() == plain(theirs(u[theirs(a).rank() :]).hnf())
    b = a @ uniform(random.Random(1), shape[1], 1, 9)[:, 0]
    x = modblas.solve(a, b, integer=True, verify=True)
    assert (a @ x).tolist() == b.tolist() and all(isinstance(entry, int) for entry in x)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [4, 26, 360, 2**32, 2**64 - 1])
def test_modulo_a_composite_number(shape, n):
    a = sample(shape, "planted") % n
    stacked = np.vstack([a, n * np.eye(shape[1], dtype=object)])
    expected = [[entry % n for entry in row] for row in plain(theirs(stacked).hnf())]
    assert modblas.howell(a, n, verify=True).tolist() == [row for row in expected if any(row)]
    assert not (a @ modblas.nullspace(a, n, verify=True).astype(object).T % n).any()
    if shape[0] == shape[1]:
        assert modblas.det(a, n, verify=True) == int(theirs(a).det()) % n
        coefficients = [int(each) % n for each in theirs(a).charpoly().coeffs()]
        assert modblas.charpoly(a, n, verify=True).tolist() == coefficients


def test_refusals():
    assert modblas.inv([[2, 13], [13, 2]], 26).tolist() == [[20, 13], [13, 20]]
    with pytest.raises(ValueError, match="howell"):
        modblas.rank([[1]], 6)
    with pytest.raises(ValueError, match="fraction"):
        modblas.hermite([[0.5]])
    with pytest.raises(ValueError, match="takes no modulus"):
        modblas.nullspace([[1]], 7, integer=True)
    with pytest.raises(modblas.InconsistentError, match="no integer solution"):
        modblas.solve([[2, 4]], [1], integer=True)
