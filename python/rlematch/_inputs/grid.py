"""Counting whole units between boundaries: exactly, or not at all."""

from __future__ import annotations

import decimal
import numbers
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .._data import zones
from .._data.coordinates import ELAPSED, PERIODS, START, WALL, Axis, Boundaries, to_clock
from .._data.labels import NUMBERS
from .._data.scale import ONE, Points, Scale, common_tick, holding, magnitude
from .._data.times import DAY, moment_of, ratio_of
from .._errors import InvalidValueError, LimitError, require, warn
from .durations import duration_of

# The most that rounding error may explain, and the most that adding up floats may, in units.
_MOST_ERROR, _MOST_DRIFT = 0.25, 1e-3


class Grid(NamedTuple):
    """The type and spacing of positions."""

    scales: tuple[Scale, Scale]
    tick: Fraction | None
    unit: Fraction
    given: Any  # the unit as the caller wrote it
    nearest: bool
    clock: int
    stated: bool

    @classmethod
    def of(cls, scales: tuple[Scale, Scale], unit: Any, rounding: Any, others: Sequence[Points] = ()) -> Grid:
        """``others`` are positions that the tick must divide, whatever their own precision."""
        if not (rounding is None or (isinstance(rounding, str) and rounding == "nearest")):
            raise InvalidValueError(f"rounding must be 'nearest' or None, not {rounding!r}")
        amount, clock = _read_unit(unit, scales[START])
        tick = None
        if all(scale.tick is not None for scale in (*scales, *(points.scale for points in others))):
            amounts = [scale.tick or ONE for scale in scales] + ([amount] if amount else [])
            for points in others:
                own = points.scale.tick or ONE
                amounts += (own * ticks for ticks in set(points.counted_in(own).tolist()))
            tick = common_tick(*amounts)
        return cls(scales, tick, amount or tick or ONE, unit, rounding is not None, clock, amount is not None)

    def axis(self, origins: Any, boundaries: Boundaries | None, clock: int) -> Axis:
        return Axis(self.scales, self.tick, origins, self.unit, boundaries, clock, self.stated)

    def show(self, value: Any) -> str:
        values = require("numpy").array(
            [value] if self.tick is None else [int(value)], "f8" if self.tick is None else object
        )
        try:
            return str(self.scales[START].scalars(values, self.tick)[0])
        except LimitError:
            return f"{value} ticks"


def is_count(unit: Any) -> bool:
    return isinstance(unit, (numbers.Real, decimal.Decimal)) and not moment_of(unit)


def _read_unit(unit: Any, scale: Scale) -> tuple[Fraction | None, int]:
    """Return the unit, unless it is unknown, and the clock on which it counts."""
    if scale.family == NUMBERS:
        return ONE if unit is None else ratio_of(unit), ELAPSED
    if (periods := scale.periods) and (unit is None or is_count(unit)):
        ordinals = ratio_of(periods.dtype.freq.n if unit is None else unit)
        return ordinals * (periods.length or DAY), ELAPSED if periods.length else PERIODS
    if unit is None:
        return None, ELAPSED
    # Days count on the wall clock, unless they are written as hours.
    amount, in_hours = duration_of(unit), isinstance(unit, str) and unit.rstrip()[-1] not in "dDW"
    is_local = scale.zone is not None and amount % DAY == 0 and not in_hours and not zones.is_fixed(scale.zone)
    return amount, WALL if is_local else ELAPSED


class Spans(NamedTuple):
    """Runs that follow each other without a break, and do not go backwards.

    Record r starts at ``origins[r]``, and has the runs from ``offsets[r]`` up to ``offsets[r + 1]``.
    """

    origins: Any
    ends: Any
    offsets: Any

    def starts(self) -> Any:
        starts = require("numpy").roll(self.ends, 1)
        used = self.offsets[:-1] < self.offsets[1:]
        starts[self.offsets[:-1][used]] = self.origins[used]
        return starts

    def spans(self) -> Any:
        numpy, ends = require("numpy"), self.ends
        spans, used = numpy.empty_like(ends), self.offsets[:-1] < self.offsets[1:]
        numpy.subtract(ends[1:], ends[:-1], out=spans[1:])
        firsts = self.offsets[:-1][used]
        spans[firsts] = ends[firsts] - self.origins[used]
        return spans

    def own_origins(self) -> Any:
        return self.origins.repeat(require("numpy").diff(self.offsets))

    def totals(self) -> Any:
        """Return how far each record reaches, in a type that cannot wrap."""
        if not len(self.ends):
            return self.origins * 0
        lasts = require("numpy").where(
            self.offsets[:-1] < self.offsets[1:], self.ends[self.offsets[1:] - 1], self.origins
        )
        if lasts.dtype.kind != "f":
            lasts = holding(lasts, magnitude(lasts) + magnitude(self.origins))
        return lasts - self.origins

    def on_clock(self, clock: int, tick: Fraction, scale: Scale) -> Spans:
        return Spans(to_clock(clock, self.origins, tick, scale), to_clock(clock, self.ends, tick, scale), self.offsets)

    def from_zero(self, ends: Any) -> Spans:
        return Spans(require("numpy").zeros(len(self.origins), ends.dtype), ends, self.offsets)


