"""Patterns on their way into a builder."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from ._checks import Seen, signs_in
from ._data.text import Many, Text
from ._data.vocabulary import Translator, Vocabulary
from ._errors import InvalidTypeError, naming
from ._inputs.sources import is_column
from ._inputs.texts import BATCH, gather, listed
from ._native import Handle, NativeText, address
from ._ranges import ANY, Ranges, from_lists, is_range


def _rereadable(index: int, pattern: object) -> Any:
    """Read an iterator, which could not be looked at twice."""
    if isinstance(pattern, (list, tuple, Text)) or is_column(pattern):
        return pattern
    with naming("pattern", index):
        return listed(pattern)


def converted(patterns: Sequence[Any]) -> Iterator[Many | Ranges]:
    """Yield the patterns in order, in groups of one sort."""
    index = 0
    for are_ranges, alike in itertools.groupby(itertools.starmap(_rereadable, enumerate(patterns)), is_range):
        while batch := list(itertools.islice(alike, BATCH)):
            yield from_lists(batch, index) if are_ranges else gather(batch, "pattern", index)
            index += len(batch)


def add_patterns(builder: Handle, groups: Sequence[Many | Ranges]) -> Vocabulary:
    by_group = ([part.values for part in g.parts] if isinstance(g, Many) else [g.named()] for g in groups)
    vocabulary = Vocabulary.of(columns := list(itertools.chain.from_iterable(by_group)))
    vocabulary.signs = Seen().union(*map(signs_in, columns))
    if ANY in vocabulary.listed:
        raise InvalidTypeError("rlematch.ANY belongs in a range pattern, as (rlematch.ANY, min, max)")
    translator = Translator(vocabulary, exact=True)
    for group in groups:
        if isinstance(group, Many):
            text = NativeText(group.parts, translator.translate)
            builder.call("add_many", text.struct, address(group.offsets), group.size)
        else:
            group.add_to(builder, translator)
    return vocabulary
