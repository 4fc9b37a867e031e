"""The types in which columns hold positions, and exact arithmetic on them.

Positions are whole numbers of some tick, as int64 or, where that could wrap, as Python's
integers. Those of a float column are float64, and have no tick. Every time counts from 1970
in its own calendar, and a period is the time at which it starts.
"""

from __future__ import annotations

import contextlib
import datetime
import decimal
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .._errors import InvalidTypeError, LimitError, MissingExtraError, require, row_name
from .._types import ArrowArray, ArrowChunks, NDArray
from .calendars import Periods
from .labels import DECIMALS, NUMBERS
from .times import DATES, DURATIONS, TIMES, UNITS, ZONED, Moment
from .values import FEW
from .zones import tzinfo_of

# Beside NumPy's types there are DECIMALS, and these, held as objects too.
FRACTIONS = "fractions"
# Whose scalars a column's values are. Arrow and Polars give Python's.
PYTHON, NUMPY, PANDAS, CFTIME = "python", "numpy", "pandas", "cftime"

ONE = Fraction(1)
_TABLE_UNITS = ("s", "ms", "us", "ns")


def common_tick(*amounts: Fraction) -> Fraction:
    """Return the greatest amount that divides them all."""
    return Fraction(math.gcd(*(a.numerator for a in amounts)), math.lcm(*(a.denominator for a in amounts)))


def magnitude(ticks: NDArray) -> int:
    return max(-int(ticks.min(initial=0)), int(ticks.max(initial=0)))


def holding(ticks: NDArray, greatest: int) -> NDArray:
    """Return integers in a type in which arithmetic up to ``greatest`` is exact."""
    return ticks.astype("i8" if greatest < 2**63 else object, copy=False)


def multiplied(ticks: NDArray, factor: int) -> NDArray:
    if factor == 1 and ticks.dtype != "u8":
        return ticks if ticks.dtype == object else ticks.astype("i8", copy=False)
    return holding(ticks, max(magnitude(ticks), 1) * factor) * factor


