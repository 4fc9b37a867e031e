"""The real workloads' right answers, through Python and through the C example."""

import csv
import functools
import gzip
import subprocess

import numpy as np
import pyarrow.csv
import pytest
from support import ROOT, WORKLOADS

from rlematch import Dictionary, Runs

if not WORKLOADS.is_dir():
    pytest.skip("the real workloads are absent", allow_module_level=True)

ROWS = list(csv.DictReader((WORKLOADS / "expected.tsv").read_text().splitlines(), delimiter="\t"))


def name(row):
    return f"{row['workload']}-{row['dictionary']}-{row['kind']}"


@functools.lru_cache(maxsize=6)
def contents(workload, file):
    return gzip.decompress((WORKLOADS / workload / f"{file}.runs.gz").read_bytes()).decode()


@functools.lru_cache(maxsize=1)
def text_of(workload):
    return Runs.from_pairs(np.fromstring(contents(workload, "text").replace(":", " "), "u8", sep=" ").reshape(-1, 2))


def check(row, patterns, starts):
    terms = np.column_stack([patterns + 1, starts]).ravel().astype("u8")
    powers = np.r_[np.ones(1, "u8"), np.full(len(terms), 1000003, "u8").cumprod()][:-1]
    assert (len(starts), (terms[::-1] * powers).sum()) == (int(row["matches"]), int(row["checksum"]))


@pytest.mark.parametrize("row", ROWS, ids=name)
def test_python(row):
    lines = contents(row["workload"], row["dictionary"]).replace("-", ":").splitlines()
    patterns = [[tuple(map(int, run.split(":"))) for run in line.split()] for line in lines]
    found = Dictionary(patterns, row["kind"]).find(text_of(row["workload"])).to_numpy()
    check(row, found["pattern"], found["start"])


# Python reaches the other kinds through the same library, without printing and parsing each match.
@pytest.mark.parametrize(
    "row", [row for row in ROWS if row["kind"] == "overlapping" or row["workload"] == "sleep"], ids=name
)
def test_c(row, tmp_path):
    (tmp_path / "patterns").write_text(contents(row["workload"], row["dictionary"]))
    command = [ROOT / "build/scan", tmp_path / "patterns", "-", row["kind"]]
    printed = subprocess.check_output(command, input=contents(row["workload"], "text").encode())
    table = pyarrow.csv.read_csv(
        pyarrow.py_buffer(b"pattern start end\n" + printed), parse_options=pyarrow.csv.ParseOptions(delimiter=" ")
    )
    check(row, table["pattern"].to_numpy(), table["start"].to_numpy())
