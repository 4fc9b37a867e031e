"""What a dictionary holds, and how that is compiled, saved and carried across a fork."""

from __future__ import annotations

import contextlib
import functools
import os
import weakref
from array import array
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, Literal, TypeVar, get_args

from . import _metadata
from ._checks import Check, MemberCheck, Seen, has_values, rule_warnings
from ._data.coordinates import START, Coordinates
from ._data.labels import NUMBERS, identity
from ._data.text import Many, Part, Text, contents
from ._data.times import UNITS
from ._data.vocabulary import Vocabulary
from ._errors import Error, ForkError, InvalidTypeError, InvalidValueError, naming_patterns, warn, warn_of, whole_number
from ._inputs.remeasure import Amounts, remeasured
from ._native import Handle, NativeText, Progress, control, rounding_to_nearest
from ._results.matches import Legend
from ._results.tables import Names
from ._rules import RuleVocabulary, unit_arguments

Kind = Literal["overlapping", "earliest", "leftmost-first", "leftmost-longest"]

KINDS: tuple[Kind, ...] = get_args(Kind)
DEFAULT_MEMORY_LIMIT = 8 << 30
_NO_LIMIT = 2**64 - 1
_MOST_UNITS = 16

_Self = TypeVar("_Self", bound="Compiled")


