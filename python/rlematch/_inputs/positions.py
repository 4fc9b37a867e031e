"""Python objects as positions: numbers, periods, and times of any calendar."""

from __future__ import annotations

import datetime
import decimal
import math
import numbers
import sys
from fractions import Fraction
from typing import Any

from .._data.calendars import Periods
from .._data.labels import DECIMALS, identity, is_missing
from .._data.scale import CFTIME, FRACTIONS, NUMPY, PANDAS, PYTHON, Points, Scale, holding
from .._data.times import DATES, DURATIONS, MONTHS, TIMES, UNITS, ZONED, Moment, moment_of
from .._errors import TO_TIMES, InvalidTypeError, InvalidValueError, LimitError, require, row_name
from .._types import NDArray

# So many fit in 64 bits of microseconds.
_MOST_YEARS = 280_000


def points_of(items: list[Any], what: str) -> Points | None:
    """Return None if all are missing. ``what`` is for messages."""
    numpy = require("numpy")
    kinds = set(map(type, items))
    if len(kinds) == 1 and issubclass(kind := kinds.pop(), (int, float, numpy.integer, numpy.floating)):
        given = numpy.array(items)
        if given.dtype.kind == ("f" if issubclass(kind, (float, numpy.floating)) else "i"):
            return Points.of(given, NUMPY if issubclass(kind, numpy.generic) else PYTHON)
    if set(map(type, items)) == {int, float} and max(map(abs, items)) <= 2**53:
        return Points.of(numpy.array(items), PYTHON)
    pandas, cftime = map(sys.modules.get, ("pandas", "cftime"))
    first = next((item for item in items if not is_missing(item)), None)
    if pandas and isinstance(first, pandas.Period):
        return _periods(items, what)
    if cftime and isinstance(first, cftime.datetime) and first.calendar:
        return _in_a_calendar(items, first, what)
    keys: list[Any] = list(map(identity, items))
    rows = [row for row, key in enumerate(keys) if key is not None and key not in (math.inf, -math.inf)]
    if not rows:
        return None
    found = (_times if type(keys[rows[0]]) is Moment else _numbers)(items, keys, rows, what)
    ticks, missing = numpy.zeros(len(items), found.ticks.dtype), numpy.ones(len(items), bool)
    ticks[rows], missing[rows] = found.ticks, False
    return Points(ticks, found.scale, missing if missing.any() else None)


def _times(items: list[Any], keys: list[Any], rows: list[int], what: str) -> Points:
    numpy, first, units = require("numpy"), items[rows[0]], set()
    family = keys[rows[0]].family
    for row in rows:
        timed = moment_of(items[row]) if type(keys[row]) is Moment else None
        if timed is None or family == MONTHS or not (timed[0].family == family or {timed[0].family, family} <= _NAIVE):
            raise _unlike(row, what, items[row], first)
        units.add(timed[1])
    unit, library = min(units, key=UNITS.__getitem__), type(first).__module__.partition(".")[0]
    zone = None if family != ZONED else getattr(first, "tzinfo", None) or first.type.tz
    dtype = f"{'m' if family == DURATIONS else 'M'}8[{unit}]"
    ticks = [keys[row].attoseconds // UNITS[unit] for row in rows]
    scale = Scale.of(dtype, library if library in (NUMPY, PANDAS) else PYTHON, zone)
    return Points(holding(numpy.array(ticks, object), max(map(abs, ticks))), scale)


def _periods(items: list[Any], what: str) -> Points:
    try:
        periods = require("pandas").PeriodIndex(items)
    except (TypeError, ValueError) as error:
        raise InvalidTypeError(f"the {what}s must be periods of one frequency: {error}") from None
    return points_of_periods(periods.asi8, periods.dtype, periods.isna())


def points_of_periods(ordinals: NDArray, dtype: Any, missing: NDArray | None) -> Points:
    """Take the numbers by which pandas knows periods of a type."""
    periods, missing = Periods(dtype), missing if missing is not None and missing.any() else None
    starts = periods.starts(ordinals if missing is None else require("numpy").where(missing, 0, ordinals))
    return Points(starts, Scale.of_periods(periods), missing)


def _in_a_calendar(items: list[Any], first: Any, what: str) -> Points:
    """Take cftime's times, which know the length of their own months."""
    numpy = require("numpy")
    calendar = first.replace(year=1970, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    ticks, missing = numpy.zeros(len(items), "i8"), numpy.zeros(len(items), bool)
    for row, item in enumerate(items):
        if getattr(item, "calendar", None) == calendar.calendar and item.has_year_zero == calendar.has_year_zero:
            if abs(item.year) > _MOST_YEARS:
                raise LimitError(f"{row_name(row)}: its {what}, {item}, is past the year {_MOST_YEARS:,}; give numbers")
            ticks[row] = (item - calendar) // datetime.timedelta.resolution
        elif is_missing(item):
            missing[row] = True
        else:
            raise InvalidTypeError(f"{row_name(row)}: its {what} is {item!r}; convert the {what}s to one calendar")
    return Points(ticks, Scale.of("M8[us]", CFTIME, native=calendar), missing if missing.any() else None)


_NAIVE = {DATES, TIMES}


def _numbers(items: list[Any], keys: list[Any], rows: list[int], what: str) -> Points:
    numpy = require("numpy")
    for row in rows:
        if not isinstance(keys[row], (numbers.Real, decimal.Decimal)) or abs(keys[row]) >= 10**300:
            raise _unlike(row, what, items[row], items[rows[0]])
    kinds = {type(items[row]) for row in rows}
    if any(issubclass(kind, (float, numpy.floating)) for kind in kinds) or any(type(k) is float for k in keys):
        for row in rows:
            if type(keys[row]) is int and float(keys[row]) != keys[row]:
                raise InvalidValueError(
                    f"{row_name(row)}: {keys[row]} is too great to mix with floats; make all integers"
                )
        narrow = kinds in ({numpy.float16}, {numpy.float32})
        floats = numpy.array([float(keys[row]) for row in rows], kinds.pop() if narrow else "f8")
        return Points.of(floats, NUMPY if narrow else PYTHON)
    if decimal.Decimal in kinds and Fraction not in kinds:
        places = {row: -items[row].as_tuple().exponent for row in rows if type(items[row]) is decimal.Decimal}
        if places[row := max(places, key=places.__getitem__)] > 300:
            raise InvalidValueError(
                f"{row_name(row)}: its {what}, {items[row]}, has more than 300 decimal places; round it"
            )
        per_one, dtype = 10 ** max(places[row], 0), DECIMALS
    else:
        per_one, dtype = math.lcm(*(Fraction(keys[row]).denominator for row in rows)), FRACTIONS
    ticks = [int(Fraction(keys[row]) * per_one) for row in rows]
    own = holding(numpy.array(ticks, object), max(map(abs, ticks)))
    if dtype == FRACTIONS and per_one == 1 and (own.dtype == "i8" or 0 <= min(ticks) <= max(ticks) < 2**64):
        dtype = "i8" if own.dtype == "i8" else "u8"
    return Points(own, Scale(dtype, Fraction(1, per_one)))


def _unlike(row: int, what: str, item: object, first: object) -> InvalidTypeError:
    cure = f"convert the {what}s so that all are numbers, durations, or times with a zone or without"
    return InvalidTypeError(
        f"{row_name(row)}: its {what} is {item!r:.60}{'' if item is first else f', after {first!r:.60}'}; "
        f"{TO_TIMES if item is first and isinstance(item, str) else cure}"
    )
