"""A series with its index, and pulse timings."""

from __future__ import annotations

import sys
from fractions import Fraction
from typing import Any

from .._data import zones
from .._data.coordinates import END, Axis, Boundaries, Coordinates
from .._data.labels import identity
from .._data.scale import Points, holding, magnitude
from .._data.text import COLUMNS, Part, Text
from .._data.times import DAY
from .._data.values import Values, view
from .._errors import InvalidTypeError, InvalidValueError, require
from .grid import Grid, Spans, measure
from .readers.builtin import Items, item_values
from .rows import Rows, as_lengths, runs_of
from .sources import column_of


def from_series(series: Any, unit: Any, rounding: Any) -> Text:
    """Each value lasts until the next. The last lasts one step of a regular index, and otherwise one unit."""
    pandas, xarray = map(sys.modules.get, ("pandas", "xarray"))
    if xarray and isinstance(series, xarray.DataArray) and series.ndim == 1:
        series = series.to_series()
    rows = Rows(column_of(series))
    if not (pandas and isinstance(series, pandas.Series)):
        if unit is not None:
            raise InvalidTypeError(f"a {type(series).__name__} has no index; use from_intervals(times, None, values)")
        return Text(rows.parts())
    if (points := column_of(series.index).points("index value")) is None:
        return Text(rows.parts())
    numpy = require("numpy")
    if points.missing is not None:
        raise InvalidValueError(f"row {points.missing.argmax()}: its index value is missing; drop the row")
    if (falls := points.ticks[1:] < points.ticks[:-1]).any():
        at = int(falls.argmax()) + 1
        raise InvalidValueError(f"row {at}: the index falls to {series.index[at]}; use sort_index first")
    grid, regular = Grid.of((points.scale, points.scale), unit, rounding), _regular(series.index, points)
    if regular is not None and (unit is None or (regular.unit, regular.local) == (grid.unit, grid.may_be_local)):
        return Text(rows.parts(), Coordinates(regular))
    if not rows.count:
        return Text([], Coordinates(grid.axis(numpy.zeros(1, "i8"))))
    if regular is not None:
        points = regular.column(numpy.arange(rows.count + 1), END)
        grid = Grid.of(grid.scales, unit, rounding, [points.take(slice(-1, None))])
    edges = points.counted_in(grid.tick)
    spans = Spans(edges[:1], edges[1:], numpy.array([0, len(edges) - 1]))
    lengths, axis = measure(grid, spans, lambda run: f"row {run + 1}")
    lengths = numpy.append(lengths, 1) if regular is None else lengths
    return Text(runs_of(rows, Rows(column_of(lengths)))[0], Coordinates(axis))


def _months_apart(index: Any) -> Any:
    """Return the offset of times that lie on one day of every month, or of every so many."""
    pandas, walls = require("pandas"), index.tz_localize(None)
    if len(index) < 3 or (index[1] - index[0]).days < 27:
        return None
    months = (index[1].year - index[0].year) * 12 + index[1].month - index[0].month
    offsets = pandas.DateOffset(months=months), pandas.offsets.MonthEnd(months or 1)
    return next((offset for offset in offsets if (walls[:-1] + offset == walls[1:]).all()), None)


def _frequency(index: Any) -> Any:
    """Return the step that an index states, or that a calendar explains."""
    pandas = require("pandas")
    if isinstance(index, pandas.DatetimeIndex):
        return index.freq or _months_apart(index)
    return index.step if isinstance(index, pandas.RangeIndex) else getattr(index, "freq", None)


def _regular(index: Any, points: Points) -> Axis | None:
    """Return the axis on which row i is position i, if the index has one step."""
    numpy, pandas, scale, count = require("numpy"), require("pandas"), points.scale, len(points.ticks)
    scales, tick, edges = (scale, scale), scale.tick, points.counted_in(scale.tick)

    def listed(last: Any, unit: Fraction | None) -> Axis:
        boundaries = Boundaries(numpy.array([0, count + 1]), numpy.arange(count + 1), numpy.append(edges, last))
        return Axis(scales, tick, edges[:1], unit, boundaries)

    offsets = pandas.offsets
    try:
        frequency = _frequency(index) if count else None
        varies = isinstance(index, pandas.DatetimeIndex) and not isinstance(
            frequency, (offsets.Tick, offsets.Day, offsets.Week)
        )
        after = Items([index[-1] + frequency]).points("") if frequency is not None and (varies or count == 1) else None
    except (ValueError, OverflowError) as error:
        raise InvalidValueError(
            f"row {count - 1}: its end is no time that pandas has ({error}); use from_intervals"
        ) from None
    if after is not None:
        if varies:
            return listed(after.counted_in(tick), None)
        edges = numpy.append(edges, after.counted_in(tick))
    if len(edges) < 2:
        return None
    if tick is None:
        step, steps = (edges[-1] - edges[0]) / (count - 1), numpy.diff(edges)
        rounding = min(4 * float(numpy.spacing(abs(points.ticks).max())), step / 4)
        even = step > 0 and (abs(steps - step) <= rounding).all()
        return listed(edges[-1] + step, Fraction(step)) if even else None
    steps = numpy.diff(holding(edges, magnitude(edges[[0, -1]]) * 2))
    in_hours = isinstance(frequency, offsets.Tick) and not isinstance(frequency, offsets.Day)
    if scale.zone is not None and steps.min() * tick > DAY // 2 and not in_hours and not zones.is_fixed(scale.zone):
        days = numpy.diff(zones.to_wall(edges, tick, scale.zone))
        if (days == days[0]).all() and days[0] * tick % DAY == 0:
            return Axis(scales, tick, edges[:1], days[0] * tick, local=True)
    return Axis(scales, tick, edges[:1], int(steps[0]) * tick) if 0 < steps[0] == steps.min() == steps.max() else None


def from_pulses(timings: Any) -> Text:
    """Take marks and spaces in turn, or, if any is negative, by their signs."""
    values, numpy = Rows(column_of(timings)).spelled_out(), sys.modules.get("numpy")
    if numpy and values.labels is None and values.missing is None and not values.chars:
        given = numpy.asarray(values.data)
        given = given.astype("i8") if given.dtype.kind == "i" else given
        marks, sizes = (given >= 0).tobytes(), Values(view(abs(given)))
    else:
        keys: list[Any] = list(map(identity, values.tolist()))
        marks = bytes(not (type(key) is int and key < 0) for key in keys)
        sizes = item_values([key if mark else -key for key, mark in zip(keys, marks, strict=True)])
    if 0 not in marks:
        marks = (b"\1\0" * (len(marks) // 2 + 1))[: len(marks)]
    return Text([Part(COLUMNS, Values(memoryview(marks)), as_lengths(sizes, "pulse", thorough=True))])
