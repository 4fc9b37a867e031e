"""One chunk of a column, in a form that C can read."""

from __future__ import annotations

import datetime
import functools
import itertools
import sys
from array import array
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from .._errors import InvalidTypeError, OutOfMemoryError, require, row_name
from .._types import NDArray
from .labels import FLOAT16, FLOAT32, SIMPLE_TYPES, identities, identity, is_missing

# Below this many items, a loop is quicker than a call to NumPy.
FEW = 100

# What the type of a column can hold, where that is not one of NumPy's integers, floats or booleans, such as "u1":
# any object, numbers of some other type, or nothing that is a number.
ANYTHING, OTHER_NUMBERS, NO_NUMBERS = "", "other numbers", "no numbers"


class Categories:
    """The labels that a categorical column may have. They are listed only if asked for."""

    def __init__(self, list_them: Callable[[], Sequence[Any]], ordered: bool = False) -> None:
        self._list_them, self.ordered = list_them, ordered

    @functools.cached_property
    def labels(self) -> dict[Hashable, Any]:
        """In order, by identity."""
        labels = self._list_them()
        return dict(zip(identities(labels), labels, strict=True))


class Values(NamedTuple):
    """Integers or floats, code points if ``chars``, or indexes into ``labels``, which are the source's own values."""

    data: memoryview
    labels: Sequence[Any] | None = None
    chars: bool = False
    # The type that the source's library converts a value to before comparing: see labels.converted.
    compared_as: str = ""
    # A NumPy mask of the integers that are missing. Floats have NaN, and labels None.
    missing: NDArray | None = None
    # Whether the last label only fills the gaps between intervals, and so says nothing of their type.
    ends_with_gap: bool = False
    # If the column is categorical: all the labels that it may have, in one or more collections.
    categories: tuple[Categories, ...] = ()
    # What the source's type can hold. A list holds ANYTHING, whatever its items have been packed as.
    holds: str = ANYTHING

    @property
    def is_float(self) -> bool:
        return self.data.format in "fd"

    @property
    def has_bits(self) -> bool:
        """Say whether these are floats that NumPy can turn into symbols, at no cost for each distinct one."""
        return self.is_float and "numpy" in sys.modules

    def bits(self) -> tuple[memoryview, None]:
        """Return the data as integers. With NumPy, equal floats give equal ones."""
        if not self.is_float:
            return self.data, None
        floats = self.data
        if numpy := sys.modules.get("numpy"):
            tidy = numpy.asarray(floats) + numpy.dtype(floats.format).type(0)  # -0 becomes 0
            tidy[numpy.isnan(tidy)] = numpy.nan
            floats = view(tidy)
        return cast(floats, integer_format(floats.itemsize, False)), None

    def from_bits(self, symbols: memoryview) -> Values:
        bits = require("numpy").asarray(symbols).astype(f"u{self.data.itemsize}")
        return self._replace(data=view(bits.view(self.data.format)))

    def tolist(self) -> list[Any]:
        """Return the source's own values, with None for a missing one."""
        if self.labels is not None:
            return list(map(self.labels.__getitem__, self.data))
        items: list[Any] = self.data.tolist()
        if self.missing is not None:
            return [None if absent else item for item, absent in zip(items, self.missing.tolist(), strict=True)]
        if self.is_float:
            return [item if item == item else None for item in items]
        return list(map(chr, items)) if self.chars else items

    def scalars(self) -> list[Any]:
        """Return ``tolist``, with narrow floats as NumPy's, which compare in a list as they do here."""
        if self.compared_as not in (FLOAT16, FLOAT32):
            return self.tolist()
        narrow = require("numpy").dtype(self.compared_as).type
        return [narrow(item) if type(item) is float else item for item in self.tolist()]

    def at(self, index: int) -> Any:
        return (
            self.select(slice(index, index + 1)).tolist()[0] if self.labels is None else self.labels[self.data[index]]
        )

    def labelled(self) -> Values:
        """Return the same values as indexes into a list. Floats are in order if NumPy is there."""
        if self.labels is not None:
            return self
        if (len(self.data) < FEW and not self.is_float) or not (numpy := sys.modules.get("numpy")):
            return factorize(self.tolist(), self.compared_as, self.holds)
        distinct, codes = numpy.unique(numpy.asarray(self.data), return_inverse=True)
        labels = Values(view(distinct), chars=self.chars).tolist()
        if self.missing is not None:
            codes[self.missing] = len(labels)
            labels.append(None)
        return Values(view(codes), labels, compared_as=self.compared_as, holds=self.holds)

    def typed_as(self, chunks: Sequence[Values]) -> Values:
        """Return these values, which were made of some chunks, with what is known of those chunks' type."""
        holds = {ANYTHING if chunk.ends_with_gap else chunk.holds for chunk in chunks}
        categories = tuple(each for chunk in chunks for each in chunk.categories)
        return self._replace(categories=categories, holds=holds.pop() if len(holds) == 1 else ANYTHING)

    def select(self, which: slice | NDArray) -> Values:
        """Take a slice, which is a view, or the items at an array of indexes."""
        data = self.data[which] if isinstance(which, slice) else view(require("numpy").asarray(self.data)[which])
        return self._replace(data=data, missing=None if self.missing is None else self.missing[which])


