"""Positions in the user's own coordinates."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from .._errors import LimitError, require
from .._types import NDArray
from . import zones
from .labels import NUMBERS
from .scale import NUMPY, ONE, PANDAS, Points, Scale, common_tick, holding, magnitude, multiplied
from .times import DAY, length_of, ratio_of

START, END = 0, 1

# The clocks on which a unit may count: time as it passes, a zone's wall clock, and one that gives a day to each period,
# for periods that differ in length. Pickles hold these numbers.
ELAPSED, WALL, PERIODS = 0, 1, 2


def to_clock(clock: int, instants: NDArray, tick: Fraction, scale: Scale) -> NDArray:
    """Return what a clock reads, in the same ticks."""
    if clock == PERIODS and (periods := scale.periods):
        return multiplied(periods.ordinals(instants // int(DAY / tick)), int(DAY / tick))
    return zones.to_wall(instants, tick, scale.zone) if clock == WALL else instants


def from_clock(clock: int, readings: NDArray, tick: Fraction, scale: Scale) -> Any:
    if clock == PERIODS and (periods := scale.periods):
        day = int(DAY / tick)
        starts, ends = (periods.starts(readings // day + n) for n in (0, 1))
        return multiplied(starts, day) + (ends - starts) * (readings % day)
    return zones.from_wall(readings.astype(object), tick, scale.zone) if clock == WALL else readings


class Boundaries(NamedTuple):
    """The rows' own boundaries, where arithmetic would not give them back.

    The records' positions are laid end to end: record r has those from ``bases[r]`` to
    ``bases[r + 1] - 1``. Each of ``positions``, which do not fall, has one of ``values``.
    """

    bases: NDArray
    positions: NDArray
    values: NDArray

    def of_record(self, index: int) -> Boundaries:
        bases = self.bases[index : index + 2]
        own = slice(*self.positions.searchsorted(bases))
        return Boundaries(bases, self.positions[own], self.values[own])

    def correct(
        self, computed: NDArray, positions: NDArray, records: int | NDArray, side: int
    ) -> tuple[NDArray, NDArray]:
        """Return the boundary at each position, or else the computed value kept inside its row.

        Say too which positions lie past the last boundary.
        """
        numpy, bases = require("numpy"), self.bases[records]
        lasts = self.bases[1:][records] - 1 - bases
        wanted = bases + numpy.minimum(positions, lasts)
        # Of several boundaries at one position, a match starts at the last and ends at the first.
        before = self.positions.searchsorted(wanted, "right") - 1
        after = self.positions.searchsorted(wanted, "left")
        inside = numpy.minimum(numpy.maximum(computed, self.values[before]), self.values[after])
        found = numpy.where(before >= after, self.values[after if side == END else before], inside)
        return numpy.where(positions > lasts, computed, found), positions > lasts


class Axis(NamedTuple):
    """Position p of record r lies at ``origins[r] + p * unit`` on a clock, in ticks or, without a tick, in floats."""

    scales: tuple[Scale, Scale]  # of starts and of ends
    tick: Fraction | None
    origins: NDArray
    # None if steps differ in length, as months do: then every position is a boundary. None too if there are no rows.
    unit: Fraction | None
    boundaries: Boundaries | None = None
    clock: int = ELAPSED
    # Whether the unit was given. Otherwise it is merely the precision of the times.
    stated: bool = True
    # Which records are whole local days. On the wall clock, only those count on it, or all if this is None.
    local: NDArray | None = None

    @classmethod
    def without_rows(cls, scale: Scale, records: int = 1) -> Axis:
        return cls((scale, scale), scale.tick, require("numpy").zeros(records, "i8"), None)

    @property
    def has_rows(self) -> bool:
        return self.unit is not None or self.boundaries is not None

    @property
    def duration(self) -> Fraction | None:
        """How long a symbol lasts, if all last alike. A day of the wall clock is a day."""
        return None if self.clock == PERIODS else self.unit

    @property
    def spacing(self) -> Fraction | None:
        """What the type of a table's column must count in. Periods without a stated unit match only whole."""
        return self.duration if self.stated or not self.scales[START].periods else None

    def of_record(self, index: int) -> Axis:
        boundaries = None if self.boundaries is None else self.boundaries.of_record(index)
        local = None if self.local is None else self.local[index : index + 1]
        return self._replace(origins=self.origins[index : index + 1], boundaries=boundaries, local=local)

    def locate(self, positions: NDArray, side: int, records: int | NDArray = 0) -> Any:
        """Return the ticks or floats of an array of positions."""
        unit, tick, origins, scale = self.unit or Fraction(), self.tick, self.origins, self.scales[START]
        if not len(positions):
            return origins[:0]
        if self.clock == WALL and self.local is not None:
            each = (self._replace(clock=c, local=None).locate(positions, side, records) for c in (WALL, ELAPSED))
            return require("numpy").where(self.local[records], *each)
        if tick is None:
            values = origins[records] + positions * float(unit.numerator) / float(unit.denominator)
        else:
            own = to_clock(self.clock, origins, tick, scale)[records]
            step = unit.numerator * tick.denominator // (unit.denominator * tick.numerator)
            origin, furthest = (int(own), abs(int(own))) if type(records) is int else (own, magnitude(own))
            values = holding(positions, max(int(positions.max()), 1) * step + furthest) * step + origin
            values = from_clock(self.clock, values, tick, scale)
        if self.boundaries is None:
            return values
        values, beyond = self.boundaries.correct(values, positions, records, side)
        if self.unit is None and beyond.any():
            raise LimitError(f"position {positions[beyond][0]} lies past the end of the series' index")
        return values

    def column(self, positions: NDArray, side: int, records: int | NDArray = 0) -> Points:
        return self.scales[side].column(self.locate(positions, side, records), self.tick, self.tolerance, self.spacing)

    def scalars(self, positions: NDArray, side: int) -> list[Any]:
        return self.scales[side].scalars(self.locate(positions, side), self.tick, self.tolerance)

    @property
    def tolerance(self) -> float:
        """A narrow float will do if it leaves no doubt about the position."""
        return 0 if self.tick is not None else float(self.unit or 0) / 4


