"""Every source with every type that it has, each built from a pool of values that are easy to confuse."""

import datetime as dt
import itertools
from array import array
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

ZONE = "America/New_York"
# 01:30 on the night when the clocks go back; an hour later they show it again.
REPEATED = 1_762_061_400
PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


class Kind(NamedTuple):
    """Four rising values as an Arrow array. Those of positions lie at 0, 1, 3 and 3600 units."""

    name: str
    pool: pa.Array
    unit: object = None
    in_numpy: bool = True


STEPS = [0, 1, 3, 3600]


def _kinds():
    for name in ["int16", "int32", "int64", "uint16", "uint32", "uint64"]:
        yield Kind(name, pa.array([np.iinfo(name).max - 3600 + n for n in STEPS], name), 1)
    yield Kind("least int64", pa.array([-(2**63) + 1 + n for n in STEPS]), 1)
    for name in ["int8", "uint8"]:
        yield Kind(name, pa.array([0, 1, 126, 127], name))
    yield Kind("float16", pa.array(np.array([0.1, 0.2, 1, 2048], "f2")))
    for name in ["float32", "float64"]:
        yield Kind(name, pa.array([0.2 + n / 10 for n in STEPS], name), 0.1)
    yield Kind("decimal", pa.array([10**20 + Decimal(n) / 100 for n in STEPS], pa.decimal128(25, 2)), 0.01, False)
    yield Kind("date", pa.array([200_000 + n for n in STEPS], pa.date32()), "1d")
    for unit, per_second in PER_SECOND.items():
        ticks = [REPEATED * per_second + n * (per_second if n == 3600 else 1) for n in STEPS]
        for name, kind in (
            ("time", pa.timestamp(unit)),
            ("zoned", pa.timestamp(unit, ZONE)),
            ("span", pa.duration(unit)),
        ):
            yield Kind(f"{name}[{unit}]", pa.array(ticks, kind), unit, name != "zoned")
    yield Kind("bool", pa.array([False, False, True, True]))
    yield Kind("string", pa.array(["", "a", "a\0b", "a\0c"]))
    yield Kind("bytes", pa.array([b"", b"\0a", b"a", b"ab"]))
    yield Kind("clock", pa.array([dt.time(0), dt.time(0, 0, 0, 1), dt.time(1), dt.time(2)]), None, False)


KINDS = list(_kinds())


def steps_of(kind):
    unit = PER_SECOND.get(kind.unit, 1)
    return [n * (unit if n == 3600 else 1) for n in STEPS]


def _numpy(values):
    plain = values.to_numpy(zero_copy_only=False)
    return plain.astype(str) if pa.types.is_string(values.type) else plain


def _masked(values):
    filled = values.take(pc.if_else(values.is_null(), values.is_valid().index(True), pa.array(range(len(values)))))
    return np.ma.array(_numpy(filled), mask=values.is_null().to_numpy(zero_copy_only=False))


def _nullable(values):
    dtype = pd.array(np.empty(0, values.type.to_pandas_dtype())).dtype
    return values.to_pandas(types_mapper={values.type: dtype}.get)


def _coded(values):
    distinct = values.drop_null().unique()[::-1]
    return pa.DictionaryArray.from_arrays(pc.index_in(values, distinct).cast("int8"), distinct)


def _run_ends(values):
    """Return a slice of a longer array."""
    padded = pa.concat_arrays([values[:1], values, values[-1:]])
    same = pc.fill_null(pc.equal(padded[1:], padded[:-1]), False).to_pylist()
    ends = [i + 1 for i, goes_on in enumerate([*same, False]) if not goes_on]
    return pa.RunEndEncodedArray.from_arrays(ends, padded.take([end - 1 for end in ends]))[1:-1]


def _chunked(make):
    return lambda values: pa.chunked_array(
        [make(piece) for piece in (values[:1], values[1:3], values[3:]) if len(piece)]
    )


def _polars_chunks(values):
    return pl.concat([pl.Series(values[:2]), pl.Series(values[2:])], rechunk=False)


class Capsule:
    """A library that speaks only Arrow's PyCapsule interface."""

    def __init__(self, inner):
        self.__arrow_c_stream__ = inner.__arrow_c_stream__


class Source(NamedTuple):
    name: str
    make: object
    takes: object = lambda kind: True
    has_nulls: bool = True


def _is_number(kind):
    return pa.types.is_integer(kind.pool.type) or kind.name in ("float32", "float64")


def _not(*names):
    return lambda kind: not any(name in kind.name for name in names)


SOURCES = [
    Source("list", pa.Array.to_pylist, _not("float16", "float32")),
    Source("list of NumPy scalars", lambda v: list(_numpy(v)), lambda kind: kind.in_numpy, False),
    Source("buffer", lambda v: array(memoryview(_numpy(v)).format, v.to_pylist()), _is_number, False),
    Source("NumPy", _numpy, lambda kind: kind.in_numpy, False),
    Source("NumPy, swapped", lambda v: (a := _numpy(v)).astype(a.dtype.newbyteorder()), _is_number, False),
    Source("NumPy, masked", _masked, lambda kind: kind.in_numpy),
    Source("pandas", pa.Array.to_pandas, has_nulls=False),
    Source("pandas, objects", lambda v: pd.Series(v.to_pylist(), dtype=object), _not("float16", "float32")),
    Source("pandas, nullable", _nullable, lambda kind: _is_number(kind) or kind.name == "bool"),
    Source("pandas, categorical", lambda v: _coded(v).to_pandas(), _not("float16", "zoned", "bool")),
    Source("pandas, Arrow", lambda v: pd.Series(pd.arrays.ArrowExtensionArray(v))),
    Source("Polars", pl.Series, _not("[s]", "float16")),
    Source("Polars, chunked", _polars_chunks, _not("[s]", "float16")),
    Source("Polars, categorical", lambda v: pl.Series(v).cast(pl.Categorical), lambda kind: kind.name == "string"),
    Source("Arrow", lambda v: pa.concat_arrays([v[:1], v])[1:]),
    Source("Arrow, chunked", _chunked(lambda v: v)),
    Source("Arrow, dictionaries", _chunked(_coded), _not("float16")),
    Source("Arrow, run ends", _chunked(_run_ends), _not("float16")),
    Source("PyCapsule", lambda v: Capsule(pa.chunked_array([v]))),
]

MATRIX = [(source, kind) for source, kind in itertools.product(SOURCES, KINDS) if source.takes(kind)]
