"""Installs the peers, builds their drivers and says which versions they are."""

import functools
import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import sources

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
BUILD = ROOT / "target" / "peers"
VENV = BUILD / "venv"

DEBIAN = ["g++", "fflas-ffpack", "libgivaro-dev", "libopenblas-dev", "python3-venv"]
DEBIAN += ["libm4ri-dev", "libm4rie-dev", "pari-gp", *sources.DEBIAN]
PYTHON_FLINT = "0.9.0"
FFLAS_FIELDS = [
    "Modular<double>",
    "ModularBalanced<double>",
    "ModularBalanced<float>",
    "ModularBalanced<int64_t>",
    "Modular<float>",
    "Modular<int64_t>",
]

FFLAS, FLINT, NTL, OPENBLAS = "FFLAS-FFPACK", "FLINT", "NTL", "OpenBLAS"
GALOIS, SCIPY, PYTHON_FLINT_PEER = "galois", "SciPy", "python-flint"
M4RI, M4RIE, LDPC, PARI = "M4RI", "M4RIE", "ldpc", "PARI"
FROM_PYTHON, FROM_MATRIX, FROM_C = "from Python", "from Python's `Matrix`", "from C"


@dataclass(frozen=True)
class Driver:
    """A program that times one peer; driver.h gives its arguments."""

    peer: str
    command: tuple[str | Path, ...]
    variant: str = ""


def output(*command: str | Path, env: dict[str, str] | None = None) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True, env=env).stdout


def debian_version(package: str) -> str:
    """The installed version, or an empty string."""
    query = ["dpkg-query", "-W", "-f", "${db:Status-Status} ${Version}", package]
    answer = subprocess.run(query, check=False, capture_output=True, text=True).stdout
    return answer.split()[1] if answer.startswith("installed ") else ""


def install() -> None:
    if missing := [package for package in DEBIAN if not debian_version(package)]:
        print("installing", *missing, file=sys.stderr)
        output("apt-get", "update")
        output("apt-get", "install", "-y", "--no-install-recommends", *missing)
    if not any(VENV.glob(f"lib/*/site-packages/python_flint-{PYTHON_FLINT}.dist-info")):
        output(sys.executable, "-m", "venv", VENV)
        output(VENV / "bin" / "pip", "install", f"python-flint=={PYTHON_FLINT}")
    packages = "galois", "scipy", "ldpc"
    if not all(any(VENV.glob(f"lib/*/site-packages/{name}")) for name in packages):
        output(VENV / "bin" / "pip", "install", *packages)


@functools.cache
def cargo_build(kind: str, name: str) -> Path:
    options = ["--release", kind, name, "--message-format", "json-render-diagnostics"]
    log = output("cargo", "build", "--manifest-path", ROOT / "Cargo.toml", *options)
    built = (json.loads(line) for line in log.splitlines())
    return Path(
        next(
            it["executable"]
            for it in built
            if it.get("executable") and it["target"]["name"] == name
        )
    )


