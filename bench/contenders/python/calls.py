"""Small calls from Python, a thousand at a time. Usage: calls.py DICTIONARY CALL"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable
from typing import Any

from contender import load, serve

import rlematch

CALLS = 1000


def prepare(dictionary: str, call: str) -> Callable[[], Any]:
    runs, offsets = load(f"{dictionary}.runs").reshape(-1, 2), load(f"{dictionary}.offsets").tolist()
    label: Callable[[int], Any] = "state {}".format if call == "feed strings" else int
    patterns = [[(label(s), n) for s, n in runs[a:b].tolist()] for a, b in itertools.pairwise(offsets)]
    d, pairs = rlematch.Dictionary(patterns), load("text.runs").reshape(-1, 2)[:CALLS]
    if call.startswith("feed"):
        chunks = [[(label(symbol), length)] for symbol, length in pairs.tolist()]

        def feed() -> Any:
            stream = d.stream()
            return [(stream.feed(chunk), stream.poll())[1] for chunk in chunks][-1]  # type: ignore[func-returns-value]

        return feed
    given = rlematch.Runs(pairs[:100, 0], pairs[:100, 1])
    text = given if call == "find Runs" else list(given) if call == "find list" else bytes(given.decode())
    return lambda: [d.find(text) for _ in range(CALLS)][-1]


if __name__ == "__main__":
    serve(0, 0, prepare(*sys.argv[1:]), lambda found: ([m.pattern for m in found], [m.end for m in found]))
