"""Opens the examples' input however it was saved, and reports what is wrong with it."""

from __future__ import annotations

import codecs
import contextlib
import csv
import gzip
import io
import re
import signal
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

import rlematch

# Bytes that Windows-1252 lacks, and sequences that are more likely UTF-8 or another script than accents.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xc2-\xc5][\x80-\xbf]|[\x80-\xff]{3}")

READ_ERRORS = (OSError, ValueError, EOFError, csv.Error, zlib.error)


def read_text(path: Path, errors: str = "strict") -> str:
    """Return a file's text with plain line ends, gzipped or not, in UTF-8, UTF-16 or Windows-1252."""
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        data = gzip.decompress(data)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors)
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors)
    else:
        text = _decode_bytes(data, errors)
    # Files that were joined have a byte-order mark at each join.
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _decode_bytes(data: bytes, errors: str) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        if not _NOT_WESTERN.search(data):
            return data.decode("cp1252")
        if errors != "strict":
            return data.decode("utf-8", errors)
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line}: byte {data[error.start]:#x} is not UTF-8; save the file as UTF-8") from None


def cause_of(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error).strip()


def warn(path: Path | None, message: str) -> None:
    print(f"{path}: {message}", file=sys.stderr)


@contextlib.contextmanager
def reporting(path: Path | None) -> Iterator[None]:
    """Turn bad input into one line and a failing exit."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # end quietly when piped to head
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal's encoding lacks
    try:
        yield
    except (*READ_ERRORS, rlematch.Error) as error:
        sys.exit(f"{getattr(error, 'filename', None) or path}: {cause_of(error)}")
