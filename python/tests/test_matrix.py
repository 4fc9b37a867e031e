"""Every source, with every type that it has, in every role, keeps its values on the way in and out."""

import datetime
import itertools
import pickle
import random
import zoneinfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from sources import MATRIX, Capsule, steps_of
from support import encode

from rlematch import ANY, Dictionary, Error, Runs

EVERY_RUN = Dictionary([[(ANY, 1, None)]])


def spans(found):
    return [(match.start, match.end) for match in found]


def as_arrow(column):
    """The library's own conversion, decoded."""
    if isinstance(column, Capsule | pl.Series):
        column = pa.chunked_array(column) if isinstance(column, Capsule) else column.to_arrow()
    elif not isinstance(column, pa.Array | pa.ChunkedArray):
        column = pa.array(column if isinstance(column, pd.Series) else np.ma.asanyarray(column))
    chunks = getattr(column, "chunks", [column])
    if pa.types.is_run_end_encoded(column.type):
        chunks = list(map(pc.run_end_decode, chunks))
    elif pa.types.is_dictionary(column.type):
        chunks = [chunk.dictionary_decode() for chunk in chunks]
    return pa.concat_arrays(chunks) if chunks else pa.array([], getattr(column.type, "value_type", column.type))


def own_values(column):
    """What the library hands out for each row."""
    if isinstance(column, pl.Series | Capsule | pa.Array | pa.ChunkedArray):
        return list(map(without_pytz, as_arrow(column).to_pylist()))
    missing = pd.isna(column) if isinstance(column, pd.Series) else np.ma.getmaskarray(np.ma.asanyarray(column))
    return [None if absent else without_pytz(value) for value, absent in zip(column, missing, strict=True)]


def without_pytz(label):
    """Early Arrow uses pytz, and in the repeated hour Python calls no time equal to one with another tzinfo."""
    is_pytz = type(label) is datetime.datetime and hasattr(label.tzinfo, "localize")
    return label.astimezone(zoneinfo.ZoneInfo(label.tzinfo.zone)) if is_pytz else label


def classes(column, values):
    """Number the rows so that those that the column's library calls equal, or missing, have one number."""
    if isinstance(column, np.ndarray):
        equal = [np.ma.filled(column == column[i : i + 1], False) for i in range(len(values))]
    elif isinstance(column, pl.Series):
        equal = [(column == column[i : i + 1]).fill_null(False) for i in range(len(values))]
    elif isinstance(column, pd.Series) and column.dtype != object and values.type != pa.float16():
        equal = [(column.array == column.array.take([i] * len(values))) for i in range(len(values))]
        equal = [pd.Series(row).fillna(False).astype(bool) for row in equal]
    else:
        wide = values.cast("float32") if values.type == pa.float16() else values
        equal = [pc.equal(wide, wide[i]).fill_null(False).to_pylist() for i in range(len(values))]
    return [list(row).index(True) if values[i].is_valid else -1 for i, row in enumerate(equal)]


def same_values(got, want):
    """Compare through Arrow, which rounds nothing, where Python would call the repeated hour one time."""
    got = pa.array(got) if isinstance(got, pd.Series) else got
    got = as_arrow(got).cast(want.type)
    assert got.to_pylist() == want.to_pylist() if want.type == pa.float16() else got.equals(want)


def same_type(table, empty, title, column):
    for result in table, empty:
        if isinstance(column, pd.Series) and column.dtype not in (object, "category"):
            assert result.to_pandas()[title].dtype == column.dtype
        if isinstance(column, pl.Series | pa.Array | pa.ChunkedArray):
            assert as_arrow(result.to_arrow()[title]).type == as_arrow(column).type
    assert table.to_arrow().schema == empty.to_arrow().schema
    assert table.to_pandas().dtypes.equals(empty.to_pandas().dtypes)


def check_symbols(column, values):
    runs = encode(classes(column, values))
    edges = [0, *itertools.accumulate(length for _, length in runs)]
    for text in column, Runs(column, [1] * len(values)), pickle.loads(pickle.dumps(Runs.encode(column))):
        assert spans(EVERY_RUN.find(text)) == list(itertools.pairwise(edges))
    labels = own_values(column)
    counts = [classes(column, values).count(number) for number in classes(column, values)]
    d = pickle.loads(pickle.dumps(Dictionary([[(label, 1)] for label in labels])))
    assert d.count(column) == counts
    back = Runs.encode(column).decode()
    assert list(map(without_pytz, back)) == labels
    assert all(isinstance(x, type(y)) or isinstance(y, np.generic) for x, y in zip(back, labels, strict=True))


