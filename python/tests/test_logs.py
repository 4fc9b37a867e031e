"""Logs, grids and series as they come."""

import datetime as dt
import itertools
import pickle
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rlematch
from rlematch import ANY, Dictionary, Runs

EVERY_RUN, ONE = Dictionary([[(ANY, 1, None)]]), Dictionary([[(1, 1)]])
LOG = pd.Series(pd.to_datetime(["2025-02-03 08:00:00", "2025-02-03 08:10:07", "2025-02-03 08:15:31"]))


def spans(found):
    return [(match.start, match.end) for match in found]


@pytest.mark.parametrize("column", [pd.Series, pa.array, pl.Series, list])
def test_a_log_of_changes(column):
    times, states, extent = column(LOG), ["run", "jam", "run"], (None, dt.datetime(2025, 2, 3, 8, 16))
    assert list(Runs.from_intervals(times, labels=states, unit="s")) == [("run", 607), ("jam", 324)]
    assert Runs.from_intervals(times, None, states, unit="s", extent=extent).lengths == [607, 324, 29]
    assert Runs.from_intervals(times, column(LOG.shift(-1)), states, unit="s", extent=extent).lengths == [607, 324, 29]


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.sampled_from("xy"), st.integers(0, 2), st.integers(0, 2), st.integers(1, 2)), max_size=8),
    st.sampled_from([1, 3, 0.1, 1 / 30]),
    st.sampled_from([None, 0, 0.5, "gap"]),
    st.booleans(),
    st.tuples(st.sampled_from([None, -2, 0]), st.sampled_from([None, 40])),
)
def test_records_of_intervals_agree_with_painting_them(rows, unit, gap, is_log, extent):
    clocks, table = {}, []
    for key, pause, length, label in rows:
        start = clocks.get(key, 0) + pause
        clocks[key] = start + length
        table.append((key, start, start + length, label))
    frame = pd.DataFrame(table, columns=["k", "a", "b", "s"]).astype({"a": int, "b": int})
    found = EVERY_RUN.find_records(
        frame.assign(a=frame.a * unit, b=frame.b * unit),
        "k",
        "s",
        start="a",
        end=None if is_log else "b",
        gap=gap,
        unit=unit,
        extent=[None if side is None else side * unit for side in extent],
    )
    assert list(found) == list(clocks)
    for key, own in frame.groupby("k"):
        ends = [*own.a[1:], extent[1] or own.a.iloc[-1]] if is_log else own.b.tolist()
        first, last = own.a.iloc[0] if extent[0] is None else extent[0], extent[1] or ends[-1]
        painted = dict.fromkeys(range(first, last), gap)
        for start, end, label in zip(own.a, ends, own.s, strict=True):
            painted.update(dict.fromkeys(range(start, end), label))
        stretches = [list(places) for _, places in itertools.groupby(painted, painted.get)]
        assert spans(found[key]) == [(places[0] * unit, (places[-1] + 1) * unit) for places in stretches]
    assert found.to_pandas()["end"].tolist() == [match.end for matches in found.values() for match in matches]


def test_each_record_may_have_its_own_extent():
    frame, sizes = {"k": ["1", "2"], "s": [1, 1], "a": [3, 0], "b": [4, 2]}, {"1": (0, 9), "2": (0, 5), "3": (0, 1)}
    found = Dictionary([[(0, 1, None)]]).find_records(frame, "k", "s", start="a", end="b", gap=0, extent=sizes)
    assert [spans(matches) for matches in found.values()] == [[(0, 3), (4, 9)], [(2, 5)]]
    assert list(Runs.from_intervals([], [], [], gap=0, extent=(2, 9))) == [(0, 7)]


