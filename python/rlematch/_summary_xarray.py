"""Summaries of an xarray DataArray, which keep its coordinates, and are lazy if it is."""

from __future__ import annotations

import datetime
import functools
import itertools
import sys
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypeGuard

from ._compiled import Compiled, HasCompiled
from ._data.coordinates import ELAPSED, PLAIN, WALL, Axis, Coordinates
from ._data.labels import NUMBERS
from ._errors import InvalidTypeError, InvalidValueError, require, warn
from ._inputs.remeasure import Amounts
from ._inputs.sources import column_of
from ._inputs.steps import step_of
from ._native import Progress
from ._summary import Summary, period_offsets, summarize_periods

if TYPE_CHECKING:
    from xarray import DataArray

_PATTERN = "pattern"


def is_data_array(source: object) -> TypeGuard[DataArray]:
    return (xarray := sys.modules.get("xarray")) is not None and isinstance(source, xarray.DataArray)


def refuse_dataset(source: object) -> None:
    if (xarray := sys.modules.get("xarray")) is not None and isinstance(source, xarray.Dataset):
        raise InvalidTypeError(f"a Dataset is not one array; give one of its variables: {list(source)!r:.200}")


def summarize_data_array(
    dictionary: HasCompiled,
    array: DataArray,
    axis: Hashable,
    periods: object,
    summary: Summary,
    threads: int,
    progress: Progress | None,
) -> DataArray:
    numpy, compiled, dim = require("numpy"), dictionary._compiled, _dimension(array, axis)
    coords: dict[Hashable, Any] = {name: own for name, own in array.coords.items() if dim not in own.dims}
    if _PATTERN in (*array.dims, *coords):
        raise InvalidValueError(f"the result has a dimension {_PATTERN!r}, and so has the array; rename that")
    offsets, labels = _periods(array, dim, periods)
    coordinates = _time_axis(compiled, array, dim, offsets)
    data, number = array.data, array.dims.index(dim)
    of_block = functools.partial(_of_block, dictionary, summary, threads, progress, coordinates, number)
    if (dask := sys.modules.get("dask.array")) and isinstance(data, dask.Array):
        if progress is not None:
            raise InvalidValueError("a lazy result is searched later, so it has no progress; use Dask's progress bars")
        cells = _by_chunks(of_block, data, number, offsets, compiled.size)
    else:
        cells = of_block(data, offsets)

    has_plain_names = {type(name) for name in compiled.names or ()} in ({str}, {int})
    coords[_PATTERN] = list(compiled.names or ()) if has_plain_names else numpy.arange(compiled.size)
    if labels is not None:
        coords[dim] = labels
    result: DataArray = require("xarray").DataArray(cells, coords, (*array.dims, _PATTERN), summary)
    return result.isel({dim: 0}) if periods is None else result.transpose(..., dim, _PATTERN)


def _dimension(array: DataArray, axis: Hashable) -> Hashable:
    if axis in array.dims:
        return axis
    number = -1 if axis is None else axis
    if isinstance(number, (int, require("numpy").integer)) and -array.ndim <= number < array.ndim:
        return array.dims[int(number)]
    raise InvalidValueError(f"there is no axis {axis!r} in an array with the dimensions {array.dims}")


def _periods(array: DataArray, dim: Hashable, periods: object) -> tuple[Any, Any]:
    """Return the offsets of the periods, and their coordinates if they have any."""
    numpy, length = require("numpy"), array.sizes[dim]
    if periods is None:
        return numpy.array([0, length]), None
    if not _is_frequency(periods):
        offsets = period_offsets(periods, length)
        has_labels = dim in array.coords and (offsets[:-1] < length).all()
        return offsets, array[dim].variable[offsets[:-1]] if has_labels else None
    if dim not in array.indexes or not _is_of_times(array.indexes[dim]):
        raise InvalidTypeError(f"periods={periods!r} needs times, and the dimension {dim!r} has none; check axis")
    ones = require("xarray").DataArray(numpy.ones(length), {dim: array[dim].variable}, [dim])
    try:
        sizes = ones.resample({dim: periods}).count()
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InvalidValueError(f"xarray cannot cut {dim!r} into periods of {periods!r}: {error}") from None
    return numpy.append(0, sizes.fillna(0).values.astype("i8").cumsum()), sizes[dim].variable


