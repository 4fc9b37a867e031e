"""The step of an index. It follows from the instants, whatever their type, and from a frequency if one is stated."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._data import zones
from .._data.calendars import first_days, fixed_length, months_of
from .._data.coordinates import ELAPSED, PERIODS, WALL, from_clock, to_clock
from .._data.scale import ONE, Scale, holding, magnitude
from .._data.times import DAY, TIMES, ZONED
from .._errors import InvalidValueError, require
from .._types import NDArray
from .positions import points_of

# Less than any month, even one in which a clock skips an hour.
_UNDER_A_MONTH = 27 * DAY


class Step(NamedTuple):
    """The longest step on which all rows lie. Amounts are in the ticks of the index."""

    size: int | None  # None if steps differ in length
    clock: int
    end: int  # of the last row, if it lasts one step
    # Whether all rows lie one step after the one before, and whether any does.
    is_regular: bool = True
    has_neighbours: bool = True


class _Distances(NamedTuple):
    """Of the distances between neighbours. The numbers are 0 if no two rows lie apart."""

    common_divisor: int
    least: int
    are_equal: bool

    @classmethod
    def of(cls, readings: NDArray) -> _Distances:
        numpy = require("numpy")
        distances = numpy.diff(holding(readings, magnitude(readings[[0, -1]]) * 2))
        if not (most := int(distances.max(initial=0))) or distances.min() == most:
            return cls(most, most, most > 0 or not len(distances))
        least = distances.min() or distances[distances > 0].min()
        return cls(int(numpy.gcd.reduce(distances)), int(least), False)


def step_of(index: Any, edges: NDArray, scale: Scale) -> Step | None:
    """Take an index that does not fall, and its ticks. Return None if it has only one time, and states no step."""
    pandas, numpy, tick = require("pandas"), require("numpy"), scale.tick or ONE
    frequency = index.freq if isinstance(index, (pandas.DatetimeIndex, pandas.TimedeltaIndex)) else None
    if frequency is not None and fixed_length(frequency) is None:
        return Step(None, ELAPSED, _after(index, frequency, scale))
    clock = PERIODS if scale.periods and not scale.periods.length else ELAPSED
    readings, stated = to_clock(clock, edges, tick, scale), _stated_size(index, frequency, scale)
    distances = _Distances.of(readings)
    if not (shortest := (distances.least or stated) * tick):
        return None

    may_be_monthly = scale.family in (TIMES, ZONED) and not stated and shortest > _UNDER_A_MONTH and DAY % tick == 0
    in_hours = isinstance(frequency, pandas.offsets.Tick) and not isinstance(frequency, pandas.offsets.Day)
    may_be_daily = shortest > DAY // 2 and not in_hours
    if scale.zone is not None and (may_be_monthly or (may_be_daily and not zones.is_fixed(scale.zone))):
        walls, is_daily = zones.daily(edges, numpy.zeros(1, "i8"), tick, scale.zone)
        if is_daily[0]:
            clock, readings, distances = WALL, walls, _Distances.of(walls)

    def instant(reading: int) -> int:
        return int(from_clock(clock, numpy.array([reading], object), tick, scale)[0])

    if may_be_monthly and (monthly := _by_months(readings.astype(object), int(DAY / tick), scale.calendar)):
        return monthly._replace(end=instant(monthly.end))
    size = (distances.least if distances.are_equal else 0) or stated or distances.common_divisor
    return Step(size, clock, instant(int(readings[-1]) + size), distances.are_equal, distances.least == size)


def _stated_size(index: Any, frequency: Any, scale: Scale) -> int:
    """Return the step that an index or its type states, or 0."""
    if isinstance(index, require("pandas").RangeIndex):
        return abs(int(index.step))
    if periods := scale.periods:
        return int(periods.dtype.freq.n * (periods.length or DAY) / scale.tick)
    return 0 if frequency is None else int(abs(fixed_length(frequency) or 0) / (scale.tick or ONE))


def _after(index: Any, frequency: Any, scale: Scale) -> int:
    try:
        after = points_of([index[-1] + (frequency if frequency.n > 0 else -frequency)], "")
    except (ValueError, OverflowError) as error:
        raise InvalidValueError(
            f"row {len(index) - 1}: its end is no time that pandas has ({error}); use from_intervals"
        ) from None
    assert after is not None
    return int(after.counted_in(scale.tick)[0])


def _by_months(readings: NDArray, day: int, calendar: Any) -> Step | None:
    """Return the step of times that all have one place in their months."""
    numpy, months = require("numpy"), months_of(readings // day, calendar)
    size, least, is_regular = _Distances.of(months)
    if not size:
        return None
    months = numpy.append(months, months[-1] + size)
    starts, ends = (first_days(months + n, calendar).astype(object) * day for n in (0, 1))
    offsets = readings - starts[:-1]
    last_days = ends - day + offsets[0] % day
    same_day = numpy.minimum(starts + offsets.max(), last_days)
    # Adding a month again and again never gets back from 28 February to the 30th.
    day_of_the_row_before = numpy.minimum(starts + numpy.append(offsets[:1], offsets), last_days)
    middles = (starts + ends) // 2  # as climate models date their monthly means
    for expected in last_days, same_day, day_of_the_row_before, middles:
        if (expected[:-1] == readings).all():
            return Step(None, ELAPSED, expected[-1], is_regular, least == size)
    return None
