"""Times modblas and the peers in turn, round after round, and takes medians."""

import json
import math
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import peers
from peers import Driver, cargo_build, output
from results import US, Measurement, Results, SectionResult
from sections import OTHER_OPS, POLYNOMIALS, PYTHON_OPS, Row, Section

UNSUPPORTED = 3  # see driver.h
FAR_BEHIND = 2.0
# A peer's drivers first race at this size, and those that are close to the winner go on.
HEAT_SIZE, HEAT_MARGIN = 512, 1.25


METHOD = "medians of alternating rounds"


def rounds_for(seconds: float) -> int:
    """Long calls average out some of their own noise."""
    return 1 if seconds > 4 else 3 if seconds > 0.9 else 5


def reps_for(seconds: float) -> int:
    """The calls of which a contestant reports the best in one round."""
    return 1 if seconds > 0.3 else 2 if seconds > 0.01 else 5


def has_a_plan(row: Row) -> bool:
    """`modblas bounds` describes the odd primes below 2^52, which Fermat's test tells here."""
    return row.degree == 1 and 2 < row.p < 2**52 and pow(2, row.p - 1, row.p) == 1


def environment(**settings: str) -> dict[str, str]:
    return dict(os.environ) | {name: value for name, value in settings.items() if value}


def time_driver(driver: Driver, row: Row, reps: int, core_type: str) -> float:
    """Infinite if the driver lacks the operation or the prime."""
    threads = str(row.threads)
    env = environment(
        OPENBLAS_CORETYPE=core_type, OPENBLAS_NUM_THREADS=threads, NUMBA_NUM_THREADS=threads
    )
    arguments = map(str, (row.op, row.ring(), row.n, row.threads, reps))
    try:
        return float(output(*driver.command, *arguments, env=env))
    except subprocess.CalledProcessError as error:
        if error.returncode == UNSUPPORTED:
            return math.inf
        raise


def best_core_type(drivers: list[Driver]) -> str:
    blas = next(driver for driver in drivers if driver.peer == peers.OPENBLAS)
    row = Row("mul", 2, 1024)
    return min(peers.openblas_core_types(), key=lambda core: time_driver(blas, row, 5, core))


def finalists(drivers: list[Driver], row: Row, core_type: str) -> list[Driver]:
    """Those of one peer's drivers that may be its fastest on this row."""
    if len(drivers) == 1 or row.n < HEAT_SIZE:
        return drivers
    heat = replace(row, n=HEAT_SIZE)
    times = {driver: time_driver(driver, heat, 2, core_type) for driver in drivers}
    return [driver for driver in drivers if times[driver] < HEAT_MARGIN * min(times.values())]


def front_runners(row: Row, earlier: Results) -> dict[str, str] | None:
    """The peers not far behind on the largest like row so far, each with its winning variant."""
    alike = [
        each
        for result in earlier.values()
        for each in result.measurements
        if (each.row.op, each.row.p) == (row.op, row.p) and each.variants
    ]
    if not alike:
        return None
    known = max(alike, key=lambda each: (len(each.seconds), each.row.n))
    limit = FAR_BEHIND * (known.fastest_peer() or 0)
    close = [who for who, time in known.seconds.items() if who != US and time <= limit]
    return {peer: known.variants.get(peer, "") for peer in close}


def lane_peaks(kernel: str) -> dict[str, float]:
    """The probe lists kernels in rising order, and each inherits the lanes of those before it."""
    lines = [line.split() for line in output(peers.build_peak_probe()).splitlines()]
    kernel = {"avx512-gfni": "avx512-ifma"}.get(kernel, kernel.removesuffix("-gfni"))
    end = max((i + 1 for i, line in enumerate(lines) if line[0] == kernel), default=0)
    return {lane: float(rate) for _, lane, rate in lines[:end]}