class Scale(NamedTuple):
    """The type of a column of positions."""

    dtype: str = "i8"
    tick: Fraction | None = ONE
    library: str = PYTHON
    zone: Any = None
    # The pandas dtype or Arrow type, where it says more than all that. For cftime, its calendar.
    native: Any = None

    @classmethod
    def of(cls, dtype: Any, library: str, zone: Any = None, native: Any = None) -> Scale:
        """Describe a NumPy type."""
        numpy = require("numpy")
        dtype = numpy.dtype(dtype).newbyteorder("=")
        tick = None if dtype.kind == "f" else ONE
        if dtype.kind in "mM":
            unit, step = numpy.datetime_data(dtype)
            tick = Fraction(UNITS[unit] * step)
        return cls(dtype.str[1:], tick, library, zone, native)

    @classmethod
    def of_periods(cls, periods: Periods) -> Scale:
        return cls.of(f"M8[{periods.precision}]", PANDAS, native=periods.dtype)

    @property
    def family(self) -> str:
        if self.dtype[0] == "M":
            return TIMES if self.zone is None else ZONED
        return DURATIONS if self.dtype[0] == "m" else NUMBERS

    @property
    def periods(self) -> Periods | None:
        return Periods(self.native) if self.library == PANDAS and str(self.native).startswith("period") else None

    @property
    def calendar(self) -> Any:
        return self.native if self.library == CFTIME else None

    @property
    def kind(self) -> str:
        """Name the positions that can share a column with these."""
        if self.library == CFTIME:
            return f"times of the {self.native.calendar} calendar"
        return str(self.native) if self.periods else self.family

    def _counts_in(self, unit: Fraction) -> bool:
        """Say whether this type holds every position that is whole units from one that it holds."""
        if periods := self.periods:
            return periods.length is not None and unit % periods.length == 0
        return self.tick is None or unit % self.tick == 0

    def _fallbacks(self, tick: Fraction | None) -> Iterator[Scale]:
        """Yield this type, and then those to try for a position that it cannot hold."""
        yield self
        if self.library == CFTIME:
            return
        if self.family != NUMBERS:
            for unit in _TABLE_UNITS:
                yield Scale.of(f"{self.dtype[:2]}[{unit}]", self.library, self.zone)
        elif tick is None:
            yield Scale("f8", None)
        elif self.dtype == DECIMALS:
            places = next((n for n in range(77) if 10**n % tick.denominator == 0), 0)
            yield from (Scale(DECIMALS, Fraction(1, 10**places)), Scale(FRACTIONS, tick))
        else:
            yield from (Scale("i8"), Scale("u8"), Scale("f8", None), Scale(FRACTIONS, tick))

    def _convert(self, values: NDArray, tick: Fraction | None, tolerance: float) -> tuple[NDArray, NDArray]:
        """Return positions as this type's ticks or floats, and which of them it holds."""
        numpy = require("numpy")
        if tick is None:
            with numpy.errstate(all="ignore"):
                own = values.astype(self.dtype if self.dtype[0] in "fiu" else "f8")
                return own, (own == values) if self.tick else abs(own - values) <= tolerance
        if self.tick is None:
            small = abs(scaled := multiplied(values, tick.numerator)) <= 2**53
            return (scaled * small / tick.denominator).astype("f8"), small
        ratio = tick / self.tick
        own, fits = multiplied(values, ratio.numerator), numpy.ones(len(values), bool)
        if ratio.denominator > 1:
            own = holding(own, max(magnitude(own), ratio.denominator))
            own, fits = own // ratio.denominator, own % ratio.denominator == 0
        if self.dtype not in (DECIMALS, FRACTIONS):
            limits = numpy.iinfo(self.dtype if self.family == NUMBERS else "i8")
            # The least time is NaT.
            fits &= (own >= limits.min + (self.family != NUMBERS)) & (own <= min(limits.max, magnitude(own)))
        if periods := self.periods:
            fits &= periods.starts(periods.ordinals(numpy.where(fits, own, 0))) == own
        return own, fits

    def _candidates(
        self, values: NDArray, tick: Fraction | None, tolerance: float, unit: Fraction | None = None
    ) -> Iterator[tuple[Points, Any]]:
        for scale in self._fallbacks(tick):
            if (tick is not None or scale.dtype not in (DECIMALS, FRACTIONS)) and (not unit or scale._counts_in(unit)):
                own, fits = scale._convert(values, tick, tolerance)
                yield Points(own, scale), fits

    def column(
        self, values: NDArray, tick: Fraction | None, tolerance: float = 0, unit: Fraction | None = None
    ) -> Points:
        """Return positions in this type, or else in the first that holds them all. A float may be off by tolerance.

        A type that can count in the unit comes first, so that the choice does not hang on which positions there are.
        """
        if self.dtype == "i8" and values.dtype == "i8" and tick == self.tick:
            return Points(values, self)
        for wanted in unit, None:
            for points, fits in self._candidates(values, tick, tolerance, wanted):
                if fits.all():
                    return points
        raise _too_fine()

    def scalars(self, values: NDArray, tick: Fraction | None, tolerance: float = 0) -> list[Any]:
        """Return each position in this type, or else in the first that holds it."""
        is_own = tick is not None and tick == self.tick and values.dtype == "i8" and not self.periods
        if is_own and values.min(initial=0) > -(2**63):
            return list(values.tolist()) if self.dtype[0] in "iu" else Points(values, self).tolist()
        found, left = [None] * len(values), require("numpy").ones(len(values), bool)
        for points, fits in self._candidates(values, tick, tolerance):
            chosen = (fits & left).nonzero()[0]
            for index, scalar in zip(chosen.tolist(), points.take(chosen).tolist(), strict=True):
                found[index] = scalar
            if not (left := left & ~fits).any():
                return found
        raise _too_fine()


