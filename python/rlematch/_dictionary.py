"""Dictionaries."""

from __future__ import annotations

import contextlib
import ctypes
import os
import weakref
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, Literal, get_args

from . import _buffers, _metadata, _replace, _text
from ._control import DEFAULT_MAX_MATCHES, Progress, control
from ._coordinates import Coordinates
from ._errors import Error, ForkError, InvalidTypeError, InvalidValueError, whole_number
from ._labels import NUMBERS, Translator, Vocabulary
from ._many import Many, each_of, gather, with_offsets
from ._matches import MATCH, ManyMatches, Match, Matches, RecordMatches
from ._native import Handle, Result
from ._patterns import Patterns
from ._records import records_of
from ._runs import Runs, as_text
from ._stream import Stream
from ._text import NativeText

Kind = Literal["overlapping", "earliest", "leftmost-first", "leftmost-longest"]

_KINDS: tuple[Kind, ...] = get_args(Kind)
_DEFAULT_MEMORY_LIMIT = 8 << 30
_NO_LIMIT = 2**64 - 1
_ADVICE = "use finditer or count"
_GREATEST_BATCH = 4096


class Dictionary:
    """Compiled patterns. It is immutable, and may be shared between threads, pickled and copied.

    ``patterns`` is a list, or a mapping from names. A literal pattern is a str, bytes,
    ``Runs``, an array of decoded symbols, or an iterable of ``(symbol, length)``. A range
    pattern is an iterable of ``(symbol or ANY, min, max or None)``.

    A text is anything that a literal may be, or a list of decoded symbols.

    ``deterministic`` does without randomness and hashing, at many times the cost on ordinary
    text. ``memory_limit`` refuses patterns whose compilation could need more bytes.
    ``metadata`` is bytes of your own, saved with the dictionary.

    Wherever they appear, ``threads`` shares out the work (0 is one for each processor), and
    ``progress`` is called about every 50 ms with the number of runs done since it was last
    called, as a tqdm bar's ``update`` expects.
    """

    def __init__(
        self,
        patterns: Iterable[Any] | Mapping[Any, Any],
        kind: Kind = "overlapping",
        deterministic: bool = False,
        *,
        memory_limit: int = _DEFAULT_MEMORY_LIMIT,
        metadata: bytes = b"",
        progress: Progress | None = None,
    ) -> None:
        if kind not in _KINDS:
            raise InvalidValueError(f"there is no kind {kind!r}; there are {', '.join(_KINDS)}")
        self._names = tuple(patterns) if isinstance(patterns, Mapping) else None
        converted = Patterns(each_of(patterns.values() if isinstance(patterns, Mapping) else patterns, "pattern"))
        self._vocabulary, self._metadata = converted.vocabulary, _metadata.as_bytes(metadata, "metadata")
        self._writer = _metadata.Writer()
        packed = _metadata.pack(self._fields(), self._metadata)

        handle = Handle("dict", "dictionary")
        with contextlib.closing(Handle("builder")) as builder:
            builder.library.call("builder_create", builder.out)
            builder.call("set_kind", _KINDS.index(kind))
            builder.call("set_deterministic", bool(deterministic))
            builder.call("set_memory_limit", whole_number(memory_limit, "memory_limit"))
            builder.call("set_metadata", packed, len(packed))
            with control() as c:
                builder.call("set_control", c)
                converted.add_to(builder)
            with control(progress=progress) as c:
                builder.call("set_control", c)
                builder.call("compile", handle.out)
        self._adopt(handle)

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if (vocabulary := self._vocabulary).families != {NUMBERS} or vocabulary.listed:
            fields.update(chars=vocabulary.chars, families=sorted(vocabulary.families))
            fields["labels"] = list(map(self._writer.label, vocabulary.listed))
        if self._names is not None:
            fields["names"] = list(map(self._writer.label, self._names))
        return fields

    def _adopt(self, handle: Handle) -> None:
        kind, deterministic = ctypes.c_int32(), ctypes.c_int()
        handle.call("options", ctypes.byref(kind), ctypes.byref(deterministic))
        self._kind, self._deterministic = _KINDS[kind.value], bool(deterministic)
        self._length, self._handle = handle.number("patterns"), handle
        self._for_children: bytes | None = None
        _living[id(self)] = self

    def _native(self) -> Handle:
        """Return the handle, compiled again if this is a forked child."""
        if self._handle.inherited and id(self) in _living:
            if self._for_children is None:
                raise ForkError("the dictionary was not ready when this process forked; make it in the child")
            self._handle = _load("dict_load", (self._for_children, len(self._for_children)), _NO_LIMIT, None)
        return self._handle

    def __len__(self) -> int:
        return self._length

    def __repr__(self) -> str:
        return f"<rlematch.Dictionary of {len(self):,} patterns, {self._kind}>"

    @property
    def names(self) -> tuple[Hashable, ...] | None:
        """The name of each pattern, if they were given as a mapping."""
        return self._names

    @property
    def kind(self) -> Kind:
        """Which matches are reported."""
        return self._kind

    @property
    def deterministic(self) -> bool:
        """Whether it does without randomness and hashing."""
        return self._deterministic

    @property
    def metadata(self) -> bytes:
        """The bytes that were given as ``metadata``."""
        return self._metadata

    @property
    def max_runs(self) -> int:
        """The runs of the longest pattern, and at least 1. No match touches more."""
        return self._native().number("max_runs")

    @property
    def memory_usage(self) -> int:
        """The bytes that the compiled patterns hold."""
        return self._native().number("memory")

    def _view(self, text: Any) -> tuple[NativeText, Coordinates]:
        runs = as_text(text)
        self._vocabulary.check(part.values for part in runs._parts)
        return NativeText(runs._parts, Translator(self._vocabulary).translate), runs._coordinates

    def find(
        self, text: Any, threads: int = 1, *, max_matches: int = DEFAULT_MAX_MATCHES, progress: Progress | None = None
    ) -> Matches:
        """Return all matches, in order, unless there are more than ``max_matches``."""
        (native, coordinates), result = self._view(text), Result()
        with control(threads, max_matches, progress, _ADVICE) as c:
            self._native().call("find", native, c, result.out, result.count_out)
        return Matches(result.view(MATCH.size), self._names, coordinates)

    def finditer(self, text: Any) -> Iterator[Match]:
        """Yield the matches in order, in constant memory, reading the text only as they are asked for."""
        (native, coordinates), cursor = self._view(text), Handle("cursor", "finditer")
        cursor.library.call("cursor_create", self._native().value, native, cursor.out)
        return _read(cursor, native, coordinates)

    def count(self, text: Any, threads: int = 1, *, progress: Progress | None = None) -> list[int]:
        """Return the number of matches of each pattern."""
        (native, _), counts = self._view(text), _buffers.zeros(len(self))
        with control(threads, progress=progress) as c:
            self._native().call("count", native, c, _buffers.address(counts), len(counts))
        return counts.tolist()

    def contains(self, text: Any, threads: int = 1, *, progress: Progress | None = None) -> bool:
        """Say whether any pattern matches. It stops at the first match."""
        (native, _), found = self._view(text), ctypes.c_int()
        with control(threads, progress=progress) as c:
            self._native().call("contains", native, c, ctypes.byref(found))
        return bool(found)

    def find_many(
        self,
        texts: Any,
        threads: int = 1,
        *,
        offsets: Any = None,
        max_matches: int = DEFAULT_MAX_MATCHES,
        progress: Progress | None = None,
    ) -> ManyMatches:
        """Return one ``Matches`` for each text.

        With ``offsets``, which is quickest, ``texts`` is one text, and text i is its runs (or
        dense symbols) from ``offsets[i]`` up to ``offsets[i + 1]``.
        """
        many = gather(each_of(texts, "text"), "text") if offsets is None else with_offsets(texts, offsets)
        return self._find_many(many, threads, max_matches, progress)

    def find_records(
        self,
        frame: Any,
        key: Hashable,
        symbol: Hashable,
        length: Hashable = None,
        *,
        start: Hashable = None,
        end: Hashable = None,
        gap: Any = None,
        unit: Any = None,
        threads: int = 1,
        max_matches: int = DEFAULT_MAX_MATCHES,
        progress: Progress | None = None,
    ) -> RecordMatches:
        """Search each record of a pandas, Polars or Arrow table. No match crosses records.

        The arguments name columns. The rows with one ``key`` are a record, in their order. Each
        row is a run with a ``length``; or an interval with a ``start`` and an ``end``, as in
        ``Runs.from_intervals``; or, with neither, one symbol.
        """
        keys, many = records_of(frame, key, symbol, length, start, end, gap, unit)
        return RecordMatches(key, keys, self._find_many(many, threads, max_matches, progress))

    def _find_many(self, many: Many, threads: int, max_matches: int, progress: Progress | None) -> ManyMatches:
        for values in many.values:
            self._vocabulary.check([values])
        arguments = many.arguments(Translator(self._vocabulary).translate)
        result, offsets = Result(), _buffers.zeros(many.size + 1)
        if many.size:
            with control(threads, max_matches, progress, _ADVICE) as c:
                self._native().call("find_many", *arguments, c, result.out, _buffers.address(offsets))
        result.count.value = offsets[-1]
        return ManyMatches(Matches(result.view(MATCH.size), self._names), offsets, many.coordinates)

    def replace(
        self,
        text: Any,
        replacements: Iterable[Any] | Mapping[Any, Any],
        threads: int = 1,
        *,
        max_runs: int = DEFAULT_MAX_MATCHES,
        progress: Progress | None = None,
    ) -> Runs:
        """Return the text with each match rewritten. The kind must not be "overlapping".

        ``replacements`` has a literal, which may be empty, for each pattern: in order, or by name.
        """
        runs, many = as_text(text), _replace.replacements_for(self, replacements)
        self._vocabulary.check(part.values for part in runs._parts)
        translator, result = Translator(self._vocabulary), Result()
        arguments = NativeText(runs._parts, translator.translate), *many.arguments(translator.translate)
        with control(threads, max_runs, progress) as c:
            self._native().call("replace", *arguments, c, result.out, result.count_out)
        signed = _text.is_signed([*runs._parts, *many.parts])
        return _replace.output(result, translator, signed, runs._coordinates._replace(grid=None))

    def replacer(self, replacements: Iterable[Any] | Mapping[Any, Any]) -> _replace.Replacer:
        """Return a ``Replacer``, which is ``replace`` for a text that arrives in chunks."""
        return _replace.Replacer(self, replacements)

    def stream(self) -> Stream:
        """Return a stream at the start of a text."""
        stream = Stream(self)
        stream._handle.library.call("stream_create", self._native().value, stream._handle.out)
        return stream

    def resume(self, snapshot: bytes, *, allow_pickle: bool = False) -> Stream:
        """Return a stream in the state of ``Stream.snapshot``. ``allow_pickle`` is as in ``load``."""
        stream = Stream(self)
        stream._resume(_metadata.as_bytes(snapshot, "a snapshot"), allow_pickle)
        return stream

    def to_bytes(self) -> bytes:
        """Return the patterns, options, labels and names, in a format that every later version opens."""
        self._writer.insist()
        return self._native().data("save")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write ``to_bytes`` to a file, atomically."""
        self._writer.insist()
        self._native().call("save_file", _path(path))

    @classmethod
    def from_bytes(
        cls,
        data: bytes,
        *,
        allow_pickle: bool = False,
        memory_limit: int = _DEFAULT_MEMORY_LIMIT,
        progress: Progress | None = None,
    ) -> Dictionary:
        """Compile what ``to_bytes`` returned. The options are those of ``load``."""
        data = _metadata.as_bytes(data, "data")
        return cls.__new__(cls)._open(_load("dict_load", (data, len(data)), memory_limit, progress), allow_pickle)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        allow_pickle: bool = False,
        memory_limit: int = _DEFAULT_MEMORY_LIMIT,
        progress: Progress | None = None,
    ) -> Dictionary:
        """Compile a saved dictionary.

        Labels of your own classes, enums aside, are saved as pickles. Opening those can run
        any code, so it takes ``allow_pickle``.
        """
        return cls.__new__(cls)._open(_load("dict_load_file", (_path(path),), memory_limit, progress), allow_pickle)

    def _open(self, handle: Handle, allow_pickle: bool) -> Dictionary:
        with _metadata.unpacked(handle.data("metadata")) as (fields, self._metadata):
            labels = [_metadata.read_label(label, allow_pickle) for label in fields.get("labels", ())]
            self._vocabulary = Vocabulary(
                bool(fields.get("chars")), map(str, fields.get("families", [NUMBERS])), labels
            )
            self._names, self._writer = None, _metadata.Writer()
            if "names" in fields:
                self._names = tuple(_metadata.read_label(name, allow_pickle) for name in fields["names"])
                if len(self._names) != handle.number("patterns"):
                    raise ValueError("the names do not fit the patterns")
        self._adopt(handle)
        return self

    def __getstate__(self) -> tuple[int, bytes]:
        return 1, self.to_bytes()

    def __setstate__(self, state: tuple[int, bytes]) -> None:
        self._open(_load("dict_load", (state[1], len(state[1])), _NO_LIMIT, None), allow_pickle=True)

    def __copy__(self) -> Dictionary:
        copy, data = object.__new__(type(self)), self._native().data("save")
        vars(copy).update(vars(self))
        copy._adopt(_load("dict_load", (data, len(data)), _NO_LIMIT, None))
        return copy

    def close(self) -> None:
        """Free it now, rather than when it is collected. Its streams go on working."""
        _living.pop(id(self), None)
        self._handle.close()
        self._for_children = None

    def __enter__(self) -> Dictionary:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _path(path: Any) -> bytes:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise InvalidTypeError(f"a path must be a str or a Path, not {type(path).__name__}")
    if b"\0" in (encoded := os.fsencode(path)):
        raise InvalidValueError(f"the path {path!r} has a null character")
    return encoded


def _load(function: str, source: tuple[object, ...], memory_limit: int, progress: Progress | None) -> Handle:
    handle = Handle("dict", "dictionary")
    with control(progress=progress) as c:
        handle.library.call(function, *source, whole_number(memory_limit, "memory_limit"), c, handle.out)
    return handle


def _read(cursor: Handle, text: NativeText, coordinates: Coordinates) -> Iterator[Match]:
    """Holding ``text`` keeps alive the arrays that the cursor reads."""
    with contextlib.closing(cursor):
        size, count = 1, ctypes.c_uint64(1)
        while count.value == size:
            size = min(2 * size, _GREATEST_BATCH)
            data = _buffers.zeros(size * MATCH.size, "B")
            with control() as c:
                cursor.call("read", c, _buffers.address(data), size, ctypes.byref(count))
            yield from Matches(data[: count.value * MATCH.size], None, coordinates)


_living: weakref.WeakValueDictionary[int, Dictionary] = weakref.WeakValueDictionary()


def _prepare_for_fork() -> None:
    """A child cannot enter the inherited library even to save, so the parent saves for it, once."""
    for reference in _living.valuerefs():
        if (dictionary := reference()) is not None and dictionary._for_children is None:
            with contextlib.suppress(Error):
                dictionary._for_children = dictionary._handle.data("save")


os.register_at_fork(before=_prepare_for_fork)
