"""Times naming infrared captures: through C beside the floor, and from Python beside a decoder in NumPy."""

from __future__ import annotations

import gzip
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from compare import export
from contest import BUILT, compete
from report import number, ratio, table


def read_runs(file: Path, fields: int) -> Any:
    """Return an array for each field, with a row for each line."""
    text = gzip.decompress(file.read_bytes()).translate(bytes.maketrans(b":-", b"  "))
    numbers = np.array(text.split(), "i8").reshape(-1, fields)
    return [column.copy().reshape(len(text.splitlines()) if fields == 3 else 1, -1) for column in numbers.T]


def _rows(files: Path, runs: dict[str, int]) -> Iterator[list[str]]:
    names = {"codes": "codes", "codes-100": "its first 100", "codes-literal": "as many literals", "frames": "frames"}
    for dictionary, title in names.items():
        ours, floor = compete(files, dictionary, ["rlematch", "floor"], time_limit=60).values()
        offsets = np.fromfile(files / f"{dictionary}.offsets", "u8")
        yield [
            title,
            f"{len(offsets) - 1:,}",
            f"{ours.matches:,}",
            number((ours.scan or 0) * 1e9 / runs[dictionary]),
            ratio(ours.scan, floor.scan),
            number((ours.compile or 0) * 1e3),
            number((ours.size or 0) / offsets[-1]),
        ]


def through_c(jobs: Path) -> str:
    with tempfile.TemporaryDirectory(dir=BUILT) as files:
        about = map(json.loads, export("read", str(jobs), "infrared", files))
        rows = list(_rows(Path(files), {each["dictionary"]: each["runs"] for each in about}))
    columns = ["infrared, through C", "patterns", "matches", "ns a run", "÷ floor", "compile, ms", "bytes a run"]
    return table("", "", columns, rows)
