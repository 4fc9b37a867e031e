"""Reads the examples' CSV and BED files as people and spreadsheets save them."""

from __future__ import annotations

import contextlib
import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from text_files import read_text, warn

BED_COLUMNS = ["chromosome", "start", "end", "name"]


def read_table(path: Path, columns: Sequence[str]) -> pd.DataFrame:
    """Return some columns of a CSV file as strings, indexed by line. Spreadsheets put titles above the header."""
    lines = read_text(path).split("\n")
    first, separator, titles = _find_header(lines, columns)
    for number, line in enumerate(lines[: first - 1], 1):
        if not (_is_blank(line) or line.startswith("sep=")):
            _skip_title(path, number, line)
    for name in columns:
        if titles.count(name) > 1:
            warn(path, f"line {first}: only the first column named {name} is read")

    places, rows, last = [titles.index(name) for name in columns], {}, first
    reader = csv.reader((line + "\n" for line in lines[first:]), delimiter=separator, skipinitialspace=True)
    for fields in reader:
        number, last, fields = last + 1, first + reader.line_num, [field.strip() for field in fields]
        if any(separator in line for line in lines[number:last]):
            warn(path, f"line {number}: a quote makes one row of this and all up to line {last}; is it closed?")
        if any(fields[len(titles) :]) or (any(fields) and len(fields) <= max(places)):
            raise ValueError(f"line {number}: it has {len(fields)} fields, and the header {len(titles)}")
        if any(fields):
            rows[number] = [fields[place] for place in places]
    return pd.DataFrame(list(rows.values()), list(rows), list(columns), dtype=object)


def _find_header(lines: list[str], columns: Sequence[str]) -> tuple[int, str, list[str]]:
    """Return the header's line number, its separator and its titles."""
    for number, line in enumerate(lines[:50], 1):
        for separator in ",;\t":
            if set(columns) <= set(titles := _split(line.lower(), separator)):
                return number, separator, titles
    raise ValueError(f"no header has the columns {', '.join(columns)}")


def read_bed(path: Path) -> pd.DataFrame:
    """Return a BED file's first four columns, indexed by line. Names may hold spaces unless spaces separate them."""
    rows: dict[int, list[str]] = {}
    has_titles = False
    for number, line in enumerate(read_text(path).split("\n"), 1):
        fields = _bed_fields(line.strip())
        is_setting = re.match(r'\s*"?(track|browser)\b', line) and _positions(fields) == 0
        if _is_blank(line) or re.match(r'\s*"?#', line) or is_setting:
            continue
        # Titles and a header come before the first row. A row has both positions, or one and all its fields.
        if not rows and _positions(fields) + (len(fields) >= len(BED_COLUMNS)) < 2:
            _skip_title(path, number, line)
            has_titles = True
        elif len(fields) < len(BED_COLUMNS) or not all(fields[: len(BED_COLUMNS)]):
            raise ValueError(f"line {number}: it must have a chromosome, a start, an end and a name")
        else:
            rows[number] = fields[: len(BED_COLUMNS)]
    if has_titles and not rows:
        raise ValueError("no line has a chromosome, a start, an end and a name")
    bed = pd.DataFrame(list(rows.values()), list(rows), BED_COLUMNS, dtype=object)
    return bed.assign(start=to_counts(bed["start"]), end=to_counts(bed["end"]))


def _bed_fields(line: str) -> list[str]:
    """Split a line in whichever way gives a start and an end, since one file may mix tabs and spaces."""
    for separator in "\t ;,":
        fields = _split(" ".join(line.split()) if separator == " " else line, separator)
        if _positions(fields) == 2:
            return fields
    return max((_split(line, separator) for separator in "\t;,"), key=len)


def _positions(fields: list[str]) -> int:
    """Count how many of the start and the end look like numbers, well written or not."""
    return sum(bool(re.fullmatch(r"[-+]?\d([\d\s.,'eE+]*\d)?", field)) for field in fields[1:3])


def _split(line: str, separator: str) -> list[str]:
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _is_blank(line: str) -> bool:
    return not line.strip().strip(' \t,;"')


def _skip_title(path: Path, number: int, line: str) -> None:
    warn(path, f"line {number}: skipped as a title: {line[:60]!r}")


@contextlib.contextmanager
def naming_lines(table: pd.DataFrame) -> Iterator[None]:
    """Name the line in place of the row, in errors about a file that has other lines too."""
    try:
        yield
    except ValueError as error:
        if (row := re.match(r"row (\d+)", str(error))) and table.index.max() > len(table):
            raise ValueError(f"line {table.index[int(row[1])]}{str(error)[row.end() :]}") from None
        raise


def to_names(column: pd.Series[Any]) -> pd.Series[Any]:
    """Check a column that groups the rows. A spreadsheet's merged cells name only the first row of each group."""
    if (blank := column == "").any():
        raise ValueError(f"line {blank.idxmax()}: the {column.name} is blank; write it on every row")
    return column


def to_counts(column: pd.Series[Any]) -> pd.Series[Any]:
    """Convert a column of whole numbers, exactly."""
    for line, text in column[~column.str.fullmatch(r"\+?[0-9]{1,18}(\.0?)?").astype(bool)].items():
        raise ValueError(f"line {line}: the {column.name} {text!r} is not a whole number such as 0 or 1200")
    return column.map(lambda text: int(text.partition(".")[0])).astype("int64")


def to_numbers(column: pd.Series[Any], may_be_missing: bool = False) -> pd.Series[Any]:
    """Convert a column of ``read_table``, and name the first value that is no number."""
    numbers = pd.to_numeric(column.map(lambda text: text.replace("\N{MINUS SIGN}", "-")), errors="coerce")
    wrong = numbers.isna() & ~(column.map(str.lower).isin(["", "na", "n/a", "#n/a", "nan", "null"]) & may_be_missing)
    if wrong.any():
        line = column.index[wrong][0]
        raise ValueError(f"line {line}: the {column.name} {column[line]!r} is not a number such as 12 or -0.5")
    return numbers
