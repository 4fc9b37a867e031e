"""Runs, and everything else that can be a text."""

from __future__ import annotations

import ctypes
import itertools
import operator
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, Literal

from . import _buffers, _coco, _intervals, _text
from ._columns import CHECKED_AT_ONCE, as_view, is_array_like, is_arrow, library_of, values_of
from ._control import control
from ._coordinates import PLAIN, Coordinates
from ._errors import InvalidTypeError, InvalidValueError, LimitError, require, whole_number
from ._labels import Translator, Values, Vocabulary
from ._native import library
from ._text import DENSE, NativeText, Part

_SHOWN = 6


class Runs:
    """A run-length encoded text or pattern. Iterating gives ``(symbol, length)``.

    ``symbols`` holds any hashable labels, and ``lengths`` whole numbers. Each may be a
    list, a buffer, or a NumPy, pandas, Polars or Arrow column. Contiguous integers are
    viewed, not copied. A negative length is refused at once among up to 65,536 runs,
    and otherwise by the call that reads it.

    Two ``Runs`` are equal if they decode to the same labels.
    """

    __slots__ = ("_coordinates", "_parts")

    def __init__(self, symbols: Any, lengths: Any) -> None:
        self._parts: Sequence[Part] = (_text.from_columns(symbols, lengths),)
        self._coordinates = PLAIN

    @classmethod
    def _of(cls, parts: Sequence[Part], coordinates: Coordinates = PLAIN) -> Runs:
        runs = object.__new__(cls)
        runs._parts, runs._coordinates = parts, coordinates
        return runs

    @classmethod
    def encode(cls, dense: Any, order: Literal["C", "F"] | None = None) -> Runs:
        """Return the maximal runs of decoded symbols.

        An array of several dimensions needs an order: "C" for row after row, or "F" for
        column after column.
        """
        if order is None:
            return cls._of(_text.from_arrow(dense) if is_arrow(dense) else [Part(DENSE, values_of(dense))]).merged()
        if order not in ("C", "F"):
            raise InvalidValueError(f"order must be 'C' or 'F', not {order!r}")
        grid = require("numpy").asanyarray(dense, object if isinstance(dense, (list, tuple)) else None)
        coordinates = Coordinates(grid=(grid.shape, order)) if grid.ndim == 2 else PLAIN
        return cls._of([Part(DENSE, values_of(grid.ravel(order)))], coordinates).merged()

    @classmethod
    def from_pairs(cls, pairs: Any) -> Runs:
        """Take an iterable of ``(symbol, length)``, or an array of two columns."""
        if hasattr(pairs, "columns"):
            raise InvalidTypeError("a table is not a list of pairs; give two of its columns to Runs(symbols, lengths)")
        if library_of(pairs) != "numpy" or pairs.ndim != 2 or pairs.shape[1] != 2:
            return cls._of([part_from_pairs(listed(pairs))])
        if pairs.dtype in ("=i8", "=u8") and pairs.flags.c_contiguous and not hasattr(pairs, "mask"):
            signed = pairs.dtype.kind == "i"
            if not signed or pairs[:, 1].min(initial=0) >= 0:
                return cls._of([_text.from_pair_bytes(memoryview(pairs), signed, Values)])
        return cls(pairs[:, 0], pairs[:, 1])

    @classmethod
    def from_run_ends(cls, symbols: Any, ends: Any) -> Runs:
        """Take the positions at which the runs end in place of their lengths."""
        part = _text.from_columns(symbols, ends)
        runs = cls._of([part._replace(layout=_text.RUN_ENDS, end=_text.NO_END)])
        if len(runs) <= CHECKED_AT_ONCE:
            runs._check()
        return runs

    @classmethod
    def from_arrow(cls, column: Any) -> Runs:
        """View a run-end encoded Arrow array, or the output of Polars' ``rle()``. Other columns are encoded."""
        parts = _text.from_arrow(column)
        return cls._of(parts).merged() if any(part.layout == DENSE for part in parts) else cls._of(parts)

    @classmethod
    def from_intervals(cls, starts: Any, ends: Any, labels: Any, *, gap: Any = None, unit: Any = None) -> Runs:
        """Take sorted half-open intervals that do not overlap. Matches come back in their coordinates.

        What lies between them gets the label ``gap``. Lengths count in ``unit``, which
        times must have: a timedelta, or a string such as "ms" or "30s".
        """
        part, coordinates, _ = _intervals.from_intervals(starts, ends, values_of(labels), gap, unit)
        return cls._of([part], coordinates.of_record(0))

    @classmethod
    def from_coco(cls, mask: Mapping[str, Any]) -> Runs:
        """Take a COCO run-length mask, or an annotation that has one: 0 and 1, column after column."""
        part, coordinates = _coco.from_coco(mask)
        return cls._of([part], coordinates)

    def _translator(self) -> Translator:
        return Translator(Vocabulary.of([part.values for part in self._parts]))

    def merged(self) -> Runs:
        """Return a copy with maximal runs: none empty, and no two neighbours alike."""
        translator = self._translator()
        data = _text.maximal_runs(self._parts, translator.translate)
        return Runs._of(
            [_text.from_pair_bytes(data, _text.is_signed(self._parts), translator.read_back)], self._coordinates
        )

    @property
    def symbols(self) -> list[Any]:
        """The label of each run."""
        return list(itertools.chain.from_iterable(part.values.tolist() for part in self._parts))

    @property
    def lengths(self) -> list[int]:
        """The length of each run."""
        return list(itertools.chain.from_iterable(part.lengths() for part in self._parts))

    @property
    def decoded_length(self) -> int:
        """The sum of the lengths."""
        return self._check()

    def _check(self) -> int:
        """Raise what is wrong with the lengths, or return their sum."""
        length = ctypes.c_uint64()
        with control() as c:
            library().call("length", NativeText(self._parts, _text.untranslated), c, ctypes.byref(length))
        return length.value

    def decode(self, limit: int = 2**27) -> list[Any]:
        """Return every symbol, unless there are more than ``limit``."""
        if (length := self.decoded_length) > whole_number(limit, "limit"):
            raise LimitError(f"the runs decode to {length:,} symbols, and the limit is {limit:,}")
        translator, form = self._translator(), "q" if _text.is_signed(self._parts) else "Q"
        data, out = _text.maximal_runs(self._parts, translator.translate), _buffers.zeros(length, form)
        arguments = _buffers.native_type(out), _buffers.address(out), length, ctypes.byref(ctypes.c_uint64())
        library().call("decode", _buffers.address(data), len(data) // 16, *arguments)
        return translator.read_back(out).tolist()

    def __len__(self) -> int:
        return sum(part.size for part in self._parts)

    def __iter__(self) -> Iterator[tuple[Any, int]]:
        for part in self._parts:
            yield from zip(part.values.tolist(), part.lengths(), strict=True)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Runs):
            return NotImplemented
        translate = Runs._of([*self._parts, *other._parts])._translator().translate
        return _text.maximal_runs(self._parts, translate) == _text.maximal_runs(other._parts, translate)

    def __repr__(self) -> str:
        heads = [part.head(_SHOWN) for part in self._parts[:_SHOWN]]
        shown = ", ".join(map(repr, itertools.islice(Runs._of(heads), _SHOWN)))
        return f"Runs([{shown}{f', ... {len(self):,} runs in all' if len(self) > _SHOWN else ''}])"

    def __reduce__(self) -> tuple[Any, ...]:
        if min(lengths := self.lengths, default=0) < 0:
            self._check()
        return Runs, (self.symbols, array("Q", lengths)), (1, *self._coordinates)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._coordinates = Coordinates(*state[1:])


