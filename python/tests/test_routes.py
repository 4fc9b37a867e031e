"""Every way in gives the matches of the plain list of runs."""

import ctypes
import itertools
from array import array

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import NATIVE, cases, cut, decode, needs_native, oracle

from rlematch import ANY, Dictionary, Runs


def read_only(values):
    column = np.array(values)
    column.flags.writeable = False
    return column


def shuffled_categories(values):
    return pd.Series(pd.Categorical(values, sorted({v for v in values if v is not None}, reverse=True)))


INTEGER_COLUMNS = [
    *(lambda v, t=t: np.array(v, t) for t in ["i1", "i2", "i4", "i8", ">i2", ">i8", "f2", "f4", "f8", object]),
    lambda v: np.array(v).repeat(3)[::3],
    lambda v: np.array(v[::-1])[::-1],
    lambda v: array("h", v),
    lambda v: memoryview(array("i", [x for x in v for _ in "ab"]))[::2],
    lambda v: (ctypes.c_int16.__ctype_be__ * len(v))(*v),
    lambda v: pd.Series(v, dtype="Int32"),
    lambda v: pa.array([0, *v], pa.int16())[1:],
    read_only,
    iter,
]
ANY_COLUMNS = [
    list,
    lambda v: np.array(v, object),
    pd.Series,
    pd.Index,
    lambda v: pd.Series(v, dtype=object),
    lambda v: pd.Series(v).convert_dtypes(),
    lambda v: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(v))),
    shuffled_categories,
    pl.Series,
    pa.array,
    lambda v: pa.array(v).dictionary_encode(),
    lambda v: pa.chunked_array([pa.array(v)[:1].dictionary_encode(), pa.array(v)[1:].dictionary_encode()]),
]
STRING_COLUMNS = [
    lambda v: pd.Series(v, dtype="string[python]"),
    lambda v: pl.Series(v, dtype=pl.Categorical),
    lambda v: pl.Series(v, dtype=pl.Enum(["yy", "x", "N2", "REM"])),
    lambda v: pa.array(v, pa.string_view()),
]
ROUTES = [
    ([-1, 0, 100, -7], INTEGER_COLUMNS + ANY_COLUMNS),
    ([3, None, -1, 8, 9], [*ANY_COLUMNS, lambda v: np.ma.masked_invalid(np.array(v, float))]),
    ([0.5, 2, None, 7.25, float("inf")], [list, lambda v: np.array(v, float), lambda v: pa.array(v, pa.float32())]),
    (["REM", None, "N2", "x", "yy"], ANY_COLUMNS + STRING_COLUMNS),
    (list("ab😀c"), [*ANY_COLUMNS, np.array, "".join]),
    ([True, False, True, False], [list, np.array, pd.Series, pa.array, pl.Series]),
]


@pytest.mark.parametrize(("alphabet", "columns"), ROUTES, ids=[str(alphabet) for alphabet, _ in ROUTES])
@given(data=st.data())
def test_columns(alphabet, columns, data):
    patterns, text = data.draw(cases(alphabet))
    d, want = Dictionary(patterns), oracle(patterns, text)
    symbols, lengths = map(list, zip(*text, strict=True))
    assert d.find(text) == want
    for column in columns:
        assert d.find(Runs(column(symbols), data.draw(st.sampled_from(INTEGER_COLUMNS))(lengths))) == want
        assert d.find(Runs.from_run_ends(column(symbols), list(itertools.accumulate(lengths)))) == want
        assert d.find(Runs.encode(column(decode(text)))) == want
        assert column is iter or d.find(column(decode(text))) == want


def run_end_encoded(text, end_type, as_values, padding):
    """Return a slice of a longer array. Arrow allows equal neighbours, but no empty runs."""
    runs = [(text[0][0], padding)] * (padding > 0) + [run for run in text if run[1]] + [(text[-1][0], 2)]
    ends, values = list(itertools.accumulate(length for _, length in runs)), as_values([symbol for symbol, _ in runs])
    values = values if isinstance(values, pa.Array) else pa.array(values)
    whole = pa.RunEndEncodedArray.from_arrays(ends, values, pa.run_end_encoded(end_type, values.type))
    return whole[padding:][: len(decode(text))]


@pytest.mark.parametrize("alphabet", [[3, None, -1, 8, 9], [1, 2, 3, 4], ["REM", None, "N2", "x", "yy"]], ids=str)
@given(data=st.data(), end_type=st.sampled_from([pa.int16(), pa.int32(), pa.int64()]), padding=st.integers(0, 3))
def test_run_end_encoded_arrays(alphabet, data, end_type, padding):
    patterns, text = data.draw(cases(alphabet))
    d, want = Dictionary(patterns), oracle(patterns, text)
    for as_values in (pa.array, lambda v: pa.array(v).dictionary_encode()):
        column = run_end_encoded(text, end_type, as_values, padding)
        chunked = pa.chunked_array(cut(data, column))
        assert d.find(column) == d.find(Runs.from_arrow(column)) == d.find(chunked) == want
        assert decode(Runs.from_arrow(chunked)) == decode(text)
    assert d.find(Runs.from_arrow(pl.Series(decode(text)).rle())) == want


