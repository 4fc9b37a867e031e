"""The same values give the same answer, or a refusal that names the cure, whatever holds them.

A call joins the law as one more function in COLUMN_CALLS, GRID_CALLS or TABLE_CALLS.
"""

import itertools
import numbers
import pickle
import random
import warnings
from array import array
from decimal import Decimal
from fractions import Fraction

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from containers import HOLDERS, OnlyArray
from sources import Capsule
from support import STATISTICS, encode, measures_in, naive_measures, python

import rlematch
from rlematch import ANY, Dictionary, Runs

rules = Dictionary.from_rules
EVERY_RUN = Dictionary([[(ANY, 1, None)]])


def spans(found):
    return [(match.start, match.end) for match in found]


def stretches(rows, wanted):
    edges = itertools.pairwise(itertools.accumulate((n for _, n in encode(map(wanted, rows))), initial=0))
    return [(start, end) for start, end in edges if wanted(rows[start])]


def each_label(labels):
    return Dictionary([[(label, 1)] for label in [*labels, None]])


def counts(rows):
    return [rows.count(row) for row in (0, 1, 2, 3, None)]


# ---- Columns: each call gets the column, the indexes of its labels, and those labels ----


def as_a_text(column, rows, labels):
    runs = Runs(column, [1] * len(rows))
    for text in runs, pickle.loads(pickle.dumps(runs.merged())), *[column] * (not isinstance(column, list)):
        assert each_label(labels).count(text) == counts(rows)
        assert [end - start for start, end in spans(EVERY_RUN.find(text))] == [n for _, n in encode(rows)]


def as_a_pattern(column, rows, labels):
    d = pickle.loads(pickle.dumps(Dictionary([Runs.encode(column)])))
    assert spans(d.find(Runs.encode(column))) == [(0, len(rows))]


def under_rules(column, rows, labels):
    text = Runs.encode(column)
    assert spans(rules(["null"]).find(text)) == stretches(rows, lambda row: row is None)
    if isinstance(labels[1], numbers.Real | Decimal) and abs(labels[1]) < 2**53:
        for test, passes in (f">={labels[1]}", labels[1].__le__), (f"<={labels[1]}", labels[1].__ge__):
            wanted = {
                row
                for row in range(4)
                if not isinstance(labels[row], str)
                and passes(type(labels[1])(labels[row]) if type(labels[1]) is float else labels[row])
            }
            assert spans(rules([f"[{test}]"]).find(text)) == stretches(rows, wanted.__contains__)


def as_keys(column, rows, labels):
    found = Dictionary([[(1, 1)]]).find_records({"k": column, "s": [1] * len(rows)}, "k", "s")
    found, order = pickle.loads(pickle.dumps(found)), list(dict.fromkeys(rows))
    assert [len(matches) for matches in found.values()] == list(map(rows.count, order))
    assert Runs.encode(found.to_pandas()["k"]) == Runs(list(found), list(map(len, found.values())))
    if not any(isinstance(key, np.float32 | Decimal) for key in found):  # among objects, a key is looked up exactly
        assert [len(found[None if row is None else labels[row]]) for row in order] == list(map(rows.count, order))
    assert len(found.to_arrow()) == len(rows)


def as_intervals(column, rows, labels):
    """A gap of 1 follows each row but the last."""
    starts = np.arange(len(rows)) * 2
    runs = Runs.from_intervals(starts, starts + 1, column, gap=labels[0])
    want = counts([*rows, *[0] * (len(rows) - 1)])
    for text in runs, pickle.loads(pickle.dumps(runs)), runs.merged(), runs.between(0, 2 * len(rows)):
        assert each_label(labels).count(text) == want
    assert rules(["null"]).count(runs) == [rows.count(None)]