def listed(items: Any) -> Sequence[Any]:
    if isinstance(items, (list, tuple)):
        return items
    if not isinstance(items, Iterable) or isinstance(items, (Mapping, Set, str, bytes)):
        raise InvalidTypeError(
            f"a {type(items).__name__} is not a str, bytes, Runs, an array, or an iterable of (symbol, length)"
        )
    return list(items)


def width(item: object) -> int:
    """Return the number of fields in a run, or 0 for a bare label."""
    return len(item) if isinstance(item, (tuple, list)) else getattr(item, "size", 0) if getattr(item, "ndim", 0) else 0


def part_from_pairs(pairs: Sequence[Any], cure: str = "for decoded symbols, use Runs.encode") -> Part:
    if not (set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) <= {2}):
        for position, item in enumerate(pairs):
            if width(item) != 2:
                advice = "" if width(item) else f"; {cure}"
                raise InvalidTypeError(f"run {position}: {item!r:.60} is not (symbol, length){advice}")
    return _text.from_columns(list(map(operator.itemgetter(0), pairs)), list(map(operator.itemgetter(1), pairs)))


def is_column(text: object) -> bool:
    """Say whether a text is anything but Runs or an iterable of pairs."""
    if isinstance(text, (list, tuple)):
        return False
    return isinstance(text, (str, bytes)) or is_arrow(text) or is_array_like(text) or as_view(text) is not None


def as_text(text: Any) -> Runs:
    """View anything that can be searched. Dense parts stay dense, so this is not for users' hands."""
    if isinstance(text, Runs):
        return text
    if is_column(text) or (isinstance(text, list) and text and not width(text[0])):
        return Runs._of(_text.from_arrow(text) if is_arrow(text) else [Part(DENSE, values_of(text))])
    return Runs._of([part_from_pairs(listed(text))])
