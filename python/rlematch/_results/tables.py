"""Matches as pandas and Arrow tables, whose columns keep the types that they came with."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, Protocol

from .._data.coordinates import Axis
from .._data.scale import Points, Scale, common_tick, insist_on_one_kind
from .._errors import require
from .._inputs.column import Column
from .._inputs.readers import arrow
from .._inputs.readers.builtin import Items
from .._native import rounding_to_nearest
from .._types import ArrowTable, DataFrame, NDArray


class Convertible(Protocol):
    def to_pandas(self) -> Any: ...
    def to_arrow(self) -> Any: ...


class Numbers(NamedTuple):
    array: NDArray
    # Whether nothing else holds the array, so that a data frame may.
    is_new: bool = False

    def to_numpy(self) -> Any:
        return self.array

    def to_pandas(self) -> Any:
        return self.array if self.is_new else self.array.copy()

    def to_arrow(self) -> Any:
        return self.array


class Repeated(NamedTuple):
    """The values of a column at indexes that do not fall. Its type does not depend on which they are."""

    column: Column
    indexes: NDArray

    def to_pandas(self) -> Any:
        taken = self.column.to_pandas().take(self.indexes)
        # Early versions of reset_index guess the type of objects.
        taken.index = require("pandas").RangeIndex(len(taken))
        return taken

    def to_arrow(self) -> Any:
        return arrow.column(self.column.to_arrow()).take(self.indexes).to_arrow()


class Names(tuple[Hashable, ...]):
    """The names of patterns, which are converted once however many tables show them."""

    @functools.cached_property
    def in_pandas(self) -> Any:
        """A categorical's dtype, or an index if a name is missing, which no category can be."""
        pandas = require("pandas")
        index = pandas.Index(Items(self).to_pandas(), tupleize_cols=False)
        return index if index.hasnans or not index.is_unique else pandas.CategoricalDtype(index)

    @functools.cached_property
    def in_arrow(self) -> Any:
        return Items(self).to_arrow()


class Named(NamedTuple):
    names: Names
    patterns: NDArray

    def to_pandas(self) -> Any:
        pandas, names = require("pandas"), self.names.in_pandas
        if isinstance(names, pandas.Index):
            return pandas.Series(names.take(self.patterns), dtype=names.dtype)
        return pandas.Categorical.from_codes(self.patterns, dtype=names)

    def to_arrow(self) -> Any:
        pyarrow, names = require("pyarrow"), self.names.in_arrow
        coded = pyarrow.DictionaryArray.from_arrays(pyarrow.array(self.patterns), names)
        return coded.dictionary_decode() if names.null_count else coded


def joined(axes: Sequence[Axis], positions: Sequence[Any], side: int) -> Points:
    """Return the positions of texts that have an axis each, in the first one's type if that holds them."""
    scales = [axis.scales[side] for axis in axes]
    insist_on_one_kind(scales, "one table cannot hold numbers and times, or times with a zone and without")
    ticks = [axis.tick for axis in axes if axis.tick is not None]
    tick = common_tick(*ticks) if len(ticks) == len(axes) else None
    located = (Points(a.locate(own, side), Scale(tick=a.tick)) for a, own in zip(axes, positions, strict=True))
    values = require("numpy").concatenate([points.counted_in(tick) for points in located])
    tolerance = min(axis.tolerance for axis in axes) if len({scale.dtype for scale in scales}) == 1 else 0
    units = [axis.spacing for axis in axes if axis.spacing is not None]
    return scales[0].column(values, tick, tolerance, common_tick(*units) if units else None)


class Tabular:
    __slots__ = ()

    def _columns(self) -> dict[Hashable, Convertible]:
        raise NotImplementedError

    @rounding_to_nearest
    def to_pandas(self) -> DataFrame:
        """Return a data frame of pattern, start and end, name if the patterns have names, and the measures."""
        columns = {name: own.to_pandas() for name, own in self._columns().items()}
        frame: DataFrame = require("pandas").DataFrame(columns, copy=False)
        return frame

    @rounding_to_nearest
    def to_arrow(self) -> ArrowTable:
        """Return an Arrow table with the columns of ``to_pandas``."""
        pyarrow = require("pyarrow")
        columns = self._columns()
        return pyarrow.table([column.to_arrow() for column in columns.values()], list(map(str, columns)))