def as_a_measure(column, rows, labels):
    text, windows = Runs(range(len(rows)), [2] * len(rows)), Dictionary([[(ANY, 1, None)] * 3])
    wanted = ["count", "row"]
    if all(isinstance(label, numbers.Real | Decimal) and abs(label) < 2**53 for label in labels):
        wanted += ["argmin", "argmax"]
    found = windows.find(text, measure={name: (column, name) for name in wanted})
    given = [
        (2 * at, 2 * at + 2, None if row is None else labels[row] if wanted[2:] else 0) for at, row in enumerate(rows)
    ]
    want = [naive_measures(given, *span) for span in spans(found)]
    assert found.to_arrow().select(wanted).to_pylist() == [{name: own[name] for name in wanted} for own in want]


COLUMN_CALLS = [as_a_text, as_a_pattern, under_rules, as_keys, as_intervals, as_a_measure]


@pytest.mark.parametrize("holder", HOLDERS, ids=lambda holder: holder.name)
def test_columns(holder):
    dice = random.Random(holder.name)
    rows = holder.rows(dice, dice.choice([9, 9, 130]))
    column = holder.make(rows)
    for call in COLUMN_CALLS:
        call(column, rows, holder.labels)


LENGTHS = {
    "DataArray": lambda v: xr.DataArray(np.array(v, float)),
    "masked Dask array": lambda v: da.from_array(np.ma.array([x or 0 for x in v], mask=[x is None for x in v]), 2),
    "sparse": lambda v: pd.arrays.SparseArray(np.array(v, "f4")),
    "long double": lambda v: np.array(v, "g"),
    "decimals": lambda v: pa.array(v, pa.decimal128(5, 1)),
}


@pytest.mark.parametrize("make", LENGTHS.values(), ids=LENGTHS)
def test_lengths(make):
    assert Runs("abc", make([3, 0, 5])).lengths == Runs.from_run_ends("abc", make([3, 3, 8])).lengths == [3, 0, 5]
    with pytest.raises(rlematch.InvalidValueError, match="run 1: length is missing"):
        Runs("abc", make([3, None, 5]))


# ---- Grids: each container gets float32 tenths with NaN, a text in each row ----


def _masked(grid):
    return np.ma.array(np.nan_to_num(grid, nan=0.1), mask=np.isnan(grid))


def _lists(kind):
    return lambda grid: pa.array([[None if x != x else x for x in row] for row in grid.tolist()], kind(pa.float32()))


def _matrix(grid):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        return np.matrix(grid)


ARRAYS = {
    "matrix": _matrix,
    "masked matrix": lambda grid: np.ma.array(_matrix(_masked(grid).data), mask=np.isnan(grid)),
    "masked": _masked,
    "Fortran": np.asfortranarray,
    "DataArray": xr.DataArray,
    "DataArray in chunks": lambda grid: xr.DataArray(grid).chunk(2),
    "Variable": lambda grid: xr.Variable(("y", "x"), grid),
    "masked Dask array": lambda grid: da.from_array(_masked(grid), 2),
    "__array__": lambda grid: OnlyArray(_masked(grid)),
    "rows of scalars": lambda grid: list(map(list, grid)),
    "rows of series": lambda grid: list(map(pd.Series, grid)),
    "rows of DataArrays": lambda grid: list(map(xr.DataArray, grid)),
    "rows of several sorts": lambda grid: [list(grid[0]), _masked(grid[1]), *map(pa.array, grid[2:])],
}
COLUMNS_OF_LISTS = {
    "lists": _lists(pa.list_),
    "list views": _lists(pa.list_view),
    "coded lists": lambda grid: pa.DictionaryArray.from_arrays(list(range(len(grid))), _lists(pa.list_)(grid)),
    "runs of lists": lambda grid: pa.RunEndEncodedArray.from_arrays([1, 2, 3], _lists(pa.list_)(grid)),
    "tensors": pa.FixedShapeTensorArray.from_numpy_ndarray,
    "Polars": lambda grid: pl.Series(_lists(pa.list_)(grid)),
    "pandas": lambda grid: pd.Series(list(grid)),
}
TENTHS = rules(["[>=0.1&<=0.1]", "null"])


def _expected(lines):
    return [[stretches(line, lambda x: x == np.float32(0.1)), stretches(line, np.isnan)] for line in lines]


