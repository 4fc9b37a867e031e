"""Draws speed against mean run length."""

from __future__ import annotations

from pathlib import Path

import matplotlib
from cases import Case
from contest import PEERS
from matplotlib.figure import Figure

SERIES = {"few": ("100 patterns", "#1f6fb2"), "many": ("10,000 patterns", "#d4581a")}


def points(cases: list[Case], dictionary: str) -> list[tuple[float, float]]:
    """Return mean run lengths, and rlematch's speed as a multiple of the fastest peer's."""
    times = ((case, case.fastest(PEERS), case.scan("rlematch")) for case in cases if case.dictionary == dictionary)
    return [(case.mean_run, peer / ours) for case, peer, ours in times if peer and ours]


def draw(real: list[Case], sweep: list[Case], path: Path) -> None:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    ax = figure.subplots()
    for dictionary, (label, color) in SERIES.items():
        ax.loglog(*zip(*points(sweep, dictionary), strict=True), color=color, label=f"{label}, generated text")
        if dots := points(real, dictionary):
            ax.plot(*zip(*dots, strict=True), "o", color=color, label=f"{label}, named workloads")
    for name in dict.fromkeys(case.workload for case in real):
        own = [case for case in real if case.workload == name]
        if dots := sorted(dot for dictionary in SERIES for dot in points(own, dictionary)):
            ax.plot(*zip(*dots, strict=True), color="#999999", linewidth=0.6, zorder=1)
            ax.annotate(name, dots[0], (0, -14), textcoords="offset points", ha="center", parse_math=False)
    ax.axhline(1, color="#444444", linestyle="--", linewidth=1, label="break-even")
    ax.set(xlabel="mean run length", ylabel="speed ÷ the fastest byte matcher's")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,g}")
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper left")
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    """Write an SVG file that changes only if the picture does."""
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "rlematch"}):
        figure.savefig(path, metadata={"Date": None})
