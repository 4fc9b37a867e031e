"""What every reader returns."""

from __future__ import annotations

import abc
import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from .._data.scale import Points
from .._data.text import DENSE, RUN_ENDS, Part
from .._data.values import Values
from .._errors import TO_TIMES, InvalidTypeError
from .._types import ArrowArray, ArrowChunks, NDArray, Series


class RunEnds(NamedTuple):
    """Where the stored values of one chunk end, and the positions that the chunk is a slice of."""

    ends: memoryview
    start: int
    end: int


class Column(abc.ABC):
    """One column, still in its source's type, precision, zone, mask, chunks and encoding.

    All methods speak of the stored values. In a run-end encoded column, each of those is a run.
    """

    # What the reader would make this column of again.
    source: Any
    # For each chunk, if the column is run-end encoded.
    run_ends: Sequence[RunEnds] | None = None

    @abc.abstractmethod
    def chunks(self) -> list[Values]:
        """Return the values as labels or lengths."""

    @abc.abstractmethod
    def points(self, what: str) -> Points | None:
        """Return the values as positions, or None if there are none and no type either. ``what`` is for messages."""

    @abc.abstractmethod
    def take(self, indexes: NDArray) -> Column:
        """Return the values at an array of indexes that do not fall."""

    @abc.abstractmethod
    def to_pandas(self) -> Series: ...

    @abc.abstractmethod
    def to_arrow(self) -> ArrowArray | ArrowChunks: ...

    def parts(self, chunks: Sequence[Values] | None = None) -> list[Part]:
        """Return the text in which each row is one symbol. Give the chunks if they have been read."""
        chunks = self.chunks() if chunks is None else chunks
        if self.run_ends is None:
            return [Part(DENSE, values) for values in chunks]
        return [Part(RUN_ENDS, values, *ends) for values, ends in zip(chunks, self.run_ends, strict=True)]

    def tolist(self) -> list[Any]:
        return [item for chunk in self.chunks() for item in chunk.tolist()]

    def watch(self, as_lengths: bool) -> Callable[[], object] | None:
        """Return a function for the source's ``contents``, if it counts as viewed and yet must be converted."""
        return None

    def as_runs(self) -> tuple[Column, Column] | None:
        """Return the symbols and lengths, if each value is a run, as in the output of Polars' ``rle()``."""
        return None

    def as_lists(self) -> tuple[Column, Any] | None:
        """Return all items and their offsets, if each value is a list of symbols."""
        return None


class Table(NamedTuple):
    names: Sequence[Hashable]
    get: Callable[[Any], Any]
    # The names of a pandas index, which are easily taken for columns.
    index_names: Sequence[Hashable] = ()


def not_positions(what: str, kind: object) -> InvalidTypeError:
    are_strings = re.match(r"(large_)?str(ing|$)|[<>]U", str(kind))
    cure = TO_TIMES if are_strings else "convert the column"
    return InvalidTypeError(f"{what}s must be numbers, dates, times or durations, not {kind}; {cure}")


def not_a_column(source: object) -> InvalidTypeError:
    return InvalidTypeError(f"a {type(source).__name__} is not a sequence of values")
