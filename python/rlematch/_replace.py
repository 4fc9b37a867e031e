"""Rewriting matches."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _text
from ._columns import library_of
from ._control import DEFAULT_MAX_MATCHES, control
from ._coordinates import PLAIN, Coordinates
from ._errors import InvalidValueError
from ._exclusive import Exclusive
from ._labels import Translator
from ._many import Many, each_of, gather
from ._native import Result
from ._runs import Runs
from ._text import NativeText, Part

if TYPE_CHECKING:
    from ._dictionary import Dictionary


def replacements_for(dictionary: Dictionary, replacements: Any) -> Many:
    if library_of(replacements) == "pandas" and replacements.ndim == 1:
        replacements = replacements.to_dict()
    if isinstance(replacements, Mapping):
        keys = range(len(dictionary)) if dictionary.names is None else dictionary.names
        for key in keys:
            if key not in replacements:
                raise InvalidValueError(f"there is no replacement for pattern {key!r}")
        replacements = [replacements[key] for key in keys]
    return gather(each_of(replacements, "replacement"), "replacement")


def output(result: Result, translator: Translator, signed: bool, coordinates: Coordinates = PLAIN) -> Runs:
    return Runs._of([_text.from_pair_bytes(result.view(16), signed, translator.read_back)], coordinates)


class Replacer(Exclusive):
    """``Dictionary.replace`` for a text that arrives in chunks. Get one from ``Dictionary.replacer``."""

    def __init__(self, dictionary: Dictionary, replacements: Any) -> None:
        super().__init__("replacer", dictionary._vocabulary)
        self._translator, many = Translator(self._vocabulary), replacements_for(dictionary, replacements)
        arguments = many.arguments(self._translator.translate)
        self._handle.library.call("replacer_create", dictionary._native().value, *arguments, self._handle.out)
        self._signed = _text.is_signed(many.parts)

    def _take(self, function: str, parts: list[Part] | None, max_runs: int) -> Runs:
        result = Result()
        with self._alone() as handle, control(max_matches=max_runs) as c:
            chunk = [] if parts is None else [NativeText(parts, self._translator.translate)]
            handle.call(function, *chunk, c, result.out, result.count_out)
            self._signed &= _text.is_signed(parts or ())
            return output(result, self._translator, self._signed)

    def feed(self, chunk: Any, *, max_runs: int = DEFAULT_MAX_MATCHES) -> Runs:
        """Add any text, and return the output but for the longest pattern's worth of runs. A run may be split."""
        return self._take("feed", self._parts_of(chunk), max_runs)

    def finish(self, *, max_runs: int = DEFAULT_MAX_MATCHES) -> Runs:
        """End the text, and return the rest of the output."""
        return self._take("finish", None, max_runs)
