"""How a `Matrix` is shown. A large one shows its corners."""

import html

import numpy as np

from ._convert import result
from ._fields import GF, Held

# The most rows or columns that are all shown, and how many are at each end if there are more.
WHOLE, END = 12, 4
LONGEST_NUMBER = 10**40


def _text(entry: object) -> str:
    """Python refuses to print the longest integers."""
    parts = getattr(entry, "numerator", entry), getattr(entry, "denominator", 1)
    above, below = (
        f"<{it.bit_length()} bits>"
        if isinstance(it, int) and abs(it) >= LONGEST_NUMBER
        else str(it)
        for it in parts
    )
    return above if below == "1" else f"{above}/{below}"


def _cells(a: Held, gaps: tuple[str, str, str]) -> list[list[str]]:
    """`gaps` stand for columns, rows and both."""
    rows, cols = a._exact.shape
    kept = [range(n) if n <= WHOLE else [*range(END), *range(n - END, n)] for n in (rows, cols)]
    corners = result(a._exact.select([np.array(it, np.uintp) for it in kept]), a._p)
    cells = [[_text(entry) for entry in row] for row in corners.tolist()]
    if rows > WHOLE:
        cells.insert(END, [gaps[1]] * len(kept[1]))
    if cols > WHOLE:
        for i, row in enumerate(cells):
            row.insert(END, gaps[2 if rows > WHOLE and i == END else 0])
    return cells


def _heading(a: Held) -> str:
    (rows, cols), p = a._exact.shape, a._p
    ring = "over Q" if p is None else f"over {p}" if isinstance(p, GF) else f"modulo {p}"
    return f"{rows} x {cols} {'sparse ' if a._exact.is_sparse() else ''}matrix {ring}"


def as_text(a: Held) -> str:
    cells = [row for row in _cells(a, ("...", ":", "")) if row]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (" ".join(map(str.rjust, row, widths)) for row in cells)
    return "\n".join([_heading(a), *(f"[{line}]" for line in lines)])


def as_html(a: Held) -> str:
    rows = (
        "".join(f"<td>{html.escape(cell)}</td>" for cell in row)
        for row in _cells(a, ("⋯", "⋮", "⋱"))
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<div>{html.escape(_heading(a))}<table>{body}</table></div>"