def factorize(items: Sequence[Any], compared_as: str = "", holds: str = ANYTHING) -> Values:
    kinds = set(map(type, items))
    keys = _hashable(items) if _may_hide_a_fold(items, kinds) else items
    try:
        distinct = dict.fromkeys(keys)
    except TypeError:  # NumPy's masked constant, for one, has no hash
        distinct = dict.fromkeys(keys := _hashable(items))
    index = dict(zip(distinct, itertools.count()))
    labels = list(index)
    if keys is not items:
        first = dict(zip(reversed(keys), reversed(items), strict=True))
        labels = [first[key] for key in labels]
    if not kinds <= SIMPLE_TYPES:
        labels = [None if is_missing(label) else label for label in labels]
    elif float in kinds:
        labels = [label if label == label else None for label in labels]
    return Values(memoryview(array("I", map(index.__getitem__, keys))), labels, False, compared_as, holds=holds)


def _hashable(items: Sequence[Any]) -> list[Hashable]:
    keys = list(map(identity, items))
    for position, (key, item) in enumerate(zip(keys, items, strict=True)):
        try:
            hash(key)
        except TypeError:
            raise InvalidTypeError(
                f"{row_name(position, 'position')}: a {type(item).__name__} cannot be a label: "
                f"{item!r:.60} is not hashable; use a tuple or a string"
            ) from None
    return keys


def _may_hide_a_fold(items: Sequence[Any], kinds: set[type]) -> bool:
    """Python calls the two hours that a clock shows alike equal, and they are two labels."""
    if kinds <= SIMPLE_TYPES:
        return False
    if any(issubclass(kind, datetime.datetime) for kind in kinds) and any(getattr(x, "fold", 0) for x in items):
        return True
    if not any(issubclass(kind, tuple) for kind in kinds):
        return False
    inner = list(itertools.chain.from_iterable(item for item in items if isinstance(item, tuple)))
    return _may_hide_a_fold(inner, set(map(type, inner)))


def gathered(chunks: Sequence[Values], indexes: NDArray) -> Values:
    """Take the items at an array of indexes, counted straight through the chunks of one column."""
    if len(chunks) == 1:
        return chunks[0].select(indexes)
    if not chunks:
        return Values(zeros(0))
    numpy, labels = require("numpy"), None
    if any(chunk.labels is not None for chunk in chunks):
        chunks = [chunk.labelled() for chunk in chunks]
        labels = [label for chunk in chunks for label in chunk.labels or ()]
    data = numpy.empty(len(indexes), chunks[0].data.format if labels is None else "i8")
    missing = numpy.zeros(len(indexes), bool)
    order, first, first_label = indexes.argsort(kind="stable"), 0, 0
    cuts = indexes[order].searchsorted(list(itertools.accumulate((len(c.data) for c in chunks), initial=0)))
    for chunk, (a, b) in zip(chunks, itertools.pairwise(cuts), strict=True):
        own = order[a:b]
        taken = chunk.select(indexes[own] - first)
        data[own], missing[own] = taken.data, False if taken.missing is None else taken.missing
        if labels is not None:
            data[own] += first_label
        first, first_label = first + len(chunk.data), first_label + len(chunk.labels or ())
    return Values(view(data), labels, False, chunks[0].compared_as, missing if missing.any() else None).typed_as(chunks)


def integer_format(size: int, signed: bool) -> str:
    return "BHIQbhiq"[size.bit_length() - 1 + 4 * signed]


def cast(data: memoryview, form: str) -> memoryview:
    """View contiguous data in a native format."""
    if not data.nbytes:
        return zeros(0, form)
    column: memoryview = data.cast("B").cast(form)  # type: ignore[call-overload]
    return column


def contiguous(column: memoryview) -> memoryview:
    return column if column.c_contiguous else cast(memoryview(column.tobytes()), column.format)


def zeros(count: int, form: str = "Q") -> memoryview:
    try:
        return memoryview(array(form, [0]) * count)
    except (MemoryError, OverflowError):
        raise OutOfMemoryError(f"a result needs {count * array(form).itemsize:,} bytes") from None


def view(numbers: Any) -> memoryview:
    """View a NumPy array of integers or floats, copied only if it is strided or swapped."""
    data, dtype = memoryview(numbers), numbers.dtype
    if data.format in "BHIQbhiqfd" and data.c_contiguous:
        return data
    if not (dtype.isnative and data.c_contiguous):
        data = memoryview(numbers.astype(dtype.newbyteorder("="), order="C"))
    return cast(data, dtype.char if dtype.kind == "f" else integer_format(dtype.itemsize, dtype.kind == "i"))
