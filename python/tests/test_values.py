"""Values that are easy to change in passing, beyond those of the matrix."""

import datetime as dt
import enum
import pickle
import tracemalloc
import uuid
import zoneinfo
from array import array
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cut, decode, encode, oracle, python

import rlematch
from rlematch import ANY, Dictionary, Runs

ONE, EVERY_RUN = Dictionary([[(1, 1)]]), Dictionary([[(ANY, 1, None)]])
encoded = pa.RunEndEncodedArray.from_arrays


def spans(found):
    return [(match.start, match.end) for match in found]


@pytest.mark.parametrize("repeats", [1, 200])
@pytest.mark.parametrize(
    "column",
    [
        lambda v: np.array(v, "f2"),
        lambda v: np.array(v, "f4"),
        lambda v: list(np.array(v, "f4")),
        lambda v: array("f", v),
        lambda v: pd.Series(v, dtype="Float32"),
        lambda v: pd.Series(v, dtype="f4").astype("category"),
        lambda v: pl.Series(v, dtype=pl.Float32),
        lambda v: pa.array(v, pa.float32()).dictionary_encode(),
        lambda v: pa.array([Decimal(str(x)) for x in v]),
    ],
)
def test_a_label_is_converted_to_the_column_s_type(column, repeats):
    d, text = Dictionary([[(0.1, 2)], [(0, 2)], [(0.3, 1)]]), column([0.0, -0.0, 0.1, 0.1, 0.5] * repeats)
    for each in text, Runs.encode(text), pickle.loads(pickle.dumps(Runs.encode(text))):
        assert d.count(each) == [repeats, repeats, 0]
    assert Runs.encode(text) == Runs.encode([0, 0, 0.1, 0.1, 0.5] * repeats)
    assert len(ONE.find_records({"k": text, "s": [1] * len(text)}, "k", "s")[0.1]) == 2 * repeats


def test_labels_that_a_column_cannot_tell_apart_are_refused():
    d = Dictionary([[(0.1, 1)], [(float(np.float32(0.1)), 1)]])
    assert d.count([0.1]) == [1, 0]
    with pytest.raises(rlematch.InvalidValueError, match=r"0\.1 and 0\.10000000149"):
        d.count(np.array([0.1], "f4"))


def test_times_are_compared_as_instants():
    zone = zoneinfo.ZoneInfo("America/New_York")
    first, second = (dt.datetime(2025, 11, 2, 1, 30, tzinfo=zone, fold=fold) for fold in (0, 1))
    d = Dictionary.from_bytes(Dictionary([[(first, 1)], [(second, 1)], [((second, 1), 1)]]).to_bytes())
    assert (
        d.count([second, first, second])
        == d.count(pd.Series([second, first, second]).dt.tz_convert("Asia/Tokyo"))
        == [1, 2, 0]
    )
    assert d.count(Runs([(first, 1), (second, 1)], [1, 5])) == [0, 0, 5]
    far = np.array(["12000-01-01", "1970-01-01"], "M8[s]")
    assert Dictionary.from_bytes(Dictionary([[(far[0], 1)], [(far[1], 1)]]).to_bytes()).count(far.astype("M8[ms]")) == [
        1,
        1,
    ]
    assert Dictionary([[(np.datetime64("1970-01-01"), 1)]]).count(far) == [1]
    assert rlematch.argsort([Runs([pd.Timestamp(1)], [1]), Runs([dt.datetime(1970, 1, 1)], [1])]) == [1, 0]


class Colour(enum.IntEnum):
    RED = 1


@pytest.mark.parametrize(
    "label", [True, 2.0, Colour.RED, Decimal("1.50"), uuid.UUID(int=1), pd.Timestamp(1), (1.0, "a")]
)
def test_labels_come_back_as_they_went_in(label):
    runs = Runs([label, None], [2, 1])
    replaced = Dictionary([[(None, 1)]], "earliest").replace(runs, [[(label, 1)]])
    for each in runs, runs.merged(), replaced, pickle.loads(pickle.dumps(runs)):
        assert repr(each.decode()[:2]) == repr([label] * 2)


