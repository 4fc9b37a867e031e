"""A column that lies beside texts, as texts of its own that have the same positions. Those are what is measured."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterable
from typing import Any

from .._data.text import COLUMNS, DENSE, PAIRS, Many, Part, Text
from .._data.values import Values, contiguous, view, zeros
from .._errors import InvalidTypeError, InvalidValueError, naming, require
from .column import Column
from .groups import Groups, runs_in_groups
from .rows import Rows
from .sources import column_of, is_array, is_column, is_table, unwrapped
from .texts import along, as_text, each_of, gather, grid_of, lines_of, text_of, with_offsets

# Takes a column as the caller gave it, or None for the texts' own values. It returns all texts at once, or each alone.
Beside = Callable[[Any], list[Many]]


def with_values(part: Part, values: Values) -> Part:
    if part.layout == PAIRS and part.extents is not None:
        return Part(COLUMNS, values, contiguous(part.extents))
    return part._replace(values=values, gap=None)


def _own_values(many: Many) -> Many:
    if many.rows is not None and not many.rows.size:
        return beside(many, column_of([]))
    return many._replace(rows=None) if many.rows is not None and many.rows.runs_too else many


def beside(many: Many, given: Column | None) -> Many:
    """Take a column that has a value for each row that the texts were made of, or None for their own values."""
    if given is None:
        return _own_values(many)
    column, rows, elements = Rows(given), many.rows, sum(part.size for part in many.parts)
    if rows is not None and rows.runs_too:
        if column.count not in (rows.size, elements):
            raise InvalidValueError(
                f"the column has {column.count:,} values, and the text {elements:,} runs of {rows.size:,} symbols"
            )
        many = many._replace(rows=(rows := None if column.count == elements else rows))
    if column.count != (count := elements if rows is None else rows.size):
        raise InvalidValueError(f"the column has {column.count:,} values, and the text was made of {count:,} rows")
    if not count:
        # An extent may still have made a gap.
        nothing = Values(view(require("numpy").full(elements, float("nan"))), holds=_type_without_rows(column))
        return many._replace(parts=[Part(COLUMNS, nothing, many.parts[0].extents if elements else zeros(0))], rows=None)
    if rows is not None and rows.merged:
        lengths = None if rows.lengths is None else Rows(column_of(rows.lengths))
        return runs_in_groups(column, lengths, rows.groups or Groups.one(count))
    if rows is None and not column.encoded and all(part.layout == DENSE for part in many.parts):
        return many._replace(parts=column.parts())
    values = column.spelled_out() if rows is None or rows.picked is None else column.at(rows.picked.clip(0))
    cuts = itertools.pairwise(itertools.accumulate((part.size for part in many.parts), initial=0))
    pieces = (values.select(slice(*cut)) for cut in cuts)
    return many._replace(parts=list(map(with_values, many.parts, pieces)))


def _type_without_rows(column: Rows) -> str:
    """A table without rows has the types that it would have with some."""
    if column.chunks:
        return column.chunks[0].holds
    with contextlib.suppress(InvalidTypeError):
        if (points := column.column.points("value")) and points.scale.dtype[1:].isdigit():
            return points.scale.dtype
    return "f8"


def beside_text(text: Text, column: Any) -> Many:
    """Beside an image, a column may be an image too."""
    if column is None:
        return beside(text._as_many(), None)
    is_nested = isinstance(column, (list, tuple)) and column and isinstance(column[0], list)
    if (grid := text._coordinates.grid) and (is_nested or getattr(column, "ndim", 1) > 1):
        _insist_on_shape((column := grid_of(column)).shape, grid[0])
        column = column.ravel(grid[1])
    elif getattr(column, "ndim", 1) > 1 and not is_table(column):
        raise InvalidValueError(f"the column has the shape {column.shape}, and the text one dimension")
    return beside(text._as_many(), column_of(column))


def texts_to_measure(texts: Any, axis: Any, offsets: Any) -> tuple[Many, Beside]:
    """Return the texts of ``find_many``, and what reads a column that is given in the same form."""
    if offsets is not None:
        whole = with_offsets(texts, offsets)
        return whole, lambda column: [beside(whole, None if column is None else column_of(column))]
    given, texts = texts, unwrapped(texts)
    if (lines := lines_of(texts, axis)) is not None:
        return lines, lambda column: [_beside_lines(lines, given, axis, column)]
    each = []
    for at, text in enumerate(each_of(texts, "text")):
        with naming("text", at):
            each.append(as_text(text))
    return gather(each, "text"), lambda column: _beside_each(each, column)


def _beside_lines(lines: Many, texts: Any, axis: object, column: Any) -> Many:
    if column is None:
        return lines
    column = _in_order_of(texts, column)
    if not isinstance(column := unwrapped(column), Iterable) and not is_column(column):
        raise InvalidTypeError(f"a {type(column).__name__} is not an array")
    if is_array(column) and getattr(texts, "ndim", 0) > 1:
        _insist_on_shape((column := grid_of(column)).shape, texts.shape)
    if axis is None and lines_of(column) is None:
        # Lists may differ in length, as the texts do.
        own = gather([text_of(column_of(line)) for line in _each_column(column, lines.size)], "text")
    else:
        own, shape = along(column, -1 if axis is None else axis)
        if not shape and lines.size == 1:
            return beside(lines, column_of(column))
    if own.size != lines.size:
        raise InvalidValueError(f"the column has {own.size:,} lines, and there are {lines.size:,} texts")
    numpy = require("numpy")
    if (differ := (sizes := numpy.diff(own.offsets)) != (rows := numpy.diff(lines.offsets))).any():
        at = differ.argmax()
        raise InvalidValueError(f"text {at}: the column has {sizes[at]:,} values, and the text {rows[at]:,} rows")
    return own


def _in_order_of(texts: Any, column: Any) -> Any:
    """Pair the dimensions of two xarray arrays by name. Names that differ are paired by position."""
    names, own = getattr(texts, "dims", ()), getattr(column, "dims", ())
    if names and set(own) == set(names):
        return column.transpose(*names)
    if any(name != other and name in names for name, other in zip(own, names, strict=False)):
        raise InvalidValueError(
            f"the column has the dimensions {tuple(own)}, and the texts {tuple(names)}; rename or transpose it"
        )
    return column


def _beside_each(texts: list[Text], columns: Any) -> list[Many]:
    found = []
    for at, column in enumerate([None] * len(texts) if columns is None else _each_column(columns, len(texts))):
        with naming("text", at):
            found.append(beside_text(texts[at], column))
    return found


def _each_column(columns: Any, texts: int) -> list[Any]:
    each = list(each_of(unwrapped(columns), "column"))
    if not all(isinstance(own, (list, tuple, range)) or is_column(own) for own in each):
        raise InvalidTypeError("there are many texts, so give a list that has a column for each")
    if len(each) != texts:
        raise InvalidValueError(f"there are {len(each):,} columns and {texts:,} texts; give one for each")
    return each


def _insist_on_shape(given: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    if tuple(given) != tuple(wanted):
        raise InvalidValueError(f"the column has the shape {tuple(given)}, and the text {tuple(wanted)}")
