"""Refusing a text whose labels cannot equal the patterns'. That is decided for all of it, never for one partition."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._data.labels import is_missing
from .._data.text import Part
from .._data.vocabulary import Vocabulary
from .._dictionary import Dictionary
from .._errors import InvalidTypeError


class Fit(NamedTuple):
    """What some partitions show. Where all labels are missing, they show nothing."""

    fits: bool = False
    refusal: str = ""

    @classmethod
    def of(cls, vocabulary: Vocabulary, parts: Sequence[Part], labels: Iterable[Any]) -> Fit:
        try:
            Vocabulary.admit(vocabulary, parts)  # without what rules add to it, which the search does
        except InvalidTypeError as error:
            return cls(refusal=str(error))
        return cls(fits=not all(map(is_missing, labels)))

    def join(self, other: Fit) -> Fit:
        return Fit(self.fits or other.fits, self.refusal or other.refusal)

    def check(self) -> None:
        if self.refusal and not self.fits:
            raise InvalidTypeError(self.refusal)


def for_any_labels(dictionary: Dictionary) -> Dictionary:
    """Return a dictionary that shares the compiled patterns, and refuses no text for the type of its labels."""
    dictionary._native()  # in a forked child, only the original can compile them again
    shared = object.__new__(Dictionary)
    vars(shared).update(vars(dictionary), _vocabulary=copy.copy(dictionary._vocabulary))
    shared._vocabulary.families = frozenset()
    return shared