def test_boundaries_off_the_grid():
    t = np.round(np.array([0, 31, 95]) / 30, 3)
    with pytest.raises(rlematch.InvalidValueError, match=r"row 0: .*1\.033 from 0\.0.*rounding='nearest'"):
        Runs.from_intervals(t, None, "abc", unit=1 / 30)
    runs = pickle.loads(pickle.dumps(Runs.from_intervals(t, None, "abc", unit=1 / 30, rounding="nearest")))
    assert (runs.lengths, spans(EVERY_RUN.find(runs))) == ([31, 64], [(0, 1.033), (1.033, 3.167)])
    runs = Runs.from_intervals(LOG, None, "abc", unit="min", rounding="nearest")
    assert (runs.lengths, spans(EVERY_RUN.find(runs))) == ([10, 6], list(itertools.pairwise(LOG)))
    assert Dictionary(["ab"]).find(runs)[0].start == pd.Timestamp("2025-02-03 08:09")


@pytest.mark.parametrize(("dtype", "rows"), [("f8", 10**6), ("f4", 10**5)])
def test_float_drift_passes(dtype, rows):
    t = np.append(np.zeros(1, dtype), np.full(rows, 0.1, dtype).cumsum())
    runs = Runs.from_intervals(t[:-1], t[1:], np.arange(rows) % 2, unit=0.1)
    assert set(runs.lengths) == {1}
    assert np.array_equal(EVERY_RUN.find(runs).to_numpy()["end"], t[1:])
    t = np.array([0, 3600, 3601], "f4")
    assert Runs.from_intervals(t, None, "abc", unit=1 / 44100).lengths == [3600 * 44100, 44100]


@pytest.mark.parametrize("column", [pd.Series, pa.array, pl.Series, lambda times: list(times.to_pydatetime())])
@pytest.mark.parametrize(("zone", "first"), [("Europe/Vienna", "2025-03-28"), ("America/Sao_Paulo", "2018-11-02")])
def test_local_days_across_a_clock_change(column, zone, first):
    days = pd.date_range(first, periods=6).tz_localize(zone, nonexistent="shift_forward")
    runs = Runs.from_intervals(column(days[[0, 2, 5]]), None, [1, 1, 1], unit="1d")
    assert (runs.lengths, spans(ONE.find(runs))) == ([2, 3], list(itertools.pairwise(days)))
    with pytest.raises(rlematch.InvalidValueError, match="whole number"):
        Runs.from_intervals(column(days), None, "abcdef", unit="24h")


def test_times_without_a_unit_are_not_searched_for_bare_lengths():
    runs = Runs.from_intervals(LOG.dt.as_unit("ms"), None, [1, 2, 1])
    assert runs.lengths == [607_000, 324_000]
    frame = {"k": [1, 1, 1], "s": [1, 2, 1], "t": LOG}
    for search in (
        lambda: ONE.count(runs),
        lambda: ONE.find_many([runs]),
        lambda: ONE.find_records(frame, "k", "s", start="t"),
    ):
        with pytest.raises(rlematch.InvalidValueError, match="times need a unit"):
            search()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"extent": (1, 9)}, "row 0: it lies outside the extent, at 0 past 1"),
        ({"extent": (0, 5)}, "row 1: it lies outside the extent, at 6 past 5"),
        ({"extent": (0, 7), "unit": 2}, "the extent's end: it does not lie a whole number"),
        ({"extent": 9}, "an extent is"),
        ({"extent": (0, LOG[0])}, "all be numbers"),
        ({"rounding": "up"}, "rounding must be"),
        ({"unit": "s"}, "must be a number"),
        ({"unit": float("nan")}, "positive and finite"),
    ],
)
def test_refusals_name_the_row_and_the_value(options, words):
    with pytest.raises(rlematch.Error, match=words):
        Runs.from_intervals([0, 4], [2, 6], "ab", **options)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(6),
        pd.Index([10, 20, 30, 40, 50, 60], dtype="u1"),
        pd.Index(np.arange(6) / 8 + 0.125),
        pd.date_range("2026-01-01", periods=6, freq="30s", unit="ns"),
        pd.DatetimeIndex(list(pd.date_range("2025-03-27", periods=6, tz="Europe/Vienna"))),
        pd.date_range("2025-11-02 04:00", periods=6, freq="h", tz="UTC").tz_convert("America/New_York"),
        pd.date_range("2026-07-01", periods=6, freq="MS"),
        pd.DatetimeIndex(list(pd.date_range("2026-01-31", periods=6, freq=pd.offsets.MonthEnd()))),
        pd.bdate_range("2026-01-01", periods=6),
        pd.period_range("2026-01", periods=6, freq="M"),
        pd.timedelta_range(0, periods=6, freq="ms"),
        pd.Index([dt.date(2026, 1, day) for day in range(1, 7)]),
    ],
    ids=lambda index: str(index[1]),
)
def test_a_series_keeps_its_index(index):
    runs = Runs.from_series(pd.Series([0, 1, 1, 0, 1], index[:5]))
    assert list(runs) == [(0, 1), (1, 2), (0, 1), (1, 1)]
    assert spans(ONE.find(runs)) == [(index[i], index[i + 1]) for i in (1, 2, 4)]
    assert index.dtype == object or ONE.find(runs).to_pandas()["start"].dtype == index.dtype


