"""The Markdown between the markers of docs/performance.md."""

from results import US, Measurement, Results, SectionResult
from sections import SECTIONS, Section

BEGIN, END = "<!-- benches/peers/run: begin -->", "<!-- benches/peers/run: end -->"
# What is said under each table, besides the builds of its peers.
SETTINGS = ("CPU", "kernel", "OPENBLAS_CORETYPE", "method")


def table(header: list[str], body: list[list[str]]) -> str:
    lines = ["| " + " | ".join(cells) + " |" for cells in [header, *body]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def duration(seconds: float) -> str:
    seconds = float(f"{seconds:.3g}")
    units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)]
    unit, size = next((each for each in units if seconds >= each[1]), ("ns", 1e-9))
    return f"{seconds / size:.3g} {unit}"


def time_cell(each: Measurement, who: str) -> str:
    if who not in each.seconds:
        return "-"
    variant = f" `{each.variants[who]}`" if who in each.variants else ""
    return duration(each.seconds[who]) + variant


def ratio_cell(each: Measurement) -> str:
    ratio = min((each.ratio(who) for who in each.seconds if who != US), default=None)
    if ratio is None:
        return "-"
    return f"{ratio:.2f}" if ratio >= 1 else f"**{ratio:.2f} (slower)**"


def modulus_cell(p: int) -> str:
    if p < 2**52:
        return str(p or "-")
    bits = (p + p // 2).bit_length() - 1
    return f"2^{bits}" + (f" - {2**bits - p}" if p < 2**bits else "")


def section_table(section: Section, result: SectionResult) -> str:
    columns: dict[str, list[str]] = {}
    for each in result.measurements:
        row, ceiling = each.row, each.ceiling()
        ring = row.ring() if row.degree > 1 else modulus_cell(row.p)
        cells = {"Operation": row.op, section.parameter: ring, "n": str(row.n)}
        if section.is_relative:
            cells |= {f"{who}: time over ours": f"{each.ratio(who):.2f}" for who in section.peers}
        else:
            cells["Threads"] = str(row.threads)
            cells |= {who: time_cell(each, who) for who in (US, *section.peers)}
            cells["Ratio"] = ratio_cell(each)
            cells["Lane"] = each.lane + (f" x {each.digits}" if each.digits > 1 else "")
            cells["Share of peak"] = f"{each.rate(US) / ceiling:.0%}" if ceiling else "-"
        for name, cell in cells.items():
            columns.setdefault(name, []).append(cell)
    shown = {name: cells for name, cells in columns.items() if set(cells) not in ({"-"}, {"1"})}
    return table(list(shown), [list(cells) for cells in zip(*shown.values(), strict=True)])


def render(results: Results, chart: str) -> str:
    """Builds are numbered in one list, to which each table refers."""
    builds: list[tuple[str, str]] = []
    parts = [f"![Speed against bits of p and against n]({chart})"]
    for section in (section for section in SECTIONS if section.name in results):
        setup = results[section.name].setup
        used = [(peer, setup[peer]) for peer in section.peers if peer in setup]
        builds += [build for build in used if build not in builds]
        notes = [f"`--only {section.name}`", *(f"{key}: {setup[key]}" for key in SETTINGS)]
        numbers = ", ".join(str(builds.index(build) + 1) for build in used)
        note = "; ".join([*notes, *([f"builds: {numbers}"] if used else [])]) + "."
        parts += [f"### {section.title}", section_table(section, results[section.name]), note]
    listed = [[str(number), *build] for number, build in enumerate(builds, 1)]
    return "\n\n".join([*parts, "### Builds", table(["Build", "Peer", "Version"], listed)])


def splice(page: str, text: str) -> str:
    before, begin, rest = page.partition(BEGIN)
    _, end, after = rest.partition(END)
    if not (begin and end):
        raise ValueError(f"the page lacks the markers {BEGIN} and {END}")
    return f"{before}{BEGIN}\n\n{text}\n\n{END}{after}"
