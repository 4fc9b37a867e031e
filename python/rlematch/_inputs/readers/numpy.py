"""NumPy arrays, masked or not, and whatever converts to one."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..._data.labels import comparison_in
from ..._data.scale import NUMPY, Points
from ..._data.text import contents
from ..._data.values import NO_NUMBERS, OTHER_NUMBERS, Values, factorize, view
from ..._errors import InvalidTypeError, require
from ..._types import ArrowArray, ArrowChunks, NDArray
from ..column import Column, Table, not_positions
from .builtin import Items, insist_on_one_dimension

_BOOLEANS = (False, True, None)


def array_of(source: Any) -> Any:
    """Return a plain array, or a masked one. A matrix, for one, would stay two-dimensional whatever is done to it."""
    numpy = require("numpy")
    if type(source) is numpy.ndarray:
        return source
    try:
        given = numpy.asanyarray(source)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InvalidTypeError(f"a {type(source).__name__} cannot be read as an array: {error}") from None
    if isinstance(given, numpy.ma.MaskedArray):
        return numpy.ma.array(numpy.asarray(given), mask=given.mask) if given.baseclass is numpy.matrix else given
    if not given.dtype.names and isinstance(mask := getattr(source, "mask", None), numpy.ndarray) and mask.any():
        raise InvalidTypeError(f"a {type(source).__name__} has a mask that NumPy would drop; give a numpy.ma array")
    return numpy.asarray(given)


def column(source: object) -> Column:
    given = array_of(source)
    insist_on_one_dimension(given.ndim)
    if given.dtype.names:
        return Items(list(zip(*(column(given[name]).tolist() for name in given.dtype.names), strict=True)))
    return Items(given.tolist()) if given.dtype.kind in "OVT" else Array(given)


def table(source: Any) -> Table | None:
    names = getattr(getattr(source, "dtype", None), "names", None)
    return Table(names, source.__getitem__) if names else None


def array_values(given: NDArray, missing: NDArray | None = None) -> Values:
    """Read a plain array, and a mask if any of it is missing."""
    kind, holds = given.dtype.kind, given.dtype.str[1:]
    if kind in "iu":
        return Values(view(given), missing=missing, holds=holds)
    numpy, compared_as = require("numpy"), comparison_in(given.dtype)
    if kind == "f" and given.itemsize <= 8:
        floats = given.astype("f4") if given.itemsize == 2 else given
        floats = floats if missing is None else numpy.where(missing, floats.dtype.type("nan"), floats)
        return Values(view(floats), compared_as=compared_as, holds=holds)
    if kind == "b":
        # Images are known to hold True as 255.
        codes = given.view("u1")
        codes = codes if codes.max(initial=0) <= 1 else codes.clip(0, 1)
        if missing is None:
            return Values(view(codes), _BOOLEANS[:2], holds=holds)
        return Values(view(numpy.where(missing, numpy.uint8(2), codes)), _BOOLEANS, holds=holds)
    distinct, codes = numpy.unique(given, return_inverse=True)
    labels = factorize(list(distinct) if kind in "mM" else distinct.tolist()).tolist()
    if missing is not None:
        codes[missing] = len(labels)
        labels.append(None)
    return Values(view(codes), labels, compared_as=compared_as, holds=OTHER_NUMBERS if kind in "fc" else NO_NUMBERS)


class Array(Column):
    def __init__(self, source: Any) -> None:
        self.source = self._data = source
        self._missing = None
        if hasattr(source, "mask"):
            self._data, self._missing = source.data, source.mask if source.mask.any() else None

    def chunks(self) -> list[Values]:
        return [array_values(self._data, self._missing)]

    def watch(self, as_lengths: bool) -> Callable[[], object] | None:
        source, dtype = self.source, self.source.dtype
        if dtype.kind not in "biuf" or not (dtype.isnative and source.flags.c_contiguous):
            return None
        if source is not self._data:
            return lambda: contents(self._data, source.mask)
        return (lambda: contents(source)) if dtype.char in ("?efdg" if as_lengths else "eg") else None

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

    def take(self, indexes: NDArray) -> Column:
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

    def to_arrow(self) -> ArrowArray | ArrowChunks:
        if self._data.dtype.kind in "SUc" or self._data.itemsize > 8:
            return Items(self.tolist() or [self._data.dtype.type().item()]).to_arrow()[: len(self._data)]
        array, missing = self._typed("to_arrow")
        return array if missing is None else array.take(require("pyarrow").array(range(len(array)), mask=missing))
