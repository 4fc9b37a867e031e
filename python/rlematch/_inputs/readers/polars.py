"""Polars series and frames, through Arrow where it has the type."""

from __future__ import annotations

from typing import Any

from ..._errors import InvalidTypeError, require
from ..column import Column, Table
from .arrow import Arrow, insist_on_registered
from .builtin import Items


def column(source: object) -> Column:
    polars = require("polars")
    if not isinstance(source, polars.Series):
        raise InvalidTypeError(f"a {type(source).__name__} is not one Arrow or Polars column")
    # Arrow would show the addresses of objects.
    if source.dtype == polars.Object:
        return Items(source.to_list())
    # Early versions name the values of rle() after the column.
    fields = list(source.dtype.to_schema().items()) if isinstance(source.dtype, polars.Struct) else []
    if len(fields) == 2 and (fields[0], fields[1][0]) == (("len", polars.UInt32), source.name):
        source = source.struct.rename_fields(["len", "value"])
    pyarrow = require("pyarrow")
    try:
        chunks = pyarrow.chunked_array([chunk.to_arrow() for chunk in source.get_chunks() or [source]])
    except pyarrow.ArrowException:
        return Items(source.to_list())  # integers of 128 bits
    if hasattr(source.dtype, "ext_name"):
        insist_on_registered(source.dtype.ext_name(), chunks.type)
    return Arrow(chunks)


def table(source: Any) -> Table | None:
    polars = require("polars")
    if isinstance(source, polars.LazyFrame):
        raise InvalidTypeError("a lazy frame has no rows yet; collect it first")
    return Table(source.columns, source.get_column) if isinstance(source, polars.DataFrame) else None
