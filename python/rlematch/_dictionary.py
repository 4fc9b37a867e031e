"""Dictionaries."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, Literal, TypeVar

from . import _metadata
from ._checks import StringCheck, rule_warnings
from ._compiled import DEFAULT_MEMORY_LIMIT, Compiled, Kind, load_bytes, load_file
from ._data.coordinates import Coordinates
from ._data.labels import STRINGS
from ._data.text import Many
from ._data.values import zeros
from ._data.vocabulary import Vocabulary
from ._errors import (
    InvalidTypeError,
    InvalidValueError,
    TooManyMatchesError,
    naming_patterns,
    warn_of,
    whole_number,
)
from ._inputs.beside import beside, beside_text, texts_to_measure
from ._inputs.durations import duration_of
from ._inputs.records import Schema, records_of
from ._inputs.remeasure import as_first_measured
from ._inputs.sources import column_of, is_column, named_column, table_of
from ._inputs.texts import as_text, each_of, many_of, refuse_axis_with_offsets, shaped_many
from ._measure import Measure, Measurer
from ._native import DEFAULT_MAX_MATCHES, Handle, NativeText, Progress, address, control
from ._patterns import add_patterns, converted
from ._ranges import from_arrays
from ._replacer import Replacer, replace
from ._results.matches import MATCH, ManyMatches, Match, Matches, RecordMatches, key_titles, titles_of
from ._rules import add_rules, unit_arguments
from ._runs import Runs
from ._stream import Stream
from ._summary import SUMMARIES, Summary, summarize_lines, summarize_periods
from ._summary_xarray import is_data_array, refuse_dataset, summarize_data_array
from ._types import ColumnLike, Extent, NDArray, TextLike, Unit

_ADVICE = "use finditer or count"
_GREATEST_BATCH = 4096

Self = TypeVar("Self", bound="Dictionary")


class Dictionary:
    """Compiled patterns or rules. It is immutable, and may be shared between threads, pickled and copied.

    A text is a str, bytes, ``Runs``, a list or array of decoded symbols, or an iterable of
    ``(symbol, length)``. A match is ``(pattern, start, end)``, in decoded positions, without its end.

    ``patterns`` is a list, or a mapping from names. A literal pattern is a str, bytes, ``Runs``,
    an array of decoded symbols, or an iterable of ``(symbol, length)``. It matches wherever it
    occurs in the decoded text, so its first and last runs may lie inside longer ones.

    >>> from rlematch import ANY, Dictionary
    >>> Dictionary({"trip": [("busy", 1000), ("fault", 3)]}).find([("busy", 5000), ("fault", 5)])
    1 match
    pattern  start   end
       trip   4000  5003

    A range pattern is an iterable of ``(symbol or ANY, min, max or None)``. It matches whole runs.

    >>> list(Dictionary([[("a", 3, None), (ANY, 1, 2)]]).find("aabaaaaccaaaddd"))
    [Match(pattern=0, start=3, end=9)]

    A rule is a regular expression over durations, with thresholds, gaps and repeats. ``from_rules``
    has the syntax. This one finds readings of 2 or more, with dips of up to 30 bridged:

    >>> peaks = Dictionary.from_rules(["[>=2] (.{,30} [>=2])*"])
    >>> list(peaks.find([(0.3, 1000), (2.5, 120), (1.9, 20), (4.0, 120)]))
    [Match(pattern=0, start=1000, end=1260)]

    ``kind`` says which matches of patterns are reported. With all but the first, the search goes on
    from the end of the match that it chose, and ties go to the first pattern.

    "overlapping"       every match, ordered by end, then start, then pattern
    "earliest"          the match that ends first, and of those the longest
    "leftmost-first"    the match that starts first
    "leftmost-longest"  the match that starts first, and of those the longest

    >>> for kind in "overlapping", "earliest", "leftmost-first", "leftmost-longest":
    ...     print(kind, [match.pattern for match in Dictionary(["abc", "b", "abcd"], kind).find("abcd")])
    overlapping [1, 0, 2]
    earliest [1]
    leftmost-first [0]
    leftmost-longest [2]

    ``deterministic`` does without randomness and hashing, at many times the cost on ordinary
    text. ``memory_limit`` refuses patterns whose compilation could need more bytes.
    ``metadata`` is bytes of your own, saved with the dictionary.

    Wherever they appear, ``threads`` shares out the work (0 is one for each processor), and
    ``progress`` is called about every 50 ms with the number of runs done since it was last
    called, as a tqdm bar's ``update`` expects.
    """

    def __init__(
        self,
        patterns: Iterable[TextLike] | Mapping[Any, TextLike],
        kind: Kind = "overlapping",
        deterministic: bool = False,
        *,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        metadata: bytes = b"",
        progress: Progress | None = None,
    ) -> None:
        names, listed = _named(patterns, "pattern")

        def add(builder: Handle) -> Vocabulary:
            builder.call("set_deterministic", bool(deterministic))
            return add_patterns(builder, list(converted(listed)))

        self._compiled = Compiled.build(add, names, kind, memory_limit, metadata, progress)
        if STRINGS in self._compiled.vocabulary.families and any((check := StringCheck(listed)).strings):
            self._compiled.check = check

    @classmethod
    def _of(cls: type[Self], compiled: Compiled) -> Self:
        dictionary = cls.__new__(cls)
        dictionary._compiled = compiled
        return dictionary

    @classmethod
    def from_ranges(
        cls,
        symbols: ColumnLike,
        minima: ColumnLike,
        maxima: ColumnLike,
        offsets: ColumnLike | None = None,
        names: Iterable[Hashable] | None = None,
        *,
        kind: Kind = "overlapping",
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        metadata: bytes = b"",
        progress: Progress | None = None,
    ) -> Dictionary:
        """Compile many range patterns from arrays, which is much quicker than from lists of tuples.

        Pattern i is row i of 2-D arrays; a flat array beside them is a row that all patterns share.
        Or all three are flat, and pattern i is their items from ``offsets[i]`` up to ``offsets[i + 1]``.
        A symbol may be ``ANY``, and a maximum that is missing or infinite allows any length.
        """
        with naming_patterns(named := None if names is None else _names_of(names)):
            ranges = from_arrays(symbols, minima, maxima, offsets)
        if named is not None and len(named) != (size := max(len(ranges.offsets) - 1, 0)):
            raise InvalidValueError(f"there are {len(named):,} names and {size:,} patterns")
        return cls._of(
            Compiled.build(lambda b: add_patterns(b, [ranges]), named, kind, memory_limit, metadata, progress)
        )

    @classmethod
    def from_rules(
        cls,
        rules: Iterable[str] | Mapping[Any, str],
        kind: Kind = "overlapping",
        *,
        unit: Unit | None = None,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        metadata: bytes = b"",
        progress: Progress | None = None,
    ) -> Dictionary:
        """Compile regular expressions over durations: a list, or a mapping from names.

        REM, 7, -0.5, "E-stop"   a class of one value; true, false and null are 1, 0 and a missing value
        [a b 1..3 >=20&<30]      a class of any of these values, intervals and tests; [^a b] is any but these
        class{min,max}           a step: one whole stretch of the class, of that length
        .{min,max}               a gap: any text of that length, between steps or anchors; .* is .{0,}
        x?  x*  x+  (x){min,max} optional, and repeated
        x | y   (x)              a choice, and a group
        ^  $                     the ends of the text, or of a record
        ... lasting {min,max}    at the end of a rule: keep only the matches of that total length

        Bounds may also be {n}, {min,} or {,max}; a step or a gap without them has {1,}. A stretch is a
        maximal piece of text whose values are all in the class, so ``a{2,3}`` does not match in "aaaa".
        A rule's matches are its occurrences that lie inside no other of its occurrences. Rules have
        only the kind "overlapping". A part of a rule that can never apply raises a ``UserWarning``.

        A length may be an amount of time, in ns, us, ms, s, min, h, d or W. Then ``unit`` says how
        long a symbol lasts, unless the text was made from times and so says it itself.

        >>> from rlematch import Dictionary
        >>> rem = Dictionary.from_rules({"period": "REM (.{,1min} REM)* lasting {5min,}"}, unit="30s")
        >>> rem.find([("REM", 2), ("N2", 40), ("REM", 6), ("wake", 1), ("REM", 4)])
        1 match
        pattern  start  end
         period     42   53
        """
        names, listed = _named(rules, "rule")

        def add(builder: Handle) -> Vocabulary:
            if unit is not None:
                builder.call("set_unit", *unit_arguments(duration_of(unit)))
            return add_rules(builder, listed) if listed else Vocabulary()

        compiled = Compiled.build(add, names, kind, memory_limit, metadata, progress)
        warn_of(rule_warnings(compiled.handle()))
        return cls._of(compiled)

    def __repr__(self) -> str:
        contents = "rules" if self._compiled.has_rules else f"patterns, {self.kind}"
        return f"<rlematch.Dictionary of {len(self):,} {contents}>"

    def find(
        self,
        text: TextLike,
        threads: int = 1,
        *,
        measure: Measure | None = None,
        max_matches: int = DEFAULT_MAX_MATCHES,
        progress: Progress | None = None,
    ) -> Matches:
        """Return all matches, in order, unless there are more than ``max_matches``.

        Each entry of ``measure`` adds a column to their tables. It is a statistic of the text's own values, or
        ``(column, statistic)``, where the column has a number for each run, interval or dense value that was given.

        "min", "max"        of the rows that the match overlaps; missing values and gaps between intervals are skipped
        "argmin", "argmax"  the first place that has it
        "sum", "mean"       a row counts for its length inside the match
        "count"             the length that has a value
        "row"               the index of the first row that has one

        >>> from rlematch import Dictionary
        >>> hot, calls = Dictionary.from_rules(["[>30]{2,}"]), [3, 4, 9, 8, 5]
        >>> hot.find([28, 31, 35, 33, 29], measure={"peak": "max", "when": "argmax", "calls": (calls, "sum")})
        1 match
        pattern  start  end  peak  when  calls
              0      1    4    35     2   21.0
        """
        source: object = text
        legend, measurer = self._compiled.legend, None
        if measure is not None:
            source = given = as_text(text)
            self._compiled.check_index(text)  # once converted, it has no index for prepare to check
            titles = titles_of(legend, [given._coordinates])
            measurer = Measurer(measure, lambda column: [beside_text(given, column)], [given._coordinates], titles)
            if given._coordinates.has_two_measures:
                return self._find_many(given._as_many(), threads, max_matches, progress, measurer)[0]
        handle, native, coordinates = self._compiled.prepare(source)
        with control(threads, max_matches, progress, _ADVICE) as c:
            handle.call("find", native.struct, c.value, c.out, c.count_out)
            data = c.take(MATCH.size)
        if measurer is None:
            return Matches(data, legend, coordinates)
        return Matches(data, legend, coordinates, measurer.measure(data, [0, len(data) // MATCH.size], progress))

    def finditer(self, text: TextLike) -> Iterator[Match]:
        """Yield the matches in order, without gathering them, and read the text only as they are asked for.

        A str or a list is first converted whole.
        """
        handle, native, coordinates = self._compiled.prepare(text)
        cursor = Handle("cursor", "finditer")
        cursor.library.call("cursor_create", handle.value, native.struct, cursor.out)
        return _read(cursor, native, coordinates)

    def count(self, text: TextLike, threads: int = 1, *, progress: Progress | None = None) -> list[int]:
        """Return the number of matches of each pattern."""
        handle, native, _ = self._compiled.prepare(text)
        counts = zeros(len(self))
        with control(threads, progress=progress) as c:
            handle.call("count", native.struct, c.value, address(counts), len(counts))
        return counts.tolist()

    def contains(self, text: TextLike, threads: int = 1, *, progress: Progress | None = None) -> bool:
        """Say whether any pattern matches. It stops at the first match."""
        handle, native, _ = self._compiled.prepare(text)
        with control(threads, progress=progress) as c:
            return bool(handle.numbers("contains", "i", native.struct, c.value)[0])

    def find_many(
        self,
        texts: ColumnLike,
        threads: int = 1,
        *,
        axis: int | None = None,
        offsets: ColumnLike | None = None,
        measure: Measure | None = None,
        max_matches: int = DEFAULT_MAX_MATCHES,
        progress: Progress | None = None,
    ) -> ManyMatches:
        """Return one ``Matches`` for each text: of a list, of a column of lists, or each row of a 2-D array.

        With ``offsets``, ``texts`` is one text, and text i is its runs (or dense symbols) from
        ``offsets[i]`` up to ``offsets[i + 1]``. That, and an array, are much quicker than a list.

        With ``axis``, the texts run along that axis of an array of any rank, and are numbered in C order over the
        others. ``measure`` is as in ``find``, with columns in the form of ``texts``.
        """
        refuse_axis_with_offsets(axis, offsets)
        if axis is None and offsets is None and getattr(texts, "ndim", 0) > 2:
            axis = -1
        if measure is None:
            is_listed, measurer = axis is None and offsets is None, None
            many = many_of(texts, "text") if is_listed else shaped_many(texts, axis, offsets)[0]
        else:
            many, read = texts_to_measure(texts, axis, offsets)
            titles = ["text", *titles_of(self._compiled.legend, many.all_coordinates)]
            measurer = Measurer(measure, read, many.all_coordinates, titles)
        if axis is not None or getattr(texts, "ndim", 0) > 1:
            self._compiled.check_index(texts, axis)
        return self._find_many(many, threads, max_matches, progress, measurer)

    def count_many(
        self,
        texts: ColumnLike,
        threads: int = 1,
        *,
        axis: int | None = None,
        offsets: ColumnLike | None = None,
        progress: Progress | None = None,
    ) -> NDArray:
        """Return a NumPy array of counts, with a row for each text of ``find_many`` and a column for each pattern.

        In an array of any rank, the texts run along ``axis``, by default the last. The result
        has the array's other axes, and then one for the patterns.
        """
        return summarize_lines(self._compiled, texts, axis, offsets, "count", threads, progress)

    def summarize_many(
        self,
        texts: ColumnLike,
        statistic: Summary,
        threads: int = 1,
        *,
        axis: Hashable = None,
        offsets: ColumnLike | None = None,
        periods: Any = None,
        progress: Progress | None = None,
    ) -> Any:
        """Return what ``count_many`` does, for any of these statistics of each pattern's matches, in symbols.

        "count"    their number
        "total"    the length that they cover, with an overlap counted once
        "longest"  the length of the longest, or 0
        "first"    the earliest start, or -1
        "last"     the latest end, or -1

        ``periods`` is offsets along the axis, one more than the periods. Each period is searched as
        a text of its own, and the result gains an axis for them, before that for the patterns.

        >>> import numpy as np
        >>> from rlematch import Dictionary
        >>> rain = np.array([0, 0, 0, 7, 0, 0, 0, 0, 3, 0])
        >>> Dictionary.from_rules(["[<1]"]).summarize_many(rain, "longest", periods=[0, 6, 10]).tolist()
        [[3], [2]]

        An xarray DataArray gives a DataArray, with its coordinates, which is lazy if that was. Then
        ``axis`` may be a dimension, and ``periods`` a frequency such as "YS".
        """
        if not isinstance(statistic, str) or statistic not in SUMMARIES:
            raise InvalidValueError(f"there is no summary {statistic!r:.60}; there are {', '.join(SUMMARIES)}")
        if offsets is not None and periods is not None:
            raise InvalidValueError("give periods or offsets, not both")
        refuse_dataset(texts)
        if offsets is None and is_data_array(texts):
            return summarize_data_array(self, texts, axis, periods, statistic, threads, progress)
        if periods is None:
            return summarize_lines(self._compiled, texts, axis, offsets, statistic, threads, progress)
        return summarize_periods(self._compiled, texts, axis, periods, statistic, threads, progress)

    def find_records(
        self,
        frame: object,
        key: Hashable | list[Hashable],
        symbol: Hashable,
        length: Hashable = None,
        *,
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
        progress: Progress | None = None,
    ) -> RecordMatches:
        """Search each record of a pandas, Polars or Arrow table. No match crosses records.

        The arguments name columns. The rows with one ``key``, which may be a list of columns, are
        a record, in their order. Each row is a run with a ``length``; or an interval with a
        ``start`` and perhaps an ``end``, as in ``Runs.from_intervals``; or, with neither, one
        symbol. ``extent`` is one for all records, or a mapping from their keys. ``measure`` is as in
        ``find``, with the names of columns.
        """
        (schema := Schema(key, symbol, length, start, end, gap, unit, extent, rounding, hold)).check()
        keys, many = records_of(table := table_of(frame), schema)

        def read(name: Hashable) -> list[Many]:
            # Without rows, the texts have forgotten the type of their values.
            name = symbol if name is None and not many.size else name
            return [beside(many, None if name is None else column_of(named_column(table, name)))]

        try:
            titles, measurer = titles_of(self._compiled.legend, ()), None
            if measure is not None:
                measurer = Measurer(measure, read, many.all_coordinates, titles + key_titles(keys, titles), True)
            return RecordMatches(keys, self._find_many(many, threads, max_matches, progress, measurer))
        except InvalidValueError as error:
            if end is None or isinstance(error, TooManyMatchesError):
                raise
            refusal = error
        records_of(table, schema, in_place=False)  # if the intervals are at fault, this names the table's row
        raise refusal

    def _find_many(
        self, given: Many, threads: int, max_matches: int, progress: Progress | None, measurer: Measurer | None
    ) -> ManyMatches:
        many, native = self._compiled.prepare_many(given)
        offsets, pieces = zeros(many.size + 1), []
        for handle, first, end in self._compiled.batches(many):
            before, own, firsts = offsets[first], many.offsets[first : end + 1], offsets[first : end + 1]
            with control(threads, whole_number(max_matches, "max_matches") - before, progress, _ADVICE) as c:
                handle.call("find_many", native.struct, address(own), end - first, c.value, c.out, address(firsts))
                c.count.value = firsts[-1]
                pieces.append(c.take(MATCH.size))
            for at in range(len(firsts) if before else 0):
                firsts[at] += before
        data, legend = pieces[0] if len(pieces) == 1 else memoryview(bytearray().join(pieces)), self._compiled.legend
        if measurer is None:
            return ManyMatches(Matches(data, legend), offsets, many.coordinates)
        data = data if many is given else as_first_measured(data, offsets, given, many)
        found = Matches(data, legend, measured=measurer.measure(data, offsets, progress))
        return ManyMatches(found, offsets, given.coordinates)

    def replace(
        self,
        text: TextLike,
        replacements: Iterable[TextLike] | Mapping[Any, TextLike],
        threads: int = 1,
        *,
        max_runs: int = DEFAULT_MAX_MATCHES,
        progress: Progress | None = None,
    ) -> Runs:
        """Return the text with each match rewritten. The kind must not be "overlapping".

        ``replacements`` has a literal, which may be empty, for each pattern: in order, or by name.
        One of another length than its match moves every later position, and so its coordinates.
        """
        return replace(self._compiled, as_text(text), replacements, control(threads, max_runs, progress))

    def replacer(self, replacements: Iterable[TextLike] | Mapping[Any, TextLike]) -> Replacer:
        """Return a ``Replacer``, which is ``replace`` for a text that arrives in chunks."""
        return Replacer(self._compiled, replacements)

    def stream(self) -> Stream:
        """Return a stream at the start of a text."""
        stream = Stream(self)
        stream._handle.library.call("stream_create", self._compiled.handle().value, stream._handle.out)
        return stream

    def resume(self, snapshot: bytes, *, allow_pickle: bool = False) -> Stream:
        """Return a stream in the state of ``Stream.snapshot``. ``allow_pickle`` is as in ``load``."""
        stream = Stream(self)
        stream._resume(_metadata.as_bytes(snapshot, "a snapshot"), allow_pickle)
        return stream

    def __len__(self) -> int:
        return self._compiled.size

    @property
    def names(self) -> tuple[Hashable, ...] | None:
        """The name of each pattern, if they were given as a mapping."""
        return self._compiled.names

    @property
    def rules(self) -> tuple[str, ...] | None:
        """Each rule as it was written, or None if it holds patterns."""
        return self._compiled.rules() if self._compiled.has_rules else None

    @property
    def kind(self) -> Kind:
        """Which matches are reported."""
        return self._compiled.kind

    @property
    def deterministic(self) -> bool:
        """Whether it does without randomness and hashing."""
        return self._compiled.deterministic

    @property
    def metadata(self) -> bytes:
        """The bytes that were given as ``metadata``."""
        return self._compiled.metadata

    @property
    def max_runs(self) -> int:
        """The runs of the longest pattern, and at least 1. No match touches more. For rules it is 2^63-1."""
        return self._compiled.handle().number("max_runs")

    @property
    def memory_usage(self) -> int:
        """The bytes that the compiled patterns hold."""
        return self._compiled.handle().number("memory")

    def to_bytes(self) -> bytes:
        """Return the patterns, options, labels and names, in a format that every later version opens."""
        self._compiled.writer.refuse_unsaved()
        return self._compiled.handle().data("save")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write ``to_bytes`` to a file, atomically."""
        self._compiled.writer.refuse_unsaved()
        self._compiled.handle().call("save_file", _path(path))

    @classmethod
    def from_bytes(
        cls: type[Self],
        data: bytes,
        *,
        allow_pickle: bool = False,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        progress: Progress | None = None,
    ) -> Self:
        """Compile what ``to_bytes`` returned. The options are those of ``load``."""
        handle = load_bytes(_metadata.as_bytes(data, "data"), memory_limit, progress)
        return cls._of(Compiled.of_loaded(handle, allow_pickle))

    @classmethod
    def load(
        cls: type[Self],
        path: str | os.PathLike[str],
        *,
        allow_pickle: bool = False,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        progress: Progress | None = None,
    ) -> Self:
        """Compile a saved dictionary.

        Labels of your own classes, enums aside, are saved as pickles. Opening those can run
        any code, so it takes ``allow_pickle``.
        """
        return cls._of(Compiled.of_loaded(load_file(_path(path), memory_limit, progress), allow_pickle))

    def __getstate__(self) -> tuple[Any, ...]:
        check = self._compiled.check
        return 1, self.to_bytes(), *(check.strings if isinstance(check, StringCheck) else ())

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._compiled = Compiled.of_loaded(load_bytes(state[1]), allow_pickle=True)
        if strings := state[2:]:
            self._compiled.check = StringCheck(strings)

    def __copy__(self: Self) -> Self:
        copy = self._of(self._compiled)
        vars(copy).update(vars(self), _compiled=self._compiled.clone())
        return copy

    def close(self) -> None:
        """Free it now, rather than when it is collected. Its streams go on working."""
        self._compiled.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _path(path: object) -> bytes:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise InvalidTypeError(f"a path must be a str or a Path, not {type(path).__name__}")
    if b"\0" in (encoded := os.fsencode(path)):
        raise InvalidValueError(f"the path {path!r} has a null character")
    return encoded


