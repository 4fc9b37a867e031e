"""Results."""

from __future__ import annotations

import functools
import itertools
import operator
import struct
from array import array
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, overload

from .._data.coordinates import END, PLAIN, START, Axis, Coordinates, counting_from
from .._data.labels import identities
from .._data.scale import Points
from .._errors import require
from .._inputs.records import Keys
from .._inputs.sources import column_of
from .._metadata import PICKLE_VERSION, check_pickle_version
from .._native import rounding_to_nearest
from .._types import NDArray
from .tables import Convertible, Named, Names, Numbers, Repeated, Tabular, joined

MATCH = struct.Struct("=3q")
_FIELDS = ("pattern", "start", "end")
_SHOWN = 10
# How many matches get their coordinates at once while iterating.
_BLOCK = 1024


class Match(NamedTuple):
    """A pattern's index, and the half-open span that it occupies: integers, unless the text has coordinates."""

    pattern: int
    start: Any
    end: Any


class Legend(NamedTuple):
    """What results know of their dictionary."""

    names: Names | None = None
    # The numbers that rules compare values with, in order.
    thresholds: tuple[float, ...] = ()


NO_LEGEND = Legend()


@functools.cache
def _match_dtype() -> Any:
    return require("numpy").dtype([(field, "=i8") for field in _FIELDS])


def _equal_items(one: Sequence[Any], other: object) -> Any:
    if not isinstance(other, Sequence) or isinstance(other, (str, bytes)):
        return NotImplemented
    return len(one) == len(other) and all(map(operator.eq, one, other))


@rounding_to_nearest
def _in_coordinates(found: NDArray, axis: Axis) -> Iterator[Match]:
    return map(Match, found["pattern"].tolist(), axis.scalars(found["start"], START), axis.scalars(found["end"], END))


class Matches(Sequence[Match], Tabular):
    """A sequence of ``Match``, held as one array with no object for a match until it is asked for."""

    __slots__ = ("_coordinates", "_data", "_legend")

    def __init__(
        self, data: memoryview | bytes = b"", legend: Legend = NO_LEGEND, coordinates: Coordinates = PLAIN
    ) -> None:
        self._data, self._legend, self._coordinates = memoryview(data), legend, coordinates

    @property
    def _names(self) -> Names | None:
        return self._legend.names

    def __len__(self) -> int:
        return len(self._data) // MATCH.size

    def __iter__(self) -> Iterator[Match]:
        if (axis := self._coordinates.axis) is None or self._coordinates.plain:
            return map(Match._make, MATCH.iter_unpack(self._data))
        return self._placed(axis)

    def _placed(self, axis: Axis) -> Iterator[Match]:
        found = self._positions()
        for first in range(0, len(found), _BLOCK):
            yield from _in_coordinates(found[first : first + _BLOCK], axis)

    def _between(self, first: int, end: int) -> memoryview:
        return self._data[first * MATCH.size : end * MATCH.size]

    @overload
    def __getitem__(self, index: int) -> Match: ...
    @overload
    def __getitem__(self, index: slice) -> Matches: ...
    def __getitem__(self, index: int | slice) -> Match | Matches:
        if not isinstance(index, slice):
            at = range(len(self))[index]
            return next(iter(self[at : at + 1]))
        chosen = range(len(self))[index]
        data = (
            self._between(chosen.start, chosen.stop)
            if chosen.step == 1
            else b"".join(self._between(i, i + 1) for i in chosen)
        )
        return Matches(data, self._legend, self._coordinates)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Matches) and self._coordinates.plain and other._coordinates.plain:
            return self._data == other._data
        equal: bool = _equal_items(self, other)
        return equal

    def __repr__(self) -> str:
        lines = [f"{len(self):,} match{'' if len(self) == 1 else 'es'}"]
        rows = [
            (str(m.pattern if self._names is None else self._names[m.pattern]), str(m.start), str(m.end))
            for m in self[:_SHOWN]
        ]
        if rows:
            widths = [max(map(len, column)) for column in zip(_FIELDS, *rows, strict=True)]
            lines += ("  ".join(map(str.rjust, row, widths)) for row in (_FIELDS, *rows))
        return "\n".join(lines + ["..."] * (len(self) > _SHOWN))

    def __reduce__(self) -> tuple[Any, ...]:
        names = None if self._names is None else tuple(self._names)
        state = self._data.tobytes(), names, *self._coordinates.state(), *self._legend.thresholds
        return Matches, (), (PICKLE_VERSION, *state)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._coordinates = Coordinates.restored(version := check_pickle_version(state), state[3:])
        self._data = memoryview(state[1])
        self._legend = Legend(None if state[2] is None else Names(state[2]), state[5:] if version > 1 else ())

    def _positions(self) -> Any:
        return require("numpy").frombuffer(self._data, _match_dtype())

    def _span(self, records: int | NDArray = 0) -> list[Points]:
        found, axis = self._positions(), self._coordinates.axis or counting_from(0)
        return [axis.column(found["start"], START, records), axis.column(found["end"], END, records)]

    @rounding_to_nearest
    def to_numpy(self) -> NDArray:
        """Return a structured array of pattern, start and end.

        It is a view, unless positions have to be converted to coordinates. Times with a zone are in UTC.
        """
        found: NDArray = self._positions()
        axis = self._coordinates.axis
        if axis is not None and not (self._coordinates.plain and {scale.dtype for scale in axis.scales} == {"i8"}):
            numpy, span = require("numpy"), map(Points.to_numpy, self._span())
            found = numpy.asarray(numpy.rec.fromarrays([found["pattern"], *span], names=_FIELDS))
        return found

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray:
        found = self.to_numpy()
        return found.astype(found.dtype if dtype is None else dtype, copy=bool(copy))

    def _columns(self, records: int | NDArray = 0) -> dict[Hashable, Convertible]:
        found = self._positions()
        columns: dict[Hashable, Convertible] = {field: Numbers(found[field]) for field in _FIELDS}
        if self._coordinates.axis is not None:
            columns["start"], columns["end"] = self._span(records)
        if self._names is not None:
            columns["name"] = Named(self._names, found["pattern"])
        if (grid := self._coordinates.grid) is not None:
            columns["row"], columns["column"] = map(Numbers, require("numpy").unravel_index(found["start"], *grid))
        return columns


