"""When two values are one label."""

from __future__ import annotations

import decimal
import enum
import numbers
import struct
import sys
import uuid
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from .._types import DType
from .times import DATES, DAY, TIMES, UNITS, Moment, moment_of

# Saved dictionaries hold these names.
NUMBERS, STRINGS, _OTHERS, _TIMES_OF_DAY = "numbers", "strings", "other objects", "times of day"
_FAMILIES = ((str, STRINGS), (numbers.Number, NUMBERS), (bytes, "byte strings"), (tuple, "tuples"))

# A column's library may convert a value to the column's type before comparing, and so call
# it equal to one that Python does not. These name such types, as DATES and TIMES do.
FLOAT16, FLOAT32, DECIMALS = "e", "f", "decimals"

# Values of these types are their own identity.
PLAIN_TYPES = frozenset((str, int, bytes, type(None)))
# With these too, Python's own equality tells labels apart, but for NaN.
SIMPLE_TYPES = PLAIN_TYPES | {float, bool}
_HUGE = 10**400
_NEVER_MISSING = (str, int, bytes, tuple, enum.Enum, uuid.UUID)


def identity(label: Any) -> Hashable:
    """Return the one form of all the values that count as this label. That of a missing value is None."""
    kind = type(label)
    if kind in PLAIN_TYPES or kind is Moment:
        same: Hashable = label
        return same
    if kind is bool or isinstance(label, float):
        return int(label) if float(label).is_integer() else None if label != label else float(label)
    if kind is uuid.UUID or kind is decimal.Decimal:
        return label if kind is uuid.UUID else _number(label)
    if isinstance(label, str):
        return "".join(label)
    if isinstance(label, tuple):
        return tuple(map(identity, label))
    if timed := moment_of(label):
        return timed[0]
    numpy, pandas, pyarrow = map(sys.modules.get, ("numpy", "pandas", "pyarrow"))
    if (pandas and (label is pandas.NA or label is pandas.NaT)) or (numpy and label is numpy.ma.masked):
        return None
    if pyarrow and isinstance(label, pyarrow.Scalar):
        is_fine = is_finer_than_python(label)
        return Moment(_TIMES_OF_DAY, label.value * UNITS["ns"]) if is_fine else identity(label.as_py())
    if numpy and isinstance(label, numpy.generic):
        return _long_double(label) if label.dtype.char in "gG" else identity(label.item())
    return _number(label) if isinstance(label, numbers.Number) else label


def _long_double(number: Any) -> Hashable:
    if number.imag:
        return complex(number) if complex(number) == number else number if number == number else None
    if (real := number.real) != real or float(real) == real:
        return identity(float(real))
    return _number(Fraction(*real.as_integer_ratio()))


def is_missing(label: object) -> bool:
    if isinstance(label, float):
        return label != label
    return not isinstance(label, _NEVER_MISSING) and identity(label) is None


def is_finer_than_python(scalar: Any) -> bool:
    """Say whether an Arrow scalar is a time of day with nanoseconds."""
    return bool(str(scalar.type) == "time64[ns]" and scalar.is_valid and scalar.value % 1000)


def _number(number: Any) -> Hashable:
    if number.is_nan() if isinstance(number, decimal.Decimal) else number != number:
        return None
    whole = -_HUGE < number.real < _HUGE and number == int(number.real)  # a huge exponent must not be spelled out
    return int(number.real) if whole else number


def identities(labels: Sequence[Any]) -> Sequence[Hashable]:
    return labels if PLAIN_TYPES.issuperset(map(type, labels)) else list(map(identity, labels))


def comparison_in(dtype: DType) -> str:
    """Name the type that NumPy converts a value to, to compare it with an array of this type."""
    if dtype.kind == "M":
        return DATES if sys.modules["numpy"].datetime_data(dtype)[0] in "YMWD" else TIMES
    return {"e": FLOAT16, "f": FLOAT32, "F": FLOAT32}.get(dtype.char, "")


def comparison_of(label: Any) -> str:
    """A scalar compares as a column of its type does, whatever stands beside it in a list."""
    if (kind := type(label)) in SIMPLE_TYPES:
        return ""
    if kind.__module__ == "numpy":
        return comparison_in(label.dtype)
    if kind.__module__ == "pyarrow.lib":
        return {"halffloat": FLOAT16, "float": FLOAT32}.get(str(getattr(label, "type", "")), "")
    return DECIMALS if kind is decimal.Decimal else ""


def converted(key: Hashable, to: str) -> Hashable:
    """Return the identity that a label has when a column of the type ``to`` is compared with it."""
    if type(key) is float and to == DECIMALS:
        return identity(decimal.Decimal(repr(key)))
    if to in (FLOAT16, FLOAT32) and (type(key) is float or (type(key) is int and abs(key) >= 2**64)):
        try:
            return identity(struct.unpack(f"={to}", struct.pack(f"={to}", float(key)))[0])
        except OverflowError:
            return key
    if to == FLOAT32 and type(key) is complex:
        return complex(converted(key.real, to), converted(key.imag, to))  # type: ignore[call-overload, no-any-return]
    if type(key) is Moment and {key.family, to} == {DATES, TIMES} and key.attoseconds % DAY == 0:
        return Moment(to, key.attoseconds)
    return key


def family(key: Hashable) -> str:
    """Name the labels that one of this identity could be equal to."""
    if type(key) is Moment:
        return _OTHERS if key.family == _TIMES_OF_DAY else key.family
    if isinstance(key, enum.Enum):
        return f"members of {type(key).__name__}"
    return next((name for kind, name in _FAMILIES if isinstance(key, kind)), _OTHERS)
