"""The same instants give the same matches, whatever type holds them and whichever call reads them.

A new type of axis goes into AXES, and a new call into CALLS.
"""

import datetime as dt
import itertools
import pickle
import random
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import cftime
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import rlematch
from rlematch import Dictionary, Runs

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:Period.*(BDay|B\\]):FutureWarning")

ROWS = 9
CALENDARS = "standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"
SPELL = Dictionary([[(1, 1, None)]])


def rule(source, **options):
    return Dictionary.from_rules([source], **options)


def spans(found):
    return [(match.start, match.end) for match in found]


def instant(time):
    """Return a position of any type in one form."""
    if isinstance(time, cftime.datetime):
        return time
    if isinstance(time, dt.timedelta | np.timedelta64):
        return pd.Timedelta(time)
    return time.start_time if isinstance(time, pd.Period) else pd.Timestamp(time)


class Axis(NamedTuple):
    name: str
    # Row i lies from edge i to the next.
    edges: Any
    # None if steps differ in length.
    unit: str | None
    # What the edges are held in, for intervals.
    column: Any = pd.Series

    @property
    def is_periods(self):
        return isinstance(self.edges, pd.PeriodIndex)

    def amount(self, first, end, word):
        """Days are those of the wall clock, and minutes those that passed."""
        first, end = instant(self.edges[first]), instant(self.edges[end])
        if word == "d" and getattr(first, "tz", None):
            return (end.date() - first.date()).days
        return (end - first) // dt.timedelta(minutes=1440 if word == "d" else 1)


def in_every_type(name, times, unit):
    bare = type(times)(list(times))
    yield Axis(f"{name}, stated", times, unit)
    yield Axis(f"{name}, objects", pd.Index(list(bare), object), unit, list)
    for precision, column in ("s", pa.array), ("ms", lambda c: pl.from_arrow(pa.array(c))), ("ns", pd.Series):
        yield Axis(f"{name}, {precision}", bare.as_unit(precision), unit, column)
    yield Axis(f"{name}, Arrow", pd.Index(pd.arrays.ArrowExtensionArray(pa.array(bare))), unit)


def axes():
    offsets, count = pd.offsets, ROWS + 1
    steps = {"15min": "15min", "D": "1d", "2D": "2d", "W": "7d", "MS": None, "QS": None, "YS": None}
    for step, unit in {**steps, offsets.MonthEnd(): None, offsets.QuarterEnd(): None}.items():
        times = pd.date_range("2024-02-26", periods=count, freq=step)
        yield from in_every_type(str(step), times, unit)
        if step != "15min":
            precision = {"MS": "M", "YS": "Y"}.get(step, "D")
            yield Axis(f"{step}, dates", pd.Index(times.date), unit, lambda c, p=precision: np.array(c, f"M8[{p}]"))
    for zone, first in ("Europe/Berlin", "2026-03-25"), ("Europe/Berlin", "2026-10-21"), ("Asia/Tokyo", "2026-01-01"):
        for step in "D", "W", "MS":
            times = pd.date_range(first, periods=count, freq=step, tz=zone)
            yield from itertools.islice(in_every_type(f"{step} from {first}", times, steps[step]), 5)
    no_midnight = pd.date_range("2018-11-01", periods=count).tz_localize(
        "America/Sao_Paulo", nonexistent="shift_forward"
    )
    yield Axis("a skipped midnight", no_midnight, "1d")
    for first in "2026-03-28 21:00", "2026-10-24 21:00":
        yield from in_every_type(first, pd.date_range(first, periods=count, freq="h", tz="Europe/Berlin"), "1h")
    yield from in_every_type("durations", pd.timedelta_range("-3h", periods=count, freq="90min"), "90min")
    periods = {"min": "1min", "15min": "15min", "6h": "6h", "D": "1d", "3D": "3d", "W-WED": "7d", "2W": "14d"}
    for step, unit in {**periods, **dict.fromkeys(["M", "2M", "Q-NOV", "Y"])}.items():
        edges = pd.period_range("1969-12-27", periods=count, freq=step)
        yield Axis(f"periods of {step}", edges, unit)
        yield Axis(f"periods of {step}, Arrow", edges, unit, lambda c: pa.array(pd.Series(c)))
    for calendar in CALENDARS:
        for step, unit in ("6h", "6h"), ("D", "1d"), ("MS", None), ("YS", None):
            first = "1582-10-01" if (calendar, step) == ("standard", "D") else "0400-02-27"
            edges = xr.date_range(first, periods=count, freq=step, calendar=calendar, use_cftime=True)
            yield Axis(f"{step}, {calendar}", edges, unit, np.array)
        months = xr.date_range("2003-11-01", periods=count + 1, freq="MS", calendar=calendar, use_cftime=True)
        middles = xr.CFTimeIndex([a + (b - a) / 2 for a, b in itertools.pairwise(months)])
        yield Axis(f"middles of months, {calendar}", middles, None, list)


