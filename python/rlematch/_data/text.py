"""A text: parts, each in one of the C library's layouts."""

from __future__ import annotations

import bisect
import operator
from array import array
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from .._types import NDArray
from .coordinates import PLAIN, Coordinates
from .values import Values

PAIRS, COLUMNS, RUN_ENDS, DENSE, CHUNKS, DENSE_AXIS, INTERVALS = 0, 1, 3, 4, 5, 6, 7

NO_END = 2**64 - 1
_MOST_COMPARED = 1 << 22


class Part(NamedTuple):
    """With the layout PAIRS, the columns are strided views of one array.

    RUN_ENDS has a start and an end. DENSE_AXIS keeps the length and the stride of its axis there, as C does.
    INTERVALS has its ends as extents, and ``starts`` of the same type. See gaps.py for its ``gap``.
    """

    layout: int
    values: Values
    extents: memoryview | None = None
    start: int = 0
    end: int = 0
    starts: memoryview | None = None
    gap: Values | None = None

    @property
    def size(self) -> int:
        return len(self.values.data)

    def select(self, which: slice) -> Part:
        """View some elements. With RUN_ENDS, start must be where the first of them starts."""
        extents, starts = (None if column is None else column[which] for column in (self.extents, self.starts))
        return self._replace(values=self.values.select(which), extents=extents, starts=starts)

    def lengths(self) -> list[int]:
        if self.extents is None:
            return [1] * self.size
        if self.layout != RUN_ENDS or not self.size:
            return self.extents.tolist()
        ends = [self.start, *self.extents[:-1], min(self.extents[-1], self.end)]
        return list(map(operator.sub, ends[1:], ends))

    def last_element(self) -> int:
        """Return the index of the last run that is not empty, or -1."""
        last, extents = len(self.values.data) - 1, self.extents
        if extents is not None and self.layout == RUN_ENDS:
            return bisect.bisect_left(extents, extents[-1]) if last >= 0 and extents[-1] else -1
        while extents is not None and last >= 0 and not extents[last]:
            last -= 1
        return last


def contents(*buffers: memoryview | NDArray) -> object:
    """Return something that equals an earlier result only if the buffers are unchanged.

    Large buffers are not copied for this, and so never count as unchanged.
    """
    size = 0
    for buffer in buffers:
        size += buffer.nbytes
    return [buffer.tobytes() for buffer in buffers] if size <= _MOST_COMPARED else object()


class RowMap(NamedTuple):
    """Where the rows of an input lie in texts whose elements are not simply those rows. Pickles hold these fields."""

    size: int  # the number of rows
    # The row of each element, unless they are the first rows in order. An empty interval that marks an end has -1.
    picked: NDArray | None = None
    # Whether an element may be many rows that were alike; and then what holds their lengths, unless all are 1.
    merged: bool = False
    lengths: object = None
    # Whether the caller asked for that merging, so that the runs count as rows too, and do by default.
    runs_too: bool = False
    # The records of a table, as Groups.
    groups: Any = None


class Text:
    """What is searched. Its public face is ``Runs``."""

    __slots__ = ("_coordinates", "_intervals", "_refresh", "_rows", "_stored", "_translated")

    def __init__(self, parts: Sequence[Part], coordinates: Coordinates = PLAIN, rows: RowMap | None = None) -> None:
        self._stored, self._coordinates, self._rows = parts, coordinates, rows
        # If it was made of intervals with gaps, searches read these, and its runs are made only when asked for.
        self._intervals: Sequence[Part] | None = None
        # Returns the parts as they are now, if they are made late, or converted from arrays that may change.
        self._refresh: Callable[[], Sequence[Part]] | None = None
        # What the last search kept for the next.
        self._translated: object = None

    @property
    def _parts(self) -> Sequence[Part]:
        return self._stored if self._refresh is None else self._refresh()

    def _as_many(self) -> Many:
        """Return it as it is searched and measured. Intervals are merged only in its runs."""
        parts, rows = self._intervals or self._parts, self._rows
        rows = rows._replace(merged=False) if rows and self._intervals else rows
        return Many(parts, memoryview(array("Q", [0, sum(part.size for part in parts)])), self._coordinates, rows)


class Many(NamedTuple):
    """Many strings as one text with offsets, so that they cross to C in one call."""

    parts: Sequence[Part]
    offsets: memoryview
    # Those of the records of one table, or by index those of the strings that have any.
    coordinates: Coordinates | dict[int, Coordinates] = PLAIN
    rows: RowMap | None = None

    @property
    def size(self) -> int:
        return max(len(self.offsets) - 1, 0)

    @property
    def all_coordinates(self) -> Collection[Coordinates]:
        return self.coordinates.values() if isinstance(self.coordinates, dict) else [self.coordinates]
