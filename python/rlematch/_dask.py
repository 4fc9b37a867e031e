"""Searching a Dask collection.

A drained stream's state follows from its last few runs. So each partition is fed
to a stream that has skipped over those of the partitions before, and the pieces are
exactly what one stream would have handed over. Only the short tails are passed
along in order; the partitions are scanned side by side.
"""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import Any, NamedTuple

from ._data.coordinates import Coordinates, counting_from
from ._dictionary import Dictionary
from ._errors import InvalidTypeError, InvalidValueError, LimitError, require
from ._inputs.sources import named_column, table_of
from ._inputs.texts import naming
from ._native import DEFAULT_MAX_MATCHES
from ._results.matches import Matches
from ._runs import Runs


class _Tail(NamedTuple):
    """The last maximal runs of a stretch of text, and the length of all of it."""

    runs: Runs
    length: int


def _runs(partition: Any, symbol: Hashable, length: Hashable) -> Runs:
    if isinstance(partition, list):
        return Runs.from_pairs(partition)
    table = table_of(partition)
    return Runs(named_column(table, symbol), named_column(table, length))


def _tail(partition: Any, index: int, columns: tuple[Hashable, Hashable], keep: int) -> _Tail:
    with naming("partition", index):
        length = _runs(partition, *columns).decoded_length
    rows = keep
    while True:
        rows *= 2
        runs = _runs(getattr(partition, "iloc", partition)[-rows:], *columns).merged()
        if len(runs) > keep or rows >= len(partition):
            return _Tail(_last(runs, keep), length)


def _last(runs: Runs, count: int) -> Runs:
    return Runs._of([part.select(slice(-count, None)) for part in runs._parts])


def _join(before: _Tail, after: _Tail, keep: int) -> _Tail:
    if before.length + after.length >= 2**63:
        raise LimitError("the partitions together decode to more than 2^63-1 symbols")
    both = Runs._of([*before.runs._parts, *after.runs._parts])
    return _Tail(_last(both.merged(), keep), before.length + after.length)


def _scan(
    dictionary: Dictionary, before: _Tail, partition: Any, columns: tuple[Hashable, Hashable], last: bool, limit: int
) -> Any:
    with dictionary.stream() as stream:
        stream.feed(before.runs)
        stream.skip()
        origin = before.length - stream.position
        stream.feed(_runs(partition, *columns))
        if last:
            stream.finish()
        found = stream.poll(max_matches=limit)
    return Matches(found._data, dictionary._names, Coordinates(counting_from(origin))).to_pandas()


def find_dask(
    dictionary: Dictionary,
    collection: Any,
    symbol: Hashable = "symbol",
    length: Hashable = "length",
    *,
    max_matches: int = DEFAULT_MAX_MATCHES,
) -> Any:
    """Search one text that lies in the partitions of a Dask data frame, or a bag of ``(symbol, length)``.

    ``symbol`` and ``length`` name the frame's columns. The result is a lazy Dask data frame
    with the rows of ``dictionary.find(text).to_pandas()``. Its index starts anew in each
    partition, and ``max_matches`` limits each partition's rows.
    """
    if not isinstance(dictionary, Dictionary):
        raise InvalidTypeError(f"the first argument must be a Dictionary, not a {type(dictionary).__name__}")
    if dictionary.kind != "overlapping":
        raise InvalidValueError(
            f"the kind {dictionary.kind!r} cannot be split, since each match depends on all before it; "
            "use the kind 'overlapping', or feed the partitions to one stream"
        )
    dask, frames = require("dask"), require("dask.dataframe")
    if isinstance(collection, frames.DataFrame):
        collection = collection[[named_column(table_of(collection._meta), name).name for name in (symbol, length)]]
    elif not isinstance(collection, require("dask.bag").Bag):
        raise InvalidTypeError(f"a {type(collection).__name__} is not a Dask data frame or bag")
    partitions = collection.to_delayed()
    if not isinstance(collection, frames.DataFrame):
        partitions = list(map(dask.delayed(list), partitions))
    keep, columns = dictionary.max_runs + 1, (symbol, length)
    shared, before, pieces = dask.delayed(dictionary, traverse=False), dask.delayed(_Tail)(Runs([], []), 0), []
    for index, partition in enumerate(partitions):
        scan = functools.partial(_scan, columns=columns, last=index == len(partitions) - 1, limit=max_matches)
        pieces.append(dask.delayed(scan)(shared, before, partition))
        tail = dask.delayed(functools.partial(_tail, index=index, columns=columns, keep=keep))(partition)
        before = dask.delayed(_join)(before, tail, keep)
    return frames.from_delayed(pieces, meta=Matches(b"", dictionary._names).to_pandas(), verify_meta=False)
