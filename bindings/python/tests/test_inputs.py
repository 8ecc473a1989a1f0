"""What may be passed, what comes back, and what is refused."""

import doctest
import importlib
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import galois
import numpy as np
import pytest
import scipy.sparse

import modblas

P = 65521


@pytest.mark.parametrize(
    "dtype", ["?", "i1", "u1", ">i2", "u4", "i8", "u8", ">u8", "f2", "f4", ">f8", "g", "O"]
)
def test_every_type_and_stride(dtype):
    base = (np.arange(48).reshape(6, 8) ** 2 % 11).astype(dtype)
    before = base.copy()
    for a in base, base.T, base[::-2, 1::3], np.broadcast_to(base[0], (3, 8)), base[:0]:
        product = modblas.matmul(a, a.T, 7)
        assert product.dtype == np.int64
        assert np.array_equal(product, a.astype(int) @ a.T.astype(int) % 7)
        assert np.array_equal(modblas.matmul(a, a.T), a.astype(int) @ a.T.astype(int))
    assert np.array_equal(base, before)


def test_an_unaligned_array():
    records = np.zeros((2, 2), [("tag", "u1"), ("value", "i8")])
    records["value"] = [[1, 2], [3, 4]]
    assert modblas.det(records["value"]) == -2


@pytest.mark.parametrize(
    "a",
    [
        np.array([[2**64 - 1, 1]], "u8"),
        np.array([[-(2**63), 1]]),
        np.array([[2.0**70, 2.0**63]]),
        [[2**63 + 1, -1]],
        [[2**53 + 1, 2.0]],
        [[2**200, True]],
        scipy.sparse.coo_array(np.array([[2**64 - 1, 1]], "u8")),
    ],
)
def test_large_entries_are_never_rounded(a):
    first, second = map(int, a.toarray()[0] if scipy.sparse.issparse(a) else a[0])
    assert modblas.matmul(a, [1, 1]).tolist() == [first + second]
    assert modblas.matmul(a, [1, 1], P).tolist() == [(first + second) % P]


def test_fractions_and_vectors():
    assert modblas.det([[Fraction(1, 2), Decimal("0.1")], [1, 1]]) == Fraction(2, 5)
    assert modblas.det([[Fraction(1, 2)]], 7) == 4
    assert [type(x) for x in modblas.solve([[1, 0], [0, 2]], [1, 1])] == [int, Fraction]
    assert modblas.solve([[2]], [[1]], 7).shape == (1, 1)
    assert modblas.matmul([1, 2], [3, 4], 7) == 4
    assert modblas.solve(np.zeros((0, 2)), [], 7).tolist() == [0, 0]


def test_sparse_matrices_stay_sparse():
    a = scipy.sparse.coo_array(([1, 1, 5], ([0, 0, 9], [3, 3, 7])), shape=(10**6, 10**6))
    assert (modblas.rank(a, 2), modblas.rank(a, 7), modblas.rank(a)) == (1, 2, 2)
    basis = modblas.nullspace(a, 7)
    assert scipy.sparse.issparse(basis) and basis.shape == (10**6 - 2, 10**6)
    assert a.nnz == 3, "the duplicates are still there"
    with pytest.raises(MemoryError):
        modblas.nullspace(a)


def test_galois_arrays_bring_their_prime():
    a = galois.GF(7, compile="python-calculate")([[1, 2], [3, 4]])
    assert modblas.det(a) == modblas.det(a, 7) == 5
    with pytest.raises(ValueError, match="GF\\(7\\)"):
        modblas.det(a, 5)
    with pytest.raises(ValueError, match="extension"):
        modblas.det(galois.GF(4, compile="python-calculate")([[2]]), 2)


