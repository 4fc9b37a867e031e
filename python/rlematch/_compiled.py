"""What a ``Dictionary`` holds: handles of the C library, and the symbols of its labels."""

from __future__ import annotations

import contextlib
import copy
import functools
import itertools
import os
import weakref
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol, get_args

from . import _metadata
from ._checks import Check, MemberCheck, Seen, SignCheck, has_values, rule_warnings
from ._data.coordinates import PLAIN, START, Coordinates
from ._data.gaps import with_gap_labels
from ._data.labels import NUMBERS, identity
from ._data.text import Many, Part, Text, contents
from ._data.times import UNITS
from ._data.vocabulary import Vocabulary
from ._errors import Error, ForkError, InvalidValueError, naming_patterns, warn, warn_of, whole_number
from ._inputs.remeasure import Amounts, remeasured
from ._inputs.series import mean_steps, time_index_of
from ._inputs.texts import as_text
from ._native import Handle, NativeText, Progress, control, rounding_to_nearest
from ._results.matches import Legend
from ._results.tables import Names
from ._rules import RuleVocabulary, unit_arguments

Kind = Literal["overlapping", "earliest", "leftmost-first", "leftmost-longest"]

KINDS: tuple[Kind, ...] = get_args(Kind)
DEFAULT_MEMORY_LIMIT = 8 << 30
NO_LIMIT = 2**64 - 1
_MOST_UNITS = 16


class HasCompiled(Protocol):
    """A ``Dictionary``, for the modules that it imports."""

    _compiled: Compiled


class _Translation(NamedTuple):
    """A text as C takes it, and what it was made from."""

    native: NativeText
    vocabulary: Vocabulary
    parts: Sequence[Part]
    # The arrays whose values were converted, and not only pointed to, and their ``contents`` at that time.
    converted: Sequence[memoryview]
    contents: object
    warnings: Sequence[str]

    def is_current(self) -> bool:
        return not self.converted or contents(*self.converted) == self.contents


