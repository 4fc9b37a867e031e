"""A decoding oracle, and what else the tests share."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import strategies as st

import rlematch

ROOT = Path(__file__).parents[2]
WORKLOADS = Path(os.environ.get("RLEMATCH_WORKLOADS") or ROOT.parent / "shared/workloads")
NATIVE, JOBS = WORKLOADS.parent / "native", WORKLOADS.parent / "jobs"
KINDS = ["overlapping", "earliest", "leftmost-first", "leftmost-longest"]

needs_native = pytest.mark.skipif(not (NATIVE.is_dir() and JOBS.is_dir()), reason="the real files are absent")


def decode(runs):
    return [symbol for symbol, length in runs for _ in range(length)]


def encode(symbols):
    return [(symbol, len(list(alike))) for symbol, alike in itertools.groupby(symbols)]


def _spans(pattern, decoded):
    if len(pattern[0]) == 2:
        needle = decode(pattern)
        return [(i, i + len(needle)) for i in range(len(decoded)) if decoded[i : i + len(needle)] == needle]
    runs = encode(decoded)
    edges = [0, *itertools.accumulate(length for _, length in runs)]
    return [
        (edges[i], edges[i + len(pattern)])
        for i in range(len(runs) - len(pattern) + 1)
        if all(
            (wanted is rlematch.ANY or wanted == symbol) and least <= length <= (most or length)
            for (wanted, least, most), (symbol, length) in zip(pattern, runs[i:], strict=False)
        )
    ]


def oracle(patterns, runs, kind="overlapping"):
    found = [(index, *span) for index, pattern in enumerate(patterns) for span in _spans(pattern, decode(runs))]
    orders = {"leftmost-first": lambda m: (m[1], m[0]), "leftmost-longest": lambda m: (m[1], -m[2], m[0])}
    found.sort(key=orders.get(kind, lambda m: m[::-1]))
    chosen = []
    for match in found:
        if kind == "overlapping" or not chosen or match[1] >= chosen[-1][2]:
            chosen.append(match)
    return chosen


STATISTICS = ["min", "max", "argmin", "argmax", "sum", "mean", "count", "row"]


def naive_measures(rows, start, end):
    """Visit every position of a match. ``rows`` has a (start, end, value) for each."""
    present = [(at, row, x) for row, (a, b, x) in enumerate(rows) if x is not None and x == x for at in range(a, b)]
    if not (inside := [own for own in present if start <= own[0] < end]):
        return {**dict.fromkeys(STATISTICS), "sum": 0, "count": 0}
    places, numbers, values = zip(*inside, strict=True)
    least, most, total = min(values), max(values), sum(map(float, values))
    found = least, most, places[values.index(least)], places[values.index(most)], total, total / len(values)
    return dict(zip(STATISTICS, (*found, len(values), numbers[0]), strict=True))


def measures_in(found):
    return found.to_arrow().select(STATISTICS).to_pylist()


@st.composite
def cases(draw, alphabet):
    """Draw patterns, and a text that starts with the alphabet's first label. The last two are in no pattern."""
    runs = st.tuples(st.sampled_from(alphabet[:-2]), st.integers(1, 2))
    literals = st.lists(runs, min_size=1, max_size=3)
    steps = st.tuples(st.sampled_from([*alphabet[:-2], rlematch.ANY]), st.integers(1, 2), st.sampled_from([2, 3, None]))
    ranges = st.lists(steps, min_size=1, max_size=3).filter(
        lambda p: all(a[0] is rlematch.ANY or a[0] != b[0] for a, b in itertools.pairwise(p))
    )
    patterns = [[(alphabet[0], 2)], [(rlematch.ANY, 2, 3)], *draw(st.lists(literals | ranges, max_size=4))]
    text = draw(st.lists(st.tuples(st.sampled_from(alphabet), st.integers(0, 3)), max_size=25))
    return patterns, [(alphabet[0], 1), *text]


def cut(data, items):
    """Split a list at drawn places."""
    places = sorted(data.draw(st.lists(st.integers(0, len(items)), max_size=6)))
    return [items[a:b] for a, b in itertools.pairwise([0, *places, len(items)])]


def environment():
    return {**os.environ, "PYTHONPATH": str(ROOT / "python"), "MPLBACKEND": "agg"}


def run(*command, status=0, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=environment(), timeout=200, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def python(*arguments, **options):
    return run(sys.executable, *arguments, **options)
