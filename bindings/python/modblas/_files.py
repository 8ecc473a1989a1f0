"""Matrix files."""

import os
import sys
import warnings
from typing import Any

from ._convert import COLUMN, as_matrix, maybe_sparse_result, native
from ._fields import Modulus, Over, modulus, ring
from ._native import Exact


def read(
    path: str | os.PathLike[str],
    p: Modulus | None = None,
    *,
    format: str | None = None,
    sparse: bool = False,
) -> Any:
    """The matrix in a file of any format that the command line reads, exactly or modulo p.

    With `sparse`, which needs p, it is a SciPy sparse array. Whatever is skipped, such as a header
    row, is a warning. So is a likely second reading, which `format` settles, and a ring in the file
    that differs from p.

    >>> modblas.write(folder / "a.mtx", [[1, -1]])
    >>> modblas.read(folder / "a.mtx", 7)
    array([[1, 6]])
    """
    if sparse and p is None:
        raise ValueError("a sparse array holds only residues; give p")
    p = modulus(p)
    return maybe_sparse_result(read_native(path, p, format, bool(sparse)), p, bool(sparse))


def read_native(path: str | os.PathLike[str], p: Over, format: str | None, sparse: bool) -> Exact:
    os.stat(path)  # for Python's own exception
    matrix, notes = Exact.read(path, ring(p), format, sparse)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return matrix


def write(
    path: str | os.PathLike[str],
    a: object,
    p: Modulus | None = None,
    *,
    format: str | None = None,
) -> None:
    """Writes a, exactly or modulo p, in the format of the extension, and gzipped after ``.gz``.

    A vector becomes a column. An existing file is replaced only once the new one is whole.
    """
    matrix = native(as_matrix(a, "a", COLUMN)[0], modulus(p, a), "a")
    # The path may lead to one of these, and what was printed earlier must come first.
    for stream in sys.__stdout__, sys.__stderr__:
        if stream is not None and not stream.closed:
            stream.flush()
    matrix.write(path, format)
