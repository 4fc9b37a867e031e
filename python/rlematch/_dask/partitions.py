"""Between Dask's data frames and bags.

The optimizer of data frames may join and split partitions, and differently for each use of a frame. So work that
depends on a partition's place is done in bags, which it leaves alone, and whose graphs grow only with their partitions.
"""

from __future__ import annotations

import uuid
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from .._errors import require
from .._inputs.sources import named_column, table_of
from .._types import DaskFrame, DataFrame


class Partition(NamedTuple):
    number: int
    rows: Any  # a pandas frame, or a list of a bag's items


def selected(frame: Any, names: Sequence[Hashable]) -> Any:
    """Leave out the other columns, so that they are neither read nor moved. A name may be that of the index."""
    if (
        any(isinstance(name, Hashable) and name == frame.index.name for name in names)
        and frame.index.name not in frame.columns
    ):
        frame = frame.reset_index()
    needed = {named_column(table_of(frame._meta), name).name for name in names}
    # After categorize, Dask can select columns only once, and only in their own order.
    return frame[[name for name in frame.columns if name in needed]]


def _as_item(number: int, rows: Iterable[Any]) -> list[Partition]:
    return [Partition(number, rows if isinstance(rows, require("pandas").DataFrame) else list(rows))]


def partitions_of(collection: Any) -> Any:
    """Return a bag with one ``Partition`` in each of its own."""
    # Where Dask has this setting, it keeps Parquet files apart, so that messages count partitions as the caller does.
    with require("dask").config.set({"optimization.tune.active": False}):
        pieces = collection.to_delayed()
    # A delayed call for each piece would make a layer for each, and Dask searches all layers for every task.
    name = f"partition-{uuid.uuid4().hex}"
    layer = {(name, number): (partial(_as_item, number), piece.key) for number, piece in enumerate(pieces)}
    graph = require("dask.highlevelgraph").HighLevelGraph.from_collections(name, layer, dependencies=pieces)
    return require("dask.bag").Bag(graph, name, len(pieces))


def frame_of(bag: Any, **dtypes: str) -> Any:
    """Return a bag of tuples as a frame. Unless told not to, Dask would take any objects for strings."""
    with require("dask").config.set({"dataframe.convert-string": False}):
        return bag.to_dataframe(meta=dtypes, optimize_graph=False)


def _first(values: Iterable[object]) -> object:
    return next(iter(values), None)


def scalar_of(value: object) -> Any:
    """Return an argument for ``map_partitions`` that each worker gets only once. Early versions take no Delayed."""
    bag = require("dask.bag").from_delayed(require("dask").delayed([(value,)], traverse=False))
    return frame_of(bag, value="object")["value"].reduction(_first, meta=object)


def _with_index(row: Any, total: Any) -> Any:
    table, end = row["table"].iloc[0], total.iloc[0]
    return table.set_axis(range(end - len(table), end))


def result_of(tables: Any, meta: DataFrame) -> DaskFrame:
    """Unpack a frame whose partitions each have one row: a "table" of matches, and its number of "matches".

    The index counts on through the partitions, because Dask and pandas pair the rows of two frames by it.
    """
    totals = tables["matches"].cumsum()
    result: DaskFrame = tables.map_partitions(
        _with_index, totals, meta=meta, enforce_metadata=False, clear_divisions=True
    )
    return result
