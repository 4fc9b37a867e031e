"""The rows of a data frame as many texts, by a key column."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from . import _intervals
from ._columns import lengths_of, numpy_column, refuse_negative, values_of
from ._errors import InvalidTypeError, InvalidValueError, require
from ._labels import Values
from ._many import Many
from ._text import COLUMNS, DENSE, Part


def column_of(frame: Any, name: Hashable) -> Any:
    if hasattr(frame, "collect_schema") and not hasattr(frame, "height"):
        raise InvalidTypeError("a lazy frame has no rows yet; collect it first")
    names = getattr(frame, "column_names", None) or getattr(getattr(frame, "dtype", None), "names", None)
    if names is None and not (hasattr(frame, "columns") or isinstance(frame, Mapping)):
        raise InvalidTypeError(f"a {type(frame).__name__} is not a table")
    names = list(names or getattr(frame, "columns", frame))
    if not isinstance(name, Hashable):
        raise InvalidTypeError(f"expected the name of a column, not a {type(name).__name__}")
    if name not in names:
        raise InvalidValueError(f"there is no column {name!r}; there are {', '.join(map(repr, names))}")
    return frame[name]


def _group(keys: Values) -> tuple[list[Hashable], Any, Any]:
    """Return the keys in order of appearance, the rows in order of key, and each key's offset there."""
    numpy = require("numpy")
    codes = numpy.asarray(keys.codes)
    starts = numpy.flatnonzero(numpy.concatenate([[len(codes) > 0], codes[1:] != codes[:-1]]))
    distinct, first_stretch, stretch_codes = numpy.unique(codes[starts], return_index=True, return_inverse=True)
    by_appearance = first_stretch.argsort()
    labels = keys._replace(codes=numpy_column(distinct[by_appearance])).tolist()
    index = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    if len(index) == len(starts):
        return labels, None, numpy.append(starts, len(codes))
    record_of_code = numpy.array([index[label] for label in labels])[by_appearance.argsort()]
    records = record_of_code[stretch_codes].repeat(numpy.diff(starts, append=len(codes)))
    return list(index), records.argsort(kind="stable"), numpy.append(0, numpy.bincount(records).cumsum())


def records_of(
    frame: Any, key: Hashable, symbol: Hashable, length: Hashable, start: Hashable, end: Hashable, gap: Any, unit: Any
) -> tuple[list[Hashable], Many]:
    if (start is None) != (end is None) or (length is not None and start is not None):
        raise InvalidValueError("give the column of lengths, or those of starts and ends, or neither for dense rows")
    if start is None and not (gap is None and unit is None):
        raise InvalidValueError("gap and unit apply only to intervals, which have a start and an end")
    numpy = require("numpy")
    key_values, values = values_of(column_of(frame, key)), values_of(column_of(frame, symbol))
    lengths = None if length is None else lengths_of(column_of(frame, length), "row")
    if len({len(column) for column in (key_values.codes, values.codes, lengths) if column is not None}) > 1:
        raise InvalidValueError("the columns differ in length")
    keys, rows, offsets = _group(key_values)
    if start is not None:
        starts, ends = column_of(frame, start), column_of(frame, end)
        part, coordinates, offsets = _intervals.from_intervals(starts, ends, values, gap, unit, offsets, rows)
        return keys, Many([part], numpy_column(offsets), coordinates)

    def in_order(column: memoryview) -> memoryview:
        return column if rows is None else numpy_column(numpy.asarray(column)[rows])

    values = values._replace(codes=in_order(values.codes))
    if lengths is None:
        return keys, Many([Part(DENSE, values)], numpy_column(offsets))
    refuse_negative(lengths, "row")
    return keys, Many([Part(COLUMNS, values, in_order(lengths))], numpy_column(offsets))
