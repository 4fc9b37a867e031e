"""The gaps between intervals, which the library reads for itself, spelled out for whatever needs runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._errors import require
from .labels import converted, identity
from .text import COLUMNS, DENSE, Many, Part
from .values import Categories, Values, view


def gap_among(values: Values, gap: object) -> Values:
    """Return the label of gaps as a column of one value, in the type that it has among some values."""
    return _with_gaps(values.select(slice(0))._replace(labels=values.labels and []), [0], gap)


def with_gap_labels(parts: Sequence[Part]) -> Sequence[Part]:
    """Add a part for each label of gaps, for what judges a text by its values."""
    gaps = [Part(DENSE, part.gap) for part in parts if part.gap]
    return [*parts, *gaps] if gaps else parts


def as_runs(many: Many) -> Many:
    """Return the same texts with a run for each interval, and for each gap that is not empty."""
    numpy, parts, found, first, edge = require("numpy"), [], [], 0, 0
    offsets = numpy.asarray(many.offsets).astype("i8")
    for part in many.parts:
        size = part.size
        if part.gap and size:
            starts, ends = (numpy.asarray(edges).astype("i8", copy=False) for edges in (part.starts, part.extents))
            spaces, edge = starts - numpy.append(edge, ends[:-1]), ends[-1]
            spaces[offsets[slice(*offsets.searchsorted([first, first + size]))] - first] = 0
            found.append((gaps := spaces.nonzero()[0]) + first)
            values = _with_gaps(part.values, gaps, part.gap.at(0)) if len(gaps) else part.values
            part = Part(COLUMNS, values, view(numpy.insert(ends - starts, gaps, spaces[gaps])))
        parts += [part] if size else []
        first += size
    return Many(parts, view(offsets + numpy.concatenate(found or [[]]).searchsorted(offsets)), many.coordinates)


def _with_gaps(values: Values, before: Any, gap: object) -> Values:
    """Keep numbers as numbers if the gap's label is one of theirs."""
    numpy, key = require("numpy"), converted(identity(gap), values.compared_as)
    data = numpy.asarray(values.data)
    if values.labels is None and not values.chars:
        if values.is_float and (key is None or (type(key) in (int, float) and abs(key) < 2**24)):  # type: ignore[arg-type]
            return values._replace(data=view(numpy.insert(data, before, numpy.nan if key is None else key)))
        if not values.is_float and (
            key is None or (type(key) is int and -(2**63) * (data.dtype != "u8") <= key < 2**63)
        ):
            limits = numpy.iinfo(data.dtype)
            holds = values.holds if key is None or limits.min <= key <= limits.max else values.holds and "i8"
            data = data if key is None or data.itemsize == 8 else data.astype("i8")
            missing = numpy.insert(
                numpy.zeros(len(data), bool) if values.missing is None else values.missing, before, key is None
            )
            filled = view(numpy.insert(data, before, key or 0))
            return Values(filled, missing=missing if missing.any() else None, holds=holds)
    codes, labels = values.labelled()[:2]
    labels = [*(labels or ()), None if key is None else gap]
    data = numpy.insert(numpy.asarray(codes).astype("i8"), before, len(labels) - 1)
    categories = values.categories and (*values.categories, Categories(lambda: [key]))
    return Values(view(data), labels, False, values.compared_as, None, True, categories, values.holds)
