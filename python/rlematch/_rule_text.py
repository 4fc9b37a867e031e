"""Texts on their way to rules.

The library takes each part of a text as integers or as floats. Names have symbols only among the
integers, and only floats have fractions, so a column that holds both goes as stretches that take turns.
"""

from __future__ import annotations

import decimal
import itertools
import math
import numbers
import re
import sys
from array import array
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from ._data.labels import FLOAT16, FLOAT32, comparison_of, converted, identity
from ._data.text import CHUNKS, COLUMNS, PAIRS, RUN_ENDS, Part
from ._data.values import FEW, Values, contiguous, view
from ._data.vocabulary import NULL, Translator, Vocabulary
from ._errors import require, warn
from ._inputs.readers.builtin import item_values
from ._inputs.rows import as_lengths
from ._native import NativeText, address, rounding_to_nearest
from ._native.text import TEXT

# The symbol of every label that no rule names.
_OTHER = NULL - 1
_STRETCH = re.compile(rb"\x00+|\x01+")

# A column, and the table of symbols that it indexes if it has one.
_Column = tuple[memoryview, "memoryview | None"]


def _taken(table: array[Any], codes: memoryview) -> memoryview:
    if len(codes) > FEW and (numpy := sys.modules.get("numpy")):
        return view(numpy.asarray(table)[numpy.asarray(codes)])
    return memoryview(array(table.typecode, map(table.__getitem__, codes)))


def is_number(key: object) -> bool:
    return type(key) is not str and isinstance(key, (numbers.Real, decimal.Decimal))


class RuleTranslator(Translator):
    """Gives each value a symbol or a float that passes the same tests as the value does in its own type."""

    __slots__ = ("_numbers", "_rounded")

    def __init__(self, vocabulary: Vocabulary, thresholds: Sequence[float]) -> None:
        super().__init__(vocabulary)
        self._numbers = frozenset(thresholds)
        self._rounded: dict[str, dict[Any, list[float]]] = {}

    def symbol(self, key: Hashable) -> int:
        if type(key) is int and not -(2**63) <= key < 2**63:
            raise ValueError("it must go as a float")
        symbol = self.vocabulary.symbol(key)
        return symbol if symbol is not None else NULL if key is None else _OTHER

    def split(self, values: Values) -> tuple[Sequence[_Column], bytes]:
        """Return one column; or one of symbols, one of floats, and which of them has each value."""
        data = values.data
        if values.labels is not None:
            return self._split_labels(values)
        if data.format in "fd":
            return [(self._float16_column(data) if values.compared_as == FLOAT16 else data, None)], b""
        if data.format != "Q":
            return [self.translate(values)], b""
        if len(data) <= FEW or not (numpy := sys.modules.get("numpy")):
            return (
                self._split_labels(values.labelled()) if max(data, default=0) >> 63 else ([self.translate(values)], b"")
            )
        if (given := numpy.asarray(data)).max() < 2**63:
            return [self.translate(values)], b""
        floats, great = given.astype("f8"), (given >= 2**63) & (values.missing is None or ~values.missing)
        if numpy.isin(floats[great], list(self._numbers)).any():
            return self._split_labels(values.labelled())
        return [self.translate(values), (view(floats), None)], great.tobytes()

    def _split_labels(self, values: Values) -> tuple[Sequence[_Column], bytes]:
        labels, compared_as = values.labels or (), values.compared_as
        form, exact = ("f", 2**24) if compared_as in (FLOAT16, FLOAT32) else ("d", 2**53)
        as_they_are = None if compared_as == FLOAT16 else float
        floats = array(form, [label if type(label) is as_they_are else math.nan for label in labels])
        symbols, is_float = array("Q", [_OTHER]) * len(labels), array("B", [1]) * len(labels)
        others = [at for at, label in enumerate(labels) if type(label) is not as_they_are]
        has_floats = len(others) < len(labels)
        for at in others:
            key: Any = identity(label := labels[at])
            if (number := self._as_float(key, label, compared_as)) is not None:
                floats[at], has_floats = number, True
                continue
            symbols[at] = key % 2**64 if type(key) is int else self.symbol(key)
            # What can go either way goes with the floats, which makes fewer stretches.
            if type(key) is int and abs(key) < exact:
                floats[at] = key
            elif key is not None:
                is_float[at] = 0
        coded = values.data, memoryview(symbols)
        if not has_floats:
            return [coded], b""
        if all(is_float):
            return [(_taken(floats, values.data), None)], b""
        return [coded, (_taken(floats, values.data), None)], _taken(is_float, values.data).tobytes()

    def _as_float(self, key: Any, label: object, compared_as: str) -> float | None:
        """Return None for a label that goes as a symbol."""
        key = key.real if type(key) is complex and not key.imag else key
        if not is_number(key):
            return None
        if (narrow := compared_as or comparison_of(label)) in (FLOAT16, FLOAT32) and type(label) is not int:
            return float(key) if compared_as == FLOAT32 else self._as_rule_number(float(key), narrow)
        if type(key) is int and -(2**63) <= key < 2**63:
            return None
        try:
            number = float(key)
        except OverflowError:
            return math.inf if key > 0 else -math.inf
        if number not in self._numbers or type(key) is float:
            return number
        if type(key) is int and 0 < key < 2**64:
            warn(
                f"{key} is so near a number of the rules that it goes as a signed integer: it equals only itself, "
                "but tests such as > take it for negative; for those, convert the column to floats"
            )
            return None
        # Rounding has made it one of the rules' numbers, so put it back on its own side of that.
        threshold = Fraction(repr(number)) if isinstance(label, (decimal.Decimal, Fraction)) else number
        return number if key == threshold else math.nextafter(number, math.inf if key > threshold else -math.inf)

    def _roundings(self, narrow: str) -> dict[Any, list[float]]:
        """Return the rules' numbers by what they round to in a narrow type."""
        if (rounded := self._rounded.get(narrow)) is None:
            rounded = {}
            for number in sorted(self._numbers):
                rounded.setdefault(converted(number, narrow), []).append(number)
            self._rounded[narrow] = rounded = {key: own for key, own in rounded.items() if own != [key]}
        return rounded

    def _as_rule_number(self, value: float, narrow: str) -> float:
        """A narrow float equals each number that rounds to it, so it goes as that number."""
        equal = self._roundings(narrow).get(value, [value])
        if len(equal) == 1:
            return equal[0]
        warn(
            f"the rules' {equal[0]} and {equal[1]} are one value in floats of this width, so {value} is compared with "
            "them unrounded; write them alike, or convert the column to float64"
        )
        return value

    def _float16_column(self, floats: memoryview) -> memoryview:
        """The library has no float16, so those come here as float32."""
        if not (rounded := self._roundings(FLOAT16)):
            return floats
        numpy = require("numpy")
        moved = numpy.array(floats)
        places = numpy.isin(moved, list(rounded)).nonzero()[0]
        distinct, codes = numpy.unique(moved[places], return_inverse=True)
        moved[places] = numpy.array([self._as_rule_number(value, FLOAT16) for value in distinct.tolist()])[codes]
        return view(moved)


