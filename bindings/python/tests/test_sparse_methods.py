"""Sparse matrices over Q and modulo word-sized primes, some null vectors, and checkpoints."""

import numpy as np
import pytest
from scipy.sparse import csr_array, eye_array

import modblas

P = 2**64 - 59


def cycle(order):
    steps = eye_array(order, k=1, dtype=int) + eye_array(order, k=1 - order, dtype=int)
    return csr_array(eye_array(order, dtype=int) - steps)


def test_a_large_matrix_stays_sparse_over_q_and_at_64_bits():
    a = cycle(200_000)
    assert modblas.rank(a) == modblas.rank(a, P) == 199_999
    assert modblas.det(a + eye_array(200_000, dtype=int), P) == (2**200_000 - 1) % P
    assert modblas.nullspace(a, P).toarray().tolist() == [[1] * 200_000]


def test_the_product_of_two_sparse_matrices_is_still_an_array():
    a = cycle(500)
    product = modblas.matmul(a, a, 7)
    assert isinstance(product, np.ndarray) and (product == (a @ a).toarray() % 7).all()


@pytest.mark.parametrize("p", [None, 2, 26, P])
def test_count_limits_the_vectors(p):
    a = [[1, 2, 3, 4], [0, 1, 0, 1]]
    for count, found in [(0, 0), (1, 1), (10**30, 2)]:
        vectors = modblas.nullspace(a, p, count=count, verify=True)
        assert vectors.shape == (found, 4) and not modblas.matmul(a, vectors.T, p).any()
    with pytest.raises(ValueError, match="at least 0"):
        modblas.nullspace(a, p, count=-1)


def test_a_checkpoint_is_kept_for_one_matrix(tmp_path):
    a = np.random.default_rng(1).integers(0, 7, (60, 64))
    first = modblas.nullspace(a, 7, count=2, checkpoint=tmp_path / "state")
    assert (modblas.nullspace(a, 7, count=2, checkpoint=tmp_path / "state") == first).all()
    with pytest.raises(ValueError, match="another matrix"):
        modblas.rank(a, 5, checkpoint=tmp_path / "state")
