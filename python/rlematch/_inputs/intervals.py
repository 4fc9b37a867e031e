"""Intervals, and logs of changes, as runs."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .._data.coordinates import Axis, Coordinates
from .._data.labels import converted, identity
from .._data.scale import Points, Scale, insist_on_one_kind
from .._data.text import COLUMNS, Many, Part
from .._data.values import Categories, Values, view
from .._errors import InvalidTypeError, InvalidValueError, require, row_name
from .._native import rounding_to_nearest
from .column import Column
from .grid import Grid, Spans, measure
from .groups import Groups
from .readers.builtin import Items
from .rows import Rows, run_firsts, stored_at, union


class Options(NamedTuple):
    gap: Any = None
    unit: Any = None
    rounding: Any = None
    # A (start, end) for each record, or one for all.
    extents: Sequence[Any] | None = None


def _points(column: Column, what: str) -> tuple[Points | None, int]:
    """Return the stored positions, and the number of rows."""
    points = column.points(what)
    if points is not None and points.missing is not None and points.missing.all():
        points = None  # its type is only its library's guess
    return points, len(points.ticks) if points is not None and column.run_ends is None else Rows(column).count


def _extent(extents: Sequence[Any], sides: Sequence[Points | None]) -> list[Points | None]:
    """A float takes the type of the columns: it is read as written, or rounded as they are."""
    numpy, scale = require("numpy"), next((points.scale for points in sides if points is not None), None)

    def own(value: Any) -> Any:
        if not isinstance(value, float) or not math.isfinite(value) or scale is None:
            return value
        return Fraction(str(value)) if scale.tick else converted(value, numpy.dtype(scale.dtype).char)

    for extent in extents:
        if not isinstance(extent, Sequence | numpy.ndarray) or numpy.shape(numpy.array(extent, object)) != (2,):
            raise InvalidTypeError(f"an extent is (start, end), either of which may be None, not {extent!r:.60}")
    return [Items([own(extent[side]) for extent in extents]).points("extent") for side in (0, 1)]


def _sample(columns: Sequence[Column], groups: Groups) -> Any:
    """Return the rows that stand for all, if every column is run-end encoded. Two of each run show that it repeats."""
    if any(column.run_ends is None for column in columns):
        return None
    firsts = union(groups.cuts[:-1], *map(run_firsts, columns))
    rows = union(firsts, firsts + 1)
    return rows[rows < groups.cuts[-1]]


@rounding_to_nearest
def from_intervals(starts: Column, ends: Column | None, labels: Rows, options: Options, groups: Groups) -> Many:
    """Return a text for each group of rows. Without ends, each row lasts until the next."""
    numpy = require("numpy")
    if not isinstance(options.gap, Hashable):
        raise InvalidTypeError(f"gap must be a label, not a {type(options.gap).__name__}")
    columns = [starts] if ends is None else [starts, ends]
    sides, counts = zip(*map(_points, columns, ("start", "end")), strict=True)
    if len({*counts, labels.count}) > 1:
        sizes = ", ".join(f"{count} {what}" for count, what in zip(counts, ("starts", "ends"), strict=False))
        raise InvalidValueError(f"row {min(*counts, labels.count)} is incomplete: {sizes} and {labels.count} labels")
    extent = _extent(options.extents or (), sides)
    known = [points.scale for points in (*sides, *extent) if points is not None]
    insist_on_one_kind(known, "starts, ends and extent must all be numbers, or all be times, with a zone or without")
    if not known and not labels.count:
        return Many([], view(numpy.zeros(groups.size + 1, "i8")), Coordinates(Axis.without_rows(Scale(), groups.size)))
    usual = known[0] if known else Scale()
    scales = (usual, usual if sides[-1] is None else sides[-1].scale)
    grid = Grid.of(scales, options.unit, options.rounding, [points for points in extent if points is not None])

    rows = _sample([*columns, labels.column], groups)
    order, offsets = groups.arrange(groups.cuts if rows is None else rows.searchsorted(groups.cuts))
    rows = rows if order is None else order if rows is None else rows[order]

    def in_order(column: Column, points: Points | None) -> Points:
        if points is None:
            return Points(numpy.zeros(offsets[-1], "i8"), usual, numpy.ones(offsets[-1], bool) if offsets[-1] else None)
        if rows is None and column.run_ends is None:
            return points
        return points.take(stored_at(column, numpy.arange(labels.count) if rows is None else rows))

    layout = _Layout(grid, offsets, rows)
    spans, gaps = layout.spans([*map(in_order, columns, sides)], extent)
    lengths, coordinates = measure(grid, spans, layout.place)
    layout.refuse_overlaps(lengths)
    # Gaps that rounding has closed are no runs.
    closed = layout.gap_runs[lengths[layout.gap_runs] == 0]
    if len(closed):
        gaps, lengths = gaps[lengths[layout.gap_runs] != 0], numpy.delete(lengths, closed)
    if rows is None and not labels.encoded:
        chunks = labels.chunks
    else:
        chunks = [labels.at(numpy.arange(labels.count) if rows is None else rows)]
    parts = list(_parts(chunks, gaps, options.gap, view(lengths)))
    return Many(parts, view(spans.offsets - closed.searchsorted(spans.offsets)), coordinates)


class _Layout:
    """Lays rows and the gaps between them end to end, and remembers which row each run came from."""

    def __init__(self, grid: Grid, offsets: Any, rows: Any) -> None:
        self._grid, self._offsets, self._rows = grid, offsets, rows
        self._used = offsets[:-1] < offsets[1:]
        self._firsts, self._lasts = offsets[:-1][self._used], offsets[1:][self._used] - 1

    def _row(self, index: int) -> str:
        return row_name(index if self._rows is None else self._rows[index])

    def _refuse(self, wrong: Any, why: str, *values: Any, among: Any = None) -> None:
        if wrong is not None and wrong.any():
            at = int(wrong.argmax())
            shown = (self._grid.show(column[at]) for column in values)
            raise InvalidValueError(f"{self._row(at if among is None else among[at])}: {why.format(*shown)}")

    def _bound(self, points: Points | None, otherwise: Any) -> tuple[Any, Any]:
        """Return one side of each record's extent, and where it is given."""
        numpy = require("numpy")
        if points is None:
            return otherwise, numpy.zeros(len(otherwise), bool)
        given = numpy.broadcast_to(True if points.missing is None else ~points.missing, len(otherwise))
        return numpy.where(given, points.counted_in(self._grid.tick), otherwise), given

    def spans(self, sides: list[Points], extent: list[Points | None]) -> tuple[Spans, Any]:
        """Return the runs, and the rows before which the gaps among them lie."""
        numpy, used, firsts, lasts = require("numpy"), self._used, self._firsts, self._lasts
        self._refuse(sides[0].missing, "its start is missing; drop the row, or fill it in")
        starts = sides[0].counted_in(self._grid.tick)
        own = numpy.zeros(len(used), starts.dtype)
        own[used] = starts[firsts]
        origins, has_start = self._bound(extent[0], own)
        limits, has_end = self._bound(extent[1], numpy.zeros_like(own))
        origins = numpy.where(used | has_start, origins, limits)
        unsorted = "it starts before the row before it, at {} after {}: sort the rows"
        if len(sides) == 1:
            ends, is_open = numpy.roll(starts, -1), lasts
            ends[lasts] = starts[lasts]
            self._refuse(ends < starts, unsorted, ends, starts, among=range(1, len(starts) + 1))
            is_open = is_open[has_end[used]]
        else:
            ends, missing = sides[1].counted_in(self._grid.tick), sides[1].missing
            is_open = lasts[:0] if missing is None else lasts[missing[lasts] & has_end[used]]
            if missing is not None:
                (missing := missing.copy())[is_open] = False
                self._refuse(missing, "its end is missing; only a last row may be open, and extent must then end it")
        if len(is_open) or len({ends.dtype, starts.dtype, origins.dtype, limits.dtype}) > 1:
            dtype = numpy.result_type(ends, starts, origins, limits)
            starts, ends, origins, limits = (array.astype(dtype) for array in (starts, ends, origins, limits))
            records = self._offsets.searchsorted(is_open, "right") - 1
            ends[is_open] = numpy.maximum(limits[records], starts[is_open])
        self._refuse(ends < starts, "it ends before it starts, at {} from {}; swap them, or drop it", ends, starts)

        broken = numpy.append(False, starts[1:] != ends[:-1])[: len(starts)]
        broken[firsts] = False
        inner = broken.nonzero()[0]
        self._refuse(starts[inner] < starts[inner - 1], unsorted, starts[inner], starts[inner - 1], among=inner)
        self._inner, self._starts, self._ends = inner, starts, ends
        if self._grid.tick is not None and not self._grid.nearest:
            self._refuse_overlap(starts[inner] < ends[inner - 1])
        if self._grid.tick is None:
            slack = float(self._grid.unit) / 4
            origins[used] = numpy.where(
                origins[used] - starts[firsts] < slack, numpy.minimum(origins[used], starts[firsts]), origins[used]
            )
            limits[used] = numpy.where(
                ends[lasts] - limits[used] < slack, numpy.maximum(limits[used], ends[lasts]), limits[used]
            )
        outside = "it lies outside the extent, at {} past {}; widen that, or clip the rows"
        self._refuse(starts[firsts] < origins[used], outside, starts[firsts], origins[used], among=firsts)
        self._refuse(has_end[used] & (ends[lasts] > limits[used]), outside, ends[lasts], limits[used], among=lasts)
        if (backwards := has_end & (limits < origins)).any():
            raise InvalidValueError(f"the extent ends at {self._grid.show(limits[backwards][0])}, before it starts")

        reached = origins.copy()
        reached[used] = ends[lasts]
        leading, trailing = firsts[starts[firsts] != origins[used]], (has_end & (limits != reached)).nonzero()[0]
        # A record's last gap comes before the next one's first.
        gaps = numpy.concatenate([self._offsets[1:][trailing], leading, inner])
        order = gaps.argsort(kind="stable")
        gaps, gap_ends = gaps[order], numpy.concatenate([limits[trailing], starts[leading], starts[inner]])[order]
        self.gap_runs, self._order, self._trailing = gaps + numpy.arange(len(gaps)), order, len(trailing)
        before = union(leading, inner).searchsorted(self._offsets) + trailing.searchsorted(range(len(self._offsets)))
        return Spans(origins, numpy.insert(ends, gaps, gap_ends) if len(gaps) else ends, self._offsets + before), gaps

    def place(self, run: int) -> str:
        gap = int(self.gap_runs.searchsorted(run))
        is_gap = gap < len(self.gap_runs) and self.gap_runs[gap] == run
        return "the extent's end" if is_gap and self._order[gap] < self._trailing else self._row(run - gap)

    def refuse_overlaps(self, lengths: Any) -> None:
        """Floats, and what is rounded, overlap only if they do so on the grid."""
        inner_runs = self.gap_runs[self._order >= len(self._order) - len(self._inner)]
        self._refuse_overlap(lengths[inner_runs] < 0)

    def _refuse_overlap(self, wrong: Any) -> None:
        if wrong.any():
            at, show = self._inner[wrong.argmax()], self._grid.show
            error = InvalidValueError(f"{self._row(at)}: it overlaps the row before it")
            details = f"It starts at {show(self._starts[at])}, and that ends at {show(self._ends[at - 1])}."
            error.__notes__ = [f"{details} Merge or trim them, or give them different keys."]
            raise error