def test_an_irregular_series_holds_each_value_until_the_next():
    series = pd.Series([1, 2, 1], LOG)
    assert Runs.from_series(series, unit="s").lengths == [607, 324, 1]
    assert Runs.from_series(pd.Series([1, 2], pd.date_range("2026", periods=2)), unit="h").lengths == [24, 24]
    assert list(Runs.from_series(series[:0])) == []
    assert list(Runs.from_series(pl.Series([1, 1]))) == [(1, 2)]
    for bad, words in (
        (series, "need a unit"),
        (series[::-1], "row 1: the index falls"),
        (series.set_axis(list("abc")), "index values (must|so that)"),
    ):
        with pytest.raises(rlematch.Error, match=words):
            ONE.find(Runs.from_series(bad))


@pytest.mark.parametrize("column", [list, iter, np.array, lambda v: np.array(v, "f4"), pl.Series])
def test_pulses(column):
    assert list(Runs.from_pulses(column([9000, 4500, 560]))) == [(1, 9000), (0, 4500), (1, 560)]
    assert list(Runs.from_pulses(column([-32768, 5, 6, -1]))) == [(0, 32768), (1, 5), (1, 6), (0, 1)]
    with pytest.raises(rlematch.InvalidValueError, match=r"pulse 1: length .*562\.5 is not a whole number"):
        Runs.from_pulses(column([9000.0, -562.5]))


@given(st.lists(st.integers(0, 3), min_size=1, max_size=3), st.data())
def test_counts_along_any_axis(shape, data):
    grid = np.random.default_rng(data.draw(st.integers(0, 9))).integers(0, 2, shape)
    grid = np.ma.masked_equal(grid, 0) if data.draw(st.booleans()) else grid
    d, axis = Dictionary([[(1, 1)], [(1, 2, None)], [(None, 1)]]), data.draw(st.integers(-len(shape), len(shape) - 1))
    lines, counts = np.moveaxis(grid, axis, -1), d.count_many(grid, axis=axis)
    assert counts.shape == (*lines.shape[:-1], 3)
    for place in np.ndindex(lines.shape[:-1]):
        assert counts[place].tolist() == d.count(lines[place])


def test_many_texts_in_every_form():
    rows = [[1, 1, 0], [0, 0, 0], [1, 0, 1]]
    for texts in rows, np.array(rows, "f4"), np.array(rows, order="F"), pa.array([[7], *rows])[1:], pl.Series(rows):
        assert ONE.count_many(texts, threads=2).tolist() == [[2], [0], [2]]
        assert [len(found) for found in ONE.find_many(texts)] == [2, 0, 2]
    assert ONE.count_many(np.ravel(rows), offsets=[0, 1, 9]).tolist() == [[1], [3]]
    assert (ONE.count_many([]).shape, Dictionary([]).count_many(rows).shape) == ((0, 1), (3, 0))
    with pytest.raises(rlematch.InvalidValueError, match="no axis 2"):
        ONE.count_many(rows, axis=2)


