"""Positions in the user's own coordinates."""

from __future__ import annotations

from typing import Any, NamedTuple

from ._errors import require


class Coordinates(NamedTuple):
    """Position p is origin + p * unit. With many records, origin is an array with one for each."""

    origin: Any = 0
    unit: Any = 1
    zone: Any = None
    # For a flattened image: its shape, and the order in which it was read.
    grid: tuple[tuple[int, ...], str] | None = None

    @property
    def plain(self) -> bool:
        """Say whether positions are their own coordinates."""
        return type(self.origin) is int and type(self.unit) is int and (self.origin, self.unit) == (0, 1)

    def of_record(self, index: int) -> Coordinates:
        if not getattr(self.origin, "ndim", 0):
            return self
        origin = self.origin[index]
        return self._replace(origin=origin if origin.dtype.kind in "mM" else origin.item())

    def place(self, positions: Any) -> Any:
        """Convert a number or an array. Times with a zone come out in UTC."""
        return self.origin + positions * self.unit

    def place_one(self, position: int) -> Any:
        if self.zone is None:
            return self.place(position)
        return require("pandas").Timestamp(self.place(position), tz="UTC").tz_convert(self.zone)


PLAIN = Coordinates()
