"""Lists, strings, buffers and other iterables. Reading them as labels needs no library."""

from __future__ import annotations

import datetime
import enum
import numbers
import sys
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any

from ..._data.labels import DECIMALS, FLOAT32, comparison_of, identity
from ..._data.scale import PYTHON, Points
from ..._data.text import contents
from ..._data.times import MONTHS, UNITS, Moment
from ..._data.values import NO_NUMBERS, Values, cast, factorize, integer_format
from ..._errors import InvalidTypeError, InvalidValueError, require
from ..._types import ArrowArray, ArrowChunks, NDArray
from ..column import Column, Table, not_a_column
from ..positions import points_of


def column(source: object) -> Column:
    if isinstance(source, (list, tuple, str)):
        return Items(source)
    if (buffer := buffer_of(source)) is not None:
        return _from_buffer(buffer)
    if not isinstance(source, Iterable) or isinstance(source, (Mapping, Set)):
        raise not_a_column(source)
    return Items(list(source))


def table(source: Any) -> Table | None:
    """Take a mapping of columns, or a data frame of a library that has no reader."""
    if isinstance(source, Mapping):
        return Table(list(source), source.__getitem__)
    return Table(list(source.columns), source.__getitem__) if hasattr(type(source), "columns") else None


def buffer_of(source: Any) -> memoryview | None:
    try:
        return memoryview(source)
    except (TypeError, ValueError):
        return None


def insist_on_one_dimension(dimensions: int) -> None:
    if dimensions == 0:
        raise InvalidValueError("an array of 0 dimensions is one value, and not a sequence; put it in a list")
    if dimensions != 1:
        raise InvalidValueError(
            f"an array of {dimensions} dimensions needs an explicit order: use Runs.encode(array, order='C') for "
            "row after row, order='F' for column after column, or Runs.from_pairs(array) for (symbol, length) rows"
        )


def string_values(text: str) -> Values:
    try:
        return Values(memoryview(text.encode("latin-1")), None, True, holds=NO_NUMBERS)
    except UnicodeEncodeError:
        wide = text.encode(f"utf-32-{sys.byteorder[0]}e", "surrogatepass")
        return Values(cast(memoryview(wide), "I"), None, True, holds=NO_NUMBERS)


def item_values(items: Sequence[Any]) -> Values:
    first = items[0] if items else 0
    # These would pass for integers, and not come back as they went in.
    if type(first) is int or not isinstance(first, (str, bool, enum.Enum)):
        for form in "qQ":
            try:
                return Values(memoryview(array(form, items)))
            except OverflowError:
                continue
            except (TypeError, ValueError):
                break
    values = factorize(items)
    # Scalars of one type make a column of that type. Decimals are left out, since a pattern may tell them from floats.
    each = (comparison_of(label) for label in values.labels or () if label is not None)
    shared = next(each, "")
    return values._replace(compared_as=shared) if shared not in ("", DECIMALS) and set(each) <= {shared} else values


class Items(Column):
    """Python objects, or the characters of a str."""

    def __init__(self, source: Any) -> None:
        self.source = source

    def chunks(self) -> list[Values]:
        return [string_values(self.source) if isinstance(self.source, str) else item_values(self.source)]

    def take(self, indexes: NDArray) -> Column:
        return Items(list(map(self.source.__getitem__, indexes.tolist())))

    def points(self, what: str) -> Points | None:
        return points_of(list(self.source), what)

    def _kinds(self) -> tuple[list[Any], set[type], bool]:
        """Return the items with None for each missing one, the types of the others, and whether those are times."""
        keys = list(map(identity, self.source))
        items = [None if key is None else item for key, item in zip(keys, self.source, strict=True)]
        families = {key.family if type(key) is Moment else "" for key in keys if key is not None}
        return items, set(map(type, items)) - {type(None)}, len(families) == 1 and not families & {"", MONTHS}

    def to_pandas(self) -> Any:
        pandas, (items, kinds, are_times) = require("pandas"), self._kinds()
        if are_times and any(type(key) is Moment and key.attoseconds % UNITS["ns"] for key in map(identity, items)):
            return pandas.Series(items, dtype=object)
        # Left to itself, pandas would make floats of integers that are not alone.
        inferred = len(kinds) == 1 and not (issubclass(kinds.pop(), numbers.Integral) and None in items)
        return pandas.Series(items, dtype=None if inferred else object)

    def to_arrow(self) -> ArrowArray | ArrowChunks:
        """What Arrow has no type for becomes strings."""
        pyarrow, (items, kinds, are_times) = require("pyarrow"), self._kinds()
        try:
            if are_times and (points := self.points("key")):
                present = points.scale.column(points.ticks, points.scale.tick).to_arrow()
                return present.take(pyarrow.array(range(len(items)), mask=points.missing))
            if kinds == {int} and max(item or 0 for item in items) >= 2**63:
                return pyarrow.array(items, pyarrow.uint64())
            if any(isinstance(item, datetime.time) and item.tzinfo for item in items):
                raise TypeError("Arrow's times of day have no zone")
            if len(kinds) == 1 or (kinds and all(issubclass(kind, (str, numbers.Real)) for kind in kinds)):
                return pyarrow.array(items)
        except (pyarrow.ArrowException, OverflowError, TypeError, ValueError):
            pass
        return pyarrow.array([None if item is None else str(item) for item in items], pyarrow.string())


def _from_buffer(buffer: memoryview) -> Column:
    """Numbers in one native block of memory are viewed, not copied."""
    insist_on_one_dimension(buffer.ndim)
    order, letter = buffer.format[:-1], buffer.format[-1]
    if letter not in "bBhHiIlLqQnNcfd" or len(order) > 1:
        try:
            return Items(buffer.tolist())
        except NotImplementedError:
            raise InvalidTypeError(f"a buffer of the format {buffer.format!r} cannot be read; use NumPy") from None
    form = letter if letter in "fd" else integer_format(buffer.itemsize, letter in "bhilqn")
    if order in ((">", "!") if sys.byteorder == "little" else ("<",)):
        swapped = array(form, buffer.tobytes())
        swapped.byteswap()
        return Numbers(swapped)
    return Numbers(cast(buffer if buffer.c_contiguous else memoryview(buffer.tobytes()), form))


class Numbers(Items):
    """An array or a view, in a native format."""

    def chunks(self) -> list[Values]:
        data = memoryview(self.source)
        holds = f"{'f' if data.format in 'fd' else 'u' if data.format.isupper() else 'i'}{data.itemsize}"
        return [Values(data, compared_as=FLOAT32 if data.format == "f" else "", holds=holds)]

    def watch(self, as_lengths: bool) -> Callable[[], object] | None:
        data = memoryview(self.source)
        return (lambda: contents(data)) if as_lengths and data.format in "fd" else None

    def points(self, what: str) -> Points:
        return Points.of(require("numpy").asarray(self.source), PYTHON)

    def take(self, indexes: NDArray) -> Column:
        return Numbers(array(memoryview(self.source).format, super().take(indexes).source))
