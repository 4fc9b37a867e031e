"""Counts the instructions that scans execute on arm64, under qemu, with the NEON kernels and without them."""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from contest import BUILT, ROOT
from splice import splice

QEMU = "qemu-aarch64"
SOURCES = ROOT / "bench/instructions"


@dataclass
class Scan:
    text: str
    dictionary: str
    items: int
    answer: dict[str, int]
    by_function: Counter[str]

    @property
    def per_item(self) -> float:
        return self.by_function.total() / self.items


def build() -> None:
    if not shutil.which(QEMU):
        sys.exit("counting instructions needs qemu: apt-get install qemu-user")
    major = int(re.findall(r"\d+(?=\.)", subprocess.check_output([QEMU, "--version"], text=True))[0])
    BUILT.mkdir(parents=True, exist_ok=True)
    options = "-std=c99", "-O2", "-shared", "-fPIC", f"-DINTERFACE_VERSION={1 if major < 9 else 2}"
    subprocess.run(["cc", *options, SOURCES / "counter.c", "-o", BUILT / "counter.so"], check=True)
    for_arm64 = {**os.environ, "GOARCH": "arm64", "CGO_ENABLED": "0"}
    subprocess.run(["go", "build", "-o", BUILT / "scans", "./scans"], cwd=SOURCES, env=for_arm64, check=True)


def count(workloads: str, only: str, setting: str) -> Iterator[Scan]:
    # qemu reads the names of functions only if it has a log to write.
    output = subprocess.check_output(
        [QEMU, "-d", "plugin", "-plugin", BUILT / "counter.so", BUILT / "scans", workloads, only],
        env={**os.environ, "GODEBUG": f"asyncpreemptoff=1,{setting}"},
        text=True,
    )
    by_function: Counter[str] = Counter()
    for line in output.splitlines():
        if line.startswith("{"):
            yield Scan(**json.loads(line), by_function=by_function)
            by_function = Counter()
        else:
            executed, function = line.split(" ", 1)
            by_function[function.partition("[")[0].rpartition("/")[2]] += int(executed)


def profile(title: str, scan: Scan) -> str:
    top = (f"{executed / scan.items:8.2f}  {function}" for function, executed in scan.by_function.most_common(8))
    return "\n".join([f"{scan.per_item:8.2f}  {scan.text}/{scan.dictionary}, {title}", *top, ""])


def tables(pairs: list[tuple[Scan, Scan]]) -> Iterator[str]:
    """Yield a table for each set of texts that have the same dictionaries."""
    rows: dict[str, dict[str, str]] = {}
    for portable, neon in pairs:
        cell = f"{neon.per_item:.1f} of {portable.per_item:.1f}: {neon.per_item / portable.per_item:.0%}"
        rows.setdefault(neon.text, {})[f"`{neon.dictionary}`"] = cell
    for heads in dict.fromkeys(tuple(row) for row in rows.values()):
        body = ([text, *row.values()] for text, row in rows.items() if tuple(row) == heads)
        head, *lines = (f"| {' | '.join(cells)} |" for cells in (["", *heads], *body))
        yield "\n".join([head, "|---" * (1 + len(heads)) + "|", *lines])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workloads", default="", help="a folder of workloads")
    parser.add_argument("--only", default="", help="a regular expression for text/dictionary; prints profiles too")
    options = parser.parse_args()
    build()
    portable, neon = (count(options.workloads, options.only, setting) for setting in ("cpu.all=off", ""))
    pairs = list(zip(portable, neon, strict=True))
    for without, with_neon in pairs:
        if without.answer != with_neon.answer:
            sys.exit(f"{without.text}/{without.dictionary}: the answers differ")
        if options.only:
            print(profile("portable", without), profile("NEON", with_neon), sep="\n")
    print(figures := "\n\n".join(tables(pairs)))
    if options.workloads and not options.only:
        splice("docs/arm64.md", "instructions", figures)


if __name__ == "__main__":
    main()
