"""Texts that count months or business days, measured again in the time that passes."""

from __future__ import annotations

import itertools
from typing import Any

from .._data.coordinates import ELAPSED, END, Axis, Coordinates
from .._data.scale import ONE
from .._data.text import COLUMNS, Many, Part
from .._data.values import contiguous, view
from .._errors import require
from .grid import Grid, Spans, measure


def in_elapsed_time(many: Many) -> Many:
    """Return the same runs at the same coordinates. Texts whose steps are all alike keep their lengths."""
    numpy = require("numpy")
    lengths = numpy.array([length for part in many.parts for length in part.lengths()], "i8")
    offsets, each = numpy.asarray(many.offsets).astype("i8"), many.coordinates

    def remeasure(coordinates: Coordinates, offsets: Any) -> Coordinates:
        if coordinates.axis is None or not coordinates.has_uneven_steps:
            return coordinates
        own = slice(offsets[0], offsets[-1])
        lengths[own], axis = _measured(coordinates.axis, lengths[own], offsets - offsets[0])
        return Coordinates(axis)

    if isinstance(each, dict):
        each = {at: remeasure(own, offsets[at : at + 2]) for at, own in each.items()}
    else:
        each = remeasure(each, offsets)
    cuts = itertools.pairwise(itertools.accumulate((part.size for part in many.parts), initial=0))
    columns = (part.values._replace(data=contiguous(part.values.data)) for part in many.parts)
    parts = [Part(COLUMNS, values, view(lengths[a:b])) for values, (a, b) in zip(columns, cuts, strict=True)]
    return Many(parts, many.offsets, each)


def _measured(axis: Axis, lengths: Any, offsets: Any) -> tuple[Any, Axis]:
    numpy = require("numpy")
    records, sums = numpy.arange(len(offsets) - 1).repeat(numpy.diff(offsets)), numpy.append(0, lengths.cumsum())
    ends = axis.locate(sums[1:] - sums[offsets[records]], END, records)
    grid = Grid(axis.scales, axis.tick, axis.tick or ONE, given=None, nearest=False, clock=ELAPSED, stated=False)
    return measure(grid, Spans(axis.origins, ends, offsets), "run {}".format)
