"""The driver of whatever is called from Python: `PEER OP P N THREADS REPS`, as in driver.h."""

import importlib
import random
import sys
import time
from collections.abc import Callable
from typing import Any

UNSUPPORTED = 3
Call = Callable[[], object]
np: Any = importlib.import_module("numpy")


def stack(p: int, n: int) -> Any:
    return np.random.default_rng(1).integers(0, p, (10**5, n, n))


def flint(op: str, p: int, n: int) -> Call | None:
    """Modulo p. An operation that starts with z is over Z, with entries up to p in magnitude."""
    if op.startswith("array-"):
        nmod_mat, array = importlib.import_module("flint").nmod_mat, stack(p, n)[0]
        if op == "array-det":
            return lambda: nmod_mat(array.tolist(), p).det()
        if op == "array-solve":
            return lambda: nmod_mat(array.tolist(), p).solve(nmod_mat(array.tolist(), p))
        return lambda: nmod_mat(array.tolist(), p) * nmod_mat(array.tolist(), p)
    if op == "stack-det":
        ready = [importlib.import_module("flint").nmod_mat(it, p) for it in stack(p, n).tolist()]
        return lambda: [each.det() for each in ready]
    if not op.startswith("z"):
        package, entries = (
            importlib.import_module("flint"),
            [random.randrange(p) for _ in range(n * n)],
        )
        c = package.fmpz_mod_mat(n, n, entries, package.fmpz_mod_ctx(p))
        return {"mul": lambda: c * c, "lu": c.rank}.get(op)
    matrix = importlib.import_module("flint").fmpz_mat
    a, b = (matrix(n, m, [random.randint(-p, p) for _ in range(n * m)]) for m in (n, 1))
    calls = {"zsolve": lambda: a.solve(b), "zdet": a.det, "zinv": a.inv, "zcharpoly": a.charpoly}
    return calls.get(op)


def galois(op: str, p: int, n: int) -> Call | None:
    field = importlib.import_module("galois").GF(p)
    calls = {"mul": lambda a: a @ a, "lu": np.linalg.matrix_rank}
    if op not in calls:
        return None
    calls[op](field.Random((8, 8), seed=1))  # compiles its loops
    a = field.Random((n, n), seed=1)
    return lambda: calls[op](a)


def scipy(op: str, p: int, n: int) -> Call | None:
    """Plain floating point, with no reduction and no bound."""
    if op == "sparse-mul":
        # The matrix of benches/others.rs.
        k, golden = np.arange(16 * n, dtype=np.uint64), np.uint64(0x9E3779B97F4A7C15)
        cols = (((k * golden) ^ (k * golden) >> 32) * golden >> 32) % n
        places = (k // 16).astype(np.int32), cols.astype(np.int32)
        entries = (k % (p - 1) + 1).astype(float), places
        sparse = importlib.import_module("scipy.sparse").csr_array(entries, shape=(n, n))
        x = np.random.default_rng(1).integers(0, p, n).astype(float)
        return lambda: sparse @ x
    a = np.random.default_rng(1).uniform(-1, 1, (n, n))
    a, b = np.asfortranarray(a + a.T + n * np.eye(n)), a
    cholesky = importlib.import_module("scipy.linalg").cholesky
    return {"real-mul": lambda: a @ b, "posdef": lambda: cholesky(a, check_finite=False)}.get(op)


def wide_bits(n: int) -> Any:
    return np.random.default_rng(1).integers(0, 2, (n, 2 * n), np.uint8)


def ldpc(op: str, p: int, n: int) -> Call | None:
    rank, a = importlib.import_module("ldpc.mod2").rank, wide_bits(n)
    return {"wide-rank": lambda: rank(a)}.get(op)


def modblas(op: str, p: int, n: int) -> Call | None:
    package = importlib.import_module("modblas")
    package.set_threads(int(sys.argv[5]))
    (a, b), wide = np.random.default_rng(1).integers(0, p, (2, n, n)), wide_bits(n)
    many = stack(p, n) if op == "stack-det" else None
    calls = {
        "mul": lambda: package.matmul(a, b, p),
        "array-mul": lambda: package.matmul(a, b, p),
        "array-det": lambda: package.det(a, p),
        "array-solve": lambda: package.solve(a, b, p),
        "stack-det": lambda: package.det(many, p),
        "wide-rank": lambda: package.rank(wide, p),
    }
    return calls.get(op)


def matrix(op: str, p: int, n: int) -> Call | None:
    package = importlib.import_module("modblas")
    package.set_threads(int(sys.argv[5]))
    a = package.Matrix.random(n, n, p, seed=1)
    return {"mul": lambda: a @ a}.get(op)


def main() -> None:
    peer, op = sys.argv[1:3]
    p, n, _, reps = map(int, sys.argv[3:])
    random.seed(1)
    drivers = flint, galois, scipy, ldpc, modblas, matrix
    call = {each.__name__: each for each in drivers}[peer](op, p, n)
    if call is None:
        sys.exit(UNSUPPORTED)
    if peer in ("modblas", "matrix"):
        call()  # as `modblas bench` does, since a first call also pays for its work space
    best = float("inf")
    for _ in range(reps):
        until = time.perf_counter() + 0.03
        while (start := time.perf_counter()) < until:
            call()
            best = min(best, time.perf_counter() - start)
    print(best)


if __name__ == "__main__":
    main()
