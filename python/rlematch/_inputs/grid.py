"""Counting whole units between boundaries: exactly, or not at all."""

from __future__ import annotations

import decimal
import numbers
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .._data import zones
from .._data.coordinates import ELAPSED, PERIODS, START, WALL, Axis, Boundaries, Coordinates, to_clock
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
    def of(
        cls,
        scales: tuple[Scale, Scale],
        unit: Any,
        rounding: Any,
        others: Sequence[Points] = (),
        hold: Fraction | None = None,
    ) -> Grid:
        """The tick must divide ``hold``, and the positions ``others``, whatever their own precision."""
        if not (rounding is None or (isinstance(rounding, str) and rounding == "nearest")):
            raise InvalidValueError(f"rounding must be 'nearest' or None, not {rounding!r}")
        amount, clock = read_unit(unit, scales[START])
        tick = None
        if all(scale.tick is not None for scale in (*scales, *(points.scale for points in others))):
            amounts = [scale.tick or ONE for scale in scales] + [own for own in (amount, hold) if own]
            for points in others:
                own = points.scale.tick or ONE
                amounts += (own * ticks for ticks in set(points.counted_in(own).tolist()))
            tick = common_tick(*amounts)
        return cls(scales, tick, amount or tick or ONE, unit, rounding is not None, clock, amount is not None)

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


def read_unit(unit: Any, scale: Scale) -> tuple[Fraction | None, int]:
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

    def for_runs(self, by_record: Any) -> Any:
        return by_record.repeat(require("numpy").diff(self.offsets))

    def records_with(self, by_run: Any) -> Any:
        """Say of each record whether any of its runs is marked."""
        return require("numpy").diff(by_run.nonzero()[0].searchsorted(self.offsets)) > 0

    def own_origins(self) -> Any:
        return self.for_runs(self.origins)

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


class _Counts(NamedTuple):
    lengths: Any
    # Which runs end off the grid, if any may.
    off: Any = None
    # Whether arithmetic on the lengths gives the ends back.
    is_exact: bool = False
    clock: int = ELAPSED
    local: Any = None  # as in Axis


def measure(grid: Grid, runs: Spans, place: Callable[[int], str]) -> tuple[Any, Coordinates | dict[int, Coordinates]]:
    """Return the length of each run in units, and the way back. ``place`` names the row that ends a run.

    No record's lengths depend on the other records.
    """
    counts = _count_floats(grid, runs) if grid.tick is None else _count_ticks(grid, runs)
    if counts.off is None or not counts.off.any() or grid.given is not None or not grid.scales[START].periods:
        return _checked(grid, runs, counts, place)
    warn(
        f"{place(int(counts.off.argmax()))}: it does not lie whole periods from the first, so in its record each "
        f"period counts as {grid.scales[START].native.freq.n}; give unit=1 to say so"
    )
    finer, is_off = Grid.of(grid.scales, 1, None), runs.records_with(counts.off)
    fine_lengths, fine = _checked(finer, runs, _count_ticks(finer, runs), place)
    if is_off.all():
        return fine_lengths, fine
    lengths, whole = _checked(grid, runs, counts._replace(off=None), place)
    each = {at: (fine if own else whole).of_record(at) for at, own in enumerate(is_off)}
    return require("numpy").where(runs.for_runs(is_off), fine_lengths, lengths), each


def _checked(grid: Grid, runs: Spans, counts: _Counts, place: Callable[[int], str]) -> tuple[Any, Coordinates]:
    numpy, lengths = require("numpy"), counts.lengths

    def refuse(run: int, why: str, cure: str, error: type[InvalidValueError] = InvalidValueError) -> None:
        origin, unit = runs.own_origins()[run], "1 tick" if grid.given is None and grid.unit != 1 else grid.given or 1
        raise error(f"{place(run)}: {why.format(unit)}: {grid.show(runs.ends[run])} from {grid.show(origin)}; {cure}")

    if counts.off is not None and counts.off.any() and not grid.nearest:
        cure = "give a finer unit, or rounding='nearest'"
        refuse(int(counts.off.argmax()), "it does not lie a whole number of units ({}) from the first start", cure)
    boundaries = None
    if lengths.dtype == object or not counts.is_exact:
        sums = numpy.append(0, holding(lengths, magnitude(lengths) * len(lengths)).cumsum())
        if (totals := numpy.diff(sums[runs.offsets])).max(initial=0) >= 2**63:
            run = int(runs.offsets[totals.argmax() + 1]) - 1
            refuse(run, "it lies more than 2^63-1 units ({}) from the first start", "give a coarser unit", LimitError)
        boundaries = None if counts.is_exact else _boundaries(runs, sums)
    axis = Axis(grid.scales, grid.tick, runs.origins, grid.unit, boundaries, counts.clock, grid.stated, counts.local)
    return lengths.astype("i8", copy=False), Coordinates(axis)


def _boundaries(runs: Spans, sums: Any) -> Boundaries:
    """``sums`` has the total length before each run, and after the last."""
    numpy = require("numpy")
    # Each record takes one position more than it is long, so that its end is not the next one's start.
    records, firsts = numpy.arange(len(runs.offsets)), runs.offsets[:-1]
    bases = sums[runs.offsets] + records
    positions = numpy.insert(sums[1:] + runs.for_runs(records[:-1]), firsts, bases[:-1])
    return Boundaries(bases, numpy.maximum.accumulate(positions), numpy.insert(runs.ends, firsts, runs.origins))