AXES = list(axes())


def index_of(axis, rows):
    """A slice keeps the frequency that an index states."""
    is_slice = rows and rows == list(range(rows[0], rows[-1] + 1))
    return axis.edges[rows[0] : rows[-1] + 1] if is_slice else axis.edges.take(rows)


def as_series(dictionary, axis, rows, values, unit):
    return dictionary.find(Runs.from_series(pd.Series(values, index_of(axis, rows), "i8"), unit=unit))


def as_data_array(dictionary, axis, rows, values, unit):
    array = xr.DataArray(np.array(values, "i8"), {"time": index_of(axis, rows)}, ["time"])
    return dictionary.find(pickle.loads(pickle.dumps(Runs.from_series(array, unit=unit))))


def columns_of(axis, rows):
    ends = [*rows[1:], rows[-1] + 1] if rows else []
    return axis.column(axis.edges.take(rows)), axis.column(axis.edges.take(ends))


def as_intervals(dictionary, axis, rows, values, unit):
    return dictionary.find(Runs.from_intervals(*columns_of(axis, rows), values, unit=unit))


def as_log(dictionary, axis, rows, values, unit):
    times = axis.column(axis.edges.take([*rows, rows[-1] + 1]))
    return dictionary.find(Runs.from_intervals(times, None, [*values, 0], unit=unit))


def as_records(dictionary, axis, rows, values, unit):
    """An earlier record comes first, so that origins differ."""
    starts, ends = (axis.column(axis.edges.take(own)) for own in ([0, *rows], [1, *rows[1:], rows[-1] + 1]))
    frame = {"k": [0] + [1] * len(rows), "s": [1, *values], "a": starts, "b": ends}
    return pickle.loads(pickle.dumps(dictionary.find_records(frame, "k", "s", start="a", end="b", unit=unit)))[1]


SERIES = as_series, as_data_array
CALLS = *SERIES, as_intervals, as_log, as_records


def oracle(axis, rows, values, is_long_enough):
    """Return the stretches of ones, where an absent row has the value of the one before."""
    given, filled, found = dict(zip(rows, values, strict=True)), {}, []
    for row in range(rows[0], rows[-1] + 1):
        filled[row] = given.get(row, filled.get(row - 1))
    for value, own in itertools.groupby(filled, filled.get):
        own = list(own)
        if value and is_long_enough(own[0], own[-1] + 1):
            found.append((instant(axis.edges[own[0]]), instant(axis.edges[own[-1] + 1])))
    return found


def selections(dice):
    """Yield all rows, a slice, and some with rows absent. Two rows stay neighbours, or no step could show."""
    yield list(range(ROWS))
    yield list(range(first := dice.randrange(ROWS - 2), dice.randrange(first + 2, ROWS)))
    pair = dice.randrange(ROWS - 1)
    yield sorted({pair, pair + 1, *dice.sample(range(ROWS), 4)})


