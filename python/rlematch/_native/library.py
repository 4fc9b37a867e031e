"""Loading the C library, and calling it."""

from __future__ import annotations

import ctypes
import errno
import os
import sys
import threading
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any

from .. import _errors

# The arguments of each function that returns a status: pointer, number of 64 bits, int, double.
_ARGUMENT_TYPES: dict[str, Any] = {
    "p": ctypes.c_void_p,
    "n": ctypes.c_uint64,
    "i": ctypes.c_int32,
    "d": ctypes.c_double,
}
SIGNATURES = {
    "live_handles": "p",
    "control_create": "p",
    "control_set_threads": "pn",
    "control_set_max_matches": "pn",
    "control_set_progress": "ppp",
    "control_progress": "ppp",
    "control_free": "p",
    "builder_create": "p",
    "builder_set_kind": "pi",
    "builder_set_deterministic": "pi",
    "builder_set_memory_limit": "pn",
    "builder_set_metadata": "ppn",
    "builder_set_control": "pp",
    "builder_add_many": "pppn",
    "builder_add_ranges": "pppn",
    "builder_add_rule": "pp",
    "builder_set_symbol": "ppn",
    "builder_set_unit": "pnn",
    "parse_duration": "ppp",
    "builder_rule_values": "pnpp",
    "builder_compile": "pp",
    "builder_free": "p",
    "dict_patterns": "pp",
    "dict_max_runs": "pp",
    "dict_memory": "pp",
    "dict_options": "ppp",
    "dict_has_rules": "pp",
    "dict_rule": "pnp",
    "dict_for_unit": "pnnipp",
    "dict_warnings": "pppp",
    "dict_metadata": "ppp",
    "dict_find": "ppppp",
    "dict_find_many": "pppnppp",
    "dict_count": "ppppn",
    "dict_summarize_many": "pppnippn",
    "dict_contains": "pppp",
    "dict_replace": "ppppnppp",
    "dict_save": "ppp",
    "dict_save_file": "pp",
    "dict_load": "pnnpp",
    "dict_load_file": "pnpp",
    "dict_free": "p",
    "stream_create": "pp",
    "stream_set_control": "pp",
    "stream_feed": "ppn",
    "stream_feed_text": "pp",
    "stream_poll": "ppnp",
    "stream_ready": "pnp",
    "stream_peek": "ppp",
    "stream_skip": "p",
    "stream_finish": "p",
    "stream_reset": "p",
    "stream_position": "ppp",
    "stream_set_metadata": "ppn",
    "stream_metadata": "ppp",
    "stream_clone": "pp",
    "stream_snapshot": "ppp",
    "stream_resume": "ppnp",
    "stream_free": "p",
    "cursor_create": "ppp",
    "cursor_next": "pppnp",
    "cursor_free": "p",
    "replacer_create": "pppnp",
    "replacer_feed": "ppppp",
    "replacer_finish": "pppp",
    "replacer_free": "p",
    "measure_many": "ppnpppp",
    "encode": "pppp",
    "length": "ppp",
    "compare": "pnpnp",
    "sort": "ppnpp",
    "widen": "pndpp",
    "around": "pnddp",
}

_IO_STATUS = 13
ERRORS: dict[int, type[_errors.Error]] = {
    1: _errors.StateError,
    2: _errors.InvalidValueError,
    3: _errors.InvalidValueError,
    4: _errors.InvalidValueError,
    5: _errors.LimitError,
    6: _errors.LimitError,
    7: _errors.TooManyMatchesError,
    8: _errors.StateError,
    9: _errors.BusyError,
    11: _errors.ForkError,
    12: _errors.OutOfMemoryError,
    14: _errors.TruncatedDataError,
    15: _errors.CorruptDataError,
    16: _errors.ForeignDataError,
    17: _errors.NewerDataError,
    18: _errors.WrongDictionaryError,
}

_PATH = Path(__file__).parent.with_name("librlematch.dylib" if sys.platform == "darwin" else "librlematch.so")


def with_numbers(call: Callable[..., None], name: str, outputs: str, *arguments: object) -> list[int]:
    """Call a function whose last arguments are places for numbers, with the letters of SIGNATURES."""
    places = [_ARGUMENT_TYPES[letter]() for letter in outputs]
    call(name, *arguments, *map(ctypes.byref, places))
    return [place.value for place in places]


class Library:
    """One loaded copy of the library. ctypes releases the GIL during each call."""

    def __init__(self, path: str) -> None:
        try:
            self._dll = ctypes.CDLL(path)
        except OSError as error:
            raise _errors.Error(f"cannot load the rlematch library ({error}); install it with pip") from error
        self._dll.rlem_last_error.restype = ctypes.c_char_p
        self._dll.rlem_last_error_pattern.restype = ctypes.c_int64
        self.free = self._dll.rlem_free
        self.free.argtypes, self.free.restype = [ctypes.c_void_p], None
        self.functions = {name: self._dll[f"rlem_{name}"] for name in SIGNATURES}
        # The same functions by the type of their handle: methods["dict"]["find"].
        self.methods: dict[str, dict[str, Any]] = {}
        for name, function in self.functions.items():
            function.argtypes = [_ARGUMENT_TYPES[letter] for letter in SIGNATURES[name]]
            prefix, _, method = name.partition("_")
            self.methods.setdefault(prefix, {})[method] = function
        # In a forked child, this copy refuses every call.
        self.inherited = False

    def call(self, name: str, *arguments: object, names: Sequence[Hashable] | None = None) -> None:
        if status := self.functions[name](*arguments):
            raise self.error(status, names)

    def numbers(self, name: str, outputs: str, *arguments: object) -> list[int]:
        return with_numbers(self.call, name, outputs, *arguments)

    def error(self, status: int, names: Sequence[Hashable] | None = None) -> _errors.Error:
        """Return the exception for this thread's last call, with a pattern's name in place of its number."""
        message, index = self._dll.rlem_last_error().decode(errors="replace"), self._dll.rlem_last_error_pattern()
        if names is not None and 0 <= index < len(names):
            message = _errors.with_name(message, index, names[index])
        if status != _IO_STATUS:
            return ERRORS.get(status, _errors.Error)(message)
        number = self._dll.rlem_last_errno() or errno.EINVAL
        return (_errors.AbsentFileError if number == errno.ENOENT else _errors.FileError)(number, message)


_library: Library | None = None
_inherited = False
_loading = threading.Lock()


def library() -> Library:
    """Return the copy that works in this process."""
    global _library
    if _library is None:
        with _loading:
            if _library is None:
                _library = Library(_fresh_copy() if _inherited else str(_PATH))
    return _library


def _fresh_copy() -> str:
    """Give a forked child, whose inherited Go runtime has lost its threads, a path to a new one."""
    try:
        # It stays open: the loader would answer a reused path with an older, dead copy.
        descriptor = os.memfd_create("librlematch")
        with open(descriptor, "wb", closefd=False) as copy:
            copy.write(_PATH.read_bytes())
    except (AttributeError, OSError) as error:
        raise _errors.ForkError(
            "rlematch was used before this process forked, and cannot be loaded afresh here; "
            "use the 'spawn' or 'forkserver' start method"
        ) from error
    return f"/proc/self/fd/{descriptor}"


def _forget_library() -> None:
    global _library, _inherited, _loading
    _inherited = _inherited or _library is not None or _loading.locked()
    if _library is not None:
        _library.inherited = True
    _library, _loading = None, threading.Lock()


os.register_at_fork(after_in_child=_forget_library)
