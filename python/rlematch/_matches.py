"""Results, and their conversion to tables."""

from __future__ import annotations

import itertools
import operator
import struct
from array import array
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, overload

from ._coordinates import PLAIN, Coordinates
from ._errors import InvalidTypeError, require

MATCH = struct.Struct("=3q")
_FIELDS = ("pattern", "start", "end")
_SHOWN = 10

Names = Sequence[Hashable] | None


class Match(NamedTuple):
    """A pattern's index, and the half-open span that it occupies: integers, unless the text has coordinates."""

    pattern: int
    start: Any
    end: Any


def _equal_items(one: Sequence[Any], other: object) -> Any:
    if not isinstance(other, Sequence) or isinstance(other, (str, bytes)):
        return NotImplemented
    return len(one) == len(other) and all(map(operator.eq, one, other))


class _Table:
    """Conversions, given columns. A column is an array, or an array of indexes and their labels."""

    __slots__ = ()

    def _columns(self) -> tuple[dict[Hashable, Any], Any]:
        """Return the columns, and the time zone of start and end."""
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """Return a data frame of pattern, start and end, and name if the patterns have names."""
        pandas, (columns, zone) = require("pandas"), self._columns()
        for title, column in columns.items():
            if isinstance(column, tuple):
                labels = pandas.Index(list(column[1]), tupleize_cols=False)
                plain = labels.hasnans or title != "name"
                columns[title] = labels.take(column[0]) if plain else pandas.Categorical.from_codes(column[0], labels)
            elif zone is not None and column.dtype.kind == "M":
                columns[title] = pandas.DatetimeIndex(column, tz="UTC").tz_convert(zone)
        return pandas.DataFrame(columns)

    def to_arrow(self) -> Any:
        """Return an Arrow table with the columns of ``to_pandas``."""
        pyarrow, (columns, zone) = require("pyarrow"), self._columns()
        for title, column in columns.items():
            if isinstance(column, tuple):
                try:
                    labels = pyarrow.array(column[1])
                except (pyarrow.ArrowException, OverflowError):
                    labels = pyarrow.array(map(str, column[1]), pyarrow.string())
                coded = pyarrow.DictionaryArray.from_arrays(pyarrow.array(column[0]), labels)
                columns[title] = coded.dictionary_decode() if labels.null_count or title != "name" else coded
            elif zone is not None and column.dtype.kind == "M":
                times = pyarrow.array(column)
                columns[title] = times.cast(pyarrow.timestamp(times.type.unit, zone))
        return pyarrow.table({str(title): column for title, column in columns.items()})


class Matches(Sequence[Match], _Table):
    """A sequence of ``Match``, held as one array with no object for a match until it is asked for."""

    __slots__ = ("_coordinates", "_data", "_names")

    def __init__(self, data: memoryview | bytes = b"", names: Names = None, coordinates: Coordinates = PLAIN) -> None:
        self._data, self._names, self._coordinates = memoryview(data), names, coordinates

    def __len__(self) -> int:
        return len(self._data) // MATCH.size

    def __iter__(self) -> Iterator[Match]:
        fields = MATCH.iter_unpack(self._data)
        if self._coordinates.plain:
            return map(Match._make, fields)
        place = self._coordinates.place_one
        return (Match(pattern, place(start), place(end)) for pattern, start, end in fields)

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
        return Matches(data, self._names, self._coordinates)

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
        return Matches, (), (1, self._data.tobytes(), self._names, *self._coordinates)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._data, self._names, self._coordinates = memoryview(state[1]), state[2], Coordinates(*state[3:])

    def _positions(self) -> Any:
        return require("numpy").frombuffer(self._data, [(field, "=i8") for field in _FIELDS])

    def to_numpy(self) -> Any:
        """Return a structured array of pattern, start and end.

        It is a view, unless positions have to be converted to coordinates. Times with a zone are in UTC.
        """
        found = self._positions()
        if self._coordinates.plain:
            return found
        numpy, place = require("numpy"), self._coordinates.place
        return numpy.asarray(
            numpy.rec.fromarrays([found["pattern"], place(found["start"]), place(found["end"])], names=_FIELDS)
        )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        found = self.to_numpy()
        return found.astype(found.dtype if dtype is None else dtype, copy=bool(copy))

    def _columns(self) -> tuple[dict[Hashable, Any], Any]:
        found = self.to_numpy()
        columns: dict[Hashable, Any] = {field: found[field] for field in _FIELDS}
        if self._names is not None:
            columns["name"] = found["pattern"], self._names
        if (grid := self._coordinates.grid) is not None:
            columns["row"], columns["column"] = require("numpy").unravel_index(found["start"], *grid)
        return columns, self._coordinates.zone


class ManyMatches(Sequence[Matches], _Table):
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
        return Matches(self._found._between(*self._offsets[at : at + 2]), self._found._names, own)

    def __eq__(self, other: object) -> bool:
        equal: bool = _equal_items(self, other)
        return equal

    def __repr__(self) -> str:
        return f"{len(self._found):,} matches in {len(self):,} texts"

    def __getstate__(self) -> tuple[Any, ...]:
        each = self._coordinates
        plain = {at: tuple(own) for at, own in each.items()} if isinstance(each, dict) else tuple(each)
        return 1, self._found, array("Q", self._offsets), plain

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._found, self._offsets, each = state[1], memoryview(state[2]), state[3]
        self._coordinates = (
            {at: Coordinates(*own) for at, own in each.items()} if isinstance(each, dict) else Coordinates(*each)
        )

    def _columns(self) -> tuple[dict[Hashable, Any], Any]:
        numpy, found, each = require("numpy"), self._found, self._coordinates
        texts = numpy.arange(len(self)).repeat(numpy.diff(numpy.asarray(self._offsets).astype("i8")))
        if not isinstance(each, dict):
            origins = each.origin[texts] if numpy.ndim(each.origin) else each.origin
            columns, zone = Matches(found._data, found._names, each._replace(origin=origins))._columns()
            return {"text": texts, **columns}, zone
        tables = [self[at]._columns() for at in numpy.unique(texts).tolist() or [0]]
        if len({(table["start"].dtype.kind.replace("f", "i"), zone is None) for table, zone in tables}) > 1:
            raise InvalidTypeError("one table cannot hold numbers and times, or times with a zone and without")
        (columns, zone), named = tables[0], found._columns()[0]
        shared = [title for title in columns if title != "name" and all(title in table for table, _ in tables)]
        joined = {title: numpy.concatenate([table[title] for table, _ in tables]) for title in shared}
        return {"text": texts, **named, **joined}, zone


class RecordMatches(Mapping[Hashable, Matches], _Table):
    """The ``Matches`` of each record, by key, in order of appearance. Its tables begin with the key column."""

    def __init__(self, title: Hashable, keys: Sequence[Hashable], found: ManyMatches) -> None:
        self._title, self._found = title, found
        self._indexes = dict(zip(keys, itertools.count()))

    def __len__(self) -> int:
        return len(self._indexes)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._indexes)

    def __getitem__(self, key: Hashable) -> Matches:
        return self._found[self._indexes[key]]

    def __repr__(self) -> str:
        return f"{len(self._found._found):,} matches in {len(self):,} records"

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._title, list(self), self._found

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        RecordMatches.__init__(self, *state[1:])

    def _columns(self) -> tuple[dict[Hashable, Any], Any]:
        columns, zone = self._found._columns()
        keys = columns.pop("text"), list(self)
        return {"key" if self._title in columns else self._title: keys, **columns}, zone