def check(call, dictionary, axis, rows, values, unit, want):
    found = call(dictionary, axis, rows, values, unit)
    assert [tuple(map(instant, span)) for span in spans(found)] == want, (call.__name__, rows, values, unit)
    return found


@pytest.mark.parametrize("axis", AXES, ids=lambda axis: axis.name)
def test_the_same_instants_give_the_same_matches(axis):
    dice = random.Random(axis.name)
    for rows in selections(dice):
        values, least = [dice.choice([0, 1, 1]) for _ in rows[1:]] + [1], dice.randint(1, 3)
        word = dice.choice(["min", "d"]) if (axis.unit or "d").endswith("d") else "min"
        is_full, amount = rows[-1] - rows[0] < len(rows), axis.amount(1, 1 + least, word)
        by_steps = oracle(axis, rows, values, lambda first, end, least=least: end - first >= least)
        by_time = oracle(axis, rows, values, lambda a, b, n=amount, word=word: axis.amount(a, b, word) >= n)
        counted = rule(f"1{{{least},}}") if dice.random() < 0.5 else Dictionary([[(1, least, None)]])
        timed = rule(f"1{{{amount}{word},}}", unit=dice.choice([None, axis.unit]))
        for call in CALLS:
            knows_its_step = axis.is_periods or (call in SERIES and is_full)
            check(call, timed, axis, rows, values, dice.choice([None, axis.unit]), by_time)
            if knows_its_step or axis.unit:
                found = check(call, counted, axis, rows, values, None if knows_its_step else axis.unit, by_steps)
            else:
                with pytest.raises(rlematch.InvalidValueError, match="times need a unit"):
                    check(call, counted, axis, rows, values, None, by_steps)
                continue
            if call is as_series:
                assert list(map(instant, found.to_pandas()["end"])) == [end for _, end in by_steps]
                assert len(found.to_arrow()) == len(found.to_numpy()) == len(by_steps)


@pytest.mark.parametrize("axis", AXES[1::2], ids=lambda axis: axis.name)
def test_the_same_instants_give_the_same_measures_and_pieces(axis):
    dice, rows = random.Random(axis.name), list(range(ROWS))
    values, heights = [dice.choice([0, 1, 1]) for _ in rows[1:]] + [1], dice.sample(rows, ROWS)
    stretches = [list(own) for value, own in itertools.groupby(rows, values.__getitem__) if value]
    peaks = [max(own, key=heights.__getitem__) for own in stretches]
    series = Runs.from_series(pd.Series(values, axis.edges[:ROWS]))
    intervals = Runs.from_intervals(*columns_of(axis, rows), values, unit=axis.unit)
    for runs in series, intervals:
        d = rule(dice.choice(["1", "1{1min,}", "1{1d,}" if (axis.unit or "d").endswith("d") else "1"]))
        found = d.find(runs, measure={"at": (heights, "argmax"), "row": "row", "mean": "mean"})
        table = pickle.loads(pickle.dumps(found)).to_pandas()
        assert spans(found) == spans(d.find(runs))
        assert list(map(instant, table["at"])) == [instant(axis.edges[row]) for row in peaks]
        assert (table["row"].tolist(), set(table["mean"])) == ([own[0] for own in stretches], {1})
        for match in found[-2:]:
            assert list(d.find(piece := runs.between(match.start, match.end))) == [match]
            assert set(piece.symbols) == {1}


@pytest.mark.parametrize("axis", [axis for axis in AXES if axis.unit][::2], ids=lambda axis: axis.name)
def test_the_same_instants_hold_alike(axis):
    rows, d = [0, 1, 3, 4, 7], rule("1")
    want = [(instant(axis.edges[a]), instant(axis.edges[b])) for a, b in [(0, 2), (3, 5), (7, 8)]]
    for unit in None, axis.unit:
        log = Runs.from_intervals(axis.column(axis.edges.take(rows)), None, [1] * 5, unit=unit, hold=axis.unit)
        for runs in log, Runs.from_series(pd.Series(1, axis.edges.take(rows)), unit=unit, hold=axis.unit):
            assert [tuple(map(instant, span)) for span in spans(d.find(runs))] == want


