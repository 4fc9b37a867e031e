"""Intervals as runs."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable
from typing import Any

from ._columns import as_arrow, is_arrow, library_of, numpy_column
from ._coordinates import Coordinates
from ._errors import InvalidTypeError, InvalidValueError, require
from ._labels import LabelsAndGap, Values, normalize
from ._text import COLUMNS, Part

_UNITS = {"min": "m", "d": "D"}


def points_of(column: Any, name: str) -> tuple[Any, Any]:
    """Return numbers or times as an array, and their time zone."""
    numpy, zone = require("numpy"), None
    if is_arrow(column):
        column = as_arrow(column)
        zone, column = getattr(column.type, "tz", None), column.to_numpy()
    elif library_of(column) == "pandas" and (zone := getattr(column.dtype, "tz", None)) is not None:
        column = getattr(column, "array", column).tz_convert(None)
    points = numpy.asarray(column)
    if points.ndim != 1:
        raise InvalidTypeError(f"{name}s must be one column")
    if points.dtype.kind == "O":
        points, zone = _from_objects(points.tolist(), name)
    if points.dtype.kind not in "iufmM":
        raise InvalidTypeError(f"{name}s must be numbers or times, not {points.dtype}")
    if points.dtype.kind in "iu":
        _refuse(points > 2**63 - 1, None, f"its {name} exceeds 2^63-1")
        return points.astype("i8", copy=False), None
    _refuse(~numpy.isfinite(points), None, f"its {name} is missing")
    return points, zone


def _from_objects(items: list[Any], name: str) -> tuple[Any, Any]:
    numpy, items = require("numpy"), list(map(normalize, items))
    _refuse(numpy.array([item is None for item in items], bool), None, f"its {name} is missing")
    if items and all(isinstance(item, datetime.date) for item in items):
        if (zone := getattr(items[0], "tzinfo", None)) is not None:
            items = [item.astimezone(datetime.timezone.utc).replace(tzinfo=None) for item in items]
        return numpy.array(items, "M8[us]"), zone
    if items and all(isinstance(item, datetime.timedelta) for item in items):
        return numpy.array(items, "m8[us]"), None
    return numpy.array(items), None


def _refuse(wrong: Any, rows: Any, why: str) -> None:
    if wrong.any():
        first = int(wrong.argmax())
        raise InvalidValueError(f"row {first if rows is None else rows[first]}: {why}")


def _unit_for(points: Any, unit: Any) -> Any:
    numpy = require("numpy")
    if points.dtype.kind not in "mM":
        unit = normalize(1 if unit is None else unit)
        if not isinstance(unit, (int, float)):
            raise InvalidTypeError(f"the unit of numbers must be a number, not {unit!r}")
    elif isinstance(unit, str) and (parts := re.fullmatch(r"(\d*) *(ns|us|ms|s|min|m|h|d|D|W)", unit)):
        unit = numpy.timedelta64(int(parts[1] or 1), _UNITS.get(parts[2], parts[2]))
    elif isinstance(unit, (datetime.timedelta, numpy.timedelta64)):
        unit = unit.to_timedelta64() if hasattr(unit, "to_timedelta64") else numpy.timedelta64(unit)
    else:
        raise InvalidValueError(
            f"times need a unit: a timedelta, or so many ns, us, ms, s, min, h, d or W, as in '30s'; got {unit!r}"
        )
    if isinstance(unit, numpy.timedelta64) and numpy.datetime_data(unit.dtype)[0] in ("Y", "M"):
        raise InvalidValueError(f"the unit {unit!r} has no fixed length")
    if not unit > unit * 0:
        raise InvalidValueError(f"the unit must be positive, not {unit!r}")
    return unit


def _steps(points: Any, origins: Any, unit: Any, rows: Any) -> Any:
    """Count units from each record's origin."""
    numpy = require("numpy")
    spans, off_grid = points - origins, f"it does not lie a whole number of units ({unit}) from the first start"
    if spans.dtype.kind == "f" or isinstance(unit, float):
        exact = spans / unit
        steps = numpy.rint(exact)
        # What rounding alone can explain: decimal fractions are not exact in binary.
        slack = 4 * numpy.spacing(numpy.maximum(abs(points), abs(origins))) / unit + 4 * numpy.spacing(steps)
        _refuse(abs(exact - steps) > slack.clip(max=0.25), rows, off_grid)
    else:
        steps = spans // unit
        _refuse(steps * unit != spans, rows, off_grid)
    _refuse((steps < 0) | (steps >= 2.0**63), rows, "it lies more than 2^63-1 units from the first start")
    return steps.astype("i8", copy=False)


