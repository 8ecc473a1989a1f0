"""What is measured. A new operation needs rows here and a branch in each driver that has it."""

from dataclasses import dataclass
from itertools import product

from peers import (
    FFLAS,
    FLINT,
    FROM_C,
    FROM_MATRIX,
    FROM_PYTHON,
    GALOIS,
    LDPC,
    M4RI,
    M4RIE,
    NTL,
    OPENBLAS,
    PARI,
    PYTHON_FLINT_PEER,
    SCIPY,
)


@dataclass(frozen=True)
class Row:
    op: str
    p: int
    n: int
    threads: int = 1
    # Above 1, the row is over the field of p^degree elements.
    degree: int = 1

    def ring(self) -> str:
        return f"{self.p}^{self.degree}" if self.degree > 1 else str(self.p)


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    rows: list[Row]
    peers: tuple[str, ...] = (FFLAS, FLINT, NTL)
    # Forces this kernel of 256 bits, and holds OpenBLAS and the compiled peers to AVX2.
    kernel: str = ""
    # What the table calls a row's p.
    parameter: str = "p"
    # The others are no rivals, and the rows stand in another table: only their ratios are shown.
    is_relative: bool = False
    # Leaves out, to save minutes, each peer that was far behind on this operation and prime in
    # the earlier sections.
    front_runners_only: bool = False

    def needs_bindings(self) -> bool:
        return FROM_C in self.peers or any(row.op in PYTHON_OPS for row in self.rows)


def rows(ops: list[str], primes: list[int], sizes: list[int], threads: int = 1) -> list[Row]:
    return [Row(op, p, n, threads) for op, p, n in product(ops, primes, sizes)]


# Multiply-adds of the schoolbook algorithm, as a multiple of n^3.
WORK = {"mul": 1, "trsm": 1 / 2, "lu": 1 / 3, "inv": 1}

# These are timed by benches/others.rs.
OTHER_OPS = ("sparse-mul", "real-mul", "posdef")
# These are timed through the Python package.
PYTHON_OPS = ("wide-rank", "array-det", "array-mul", "array-solve", "stack-det")

P16, P50 = 65521, 1125899906842597
WORD_PRIMES = [3, 251, 4093, 32003, P16, 8388593, 67108859, 2**31 - 1]
README_PRIMES = [251, P16, 8388593, 2**31 - 1, P50]
# Where Conway's polynomial takes too long to find.
POLYNOMIALS = {"2013265921^4": "x^4+11"}
LU_PRIMES = [3, 251, P16, 8388593, 67108859, 2**31 - 1, P50]

