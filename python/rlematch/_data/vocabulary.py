"""The 64-bit symbols that stand for labels."""

from __future__ import annotations

import itertools
import struct
import sys
from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from .._errors import TO_NUMBERS, InvalidTypeError, InvalidValueError, require, warn
from .._native import NativeText, rounding_to_nearest
from .labels import DECIMALS, NUMBERS, SIMPLE_TYPES, STRINGS, comparison_of, converted, family, identities, identity
from .text import Part
from .times import DATES, TIMES, ZONED, Moment
from .values import FEW, Values, view

# Labels that are not their own symbol are numbered from here.
RESERVED = 0xA5E1_7C3B_0000_0000
# The C library's RLEM_NULL.
NULL = RESERVED + 2**32 - 1

_RUN, _FEW_PAIRS = struct.Struct("=2Q"), 16
_PLAIN_FAMILIES = {int: NUMBERS, str: STRINGS}


def _is_char(key: Hashable) -> bool:
    return type(key) is str and len(key) == 1


def _families(labels: Iterable[Any], compared_as: str) -> Iterator[str]:
    """Missing values belong to no family, since any column may have them."""
    for label in labels:
        if (key := identity(label)) is not None:
            yield family(key)
            if type(key) is Moment and (compared_as or comparison_of(label)):
                yield from (DATES, TIMES)


class Vocabulary:
    """Gives the labels of patterns their symbols.

    Integers are their own symbols, or, if ``chars`` is set, characters are their code
    points. So such texts are searched where they lie. Other labels are listed, by identity.
    ``families`` are the sorts of label that the patterns have, such as numbers and strings.
    """

    def __init__(self, chars: bool = False, families: Iterable[str] = (), listed: Sequence[Hashable] = ()) -> None:
        self.chars, self.families = chars, frozenset(families)
        self.listed = {key: RESERVED + i for i, key in enumerate(listed)}
        self.first_unknown = RESERVED + len(listed) + 1
        # What the patterns have of the integers that share a symbol with another, as -1 does with 2^64-1.
        self.signs: frozenset[str] = frozenset()
        self._convertible = [key for key in listed if type(key) in (float, int, complex, Moment)]
        self._given: dict[Hashable, Any] = {}
        self._aliases: dict[str, dict[Hashable, list[Hashable]]] = {}

    @classmethod
    def of(cls, columns: Sequence[Values]) -> Vocabulary:
        columns = [c.labelled() if c.is_float or c.missing is not None else c for c in columns if len(c.data)]
        keys = {key for values in columns for key in identities(values.labels or ())}
        plain = {values.chars for values in columns if values.labels is None}
        one_of_each = {(type(key), key.family if type(key) is Moment else ""): key for key in keys if key is not None}
        known = {*map(family, one_of_each.values()), *(STRINGS if chars else NUMBERS for chars in plain)}
        unlisted = cls(NUMBERS not in known and (True in plain or any(map(_is_char, keys))))
        given: dict[Hashable, Any] = {}
        for values in columns:
            labels = (values.labelled() if values.chars and not unlisted.chars else values).labels or ()
            for key, label in zip(identities(labels), labels, strict=True):
                if key not in given and unlisted.symbol(key) is None:
                    given[key] = label
        vocabulary = cls(unlisted.chars, known, list(given))
        vocabulary._given = given
        return vocabulary

    def to_save(self) -> Iterator[Any]:
        """Yield the listed labels. A snapshot names its dictionary by them, so their form must never change."""
        for key in self.listed:
            label = self._given.get(key, key)
            if type(key) is Moment and (time := key.builtin()) is not None:
                yield time.astimezone(label.tzinfo) if key.family == ZONED and hasattr(label, "tzinfo") else time
            else:
                yield label if type(key) is tuple else key

    def symbol(self, key: object) -> int | None:
        if self.chars:
            if type(key) is str and len(key) == 1:
                return ord(key)
        elif type(key) is int and -(2**63) <= key < 2**64:
            return key % 2**64
        return self.listed.get(key)

    @rounding_to_nearest
    def aliases(self, compared_as: str) -> dict[Hashable, list[Hashable]]:
        """Return the listed labels that change in a column of this type, by what they change to."""
        if (aliases := self._aliases.get(compared_as)) is None:
            aliases = {}
            for key in self._convertible:
                if (changed := converted(key, compared_as)) != key:
                    aliases.setdefault(changed, []).append(key)
            self._aliases[compared_as] = aliases
        return aliases

    def translator(self, last_unknown: tuple[Hashable, int] | None = None) -> Translator:
        return Translator(self, last_unknown)

    def native(self, parts: Sequence[Part], translator: Translator) -> NativeText:
        """Return a text as C takes it."""
        return NativeText(parts, translator.translate)

    def reads(self, values: Values) -> bool:
        """Say whether translating looks at the data, so that the result is stale once that changes."""
        return values.labels is None and (values.is_float or values.missing is not None or values.chars != self.chars)

    def check_types(self, parts: Sequence[Part]) -> None:
        """Refuse a whole text that could never match for the type of its values."""
        if unmatchable := self.unmatchable_families(parts):
            # One of many texts may be of the patterns' type, though it is empty.
            empty = (part.values for part in parts if not part.size)
            examples = (["" if own.chars else 0] if own.labels is None else own.labels[:1] for own in empty)
            if self.families.isdisjoint(_families(itertools.chain.from_iterable(examples), "")):
                self.refuse(unmatchable)
            warn(self.mismatch(unmatchable))

    def unmatchable_families(self, parts: Sequence[Part]) -> set[str] | None:
        """Return the families of a text's values, or None if one of them is the family of a pattern's label."""
        found: set[str] = set()
        if not (known := self.families):
            return None
        for part in parts:
            if not len((values := part.values).data):
                continue
            if (labels := values.labels) is None:
                if (own := STRINGS if values.chars else NUMBERS) in known:
                    return None
                if values.missing is None and not values.is_float:
                    found.add(own)
                    continue
                labels = (values := values.labelled()).labels or ()
            elif values.ends_with_gap:
                labels = labels if identity(labels[-1]) in self.listed else [*labels[:-1], None]
            elif type(labels[0]) is str and STRINGS in known:
                return None
            categories = (label for each in values.categories if not values.ends_with_gap for label in each.labels)
            if not known.isdisjoint(_families(itertools.chain(labels, categories), values.compared_as)):
                return None
            found.update(_families(map(labels.__getitem__, set(values.data)), values.compared_as))
        return found

    def refuse(self, unmatchable: Iterable[str] | None) -> None:
        if unmatchable:
            raise InvalidTypeError(self.mismatch(unmatchable))

    def mismatch(self, unmatchable: Iterable[str]) -> str:
        are_numerals = STRINGS in unmatchable and NUMBERS in self.families
        return (
            f"the text holds {' and '.join(sorted(unmatchable))}, which can never equal the "
            f"{' and '.join(sorted(self.families))} of the patterns (bytes count as numbers); "
            f"{TO_NUMBERS if are_numerals else 'convert one or the other'}"
        )


