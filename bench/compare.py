"""Compares rlematch with other matchers, and writes the figures into the docs."""

from __future__ import annotations

import argparse
import json
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from cases import Case
from contest import BUILT, KINDS, PEERS, ROOT, compete
from report import publish

SWEEP = (1, 2, 4, 10, 30, 100, 1000, 10_000)
LARGE = (10**6, 10**7)
LAYERS = ["go", "find", "python", "dense", "threads", "floor"]

# By group of workloads, and then by dictionary: who runs beside rlematch.
PROGRAMME = {
    "folder": {
        "few": [*LAYERS, "narrow", *KINDS, *PEERS],
        "many": [*LAYERS, *KINDS, *PEERS],
        "short": [*LAYERS, *PEERS],
        "ranges": ["Vectorscan"],
        **{name: [] for name in ("long", "long-and-short")},
    },
    "sweep": {"few": list(PEERS), "many": list(PEERS)},
    "large": {"few": ["go", "find", "python", "many", "threads", "columns", "numpy", "run-ends", "arrow", "floor"]},
}


def export(*arguments: str) -> list[str]:
    done = subprocess.run([BUILT / "export", *arguments], stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(1)
    return done.stdout.splitlines()


def workloads(folder: str) -> Iterator[tuple[str, str, list[str]]]:
    """Yield the group, name and export arguments of each workload."""
    if folder:
        for name in json.loads(export("list", folder)[0]):
            yield "folder", name, ["read", folder, name]
    else:
        yield "folder", "generated", ["generate", "1000000", "30"]
    for mean in SWEEP:
        yield "sweep", f"mean {mean}", ["generate", str(min(10**6, 10**8 // mean)), str(mean)]
    for runs in LARGE:
        yield "large", f"{runs} runs", ["generate", str(runs), "30"]


def measure(folder: str, only: re.Pattern[str], without_peers: bool, time_limit: float) -> Iterator[Case]:
    for group, name, arguments in workloads(folder):
        if not any(only.search(f"{name}/{dictionary}") for dictionary in PROGRAMME[group]):
            continue
        with tempfile.TemporaryDirectory(dir=BUILT) as files:
            for about in map(json.loads, export(*arguments, files)):
                dictionary = about["dictionary"]
                if dictionary not in PROGRAMME[group] or not only.search(f"{name}/{dictionary}"):
                    continue
                absent = (*PEERS, "dense") if not about["decoded"] else PEERS if without_peers else ()
                names = ["rlematch", *(other for other in PROGRAMME[group][dictionary] if other not in absent)]
                results = compete(Path(files), dictionary, names, time_limit)
                times = (f"{who} {r.failure or format((r.scan or 0) * 1e3, '.3g')}" for who, r in results.items())
                print(f"{name}/{dictionary}, ms: {', '.join(times)}", flush=True)
                yield Case(group, name, dictionary, about["runs"], about["symbols"], results)


def interruptions() -> dict[str, float]:
    """Return the seconds from Ctrl-C to KeyboardInterrupt, by kind of work."""
    command = [sys.executable, str(ROOT / "python/tests/hosts.py"), "interrupt"]
    return {
        work: float(subprocess.check_output([*command, work], env={"PYTHONPATH": ROOT / "python"}).split()[-2])
        for work in ("compile", "find", "threads", "finditer", "feed")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workloads", default="", help="a folder of workloads")
    parser.add_argument(
        "--time-limit", type=float, default=10, help="seconds for a scan; compiling gets six times that"
    )
    parser.add_argument("--only", default="", help="a regular expression for workload/dictionary; writes no docs")
    parser.add_argument("--without-peers", action="store_true", help="writes no docs")
    options = parser.parse_args()
    cases = list(measure(options.workloads, re.compile(options.only), options.without_peers, options.time_limit))
    if not (options.only or options.without_peers):
        figures = cases, interruptions()
        (BUILT / "figures.pickle").write_bytes(pickle.dumps(figures))
        publish(*figures)


if __name__ == "__main__":
    main()
