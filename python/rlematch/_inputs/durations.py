"""Amounts of time. The library reads their text, as it does in rules."""

from __future__ import annotations

import functools
import unicodedata
from fractions import Fraction

from .._data.times import UNITS, length_of, not_a_duration, positive
from .._errors import InvalidValueError
from .._native import nanoseconds_in


def duration_of(unit: object) -> Fraction:
    """Read the unit of times."""
    return _parsed(unit) if isinstance(unit, str) else length_of(unit)


@functools.lru_cache(64)
def _parsed(unit: str) -> Fraction:
    if "\0" in unit:
        raise not_a_duration(unit)
    # Python takes the digits of any script.
    plain = "".join(str(unicodedata.decimal(character, character)) for character in unit)
    try:
        nanoseconds = nanoseconds_in(plain)
    except InvalidValueError:
        raise not_a_duration(unit) from None
    return positive(nanoseconds * UNITS["ns"], unit)