def measure(grid: Grid, runs: Spans, place: Callable[[int], str]) -> tuple[Any, Axis]:
    """Return the length of each run in units, and the way back. ``place`` names the row that ends a run."""
    numpy = require("numpy")

    def refuse(run: int, why: str, cure: str, error: type[InvalidValueError] = InvalidValueError) -> None:
        origin, unit = runs.own_origins()[run], "1 tick" if grid.given is None and grid.unit != 1 else grid.given or 1
        raise error(f"{place(run)}: {why.format(unit)}: {grid.show(runs.ends[run])} from {grid.show(origin)}; {cure}")

    if grid.tick is None:
        lengths, off, clock, exact = *_count_floats(grid, runs), ELAPSED, False
    else:
        lengths, off, clock, exact = _count_ticks(grid, runs)
    if off is not None and grid.given is None and (periods := grid.scales[START].periods):
        warn(
            f"{place(int(off.argmax()))}: it does not lie whole periods from the first, so each period counts as "
            f"{periods.dtype.freq.n}; give unit=1 to say so"
        )
        return measure(Grid.of(grid.scales, 1, None), runs, place)
    if off is not None and not grid.nearest:
        cure = "give a finer unit, or rounding='nearest'"
        refuse(int(off.argmax()), "it does not lie a whole number of units ({}) from the first start", cure)
    if lengths.dtype == object or not exact:
        counted = runs.from_zero(lengths.astype(object) if magnitude(lengths) * len(lengths) >= 2**63 else lengths)
        sums = numpy.append(0, counted.ends.cumsum())
        bases = sums[runs.offsets]
        if (totals := numpy.diff(bases)).max(initial=0) >= 2**63:
            run = int(runs.offsets[totals.argmax() + 1]) - 1
            refuse(run, "it lies more than 2^63-1 units ({}) from the first start", "give a coarser unit", LimitError)
    if exact:
        return lengths.astype("i8", copy=False), grid.axis(runs.origins, None, clock)
    # Each record takes one position more than it is long, so that its end is not the next one's start.
    records = numpy.arange(len(runs.offsets))
    positions = sums[1:] + records[:-1].repeat(numpy.diff(runs.offsets))
    positions = numpy.maximum.accumulate(numpy.insert(positions, runs.offsets[:-1], (bases + records)[:-1]))
    boundaries = Boundaries(bases + records, positions, numpy.insert(runs.ends, runs.offsets[:-1], runs.origins))
    return lengths.astype("i8", copy=False), grid.axis(runs.origins, boundaries, clock)


