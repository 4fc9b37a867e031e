"""Names for annotations. The optional libraries' types are known only to type checkers, so that none is imported."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat, TypeAlias

if TYPE_CHECKING:
    import dask.bag
    import dask.dataframe
    import matplotlib.axes
    import numpy
    import pandas
    import pyarrow

    NDArray: TypeAlias = numpy.typing.NDArray[Any]
    DType: TypeAlias = numpy.dtype[Any]
    DataFrame: TypeAlias = pandas.DataFrame
    Series: TypeAlias = pandas.Series[Any]
    ArrowArray: TypeAlias = pyarrow.Array
    ArrowChunks: TypeAlias = pyarrow.ChunkedArray
    ArrowTable: TypeAlias = pyarrow.Table
    ArrowType: TypeAlias = pyarrow.DataType
    Axes: TypeAlias = matplotlib.axes.Axes
    Bag: TypeAlias = dask.bag.Bag
    DaskFrame: TypeAlias = dask.dataframe.DataFrame
else:
    NDArray = DType = DataFrame = Series = Axes = Bag = DaskFrame = Any
    ArrowArray = ArrowChunks = ArrowTable = ArrowType = Any


class SupportsArray(Protocol):
    def __array__(self) -> Any: ...


class SupportsArrowArray(Protocol):
    def __arrow_c_array__(self) -> object: ...


class SupportsArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


# Any sequence of values: a list, a str, a buffer, or an array or column of any library.
ColumnLike: TypeAlias = Iterable[Any] | SupportsArray | SupportsArrowArray | SupportsArrowStream
# Runs, pairs of symbol and length, or a column of decoded symbols.
TextLike: TypeAlias = ColumnLike
# A number, a timedelta of any library, or a string such as "30s".
Unit: TypeAlias = str | datetime.timedelta | SupportsFloat
# A start and an end, in the type of the positions. Either may be None.
Extent: TypeAlias = Sequence[Any]
