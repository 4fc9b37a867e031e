"""Rewriting matches."""

from __future__ import annotations

import sys
from array import array
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

from ._compiled import Compiled
from ._data.text import Many, Part, Text
from ._data.values import cast
from ._data.vocabulary import Recorder
from ._errors import InvalidValueError, TooManyMatchesError, naming_patterns
from ._exclusive import Exclusive
from ._inputs.texts import gather, many_of
from ._native import DEFAULT_MAX_MATCHES, Control, NativeText, address, control
from ._results.matches import MATCH, Matches
from ._runs import Runs, maximal_runs, read_back
from ._types import TextLike

# So many replacements take long to convert, and so many labels are worth forgetting.
_MANY = 4096


def _replacements_for(compiled: Compiled, replacements: object) -> Many:
    if (pandas := sys.modules.get("pandas")) and isinstance(replacements, pandas.Series):
        replacements = replacements.to_dict()
    if isinstance(replacements, Mapping):
        keys = range(compiled.size) if compiled.names is None else compiled.names
        for key in keys:
            if key not in replacements:
                raise _missing(key)
        replacements = [replacements[key] for key in keys]
    with naming_patterns(compiled.names):
        return many_of(replacements, "replacement")


def _needed_for(compiled: Compiled, text: Text, replacements: object) -> Many | None:
    """Convert only the replacements of patterns that match, if those are sure to be far fewer than all."""
    size, elements = compiled.size, sum(part.size for part in text._parts)
    if size < _MANY or elements > size // 8 or compiled.kind == "overlapping":
        return None
    if not isinstance(replacements, Mapping) and not (
        isinstance(replacements, (list, tuple)) and len(replacements) == size
    ):
        return None
    try:
        with control(max_matches=size // 8) as c:
            handle, native, _ = compiled.prepare(text)
            handle.call("find", native.struct, c.value, c.out, c.count_out)
            used = sorted({match.pattern for match in Matches(c.take(MATCH.size))})
    except TooManyMatchesError:
        return None
    keys: Sequence[Any] = compiled.names if isinstance(replacements, Mapping) and compiled.names else range(size)
    parts: list[Part] = []
    offsets = array("Q", [0])
    for index in used:
        if isinstance(replacements, Mapping) and keys[index] not in replacements:
            raise _missing(keys[index])
        with naming_patterns(compiled.names):
            own = gather([replacements[keys[index]]], "replacement", index)
        offsets += offsets[-1:] * (index + 1 - len(offsets))
        offsets.append(offsets[-1] + own.offsets[-1])
        parts += own.parts
    offsets += offsets[-1:] * (size + 1 - len(offsets))
    return Many(parts, memoryview(offsets))


def _missing(key: object) -> InvalidValueError:
    return InvalidValueError(f"there is no replacement for pattern {key!r}")


def replace(compiled: Compiled, text: Text, replacements: object, chosen: Control) -> Runs:
    with chosen as c:
        many = _needed_for(compiled, text, replacements) or _replacements_for(compiled, replacements)
        recorder = Recorder(compiled.vocabulary)
        handle = compiled.handle_for(text._coordinates)
        compiled.vocabulary.check_types(text._parts)
        compiled.warn_of_types(text._parts)
        native, inserted = (
            NativeText(text._parts, recorder.translate),
            NativeText(many.parts, recorder.translate_insertion),
        )
        arguments = native.struct, inserted.struct, address(many.offsets), many.size
        handle.call("replace", *arguments, c.value, c.out, c.count_out)
        return read_back(c.take(16), recorder, text._coordinates._replace(grid=None))


class Replacer(Exclusive):
    """``Dictionary.replace`` for a text that arrives in chunks. Get one from ``Dictionary.replacer``."""

    def __init__(self, compiled: Compiled, replacements: object) -> None:
        super().__init__("replacer", compiled)
        self._recorder, many = Recorder(self._vocabulary), _replacements_for(compiled, replacements)
        inserted = NativeText(many.parts, self._recorder.translate_insertion)
        arguments = inserted.struct, address(many.offsets), many.size, self._handle.out
        self._handle.library.call("replacer_create", compiled.handle().value, *arguments, names=compiled.names)
        self._inserted = self._recorder.remembered()
        # The symbols of the latest runs, while there are labels to forget.
        self._tail: deque[int] = deque(maxlen=compiled.handle().number("max_runs") + 2)
        self._room = len(self._inserted) + _MANY

    def feed(self, chunk: TextLike, *, max_runs: int = DEFAULT_MAX_MATCHES) -> Runs:
        """Add any text, and return the output but for the longest pattern's worth of runs. A run may be split."""
        with self._locked() as handle, control(max_matches=max_runs) as c:
            parts, unmatchable = self._parts_of(chunk)
            native = NativeText(parts, self._recorder.translate)
            handle.call("feed", native.struct, c.value, c.out, c.count_out)
            output, self._unmatchable = read_back(c.take(16), self._recorder), unmatchable
            if len(self._recorder) > self._room:
                self._forget(parts)
            return output

    def _forget(self, parts: Sequence[Part]) -> None:
        """Drop the labels that have been passed on, once it is known which runs may still be held back."""
        tail, most = self._tail, self._tail.maxlen or 0
        for symbol in cast(maximal_runs(parts, self._recorder.translate), "Q")[::2][-most:]:
            if not tail or tail[-1] != symbol:
                tail.append(symbol)
        if len(tail) == most:
            self._recorder.keep_only(self._inserted.union(tail))
            self._room = 2 * len(self._recorder) + _MANY
            tail.clear()

    def finish(self, *, max_runs: int = DEFAULT_MAX_MATCHES) -> Runs:
        """End the text, and return the rest of the output."""
        with self._locked() as handle, control(max_matches=max_runs) as c:
            self._vocabulary.refuse(self._unmatchable)
            handle.call("finish", c.value, c.out, c.count_out)
            return read_back(c.take(16), self._recorder)