def test_an_extent_takes_the_columns_type():
    ends = np.full(3, 0.1).cumsum()
    assert Runs.from_intervals(np.r_[0, ends[:-1]], ends, "abc", unit=0.1, extent=(0, 0.3)).lengths == [1, 1, 1]
    assert Runs.from_intervals(*np.array([[0.1], [0.6]], "f4"), "a", unit=0.1, extent=(0.1, 0.8)).lengths == [5, 2]
    runs = Runs.from_intervals([Decimal("0.1")], [Decimal("0.3")], [1], unit=0.1, extent=(0, 0.5))
    assert EVERY_RUN.find(runs)[-1].end == Decimal("0.5") != EVERY_RUN.find(runs)[0].end == Decimal("0.1")
    zoned = LOG.dt.tz_localize("UTC")
    assert Runs.from_intervals(zoned[:1], pd.Series([pd.NaT]), "a", unit="s", extent=(None, zoned[1])).lengths == [607]


def test_a_series_in_a_zone_whose_clock_changes():
    zone = "America/New_York"
    index = pd.DatetimeIndex(["2025-02-09 02:30", "2025-03-11 00:00", "2025-03-11 05:00"], tz=zone)
    assert Runs.from_series(pd.Series([0, 1, 2], index), unit="min").lengths[1] == 300
    index = pd.date_range("2025-03-06 12:00", periods=4, freq="24h", tz=zone)
    for unit in None, "24h":
        assert EVERY_RUN.find(Runs.from_series(pd.Series(1, index[:3]), unit=unit)) == [(0, index[0], index[3])]
    assert EVERY_RUN.find(Runs.from_series(pd.Series(1, pd.RangeIndex(10, 15, 5)))) == [(0, 10, 15)]


# ---- Readings that hold ----


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.sampled_from("xy"), st.integers(0, 5), st.integers(1, 2)), max_size=8),
    st.integers(1, 4),
    st.sampled_from([1, 3, 0.1, 1 / 30]),
    st.sampled_from([None, 1, 0.5, "gap"]),
    st.tuples(st.sampled_from([None, -2]), st.sampled_from([None, 0, 2, 9])),
)
def test_held_readings_agree_with_painting_them(rows, hold, unit, gap, margins):
    frame = pd.DataFrame(rows, columns=["k", "t", "s"]).astype({"t": int, "s": int})
    frame["t"] = frame["t"].cumsum()
    first, last = margins[0], None if margins[1] is None else max(frame["t"], default=0) + margins[1]
    extent = [None if side is None else side * unit for side in (first, last)]
    options = {"gap": gap, "unit": unit, "extent": extent, "hold": hold * unit}
    found = EVERY_RUN.find_records(frame.assign(t=frame["t"] * unit), "k", "s", start="t", **options)
    for key, own in frame.groupby("k"):
        places = range(own["t"].iloc[0] if first is None else first, own["t"].iloc[-1] + hold if last is None else last)
        latest = {at: own[(own["t"] <= at) & (own["t"] > at - hold)]["s"].tolist()[-1:] or [gap] for at in places}
        stretches = [list(alike) for _, alike in itertools.groupby(latest, latest.get)]
        assert np.allclose(spans(found[key]), [(alike[0] * unit, (alike[-1] + 1) * unit) for alike in stretches])
        runs = Runs.from_intervals(own["t"] * unit, None, own["s"], **options)
        assert runs.decode() == [label for (label,) in latest.values()]


def test_an_outage_is_no_episode_and_the_last_reading_counts():
    times = pd.Timestamp("2026-01-01") + pd.to_timedelta([0, 5, 545, 550, 555], "min")
    series, low = pd.Series([90, 60, 65, 62, 61], times), Dictionary.from_rules(["[<70]{15min,}"])
    for unit in None, "5min":
        runs = Runs.from_series(series, unit=unit, hold="5min")
        assert spans(low.find(runs)) == [(times[2], times[4] + pd.Timedelta("5min"))]
    assert list(runs) == [(90, 1), (60, 1), (None, 107), (65, 1), (62, 1), (61, 1)]
    assert list(Runs.from_series(series.clip(70), unit="5min", hold=dt.timedelta(minutes=10), gap=70)) == [
        (90, 1),
        (70, 112),
    ]


