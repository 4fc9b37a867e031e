"""A text's coordinates as places on a horizontal axis."""

from __future__ import annotations

import datetime
import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .._data.coordinates import START, Coordinates, counting_from
from .._data.labels import NUMBERS
from .._data.times import DAY, DURATIONS, UNITS
from .._data.zones import tzinfo_of
from .._errors import InvalidTypeError, InvalidValueError, require, warn
from .._inputs.durations import duration_of
from .._types import Axes, NDArray
from . import calendar
from .line import Layer


class Ruler:
    """Times become matplotlib's days, those of another calendar its own days, and durations seconds."""

    def __init__(self, coordinates: Coordinates) -> None:
        self._coordinates, self._axis = coordinates, coordinates.axis or counting_from(0)
        scale = self._axis.scales[START]
        self._family, self._calendar, self._zone = scale.family, scale.calendar, scale.zone and tzinfo_of(scale.zone)

    def beside(self, other: Coordinates) -> Ruler:
        """Return the ruler that places matches with their own coordinates over this text."""
        ruler = Ruler(other)
        if self._kind == ruler._kind or (self._coordinates.plain and other.plain):
            return ruler
        warn(
            f"the text has {self._kind} and the matches have {ruler._kind}, so they are placed by counting from the "
            "text's start; plot the text that was searched"
        )
        return self

    @property
    def _kind(self) -> str:
        if self._coordinates.axis is None:
            return "no coordinates"
        return self._family if self._calendar is None else self._axis.scales[START].kind

    def place(self, positions: NDArray) -> Any:
        points = self._axis.column(positions, START)
        if self._family == NUMBERS:
            return points.to_numpy().astype("f8")
        if self._family == DURATIONS or self._calendar is not None:
            per_place = UNITS["s"] if self._family == DURATIONS else DAY
            return points.ticks.astype("f8") / float(per_place / (points.scale.tick or Fraction(1)))
        return require("matplotlib.dates").date2num(points.ticks.astype("i8").view(points.scale.dtype))

    def label(self, ax: Axes) -> Layer:
        if self._calendar is not None:
            return lambda low, high: calendar.label(ax, self._calendar, low, high)
        if self._family == DURATIONS:
            ax.set_xlabel("seconds")
        elif self._family == NUMBERS:
            ax.xaxis.set_major_formatter("{x:,.15g}")
            ax.xaxis.set_major_locator(require("matplotlib.ticker").MaxNLocator(7, steps=[1, 2, 5, 10]))
        else:
            ax.xaxis_date(self._zone)
            dates = require("matplotlib.dates")
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator(), self._zone))
        return lambda low, high: None

    def limits(self, window: object, first: float, last: float) -> tuple[float, float]:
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

    def _place_of(self, side: object) -> float:
        wanted = {NUMBERS: "numbers", DURATIONS: "durations, such as '90min'"}.get(
            self._family, "times, such as '2026-07-31 12:00'"
        )
        try:
            if self._calendar is not None:
                place = calendar.place_of(side, self._calendar)
            elif self._family not in (NUMBERS, DURATIONS):
                place = float(require("matplotlib.dates").date2num(self._time(side)))
            elif self._family == DURATIONS and not isinstance(side, float | int):
                place = float(Fraction(duration_of(side)) / UNITS["s"]) if side else 0
            else:
                place = float(side) if isinstance(side, numbers.Number) else math.nan  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            place = math.nan
        if not math.isfinite(place):
            raise InvalidValueError(f"the window has {side!r:.60}, and the text's coordinates are {wanted}")
        return place

    def _time(self, side: object) -> datetime.datetime:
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
