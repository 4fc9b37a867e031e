"""The one place that asks what sort of thing an object is."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Hashable
from typing import Any, Protocol

from .._errors import InvalidTypeError, InvalidValueError
from .column import Column, Table
from .readers import arrow, builtin, numpy, pandas, polars, wrappers


class _Reader(Protocol):
    def column(self, source: object) -> Column: ...
    def table(self, source: object) -> Table | None: ...


# By the package that defines the object's class, so that none has to be imported to ask.
_BY_PACKAGE: dict[str, _Reader] = {
    "builtins": builtin,
    "numpy": numpy,
    "pandas": pandas,
    "polars": polars,
    "pyarrow": arrow,
    "scipy": numpy,
}
_KNOWN = wrappers.PACKAGES | _BY_PACKAGE.keys() - {"builtins"}
# Objects of other packages, by the standard protocol that they speak.
_BY_PROTOCOL: dict[str, _Reader] = {
    "__arrow_c_array__": arrow,
    "__arrow_c_stream__": arrow,
    "__array__": numpy,
    "__array_interface__": numpy,
}


@functools.lru_cache(maxsize=256)
def _package(kind: type) -> str:
    """Name the package whose container this is, if it is one that has a reader."""
    if issubclass(kind, (list, tuple, str, bytes)):
        return "builtins"
    packages = (base.__module__.partition(".")[0] for base in kind.__mro__)
    return next((package for package in packages if package in _KNOWN), "")


def unwrapped(source: object) -> Any:
    """Return the array or series inside a wrapper, computed if it is lazy. Other objects stay as they are."""
    kind: Any = type(source)
    if (package := _package(kind)) not in wrappers.PACKAGES or is_table(source):
        return source
    return source if (inner := wrappers.content(source, package)) is source else unwrapped(inner)


def _reader(source: object) -> _Reader:
    kind: Any = type(source)
    return _BY_PACKAGE.get(_package(kind)) or next((r for n, r in _BY_PROTOCOL.items() if hasattr(source, n)), builtin)


def is_table(source: object) -> bool:
    """Say whether something has columns of its own, and so must not be read as one column or array."""
    kind: Any = type(source)
    if _package(kind) == "xarray":
        return wrappers.is_dataset(source)
    return hasattr(kind, "columns") and getattr(source, "ndim", 2) != 1


def is_array(source: object) -> bool:
    """Ask this of what is ``unwrapped``."""
    return _reader(source) is numpy


def is_column(source: object) -> bool:
    """Say whether something holds values by itself, where a list or an iterator may hold runs."""
    if isinstance(source, (list, tuple)):
        return False
    return isinstance(source, str) or _reader(source) is not builtin or builtin.buffer_of(source) is not None


def column_of(source: object) -> Column:
    if is_table(source):
        raise InvalidTypeError(
            f"a {type(source).__name__} is not one column; pick one, as in table['name'], "
            "or use Runs(symbols, lengths) on two of them, or find_records"
        )
    return _reader(source := unwrapped(source)).column(source)


def table_of(source: object) -> Table:
    kind: Any = type(source)
    if (package := _package(kind)) in wrappers.PACKAGES and is_table(source):
        # A lazy frame is computed whole, since its rows may come in another order each time.
        return wrappers.dataset_table(source) if package == "xarray" else table_of(wrappers.content(source, package))
    reader = _reader(source := unwrapped(source))
    if (table := reader.table(source) or (builtin.table(source) if reader is numpy else None)) is None:
        raise InvalidTypeError(f"a {kind.__name__} is not a table; give a data frame, or a dict of columns")
    return table


def named_column(table: Table, name: Hashable) -> Any:
    try:
        count = Counter(table.names)[name]
    except TypeError:
        raise InvalidTypeError(f"expected the name of a column, not a {type(name).__name__}") from None
    if count == 0 and name in table.index_names:
        raise InvalidValueError(f"there is no column {name!r}, only an index of that name; call reset_index first")
    if count == 0:
        raise InvalidValueError(f"there is no column {name!r}; there are {', '.join(map(repr, table.names))}")
    if count > 1:
        raise InvalidValueError(f"{count} columns are called {name!r}; rename all but one")
    return table.get(name)
