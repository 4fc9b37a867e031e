"""Patterns on their way into a builder."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Sequence
from typing import Any, Final, NamedTuple

from ._data.labels import identities
from ._data.text import Many, Text
from ._data.values import Values
from ._data.vocabulary import Translator, Vocabulary
from ._errors import InvalidTypeError, whole_number
from ._inputs.readers.builtin import item_values
from ._inputs.sources import is_column
from ._inputs.texts import BATCH, gather, listed, naming, width
from ._native import Handle, NativeText, address

UNBOUNDED = 2**64 - 1


class _Any:
    __module__ = "rlematch"

    def __repr__(self) -> str:
        return "rlematch.ANY"

    def __reduce__(self) -> str:
        return "ANY"


ANY: Final = _Any()
"""In a range pattern, stands for any symbol."""


class _Range(NamedTuple):
    """The symbols of the steps that have one, and every step as a C range with no symbol yet."""

    symbols: Values
    steps: array[int]


def _is_range(pattern: Any) -> bool:
    return isinstance(pattern, (list, tuple)) and len(pattern) > 0 and width(pattern[0]) == 3


def _range(pattern: Sequence[Any]) -> _Range:
    symbols, steps = [], array("Q")
    for position, step in enumerate(pattern):
        if width(step) != 3:
            raise InvalidTypeError(f"run {position}: {step!r:.60} is not (symbol, min, max), as the first run is")
        symbol, least, most = step
        unbounded = most is None or (isinstance(most, float) and most == float("inf"))
        most = UNBOUNDED if unbounded else whole_number(most, f"run {position}: the maximum")
        steps.extend((0, whole_number(least, f"run {position}: the minimum"), most, symbol is ANY))
        if symbol is not ANY:
            symbols.append(symbol)
    return _Range(item_values(symbols), steps)


class Patterns:
    """Converted patterns, in order, and the vocabulary of their labels."""

    def __init__(self, patterns: Sequence[Any]) -> None:
        self._groups: list[Many | _Range] = []
        index = 0
        for is_range, alike in itertools.groupby(itertools.starmap(self._settle, enumerate(patterns)), _is_range):
            while batch := list(itertools.islice(alike, 1 if is_range else BATCH)):
                if is_range:
                    with naming("pattern", index):
                        self._groups.append(_range(batch[0]))
                else:
                    self._groups.append(gather(batch, "pattern", index))
                index += len(batch)
        columns = [
            values
            for g in self._groups
            for values in ([p.values for p in g.parts] if isinstance(g, Many) else [g.symbols])
        ]
        self.vocabulary = Vocabulary.of(columns)
        if ANY in self.vocabulary.listed:
            raise InvalidTypeError("rlematch.ANY belongs in a range pattern, as (rlematch.ANY, min, max)")

    @staticmethod
    def _settle(index: int, pattern: Any) -> Any:
        """Read an iterator, which could not be looked at twice."""
        if isinstance(pattern, (list, tuple, Text)) or is_column(pattern):
            return pattern
        with naming("pattern", index):
            return listed(pattern)

    def add_to(self, builder: Handle) -> Vocabulary:
        translator = Translator(self.vocabulary, exact=True)
        for group in self._groups:
            if isinstance(group, Many):
                text = NativeText(group.parts, translator.translate)
                builder.call("add_many", text.struct, address(group.offsets), group.size)
                continue
            symbols, steps = map(translator.symbol, identities(group.symbols.tolist())), group.steps
            steps[::4] = array("Q", (0 if is_any else next(symbols) for is_any in steps[3::4]))
            builder.call("add_range", address(memoryview(steps)), len(steps) // 4)
        return self.vocabulary
