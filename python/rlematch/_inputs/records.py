"""The rows of a table as many texts, by key."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from .._data.labels import converted, identity
from .._data.text import Many
from .._errors import InvalidValueError
from .._native import rounding_to_nearest
from .._types import Unit
from .column import Column, Table
from .groups import Groups, group, runs_in_groups
from .intervals import Options, from_intervals
from .rows import Rows
from .sources import column_of, named_column


class Keys:
    """The key of each record. If the caller listed the columns, keys are tuples."""

    def __init__(self, titles: list[Hashable], columns: list[Column], are_tuples: bool) -> None:
        self.titles, self.columns, self.are_tuples = titles, columns, are_tuples

    @functools.cached_property
    def _compared_as(self) -> list[str]:
        return [next((chunk.compared_as for chunk in column.chunks()), "") for column in self.columns]

    @rounding_to_nearest
    def identity(self, key: object) -> Hashable:
        """Return that of the record that a caller means by a key."""
        wanted: Any = identity(key)
        if not self.are_tuples:
            return converted(wanted, self._compared_as[0])
        fits = type(wanted) is tuple and len(wanted) == len(self.columns)
        return tuple(map(converted, wanted, self._compared_as)) if fits else identity(key)

    def tolist(self) -> list[Any]:
        lists = [column.tolist() for column in self.columns]
        return list(zip(*lists, strict=True)) if self.are_tuples else lists[0]


class Schema(NamedTuple):
    """What the columns of a table mean: the arguments of ``find_records``."""

    key: object
    symbol: Hashable
    length: Hashable = None
    start: Hashable = None
    end: Hashable = None
    gap: object = None
    unit: Unit | None = None
    extent: object = None
    rounding: object = None
    hold: Unit | None = None

    def check(self) -> None:
        if (self.start is None and self.end is not None) or (self.length is not None and self.start is not None):
            raise InvalidValueError(
                "give the column of lengths, or that of starts with or without that of ends, or none for dense rows"
            )
        if self.start is None and any(x is not None for x in (self.gap, self.unit, self.extent, self.rounding)):
            raise InvalidValueError("gap, unit, extent and rounding apply only to intervals, which have a start")
        if self.start is None and self.hold is not None:
            raise InvalidValueError("hold applies only to a log; name the column of its times as start")

    def titles(self, table: Table) -> tuple[list[Hashable], bool]:
        """Return the key columns, and whether they were listed. A tuple may be the name of one."""
        key = self.key
        if not isinstance(key, list) and not (isinstance(key, tuple) and key not in table.names):
            return [key], False
        if not key:
            raise InvalidValueError("key names no column; for one text, use find")
        return list(key), True


def grouped(table: Table, schema: Schema, rows: int | None = None) -> tuple[Keys, Groups]:
    """``rows`` is the number of symbols, if that is known."""
    titles, are_tuples = schema.titles(table)
    key_rows = [Rows(column_of(named_column(table, title))) for title in titles]
    for title, own in zip(titles, key_rows, strict=True):
        if rows is not None and own.count != rows:
            raise InvalidValueError(
                f"the columns differ in length: {title!r} has {own.count} rows, and {schema.symbol!r} {rows}"
            )
    groups, key_columns = group(key_rows)
    return Keys(titles, key_columns, are_tuples), groups


def records_of(table: Table, schema: Schema, in_place: bool = True) -> tuple[Keys, Many]:
    """``in_place`` is as in ``from_intervals``."""

    def column(name: Hashable) -> Column:
        return column_of(named_column(table, name))

    symbols = Rows(column(schema.symbol))
    keys, groups = grouped(table, schema, symbols.count)
    if schema.start is None:
        return keys, runs_in_groups(symbols, None if schema.length is None else Rows(column(schema.length)), groups)
    options = Options(schema.gap, schema.unit, schema.rounding, _extents(schema.extent, keys), schema.hold)
    ends = None if schema.end is None else column(schema.end)
    return keys, from_intervals(column(schema.start), ends, symbols, options, groups, in_place)


def _extents(extent: object, keys: Keys) -> list[Any] | None:
    if not isinstance(extent, Mapping):
        return None if extent is None else [extent]
    by_identity, labels = {keys.identity(key): own for key, own in extent.items()}, keys.tolist()
    for label in labels:
        if identity(label) not in by_identity:
            raise InvalidValueError(f"extent has no entry for the key {label!r}; add one, which may be (None, None)")
    return [by_identity[identity(label)] for label in labels]
