"""Range patterns, as columns on their way into a builder."""

from __future__ import annotations

import bisect
import itertools
import math
import sys
from array import array
from collections.abc import Sequence
from typing import Any, Final, NamedTuple

from ._data.values import Values, cast, view, zeros
from ._data.vocabulary import Translator
from ._errors import InvalidTypeError, InvalidValueError, naming, require, whole_number
from ._inputs.readers.builtin import item_values
from ._inputs.rows import Rows
from ._inputs.sources import column_of, is_array, is_table, unwrapped
from ._inputs.texts import grid_of, objects_of, offsets_of, width
from ._native import Handle, address
from ._types import NDArray

UNBOUNDED = 2**64 - 1
# So many runs are laid out for C at once, which keeps them in the cache.
_CHUNK = 8192


class _Any:
    __module__ = "rlematch"

    def __repr__(self) -> str:
        return "rlematch.ANY"

    def __reduce__(self) -> str:
        return "ANY"


ANY: Final = _Any()
"""In a range pattern, stands for any symbol."""


class Ranges(NamedTuple):
    """Pattern i has the rows from ``offsets[i]`` up to ``offsets[i + 1]``. No bound is negative."""

    symbols: Values
    minima: memoryview
    maxima: memoryview
    offsets: memoryview

    def named(self) -> Values:
        """Return the symbols with another in place of ANY, or none if there is no other."""
        labels = self.symbols.labels or ()
        others = [label for label in labels if label is not ANY]
        if len(others) == len(labels):
            return self.symbols
        if not others:
            return Values(zeros(0))
        return self.symbols._replace(labels=[others[0] if label is ANY else label for label in labels])

    def add_to(self, builder: Handle, translator: Translator) -> None:
        codes, table = translator.translate(self.named())
        is_any = memoryview(array("Q", (label is ANY for label in self.symbols.labels or ())))
        fields = [(codes, table), (self.minima, None), (self.maxima, None)]
        fields += [(self.symbols.data, is_any)] if any(is_any) else []
        offsets, first, room = self.offsets, 0, array("Q")
        while first < len(offsets) - 1:
            end = max(bisect.bisect(offsets, offsets[first] + _CHUNK, first) - 1, first + 1)
            rows = slice(offsets[first], offsets[end])
            room.frombytes(bytes(8 * max(4 * (rows.stop - rows.start) - len(room), 0)))
            for field, (column, lookup) in enumerate(fields):
                if len(column):
                    _fill(room, field, column[rows], lookup)
            own = memoryview(array("Q", (offset - rows.start for offset in offsets[first : end + 1])))
            builder.call("add_ranges", room.buffer_info()[0], address(own), end - first)
            first = end


def _fill(ranges: array[int], field: int, column: memoryview, table: memoryview | None) -> None:
    if numpy := sys.modules.get("numpy"):
        values = numpy.asarray(column)
        numpy.asarray(ranges)[field::4][: len(column)] = values if table is None else numpy.asarray(table).take(values)
    else:
        items = cast(column, "Q") if table is None else map(table.__getitem__, column)
        ranges[field : 4 * len(column) : 4] = array("Q", items)


def is_range(pattern: object) -> bool:
    return isinstance(pattern, (list, tuple)) and len(pattern) > 0 and width(pattern[0]) == 3


def _bounds(items: Sequence[Any], name: str) -> memoryview:
    try:
        return memoryview(array("Q", items))
    except (TypeError, OverflowError):
        pass
    if name == "maximum":
        items = [UNBOUNDED if x is None or (isinstance(x, float) and x == math.inf) else x for x in items]
    plain = (x if type(x) is int and 0 <= x <= UNBOUNDED else None for x in items)
    return memoryview(array("Q", (x or whole_number(items[i], f"run {i}: the {name}") for i, x in enumerate(plain))))


def from_lists(patterns: Sequence[Sequence[Any]], first: int) -> Ranges:
    """Take lists of ``(symbol, min, max)``. ``first`` is the index of the first among all patterns."""
    try:
        return _from_lists(patterns)
    except (InvalidTypeError, InvalidValueError):
        for index, pattern in enumerate(patterns, first):
            with naming("pattern", index):
                _from_lists([pattern])
        raise


