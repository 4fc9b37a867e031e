"""Warning of the parts of a dictionary that a text can never match.

A check describes a text by a small set of words, such as the types of its values, and works out its warnings from
those alone. The set of several pieces is the union of theirs, so chunks and partitions give the whole text's warnings.
"""

from __future__ import annotations

import re
import sys
from array import array
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any

from ._data.labels import SIMPLE_TYPES, identities, identity
from ._data.text import DENSE, Part
from ._data.values import FEW, NO_NUMBERS, OTHER_NUMBERS, Values, zeros
from ._data.vocabulary import RESERVED
from ._errors import place_of
from ._native import Handle, NativeText
from ._rule_text import is_number

Seen = frozenset[str]

_MOST_CACHED = 64
_NO_DATA = zeros(0)
# Among objects, one whole number does not say that the next is whole too.
_INTEGERS = "integers so far"
# The columns that between them hold what a type does: each a format, or a table of the least and greatest integer.
_Column = str | tuple[int, ...]
_SIGNED = (2**63, 2**63 - 1)
_COLUMNS: dict[str, Sequence[_Column]] = {
    **dict(zip(("u1", "u2", "u4", "i1", "i2", "i4", "f2", "f4", "f8"), "BHIbhiffd", strict=True)),
    "b1": [(0, 1)],
    "i8": [_SIGNED],
    "u8": [(0, 2**63 - 1)],
    _INTEGERS: [_SIGNED, "d"],
    OTHER_NUMBERS: ["d", _SIGNED],
}
_SIMPLE = {int: _INTEGERS, bool: _INTEGERS, float: OTHER_NUMBERS, str: NO_NUMBERS, bytes: NO_NUMBERS}
# Beside the characters that are labels of a text: it has a label that is no character, or it is a str.
_WORDS, _ANY_CHARACTER = "words", "any character"
# Beside the types of a text: one of its strings, which no rule names, spells a number.
_NUMERALS = "numerals"
_NUMERAL = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")
# The two sorts of integer that share their symbols.
_NEGATIVE, _GREAT = "negative integers", "integers from 2^63 up"


def rule_warnings(handle: Handle, text: bytes | None = None) -> list[str]:
    return [f"{place_of('rule', rule, handle.names)}, {message}" for rule, message in handle.warnings(text)]


def has_values(parts: Iterable[Part]) -> bool:
    """The type of a column in which all is missing is only its library's guess."""
    return any(_has_values(part.values) for part in parts if part.size)


def _has_values(values: Values) -> bool:
    if values.labels is not None:
        return any(label is not None for label in values.labels)
    if not values.is_float:
        return values.missing is None or not values.missing.all()
    numpy = sys.modules.get("numpy")
    return not numpy.isnan(values.data).all() if numpy else any(x == x for x in values.data)


class Check:
    """The ``of`` methods describe some of a text, and ``messages`` turns a description into warnings."""

    def __init__(self) -> None:
        self._cache: dict[Seen, list[str]] = {}

    def of(self, parts: Iterable[Part]) -> Seen:
        seen: Seen = frozenset()
        for part in parts:
            if len((values := part.values).data):
                if values.ends_with_gap and values.labels:
                    seen |= self.of_gap(values.labels[-1])
                    values = values._replace(labels=values.labels[:-1])
                seen |= self.of_values(values)
        return seen

    def messages(self, seen: Seen, handle: Callable[[], Handle]) -> list[str]:
        if (known := self._cache.get(seen)) is None:
            if len(self._cache) >= _MOST_CACHED:
                self._cache = {}
            self._cache[seen] = known = self._messages_for(seen, handle()) if seen else []
        return known

    def of_values(self, values: Values) -> Seen:
        raise NotImplementedError

    def of_labels(self, labels: Sequence[Any]) -> Seen:
        raise NotImplementedError

    def of_gap(self, label: object) -> Seen:
        raise NotImplementedError

    def _messages_for(self, seen: Seen, handle: Handle) -> list[str]:
        raise NotImplementedError