def _is_frequency(periods: object) -> bool:
    """Say whether this is what ``resample`` takes. Its seasons are not, since they may overlap or leave times out."""
    resampler = getattr(sys.modules.get("xarray.groupers"), "TimeResampler", str)
    return isinstance(periods, (str, datetime.timedelta, require("pandas").offsets.BaseOffset, resampler))


def _is_of_times(index: Any) -> bool:
    return index.dtype.kind in "mM" or isinstance(index, (require("xarray").CFTimeIndex, require("pandas").PeriodIndex))


def _time_axis(compiled: Compiled, array: DataArray, dim: Hashable, offsets: Any) -> Coordinates:
    """Return what tells rules how long a value lasts, if they ask. Say so if a period has times that are not even."""
    if dim not in array.indexes or len(index := array.indexes[dim]) < 2 or not _is_of_times(index):
        return PLAIN
    numpy, points = require("numpy"), column_of(index).points("time")
    assert points is not None and points.scale.family != NUMBERS and points.scale.tick is not None
    scale, tick, ticks = points.scale, points.scale.tick, points.counted_in(points.scale.tick)
    is_sorted = points.missing is None and index.is_monotonic_increasing
    step = step_of(index, ticks, scale) if is_sorted else None
    is_even = step is not None and step.is_regular
    if step is not None and not is_even:
        # Times may be absent between periods, as when only summers are kept.
        after_gaps = numpy.flatnonzero(numpy.diff(ticks) != step.size) + 1
        is_even = numpy.isin(after_gaps[(after_gaps > offsets[0]) & (after_gaps < offsets[-1])], offsets).all()

    amounts = Amounts.of(compiled.rules() if compiled.has_rules else (), bare=False)
    problem = f"the times of {dim!r} do not rise in even steps; sort them, and fill in absent ones with resample"
    if not amounts.has_time:
        if not is_even:
            warn(f"{problem}. As it is, each value counts as the neighbour of the next")
        return PLAIN
    if step is None or not is_even:
        raise InvalidValueError(f"the rules have amounts of time, but {problem}")
    if step.size is None or (step.clock == WALL and amounts.in_hours):
        raise InvalidValueError(f"the steps of {dim!r} differ in length; count them, with bare amounts as in {{3,}}")
    return Coordinates(Axis((scale, scale), tick, ticks[:1], step.size * tick, None, ELAPSED))


def _of_block(
    dictionary: HasCompiled,
    summary: Summary,
    threads: int,
    progress: Progress | None,
    coordinates: Coordinates,
    axis: int,
    block: Any,
    offsets: Any,
) -> Any:
    """Return the block's summaries, with the periods in the place of its axis."""
    cells = summarize_periods(dictionary._compiled, block, axis, offsets, summary, threads, progress, coordinates)
    return require("numpy").moveaxis(cells, -2, axis)


def _by_chunks(of_block: functools.partial[Any], data: Any, axis: int, offsets: Any, patterns: int) -> Any:
    """Join a Dask array's axis only so far that no period is cut. To join all of it could need all of it in memory."""
    numpy = require("numpy")
    chunk_of_period = numpy.cumsum(data.chunks[axis]).searchsorted(offsets[:-1], "right")
    firsts = [0, *(numpy.flatnonzero(numpy.diff(chunk_of_period)) + 1).tolist(), len(offsets) - 1]
    groups = [offsets[first : end + 1] - offsets[first] for first, end in itertools.pairwise(firsts)]
    data = data[(slice(None),) * axis + (slice(int(offsets[0]), int(offsets[-1])),)]
    if (sizes := tuple(int(group[-1]) for group in groups)) != data.chunks[axis]:
        # Chunks that grow much along the axis must shrink along the others.
        grows = max(sizes) > 2 * max(data.chunks[axis]) and data.size and data.dtype != object
        data = data.rechunk({**dict.fromkeys(range(data.ndim) if grows else (), "auto"), axis: sizes})
    chunks = (*data.chunks[:axis], tuple(len(group) - 1 for group in groups), *data.chunks[axis + 1 :], (patterns,))
    return data.map_blocks(
        functools.partial(_of_chunk, of_block, axis, groups),
        token="summarize_many",
        chunks=chunks,
        new_axis=data.ndim,
        meta=numpy.empty((0,) * len(chunks), "i8"),
    )


def _of_chunk(
    of_block: functools.partial[Any], axis: int, groups: list[Any], chunk: Any, block_id: tuple[int, ...]
) -> Any:
    return of_block(chunk, groups[block_id[axis]])
