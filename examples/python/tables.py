"""Reads the examples' CSV files as spreadsheets save them."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from text_files import read_text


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


def to_numbers(column: pd.Series[Any], may_be_missing: bool = False) -> pd.Series[Any]:
    """Convert a column of ``read_table``, and name the first value that is no number."""
    numbers = pd.to_numeric(column.map(lambda text: text.replace("\N{MINUS SIGN}", "-")), errors="coerce")
    wrong = numbers.isna() & ~(column.isin(["", "NA", "NaN", "nan"]) & may_be_missing)
    if wrong.any():
        line = column.index[wrong][0]
        raise ValueError(f"line {line}: the {column.name} {column[line]!r} is not a number such as 12 or -0.5")
    return numbers
