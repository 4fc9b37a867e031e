"""The columns that ``measure`` adds to matches."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from .._data.coordinates import START, Axis
from .._errors import require
from .._types import NDArray
from .tables import Convertible


class Measured(NamedTuple):
    """One statistic of each match. Pickles hold these fields."""

    values: NDArray
    # Which matches have none, or None if all have one.
    missing: NDArray | None
    # Whether the values are positions, which tables show in the text's coordinates.
    is_place: bool

    def select(self, which: slice) -> Measured:
        return Measured(self.values[which], None if self.missing is None else self.missing[which], self.is_place)

    def tolist(self, axis: Axis | None) -> list[Any]:
        items = axis.scalars(self.values, START) if axis and self.is_place else list(self.values)
        return items if self.missing is None else [None if m else x for x, m in zip(items, self.missing, strict=True)]


class Cells(Convertible, Protocol):
    def to_numpy(self) -> Any: ...


class Partly(NamedTuple):
    """A column of which some values are missing."""

    cells: Cells
    missing: NDArray

    def to_numpy(self) -> Any:
        """Integers and booleans have no missing value, and so get a mask."""
        numpy, array = require("numpy"), self.cells.to_numpy().copy()
        array[self.missing] = {"f": numpy.nan, "m": "NaT", "M": "NaT", "O": None, "i": -1}.get(array.dtype.kind, 0)
        return numpy.ma.array(array, mask=self.missing) if array.dtype.kind in "biu" else array

    def to_pandas(self) -> Any:
        numpy, pandas, column = require("numpy"), require("pandas"), self.cells.to_pandas()
        needs_a_mask = isinstance(column.dtype, numpy.dtype) and column.dtype.kind in "biu"
        return pandas.Series(pandas.array(numpy.asarray(column)) if needs_a_mask else column).mask(self.missing)

    def to_arrow(self) -> Any:
        numpy, pyarrow, column = require("numpy"), require("pyarrow"), self.cells.to_arrow()
        if isinstance(column, numpy.ndarray):
            return pyarrow.array(column, mask=self.missing)
        return column.take(pyarrow.array(numpy.arange(len(column)), mask=self.missing))
