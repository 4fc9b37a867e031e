"""Runs contenders on one case, each in a process of its own, taking turns.

A contender starts in the folder that ``export`` wrote, with a dictionary's name as its first
argument. It compiles, and prints the seconds and bytes that took. Then for each number that it
reads it scans so many times, and prints the least seconds, the number of matches, and the sum of
(pattern + 1) * end modulo 2^64.
"""

from __future__ import annotations

import contextlib
import os
import select
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILT = ROOT / "build/bench"
MEMORY_LIMIT = 5 << 30
_KEEP_FREE = 2 << 30
COMPILE_ALLOWANCE = 6  # times the limit on a scan
ROUNDS = 9
RUNS_PER_TEXT = 100  # for find_many
TURN_SECONDS = 0.03
# A contender that has scanned for this long in all has shown its speed.
ENOUGH_SECONDS = 1.5
# A peer that reports up to this share of matches too many has done the same work, so its time counts.
FEW_TOO_MANY = 0.005

_PYTHON = (sys.executable, str(ROOT / "bench/contenders/python/contender.py"))
KINDS = ("earliest", "leftmost-first", "leftmost-longest")
FEEDS = ("feed-1", "feed-64")
_C_VARIANTS = ("find", "dense", "threads", "columns", "narrow", "run-ends", *FEEDS, *KINDS)

CALLS = ("find Runs", "find bytes", "find list", "feed numbers", "feed strings")

# A contender's name may end in @ and one of these.
ENVIRONMENTS: dict[str, dict[str, str]] = {"": {}}

# By name: the program, and the argument that follows the dictionary.
COMMANDS: dict[str, tuple[tuple[str | Path, ...], str | None]] = {
    "floor": ((BUILT / "floor",), None),
    "rlematch": ((BUILT / "rlematch",), "overlapping"),
    **{variant: ((BUILT / "rlematch",), variant) for variant in _C_VARIANTS},
    "go": ((BUILT / "go",), "rlematch"),
    **{variant: (_PYTHON, variant) for variant in ("python", "numpy", "arrow", "many", "pyahocorasick")},
    **{call: ((sys.executable, ROOT / "bench/contenders/python/calls.py"), call) for call in CALLS},
    "aho-corasick DFA": ((BUILT / "cargo/release/contender",), "dfa"),
    "aho-corasick NFA": ((BUILT / "cargo/release/contender",), "nfa"),
    "daachorse": ((BUILT / "cargo/release/contender",), "daachorse"),
    "Vectorscan": ((BUILT / "vectorscan",), None),
    "coregx": ((BUILT / "go",), "coregx"),
    "ahocorasick-rs DFA": (_PYTHON, "dfa"),
    "ahocorasick-rs NFA": (_PYTHON, "nfa"),
}
NATIVE_PEERS = ("aho-corasick DFA", "aho-corasick NFA", "daachorse", "Vectorscan", "coregx")
PYTHON_PEERS = ("ahocorasick-rs DFA", "ahocorasick-rs NFA", "pyahocorasick")
PEERS = NATIVE_PEERS + PYTHON_PEERS
_OTHER_QUESTIONS = ("floor", "many", *KINDS)


@dataclass
class Result:
    """Seconds and bytes. One with a failure has no scan time."""

    compile: float | None = None
    size: int | None = None
    scan: float | None = None
    scan_memory: int = 0
    matches: int = 0
    checksum: int = 0
    failure: str = ""
    extra_matches: int = 0
    turns: list[float] = field(default_factory=list)  # the least seconds of each


# Without /proc, as on macOS, memory is neither measured nor limited.
_HAS_PROC = Path("/proc/meminfo").exists()


def _kibibytes(file: Path, name: str) -> int:
    if not _HAS_PROC:
        return 0
    _, found, rest = file.read_text().partition(name + ":")
    return int(rest.split()[0]) if found else 0


