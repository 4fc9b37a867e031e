"""Runs."""

from __future__ import annotations

import functools
import itertools
from array import array
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, Final, Literal

from ._between import Index, between
from ._data.coordinates import PLAIN, Coordinates
from ._data.gaps import as_runs
from ._data.text import COLUMNS, DENSE, INTERVALS, NO_END, PAIRS, RUN_ENDS, Many, Part, RowMap, Text
from ._data.values import Categories, Values, cast, contiguous, view
from ._data.vocabulary import Recorder, Translator, Vocabulary
from ._errors import InvalidTypeError, InvalidValueError, LimitError, OutOfMemoryError, require, whole_number
from ._inputs import coco, intervals, series
from ._inputs.readers.numpy import array_of
from ._inputs.rows import CHECKED_AT_ONCE, Rows, as_lengths, checked_length, insist_on_pairs, merged_rows, runs_of
from ._inputs.sources import column_of, is_array, is_column, is_table, table_of, unwrapped
from ._inputs.texts import as_text, grid_of, listed, objects_of, part_from_pairs, text_of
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

    # _index is what ``between`` has built, or False if the lengths are the caller's, who may change them.
    __slots__ = ("_index",)
    _index: Index | Literal[False]

    def __init__(self, symbols: ColumnLike, lengths: ColumnLike) -> None:
        self._read(symbols, lengths, _with_lengths)

    def _read(self, symbols: ColumnLike, extents: ColumnLike, join: Callable[[Rows, Rows], list[Part]]) -> None:
        """View two columns. One that has to be converted is converted again whenever it has changed."""
        rows = Rows(column_of(symbols)), Rows(column_of(extents))
        Text.__init__(self, parts := join(*rows))
        if rows[0].encoded and rows[1].encoded and join is _with_lengths:
            self._rows = merged_rows(*rows)
        watches = rows[0].column.watch(False), rows[1].column.watch(True)
        if any(watches) or not isinstance(extents, (list, tuple)):
            self._index = False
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
    def _of_rows(cls, many: Many) -> Runs:
        runs = object.__new__(cls)
        runs._take(many)
        return runs

    def _take(self, many: Many) -> None:
        """Become one text, whose parts may be intervals."""
        parts, _, coordinates, rows = many
        assert isinstance(coordinates, Coordinates)
        Text.__init__(self, parts, coordinates, rows and rows._replace(groups=None))
        if parts and parts[0].layout == INTERVALS:
            self._intervals, self._refresh = parts, functools.cache(functools.partial(_runs_of_intervals, many))

    @classmethod
    def _merging(cls, many: Many, runs_too: bool) -> Runs:
        """Return one text as maximal runs that remember its rows."""
        parts, rows = many.parts, many.rows or RowMap(many.offsets[1])
        if parts and parts[0].layout == INTERVALS:
            return cls._of_rows(many._replace(rows=rows._replace(merged=True)))
        runs = cls._of_rows(many).merged()
        if not rows.merged and (extents := [part.extents for part in parts if part.extents is not None]):
            rows = rows._replace(lengths=require("numpy").concatenate(extents))
        runs._rows = rows._replace(merged=True, runs_too=runs_too)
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
            return cls._merging(text_of(column_of(dense))._as_many(), runs_too=True)
        grid = _cells(dense) if is_table(dense) else grid_of(dense)
        coordinates = Coordinates(grid=(grid.shape, order)) if grid.ndim == 2 else PLAIN
        return cls._merging(Text(column_of(grid.ravel(order)).parts(), coordinates)._as_many(), runs_too=True)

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
        runs = cls._of([Part(PAIRS, Values(words[::2], holds=pairs.dtype.str[1:]), cast(words, "Q")[1::2])])
        runs._index = False
        return runs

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
        many = text_of(column_of(column))._as_many()
        if any(part.layout == DENSE for part in many.parts):
            return cls._merging(many, runs_too=True)
        return cls._of_rows(many._replace(rows=many.rows and many.rows._replace(runs_too=True)))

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
        hold: Unit | None = None,
    ) -> Runs:
        """Take sorted half-open intervals that do not overlap. Matches come back in their coordinates.

        Without ``ends``, the rows are a log of changes: each lasts until the next, and the last
        only marks the end. What lies between intervals gets the label ``gap``. So does what lies
        around them within ``extent``, a ``(start, end)`` whose end also closes an open last row.

        Lengths count in ``unit``: a number, or for times a timedelta or a string such as "ms" or
        "30s". A boundary that is not a whole number of units from the start is refused, unless
        ``rounding`` is "nearest".

        With ``hold``, which is written as a unit is, a row of a log lasts until the next or for that
        long, whichever is sooner. So does the last row, and what is left over is ``gap``.

        Arrays may be read where they lie, so do not change them while the runs are in use.
        """
        if labels is _REQUIRED:
            raise InvalidTypeError("the labels are missing; for a log of changes, give (starts, None, labels)")
        rows, options = (
            Rows(column_of(labels)),
            intervals.Options(gap, unit, rounding, None if extent is None else [extent], hold),
        )
        return cls._of_rows(
            intervals.one_text(column_of(starts), None if ends is None else column_of(ends), rows, options)
        )

    @classmethod
    def from_series(
        cls,
        values: ColumnLike,
        *,
        unit: Unit | None = None,
        rounding: Literal["nearest"] | None = None,
        hold: Unit | None = None,
        gap: Hashable = None,
    ) -> Runs:
        """Take a pandas series, or an xarray array of one dimension. Matches come back in its index's coordinates.

        Each value lasts until the next. A regular index gives its step as the unit, and to the
        last value. With any other, that lasts one unit; without a unit, times give it the longest step
        on which all rows lie. The options are those of ``from_intervals``.
        """
        return cls._merging(series.from_series(values, intervals.Options(gap, unit, rounding, None, hold)), False)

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

    def between(self, start: object, end: object) -> Runs:
        """Return the piece from one place up to another, in the text's own coordinates: what a match matched.

        Places outside the text stand for its ends. A piece of intervals or of a series keeps their coordinates.

        >>> from rlematch import Runs
        >>> Runs("abc", [5, 2, 9]).between(3, 8)
        Runs([('a', 2), ('b', 2), ('c', 1)])
        """
        if not (index := (kept := getattr(self, "_index", None))):
            self._check()
            index = Index(self._parts)
            self._index = kept is None and index
        return Runs._of(*between(index, self._coordinates.axis, start, end))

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
        return checked_length(self._parts)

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
        """The lengths of intervals are their ends, and their starts and gaps come last."""
        parts, intervals = self._intervals or self._parts, None
        if self._intervals:
            lengths = array("q", itertools.chain(*(part.extents or () for part in parts)))
            starts = array("q", itertools.chain(*(part.starts or () for part in parts)))
            intervals = starts, [part.gap and _saved(part.gap) for part in parts]
        else:
            if min(own := self.lengths, default=0) < 0:
                self._check()
            lengths = array("Q", own)
        chunks, rows = [_saved(part.values) for part in parts], self._rows and tuple(self._rows)
        return Runs, ((), ()), (PICKLE_VERSION, chunks, lengths, *self._coordinates.state(), rows, intervals)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if check_pickle_version(state) == 1:
            self._coordinates = Coordinates.restored(1, state[1:])
            return
        (rows, intervals), parts, first = state[5:] or (None, None), [], 0
        for at, values in enumerate(map(_restored, state[1])):
            own, first = slice(first, first + len(values.data)), first + len(values.data)
            part = Part(COLUMNS, values, memoryview(state[2])[own])
            if intervals:
                part = part._replace(
                    layout=INTERVALS, starts=memoryview(intervals[0])[own], gap=_restored(intervals[1][at])
                )
            parts.append(part)
        self._take(Text(parts, Coordinates.restored(state[0], state[3:]), rows and RowMap(*rows))._as_many())


def _runs_of_intervals(intervals: Many) -> Sequence[Part]:
    parts, rows = list(as_runs(intervals).parts), intervals.rows
    if rows is not None and rows.merged:
        return Runs._of(parts).merged()._parts
    if rows is not None and rows.picked is not None:
        # Intervals that only mark an end are no runs.
        (part,), picked = parts, rows.picked
        first, end = int(picked[0] < 0), part.size - int(picked[-1] < 0)
        return [part.select(slice(first, end))]
    return parts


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


def _restored(saved: tuple[Any, ...]) -> Values:
    data, *fields = saved
    if fields[5:]:
        fields[5] = tuple(Categories(labels.copy, ordered) for labels, ordered in fields[5])
    return Values(memoryview(data), *fields)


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
