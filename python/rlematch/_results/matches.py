"""Results."""

from __future__ import annotations

import functools
import itertools
import operator
import struct
from array import array
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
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
from .measures import Cells, Measured, Partly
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
_NO_MEASURES: Mapping[str, Measured] = {}


def titles_of(legend: Legend, coordinates: Iterable[Coordinates]) -> list[Hashable]:
    """Return the columns that a table of matches has without measures."""
    has_grid = any(own.grid for own in coordinates)
    return [*_FIELDS, *["name"] * (legend.names is not None), *["row", "column"] * has_grid]


def key_titles(keys: Keys, others: Collection[Hashable]) -> list[Hashable]:
    """Return what a table calls the key columns, which give way to the others."""
    titles: list[Hashable] = []
    for title in keys.titles:
        while title in others or title in titles:
            title = f"key_{title}" if keys.are_tuples else "key"
        titles.append(title)
    return titles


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

    __slots__ = ("_coordinates", "_data", "_legend", "_measured")

    def __init__(
        self,
        data: memoryview | bytes = b"",
        legend: Legend = NO_LEGEND,
        coordinates: Coordinates = PLAIN,
        measured: Mapping[str, Measured] = _NO_MEASURES,
    ) -> None:
        self._data, self._legend, self._coordinates, self._measured = memoryview(data), legend, coordinates, measured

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
        return Matches(data, self._legend, self._coordinates, self._measured_of(index))

    def _measured_of(self, which: slice) -> dict[str, Measured]:
        return {title: own.select(which) for title, own in self._measured.items()}

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Matches) and self._coordinates.plain and other._coordinates.plain:
            return self._data == other._data
        equal: bool = _equal_items(self, other)
        return equal

    def __repr__(self) -> str:
        lines = [f"{len(self):,} match{'' if len(self) == 1 else 'es'}"]
        head, titles = self[:_SHOWN], (*_FIELDS, *self._measured)
        rows = [(m.pattern if self._names is None else self._names[m.pattern], m.start, m.end) for m in head]
        if rows:
            measures = (own.tolist(self._coordinates.axis) for own in head._measured.values())
            columns = [
                [title, *map(str, own)]
                for title, own in zip(titles, [*zip(*rows, strict=True), *measures], strict=True)
            ]
            widths = [max(map(len, column)) for column in columns]
            lines += ("  ".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True))
        return "\n".join(lines + ["..."] * (len(self) > _SHOWN))

    def __reduce__(self) -> tuple[Any, ...]:
        names = None if self._names is None else tuple(self._names)
        state = self._data.tobytes(), names, *self._coordinates.state(), *self._legend.thresholds
        return Matches, (), (PICKLE_VERSION, *state, {title: tuple(own) for title, own in self._measured.items()})

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._coordinates = Coordinates.restored(version := check_pickle_version(state), state[3:])
        self._data = memoryview(state[1])
        if version > 3:
            state, self._measured = state[:-1], {title: Measured(*own) for title, own in state[-1].items()}
        self._legend = Legend(None if state[2] is None else Names(state[2]), state[5:] if version > 1 else ())

    def _positions(self) -> Any:
        return require("numpy").frombuffer(self._data, _match_dtype())

    def _places(self) -> dict[str, tuple[NDArray, int]]:
        """Return the columns that are positions, and which side of a symbol each means."""
        found, measured = self._positions(), self._measured.items()
        places = {title: (own.values, START) for title, own in measured if own.is_place}
        return {"start": (found["start"], START), "end": (found["end"], END), **places}

    def _cells(self, places: Mapping[str, Cells]) -> dict[str, Cells]:
        """Return the columns of ``to_numpy``, given those positions that have coordinates."""
        found = self._positions()
        cells = {field: places.get(field) or Numbers(found[field]) for field in _FIELDS}
        for title, own in self._measured.items():
            whole = places.get(title) or Numbers(own.values)
            cells[title] = whole if own.missing is None or not own.missing.any() else Partly(whole, own.missing)
        return cells

    def _located(self, records: int | NDArray = 0) -> dict[str, Points]:
        axis = self._coordinates.axis
        return {title: axis.column(*own, records) for title, own in self._places().items()} if axis else {}

    @rounding_to_nearest
    def to_numpy(self) -> NDArray:
        """Return a structured array of pattern, start, end and the measures.

        It is a view, unless there are measures, or positions have to be converted to coordinates. Times with a zone
        are in UTC. If a measure of integers is missing for some match, it is a masked array.
        """
        found: NDArray = self._positions()
        axis = self._coordinates.axis
        is_plain = axis is None or (self._coordinates.plain and {scale.dtype for scale in axis.scales} == {"i8"})
        if is_plain and not self._measured:
            return found
        numpy, arrays = require("numpy"), {title: own.to_numpy() for title, own in self._cells(self._located()).items()}
        make = numpy.ma.empty if any(hasattr(own, "mask") for own in arrays.values()) else numpy.empty
        table: NDArray = make(len(found), [(title, own.dtype) for title, own in arrays.items()])
        for title, own in arrays.items():
            table[title] = own
        return table

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray:
        found = self.to_numpy()
        return found.astype(found.dtype if dtype is None else dtype, copy=bool(copy))

    def _columns(self) -> dict[Hashable, Convertible]:
        grid = self._coordinates.grid
        return self._table(self._located(), grid and require("numpy").unravel_index(self._positions()["start"], *grid))

    def _table(self, places: Mapping[str, Points], pixels: Any) -> dict[Hashable, Convertible]:
        """``pixels`` has the rows and the columns of matches in images."""
        cells = self._cells(places)
        columns: dict[Hashable, Convertible] = {field: cells.pop(field) for field in _FIELDS}
        if self._names is not None:
            columns["name"] = Named(self._names, self._positions()["pattern"])
        if pixels is not None:
            columns["row"], columns["column"] = map(Numbers, pixels)
        columns.update(cells.items())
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
        found, (first, end) = self._found, self._offsets[at : at + 2]
        return Matches(found._between(first, end), found._legend, own, found._measured_of(slice(first, end)))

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
        return {"text": Numbers(texts := self._texts(), is_new=True), **self._table(texts)}

    def _table(self, texts: NDArray) -> dict[Hashable, Convertible]:
        numpy, found, each = require("numpy"), self._found, self._coordinates
        if not isinstance(each, dict):
            return found._table(Matches(found._data, found._legend, each, found._measured)._located(texts), None)
        shown, places, pixels = [self[at] for at in numpy.unique(texts).tolist() or [0]], {}, None
        if any(own._coordinates.axis is not None for own in shown):
            axes, positions = (
                [own._coordinates.axis or counting_from(0) for own in shown],
                [own._places() for own in shown],
            )
            for title, (_, side) in positions[0].items():
                places[title] = joined(axes, [own[title][0] for own in positions], side)
        if all(own._coordinates.grid is not None for own in shown):
            each_pixels = [
                numpy.unravel_index(own._positions()["start"], *own._coordinates.grid or ()) for own in shown
            ]
            pixels = numpy.concatenate(each_pixels, axis=1)
        return found._table(places, pixels)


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
        columns = self._found._table(texts := self._found._texts())
        titles = key_titles(self._keys, columns)
        return {**{t: Repeated(own, texts) for t, own in zip(titles, self._keys.columns, strict=True)}, **columns}
