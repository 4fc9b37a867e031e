"""Periods and months as instants. A calendar is cftime's first of January 1970, or None for the usual one."""

from __future__ import annotations

import datetime
from typing import Any, NamedTuple

from .._errors import require
from .._types import NDArray
from .times import DAY, UNITS


def fixed_length(frequency: Any) -> int | None:
    """Return the attoseconds of a pandas offset, unless it varies as a month or a business day does."""
    offsets = require("pandas").offsets
    if isinstance(frequency, offsets.Week):
        return int(frequency.n) * UNITS["W"]
    return int(frequency.nanos) * UNITS["ns"] if isinstance(frequency, (offsets.Tick, offsets.Day)) else None


class Periods(NamedTuple):
    """A type of pandas' periods. Their ordinals ignore a multiple: those of "15min" count minutes."""

    dtype: Any

    @property
    def length(self) -> int | None:
        """The attoseconds from one ordinal to the next, if that is fixed."""
        return fixed_length(self.dtype.freq.base)

    @property
    def precision(self) -> str:
        """NumPy's name for the unit in which their starts count."""
        wanted = min(self.length or DAY, DAY)
        return next(name for name, length in UNITS.items() if length == wanted)

    def to_index(self, ordinals: NDArray) -> Any:
        pandas = require("pandas")
        return pandas.PeriodIndex(pandas.arrays.PeriodArray(ordinals.astype("i8"), dtype=self.dtype))

    def starts(self, ordinals: NDArray) -> NDArray:
        return ordinals if self.precision != "D" else self.to_index(ordinals).asfreq("D", "start").asi8

    def ordinals(self, starts: NDArray) -> Any:
        if self.precision != "D":
            return starts
        return Periods(require("pandas").PeriodDtype("D")).to_index(starts).asfreq(self.dtype.freq).asi8


def months_of(days: NDArray, calendar: Any) -> Any:
    """Return the month that each day lies in. Both count from 1970."""
    if calendar is None:
        return days.astype("i8").astype("M8[D]").astype("M8[M]").astype("i8")
    times = (calendar + datetime.timedelta(day) for day in days.tolist())
    months = [(t.year + (t.year < 0 and not t.has_year_zero) - 1970) * 12 + t.month - 1 for t in times]
    return require("numpy").array(months, "i8")


def first_days(months: NDArray, calendar: Any) -> Any:
    """Return the day on which each month starts."""
    if calendar is None:
        return months.astype("M8[M]").astype("M8[D]").astype("i8")
    pairs = (divmod(month + 1970 * 12, 12) for month in months.tolist())
    firsts = (calendar.replace(year=y - (y <= 0 and not calendar.has_year_zero), month=m + 1) for y, m in pairs)
    return require("numpy").array([(first - calendar).days for first in firsts], "i8")
