"""Any objects as the cells of Dask data frames, whose graphs grow only with the number of partitions."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._errors import require


def cells(values: Sequence[Any]) -> Any:
    """Return a frame whose one column has the values as they are."""
    pandas, column = require("pandas"), require("numpy").empty(len(values), object)
    for at, value in enumerate(values):
        column[at] = value
    return pandas.DataFrame({"cell": pandas.Series(column, dtype=object)})


def _as_objects() -> Any:
    """Dask would take a column of objects for one of strings."""
    return require("dask").config.set({"dataframe.convert-string": False})


def _listed(partition: Iterable[Any]) -> list[tuple[Any]]:
    return [(list(partition),)]


def of_bag(bag: Any) -> Any:
    """Return a frame with a list of each partition's items."""
    with _as_objects():
        return bag.map_partitions(_listed).to_dataframe(meta=cells([]))


def _one_cell(_: int, value: Any) -> Any:
    return cells([value])


def of_one(value: Any) -> Any:
    """Return a frame of one cell, which each worker unpacks only once."""
    with _as_objects():
        return require("dask.dataframe").from_map(functools.partial(_one_cell, value=value), [0], meta=cells([]))


def _number(index: int) -> Any:
    return require("pandas").Series([index])


def _apply(partition: Any, number: Any, *shared: Any, call: Callable[..., Any]) -> Any:
    return call(partition, int(number.iloc[0]), *map(only, shared))


def each(call: Callable[..., Any], frame: Any, meta: Any, *shared: Any) -> Any:
    """Map ``call(partition, index, *shared)``. What is shared are frames of one cell."""
    numbers = require("dask.dataframe").from_map(_number, range(frame.npartitions), meta=_number(0)[:0])
    plain = {"align_dataframes": False, "enforce_metadata": False, "transform_divisions": False}
    return frame.clear_divisions().map_partitions(
        functools.partial(_apply, call=call), numbers, *shared, meta=meta, **plain
    )


def _in_a_cell(partition: Any, index: int, summarize: Callable[[Any, int], Any]) -> Any:
    return cells([summarize(partition, index)])


def _combined(summaries: Any, combine: Callable[[list[Any]], Any]) -> Any:
    return cells([combine(summaries["cell"].tolist())])


def survey(frame: Any, summarize: Callable[[Any, int], Any], combine: Callable[[list[Any]], Any]) -> Any:
    """Return a frame of one cell: what ``combine`` makes of a summary of each partition."""
    summaries = each(functools.partial(_in_a_cell, summarize=summarize), frame, cells([])).repartition(npartitions=1)
    return summaries.map_partitions(_combined, combine=combine, meta=cells([]), enforce_metadata=False)


def only(frame: Any) -> Any:
    return frame["cell"].iloc[0]