class Bench:
    """Measures one section."""

    def __init__(self, section: Section, modblas: Path) -> None:
        """Builds what the section needs, and times nothing."""
        self.section, self.program = section, modblas
        self.arch = "haswell" if section.kernel and peers.has_avx512() else "native"
        self.drivers = peers.build_drivers(self.arch, section.peers)
        if section.needs_bindings():
            self.drivers = self.drivers + peers.build_bindings()
        self.kernel, self.core_type, self.peaks = "", "", dict[str, float]()

    def can_run(self) -> bool:
        return self.section.kernel in ["", *self.modblas("info")["kernels"]]

    def modblas(self, *arguments: object) -> dict[str, Any]:
        env = environment(MODBLAS_KERNEL=self.kernel)
        answer: dict[str, Any] = json.loads(
            output(self.program, *map(str, arguments), "--json", env=env)
        )
        return answer

    def time_us(self, row: Row, reps: int) -> float:
        if row.op in OTHER_OPS:
            others = Driver(US, (cargo_build("--bench", "others"),))
            return time_driver(others, row, reps, self.core_type)
        if row.op in PYTHON_OPS:
            return time_driver(peers.python_driver(US, "modblas"), row, reps, self.core_type)
        options: list[object] = ["-q" if row.degree > 1 else "-p", row.ring()]
        options += ["--poly", POLYNOMIALS[row.ring()]] if row.ring() in POLYNOMIALS else []
        options += ["-n", row.n, "--reps", reps, "--threads", row.threads]
        return float(self.modblas("bench", row.op, *options)["seconds"])

    def entrants(self, row: Row, earlier: Results) -> list[Driver]:
        known = front_runners(row, earlier) if self.section.front_runners_only else None
        entrants = []
        for peer in self.section.peers:
            own = [driver for driver in self.drivers if driver.peer == peer]
            if known is None:
                entrants += finalists(own, row, self.core_type)
            else:
                entrants += [driver for driver in own if known.get(peer) == driver.variant]
        return entrants

    def measure(self, row: Row, earlier: Results) -> Measurement:
        """Everyone runs once. Then modblas and each peer that is not far behind take turns."""
        first = {d: time_driver(d, row, 1, self.core_type) for d in self.entrants(row, earlier)}
        ranked = sorted((d for d in first if first[d] < math.inf), key=first.__getitem__)
        best = {driver.peer: driver for driver in reversed(ranked)}
        fastest = first[ranked[0]] if ranked else self.time_us(row, 1)
        close = [driver for driver in best.values() if first[driver] <= FAR_BEHIND * fastest]
        times: dict[str, list[float]] = {US: []} | {driver.peer: [] for driver in close}
        for _ in range(rounds_for(fastest)):
            times[US].append(self.time_us(row, reps_for(fastest)))
            for driver in close:
                seconds_now = time_driver(driver, row, reps_for(fastest), self.core_type)
                times[driver.peer].append(seconds_now)
        seconds = {peer: first[driver] for peer, driver in best.items()}
        seconds |= {who: median(each) for who, each in times.items()}
        ours = times.pop(US)
        ratios = {
            peer: median(theirs / own for theirs, own in zip(each, ours, strict=True))
            for peer, each in times.items()
        }
        variants = {peer: driver.variant for peer, driver in best.items() if driver.variant}
        print(row, *(f"{who} {time:.3g}" for who, time in seconds.items()), file=sys.stderr)
        if row.op in OTHER_OPS + PYTHON_OPS or row.op.startswith("z") or not has_a_plan(row):
            return Measurement(row, seconds, variants, "-", 1, 0, None, ratios)
        plan = self.modblas("bounds", "-p", row.p, "-n", row.n)["plan"]
        lane, digits, levels = plan["lane"], plan["digits"], plan["winograd_levels"]
        peak = self.peaks.get(lane)
        return Measurement(row, seconds, variants, lane, digits, levels, peak, ratios)

    def run(self, earlier: Results) -> SectionResult:
        self.kernel = self.section.kernel or os.environ.get("MODBLAS_KERNEL", "")
        self.kernel = self.kernel or self.modblas("info")["kernels"][-1]
        self.core_type = "Haswell" if self.section.kernel else best_core_type(self.drivers)
        self.peaks = lane_peaks(self.kernel)
        cpu = "{} (family {}, model {})".format(
            *map(peers.cpu_info, ("model name", "cpu family", "model"))
        )
        setup = {"CPU": cpu, US: f"{output(self.program, '--version').split()[-1]}, release build"}
        setup |= peers.versions(self.arch, self.section.peers) | {
            "kernel": self.kernel,
            "method": METHOD,
        }
        setup |= {"OPENBLAS_CORETYPE": self.core_type}
        return SectionResult(setup, [self.measure(row, earlier) for row in self.section.rows])
