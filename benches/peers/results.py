"""The figures of finished sections, kept in results.json so that each can be measured alone."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from sections import WORK, Row

US = "modblas"


@dataclass
class Measurement:
    row: Row
    # Seconds, by peer and for US.
    seconds: dict[str, float]
    # Which of a peer's drivers won, where it has several.
    variants: dict[str, str]
    lane: str
    digits: int
    winograd_levels: int
    # Multiply-adds a second of one core in this lane, if the probe covers the kernel.
    peak: float | None
    # For each peer that took turns with modblas, the median of its time over ours.
    ratios: dict[str, float] = field(default_factory=dict)

    def ratio(self, peer: str) -> float:
        return self.ratios.get(peer, self.seconds[peer] / self.seconds[US])

    def fastest_peer(self) -> float | None:
        return min((time for who, time in self.seconds.items() if who != US), default=None)

    def rate(self, who: str) -> float:
        """Schoolbook multiply-adds a second."""
        return WORK[self.row.op] * self.row.n**3 / self.seconds[who]

    def ceiling(self) -> float | None:
        """The rate at which the lane would be running at its peak."""
        if self.peak is None or self.row.op not in WORK:
            return None
        return self.peak * self.row.threads / self.digits


@dataclass
class SectionResult:
    # The hardware and the software, by name.
    setup: dict[str, str]
    measurements: list[Measurement]


Results = dict[str, SectionResult]


def replace_file(path: Path, text: str) -> None:
    """An interrupted run leaves the old file whole."""
    draft = path.with_name(path.name + ".new")
    draft.write_text(text)
    draft.replace(path)


def load(path: Path) -> Results:
    stored = json.loads(path.read_text()) if path.exists() else {}
    return {
        name: SectionResult(
            section["setup"],
            [Measurement(**each | {"row": Row(**each["row"])}) for each in section["measurements"]],
        )
        for name, section in stored.items()
    }


def save(path: Path, results: Results) -> None:
    stored = {name: asdict(section) for name, section in sorted(results.items())}
    replace_file(path, json.dumps(stored, indent=1) + "\n")
