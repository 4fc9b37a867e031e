"""pandas series, indexes, arrays and frames."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from typing import Any

from ..._data.scale import PANDAS, Points
from ..._data.text import contents
from ..._data.values import NO_NUMBERS, Categories, Values, view
from ..._errors import require
from ..._types import ArrowArray, ArrowChunks, NDArray
from ..column import Column, Table, not_a_column, not_positions
from ..positions import points_of_periods
from . import arrow
from .builtin import Items
from .numpy import Array, array_values


def column(source: object) -> Column:
    pandas = require("pandas")
    if isinstance(source, pandas.MultiIndex):
        return Items(source.tolist())
    if isinstance(source, (pandas.Series, pandas.Index)):
        source = source.array
    if not isinstance(source, pandas.api.extensions.ExtensionArray):
        raise not_a_column(source)
    return Pandas(source)


def table(source: Any) -> Table | None:
    if not isinstance(source, require("pandas").DataFrame):
        return None
    return Table(list(source.columns), source.__getitem__, [name for name in source.index.names if name is not None])


class Pandas(Column):
    """Holds the array of a series. Its data is read as Arrow's, NumPy's or Python's, whichever it is."""

    def __init__(self, source: Any) -> None:
        pandas = require("pandas")
        self.source = source
        self._dtype = source.dtype
        self._arrow = None
        if isinstance(source, pandas.arrays.ArrowExtensionArray):
            self._arrow = arrow.column(require("pyarrow").array(source))
            self.run_ends = self._arrow.run_ends

    def _numbers(self) -> tuple[Any, Any] | None:
        """Return an array of numbers or booleans and its mask, if the column is one."""
        numpy, source, dtype = require("numpy"), self.source, self._dtype
        if dtype.kind not in "biufc":
            return None
        if self._is_nullable():
            missing = source.isna()
            return source.to_numpy(dtype.numpy_dtype, na_value=dtype.type(0)), missing if missing.any() else None
        if hasattr(dtype, "numpy_dtype") and self._is_pandas_own():
            return numpy.asarray(source), None
        # A missing value would change the type of the others, or pass for a number. So would a sparse array's filler.
        missing = numpy.asarray(source.isna())
        present = numpy.asarray(
            source[~missing], dtype.subtype if isinstance(dtype, require("pandas").SparseDtype) else None
        )
        if present.dtype.kind not in "biufc":
            return None
        numbers = numpy.zeros(len(source), present.dtype)
        numbers[~missing] = present
        return numbers, missing if missing.any() else None

    def _is_nullable(self) -> bool:
        arrays = require("pandas").arrays
        return isinstance(self.source, (arrays.IntegerArray, arrays.FloatingArray, arrays.BooleanArray))

    def _is_pandas_own(self) -> bool:
        return type(self._dtype).__module__.partition(".")[0] == "pandas"

    def _with_own_times(self, values: Values) -> Values:
        if self._dtype.kind not in "mM" or values.labels is None:
            return values
        pandas = require("pandas")
        own = {datetime.datetime: pandas.Timestamp, datetime.timedelta: pandas.Timedelta}
        return values._replace(labels=[own[type(x)](x) if type(x) in own else x for x in values.labels])

    def chunks(self) -> list[Values]:
        if self._arrow is not None:
            return list(map(self._with_own_times, self._arrow.chunks()))
        if numbers := self._numbers():
            return [array_values(*numbers)]
        numpy, source, name = require("numpy"), self.source, self._dtype.name
        if name in ("object", "str", "string"):
            (values,) = Items(source.to_numpy(object).tolist()).chunks()
            return [values if name == "object" else values._replace(holds=NO_NUMBERS)]
        if not self._is_pandas_own() or name.startswith("Sparse"):
            return Items([None if absent else x for x, absent in zip(source, source.isna(), strict=True)]).chunks()
        codes, distinct = (source.codes, source.categories.array) if self._dtype == "category" else source.factorize()
        if len(distinct) > max(len(codes), arrow.SMALL_DICTIONARY):
            used, places = numpy.unique(codes, return_inverse=True)
            codes, distinct = places - (used[:1] < 0).sum(), distinct.take(used[used >= 0])
        plain = Pandas(distinct).chunks() if self._dtype == "category" else []
        labels = [label for chunk in plain for label in chunk.tolist()] if plain else list(distinct)
        if codes.min(initial=0) < 0:
            # As unsigned numbers they have room for one more, and -1 wraps round to 0.
            codes, labels = codes.view(f"u{codes.itemsize}") + 1, [None, *labels]
        categories = (Categories(source.categories.tolist, source.ordered),) if self._dtype == "category" else ()
        compared_as, holds = (plain[0].compared_as, plain[0].holds) if plain else ("", NO_NUMBERS)
        return [Values(view(codes), labels, compared_as=compared_as, categories=categories, holds=holds)]

    def watch(self, as_lengths: bool) -> Callable[[], object] | None:
        source, dtype = self.source, getattr(self._dtype, "numpy_dtype", None)
        if self._dtype == "category":
            return lambda: contents(source.codes)
        if self._is_nullable():
            return lambda: contents(source.to_numpy(dtype, na_value=dtype.type(0)), source.isna())  # type: ignore[union-attr]
        if self._arrow is None and dtype is not None and self._is_pandas_own():
            return Array(require("numpy").asarray(source)).watch(as_lengths)
        return None

    def points(self, what: str) -> Points | None:
        pandas, source, dtype = require("pandas"), self.source, self._dtype
        if self._arrow is not None:
            if (points := self._arrow.points(what)) is None or points.scale.periods:
                return points
            return points._replace(
                scale=points.scale._replace(library=PANDAS, native=pandas.ArrowDtype(points.scale.native))
            )
        if dtype == "category":
            codes, points = source.codes, Pandas(source.categories.array).points(what)
            if points is None or not len(points.ticks):
                return None
            missing = codes < 0 if points.missing is None else (codes < 0) | points.missing[codes]
            return Points(points.ticks[codes], points.scale, missing if missing.any() else None)
        if isinstance(dtype, pandas.PeriodDtype):
            return points_of_periods(source.view("i8"), dtype, source.isna())
        if dtype.kind in "mM":
            zone = getattr(dtype, "tz", None)
            return Points.of(require("numpy").asarray(source.tz_convert(None) if zone else source), PANDAS, zone)
        if (numbers := self._numbers()) and dtype.kind in "iuf":
            masked = not isinstance(source, pandas.arrays.SparseArray) and dtype.name[0].isupper()
            return Points.of(numbers[0], PANDAS, native=dtype if masked else None, missing=numbers[1])
        if dtype.name != "object":
            raise not_positions(what, dtype)
        return Items(source.to_numpy(object).tolist()).points(what)

    def as_lists(self) -> tuple[Column, Any] | None:
        return None if self._arrow is None else self._arrow.as_lists()

    def take(self, indexes: NDArray) -> Column:
        if self._arrow is None or self._dtype.name in ("str", "string"):
            return Pandas(self.source.take(indexes))
        return Pandas(require("pandas").arrays.ArrowExtensionArray(self._arrow.take(indexes).to_arrow()))

    def to_pandas(self) -> Any:
        return require("pandas").Series(self.source, dtype=object if self._dtype.name == "object" else None)

    def to_arrow(self) -> ArrowArray | ArrowChunks:
        pyarrow = require("pyarrow")
        if self._arrow is not None:
            return self._arrow.to_arrow()
        try:
            if self._dtype.name != "object":
                return pyarrow.array(self.to_pandas())
        except (pyarrow.ArrowException, TypeError, OverflowError):
            pass
        return Items(self.tolist()).to_arrow()