@pytest.mark.parametrize("axis", AXES[::5], ids=lambda axis: axis.name)
def test_no_rows_have_no_matches(axis):
    for dictionary in SPELL, rule("1{5,}"), rule("1{2d,} 0{3}"), rule("1{2d,}", unit="h"):
        for call in SERIES:
            assert len(call(dictionary, axis, [], [], None).to_pandas()) == 0
    assert not as_intervals(rule("1{2d,}"), axis, [], [], "1d")


@pytest.mark.parametrize("axis", AXES[::2], ids=lambda axis: axis.name)
def test_one_row_lasts_one_step_or_the_user_is_told(axis):
    want = oracle(axis, [4], [1], lambda *_: True)
    if axis.unit:
        check(as_series, SPELL, axis, [4], [1], axis.unit, want)
    if axis.is_periods or (isinstance(axis.edges, pd.DatetimeIndex | pd.TimedeltaIndex) and axis.edges.freq):
        check(as_series, SPELL, axis, [4], [1], None, want)
    elif type(axis.edges[0]) is dt.date:
        assert spans(as_series(rule("1{1d}"), axis, [4], [1], None)) == [
            (axis.edges[4], axis.edges[4] + dt.timedelta(1))
        ]
    else:
        with pytest.warns(UserWarning, match="one time .* give a unit"):
            as_series(rule("1"), axis, [4], [1], None)


def test_the_rules_unit_never_changes_an_amount_of_time():
    daily, hours = rule("1{3d,}", unit="1d"), pd.date_range("2026-07-01", periods=72, freq="h")
    assert [daily.count(Runs.from_series(pd.Series(1, hours[:n].to_period()))) for n in (3, 72)] == [[0], [1]]
    for dictionary, index in (daily, hours), (rule("1{3,}", unit="1d"), hours.to_period()):
        with pytest.raises(rlematch.InvalidValueError, match="the rules' unit is"):
            dictionary.count(Runs.from_series(pd.Series(1, index)))
    for index in pd.bdate_range("2026-07-01", periods=3), pd.period_range("2026-07", periods=3, freq="M"):
        with pytest.warns(UserWarning, match="steps differ in length.*unit='1d'"):
            assert daily.count(Runs.from_series(pd.Series(1, index))) == [1]


def test_amounts_of_time_on_months_in_every_search():
    months, short = pd.period_range("2026-01", periods=4, freq="M"), rule("1{1d,28d}")
    texts = [Runs.from_series(pd.Series(values, months)) for values in ([0, 1, 0, 1], [1, 0, 1, 0])]
    days = Runs.from_series(pd.Series([1, 0], pd.date_range("2026-01-01", periods=2)))
    assert spans(short.finditer(texts[0])) == [(months[1], months[2])]
    assert [(short.count(text), short.contains(text)) for text in texts] == [([1], True), ([0], False)]
    assert short.count_many([texts[1], days, texts[0]]).tolist() == [[0], [1], [1]]
    assert short.find_many(texts).to_pandas()["start"].tolist() == [months[1]]


def test_periods_in_other_units():
    months = pd.period_range("2024-01", periods=3, freq="M")
    runs = Runs.from_series(pd.Series([0, 1, 0], months), unit="1d")
    assert (runs.lengths, spans(rule("1{29d}").find(runs))) == ([31, 29, 31], [(months[1], months[2])])
    assert Dictionary([[(0, 1), (1, 1)]]).find(runs)[0].start == pd.Timestamp("2024-01-31")
    assert SPELL.find(runs).to_pandas()["start"].dtype.kind == "M"
    assert Runs.from_intervals(months[::2], None, "ab", unit=2).lengths == [1]
    quarters = pd.period_range("2024-01-01", periods=3, freq="15min")
    assert Runs.from_intervals(quarters, None, "abc", unit=5).lengths == [3, 3]
    far = pd.period_range("0001-01", periods=3, freq="M")
    assert spans(SPELL.find(Runs.from_series(pd.Series([0, 1, 1], far)))) == [(far[1], far[2] + 1)]


