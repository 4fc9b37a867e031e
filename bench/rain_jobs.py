"""Rules of several shapes, and a set of rules, counted in the same daily rain."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import peers
from job import Job

from rlematch import Dictionary

DAYS = 35_000_000
MILLIMETRES, LEAST_DAYS = (0.2, 0.5, 1, 2, 5), (3, 5, 7, 10)


def rain_jobs(folder: Path) -> Iterator[Job]:
    rain = np.load(folder / "jobs/rain.npz")["mm"]
    rain = np.tile(rain, (round(DAYS / rain.size), 1))
    days, size, d = rain.ravel(), f"in {rain.size / 1e6:.0f} M days", Dictionary.from_rules(["[<1]{5,}"])
    others = {
        "NumPy, shifted masks": lambda: peers.dry_spells_by_shifts(rain),
        "NumPy, edges": lambda: peers.dry_spells_by_edges(rain),
        "xclim": lambda: peers.dry_spells_by_xclim(rain),
    }
    yield Job(f"each year's dry spells, {size}", lambda: d.count_many(rain, axis=1), others, np.ravel)

    def counting(title: str, rules: list[str], by_hand: Callable[[], Any]) -> Job:
        d = Dictionary.from_rules(rules)
        return Job(f"{title}, {size}", lambda: d.count(days), {"NumPy": by_hand}, np.ravel)

    yield counting("a dry spell and then a wet one", ["[<1]{5,} [>=1]{3,}"], lambda: peers.dry_then_wet(days))
    yield counting("dry spells, bridged", ["[<1]{5,} (.{,2} [<1]{5,})*"], lambda: peers.bridged_dry_spells(days))
    drizzle = "[<1]{5,} ([>=1&<5]{,2} [<1])*"
    yield counting("dry spells that go on through drizzle", [drizzle], lambda: peers.dry_spells_with_drizzle(days))
    many = [f"[<{mm}]{{{least},}}" for mm in MILLIMETRES for least in LEAST_DAYS]
    yield counting("20 sorts of dry spell", many, lambda: peers.sorts_of_dry_spells(days, MILLIMETRES, LEAST_DAYS))