@pytest.mark.parametrize(
    ("a", "p", "kind", "cause"),
    [
        ([[1]], 2**64, ValueError, "not prime"),
        ([[1]], -7, ValueError, "not prime"),
        ([[1]], 2**1279 - 1, ValueError, "too large"),
        ([[1]], 7.0, TypeError, "must be an integer"),
        ([[1, 2]], 7, ValueError, "1 x 2"),
        ([[1, 2], [3]], 7, ValueError, "differ in length"),
        ([1], 7, ValueError, "two dimensions"),
        (np.array([[1, 0.5]]), 7, ValueError, r"a\[0, 1\] is 0.5"),
        (np.array([[np.nan]]), None, ValueError, "not a finite number"),
        ([[Fraction(1, 7)]], 7, ValueError, "divisible by 7"),
        ([[1j]], 7, TypeError, "complex"),
        (scipy.sparse.csr_array([[1j]]), 7, TypeError, "complex"),
        ([["1"]], 7, TypeError, "real numbers"),
        ([[None]], 7, TypeError, "NoneType"),
        (np.ma.array([[1]], mask=True), 7, ValueError, "masked"),
    ],
)
def test_bad_input_names_its_cause(a, p, kind, cause):
    with pytest.raises(kind, match=cause):
        modblas.det(a, p)


@pytest.mark.parametrize("p", [None, 7])
def test_no_answer_is_a_linalg_error(p):
    with pytest.raises(np.linalg.LinAlgError, match="rank is 1"):
        modblas.inv([[1, 2], [2, 4]], p)
    with pytest.raises(modblas.InconsistentError):
        modblas.solve([[1, 2], [2, 4]], [1, 1], p)


def test_files(tmp_path):
    a = [[Fraction(1, 2), 0], [10**30, -1]]
    for name in "a.txt", "a.mtx", "a.sms.gz", "a.json":
        modblas.write(tmp_path / name, a)
        assert modblas.read(tmp_path / name).tolist() == a
    residues = modblas.read(tmp_path / "a.sms.gz", 7, sparse=True)
    assert residues.toarray().tolist() == [[4, 0], [1, 6]]
    modblas.write(tmp_path / "a.npy", a, 7)
    with pytest.raises(ValueError, match="64-bit"):
        modblas.write(tmp_path / "a.npy", a)
    assert np.load(tmp_path / "a.npy").tolist() == [[4, 0], [1, 6]]
    (tmp_path / "b.csv").write_text("x,y\n1,2\n")
    with pytest.warns(UserWarning, match="heading"):
        assert modblas.read(tmp_path / "b.csv").tolist() == [[1, 2]]
    with pytest.raises(FileNotFoundError):
        modblas.read(tmp_path / "absent")


@pytest.mark.parametrize("name", ["python.md", "guide.md"])
def test_the_examples_in_the_manual(name):
    page = Path(__file__).parents[3] / "docs" / name
    outcome = doctest.testfile(str(page), module_relative=False)
    assert outcome.attempted > 0 and outcome.failed == 0


@pytest.mark.parametrize(
    "name", ["_linalg", "_forms", "_factors", "_files", "_matrix", "_settings", "real"]
)
def test_the_examples_in_the_docstrings(name, tmp_path):
    module = importlib.import_module(f"modblas.{name}")
    outcome = doctest.testmod(module, extraglobs={"modblas": modblas, "folder": tmp_path})
    assert outcome.attempted > 0 and outcome.failed == 0


def test_indices_from_a_packed_record_array_are_read_right():
    records = np.zeros(2, [("i", "i8"), ("j", "i8"), ("v", "i1")])
    records["i"] = records["j"] = records["v"] = [0, 1]
    a = scipy.sparse.coo_array((records["v"], (records["i"], records["j"])), shape=(300, 300))
    assert np.flatnonzero(modblas.matmul(a, np.ones(300, int), p=101)).tolist() == [1]
    assert np.flatnonzero(modblas.real.matmul(a, np.ones(300)).value).tolist() == [1]


def test_npz_is_that_of_scipy(tmp_path: Path) -> None:
    modblas.write(tmp_path / "a.npz", [[0, -1], [2, 0]], 7)
    a = scipy.sparse.load_npz(tmp_path / "a.npz")
    assert a.toarray().tolist() == [[0, 6], [2, 0]]
    scipy.sparse.save_npz(tmp_path / "b.npz", a.T)
    assert modblas.read(tmp_path / "b.npz", 5).tolist() == [[0, 2], [1, 0]]


def test_a_doubt_in_a_file_is_a_warning(tmp_path: Path) -> None:
    (tmp_path / "a").write_text("101\n110\n")
    with pytest.warns(UserWarning, match="digits"):
        assert modblas.read(tmp_path / "a", 2).tolist() == [[1], [0]]
    assert modblas.read(tmp_path / "a", 2, format="digits").tolist() == [[1, 0, 1], [1, 1, 0]]
