"""Streams."""

from __future__ import annotations

import ctypes
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from . import _buffers, _metadata
from ._control import DEFAULT_MAX_MATCHES, Progress, control
from ._errors import whole_number
from ._exclusive import Exclusive
from ._labels import Translator
from ._matches import MATCH, Matches
from ._text import NativeText

if TYPE_CHECKING:
    from ._dictionary import Dictionary


class Stream(Exclusive):
    """Searches a text that arrives in chunks. It serves one thread at a time.

    Its memory is bounded by the dictionary and the input that is fed and not yet polled.
    Get one from ``Dictionary.stream`` or ``Dictionary.resume``.
    """

    metadata: bytes
    """Bytes of your own that go into clones and snapshots, such as a file offset."""

    def __init__(self, dictionary: Dictionary) -> None:
        super().__init__("stream", dictionary._vocabulary)
        self._dictionary, self.metadata = dictionary, b""
        # The text's last label and its symbol, if it is in no pattern: its run may go on.
        self._last: list[tuple[Hashable, int]] = []

    def feed(self, chunk: Any, *, progress: Progress | None = None) -> None:
        """Add any text, whole or not at all. No reference to it is kept."""
        parts = self._parts_of(chunk)
        with self._alone() as handle, control(progress=progress) as c:
            translator = Translator(self._vocabulary, self._last)
            text, last = NativeText(parts, translator.translate), self._last
            for part in parts if translator.strangers else ():
                for label in part.last_label():
                    last = [(label, translator.strangers[label])] if label in translator.strangers else []
            handle.call("set_control", c)
            handle.call("feed_text", text)
            self._last = last

    def poll(self, limit: int | None = None, *, max_matches: int = DEFAULT_MAX_MATCHES) -> Matches:
        """Return the matches that nothing still to come can precede or change, or the next ``limit`` of them."""
        limit = 2**64 - 1 if limit is None else whole_number(limit, "limit")
        with self._alone() as handle:
            with control(max_matches=max_matches, advice="poll with a limit") as c:
                handle.call("set_control", c)
                count = handle.number("ready", limit)
            data = _buffers.zeros(count * MATCH.size, "B")
            if count:
                handle.call("set_control", None)
                handle.number("poll", _buffers.address(data), count)
        return Matches(data, self._dictionary.names)

    def skip(self) -> None:
        """Drop what ``poll`` would return, without spelling it out, as when text was fed only as context."""
        with self._alone() as handle, control() as c:
            handle.call("set_control", c)
            handle.call("skip")

    def finish(self) -> None:
        """End the text, which releases to ``poll`` what was held back."""
        with self._alone() as handle:
            handle.call("finish")

    def reset(self) -> None:
        """Drop all state, and start a new text."""
        with self._alone() as handle:
            handle.call("reset")
            self._last, self.metadata = [], b""

    def _state(self) -> tuple[int, bool]:
        position, finished = ctypes.c_uint64(), ctypes.c_int()
        with self._alone() as handle:
            handle.call("position", ctypes.byref(position), ctypes.byref(finished))
        return position.value, bool(finished)

    @property
    def position(self) -> int:
        """The number of symbols fed."""
        return self._state()[0]

    @property
    def finished(self) -> bool:
        """Whether ``finish`` has been called."""
        return self._state()[1]

    def clone(self) -> Stream:
        """Return an independent stream in the same state."""
        clone = Stream(self._dictionary)
        with self._alone() as handle:
            handle.call("clone", clone._handle.out)
            clone._last, clone.metadata = self._last, self.metadata
        return clone

    __copy__ = clone

    def snapshot(self) -> bytes:
        """Return the state, unpolled and held-back matches included, for ``Dictionary.resume`` in any process."""
        with self._alone() as handle:
            writer = _metadata.Writer()
            fields = {"last": [writer.label(self._last[0][0]), self._last[0][1]]} if self._last else {}
            writer.insist()
            metadata = _metadata.pack(fields, _metadata.as_bytes(self.metadata, "metadata"))
            handle.call("set_metadata", metadata, len(metadata))
            return handle.data("snapshot")

    def _resume(self, snapshot: bytes, allow_pickle: bool) -> None:
        self._dictionary._native().library.call(
            "stream_resume", self._dictionary._native().value, snapshot, len(snapshot), self._handle.out
        )
        with _metadata.unpacked(self._handle.data("metadata")) as (fields, self.metadata):
            if "last" in fields:
                label, symbol = fields["last"]
                self._last = [(_metadata.read_label(label, allow_pickle), range(2**64 - 2**32)[symbol])]

    def __reduce__(self) -> tuple[Any, ...]:
        return Stream, (self._dictionary,), (1, self.snapshot())

    def __setstate__(self, state: tuple[int, bytes]) -> None:
        self._resume(state[1], allow_pickle=True)
