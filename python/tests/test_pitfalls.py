"""Input that is easy to misread: each gets the right answer or an error, never a silent miss."""

import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import rlematch
from rlematch import Dictionary, Runs

ONES = Dictionary([[(1, 1)]])
FRAME = pd.DataFrame({"k": [7, 7, 8], "s": [1, 2, 1], "n": [1, 1, 2], "a": [10, 11, 50], "b": [11, 12, 52]})
NOON = datetime.datetime(2026, 1, 1, 12)


def timed(zone):
    times = pd.date_range(NOON, periods=2, freq="s", tz=zone)
    return Runs.from_intervals(times[:1], times[1:], [1], unit="s")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ONES.find_many({"chr1": b"\1"}), "not a dict"),
        (lambda: ONES.find_many(FRAME), "not a DataFrame"),
        (lambda: Dictionary(FRAME), "not a DataFrame"),
        (lambda: Dictionary([("a", 2), ("b", 1)]), "its own list"),
        (lambda: ONES.find(FRAME), "not one column"),
        (lambda: ONES.find(pl.col("a")), "not one Arrow or Polars column"),
        (lambda: Runs.from_pairs(FRAME), "a table is not"),
        (lambda: Dictionary([[("1", 1)]]).find(Runs.from_intervals([0, 5], [2, 7], [1, 2], gap="no")), "never equal"),
        (lambda: ONES.find(Runs.from_intervals([0, 5], [2, 7], ["1", "2"], gap=0)), "never equal"),
        (lambda: Dictionary([[(NOON.date(), 1)]]).find([NOON]), "never equal the dates"),
        (lambda: Dictionary([[(NOON, 1)]]).find(pd.Series([NOON]).dt.tz_localize("UTC")), "with a zone"),
        (lambda: ONES.find_many(Runs.from_intervals([100], [101], [1]), offsets=[0, 1]), "coordinates"),
        (lambda: ONES.find_many([timed("Asia/Tokyo"), timed(None)]).to_pandas(), "with a zone and without"),
        (lambda: ONES.find_many([timed(None), b"\1"]).to_pandas(), "numbers and times"),
        (lambda: ONES.find_records(FRAME, "k", "s", "n", unit=30), "only to intervals"),
        (lambda: ONES.find_records(FRAME, FRAME.k, "s"), "name of a column"),
        (lambda: ONES.find_records(None, "k", "s"), "not a table"),
        (lambda: ONES.find_records(pl.LazyFrame({"k": [1]}), "k", "k"), "collect it"),
        (lambda: Runs.from_intervals(*np.array([[0, 2e7], [2e7, 2e7 + 4]], "f4"), [1, 2], unit=10), "row 1"),
        (lambda: Runs.from_intervals([0], [1], [1], gap=[1]), "gap must be a label"),
        (lambda: Runs.from_intervals([NOON], [NOON], [1], unit=np.timedelta64(1, "M")), "no fixed length"),
        (lambda: Runs.from_run_ends([1, 2], [5, 3]), "run 1"),
        (lambda: Runs.encode([[0, 1], [1]], order="C"), "cannot be a label"),
        (lambda: Dictionary([[("N2", 1, pd.NA)]]), "the maximum"),
        (lambda: rlematch.find_dask(FRAME, ONES), "must be a Dictionary"),
    ],
)
def test_refused(call, words):
    with pytest.raises(rlematch.Error, match=words):
        call()


def test_gaps_can_be_searched_for():
    track = Runs.from_intervals([0, 5], [2, 7], [1, 2], gap="none")
    assert list(Dictionary([[("none", 1, None)]]).find(track)) == [(0, 2, 5)]


@pytest.mark.parametrize("label", [pd.Timestamp(NOON), pd.Timestamp("2026-01-01 00:00:00.000000001"), pd.Timedelta(1)])
def test_times_match_in_any_container(label):
    d, column = Dictionary([[(label, 2)]]), pd.Series([label] * 2)
    for text in column, list(column), column.to_numpy(), pa.array(column):
        assert d.count(text) == [1]


def test_values_keep_their_meaning():
    assert list(Runs.encode([["a", 1], [1, 1]], order="C")) == [("a", 1), (1, 3)]
    d = Dictionary({"ab": "ab", "c": "c"}, "earliest")
    assert d.replace("abc", pd.Series({"c": "Y", "ab": "X"})).decode() == ["X", "Y"]
    assert ONES.count(pd.array([1, 2, 1], "Int64")) == [2]
    assert ONES.find_records(FRAME.to_records(), "k", "s", "n").to_pandas().query("k > 7")["end"].tolist() == [1, 2]


def test_slices_of_a_large_arrow_dictionary():
    column = pa.array([None, *map(str, range(1000))] * 2).dictionary_encode()
    slices = pa.chunked_array([column.slice(at, 100) for at in range(0, len(column), 100)])
    assert list(Dictionary([[("999", 1), (None, 1), ("0", 1)]]).find(slices)) == [(0, 1000, 1003)]


def test_tables_keep_their_columns_when_nothing_matches():
    nines, times = Dictionary([[(9, 1)]]), FRAME.assign(a=pd.to_datetime(FRAME.a), b=pd.to_datetime(FRAME.b))
    assert nines.find_records(times, "k", "s", start="a", end="b", unit="ns").to_pandas()["start"].dtype.kind == "M"
    assert "row" in nines.find_many([Runs.from_coco({"size": [2, 2], "counts": [4]})]).to_pandas()


def test_pickled_results_keep_their_tables():
    records = ONES.find_records(FRAME, "k", "s", start="a", end="b")
    assert records.to_pandas()["start"].tolist() == [10, 50, 51]
    for found in records, ONES.find_many([timed("UTC")] * 2), ONES.find_many([b"\1", b""]):
        assert pickle.loads(pickle.dumps(found)).to_pandas().equals(found.to_pandas())


WARM = Dictionary.from_rules(["[>8]{30min,}"])
READINGS = pd.Series([9, 9], pd.date_range(NOON, periods=2, freq="h"))
NUMERALS = READINGS.astype(str)


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: WARM.find(READINGS), "Runs.from_series"),
        (lambda: WARM.count(READINGS), "Runs.from_series"),
        (lambda: Runs.from_series(READINGS.to_frame()), "pick one"),
        (lambda: WARM.find(Runs.from_series(NUMERALS)), "to_numeric"),
        (lambda: WARM.find(Runs.from_series(NUMERALS), measure={"peak": "max"}), "to_numeric"),
        (lambda: WARM.find_records(FRAME.set_index("a"), "k", "s", start="a"), "reset_index"),
        (lambda: ONES.find_records(FRAME.set_index(["k", "a"]), "k", "s"), "reset_index"),
        (lambda: ONES.stream().feed(8.5), "in a list"),
        (lambda: rlematch.plot([1], ONES.find_records(FRAME, "k", "s")), r"found\[key\]"),
        (lambda: Runs.from_series(READINGS, hold="1h30min"), "one number, and one of ns"),
        (lambda: Runs.from_series(READINGS.set_axis([0, 3600]), hold="1h"), "to_datetime"),
        *(
            (lambda column=column: Runs.from_intervals(column(["2026-01-01"]), None, [9]), "to_datetime")
            for column in (list, np.array, pd.Series, pa.array, pl.Series)
        ),
    ],
)
def test_columns_as_a_csv_reader_leaves_them_are_told_the_cure(call, cure):
    with pytest.raises(rlematch.Error, match=cure):
        call()
