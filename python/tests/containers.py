"""Containers for the laws: those of ``sources``, the wrappers around them, and types that only one library has."""

import datetime as dt
import uuid
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import xarray as xr
from sources import KINDS, SOURCES


class Holder(NamedTuple):
    """``make`` takes indexes into four ``labels``, and None for a missing value if it ``has_nulls``."""

    name: str
    labels: list
    make: object
    has_nulls: bool = True

    def rows(self, dice, count):
        pool = [0, 1, 2, 3, None] if self.has_nulls else [0, 1, 2, 3]
        return [0, *(row for row in dice.choices(pool, k=count) for _ in range(dice.choice([1, 1, 2])))][:count]


class OnlyArray:
    """A library that speaks only NumPy's protocol, as netCDF4 does."""

    def __init__(self, inner):
        self._inner = inner

    def __array__(self, dtype=None, copy=None):
        return self._inner


class Celsius(pa.ExtensionType):
    def __init__(self):
        super().__init__(pa.float32(), "example.celsius")

    def __arrow_ext_serialize__(self):
        return b""

    @classmethod
    def __arrow_ext_deserialize__(cls, *_):
        return cls()


class CodesDtype(pd.api.extensions.ExtensionDtype):
    name, type, kind, na_value = "codes", int, "i", pd.NA

    @classmethod
    def construct_array_type(cls):
        return Codes


class Codes(pd.api.extensions.ExtensionArray):
    """Another package's integers, which NumPy is shown with -1 for a missing one."""

    dtype = CodesDtype()

    def __init__(self, codes):
        self.codes = np.asarray(codes, int)

    def __len__(self):
        return len(self.codes)

    def __getitem__(self, at):
        return Codes(code) if (code := self.codes[at]).ndim else pd.NA if code < 0 else int(code)

    def __array__(self, dtype=None, copy=None):
        return self.codes.astype(dtype or int)

    def isna(self):
        return self.codes < 0

    def take(self, indices, **_):
        return self[indices]

    def copy(self):
        return Codes(self.codes.copy())


def _lazy_series(series):
    return dd.from_map(lambda rows: series.iloc[rows], [slice(2), slice(2, None)], meta=series[:0])


_WRAPPERS = {
    "NumPy": {
        "DataArray": xr.DataArray,
        "Variable": lambda a: xr.Variable("x", a),
        "recarray": lambda a: a.view(np.recarray),
    },
    "NumPy, masked": {"Dask": lambda a: da.from_array(a, 3), "__array__": OnlyArray, "its scalars": list},
    "pandas, nullable": {"Dask": _lazy_series, "Index": pd.Index},
    "Arrow": {"its scalars": list},
}
_NAMES = "int16 uint64 float16 float32 float64 decimal date time[ns] zoned[us] span[s] string bytes clock"


def _is_beyond_early_versions(wrapper, kind):
    """xarray held times as nanoseconds, and Arrow's float16 scalars gave no Python float."""
    if kind.name == "float16" and wrapper == "its scalars":
        return int(pa.__version__.partition(".")[0]) < 21
    return kind.name == "date" and wrapper in ("DataArray", "Variable") and pd.__version__.startswith("2.0")


def _common():
    for kind in (kind for kind in KINDS if kind.name in _NAMES.split()):
        # Floats are written as a user would write them, and not as the column rounds them.
        is_float = pa.types.is_floating(kind.pool.type)
        labels = [float(str(x)) for x in kind.pool.to_numpy()] if is_float else kind.pool.to_pylist()
        for source in (source for source in SOURCES if source.takes(kind)):
            for name, wrap in {"": lambda column: column, **_WRAPPERS.get(source.name, {})}.items():

                def make(rows, wrap=wrap, source=source, pool=kind.pool):
                    return wrap(source.make(pool.take(pa.array(rows, "int8"))))

                if not _is_beyond_early_versions(name, kind):
                    yield Holder(" ".join([kind.name, "in", source.name, name]), labels, make, source.has_nulls)


def _of_objects(name, labels, make, null=None, has_nulls=True):
    return Holder(name, labels, lambda rows: make([null if row is None else labels[row] for row in rows]), has_nulls)


def _of_arrow(name, labels, pool):
    """Yield an Arrow type as it is, sliced and in chunks, and under both encodings."""

    def plain(rows):
        if pa.types.is_list_view(pool.type):  # early versions cannot take from one
            return pa.array([None if row is None else labels[row] for row in [0, *rows]], pool.type)[1:]
        return pool.take(pa.array([0, *rows], "int8"))[1:]

    yield Holder(name, labels, lambda rows: pa.chunked_array([plain(rows[:2]), plain(rows[2:])]))
    yield Holder(f"{name}, coded", labels, lambda rows: pa.DictionaryArray.from_arrays(pa.array(rows, "int8"), pool))
    ends = list(range(1, 1000))
    yield Holder(f"{name}, run ends", labels, lambda r: pa.RunEndEncodedArray.from_arrays(ends[: len(r)], plain(r)))


