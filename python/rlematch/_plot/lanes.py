"""Labels as lanes of an image."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._data.labels import identities
from .._data.values import Values
from .._errors import require
from .._types import Axes, NDArray
from .line import INK, PIXELS, Layer, steps

_MOST_LABELS = 24
# However little of a pixel a run fills, it stays this visible.
_FAINTEST = 0.2
# Rows of the image for each lane: its bar, and a gap on either side.
_BAR = (0, 1, 1, 1, 1, 1, 1, 0)


class Lane(NamedTuple):
    title: str
    starts: NDArray
    ends: NDArray
    color: tuple[float, float, float]
    # Given the lane and the edges of the pixels, says how much of each to paint.
    paint: Callable[[Lane, Any], Any]


def sort_out(
    titles: Sequence[Any], codes: NDArray, weights: NDArray, most: int, kept: int = 0
) -> list[tuple[str, Any]]:
    """Return a title and a mask for the codes below kept, and those that occur. Of too many, the least share one."""
    numpy = require("numpy")
    covered = numpy.bincount(codes, weights, len(titles))
    occurs = numpy.bincount(codes, minlength=len(titles)) > 0
    shown = numpy.flatnonzero(occurs | (numpy.arange(len(titles)) < kept))
    if len(shown) > most:
        shown = numpy.flatnonzero(occurs)
    if crowded := len(shown) > most:
        shown = numpy.sort(shown[covered[shown].argsort(kind="stable")[1 - most :]])
    groups = [(str(titles[code]), codes == code) for code in shown]
    return groups + [("(others)", ~numpy.isin(codes, shown))] * crowded


def touched(lane: Lane, edges: NDArray) -> NDArray:
    return lane.starts.searchsorted(edges[1:]) > lane.ends.searchsorted(edges[:-1], "right")


def _share(lane: Lane, edges: NDArray) -> Any:
    numpy, lengths = require("numpy"), lane.ends - lane.starts
    if not len(lengths):
        return numpy.zeros(PIXELS)
    filled, corners = lengths.cumsum(), numpy.column_stack([lane.starts, lane.ends]).ravel()
    upto = numpy.interp(edges, corners, numpy.column_stack([filled - lengths, filled]).ravel())
    return touched(lane, edges) * (numpy.diff(upto) / numpy.diff(edges).mean()).clip(_FAINTEST, 1)


def of_labels(values: Values, edges: NDArray) -> list[Lane]:
    """An ordered categorical has a lane for each category, so that its plots are alike."""
    numpy, labels = require("numpy"), values.labels or ()
    titles = {key: label for each in values.categories if each.ordered for key, label in each.labels.items()}
    kept, keys = len(titles), identities(labels)

    def usual_order(own: tuple[Any, Any]) -> tuple[int, float, str]:
        return (0, own[0], "") if isinstance(own[0], (int, float)) else (1 + (own[0] is None), 0, str(own[1]))

    for key, label in sorted(zip(keys, labels, strict=True), key=usual_order):
        titles.setdefault(key, "(missing)" if key is None else label)
    places = {key: place for place, key in enumerate(titles)}
    codes = numpy.array([places[key] for key in keys])[numpy.asarray(values.data)]
    groups = sort_out(list(titles.values()), codes, numpy.diff(edges), _MOST_LABELS, kept)
    return [Lane(title, edges[:-1][own], edges[1:][own], INK, _share) for title, own in groups]


def draw(ax: Axes, lanes: Sequence[Lane]) -> Layer:
    numpy = require("numpy")
    pixels = numpy.zeros((len(lanes), len(_BAR), PIXELS, 4))
    pixels[..., :3] = numpy.array([lane.color for lane in lanes])[:, None, None]
    image = ax.imshow(pixels.reshape(-1, PIXELS, 4), aspect="auto", interpolation="antialiased", zorder=1)
    # Smoothing keeps thin runs from vanishing. This keeps the bars' edges sharp all the same.
    path, reach = require("matplotlib.path").Path, 0.31
    corners = [[(0, at - reach), (1, at - reach), (1, at + reach), (0, at + reach)] for at in range(len(lanes))]
    image.set_clip_path(path.make_compound_path_from_polys(numpy.array(corners)), ax.get_yaxis_transform())
    image.set_clip_box(ax.bbox)
    ax.set_ylim(len(lanes) - 0.5, -0.5)
    ax.set_yticks(range(len(lanes)), [lane.title for lane in lanes], parse_math=False, usetex=False)

    def redraw(low: float, high: float) -> None:
        edges = numpy.linspace(low, high, PIXELS + 1)
        pixels[..., 3] = numpy.array([numpy.outer(_BAR, lane.paint(lane, edges)) for lane in lanes])
        image.set(data=pixels.reshape(-1, PIXELS, 4), extent=(low, high, len(lanes) - 0.5, -0.5))

    return redraw


def join(ax: Axes, lanes: Sequence[Lane]) -> Layer:
    """Draw a line from each run to the next, while they are few enough to tell apart."""
    numpy = require("numpy")
    starts = numpy.concatenate([lane.starts for lane in lanes])
    order, levels = (
        starts.argsort(),
        numpy.repeat(numpy.arange(len(lanes), dtype="f8"), [len(lane.starts) for lane in lanes]),
    )
    edges = numpy.append(starts[order], max(lane.ends.max(initial=-numpy.inf) for lane in lanes))
    (line,) = ax.plot([], [], color=INK, linewidth=0.5, alpha=0.6, scalex=False, scaley=False)

    def redraw(low: float, high: float) -> None:
        is_crowded = edges.searchsorted(high) - edges.searchsorted(low) > PIXELS // 4
        line.set_data(([], []) if is_crowded else steps(edges, levels[order], low, high))

    return redraw
