"""Intervals and masks, whose matches come back in their own coordinates."""

import datetime
import json

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pycocotools import mask as coco
from support import NATIVE, decode, needs_native

import rlematch
from rlematch import Dictionary, Runs

TIMES = pd.to_datetime(["2025-03-30 00:00:00", "2025-03-30 00:01:00", "2025-03-30 01:30:00", "2025-03-30 01:30:30"])


def test_gaps_take_the_caller_s_label():
    assert list(Runs.from_intervals([5, 9], [7, 12], [3, 4], gap=0)) == [(3, 2), (0, 2), (4, 3)]
    assert list(Runs.from_intervals([5, 9], [7, 12], [3, 4], gap=-1)) == [(3, 2), (-1, 2), (4, 3)]
    assert list(Runs.from_intervals([0.1, 0.7], [0.3, 1.0], "ab", unit=0.1)) == [("a", 2), (None, 4), ("b", 3)]
    assert list(Runs.from_intervals([], [], [])) == []


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("column", [pd.Series, pa.array, pl.Series, lambda times: list(times.to_pydatetime())])
@pytest.mark.parametrize("unit", ["30s", datetime.timedelta(seconds=30), pd.Timedelta("30s")])
def test_timestamps(zone, column, unit):
    times = TIMES.tz_localize("UTC").tz_convert(zone) if zone else TIMES
    runs = Runs.from_intervals(column(times[::2]), column(times[1::2]), ["on", "on"], gap="off", unit=unit)
    found = Dictionary([[("off", 178, 178), ("on", 1, 1)]]).find(runs)
    assert found == [(0, times[1], times[3])]
    assert found.to_pandas().start.tolist() == found.to_arrow()["start"].to_pylist() == [times[1]]


@pytest.mark.parametrize(
    ("starts", "ends", "unit", "words"),
    [
        ([0, 4, 5], [4, 6, 7], None, "row 2: it overlaps"),
        ([5, 0, 9], [6, 1, 10], None, "row 1: it starts before .* sort"),
        ([0, 4, 8], [4, 3, 9], None, "row 1: it ends before it starts"),
        ([0, 4, None], [4, 6, 9], None, "row 2: its start is missing"),
        ([0, 4, 6], [4, 6, 9], 2, "row 2: it does not lie a whole number of units"),
        ([0, 1, 2], [1, 1.5, 3], None, "row 1: it does not lie"),
        ([0, 4, 6], [4, 6], None, "row 2 is incomplete"),
        (TIMES[:3], TIMES[1:], 30, "times need a unit"),
        ([0, 4, 6], [4, 6, 9], 0, "must be positive"),
    ],
)
def test_bad_intervals_name_the_row(starts, ends, unit, words):
    with pytest.raises(rlematch.InvalidValueError, match=words):
        Runs.from_intervals(starts, ends, "abc", unit=unit)


def test_interleaved_records_name_the_row_of_the_frame():
    frame, d = {"k": [1, 2, 2, 1], "s": list("abab"), "a": [0, 0, 5, 3], "b": [4, 5, 6, 9]}, Dictionary(["a"])
    with pytest.raises(ValueError, match="row 3: it overlaps"):
        d.find_records(frame, "k", "s", start="a", end="b")
    with pytest.raises(ValueError, match="no column 'n'; there are 'k', 's'"):
        d.find_records(frame, "k", "s", "n")


def test_streams_refuse_to_lose_coordinates():
    with pytest.raises(ValueError, match="coordinates"):
        Dictionary(["a"]).stream().feed(Runs.from_intervals([5], [6], "a"))


@given(st.lists(st.sampled_from([0, 1, 2, 15, 16, 17, 511, 512, 40_000]), min_size=1, max_size=12).filter(sum))
def test_coco_agrees_with_pycocotools(counts):
    listed = {"size": [1, sum(counts)], "counts": counts}
    packed = coco.frPyObjects(listed, *listed["size"])
    for mask in (listed, packed, {"segmentation": {**packed, "counts": packed["counts"].decode()}}):
        assert Runs.from_coco(mask) == Runs.encode(coco.decode(packed), order="F")


@needs_native
def test_real_coco_masks():
    masks = json.loads((NATIVE / "panoptic_coco_detection_format.json").read_text())["annotations"]
    assert masks
    for mask in masks:
        assert Runs.from_coco(mask) == Runs.encode(coco.decode(mask["segmentation"]), order="F")


@given(st.text("0123?@OPQ`ao/~é", max_size=16))
def test_any_counts_are_read_or_refused(counts):
    try:
        assert len(decode(Runs.from_coco({"size": [2, 2], "counts": counts}))) == 4
    except rlematch.InvalidValueError as error:
        assert any(word in str(error) for word in ("counts", "run "))


def test_polygons_are_not_masks():
    with pytest.raises(TypeError, match="annToRLE"):
        Runs.from_coco({"segmentation": [np.arange(6).tolist()]})