def _parts(chunks: Sequence[Values], gaps: Any, gap: Any, lengths: memoryview) -> Iterator[Part]:
    """Put the gaps' label into each chunk."""
    row = run = 0
    for index, values in enumerate(chunks or [Items([]).chunks()[0]]):
        size = len(values.data)
        own = gaps[gaps.searchsorted(row) : gaps.searchsorted(row + size) if index < len(chunks) - 1 else None] - row
        yield Part(COLUMNS, _with_gaps(values, own, gap) if len(own) else values, lengths[run : run + size + len(own)])
        row, run = row + size, run + size + len(own)


def _with_gaps(values: Values, before: Any, gap: Any) -> Values:
    """Keep numbers as numbers if the gap's label is one of theirs."""
    numpy, key = require("numpy"), converted(identity(gap), values.compared_as)
    data = numpy.asarray(values.data)
    if values.labels is None and not values.chars:
        if values.is_float and (key is None or (type(key) in (int, float) and abs(key) < 2**24)):  # type: ignore[arg-type]
            return values._replace(data=view(numpy.insert(data, before, numpy.nan if key is None else key)))
        if not values.is_float and (
            key is None or (type(key) is int and -(2**63) * (data.dtype != "u8") <= key < 2**63)
        ):
            limits = numpy.iinfo(data.dtype)
            holds = values.holds if key is None or limits.min <= key <= limits.max else values.holds and "i8"
            data = data if key is None or data.itemsize == 8 else data.astype("i8")
            missing = numpy.insert(
                numpy.zeros(len(data), bool) if values.missing is None else values.missing, before, key is None
            )
            filled = view(numpy.insert(data, before, key or 0))
            return Values(filled, missing=missing if missing.any() else None, holds=holds)
    codes, labels = values.labelled()[:2]
    labels = [*(labels or ()), None if key is None else gap]
    data = numpy.insert(numpy.asarray(codes).astype("i8"), before, len(labels) - 1)
    categories = values.categories and (*values.categories, Categories(lambda: [key]))
    return Values(view(data), labels, False, values.compared_as, None, True, categories, values.holds)
