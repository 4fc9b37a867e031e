"""Anything that can be searched, as a text."""

from __future__ import annotations

import itertools
import math
import numbers
from array import array
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from .._data.coordinates import PLAIN, Coordinates
from .._data.labels import SIMPLE_TYPES
from .._data.text import COLUMNS, DENSE, DENSE_AXIS, Many, Part, Text
from .._data.values import Values, view
from .._errors import InvalidTypeError, InvalidValueError, naming, require, whole_number
from .._types import NDArray
from .column import Column
from .readers.builtin import item_values, string_values
from .readers.numpy import array_of
from .rows import Rows, as_lengths, merged_rows, runs_of
from .sources import column_of, is_array, is_column, is_table, unwrapped

# Converting this many strings takes a moment, after which Python can see a signal.
BATCH = 1 << 14

_PAIR_TYPES = frozenset((tuple, list))


def as_text(text: Any) -> Text:
    if isinstance(text, Text):
        return text
    kind = type(text)
    if kind is str:
        return Text([Part(DENSE, string_values(text))])
    if kind is bytes:
        return Text([Part(DENSE, Values(memoryview(text), holds="u1"))])
    if (text and not width(text[0])) if isinstance(text, list) else is_column(text):
        return text_of(column_of(text))
    return Text([part_from_pairs(listed(text))])


def text_of(column: Column) -> Text:
    if runs := column.as_runs():
        return Text(runs_of(Rows(runs[0]), Rows(runs[1]))[0])
    rows = Rows(column)
    return Text(rows.parts(), PLAIN, merged_rows(rows, None))


def listed(items: object) -> Sequence[Any]:
    if isinstance(items, (list, tuple)):
        return items
    if not isinstance(items, Iterable) or isinstance(items, (Mapping, Set, str, bytes)):
        cure = "; put a single value in a list" if isinstance(items, numbers.Number) else ""
        raise InvalidTypeError(
            f"a {type(items).__name__} is not a str, bytes, Runs, an array, or an iterable of (symbol, length){cure}"
        )
    return list(items)


def width(item: object) -> int:
    """Return the number of fields in a run, or 0 for a bare label."""
    return len(item) if isinstance(item, (tuple, list)) else getattr(item, "size", 0) if getattr(item, "ndim", 0) else 0


def part_from_pairs(pairs: Sequence[Any], cure: str = "for decoded symbols, use Runs.encode") -> Part:
    try:
        symbols = [symbol for symbol, _ in pairs] if _PAIR_TYPES.issuperset(map(type, pairs)) else None
    except ValueError:
        symbols = None
    if symbols is None:
        for position, item in enumerate(pairs):
            if width(item) != 2:
                advice = "" if width(item) else f"; {cure}"
                raise InvalidTypeError(f"run {position}: {item!r:.60} is not (symbol, length){advice}")
        symbols = [pair[0] for pair in pairs]
    values, lengths = item_values(symbols), [pair[1] for pair in pairs]
    try:
        return Part(COLUMNS, values, memoryview(array("Q", lengths)))
    except (TypeError, ValueError, OverflowError):
        return Part(COLUMNS, values, as_lengths(item_values(lengths), thorough=True))


def each_of(strings: object, what: str) -> Sequence[Any]:
    if isinstance(strings, (str, bytes, Text)) or not isinstance(strings, Iterable):
        raise InvalidTypeError(f"expected a list of {what}s, not one {type(strings).__name__}")
    if isinstance(strings, Mapping) or is_table(strings):
        raise InvalidTypeError(f"expected a list of {what}s, not a {type(strings).__name__}: give its values")
    return strings.to_pylist() if hasattr(strings, "to_pylist") else list(strings)


def many_of(strings: object, what: str) -> Many:
    """Take a list of strings, an array with a row for each, or a column of lists."""
    return lines_of(strings := unwrapped(strings)) or gather(each_of(strings, what), what)


def lines_of(strings: Any, axis: Any = None) -> Many | None:
    """Take an array or a column of lists. Return None for other things, unless there is an axis."""
    if axis is not None or (is_array(strings) and array_of(strings).ndim == 2):
        return along(strings, -1 if axis is None else axis)[0]
    if (
        is_column(strings)
        and not is_array(strings)
        and not is_table(strings)
        and (lists := column_of(strings).as_lists())
    ):
        return Many(lists[0].parts(), view(lists[1]))
    return None


def refuse_axis_with_offsets(axis: object, offsets: object) -> None:
    if offsets is not None and axis is not None:
        raise InvalidValueError("give an axis or offsets, not both")


def shaped_many(texts: object, axis: object, offsets: object) -> tuple[Many, tuple[int, ...]]:
    """Return the texts of ``count_many``, and the shape in which they are arranged."""
    refuse_axis_with_offsets(axis, offsets)
    given, texts = texts, unwrapped(texts)
    if offsets is None and (axis is not None or ((texts is not given or is_array(texts)) and not _holds_texts(texts))):
        return along(texts, -1 if axis is None else axis)
    many = many_of(texts, "text") if offsets is None else with_offsets(texts, offsets)
    return many, (many.size,)


def _holds_texts(grid: Any) -> bool:
    """Say whether an array is a list of texts, as a ragged one is, and not of symbols."""
    grid = array_of(grid)
    return grid.ndim == 1 and grid.dtype.kind in "OSTU" and all(width(item) or is_column(item) for item in grid[:1])