def cpu_info(key: str) -> str:
    found = re.search(rf"^{key}\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return found[1] if found else ""


def has_avx512() -> bool:
    return "avx512f" in cpu_info("flags").split()


def flags(arch: str) -> list[str]:
    return ["-O3", f"-march={arch}", "-DNDEBUG"]


def compile_program(arch: str, name: str, source: str, *options: str) -> Path:
    """Builds the program again only if its source, its options or the CPU changed."""
    program, stamp = BUILD / arch / name, BUILD / arch / f"{name}.stamp"
    program.parent.mkdir(parents=True, exist_ok=True)
    compiler = "gcc" if source.endswith(".c") else "g++"
    command = [compiler, *flags(arch), str(HERE / source), *options]
    texts = [(HERE / file).read_text() for file in (source, "driver.h")]
    inputs = "\n".join([*command, cpu_info("flags"), *map(debian_version, DEBIAN), *texts])
    if not (program.exists() and stamp.exists() and stamp.read_text() == inputs):
        print("building", name, file=sys.stderr)
        output(*command, "-o", program)
        stamp.write_text(inputs)
    return program


def build_peak_probe() -> Path:
    return compile_program("native", "peak", "peak.c")


@functools.cache
def build_drivers(arch: str, wanted: tuple[str, ...]) -> list[Driver]:
    """The peers, compiled for this value of -march. The two that take long only if wanted."""
    libraries = {OPENBLAS: ["-lopenblas"], M4RI: ["-lm4ri"], M4RIE: ["-lm4rie", "-lm4ri"]}
    if FLINT in wanted:
        flint = sources.built(BUILD / arch / "libflint", " ".join(flags(arch)), sources.flint)
        libraries[FLINT] = [f"-I{flint}/include", f"{flint}/lib/libflint.a"]
        libraries[FLINT] += ["-lopenblas", "-lmpfr", "-lgmp"]
    if NTL in wanted:
        ntl = sources.built(BUILD / arch / "libntl", " ".join(flags(arch)), sources.ntl)
        libraries[NTL] = [f"-I{ntl}/include", f"{ntl}/lib/libntl.a", "-lgmp"]
    drivers = [
        Driver(peer, (compile_program(arch, peer.lower(), f"{peer.lower()}.cpp", *options),))
        for peer, options in libraries.items()
    ]
    modules = {PYTHON_FLINT_PEER: "flint", GALOIS: "galois", SCIPY: "scipy", LDPC: "ldpc"}
    drivers += [python_driver(peer, name) for peer, name in modules.items()]
    drivers.append(Driver(PARI, (sys.executable, "-P", HERE / "pari.py")))
    for field in FFLAS_FIELDS:
        name = "fflas-" + field.lower().replace("<", "-").removesuffix(">")
        options = [f"-DFIELD={field}", "-lopenblas", "-lgivaro", "-lgmpxx", "-lgmp"]
        drivers.append(Driver(FFLAS, (compile_program(arch, name, "fflas.cpp", *options),), field))
    return drivers


def python_driver(peer: str, name: str) -> Driver:
    return Driver(peer, (VENV / "bin" / "python", "-P", HERE / "python.py", name))


@functools.cache
def build_bindings() -> list[Driver]:
    """modblas through its Python package and through its C interface."""
    print("building the bindings", file=sys.stderr)
    output(VENV / "bin" / "pip", "install", ROOT / "bindings" / "python")
    output("make", "-C", ROOT / "bindings" / "c", "install", f"PREFIX={BUILD}")
    link = [f"-I{BUILD}/include", f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lmodblas"]
    from_c = Driver(FROM_C, (compile_program("native", "from-c", "from_c.cpp", *link),))
    return [python_driver(FROM_PYTHON, "modblas"), python_driver(FROM_MATRIX, "matrix"), from_c]


def python_version(package: str) -> str:
    program = f"import importlib.metadata as m; print(m.version('{package}'))"
    return output(VENV / "bin" / "python", "-c", program).strip()


def openblas_core_types() -> list[str]:
    """The values of OPENBLAS_CORETYPE worth trying on this CPU; empty leaves it to OpenBLAS."""
    needs = {"Haswell": "avx2", "Zen": "avx2", "SkylakeX": "avx512vl", "Cooperlake": "avx512_bf16"}
    flags = cpu_info("flags").split()
    return [core for core, flag in needs.items() if flag in flags] or [""]


def versions(arch: str, wanted: tuple[str, ...]) -> dict[str, str]:
    compiler = f"g++ {output('g++', '-dumpfullversion').strip()} `{' '.join(flags(arch))}`"
    wheel = output(VENV / "bin" / "python", "-c", "import flint; print(flint.__FLINT_VERSION__)")
    headers = {FLINT: "libflint/include/flint/flint.h", NTL: "libntl/include/NTL/version.h"}
    flint, ntl = (
        sources.version(BUILD / arch / header, f"{peer}_VERSION") if peer in wanted else "no"
        for peer, header in headers.items()
    )
    known = {
        FFLAS: f"{debian_version('fflas-ffpack')} with Givaro {debian_version('libgivaro-dev')}, "
        f"Debian's headers compiled by {compiler}, on OpenBLAS",
        FLINT: f"{flint}, built from source by {compiler}, on OpenBLAS",
        PYTHON_FLINT_PEER: f"{PYTHON_FLINT} from PyPI, on FLINT {wheel.strip()} without BLAS",
        GALOIS: f"{python_version('galois')} from PyPI",
        SCIPY: f"{python_version('scipy')} and NumPy {python_version('numpy')} from PyPI",
        NTL: f"{ntl}, built from source by {compiler}",
        M4RI: f"{debian_version('libm4ri-dev')}, Debian's binary",
        M4RIE: f"{debian_version('libm4rie-dev')}, Debian's binary",
        PARI: f"{debian_version('pari-gp')}, Debian's binary",
        LDPC: f"{python_version('ldpc')} from PyPI",
        OPENBLAS: f"{debian_version('libopenblas-dev')}, Debian's binary",
    }
    return {peer: version for peer, version in known.items() if peer in wanted}
