"""Turns docs/scaling.tsv into the chart and the figures of docs/scaling.md."""

from __future__ import annotations

import chart
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from report import TIMES, as_text, number, ratio, table
from splice import ROOT, machine, splice

MODES = "default", "deterministic"
# By group: its title, and what a time is for.
PANELS = {
    "literals": ("Literals", "ns a run"),
    "ranges": ("Range patterns", "ns a run or match"),
    "selecting": ("Kinds that select", "ns a run, or a feed and poll"),
}


def times_of(rows: pd.DataFrame, group: str) -> dict[str, list[float]]:
    """Return each family's times at its three sizes, those that grow most last."""
    own = rows[(rows["group"] == group) & (rows["measure"] == "ns") & (rows["mode"] != "deterministic")]
    names = own["family"] + (", " + own["mode"]).replace(", default", "")
    times = {str(name): values.tolist() for name, values in own["value"].groupby(names)}
    return dict(sorted(times.items(), key=lambda item: item[1][-1] / item[1][0]))


def draw(ax: Axes, times: dict[str, list[float]], title: str, unit: str) -> None:
    sizes, (*others, steepest) = [1, 10, 100], times.values()
    for own in others:
        ax.loglog(sizes, own, color="#1f6fb2", alpha=0.45, linewidth=1)
    ax.plot([], [], color="#1f6fb2", linewidth=1, label="a family of inputs")
    ax.loglog(sizes, steepest, color="#d4581a", linewidth=2, label="the steepest")
    ax.loglog(sizes, [steepest[0] * n for n in sizes], "--", color="#444444", linewidth=1, label="if in proportion")
    ax.set(title=title, xlabel="size of the dictionary", ylabel=unit, xticks=sizes)
    ax.xaxis.set_major_formatter("{x:g}" + TIMES)
    ax.yaxis.set_major_formatter("{x:,g}")
    ax.spines[["top", "right"]].set_visible(False)


def span(rows: pd.DataFrame, group: str, measure: str, mode: str = "default") -> str:
    values = rows["value"][(rows["group"] == group) & (rows["measure"] == measure) & (rows["mode"] == mode)]
    return f"{number(values.min())} to {number(values.max())}"


def main() -> None:
    rows = pd.read_csv(ROOT / "docs/scaling.tsv", sep="\t")
    figure, growth = Figure(figsize=(10, 3.8), layout="constrained"), []
    for ax, (group, (title, unit)) in zip(figure.subplots(1, len(PANELS), sharey=True), PANELS.items(), strict=True):
        draw(ax, times := times_of(rows, group), title, unit)
        names, factors = list(times), [ratio(own[-1], own[0]) for own in times.values()]
        growth.append([title, str(len(times)), factors[len(times) // 2], factors[-1], names[-1]])
    figure.axes[0].legend(frameon=False, loc="upper left")
    chart.save(figure, ROOT / "docs/scaling.svg")

    ordinary, paper = rows[rows["family"] == "ordinary text"], "the paper's algorithms"
    longer = [span(rows, "longer lengths", "ratio of scan times", mode) for mode in MODES]
    usual = [span(ordinary, "literals", "ns", mode) for mode in MODES]
    build, kept, peak = (span(rows, "compiling", measure) for measure in ("ns", "bytes kept", "bytes at the peak"))
    simple, full = (span(rows, paper, "ns", mode) for mode in ("simple", "full"))
    lines = [
        f"With lengths 10^9 times as great, a scan takes {longer[0]} times as long; if deterministic, {longer[1]}.",
        f"Literals on ordinary text cost {usual[0]} ns a run; if deterministic, {usual[1]}.",
        f"Compiling literals takes {build} ns for each of their runs, keeps {kept} bytes, and needs {peak} at most.",
        f"Where matches fail late, the paper's simple algorithm takes {simple} ns a run, and its full one {full}.",
    ]
    about = f"A dictionary 100 times as large multiplies the time by this much, on {machine()}:"
    grown = table("", about, ["", "families", "median", "worst", "the worst family"], growth)
    splice("docs/scaling.md", "scaling", grown + "\n\n" + "\n".join(f"- {as_text(line)}" for line in lines))


if __name__ == "__main__":
    main()
