"""What was measured for one dictionary on one text."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from contest import Result


@dataclass
class Case:
    group: str
    workload: str
    dictionary: str
    runs: int
    symbols: int
    results: dict[str, Result]

    @property
    def mean_run(self) -> float:
        return self.symbols / max(self.runs, 1)

    def scan(self, name: str) -> float | None:
        return self.results[name].scan if name in self.results else None

    def fastest(self, names: Iterable[str]) -> float | None:
        return min(filter(None, map(self.scan, names)), default=None)
