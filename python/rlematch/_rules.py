"""Rules on their way into a builder, and the symbols of their names."""

from __future__ import annotations

import json
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from ._data.gaps import with_gap_labels
from ._data.labels import FLOAT16, NUMBERS, STRINGS
from ._data.text import Part
from ._data.times import UNITS
from ._data.values import Values
from ._data.vocabulary import Translator, Vocabulary
from ._errors import InvalidTypeError, InvalidValueError, LimitError, place_of, warn
from ._native import Handle, NativeText, rounding_to_nearest
from ._rule_text import RuleText, RuleTranslator


def unit_arguments(attoseconds: Fraction) -> tuple[int, int]:
    """Return so many nanoseconds, and how many symbols last that long."""
    nanoseconds = attoseconds / UNITS["ns"]
    if max(nanoseconds.numerator, nanoseconds.denominator) >= 2**63:
        raise LimitError(f"a unit of {nanoseconds} ns is past the limit of rules, which is 2^63-1")
    return nanoseconds.numerator, nanoseconds.denominator


@rounding_to_nearest
def add_rules(builder: Handle, rules: Sequence[Any]) -> RuleVocabulary:
    values = []
    for index, rule in enumerate(rules):
        place = place_of("rule", index, builder.names)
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
        self._translator = RuleTranslator(self, [number for own in thresholds for number in own])

    def translator(self, last_unknown: tuple[Hashable, int] | None = None) -> Translator:
        return self._translator

    def reads(self, values: Values) -> bool:
        if values.labels is not None:
            return not set(map(type, values.labels)) <= {str, type(None)}
        return values.missing is not None or values.data.format == "Q" or values.compared_as == FLOAT16

    def native(self, parts: Sequence[Part], translator: Translator) -> NativeText:
        if self.listed and (known := [each for part in with_gap_labels(parts) for each in part.values.categories]):
            absent = [name for name in self.listed if not any(name in each.labels for each in known)]
            if absent and all(part.values.categories for part in parts):
                warn(f"the rules name {', '.join(map(repr, absent[:10]))}, which the column's categories do not have")
        return RuleText(parts, self._translator)
