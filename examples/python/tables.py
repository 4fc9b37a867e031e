"""Reads the examples' CSV and BED files as people and spreadsheets save them."""

from __future__ import annotations

import contextlib
import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from text_files import read_text

BED_COLUMNS = ["chromosome", "start", "end", "name"]


def read_table(path: Path, columns: Sequence[str]) -> pd.DataFrame:
    """Return some columns of a CSV file as strings, indexed by line. Spreadsheets put titles above the header."""
    lines = read_text(path).split("\n")
    for first, header in enumerate(lines[:50]):
        for separator in ",;\t":
            titles = [
                title.strip().lower()
                for title in next(csv.reader([header], delimiter=separator, skipinitialspace=True), [])
            ]
            if set(columns) <= set(titles):
                return _rows(lines, first + 1, separator, {name: titles.index(name) for name in columns}, titles)
    raise ValueError(f"no header has the columns {', '.join(columns)}")


def _rows(lines: list[str], first: int, separator: str, places: dict[str, int], titles: list[str]) -> pd.DataFrame:
    reader, rows = csv.reader(lines[first:], delimiter=separator, skipinitialspace=True), {}
    for fields in reader:
        line, fields = first + reader.line_num, [field.strip() for field in fields]
        if any(fields[len(titles) :]) or (any(fields) and len(fields) <= max(places.values())):
            raise ValueError(f"line {line}: it has {len(fields)} fields, and the header {len(titles)}")
        if any(fields):
            rows[line] = [fields[place] for place in places.values()]
    return pd.DataFrame(list(rows.values()), list(rows), list(places), dtype=object)


def read_bed(path: Path) -> pd.DataFrame:
    """Return a BED file's first four columns, indexed by line. Names may hold spaces unless spaces separate them."""
    lines = {
        number: line
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip(' \t,;"') and not re.match(r'\s*"?(#|(track|browser)\b)', line)
    }
    last = next(reversed(lines.values()), "")
    rows: dict[int, list[str]] = {}
    separator = next((mark for mark in "\t;," if re.match(rf"[^\s{mark}]+ *{mark}", last.lstrip())), " ")
    for number, line in lines.items():
        fields = [
            field.strip() for field in next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True))
        ]
        fields = line.split() if len(fields) == 1 and rows else fields
        # Titles and a header come before the first line with a position.
        has_position = any(re.fullmatch(r"[-+\d][-+\d.,eE]*", field) for field in fields[1:3])
        if not rows and (not has_position or (" " in fields[0] and len(fields) < len(BED_COLUMNS))):
            continue
        if len(fields) < len(BED_COLUMNS) or not all(fields[: len(BED_COLUMNS)]):
            raise ValueError(f"line {number}: it must have a chromosome, a start, an end and a name")
        rows[number] = fields[: len(BED_COLUMNS)]
    if lines and not rows:
        raise ValueError("no line has a chromosome, a start, an end and a name")
    bed = pd.DataFrame(list(rows.values()), list(rows), BED_COLUMNS, dtype=object)
    return bed.assign(start=to_counts(bed["start"]), end=to_counts(bed["end"]))


@contextlib.contextmanager
def naming_lines(table: pd.DataFrame) -> Iterator[None]:
    """Name the line in place of the row, in errors about a file that has other lines too."""
    try:
        yield
    except ValueError as error:
        if (row := re.match(r"row (\d+)", str(error))) and table.index.max() > len(table):
            raise ValueError(f"line {table.index[int(row[1])]}{str(error)[row.end() :]}") from None
        raise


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
