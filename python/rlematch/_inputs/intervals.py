"""Intervals, and logs of changes, as texts."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .._data.coordinates import ELAPSED, START, Axis, Coordinates
from .._data.gaps import gap_among
from .._data.labels import converted
from .._data.scale import Points, Scale, insist_on_one_kind
from .._data.text import COLUMNS, INTERVALS, Many, Part, RowMap
from .._data.values import Values, view
from .._errors import InvalidTypeError, InvalidValueError, require, row_name
from .._native import rounding_to_nearest
from .._types import NDArray, Unit
from .column import Column
from .grid import Grid, Spans, measure
from .groups import Groups
from .hold import Hold
from .readers.builtin import Items
from .rows import CHECKED_AT_ONCE, Rows, checked_length, run_firsts, stored_at, union


class Options(NamedTuple):
    gap: Any = None
    unit: Any = None
    rounding: Any = None
    # A (start, end) for each record, or one for all.
    extents: Sequence[Any] | None = None
    hold: Unit | None = None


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


def _sample(columns: Sequence[Column], groups: Groups, is_log: bool) -> Any:
    """Return the rows that stand for all, if every column is run-end encoded.

    Of each run those are the first, and the second to show an overlap, or in a log the last, which alone has a length.
    """
    if any(column.run_ends is None for column in columns):
        return None
    firsts = union(groups.cuts[:-1], *map(run_firsts, columns))
    rows = union(firsts, require("numpy").append(firsts, groups.cuts[-1]) - 1 if is_log else firsts + 1)
    return rows[(rows >= 0) & (rows < groups.cuts[-1])]


@rounding_to_nearest
def from_intervals(
    starts: Column, ends: Column | None, labels: Rows, options: Options, groups: Groups, in_place: bool
) -> Many:
    """Return a text for each group of rows. Without ends, each row lasts until the next.

    With ``in_place``, starts and ends that count whole units go to the library as they are, unchecked. If that refuses
    them, call again without, for a message in the caller's own rows and types.
    """
    numpy = require("numpy")
    if not isinstance(options.gap, Hashable):
        raise InvalidTypeError(f"gap must be a label, not a {type(options.gap).__name__}")
    if options.hold is not None and ends is not None:
        raise InvalidValueError("hold applies only to a log, whose rows have no ends; give one or the other")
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
    hold = None if options.hold is None else Hold.of(options.hold, usual)
    bounds = [points for points in extent if points is not None]
    grid = Grid.of(scales, options.unit, options.rounding, bounds, hold.amount if hold else None)

    rows = _sample([*columns, labels.column], groups, ends is None)
    order, offsets = groups.arrange(groups.cuts if rows is None else rows.searchsorted(groups.cuts))
    rows = rows if order is None else order if rows is None else rows[order]

    def in_order(column: Column, points: Points | None) -> Points:
        if points is None:
            return Points(numpy.zeros(offsets[-1], "i8"), usual, numpy.ones(offsets[-1], bool) if offsets[-1] else None)
        if rows is None and column.run_ends is None:
            return points
        return points.take(stored_at(column, numpy.arange(labels.count) if rows is None else rows))

    ordered, edges = [*map(in_order, columns, sides)], None
    if in_place and ends is not None and labels.count and not bounds and (edges := _as_they_are(grid, ordered)):
        origins = edges[0][offsets[:-1]].astype("i8")
        coordinates: Any = Coordinates(Axis(scales, grid.tick, origins, grid.unit, stated=grid.stated))
    else:
        layout = _Layout(grid, offsets, rows)
        lengths, coordinates = measure(grid, spans := layout.spans(ordered, extent, hold), layout.place)
        layout.refuse_overlaps(lengths)
        if not labels.count:
            gap = gap_among((labels.chunks or Items([]).chunks())[0], options.gap)
            runs = [Part(COLUMNS, gap, view(lengths))] if lengths.any() else []
            return Many(runs, view(spans.offsets * len(runs)), coordinates, RowMap(0))
        edges, offsets, rows = layout.intervals(spans, lengths) if len(layout.gap_runs) else ([lengths], offsets, rows)
    if rows is None and not labels.encoded:
        chunks = labels.chunks
    else:
        chunks = [labels.at(numpy.arange(labels.count) if rows is None else rows.clip(0))]
    parts = list(_parts(chunks, list(map(view, edges)), options.gap))
    return Many(parts, view(offsets), coordinates, None if rows is None else RowMap(labels.count, rows, groups=groups))


def one_text(starts: Column, ends: Column | None, labels: Rows, options: Options) -> Many:
    """Return ``from_intervals`` of all rows, checked now."""
    arguments = starts, ends, labels, options, Groups.one(labels.count)
    text = from_intervals(*arguments, in_place=True)
    if ends is None:
        return _without_end_mark(text, labels.count) if labels.count else text
    with contextlib.suppress(InvalidValueError):
        # The check needs no symbols, so the ends stand in for them.
        checked_length([p._replace(values=Values(p.extents), gap=None) for p in text.parts if p.starts and p.extents])
        return text
    return from_intervals(*arguments, in_place=False)


def _without_end_mark(log: Many, count: int) -> Many:
    """The last row of a log may only mark its end, and is then no run."""
    last, rows = log.parts[-1], log.rows or RowMap(count)
    if last.starts is not None and last.extents is not None:
        if rows.picked is not None and last.starts[-1] == last.extents[-1]:
            rows.picked[-1] = -1
        return log
    if last.last_element() == last.size - 1:
        return log
    rows = rows if rows.picked is None else rows._replace(picked=rows.picked[:-1])
    return log._replace(parts=[*log.parts[:-1], last.select(slice(-1))], rows=rows)


def _as_they_are(grid: Grid, sides: Sequence[Points]) -> list[NDArray] | None:
    """Return starts and ends that are integers, and need only be subtracted to give lengths."""
    may_be_local_days = grid.clock != ELAPSED or (not grid.stated and grid.scales[START].zone is not None)
    if may_be_local_days or any(
        own.missing is not None or not own.scale.tick == grid.tick == grid.unit for own in sides
    ):
        return None
    edges = [own.ticks for own in sides]
    if edges[0].dtype != edges[1].dtype or edges[0].dtype == "u8":
        edges = [own.counted_in(grid.tick) for own in sides]
    if any(own.dtype.kind not in "iu" for own in edges):
        return None
    # Copying few costs nothing, and leaves the caller free to use the arrays again.
    return [own.copy() for own in edges] if len(edges[0]) <= CHECKED_AT_ONCE else edges


def _parts(chunks: Sequence[Values], edges: Sequence[memoryview], gap: object) -> Iterator[Part]:
    """``edges`` is the lengths of runs, or the starts and ends of intervals."""
    first = 0
    for values in chunks:
        own, first = [column[first : first + len(values.data)] for column in edges], first + len(values.data)
        if len(own) == 1:
            yield Part(COLUMNS, values, own[0])
        else:
            yield Part(INTERVALS, values, own[1], starts=own[0], gap=gap_among(values, gap))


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

    def spans(self, sides: list[Points], extent: list[Points | None], hold: Hold | None) -> Spans:
        """Return the rows and the gaps."""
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
            ends = hold.ends(self._grid, starts, ends, lasts) if hold else ends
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
            closed = numpy.maximum(limits[records], starts[is_open])
            ends[is_open] = numpy.minimum(closed, ends[is_open]) if hold else closed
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
        return Spans(origins, numpy.insert(ends, gaps, gap_ends) if len(gaps) else ends, self._offsets + before)

    def intervals(self, spans: Spans, lengths: NDArray) -> tuple[list[NDArray], NDArray, NDArray | None]:
        """Return the starts and ends of rows as positions, the offsets of records, and which row each is.

        The library takes gaps only between intervals, so one that leads or trails gets an empty interval beyond it.
        """
        numpy, runs, is_inner = require("numpy"), self.gap_runs, self._is_inner()
        sums = numpy.append(0, lengths.cumsum())  # it may wrap around, but not within a record
        ends = sums[1:] - spans.for_runs(sums[spans.offsets[:-1]])
        starts, is_trailing = ends - lengths, self._order < self._trailing
        starts[runs[is_trailing]], ends[runs[~is_trailing]] = ends[runs[is_trailing]], starts[runs[~is_trailing]]
        rows, inner = self._rows, runs[is_inner]
        if len(outer := (runs - numpy.arange(len(runs)))[~is_inner]):
            rows = numpy.insert(numpy.arange(self._offsets[-1]) if rows is None else rows, outer, -1)
        edges = [numpy.delete(starts, inner), numpy.delete(ends, inner)]
        return edges, spans.offsets - inner.searchsorted(spans.offsets), rows

    def _is_inner(self) -> Any:
        """Say which gaps lie between two rows."""
        return self._order >= len(self._order) - len(self._inner)

    def place(self, run: int) -> str:
        gap = int(self.gap_runs.searchsorted(run))
        is_gap = gap < len(self.gap_runs) and self.gap_runs[gap] == run
        return "the extent's end" if is_gap and self._order[gap] < self._trailing else self._row(run - gap)

    def refuse_overlaps(self, lengths: Any) -> None:
        """Floats, and what is rounded, overlap only if they do so on the grid."""
        self._refuse_overlap(lengths[self.gap_runs[self._is_inner()]] < 0)

    def _refuse_overlap(self, wrong: Any) -> None:
        if wrong.any():
            at, show = self._inner[wrong.argmax()], self._grid.show
            error = InvalidValueError(f"{self._row(at)}: it overlaps the row before it")
            details = f"It starts at {show(self._starts[at])}, and that ends at {show(self._ends[at - 1])}."
            error.__notes__ = [f"{details} Merge or trim them, or give them different keys."]
            raise error