class Translator:
    """A vocabulary, and symbols for the labels of one text that are in no pattern."""

    __slots__ = ("_exact", "_next", "unknown_labels", "vocabulary")

    def __init__(
        self, vocabulary: Vocabulary, last_unknown: tuple[Hashable, int] | None = None, exact: bool = False
    ) -> None:
        """``last_unknown`` is the label that ended a stream's previous chunk, which must keep its symbol.

        ``exact`` is for the patterns' own labels, which are not converted to each other's types.
        """
        self.vocabulary, self._exact = vocabulary, exact
        self.unknown_labels = {last_unknown[0]: last_unknown[1]} if last_unknown else {}
        self._next = last_unknown[1] + 1 if last_unknown else vocabulary.first_unknown

    def symbol(self, key: Hashable) -> int:
        symbol = self.vocabulary.symbol(key)
        if symbol is None:
            symbol = self.unknown_labels.setdefault(key, self._next)
            self._next += symbol == self._next
        return symbol

    def if_unknown(self, key: Hashable) -> tuple[Hashable, int] | None:
        """Return a label with its symbol, if it is in no pattern."""
        return (key, self.unknown_labels[key]) if key in self.unknown_labels else None

    def pack(self, chunk: list[Any]) -> bytes | None:
        """Return C runs, if this is a short list of the plainest pairs. Making columns of so few would take longer."""
        if not 0 < len(chunk) <= _FEW_PAIRS:
            return None
        runs, known = b"", self.vocabulary.families
        try:
            for pair in chunk:
                if type(pair) is not tuple or _PLAIN_FAMILIES.get(type(pair[0])) not in known or not pair[1]:
                    return None
                label, length = pair
                runs += _RUN.pack(self.symbol(label), length)
        except (struct.error, LookupError, ValueError, TypeError):
            return None  # the usual way names the fault
        return runs

    def translate(self, values: Values) -> tuple[memoryview, memoryview | None]:
        """Return a column, and the table of symbols that it indexes unless it holds symbols."""
        data, labels, chars, compared_as, missing, _, _, _ = values
        aliases = self.vocabulary.aliases(compared_as) if compared_as and not self._exact else None
        if labels is None and chars == self.vocabulary.chars:
            if missing is not None:
                symbols = require("numpy").asarray(data).astype("u8")
                symbols[missing] = self.symbol(None)
                return view(symbols), None
            if data.format not in "fd":
                return data, None
            if not aliases and (whole := whole_numbers(data)) is not None:
                return whole, None
        if labels is None:
            data, labels = values.labelled()[:2]
        keys = identities(labels or ())
        if aliases:
            keys = [self._unalias(key, aliases) for key in keys]
        elif keys is not labels and not (
            compared_as or self._exact or SIMPLE_TYPES.issuperset(map(type, labels or ()))
        ):
            keys = list(map(self._unalias_scalar, keys, map(comparison_of, labels or ())))
        return data, memoryview(array("Q", map(self.symbol, keys)))

    def _unalias_scalar(self, key: Hashable, compared_as: str) -> Hashable:
        """Python tells its own decimals from floats, so a pattern may too."""
        if not compared_as or (compared_as == DECIMALS and key in self.vocabulary.listed):
            return key
        return self._unalias(key, self.vocabulary.aliases(compared_as))

    def _unalias(self, key: Hashable, aliases: dict[Hashable, list[Hashable]]) -> Hashable:
        if (labels := aliases.get(key)) is None:
            return key
        if len(labels) > 1 or self.vocabulary.symbol(key) is not None:
            one, other = (k.builtin() if type(k) is Moment else k for k in [*labels, key][:2])
            raise InvalidValueError(
                f"the labels {one!r} and {other!r} are one value in a column of this type, and two to the patterns; "
                "write them alike, or convert the column to the type of the labels"
            )
        return labels[0]


