"""One text in many partitions.

A drained stream's state follows from its last few runs. So each partition is fed
to a stream that has skipped over those of the partitions before, and the pieces are
exactly what one stream would have handed over. Only the short tails are passed
along in order; the partitions are scanned side by side.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

from .._data.coordinates import Coordinates, counting_from
from .._dictionary import Dictionary
from .._errors import LimitError, naming, require
from .._results.matches import Matches
from .._runs import Runs
from .._types import DaskFrame, DataFrame
from .label_types import Fit, for_any_labels
from .partitions import Partition, frame_of, partitions_of, result_of, selected

# Those of the symbols and the lengths, or None for a bag.
Columns = tuple[Hashable, Hashable] | None


class _Tail(NamedTuple):
    """The last maximal runs of a stretch of text, and the length and the fit of all of it."""

    runs: Runs
    length: int
    fit: Fit


class _Tails(NamedTuple):
    """Those of a stretch of partitions: without its last one, and with it."""

    before: _Tail
    through: _Tail


def _runs(rows: Any, columns: Columns, first: int = 0) -> Runs:
    return Runs.from_pairs(rows[first:]) if columns is None else Runs(*(rows[name].iloc[first:] for name in columns))


def _last(runs: Runs, count: int) -> Runs:
    return Runs._of([part.select(slice(-count, None)) for part in runs._parts])


def _tails(partition: Partition, dictionary: Dictionary, columns: Columns, keep: int) -> _Tails:
    rows = partition.rows
    with naming("partition", partition.number):
        length = (whole := _runs(rows, columns)).decoded_length
    labels = (pair[0] for pair in rows) if columns is None else rows[columns[0]]
    fit, count = Fit.of(dictionary, whole._parts, labels), 2 * keep
    while len(runs := _runs(rows, columns, -count).merged()) <= keep and count < len(rows):
        count *= 2
    return _Tails(_Tail(Runs([], []), 0, Fit()), _Tail(_last(runs, keep), length, fit))


def _join(earlier: _Tails, following: _Tails, keep: int) -> _Tails:
    before, own = earlier.through, following.through
    if (length := before.length + own.length) >= 2**63:
        raise LimitError("the partitions together decode to more than 2^63-1 symbols")
    runs = Runs._of([*before.runs._parts, *own.runs._parts]).merged()
    return _Tails(before, _Tail(_last(runs, keep), length, before.fit.join(own.fit)))


def _scan(
    partition: Partition, tails: _Tails, dictionary: Dictionary, columns: Columns, last: int, limit: int
) -> tuple[DataFrame, int]:
    with for_any_labels(dictionary).stream() as stream:
        stream.feed(tails.before.runs)
        stream.skip()
        origin = tails.before.length - stream.position
        stream.feed(_runs(partition.rows, columns))
        if partition.number == last:
            tails.through.fit.check(dictionary)
            stream.finish()
        found = stream.poll(max_matches=limit)
    return Matches(found._data, dictionary._compiled.legend, Coordinates(counting_from(origin))).to_pandas(), len(found)


def find(dictionary: Dictionary, collection: Any, columns: Columns, limit: int) -> DaskFrame:
    partitions = partitions_of(collection if columns is None else selected(collection, columns))
    shared, keep = require("dask").delayed(dictionary, traverse=False), dictionary.max_runs + 1
    tails = partitions.map(partial(_tails, columns=columns, keep=keep), shared).accumulate(partial(_join, keep=keep))
    scan = partial(_scan, columns=columns, last=partitions.npartitions - 1, limit=limit)
    tables = frame_of(partitions.map(scan, tails, shared), table="object", matches="int64")
    return result_of(tables, Matches(b"", dictionary._compiled.legend).to_pandas())
