"""Cutting a piece out of a text, by its own coordinates."""

from __future__ import annotations

import bisect
import itertools
import math
import numbers
import sys
from array import array
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ._data.coordinates import END, PLAIN, START, Axis, Boundaries, Coordinates
from ._data.labels import identity
from ._data.text import COLUMNS, RUN_ENDS, Part
from ._data.values import contiguous
from ._errors import InvalidTypeError, InvalidValueError, require
from ._inputs.readers.builtin import Items
from ._native import rounding_to_nearest

# So many runs share one entry of an index.
_BLOCK = 64
# So many positions are tried at once in looking for a coordinate.
_TRIED = 128


class Index:
    """Finds the runs at positions of a text that is known to be valid."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = parts
        self._blocks = list(map(_block_starts, parts))
        self._starts = list(itertools.accumulate((blocks[-1] for blocks in self._blocks), initial=0))
        self.length = self._starts[-1]

    def piece(self, start: int, end: int) -> list[Part]:
        parts = []
        for at in range(bisect.bisect_right(self._starts, start) - 1, bisect.bisect_left(self._starts, end)):
            own_start, own_end = (min(max(p - self._starts[at], 0), self._blocks[at][-1]) for p in (start, end))
            if own_start == own_end:
                continue
            (first, before), (last, last_start) = self._run_at(at, own_start), self._run_at(at, own_end - 1)
            own = self._parts[at].select(slice(first, last + 1))
            if own.layout == RUN_ENDS:
                parts.append(own._replace(start=own.start + own_start, end=own.start + own_end))
                continue
            lengths = array("Q", own.lengths())
            lengths[-1] = own_end - last_start
            lengths[0] -= own_start - before
            parts.append(Part(COLUMNS, own.values._replace(data=contiguous(own.values.data)), memoryview(lengths)))
        return parts

    def _run_at(self, at: int, position: int) -> tuple[int, int]:
        """Return the run of a part that covers a position in it, and where that run starts unless it has an end."""
        part, blocks = self._parts[at], self._blocks[at]
        if part.layout == RUN_ENDS and part.extents is not None:
            return bisect.bisect_right(part.extents, part.start + position), 0
        first = (block := bisect.bisect_right(blocks, position) - 1) * _BLOCK
        starts = list(itertools.accumulate(part.select(slice(first, first + _BLOCK)).lengths(), initial=blocks[block]))
        run = bisect.bisect_right(starts, position) - 1
        return first + run, starts[run]


def _block_starts(part: Part) -> Sequence[int]:
    """Return where each block starts within the part, and where the last ends."""
    if part.size and part.extents is not None:
        if part.layout == RUN_ENDS:
            return [0, min(part.extents[-1], part.end) - part.start]
        if numpy := sys.modules.get("numpy"):
            sums = numpy.add.reduceat(numpy.asarray(part.extents), numpy.arange(0, part.size, _BLOCK), dtype="i8")
            return memoryview(numpy.append(0, sums.cumsum()))
    lengths = part.lengths()
    return list(itertools.accumulate((sum(lengths[at : at + _BLOCK]) for at in range(0, part.size, _BLOCK)), initial=0))


@rounding_to_nearest
def between(index: Index, axis: Axis | None, start: object, end: object) -> tuple[list[Part], Coordinates]:
    """Return the piece, in which every symbol keeps its coordinates if it has any."""
    if axis is not None and not axis.has_rows:
        return [], Coordinates(axis)
    amounts = _amount(axis, start, "start"), _amount(axis, end, "end")
    if amounts[0] > amounts[1]:
        raise InvalidValueError(f"the piece ends at {end}, before it starts at {start}")
    if axis is None:
        first, last = (int(min(max(amount, 0), index.length)) for amount in amounts)
        return index.piece(first, last), PLAIN
    first, last = (_position(axis, index.length, *own) for own in zip(amounts, (start, end), strict=True))
    return index.piece(first, last), Coordinates(_axis_of_piece(axis, first, last))


def _amount(axis: Axis | None, place: Any, what: str) -> Fraction | float:
    """Return a coordinate as a number, or a time as attoseconds. Only infinity, which lies outside, is a float."""
    is_float = isinstance(place, numbers.Real) and not isinstance(place, numbers.Rational)
    if is_float and math.isinf(place):
        return float(place)
    if axis is None:
        if type(position := identity(place)) is not int:
            raise InvalidTypeError(f"the {what} must be a whole position, not {place!r:.60}")
        return Fraction(position)
    scale = axis.scales[START]
    try:
        points = Items([place]).points(what)
    except InvalidTypeError:
        points = None
    is_alike = points and (points.scale.family, points.scale.calendar) == (scale.family, scale.calendar)
    if points is None or points.missing is not None or not is_alike:
        raise InvalidTypeError(f"the text's coordinates are {scale.kind}, and the {what} is {place!r:.60}")
    return Fraction(points.ticks.tolist()[0]) * (points.scale.tick or 1)


def _position(axis: Axis, length: int, amount: Fraction | float, place: Any) -> int:
    if isinstance(amount, float):
        return length if amount > 0 else 0
    numpy, wanted = require("numpy"), amount / (axis.tick or 1)

    def located(positions: Sequence[int], side: int) -> list[Any]:
        return list(axis.locate(numpy.array(positions, "i8"), side).tolist())

    # Narrow down to the first position that does not lie before the place.
    low, high = 0, length
    while low < high:
        tried = range(low, high, -((low - high) // _TRIED))
        before = bisect.bisect_left(located(tried, START), wanted)
        low, high = tried[before - 1] + 1 if before else low, tried[before] if before < len(tried) else high
    if low == 0 or (least := located([low], END)[0]) <= wanted:
        return low
    # A float stands for the position that it is close to.
    earlier = Fraction(located([low - 1], START)[0])
    slack = (Fraction(least) - earlier) / 4 if isinstance(place, (float, numpy.floating)) or axis.tick is None else 0
    if min(after := Fraction(least) - wanted, wanted - earlier) <= slack:
        return low if after <= slack else low - 1
    nearest = " and ".join(map(str, axis.scalars(numpy.array([low - 1, low]), START)))
    raise InvalidValueError(f"{place} lies inside a symbol of the text, between {nearest}; give one of those")


def _axis_of_piece(axis: Axis, start: int, end: int) -> Axis:
    numpy, boundaries = require("numpy"), axis.boundaries
    first, last = axis.locate(numpy.array([start]), START), axis.locate(numpy.array([end]), END)
    if boundaries is None:
        return axis._replace(origins=first)
    positions, base = boundaries.positions, int(boundaries.bases[0]) + start
    inner = slice(positions.searchsorted(base, "right"), positions.searchsorted(base + end - start))
    boundaries = Boundaries(
        numpy.array([0, end - start + 1]),
        numpy.concatenate([[0], positions[inner] - base, [end - start]]),
        numpy.concatenate([first, boundaries.values[inner], numpy.maximum(first, last)]),
    )
    # Where the first boundary was rounded, places inside the rows still count from the grid.
    origins = first if axis.unit is None else axis._replace(boundaries=None).locate(numpy.array([start]), START)
    return axis._replace(origins=origins, boundaries=boundaries)
