"""Searching a Dask collection."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, Final, Literal

from .._dictionary import Dictionary
from .._errors import InvalidTypeError, InvalidValueError, require, whole_number
from .._inputs.records import Schema
from .._measure import Measure
from .._native import DEFAULT_MAX_MATCHES
from .._types import Bag, DaskFrame, Extent, Unit
from . import records, text


class _Usual(str):
    """A column's name that the caller did not write."""


_LENGTH: Final = _Usual("length")


def find_dask(
    dictionary: Dictionary,
    collection: DaskFrame | Bag,
    symbol: Hashable = "symbol",
    length: Hashable = _LENGTH,
    *,
    key: Hashable | list[Hashable] = None,
    start: Hashable = None,
    end: Hashable = None,
    gap: Hashable = None,
    unit: Unit | None = None,
    extent: Extent | Mapping[Any, Extent] | None = None,
    rounding: Literal["nearest"] | None = None,
    hold: Unit | None = None,
    measure: Measure | None = None,
    threads: int = 1,
    max_matches: int = DEFAULT_MAX_MATCHES,
) -> DaskFrame:
    """Search a Dask data frame, or a bag of ``(symbol, length)``, and return a lazy Dask data frame.

    With ``key``, the arguments and the rows are those of ``dictionary.find_records(frame, ...).to_pandas()``.
    A record may lie in any partitions, and must fit in one worker's memory. A name may be that of the
    index. With neither ``length`` nor ``start``, the column "length" is used: with a key, only if there
    is one. ``length=None`` makes each row one symbol.

    Without ``key`` all is one text. Patterns of the kind "overlapping" search its runs where they lie.
    Rules, measures, intervals and rows of one symbol gather it as one record.

    The result's index counts its rows from 0, and ``max_matches`` limits each partition's rows.
    """
    if not isinstance(dictionary, Dictionary):
        raise InvalidTypeError(f"the first argument must be a Dictionary, not a {type(dictionary).__name__}")
    if key is None and dictionary.kind != "overlapping":
        raise InvalidValueError(
            f"the kind {dictionary.kind!r} cannot be split, since each match depends on all before it; "
            "give a key, use the kind 'overlapping', or feed the partitions to one stream"
        )
    is_frame = isinstance(collection, require("dask.dataframe").DataFrame)
    if not is_frame and not isinstance(collection, require("dask.bag").Bag):
        raise InvalidTypeError(f"a {type(collection).__name__} is not a Dask data frame or bag")
    if length is _LENGTH:
        length = None if start is not None or (is_frame and key is not None and length not in collection) else "length"
    schema = Schema(key, symbol, length, start, end, gap, unit, extent, rounding, hold)
    schema.check()
    options = {"threads": whole_number(threads, "threads"), "max_matches": whole_number(max_matches, "max_matches")}
    by_runs = key is None and length is not None and not dictionary._compiled.has_rules and measure is None
    if by_runs:
        return text.find(dictionary, collection, (symbol, length) if is_frame else None, options["max_matches"])
    if not is_frame:
        raise InvalidTypeError(
            "keys, intervals, rules and measures need a data frame; make one of the bag with to_dataframe"
        )
    return records.find(dictionary, collection, schema, {**options, "measure": measure})
