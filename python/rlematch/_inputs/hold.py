"""How long a row of a log lasts at most."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from .._data.coordinates import START, from_clock, to_clock
from .._data.labels import NUMBERS
from .._data.scale import Scale, holding, magnitude
from .._errors import InvalidTypeError, InvalidValueError, require, warn
from .._types import NDArray
from .grid import Grid, read_unit

# Fewer late rows than this may be chance.
_FEWEST_LATE = 5


class Hold(NamedTuple):
    amount: Fraction
    clock: int
    given: object

    @classmethod
    def of(cls, given: object, scale: Scale) -> Hold:
        """It is written as a unit is."""
        try:
            amount, clock = read_unit(given, scale)
        except (InvalidTypeError, InvalidValueError) as error:
            wanted = "number" if scale.family == NUMBERS else "amount of time, such as '5min'"
            message = f"among {scale.family}, hold must be a positive {wanted}, not {given!r:.60}"
            if scale.family == NUMBERS and isinstance(given, str):
                message += "; if they stand for times, convert them, as with pandas.to_datetime(column, unit='s')"
            elif isinstance(given, str):
                message += "; write one number, and one of ns, us, ms, s, min, h, d or W"
            raise type(error)(message) from None
        assert amount is not None
        return cls(amount, clock, given)

    def ends(self, grid: Grid, starts: NDArray, nexts: NDArray, lasts: NDArray) -> Any:
        """Return where rows end. ``nexts`` has where each one's next row starts, except at ``lasts``."""
        numpy, tick, scale = require("numpy"), grid.tick, grid.scales[START]
        if tick is None:
            held = starts + float(self.amount)
            # A row that is late only by the rounding of floats leaves no gap.
            dtype = scale.dtype if scale.tick is None else "f8"
            is_on_time = nexts - held <= 2 * numpy.spacing(abs(nexts).astype(dtype))
        else:
            if self.amount % grid.unit and self.clock == grid.clock and not grid.nearest:
                raise InvalidValueError(
                    f"hold={self.given!r} is not a whole number of units ({grid.given or 1}); "
                    "give a finer unit, or rounding='nearest'"
                )
            readings, ticks = to_clock(self.clock, starts, tick, scale), int(self.amount / tick)
            held = from_clock(self.clock, holding(readings, magnitude(readings) + ticks) + ticks, tick, scale)
            held = holding(held, magnitude(held))
            is_on_time = nexts <= held
        if not grid.nearest:
            is_late = ~is_on_time
            is_late[lasts] = False
            self._warn_of_jitter(starts, nexts, held, is_late.nonzero()[0])
        is_on_time[lasts] = False
        return numpy.where(is_on_time, nexts, held)

    def _warn_of_jitter(self, starts: NDArray, nexts: NDArray, held: NDArray, late: NDArray) -> None:
        """A hold of just the sensor's step cuts every event at each reading that is a moment late."""
        # Of rows at random times, under 4 in 100 are late by so little, whatever the hold.
        count = int((nexts[late] - held[late] < (held[late] - starts[late]) / 10).sum())
        if count >= max(_FEWEST_LATE, len(starts) / 10):
            warn(
                f"{count} of {len(starts)} rows come just after hold={self.given!r} has run out, and each such gap "
                "interrupts an event; hold for longer, such as one and a half times the step between rows"
            )
