"""Runs."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, Final, Literal

from ._data.coordinates import PLAIN, Coordinates
from ._data.text import COLUMNS, DENSE, NO_END, PAIRS, RUN_ENDS, Part, Text
from ._data.values import Categories, Values, cast, contiguous, view
from ._data.vocabulary import Recorder, Translator, Vocabulary
from ._errors import InvalidTypeError, InvalidValueError, LimitError, OutOfMemoryError, whole_number
from ._inputs import coco, intervals, series
from ._inputs.groups import Groups
from ._inputs.readers.numpy import array_of
from ._inputs.rows import CHECKED_AT_ONCE, Rows, as_lengths, insist_on_pairs, runs_of
from ._inputs.sources import column_of, is_array, is_column, is_table, table_of, unwrapped
from ._inputs.texts import as_text, column_parts, grid_of, listed, objects_of, part_from_pairs
from ._metadata import PICKLE_VERSION, check_pickle_version, picklable
from ._native import NativeText, Translate, control, library
from ._types import ColumnLike, Extent, TextLike, Unit

_SHOWN = 6
_REQUIRED: Final[Any] = object()


class Runs(Text):
    """A run-length encoded text or pattern. Iterating gives ``(symbol, length)``.

    ``symbols`` holds any hashable labels, and ``lengths`` whole numbers. Each may be a
    list, a buffer, or a NumPy, pandas, Polars or Arrow column. Contiguous numbers are
    viewed, not copied. A negative length is refused at once among up to 65,536 runs,
    and otherwise by the call that reads it.

    Two ``Runs`` are equal if they decode to the same labels.
    """

    __slots__ = ()

    def __init__(self, symbols: ColumnLike, lengths: ColumnLike) -> None:
        self._read(symbols, lengths, _with_lengths)

    def _read(self, symbols: ColumnLike, extents: ColumnLike, join: Callable[[Rows, Rows], list[Part]]) -> None:
        """View two columns. One that has to be converted is converted again whenever it has changed."""
        rows = Rows(column_of(symbols)), Rows(column_of(extents))
        Text.__init__(self, parts := join(*rows))
        watches = rows[0].column.watch(False), rows[1].column.watch(True)
        if not any(watches):
            return
        latest = [watch and watch() for watch in watches], parts

        def refresh() -> Sequence[Part]:
            nonlocal latest
            if (now := [watch and watch() for watch in watches]) != latest[0]:
                fresh = (
                    Rows(column_of(own.column.source)) if watch else own
                    for own, watch in zip(rows, watches, strict=True)
                )
                latest = now, join(*fresh)
            return latest[1]

        self._refresh = refresh

    @classmethod
    def _of(cls, parts: Sequence[Part], coordinates: Coordinates = PLAIN) -> Runs:
        runs = object.__new__(cls)
        Text.__init__(runs, parts, coordinates)
        return runs

    @classmethod
    def encode(cls, dense: ColumnLike, order: Literal["C", "F"] | None = None) -> Runs:
        """Return the maximal runs of decoded symbols.

        An array of several dimensions needs an order: "C" for row after row, or "F" for
        column after column.
        """
        if order not in (None, "C", "F"):
            raise InvalidValueError(f"order must be 'C' or 'F', not {order!r}")
        dense = unwrapped(dense)
        if order is None or (is_column(dense) and not is_array(dense) and not is_table(dense) and not _has_rank(dense)):
            return cls._of(column_parts(column_of(dense))).merged()
        grid = _cells(dense) if is_table(dense) else grid_of(dense)
        coordinates = Coordinates(grid=(grid.shape, order)) if grid.ndim == 2 else PLAIN
        return cls._of(column_of(grid.ravel(order)).parts(), coordinates).merged()

    @classmethod
    def from_pairs(cls, pairs: ColumnLike) -> Runs:
        """Take an iterable of ``(symbol, length)``, or an array of two columns."""
        if is_table(pairs):
            raise InvalidTypeError("a table is not a list of pairs; give two of its columns to Runs(symbols, lengths)")
        if not is_array(pairs := unwrapped(pairs)) or (pairs := array_of(pairs)).ndim != 2 or pairs.shape[1] != 2:
            return cls._of([part_from_pairs(listed(pairs))])
        is_like_c = pairs.dtype in ("=i8", "=u8") and pairs.flags.c_contiguous and not hasattr(pairs, "mask")
        if not is_like_c or pairs[:, 1].min(initial=0) < 0:
            return cls(pairs[:, 0], pairs[:, 1])
        words = view(pairs.ravel())
        return cls._of([Part(PAIRS, Values(words[::2], holds=pairs.dtype.str[1:]), cast(words, "Q")[1::2])])

    @classmethod
    def from_run_ends(cls, symbols: ColumnLike, ends: ColumnLike) -> Runs:
        """Take the positions at which the runs end in place of their lengths."""
        runs = object.__new__(cls)
        runs._read(symbols, ends, _with_ends)
        if len(runs) <= CHECKED_AT_ONCE:
            runs._check()
        return runs

    @classmethod
    def from_arrow(cls, column: ColumnLike) -> Runs:
        """View a run-end encoded Arrow array, or the output of Polars' ``rle()``. Other columns are encoded."""
        parts = column_parts(column_of(column))
        return cls._of(parts).merged() if any(part.layout == DENSE for part in parts) else cls._of(parts)

    @classmethod
    def from_intervals(
        cls,
        starts: ColumnLike,
        ends: ColumnLike | None = None,
        labels: ColumnLike = _REQUIRED,
        *,
        gap: Hashable = None,
        unit: Unit | None = None,
        extent: Extent | None = None,
        rounding: Literal["nearest"] | None = None,
    ) -> Runs:
        """Take sorted half-open intervals that do not overlap. Matches come back in their coordinates.

        Without ``ends``, the rows are a log of changes: each lasts until the next, and the last
        only marks the end. What lies between intervals gets the label ``gap``. So does what lies
        around them within ``extent``, a ``(start, end)`` whose end also closes an open last row.

        Lengths count in ``unit``: a number, or for times a timedelta or a string such as "ms" or
        "30s". A boundary that is not a whole number of units from the start is refused, unless
        ``rounding`` is "nearest".
        """
        if labels is _REQUIRED:
            raise InvalidTypeError("the labels are missing; for a log of changes, give (starts, None, labels)")
        rows, options = (
            Rows(column_of(labels)),
            intervals.Options(gap, unit, rounding, None if extent is None else [extent]),
        )
        edges = column_of(starts), None if ends is None else column_of(ends)
        parts, _, coordinates = intervals.from_intervals(*edges, rows, options, Groups.one(rows.count))
        if ends is None and rows.count and parts[-1].last_element() < parts[-1].size - 1:
            parts = [*parts[:-1], parts[-1].select(slice(-1))]
        assert isinstance(coordinates, Coordinates)
        return cls._of(parts, coordinates)

    @classmethod
    def from_series(
        cls, values: ColumnLike, *, unit: Unit | None = None, rounding: Literal["nearest"] | None = None
    ) -> Runs:
        """Take a pandas series, or an xarray array of one dimension. Matches come back in its index's coordinates.

        Each value lasts until the next. A regular index gives its step as the unit, and to the
        last value. With any other, that lasts one unit; without a unit, times give it the longest step
        on which all rows lie. The options are those of ``from_intervals``.
        """
        text = series.from_series(values, unit, rounding)
        return cls._of(text._parts, text._coordinates).merged()

    @classmethod
    def from_pulses(cls, timings: ColumnLike) -> Runs:
        """Take the lengths of marks (1) and spaces (0): in turn from a mark, or with the spaces negative."""
        return cls._of(series.from_pulses(timings)._parts)

    @classmethod
    def from_coco(cls, mask: Mapping[str, Any]) -> Runs:
        """Take a COCO run-length mask, or an annotation that has one: 0 and 1, column after column."""
        text = coco.from_coco(mask)
        return cls._of(text._parts, text._coordinates)

    def merged(self) -> Runs:
        """Return a copy with maximal runs: none empty, and no two neighbours alike."""
        columns = [part.values for part in self._parts]
        if len({(values.data.format, values.compared_as) for values in columns}) == 1 and columns[0].has_bits:
            words = cast(maximal_runs(self._parts, Values.bits), "Q")
            return Runs._of(
                [Part(COLUMNS, columns[0].from_bits(words[::2]), contiguous(words[1::2]))], self._coordinates
            )
        recorder = Recorder(Vocabulary(chars=bool(columns) and all(values.chars for values in columns)))
        (part,) = read_back(maximal_runs(self._parts, recorder.translate), recorder)._parts
        return Runs._of([part._replace(values=part.values.typed_as(columns))], self._coordinates)

    @property
    def symbols(self) -> list[Any]:
        """The label of each run."""
        return list(itertools.chain.from_iterable(part.values.tolist() for part in self._parts))

    @property
    def lengths(self) -> list[int]:
        """The length of each run."""
        return list(itertools.chain.from_iterable(part.lengths() for part in self._parts))

    @property
    def decoded_length(self) -> int:
        """The sum of the lengths."""
        return self._check()

    def _check(self) -> int:
        """Raise what is wrong with the lengths, or return their sum."""
        text = NativeText(self._parts, Values.bits)
        with control() as c:
            return library().numbers("length", "n", text.struct, c.value)[0]

    def decode(self, limit: int = 2**27) -> list[Any]:
        """Return every symbol, unless there are more than ``limit``."""
        if (length := self.decoded_length) > whole_number(limit, "limit"):
            raise LimitError(f"the runs decode to {length:,} symbols, and the limit is {limit:,}")
        try:
            # With a length known, the list is allocated once, or refused at once.
            return list(_Sized(itertools.chain.from_iterable(itertools.starmap(itertools.repeat, self)), length))
        except MemoryError:
            raise OutOfMemoryError(f"there is no memory for a list of {length:,} symbols") from None

    def __len__(self) -> int:
        return sum(part.size for part in self._parts)

    def __iter__(self) -> Iterator[tuple[Any, int]]:
        for part in self._parts:
            yield from zip(part.values.tolist(), part.lengths(), strict=True)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Runs):
            return NotImplemented
        columns = [part.values for part in (*self._parts, *other._parts)]
        plain = [values for values in columns if not values.compared_as]
        translate = Translator(Vocabulary.of(plain), exact=len(plain) == len(columns)).translate
        return maximal_runs(self._parts, translate) == maximal_runs(other._parts, translate)

    def __repr__(self) -> str:
        heads = [part.select(slice(_SHOWN)) for part in self._parts[:_SHOWN]]
        shown = ", ".join(map(repr, itertools.islice(Runs._of(heads), _SHOWN)))
        return f"Runs([{shown}{f', ... {len(self):,} runs in all' if len(self) > _SHOWN else ''}])"

    def __reduce__(self) -> tuple[Any, ...]:
        if min(lengths := self.lengths, default=0) < 0:
            self._check()
        chunks = [_saved(part.values) for part in self._parts]
        return Runs, ((), ()), (PICKLE_VERSION, chunks, array("Q", lengths), *self._coordinates.state())

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if check_pickle_version(state) == 1:
            self._coordinates = Coordinates.restored(1, state[1:])
            return
        parts, lengths = [], memoryview(state[2])
        for data, *fields in state[1]:
            if fields[5:]:
                fields[5] = tuple(Categories(labels.copy, ordered) for labels, ordered in fields[5])
            parts.append(Part(COLUMNS, Values(memoryview(data), *fields), lengths[: len(data)]))
            lengths = lengths[len(data) :]
        Text.__init__(self, parts, Coordinates.restored(state[0], state[3:]))