def whole_numbers(floats: memoryview) -> memoryview | None:
    """Return many floats as integers if they all are, which spares making labels of them."""
    if len(floats) < FEW or not (numpy := sys.modules.get("numpy")):
        return None
    with numpy.errstate(invalid="ignore"):
        whole = (given := numpy.asarray(floats)).astype("i8")
    return view(whole) if (whole == given).all() and whole.max() < 2**63 - 1 else None


class Recorder(Translator):
    """A translator that remembers what it was given, so that symbols can be read back as the same values."""

    __slots__ = ("_compared_as", "_labels", "_signed")

    def __init__(self, vocabulary: Vocabulary) -> None:
        super().__init__(vocabulary)
        self._labels: dict[int, Any] = {}
        self._compared_as: set[str] = set()
        self._signed = True

    def translate(self, values: Values) -> tuple[memoryview, memoryview | None]:
        if len(values.data):
            self._compared_as.add(values.compared_as)
        return self._record(values, own_type=True)

    def translate_insertion(self, values: Values) -> tuple[memoryview, memoryview | None]:
        """Translate replacements, which leave it to the text what type a number comes back in."""
        return self._record(values, own_type=False)

    def _record(self, values: Values, own_type: bool) -> tuple[memoryview, memoryview | None]:
        if values.is_float or values.missing is not None or values.chars != self.vocabulary.chars:
            values = values.labelled()
        data, table = super().translate(values)
        if table is None:
            self._signed &= data.format != "Q"
        for symbol, label in zip(table or (), values.labels or (), strict=True):
            if own_type:
                self._labels[symbol] = label
            elif symbol >= 2**63:
                self._labels.setdefault(symbol, label)
        return data, table

    def __len__(self) -> int:
        return len(self._labels)

    def remembered(self) -> set[int]:
        return {*self._labels, *self.unknown_labels.values()}

    def keep_only(self, symbols: set[int]) -> None:
        self._labels = {symbol: label for symbol, label in self._labels.items() if symbol in symbols}
        self.unknown_labels = {key: symbol for key, symbol in self.unknown_labels.items() if symbol in symbols}

    @property
    def form(self) -> str:
        """The format in which to view symbols for ``read_back``."""
        return "q" if self._signed else "Q"

    def read_back(self, symbols: memoryview) -> Values:
        chars, known = self.vocabulary.chars, self._labels
        if not known:
            return Values(symbols, chars=chars)
        codes, distinct = Values(symbols).labelled()[:2]
        labels = [known[s % 2**64] if s % 2**64 in known else chr(s) if chars else s for s in distinct or ()]
        return Values(codes, labels, compared_as=min(self._compared_as, default=""))
