"""Many records in many partitions.

A first pass counts each key's rows. That gives each record a home partition: in
order of appearance, with about as many rows in each. Then rows travel home in
pickled parcels, which no shuffle can change, and each home is searched as a table.
"""

from __future__ import annotations

import collections
import functools
import pickle
import warnings
from collections.abc import Hashable
from typing import Any

from .._data.labels import identities
from .._dictionary import Dictionary
from .._errors import naming_rows, require
from .._inputs.groups import Groups
from .._inputs.records import Schema, grouped
from .._inputs.sources import table_of
from . import frames

# The key of a frame that has none.
_ONE_KEY = "rlematch record"


def _records(partition: Any, schema: Schema) -> tuple[list[Hashable], Groups]:
    keys, groups = grouped(table_of(partition), schema)
    return list(identities(keys.tolist())), groups


def _count_rows(partition: Any, _: int, schema: Schema) -> dict[Hashable, int]:
    numpy, (keys, groups) = require("numpy"), _records(partition, schema)
    return dict(zip(keys, numpy.bincount(groups.owners(), numpy.diff(groups.cuts)).astype("i8").tolist(), strict=True))


def _choose_homes(counts: list[dict[Hashable, int]]) -> dict[Hashable, int]:
    rows: collections.Counter[Hashable] = collections.Counter()
    for own in counts:
        rows.update(own)
    homes, before, total = {}, 0, rows.total()
    for key, size in rows.items():
        homes[key], before = (before + size // 2) * len(counts) // total, before + size
    return homes


def _parcels(homes: Any, contents: list[bytes]) -> Any:
    return frames.cells(contents).assign(home=require("numpy").array(homes, "i8"))


def _send(partition: Any, index: int, all_homes: dict[Hashable, int], schema: Schema) -> Any:
    numpy, (keys, groups) = require("numpy"), _records(partition, schema)
    homes = numpy.array(list(map(all_homes.__getitem__, keys)), "i8")
    by_row = homes[groups.owners()].repeat(numpy.diff(groups.cuts))
    order = by_row.argsort(kind="stable")
    homes, firsts = numpy.unique(by_row[order], return_index=True)
    pieces = (partition.iloc[rows].set_axis(rows) for rows in numpy.split(order, firsts)[1:])
    return _parcels(homes, [pickle.dumps((index, piece), pickle.HIGHEST_PROTOCOL) for piece in pieces])


def _table(dictionary: Dictionary, frame: Any, schema: Schema, options: dict[str, int]) -> Any:
    table = dictionary.find_records(frame, **schema._asdict(), **options).to_pandas()  # type: ignore[arg-type]
    return table.drop(columns=_ONE_KEY) if schema.key == _ONE_KEY else table


def _search(parcels: Any, _: int, dictionary: Dictionary, schema: Schema, options: dict[str, int], empty: Any) -> Any:
    pieces = dict(map(pickle.loads, parcels["cell"]))
    if not (sources := sorted(pieces)):
        return empty
    # Unlike pandas, Dask joins categoricals whose categories differ.
    frame = require("dask.dataframe.dispatch").concat([pieces[source] for source in sources])

    def name(row: int) -> str:
        source = require("numpy").repeat(sources, [len(pieces[source]) for source in sources])[row]
        return f"partition {source}, row {frame.index[row]}"

    with naming_rows(name):
        return _table(dictionary, frame, schema, options)


def find(dictionary: Dictionary, frame: Any, schema: Schema, options: dict[str, int]) -> Any:
    if schema.key is None:
        frame, schema = frame.assign(**{_ONE_KEY: False}), schema._replace(key=_ONE_KEY)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of names that are not among categories yet unknown
        meta = _table(dictionary, frame._meta, schema, options)
    keys = frame[list(dict.fromkeys(schema.titles(table_of(frame._meta))[0]))]
    homes = frames.survey(keys, functools.partial(_count_rows, schema=schema), _choose_homes)
    parcels = frames.each(functools.partial(_send, schema=schema), frame, _parcels([], []), homes)
    if frame.npartitions > 1:
        parcels = parcels.set_index("home", divisions=[*range(frame.npartitions), frame.npartitions - 1])
    search = functools.partial(_search, schema=schema, options=options, empty=meta)
    return frames.each(search, parcels, meta, frames.of_one(dictionary))
