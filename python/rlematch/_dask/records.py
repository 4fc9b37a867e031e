"""Many records in many partitions.

A first pass counts each key's rows. That gives each record a destination partition:
in order of appearance, with about as many rows in each. Then the rows are sent there as
pickled pieces, whose types no shuffle can change, and each destination is searched as a table.
"""

from __future__ import annotations

import pickle
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

from .._checks import Seen
from .._data.labels import identities, identity
from .._dictionary import Dictionary
from .._errors import naming_rows, require, warn_of
from .._inputs.records import Schema, grouped
from .._inputs.sources import column_of, table_of
from .._measure import requests_of
from .._types import DaskFrame, DataFrame, NDArray, Series
from .label_types import Fit, for_any_labels
from .partitions import Partition, frame_of, partitions_of, result_of, scalar_of, selected

# The key of a frame that has none.
_ONE_KEY = "rlematch record"

# The number of rows of each key in a partition, and whether its labels fit the patterns.
_KeyCounts = tuple[dict[Hashable, int], Fit]


def _place(number: int, row: int) -> str:
    return f"partition {number}, row {row}"


def _with_key(rows: DataFrame, schema: Schema) -> tuple[DataFrame, Schema]:
    if schema.key is None:
        return rows.assign(**{_ONE_KEY: False}), schema._replace(key=_ONE_KEY)
    return rows, schema


def _records(rows: DataFrame, schema: Schema) -> tuple[list[Hashable], NDArray]:
    """Return the keys in order of appearance, and which of them each row has."""
    rows, schema = _with_key(rows, schema)
    keys, groups = grouped(table_of(rows), schema)
    return list(identities(keys.tolist())), groups.owners().repeat(require("numpy").diff(groups.cuts))


def _count_keys(partition: Partition, dictionary: Dictionary, schema: Schema) -> _KeyCounts:
    labels, vocabulary = partition.rows[schema.symbol], dictionary._compiled.vocabulary
    with naming_rows(partial(_place, partition.number)):
        (keys, owners), parts = _records(partition.rows, schema), column_of(labels).parts()
    counts = dict(zip(keys, require("numpy").bincount(owners).tolist(), strict=True))
    names_the_gap = schema.gap is not None and identity(schema.gap) in vocabulary.listed
    fit, check = Fit.of(dictionary, parts, labels), dictionary._compiled.check
    return counts, fit.join(Fit(names_the_gap, seen=check.of_gap(schema.gap) if check else Seen()))


def _warn_of_the_type(dictionary: Dictionary, labels: Series, gap: object) -> list[str]:
    """Warn of what the column's type already shows, here and now: a worker's warnings may never reach the caller."""
    if not (dictionary._compiled.has_rules and dictionary._compiled.check):
        return []
    types = Seen(own.holds for own in column_of(labels).chunks() if own.holds and not own.categories)
    warn_of(told := dictionary._compiled.type_warnings(types | dictionary._compiled.check.of_gap(gap)) if types else [])
    return told


def _choose_destinations(
    key_counts: Iterable[list[_KeyCounts]], dictionary: Dictionary, partitions: int, told: list[str]
) -> dict[Hashable, int]:
    rows: Counter[Hashable] = Counter()
    fit = Fit()
    for ((counts, own_fit),) in key_counts:
        rows.update(counts)
        fit = fit.join(own_fit)
    fit.check(dictionary, told)
    destinations, before, total = {}, 0, rows.total()
    for key, count in rows.items():
        destinations[key], before = before * partitions // total, before + count
    return destinations


def _numbered_from_zero(rows: DataFrame) -> DataFrame:
    return rows.reset_index(drop=True)


def _trimmed(rows: DataFrame) -> DataFrame:
    """Drop unused categories, which could outweigh the rows in every piece."""
    for name in rows.select_dtypes("category"):
        rows[name] = rows[name].cat.remove_unused_categories()
    return rows


