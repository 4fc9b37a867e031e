"""Measures, against an oracle that visits every position."""

import itertools
import pickle
import random
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
import xarray as xr
from support import STATISTICS, decode, measures_in, naive_measures

import rlematch
from rlematch import ANY, Dictionary, Runs

rules = Dictionary.from_rules
# Matches that overlap, that end inside runs, that span gaps, and that have no value.
RULES = rules(["[>0] (.{,2} [>0])*", "2 until: 0", "null", "^ .* 1"])
PATTERNS = Dictionary([[(1, 2)], [(ANY, 1, None)] * 2, [(None, 1)], [(1, 1), (0, 1)]])
ONES = rules(["1"])
TYPES = {
    "list": list,
    "float32": lambda v: np.array(v, "f4"),
    "nullable": lambda v: pd.array(v, "Int8"),
    "Arrow": lambda v: pa.array(v, pa.uint16()),
    "encoded": lambda v: pc.run_end_encode(pa.array(v, pa.int32())),
}


def all_of(column=None):
    return {name: name if column is None else (column, name) for name in STATISTICS}


def check(found, rows):
    assert measures_in(found) == [naive_measures(rows, match.start, match.end) for match in found]


def draw(dice, size=None):
    """Return rows' symbols, numbers, lengths and the gaps before them."""
    size = dice.choice([0, 1, 4, 12, 40]) if size is None else size
    choices = [0, 1, 1, 2, None], [3, 5, 5, 7, None], dice.choice([[0, 1, 3], [2]]), dice.choice([[0], [0, 0, 1, 3]])
    return [dice.choices(own, k=size) for own in choices]


def placed(lengths, gaps, first=0):
    ends = np.cumsum(np.add(lengths, gaps), dtype="i8") + first
    return ends - np.array(lengths, "i8"), ends


def texts(dice, symbols, lengths, gaps):
    """Yield a text in every layout, and where its rows start and end."""
    make, steps = dice.choice(list(TYPES.values())), np.arange(len(symbols) + 1)
    runs, dense = placed(lengths, 0), (steps[:-1], steps[1:])
    yield make(symbols), dense
    yield Runs(make(symbols), dice.choice(list(TYPES.values()))(lengths)), runs
    yield list(zip(symbols, lengths, strict=True)), runs
    yield Runs.from_run_ends(make(symbols), runs[1]), runs
    if None not in symbols:
        yield Runs.from_pairs(np.array([symbols, lengths], "i8").T.copy()), runs
    starts, ends = edges = placed(lengths, gaps, dice.choice([0, -7, 100]))
    gap, extent = dice.choice([None, 0, 1]), dice.choice([None, (-9, None), (None, 400), (-7, 400)])
    yield Runs.from_intervals(starts, ends, make(symbols), gap=gap, extent=extent), edges
    yield Runs.from_intervals(starts * 1.0, ends * 1.0, make(symbols), gap=gap, extent=extent), edges
    if len(starts):
        last = extent[1] if extent and extent[1] else starts[-1]
        yield Runs.from_intervals(starts, None, make(symbols), extent=extent), (starts, [*starts[1:], last])
        held = starts, np.minimum(starts + 2, [*starts[1:], 400])
        yield Runs.from_intervals(starts, None, make(symbols), gap=gap, extent=extent, hold=2), held
        series = pd.Series(pd.array(symbols, "Int8"), starts)
        yield Runs.from_series(series, unit=1, hold=2, gap=gap), held
        yield Runs.from_series(series.reset_index(drop=True)), dense
        if len(set(np.diff(starts))) > 1:
            yield Runs.from_series(series), (starts, [*starts[1:], starts[-1] + 1])


@pytest.mark.filterwarnings("ignore:the index has even steps")
@pytest.mark.parametrize("seed", range(40))
def test_one_text_in_every_layout(seed):
    dice = random.Random(seed)
    symbols, numbers, lengths, gaps = draw(dice)
    listed = []
    for text, edges in texts(dice, symbols, lengths, gaps):
        if isinstance(text, Runs) and dice.random() < 0.4:
            text = pickle.loads(pickle.dumps(text))
        d, column = dice.choice([RULES, PATTERNS]), dice.choice(list(TYPES.values()))(numbers)
        own, beside = ([*zip(*edges, values, strict=True)] for values in (symbols, numbers))
        check(found := d.find(text, dice.choice([1, 2]), measure=all_of()), own)
        assert found == d.find(text)
        check(d.find(text, measure=all_of(column)), beside)
        if isinstance(text, Runs) and len(text):
            assert [match.pattern for match in d.find(list(text))] == [match.pattern for match in found]
        if not isinstance(text, Runs) or text._coordinates.axis is None or text._coordinates.axis.tick:
            listed.append((text, column, own, beside))
    each, columns, *rows = zip(*listed, strict=True)
    for column, wanted in zip([None, columns], rows, strict=True):
        found = RULES.find_many(each, 2, measure=all_of(column))
        for matches, own in zip(found, wanted, strict=True):
            check(matches, own)
        assert measures_in(found) == [row for matches in found for row in measures_in(matches)]


