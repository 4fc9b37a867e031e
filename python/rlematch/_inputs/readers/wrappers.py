"""Containers that only hold another library's: xarray's, Dask's and SciPy's."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from ..._errors import InvalidTypeError, InvalidValueError, require
from ..column import Table

PACKAGES = frozenset(("xarray", "dask", "dask_expr", "scipy"))


def content(source: Any, package: str) -> Any:
    """Return what an object holds, or else itself. Converting it to NumPy could drop a mask or a type."""
    if package == "xarray":
        xarray = require("xarray")
        return source.data if isinstance(source, (xarray.DataArray, xarray.Variable)) else source
    if package != "scipy":
        return source.compute() if hasattr(type(source), "__array__") else source
    if not require("scipy.sparse").issparse(source):
        return source
    if source.ndim > 1:
        raise InvalidTypeError("a sparse matrix is not read; use toarray, on some rows at a time if it is large")
    return source.toarray()


def is_dataset(source: object) -> bool:
    return isinstance(source, require("xarray").Dataset)


def dataset_table(source: Any) -> Table:
    """Its coordinates are columns too. Variables are rows of one table only if they share their dimension."""
    used: dict[tuple[Hashable, ...], Hashable] = {}

    def get(name: Hashable) -> Any:
        used.setdefault(source[name].dims, name)
        if len(used) > 1:
            each = " and ".join(f"{own!r} along {dims}" for dims, own in used.items())
            raise InvalidValueError(f"the dataset has {each}; use to_dataframe().reset_index()")
        return source[name]

    return Table(list(source.variables), get)