def grid_of(source: object) -> Any:
    """Return an array of any rank. Lists keep their items' types and masks."""
    numpy = require("numpy")
    if is_table(source):
        raise InvalidTypeError(
            f"a {type(source).__name__} is not an array; its columns may differ in type: use to_numpy"
        )
    if not isinstance(source := unwrapped(source), (list, tuple)):
        return array_of(source)
    rows = list(map(unwrapped, source))
    if not rows or not all(map(is_array, rows)):
        return objects_of(rows)
    rows = list(map(array_of, rows))
    if len({row.shape for row in rows}) > 1:
        raise InvalidValueError("the arrays differ in shape, so they do not make one; give them as a list of texts")
    if len({row.dtype.kind if row.dtype.kind in "SU" else row.dtype for row in rows}) > 1:
        return objects_of(rows)
    return (numpy.ma if any(hasattr(row, "mask") for row in rows) else numpy).stack(rows)


def objects_of(rows: Sequence[Any]) -> Any:
    """Return nested lists and columns as an array of their own values, where NumPy would find them a common type."""
    try:
        return require("numpy").array(_nested(rows), object)
    except ValueError as error:
        raise InvalidValueError(f"the lists do not make an array: {error}") from None


def _nested(source: object) -> Any:
    if isinstance(source, (list, tuple)):
        return source if SIMPLE_TYPES.issuperset(map(type, source)) else list(map(_nested, source))
    rank = getattr(source, "ndim", int(hasattr(source, "__len__") and not hasattr(source, "as_py")))
    if not rank or isinstance(source, (str, bytes)) or not is_column(source):
        return source
    return list(map(_nested, grid_of(source))) if rank > 1 else Rows(column_of(source)).spelled_out().scalars()


def along(source: object, axis: object) -> tuple[Many, tuple[int, ...]]:
    """Return the lines of an array or a column along an axis, and the shape of its other axes."""
    numpy = require("numpy")
    if not isinstance(axis, (int, numpy.integer)):
        cure = f"; in xarray, give array.get_axis_num({axis!r})" if isinstance(axis, str) else ""
        raise InvalidTypeError(f"axis must be one whole number, not {axis!r}{cure}")
    if is_column(source) and not is_array(source) and not is_table(source):
        lists = (column := column_of(source)).as_lists()
        if axis not in (-1, bool(lists)):
            raise InvalidValueError(f"a column can be counted only along its last axis, not {axis}; use to_numpy")
        many = Many(text_of(lists[0])._parts, view(lists[1])) if lists else text_of(column)._as_many()
        return many, (many.size,) * bool(lists)
    if not -(grid := grid_of(source)).ndim <= axis < grid.ndim:
        raise InvalidValueError(f"there is no axis {axis!r} in an array of {grid.ndim} dimensions")
    lines = numpy.moveaxis(grid, axis, -1)
    *shape, size = lines.shape
    offsets = numpy.arange(numpy.prod(shape, dtype="i8") + 1) * size
    return Many(line_parts(lines), view(offsets)), tuple(shape)


def line_parts(lines: NDArray) -> Sequence[Part]:
    """Return an array's lines along its last axis, end to end. Numbers stay in place if that axis was moved there."""
    # Unsigned integers of 64 bits may have to be split by size, which takes them in order.
    if lines.dtype.kind in "bifu" and lines.dtype != "u8" and lines.itemsize <= 8 and not lines.flags.c_contiguous:
        for axis in range(lines.ndim - 1):
            if (grid := require("numpy").moveaxis(lines, -1, axis)).flags.c_contiguous:
                (part,) = column_of(grid.ravel()).parts()
                return [Part(DENSE_AXIS, part.values, None, grid.shape[axis], math.prod(grid.shape[axis + 1 :]))]
    return column_of(lines.ravel()).parts()


def _strictly(string: object) -> Text:
    """Refuse a list of bare labels, which is more likely a missing pair of brackets."""
    if isinstance(string, Text) or is_column(string):
        return as_text(string)
    return Text([part_from_pairs(listed(string), "each needs its own list, as in [[('a', 2), ('b', 1)]]")])


def _join(kind: type, batch: list[Any]) -> Part | None:
    if kind is str or kind is bytes:
        return as_text(kind().join(batch))._parts[0]
    if kind is list or kind is tuple:
        try:
            return part_from_pairs(list(itertools.chain.from_iterable(batch)))
        except (InvalidTypeError, InvalidValueError):
            return None  # taken one by one, the culprit gets named
    return None


def gather(strings: Sequence[Any], what: str, first: int = 0) -> Many:
    """Convert strings, which messages call ``what`` and count from ``first``."""
    parts: list[Part] = []
    sizes: list[int] = []
    coordinates: dict[int, Coordinates] = {}
    convert = as_text if what == "text" else _strictly
    for kind, alike in itertools.groupby(strings, type):
        while batch := list(itertools.islice(alike, BATCH)):
            if (joined := _join(kind, batch)) is not None:
                parts.append(joined)
                sizes += map(len, batch)
                continue
            for string in batch:
                with naming(what, first + len(sizes)):
                    text = convert(string)
                if text._coordinates is not PLAIN:
                    coordinates[len(sizes)] = text._coordinates
                parts += (own := (text._intervals if what == "text" else None) or text._parts)
                sizes.append(sum(part.size for part in own))
    offsets = memoryview(array("Q", itertools.accumulate(sizes, initial=0)))
    return Many(parts, offsets, coordinates or PLAIN)


def offsets_of(offsets: object) -> memoryview:
    values = Rows(column_of(offsets)).spelled_out()
    if values.labels is None and values.missing is None and not (values.chars or values.is_float):
        return values.data if values.data.itemsize == 8 else memoryview(array("q", values.data.tolist()))
    return memoryview(array("Q", (whole_number(item, f"offset {i}") for i, item in enumerate(values.tolist()))))


def with_offsets(text: object, offsets: object) -> Many:
    whole = as_text(text)
    if not whole._coordinates.plain:
        raise InvalidValueError("offsets would lose these intervals' coordinates; give a list, or use find_records")
    return Many(whole._parts, offsets_of(offsets))
