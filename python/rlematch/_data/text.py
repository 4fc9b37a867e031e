"""A text: parts, each in one of the C library's layouts."""

from __future__ import annotations

import bisect
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._types import NDArray
from .coordinates import PLAIN, Coordinates
from .values import Values

PAIRS, COLUMNS, RUN_ENDS, DENSE, CHUNKS, DENSE_AXIS = 0, 1, 3, 4, 5, 6

NO_END = 2**64 - 1
_MOST_COMPARED = 1 << 22


class Part(NamedTuple):
    """With the layout PAIRS, the columns are strided views of one array.

    RUN_ENDS has a start and an end. DENSE_AXIS keeps the length and the stride of its axis there, as C does.
    """

    layout: int
    values: Values
    extents: memoryview | None = None
    start: int = 0
    end: int = 0

    @property
    def size(self) -> int:
        return len(self.values.data)

    def select(self, which: slice) -> Part:
        """View some elements. With RUN_ENDS, start must be where the first of them starts."""
        extents = None if self.extents is None else self.extents[which]
        return self._replace(values=self.values.select(which), extents=extents)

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


class Text:
    """What is searched. Its public face is ``Runs``."""

    __slots__ = ("_coordinates", "_refresh", "_stored", "_translated")

    def __init__(self, parts: Sequence[Part], coordinates: Coordinates = PLAIN) -> None:
        self._stored, self._coordinates = parts, coordinates
        # Returns the parts as they are now, if they are converted from arrays that may change.
        self._refresh: Callable[[], Sequence[Part]] | None = None
        # What the last search kept for the next.
        self._translated: object = None

    @property
    def _parts(self) -> Sequence[Part]:
        return self._stored if self._refresh is None else self._refresh()


class Many(NamedTuple):
    """Many strings as one text with offsets, so that they cross to C in one call."""

    parts: Sequence[Part]
    offsets: memoryview
    # Those of the records of one table, or by index those of the strings that have any.
    coordinates: Coordinates | dict[int, Coordinates] = PLAIN

    @property
    def size(self) -> int:
        return max(len(self.offsets) - 1, 0)
