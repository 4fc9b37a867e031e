"""A series with its index, and pulse timings."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from .._data.coordinates import PLAIN, START, WALL, Axis, Boundaries, Coordinates
from .._data.labels import NUMBERS, identity
from .._data.scale import ONE, Points, Scale, holding
from .._data.text import COLUMNS, Many, Part, Text
from .._data.times import DAY, UNITS
from .._data.values import Values, view
from .._errors import InvalidTypeError, InvalidValueError, require, warn
from .._native import rounding_to_nearest
from .._types import NDArray, Unit
from .grid import Grid, Spans, is_count, measure
from .groups import Groups
from .hold import Hold
from .intervals import Options, from_intervals
from .readers.builtin import item_values
from .rows import Rows, as_lengths, merged_rows, runs_of
from .sources import column_of
from .steps import Step, step_of

# As pandas infers them.
_TIME_INDEXES = ("datetime64", "timedelta64", "period", "date", "datetime")


@rounding_to_nearest
def from_series(series: object, options: Options) -> Many:
    """Each value lasts until the next. The last lasts one step of the index, or else one unit."""
    (pandas, xarray), unit = map(sys.modules.get, ("pandas", "xarray")), options.unit
    if xarray and isinstance(series, xarray.DataArray) and series.ndim == 1:
        series = series.to_series()
    elif (dask := sys.modules.get("dask.dataframe")) and isinstance(series, dask.Series):
        series = series.compute()
        # Dask numbers the rows of each partition from 0, unless it was given an index.
        if series.index.dtype.kind == "i" and series.index.name is None and not series.index.is_unique:
            series = series.reset_index(drop=True)
    rows = Rows(column_of(series))
    if not (pandas and isinstance(series, pandas.Series)):
        if unit is not None or options.hold is not None:
            raise InvalidTypeError(f"a {type(series).__name__} has no index; use from_intervals(times, None, values)")
        return _text(rows)
    if (points := column_of(series.index).points("index value")) is None:
        return _text(rows, None if rows.count else Axis.without_rows(Scale()))
    numpy = require("numpy")
    if points.missing is not None:
        raise InvalidValueError(f"row {points.missing.argmax()}: its index value is missing; drop the row")
    if (falls := points.ticks[1:] < points.ticks[:-1]).any():
        at = int(falls.argmax()) + 1
        raise InvalidValueError(f"row {at}: the index falls to {series.index[at]}; use sort_index first")
    scale, grid = points.scale, Grid.of((points.scale, points.scale), unit, options.rounding)
    if not rows.count:
        return _text(rows, Axis.without_rows(scale))
    if options.hold is not None:
        options = options._replace(unit=_step_as_unit(series.index, points, options.hold) if unit is None else unit)
        return from_intervals(column_of(series.index), None, rows, options, Groups.one(rows.count), False)
    edges = points.counted_in(scale.tick)
    end, regular = _of_floats(points) if scale.tick is None else _of_ticks(series.index, edges, grid)
    if regular is not None and (unit is None or (regular.unit, regular.clock) == (grid.unit, grid.clock)):
        return _text(rows, regular)
    edges = Points(edges if end is None else _ended(edges, end), scale).counted_in(grid.tick)
    spans = Spans(edges[:1], edges[1:], numpy.array([0, len(edges) - 1]))
    lengths, coordinates = measure(grid, spans, lambda run: f"row {run + 1}")
    assert isinstance(coordinates, Coordinates)
    lengths = numpy.append(lengths, 1) if end is None else lengths
    return _text(rows, coordinates.axis, Rows(column_of(lengths)))


def _text(rows: Rows, axis: Axis | None = None, lengths: Rows | None = None) -> Many:
    parts = [] if not rows.count else rows.parts() if lengths is None else runs_of(rows, lengths)[0]
    return Text(parts, Coordinates(axis) if axis else PLAIN, merged_rows(rows, lengths))._as_many()


def _step_as_unit(index: Any, points: Points, hold: object) -> Unit | None:
    """Return the step of a regular index. Times have none if ``hold`` is not whole steps, and need none."""
    if (tick := (scale := points.scale).tick) is None:
        return float(axis.unit or 1) if (axis := _of_floats(points)[1]) else None
    step = step_of(index, points.counted_in(tick), scale)
    if step is None or step.size is None or not step.is_regular or scale.periods:
        return None
    if scale.family == NUMBERS:
        return step.size * tick
    if Hold.of(hold, scale).amount % (size := step.size * tick):
        return None
    return f"{size / DAY}d" if step.clock == WALL else f"{size / UNITS['ns']}ns"


def time_index_of(source: Any, axis: object) -> Any:
    """Return the index of a series, or of an xarray array's axis, if it has several times."""
    if (name := type(source).__name__) not in ("Series", "DataArray"):
        return None
    if name == "Series":
        index = getattr(source, "index", None)
    else:
        index = source.indexes.get(source.dims[-1 if axis is None else axis]) if source.ndim else None
    is_time = getattr(index, "inferred_type", "") in _TIME_INDEXES or hasattr(index, "calendar")
    return index if index is not None and is_time and len(index) > 1 and not index.hasnans else None


