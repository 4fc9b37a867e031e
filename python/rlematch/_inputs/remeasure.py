"""Texts of months, business days or local days, measured again as the amounts of some rules mean."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from .._data.coordinates import ELAPSED, END, START, WALL, Axis, Coordinates
from .._data.gaps import as_runs
from .._data.scale import ONE, holding, magnitude
from .._data.text import COLUMNS, Many, Part
from .._data.values import contiguous, view
from .._errors import require, warn
from .._types import NDArray
from .grid import Grid, Spans, daily_records, measure

_HOURS_ON_DAYS = (
    "the text counts in local days, so an amount such as 72h means three of them, even over a change of the clock; "
    "write it in days, or give the text unit='min' for the time that passed"
)


class Amounts(NamedTuple):
    """How the amounts of some rules are written."""

    bare: bool
    in_days: bool  # or weeks
    in_hours: bool  # or anything shorter
    has_m: bool  # which is minutes, and easily taken for months

    @classmethod
    def of(cls, rules: Iterable[str], bare: bool) -> Amounts:
        # Quoted labels are matched only to skip the braces in them.
        bounds = " ".join(own for rule in rules for own in re.findall(r'"(?:\\.|[^"\\])*"|{([^}]*)}', rule))
        units = set(re.findall(r"([a-zA-Z]+)\b", bounds))
        are_days = {unit[0] in "dDW" for unit in units}
        return cls(bare, True in are_days, False in are_days, "m" in units)

    @property
    def has_time(self) -> bool:
        return self.in_days or self.in_hours


def remeasured(many: Many, amounts: Amounts) -> Many:
    """Return the same runs at the same coordinates."""
    numpy, lengths = require("numpy"), _lengths(many := as_runs(many))
    offsets, each = numpy.asarray(many.offsets).astype("i8"), many.coordinates

    def remeasure(coordinates: Coordinates, offsets: NDArray) -> Coordinates:
        if coordinates.axis is not None and coordinates.has_two_measures:
            own = slice(offsets[0], offsets[-1])
            if again := _measured(coordinates.axis, lengths[own], offsets - offsets[0], amounts):
                lengths[own], coordinates = again
        return coordinates

    if isinstance(each, dict):
        each = {at: remeasure(own, offsets[at : at + 2]) for at, own in each.items()}
    else:
        each = remeasure(each, offsets)
    cuts = itertools.pairwise(itertools.accumulate((part.size for part in many.parts), initial=0))
    columns = (part.values._replace(data=contiguous(part.values.data)) for part in many.parts)
    parts = [Part(COLUMNS, values, view(lengths[a:b])) for values, (a, b) in zip(columns, cuts, strict=True)]
    return Many(parts, many.offsets, each)


def _lengths(many: Many) -> Any:
    return require("numpy").array([length for part in many.parts for length in part.lengths()], "i8")


def as_first_measured(matches: memoryview, firsts: memoryview, given: Many, again: Many) -> memoryview:
    """Take matches of whole runs in texts that were ``remeasured``, and return them in the lengths that were given."""
    numpy, (old, new) = require("numpy"), map(_lengths, (as_runs(given), again))
    old, new = (numpy.append(0, holding(own, magnitude(own) * len(own)).cumsum()) for own in (old, new))
    found = numpy.frombuffer(matches, "i8").reshape(-1, 3).copy()
    bases = numpy.asarray(again.offsets).astype("i8")[:-1].repeat(numpy.diff(firsts).astype("i8"))
    found[:, 1] = old[new.searchsorted(new[bases] + found[:, 1], "right") - 1] - old[bases]
    found[:, 2] = old[new.searchsorted(new[bases] + found[:, 2], "left")] - old[bases]
    return memoryview(bytearray(found.tobytes()))


def _measured(axis: Axis, lengths: NDArray, offsets: NDArray, amounts: Amounts) -> tuple[Any, Any] | None:
    """Return the new lengths and coordinates, or None for a text that stays as it is."""
    if axis.duration is None:
        is_needed = not amounts.bare and amounts.has_time
    else:
        is_needed = amounts.in_hours if axis.clock == WALL else amounts.in_days
    if not is_needed:
        return None
    numpy, tick, scale = require("numpy"), axis.tick or ONE, axis.scales[START]
    records, sums = numpy.arange(len(offsets) - 1).repeat(numpy.diff(offsets)), numpy.append(0, lengths.cumsum())
    runs = Spans(axis.origins, axis.locate(sums[1:] - sums[offsets[records]], END, records), offsets)
    if axis.clock == WALL:
        if (runs.on_clock(WALL, tick, scale).spans() == runs.spans()).all():
            return None
        is_rounded = ~daily_records(runs, tick, scale.zone) & (axis.local is None or axis.local)
        if amounts.in_days or amounts.bare or is_rounded.any():
            warn(_HOURS_ON_DAYS)
            return None
    grid = Grid(axis.scales, tick, tick, None, nearest=False, clock=WALL if amounts.in_days else ELAPSED, stated=False)
    lengths, coordinates = measure(grid, runs, "run {}".format)
    if amounts.in_days and amounts.in_hours and (lengths != runs.spans()).any():
        warn(_HOURS_ON_DAYS)
    return lengths, coordinates
