"""Texts as the C library takes them: parts, each in one layout."""

from __future__ import annotations

import bisect
import ctypes
import operator
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from . import _buffers
from ._columns import arrow_values, as_arrow, lengths_of, values_of
from ._control import control
from ._errors import InvalidValueError, require
from ._labels import Values
from ._native import Result, library

PAIRS, COLUMNS, RUN_ENDS, DENSE, CHUNKS = 0, 1, 3, 4, 5

NO_END = 2**64 - 1

Translate = Callable[[Values], tuple[memoryview, "memoryview | None"]]


class Part(NamedTuple):
    """With the layout PAIRS, the columns are strided views of one array, and there are no labels."""

    layout: int
    values: Values
    extents: memoryview | None = None
    start: int = 0
    end: int = 0

    @property
    def size(self) -> int:
        return len(self.values.codes)

    def head(self, count: int) -> Part:
        values = self.values._replace(codes=self.values.codes[:count])
        return self._replace(values=values, extents=None if self.extents is None else self.extents[:count])

    def lengths(self) -> list[int]:
        if self.extents is None:
            return [1] * self.size
        if self.layout != RUN_ENDS or not self.size:
            return self.extents.tolist()
        ends = [self.start, *self.extents[:-1], min(self.extents[-1], self.end)]
        return list(map(operator.sub, ends[1:], ends))

    def last_label(self) -> list[Hashable]:
        """Return the label of the last symbol, in a list that is empty if there is none."""
        last = self.size - 1
        if self.extents is not None and self.layout == RUN_ENDS:
            last = bisect.bisect_left(self.extents, self.extents[-1]) if self.size and self.extents[-1] else -1
        elif self.extents is not None:
            while last >= 0 and not self.extents[last]:
                last -= 1
        return self.values._replace(codes=self.values.codes[max(last, 0) : last + 1]).tolist()


def from_columns(symbols: Any, lengths: Any) -> Part:
    values, extents = values_of(symbols), lengths_of(lengths)
    if len(values.codes) != len(extents):
        counts = len(values.codes), len(extents)
        lacking = "length" if counts[0] > counts[1] else "symbol"
        raise InvalidValueError(f"run {min(counts)} has no {lacking}: {counts[0]} symbols but {counts[1]} lengths")
    return Part(COLUMNS, values, extents)


def from_pair_bytes(data: memoryview, signed: bool, read_back: Callable[[memoryview], Values]) -> Part:
    """View C runs."""
    values, lengths = read_back(_buffers.cast(data, "q" if signed else "Q")[::2]), _buffers.cast(data, "Q")[1::2]
    return Part(PAIRS, values, lengths) if values.labels is None else Part(COLUMNS, values, _contiguous(lengths))


def from_arrow(column: Any) -> list[Part]:
    types, parts = require("pyarrow").types, []
    for chunk in as_arrow(column).chunks:
        if not len(chunk):
            continue
        if types.is_run_end_encoded(chunk.type):
            # A slice keeps the whole of both children, and counts its offset in symbols.
            first, count = chunk.find_physical_offset(), chunk.find_physical_length()
            values, ends = arrow_values(chunk.values.slice(first, count)), chunk.run_ends.slice(first, count)
            parts.append(Part(RUN_ENDS, values, arrow_values(ends).codes, chunk.offset, chunk.offset + len(chunk)))
        elif types.is_struct(chunk.type) and {field.name for field in chunk.type} == {"len", "value"}:
            fields = dict(zip((field.name for field in chunk.type), chunk.flatten(), strict=True))
            parts.append(from_columns(fields["value"], fields["len"]))
        else:
            parts.append(Part(DENSE, arrow_values(chunk)))
    return parts


class CText(ctypes.Structure):
    _fields_ = (
        ("layout", ctypes.c_int32),
        ("symbol_type", ctypes.c_int32),
        ("extent_type", ctypes.c_int32),
        ("reserved", ctypes.c_int32),
        ("count", ctypes.c_size_t),
        ("data", ctypes.c_void_p),
        ("extents", ctypes.c_void_p),
        ("table", ctypes.c_void_p),
        ("table_size", ctypes.c_size_t),
        ("start", ctypes.c_uint64),
        ("end", ctypes.c_uint64),
    )


def _contiguous(column: memoryview) -> memoryview:
    return column if column.c_contiguous else _buffers.cast(memoryview(column.tobytes()), column.format)


class NativeText:
    """An rlem_text that keeps its arrays alive. ctypes passes it as a pointer."""

    def __init__(self, parts: Sequence[Part], translate: Translate) -> None:
        self._held: list[object] = []
        if len(parts) == 1:
            text = self._describe(parts[0], translate)
        else:
            chunks = (CText * len(parts))(*(self._describe(part, translate) for part in parts))
            self._held.append(chunks)
            text = CText(CHUNKS, count=len(parts), data=ctypes.addressof(chunks))
        self._as_parameter_ = ctypes.byref(text)

    def _describe(self, part: Part, translate: Translate) -> CText:
        codes, table = translate(part.values)
        text = CText(part.layout, count=len(codes), start=part.start, end=part.end)
        extents = part.extents
        if part.layout == PAIRS and table is not None and extents is not None:
            # C runs cannot go through a table.
            text.layout, codes, extents = COLUMNS, _contiguous(codes), _contiguous(extents)
        text.data, text.symbol_type = _buffers.address(codes), _buffers.native_type(codes)
        if extents is not None:
            text.extents, text.extent_type = _buffers.address(extents), _buffers.native_type(extents)
        if table is not None:
            text.table, text.table_size = _buffers.address(table), len(table)
        self._held += codes, extents, table
        return text


def untranslated(values: Values) -> tuple[memoryview, None]:
    return values.codes, None


def maximal_runs(parts: Sequence[Part], translate: Translate) -> memoryview:
    """Return the bytes of C runs."""
    result = Result()
    with control() as c:
        library().call("encode", NativeText(parts, translate), c, result.out, result.count_out)
    return result.view(16)


def is_signed(parts: Sequence[Part]) -> bool:
    """Say whether symbols of 2^63 and more are to be shown as negative numbers."""
    return not any(
        part.values.codes.format == "Q"
        if part.values.labels is None
        else any(type(label) is int and label >= 2**63 for label in part.values.labels)
        for part in parts
    )