def _with_gap_label(values: Values, gap: Any) -> tuple[Any, Values, int]:
    """Return the codes as an array, how to read them, and the code of the gap."""
    numpy, gap = require("numpy"), normalize(gap)
    if values.chars:
        values = values.labelled()
    codes = numpy.asarray(values.codes)
    if values.labels is not None:
        return codes.astype("i8"), values._replace(labels=LabelsAndGap([*values.labels, gap])), len(values.labels)
    if type(gap) is int and 0 <= gap < 2**63:
        return codes if codes.itemsize == 8 else codes.astype("i8"), values, gap
    distinct, codes = numpy.unique(codes, return_inverse=True)
    return codes, values._replace(labels=LabelsAndGap([*distinct.tolist(), gap])), len(distinct)


def from_intervals(
    starts: Any, ends: Any, values: Values, gap: Any, unit: Any, offsets: Any = None, rows: Any = None
) -> tuple[Part, Coordinates, Any]:
    """Return the runs, the coordinates of each record, and the records' offsets among the runs.

    ``rows`` is the order in which to take the rows, and ``offsets`` says where each
    record begins in that order. By default there is one record.
    """
    numpy = require("numpy")
    (starts, zone), (ends, end_zone) = points_of(starts, "start"), points_of(ends, "end")
    if not isinstance(gap, Hashable):
        raise InvalidTypeError(f"gap must be a label, not a {type(gap).__name__}")
    counts = len(starts), len(ends), len(values.codes)
    if len(set(counts)) > 1:
        raise InvalidValueError("row {} is incomplete: {} starts, {} ends and {} labels".format(min(counts), *counts))
    if not len(starts):
        return Part(COLUMNS, values, values.codes), Coordinates(), offsets
    if len({points.dtype.kind.replace("f", "i") for points in (starts, ends)}) > 1 or (zone is None) != (
        end_zone is None
    ):
        raise InvalidTypeError("starts and ends must both be numbers, or both be times, with a zone or without")
    if rows is not None:
        starts, ends = starts[rows], ends[rows]
        values = values._replace(codes=numpy_column(numpy.asarray(values.codes)[rows]))
    offsets = numpy.array([0, len(starts)]) if offsets is None else offsets
    unit, follows = _unit_for(starts, unit), numpy.ones(len(starts), bool)
    follows[offsets[:-1]] = False
    _refuse(ends < starts, rows, "it ends before it starts")
    _refuse(follows & (starts < numpy.roll(starts, 1)), rows, "it starts before the row before it: sort the intervals")

    origins = starts[offsets[:-1]]
    first, last = (_steps(points, origins.repeat(numpy.diff(offsets)), unit, rows) for points in (starts, ends))
    gaps = (first - numpy.roll(last, 1)) * follows
    _refuse(gaps < 0, rows, "it overlaps the row before it")
    lengths, before = last - first, numpy.flatnonzero(gaps)
    if len(before):
        codes, values, gap_code = _with_gap_label(values, gap)
        values = values._replace(codes=numpy_column(numpy.insert(codes, before, gap_code)))
        lengths, offsets = numpy.insert(lengths, before, gaps[before]), offsets + before.searchsorted(offsets)
    return Part(COLUMNS, values, numpy_column(lengths)), Coordinates(origins, unit, zone), offsets