def _rare():
    tenths, whole, words = [0.1, 0.2, 0.3, 7], [0, 1, 2**60, 2**60 + 1], ["", "a", "ab", "a b"]
    periods, bins = pd.period_range("2025-03", periods=4, freq="M"), pd.interval_range(0, 4)
    pairs, ids = [(0, 1), (1, 0), (1, 1), (2, 1)], [uuid.UUID(int=n) for n in range(4)]
    nan, sparse = np.nan, pd.arrays.SparseArray
    yield _of_objects("long double", tenths, lambda v: np.array(v, "g"), nan)
    yield _of_objects("complex64", [0.1, 0.1j, 1, 2], lambda v: np.array(v, "c8"), nan)
    yield _of_objects("structured", pairs, lambda v: np.array(v, "i1,f4"), has_nulls=False)
    yield _of_objects("masked objects", words, lambda v: np.ma.array(v, object, mask=[x is None for x in v]))
    yield _of_objects("NaN in a DataArray", tenths, lambda v: xr.DataArray(np.array(v, "f4")), nan)
    yield _of_objects("DataArray in chunks", tenths, lambda v: xr.DataArray(np.array(v, "f4")).chunk(2), nan)
    yield _of_objects(
        "float32 among words", [*tenths[:3], "Low"], lambda v: [np.float32(x) if type(x) is float else x for x in v]
    )
    yield _of_objects("Decimal objects", tenths, lambda v: [x and Decimal(str(x)) for x in v])
    yield _of_objects("fractions", [Fraction(1, 3), 0.5, 1, 2], lambda v: np.array(v, object))
    yield _of_objects("sparse float32", tenths, lambda v: pd.Series(sparse(np.array(v, "f4"))), nan)
    yield _of_objects("sparse, filled with 7", tenths, lambda v: sparse(np.array(v, "f4"), fill_value=7.0), nan)
    yield _of_objects("sparse integers", whole, lambda v: sparse(np.array(v)), has_nulls=False)
    yield _of_objects("sparse objects", words, lambda v: sparse(np.array(v, object)), nan)
    yield _of_objects("periods", list(periods), lambda v: pd.Series(v, dtype=periods.dtype))
    yield _of_objects("intervals", list(bins), lambda v: pd.Series(pd.arrays.IntervalArray(v)), nan)
    yield _of_objects("MultiIndex", pairs, pd.MultiIndex.from_tuples, has_nulls=False)
    yield _of_objects("another package's array", whole, lambda v: pd.Series(Codes(v)), -1)
    yield _of_objects("Polars objects", ids, lambda v: pl.Series(v, dtype=pl.Object))
    yield _of_objects("Polars lists", pairs, lambda v: pl.Series(v, dtype=pl.List(pl.Int8)))
    yield _of_objects("Polars arrays", pairs, lambda v: pl.Series(v, dtype=pl.Array(pl.Int8, 2)), has_nulls=False)
    yield _of_objects("Polars enum", words, lambda v: pl.Series(v, dtype=pl.Enum(words)))
    yield _of_objects("string view", words, lambda v: pa.array(v, pa.string_view()))
    if hasattr(np.dtypes if hasattr(np, "dtypes") else np, "StringDType"):
        yield _of_objects("StringDType", words, lambda v: np.array(v, np.dtypes.StringDType(na_object=nan)), nan)
    clock, fixed = pa.array([1, 2, 1000, 1001], pa.time64("ns")), pa.array(pairs, pa.list_(pa.int8(), 2))
    fields = [pa.array([0.1, 0.2], pa.float32()), pa.array(["a", "b"])]
    union = pa.UnionArray.from_dense(pa.array([0, 0, 1, 1], "int8"), pa.array([0, 1, 0, 1], "int32"), fields)
    pools = {
        "Arrow periods": (list(periods), pa.array(periods.array)),
        "Arrow intervals": (list(bins), pa.array(bins.array)),
        "nanoseconds of a day": ([clock[0], clock[1], dt.time(0, 0, 0, 1), clock[3]], clock),
        "extension of float32": (tenths, Celsius().wrap_array(pa.array(tenths, pa.float32()))),
        "tensors": (pairs, pa.fixed_shape_tensor(pa.int8(), [2]).wrap_array(fixed)),
        "list views": (pairs, pa.array(pairs, pa.list_view(pa.int8()))),
        "maps": ([(pair,) for pair in pairs], pa.array([[pair] for pair in pairs], pa.map_(pa.int8(), pa.int8()))),
        "structs": (pairs, pa.array(pairs, pa.struct({"x": pa.int8(), "y": pa.int8()}))),
        "union": ([0.1, 0.2, "a", "b"], union),
        "calendar spans": (
            [(n, 0, 1) for n in range(4)],
            pa.array([(n, 0, 1) for n in range(4)], pa.month_day_nano_interval()),
        ),
    }
    if hasattr(pa, "uuid"):
        pools["UUIDs"] = ids, pa.uuid().wrap_array(pa.array([each.bytes for each in ids], pa.binary(16)))
        pools["JSON"] = words, pa.json_().wrap_array(pa.array(words))
    for name, (labels, pool) in pools.items():
        yield from _of_arrow(name, labels, pool)


HOLDERS = [*_common(), *_rare()]
