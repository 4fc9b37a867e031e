"""Which rows of a table belong together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._data.coordinates import PLAIN
from .._data.labels import identities
from .._data.text import Many, RowMap
from .._data.values import Values, view
from .._errors import require
from .._types import NDArray
from .column import Column
from .rows import Rows, merged_rows, reordered, runs_of, stored_at, union


class Groups(NamedTuple):
    """The rows from ``cuts[i]`` up to ``cuts[i + 1]`` belong to the record ``records[i]``, or to record i."""

    cuts: NDArray
    records: NDArray | None
    size: int

    @classmethod
    def one(cls, rows: int) -> Groups:
        return cls(require("numpy").array([0, rows]), None, 1)

    def owners(self) -> NDArray:
        """Return the record of each stretch of rows."""
        return require("numpy").arange(self.size) if self.records is None else self.records

    def arrange(self, elements: NDArray) -> tuple[Any, Any]:
        """Given the element at each cut, return their order by record, if it changes, and each record's offset."""
        if self.records is None:
            return None, elements
        numpy, by_record = require("numpy"), self.records.argsort(kind="stable")
        sizes = numpy.diff(elements)[by_record]
        places = numpy.append(0, sizes.cumsum())
        order = (elements[by_record] - places[:-1]).repeat(sizes) + numpy.arange(places[-1])
        return order, places[self.records[by_record].searchsorted(range(self.size + 1))]

    def ranks(self, rows: NDArray) -> Any:
        """Return the index of some rows within their records."""
        numpy, records = require("numpy"), self.owners()
        by_record = records.argsort(kind="stable")
        sizes, in_order = numpy.diff(self.cuts)[by_record], records[by_record]
        places, before = sizes.cumsum() - sizes, numpy.empty(len(records), "i8")
        before[by_record] = places - places[in_order.searchsorted(in_order)]
        stretches = self.cuts.searchsorted(rows, "right") - 1
        return rows - self.cuts[stretches] + before[stretches]


def runs_in_groups(symbols: Rows, lengths: Rows | None, groups: Groups) -> Many:
    """Return a text for each group of rows, which are runs, or else one symbol each."""
    parts, elements = runs_of(symbols, lengths, groups.cuts, "row")
    order, offsets = groups.arrange(elements)
    rows = merged_rows(symbols, lengths) or (None if order is None else RowMap(symbols.count, order))
    parts = parts if order is None else reordered(parts, order)
    return Many(parts, view(offsets), PLAIN, rows and rows._replace(groups=groups))


def _numbered(values: Values) -> Any:
    """Return small numbers that are equal where the labels are."""
    numpy = require("numpy")
    if values.labels is not None:
        index: dict[Any, int] = {}
        numbers = [index.setdefault(key, len(index)) for key in identities(values.labels)]
        return numpy.array(numbers, "i8")[numpy.asarray(values.data)]
    numbers = numpy.unique(numpy.asarray(values.data), return_inverse=True)[1] + 1
    return numbers if values.missing is None else numpy.where(values.missing, 0, numbers)


def group(keys: Sequence[Rows]) -> tuple[Groups, list[Column]]:
    """Return the records in order of appearance, and the value of each key column for each."""
    numpy = require("numpy")
    firsts = union(*(key.firsts() for key in keys))
    numbers = _numbered(keys[0].at(firsts))
    for key in keys[1:]:
        others = _numbered(key.at(firsts))
        numbers = numpy.unique(numbers * (others.max(initial=0) + 1) + others, return_inverse=True)[1]
    _, earliest, numbers = numpy.unique(numbers, return_index=True, return_inverse=True)
    by_appearance = earliest.argsort()
    columns = [key.column.take(stored_at(key.column, firsts[earliest[by_appearance]])) for key in keys]
    records = by_appearance.argsort()[numbers]
    # A chunk's end cuts a record too, and leaves its rows in order.
    begins = numpy.append(True, records[1:] != records[:-1])[: len(records)]
    cuts, records = numpy.append(firsts[begins], keys[0].count), records[begins]
    return Groups(cuts, None if len(records) == len(earliest) else records, len(earliest)), columns
