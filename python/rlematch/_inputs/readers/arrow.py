"""Arrow arrays and tables, and whatever speaks Arrow's PyCapsule interface."""

from __future__ import annotations

import functools
import itertools
from fractions import Fraction
from typing import Any

from ..._data.labels import DECIMALS, is_finer_than_python
from ..._data.scale import PYTHON, Points, Scale, holding, magnitude
from ..._data.times import DATES, TIMES
from ..._data.values import ANYTHING, NO_NUMBERS, OTHER_NUMBERS, Categories, Values, factorize, view
from ..._errors import InvalidTypeError, require
from ..._types import ArrowArray, ArrowChunks, ArrowType, NDArray
from ..column import Column, RunEnds, Table, not_positions
from ..positions import points_of_periods
from .builtin import Items
from .numpy import array_values

# A slice keeps its whole dictionary. Past this size, only what it uses is converted.
SMALL_DICTIONARY = 256
_LISTS = ("list", "large_list", "fixed_size_list", "list_view", "large_list_view")


def column(source: object) -> Column:
    pyarrow = require("pyarrow")
    if isinstance(source, pyarrow.ChunkedArray):
        return Arrow(source)
    try:
        whole = hasattr(source, "__arrow_c_array__") or isinstance(source, pyarrow.Array)
        return Arrow(pyarrow.chunked_array([pyarrow.array(source)] if whole else _stream(source)))
    except pyarrow.ArrowException as error:
        raise InvalidTypeError(f"a {type(source).__name__} cannot be read as an Arrow column: {error}") from None


def _stream(source: object) -> Any:
    if not hasattr(source, "__arrow_c_stream__"):
        raise InvalidTypeError(f"a {type(source).__name__} is not one Arrow or Polars column")
    return source


def table(source: Any) -> Table | None:
    pyarrow = require("pyarrow")
    if not isinstance(source, (pyarrow.Table, pyarrow.RecordBatch)):
        if not pyarrow.types.is_struct((rows := column(source).source).type):
            return None
        source = pyarrow.Table.from_arrays(rows.flatten(), [field.name for field in rows.type])

    def get(name: str) -> Any:
        field = source.schema.field(name)
        insist_on_registered((field.metadata or {}).get(b"ARROW:extension:name", b"").decode(), field.type)
        return source.column(name)

    return Table(source.schema.names, get)


def insist_on_registered(extension: str, kind: ArrowType) -> None:
    """Until pandas has told Arrow of its types, a file's periods are read as bare integers."""
    if extension.startswith("pandas.") and not _is_extension(kind):
        raise InvalidTypeError(f"a column of {extension} was read as {kind}; read the file with pandas")


def _is_extension(kind: ArrowType) -> bool:
    return isinstance(kind, require("pyarrow").BaseExtensionType)


def _is_pandas_type(kind: ArrowType) -> bool:
    """Say whether this is an extension type whose values are those of a pandas type, such as periods."""
    try:
        return _is_extension(kind) and hasattr(kind.to_pandas_dtype(), "__from_arrow__")
    except NotImplementedError:
        return False


def _bare(chunk: ArrowArray) -> ArrowArray:
    """Return an extension array's storage, if that is all that its values mean."""
    if not _is_extension(kind := chunk.type) or _is_pandas_type(kind):
        return chunk
    pyarrow = require("pyarrow")
    if kind.extension_name == "arrow.fixed_shape_tensor":
        if len(kind.shape) > 1:
            raise InvalidTypeError(f"tensors of the shape {kind.shape} have no one order; use to_numpy_ndarray")
    elif kind.__arrow_ext_scalar_class__().as_py is not pyarrow.ExtensionScalar.as_py:
        return chunk
    return _bare(chunk.storage)


_SORTS: dict[tuple[int, tuple[str, ...]], bool] = {}


def _is(kind: ArrowType, *sorts: str) -> bool:
    """The answers are kept, since these are asked for each of many chunks."""
    if (known := _SORTS.get((kind.id, sorts))) is None:
        types = require("pyarrow").types
        known = _SORTS[kind.id, sorts] = any(getattr(types, f"is_{sort}")(kind) for sort in sorts)
    return known


