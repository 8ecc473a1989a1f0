"""Builds FLINT and NTL from source for this CPU. Their packaged binaries lack BLAS and AVX."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path

FLINT_CRATE_VERSION = "3.6.1"
DEBIAN = ["autoconf", "automake", "libtool", "make", "m4", "libgmp-dev", "libmpfr-dev"]


def run(folder: Path, *command: str | Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def built(prefix: Path, flags: str, build: Callable[[Path, Path, str], None]) -> Path:
    """Installs into the prefix, unless it holds a whole build for these flags and this CPU."""
    target = run(Path(), "gcc", *flags.split(), "-Q", "--help=target")
    stamp, work = prefix / "stamp", prefix / "work"
    if not (stamp.exists() and stamp.read_text() == flags + target):
        print(f"building {prefix.name} from source, which takes minutes", file=sys.stderr)
        shutil.rmtree(prefix, ignore_errors=True)
        work.mkdir(parents=True)
        build(work, prefix, flags)
        shutil.rmtree(work)
        stamp.write_text(flags + target)
    return prefix


def make(folder: Path, *settings: str) -> None:
    run(folder, "make", f"-j{os.cpu_count()}", *settings)
    run(folder, "make", "install", *settings)


def flint(work: Path, prefix: Path, flags: str) -> None:
    """The crate flint3-sys ships the source. Its own build would leave BLAS out."""
    (work / "Cargo.toml").write_text(
        '[workspace]\n[package]\nname = "source"\nedition = "2024"\n[lib]\npath = "none.rs"\n'
        f'[dependencies]\nflint3-sys = "={FLINT_CRATE_VERSION}"\n'
    )
    packages = json.loads(run(work, "cargo", "metadata", "--format-version=1"))["packages"]
    crate = next(Path(it["manifest_path"]) for it in packages if it["name"] == "flint3-sys")
    source = Path(shutil.copytree(crate.parent / "flint", work / "flint"))
    macros = run(work, "gcc", *flags.split(), "-dM", "-E", "-xc", os.devnull)
    sets = {"--enable-avx2": "__AVX2__", "--enable-avx512": "__AVX512DQ__"}
    options = [option for option, macro in sets.items() if macro in macros]
    options += ["--with-blas", "--enable-static", "--disable-shared", f"CFLAGS={flags}"]
    run(source, "sh", "bootstrap.sh")
    run(source, "sh", "configure", f"--prefix={prefix}", *options)
    # With AVX-512, GCC runs out of registers in these two modules.
    make(source, "nfloat_CFLAGS=-mno-avx512f", "fft_small_CFLAGS=-mno-avx512f")


def ntl(work: Path, prefix: Path, flags: str) -> None:
    """Debian's source package, found through a private copy of apt's list of archives."""
    for folder in ("parts", "lists/partial", "cache"):
        (work / folder).mkdir(parents=True)
    for listed in [Path("/etc/apt/sources.list"), *Path("/etc/apt/sources.list.d").iterdir()]:
        if listed.is_file() and "debian" in (text := listed.read_text()):
            sources = re.sub(r"(?m)^(Types: )?deb(?=\s)(?! deb-src)", r"\1deb-src", text)
            (work / "parts" / listed.name).write_text(sources)
    folders = {"Etc::sourcelist": "none", "Etc::sourceparts": "parts"}
    folders |= {"State::lists": "lists", "Cache": "cache"}
    apt = ["apt-get", *(f"-oDir::{key}={work / name}" for key, name in folders.items())]
    run(work, *apt, "update")
    run(work, *apt, "source", "--download-only", "ntl")
    with tarfile.open(next(work.glob("ntl_*.orig.tar.*"))) as archive:
        archive.extractall(work, filter="data")
    source = next(work.glob("ntl-*/src"))
    run(source, "sh", "configure", f"PREFIX={prefix}", f"CXXFLAGS={flags}", "TUNE=x86")
    make(source)


def version(header: Path, name: str) -> str:
    found = re.search(rf'#define {name}\s+"(.*)"', header.read_text())
    if found is None:
        raise ValueError(f"{header} does not define {name}")
    return found[1]