class _Contender:
    def __init__(self, name: str, folder: Path, dictionary: str, time_limit: float) -> None:
        name, _, environment = name.partition("@")
        program, variant = COMMANDS[name]
        self.result, self._time_limit, self._spent = Result(), time_limit, 0.0
        self._process = subprocess.Popen(
            [*program, dictionary, *filter(None, [variant])],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": f"{ROOT}/python:{ROOT}/bench", **ENVIRONMENTS[environment]},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self._files = Path(f"/proc/{self._process.pid}")
        if reply := self._reply("compiling", 2):
            self.result.compile, self.result.size = float(reply[0]), int(reply[1])
            if _HAS_PROC:
                (self._files / "clear_refs").write_text("5")  # starts the peak afresh
            self._at_rest = self._memory("VmRSS")

    def _memory(self, name: str) -> int:
        return _kibibytes(self._files / "status", name) * 1024

    def _reply(self, doing: str, fields: int) -> list[str]:
        assert self._process.stdout
        limit = self._time_limit * (COMPILE_ALLOWANCE if doing == "compiling" else 1)
        deadline = time.monotonic() + limit
        while not select.select([self._process.stdout], [], [], 0.1)[0]:
            if time.monotonic() > deadline:
                return self._fail(f"over {limit:g} s {doing}")
            if self._memory("VmRSS") > MEMORY_LIMIT:
                return self._fail(f"over {MEMORY_LIMIT >> 30} GiB {doing}")
            if _HAS_PROC and _kibibytes(Path("/proc/meminfo"), "MemAvailable") * 1024 < _KEEP_FREE:
                return self._fail(f"out of memory {doing}")
        line: str = self._process.stdout.readline()
        if len(line.split()) != fields or not line[0].isdigit():
            return self._fail(f"failed {doing}: {line.strip()[:80]}")
        return line.split()

    def _fail(self, why: str) -> list[str]:
        self.result.failure, self.result.scan = why, None
        self.stop()
        return []

    def take_turn(self) -> None:
        result = self.result
        if result.failure or self._spent > ENOUGH_SECONDS:
            return
        repeats = 1 if result.scan is None else min(1 + int(TURN_SECONDS / result.scan), 1000)
        print(repeats, file=self._process.stdin, flush=True)
        if reply := self._reply("scanning", 3):
            seconds, result.matches, result.checksum = max(float(reply[0]), 1e-9), int(reply[1]), int(reply[2])
            result.turns.append(seconds)
            result.scan = min(seconds, result.scan or seconds)
            result.scan_memory = max(self._memory("VmHWM") - self._at_rest, 0)
            self._spent += seconds * repeats

    def stop(self) -> None:
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()


def compete(folder: Path, dictionary: str, names: Sequence[str], time_limit: float) -> dict[str, Result]:
    """Time the contenders, the first of which is rlematch. A peer with quite another answer gets no time."""
    contenders: dict[str, _Contender] = {}
    with contextlib.ExitStack() as stack:
        for name in names:
            contenders[name] = _Contender(name, folder, dictionary, time_limit)
            stack.callback(contenders[name].stop)
        for _ in range(ROUNDS):
            for contender in contenders.values():
                contender.take_turn()
    results = {name: contender.result for name, contender in contenders.items()}
    ours = results[names[0]]
    for name, result in results.items():
        agrees = (result.matches, result.checksum) == (ours.matches, ours.checksum)
        differs = not (result.failure or agrees or name in _OTHER_QUESTIONS)
        if differs and name in PEERS and 0 < result.matches - ours.matches <= FEW_TOO_MANY * ours.matches:
            result.extra_matches = result.matches - ours.matches
        elif differs:
            result.failure, result.scan = f"another answer: {result.matches:,} matches", None
        if result.failure and name not in PEERS:
            sys.exit(f"{dictionary}, {name}: {result.failure}")
    finished = [results[name] for name in PEERS if name in results and results[name].matches]
    if finished and all(result.extra_matches or result.failure.startswith("another") for result in finished):
        sys.exit(f"{dictionary}: no peer agrees with rlematch")
    return results