def _from_lists(patterns: Sequence[Sequence[Any]]) -> Ranges:
    steps = list(itertools.chain.from_iterable(patterns))
    if not (set(map(type, steps)) <= {tuple, list} and set(map(len, steps)) == {3}):
        for run, step in enumerate(steps):
            if width(step) != 3:
                raise InvalidTypeError(f"run {run}: {step!r:.60} is not (symbol, min, max), as the first run is")
    fields = list(itertools.chain.from_iterable(steps))
    offsets = memoryview(array("Q", itertools.accumulate(map(len, patterns), initial=0)))
    return Ranges(item_values(fields[::3]), _bounds(fields[1::3], "minimum"), _bounds(fields[2::3], "maximum"), offsets)


def _has_rows(source: object) -> bool:
    if isinstance(source, (list, tuple)):
        return len(source) > 0 and (isinstance(source[0], list) or getattr(source[0], "ndim", 0) > 0)
    return is_table(source) or (is_array(source) and getattr(source, "ndim", 1) > 1)


def _grid(source: object, name: str) -> NDArray:
    grid: NDArray = objects_of(source) if isinstance(source, (list, tuple)) else grid_of(source)
    if grid.ndim != 2:
        raise InvalidValueError(f"{name} must be flat, or rows of one length; for other patterns, give offsets")
    return grid


def from_arrays(symbols: Any, minima: Any, maxima: Any, offsets: object) -> Ranges:
    numpy = require("numpy")
    given = {"symbols": unwrapped(symbols), "minima": unwrapped(minima), "maxima": unwrapped(maxima)}
    grids = {name: _grid(source, name) for name, source in given.items() if _has_rows(source)}
    columns = {
        name: Rows(column_of(grids[name].ravel() if name in grids else source)).spelled_out()
        for name, source in given.items()
    }
    shapes = {name: grids[name].shape if name in grids else (len(columns[name].data),) for name in given}
    *rows, size = shape = max(shapes.values(), key=len)
    if any(own != shape[-len(own) :] for own in shapes.values()):
        raise InvalidValueError(f"the shapes differ: {', '.join(f'{name} {own}' for name, own in shapes.items())}")
    if rows and offsets is not None:
        raise InvalidValueError("give offsets or 2-D arrays, not both")
    for name in given.keys() - grids.keys() if rows else ():
        columns[name] = columns[name].select(numpy.tile(numpy.arange(size), rows[0]))
    cuts = numpy.arange(math.prod(rows) + 1) * size if offsets is None else numpy.asarray(offsets_of(offsets))
    wrong = (cuts < 0) | (cuts > math.prod(shape)) | numpy.append(False, cuts[1:] < cuts[:-1])[: len(cuts)]
    if wrong.any():
        at = wrong.argmax()
        raise InvalidValueError(f"offset {at} is {cuts[at]}; offsets must not fall, and lie from 0 to {size}")
    least, most = _bound_column(columns["minima"], "minimum", cuts), _bound_column(columns["maxima"], "maximum", cuts)
    return Ranges(columns["symbols"], least, most, view(cuts))


def _bound_column(values: Values, name: str, offsets: NDArray) -> memoryview:
    """A maximum that is missing or infinite is none."""
    numpy = require("numpy")
    if values.labels is None and not values.chars:
        data = numpy.asarray(values.data)
        absent = ~(data < math.inf) if values.is_float else values.missing
        if absent is None or not absent.any():
            absent = None
        else:
            data = numpy.where(absent, 0, data)
        with numpy.errstate(invalid="ignore"):
            whole = data.astype("u8") if values.is_float or absent is not None else data
        if data.min(initial=0) >= 0 and (whole is data or (whole == data).all()):
            if absent is None:
                return view(whole)
            if name == "maximum":
                whole[absent] = UNBOUNDED
                return view(whole)
    items, bounds = values.tolist(), zeros(len(values.data))
    for index, (start, end) in enumerate(itertools.pairwise(offsets.tolist())):
        with naming("pattern", index):
            bounds[start:end] = _bounds(items[start:end], name)
    return bounds
