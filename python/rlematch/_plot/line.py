"""Numbers as a step line."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._errors import require
from .._types import Axes, NDArray

PIXELS = 2000
INK = (0.16, 0.33, 0.55)

# Draws what lies between two places.
Layer = Callable[[float, float], None]


def steps(edges: NDArray, values: NDArray, low: float, high: float) -> tuple[NDArray, NDArray]:
    """Return the line's corners: those of the runs, or else each pixel's first, least, greatest and last value."""
    numpy = require("numpy")
    first, end = max(int(edges.searchsorted(low, "right")) - 1, 0), min(int(edges.searchsorted(high)), len(values))
    edges, values = edges[first : end + 1], values[first:end]
    if len(values) <= PIXELS:
        return edges.repeat(2)[1:-1], values.repeat(2)
    cuts = numpy.linspace(max(low, edges[0]), min(high, edges[-1]), PIXELS + 1)
    firsts = (edges.searchsorted(cuts[:-1], "right") - 1).clip(max=len(values) - 1)
    lasts = numpy.maximum(edges.searchsorted(cuts[1:]) - 1, firsts)
    least, greatest = (pick(pick.reduceat(values, firsts), values[lasts]) for pick in (numpy.fmin, numpy.fmax))
    middles = (cuts[:-1] + cuts[1:]) / 2
    places = numpy.column_stack([cuts[:-1], middles, middles, cuts[1:]])
    return places.ravel(), numpy.column_stack([values[firsts], least, greatest, values[lasts]]).ravel()


def draw(ax: Axes, edges: NDArray, values: NDArray, thresholds: Sequence[float], headroom: float) -> Layer:
    """``headroom`` is the share of the height to leave free at the top."""
    numpy = require("numpy")
    places, heights = steps(edges, values, *ax.get_xlim())
    (line,) = ax.plot(places, heights, color=INK, linewidth=0.8, solid_joinstyle="miter", scalex=False, scaley=False)
    for threshold in thresholds:
        ax.axhline(threshold, color="0.25", linestyle="--", linewidth=0.8)
    shown = numpy.append(heights[~numpy.isnan(heights)], thresholds)
    least, greatest = (shown.min(), shown.max()) if len(shown) else (0, 1)
    span = greatest - least or max(abs(least), 1)
    least -= span / 2 * (greatest == least)
    ax.set_ylim(least - 0.05 * span, least - 0.05 * span + 1.1 * span / (1 - headroom))
    if (shown == shown.round()).all():
        ax.locator_params(axis="y", integer=True)
    return lambda low, high: line.set_data(steps(edges, values, low, high))