SECTIONS = [
    Section("mul", "Matrix product", rows(["mul"], [*WORD_PRIMES, P50], [2048])),
    Section("trsm", "Triangular solve", rows(["trsm"], [*WORD_PRIMES, P50], [2048])),
    Section("lu", "PLUQ factorisation", rows(["lu"], LU_PRIMES, [2048])),
    Section(
        "inv-charpoly",
        "Inverse and characteristic polynomial",
        [Row("inv", P16, 2048), Row("charpoly", P16, 1000)],
    ),
    Section(
        "blas",
        "Against dgemm and dtrsm, which do not reduce",
        rows(["mul", "trsm"], [P16], [2048]),
        peers=(OPENBLAS,),
        is_relative=True,
    ),
    Section(
        "small",
        "Small matrices",
        rows(["mul"], [P16], [4, 16, 64, 256, 1024]) + rows(["lu"], [P16], [16, 64, 256, 1024]),
    ),
    Section(
        "large",
        "Large matrices",
        rows(["mul"], [251, P16, 8388593], [4096]) + rows(["trsm", "lu"], [P16], [4096]),
        front_runners_only=True,
    ),
    Section(
        "threads",
        "Two threads",
        rows(["mul", "trsm"], [251, P16, 8388593], [2048], threads=2) + [Row("lu", P16, 4096, 2)],
        front_runners_only=True,
    ),
    Section(
        "sizes",
        "Odd and very large sizes",
        rows(["mul"], [P16], [2047, 2049, 8192]),
        peers=(),
    ),
    Section(
        "avx2",
        "With AVX2 alone",
        rows(["mul", "trsm"], WORD_PRIMES, [2048])
        + rows(["mul", "trsm"], [P50], [2048])
        + rows(["lu"], README_PRIMES, [2048]),
        kernel="avx2",
    ),
    Section(
        "avx2-vnni",
        "With AVX2 and VNNI",
        rows(["mul", "trsm"], [251, P16], [2048]),
        peers=(FFLAS,),
        kernel="avx2-vnni",
    ),
    Section(
        "words",
        "Primes that fill a word",
        rows(["mul", "lu"], [2**61 - 1, 2**64 - 59], [2048]),
        peers=(FLINT,),
    ),
    Section(
        "small-words",
        "Small matrices of full words",
        rows(["mul", "lu"], [2**64 - 59], [4, 8, 16, 32, 64, 128, 256]),
        peers=(FLINT,),
    ),
    Section(
        "limbs",
        "Primes of several words",
        rows(["mul", "lu"], [2**127 - 1, 2**255 - 19], [1024]),
        peers=(PYTHON_FLINT_PEER,),
    ),
    Section(
        "bits",
        "Modulo 2",
        rows(["mul"], [2], [64]) + rows(["mul", "lu", "rref"], [2], [1024, 16384]),
        peers=(M4RI,),
    ),
    Section(
        "bits-avx2",
        "Modulo 2, with AVX2 and no GFNI",
        rows(["mul", "lu", "rref"], [2], [8192]),
        peers=(M4RI,),
        kernel="avx2",
    ),
    Section(
        "bits-threads",
        "Modulo 2, on one thread and then on two",
        [Row(op, 2, 32768, threads) for op in ("mul", "lu") for threads in (1, 2)],
        peers=(),
    ),
    Section(
        "bits-python",
        "Modulo 2 from Python, on an n x 2n array of bytes",
        [Row("wide-rank", 2, 72)],
        peers=(LDPC,),
    ),
    Section(
        "binary-fields",
        "Over GF(2^k)",
        [Row(op, 2, 2048, degree=k) for op in ("mul", "lu") for k in (2, 8, 16)],
        peers=(M4RIE,),
        parameter="q",
    ),
    Section(
        "fields",
        "Over GF(p^k), and one prime field",
        [
            Row(op, p, 1024, degree=k)
            for op in ("mul", "lu")
            for p, k in [(3, 5), (P16, 1), (P16, 2), (2013265921, 4)]
        ],
        peers=(FLINT,),
        parameter="q",
    ),
    Section(
        "integers",
        "Over Z",
        rows(["zsolve", "zdet"], [512], [20, 500, 1000])
        + rows(["zsolve", "zdet"], [2**1000], [100])
        + [Row("zinv", 512, 200), Row("zcharpoly", 512, 300)],
        peers=(PYTHON_FLINT_PEER,),
        parameter="Entries up to",
    ),
    Section(
        "composite",
        "Modulo composite numbers, and primes of the same sizes",
        rows(["howell"], [26, 2**32], [1024]) + rows(["mul"], [26, 23, 2**32, 2**32 - 5], [1024]),
        peers=(FLINT,),
    ),
    Section(
        "forms",
        "The Hermite and Smith forms",
        rows(["zhermite", "zsmith"], [512], [10, 50, 500, 1000])
        + rows(["zhermite-transform", "zsmith-transforms"], [512], [200]),
        peers=(FLINT, PARI),
        parameter="Entries up to",
    ),
    Section(
        "scipy",
        "Against SciPy, which neither reduces nor bounds",
        rows(["sparse-mul"], [P16], [10**4, 10**6]) + rows(["real-mul", "posdef"], [0], [2000]),
        peers=(SCIPY,),
    ),
    Section("galois", "Against galois", rows(["mul", "lu"], [P16], [1000]), peers=(GALOIS,)),
    Section(
        "bindings",
        "Through the bindings",
        rows(["mul"], [P16], [2048]),
        peers=(FROM_C, FROM_PYTHON, FROM_MATRIX),
        is_relative=True,
    ),
    Section(
        "python",
        "From Python",
        rows(["array-det", "array-mul", "array-solve"], [P16], [4]) + [Row("stack-det", 5, 4)],
        peers=(PYTHON_FLINT_PEER,),
    ),
]