def _named(given: object, what: str) -> tuple[Sequence[Hashable] | None, Sequence[Any]]:
    return (tuple(given), list(given.values())) if isinstance(given, Mapping) else (None, each_of(given, what))


def _names_of(given: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """Like the keys of a mapping, names are hashable and distinct."""
    if isinstance(given, (str, bytes, Set)) or not (is_column(given) or isinstance(given, Iterable)):
        raise InvalidTypeError(f"names must be a list or a column, not a {type(given).__name__}")
    names = tuple(column_of(given).tolist() if is_column(given) else given)
    first: dict[Hashable, int] = {}
    for index, name in enumerate(names):
        try:
            earlier = first.setdefault(name, index)
        except TypeError:
            raise InvalidTypeError(f"pattern {index}: the name {name!r:.60} is not hashable") from None
        if earlier != index:
            raise InvalidValueError(f"patterns {earlier} and {index} are both named {name!r:.60}; number them")
    return names


def _read(cursor: Handle, text: NativeText, coordinates: Coordinates) -> Iterator[Match]:
    """Holding ``text`` keeps alive the arrays that the cursor reads."""
    with contextlib.closing(cursor):
        size = count = 1
        while count:
            size = min(2 * count, _GREATEST_BATCH) if count == size else size
            data = zeros(size * MATCH.size, "B")
            with control() as c:
                (count,) = cursor.numbers("next", "n", c.value, address(data), size)
            yield from Matches(data[: count * MATCH.size], coordinates=coordinates)