@pytest.mark.parametrize("seed", range(40))
def test_records(seed):
    dice = random.Random(seed)
    symbols, numbers, lengths, gaps = draw(dice)
    keys, (starts, ends) = dice.choices("abc", k=len(symbols)), placed(lengths, gaps)
    columns = {"s": symbols, "x": numbers, "n": lengths, "a": starts.tolist(), "b": ends.tolist()}
    if seed % 4 == 0:  # so that run-end encoding merges rows
        keys, columns["a"] = sorted(keys), sorted(dice.choices([0, 3, 4, 9], k=len(keys)))
    encodes = TYPES["encoded"] if seed % 8 == 0 else None
    frame = {name: (encodes or dice.choice(list(TYPES.values())))(own) for name, own in columns.items()}
    frame["k"] = keys = dice.choice([keys, sorted(keys)])
    extent = dice.choice([None, (-2, 300)])
    layouts = {
        "dense": ({}, lambda own: (range(len(own["s"])), range(1, len(own["s"]) + 1))),
        "runs": ({"length": "n"}, lambda own: placed(own["n"], 0)),
        "log": (
            {"start": "a", "extent": extent},
            lambda own: (own["a"], [*own["a"][1:], 300 if extent else own["a"][-1]]),
        ),
        "held": (
            {"start": "a", "hold": 3, "gap": 1, "extent": extent},
            lambda own: (own["a"], np.minimum(np.add(own["a"], 3), [*own["a"][1:], 300])),
        ),
        "intervals": ({"start": "a", "end": "b", "gap": 1, "extent": extent}, lambda own: (own["a"], own["b"])),
    }
    for options, edges in list(layouts.values())[: 4 + bool(seed % 4)]:
        for name, d in ("s", dice.choice([RULES, PATTERNS])), ("x", RULES):
            measure = all_of(None if name == "s" else name)
            found = d.find_records(frame, "k", "s", **options, measure=measure, threads=dice.choice([1, 3]))
            for key, matches in pickle.loads(pickle.dumps(found)).items():
                own = {
                    title: list(itertools.compress(all_rows, map(key.__eq__, keys)))
                    for title, all_rows in columns.items()
                }
                check(matches, list(zip(*edges(own), own[name], strict=True)))
            assert measures_in(found) == [row for matches in found.values() for row in measures_in(matches)]


@pytest.mark.parametrize("seed", range(12))
def test_lines_along_any_axis(seed):
    dice = np.random.default_rng(seed)
    shape = dice.integers(seed > 1, 6, dice.integers(1, 4))
    grid, other = dice.choice([0, 1, 2, np.nan], shape), dice.integers(-5, 5, shape).astype("i2", order="CF"[seed % 2])
    axis = int(dice.integers(-len(shape), len(shape)))
    for column, values in (None, grid), (other, other), (np.ma.masked_equal(other, 0), np.where(other, other, np.nan)):
        found, lines = RULES.find_many(grid, 2, axis=axis, measure=all_of(column)), np.moveaxis(values, axis, -1)
        assert found == RULES.find_many(grid, axis=axis)
        for matches, place in zip(found, np.ndindex(lines.shape[:-1]), strict=True):
            assert matches == RULES.find(np.moveaxis(grid, axis, -1)[place])
            check(matches, [(at, at + 1, x) for at, x in enumerate(lines[place].tolist())])


def test_other_forms_of_columns():
    flat = ONES.find_many(Runs([1, 0, 1], [2, 1, 3]), offsets=[0, 1, 3], measure={"x": ([4, 5, 6], "sum"), "r": "row"})
    assert flat.to_pandas()[["text", "x", "r"]].values.tolist() == [[0, 8, 0], [1, 18, 1]]
    ragged = ONES.find_many(pa.array([[1], [0, 1, 1]]), measure={"x": ([[4], [5, 6, 7]], "sum")})
    assert ragged.to_pandas()["x"].tolist() == [4, 13]
    square = xr.DataArray([[1, 1], [0, 0]], dims=["y", "x"])
    assert ONES.find_many(square, measure={"x": (square.T, "sum")}).to_pandas()["x"].tolist() == [2]
    assert len(ONES.find_many(np.ones((2, 3, 4)))) == 6
    image = np.array([[1, 0], [1, 0]])
    for column, total in ([[2, 3], [4, 5]], 6), ([2, 4, 3, 5], 6), ([7, 9], 14):
        assert ONES.find(Runs.encode(image, "F"), measure={"x": (np.array(column), "sum")}).to_numpy()["x"] == [total]
    words = Dictionary(["ab"]).find("xaab", measure={"row": "row", "n": (["p", "q", None, "r"], "count")})
    assert words.to_numpy().tolist() == [(0, 2, 4, 2, 1)]