class Compiled:
    """The half of ``Dictionary`` that streams and replacers need too."""

    def _compile(
        self,
        add: Callable[[Handle], Vocabulary],
        names: Sequence[Hashable] | None,
        kind: Kind,
        memory_limit: int,
        metadata: bytes,
        progress: Progress | None,
    ) -> None:
        """``add`` fills a builder, and returns the vocabulary of what it has added."""
        if kind not in KINDS:
            raise InvalidValueError(f"there is no kind {kind!r}; there are {', '.join(KINDS)}")
        self._names, handle = None if names is None else Names(names), Handle("dict", "dictionary")
        self._metadata, self._writer = _metadata.as_bytes(metadata, "metadata"), _metadata.Writer()
        with contextlib.closing(Handle("builder")) as builder:
            builder.names = self._names
            builder.library.call("builder_create", builder.out)
            builder.call("set_kind", KINDS.index(kind))
            builder.call("set_memory_limit", whole_number(memory_limit, "memory_limit"))
            with control() as c, naming_patterns(names):
                builder.call("set_control", c.value)
                self._vocabulary = add(builder)
            packed = _metadata.pack(self._fields(), self._metadata)
            builder.call("set_metadata", packed, len(packed))
            with control(progress=progress) as c:
                builder.call("set_control", c.value)
                builder.call("compile", handle.out)
        self._adopt(handle)

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if (vocabulary := self._vocabulary).families != {NUMBERS} or vocabulary.listed:
            fields.update(chars=vocabulary.chars, families=sorted(vocabulary.families))
            fields["labels"] = list(map(self._writer.label, vocabulary.to_save()))
        if isinstance(vocabulary, RuleVocabulary):
            fields["thresholds"] = vocabulary.thresholds
        if self._names is not None:
            fields["names"] = list(map(self._writer.label, self._names))
        return fields

    def _adopt(self, handle: Handle) -> None:
        kind, deterministic = handle.numbers("options", "ii")
        self._kind, self._deterministic = KINDS[kind], bool(deterministic)
        self._length, self._handle = handle.number("patterns"), handle
        self._for_units: dict[tuple[Fraction, bool, bool], Handle] = {}
        handle.names = self._names
        by_rule = self._vocabulary.thresholds if isinstance(self._vocabulary, RuleVocabulary) else ()
        self._legend = Legend(self._names, tuple(sorted({number for own in by_rule for number in own})))
        self._check: Check | None = MemberCheck(self._vocabulary.listed) if self._has_rules else None
        self._for_children: bytes | None = None
        _living[id(self)] = self

    @property
    def _has_rules(self) -> bool:
        return isinstance(self._vocabulary, RuleVocabulary)

    def _native(self) -> Handle:
        """Return the handle, compiled again if this is a forked child."""
        if self._handle.library.inherited and id(self) in _living:
            if self._for_children is None:
                raise ForkError("the dictionary was not ready when this process forked; make it in the child")
            self._handle = _load("dict_load", (self._for_children, len(self._for_children)), _NO_LIMIT, None)
            self._handle.names = self._names
        return self._handle

    def _fitted(self, text: Text) -> Text:
        """Do for one text what ``_all_fitted`` does."""
        if not text._coordinates.has_two_measures:
            return text
        offsets = memoryview(array("Q", [0, sum(part.size for part in text._parts)]))
        parts, _, coordinates = self._all_fitted(Many(text._parts, offsets, text._coordinates))
        assert isinstance(coordinates, Coordinates)
        return Text(parts, coordinates)

    def _all_fitted(self, many: Many) -> Many:
        """Measure texts of months, business days or local days as the rules' amounts mean."""
        each = many.coordinates.values() if isinstance(many.coordinates, dict) else [many.coordinates]
        if not (self._has_rules and any(own.has_two_measures for own in each)):
            return many
        if any(own.has_uneven_steps for own in each) and self._for_any_unit() is None:
            warn(
                "the rules' unit does not fit a text whose steps differ in length, as months and business days do; "
                "take it from the rules, and either count steps with bare amounts, or give the text unit='1d'"
            )
        return remeasured(many, self._amounts)

    @functools.cached_property
    def _amounts(self) -> Amounts:
        try:
            self._for_unit(Fraction(UNITS["ns"]), False, made_up=True)
        except InvalidValueError:
            return Amounts.of(self.rules or (), bare=True)
        return Amounts.of(self.rules or (), bare=False)

    def _native_for(self, coordinates: Coordinates) -> Handle:
        """Return ``_handle_for``, and warn of what the text's unit rules out."""
        if (handle := self._handle_for(coordinates)).unit_warnings:
            warn_of(handle.unit_warnings)
        return handle

    def _handle_for(self, coordinates: Coordinates) -> Handle:
        """Return the handle that searches a text as its author meant. Rules are compiled for each unit of time."""
        handle, axis = self._native(), coordinates.axis
        if axis is None or (axis.has_rows and axis.scales[START].family == NUMBERS):
            return handle
        if not self._has_rules:
            if axis.stated:
                return handle
            raise InvalidValueError(
                "times need a unit to be searched for lengths: give unit='30s' or the like when making the runs"
            )
        if not axis.has_rows:
            return self._for_any_unit() or handle
        if axis.duration is None:
            return handle
        try:
            return self._for_unit(axis.duration, axis.stated)
        except InvalidValueError:
            # Periods bring their own unit, which rules that have only amounts of time need not agree with.
            if axis.scales[START].periods:
                with contextlib.suppress(InvalidValueError):
                    return self._for_unit(axis.duration, False)
            raise

    def _for_any_unit(self) -> Handle | None:
        """Return a handle that awaits no unit, or None if the rules have their own and so refuse another."""
        try:
            return self._for_unit(Fraction(UNITS["ns"]), True, made_up=True)
        except InvalidValueError:
            return None

    def _for_unit(self, unit: Fraction, stated: bool, made_up: bool = False) -> Handle:
        """A unit that is ``made_up``, and not a text's, brings no warnings."""
        if (known := self._for_units.get(key := (unit, stated, made_up))) is None or known.library.inherited:
            known = Handle("dict", "dictionary")
            with control() as c:
                self._native().call("for_unit", *unit_arguments(unit), not stated, c.value, known.out)
            if len(self._for_units) >= _MOST_UNITS:
                self._for_units = {}
            known.names = self._names
            if not made_up and (all_of_them := rule_warnings(known)):
                told = set(rule_warnings(self._native()))
                known.unit_warnings = [message for message in all_of_them if message not in told]
            self._for_units[key] = known
        return known

    def _warnings_for(self, seen: Seen) -> list[str]:
        return self._check.messages(seen, self._native) if self._check else []

    def _warn_of(self, parts: Sequence[Part]) -> Sequence[str]:
        """Warn of what a whole text can never match, and return the messages."""
        if self._check and (messages := self._warnings_for(self._check.of(parts))) and has_values(parts):
            warn_of(messages)
            return messages
        return ()

    def _translate(self, parts: Sequence[Part]) -> tuple[NativeText, Sequence[str]]:
        """Return a whole text as C takes it, and the warnings that were raised of it."""
        native = self._vocabulary.native(self._vocabulary.admit(parts), self._vocabulary.translator())
        return native, self._warn_of(parts) if self._check else ()

    def _view(self, text: Text) -> NativeText:
        """Return the text as C takes it. ``Runs`` keep that for the next search, while their arrays allow."""
        parts, vocabulary = text._parts, self._vocabulary
        if type(text) is Text:
            return self._translate(parts)[0]
        if kept := text._translated:
            native: NativeText = kept[0]
            if kept[1] is vocabulary and kept[2] is parts and (not kept[3] or contents(*kept[3]) == kept[4]):
                if kept[5]:
                    warn_of(kept[5])
                return native
        read = [c for part in parts if vocabulary.reads(part.values) for c in (part.values.data, part.extents) if c]
        seen, (native, messages) = contents(*read), self._translate(parts)
        text._translated = (native, vocabulary, parts, read, seen, messages) if type(seen) is list else None
        return native

    def __len__(self) -> int:
        return self._length

    @property
    def names(self) -> tuple[Hashable, ...] | None:
        """The name of each pattern, if they were given as a mapping."""
        return self._names

    @property
    def rules(self) -> tuple[str, ...] | None:
        """Each rule as it was written, or None if it holds patterns."""
        return tuple(self._native().string("rule", index) for index in range(len(self))) if self._has_rules else None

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
        """The runs of the longest pattern, and at least 1. No match touches more. For rules it is 2^63-1."""
        return self._native().number("max_runs")

    @property
    def memory_usage(self) -> int:
        """The bytes that the compiled patterns hold."""
        return self._native().number("memory")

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
        cls: type[_Self],
        data: bytes,
        *,
        allow_pickle: bool = False,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        progress: Progress | None = None,
    ) -> _Self:
        """Compile what ``to_bytes`` returned. The options are those of ``load``."""
        data = _metadata.as_bytes(data, "data")
        return cls.__new__(cls)._open(_load("dict_load", (data, len(data)), memory_limit, progress), allow_pickle)

    @classmethod
    def load(
        cls: type[_Self],
        path: str | os.PathLike[str],
        *,
        allow_pickle: bool = False,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        progress: Progress | None = None,
    ) -> _Self:
        """Compile a saved dictionary.

        Labels of your own classes, enums aside, are saved as pickles. Opening those can run
        any code, so it takes ``allow_pickle``.
        """
        return cls.__new__(cls)._open(_load("dict_load_file", (_path(path),), memory_limit, progress), allow_pickle)

    @rounding_to_nearest
    def _open(self: _Self, handle: Handle, allow_pickle: bool) -> _Self:
        with _metadata.unpacked(handle.data("metadata")) as (fields, self._metadata):
            keys = [identity(_metadata.read_label(label, allow_pickle)) for label in fields.get("labels", ())]
            families = list(map(str, fields.get("families", [NUMBERS])))
            if handle.numbers("has_rules", "i")[0]:
                thresholds = [list(map(float, own)) for own in fields.get("thresholds", ())]
                self._vocabulary = RuleVocabulary(families, keys, thresholds)
            else:
                self._vocabulary = Vocabulary(bool(fields.get("chars")), families, keys)
            self._names, self._writer = None, _metadata.Writer()
            if "names" in fields:
                self._names = Names(_metadata.read_label(name, allow_pickle) for name in fields["names"])
                if len(self._names) != handle.number("patterns"):
                    raise ValueError("the names do not fit the patterns")
        self._adopt(handle)
        return self

    def __getstate__(self) -> tuple[int, bytes]:
        return 1, self.to_bytes()

    def __setstate__(self, state: tuple[int, bytes]) -> None:
        self._open(_load("dict_load", (state[1], len(state[1])), _NO_LIMIT, None), allow_pickle=True)

    def __copy__(self: _Self) -> _Self:
        copy, data = object.__new__(type(self)), self._native().data("save")
        vars(copy).update(vars(self))
        copy._adopt(_load("dict_load", (data, len(data)), _NO_LIMIT, None))
        copy._check = self._check
        return copy

    def close(self) -> None:
        """Free it now, rather than when it is collected. Its streams go on working."""
        _living.pop(id(self), None)
        self._handle.close()
        self._for_children, self._for_units, self._check = None, {}, None

    def __enter__(self: _Self) -> _Self:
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
        handle.library.call(function, *source, whole_number(memory_limit, "memory_limit"), c.value, handle.out)
    return handle


_living: weakref.WeakValueDictionary[int, Compiled] = weakref.WeakValueDictionary()


def _prepare_for_fork() -> None:
    """A child cannot enter the inherited library even to save, so the parent saves for it, once."""
    for reference in _living.valuerefs():
        if (dictionary := reference()) is not None and dictionary._for_children is None:
            with contextlib.suppress(Error):
                dictionary._for_children = dictionary._handle.data("save")


os.register_at_fork(before=_prepare_for_fork)
