"""An axis of days since 1970 in one of cftime's calendars, which matplotlib does not know."""

from __future__ import annotations

import datetime
import re
from typing import Any

from .._data.calendars import first_days, months_of
from .._errors import require
from .._types import Axes

_FIELDS = ("year", "month", "day", "hour", "minute", "second")
_WRITTEN = re.compile(r"(\d{4,})(?:-(\d\d)(?:-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?)?)?)?")


def place_of(time: Any, calendar: Any) -> float:
    """Take a time of the calendar, or what is written as one. Python's parser has no 30 February."""
    if not hasattr(time, "calendar"):
        if not (written := _WRITTEN.fullmatch(str(time))):
            raise ValueError
        fields = zip(_FIELDS, written.groups(), strict=True)
        time = calendar.replace(**{name: int(digits) for name, digits in fields if digits})
    return float((time - calendar) / datetime.timedelta(1))


def label(ax: Axes, calendar: Any, low: float, high: float) -> None:
    """Mark round years, months, days or times."""
    numpy, ticker = require("numpy"), require("matplotlib.ticker")

    def round_numbers(first: float, last: float, *steps: int) -> Any:
        return ticker.MaxNLocator(7, steps=steps, integer=True).tick_values(first, last).astype("i8")

    first, last = months_of(numpy.floor([low, high]), calendar)
    if last - first > 36:
        years = round_numbers(1970 + first / 12, 1970 + last / 12, 1, 2, 5)
        places, form = first_days((years - 1970) * 12, calendar), "%Y"
    elif last - first > 3:
        places, form = first_days(round_numbers(first, last, 1, 2, 3, 6), calendar), "%Y-%m"
    elif high - low > 3:
        places, form = round_numbers(low, high, 1, 2, 5), "%Y-%m-%d"
    else:
        per_day = 24 if high - low > 0.2 else 24 * 60
        places, form = round_numbers(low * per_day, high * per_day, 1, 2, 3, 6) / per_day, "%Y-%m-%d\n%H:%M"
    ax.xaxis.set_major_locator(ticker.FixedLocator(places[(low <= places) & (places <= high)]))
    ax.xaxis.set_major_formatter(lambda x, _: (calendar + datetime.timedelta(0, round(x * 86_400))).strftime(form))
