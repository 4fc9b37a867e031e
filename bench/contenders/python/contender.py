"""The contenders that are called from Python. They follow the protocol in ../../contest.py.

Usage: contender.py DICTIONARY VARIANT
"""

from __future__ import annotations

import itertools
import operator
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from contest import RUNS_PER_TEXT


def load(path: str) -> Any:
    # Through bytes, since NumPy's own arrays get huge pages and the other contenders' do not.
    return np.frombuffer(Path(path).read_bytes(), "u8")


def small_pages(array: Any, dtype: str) -> Any:
    return np.frombuffer(array.astype(dtype).tobytes(), dtype)


def resident() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def serve(compile_seconds: float, size: int, scan: Callable[[], Any], columns: Callable[[Any], Any]) -> None:
    """``columns`` turns a result into its patterns and its ends, off the clock."""
    print(compile_seconds, size, flush=True)
    for line in sys.stdin:
        best, found = float("inf"), None
        for _ in range(int(line)):
            found, start = None, time.perf_counter()
            found = scan()
            best = min(best, time.perf_counter() - start)
        patterns, ends = (np.asarray(column, "u8") for column in columns(found))
        print(best, len(ends), ((patterns + 1) * ends).sum(), flush=True)
        del found, patterns, ends


def ours(dictionary: str, variant: str) -> None:
    import rlematch

    runs, offsets = load(f"{dictionary}.runs").reshape(-1, 2), load(f"{dictionary}.offsets").tolist()
    patterns = [list(map(tuple, runs[a:b].tolist())) for a, b in itertools.pairwise(offsets)]
    pairs = load("text.runs").reshape(-1, 2)
    rlematch.Dictionary([])  # loads the library
    start = time.perf_counter()
    d = rlematch.Dictionary(patterns)
    took = time.perf_counter() - start

    def columns(found: Any) -> Any:
        array = found.to_numpy()
        return array["pattern"], array["end"]

    if variant == "numpy":
        symbols, lengths = small_pages(pairs[:, 0], "i4"), small_pages(pairs[:, 1], "i8")
        serve(took, d.memory_usage, lambda: d.find(rlematch.Runs(symbols, lengths)), columns)
    elif variant == "arrow":
        import pyarrow as pa

        ends, symbols = small_pages(pairs[:, 1].cumsum(), "i8"), small_pages(pairs[:, 0], "i4")
        column = pa.RunEndEncodedArray.from_arrays(pa.array(ends), pa.array(symbols))
        serve(took, d.memory_usage, lambda: d.find(rlematch.Runs.from_arrow(column)), columns)
    elif variant == "many":
        text, cuts = rlematch.Runs.from_pairs(pairs), np.arange(0, len(pairs) + 1, RUNS_PER_TEXT)
        serve(took, d.memory_usage, lambda: d.find_many(text, offsets=cuts), lambda _: ([], []))
    else:
        text = rlematch.Runs.from_pairs(pairs)
        serve(took, d.memory_usage, lambda: d.find(text), columns)


def peer(dictionary: str, variant: str) -> None:
    import ahocorasick
    import ahocorasick_rs

    text, joined = Path("text.bytes").read_bytes(), Path(f"{dictionary}.bytes").read_bytes()
    patterns = [joined[a:b] for a, b in itertools.pairwise(load(f"{dictionary}.byte-offsets").tolist())]
    if variant == "pyahocorasick":
        string, indexes = text.decode("latin-1"), dict[str, list[int]]()
        for index, pattern in enumerate(patterns):
            indexes.setdefault(pattern.decode("latin-1"), []).append(index)
        start, trie = time.perf_counter(), ahocorasick.Automaton()
        for word, equal in indexes.items():
            trie.add_word(word, equal)
        trie.make_automaton()
        serve(
            time.perf_counter() - start,
            trie.get_stats()["total_size"],
            lambda: list(trie.iter(string)),
            lambda found: (
                [index for _, equal in found for index in equal],
                [last + 1 for last, equal in found for _ in equal],
            ),
        )
        return
    kinds = ahocorasick_rs.Implementation
    before, start = resident(), time.perf_counter()
    automaton = ahocorasick_rs.BytesAhoCorasick(
        patterns, implementation=kinds.DFA if variant == "dfa" else kinds.ContiguousNFA
    )
    serve(
        time.perf_counter() - start,
        resident() - before,
        lambda: automaton.find_matches_as_indexes(text, overlapping=True),
        lambda found: [list(map(operator.itemgetter(field), found)) for field in (0, 2)],
    )


if __name__ == "__main__":
    try:
        (peer if sys.argv[2] in ("pyahocorasick", "dfa", "nfa") else ours)(*sys.argv[1:])
    except ValueError as refusal:
        sys.exit(str(refusal))
