"""One text in many partitions.

A drained stream's state follows from its last few runs. So each partition is fed
to a stream that has skipped over those of the partitions before, and the pieces are
exactly what one stream would have handed over. Only the short tails are passed
around; the partitions are scanned side by side.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Hashable
from typing import Any, NamedTuple

from .._data.coordinates import Coordinates, counting_from
from .._dictionary import Dictionary
from .._errors import LimitError
from .._inputs.sources import named_column, table_of
from .._inputs.texts import naming
from .._results.matches import Matches
from .._runs import Runs
from . import frames

# Those of the symbols and the lengths, or None for a bag.
Columns = tuple[Hashable, Hashable] | None


class _Tail(NamedTuple):
    """The last maximal runs of a stretch of text, and the length of all of it."""

    runs: Runs
    length: int


def _runs(partition: Any, columns: Columns, rows: slice = slice(None)) -> Runs:
    if columns is None:
        return Runs.from_pairs(frames.only(partition)[rows])
    table = table_of(partition.iloc[rows])
    return Runs(*(named_column(table, name) for name in columns))


def _tail(partition: Any, index: int, columns: Columns, keep: int) -> _Tail:
    with naming("partition", index):
        length = (whole := _runs(partition, columns)).decoded_length
    rows = keep
    while True:
        rows *= 2
        runs = _runs(partition, columns, slice(-rows, None)).merged()
        if len(runs) > keep or rows >= len(whole):
            return _Tail(_last(runs, keep), length)


def _last(runs: Runs, count: int) -> Runs:
    return Runs._of([part.select(slice(-count, None)) for part in runs._parts])


def _tails_before(tails: list[_Tail], keep: int) -> list[_Tail]:
    if sum(tail.length for tail in tails) >= 2**63:
        raise LimitError("the partitions together decode to more than 2^63-1 symbols")

    def join(before: _Tail, after: _Tail) -> _Tail:
        both = Runs._of([*before.runs._parts, *after.runs._parts])
        return _Tail(_last(both.merged(), keep), before.length + after.length)

    return list(itertools.accumulate(tails[:-1], join, initial=_Tail(Runs([], []), 0)))


def _scan(partition: Any, index: int, tails: list[_Tail], dictionary: Dictionary, columns: Columns, limit: int) -> Any:
    before = tails[index]
    with dictionary.stream() as stream:
        stream.feed(before.runs)
        stream.skip()
        origin = before.length - stream.position
        stream.feed(_runs(partition, columns))
        if index == len(tails) - 1:
            stream.finish()
        found = stream.poll(max_matches=limit)
    return Matches(found._data, dictionary._legend, Coordinates(counting_from(origin))).to_pandas()


def find(dictionary: Dictionary, frame: Any, columns: Columns, limit: int) -> Any:
    keep, shared = dictionary.max_runs + 1, frames.of_one(dictionary)
    tail = functools.partial(_tail, columns=columns, keep=keep)
    tails = frames.survey(frame, tail, functools.partial(_tails_before, keep=keep))
    meta = Matches(b"", dictionary._legend).to_pandas()
    return frames.each(functools.partial(_scan, columns=columns, limit=limit), frame, meta, tails, shared)
