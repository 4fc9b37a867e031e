"""Rules on their way into a builder, and texts on their way to rules."""

from __future__ import annotations

import decimal
import itertools
import json
import math
import numbers
import sys
from array import array
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from ._data.labels import FLOAT16, FLOAT32, NUMBERS, STRINGS, identities
from ._data.text import RUN_ENDS, Part
from ._data.times import UNITS
from ._data.values import FEW, Values, view
from ._data.vocabulary import RESERVED, Translator, Vocabulary
from ._errors import InvalidTypeError, InvalidValueError, LimitError, warn
from ._native import Handle

# The C library's RLEM_NULL, and the symbol of every label that no rule names.
_NULL = RESERVED + 2**32 - 1
_OTHER = _NULL - 1


def unit_arguments(attoseconds: Fraction) -> tuple[int, int]:
    """Return so many nanoseconds, and how many symbols last that long."""
    nanoseconds = attoseconds / UNITS["ns"]
    if max(nanoseconds.numerator, nanoseconds.denominator) >= 2**63:
        raise LimitError(f"a unit of {nanoseconds} ns is past the limit of rules, which is 2^63-1")
    return nanoseconds.numerator, nanoseconds.denominator


def add_rules(builder: Handle, rules: Sequence[Any]) -> RuleVocabulary:
    values = []
    for index, rule in enumerate(rules):
        place = f"rule {index if builder.names is None else repr(builder.names[index])}"
        if not isinstance(rule, str):
            raise InvalidTypeError(
                f"{place}: a rule is a str, not a {type(rule).__name__}; for patterns, use Dictionary()"
            )
        if "\0" in rule:
            raise InvalidValueError(f"{place}, column {rule.index(chr(0)) + 1}: a rule cannot hold a null character")
        builder.call("add_rule", rule.encode(errors="surrogatepass"))
        values.append(json.loads(builder.data("rule_values", index)))
    names = list(dict.fromkeys(value for own in values for value in own if isinstance(value, str)))
    thresholds = [[float(value) for value in own if not isinstance(value, str)] for own in values]
    vocabulary = RuleVocabulary([STRINGS] * bool(names) + [NUMBERS] * any(thresholds), names, thresholds)
    for name, symbol in vocabulary.listed.items():
        builder.call("set_symbol", str(name).encode(), symbol)
    return vocabulary


class RuleVocabulary(Vocabulary):
    """Numbers go to the library as numbers. All other labels get symbols that pass no test."""

    def __init__(self, known: Sequence[str], names: Sequence[Hashable], thresholds: Sequence[Sequence[float]]) -> None:
        super().__init__(False, known, names)
        # The numbers in each rule.
        self.thresholds = thresholds
        self._translator = _RuleTranslator(self)

    def translator(self, stranger: tuple[Hashable, int] | None = None) -> Translator:
        return self._translator

    def admit(self, parts: Sequence[Part]) -> Sequence[Part]:
        if self.listed and (known := [each for part in parts for each in part.values.categories]):
            absent = [name for name in self.listed if not any(name in each.labels for each in known)]
            if absent and all(part.values.categories for part in parts):
                warn(f"the rules name {', '.join(map(repr, absent[:10]))}, which the column's categories do not have")
        return [piece for part in super().admit(parts) for piece in _with_floats(part)]


class _RuleTranslator(Translator):
    __slots__ = ()

    def symbol(self, key: Hashable) -> int:
        if (symbol := self.vocabulary.symbol(key)) is not None:
            return symbol
        if type(key) is int:
            raise ValueError("it must go as a float")
        return _NULL if key is None else _OTHER

    def translate(self, values: Values) -> tuple[memoryview, memoryview | None]:
        return (values.data, None) if values.is_float else super().translate(values)


def _needs_float(key: Any) -> bool:
    if type(key) is int:
        return not -(2**63) <= key < 2**64
    return type(key) is not str and isinstance(key, (numbers.Real, decimal.Decimal))


def _as_float(key: Any) -> float:
    try:
        return float(key) if type(key) is int or _needs_float(key) else math.nan
    except OverflowError:
        return math.inf if key > 0 else -math.inf


def _with_floats(part: Part) -> Iterator[Part]:
    """Put the values back in place of labels that are numbers but no symbols."""
    values = part.values
    keys = identities(values.labels or ())
    if not any(needs := list(map(_needs_float, keys))):
        yield part
        return
    table = array("f" if values.compared_as in (FLOAT16, FLOAT32) else "d", map(_as_float, keys))
    if len(values.data) > FEW and (numpy := sys.modules.get("numpy")):
        floats = Values(view(numpy.asarray(table)[numpy.asarray(values.data)]))
    else:
        floats = Values(memoryview(array(table.typecode, map(table.__getitem__, values.data))))
    if all(need or key is None or number == key for need, key, number in zip(needs, keys, table, strict=True)):
        yield part._replace(values=floats)
        return
    # Some labels are no floats, so stretches of the two sorts take turns.
    others = values._replace(labels=[None if need else key for need, key in zip(needs, keys, strict=True)])
    first = 0
    for need, alike in itertools.groupby(map(needs.__getitem__, values.data)):
        end = first + sum(1 for _ in alike)
        start = part.extents[first - 1] if first and part.layout == RUN_ENDS and part.extents else part.start
        yield part._replace(values=floats if need else others, start=start).select(slice(first, end))
        first = end