def _with_lengths(symbols: Rows, lengths: Rows) -> list[Part]:
    return runs_of(symbols, lengths)[0]


def _with_ends(symbols: Rows, ends: Rows) -> list[Part]:
    values, extents = symbols.spelled_out(), as_lengths(ends.spelled_out())
    insist_on_pairs(len(values.data), len(extents))
    return [Part(RUN_ENDS, values, extents, 0, NO_END)]


def _saved(values: Values) -> tuple[Any, ...]:
    """Return the fields of values in types that any release can unpickle."""
    labels = values.labels and list(map(picklable, values.labels))
    categories = [(list(map(picklable, each.labels.values())), each.ordered) for each in values.categories]
    return array(values.data.format, values.data.tobytes()), labels, *values[2:6], categories, values.holds


def _cells(frame: object) -> Any:
    """Return a table as an array. Its library would convert columns of several types to one, and change values."""
    grid, table = array_of(frame), table_of(frame)
    if len(set(table.names)) < len(table.names) or not grid.size:
        return grid
    columns = [Rows(column_of(table.get(name))).spelled_out() for name in table.names]
    if len({own.holds for own in columns}) == 1 and columns[0].holds and all(own.missing is None for own in columns):
        return grid
    return objects_of([own.scalars() for own in columns]).T