def _count_ticks(grid: Grid, runs: Spans) -> _Counts:
    numpy, tick, scale, clock = require("numpy"), grid.tick or ONE, grid.scales[START], ELAPSED
    if grid.clock == PERIODS:
        runs, clock = runs.on_clock(PERIODS, tick, scale), PERIODS
    unit = int(grid.unit / tick)
    if runs.ends.dtype == object or runs.origins.dtype == object or max(magnitude(runs.totals()), unit) >= 2**63:
        runs = Spans(runs.origins.astype(object), runs.ends.astype(object), runs.offsets)
    spans = runs.spans()
    if not grid.stated and scale.zone is not None and (local := _local_records(runs, tick, scale.zone)) is not None:
        if grid.clock == ELAPSED:
            return _Counts(spans, is_exact=True, local=local)
        day = int(DAY / tick)
        return _Counts(numpy.where(runs.for_runs(local), (spans + day // 2) // day * day, spans))
    if unit == 1:
        return _Counts(spans, None, True, clock)
    # A timedelta may mean a day or 24 hours, so it is local only in the records where it must be.
    prefers_wall = grid.clock == WALL and isinstance(grid.given, str)
    if not prefers_wall and ((lengths := spans // unit) * unit == spans).all():
        return _Counts(lengths, None, True, clock)
    (steps, off), local = _nearest(runs, unit), None
    if grid.clock == WALL:
        walls = runs.on_clock(WALL, tick, scale)
        days, off_wall = _nearest(walls, unit)
        # A day whose midnight is skipped starts when the clock jumps.
        starts = zones.from_wall((walls.own_origins() + days * unit)[off_wall], tick, scale.zone)
        off_wall[off_wall] = starts != runs.ends[off_wall]
        local = runs.records_with(off) | (prefers_wall & ~runs.records_with(off_wall))
        on_wall, clock = runs.for_runs(local), WALL if local.any() else ELAPSED
        steps, off = numpy.where(on_wall, days, steps), off_wall & on_wall
        local = local if local.any() and not local.all() else None
    return _Counts(runs.from_zero(steps).spans(), off, False, clock, local)


def _local_records(runs: Spans, tick: Fraction, zone: Any) -> Any:
    """Say which records are whole local days over a change of the clock, or return None if none is."""
    spans, day = runs.spans(), int(DAY / tick)
    # Clocks change by whole quarters of an hour, and by two hours at most.
    long = (spans > day // 2).nonzero()[0]
    shifts, may_change = abs((spans[long] + day // 2) % day - day // 2), require("numpy").zeros(len(spans), bool)
    may_change[long] = (shifts > 0) & (shifts <= day // 12) & (shifts % (day // 96) == 0)
    if zones.is_fixed(zone) or not may_change.any():
        return None
    local = runs.records_with(may_change) & daily_records(runs, tick, zone)
    return local if local.any() else None


def daily_records(runs: Spans, tick: Fraction, zone: Any) -> Any:
    """Say of each record whether all its boundaries have one time of day."""
    numpy, firsts = require("numpy"), runs.offsets[:-1]
    return zones.daily(numpy.insert(runs.ends, firsts, runs.origins), firsts + numpy.arange(len(firsts)), tick, zone)[1]


def _nearest(runs: Spans, unit: int) -> tuple[Any, Any]:
    distances = runs.ends - runs.own_origins()
    steps, rests = distances // unit, distances % unit
    return steps + (rests >= unit - rests), rests != 0


def _count_floats(grid: Grid, runs: Spans) -> _Counts:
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
        own_errors = (error(runs.ends, 0) + error(origins, 0)) / 2
    # So far out, a float cannot show that it is off the grid, and dividing it would round.
    is_far = ~(abs(exact) < 2**50)
    exact[is_far] = 0
    steps = numpy.floor(exact + 0.5)
    slack = numpy.maximum(own_errors, (4 * spacing.clip(max=1) + 4 * numpy.spacing(abs(steps))).clip(max=_MOST_ERROR))
    is_off, steps = abs(exact - steps) > slack, steps.astype("i8")
    if is_far.any():
        steps, pairs = steps.astype(object), zip(runs.ends[is_far].tolist(), origins[is_far].tolist(), strict=True)
        steps[is_far] = [round((Fraction(end) - Fraction(origin)) / grid.unit) for end, origin in pairs]
    lengths = runs.from_zero(steps).spans()
    if not is_off.any():
        return _Counts(lengths)
    # Times that were added up drift off the grid, though each run is still whole.
    drifts = runs.for_runs(runs.records_with(is_off)) & ~is_far
    with numpy.errstate(all="ignore"):
        own, spacing = numpy.where(drifts, runs.spans() / unit, 0), error(runs.ends, runs.starts()).clip(max=1)
    whole = numpy.rint(own)
    off = abs(own - whole) > numpy.maximum((4 * spacing).clip(max=_MOST_ERROR), (spacing * whole).clip(max=_MOST_DRIFT))
    return _Counts(numpy.where(drifts & ~runs.for_runs(runs.records_with(off)), whole.astype("i8"), lengths), off)