def _send(partition: Partition, destinations: dict[Hashable, int], schema: Schema) -> list[tuple[int, bytes]]:
    """One piece always stays, with all categories, so that a destination without rows knows the types too."""
    (number, rows), (keys, owners) = partition, _records(partition.rows, schema)
    # A frame that is drawn at random may have keys that the first pass did not see.
    by_row = require("numpy").array([destinations.get(key, 0) for key in keys], "i8")[owners]
    pieces = {number: rows.iloc[:0]}
    for destination, piece in rows.groupby(by_row):
        pieces[destination] = piece if destination == number else _trimmed(piece.copy())
    return [
        (destination, pickle.dumps(Partition(number, piece), pickle.HIGHEST_PROTOCOL))
        for destination, piece in pieces.items()
    ]


def _joined(columns: list[Any], own: Any) -> Any:
    """Join pieces of a column. ``own`` is the one from the destination itself."""
    pandas = require("pandas")
    if not all(column.dtype == "category" for column in (own, *columns)):
        return pandas.concat(columns, ignore_index=True)
    joined = pandas.api.types.union_categoricals(columns, ignore_order=True)
    return joined.set_categories(own.cat.categories.append(joined.categories).unique(), own.cat.ordered)


def _table(dictionary: Dictionary, frame: DataFrame, schema: Schema, options: dict[str, Any]) -> DataFrame:
    frame, schema = _with_key(frame, schema)
    table = for_any_labels(dictionary).find_records(frame, **schema._asdict(), **options).to_pandas()
    return table.drop(columns=_ONE_KEY) if schema.key == _ONE_KEY else table


def _search(sent: DataFrame, dictionary: Dictionary, schema: Schema, options: dict[str, Any]) -> Any:
    numpy, pandas = require("numpy"), require("pandas")
    pieces = dict(sorted(map(pickle.loads, sent["pickled"])))
    own = pieces[sent.index[0]]
    filled = [piece for piece in pieces.values() if len(piece)] or [own]
    frame = pandas.DataFrame({name: _joined([piece[name] for piece in filled], own[name]) for name in own})

    def place(row: int) -> str:
        numbers = numpy.repeat(list(pieces), list(map(len, pieces.values())))
        return _place(numbers[row], numpy.concatenate([piece.index for piece in filled])[row])

    with naming_rows(place):
        table = _table(dictionary, frame, schema, options)
    return pandas.DataFrame([(table, len(table))], columns=["table", "matches"])


def find(dictionary: Dictionary, frame: Any, schema: Schema, options: dict[str, Any]) -> DaskFrame:
    keys = [] if schema.key is None else schema.titles(table_of(frame._meta))[0]
    measured = [] if options["measure"] is None else [own.column for own in requests_of(options["measure"], True)]
    others = [name for name in (schema.length, schema.start, schema.end, *measured) if name is not None]
    needed = selected(frame, [*keys, schema.symbol, *others])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of names that are not among categories yet unknown
        meta = _table(dictionary, needed._meta, schema, options)
    told = _warn_of_the_type(dictionary, needed._meta[schema.symbol], schema.gap)
    # The first pass reads for itself. If it shared the second's partitions, all would wait in memory until it ended.
    first_pass = partitions_of(selected(frame, [*keys, schema.symbol]))
    partitions = partitions_of(needed.map_partitions(_numbered_from_zero, meta=_numbered_from_zero(needed._meta)))
    # The first pass needs the dictionary too, so no destination waits in memory for that to arrive.
    count, shared = partitions.npartitions, scalar_of(dictionary)
    key_counts = first_pass.map(partial(_count_keys, schema=schema), compiled := shared.to_delayed())
    choose = partial(_choose_destinations, partitions=count, told=told)
    all_counts = key_counts.reduction(list, list, split_every=False).to_delayed(optimize_graph=False)
    destinations = require("dask").delayed(choose)(all_counts, compiled)
    sent = frame_of(
        partitions.map(partial(_send, schema=schema), destinations).flatten(), destination="int64", pickled="object"
    )
    tables = sent.set_index("destination", divisions=[*range(count), count - 1]).map_partitions(
        partial(_search, schema=schema, options=options),
        shared,
        meta={"table": "object", "matches": "int64"},
        clear_divisions=True,
    )
    return result_of(tables, meta)
