"""Comparing and sorting run-length strings, without decoding them."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from ._data.labels import identities
from ._data.text import Part
from ._data.times import Moment
from ._data.values import Values, zeros
from ._errors import InvalidTypeError
from ._inputs.texts import as_text, each_of, gather
from ._native import NativeText, Translate, address, control, library
from ._runs import maximal_runs
from ._types import TextLike

_String = TypeVar("_String")


def _sorts_as_it_is(values: Values) -> bool:
    plain = values.labels is None and values.missing is None and not values.is_float
    return plain and (values.data.format.isupper() or min(values.data) >= 0)


def _in_label_order(parts: Sequence[Part]) -> Translate:
    """Give symbols that sort as the labels do. Most columns hold such already."""
    columns = [part.values for part in parts if part.size]
    if len({values.chars for values in columns}) <= 1 and all(map(_sorts_as_it_is, columns)):
        return Values.bits
    keys: set[Any] = {key for values in columns for key in identities(values.labelled().labels or ())}
    try:
        if len({key.family for key in keys if type(key) is Moment}) > 1:
            raise TypeError("there are times of different sorts")
        ranks = {key: rank for rank, key in enumerate([None, *sorted(keys - {None})])}
    except TypeError as error:
        raise InvalidTypeError(f"the labels have no order: {error}") from None

    def translate(values: Values) -> tuple[memoryview, memoryview]:
        codes, own = values.labelled()[:2]
        return codes, memoryview(array("Q", (ranks.get(key, 0) for key in identities(own or ()))))

    return translate


def argsort(strings: Iterable[Any]) -> list[int]:
    """Return the indexes of the strings, sorted stably by their decoded forms. A missing label comes first."""
    many = gather(each_of(strings, "string"), "string")
    text, order = NativeText(many.parts, _in_label_order(many.parts)), zeros(many.size)
    with control() as c:
        library().call("sort", text.struct, address(many.offsets), many.size, c.value, address(order))
    return order.tolist()


def sort(strings: Iterable[_String]) -> list[_String]:
    """Return the strings in the order of ``argsort``."""
    listed = each_of(strings, "string")
    return [listed[index] for index in argsort(listed)]


def compare(a: TextLike, b: TextLike) -> int:
    """Return -1, 0 or 1 as the string that a decodes to comes before, equals or comes after that of b."""
    one, other = as_text(a)._parts, as_text(b)._parts
    translate = _in_label_order([*one, *other])
    x, y = maximal_runs(one, translate), maximal_runs(other, translate)
    return library().numbers("compare", "i", address(x), len(x) // 16, address(y), len(y) // 16)[0]
