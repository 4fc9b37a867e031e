"""NumPy arrays, masked or not, and whatever converts to one."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from ..._data.labels import FLOAT16, FLOAT32
from ..._data.scale import NUMPY, Points
from ..._data.times import DATES, TIMES
from ..._data.values import Values, factorize, view
from ..._errors import InvalidTypeError, require
from ..column import Column, Table, not_positions
from .builtin import Items, insist_on_one_dimension

_BOOLEANS = (False, True, None)


def array_of(source: Any) -> Any:
    try:
        return require("numpy").asanyarray(source)
    except (TypeError, ValueError) as error:
        raise InvalidTypeError(f"a {type(source).__name__} cannot be read as an array: {error}") from None


def column(source: Any) -> Column:
    given = array_of(source)
    insist_on_one_dimension(given.ndim)
    if given.dtype.names:
        return Items(list(zip(*(column(given[name]).tolist() for name in given.dtype.names), strict=True)))
    return Items(given.tolist()) if given.dtype.kind in "OVT" else Array(given)


def table(source: Any) -> Table | None:
    names = getattr(getattr(source, "dtype", None), "names", None)
    return Table(names, source.__getitem__) if names else None


def array_values(given: Any, missing: Any = None) -> Values:
    """Read a plain array, and a mask if any of it is missing."""
    kind = given.dtype.kind
    if kind in "iu":
        return Values(view(given), None, False, "", missing)
    numpy = require("numpy")
    if kind == "f" and given.itemsize <= 8:
        floats = given.astype("f4") if given.itemsize == 2 else given
        floats = floats if missing is None else numpy.where(missing, floats.dtype.type("nan"), floats)
        return Values(view(floats), compared_as={2: FLOAT16, 4: FLOAT32}.get(given.itemsize, ""))
    if kind == "b":
        # Images are known to hold True as 255.
        codes = given.view("u1")
        codes = codes if codes.max(initial=0) <= 1 else codes.clip(0, 1)
        if missing is None:
            return Values(view(codes), _BOOLEANS[:2])
        return Values(view(numpy.where(missing, numpy.uint8(2), codes)), _BOOLEANS)
    distinct, codes = numpy.unique(given, return_inverse=True)
    labels = factorize(list(distinct) if kind in "mM" else distinct.tolist()).tolist()
    if missing is not None:
        codes[missing] = len(labels)
        labels.append(None)
    compared_as = "" if kind != "M" else DATES if numpy.datetime_data(given.dtype)[0] in "YMWD" else TIMES
    return Values(view(codes), labels, compared_as=compared_as)


class Array(Column):
    def __init__(self, source: Any) -> None:
        self.source = self._data = source
        self._missing = None
        if hasattr(source, "mask"):
            self._data, self._missing = source.data, source.mask if source.mask.any() else None

    def chunks(self) -> list[Values]:
        return [array_values(self._data, self._missing)]

    def points(self, what: str) -> Points | None:
        if self._data.dtype.kind not in "iufmM":
            raise not_positions(what, self._data.dtype)
        if self._data.itemsize > 8:  # long doubles
            exact = [
                None if x is None or abs(x) == math.inf else Fraction(*x.as_integer_ratio()) for x in self.tolist()
            ]
            is_double = (self._data.astype("f8") == self._data).all()
            return Array(self.source.astype("f8")).points(what) if is_double else Items(exact).points(what)
        return Points.of(require("numpy").asarray(self._data), NUMPY, missing=self._missing)

    def take(self, indexes: Any) -> Column:
        return Array(self.source[indexes])

    def _typed(self, convert: str) -> Any:
        """Convert to pandas or Arrow, but for the mask. Neither has all of NumPy's types."""
        if self._data.dtype.kind in "mM":
            points = Points.of(self._data, NUMPY, missing=self._missing)
            return getattr(Points(points.counted_in(points.scale.tick), points.scale), convert)(), points.missing
        native = self._data.astype(self._data.dtype.newbyteorder("="))
        make = require("pandas").Series if convert == "to_pandas" else require("pyarrow").array
        return make(native), self._missing

    def to_pandas(self) -> Any:
        if self._data.dtype.kind in "SU":
            return Items(self.tolist() or [self._data.dtype.type().item()]).to_pandas()[: len(self._data)]
        series, missing = self._typed("to_pandas")
        if missing is None:
            return series
        return (series.convert_dtypes() if series.dtype.kind in "biu" else series).mask(missing)

    def to_arrow(self) -> Any:
        if self._data.dtype.kind in "SUc" or self._data.itemsize > 8:
            return Items(self.tolist() or [self._data.dtype.type().item()]).to_arrow()[: len(self._data)]
        array, missing = self._typed("to_arrow")
        return array if missing is None else array.take(require("pyarrow").array(range(len(array)), mask=missing))
