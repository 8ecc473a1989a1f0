"""Extension fields, against galois."""

import pickle

import galois
import numpy as np
import pytest

import modblas


def field(order, poly=None):
    return galois.GF(order, irreducible_poly=poly, compile="python-calculate")


def test_every_default_polynomial_of_up_to_a_million_elements_is_conways():
    orders = [(p, k) for p in galois.primes(1024) for k in range(2, 21) if p**k <= 2**20]
    assert len(orders) == 242
    for p, k in [*orders, (2, 32), (2, 127), (65521, 2)]:
        field(p)  # or galois would compile its arithmetic for each prime
        assert modblas.GF(p**k) == modblas.GF(p**k, str(galois.conway_poly(p, k)))


@pytest.mark.parametrize(
    ("order", "poly"),
    [(4, None), (256, 0x11B), (2**16, None), (2**67, None), (9, "x^2+1"), (3**5, None)]
    + [(65521**2, None), (2013265921**4, "x^4+11")],
)
def test_every_operation_agrees(order, poly):
    gf, n = field(order, poly), 5

    def same(ours, theirs):
        assert np.asarray(ours).tolist() == np.asarray(theirs).tolist()

    seeds = (gf.Random((n, n), seed=seed) for seed in range(20))
    a = next(each for each in seeds if np.linalg.det(each) != 0)
    b = gf.Random((n, 2), seed=1)
    s = b @ gf.Random((2, n), seed=2)
    same(modblas.matmul(a, b, verify=True), a @ b)
    back = (modblas.Matrix(a) - s).to_galois()
    assert type(back) is gf and np.array_equal(back, a - s)
    same(modblas.det(a), np.linalg.det(a))
    same(modblas.inv(a), np.linalg.inv(a))
    same(modblas.solve(a, b), np.linalg.solve(a, b))
    same(modblas.pow(a, -2), np.linalg.inv(a @ a))
    same(modblas.rank(s), np.linalg.matrix_rank(s))
    same(modblas.rref(s), s.row_reduce())
    same(gf(modblas.nullspace(s)).row_reduce(), s.null_space())
    same(gf(modblas.nullspace(s, left=True)).row_reduce(), s.left_null_space())
    same(modblas.charpoly(a[:3, :3]), a[:3, :3].characteristic_poly().coeffs[::-1])
    assert not galois.Poly(gf(modblas.minpoly(s))[::-1])(s, elementwise=False).any()
    factors = modblas.lu(a)
    same(gf(factors.L) @ gf(factors.U), a[factors.row_order][:, factors.col_order])
    same(gf(factors.U) @ gf(modblas.solve_triangular(factors.U, b)), b)
    same(modblas.inv(a.tolist(), gf), modblas.inv(a.tolist(), modblas.GF(order, poly)))


def test_fields_are_values():
    aes = modblas.GF(256, 0x11B)
    assert pickle.loads(pickle.dumps(aes)) == aes != modblas.GF(256)
    assert modblas.det([[9]], modblas.GF(7)) == 2


def test_other_fields_and_other_numbers_are_refused(tmp_path):
    a, aes = field(256)([[2]]), field(256, 0x11B)([[2]])
    for call, cause in [
        (lambda: modblas.matmul(a, aes), "an operand lies in"),
        (lambda: modblas.det(a, 256), "the modulus is 256"),
        (lambda: modblas.det([[1, 256], [0, 1]], type(a)), r"\(0, 1\) is not an element"),
        (lambda: modblas.det([[10**50]], type(a)), "not an element"),
        (lambda: modblas.GF(256, 0x101), "reducible"),
        (lambda: modblas.GF(6), "neither a prime"),
        (lambda: modblas.hermite(a), "no modulus"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
    modblas.write(tmp_path / "a.json", aes)
    with pytest.warns(UserWarning, match="modulo"):
        modblas.read(tmp_path / "a.json", type(a))