def test_nested_values_are_tuples():
    times = pa.array([1, 2], pa.timestamp("ns"))
    assert len(Runs.encode(pa.StructArray.from_arrays([times, pa.array([7, 7])], "xy"))) == 2
    assert list(Runs.encode(pa.array([[1], [1], None, []]))) == [((1,), 2), (None, 1), ((), 1)]
    assert list(Runs.from_arrow(pl.DataFrame({"x": [0, 0], "y": "a"}).select(pl.struct("x", "y").rle())["x"])) == [
        ((0, "a"), 2)
    ]
    assert len(Runs.encode(np.array([(1, 1), (1, 2)], "i1,M8[ns]"))) == 2


def test_polars_objects_and_wide_integers():
    for keys in [uuid.UUID(int=1), uuid.UUID(int=1), uuid.UUID(int=2)], pl.Series([2**100, 2**100, 1], dtype=pl.Int128):
        found = ONE.find_records(pl.DataFrame({"k": keys, "s": 1}), "k", "s")
        assert found.to_pandas()["k"].tolist() == list(keys)


def test_chunks_keep_their_own_dictionaries():
    parts = [pd.DataFrame({"k": pd.Categorical([f"{p}{i}" for i in range(100)]), "s": 1}) for p in "aba"]
    table = pa.concat_tables(map(pa.Table.from_pandas, parts))
    found = ONE.find_records(table, "k", "s")
    want = [key for key in table["k"].to_pylist()[:200] for _ in range(1 + (key < "b"))]
    assert found.to_arrow()["k"].to_pylist() == found.to_pandas()["k"].tolist() == want
    assert Dictionary([[("b99", 1), ("a0", 1)]]).count(Runs(table["k"], table["s"].combine_chunks())) == [1]


