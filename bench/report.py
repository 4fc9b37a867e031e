"""Turns measurements into the tables of docs/performance.md and the README, and into docs/performance.tsv."""

from __future__ import annotations

import csv
import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence

import chart
from cases import Case
from contest import KINDS, PEERS, PYTHON_PEERS, ROOT, RUNS_PER_TEXT
from splice import machine, splice

LITERALS = ("few", "many", "short")
ABSENT = "\N{EN DASH}"
WRONG, UNCOMPILED = "\N{DAGGER}", "\N{DOUBLE DAGGER}"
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


def multiple(case: Case) -> str:
    """Mark the cells that a peer's fault or absence bears on."""
    peer = case.fastest(PEERS)
    results = [case.results[name] for name in PEERS if name in case.results]
    wrong = any(result.extra_matches and result.scan == peer for result in results)
    absent = any(result.compile is None for result in results)
    return ratio(peer, case.scan("rlematch")) + (WRONG * wrong + UNCOMPILED * absent if peer else "")


def by_workload(about: str, cases: list[Case], rows: dict[str, tuple[str, Callable[[Case], str]]]) -> str:
    """Each row has a title, the dictionary that it is about, and what to show of that."""
    by_name = {(case.workload, case.dictionary): case for case in cases}
    texts = [
        case.workload for case in sorted({case.workload: case for case in cases}.values(), key=lambda c: -c.mean_run)
    ]
    cells = (
        [title, *(show(case) if (case := by_name.get((text, dictionary))) else ABSENT for text in texts)]
        for title, (dictionary, show) in rows.items()
    )
    return table("", about, ["", *texts], cells)


def multiples(cases: list[Case], dictionaries: Sequence[str]) -> str:
    rows = {
        "mean run": ("few", lambda case: number(case.mean_run)),
        **{name: (name, multiple) for name in dictionaries},
    }
    shown = by_workload("Scan speed on one thread, as a multiple of the fastest peer's:", cases, rows)
    notes = {
        WRONG: "That peer reports a few matches too many.",
        UNCOMPILED: "Of those that could compile the patterns.",
        ABSENT: "No such patterns, or no peer finished.",
    }
    return f"{shown}\n\n{' '.join(f'{mark} {note}' for mark, note in notes.items() if mark in shown)}"


def break_even(sweep: list[Case], dictionary: str) -> str:
    """Say from which mean run length on rlematch wins, interpolating on log scales."""
    points = chart.points(sweep, dictionary)
    if points[-1][1] < 1:
        return "never"
    for (x0, y0), (x1, y1) in reversed(list(itertools.pairwise(points))):
        if y0 < 1:
            return f"{x0 * (x1 / x0) ** (math.log(1 / y0) / math.log(y1 / y0)):.1f}"
    return f"{points[0][0]:g}"


def quotient(above: Sequence[str], below: str) -> Callable[[Case], str]:
    return lambda case: ratio(case.fastest(above), case.scan(below))


def routes(cases: list[Case]) -> str:
    rows = {f"from the peers' bytes, {name}": (name, quotient(PEERS, "dense")) for name in LITERALS}
    rows |= {f"from Python, {name}": (name, quotient(PYTHON_PEERS, "python")) for name in LITERALS}
    return by_workload("The same from dense bytes, and Python's `find` against the peers in Python:", cases, rows)


def against_itself(cases: list[Case]) -> str:
    def slowest_kind(case: Case) -> str:
        return ratio(case.scan("rlematch"), max(case.scan(kind) or 0 for kind in KINDS))

    rows = {
        "the floor, few": ("few", quotient(["rlematch"], "floor")),
        "8-bit symbols and 32-bit lengths, few": ("few", quotient(["rlematch"], "narrow")),
        "the slowest kind, many": ("many", slowest_kind),
        **{f"two threads, {name}": (name, quotient(["rlematch"], "threads")) for name in LITERALS},
    }
    return by_workload("Speed as a multiple of that same scan's:", cases, rows)


def from_python(case: Case, interruptions: dict[str, float]) -> str:
    numpy, arrow = (quotient([name], "rlematch")(case) for name in ("numpy", "arrow"))
    memory = max(case.results[name].scan_memory for name in ("numpy", "arrow"))
    each = ((case.scan("many") or 0) - (case.scan("python") or 0)) * 1e6 * RUNS_PER_TEXT / case.runs
    return (
        f"On {case.runs:,} runs, `find` takes {numpy} the C scan's time from NumPy columns and {arrow} from Arrow\n"
        f"run ends, with {memory >> 10:,} KiB of extra memory. `find_many` adds {number(each)} µs for each text of\n"
        f"{RUNS_PER_TEXT} runs. Ctrl-C stops a call within {max(interruptions.values()) * 1e3:.0f} ms."
    )


def write_every_figure(cases: list[Case]) -> None:
    def milliseconds(seconds: float | None) -> str:
        return "" if seconds is None else f"{seconds * 1e3:.4g}"

    with (ROOT / "docs/performance.tsv").open("w", encoding="utf-8", newline="") as file:
        rows = csv.writer(file, delimiter="\t", lineterminator="\n")
        about = "workload", "runs", "symbols", "dictionary", "contender"
        rows.writerow([*about, "matches", "scan_ms", "compile_ms", "bytes_kept", "failure"])
        for case in cases:
            for name, r in case.results.items():
                figures = r.matches if r.scan else "", milliseconds(r.scan), milliseconds(r.compile), r.size
                rows.writerow([case.workload, case.runs, case.symbols, case.dictionary, name, *figures, r.failure])


def publish(cases: list[Case], interruptions: dict[str, float]) -> None:
    real, sweep, large = ([case for case in cases if case.group == group] for group in ("folder", "sweep", "large"))
    few, many = break_even(sweep, "few"), break_even(sweep, "many")
    sections = [
        f"Measured on {machine()}.",
        multiples(real, [*LITERALS, "ranges"]),
        routes(real),
        against_itself(real),
        f"On generated text, rlematch is ahead from a mean run of {few} with 100 patterns, and of {many} with 10,000.",
        from_python(large[-1], interruptions),
    ]
    splice("README.md", "headline", multiples(real, LITERALS))
    splice("docs/performance.md", "figures", "\n\n".join(sections))
    write_every_figure(cases)
    chart.draw(real, sweep, ROOT / "docs/speed.svg")
