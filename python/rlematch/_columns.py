"""Any one-dimensional collection, as a column of labels or of lengths."""

from __future__ import annotations

import contextlib
import sys
from array import array
from collections.abc import Iterable, Mapping, Set
from typing import Any

from . import _buffers
from ._errors import InvalidTypeError, InvalidValueError, LimitError, require
from ._labels import Values, coded, factorize

# Looking for a negative length costs a pass, so longer columns leave it to the call that reads them.
CHECKED_AT_ONCE = 1 << 16


def library_of(value: object) -> str:
    """Name the array library that a value comes from, without importing any."""
    for kind in type(value).__mro__:
        if (package := kind.__module__.partition(".")[0]) in ("numpy", "pandas", "polars", "pyarrow"):
            return package
    return ""


def is_arrow(value: object) -> bool:
    speaks_arrow = hasattr(value, "__arrow_c_array__") or hasattr(value, "__arrow_c_stream__")
    return library_of(value) in ("pyarrow", "polars") or (speaks_arrow and library_of(value) != "pandas")


def as_view(value: Any) -> memoryview | None:
    try:
        return memoryview(value)
    except (TypeError, ValueError):
        return None


def is_array_like(value: object) -> bool:
    return hasattr(value, "__array__") or hasattr(value, "__array_interface__")


def values_of(column: Any) -> Values:
    """Integers in one native block of memory are viewed, not copied."""
    if isinstance(column, (list, tuple)):
        return _from_items(column)
    if isinstance(column, str):
        return _from_string(column)
    if isinstance(column, bytes):
        return Values(memoryview(column))
    if is_arrow(column):
        whole = as_arrow(column)
        return arrow_values(whole.chunk(0) if whole.num_chunks == 1 else whole.combine_chunks())
    if library_of(column) == "pandas":
        return _from_pandas(column)
    if is_array_like(column):
        return _from_numpy(require("numpy").asanyarray(column))
    if (view := as_view(column)) is not None:
        _insist_on_one_dimension(view.ndim)
        integers = _buffers.integers(view)
        return _from_items(view.tolist()) if integers is None else Values(integers)
    if not isinstance(column, Iterable) or isinstance(column, (Mapping, Set)):
        raise InvalidTypeError(f"a {type(column).__name__} is not a sequence of values")
    return _from_items(list(column))


def _refuse_table(column: Any) -> None:
    if hasattr(type(column), "columns"):
        raise InvalidTypeError(
            f"a {type(column).__name__} is not one column; use Runs(symbols, lengths) on two of them, or find_records"
        )


def _insist_on_one_dimension(dimensions: int) -> None:
    if dimensions != 1:
        raise InvalidValueError(
            f"an array of {dimensions} dimensions needs an explicit order: use Runs.encode(array, order='C') for "
            "row after row, order='F' for column after column, or Runs.from_pairs(array) for (symbol, length) rows"
        )


def _from_string(text: str) -> Values:
    try:
        return Values(memoryview(text.encode("latin-1")), chars=True)
    except UnicodeEncodeError:
        wide = text.encode(f"utf-32-{sys.byteorder[0]}e", "surrogatepass")
        return Values(_buffers.cast(memoryview(wide), "I"), chars=True)


def _from_items(items: list[Any] | tuple[Any, ...]) -> Values:
    for form in "qQ":
        try:
            return Values(memoryview(array(form, items)))
        except OverflowError:
            continue
        except TypeError:
            break
    return factorize(items)


def numpy_column(values: Any) -> memoryview:
    native = require("numpy").ascontiguousarray(values, values.dtype.newbyteorder("="))
    return _buffers.cast(memoryview(native), _buffers.integer_format(native.itemsize, native.dtype.kind == "i"))


def _from_numpy(values: Any) -> Values:
    numpy, kind = require("numpy"), values.dtype.kind
    _insist_on_one_dimension(values.ndim)
    if kind in "OVT" or (hasattr(values, "mask") and values.mask.any()):
        return _from_items(values.tolist())
    values = numpy.asarray(values)
    if kind in "iu":
        return Values(numpy_column(values))
    if kind == "b":
        # Images are known to hold True as 255.
        raw = values.view("u1")
        return Values(numpy_column(raw if raw.max(initial=0) <= 1 else raw.clip(0, 1)))
    if kind == "f":
        with numpy.errstate(invalid="ignore"):
            whole = values.astype("i8")
        if (whole == values).all() and whole.max(initial=0) < 2**63 - 1:
            return Values(numpy_column(whole))
    distinct, codes = numpy.unique(values, return_inverse=True)
    return coded(numpy_column(codes), distinct)


