"""Jobs from arrays to their final table, with the rule compiled each time. The data is repeated many times."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import peers
from job import Job

from rlematch import Dictionary, Runs


def rule(source: str) -> Dictionary:
    return Dictionary.from_rules([source])


def tables(folder: Path) -> Iterator[Job]:
    """A row for each event."""

    def job(title: str, ours: Callable[[], Any], by_hand: Callable[[], Any], headline: tuple[str, str, str]) -> Job:
        return Job(title, ours, {"NumPy": by_hand}, lambda columns: np.array(columns, "f8").round(4), headline)

    def columns(found: Any) -> list[Any]:
        return [column.to_numpy() for name, column in found.to_pandas().items() if name != "pattern"]

    excess, anomaly = (np.tile(np.load(folder / "jobs/marine.npz")[name], (333, 1)) for name in ("excess", "anomaly"))
    heat = {"peak": (anomaly, "max"), "day": (anomaly, "argmax"), "total": (anomaly, "sum")}
    yield job(
        f"heatwaves with peak, day and sum, in {excess.size / 1e6:.0f} M days",
        lambda: columns(rule(peers.HEATWAVE).find_many(excess, measure=heat)),
        lambda: peers.heatwave_table(excess, anomaly),
        (
            "heatwaves",
            "five hot days or more, across breaks of two; their peak, day and sum",
            "marineHeatWaves",
        ),
    )

    spi = np.tile(np.load(folder / "jobs/droughts.npz")["spi"], (1667, 1))
    yield job(
        f"droughts with their sum, in {spi.size / 1e6:.1f} M months",
        lambda: columns(rule(peers.DROUGHT).find_many(spi, measure={"total": "sum"})),
        lambda: peers.drought_table(spi),
        ("droughts", "from two dry months until a wet one; their severity", "xclim"),
    )

    track = pd.read_csv(folder / "jobs/enrichment.bedgraph.gz", sep="\t", header=None)
    starts, ends = ((track[i].to_numpy() + np.arange(20)[:, None] * track[2].max()).ravel() for i in (1, 2))
    values = np.tile(track[3], 20)
    yield job(
        f"peaks with their height, in {len(values) / 1e6:.1f} M intervals",
        lambda: columns(rule(peers.PEAK).find(Runs.from_intervals(starts, ends, values), measure={"most": "max"})),
        lambda: peers.peak_table(starts, ends, values),
        ("peaks", "enrichment of 2 or more for 200 bp, bridging dips of 30; their height", "MACS"),
    )

    levels, lengths = (np.tile(np.load(folder / "jobs/sensor.npz")[name][:-1], 432) for name in ("levels", "lengths"))

    def readings() -> list[Any]:
        times, _, rows = columns(rule(peers.SENSOR_FRAME).find(Runs(levels, lengths), measure={"row": "row"}))
        return [times, *peers.sensor_readings(lengths, rows)]

    yield job(
        f"a sensor's readings, in {len(lengths) / 1e6:.1f} M pulses",
        readings,
        lambda: peers.sensor_table(levels, lengths),
        ("sensor frames", "a DHT22's readings, from a logic analyser's pulses", "sigrok"),
    )


def grids(folder: Path) -> Iterator[Job]:
    """Each year's summary of each cell, in a grid that has time first."""
    cities = np.load(folder / "jobs/cities.npz")
    rain, warmth = np.tile(cities["rain"], 4000), np.tile(cities["warmth"], 4000)
    years = np.append(np.unique(cities["days"].astype("M8[Y]"), return_index=True)[1], len(rain))
    size, millimetre = f"{rain.shape[1]:,} cells by {len(years) - 1} years", 1 / 86400  # a day's, in mm a second
    yield Job(
        f"the longest dry spell, in {size}",
        lambda: rule(f"[<{millimetre}]").summarize_many(rain, "longest", axis=0, periods=years),
        {"NumPy": lambda: peers.longest_dry_spells(rain, years, millimetre)},
        np.ravel,
        ("dry spells", "each year's longest, for each cell of a grid", "xclim"),
    )
    yield Job(
        f"days in warm spells, in {size}",
        lambda: rule("[>0]{6,}").summarize_many(warmth, "total", axis=0, periods=years),
        {"NumPy": lambda: peers.warm_spell_days(warmth, years)},
        np.ravel,
        ("warm spells", "each year's days in spells of six or more, for each cell", "xclim"),
    )
