"""Many strings as one text with offsets, so that they cross to C in one call."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from . import _buffers
from ._columns import values_of
from ._coordinates import PLAIN, Coordinates
from ._errors import InvalidTypeError, InvalidValueError
from ._labels import Values
from ._runs import Runs, as_text, is_column, listed, part_from_pairs
from ._text import DENSE, NativeText, Part, Translate

# Converting this many strings takes a moment, after which Python can see a signal.
BATCH = 1 << 14


class Many(NamedTuple):
    parts: Sequence[Part]
    offsets: memoryview
    # Those of the records of one table, or by index those of the strings that have any.
    coordinates: Coordinates | dict[int, Coordinates] = PLAIN

    @property
    def size(self) -> int:
        return max(len(self.offsets) - 1, 0)

    @property
    def values(self) -> list[Values]:
        return [part.values for part in self.parts]

    def arguments(self, translate: Translate) -> tuple[NativeText, int, int]:
        """Return the text, offsets and count that the C functions take."""
        return NativeText(self.parts, translate), _buffers.address(self.offsets), self.size


@contextmanager
def naming(what: str, index: object) -> Iterator[None]:
    """Say which string an error is about."""
    try:
        yield
    except (InvalidTypeError, InvalidValueError) as error:
        raise type(error)(f"{what} {index}: {error}") from None


def each_of(strings: Any, what: str) -> Sequence[Any]:
    if isinstance(strings, (str, bytes, Runs)) or not isinstance(strings, Iterable):
        raise InvalidTypeError(f"expected a list of {what}s, not one {type(strings).__name__}")
    if isinstance(strings, Mapping) or hasattr(strings, "columns"):
        raise InvalidTypeError(f"expected a list of {what}s, not a {type(strings).__name__}: give its values")
    return strings.to_pylist() if hasattr(strings, "to_pylist") else list(strings)


def _strictly(string: Any) -> Runs:
    """Refuse a list of bare labels, which is more likely a missing pair of brackets."""
    if isinstance(string, Runs) or is_column(string):
        return as_text(string)
    return Runs._of([part_from_pairs(listed(string), "each needs its own list, as in [[('a', 2), ('b', 1)]]")])


def _join(kind: type, batch: list[Any]) -> Part | None:
    if kind is str or kind is bytes:
        return Part(DENSE, values_of(kind().join(batch)))
    if kind is list or kind is tuple:
        try:
            return part_from_pairs(list(itertools.chain.from_iterable(batch)))
        except (InvalidTypeError, InvalidValueError):
            return None  # taken one by one, the culprit gets named
    return None


def gather(strings: Sequence[Any], what: str, first: int = 0) -> Many:
    """Convert strings, which messages call ``what`` and count from ``first``."""
    parts: list[Part] = []
    sizes: list[int] = []
    coordinates: dict[int, Coordinates] = {}
    convert = as_text if what == "text" else _strictly
    for kind, alike in itertools.groupby(strings, type):
        while batch := list(itertools.islice(alike, BATCH)):
            if (joined := _join(kind, batch)) is not None:
                parts.append(joined)
                sizes += map(len, batch)
                continue
            for string in batch:
                with naming(what, first + len(sizes)):
                    runs = convert(string)
                if runs._coordinates is not PLAIN:
                    coordinates[len(sizes)] = runs._coordinates
                parts += runs._parts
                sizes.append(len(runs))
    offsets = memoryview(array("Q", itertools.accumulate(sizes, initial=0)))
    return Many(parts, offsets, coordinates or PLAIN)


def with_offsets(text: Any, offsets: Any) -> Many:
    runs, (codes, labels, chars) = as_text(text), values_of(offsets)
    if not runs._coordinates.plain:
        raise InvalidValueError("offsets would lose these intervals' coordinates; give a list, or use find_records")
    if labels is not None or chars:
        raise InvalidTypeError("offsets must be whole numbers")
    return Many(runs._parts, codes if codes.itemsize == 8 else memoryview(array("q", codes.tolist())))
