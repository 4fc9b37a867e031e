"""Times real questions beside what people use now, from the same arrays and with equal answers."""

from __future__ import annotations

import argparse
import json
import re
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import peers
from captures import read_runs, through_c
from job import Job, spans
from rain_jobs import rain_jobs
from report import number, ratio, table
from splice import splice
from table_jobs import grids, tables

from rlematch import Dictionary, Runs

SECONDS = 2
STAGES = np.array(["unscored", "W", "N1", "N2", "N3", "REM"])


def peaks(folder: Path) -> Job:
    track = pd.read_csv(folder / "jobs/enrichment.bedgraph.gz", sep="\t", header=None)
    columns, d = [track[i].to_numpy().copy() for i in (1, 2, 3)], Dictionary.from_rules([peers.PEAK])
    others = {"NumPy": lambda: peers.peaks(*columns)}
    return Job(
        f"spans of peaks in {len(track):,} intervals",
        lambda: d.find(Runs.from_intervals(*columns)),
        others,
        spans,
    )


def heatwaves(folder: Path) -> Job:
    days = pd.read_csv(folder / "jobs/heatwaves.csv.gz")
    excess, d = days["excess"].to_numpy().reshape(days["site"].nunique(), -1), Dictionary.from_rules([peers.HEATWAVE])
    others = {"NumPy": lambda: [peers.heatwaves(site) for site in excess]}
    return Job(
        f"spans of heatwaves in {excess.size:,} days",
        lambda: d.find_many(excess),
        others,
        lambda found: np.hstack(list(map(spans, found))),
    )


def masks(folder: Path) -> Job:
    files = "panoptic_coco_detection_format.json", "stuff_examples.json"
    documents = [json.loads((folder / "native" / file).read_bytes()) for file in files]
    own = [entry["segmentation"] for document in documents for entry in document["annotations"]]
    d, others = (
        Dictionary.from_rules(["1{10,} 0{,2} 1{10,}"]),
        {"pycocotools and NumPy": lambda: list(map(peers.pinholes, own))},
    )
    return Job(
        f"pinholes in {len(own)} masks",
        lambda: d.count_many(list(map(Runs.from_coco, own))),
        others,
        np.ravel,
        ("masks", "holes of one or two pixels in COCO masks", "pycocotools' pixels"),
    )


def sleep(folder: Path) -> Iterator[Job]:
    nights = pd.read_csv(folder / "native/dreem-dodo.csv")
    codes, lengths = nights["state"].to_numpy() + 1, nights["duration"].to_numpy()
    runs, decoded = (
        Runs(pd.Categorical.from_codes(codes, pd.Index(STAGES)), lengths),
        codes.astype("u1").repeat(lengths).tobytes(),
    )
    d, expression = Dictionary.from_rules(["REM (.{,29} REM)*"]), re.compile(rb"\x05\x05*(?:[^\x05]{1,29}\x05+)*")
    others = {"re, on decoded text": lambda: list(zip(*(m.span() for m in expression.finditer(decoded)), strict=True))}
    yield Job(
        f"REM periods in {len(runs):,} runs",
        lambda: d.find(runs),
        others,
        spans,
        ("sleep", "REM periods, with breaks of under 15 minutes", "Python's re"),
    )

    long = Runs(np.tile(codes, 30), np.tile(lengths, 30))
    rule, pattern = Dictionary.from_rules(["3{10,} 1{1,3} 2"]), Dictionary([[(3, 10, None), (1, 1, 3), (2, 1, None)]])
    yield Job(
        "a rule of three steps", lambda: rule.find(long), {"its range pattern": lambda: pattern.find(long)}, spans
    )

    def idle(count: int, form: str) -> Callable[[], Any]:
        d = Dictionary.from_rules([form.format(100 + i, 1 + i % 50) for i in range(count)])
        return lambda: d.find(long)

    for why, form in ("value", "{0} .{{,{1}}} [>=3]{{{1},}}"), ("length", "3{{{0}000,}} .{{,{1}}} 5"):
        yield Job(
            f"1,000 rules whose first step's {why} never occurs", idle(1000, form), {"10 such": idle(10, form)}, spans
        )

    chunks = [[run] for run in list(runs)[:3000]]

    def trickle(peek: bool) -> Any:
        stream = d.stream()
        for chunk in chunks:
            stream.feed(chunk)
            stream.poll()
            (stream.peek if peek else stream.poll)()
        return stream.position

    yield Job(
        "3,000 feeds, each with a poll and a peek",
        lambda: trickle(True),
        {"a second poll": lambda: trickle(False)},
        int,
    )


def infrared(folder: Path) -> Iterator[Job]:
    (symbols,), (lengths,) = read_runs(folder / "jobs/infrared/text.runs.gz", 2)
    codes = read_runs(folder / "jobs/infrared/codes.runs.gz", 3)
    nec = [field[codes[1][:, 0] == 6600] for field in codes]
    d, known = Dictionary.from_ranges(*nec), np.sort(peers.nec_codes(nec[1]))
    others = {"a decoder in NumPy": lambda: peers.nec_frames(symbols, lengths, known)}
    title = f"{len(d):,} NEC codes in {len(lengths):,} pulses"
    yield Job(
        title,
        lambda: d.find(Runs(symbols, lengths)),
        others,
        spans,
        ("infrared", f"which of {len(d):,} remote codes a capture holds", "an NEC decoder"),
    )


def jobs(folder: Path) -> Iterator[Job]:
    yield from tables(folder)
    yield from grids(folder)
    yield from infrared(folder)
    yield from (make(folder) for make in (peaks, heatwaves, masks))
    yield from rain_jobs(folder)
    yield from sleep(folder)


def race(job: Job) -> list[float]:
    """Return each contender's least seconds. They take turns."""
    calls = [job.ours, *job.others.values()]
    for name, call in job.others.items():
        if not np.array_equal(job.answer(call()), job.answer(job.ours())):
            raise SystemExit(f"{job.title}: {name} has another answer")
    least, began, rounds = [np.inf] * len(calls), time.perf_counter(), 0
    while (rounds := rounds + 1) <= 3 or time.perf_counter() - began < SECONDS:
        for at, call in enumerate(calls):
            start = time.perf_counter()
            call()
            least[at] = min(least[at], time.perf_counter() - start)
    return least


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", help="a folder of workloads, beside which lie the folders jobs and native")
    parser.add_argument("--only", default="", help="a regular expression for titles; writes no docs")
    options, _ = parser.parse_known_args()
    if not options.workloads or not ((folder := Path(options.workloads).parent) / "jobs").is_dir():
        print("skipped the jobs: there is no folder of them")
        return
    rows, headlines = [], []
    for job in (job for job in jobs(folder) if re.search(options.only, job.title)):
        ours, *others = race(job)
        for name, seconds in zip(job.others, others, strict=True):
            rows.append([job.title, number(ours * 1e3), name, number(seconds * 1e3), ratio(seconds, ours)])
        if job.headline:
            speeds = {
                name.partition(",")[0]: seconds
                for seconds, name in sorted(zip(others, job.others, strict=True), reverse=True)
            }
            headlines.append([*job.headline, ", ".join(f"{ratio(s, ours)} {name}" for name, s in speeds.items())])
    text = table("", "", ["job", "rlematch, ms", "beside", "ms", "our speed"], rows)
    if re.search(options.only, "infrared"):
        text += "\n\n" + through_c(folder / "jobs")
    print(text)
    if not options.only:
        splice("docs/performance.md", "jobs", text)
        splice("README.md", "jobs", table("", "", ["job", "question", "agrees with", "speed, from Python"], headlines))


if __name__ == "__main__":
    main()
