"""`Matrix`, against the functions on arrays and against plain Python."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy
from sympy.polys.matrices import DomainMatrix

import modblas
from modblas import GF, Matrix

ROWS = [[1, 0, 2], [0, 1, 3], [2, 0, 3]]
RINGS = [None, 2, 7, 26, 2**64 - 59, 2**127 - 1, GF(4), GF(3**5)]
KINDS = [(p, False) for p in RINGS] + [(2, True), (7, True), (2**64 - 59, True)]
each_kind = pytest.mark.parametrize(("p", "sparse"), KINDS)


def same(found, expected):
    return np.asarray(found).tolist() == np.asarray(expected).tolist()


@each_kind
def test_each_method_gives_what_its_function_does(p, sparse):
    a, b = Matrix(ROWS, p, sparse=sparse), [[1, 2], [3, 1], [0, 1]]
    assert (a.p, a.shape, a.is_sparse) == (p, (3, 3), sparse)
    names = "rank det inv rref nullspace charpoly minpoly howell hermite smith invariant_factors"
    calls = [(name, ()) for name in names.split()] + [("pow", (-5,))]
    calls += [
        (name, (it,)) for name in ["matmul", "solve", "solve_triangular"] for it in (b, [1, 2, 3])
    ]
    for name, arguments in calls:
        function, method = getattr(modblas, name), getattr(a, name)
        over = () if name in ("hermite", "smith", "invariant_factors") else (p,)
        try:
            expected = function(ROWS if over else a, *arguments, *over)
        except (ValueError, np.linalg.LinAlgError) as error:
            with pytest.raises(type(error)):
                method(*arguments)
        else:
            found = method(*arguments, verify=True)
            assert same(found, expected), name
            assert isinstance(found, Matrix) == (np.ndim(expected) == 2), name
    assert a == ROWS


@each_kind
def test_sums_and_multiples_are_those_of_a_product(p, sparse):
    a = Matrix(ROWS, p, sparse=sparse)
    beside, one = np.hstack([a, a.T]), np.eye(3, dtype=int)

    def weighted(x, y):
        return modblas.matmul(beside, np.vstack([x * one, y * one]), p)

    for other in a.T, Matrix(a.T, sparse=not sparse), np.array(ROWS).T:
        assert same(a + other, weighted(1, 1)) and same(other + a, weighted(1, 1))
        assert same(a - other, weighted(1, -1)) and same(other - a, weighted(-1, 1))
        assert same(other @ a, modblas.matmul(np.array(ROWS).T, ROWS, p))
    assert same(3 * a, weighted(3, 0)) and same(a * np.int8(3), weighted(3, 0))
    assert same(-a, weighted(-1, 0)) and (a + a).is_sparse == sparse
    assert a**2 == a @ a != a and a**0 == Matrix.identity(3, p)
    assert Matrix.identity(3, p, sparse=sparse).is_sparse == sparse


@each_kind
def test_parts_are_those_of_numpy(p, sparse):
    a = Matrix(ROWS, p, sparse=sparse)
    array = np.asarray(a)
    for rows in slice(None, None, -1), slice(1, 1), [2, -3, 2], [], [True, False, True]:
        for cols in slice(1, None), [0, 0]:
            assert same(a[rows, cols], array[rows][:, cols])
    assert (a[-1, 2], a[1, 0], type(a[0, 0])) == (array[-1, 2], 0, int)
    assert same(a[1], array[1:2]) and same(a[:, 1], array[:, 1:2]) and list(a)[2] == a[2]
    for key in 3, (0, -4), (0, 0, 0), 0.5, [True], "x", 10**30:
        with pytest.raises(IndexError):
            a[key]


@each_kind
def test_copies_are_equal(p, sparse):
    for a in Matrix(ROWS, p, sparse=sparse), Matrix(np.zeros((0, 2), int), p, sparse=sparse):
        for twin in pickle.loads(pickle.dumps(a)), copy.deepcopy(a):
            assert (twin, twin.p, twin.is_sparse) == (a, a.p, a.is_sparse)


def test_a_pickle_of_the_first_version_opens():
    start = b"cbuiltins\ngetattr\n(cmodblas._matrix\nMatrix\nV_restore\ntR"
    state = b"N(I1\nI2\ntI00\n((I0\nI1\nI1\nI2\ntltR."
    assert pickle.loads(start + b"(I1\n" + state) == [[0, Fraction(1, 2)]]
    with pytest.raises(ValueError, match="version 2 needs a later"):
        pickle.loads(start + b"(I2\n" + state)


def test_other_libraries_bring_their_entries_and_moduli():
    rows, half = [[1, 5], [3, 2**70]], Fraction(1, 2)
    in_sympy = DomainMatrix.from_Matrix(sympy.Matrix(rows))
    for theirs, p in [
        (flint.fmpz_mat(rows), None),
        (flint.nmod_mat(rows, 2**64 - 59), 2**64 - 59),
        (flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(2**127 - 1)), 2**127 - 1),
        (sympy.Matrix(rows), None),
        (sympy.SparseMatrix(rows), None),
        (in_sympy.convert_to(sympy.GF(7)), 7),
    ]:
        assert Matrix(theirs) == Matrix(rows, p) and modblas.det(theirs) == modblas.det(rows, p)
    assert (
        Matrix(flint.fmpq_mat([[flint.fmpq(1, 2)]])) == Matrix(sympy.Matrix([[half]])) == [[half]]
    )
    with pytest.raises(TypeError, match=r"a\[0, 0\] is of type Symbol"):
        Matrix(sympy.Matrix([[sympy.Symbol("x")]]))
    listed = Matrix(scipy.sparse.eye(10**6, dtype=int), 7)
    assert listed.is_sparse and listed.to_scipy().nnz == 10**6 and "sparse" in repr(listed)


def test_rings_and_shapes_must_agree():
    a = Matrix(ROWS, 7)
    assert a != Matrix(ROWS, 5) and a != Matrix(ROWS) and a != "text" and a + Matrix(ROWS) == 2 * a
    assert Matrix([[Fraction(1, 2)]]) * Fraction(2, 3) == [[Fraction(1, 3)]]
    for wrong, error, cause in [
        (lambda: a @ Matrix(ROWS, 5), ValueError, "lies in Z/5Z, but the modulus is 7"),
        (lambda: modblas.det(a, 5), ValueError, "lies in Z/7Z"),
        (lambda: a + a[1:], ValueError, "no sum"),
        (lambda: a * a, TypeError, "@"),
        (lambda: a * 0.5, ValueError, "Fraction"),
        (lambda: a * Fraction(1, 7), ValueError, "1/7 stands for no element"),
        (lambda: Matrix(ROWS, GF(4)) * 4, ValueError, "no element"),
        (lambda: np.asarray(Matrix([[300]]), np.uint8), (ValueError, OverflowError), "uint8"),
        (lambda: np.asarray(Matrix([[Fraction(1, 2)]]), int), ValueError, "fits"),
        (lambda: Matrix.random(10**9, 10**9, 7), MemoryError, "GiB"),
        (lambda: Matrix.identity(10**9, 7), MemoryError, "GiB"),
    ]:
        with pytest.raises(error, match=cause):
            wrong()


def test_a_large_matrix_shows_its_corners(tmp_path):
    a = Matrix.random(100, 13, 101, rank=5, seed=1)
    lines = repr(a).splitlines()
    assert lines[0] == "100 x 13 matrix modulo 101" and len(lines) == 10
    assert lines[-1].split()[-1] == f"{a[-1, -1]}]" and a._repr_html_().count("<td>") == 81
    assert "<16610 bits>" in repr(Matrix([[10**5000]]))
    a.write(tmp_path / "a.json")
    assert Matrix.read(tmp_path / "a.json", 101) == a and a.rank() == 5


def test_threads_may_share_one_matrix():
    a = Matrix.random(150, 150, 65521, seed=2)
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: (a @ a + a).det(), range(8)))) == 1