def test_an_image_beside_an_image_may_be_lists():
    for order in "CF":
        found = ONES.find(Runs.encode([[0, 1], [0, 0]], order), measure={"x": ([[1, 2], [3, 4]], "max")})
        assert found.to_pandas()["x"].tolist() == [2]


def test_a_dimension_is_never_paired_with_another_than_its_namesake():
    texts, values = xr.DataArray([[0, 1], [0, 0]], dims=["x", "time"]), [[1, 2], [3, 4]]
    for dims, want in (["x", "time"], 2), (["time", "x"], 3), (["lon", "time"], 2):
        found = ONES.find_many(texts, measure={"v": (xr.DataArray(values, dims=dims), "max")})
        assert found.to_pandas()["v"].tolist() == [want]
    with pytest.raises(rlematch.Error, match=r"'v': .* dimensions \('time', 'lon'\), and the texts \('x', 'time'\)"):
        ONES.find_many(texts, measure={"v": (xr.DataArray(values, dims=["time", "lon"]), "max")})


def test_lengths_and_overlaps_cost_nothing():
    huge = pa.RunEndEncodedArray.from_arrays([2**40, 2**41], [0, 1])
    assert ONES.find(huge, measure={"x": (huge, "sum"), "r": "row"}).to_numpy()[["x", "r"]].tolist() == [(2**40, 2**40)]
    n, windows = 200_000, Dictionary([[(ANY, 1, None)] * 1000])
    found = windows.find(Runs(np.arange(n), np.full(n, 2**40)), measure={"most": "max"})
    assert np.array_equal(found.to_numpy()["most"], np.arange(999, n))


@pytest.mark.parametrize("dtype", ["?", "u1", "i2", "u8", "f2", "f4", "f8"])
def test_extremes_keep_the_column_s_type(dtype):
    column, measure = np.array([0, 1, 1], dtype), {"x": ("x", "max")}
    column[1] = np.iinfo(dtype).max if dtype[0] in "iu" else 1
    frame = pd.DataFrame({"k": 0, "s": [1, 1, 0], "x": column})
    found = ONES.find_records(frame, "k", "s", measure=measure)
    assert (found[0].to_numpy()["x"].dtype, found.to_pandas()["x"].tolist()) == (dtype, [column[1]])
    for empty in frame[:0], pa.table(frame)[:0]:
        if dtype != "?" or isinstance(empty, pd.DataFrame):
            assert ONES.find_records(empty, "k", "s", measure=measure).to_pandas()["x"].dtype == dtype


def test_what_is_missing_in_every_table():
    days = pd.date_range("2026-01-01", periods=3, tz="Europe/Oslo")
    column = pd.array([2**60 + 1, 0, None], "Int64")
    measure = {"most": (column, "max"), "when": (column, "argmax"), "mean": (column, "mean"), "n": (column, "count")}
    found = pickle.loads(pickle.dumps(ONES.find(Runs.from_series(pd.Series([1, 0, 1], days)), measure=measure)))
    want = [dict(zip(measure, row, strict=True)) for row in [(2**60 + 1, days[0], 2.0**60, 1), (None, None, None, 0)]]
    assert found.to_arrow().select(list(measure)).to_pylist() == want
    assert pl.from_arrow(found.to_arrow()).select(list(measure)).to_dicts() == want
    table, array = found.to_pandas(), found.to_numpy()
    assert (table["most"][0], table["when"].dtype) == (2**60 + 1, table["start"].dtype)
    assert table.iloc[1].isna().tolist() == [False] * 3 + [True] * 3 + [False]
    assert (array["most"].tolist(), np.isnat(array["when"]).tolist()) == ([2**60 + 1, None], [False, True])
    assert found[::-1].to_pandas()["n"].tolist() == [0, 1]
    assert found[:1].to_pandas()["most"].dtype == "i8"
    assert repr(found).split()[-4:] == ["None", "None", "None", "0"]