@given(cases([1, None, 3, 4]), st.integers(-50, 50), st.integers(1, 200))
def test_intervals(case, origin, unit):
    patterns, text = case
    text = [*text, (1, 1)]
    edges = [origin + unit * edge for edge in itertools.accumulate((length for _, length in text), initial=0)]
    rows = [(*span, label) for span, (label, _) in zip(itertools.pairwise(edges), text, strict=True) if label]
    found = Dictionary(patterns).find(Runs.from_intervals(*zip(*rows, strict=True), unit=unit))
    assert found == [(p, origin + unit * start, origin + unit * end) for p, start, end in oracle(patterns, text)]


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame, pa.table])
@given(cases(["REM", None, "N2", "x", "yy"]), st.data())
def test_records(frame, case, data):
    patterns, text = case
    keys = [data.draw(st.sampled_from(["b", "a", None])) for _ in text]
    records = {key: [run for run, own in zip(text, keys, strict=True) if own == key] for key in keys}
    clocks, starts = dict.fromkeys(keys, 100), []
    for key, (_, length) in zip(keys, text, strict=True):
        starts.append(clocks[key])
        clocks[key] += length
    symbols, lengths = map(list, zip(*text, strict=True))
    table = frame({"k": keys, "s": symbols, "n": lengths, "from": starts, "to": np.add(starts, lengths)})

    d, want = Dictionary(patterns), {key: oracle(patterns, runs) for key, runs in records.items()}
    assert list(d.find_records(table, "k", "s", "n").items()) == list(want.items())
    assert d.find_records(table, "k", "s", start="from", end="to") == {
        key: [(p, start + 100, end + 100) for p, start, end in found] for key, found in want.items()
    }
    assert d.find_records(table, "k", "s") == {
        key: oracle(patterns, [(symbol, 1) for symbol, _ in runs]) for key, runs in records.items()
    }


def test_arrays_are_viewed_where_they_lie(tmp_path):
    symbols, pairs = np.memmap(tmp_path / "symbols", "u2", "w+", shape=3), np.ones((2, 2), int)
    texts, d = [Runs(symbols, read_only([1, 2, 3])), Runs.from_pairs(pairs)], Dictionary([[(7, 1)]])
    symbols[2] = pairs[1, 0] = 7
    assert [d.count(text) for text in texts] == [[3], [1]]


def test_symbols_are_the_same_at_every_width():
    d = Dictionary([[(-1, 1)], [(255, 1)], [(1, 2)]])
    with pytest.warns(UserWarning, match="-1 equals 2"):
        assert d.count(np.array([-1], "i1")) == d.count(np.array([2**64 - 1], "u8")) == [1, 0, 0]
    assert d.count(np.array([255], "u1")) == [0, 1, 0]
    assert d.count(np.array([1, 255], "u1").view(bool)) == [0, 0, 1]
    assert d.count(np.array([2.0**63, 1e300, -1.0])) == [1, 0, 0]


def test_missing_values_are_one_label():
    d = Dictionary([[(float("nan"), 5, 5)], [(ANY, 1, 1)]])
    assert d.find([None, np.nan, pd.NA, pd.NaT, np.datetime64("NaT", "ns")]) == [(0, 0, 5)]


def test_images_need_an_order_and_report_rows_and_columns():
    image, d = np.array([[0, 1, 1], [0, 1, 0]]), Dictionary([[(1, 2, 2)]])
    assert d.find(Runs.encode(image, order="C")) == [(0, 1, 3)]
    assert d.find(Runs.encode(image[:, :2], order="F")).to_pandas().values.tolist() == [[0, 2, 4, 0, 1]]


@needs_native
@pytest.mark.parametrize(("suffix", "reader"), [("arrow_file", pa.ipc.open_file), ("stream", pa.ipc.open_stream)])
def test_the_arrow_project_s_own_files(suffix, reader):
    table = reader(NATIVE / f"generated_run_end_encoded.{suffix}").read_all()
    encoded = [column for column in table.columns if pa.types.is_run_end_encoded(column.type)]
    assert len(encoded) >= 3
    for column in encoded:
        for start in range(len(column)):
            assert Runs.from_arrow(column[start:]).decode() == pc.run_end_decode(column)[start:].to_pylist()