class Compiled:
    """Chooses the handle that searches a text, and translates the text for it."""

    def __init__(
        self, handle: Handle, vocabulary: Vocabulary, names: Names | None, metadata: bytes, writer: _metadata.Writer
    ) -> None:
        """``writer`` wrote the labels and names into the handle, and knows of any that cannot be saved."""
        self._handle, self.vocabulary, self.names = handle, vocabulary, names
        self.metadata, self.writer, handle.names = metadata, writer, names
        kind, deterministic = handle.numbers("options", "ii")
        self.kind, self.deterministic, self.size = KINDS[kind], bool(deterministic), handle.number("patterns")
        self.has_rules = isinstance(vocabulary, RuleVocabulary)
        by_rule = vocabulary.thresholds if isinstance(vocabulary, RuleVocabulary) else ()
        self.legend = Legend(names, tuple(sorted({number for own in by_rule for number in own})))
        self.check: Check | None = SignCheck(vocabulary.signs) if vocabulary.signs else None
        if self.has_rules:
            self.check = MemberCheck(vocabulary.listed, self.legend.thresholds)
        self._for_units: dict[tuple[Fraction, bool, bool], Handle] = {}
        self._saved_for_fork: bytes | None = None
        _open[id(self)] = self

    @classmethod
    def build(
        cls,
        add: Callable[[Handle], Vocabulary],
        names: Sequence[Hashable] | None,
        kind: Kind,
        memory_limit: int,
        metadata: bytes,
        progress: Progress | None,
    ) -> Compiled:
        """``add`` fills a builder, and returns the vocabulary of what it has added."""
        if kind not in KINDS:
            raise InvalidValueError(f"there is no kind {kind!r}; there are {', '.join(KINDS)}")
        names, handle = None if names is None else Names(names), Handle("dict", "dictionary")
        metadata, writer = _metadata.as_bytes(metadata, "metadata"), _metadata.Writer()
        with contextlib.closing(Handle("builder")) as builder:
            builder.names = names
            builder.library.call("builder_create", builder.out)
            builder.call("set_kind", KINDS.index(kind))
            builder.call("set_memory_limit", whole_number(memory_limit, "memory_limit"))
            with control() as c, naming_patterns(names):
                builder.call("set_control", c.value)
                vocabulary = add(builder)
            packed = _metadata.pack(_fields_to_save(vocabulary, names, writer), metadata)
            builder.call("set_metadata", packed, len(packed))
            with control(progress=progress) as c:
                builder.call("set_control", c.value)
                builder.call("compile", handle.out)
        return cls(handle, vocabulary, names, metadata, writer)

    @classmethod
    @rounding_to_nearest
    def of_loaded(cls, handle: Handle, allow_pickle: bool) -> Compiled:
        """Read the labels and names that ``build`` put in the handle's metadata."""
        with _metadata.unpacked(handle.data("metadata")) as (fields, metadata):
            keys = [identity(_metadata.read_label(label, allow_pickle)) for label in fields.get("labels", ())]
            families = list(map(str, fields.get("families", [NUMBERS])))
            if handle.numbers("has_rules", "i")[0]:
                thresholds = [list(map(float, own)) for own in fields.get("thresholds", ())]
                vocabulary: Vocabulary = RuleVocabulary(families, keys, thresholds)
            else:
                vocabulary = Vocabulary(bool(fields.get("chars")), families, keys)
            names = None
            if "names" in fields:
                names = Names(_metadata.read_label(name, allow_pickle) for name in fields["names"])
                if len(names) != handle.number("patterns"):
                    raise ValueError("the names do not fit the patterns")
        return cls(handle, vocabulary, names, metadata, _metadata.Writer())

    def clone(self) -> Compiled:
        """Return one with a handle of its own."""
        handle = load_bytes(self.handle().data("save"))
        clone = Compiled(handle, self.vocabulary, self.names, self.metadata, self.writer)
        clone.check = self.check
        return clone

    def without_type_checks(self) -> Compiled:
        """Return one that shares the handle, and neither refuses nor warns of a text for the type of its labels."""
        self.handle()  # in a forked child, only the original can compile it again
        shared = copy.copy(self)
        shared.check, shared.vocabulary = None, copy.copy(self.vocabulary)
        shared.vocabulary.families = frozenset()
        return shared

    def close(self) -> None:
        _open.pop(id(self), None)
        self._handle.close()
        self._saved_for_fork, self._for_units, self.check = None, {}, None

    def handle(self) -> Handle:
        """Return the handle, compiled again if this is a forked child."""
        if self._handle.library.inherited and id(self) in _open:
            if self._saved_for_fork is None:
                raise ForkError("the dictionary was not ready when this process forked; make it in the child")
            self._handle = load_bytes(self._saved_for_fork)
            self._handle.names = self.names
        return self._handle

    def rules(self) -> tuple[str, ...]:
        return tuple(self.handle().string("rule", index) for index in range(self.size))

    # ---- Texts ----

    def prepare(self, source: object) -> tuple[Handle, NativeText, Coordinates]:
        """Return the handle that searches a text, the text as C takes it, and the coordinates of its positions."""
        text = as_text(source)
        self.check_index(source)
        if text._coordinates.has_two_measures:
            parts, _, coordinates, _ = self._remeasured(text._as_many())
            assert isinstance(coordinates, Coordinates)
            text = Text(parts, coordinates)
        native = self._translate_once(text)
        return self.handle_for(text._coordinates), native, text._coordinates

    def prepare_many(self, many: Many) -> tuple[Many, NativeText]:
        """Return the texts in the measure that the rules need, and as C takes them. ``batches`` has their handles."""
        many = self._remeasured(many)
        return many, self._translate(many.parts)[0]

    def batches(self, many: Many) -> Iterator[tuple[Handle, int, int]]:
        """Yield a handle, and the range of consecutive texts that it searches. Texts may differ in their unit."""
        each = many.coordinates
        if not isinstance(each, dict):
            yield from [(self.handle_for(each), 0, many.size)] if many.size else ()
            return
        first, messages = 0, dict[str, None]()
        for handle, alike in itertools.groupby(self._choose_handle(each.get(at, PLAIN)) for at in range(many.size)):
            messages.update(dict.fromkeys(handle.unit_warnings))
            yield handle, first, (first := first + sum(1 for _ in alike))
        warn_of(list(messages))

    def type_warnings(self, seen: Seen) -> list[str]:
        return self.check.messages(seen, self.handle) if self.check else []

    def warn_of_types(self, parts: Sequence[Part]) -> Sequence[str]:
        """Warn of what a whole text can never match, and return the messages."""
        if self.check and (messages := self.type_warnings(self.check.of(parts))) and has_values(parts):
            warn_of(messages)
            return messages
        return ()

    def _translate(self, parts: Sequence[Part]) -> tuple[NativeText, Sequence[str]]:
        """Return a whole text as C takes it, and the warnings that were raised of it."""
        self.vocabulary.check_types(judged := with_gap_labels(parts))
        native = self.vocabulary.native(parts, self.vocabulary.translator())
        return native, self.warn_of_types(judged) if self.check else ()

    def _translate_once(self, text: Text) -> NativeText:
        """Return the text as C takes it. ``Runs`` keep that for the next search, while their arrays allow."""
        parts, vocabulary = text._intervals or text._parts, self.vocabulary
        if type(text) is Text:
            return self._translate(parts)[0]
        kept = text._translated
        if type(kept) is _Translation and kept.vocabulary is vocabulary and kept.parts is parts and kept.is_current():
            if kept.warnings:
                warn_of(kept.warnings)
            return kept.native
        read = [c for part in parts if vocabulary.reads(part.values) for c in (part.values.data, part.extents) if c]
        seen, (native, messages) = contents(*read), self._translate(parts)
        text._translated = _Translation(native, vocabulary, parts, read, seen, messages) if type(seen) is list else None
        return native

    # ---- Units of time ----

    def check_index(self, source: object, axis: object = None) -> None:
        """A series that is searched as it is counts rows. Check its times against the rules' amounts of time."""
        if self.has_rules and (index := time_index_of(source, axis)) is not None and self._amounts.has_time:
            # Rules that have a unit take no other.
            if self._takes_unit(Fraction(UNITS["ms"])) and self._takes_unit(Fraction(UNITS["us"])):
                raise InvalidValueError(
                    "a series is searched without its times, which the rules' amounts of time need; "
                    "search Runs.from_series(series), or give the rules a unit for each row to last"
                )
            if not any(map(self._takes_unit, mean_steps(index))):
                warn(
                    "the rows of this series are not one of the rules' units apart, but each counts as one; "
                    "search Runs.from_series(series) to count in its own times, or series.values if that is meant"
                )

    def _takes_unit(self, unit: Fraction) -> bool:
        try:
            self._for_unit(unit, stated=True, made_up=True)
        except InvalidValueError:
            return False
        return True

    def _remeasured(self, many: Many) -> Many:
        """Measure texts of months, business days or local days as the rules' amounts mean."""
        each = many.all_coordinates
        if not (self.has_rules and any(own.has_two_measures for own in each)):
            return many
        if any(own.has_uneven_steps for own in each) and self._for_any_unit() is None:
            warn(
                "the rules' unit does not fit a text whose steps differ in length, as months and business days do; "
                "take it from the rules, and either count steps with bare amounts, or give the text unit='1d'"
            )
        if self._amounts.has_m and any(own.has_uneven_steps for own in each):
            warn("an amount such as 3m is minutes, not months; to count a text's steps, write bare amounts, as in {3,}")
        return remeasured(many, self._amounts)

    @functools.cached_property
    def _amounts(self) -> Amounts:
        try:
            self._for_unit(Fraction(UNITS["ns"]), False, made_up=True)
        except InvalidValueError:
            return Amounts.of(self.rules(), bare=True)
        return Amounts.of(self.rules(), bare=False)

    def handle_for(self, coordinates: Coordinates) -> Handle:
        """Return ``_choose_handle``, and warn of what the text's unit rules out."""
        if (handle := self._choose_handle(coordinates)).unit_warnings:
            warn_of(handle.unit_warnings)
        return handle

    def _choose_handle(self, coordinates: Coordinates) -> Handle:
        """Return the handle that searches a text as its author meant. Rules are compiled for each unit of time."""
        handle, axis = self.handle(), coordinates.axis
        if axis is None or (axis.has_rows and axis.scales[START].family == NUMBERS):
            return handle
        if not self.has_rules:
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
        """Compile the rules for a symbol of so many attoseconds. One that is not ``stated`` is only a precision.

        A unit that is ``made_up``, to see whether the rules take it, brings no warnings.
        """
        if (known := self._for_units.get(key := (unit, stated, made_up))) is None or known.library.inherited:
            known = Handle("dict", "dictionary")
            with control() as c:
                self.handle().call("for_unit", *unit_arguments(unit), not stated, c.value, known.out)
            if len(self._for_units) >= _MOST_UNITS:
                self._for_units = {}
            known.names = self.names
            if not made_up and (all_of_them := rule_warnings(known)):
                told = set(rule_warnings(self.handle()))
                known.unit_warnings = [message for message in all_of_them if message not in told]
            self._for_units[key] = known
        return known