def _has_rank(column: Any) -> bool:
    """Say whether a buffer or a column of lists has more than one dimension."""
    return getattr(column, "ndim", 1) > 1 or column_of(column).as_lists() is not None


class _Sized:
    def __init__(self, items: Iterator[Any], length: int) -> None:
        self._items, self._length = items, length

    def __iter__(self) -> Iterator[Any]:
        return self._items

    def __len__(self) -> int:
        return self._length


def merged(text: TextLike) -> Runs:
    """Return anything that can be searched as maximal runs."""
    given = as_text(text)
    return Runs._of(given._parts, given._coordinates).merged()


def maximal_runs(parts: Sequence[Part], translate: Translate) -> memoryview:
    """Return the bytes of C runs."""
    text = NativeText(parts, translate)
    with control() as c:
        library().call("encode", text.struct, c.value, c.out, c.count_out)
        return c.take(16)


def read_back(runs: memoryview, recorder: Recorder, coordinates: Coordinates = PLAIN) -> Runs:
    """View the bytes of C runs with the labels that their symbols stood for."""
    values, lengths = recorder.read_back(cast(runs, recorder.form)[::2]), cast(runs, "Q")[1::2]
    part = Part(PAIRS, values, lengths) if values.labels is None else Part(COLUMNS, values, contiguous(lengths))
    return Runs._of([part], coordinates)
