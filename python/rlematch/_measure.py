"""Statistics of the rows that each match overlaps."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, get_args

from ._data.coordinates import Coordinates
from ._data.text import Many, RowMap
from ._data.values import Values, view
from ._errors import InvalidTypeError, InvalidValueError, naming, require
from ._inputs.beside import Beside, beside, with_values
from ._inputs.numbers import as_numbers, as_presence
from ._inputs.sources import column_of
from ._native import NativeText, Progress, address, control, library, rounding_to_nearest
from ._native.text import measures_struct
from ._results.measures import Measured
from ._types import NDArray

# In the order of the C library's fields.
Statistic = Literal["min", "max", "argmin", "argmax", "sum", "mean", "count", "row"]
Measure = Mapping[str, str | tuple[Any, str]]

STATISTICS: tuple[Statistic, ...] = get_args(Statistic)
_NEVER_MISSING = frozenset(["sum", "count"])


class Request(NamedTuple):
    """The statistics that are wanted of one column, by their titles. The column is None for the text's own values."""

    column: Any
    statistics: dict[str, Statistic]


def requests_of(measure: Measure, by_name: bool) -> list[Request]:
    """Put the statistics of one column together, so that it is read once."""
    if not isinstance(measure, Mapping):
        raise InvalidTypeError(f"measure is a mapping such as {{'peak': 'max'}}, not a {type(measure).__name__}")
    requests: dict[Hashable, Request] = {}
    for title, wanted in measure.items():
        if not isinstance(title, str) or not title:
            raise InvalidTypeError(f"a measure's name is that of a new column, and so a str, not {title!r:.60}")
        pair: Any = (None, wanted) if isinstance(wanted, str) else wanted
        with naming("measure", repr(title)):
            is_pair = isinstance(pair, (tuple, list)) and len(pair) == 2 and isinstance(pair[1], str)
            if not is_pair or (pair is wanted and pair[0] is None):
                raise InvalidTypeError("give a statistic such as 'max', or (column, 'max')")
            column, statistic = pair
            if statistic not in STATISTICS:
                raise InvalidValueError(f"there is no statistic {statistic!r}; there are {', '.join(STATISTICS)}")
            if isinstance(column, str) and not by_name:
                raise InvalidTypeError(f"only a table has a column named {column!r}; give the column itself")
        key = column if isinstance(column, str) else id(column)
        requests.setdefault(key, Request(column, {})).statistics[title] = statistic
    return list(requests.values())


class _Spans(NamedTuple):
    """Matches as an array of three columns, of which text i has those from ``firsts[i]`` up to ``firsts[i + 1]``."""

    matches: NDArray
    firsts: NDArray
    progress: Progress | None

    def of_texts(self, first: int, end: int) -> _Spans:
        own = self.firsts[first : end + 1]
        return _Spans(self.matches[own[0] : own[-1]], own - own[0], self.progress)


class Measurer:
    """Reads and checks the columns before the search, and measures the matches after it."""

    @rounding_to_nearest
    def __init__(
        self,
        measure: Measure,
        read: Beside,
        coordinates: Iterable[Coordinates],
        titles: Collection[Hashable],
        by_name: bool = False,
    ) -> None:
        """``titles`` are the columns that the table of matches has anyway."""
        self._requests, self._titles = requests_of(measure, by_name), list(measure)
        lacks_a_unit = any(own.axis is not None and not own.axis.stated for own in coordinates)
        self._columns = []
        for column, statistics in self._requests:
            for title, statistic in statistics.items():
                if title in titles:
                    raise InvalidValueError(f"measure {title!r}: the table of matches has that column; rename yours")
                if lacks_a_unit and statistic in ("sum", "count"):
                    raise InvalidValueError(
                        f"measure {title!r}: times without a unit have no {statistic}; "
                        "say what the text's lengths count in, with unit='min' or the like where its times are given"
                    )
            of_numbers = [title for title, statistic in statistics.items() if statistic not in ("count", "row")]
            with naming("measure", repr((of_numbers or list(statistics))[0])):
                self._columns.append(_Column(read(column), bool(of_numbers)))

    @rounding_to_nearest
    def measure(self, matches: memoryview, firsts: Sequence[int], progress: Progress | None) -> dict[str, Measured]:
        numpy, measured = require("numpy"), {}
        spans = _Spans(numpy.frombuffer(matches, "i8").reshape(-1, 3), numpy.asarray(firsts).astype("i8"), progress)
        for request, column in zip(self._requests, self._columns, strict=True):
            found = column.measure(spans, set(request.statistics.values()))
            measured.update({title: found[statistic] for title, statistic in request.statistics.items()})
        return {title: measured[title] for title in self._titles}