class ManyMatches(Sequence[Matches], Tabular):
    """One ``Matches`` for each text, made when asked for. Its tables have a column "text"."""

    def __init__(self, found: Matches, offsets: memoryview, coordinates: Coordinates | dict[int, Coordinates]) -> None:
        self._found, self._offsets, self._coordinates = found, offsets, coordinates

    def __len__(self) -> int:
        return len(self._offsets) - 1

    @overload
    def __getitem__(self, index: int) -> Matches: ...
    @overload
    def __getitem__(self, index: slice) -> list[Matches]: ...
    def __getitem__(self, index: int | slice) -> Matches | list[Matches]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        at = range(len(self))[index]
        each = self._coordinates
        own = each.get(at, PLAIN) if isinstance(each, dict) else each.of_record(at)
        return Matches(self._found._between(*self._offsets[at : at + 2]), self._found._legend, own)

    def __eq__(self, other: object) -> bool:
        equal: bool = _equal_items(self, other)
        return equal

    def __repr__(self) -> str:
        return f"{len(self._found):,} matches in {len(self):,} texts"

    def __getstate__(self) -> tuple[Any, ...]:
        each = self._coordinates
        plain = {at: own.state() for at, own in each.items()} if isinstance(each, dict) else each.state()
        return PICKLE_VERSION, self._found, array("Q", self._offsets), plain

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        restored = functools.partial(Coordinates.restored, check_pickle_version(state))
        self._found, self._offsets, each = state[1], memoryview(state[2]), state[3]
        self._coordinates = (
            {at: restored(own) for at, own in each.items()} if isinstance(each, dict) else restored(each)
        )

    def _texts(self) -> Any:
        """Return the text of each match."""
        numpy = require("numpy")
        return numpy.arange(len(self)).repeat(numpy.diff(numpy.asarray(self._offsets).astype("i8")))

    def _columns(self) -> dict[Hashable, Convertible]:
        numpy, found, each, texts = require("numpy"), self._found, self._coordinates, self._texts()
        if not isinstance(each, dict):
            return {"text": Numbers(texts), **Matches(found._data, found._legend, each)._columns(texts)}
        columns, shown = (
            {"text": Numbers(texts), **found._columns()},
            [self[at] for at in numpy.unique(texts).tolist() or [0]],
        )
        if any(own._coordinates.axis is not None for own in shown):
            axes = [own._coordinates.axis or counting_from(0) for own in shown]
            for title, side in ("start", START), ("end", END):
                columns[title] = joined(axes, [own._positions()[title] for own in shown], side)
        if all(own._coordinates.grid is not None for own in shown):
            places = [numpy.unravel_index(own._positions()["start"], *own._coordinates.grid or ()) for own in shown]
            columns["row"], columns["column"] = map(Numbers, numpy.concatenate(places, axis=1))
        return columns


class RecordMatches(Mapping[Hashable, Matches], Tabular):
    """The ``Matches`` of each record, by key, in order of appearance. Its tables begin with the key columns."""

    def __init__(self, keys: Keys, found: ManyMatches) -> None:
        self._keys, self._found = keys, found

    @functools.cached_property
    def _labels(self) -> list[Any]:
        return self._keys.tolist()

    @functools.cached_property
    def _indexes(self) -> dict[Hashable, int]:
        return dict(zip(identities(self._labels), itertools.count()))

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._labels)

    def __getitem__(self, key: Hashable) -> Matches:
        if (wanted := self._keys.identity(key)) not in self._indexes:
            raise KeyError(key)
        return self._found[self._indexes[wanted]]

    def __repr__(self) -> str:
        return f"{len(self._found._found):,} matches in {len(self):,} records"

    def __getstate__(self) -> tuple[Any, ...]:
        keys = self._keys
        return PICKLE_VERSION, keys.titles, [column.source for column in keys.columns], self._found, keys.are_tuples

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if check_pickle_version(state) == 1:
            state = (1, [state[1]], [state[2]], state[3], False)
        self._keys, self._found = Keys(state[1], list(map(column_of, state[2])), state[4]), state[3]

    def _columns(self) -> dict[Hashable, Convertible]:
        columns, texts, keys = self._found._columns(), self._found._texts(), {}
        del columns["text"]
        for title, column in zip(self._keys.titles, self._keys.columns, strict=True):
            while title in columns or title in keys:
                title = f"key_{title}" if self._keys.are_tuples else "key"
            keys[title] = Repeated(column, texts)
        return {**keys, **columns}
