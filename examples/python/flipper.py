"""Reads the infrared files of the Flipper Zero: lines of "key: value", in which each name begins a signal."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from text_files import read_text

Fields = dict[str, tuple[int, str]]  # by key: the line's number, and the value


class Signal(NamedTuple):
    """A parsed signal has a protocol, an address and a command. A raw one has timings."""

    name: str
    protocol: str
    address: bytes
    command: bytes
    timings: list[int]


def read_signals(path: Path) -> Iterator[Signal]:
    fields: Fields = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        key, colon, value = (part.strip() for part in line.partition(":"))
        if key.startswith("#") or not (key or colon):
            continue
        if not colon:
            raise ValueError(f"line {number}: {key[:40]!r} is not 'key: value'")
        if (key := key.lower()) == "name" and "name" in fields:
            yield _signal(fields)
            fields = {}
        if key in fields:
            raise ValueError(f"line {number}: the signal has its {key} on line {fields[key][0]}; is a name missing?")
        fields[key] = number, value
    if "name" in fields:
        yield _signal(fields)


def _signal(fields: Fields) -> Signal:
    first, name = fields["name"]
    if "data" in fields:
        number, timings = fields["data"]
        for timing in timings.split():
            if not (timing.isascii() and timing.isdigit() and len(timing) < 12):
                raise ValueError(f"line {number}: {timing[:40]!r} is not a whole number of microseconds")
        return Signal(name, "", b"", b"", list(map(int, timings.split())))
    if missing := [key for key in ("protocol", "address", "command") if key not in fields]:
        raise ValueError(f"line {first}: the signal {name!r} has no data, and no {missing[0]}")
    return Signal(name, fields["protocol"][1], _bytes(*fields["address"]), _bytes(*fields["command"]), [])


def _bytes(number: int, value: str) -> bytes:
    try:
        return bytes.fromhex(value).ljust(4, b"\0")
    except ValueError:
        raise ValueError(f"line {number}: {value[:40]!r} is not bytes such as '04 00 00 00'") from None