class _Column:
    """Texts whose values are those of one column."""

    def __init__(self, each: Sequence[Many], needs_numbers: bool) -> None:
        self._each, self._many = each, each[0] if len(each) == 1 else _joined(each)
        chunks = [part.values for part in self._many.parts]
        is_plain = all(values.labels is None and not values.chars for values in chunks)
        if not (needs_numbers or is_plain):
            chunks = [Values(view(as_presence(values))) for values in chunks]
        self._arrays, self._dtype = as_numbers(chunks)

    def measure(self, spans: _Spans, wanted: set[Statistic]) -> dict[Statistic, Measured]:
        # Any of these shows which matches have no value, as -1 or as NaN.
        telling: list[Statistic] = ["row", "argmin", "argmax"]
        telling += ["min", "max"] if self._arrays and self._arrays[0].dtype.kind == "f" else []
        witness = next((name for name in telling if name in wanted), None if wanted <= _NEVER_MISSING else "row")
        found, missing = _call(self._many, self._arrays, spans, {*wanted, witness} if witness else wanted), None
        if witness:
            absent = require("numpy").isnan(found[witness]) if witness in ("min", "max") else found[witness] < 0
            missing = absent if absent.any() else None
        if "row" in wanted and any(many.rows for many in self._each):
            found["row"] = self._rows(found["row"], spans)
        for extreme in wanted & {"min", "max"}:
            if missing is not None:
                found[extreme][missing] = 0  # NaN may not fit the type
            found[extreme] = found[extreme].astype(self._dtype, copy=False)
        for place in wanted & {"argmin", "argmax"} if missing is not None else ():
            found[place][missing] = spans.matches[missing, 1]  # it must still have coordinates
        return {
            name: Measured(found[name], None if name in _NEVER_MISSING else missing, name.startswith("arg"))
            for name in wanted
        }

    def _rows(self, elements: NDArray, spans: _Spans) -> Any:
        """Return the rows that were given, in place of the elements that they became."""
        numpy, found, first = require("numpy"), [], 0
        for many in self._each:
            own, rows = spans.of_texts(first, first + many.size), many.rows
            local, first = elements[spans.firsts[first] : spans.firsts[first + many.size]].clip(0), first + many.size
            if rows is not None and rows.merged:
                local = _merged_rows(many, rows, own)
            elif rows is not None and rows.picked is not None:
                before = numpy.asarray(many.offsets).astype("i8")[:-1].repeat(numpy.diff(own.firsts))
                local = rows.picked[before + local]
                local = local if rows.groups is None else rows.groups.ranks(local)
            found.append(local)
        return numpy.concatenate(found)


def _joined(each: Sequence[Many]) -> Many:
    ends = itertools.accumulate((many.offsets[-1] for many in each), initial=0)
    return Many([part for many in each for part in many.parts], memoryview(array("Q", ends)))


def _merged_rows(many: Many, rows: RowMap, spans: _Spans) -> Any:
    """Find the first position that has a value, and then the row that lies there."""
    numpy = require("numpy")
    # Among values that are all alike, the greatest is the first.
    positions = _call(many, [as_presence(part.values) for part in many.parts], spans, {"argmax"})["argmax"]
    if rows.lengths is None:
        return positions
    positions = positions.clip(0)
    numbered = beside(many, column_of(numpy.arange(rows.size)))
    spans = spans._replace(matches=numpy.stack([positions, positions, positions + 1], axis=1))
    return _call(numbered, [numpy.asarray(part.values.data) for part in numbered.parts], spans, {"row"})["row"]


def _call(
    many: Many, arrays: Sequence[NDArray], spans: _Spans, wanted: Collection[Statistic]
) -> dict[Statistic, NDArray]:
    """``arrays`` has the numbers of each part."""
    numpy, progress = require("numpy"), spans.progress
    parts = [with_values(part, Values(view(own))) for part, own in zip(many.parts, arrays, strict=True)]
    form = parts[0].values.data.format if parts else "d"
    types = {"min": form, "max": form, "sum": "d", "mean": "d"}
    found = {name: numpy.empty(len(spans.matches), types.get(name, "i8")) for name in wanted}
    if len(spans.matches):
        text = NativeText(parts, lambda values: (values.data, None))
        measures = measures_struct(form, [address(found[name].data) if name in found else 0 for name in STATISTICS])
        matches = address(spans.matches.data), address(spans.firsts.data)
        # The search has told of all runs, so this only shows that the call goes on, and lets it be cancelled.
        with control(progress=None if progress is None else lambda _: progress(0)) as c:
            library().call("measure_many", text.struct, address(many.offsets), many.size, *matches, measures, c.value)
    return found
