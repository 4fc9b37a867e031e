"""One number for each text, period and pattern."""

from __future__ import annotations

from typing import Any, Literal, get_args

from ._compiled import Compiled
from ._data.coordinates import PLAIN, Coordinates
from ._data.text import DENSE, DENSE_AXIS, Many, Text
from ._data.values import view
from ._errors import InvalidTypeError, InvalidValueError, OutOfMemoryError, require
from ._inputs.texts import offsets_of, shaped_many
from ._native import Progress, address, control
from ._types import NDArray

Summary = Literal["count", "total", "longest", "first", "last"]

# In the order of the C library's numbers.
SUMMARIES: tuple[Summary, ...] = get_args(Summary)


def summarize(
    compiled: Compiled, many: Many, shape: tuple[int, ...], summary: Summary, threads: int, progress: Progress | None
) -> NDArray:
    """Return an array with the shape in which the texts are arranged, and then an axis for the patterns."""
    numpy, patterns = require("numpy"), compiled.size
    many, native = compiled.prepare_many(many)
    try:
        cells: NDArray = numpy.empty((*shape, patterns), "i8")
    except (MemoryError, ValueError):
        raise OutOfMemoryError(f"{many.size:,} texts by {patterns:,} patterns are too many counts") from None
    for handle, first, end in compiled.batches(many):
        offsets, own = many.offsets[first : end + 1], view(cells.ravel()[first * patterns : end * patterns])
        texts = native.struct, address(offsets), end - first
        with control(threads, progress=progress) as c:
            handle.call("summarize_many", *texts, SUMMARIES.index(summary), c.value, address(own), len(own))
    return cells


def summarize_lines(
    compiled: Compiled,
    texts: object,
    axis: object,
    offsets: object,
    summary: Summary,
    threads: int,
    progress: Progress | None,
) -> NDArray:
    """Return ``summarize`` of a list of texts, of the lines of an array, or of a text that offsets cut."""
    many, shape = shaped_many(texts, axis, offsets)
    if len(shape) < getattr(texts, "ndim", 0):  # the texts run along one of its axes
        compiled.check_index(texts, axis)
    return summarize(compiled, many, shape, summary, threads, progress)


def summarize_periods(
    compiled: Compiled,
    texts: object,
    axis: object,
    periods: object,
    summary: Summary,
    threads: int,
    progress: Progress | None,
    coordinates: Coordinates = PLAIN,
) -> Any:
    """Return ``summarize`` of each period of each line, with an axis for the periods before that for the patterns."""
    numpy, (lines, shape) = require("numpy"), _dense_lines(texts, axis)
    edges = numpy.asarray(lines.offsets).astype("i8")
    sizes = numpy.diff(edges)
    offsets = period_offsets(periods, int(sizes.min()) if len(sizes) else None)
    # Texts lie end to end. So what lies between one line's periods and the next line's is a text too, and is dropped.
    starts = offsets[:-1] if offsets[0] == 0 and (sizes == offsets[-1]).all() else offsets
    cuts = numpy.full(len(sizes) * len(starts) + 1, edges[-1])
    numpy.add(edges[:-1, None], starts, out=cuts[:-1].reshape(len(sizes), len(starts)))
    many = Many(lines.parts, view(cuts), coordinates)
    cells = summarize(compiled, many, (*shape, len(starts)), summary, threads, progress)
    return cells[..., : len(offsets) - 1, :]


def _dense_lines(texts: object, axis: object) -> tuple[Many, tuple[int, ...]]:
    listed = texts if isinstance(texts, (list, tuple)) else [texts]
    if not any(isinstance(text, Text) for text in listed):
        lines, shape = shaped_many(texts, -1 if axis is None and listed is not texts else axis, None)
        if all(part.layout in (DENSE, DENSE_AXIS) for part in lines.parts):
            return lines, shape
    raise InvalidTypeError("periods cut an array of decoded values; cut runs with Runs.between, and give the list")


def period_offsets(periods: object, length: int | None) -> Any:
    """Return offsets into an axis of some length, checked."""
    if isinstance(periods, str):
        raise InvalidTypeError(
            f"periods={periods!r} needs the times of an xarray DataArray, such as a series' to_xarray(); "
            "for an array give offsets"
        )
    try:
        offsets = require("numpy").array(offsets_of(periods))
    except (InvalidTypeError, InvalidValueError) as error:
        raise type(error)(f"periods must be offsets along the axis, one more than the periods: {error}") from None
    if not len(offsets):
        raise InvalidValueError("periods must be offsets along the axis, one more than the periods, and is empty")
    if (falls := offsets[1:] < offsets[:-1]).any():
        at = int(falls.argmax()) + 1
        raise InvalidValueError(f"periods: offset {at} falls from {offsets[at - 1]} to {offsets[at]}")
    if offsets[0] < 0:
        raise InvalidValueError(f"periods: the first offset is {offsets[0]}, which is negative")
    if length is not None and offsets[-1] > length:
        raise InvalidValueError(f"periods: the last offset is {offsets[-1]}, but the axis has only {length} values")
    return offsets.astype("i8")