def counted(source, grid, is_array):
    assert TENTHS.count_many(source).tolist() == [list(map(len, each)) for each in _expected(grid)]
    assert np.array_equal(TENTHS.summarize_many(source, "count"), TENTHS.count_many(source))
    if is_array:
        assert TENTHS.count_many(source, axis=0).tolist() == [list(map(len, each)) for each in _expected(grid.T)]


def found_in_rows(source, grid, is_array):
    assert list(map(sorted, map(spans, TENTHS.find_many(source)))) == [sorted(a + b) for a, b in _expected(grid)]


def encoded_in_order(source, grid, is_array):
    if is_array:
        assert TENTHS.count(Runs.encode(source, "F")) == list(map(len, _expected([grid.ravel("F")])[0]))


def _measured(found, lines):
    each = [[(at, at + 1, x) for at, x in enumerate(line.tolist())] for line in lines]
    return [naive_measures(rows, *span) for rows, own in zip(each, found, strict=True) for span in spans(own)]


def measured_in_lines(source, grid, is_array):
    d = rules(["[<0.15] (.{,2} [<0.15])*", "null"])
    for axis, lines in [(None, grid), (0, grid.T)][: 1 + is_array]:
        for texts, column in (source, None), (source, source), (grid, source), (source, grid):
            measure = {name: name if column is None else (column, name) for name in STATISTICS}
            found = d.find_many(texts, axis=axis, measure=measure)
            assert measures_in(found) == _measured(found, lines)


GRID_CALLS = [counted, found_in_rows, encoded_in_order, measured_in_lines]


@pytest.mark.parametrize("name", [*ARRAYS, *COLUMNS_OF_LISTS])
def test_grids(name):
    grid = np.array(random.Random(name).choices([0.1, 0.2, np.nan], k=21), "f4").reshape(3, 7)
    for call in GRID_CALLS:
        call({**ARRAYS, **COLUMNS_OF_LISTS}[name](grid), grid, name in ARRAYS)


@pytest.mark.parametrize("wrap", [xr.DataArray, da.from_array, _matrix])
def test_grids_of_pairs_and_of_ranges(wrap):
    assert list(Runs.from_pairs(wrap(np.array([[1, 2], [0, 3]])))) == [(1, 2), (0, 3)]
    d = Dictionary.from_ranges([1, 0], wrap(np.array([[1, 1], [2, 4]])), wrap(np.array([[2, np.nan], [2, 4]])))
    assert d.count([(1, 2), (0, 3)]) == [1, 0]


def test_a_lazy_series_is_counted_as_one_line():
    assert TENTHS.count_many(dd.from_pandas(pd.Series([0.1, None, 0.1]), 2)).tolist() == [2, 1]


def test_a_frame_as_an_image_keeps_each_column_s_values():
    frame = pd.DataFrame({"a": [2**60 + 1], "b": np.float32(0.1)})
    assert Dictionary([[(2**60 + 1, 1), (0.1, 1)]]).count(Runs.encode(frame, "C")) == [1]


# ---- Tables ----

TABLES = {
    "pandas": pd.DataFrame,
    "Dask": lambda columns: dd.from_pandas(pd.DataFrame(columns), 2),
    "Dataset": lambda columns: xr.Dataset({"s": ("k", columns["s"]), "n": ("k", columns["n"])}, {"k": columns["k"]}),
    "structured": lambda columns: pd.DataFrame(columns).to_records(),
    "PyCapsule": lambda columns: Capsule(pa.table(columns)),
    "Polars": pl.DataFrame,
}


def found_in_records(table, records):
    found = TENTHS.find_records(table, "k", "s", "n")
    assert {key: sorted(spans(found[key])) for key in found} == {
        key: sorted(a + b) for key, (a, b) in zip(records, _expected(records.values()), strict=True)
    }


def measured_in_records(table, records):
    found = rules(["[<0.15] (.{,2} [<0.15])*"]).find_records(table, "k", "s", "n", measure={"at": ("s", "argmax")})
    want = _measured(found.values(), [records[key] for key in found])
    assert found.to_pandas()["at"].tolist() == [own["argmax"] for own in want] != []


TABLE_CALLS = [found_in_records, measured_in_records]