def _fields_to_save(vocabulary: Vocabulary, names: Names | None, writer: _metadata.Writer) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if vocabulary.families != {NUMBERS} or vocabulary.listed:
        fields.update(chars=vocabulary.chars, families=sorted(vocabulary.families))
        fields["labels"] = list(map(writer.label, vocabulary.to_save()))
    if isinstance(vocabulary, RuleVocabulary):
        fields["thresholds"] = vocabulary.thresholds
    if names is not None:
        fields["names"] = list(map(writer.label, names))
    return fields


def load_bytes(data: bytes, memory_limit: int = NO_LIMIT, progress: Progress | None = None) -> Handle:
    return _load("dict_load", (data, len(data)), memory_limit, progress)


def load_file(path: bytes, memory_limit: int, progress: Progress | None) -> Handle:
    return _load("dict_load_file", (path,), memory_limit, progress)


def _load(function: str, source: tuple[object, ...], memory_limit: int, progress: Progress | None) -> Handle:
    handle = Handle("dict", "dictionary")
    with control(progress=progress) as c:
        handle.library.call(function, *source, whole_number(memory_limit, "memory_limit"), c.value, handle.out)
    return handle


_open: weakref.WeakValueDictionary[int, Compiled] = weakref.WeakValueDictionary()


def _prepare_for_fork() -> None:
    """A child cannot enter the inherited library even to save, so the parent saves for it, once."""
    for reference in _open.valuerefs():
        if (compiled := reference()) is not None and compiled._saved_for_fork is None:
            with contextlib.suppress(Error):
                compiled._saved_for_fork = compiled._handle.data("save")


os.register_at_fork(before=_prepare_for_fork)