def test_business_days_count_rows():
    days = pd.bdate_range("2026-07-01", periods=9)
    for index in days, days.to_period("B"):
        found = rule("1{3}").find(Runs.from_series(pd.Series([0, 1, 1, 1, 0, 1, 1, 1], index[:8])))
        assert spans(found) == [(index[1], index[4]), (index[5], index[8])]


def test_what_is_in_doubt_is_told():
    months, days = pd.period_range("2024-01", periods=5, freq="M"), pd.date_range("2026-03-27", periods=5)
    with pytest.warns(UserWarning, match="not neighbours"):
        assert Runs.from_series(pd.Series([0, 1, 0], months[::2])).lengths == [1, 1, 1]
    with pytest.warns(UserWarning, match="row 0: .* unit=1"):
        assert Runs.from_intervals(months[:2].asfreq("3M"), None, "ab").lengths == [1]
    for index, unit, lengths in (days[[0, 2, 3]], "h", [48, 24, 1]), ([10, 30, 40], None, [20, 10, 1]):
        with pytest.warns(UserWarning, match="absent rows.*reindex"):
            assert Runs.from_series(pd.Series([0, 1, 0], index), unit=unit).lengths == lengths
    local = days.tz_localize("Europe/Berlin")
    frame = {
        "k": [1, 1, 2, 2, 2],
        "s": 5 * [1],
        "t": [local[1], local[4], local[1], local[1] + pd.Timedelta("1h"), local[4]],
    }
    with pytest.warns(UserWarning, match="local days.*write it in days"):
        found = Dictionary.from_rules(["1{3d}", "1{71h}"]).find_records(frame, "k", "s", start="t")
    assert found.to_pandas()[["k", "pattern"]].values.tolist() == [[1, 0], [2, 1]]


LOCAL_DAYS = pd.date_range("2026-03-27", periods=6, tz="Europe/Berlin")


@pytest.mark.parametrize("unit", [None, "1d", dt.timedelta(1)])
@pytest.mark.parametrize("call", CALLS)
def test_hours_are_the_time_that_passed_and_days_are_local(call, unit):
    axis, values = Axis("spring", LOCAL_DAYS, "1d"), {0: 0, 1: 1, 2: 1, 3: 1, 4: 0}
    for rows in [0, 1, 2, 3, 4], [0, 1, 3, 4]:
        for source, is_found in ("1{72h,}", False), ("1{71h}", True), ("1{3d}", True):
            found = call(rule(source), axis, rows, list(map(values.get, rows)), unit)
            assert spans(found) == [(LOCAL_DAYS[1], LOCAL_DAYS[4])] * is_found


def test_hours_that_must_count_as_local_days_are_told_of():
    ones, late = pd.Series(1, LOCAL_DAYS[1:4]), LOCAL_DAYS[[1, 4]] + pd.to_timedelta([0, 5], "min")
    for dictionary, runs in (
        (rule("1{72h,} | 2{3}"), Runs.from_series(ones)),
        (rule("1{72h,} | 2{3d}"), Runs.from_series(ones)),
        (rule("1{72h,}"), Runs.from_intervals(late, None, [1, 0], unit="1d", rounding="nearest")),
    ):
        with pytest.warns(UserWarning, match="local days"):
            assert dictionary.count(runs) == [1]
    assert rule("1{48h} | 2{3d}").count(Runs.from_series(pd.Series(1, LOCAL_DAYS[3:5]))) == [1]
    assert rule('"{1h}"{3d}').count(Runs.from_series(pd.Series("{1h}", ones.index))) == [1]
    assert Runs.from_intervals(LOCAL_DAYS[2:4].as_unit("s"), None, [1, 0]).lengths == [23 * 3600]


