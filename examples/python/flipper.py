"""Reads the infrared files of the Flipper Zero: lines of "key: value", in which each name begins a signal.

Collections are edited by hand. What cannot be read is left out, and its place and cause are added to ``skipped``.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from text_files import READ_ERRORS, cause_of, read_text, warn

HEADER_KEYS = {"filetype", "version"}
SIGNAL_KEYS = {"name", "type", "protocol", "address", "command", "frequency", "duty_cycle", "data"}

Fields = dict[str, tuple[int, str]]  # by key: the line's number, and the value


class Signal(NamedTuple):
    """A parsed signal has a protocol, an address and a command. A raw one has timings."""

    name: str
    protocol: str
    address: bytes
    command: bytes
    timings: list[int]
    place: str = ""


def read_signals(path: Path, skipped: list[str]) -> Iterator[Signal]:
    """Yield the signals of a file, or of every .ir file under a folder."""
    for file in sorted(_files(path, skipped)) if path.is_dir() else [path]:
        try:
            # Keys and numbers are ASCII, so a comment or a name in an unknown encoding does no harm.
            text = read_text(file, errors="replace")
        except READ_ERRORS as error:
            skipped.append(f"{file}: {cause_of(error)}")
            continue
        if not re.search(r"(?i)name\s*:", text):
            skipped.append(f"{file}: no line names a signal")
            continue
        for fields in _split(file, text, skipped):
            try:
                yield _signal(file, fields)
            except ValueError as error:
                skipped.append(f"{file}: {error}")


def _files(folder: Path, skipped: list[str]) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder, onerror=lambda e: skipped.append(f"{e.filename}: {cause_of(e)}")):
        for path in (Path(parent, name) for name in folders + files):
            if os.path.isdir(path):
                if os.path.islink(path):
                    skipped.append(f"{path}: links to folders are not followed")
            elif path.name.lower().endswith((".ir", ".ir.gz")):
                if os.path.isfile(path):
                    yield path
                else:
                    skipped.append(f"{path}: it is no regular file, or cannot be reached")


def _split(file: Path, text: str, skipped: list[str]) -> Iterator[Fields]:
    """Yield each signal's fields. A repeated key begins a signal too, so a lost name spoils no other."""
    fields: Fields = {}
    for number, line in _unwrapped(text):
        key, colon, value = (part.strip() for part in line.partition(":"))
        key = key.lower()
        if colon and key in SIGNAL_KEYS:
            if fields and (key == "name" or key in fields):
                yield fields
                fields = {}
            if key == "name" and "\N{REPLACEMENT CHARACTER}" in value:
                warn(file, f"line {number}: the name is not UTF-8, and is shown as {value!r}")
            fields[key] = number, value if key == "name" else re.sub("#.*", "", value).strip()
        elif not (line.startswith("#") or key in HEADER_KEYS):
            skipped.append(f"{file}: line {number}: {line[:40]!r} is not 'key: value' with a known key")
    if fields:
        yield fields


def _unwrapped(text: str) -> Iterator[tuple[int, str]]:
    """Number the lines that are not blank. Data may go on over lines that start with a digit."""
    number = 1
    for match in re.finditer(r"(?im)^[^\S\n]*(data *:.*(?:\n\s*\d.*)*|.*)\n?", text):
        if line := match[1].strip():
            yield number, line
        number += match[0].count("\n")


def _signal(file: Path, fields: Fields) -> Signal:
    key, (first, name) = next(iter(fields.items()))
    if key != "name":
        raise ValueError(f"line {first}: this {key} is a signal's second, or has no name above it")
    signal = Signal(f"{file.stem}, {name}", "", b"", b"", [], f"{file}: line {first}")
    missing = [key for key in ("protocol", "address", "command") if key not in fields or not fields[key][1]]
    if not missing:
        address, command = _bytes(*fields["address"]), _bytes(*fields["command"])
        signal = signal._replace(protocol=fields["protocol"][1], address=address, command=command)
    if "data" in fields:
        signal = signal._replace(timings=_timings(*fields["data"]))
    if missing and not signal.timings:
        raise ValueError(f"line {first}: the signal {name!r} has no data, and no {missing[0]}")
    return signal


def _timings(number: int, value: str) -> list[int]:
    for timing in value.split():
        if not (timing.isascii() and timing.isdigit() and len(timing) < 12):
            raise ValueError(f"line {number}: {timing[:40]!r} is not a whole number of microseconds")
    return list(map(int, value.split()))


def _bytes(number: int, value: str) -> bytes:
    try:
        return bytes.fromhex(" ".join(value.split()))
    except ValueError:
        raise ValueError(f"line {number}: {value[:40]!r} is not bytes such as '04 00 00 00'") from None