def _raw(chunk: ArrowArray, dtype: str) -> tuple[NDArray, NDArray | None]:
    """View the values of a fixed width, whatever lies under a null, and mask the nulls."""
    data = require("numpy").frombuffer(chunk.buffers()[1] or b"", dtype, chunk.offset + len(chunk) if len(chunk) else 0)
    return data[chunk.offset :], _nulls(chunk)


def _nulls(chunk: ArrowArray) -> NDArray | None:
    if not chunk.null_count:
        return None
    # NumPy unpacks bits many times quicker than Arrow's to_numpy.
    numpy, nulls = require("numpy"), chunk.is_null()
    bits = numpy.frombuffer(nulls.buffers()[1], "u1")
    mask: NDArray = numpy.unpackbits(bits, count=nulls.offset + len(nulls), bitorder="little").view(bool)
    return mask[nulls.offset :]


def _number_type(kind: ArrowType) -> str:
    letter = "f" if _is(kind, "floating") else "u" if _is(kind, "unsigned_integer") else "i"
    return f"{letter}{kind.bit_width // 8}"


def _take(chunk: ArrowArray, indexes: NDArray) -> ArrowArray:
    pyarrow = require("pyarrow")
    try:
        return chunk.take(indexes)
    except pyarrow.ArrowNotImplementedError:
        return pyarrow.concat_arrays([chunk[:0], *(chunk.slice(at, 1) for at in indexes.tolist())])


def _decoded(chunk: ArrowArray) -> ArrowArray:
    if _is(chunk.type, "run_end_encoded"):
        column = Arrow(require("pyarrow").chunked_array([chunk]))
        lengths = [length for part in column.parts() for length in part.lengths()]
        rows = require("numpy").arange(len(lengths)).repeat(lengths)
        return _decoded(_take(chunk.values, chunk.find_physical_offset() + rows))
    return _bare(chunk.dictionary_decode() if _is(chunk.type, "dictionary") else chunk)


def _values(chunk: ArrowArray) -> Values:
    pyarrow, kind = require("pyarrow"), (chunk := _bare(chunk)).type
    if _is(kind, "integer", "floating"):
        return array_values(*_raw(chunk, _number_type(kind)))
    if _is(kind, "boolean"):
        codes, missing = _raw(chunk.cast(pyarrow.uint8()), "u1")
        return array_values(codes.view(bool), missing)
    if _is(kind, "dictionary"):
        categories = Categories(functools.partial(_objects, chunk.dictionary), kind.ordered)
        return _through_dictionary(chunk)._replace(categories=(categories,))
    try:
        encoded = (chunk.storage if _is_extension(kind) else chunk).dictionary_encode()
    except pyarrow.ArrowNotImplementedError:
        return factorize(_objects(chunk), *_type_of(kind))
    if _is_extension(kind):
        distinct = factorize([*_objects(kind.wrap_array(encoded.dictionary)), None], *_type_of(kind))
        return distinct.select(encoded.indices.fill_null(len(encoded.dictionary)).to_numpy())
    return _through_dictionary(encoded)


def _through_dictionary(chunk: ArrowArray) -> Values:
    numpy, dictionary = require("numpy"), _bare(chunk.dictionary)
    codes, missing = _raw(chunk.indices, _number_type(chunk.type.index_type))
    if missing is not None:
        codes = codes.astype(codes.dtype if len(dictionary) <= numpy.iinfo(codes.dtype).max else "i8")
        codes[missing] = len(dictionary)
    if len(dictionary) > max(len(codes), SMALL_DICTIONARY):
        used, codes = numpy.unique(codes, return_inverse=True)
        dictionary = _take(dictionary, used[used < len(dictionary)])
    labels = _objects(dictionary) + [None] * (missing is not None)
    compared_as, holds = _type_of(dictionary.type)
    return Values(view(codes), labels, compared_as=compared_as, holds=holds)