EVERY_24_HOURS = pd.date_range(LOCAL_DAYS[0], periods=6, freq="24h")
MINUTES = pd.period_range("2026-01-01", periods=46, freq="min").asfreq("15min")


@pytest.mark.parametrize(
    ("unit", "records", "lengths"),
    [
        (dt.timedelta(1), [LOCAL_DAYS[::5], EVERY_24_HOURS[::5]], [5, 5]),
        ("1d", [LOCAL_DAYS[::5], EVERY_24_HOURS[::5]], [5, 5]),
        (None, [MINUTES[[0, 45]], MINUTES[[0, 7]]], [3, 7]),
        # Added up, on the grid within its own rounding, and too long for floats to count.
        (0.1, [np.full(3000, 0.1).cumsum(), [1e14, 1e14 + 0.32], [0, 2.0**56]], [2999, 3, 10 * 2**56]),
    ],
)
def test_records_are_measured_alike_together_and_apart(unit, records, lengths):
    warnings.filterwarnings("ignore", ".*whole periods")
    frames = [pd.DataFrame({"k": at, "t": times, "s": 1}) for at, times in enumerate(records)]
    # The last pattern ends inside a run, where only the clock can place it.
    dictionary = Dictionary([[(1, n, n)] for n in lengths] + [[(1, 4)]] * (lengths == [5, 5]))
    together = dictionary.find_records(pd.concat(frames), "k", "s", start="t", unit=unit)
    apart = [dictionary.find_records(frame, "k", "s", start="t", unit=unit) for frame in frames]
    for at, own in enumerate(apart):
        assert (at, records[at][0], records[at][-1]) in own[at]
        assert pickle.loads(pickle.dumps(together))[at] == own[at]
    assert together.to_pandas().equals(pd.concat([own.to_pandas() for own in apart], ignore_index=True))


def test_a_dask_series_keeps_its_index():
    days = pd.Series([0, 1, 1, 0], LOCAL_DAYS[:4])
    assert spans(SPELL.find(Runs.from_series(dd.from_pandas(days, 2)))) == [(LOCAL_DAYS[1], LOCAL_DAYS[3])]
    assert spans(SPELL.find(Runs.from_series(dd.from_pandas(days, 2).reset_index(drop=True)))) == [(1, 3)]


def test_days_that_begin_with_a_skipped_midnight():
    days = pd.date_range("2018-11-04", periods=4).tz_localize("America/Sao_Paulo", nonexistent="shift_forward")
    assert spans(rule("1{2d}").find(Runs.from_series(pd.Series([0, 1, 1], days[:3])))) == [(days[1], days[3])]


def test_calendars_are_not_mixed():
    noleap, thirty = (
        [cftime.datetime(2004, 2, day, calendar=name) for day in (1, 2)] for name in ("noleap", "360_day")
    )
    with pytest.raises(rlematch.InvalidTypeError, match=r"row 1: .* one calendar"):
        Runs.from_intervals([noleap[0], thirty[1]], None, "ab")
    for ends in thirty, [dt.datetime(2004, 3, 1)] * 2:
        with pytest.raises(rlematch.InvalidTypeError, match="times of the noleap calendar"):
            Runs.from_intervals(noleap, ends, "ab")
    extent = None, cftime.datetime(2004, 2, 30, calendar="360_day")
    found = SPELL.find(Runs.from_intervals(thirty, [thirty[1], None], [0, 1], unit="12h", extent=extent))
    assert found.to_arrow()["end"].to_pylist() == ["2004-02-30T00:00:00"]


def test_pickles_of_periods_and_calendars_open():
    """These files must open for ever. Each holds runs, their matches, and the starts and ends of those."""
    for name in "periods-2.pickle", "clocks-3.pickle":
        for runs, found, want in pickle.loads((Path(__file__).with_name("data") / name).read_bytes()):
            assert spans(SPELL.find(runs)) == spans(found) == want
            assert found.to_pandas()["end"].tolist() == [end for _, end in want]
