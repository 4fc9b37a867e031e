"""Rewriting matches."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

from ._compiled import Compiled
from ._data.text import Many, Text
from ._data.vocabulary import Recorder
from ._errors import InvalidValueError
from ._exclusive import Exclusive
from ._inputs.texts import many_of
from ._native import DEFAULT_MAX_MATCHES, Control, NativeText, address, control
from ._runs import Runs, read_back


def _replacements_for(dictionary: Compiled, replacements: Any) -> Many:
    if (pandas := sys.modules.get("pandas")) and isinstance(replacements, pandas.Series):
        replacements = replacements.to_dict()
    if isinstance(replacements, Mapping):
        keys = range(len(dictionary)) if dictionary.names is None else dictionary.names
        for key in keys:
            if key not in replacements:
                raise InvalidValueError(f"there is no replacement for pattern {key!r}")
        replacements = [replacements[key] for key in keys]
    return many_of(replacements, "replacement")


def replace(dictionary: Compiled, text: Text, replacements: Any, chosen: Control) -> Runs:
    with chosen as c:
        many, recorder = _replacements_for(dictionary, replacements), Recorder(dictionary._vocabulary)
        handle = dictionary._native_for(text._coordinates)
        dictionary._vocabulary.admit(text._parts)
        native, inserted = (
            NativeText(text._parts, recorder.translate),
            NativeText(many.parts, recorder.translate_insertion),
        )
        arguments = native.struct, inserted.struct, address(many.offsets), many.size
        handle.call("replace", *arguments, c.value, c.out, c.count_out)
        return read_back(c.take(16), recorder, text._coordinates._replace(grid=None))


class Replacer(Exclusive):
    """``Dictionary.replace`` for a text that arrives in chunks. Get one from ``Dictionary.replacer``."""

    def __init__(self, dictionary: Compiled, replacements: Any) -> None:
        super().__init__("replacer", dictionary)
        self._recorder, many = Recorder(self._vocabulary), _replacements_for(dictionary, replacements)
        inserted = NativeText(many.parts, self._recorder.translate_insertion)
        arguments = inserted.struct, address(many.offsets), many.size
        self._handle.library.call("replacer_create", dictionary._native().value, *arguments, self._handle.out)

    def feed(self, chunk: Any, *, max_runs: int = DEFAULT_MAX_MATCHES) -> Runs:
        """Add any text, and return the output but for the longest pattern's worth of runs. A run may be split."""
        parts = self._parts_of(chunk)
        with self._alone() as handle, control(max_matches=max_runs) as c:
            native = NativeText(parts, self._recorder.translate)
            handle.call("feed", native.struct, c.value, c.out, c.count_out)
            return read_back(c.take(16), self._recorder)

    def finish(self, *, max_runs: int = DEFAULT_MAX_MATCHES) -> Runs:
        """End the text, and return the rest of the output."""
        with self._alone() as handle, control(max_matches=max_runs) as c:
            handle.call("finish", c.value, c.out, c.count_out)
            return read_back(c.take(16), self._recorder)
