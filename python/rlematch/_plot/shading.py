"""Matches as bars, and as shade over the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._errors import require
from .._results.matches import Matches
from .._types import Axes, NDArray
from .lanes import Lane, sort_out, touched
from .line import PIXELS, Layer
from .ruler import Ruler

# None is the data's blue.
_COLORS = (
    *("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d"),
    *("#8c564b", "#bcbd22", "#e7298a", "#17becf", "#1b5e20", "#666666"),
)
_SHADE = 0.22
# In pixels: the cut between neighbours, and the least match that has room for one.
_CUT, _LEAST_CUT = 6, 14
# Over a line, the image has so many rows, and each pattern's bar so many of them.
_ROWS, _BAR_ROWS = 200, 6


def _kept_apart(lane: Lane, edges: NDArray) -> NDArray:
    """Paint each pixel that a match touches, but cut where one starts in the paint of another."""
    numpy, painted, pixel = require("numpy"), touched(lane, edges), (edges[-1] - edges[0]) / PIXELS
    first, end = lane.starts.searchsorted(edges[[0, -1]])
    starts = lane.starts[max(first - 1, 0) : end + 1]
    room = numpy.diff(starts, prepend=-numpy.inf, append=numpy.inf) >= _LEAST_CUT * pixel
    # A match that is too narrow would vanish in its cut.
    wide = lane.ends[max(first - 1, 0) : end + 1] - starts >= _LEAST_CUT * pixel
    starts = starts[1:][room[1:-1] & wide[:-1] & wide[1:]]
    for place in ((starts - edges[0]) / pixel).round():
        if _CUT <= place < PIXELS and painted[int(place) - _CUT : int(place)].any():
            painted[int(place) - _CUT // 2 - 1 : int(place) + _CUT // 2 - 1] = False
    return painted


def of_patterns(matches: Matches, ruler: Ruler) -> list[Lane]:
    if not matches:
        return []
    numpy, found, to_rgb = require("numpy"), matches._positions(), require("matplotlib.colors").to_rgb
    titles = matches._names or [f"pattern {i}" for i in range(found["pattern"].max() + 1)]
    ruler = ruler.beside(matches._coordinates)
    starts, ends = ruler.place(found["start"]), ruler.place(found["end"])
    return [
        Lane(title, numpy.sort(starts[own]), numpy.sort(ends[own]), to_rgb(color), _kept_apart)
        for (title, own), color in zip(
            sort_out(titles, found["pattern"], ends - starts, len(_COLORS)), _COLORS, strict=False
        )
    ]


def _shade(patterns: Sequence[Lane], low: float, high: float) -> tuple[NDArray, NDArray]:
    """Return where each pattern is painted, and a row of pixels with the mean of their colors."""
    numpy = require("numpy")
    painted = numpy.array([lane.paint(lane, numpy.linspace(low, high, PIXELS + 1)) for lane in patterns], "f8")
    colors = painted.T @ numpy.array([lane.color for lane in patterns]) / painted.sum(axis=0).clip(1)[:, None]
    return painted, numpy.column_stack([colors, _SHADE * painted.any(axis=0)])


def _image(ax: Axes, **options: Any) -> Any:
    """Add an image that leaves the limits alone."""
    return ax.add_image(require("matplotlib.image").AxesImage(ax, origin="upper", zorder=0, **options))


def over_lanes(ax: Axes, patterns: Sequence[Lane], lanes: int) -> Layer:
    if not patterns:
        return lambda low, high: None
    image = _image(ax)
    return lambda low, high: image.set(data=_shade(patterns, low, high)[1][None], extent=(low, high, lanes - 0.5, -0.5))


def headroom(patterns: Sequence[Lane]) -> float:
    return len(patterns) * _BAR_ROWS / _ROWS


def over_line(ax: Axes, patterns: Sequence[Lane]) -> Layer:
    """The shade fills the axes, with a bar for each pattern at its top, and a legend above."""
    if not patterns:
        return lambda low, high: None
    numpy, image = require("numpy"), _image(ax, transform=ax.transAxes, extent=(0, 1, 0, 1))
    keys = [require("matplotlib.patches").Patch(color=lane.color) for lane in patterns]
    titles, columns = ["-"] * len(keys), min(len(keys), 4)
    legend = ax.legend(
        keys, titles, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=columns, frameon=False
    )
    # Set afterwards, since a legend drops titles that start with an underscore.
    for text, lane in zip(legend.get_texts(), patterns, strict=True):
        text.set(text=lane.title, parse_math=False, usetex=False)

    def redraw(low: float, high: float) -> None:
        painted, shade = _shade(patterns, low, high)
        pixels = numpy.tile(shade, (_ROWS, 1, 1))
        for at, lane in enumerate(patterns):
            pixels[at * _BAR_ROWS : (at + 1) * _BAR_ROWS, painted[at] > 0] = (*lane.color, 1)
        image.set_data(pixels[:, ::-1] if ax.xaxis_inverted() else pixels)

    return redraw