@pytest.mark.parametrize("name", TABLES)
def test_tables(name):
    dice = np.random.default_rng(len(name))
    k, s, n = dice.integers(0, 3, 20), dice.choice(np.array([0.1, 0.2, np.nan], "f4"), 20), dice.integers(0, 3, 20)
    for call in TABLE_CALLS:
        call(TABLES[name]({"k": k, "s": s, "n": n}), {key: s[k == key].repeat(n[k == key]) for key in set(k)})


def test_periods_come_back_from_arrow_as_periods():
    frame = pd.DataFrame({"k": pd.period_range("2025-03", periods=2, freq="M"), "s": 1})
    found = EVERY_RUN.find_records(pa.table(frame), "k", "s")
    assert list(found) == found.to_pandas()["k"].tolist() == frame["k"].tolist()


# ---- What is refused ----


class OwnMask(OnlyArray):
    mask = np.array([True, False])


def _unregistered():
    field = pa.field("k", pa.int64(), metadata={"ARROW:extension:name": "pandas.period"})
    return pa.table([[662]], pa.schema([field]))


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: EVERY_RUN.find(OwnMask(np.ones(2))), "give a numpy.ma array"),
        (lambda: EVERY_RUN.find(xr.DataArray(np.eye(2))), "explicit order"),
        (lambda: EVERY_RUN.find(xr.Dataset({"a": ("x", [1])})), "find_records"),
        (lambda: EVERY_RUN.find(dd.from_pandas(pd.DataFrame({"a": [1]}), 1)), "find_records"),
        (lambda: EVERY_RUN.find_records(xr.Dataset({"k": ("x", [1]), "s": ("y", [1])}), "k", "s"), "to_dataframe"),
        (lambda: EVERY_RUN.find_many(pa.FixedShapeTensorArray.from_numpy_ndarray(np.ones((1, 2, 2)))), "to_numpy"),
        (lambda: EVERY_RUN.find_records(_unregistered(), "k", "k"), "read the file with pandas"),
    ],
)
def test_a_refusal_names_the_cure(call, cure):
    with pytest.raises(rlematch.Error, match=cure):
        call()


def test_sparse_arrays():
    pytest.importorskip("scipy", minversion="1.13")
    sparse = pytest.importorskip("scipy.sparse")
    assert spans(EVERY_RUN.find(sparse.coo_array(np.array([0, 0, 3])))) == [(0, 2), (2, 3)]
    for call in EVERY_RUN.find, EVERY_RUN.find_many, EVERY_RUN.count_many:
        with pytest.raises(rlematch.InvalidTypeError, match="use toarray"):
            call(sparse.csr_matrix(np.eye(2)))


# ---- A value is compared in its own type ----


@pytest.mark.parametrize("kind", ["f2", "f4", "f8", "g"])
@pytest.mark.parametrize("form", [np.asarray, list, lambda column: Runs([*column, "word"], [1] * (len(column) + 1))])
def test_tests_agree_with_numpy(kind, form):
    dice, bounds = np.random.default_rng(1), [-0.3, 0.1, 0.7, 2049]
    near = np.array(bounds, kind)
    column = dice.choice(np.r_[near, np.nextafter(near, near + 9), np.nextafter(near, near - 9)], 200)
    tests = {">": np.greater, ">=": np.greater_equal, "<": np.less, "<=": np.less_equal, "": np.equal}
    d = rules([f"[{sign}{bound}]" for sign in tests for bound in bounds])
    want = [len(stretches(test(column, bound), bool)) for test in tests.values() for bound in near]
    assert d.count(form(column)) == want


def test_exact_numbers_stay_on_their_side_of_a_threshold():
    tiny = Decimal("1e-25")
    text = [Decimal("0.1") - tiny, "x", Decimal("0.1"), "x", Decimal("0.1") + tiny, "x", Fraction(1, 10)]
    assert rules(["[<0.1]", "0.1", "[>0.1]"]).count(text) == [1, 2, 1]


