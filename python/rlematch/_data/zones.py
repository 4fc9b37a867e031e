"""Between instants and a zone's wall clock, for arrays of ticks."""

from __future__ import annotations

import datetime
import re
import zoneinfo
from fractions import Fraction
from typing import Any

from .._errors import InvalidValueError, require
from .._types import NDArray
from .times import SECOND

_DAY = 86_400
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
# The seconds that datetime can hold in every zone.
_EARLIEST, _LATEST = -62_135_000_000, 253_402_000_000


def tzinfo_of(zone: Any) -> datetime.tzinfo:
    """Take a tzinfo, or Arrow's name for one."""
    if isinstance(zone, datetime.tzinfo):
        return zone
    if zone == "UTC":
        return datetime.timezone.utc
    if offset := re.fullmatch(r"([+-])(\d\d):?(\d\d)?", zone):
        span = datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return datetime.timezone(-span if offset[1] == "-" else span)
    try:
        return zoneinfo.ZoneInfo(zone)
    except (LookupError, ValueError, OSError):
        raise InvalidValueError(f"the time zone {zone!r} is unknown here: pip install tzdata") from None


def is_fixed(zone: Any) -> bool:
    """Say whether a zone's clock never changes."""
    return tzinfo_of(zone).utcoffset(None) is not None


def _offsets(ticks: NDArray, tick: Fraction, zone: Any) -> Any:
    """Return how many ticks the clock is ahead of UTC. A tick is a second or a whole share of one."""
    numpy, tzinfo, per_second = require("numpy"), tzinfo_of(zone), int(SECOND / tick)

    def at(seconds: NDArray) -> Any:
        times = (_EPOCH + datetime.timedelta(seconds=second) for second in seconds.tolist())
        return numpy.array([(t.astimezone(tzinfo).utcoffset() or t - t).total_seconds() for t in times], "i8")

    seconds = (ticks // per_second).clip(_EARLIEST, _LATEST).astype("i8")
    days, day_of = numpy.unique(seconds // _DAY * _DAY, return_inverse=True)
    found = at(days)[day_of]
    changing = found != at(days + _DAY)[day_of]
    found[changing] = at(seconds[changing])
    return found.astype(object) * per_second


def to_wall(instants: NDArray, tick: Fraction, zone: Any) -> Any:
    """Return Python integers, which cannot wrap."""
    return instants + _offsets(instants, tick, zone)


def from_wall(walls: NDArray, tick: Fraction, zone: Any) -> Any:
    """Return the first instant at which the clock shows each time, or jumps past it."""
    numpy, day = require("numpy"), int(_DAY * SECOND / tick)
    before, after = (walls - _offsets(walls + shift, tick, zone) for shift in (-day, day))
    only_after = (to_wall(before, tick, zone) != walls) & (to_wall(after, tick, zone) == walls)
    return numpy.where(only_after, after, before)


def daily(instants: NDArray, firsts: NDArray, tick: Fraction, zone: Any) -> tuple[NDArray, NDArray]:
    """Take groups of instants that begin at ``firsts``. Return their wall times, and which groups keep one time of day.

    Where the clock skips that time, as some skip midnight, the wall time is the one that was skipped.
    """
    numpy, day = require("numpy"), int(_DAY * SECOND / tick)
    walls = to_wall(instants, tick, zone)
    times = walls % day
    late = times - numpy.minimum.reduceat(times, firsts).repeat(numpy.diff(firsts, append=len(times)))
    walls, off, may_be_skipped = walls - late, late != 0, (late != 0) & (late <= day // 12)
    off[may_be_skipped] = from_wall(walls[may_be_skipped], tick, zone) != instants[may_be_skipped]
    shown_twice = numpy.append(False, (walls[1:] == walls[:-1]) & (instants[1:] != instants[:-1]))
    shown_twice[firsts] = False
    return walls, ~numpy.logical_or.reduceat(off | shown_twice, firsts)
