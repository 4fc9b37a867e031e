"""The values of a text as the numbers that are measured."""

from __future__ import annotations

import decimal
import math
import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._data.labels import FLOAT16, FLOAT32, identities
from .._data.values import ANYTHING, NO_NUMBERS, OTHER_NUMBERS, Values
from .._data.vocabulary import NULL
from .._errors import TO_NUMBERS, InvalidTypeError, require
from .._types import NDArray


class _Chunk(NamedTuple):
    array: NDArray
    missing: NDArray | None  # a mask, or None; NaN is missing too
    dtype: Any  # that in which the values were given


def as_numbers(chunks: Sequence[Values]) -> tuple[list[NDArray], Any]:
    """Return arrays of one type, in which the library knows the missing values, and the type that they were given in.

    Numbers that are so already stay where they lie.
    """
    numpy, read = require("numpy"), list(map(_chunk, chunks))
    typed = [chunk for chunk in read if len(chunk.array)] or read
    dtype = numpy.result_type(*{chunk.array.dtype for chunk in typed} or ["f8"])
    if dtype.kind != "f" and any(chunk.missing is not None for chunk in read):
        dtype = numpy.dtype(f"{dtype.kind}8")
    arrays = [chunk.array.astype(dtype, copy=chunk.missing is not None) for chunk in read]
    for array, chunk in zip(arrays, read, strict=True):
        if chunk.missing is not None:
            array[chunk.missing] = numpy.nan if dtype.kind == "f" else numpy.uint64(NULL).astype(dtype)
    return arrays, numpy.result_type(*{chunk.dtype for chunk in typed} or ["f8"])


def as_presence(values: Values) -> Any:
    """Return NaN for each value that is missing, and 0 for each other, whatever it is."""
    numpy = require("numpy")
    data, missing = numpy.asarray(values.data), values.missing
    if values.labels is not None:
        missing = numpy.array([key is None for key in identities(values.labels)], bool).take(data)
    elif values.is_float:
        missing = numpy.isnan(data)
    presence = numpy.zeros(len(data), "f4")
    if missing is not None:
        presence[missing] = numpy.nan
    return presence


def _chunk(values: Values) -> _Chunk:
    numpy = require("numpy")
    data, missing = numpy.asarray(values.data), values.missing
    if values.chars and len(data):
        raise _not_a_number(values.at(0))
    if values.labels is not None:
        table, absent = _table(values.labels, data)
        data, missing = table.take(data), absent.take(data) if absent.any() else None
    dtype = values.compared_as if values.compared_as in (FLOAT16, FLOAT32) else data.dtype
    has_a_type = values.holds not in (ANYTHING, OTHER_NUMBERS, NO_NUMBERS) and not values.ends_with_gap
    return _Chunk(data.view("u1") if data.dtype == bool else data, missing, values.holds if has_a_type else dtype)


def _table(labels: Sequence[Any], codes: NDArray) -> tuple[NDArray, NDArray]:
    """Return the number of each label, and which labels have none. Those that occur must be numbers, or missing."""
    numpy = require("numpy")
    if set(map(type, labels)) <= {float, type(None)}:
        return numpy.array(labels, "f8"), numpy.zeros(len(labels), bool)
    keys: Sequence[Any] = identities(labels)
    absent = [not isinstance(key, (numbers.Real, decimal.Decimal)) for key in keys]
    wrong = numpy.array(absent) & [key is not None for key in keys]
    if wrong.any() and (used := wrong.take(codes)).any():
        raise _not_a_number(labels[codes[used.argmax()]])
    table = [0 if is_absent else key for key, is_absent in zip(keys, absent, strict=True)]
    kinds = {type(label) for label, is_absent in zip(labels, absent, strict=True) if not is_absent}
    if kinds and kinds <= {bool, numpy.bool_}:
        return numpy.array(table, bool), numpy.array(absent)
    if all(issubclass(kind, (numbers.Integral, numpy.bool_)) for kind in kinds):
        for dtype in "i8", "u8":
            if numpy.iinfo(dtype).min <= min(table) and max(table) <= numpy.iinfo(dtype).max:
                return numpy.array(table, dtype), numpy.array(absent)
    return numpy.array(list(map(_float, table))), numpy.array(absent)


def _not_a_number(value: object) -> InvalidTypeError:
    cure = f", or else {TO_NUMBERS}" if isinstance(value, str) else ""
    return InvalidTypeError(f"the value {value!r:.60} is not a number; ask only for count and row{cure}")


def _float(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
