"""Columns of symbols and lengths as the parts of a text, without decoding or joining either."""

from __future__ import annotations

import itertools
import sys
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

from .._data.labels import identities
from .._data.scale import holding, magnitude
from .._data.text import COLUMNS, DENSE, Part, RowMap
from .._data.values import FEW, Values, gathered, view, zeros
from .._data.vocabulary import whole_numbers
from .._errors import InvalidTypeError, InvalidValueError, LimitError, require, row_name
from .._native import NativeText, control, library
from .._types import NDArray
from .column import Column

# Looking for a negative length costs a pass, so longer columns leave it to the call that reads them.
CHECKED_AT_ONCE = 1 << 16


class Rows:
    """A column's chunks, and where they lie among its rows."""

    def __init__(self, column: Column) -> None:
        self.column, self.chunks = column, column.chunks()
        self.encoded = column.run_ends is not None
        if column.run_ends is None:
            self.count = sum(len(chunk.data) for chunk in self.chunks)
        else:
            self.count = sum(chunk.end - chunk.start for chunk in column.run_ends)

    def parts(self) -> list[Part]:
        return self.column.parts(self.chunks)

    def firsts(self) -> Any:
        """Return the rows at which the value may change, from 0 on."""
        numpy, found, row = require("numpy"), [], 0
        if self.encoded or not self.count:
            return run_firsts(self.column)
        for chunk in self.chunks:
            data = numpy.asarray(chunk.data)
            data = data.view(f"u{data.itemsize}")  # so that NaN equals itself
            changes = data[1:] != data[:-1]
            if chunk.missing is not None:
                changes |= chunk.missing[1:] != chunk.missing[:-1]
            found += [[row], changes.nonzero()[0] + (row + 1)] if len(data) else []
            row += len(data)
        return numpy.concatenate(found)

    def at(self, rows: NDArray) -> Values:
        return gathered(self.chunks, stored_at(self.column, rows))

    def spelled_out(self) -> Values:
        """Return a value for each row, for a column whose every row is a run or a string of its own."""
        return (
            self.chunks[0]
            if len(self.chunks) == 1 and not self.encoded
            else self.at(require("numpy").arange(self.count))
        )


def run_firsts(column: Column) -> Any:
    """Return the row at which each run of a run-end encoded column starts."""
    numpy, found, row = require("numpy"), [], 0
    for ends, start, end in column.run_ends or ():
        found += [[row], numpy.asarray(ends)[:-1].astype("i8") + (row - start)]
        row += end - start
    return numpy.concatenate(found) if found else numpy.zeros(0, "i8")


def stored_at(column: Column, rows: NDArray) -> NDArray:
    """Return which stored value each of some rows has."""
    return rows if column.run_ends is None else run_firsts(column).searchsorted(rows, "right") - 1


def union(*arrays: NDArray) -> Any:
    numpy = require("numpy")
    joined = numpy.sort(numpy.concatenate(arrays), kind="stable")
    return joined[numpy.append(True, joined[1:] != joined[:-1])] if len(joined) else joined


def as_lengths(
    values: Values, what: str = "run", rows: NDArray | range | None = None, thorough: bool = False
) -> memoryview:
    """Check lengths. In messages, number i is called ``what`` ``rows[i]``."""
    data = values.data
    if values.chars:
        raise InvalidTypeError("lengths must be whole numbers, not a str")
    if values.labels is None and values.missing is None:
        whole = whole_numbers(data) if data.format in "fd" else data
        if whole is not None and (whole.format.isupper() or not _has_negative(whole, thorough)):
            return whole
    lengths = values.tolist()
    keys: Sequence[Any] = identities(lengths)
    try:
        return memoryview(array("Q", keys))
    except (TypeError, OverflowError):
        at = next(i for i, n in enumerate(keys) if type(n) is not int or not 0 <= n < 2**64)
    place, length = f"{row_name(at if rows is None else rows[at], what)}: length", keys[at]
    if length is None:
        raise InvalidValueError(f"{place} is missing; drop the {what}, or give it 0")
    if type(length) is int and length > 0:
        raise LimitError(f"{place} exceeds 2^63-1: it is {length}; count in a coarser unit")
    if type(length) is int:
        raise InvalidValueError(f"{place} {length} is negative")
    raise (InvalidValueError if isinstance(length, float) else InvalidTypeError)(
        f"{place} {lengths[at]!r:.60} is not a whole number; round it, or divide it by a unit"
    )


def _has_negative(lengths: memoryview, thorough: bool) -> bool:
    if len(lengths) <= FEW or not (numpy := sys.modules.get("numpy")):
        return 0 < len(lengths) <= (len(lengths) if thorough else CHECKED_AT_ONCE) and min(lengths) < 0
    return (thorough or len(lengths) <= CHECKED_AT_ONCE) and bool(numpy.asarray(lengths).min() < 0)


