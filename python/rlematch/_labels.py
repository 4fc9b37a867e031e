"""Labels, and the 64-bit symbols that stand for them."""

from __future__ import annotations

import datetime
import enum
import numbers
import sys
from array import array
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from ._errors import InvalidTypeError

# Labels that are not their own symbol are numbered from here.
RESERVED = 0xA5E1_7C3B_0000_0000

# Saved dictionaries hold these names.
NUMBERS, STRINGS, _TIMES, _DURATIONS = "numbers", "strings", "times without a zone", "durations"
_FAMILIES = (
    (str, STRINGS),
    (numbers.Number, NUMBERS),
    (bytes, "byte strings"),
    (tuple, "tuples"),
    (datetime.date, "dates"),
    (datetime.timedelta, _DURATIONS),
)


class LabelsAndGap(list[Hashable]):
    """Labels whose last one fills the gaps between intervals, and so says nothing of their type."""


class Values(NamedTuple):
    """A column of labels: integers, code points, or indexes into a list."""

    codes: memoryview
    labels: Sequence[Hashable] | None = None
    chars: bool = False

    def tolist(self) -> list[Any]:
        if self.labels is not None:
            return list(map(self.labels.__getitem__, self.codes))
        return list(map(chr, self.codes)) if self.chars else self.codes.tolist()

    def labelled(self) -> Values:
        """Return the same values as indexes into a list."""
        return self if self.labels is not None else factorize(self.tolist())


def normalize(label: Any) -> Hashable:
    """Return the one form of all the values that count as this label."""
    if label is None or type(label) is str or type(label) is int:
        return label
    if isinstance(label, str):
        return "".join(label)
    if (numpy := sys.modules.get("numpy")) and isinstance(label, numpy.generic):
        if label.dtype.kind in "mM" and numpy.datetime_data(label.dtype)[0] == "ns":
            label = label.astype(f"{label.dtype.kind}8[us]") if label.astype("i8") % 1000 == 0 else label
            return None if numpy.isnat(label) else label if isinstance(label.item(), int) else label.item()
        label = label.item()
    if pandas := sys.modules.get("pandas"):
        if label is pandas.NA or label is pandas.NaT:
            return None
        if isinstance(label, pandas.Timedelta) or (isinstance(label, pandas.Timestamp) and label.tz is None):
            return normalize(label.to_numpy())
        if isinstance(label, pandas.Timestamp) and not label.nanosecond:
            label = label.to_pydatetime()
    if isinstance(label, numbers.Number):
        return _normalize_number(label)
    hashable: Hashable = label
    return hashable


def _normalize_number(number: Any) -> Hashable:
    if number != number:
        return None
    whole = abs(number) != float("inf") and number == int(number.real)
    return int(number.real) if whole else number


def coded(codes: memoryview, labels: Iterable[Any]) -> Values:
    return Values(codes, list(map(normalize, labels)))


def factorize(items: Sequence[Any]) -> Values:
    try:
        distinct = dict.fromkeys(items)
    except TypeError:
        for position, item in enumerate(items):
            try:
                hash(item)
            except TypeError:
                raise InvalidTypeError(f"position {position}: a {type(item).__name__} cannot be a label") from None
        raise
    index = dict(zip(distinct, range(len(distinct)), strict=True))
    return coded(memoryview(array("I", map(index.__getitem__, items))), distinct)


def family(label: Hashable) -> str:
    """Name the labels that this one could be equal to."""
    if isinstance(label, enum.Enum):
        return f"members of {type(label).__name__}"
    if isinstance(label, datetime.datetime):
        return _TIMES if label.tzinfo is None else "times with a zone"
    if (kind := getattr(getattr(label, "dtype", None), "kind", None)) in ("m", "M"):
        return _TIMES if kind == "M" else _DURATIONS
    for kind, name in _FAMILIES:
        if isinstance(label, kind):
            return name
    return "other objects"


