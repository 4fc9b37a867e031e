"""Opens the examples' input however it was saved, and reports what is wrong with it."""

from __future__ import annotations

import codecs
import contextlib
import csv
import gzip
import io
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

import rlematch

# Bytes that Windows-1252 lacks, and sequences that are more likely UTF-8 or another script than accents.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xc2-\xc5][\x80-\xbf]|[\x80-\xff]{3}")


def read_text(path: Path) -> str:
    """Return a file's text with plain line ends, gzipped or not, in UTF-8, UTF-16 or Windows-1252."""
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        data = gzip.decompress(data)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            if _NOT_WESTERN.search(data):
                line, byte = error.object.count(b"\n", 0, error.start) + 1, error.object[error.start]
                raise ValueError(f"line {line}: byte {byte:#x} is not UTF-8; save the file as UTF-8") from None
            text = data.decode("cp1252")
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")


@contextlib.contextmanager
def reporting(path: Path | None) -> Iterator[None]:
    """Turn bad input into one line and a failing exit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal's encoding lacks
    try:
        yield
    except OSError as error:
        sys.exit(f"{error.filename or path}: {error.strerror or error}")
    except (ValueError, EOFError, csv.Error, zlib.error, rlematch.Error) as error:
        sys.exit(f"{path}: {str(error).strip()}")