def _from_pandas(column: Any) -> Values:
    numpy = require("numpy")
    _refuse_table(column)
    if not hasattr(column, "dtype") or getattr(column, "ndim", 0) != 1:
        raise InvalidTypeError(f"a {type(column).__name__} is not a sequence of values")
    if isinstance(column.dtype, numpy.dtype):
        return _from_numpy(column.to_numpy())
    held = getattr(column, "array", column)
    if hasattr(held.dtype, "pyarrow_dtype"):
        return values_of(require("pyarrow").array(held))
    if hasattr(held.dtype, "numpy_dtype") and not held.isna().any():
        return _from_numpy(held.to_numpy(held.dtype.numpy_dtype))
    codes, distinct = (held.codes, held.categories) if hasattr(held, "categories") else held.factorize()
    if codes.min(initial=0) < 0:
        return coded(numpy_column(codes.astype("i8") + 1), [None, *distinct])
    return coded(numpy_column(codes), distinct)


def as_arrow(column: Any) -> Any:
    """Return anything that speaks Arrow as a chunked array."""
    pyarrow = require("pyarrow")
    _refuse_table(column)
    if not is_arrow(column) or (library_of(column) == "polars" and not hasattr(column, "to_arrow")):
        raise InvalidTypeError(f"a {type(column).__name__} is not one Arrow or Polars column")
    if library_of(column) == "polars":
        try:
            column = column.to_arrow()
        except pyarrow.ArrowException:
            raise InvalidTypeError(f"Arrow has no type for Polars' {column.dtype}; cast the column") from None
    if isinstance(column, pyarrow.ChunkedArray):
        return column
    if isinstance(column, pyarrow.Array):
        return pyarrow.chunked_array([column])
    return pyarrow.chunked_array([pyarrow.array(column)] if hasattr(column, "__arrow_c_array__") else column)


def _used_labels(chunk: Any) -> tuple[list[Any], Any]:
    """A slice keeps the whole dictionary, which would otherwise be converted again for each."""
    if len(chunk.dictionary) > max(len(chunk), 256):
        used = chunk.indices.dictionary_encode()
        with contextlib.suppress(require("pyarrow").ArrowNotImplementedError):
            return chunk.dictionary.take(used.dictionary).to_pylist(), used.indices
    return chunk.dictionary.to_pylist(), chunk.indices


def arrow_values(chunk: Any) -> Values:
    pyarrow = require("pyarrow")
    types, kind = pyarrow.types, chunk.type
    if types.is_integer(kind) and not chunk.null_count:
        form = _buffers.integer_format(kind.bit_width // 8, types.is_signed_integer(kind))
        data = memoryview(chunk.buffers()[1] or b"")[chunk.offset * kind.bit_width // 8 :]
        return Values(_buffers.cast(data[: len(chunk) * kind.bit_width // 8], form))
    if types.is_dictionary(kind):
        labels, indexes = _used_labels(chunk)
        if indexes.null_count:
            labels, indexes = [*labels, None], indexes.cast(pyarrow.int64()).fill_null(len(labels))
        return coded(arrow_values(indexes).codes, labels)
    if types.is_boolean(kind):
        return arrow_values(chunk.cast(pyarrow.uint8()))
    try:
        encoded = chunk.dictionary_encode()
    except pyarrow.ArrowNotImplementedError:
        return _from_items(chunk.to_pylist())
    return arrow_values(encoded)


def lengths_of(column: Any, what: str = "run") -> memoryview:
    """Check lengths. ``what`` is the word for a position in messages."""
    values = values_of(column)
    if values.chars:
        raise InvalidTypeError("lengths must be whole numbers, not a str")
    if values.labels is not None:
        return _lengths_from_labels(values, what)
    if len(values.codes) <= CHECKED_AT_ONCE:
        refuse_negative(values.codes, what)
    return values.codes


def refuse_negative(lengths: memoryview, what: str) -> None:
    if lengths.format.islower() and len(lengths):
        numpy = sys.modules.get("numpy")
        if (numpy.asarray(lengths).min() if numpy and len(lengths) > 100 else min(lengths)) < 0:
            position = next(i for i, length in enumerate(lengths) if length < 0)
            raise InvalidValueError(f"{what} {position}: length {lengths[position]} is negative")


def _lengths_from_labels(values: Values, what: str) -> memoryview:
    lengths = values.tolist()
    try:
        return memoryview(array("Q", lengths))
    except (TypeError, OverflowError):
        position, length = next((i, n) for i, n in enumerate(lengths) if type(n) is not int or not 0 <= n < 2**64)
    place = f"{what} {position}: length"
    if length is None:
        raise InvalidValueError(f"{place} is missing")
    if type(length) is int:
        raise (
            InvalidValueError(f"{place} {length} is negative") if length < 0 else LimitError(f"{place} exceeds 2^63-1")
        )
    raise (InvalidValueError if isinstance(length, float) else InvalidTypeError)(
        f"{place} {length!r} is not a whole number"
    )
