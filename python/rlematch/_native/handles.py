"""Owning what the library returns."""

from __future__ import annotations

import ctypes
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from .._errors import ForkError, StateError
from .library import library, with_numbers

# ctypes makes a class for each array size, so one huge size serves all, sliced at once.
_ANY_SIZE: Any = ctypes.c_char * (1 << 47)
# Copying this many bytes is quicker than making an owner for them.
_GREATEST_COPY = 1 << 14


class _Warning(ctypes.Structure):
    _fields_ = (("rule", ctypes.c_size_t), ("message", ctypes.c_char_p))


class Handle:
    """Owns a handle. It exists before the call that fills it, so an interrupt leaks nothing."""

    def __init__(self, prefix: str, noun: str = "") -> None:
        self._value = ctypes.c_void_p()
        self._prefix, self._noun = prefix, noun or prefix
        self.out = ctypes.byref(self._value)
        self.library = library()
        self._methods = self.library.methods[prefix]
        # What to call the patterns that the library's messages number.
        self.names: Sequence[Hashable] | None = None
        # Of rules that were compiled for a text's unit: the warnings that only this unit brings.
        self.unit_warnings: Sequence[str] = ()

    def _insist_on_usable(self) -> None:
        if not self._value:
            raise StateError(f"the {self._noun} is closed")
        if self.library.inherited:
            raise ForkError(
                f"a {self._noun} cannot cross a fork; make it in the child, or resume a stream there from a snapshot"
            )

    @property
    def value(self) -> int | None:
        self._insist_on_usable()
        return self._value.value

    def call(self, name: str, *arguments: object) -> None:
        """Call a function of rlematch.h: "find", on a handle with the prefix "dict", is rlem_dict_find."""
        if status := self._methods[name](self._value, *arguments):
            self._insist_on_usable()
            raise self.library.error(status, self.names)

    def numbers(self, name: str, outputs: str, *arguments: object) -> list[int]:
        """Call a function that writes numbers, with a letter in ``outputs`` for each: "n" for 64 bits, "i" for int."""
        return with_numbers(self.call, name, outputs, *arguments)

    def number(self, name: str) -> int:
        return self.numbers(name, "n")[0]

    def data(self, name: str, *arguments: object) -> bytes:
        result = Result()
        self.call(name, *arguments, result.out, result.count_out)
        return result.take(1).tobytes()

    def string(self, name: str, *arguments: object) -> str:
        result = Result()
        self.call(name, *arguments, result.out)
        return ctypes.string_at(result.address).decode(errors="surrogatepass")

    def warnings(self, text: bytes | None = None) -> list[tuple[int, str]]:
        """Return the rule and the message of each of a dictionary's warnings, given a text's struct or none."""
        result = Result()
        self.call("warnings", text, result.out, result.count_out)
        structs = ctypes.cast(result.address, ctypes.POINTER(_Warning))[: result.count.value] if result.address else []
        return [(each.rule, each.message.decode(errors="replace")) for each in structs]

    def close(self) -> None:
        value, self._value.value = self._value.value, None
        if value:
            # An inherited copy refuses harmlessly. Callers keep other calls out, so none is busy.
            self._methods["free"](value)

    __del__ = close


class Result:
    """Places for the address and count that a call returns, and the owner of that memory."""

    def __init__(self) -> None:
        self.address, self.count = ctypes.c_void_p(), ctypes.c_uint64()
        self.out, self.count_out = ctypes.byref(self.address), ctypes.byref(self.count)
        self._free = library().free

    def take(self, item_size: int) -> memoryview:
        """Return the bytes, which live as long as any view of them, and be ready for another call."""
        if not (address := self.address.value):
            return memoryview(b"")
        memory, size = _ANY_SIZE.from_address(address), self.count.value * item_size
        if size <= _GREATEST_COPY:
            copy = bytearray(memory[:size])
            self.address.value = None
            self._free(address)
            return memoryview(copy)
        memory.owner = owner = Result()
        self.address.value, owner.address.value = None, address
        return memoryview(memory).cast("B")[:size]

    def __del__(self) -> None:
        if self.address:
            self._free(self.address)


def nanoseconds_in(amount: str) -> Fraction:
    """Read an amount of time, such as "30s"."""
    result = Result()
    library().call("parse_duration", amount.encode(errors="replace"), result.out, result.count_out)
    return Fraction(result.take(1).tobytes().decode())