class RuleText(NativeText):
    """A text in which one part may be many stretches. Each is a few words that point into two whole columns."""

    __slots__ = ("_translator",)

    @rounding_to_nearest
    def __init__(self, parts: Sequence[Part], translator: RuleTranslator) -> None:
        self._held, self._translator = [], translator
        self.struct = b"".join([self._stretches(part, *translator.split(part.values)) for part in parts])
        if len(self.struct) != TEXT.size:
            self._held.append(chunks := memoryview(self.struct))
            self.struct = TEXT.pack(CHUNKS, 0, 0, 0, len(chunks) // TEXT.size, address(chunks), 0, 0, 0, 0, 0)

    def _stretches(self, part: Part, columns: Sequence[_Column], which: bytes) -> bytes:
        if not which:
            return self._describe(part, lambda own: (self._translator.split(own)[0] if own is part.gap else columns)[0])
        if part.layout == RUN_ENDS:
            part = Part(COLUMNS, part.values, as_lengths(item_values(part.lengths())))
        elif part.layout == PAIRS and part.extents is not None:
            part, columns = (
                Part(COLUMNS, part.values, contiguous(part.extents)),
                [(contiguous(c), t) for c, t in columns],
            )
        step = 0 if part.extents is None else part.extents.itemsize
        starts = 0 if part.starts is None else step
        sides = [(own[0].itemsize, TEXT.unpack(self._stretches(part, [own], b""))) for own in columns]
        turns = zip(map(re.Match.span, _STRETCH.finditer(which)), itertools.cycle(sides[::-1] if which[0] else sides))
        return b"".join(
            [
                TEXT.pack(*types, b - a, data + a * size, extents + a * step, table, symbols, start + a * starts, end)
                for (a, b), (size, (*types, _, data, extents, table, symbols, start, end)) in turns
            ]
        )