def _count_ticks(grid: Grid, runs: Spans) -> tuple[Any, Any, int, bool]:
    """Return the lengths, which ends are off the grid if any, the clock, and whether arithmetic gives the ends back."""
    tick, scale, clock = grid.tick or ONE, grid.scales[START], ELAPSED
    if grid.clock == PERIODS:
        runs, clock = runs.on_clock(PERIODS, tick, scale), PERIODS
    unit = int(grid.unit / tick)
    if runs.ends.dtype == object or runs.origins.dtype == object or max(magnitude(runs.totals()), unit) >= 2**63:
        runs = Spans(runs.origins.astype(object), runs.ends.astype(object), runs.offsets)
    spans = runs.spans()
    if not grid.stated and scale.zone is not None and (days := _local_days(runs, spans, tick, scale.zone)) is not None:
        return days, None, clock, False
    if unit == 1:
        return spans, None, clock, True
    is_whole = ((lengths := spans // unit) * unit == spans).all()
    # A timedelta may mean a day or 24 hours, so it is local only where it must be.
    if grid.clock == WALL and (isinstance(grid.given, str) or not is_whole):
        walls = runs.on_clock(WALL, tick, scale)
        steps, off = _nearest(walls, unit)
        # A day whose midnight is skipped starts when the clock jumps.
        off[off] = zones.from_wall((walls.own_origins() + steps * unit)[off], tick, scale.zone) != runs.ends[off]
        if not off.any() or not is_whole:
            return runs.from_zero(steps).spans(), off if off.any() else None, WALL, False
    if is_whole:
        return lengths, None, clock, True
    steps, off = _nearest(runs, unit)
    return runs.from_zero(steps).spans(), off, clock, False


def _local_days(runs: Spans, spans: Any, tick: Fraction, zone: Any) -> Any:
    """Return lengths in which a record of whole local days counts on the wall clock, or None if that changes none."""
    numpy, day = require("numpy"), int(DAY / tick)
    # Clocks change by whole quarters of an hour, and by two hours at most.
    shifts = abs((spans[spans > day // 2] + day // 2) % day - day // 2)
    if zones.is_fixed(zone) or not ((shifts > 0) & (shifts <= day // 12) & (shifts % (day // 96) == 0)).any():
        return None
    firsts = runs.offsets[:-1] + numpy.arange(len(runs.origins))
    walls, is_daily = zones.daily(numpy.insert(runs.ends, runs.offsets[:-1], runs.origins), firsts, tick, zone)
    on_wall = Spans(walls[firsts], numpy.delete(walls, firsts), runs.offsets).spans()
    lengths = numpy.where(is_daily.repeat(numpy.diff(runs.offsets)), on_wall, spans)
    return lengths if (lengths != spans).any() else None


def _nearest(runs: Spans, unit: int) -> tuple[Any, Any]:
    distances = runs.ends - runs.own_origins()
    steps, rests = distances // unit, distances % unit
    return steps + (rests >= unit - rests), rests != 0


def _count_floats(grid: Grid, runs: Spans) -> tuple[Any, Any]:
    """Decimal fractions are not exact in binary, so allow what the columns' own precision explains."""
    if not 1e-300 < grid.unit < 1e300:
        raise LimitError("the unit of floats must lie between 1e-300 and 1e300; scale the positions")
    numpy, unit, origins = require("numpy"), float(grid.unit), runs.own_origins()
    narrowest = min((s.dtype for s in grid.scales if s.tick is None), default="f8", key=lambda dtype: int(dtype[1:]))

    def error(one: Any, other: Any) -> Any:
        greater = numpy.maximum(abs(one), abs(other)).clip(max=numpy.finfo(narrowest).max / 2)
        return numpy.spacing(greater.astype(narrowest)).astype("f8") / unit

    with numpy.errstate(all="ignore"):
        exact, spacing = (runs.ends - origins) / unit, error(runs.ends, origins)
    if not abs(exact).max(initial=0) < 2**50:
        pairs = zip(runs.ends.tolist(), origins.tolist(), strict=True)
        steps = numpy.array([round((Fraction(end) - Fraction(origin)) / grid.unit) for end, origin in pairs], object)
        small = numpy.where(abs(exact) < 2**50, exact, 0)
        off = abs(small - numpy.rint(small)) > (4 * spacing).clip(max=_MOST_ERROR)
        return runs.from_zero(steps).spans(), off if off.any() else None
    steps = numpy.floor(exact + 0.5)
    slack = numpy.maximum(
        (error(runs.ends, 0) + error(origins, 0)) / 2,
        (4 * spacing + 4 * numpy.spacing(abs(steps))).clip(max=_MOST_ERROR),
    )
    lengths = runs.from_zero(steps.astype("i8")).spans()
    if (abs(exact - steps) <= slack).all():
        return lengths, None
    # Times that were added up drift off the grid, though each run is still whole.
    own, spacing = runs.spans() / unit, error(runs.ends, runs.starts())
    whole = numpy.rint(own)
    off = abs(own - whole) > numpy.maximum((4 * spacing).clip(max=_MOST_ERROR), (spacing * whole).clip(max=_MOST_DRIFT))
    return (lengths, off) if off.any() else (whole.astype("i8"), None)
