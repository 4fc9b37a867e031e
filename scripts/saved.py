"""Saves one of everything with one version of the package, and opens it with another: saved.py save|open FOLDER.

Opening compares each thing with the same thing made afresh. Rules are left out if the release has none.
"""

from __future__ import annotations

import datetime
import pickle
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from rlematch import ANY, Dictionary, Runs

KINDS: list[Any] = ["overlapping", "earliest", "leftmost-first", "leftmost-longest"]
ALPHABETS: list[list[Any]] = [
    [0, -1, 2**40],
    ["a", "b", "\N{SNOWMAN}"],
    ["idle", None, (1, "x")],
    [0.5, datetime.date(2026, 1, 5), b"raw"],
]


def cases() -> Iterator[tuple[Dictionary, list[tuple[Any, int]]]]:
    for a, b, c in ALPHABETS:
        patterns = {"one run": [(a, 2)], "literal": [(a, 1), (b, 2), (c, 1)], ("range", 3): [(b, 1, 3), (ANY, 4, None)]}
        for kind in KINDS:
            yield (
                Dictionary(patterns, kind, metadata=b"\0mine"),
                [(a, 5), (b, 2), (c, 10**12), (a, 3), (b, 2), (c, 4)] * 3,
            )


RULES = [
    "1{2,} (.{,3} 1{2,})*",
    "1{2,} (.{,3} 1{2,})* lasting {9,}",
    "1{2,} (.{1,4} [1 2])* 0",
    "1 .{3,9} 2",
    "1 .{3,9} 3{2}",
    "2 .* 3{4}",
    "^ .{,20} 3",
    "([0 1]{,3} 2 | 3 .{2,5} 0)+",
    "0 ([1..2]{,2} 0)* lasting {4,}",
    "[>=2] [<1]? $",
]


def rule_cases() -> Iterator[tuple[Dictionary, list[tuple[int, int]], int]]:
    """Yield rules, a text, and where its stream is saved. Some have enough fixed sequences to run as range patterns."""
    dice = random.Random(1)
    for _ in range(300 if hasattr(Dictionary, "from_rules") else 0):
        rules = dice.sample(RULES, dice.randint(1, 5))
        for _ in range(dice.choice([0, 0, 50])):
            rules.append(" ".join(f"{symbol}{{1,{dice.randint(2, 4)}}}" for symbol in dice.sample(range(4), 3)))
        text = [(dice.randrange(4), dice.randint(1, 3)) for _ in range(60)]
        yield Dictionary.from_rules(rules), text, dice.randrange(60)


def results() -> list[Any]:
    times = pd.date_range("2026-03-29", periods=5, freq="h", tz="Europe/Paris")
    frame = pd.DataFrame({"who": [7, 7, 9, 9], "state": list("abab"), "from": times[:-1], "to": times[1:]})
    d, night = Dictionary({"turn": "ab"}), Runs.from_intervals(frame["from"], frame["to"], frame["state"], unit="30min")
    records = d.find_records(frame, "who", "state", start="from", end="to", unit="30min")
    mask = Runs.from_coco({"size": [4, 3], "counts": [5, 1, 6]})
    return [
        night,
        d.find(night),
        d.find_many(["aab", ""]),
        d.find_many([night, night]),
        records,
        mask,
        Dictionary([[(1, 1)]]).find(mask),
    ]


def save(folder: Path) -> None:
    folder.mkdir()
    for at, (d, text) in enumerate(cases()):
        stream = d.stream()
        stream.feed(text[:8])
        stream.poll(2)
        d.save(folder / f"{at}.rlem")
        (folder / f"{at}.snapshot").write_bytes(stream.snapshot())
        (folder / f"{at}.pickle").write_bytes(pickle.dumps((d, Runs.from_pairs(text), d.find(text))))
    streams = []
    for at, (d, runs, cut) in enumerate(rule_cases()):
        stream = d.stream()
        stream.feed(runs[:cut])
        polled = list(stream.poll([None, 2, 0][at % 3]))
        streams.append((polled, stream.snapshot()))
    (folder / "rule-streams.pickle").write_bytes(pickle.dumps(streams))
    (folder / "results.pickle").write_bytes(pickle.dumps(results()))


def insist(what: str, got: object, wanted: object) -> None:
    if got != wanted:
        sys.exit(f"{what}: got {got!r}, and wanted {wanted!r}")


def reopen(folder: Path) -> None:
    for at, (fresh, text) in enumerate(cases()):
        pickled, runs, found = pickle.loads((folder / f"{at}.pickle").read_bytes())
        wanted = list(fresh.find(text))
        insist(f"pickles {at}", (list(runs), list(found)), (text, wanted))
        for d in Dictionary.load(folder / f"{at}.rlem"), pickled, fresh:
            insist(f"dictionary {at}", (d.names, d.kind, d.metadata), (fresh.names, fresh.kind, fresh.metadata))
            stream = d.resume((folder / f"{at}.snapshot").read_bytes())
            stream.feed(text[8:])
            stream.finish()
            insist(f"matches {at}", (list(d.find(text)), list(stream.poll())), (wanted, wanted[2:]))
    streams = pickle.loads((folder / "rule-streams.pickle").read_bytes())
    for at, ((polled, snapshot), (d, runs, cut)) in enumerate(zip(streams, rule_cases(), strict=False)):
        stream = d.resume(snapshot)
        stream.feed(runs[cut:])
        stream.finish()
        insist(f"rule stream {at}", [*polled, *stream.poll()], list(d.find(runs)))
    for got, made in zip(pickle.loads((folder / "results.pickle").read_bytes()), results(), strict=True):
        insist(type(made).__name__, got, made)
        if not isinstance(made, Runs):
            insist(type(made).__name__, got.to_pandas().to_dict(), made.to_pandas().to_dict())


if __name__ == "__main__":
    {"save": save, "open": reopen}[sys.argv[1]](Path(sys.argv[2]))
