"""Primes that fill a word, powers, and the options of a question."""

import functools
from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
from test_against_flint import compare, plain, sample

import modblas

WIDE = [2**61 - 1, 2**63 + 29, 2**64 - 2**32 + 1, 2**64 - 59]


@pytest.mark.parametrize("p", WIDE)
@pytest.mark.parametrize("shape", [(1, 1), (7, 3), (3, 7), (70, 70)])
def test_wide_primes_against_flint(p, shape):
    def entry(rng):
        return rng.choice([p - 1, rng.randrange(p)])

    def words(rows):
        return np.array([[x % p for x in row] for row in rows], np.uint64)

    for seed in range(2):
        a, b = (sample(each, seed, entry) for each in (shape, (shape[1], 2)))
        compare(a, b, p, lambda rows: flint.nmod_mat(rows, p), words)


@pytest.mark.parametrize("p", WIDE)
def test_answers_are_unsigned_only_where_they_must_be(p, tmp_path):
    x = modblas.inv([[-1]], p)
    assert x.dtype == (np.uint64 if p > 2**63 else np.int64) and x.tolist() == [[p - 1]]
    assert modblas.lu([[-1]], p).U.tolist() == [[p - 1]]
    assert modblas.rref(scipy.sparse.csr_array([[1, -1]]), p).toarray().tolist() == [[1, p - 1]]
    for name in "x.npy", "x.json", "x.mtx":
        modblas.write(tmp_path / name, x, p)
        assert modblas.read(tmp_path / name, p).tolist() == [[p - 1]]


@pytest.mark.parametrize("p", [None, 2, 65521, WIDE[-1]])
def test_powers_and_minimal_polynomials(p):
    a = [[2, 1, 0], [1, 1, 0], [0, 0, 1]]
    peer = flint.fmpq_mat(a) if p is None else flint.nmod_mat(a, p)
    assert modblas.pow(a, 77, p, verify=True).tolist() == plain(peer**77)
    assert modblas.pow(a, -5, p).tolist() == plain(peer.inv() ** 5)
    assert modblas.pow([[0]], 0, p).tolist() == [[1]]
    with pytest.raises(modblas.SingularError):
        modblas.pow([[0]], -1, p)
    twice = np.kron(np.eye(2, dtype=int), a)
    expected = [int(str(x)) for x in peer.minpoly().coeffs()]
    assert modblas.minpoly(twice, p, verify=True).tolist() == expected


def test_the_minimal_polynomial_of_fractions():
    assert modblas.minpoly(np.diag([Fraction(1, 2)] * 3)).tolist() == [Fraction(-1, 2), 1]


@pytest.mark.parametrize("method", ["auto", "dense", "sparse", "wiedemann"])
def test_each_method_answers_alike(method):
    a = np.random.default_rng(1).integers(0, 65521, (30, 30))
    options = {"method": method, "seed": 7, "verify": True}
    assert modblas.rank(a, 65521, **options) == 30
    if method != "wiedemann":
        assert modblas.det(a, 65521, **options) == int(flint.nmod_mat(a.tolist(), 65521).det())


def test_a_solution_from_block_wiedemann_says_what_it_is():
    with pytest.warns(UserWarning, match="free unknowns need not be 0"):
        x = modblas.solve([[1, 1]], [5], 65521, method="wiedemann", seed=1)
    assert x.sum() % 65521 == 5


def test_refusals_are_those_of_the_command_line():
    for call, words in [
        (lambda: modblas.lu([[1]]), "needs a modulus"),
        (lambda: modblas.rank([[1]], 2**127 - 1, method="sparse"), "a prime below 2\\^64"),
        (lambda: modblas.rank([[1]], 7, method="fast"), "no method"),
        (lambda: modblas.rank([[1]], 7, seed=-1), "seed is -1"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.int64])
@pytest.mark.parametrize("shape", [(72, 144), (65, 65), (130, 7)])
def test_modulo_two_from_any_array(dtype, shape):
    rng = np.random.default_rng(1)
    a, b = (rng.integers(0, 100, each).astype(dtype) for each in (shape, (shape[1], 2)))
    a[1] = 0
    for order in "CF":
        rows = [each.astype(int).tolist() for each in (a, b)]
        given = functools.partial(np.array, dtype=dtype, order=order)
        compare(*rows, 2, lambda rows: flint.nmod_mat(rows, 2), given)
    assert modblas.rref(a, 2).dtype == np.int64


@pytest.mark.parametrize("p", [2**64 + 13, 2**127 - 1, 2**255 - 19, 2**1024 - 105])
@pytest.mark.parametrize("shape", [(1, 1), (7, 3), (3, 7), (70, 70)])
def test_long_primes_against_flint(p, shape, tmp_path):
    def peer(rows):
        return flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(p))

    a, b = (sample(each, 1, lambda rng: rng.randrange(p)) for each in (shape, shape[::-1]))
    form, rank = peer(a).rref()
    assert modblas.rref(a, p, verify=True).tolist() == plain(form)
    assert modblas.lu(a, p).rank == rank
    assert modblas.matmul(a, b, p).tolist() == plain(peer(a) * peer(b))
    square = sample(shape[:1] * 2, 2, lambda rng: rng.randrange(p))
    assert modblas.det(square, p) == int(peer(square).det())
    assert modblas.inv(square, p).tolist() == plain(peer(square).inv())
    assert modblas.charpoly(square, p).tolist() == list(map(int, peer(square).charpoly().coeffs()))
    modblas.write(tmp_path / "a.json", square, p)
    assert modblas.read(tmp_path / "a.json", p).tolist() == square
    assert modblas.rref(scipy.sparse.csr_array([[1, -1]]), p).tolist() == [[1, p - 1]]