def _checked(lengths: Rows, what: str, thorough: bool) -> Iterator[memoryview]:
    numbers, at = run_firsts(lengths.column) if lengths.encoded else range(lengths.count), 0
    for chunk in lengths.chunks:
        yield as_lengths(chunk, what, numbers[at:], thorough)
        at += len(chunk.data)


def _side_by_side(symbols: Sequence[Values], lengths: Sequence[memoryview]) -> Iterator[Part]:
    """Cut both at the ends of the other's chunks."""
    others, left = iter(lengths), zeros(0)
    for values in symbols:
        while len(values.data):
            left = left if len(left) else next(others)
            if len(left) == len(values.data):
                yield Part(COLUMNS, values, left)
                left = zeros(0)
                break
            both = min(len(values.data), len(left))
            yield Part(COLUMNS, values, left).select(slice(both))
            values, left = values.select(slice(both, None)), left[both:]


def insist_on_pairs(symbols: int, lengths: int, what: str = "run") -> None:
    if symbols != lengths:
        lacking = "length" if symbols > lengths else "symbol"
        raise InvalidValueError(
            f"{what} {min(symbols, lengths)} has no {lacking}: {symbols} symbols but {lengths} lengths"
        )


def runs_of(
    symbols: Rows, lengths: Rows | None, cuts: NDArray | None = None, what: str = "run"
) -> tuple[list[Part], Any]:
    """Return the text in which each row is a run, or one symbol, and the element at which each of ``cuts`` starts.

    Where a column is run-end encoded, rows that are alike make one run, unless a cut lies between them.
    """
    insist_on_pairs(symbols.count, (lengths or symbols).count, what)
    extents = [] if lengths is None else list(_checked(lengths, what, cuts is not None or symbols.encoded))
    if not (symbols.encoded or (lengths is not None and lengths.encoded)):
        return symbols.parts() if lengths is None else list(_side_by_side(symbols.chunks, extents)), cuts
    numpy, count = require("numpy"), symbols.count
    if cuts is None:
        # A row that is spelled out in either column stays a run of its own.
        cuts = numpy.arange(0 if symbols.encoded and lengths is not None and lengths.encoded else count)
    if not count:
        return [], cuts
    seams = numpy.array([0, *itertools.accumulate(map(len, extents[:-1]))])
    firsts = union(symbols.firsts(), cuts[cuts < count], lengths.firsts() if lengths and lengths.encoded else seams)
    sums = numpy.diff(firsts, append=count)
    if lengths is not None and lengths.encoded:
        each = numpy.concatenate([numpy.asarray(chunk).astype("u8") for chunk in extents])
        sums = holding(each, magnitude(each) * magnitude(sums))[stored_at(lengths.column, firsts)] * sums
    elif lengths is not None:
        own = numpy.split(firsts, firsts.searchsorted(seams[1:]))
        sums = numpy.concatenate(
            [_sums(numpy.asarray(c), at - at[0]) for c, at in zip(extents, own, strict=True) if len(c)]
        )
    if magnitude(sums) >= 2**63:
        raise LimitError(f"{what} {firsts[sums.argmax()]}: the lengths add up to more than 2^63-1; use a coarser unit")
    return [Part(COLUMNS, symbols.at(firsts), view(sums.astype("i8")))], firsts.searchsorted(cuts)


def checked_length(parts: Sequence[Part]) -> int:
    """Raise what is wrong with the lengths, or return their sum."""
    text = NativeText(parts, Values.bits)
    with control() as c:
        return library().numbers("length", "n", text.struct, c.value)[0]


def merged_rows(symbols: Rows, lengths: Rows | None) -> RowMap | None:
    """Return where the rows lie, if a column is run-end encoded, so that one run may be many of them."""
    if symbols.encoded or (lengths is not None and lengths.encoded):
        return RowMap(symbols.count, merged=True, lengths=lengths and lengths.column.source)
    return None


def _sums(lengths: NDArray, firsts: NDArray) -> Any:
    numpy = require("numpy")
    if magnitude(lengths) * len(lengths) >= 2**63:
        return numpy.add.reduceat(lengths.astype(object), firsts)
    return numpy.add.reduceat(lengths, firsts, dtype="i8")


def reordered(parts: Sequence[Part], order: NDArray) -> list[Part]:
    """Gather the elements of dense parts, or of columns."""
    values = gathered([part.values for part in parts], order)
    if parts[0].layout == DENSE:
        return [Part(DENSE, values)]
    extents = [Values(view(require("numpy").asarray(part.extents).astype("u8"))) for part in parts]
    return [Part(COLUMNS, values, gathered(extents, order).data)]
