"""Turns measurements into the tables of docs/performance.md and the README."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Sequence

import chart
from cases import Case
from contest import KINDS, NATIVE_PEERS, PEERS, PYTHON_PEERS, ROOT, RUNS_PER_TEXT, Result
from splice import machine, splice

DICTIONARIES = ("few", "many", "short", "ranges")
ABSENT = "\N{EN DASH}"
TIMES = "\N{MULTIPLICATION SIGN}"


def number(value: float | None) -> str:
    if value is None:
        return ABSENT
    return format(value, ",.0f" if value >= 100 else ".1f" if value >= 10 else ".2f" if value >= 0.1 else ".2g")


def ratio(above: float | None, below: float | None) -> str:
    return number(above / below) + TIMES if above and below else ABSENT


def as_text(words: str) -> str:
    """Keep a folder's name or a peer's message from being read as Markdown."""
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(words.split()))


def table(heading: str, about: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(map(as_text, row)) + " |" for row in (columns, *rows)]
    lines.insert(1, "|---" * len(columns) + "|")
    return "\n\n".join(filter(None, [heading and f"### {heading}", about, "\n".join(lines)]))


def multiple(case: Case | None) -> str:
    if case is None:
        return ABSENT
    peer, ours = case.fastest(PEERS), case.scan("rlematch")
    if peer is None and (waited := max(result.waited for result in case.results.values())):
        return "over " + ratio(waited, ours)
    return ratio(peer, ours)


def multiples(cases: list[Case]) -> str:
    by_name = {(case.workload, case.dictionary): case for case in cases}
    texts = sorted({case.workload: case for case in cases}.values(), key=lambda case: -case.mean_run)
    rows = [["mean run", *(number(text.mean_run) for text in texts)]]
    rows += [[name, *(multiple(by_name.get((text.workload, name))) for text in texts)] for name in DICTIONARIES]
    about = "Scan speed on one thread, as a multiple of the fastest peer's:"
    return table("", about, ["", *(text.workload for text in texts)], rows)


def break_even(sweep: list[Case], dictionary: str) -> str:
    """Say from which mean run length on rlematch wins, interpolating on log scales."""
    points = chart.points(sweep, dictionary)
    if points[-1][1] < 1:
        return "never"
    for (x0, y0), (x1, y1) in reversed(list(itertools.pairwise(points))):
        if y0 < 1:
            return f"{x0 * (x1 / x0) ** (math.log(1 / y0) / math.log(y1 / y0)):.1f}"
    return f"{points[0][0]:g}"


def scan_cell(result: Result | None) -> str:
    return ABSENT if result is None else result.failure or number((result.scan or 0) * 1e3)


def compile_cell(result: Result | None) -> str:
    if result is None or result.compile is None or result.size is None:
        return result.failure if result else ABSENT
    return f"{number(result.compile * 1e3)} / {number(result.size / 2**20)}"


def scan_times(heading: str, cases: list[Case], names: Sequence[str]) -> str:
    rows = (
        [case.title, f"{case.results['rlematch'].matches:,}", *(scan_cell(case.results.get(name)) for name in names)]
        for case in cases
        if names[0] in case.results
    )
    return table(heading, "Milliseconds.", ["", "matches", *names], rows)


def compiling(cases: list[Case]) -> str:
    names = ["rlematch", *PEERS]
    rows = ([case.title, *(compile_cell(case.results.get(name)) for name in names)] for case in cases)
    return table("Compiling", "Milliseconds / MiB kept.", ["", *names], rows)


def layers(cases: list[Case]) -> str:
    about = (
        "The first three and the last are ratios of times, so lower is better; the other two are speed-ups. Python is\n"
        "held against the C call that it makes, `rlem_dict_find`. Dense input starts from the bytes that the peers get."
    )
    columns = [
        "",
        "C ÷ floor",
        "C ÷ Go",
        "Python ÷ C",
        "two threads",
        "dense, against peers",
        "slowest kind ÷ overlapping",
    ]
    rows = (
        [
            case.title,
            ratio(case.scan("rlematch"), case.scan("floor")),
            ratio(case.scan("rlematch"), case.scan("go")),
            ratio(case.scan("python"), case.scan("find")),
            ratio(case.scan("rlematch"), case.scan("threads")),
            ratio(case.fastest(PEERS), case.scan("dense")),
            ratio(max(case.scan(kind) or 0 for kind in KINDS), case.scan("rlematch")),
        ]
        for case in cases
        if "go" in case.results
    )
    return table("Layers, threads, dense input and kinds", about, columns, rows)


def dictionary_growth(cases: list[Case]) -> str:
    scans = {(case.workload, case.dictionary): case.scan("rlematch") for case in cases}
    rows = (
        [name, ratio(scans.get((name, "long-and-short")), scans.get((name, "long")))]
        for name in dict.fromkeys(case.workload for case in cases)
    )
    columns = ["", "10,000 long patterns: with one of two runs ÷ without"]
    return table("Harder dictionaries", "Ratios of scan times, with patterns cut from each text.", columns, rows)


def from_python(cases: list[Case]) -> str:
    def route(case: Case, name: str) -> str:
        return f"{ratio(case.scan(name), case.scan('rlematch'))}, {case.results[name].scan_memory >> 10:,} KiB"

    def for_each_text(case: Case) -> str:
        return number(((case.scan("many") or 0) - (case.scan("python") or 0)) * 1e6 * RUNS_PER_TEXT / case.runs)

    about = (
        "The time from an array to a result, divided by the C library's scan time, and the extra memory. Then what\n"
        f"`find_many` adds for each text of {RUNS_PER_TEXT} runs."
    )
    rows = ([f"{case.runs:,}", route(case, "numpy"), route(case, "arrow"), for_each_text(case)] for case in cases)
    return table("Arrays from Python", about, ["runs", "NumPy columns", "Arrow run ends", "µs for each text"], rows)


def publish(cases: list[Case], interruptions: dict[str, float]) -> None:
    real, sweep, large = ([case for case in cases if case.group == group] for group in ("folder", "sweep", "large"))
    raced = [case for case in real + sweep if case.raced]
    few, many = break_even(sweep, "few"), break_even(sweep, "many")
    headline = (
        f"On generated text, rlematch is ahead from a mean run length of **{few}** with 100 patterns (`few`), and of\n"
        f"**{many}** with 10,000 (`many`). The peers get the text decoded for free. Measured by `make bench` on\n"
        f"{machine()}.\n\n{multiples(real)}"
    )
    stopping = ", ".join(f"{work} {seconds * 1e3:.0f} ms" for work, seconds in interruptions.items())
    sections = [
        headline,
        scan_times("Scanning", raced, ["rlematch", *NATIVE_PEERS]),
        scan_times("Scanning from Python", raced, ["python", *PYTHON_PEERS]),
        compiling([case for case in real if case.raced]),
        layers(real + large),
        dictionary_growth(real),
        from_python(large),
        f"### Ctrl-C\n\nFrom the signal to `KeyboardInterrupt`: {stopping}.",
    ]
    splice("README.md", "headline", headline)
    splice("docs/performance.md", "figures", "\n\n".join(sections))
    chart.draw(real, sweep, ROOT / "docs/speed.svg")