def test_sums_count_in_the_unit_of_a_series_of_months():
    months = pd.Series([0, 2, 3, 0], pd.date_range("2026-01-01", periods=4, freq="MS"))
    found = rules(["[>0]{59d}"]).find(Runs.from_series(months), measure={"sum": "sum", "n": "count"})
    assert found.to_pandas()[["sum", "n", "end"]].values.tolist() == [[5, 2, months.index[3]]]


LOG = {"k": [1, 1], "s": [1, 0], "t": pd.to_datetime(["2026-01-01 00:00", "2026-01-01 00:07"]), "w": ["a", "b"]}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ONES.find([1, 0], measure={"x": ([1], "max")}), "'x': the column has 1 values, .* 2 rows"),
        (lambda: ONES.find(Runs([1, 0], [1, 2]), measure={"x": ([1, 2, 3], "max")}), "3 values, .* 2 rows"),
        (lambda: ONES.find(Runs.encode([1, 1, 0]), measure={"x": ([1], "max")}), "2 runs of 3 symbols"),
        (lambda: ONES.find([1, 0], measure={"x": (np.eye(2), "max")}), r"shape \(2, 2\)"),
        (lambda: ONES.find([1, 0], measure={"x": (5, "max")}), "'x': a int is not"),
        (lambda: ONES.find([1, 0], measure={"x": (["a", "b"], "max")}), "'x': the value 'a' is not a number"),
        (lambda: ONES.find([1, 0], measure={"x": (LOG["t"], "mean")}), "Timestamp.* is not a number"),
        (lambda: ONES.find([1, 0], measure={"x": (np.array([1j, 2j]), "sum")}), "1j is not a number"),
        (lambda: Dictionary(["a"]).find("ab", measure={"n": "count", "x": "max"}), "'x': the value 'a' is not"),
        (lambda: ONES.find([1], measure={"x": "median"}), "no statistic 'median'; there are min, max"),
        (lambda: ONES.find([1], measure={"x": ("max", [1])}), r"\(column, 'max'\)"),
        (lambda: ONES.find([1], measure={"x": (None, "max")}), r"\(column, 'max'\)"),
        (lambda: ONES.find([1], measure={"x": ("v", "max")}), "only a table has a column named 'v'"),
        (lambda: ONES.find([1], measure=["max"]), "measure is a mapping"),
        (lambda: ONES.find([1], measure={0: "max"}), "a str, not 0"),
        (lambda: ONES.find([1], measure={"start": "max"}), "'start': the table of matches has that column"),
        (lambda: rules({"a": "1"}).find([1], measure={"name": "max"}), "'name': the table"),
        (lambda: ONES.find(Runs.encode(np.eye(2), "C"), measure={"row": "row"}), "'row': the table"),
        (lambda: ONES.find_many([[1]], measure={"text": "max"}), "'text': the table"),
        (lambda: ONES.find_many([[1], [1]], measure={"x": ([[1]], "max")}), "1 columns and 2 texts"),
        (lambda: ONES.find_many([[1], [1]], measure={"x": ([1, 2], "max")}), "a column for each"),
        (lambda: ONES.find_many([[1], [1]], measure={"x": ([[1], []], "max")}), "text 1: the column has 0"),
        (lambda: ONES.find_many(np.ones((2, 3)), measure={"x": (np.ones((3, 2)), "max")}), r"\(3, 2\), and .*\(2, 3\)"),
        (lambda: ONES.find_many(np.ones((2, 3)), measure={"x": ([[1, 2], [3, 4]], "max")}), r"2 values|\(2, 2\)"),
        (lambda: ONES.find_many(np.ones((2, 3)), axis=2), "no axis 2"),
        (lambda: ONES.find_many(np.ones(3), axis=0, offsets=[0, 3]), "not both"),
        (lambda: ONES.find_records(LOG, "k", "s", measure={"k": "max"}), "'k': the table"),
        (lambda: ONES.find_records({**LOG, "end": [1, 1]}, "end", "s", measure={"key": "max"}), "'key': the table"),
        (lambda: ONES.find_records(LOG, "k", "s", measure={"x": ("v", "max")}), "'x': there is no column 'v'"),
        (lambda: ONES.find_records(LOG, "k", "s", measure={"x": ([1, 2], "max")}), "name of a column, not a list"),
        (lambda: ONES.find_records(LOG, "k", "s", measure={"x": ("w", "sum")}), "'a' is not a number"),
        (lambda: ONES.find_records(LOG, "k", "s", start="t", measure={"x": "sum"}), "have no sum; .* unit='min'"),
        (lambda: ONES.find_records(LOG, "k", "s", start="t", measure={"x": "count"}), "have no count"),
    ],
)
def test_errors_name_the_cause(call, words):
    with pytest.raises(rlematch.Error, match=words):
        call()


