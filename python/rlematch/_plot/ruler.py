"""A text's coordinates as places on a horizontal axis."""

from __future__ import annotations

import datetime
import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .._data.coordinates import START, Coordinates, counting_from
from .._data.times import UNITS, duration_of
from .._data.zones import tzinfo_of
from .._errors import InvalidTypeError, InvalidValueError, require


class Ruler:
    """Times become matplotlib's days, and durations seconds."""

    def __init__(self, coordinates: Coordinates) -> None:
        self._axis = coordinates.axis or counting_from(0)
        zone = self._axis.scales[START].zone
        self._kind, self._zone = self._points(require("numpy").zeros(0, "i8")).dtype.kind, zone and tzinfo_of(zone)

    def _points(self, positions: Any) -> Any:
        points = self._axis.column(positions, START)
        if points.scale.is_period:
            return require("pandas").PeriodIndex(points.to_pandas()).to_timestamp().to_numpy()
        return points.to_numpy()

    def place(self, positions: Any) -> Any:
        points = self._points(positions)
        if self._kind == "M":
            return require("matplotlib.dates").date2num(points)
        return points / require("numpy").timedelta64(1, "s") if self._kind == "m" else points.astype("f8")

    def label(self, ax: Any) -> None:
        if self._kind == "M":
            ax.xaxis_date(self._zone)
            dates = require("matplotlib.dates")
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator(), self._zone))
        elif self._kind == "m":
            ax.set_xlabel("seconds")
        else:
            ax.xaxis.set_major_formatter("{x:,.15g}")
            ax.xaxis.set_major_locator(require("matplotlib.ticker").MaxNLocator(7, steps=[1, 2, 5, 10]))

    def limits(self, window: Any, first: float, last: float) -> tuple[float, float]:
        """Return the places that a window shows, of a text from first to last."""
        if window is None:
            return first, last
        if isinstance(window, str) or not isinstance(window, Sequence | require("numpy").ndarray) or len(window) != 2:
            raise InvalidTypeError(f"a window is (start, end), either of which may be None, not {window!r:.60}")
        low, high = (
            own if side is None else self._place_of(side) for side, own in zip(window, (first, last), strict=True)
        )
        if not low < high:
            raise InvalidValueError(f"the window {window!r:.120} does not end after it starts")
        return low, high

    def _place_of(self, side: Any) -> float:
        wanted = {"M": "times, such as '2026-07-31 12:00'", "m": "durations, such as '90min'"}.get(
            self._kind, "numbers"
        )
        try:
            if self._kind == "M":
                place = float(require("matplotlib.dates").date2num(self._time(side)))
            elif self._kind == "m" and not isinstance(side, float | int):
                place = float(Fraction(duration_of(side)) / UNITS["s"]) if side else 0
            else:
                place = float(side) if isinstance(side, numbers.Number) else math.nan  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            place = math.nan
        if not math.isfinite(place):
            raise InvalidValueError(f"the window has {side!r:.60}, and the text's coordinates are {wanted}")
        return place

    def _time(self, side: Any) -> datetime.datetime:
        """A time without a zone is on the text's own clock."""
        if isinstance(side, numbers.Number):
            raise TypeError
        side = side.to_timestamp() if hasattr(side, "to_timestamp") else side
        if isinstance(side, str) and len(side) > len("2026-07"):
            side = datetime.datetime.fromisoformat(side)
        time: datetime.datetime = (
            side if isinstance(side, datetime.datetime) else require("numpy").datetime64(side, "us").item()
        )
        if not isinstance(time, datetime.datetime):
            raise TypeError
        if time.tzinfo is not None or not self._zone:
            return time
        return self._zone.localize(time) if hasattr(self._zone, "localize") else time.replace(tzinfo=self._zone)  # pytz
