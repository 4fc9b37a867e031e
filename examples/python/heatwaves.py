"""Finds marine heatwaves: five days or more above the seasonal threshold, joined across breaks of up to two."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from tables import naming_lines, read_table, to_names, to_numbers
from text_files import reporting

import rlematch

HEATWAVE = "[>0]{5d,} (.{,2d} [>0]{5d,})*"
MEASURE = {"peak": "max", "peak day": "argmax", "mean": "mean", "total": "sum"}


def read_days(path: Path) -> pd.DataFrame:
    days = read_table(path, ["site", "date", "excess"])
    dates = pd.to_datetime(days["date"], format="ISO8601", errors="coerce")
    dates = dates.mask(days["date"].map(len) < len("20260731"))  # A month or a year would pass for its first day.
    if dates.hasnans:
        line = dates.index[dates.isna()][0]
        raise ValueError(f"line {line}: the date {days['date'][line]!r} is not written as 2026-07-31")
    return days.assign(site=to_names(days["site"]), date=dates, excess=to_numbers(days["excess"], may_be_missing=True))


def generate_days() -> pd.DataFrame:
    dice, dates = np.random.default_rng(1), pd.date_range("2015-01-01", "2024-12-31")
    noise = {site: pd.Series(dice.normal(size=len(dates))).ewm(span=20).mean() for site in ("north", "south")}
    return pd.concat(pd.DataFrame({"site": site, "date": dates, "excess": 3 * x - 0.9}) for site, x in noise.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "csv", nargs="?", type=Path, help="site, date and excess over the threshold; generated if absent"
    )
    path = parser.parse_args().csv

    with reporting(path):
        days = read_days(path) if path else generate_days()
        if days.empty:
            raise ValueError("there are no rows")
        # Each row is one day, so a day that is absent is a missing value.
        days["next"] = days["date"] + pd.Timedelta(days=1)
        days, heatwaves = days.sort_values("date", kind="stable"), rlematch.Dictionary.from_rules([HEATWAVE])
        with naming_lines(days):
            found = heatwaves.find_records(days, "site", "excess", start="date", end="next", unit="1d", measure=MEASURE)
    events = found.to_pandas().drop(columns="pattern")
    events.insert(3, "days", (events["end"] - events["start"]).dt.days)
    print(f"{len(events)} heatwaves at {len(found)} sites. Each ends on the first day after it.")
    if len(events):
        print(events.to_string(index=False, float_format="{:.2f}".format))


if __name__ == "__main__":
    main()
