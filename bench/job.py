"""What a job of jobs.py is."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Job(NamedTuple):
    title: str
    ours: Callable[[], Any]
    # By name. Each must give an answer equal to ours, once both have been through ``answer``.
    others: dict[str, Callable[[], Any]]
    answer: Callable[[Any], Any]
    # For the README: the field, the question, and whose answer ours agrees with.
    headline: tuple[str, str, str] | None = None


def spans(found: Any) -> Any:
    if hasattr(found, "to_numpy"):
        return np.array([found.to_numpy()[field] for field in ("start", "end")])
    return np.array(found)
