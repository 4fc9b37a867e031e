from __future__ import annotations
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

def publish(*a): pass
