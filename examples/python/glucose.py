"""Finds episodes of low and high glucose: from 15 minutes past a threshold until 15 minutes back."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from tables import read_table, to_names, to_numbers
from text_files import reporting, warn

import rlematch

EPISODES = {
    "very low": "[<54]{15min,} until: [>=54]{15min,}",
    "low": "[<70]{15min,} until: [>=70]{15min,}",
    "high": "[>180]{15min,} until: [<=180]{15min,}",
}
# Sensors write these for readings beyond their range, which is 40 to 400 mg/dL.
BEYOND_RANGE = {"low": "39", "high": "401"}


def read_readings(path: Path) -> pd.DataFrame:
    rows = read_table(path, ["id", "time", "gl"])
    has_zone = rows["time"].str.contains(r":.*[-+Z]").astype(bool)
    times = pd.to_datetime(rows["time"], format="ISO8601", errors="coerce", utc=True)
    for line in rows.index[times.isna() | ~rows["time"].str.contains(":").astype(bool)]:
        raise ValueError(f"line {line}: the time {rows['time'][line]!r} is not written as 2026-07-31 08:05:00")
    for line in rows.index[has_zone != has_zone.any()]:
        raise ValueError(f"line {line}: its time has no zone, and others have one")
    levels = to_numbers(rows["gl"].map(lambda text: BEYOND_RANGE.get(text.lower(), text)), may_be_missing=True)
    if levels.max() < 35:
        raise ValueError("the levels look like mmol/L; multiply them by 18 for mg/dL")
    rows = rows.assign(id=to_names(rows["id"]), time=times if has_zone.any() else times.dt.tz_localize(None), gl=levels)
    rows = rows.sort_values("time", kind="stable")
    is_replaced = rows.groupby("id")["time"].shift(-1) - rows["time"] < pd.Timedelta(minutes=1)
    for which, why in (rows["gl"].isna(), "have no level"), (is_replaced, "give way to another within a minute"):
        if which.any():
            warn(path, f"{which.sum()} of {len(rows)} rows {why}; the first is on line {rows.index[which].min()}")
    return rows[~is_replaced]


def generate_readings() -> pd.DataFrame:
    dice, times = np.random.default_rng(1), pd.date_range("2026-03-01", "2026-03-03", freq="5min")
    drift = {person: pd.Series(dice.normal(size=len(times))).ewm(span=30).mean() for person in ("A", "B")}
    rows = pd.concat(pd.DataFrame({"id": p, "time": times, "gl": 115 * np.exp(1.7 * x)}) for p, x in drift.items())
    return rows.query("time.dt.hour != 14").round({"gl": 0})  # the sensors are off for an hour a day


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", nargs="?", type=Path, help="id, time and gl in mg/dL; generated if absent")
    path = parser.parse_args().csv

    with reporting(path):
        readings = read_readings(path) if path else generate_readings()
        if pd.isna(step := readings.sort_values("time").groupby("id")["time"].diff().median()):
            raise ValueError("no id has two readings")
        # A reading that is a little late leaves no gap, and an outage does.
        hold = (1.5 * step).ceil("min")
        found = rlematch.Dictionary.from_rules(EPISODES).find_records(
            readings,
            "id",
            "gl",
            start="time",
            unit="1min",
            rounding="nearest",
            hold=hold,
            measure={"minutes read": "count", "least": "min", "greatest": "max", "mean": "mean"},
        )
    episodes = found.to_pandas().drop(columns="pattern")
    print(f"{len(episodes)} episodes in {len(found)} people. Readings hold {hold.total_seconds() / 60:g} minutes.")
    if len(episodes):
        print(episodes.to_string(index=False, float_format="{:.0f}".format))


if __name__ == "__main__":
    main()