def _too_fine() -> LimitError:
    return LimitError(
        "no type of time holds these positions: they need a precision too fine for their range "
        "(nanoseconds span only the years 1678 to 2261); give a coarser unit"
    )


class Points(NamedTuple):
    """Positions as ticks or floats of a scale, and a mask of those that are missing, if any is."""

    ticks: NDArray
    scale: Scale
    missing: NDArray | None = None

    @classmethod
    def of(
        cls, array: NDArray, library: str, zone: Any = None, native: Any = None, missing: NDArray | None = None
    ) -> Points:
        """Take a NumPy array of numbers or times."""
        numpy, kind = require("numpy"), array.dtype.kind
        if kind in "mM" and numpy.datetime_data(array.dtype)[0] not in UNITS:
            if kind == "m" and not numpy.isnat(array).all():
                raise InvalidTypeError(f"{array.dtype} has no fixed length; give days, seconds or the like")
            array = array.astype(f"{kind}8[D]")
        scale = Scale.of(array.dtype, library, zone, native)
        if kind in "fmM":
            missing = ~numpy.isfinite(array) | (False if missing is None else missing)
        ticks = array.astype(scale.dtype, copy=False)
        missing = missing if missing is not None and missing.any() else None
        return cls(ticks.view("i8") if kind in "mM" else ticks, scale, missing)

    def take(self, indexes: NDArray | slice) -> Points:
        return Points(self.ticks[indexes], self.scale, None if self.missing is None else self.missing[indexes])

    def counted_in(self, tick: Fraction | None) -> NDArray:
        """Return the positions in a tick that divides them all, or as floats. Missing ones are 0."""
        numpy, own = require("numpy"), self.scale.tick
        ticks = self.ticks if self.missing is None else numpy.where(self.missing, 0, self.ticks)
        if own is None:
            return ticks.astype("f8", copy=False)
        if tick is not None:
            ratio = own / tick
            scaled = multiplied(ticks, ratio.numerator)
            return scaled if ratio.denominator == 1 else scaled.astype(object) // ratio.denominator
        floats = (ticks if own == 1 else ticks.astype(object) * own).astype("f8")
        if own == 1 and magnitude(ticks) > 2**53 and (changed := floats.astype(object) != ticks).any():
            raise LimitError(
                f"{row_name(changed.argmax())}: {ticks[changed.argmax()]} is too great to mix with floats; "
                "make all integers"
            )
        return floats

    def to_numpy(self) -> Any:
        """Times with a zone are in UTC, and periods are their ordinals."""
        scale, numpy = self.scale, require("numpy")
        if periods := scale.periods:
            return periods.ordinals(self.ticks).astype("i8")
        if scale.library == CFTIME:
            return numpy.array([scale.calendar + datetime.timedelta(0, 0, n) for n in self.ticks.tolist()], object)
        if scale.dtype not in (DECIMALS, FRACTIONS):
            return (self.ticks if scale.family == NUMBERS else self.ticks.astype("i8")).astype(scale.dtype, copy=False)
        tick = scale.tick or ONE
        if scale.dtype == DECIMALS:
            return numpy.array([decimal.Decimal(f"{n}e{-self._places}") for n in self.ticks.tolist()], object)
        fractions = (n * tick for n in self.ticks.tolist())
        return numpy.array([int(f) if f.denominator == 1 else f for f in fractions], object)

    def tolist(self) -> list[Any]:
        """Return the scalars of the source's library."""
        scale = self.scale
        if scale.library == PANDAS and scale.family != NUMBERS:
            if len(self.ticks) >= FEW or scale.periods or scale.dtype[3:-1] not in _TABLE_UNITS:
                return list(self.to_pandas())
            pandas = require("pandas")
            if scale.zone is None:
                return list(map(pandas.Timestamp if scale.family == TIMES else pandas.Timedelta, self.to_numpy()))
            return [pandas.Timestamp(time, tz="UTC").tz_convert(tzinfo_of(scale.zone)) for time in self.to_numpy()]
        if scale.library != PYTHON and (scale.family != NUMBERS or scale.dtype in ("f2", "f4")):
            return list(self.to_numpy())
        if scale.family == NUMBERS:
            return list(self.to_numpy().tolist())
        if scale.dtype.endswith("[ns]"):
            # Python's types have no nanoseconds, so Arrow itself borrows pandas' where it can.
            with contextlib.suppress(MissingExtraError):
                return list(self.to_pandas())
        family, tick = DATES if scale.dtype == "M8[D]" else scale.family, int(scale.tick or 0)
        zone = None if scale.zone is None else tzinfo_of(scale.zone)
        return [self._time(at, Moment(family, n * tick).builtin(), zone) for at, n in enumerate(self.ticks.tolist())]

    def _time(self, index: int, time: Any, zone: Any) -> Any:
        """Where Python's types fall short, use NumPy's, or Arrow's for a zone."""
        if time is not None:
            with contextlib.suppress(OverflowError):
                return time if zone is None else time.astimezone(zone)
        one = self.take(slice(index, index + 1))
        return (one.to_numpy() if zone is None else one.to_arrow())[0]

    def _in_table_unit(self) -> Points:
        """pandas and Arrow have four units of time."""
        scale = self.scale
        if scale.family == NUMBERS or scale.dtype[3:-1] in _TABLE_UNITS:
            return self
        return Scale.of(f"{scale.dtype[:2]}[s]", scale.library, scale.zone).column(self.ticks, scale.tick)

    def to_pandas(self) -> Any:
        pandas, native, zone = require("pandas"), self.scale.native, self.scale.zone
        if periods := self.scale.periods:
            return pandas.Series(periods.to_index(self.to_numpy()))
        if isinstance(native, pandas.ArrowDtype):
            return pandas.Series(pandas.arrays.ArrowExtensionArray(self.to_arrow()))
        column = pandas.Series(self._in_table_unit().to_numpy(), copy=False)
        if zone is not None:
            return column.dt.tz_localize("UTC").dt.tz_convert(tzinfo_of(zone))
        return column.astype(native) if isinstance(native, pandas.api.extensions.ExtensionDtype) else column

    def to_arrow(self) -> ArrowArray | ArrowChunks:
        pyarrow, scale = require("pyarrow"), self.scale
        native = getattr(scale.native, "pyarrow_dtype", scale.native)
        if scale.periods:
            return pyarrow.array(self.to_pandas())
        if scale.library == CFTIME:  # Arrow's times have no 30 February
            return pyarrow.array([time.isoformat() for time in self.to_numpy()], pyarrow.string())
        values = self.to_numpy() if scale.dtype == "M8[D]" else self._in_table_unit().to_numpy()
        try:
            if scale.dtype == DECIMALS:
                return pyarrow.array(values, self._decimal_type(native))
            column = pyarrow.array(values)
            if scale.zone is not None:
                return column.cast(pyarrow.timestamp(column.type.unit, scale.zone))
        except (pyarrow.ArrowException, OverflowError, ValueError):
            raise InvalidTypeError(
                f"Arrow has no type for positions such as {self.take(slice(1)).tolist()}; use to_pandas"
            ) from None
        return column.cast(native) if isinstance(native, pyarrow.DataType) else column

    def _decimal_type(self, native: Any) -> Any:
        pyarrow, digits = require("pyarrow"), len(str(magnitude(self.ticks)))
        if native is not None and digits <= native.precision:
            return native
        return pyarrow.decimal128(38, self._places) if digits <= 38 else pyarrow.decimal256(76, self._places)

    @property
    def _places(self) -> int:
        tick = self.scale.tick or ONE
        return len(str(tick.denominator)) - len(str(tick.numerator))


def insist_on_one_kind(scales: Sequence[Scale], message: str) -> None:
    if len(kinds := sorted({scale.kind for scale in scales})) > 1:
        raise InvalidTypeError(f"{message}; there are {' and '.join(kinds)}")
