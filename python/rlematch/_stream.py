"""Streams."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from . import _metadata
from ._checks import MemberCheck, Seen, has_values
from ._compiled import HasCompiled
from ._data.labels import identity
from ._data.text import Part
from ._data.values import zeros
from ._data.vocabulary import Translator
from ._errors import warn_of, whole_number
from ._exclusive import Exclusive
from ._native import DEFAULT_MAX_MATCHES, Control, Progress, address, control
from ._results.matches import MATCH, Matches
from ._types import TextLike

# A label that is in no pattern, by identity, and its symbol.
UnknownLabel = tuple[Hashable, int]


class Stream(Exclusive):
    """Searches a text that arrives in chunks. It serves one thread at a time.

    Its memory is bounded by the dictionary and the input that is fed and not yet polled. With
    rules, add the places inside their gaps and the matches held back, up to 2^22 of each.
    Get one from ``Dictionary.stream`` or ``Dictionary.resume``.
    """

    metadata: bytes
    """Bytes of your own that go into clones and snapshots, such as a file offset."""

    def __init__(self, dictionary: HasCompiled) -> None:
        super().__init__("stream", dictionary._compiled)
        self._dictionary, self._compiled, self.metadata = dictionary, dictionary._compiled, b""
        # The text's last label, if it is in no pattern: its run may go on.
        self._last_unknown: UnknownLabel | None = None
        self._control: Control | None = None
        # What the dictionary's check has seen, of which it warns once. A snapshot does not say what came before it.
        self._seen, self._warned, self._from_start = Seen(), False, True

    def _set_control(self, chosen: Control) -> None:
        self._handle.call("set_control", chosen.value)
        self._control = chosen

    def _check_chunk(self, parts: Sequence[Part]) -> None:
        """A typed column shows at once what rules can never match. Other chunks say nothing of the next."""
        check = self._compiled.check
        if check and not (own := check.of(parts)) <= self._seen and has_values(parts):
            self._seen |= own
            if isinstance(check, MemberCheck) and all(part.values.holds for part in parts):
                self._warn_once()

    def _warn_once(self) -> None:
        if not self._warned and (messages := self._compiled.type_warnings(self._seen)):
            self._warned = True
            warn_of(messages)

    # Feeding, polling and peeking may be called for every run, so they take the lock themselves: _locked is slower.

    def feed(self, chunk: TextLike, *, progress: Progress | None = None) -> None:
        """Add any text, whole or not at all. No reference to it is kept."""
        if not self._lock.acquire(False):
            raise self._busy()
        try:
            translator = self._vocabulary.translator(self._last_unknown)
            if type(chunk) is list and (runs := translator.pack(chunk)):  # a few plain pairs need no columns
                call: tuple[Any, ...] = "feed", runs, len(chunk)
                last, unmatchable = translator.if_unknown(chunk[-1][0]) if translator.unknown_labels else None, None
                if check := self._compiled.check:
                    self._seen |= check.of_labels([pair[0] for pair in chunk])
            else:
                parts, unmatchable = self._parts_of(chunk)
                self._check_chunk(parts)
                text = self._vocabulary.native(parts, translator)
                call = "feed_text", text.struct
                last = _last_if_unknown(parts, translator, self._last_unknown) if translator.unknown_labels else None
            with control(1, DEFAULT_MAX_MATCHES, progress) as c:
                if c is not self._control:
                    self._set_control(c)
                self._handle.call(*call)
                self._last_unknown, self._unmatchable = last, unmatchable
        finally:
            self._lock.release()

    def poll(self, limit: int | None = None, *, max_matches: int = DEFAULT_MAX_MATCHES) -> Matches:
        """Return the matches that nothing still to come can precede or change, or the next ``limit`` of them."""
        limit = 2**64 - 1 if limit is None else whole_number(limit, "limit")
        if not self._lock.acquire(False):
            raise self._busy()
        try:
            with control(1, max_matches, None, "poll with a limit") as c:
                if c is not self._control:
                    self._set_control(c)
                self._handle.call("ready", limit, c.count_out)
                if not (count := c.count.value):
                    return Matches(b"", self._compiled.legend)
                # Room for one more shows the stream that it is drained, so that it lets its buffers go.
                room = min(count + 1, limit)
                data = zeros(room * MATCH.size, "B")
                self._handle.call("poll", address(data), room, c.count_out)
                return Matches(data[: count * MATCH.size], self._compiled.legend)
        finally:
            self._lock.release()

    def peek(self, *, max_matches: int = DEFAULT_MAX_MATCHES) -> Matches:
        """Return all that ``poll`` would if the text were finished now, and leave the stream as it is.

        After a poll, those are the matches still going on, as an alarm needs.
        """
        if not self._lock.acquire(False):
            raise self._busy()
        try:
            with control(1, max_matches, None, "poll first") as c:
                if c is not self._control:
                    self._set_control(c)
                self._handle.call("peek", c.out, c.count_out)
                return Matches(c.take(MATCH.size), self._compiled.legend)
        finally:
            self._lock.release()

    def skip(self) -> None:
        """Drop what ``poll`` would return, without spelling it out, as when text was fed only as context."""
        with self._locked() as handle, control() as c:
            self._set_control(c)
            handle.call("skip")

    def finish(self) -> None:
        """End the text, which releases to ``poll`` what was held back.

        A text in which no value is of the patterns' type is refused here at the latest, and stays open.
        """
        with self._locked() as handle:
            self._vocabulary.refuse(self._unmatchable)
            if self._from_start:
                self._warn_once()
            handle.call("finish")

    def reset(self) -> None:
        """Drop all state, and start a new text."""
        with self._locked() as handle:
            handle.call("reset")
            self._last_unknown, self._unmatchable, self._unmatchable_count, self.metadata = None, frozenset(), 0, b""
            self._seen, self._warned, self._from_start = frozenset(), False, True

    def _state(self) -> tuple[int, bool]:
        with self._locked() as handle:
            position, finished = handle.numbers("position", "ni")
        return position, bool(finished)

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
        with self._locked() as handle:
            handle.call("clone", clone._handle.out)
            clone._last_unknown, clone.metadata = self._last_unknown, self.metadata
            clone._unmatchable, clone._unmatchable_count = self._unmatchable, self._unmatchable_count
            clone._seen, clone._warned, clone._from_start = self._seen, self._warned, self._from_start
        return clone

    __copy__ = clone

    def snapshot(self) -> bytes:
        """Return the state, unpolled and held-back matches included, for ``Dictionary.resume`` in any process."""
        with self._locked() as handle:
            writer, last = _metadata.Writer(), self._last_unknown
            fields: dict[str, Any] = {"last": [writer.label(last[0]), last[1]]} if last else {}
            if self._unmatchable != _default_unmatchable(handle.numbers("position", "ni")[0]):
                fields["foreign"] = None if self._unmatchable is None else sorted(self._unmatchable)
            writer.refuse_unsaved()
            metadata = _metadata.pack(fields, _metadata.as_bytes(self.metadata, "metadata"))
            handle.call("set_metadata", metadata, len(metadata))
            return handle.data("snapshot")

    def _resume(self, snapshot: bytes, allow_pickle: bool) -> None:
        self._compiled.handle().library.call(
            "stream_resume", self._compiled.handle().value, snapshot, len(snapshot), self._handle.out
        )
        with _metadata.unpacked(self._handle.data("metadata")) as (fields, self.metadata):
            self._from_start = not self.position
            unmatchable = fields.get("foreign", _default_unmatchable(self.position))
            self._unmatchable = None if unmatchable is None else frozenset(map(str, unmatchable))
            if "last" in fields:
                label, symbol = fields["last"]
                self._last_unknown = identity(_metadata.read_label(label, allow_pickle)), range(2**64 - 2**32)[symbol]

    def __reduce__(self) -> tuple[Any, ...]:
        return Stream, (self._dictionary,), (1, self.snapshot())

    def __setstate__(self, state: tuple[int, bytes]) -> None:
        self._resume(state[1], allow_pickle=True)


def _default_unmatchable(position: int) -> frozenset[str] | None:
    """Return the usual ``_unmatchable`` of a stream, which its snapshot leaves out."""
    return None if position else frozenset()


def _last_if_unknown(parts: Sequence[Part], translator: Translator, before: UnknownLabel | None) -> UnknownLabel | None:
    for part in reversed(parts):
        if (last := part.last_element()) >= 0:
            return translator.if_unknown(identity(part.values.at(last)))
    return before