@pytest.mark.parametrize("repeats", [1, 100])
@pytest.mark.parametrize(
    "form", [list, lambda v: np.array(v, "u8"), lambda v: pd.array(v, "UInt64"), lambda v: array("Q", v)]
)
def test_great_unsigned_integers_are_not_negative(form, repeats):
    values = [50, 2**64 - 1, 5, 2**63, 0xA5E17C3BFFFFFFFF] * repeats
    d = rules(["[<10]", "[>1e18]", "null", "-1"])
    pairs = Runs.from_pairs(np.array([(value, 2) for value in values], "u8"))
    assert d.count(form(values)) == d.count(pairs) == [repeats, 2 * repeats, 0, 0]
    with pytest.warns(UserWarning, match="equals only itself"):
        assert rules([str(2**64 - 1)]).count(form([2**64 - 2, 0, 2**64 - 1] * repeats)) == [repeats]


def test_numbers_that_float16_cannot_tell_apart_are_warned_of():
    with pytest.warns(UserWarning, match="0.09999 and 0.1 are one value"):
        rules(["[>=0.1]", "[>=0.09999]"]).count(np.array([0.1], "f2"))


def test_mixed_values_need_no_numpy():
    code = """import sys, rlematch
text = [6, 5.5, "off", 2**64 - 1, None, 1.5] * 100
print(rlematch.Dictionary.from_rules(["[>5]", "off", "null"]).count(text), "numpy" in sys.modules)"""
    assert python("-c", code).stdout == "[200, 100, 100] False\n"


def test_pickled_runs_keep_their_categories():
    runs = pickle.loads(pickle.dumps(Runs.encode(pd.Categorical(["N2"], ["REM", "N2"], ordered=True))))
    assert [(list(each.labels), each.ordered) for each in runs._parts[0].values.categories] == [(["REM", "N2"], True)]
    with pytest.warns(UserWarning, match="the rules name 'Rem', which"):
        rules(["REM | Rem"]).count(runs)


# ---- A view follows its array ----

VIEWED = {
    **{kind: lambda v, kind=kind: np.array(v, kind) for kind in ["i1", "u8", "f2", "f4", "f8", "g"]},
    "masked": np.ma.array,
    "masked floats": lambda v: np.ma.array(v, float, mask=False),
    "nullable": lambda v: pd.array(v, "Int8"),
    "series": lambda v: pd.Series(v, dtype="f2"),
    "buffer": lambda v: array("d", v),
}


@pytest.mark.parametrize("size", [3, 200])
@pytest.mark.parametrize("make", VIEWED.values(), ids=VIEWED)
def test_a_view_gives_no_stale_answer(make, size):
    for d in Dictionary([[(2, 5, 5)], [(None, 1, None)]]), rules(["[>=1.9&<2.1]{5}", "null"]):
        symbols, lengths = make([1, 2] + [3] * size), make([5] * (size + 2))
        runs = Runs(symbols, lengths)
        assert d.count(runs) == d.count(runs) == [1, 0]
        symbols[1] = 7
        assert (d.count(runs), runs.symbols[1]) == ([0, 0], 7)
        symbols[1], lengths[1] = 2, 4
        assert (d.count(runs), runs.lengths[1]) == ([0, 0], 4)
        if isinstance(symbols, np.ma.MaskedArray | pd.arrays.IntegerArray):
            symbols[0] = np.ma.masked if isinstance(symbols, np.ma.MaskedArray) else None
            assert d.count(runs) == [0, 1]


def test_views_of_large_arrays_and_of_codes_are_followed_too():
    floats, codes = np.zeros(10**6), pd.Categorical([0.5, 1.5])
    for d, runs in (
        (Dictionary([[(1.5, 1)]]), Runs(floats, np.ones(10**6, "u1"))),
        (rules(["[>1]"]), Runs(codes, [1, 1])),
    ):
        before = d.count(runs)
        floats[1], codes[1] = 1.5, 0.5
        assert d.count(runs) != before
        floats[1], codes[1] = 0, 1.5
    runs, missing = Runs(codes, [1, 1]), rules(["null"])
    for value, count in (None, 1), (0.5, 0), (None, 1):
        codes[0] = value
        assert missing.count(runs) == [count]