class Coordinates(NamedTuple):
    """Without an axis, positions are their own coordinates."""

    axis: Axis | None = None
    # For a flattened image: its shape, and the order in which it was read.
    grid: tuple[tuple[int, ...], str] | None = None

    @property
    def plain(self) -> bool:
        """Say whether positions are equal to their coordinates."""
        axis = self.axis
        return axis is None or (
            axis.scales[START].family == NUMBERS
            and not axis.origins[:1].any()
            and (axis.tick == axis.unit == 1 or not axis.has_rows)
            and axis.boundaries is None
            and not axis.origins.any()
        )

    @property
    def has_uneven_steps(self) -> bool:
        """Say whether positions count steps that differ in length, as months do."""
        return self.axis is not None and self.axis.has_rows and self.axis.duration is None

    @property
    def has_two_measures(self) -> bool:
        """Say whether lengths may differ with how a rule writes them: in steps, local days or the time that passed."""
        axis = self.axis
        return axis is not None and (self.has_uneven_steps or axis.clock == WALL or axis.local is not None)

    def of_record(self, index: int) -> Coordinates:
        return self if self.axis is None else Coordinates(self.axis.of_record(index), self.grid)

    def state(self) -> tuple[Any, ...]:
        """Return what a pickle holds, which names no class of this package."""
        if (axis := self.axis) is None:
            return None, self.grid
        boundaries = None if axis.boundaries is None else tuple(axis.boundaries)
        return (tuple(map(tuple, axis.scales)), *axis[1:4], boundaries, *axis[5:]), self.grid

    @classmethod
    def restored(cls, version: int, state: tuple[Any, ...]) -> Coordinates:
        if version == 1:
            return cls(_axis_of_version_1(*state[:3]), state[3])
        if (fields := state[0]) is None:
            return cls(None, state[1])
        (starts, ends), tick, origins, unit, boundaries, *rest = fields
        boundaries = None if boundaries is None else Boundaries(*boundaries)
        axis = Axis((Scale(*starts), Scale(*ends)), tick, origins, unit, boundaries, *rest)
        return cls(_periods_of_version_2(axis) if version == 2 else axis, state[1])


PLAIN = Coordinates()


def counting_from(origin: int) -> Axis:
    return Axis((Scale(), Scale()), ONE, require("numpy").array([origin]), ONE)


def _periods_of_version_2(axis: Axis) -> Axis:
    """That version held periods as their ordinals."""
    if (periods := axis.scales[START].periods) is None or axis.tick is None or axis.unit is None:
        return axis
    scale, unit = Scale.of_periods(periods), axis.unit * (periods.length or DAY)
    tick, per_ordinal = common_tick(scale.tick or ONE, unit), axis.tick.denominator

    def instants(ticks: NDArray) -> NDArray:
        return Points(periods.starts(ticks // per_ordinal), scale).counted_in(tick)

    boundaries = axis.boundaries and axis.boundaries._replace(values=instants(axis.boundaries.values))
    return Axis((scale, scale), tick, instants(axis.origins), unit, boundaries, ELAPSED if periods.length else PERIODS)


def _axis_of_version_1(origin: Any, unit: object, zone: Any) -> Axis | None:
    if type(origin) is int and type(unit) is int and (origin, unit) == (0, 1):
        return None
    origins = require("numpy").atleast_1d(origin)
    points = Points.of(origins.astype("f8") if isinstance(unit, float) else origins, PANDAS if zone else NUMPY, zone)
    amount = ratio_of(unit) if points.scale.family == NUMBERS else length_of(unit)
    tick = None if points.scale.tick is None else common_tick(points.scale.tick, amount)
    return Axis((points.scale, points.scale), tick, points.counted_in(tick), amount)