class MemberCheck(Check):
    """Finds the members of classes that a text's types cannot hold."""

    def __init__(self, names: Collection[Hashable], numbers: Sequence[float]) -> None:
        super().__init__()
        self._names, self._has_numbers = names, bool(numbers)
        self._has_great_numbers = max(numbers, default=0) >= 2**63

    def of_values(self, values: Values) -> Seen:
        if values.labels is None:
            return frozenset([_ANY_CHARACTER if values.chars else values.holds or _INTEGERS])
        if values.holds == NO_NUMBERS:
            return self._with_numerals(Seen([NO_NUMBERS]), values.labels)
        return frozenset([values.holds]) if values.holds else self.of_labels(values.labels)

    def of_labels(self, labels: Sequence[Any]) -> Seen:
        if (kinds := set(map(type, labels))) <= SIMPLE_TYPES:
            seen = Seen([_SIMPLE[kind] for kind in kinds if kind in _SIMPLE])
        else:
            keys = (key for key in identities(labels) if key is not None)
            seen = Seen(OTHER_NUMBERS if is_number(key) or type(key) is complex else NO_NUMBERS for key in keys)
        return self._with_numerals(seen, labels) if self._has_numbers and NO_NUMBERS in seen else seen

    def _with_numerals(self, seen: Seen, labels: Sequence[Any]) -> Seen:
        unnamed = (label for label in labels if isinstance(label, str) and label not in self._names)
        return seen | {_NUMERALS} if self._has_numbers and any(map(_NUMERAL.fullmatch, unnamed)) else seen

    def of_gap(self, label: object) -> Seen:
        if type(key := identity(label)) is int and -128 <= key < 256:
            return frozenset(["i1" if key < 0 else "u1"])
        return self.of_labels([label]) if is_number(key) or key in self._names else frozenset()

    def _messages_for(self, seen: Seen, handle: Handle) -> list[str]:
        """The library is shown one element of each type. For it, 64 bits hold labels too, unless a table says not."""
        numeric = sorted(seen & _COLUMNS.keys(), reverse=True)
        columns = [column for holds in numeric for column in _COLUMNS[holds]]
        columns += ["d"] * ("u8" in seen and self._has_great_numbers)  # integers from 2^63 up go as floats
        columns += [(RESERVED,)] * (NO_NUMBERS in seen or _ANY_CHARACTER in seen)
        shown = (Values(zeros(1, own)) if isinstance(own, str) else Values(zeros(1), own) for own in columns)
        parts = [Part(DENSE, values) for values in shown]
        text = NativeText(parts, lambda own: (own.data, memoryview(array("Q", own.labels)) if own.labels else None))
        messages = rule_warnings(handle, text.struct)
        if numeric and _NUMERALS in seen:
            messages.append("some of the text's numbers are strings, such as '65', which pass no test; convert them")
        if seen == {_ANY_CHARACTER}:
            messages += (
                f"the rules' name {name!r:.60} can never match, since the text is a str, whose labels are single "
                "characters; put spaces between those, or give the text as a list of labels"
                for name in self._names
                if len(str(name)) != 1
            )
        return messages


def signs_in(values: Values, wanted: Collection[str] = (_NEGATIVE, _GREAT)) -> Seen:
    """Say which of the wanted sorts of integer some values have."""
    if values.labels is not None:
        integers = [key for key in identities(values.labels) if type(key) is int and -(2**63) <= key < 2**64]
        return Seen([_NEGATIVE if key < 0 else _GREAT for key in integers if key >> 63]).intersection(wanted)
    sort = _GREAT if values.data.format == "Q" else _NEGATIVE if values.data.format in "bhiq" else None
    if sort is None or sort not in wanted or not len(values.data):
        return Seen()
    if len(values.data) > FEW and (numpy := sys.modules.get("numpy")):
        integers = numpy.asarray(values.data)
        return Seen([sort] if int(integers.max() if sort == _GREAT else integers.min()) >> 63 else [])
    return Seen([sort] if (max if sort == _GREAT else min)(values.data) >> 63 else [])


class SignCheck(Check):
    """Finds integers that the patterns cannot tell from their own: -1 and 2^64-1 have the same 64 bits."""

    def __init__(self, signs: Seen) -> None:
        super().__init__()
        self._opposite = [_GREAT if sort == _NEGATIVE else _NEGATIVE for sort in signs]

    def of_values(self, values: Values) -> Seen:
        return signs_in(values, self._opposite)

    def of_labels(self, labels: Sequence[Any]) -> Seen:
        return self.of_values(Values(_NO_DATA, labels))

    def of_gap(self, label: object) -> Seen:
        return self.of_labels([label])

    def _messages_for(self, seen: Seen, handle: Handle) -> list[str]:
        return [
            f"the text has {sort} and the patterns {_GREAT if sort == _NEGATIVE else _NEGATIVE}, which are compared "
            "by their 64 bits, so that -1 equals 2^64-1; give both one type, signed or unsigned"
            for sort in sorted(seen)[:1]
        ]


class StringCheck(Check):
    """Finds the patterns that were given as a str, though the text's labels are not characters."""

    def __init__(self, patterns: Sequence[Any]) -> None:
        super().__init__()
        # One character means the same as a label.
        self.strings = [own if isinstance(own, str) and len(own) > 1 else "" for own in patterns]

    def of_values(self, values: Values) -> Seen:
        if values.labels is None:
            return frozenset([_ANY_CHARACTER if values.chars else _WORDS])
        return self.of_labels(values.labels)

    def of_labels(self, labels: Sequence[Any]) -> Seen:
        return frozenset([x if isinstance(x, str) and len(x) == 1 else _WORDS for x in labels if x is not None])

    def of_gap(self, label: object) -> Seen:
        return self.of_labels([label]) - {_WORDS}

    def _messages_for(self, seen: Seen, handle: Handle) -> list[str]:
        if _WORDS not in seen or _ANY_CHARACTER in seen:
            return []
        return [
            f"{place_of('pattern', index, handle.names)}: the str {string!r:.60} stands for its characters, one label "
            "each, but the text's labels are not characters; for a rule use Dictionary.from_rules, "
            "and for a whole label give pairs, as in [(label, length)]"
            for index, string in enumerate(self.strings)
            if not seen.issuperset(string)
        ]