def check_keys(column, values):
    numbers, frame = classes(column, values), {"k": column, "s": [1] * len(values)}
    found = pickle.loads(pickle.dumps(Dictionary([[(1, 1)]]).find_records(frame, "k", "s")))
    firsts = [numbers.index(number) for number in dict.fromkeys(numbers)]
    labels = own_values(column)
    assert list(map(without_pytz, found)) == [labels[row] for row in firsts]
    assert [len(found[labels[row]]) for row in firsts] == [numbers.count(numbers[row]) for row in firsts]
    want = values.take([row for row in firsts for _ in range(numbers.count(numbers[row]))])
    same_values(found.to_arrow()["k"], want)
    if values.type != pa.uint64() or not values.null_count:  # Arrow cannot read that back from Python's integers
        same_values(
            pa.array(found.to_pandas()["k"], want.type if found.to_pandas()["k"].dtype == object else None), want
        )
    same_type(found, Dictionary([[(2, 1)]]).find_records(frame, "k", "s"), "k", column)


def check_lengths(source, kind, dice):
    lengths = [dice.choice([0, 1, 1, 100]) for _ in range(6)]
    if not (pa.types.is_integer(kind.pool.type) or pa.types.is_floating(kind.pool.type) or kind.name == "decimal"):
        if kind.name != "bool":
            with pytest.raises(Error, match=r"run 0: length .* is not a whole number"):
                Runs("abcd", source.make(kind.pool))
        return
    column = source.make(pa.array(lengths, "float32" if kind.name == "float16" else "int32").cast(kind.pool.type))
    assert Runs("ababab", column).lengths == lengths
    found = EVERY_RUN.find_records({"k": [1, 1, 2, 2, 1, 1], "s": list("aaaaaa"), "n": column}, "k", "s", "n")
    totals = sum(lengths[:2] + lengths[4:]), sum(lengths[2:4])
    assert [spans(matches) for matches in found.values()] == [[(0, total)] * (total > 0) for total in totals]


def check_positions(source, kind, dice):
    rows = sorted(dice.choices(range(4), k=6))
    starts, ends = (source.make(kind.pool.take(rows[side::2])) for side in (0, 1))
    if kind.unit is None:
        if kind.name in ("string", "bytes", "clock"):
            with pytest.raises(Error, match="start"):
                Runs.from_intervals(starts, ends, "abc")
        return
    steps = [steps_of(kind)[row] for row in rows]
    want = [run for run in zip("a-b-c", np.diff(steps).tolist(), strict=True) if run[1] or run[0] != "-"]
    assert list(Runs.from_intervals(starts, ends, "abc", gap="-", unit=kind.unit)) == want

    starts, ends = source.make(kind.pool[:3]), source.make(kind.pool[1:])
    frame, options = {"k": [1, 2, 2], "s": list("abc"), "a": starts, "b": ends}, {"start": "a", "end": "b"}
    found = pickle.loads(pickle.dumps(EVERY_RUN.find_records(frame, "k", "s", **options, unit=kind.unit)))
    empty = Dictionary(["x"]).find_records(frame, "k", "s", **options, unit=kind.unit)
    got, own = spans(found[1]) + spans(found[2]), list(zip(own_values(starts), own_values(ends), strict=True))
    assert [tuple(map(without_pytz, span)) for span in got] == own
    assert isinstance(got[0][0], type(own[0][0])) or np.generic in (*type(own[0][0]).mro(), *type(got[0][0]).mro())
    for title, column, values in ("start", starts, kind.pool[:3]), ("end", ends, kind.pool[1:]):
        same_values(found.to_arrow()[title], values)
        same_values(found.to_pandas()[title], values)
        same_type(found, empty, title, column)
    if source.has_nulls:
        with pytest.raises(Error, match="row 1: its end is missing"):
            Runs.from_intervals(starts, source.make(kind.pool.take([1, None, 3])), "abc", unit=kind.unit)


@pytest.mark.parametrize(("source", "kind"), MATRIX, ids=lambda each: each.name)
def test_every_role(source, kind):
    dice = random.Random(source.name + kind.name)
    rows = [0, 1, 2, 3, *dice.choices([0, 1, 2, 3, None] if source.has_nulls else range(4), k=5)]
    rows = [row for row in dice.sample(rows, len(rows)) for _ in range(dice.choice([1, 1, 2]))]
    values = kind.pool.take([0, *rows])
    check_symbols(source.make(values), values)
    check_keys(source.make(values), values)
    check_lengths(source, kind, dice)
    check_positions(source, kind, dice)
