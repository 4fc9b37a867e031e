"""Refusing a text for the type of its labels, and warning of it. Both depend on all of it, never on one partition."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import Any, NamedTuple

from .._checks import Seen
from .._data.labels import is_missing
from .._data.text import Part
from .._dictionary import Dictionary
from .._errors import InvalidTypeError, warn_of


class Fit(NamedTuple):
    """What some partitions show. Where all labels are missing, they show nothing."""

    fits: bool = False
    refusal: str = ""
    seen: Seen = frozenset()

    @classmethod
    def of(cls, dictionary: Dictionary, parts: Sequence[Part], labels: Iterable[Any]) -> Fit:
        seen = dictionary._compiled.check.of(parts) if dictionary._compiled.check else Seen()
        try:
            dictionary._compiled.vocabulary.check_types(parts)
        except InvalidTypeError as error:
            return cls(refusal=str(error), seen=seen)
        return cls() if all(map(is_missing, labels)) else cls(fits=True, seen=seen)

    def join(self, other: Fit) -> Fit:
        return Fit(self.fits or other.fits, self.refusal or other.refusal, self.seen | other.seen)

    def check(self, dictionary: Dictionary, told: Container[str] = ()) -> None:
        if self.refusal and not self.fits:
            raise InvalidTypeError(self.refusal)
        warn_of([message for message in dictionary._compiled.type_warnings(self.seen) if message not in told])


def for_any_labels(dictionary: Dictionary) -> Dictionary:
    """Return a dictionary that shares the compiled patterns, and does not check the type of a text's labels."""
    return Dictionary._of(dictionary._compiled.without_type_checks())
