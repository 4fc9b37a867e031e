"""Comparing, sorting and widening run-length strings, without decoding them."""

from __future__ import annotations

import ctypes
from array import array
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from . import _buffers, _text
from ._control import control
from ._errors import InvalidTypeError
from ._labels import Values
from ._many import each_of, gather
from ._native import library
from ._patterns import UNBOUNDED
from ._runs import as_text

_String = TypeVar("_String")


def _in_label_order(columns: Sequence[Values]) -> _text.Translate:
    """Give symbols that sort as the labels do. Most columns hold such already."""
    columns = [values for values in columns if len(values.codes)]
    if len({values.chars for values in columns}) <= 1 and not any(
        values.labels is not None or (values.codes.format.islower() and min(values.codes) < 0) for values in columns
    ):
        return _text.untranslated
    labels: set[Any] = {label for values in columns for label in values.labelled().labels or ()}
    try:
        ranks = {label: rank for rank, label in enumerate([None, *sorted(labels - {None})])}
    except TypeError as error:
        raise InvalidTypeError(f"the labels have no order: {error}") from None

    def translate(values: Values) -> tuple[memoryview, memoryview]:
        codes, own, _ = values.labelled()
        return codes, memoryview(array("Q", (ranks.get(label, 0) for label in own or ())))

    return translate


def argsort(strings: Iterable[Any]) -> list[int]:
    """Return the indexes of the strings, sorted stably by their decoded forms. A missing label comes first."""
    many = gather(each_of(strings, "string"), "string")
    order = _buffers.zeros(many.size)
    with control() as c:
        library().call("sort", *many.arguments(_in_label_order(many.values)), c, _buffers.address(order))
    return order.tolist()


def sort(strings: Iterable[_String]) -> list[_String]:
    """Return the strings in the order of ``argsort``."""
    listed = each_of(strings, "string")
    return [listed[index] for index in argsort(listed)]


def compare(a: Any, b: Any) -> int:
    """Return -1, 0 or 1 as the string that a decodes to comes before, equals or comes after that of b."""
    one, other, order = as_text(a)._parts, as_text(b)._parts, ctypes.c_int()
    translate = _in_label_order([part.values for part in (*one, *other)])
    x, y = _text.maximal_runs(one, translate), _text.maximal_runs(other, translate)
    library().call("compare", _buffers.address(x), len(x) // 16, _buffers.address(y), len(y) // 16, ctypes.byref(order))
    return order.value


def widen(literal: Any, tolerance: float) -> list[tuple[Any, int, int | None]]:
    """Return a range pattern whose runs may be shorter or longer by a share of their length.

    0.25 allows a quarter. Bounds are rounded outwards, and no minimum is below 1.
    """
    if not hasattr(tolerance, "__float__"):
        raise InvalidTypeError(f"tolerance must be a number, not {tolerance!r}")
    runs = as_text(literal).merged()
    data = _text.maximal_runs(runs._parts, runs._translator().translate)
    ranges, written = _buffers.zeros(4 * len(runs)), ctypes.byref(ctypes.c_uint64())
    library().call("widen", _buffers.address(data), len(runs), float(tolerance), _buffers.address(ranges), written)
    steps = zip(runs.symbols, ranges[1::4], ranges[2::4], strict=True)
    return [(symbol, least, None if most == UNBOUNDED else most) for symbol, least, most in steps]