def _type_of(kind: ArrowType) -> tuple[str, str]:
    """Return ``compared_as`` and ``holds``."""
    if _is(kind, "integer", "floating", "boolean"):
        empty = array_values(require("numpy").empty(0, bool if _is(kind, "boolean") else _number_type(kind)))
        return empty.compared_as, empty.holds
    if _is(kind, "dictionary", "run_end_encoded"):
        return _type_of(kind.value_type)
    if _is(kind, "decimal"):
        return DECIMALS, OTHER_NUMBERS
    if _is(kind, "union", "null") or _is_extension(kind):
        return "", ANYTHING
    return DATES if _is(kind, "date") else TIMES if _is(kind, "timestamp") and not kind.tz else "", NO_NUMBERS


def _objects(chunk: ArrowArray) -> list[Any]:
    """Return hashable values. ``to_pylist`` would need pandas for some times, and fail on others."""
    pyarrow, kind = require("pyarrow"), (chunk := _bare(chunk)).type
    if _is(kind, "floating", "dictionary"):
        return _values(chunk).tolist()
    if _is(kind, "union", "run_end_encoded"):
        return [_values(pyarrow.repeat(row.value, 1)).scalars()[0] if row.is_valid else None for row in chunk]
    if _is_pandas_type(kind):
        present = iter(chunk.drop_null().to_pandas())  # pandas overlooks a missing interval
        return [next(present) if valid else None for valid in chunk.is_valid().to_pylist()]
    if _is(kind, "timestamp", "duration", "date"):
        points = _points(chunk, "")
        items = Points(points.counted_in(points.scale.tick), points.scale).tolist()
    elif _is(kind, "struct"):
        items = list(zip(*map(_objects, chunk.flatten()), strict=True)) or [()] * len(chunk)
    elif _is(kind, *_LISTS, "map"):
        items = [tuple(_objects(row.values)) if row.is_valid else None for row in chunk]
    elif _is(kind, "time64"):
        return [row if is_finer_than_python(row) else row.as_py() for row in chunk]
    else:
        return list(chunk.to_pylist())
    if (missing := _nulls(chunk)) is None:
        return items
    return [None if absent else item for item, absent in zip(items, missing.tolist(), strict=True)]