def families(values: Values) -> set[str]:
    """Missing values belong to no family, since any column may have them."""
    if not len(values.codes):
        return set()
    if values.labels is None:
        return {STRINGS if values.chars else NUMBERS}
    one_of_each_type = dict(zip(map(type, values.labels), values.labels, strict=True))
    # Times of one type may differ in having a zone.
    telling = values.labels if datetime.datetime in one_of_each_type else one_of_each_type.values()
    return {family(label) for label in telling if label is not None}


def _is_char(label: Hashable) -> bool:
    return type(label) is str and len(label) == 1


class Vocabulary:
    """Gives labels their symbols.

    Integers are their own symbols, or, if ``chars`` is set, characters are their code
    points. So such texts are searched where they lie. Other labels are listed.
    """

    def __init__(self, chars: bool, known: Iterable[str], listed: Iterable[Hashable] = ()) -> None:
        self.chars, self.families = chars, frozenset(known)
        self.listed = {label: RESERVED + i for i, label in enumerate(listed)}

    @classmethod
    def of(cls, columns: Sequence[Values]) -> Vocabulary:
        known = set[str]().union(*map(families, columns))
        has_chars = any(values.chars or any(map(_is_char, values.labels or ())) for values in columns)
        vocabulary = cls(has_chars and NUMBERS not in known, known)
        for values in columns:
            for label in vocabulary.adapt(values).labels or ():
                if vocabulary.symbol(label) is None:
                    vocabulary.listed[label] = RESERVED + len(vocabulary.listed)
        return vocabulary

    def adapt(self, values: Values) -> Values:
        return values if values.chars == self.chars or not len(values.codes) else values.labelled()

    def symbol(self, label: Any) -> int | None:
        if self.chars:
            if _is_char(label):
                return ord(label)
        elif type(label) is int and -(2**63) <= label < 2**64:
            return label % 2**64
        return self.listed.get(label)

    def _without_unused_gap(self, values: Values) -> Values:
        if isinstance(values.labels, LabelsAndGap) and values.labels[-1] not in self.listed:
            return values._replace(labels=values.labels[:-1])
        return values

    def check(self, columns: Iterable[Values]) -> None:
        found = set[str]().union(*map(families, map(self._without_unused_gap, columns)))
        if found and self.families and not found & self.families:
            raise InvalidTypeError(
                f"the text holds {' and '.join(sorted(found))}, which can never equal the "
                f"{' and '.join(sorted(self.families))} of the patterns (bytes count as numbers)"
            )


class Translator:
    """A vocabulary, and symbols for the labels of one text that are in no pattern."""

    def __init__(self, vocabulary: Vocabulary, strangers: Iterable[tuple[Hashable, int]] = ()) -> None:
        self.vocabulary, self.strangers = vocabulary, dict(strangers)
        self._next = max(self.strangers.values(), default=RESERVED + len(vocabulary.listed)) + 1

    def symbol(self, label: Hashable) -> int:
        symbol = self.vocabulary.symbol(label)
        if symbol is None:
            symbol = self.strangers.setdefault(label, self._next)
            self._next += symbol == self._next
        return symbol

    def translate(self, values: Values) -> tuple[memoryview, memoryview | None]:
        """Return a column, and the table of symbols that it indexes unless it holds symbols."""
        codes, labels, _ = self.vocabulary.adapt(values)
        return codes, None if labels is None else memoryview(array("Q", map(self.symbol, labels)))

    def read_back(self, symbols: memoryview) -> Values:
        """Return the labels of a column of symbols. Its format says whether integers are signed."""
        chars = self.vocabulary.chars
        others = {**self.vocabulary.listed, **self.strangers}
        if not others:
            return Values(symbols, chars=chars)
        label_of = {symbol: label for label, symbol in others.items()}
        codes, distinct, _ = factorize(symbols.tolist())
        plain: Any = chr if chars else int
        found: Any = distinct
        return Values(codes, [label_of[s % 2**64] if s % 2**64 in label_of else plain(s) for s in found])