def test_a_regular_series_that_holds_counts_in_its_steps():
    days = pd.date_range("2026-03-28", periods=2, tz="Europe/Berlin")
    for index, hold in (days, "2d"), (days.tz_localize(None), "48h"), ([10, 20], 20), ([0.25, 0.5], 0.5):
        assert list(Runs.from_series(pd.Series([4, 5], index), hold=hold)) == [(4, 1), (5, 2)]
    runs = Runs.from_series(pd.Series([4, 4], days.tz_localize(None)), hold="1h")
    assert Dictionary.from_rules(["4{1h} null{23h} 4{1h}"]).count(runs) == [1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Runs.from_intervals([0], [1], "a", hold=1), "hold applies only to a log"),
        (lambda: ONE.find_records({"k": [1], "s": [1]}, "k", "s", hold=1), "hold applies only to a log"),
        (lambda: Runs.from_series([1, 2], hold=1), "has no index"),
        (lambda: Runs.from_intervals([0], None, "a", hold=0), "hold must be a positive number, not 0"),
        (lambda: Runs.from_intervals([0], None, "a", hold="5min"), "hold must be a positive number"),
        (lambda: Runs.from_intervals(LOG, None, "abc", hold=5), "hold must be a positive amount of time"),
        (
            lambda: Runs.from_intervals([0, 4], None, "ab", unit=2, hold=3),
            r"hold=3 is not a whole number of units \(2\)",
        ),
        (lambda: Runs.from_intervals([0, 9, 4], None, "abc", hold=3), "row 2: it starts before"),
    ],
)
def test_bad_holds(call, words):
    with pytest.raises(rlematch.Error, match=words):
        call()


# ---- Intervals that the library reads where they lie ----


@pytest.mark.parametrize("dtype", ["i8", "u4", "M8[s]"])
@pytest.mark.parametrize(
    ("row", "words"), [((-1, 0), "it overlaps"), ((-9, 0), "it starts before .* sort"), ((0, -3), "it ends before")]
)
def test_faults_among_many_intervals_name_the_row(dtype, row, words):
    edges = np.arange(140_000).reshape(2, -1, order="F").copy() // 2 * 2 + [[10], [12]]
    edges[:, 69_000] += row
    starts, ends = edges.astype(dtype)
    unit = "s" if dtype[0] == "M" else None
    with pytest.raises(rlematch.InvalidValueError, match=f"^row 69000: {words}"):
        Runs.from_intervals(starts, ends, np.ones(70_000), unit=unit)
    frame = {"k": np.arange(70_000) // 50_000, "s": np.ones(70_000), "a": starts, "b": ends}
    for d in ONE, Dictionary([]), Dictionary.from_rules(["^ 5"]):
        with pytest.raises(rlematch.InvalidValueError, match=f"^row 69000: {words}"):
            d.find_records(frame, "k", "s", start="a", end="b", unit=unit)


@pytest.mark.parametrize("gap", [None, 0, -1, 0.1, 2**63, "off", "other"])
@pytest.mark.parametrize(
    "labels",
    [np.array([1, 0, 7], "u1"), np.array([0.1, np.nan, 3], "f4"), [0.1, "off", 2], pd.Categorical(["on", "off", "on"])],
    ids=["bytes", "floats", "mixed", "categories"],
)
def test_gaps_match_as_the_runs_that_they_stand_for(labels, gap):
    runs = Runs.from_intervals([0, 3, 9], [2, 5, 11], labels, gap=gap)
    assert runs.lengths == [2, 1, 2, 4, 2]
    patterns = Dictionary([[(label, 1, None)] for label in (None, 0, -1, 0.1, "off", ANY)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of members that a type cannot hold
        for d in patterns, Dictionary.from_rules(["null", "[<=0.1]", "[>0.1]", "off", "[^off]{3,}", "-1"]):
            assert d.find(runs) == d.find_many([runs, runs])[1] == d.find_many(runs, offsets=[0, 5])[0]