def mean_steps(index: Any) -> Iterator[Fraction]:
    """Yield the mean time from one row to the next: the time that passed, and then that on the wall clock."""
    ends = index[[0, -1]]
    for own in [ends] if getattr(ends, "tz", None) is None else [ends, ends.tz_localize(None)]:
        if (points := column_of(own).points("index value")) is not None:
            first, last = points.ticks.tolist()
            yield abs(last - first) * (points.scale.tick or ONE) / (len(index) - 1)


def _ended(edges: NDArray, end: float) -> Any:
    numpy = require("numpy")
    return numpy.append(edges, holding(numpy.array([end], object), abs(end)) if type(end) is int else end)


def _listing(edges: NDArray, end: float) -> Boundaries:
    numpy = require("numpy")
    return Boundaries(numpy.array([0, len(edges) + 1]), numpy.arange(len(edges) + 1), _ended(edges, end))


def _of_floats(points: Points) -> tuple[float | None, Axis | None]:
    """Return the end of an index of even steps, and the axis on which row i is position i."""
    numpy, edges = require("numpy"), points.counted_in(None)
    step = (edges[-1] - edges[0]) / max(len(edges) - 1, 1)
    rounding = min(4 * float(numpy.spacing(abs(points.ticks).max())), step / 4)
    if not (step > 0 and (abs(numpy.diff(edges) - step) <= rounding).all()):
        return None, None
    end = edges[-1] + step
    return end, Axis((points.scale, points.scale), None, edges[:1], Fraction(step), _listing(edges, end))


def _of_ticks(index: Any, edges: NDArray, grid: Grid) -> tuple[int | None, Axis | None]:
    """Return where the last row ends, unless it lasts one unit, and the axis on which row i is position i, if any."""
    scale = grid.scales[START]
    if (step := step_of(index, edges, scale)) is None:
        if not grid.stated and (scale.tick or ONE) < DAY:
            warn("an index of one time does not show how long its value lasts; give a unit, as in unit='1d'")
        return None, None
    if not step.is_regular:
        return step.end if _lasts_a_step(step, int(edges[-1]), grid) else None, None
    unit = None if step.size is None else step.size * (scale.tick or ONE)
    if scale.periods and grid.given is None and unit != grid.unit:
        warn(f"the rows of {scale.kind} are not neighbours, and each counts as 1; to count otherwise, give a unit")
    boundaries = _listing(edges, step.end) if unit is None or step.clock == WALL else None
    return step.end, Axis(grid.scales, scale.tick, edges[:1], unit, boundaries, step.clock)


def _lasts_a_step(step: Step, last: int, grid: Grid) -> bool:
    """Say whether the last row of an irregular index does. A unit that the caller gave comes first."""
    scale = grid.scales[START]
    tick = scale.tick or ONE
    if grid.given is None and scale.family != NUMBERS:
        return True
    if scale.periods and not is_count(grid.given):
        return (step.end - last) * tick > grid.unit
    if step.has_neighbours and (step.size or step.end - last) * tick > grid.unit:
        warn(
            f"the index has even steps but for absent rows, so lengths count in units of {grid.given or 1}, and its "
            "last value lasts only one; fill the rows in with reindex or asfreq, or give the step as the unit"
        )
    return False


def from_pulses(timings: object) -> Text:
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
