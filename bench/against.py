"""Prints this checkout's speed as a multiple of another commit's, as the median over turns that the two take."""

from __future__ import annotations

import argparse
import platform
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from compare import export, workloads
from contest import BUILT, CALLS, ENVIRONMENTS, FEEDS, ROOT, compete
from report import ratio, table

DICTIONARIES = ("few", "many", "short", "ranges")
SMALL_CALLS = (*FEEDS, *CALLS)
LIBRARY, LIBRARY_PATH = (
    ("librlematch.dylib", "DYLD_LIBRARY_PATH") if sys.platform == "darwin" else ("librlematch.so", "LD_LIBRARY_PATH")
)


def levels() -> Iterator[tuple[str, str, str]]:
    """Yield this machine's levels of instructions: a name, the GODEBUG that selects it, and its table's title."""
    yield "best", "", "Scanning on one thread, through C"
    is_arm, processor = platform.machine() in ("aarch64", "arm64"), Path("/proc/cpuinfo")
    if not is_arm and processor.exists() and "avx512f" in processor.read_text().split():
        yield "avx2", "cpu.avx512f=off", "The same with AVX2 at most"
    # Go's runtime prints a warning for a feature that it has no name for, and it has none for NEON.
    yield "portable", "cpu.all=off" if is_arm else "cpu.avx2=off", "The same without assembly"


def build(commit: str) -> Path:
    """Return a built copy of a commit."""
    found = subprocess.run(
        ["git", "rev-parse", "--verify", "--end-of-options", f"{commit}^{{commit}}"],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        text=True,
    )
    if found.returncode:
        raise SystemExit(f"there is no commit {commit!r}; give one as in: make bench-against REF=HEAD~1")
    folder = BUILT / "commits" / found.stdout.strip()
    if not (folder / "Makefile").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", folder.name], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    subprocess.run(["make", "--silent", f"python/rlematch/{LIBRARY}"], cwd=folder, check=True)
    return folder


def speed_ups(files: Path, dictionary: str, names: list[str]) -> Iterator[str]:
    for name in names:
        now, then = compete(
            files, dictionary, [name, f"{name} then" if "@" in name else f"{name}@best then"], time_limit=60
        ).values()
        yield ratio(statistics.median(a / b for a, b in zip(then.turns, now.turns, strict=False)), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--workloads", default="", help="a folder of workloads")
    parser.add_argument("--only", default="", help="a regular expression for workload/dictionary, or 'calls'")
    options = parser.parse_args()
    then, only = build(options.commit), re.compile(options.only)
    older = {LIBRARY_PATH: f"{then}/build", "PYTHONPATH": f"{then}/python:{ROOT}/bench"}
    scans = {}
    for level, setting, title in levels():
        scans[f"rlematch@{level}"] = title
        ENVIRONMENTS[level], ENVIRONMENTS[f"{level} then"] = {"GODEBUG": setting}, {"GODEBUG": setting, **older}
    cells: dict[str, dict[str, list[str]]] = {}
    for group, name, arguments in workloads(options.workloads):
        chosen = [each for each in DICTIONARIES if group == "folder" and only.search(f"{name}/{each}")]
        with tempfile.TemporaryDirectory(dir=BUILT) as files:
            present = "".join(export(*arguments, files)) if chosen else ""
            for dictionary in chosen:
                if f'"{dictionary}"' in present:
                    cells.setdefault(dictionary, {})[name] = list(speed_ups(Path(files), dictionary, list(scans)))
    texts = list(dict.fromkeys(name for row in cells.values() for name in row))
    for at, title in enumerate(scans.values() if cells else ()):
        rows = ([d, *(row[name][at] if name in row else "" for name in texts)] for d, row in cells.items())
        print(table(title, "", ["", *texts], rows), end="\n\n")
    if only.search("calls"):
        with tempfile.TemporaryDirectory(dir=BUILT) as files:
            export("generate", "100000", "4", files)
            about = "A poll after each feed of 1 run or of 64, in C. The others are in Python."
            print(table("Small calls", about, SMALL_CALLS, [list(speed_ups(Path(files), "few", list(SMALL_CALLS)))]))


if __name__ == "__main__":
    main()
