"""Times and units as exact numbers. Times count attoseconds, NumPy's finest unit."""

from __future__ import annotations

import datetime
import decimal
import numbers
import sys
from fractions import Fraction
from typing import Any, NamedTuple

from .._errors import InvalidTypeError, InvalidValueError

# Saved dictionaries hold these names.
DATES, TIMES, ZONED, DURATIONS = "dates", "times without a zone", "times with a zone", "durations"
MONTHS = "numbers of months"

SECOND = 10**18
DAY = 86_400 * SECOND
# By NumPy's name for it.
UNITS = {"W": 7 * DAY, "D": DAY, "h": 3600 * SECOND, "m": 60 * SECOND, "s": SECOND}
UNITS.update({name: SECOND // 1000**power for power, name in enumerate(("ms", "us", "ns", "ps", "fs", "as"), 1)})

_PYTHON_TYPES = (datetime.datetime, datetime.date, datetime.timedelta)
_MICROSECOND = datetime.timedelta(microseconds=1)
_EPOCH = datetime.datetime(1970, 1, 1)
_ORIGINS: dict[str, Any] = {
    DATES: _EPOCH.date(),
    TIMES: _EPOCH,
    ZONED: _EPOCH.replace(tzinfo=datetime.timezone.utc),
    DURATIONS: datetime.timedelta(),
}


class Moment(NamedTuple):
    """A time since 1970, or a duration, whatever its library, precision and zone."""

    family: str
    attoseconds: int

    def builtin(self) -> Any:
        """Return the date, datetime (in UTC, if zoned) or timedelta, or None if there is no such one."""
        microseconds, rest = divmod(self.attoseconds, UNITS["us"])
        try:
            return None if rest or self.family == MONTHS else _ORIGINS[self.family] + microseconds * _MICROSECOND
        except OverflowError:
            return None


def moment_of(value: object) -> tuple[Moment, str] | None:
    """Return a time of any library, and the name of its precision. Anything else, NaT too, gives None."""
    if type(value) in _PYTHON_TYPES:
        return _from_python(value)
    numpy, pandas, pyarrow = map(sys.modules.get, ("numpy", "pandas", "pyarrow"))
    zoned = False
    if pandas and value is pandas.NaT:
        return None
    if pandas and isinstance(value, (pandas.Timestamp, pandas.Timedelta)):
        value, zoned = value.asm8, getattr(value, "tz", None) is not None
    if numpy and isinstance(value, (numpy.datetime64, numpy.timedelta64)):
        return None if numpy.isnat(value) else _from_numpy(numpy, value, zoned)
    if pyarrow and isinstance(value, (pyarrow.TimestampScalar, pyarrow.DurationScalar)) and value.is_valid:
        family = DURATIONS if isinstance(value, pyarrow.DurationScalar) else ZONED if value.type.tz else TIMES
        return Moment(family, value.value * UNITS[value.type.unit]), value.type.unit
    return _from_python(value) if isinstance(value, _PYTHON_TYPES) else None


def _from_python(value: object) -> tuple[Moment, str]:
    if isinstance(value, datetime.datetime):
        family = TIMES if value.utcoffset() is None else ZONED
    else:
        family = DATES if isinstance(value, datetime.date) else DURATIONS
    return Moment(family, (value - _ORIGINS[family]) // _MICROSECOND * UNITS["us"]), "D" if family == DATES else "us"


def _from_numpy(numpy: Any, value: Any, zoned: bool) -> tuple[Moment, str] | None:
    (unit, step), is_duration = numpy.datetime_data(value.dtype), value.dtype.kind == "m"
    if unit == "generic":
        return None
    if unit in ("Y", "M"):
        if is_duration:
            return Moment(MONTHS, int(value.astype("m8[M]").astype("i8"))), "M"
        value, unit, step = value.astype("M8[D]"), "D", 1
    family = DURATIONS if is_duration else ZONED if zoned else DATES if unit in ("W", "D") else TIMES
    return Moment(family, int(value.astype("i8")) * step * UNITS[unit]), unit


def not_a_duration(unit: object) -> InvalidValueError:
    return InvalidValueError(
        f"times need a unit: a timedelta, or so many ns, us, ms, s, min, h, d or W, as in '30s'; got {unit!r}"
    )


def length_of(unit: object) -> Fraction:
    """Read a unit that is a timedelta of any library."""
    if (found := moment_of(unit)) is None or found[0].family not in (DURATIONS, MONTHS):
        raise not_a_duration(unit)
    if found[0].family == MONTHS:
        raise InvalidValueError(f"the unit {unit!r} has no fixed length; give days")
    return positive(Fraction(found[0].attoseconds), unit)


def ratio_of(unit: object) -> Fraction:
    """Read the unit of numbers. A float stands for the simple fraction that rounds to it, as 1 / 30 does."""
    if not isinstance(unit, (numbers.Real, decimal.Decimal)) or moment_of(unit):
        raise InvalidTypeError(f"the unit of numbers must be a number, not {unit!r}; or give the positions as times")
    if isinstance(unit, numbers.Rational):
        return positive(Fraction(int(unit.numerator), int(unit.denominator)), unit)
    try:
        written = Fraction(str(unit))
    except ValueError:
        raise InvalidValueError(f"the unit must be positive and finite, not {unit!r}") from None
    simple, kind = written.limit_denominator(10**7), type(unit)
    is_simple = written.denominator > 10**4 and not isinstance(unit, decimal.Decimal)
    return positive(simple if is_simple and kind(float(simple)) == unit else written, unit)  # type: ignore[call-arg]


def positive(amount: Fraction, unit: object) -> Fraction:
    if amount <= 0:
        raise InvalidValueError(f"the unit must be positive, not {unit!r}")
    return amount
