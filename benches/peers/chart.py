"""The SVG chart: a grid of panels of speed, on a logarithmic scale."""

import math
from collections.abc import Callable

from peers import FFLAS, FLINT, M4RI, NTL, PYTHON_FLINT_PEER
from results import US, Measurement, Results
from sections import P16

PEAK = "peak of the lane"
COLOURS = {US: "#d55e00", FFLAS: "#0072b2", FLINT: "#009e73", NTL: "#cc79a7"}
COLOURS |= {M4RI: "#e69f00", PEAK: "#777777"}
WIDTH, HEIGHT, MARGIN, LEGEND = 480, 300, 54, 56

Point = tuple[float, float]


def text(x: float, y: float, words: object, anchor: str = "middle", fill: str = "#222") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{fill}">{words}</text>'


def line(points: list[Point], colour: str, dashed: bool = False) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    dashes = ' stroke-dasharray="5 4"' if dashed else ""
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="1.5"{dashes}/>'


def scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    return lambda value: start + (end - start) * (value - low) / (high - low or 1)


def rates(each: Measurement) -> dict[str, float]:
    known = {FLINT if who == PYTHON_FLINT_PEER else who: each.rate(who) for who in each.seconds}
    ceiling = each.ceiling()
    return known | {PEAK: ceiling} if ceiling else known


def panel(title: str, columns: dict[int, Measurement], label: Callable[[int], int]) -> list[str]:
    """Spaces the columns evenly, and writes the share of the peak under each."""
    speeds = [rates(columns[key]) for key in sorted(columns)]
    logs = [math.log10(rate / 1e9) for column in speeds for rate in column.values()]
    low, high = math.floor(min(logs)), math.ceil(max(logs))
    bottom = HEIGHT - MARGIN
    x = scale(0, len(columns) - 1, MARGIN + 16, WIDTH - 30)
    y = scale(low, high, bottom, 30)
    shapes = [text(WIDTH / 2, 18, title)]
    for power in range(low, high + 1):
        shapes.append(line([(MARGIN, y(power)), (WIDTH - 14, y(power))], "#e4e4e4"))
        shapes.append(text(MARGIN - 6, y(power) + 4, f"{10.0**power:g}", "end"))
    for i, (key, speed) in enumerate(zip(sorted(columns), speeds, strict=True)):
        shapes.append(text(x(i), bottom + 16, label(key)))
        if PEAK in speed:
            share = f"{100 * speed[US] / speed[PEAK]:.0f}"
            shapes.append(text(x(i), bottom + 31, share, fill=COLOURS[US]))
    for who, colour in COLOURS.items():
        points = [(x(i), y(math.log10(s[who] / 1e9))) for i, s in enumerate(speeds) if who in s]
        shapes.append(line(points, colour, dashed=who == PEAK))
        shapes += [
            f'<circle cx="{a:.1f}" cy="{b:.1f}" r="2.5" fill="{colour}"/>' for a, b in points
        ]
    return shapes


def render(results: Results) -> str:
    def measured(*sections: str) -> list[Measurement]:
        return [each for name in sections if name in results for each in results[name].measurements]

    panels = []
    for op in ("mul", "trsm", "lu"):
        rings = measured("bits", op, "words", "limbs")
        # Of several sizes for one prime, the last is the largest.
        if by_prime := {each.row.p: each for each in rings if each.row.op == op}:
            sizes = dict.fromkeys(str(by_prime[p].row.n) for p in sorted(by_prime))
            title = f"{op} against bits of p, n = {', then '.join(sizes)}"
            panels.append(panel(title, by_prime, lambda p: (p - 1).bit_length()))
        sized = [each for each in measured("small", op, "large") if each.row.op == op]
        by_size = {each.row.n: each for each in sized if each.row.p == P16}
        if len(by_size) > 2:
            panels.append(panel(f"{op} against n, p = {P16}", by_size, int))
    panels.sort(key=lambda shapes: "trsm" in shapes[0])

    width, height = 2 * WIDTH, LEGEND + HEIGHT * math.ceil(len(panels) / 2)
    caption = "10⁹ multiply-adds a second, one thread. In orange, modblas's percentage of the peak."
    shapes = ['<rect width="100%" height="100%" fill="white"/>', text(WIDTH, 20, caption)]
    for i, (who, colour) in enumerate(COLOURS.items()):
        left = 50 + 140 * i
        shapes += [line([(left, 38), (left + 22, 38)], colour, who == PEAK)]
        shapes += [text(left + 28, 42, who, "start")]
    for i, inside in enumerate(panels):
        corner = f"{i % 2 * WIDTH},{LEGEND + i // 2 * HEIGHT}"
        shapes += [f'<g transform="translate({corner})">', *inside, "</g>"]
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">'
    )
    return "\n".join([head, *shapes, "</svg>\n"])