def test_names_that_are_free():
    table = ONES.find_records(LOG, "k", "s", start="t", measure={"text": "mean", "name": "max", "s": "row"}).to_pandas()
    assert list(table) == ["k", "pattern", "start", "end", "text", "name", "s"]


def test_progress_counts_each_run_once_and_cancels_the_measuring():
    text, steps = np.tile([1, 0], 50_000), []
    ONES.find(text, measure={"x": "max"}, progress=steps.append)
    assert sum(steps) == len(text)

    def cancel(step):
        if sum(steps) == len(text):
            raise KeyboardInterrupt
        steps.append(step)

    steps.clear()
    with pytest.raises(KeyboardInterrupt):
        ONES.find(text, measure={"x": "max"}, progress=cancel)
    assert sum(steps) == len(text)


def test_pickles_of_measures_and_rows_open():
    """This file must open for ever. It holds runs of several sorts, and their matches with measures."""
    for runs, column, found, want in pickle.loads(
        (Path(__file__).with_name("data") / "measures-4.pickle").read_bytes()
    ):
        assert measures_in(RULES.find(runs, measure=all_of(column))) == measures_in(found) == want != []


# ---- Runs.between ----


@pytest.mark.parametrize("seed", range(20))
def test_a_piece_is_a_slice_of_the_decoded_text(seed):
    dice = random.Random(seed)
    symbols, _, lengths, gaps = draw(dice, dice.choice([0, 3, 200]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        each = [text for text, _ in texts(dice, symbols, lengths[:100] + [0] * len(lengths[100:]), [0] * len(gaps))]
    for runs in (text for text in each if isinstance(text, Runs)):
        whole = Dictionary([[(ANY, 1, None)]]).find(runs)
        first, decoded = int(whole[0].start) if whole else 0, decode(runs)
        for _ in range(3):
            start, end = sorted(dice.randint(-3, len(decoded) + 3) for _ in range(2))
            piece = runs.between(first + start, first + end)
            assert decode(piece) == decoded[max(start, 0) : max(end, 0)]
            assert pickle.loads(pickle.dumps(piece)) == piece == piece.merged()


def test_pieces_of_floats_and_of_views():
    runs = Runs.from_intervals([0.1, 0.7], [0.3, 1.0], "ab", unit=0.1)
    assert list(piece := runs.between(0.1 + 0.1, 0.8)) == [("a", 1), (None, 4), ("b", 1)]
    assert list(Dictionary([[(None, 1, None)]]).find(piece)) == [(0, 0.3, 0.7)]
    runs = Runs("ab", lengths := np.array([2, 2]))
    assert list(runs.between(1, 3)) == [("a", 1), ("b", 1)]
    lengths[0] = 5
    assert list(runs.between(1, 3)) == [("a", 2)]


@pytest.mark.parametrize("infinity", [float("inf"), np.float32("inf")])
def test_infinity_stands_for_an_end_in_any_coordinates(infinity):
    times = pd.date_range("2026-01-01", periods=3, freq="2min", tz="Europe/Berlin")
    for runs, middle in (
        (Runs("ab", [2, 2]), 2),
        (Runs.from_intervals([5, 7, 9], None, "abc"), 7),
        (Runs.from_intervals([0.5, 0.7], [0.7, 0.9], "ab", unit=0.1), 0.7),
        (Runs.from_intervals(times, None, "abc", unit="min"), times[1]),
    ):
        assert list(runs.between(-infinity, middle)) == [("a", 2)]
        assert list(runs.between(middle, infinity)) == [("b", 2)]
        assert list(runs.between(infinity, infinity)) == []
        with pytest.raises(rlematch.Error, match="before it starts"):
            runs.between(infinity, middle)


def test_bad_pieces():
    plain, log = Runs("ab", [2, 2]), Runs.from_intervals(LOG["t"], None, "ab", unit="min")
    for call, words in (
        (lambda: plain.between(3, 1), "ends at 1, before it starts at 3"),
        (lambda: plain.between(0.5, 1), "start must be a whole position"),
        (lambda: log.between(0, 5), "coordinates are .*, and the start is 0"),
        (lambda: log.between(LOG["t"][0] + pd.Timedelta("30s"), LOG["t"][1]), "inside a symbol .*00:01:00"),
    ):
        with pytest.raises(rlematch.Error, match=words):
            call()