def test_run_ends_are_never_decoded():
    n = 10**12
    table = pa.table(
        {
            "k": encoded([n // 2, n - 2, n], ["x", "y", "x"]),
            "s": encoded([10, n - 5, n], ["a", "b", "a"]),
            "n": encoded([n], [30]),
            "t": encoded([10, n // 2 - 1, n - 9, n], [0, 5, 7, 8]),
        }
    )
    d = Dictionary([[("b", 1, None)]])
    assert spans(d.find_records(table, "k", "s")["x"]) == [(10, n // 2)]
    assert spans(d.find_records(table, ["k", "n"], "s", "n")["y", 30]) == [(0, 30 * (n // 2 - 5))]
    assert spans(d.find_records(table, "k", "s", start="t")["y"]) == [(7, 8)]
    assert spans(d.find(Runs(table["s"], table["n"]))) == [(300, 30 * (n - 5))]
    with pytest.raises(rlematch.LimitError, match="add up"):
        Runs(table["s"], encoded([n], [n]))


def test_chunks_are_never_joined():
    chunk = pa.array(np.arange(10**6, dtype="i4") // 10**5)
    table = pa.table({"k": encoded([8 * 10**6], ["x"]), "s": pa.chunked_array([chunk] * 8)})
    before = pa.total_allocated_bytes()
    tracemalloc.start()
    found = Dictionary([[(9, 1), (0, 1)]]).find_records(table, "k", "s")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(found["x"]), max(peak, pa.total_allocated_bytes() - before) < 10**6) == (7, True)


@given(st.lists(st.tuples(st.integers(0, 2), st.sampled_from([0, 1, None]), st.integers(0, 2)), min_size=1), st.data())
def test_columns_of_a_table_may_each_have_their_own_layout(rows, data):
    def laid_out(values):
        as_runs = data.draw(st.booleans())
        chunks = [pa.array(chunk, pa.int8()) for chunk in cut(data, list(values))]
        return pa.chunked_array(map(pa.compute.run_end_encode, chunks) if as_runs else chunks)

    table = pa.table(dict(zip("ksn", map(laid_out, zip(*rows, strict=True)), strict=True)))
    patterns = [[(0, 2)], [(None, 1), (1, 1)], [(ANY, 2, 3)]]
    records = {key: [(symbol, n) for own, symbol, n in rows if own == key] for key, _, _ in rows}
    d = Dictionary(patterns)
    assert d.find_records(table, "k", "s", "n") == {key: oracle(patterns, runs) for key, runs in records.items()}
    assert d.find_records(table, "k", "s") == {
        k: oracle(patterns, [(s, 1) for s, _ in runs]) for k, runs in records.items()
    }
    assert encode(Runs(table["s"], table["n"]).decode()) == encode(decode([row[1:] for row in rows]))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table, lambda columns: pa.table(columns).to_reader()])
def test_keys_of_several_columns(frame):
    columns = {"name": ["a", "b", "a", "a"], "day": [1, 1, 2, 1], "s": [1, 1, 1, 1], "column_names": [0] * 4}
    found = Dictionary({"one": [(1, 1)]}).find_records(frame(columns), ["name", "day"], "s")
    assert {key: len(matches) for key, matches in found.items()} == {("a", 1): 2, ("b", 1): 1, ("a", 2): 1}
    assert found.to_pandas().columns.tolist() == ["key_name", "day", "pattern", "start", "end", "name"]
    assert pickle.loads(pickle.dumps(found)).to_arrow()["day"].to_pylist() == [1, 1, 1, 2]


@pytest.mark.parametrize(
    ("edges", "unit", "want"),
    [
        ([0, 1], 0.5, [0.5, 1]),
        ([2**60, 2**60 + 1], 0.5, [2**60 + Fraction(1, 2), 2**60 + 1]),
        ([Decimal("0.1"), Decimal("0.2")], Decimal("0.05"), [Decimal("0.15"), Decimal("0.2")]),
        ([dt.date(2020, 1, 1), dt.date(2020, 1, 2)], "12h", [dt.datetime(2020, 1, 1, 12), dt.date(2020, 1, 2)]),
        (np.array([0, 1], "M8[s]"), "500ms", [np.datetime64(500, "ms"), np.datetime64(1, "s")]),
    ],
)
def test_a_position_inside_a_row_gets_a_type_that_holds_it(edges, unit, want):
    found = ONE.find(Runs.from_intervals(edges[:1], edges[1:], [1], unit=unit))
    assert repr([match.end for match in found]) == repr(want)
    assert found.to_pandas()["end"].tolist()[0] == want[0]


def test_time_arithmetic_never_wraps():
    t = np.array(["2300-01-01", "2300-01-02"], "M8[s]")
    runs = Runs.from_intervals(t[:1], t[1:], [1], unit="ns")
    assert spans(EVERY_RUN.find(runs)) == [tuple(t)]
    with pytest.raises(rlematch.LimitError, match="1678 to 2261"):
        next(ONE.finditer(runs))
    starts, ends = np.array(["2024-03-01"], "M8[ns]"), np.array(["9999-12-31"], "M8[us]")
    assert spans(EVERY_RUN.find(Runs.from_intervals(starts, ends, [1], unit="1d"))) == [(starts[0], ends[0])]
    with pytest.raises(rlematch.LimitError, match=r"row 0: .* more than 2\^63-1 units .* coarser"):
        Runs.from_intervals(starts, ends, [1], unit="ns")
    with pytest.raises(rlematch.LimitError, match="row 1"):
        Runs.from_intervals([-(2**62), 0], [0, 2**62], "ab")
    assert Runs.from_intervals([-(2**63)], [2**63 - 2], "a", unit=2).lengths == [2**63 - 1]
    texts = [Runs.from_intervals(t[:1], t[1:], [1], unit="1d"), Runs.from_intervals(starts, ends, [1], unit="1d")]
    assert EVERY_RUN.find_many(texts[::-1]).to_pandas()["start"].dt.year.tolist() == [2024, 2300]


def test_each_extra_is_enough_by_itself():
    code = """
import datetime, sys
class Absent:
    def find_spec(self, name, *_):
        if name in sys.argv:
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent())
import rlematch
d = rlematch.Dictionary([[(1, 1, None)]])
times = [datetime.datetime(2025, 1, n, tzinfo=datetime.timezone.utc) for n in (1, 2)]
if "pandas" in sys.argv:
    import polars
    column = polars.Series(times).dt.convert_time_zone("Asia/Tokyo").dt.cast_time_unit("ns")
    frame, table = polars.DataFrame({"k": column, "t": column, "s": 1}), "to_arrow"
else:
    import pandas
    frame, table = pandas.DataFrame({"k": "a", "t": times, "s": 1}), "to_pandas"
found = d.find_records(frame, "s", "s", start="t", unit="1d")
assert list(found[1]) == [(0, *times)] and len(getattr(found, table)()) == 1
assert len(list(d.find_records(frame, "k", "s"))) > 0
"""
    python("-c", code, "pandas")
    python("-c", code, "pyarrow", "polars")


def test_an_axis_or_an_order_changes_no_value():
    big, masked = Dictionary([[(2**60 + 1, 1)]]), np.ma.masked_equal([1, 1], 1)
    for column in pd.Series([2**60 + 1, 2**60, None], dtype="Int64"), pa.array([2**60 + 1, 2**60, None]):
        assert big.count_many(column, axis=0).tolist() == big.count(Runs.encode(column, order="C")) == [1]
    assert EVERY_RUN.count_many(encoded([5, 10**12], [0, 1]), axis=0).tolist() == [2]
    assert ONE.count_many([masked] * 2, axis=1).tolist() == [[0], [0]]
    assert Dictionary([[(0.1, 1)]]).count_many([np.array([0.1, 0], "f4")] * 2, axis=0).tolist() == [[2], [0]]
    assert Dictionary(["a"]).count_many(np.array(["aba", "a"])).tolist() == [[2], [1]]
    with pytest.raises(rlematch.InvalidValueError, match="differ in shape"):
        ONE.count_many([np.ones(2), np.ones(3)], axis=1)


def test_the_types_of_a_table_do_not_hang_on_its_rows():
    day = dt.date(2020, 1, 1)
    for edges, unit in ([0, 1], 0.5), ([day, day + dt.timedelta(1)], "12h"):
        found = ONE.find(Runs.from_intervals(edges, None, [1, 1], unit=unit))
        assert found[:0].to_arrow().schema == found[:1].to_arrow().schema == found.to_arrow().schema
    for keys in (
        np.array([b"a"]),
        np.array(["a"]),
        pa.array(["a"], pa.string_view()),
        pl.Series(["a"], dtype=pl.Enum(["b", "a"])),
    ):
        empty, full = (ONE.find_records({"k": keys[:n], "s": [1] * n}, "k", "s") for n in (0, 1))
        assert (empty.to_arrow().schema, empty.to_pandas()["k"].dtype) == (
            full.to_arrow().schema,
            full.to_pandas()["k"].dtype,
        )
    narrow, wide = (
        Runs.from_intervals(*np.array([[1], [2]], "f4"), [1]),
        Runs.from_intervals([1e6 + 0.1], [1e6 + 1.1], [1]),
    )
    assert ONE.find_many([narrow, wide]).to_pandas()["start"].tolist() == [1, 1e6 + 0.1]


def test_rare_types_of_position():
    assert Runs.from_intervals(np.array([2**60 + 1, 2**60 + 3], "g"), None, "ab").lengths == [
        2 * (np.finfo("g").nmant > 60)
    ]
    assert Dictionary([[(1e20, 1)]]).count(np.array([1e20], "f4")) == [1]
    months, days = (pd.period_range("2020-01", periods=2, freq=freq) for freq in "MD")
    assert Runs.from_intervals(months, None, "ab", extent=(None, months[1] + 3)).lengths == [1, 3]
    for starts, ends in (months, days), np.array([[0], [3]], "m8"), np.array([[0], [5_000_000.5]], "f4"):
        with pytest.raises(rlematch.Error):
            Runs.from_intervals(starts, ends, [1] * len(starts))