def _points(chunk: ArrowArray, what: str) -> Points:
    numpy, kind = require("numpy"), chunk.type
    if _is(kind, "dictionary"):
        return _points(chunk.dictionary_decode(), what)
    if getattr(kind, "extension_name", None) == "pandas.period":
        ordinals, missing = _raw(chunk.storage, "i8")
        return points_of_periods(ordinals, kind.to_pandas_dtype(), missing)
    if _is(kind, "decimal"):
        words, missing = _raw(chunk, f"V{kind.bit_width // 8}")
        ticks = numpy.array([int.from_bytes(word, "little", signed=True) for word in words.tolist()], object)
        return Points(
            holding(ticks, magnitude(ticks)), Scale(DECIMALS, Fraction(10) ** -kind.scale, native=kind), missing
        )
    if not _is(kind, "integer", "floating", "timestamp", "duration", "date"):
        raise not_positions(what, kind)
    given, missing = _raw(chunk, _number_type(kind))
    if _is(kind, "date"):
        given = (given.astype("i8") // (86_400_000 if _is(kind, "date64") else 1)).view("M8[D]")
    elif _is(kind, "timestamp", "duration"):
        given = given.view(f"{'M' if _is(kind, 'timestamp') else 'm'}8[{kind.unit}]")
    return Points.of(given, PYTHON, getattr(kind, "tz", None), kind, missing)


class Arrow(Column):
    def __init__(self, source: ArrowChunks) -> None:
        self.source, self._kind = source, source.type
        self._stored = [chunk for chunk in source.chunks if len(chunk)]
        if _is(self._kind, "run_end_encoded"):
            encoded, self._kind = self._stored, self._kind.value_type
            # A slice keeps the whole of both children, and counts its offset in symbols.
            spans = [(chunk.find_physical_offset(), chunk.find_physical_length()) for chunk in encoded]
            self._stored = [chunk.values.slice(*span) for chunk, span in zip(encoded, spans, strict=True)]
            self.run_ends = [
                RunEnds(_values(chunk.run_ends.slice(*span)).data, chunk.offset, chunk.offset + len(chunk))
                for chunk, span in zip(encoded, spans, strict=True)
            ]

    def chunks(self) -> list[Values]:
        return list(map(_values, self._stored))

    def points(self, what: str) -> Points | None:
        if _is(self._kind, "null"):
            return None
        each = [_points(chunk, what) for chunk in self._stored or [require("pyarrow").nulls(0, self._kind)]]
        if len(each) == 1:
            return each[0]
        numpy = require("numpy")
        missing = numpy.concatenate([numpy.zeros(len(p.ticks), bool) if p.missing is None else p.missing for p in each])
        return Points(numpy.concatenate([p.ticks for p in each]), each[0].scale, missing if missing.any() else None)

    def take(self, indexes: NDArray) -> Column:
        """Each chunk is taken from by itself, since joining their dictionaries could overflow the codes."""
        firsts = list(itertools.accumulate(map(len, self._stored), initial=0))
        cuts = itertools.pairwise(indexes.searchsorted(firsts))
        each = zip(self._stored, firsts, cuts, strict=False)
        taken = [_take(chunk, indexes[a:b] - first) for chunk, first, (a, b) in each if a < b]
        # An empty chunk still has its categories.
        none = [chunk[:0] for chunk in self.source.chunks[:1] if self.run_ends is None]
        return Arrow(require("pyarrow").chunked_array(taken or none, self._kind))

    def as_runs(self) -> tuple[Column, Column] | None:
        if not _is(self.source.type, "struct") or sorted(field.name for field in self._kind) != ["len", "value"]:
            return None
        fields = dict(zip((field.name for field in self._kind), self.source.flatten(), strict=True))
        return Arrow(fields["value"]), Arrow(fields["len"])

    def as_lists(self) -> tuple[Column, Any] | None:
        pyarrow, numpy, kind = require("pyarrow"), require("numpy"), self._kind
        kind = kind.value_type if _is(kind, "dictionary") else kind
        if not _is(kind, *_LISTS) and not _is_extension(kind):
            return None
        chunks = list(map(_decoded, self.source.chunks or [pyarrow.nulls(0, kind)]))
        if not _is(kind := chunks[0].type, *_LISTS) or kind.value_type.num_fields or any(c.null_count for c in chunks):
            return None
        length = require("pyarrow.compute").list_value_length  # which early versions lack for views
        sizes = numpy.concatenate([(c.sizes if hasattr(c, "sizes") else length(c)).to_numpy() for c in chunks])
        items = pyarrow.chunked_array([chunk.flatten() for chunk in chunks], kind.value_type)
        return Arrow(items), numpy.append(0, sizes.cumsum(dtype="i8"))

    def to_arrow(self) -> ArrowArray | ArrowChunks:
        return require("pyarrow").chunked_array(self._stored, self._kind)

    def to_pandas(self) -> Any:
        pandas, kind, chunks = require("pandas"), self._kind, self.to_arrow()
        if _is(kind, "dictionary"):
            values = Items(self.tolist()).to_pandas()
            distinct = [chunk.dictionary for chunk in self.source.chunks if kind.ordered and self.run_ends is None]
            distinct = distinct[:1] + [b for a, b in itertools.pairwise(distinct) if not a.equals(b)]
            order = dict.fromkeys(label for labels in distinct for label in _objects(labels) if label is not None)
            return values.astype(pandas.CategoricalDtype(list(order) or None, kind.ordered))
        if _is(kind, "string_view"):
            return require("pyarrow").array(chunks.to_pylist(), "large_string").to_pandas()
        if _is(kind, "integer", "boolean") and chunks.null_count:
            nullable = pandas.array(require("numpy").empty(0, kind.to_pandas_dtype())).dtype
            return chunks.to_pandas(types_mapper={kind: nullable}.get)
        is_plain = _is(kind, "integer", "boolean", "floating", "timestamp", "duration", "string", "large_string")
        if is_plain or (_is_pandas_type(kind) and not chunks.null_count):
            return chunks.to_pandas()
        return Items(self.tolist()).to_pandas()
