"""A timeline with its matches, drawn as an image so that its cost does not follow the runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ._data.coordinates import START, counting_from
from ._data.zones import tzinfo_of
from ._errors import InvalidTypeError, require
from ._results.matches import Matches
from ._runs import Runs, merged

_PIXELS = 2000
_MOST_LABELS, _MOST_PATTERNS = 24, 12
_RUN_COLOR, _MATCH_COLOR = (0.16, 0.33, 0.55), (0.85, 0.33, 0.1)
# However little of a pixel a run fills, it stays this visible.
_FAINTEST = 0.2
# Rows of the image for each lane: its bar, and a gap on either side.
_BAR = (0, 1, 1, 1, 1, 1, 1, 0)


class _Lane(NamedTuple):
    title: str
    starts: Any
    ends: Any
    is_match: bool


def _lanes(titles: Sequence[Any], codes: Any, starts: Any, ends: Any, most: int, is_match: bool) -> list[_Lane]:
    """Give a lane to each code that occurs. If there are too many, those that cover least share one."""
    numpy = require("numpy")
    covered = numpy.bincount(codes, ends - starts, len(titles))
    shown = numpy.flatnonzero(covered)
    if crowded := len(shown) > most:
        shown = numpy.sort(covered.argsort(kind="stable")[1 - most :])
    groups = [(str(titles[code]), codes == code) for code in shown]
    groups += [("(others)", ~numpy.isin(codes, shown))] if crowded else []
    return [_Lane(title, numpy.sort(starts[own]), numpy.sort(ends[own]), is_match) for title, own in groups]


def _run_lanes(runs: Runs) -> list[_Lane]:
    numpy, (part,) = require("numpy"), runs._parts
    values = part.values.labelled()
    codes, labels = numpy.asarray(values.data), values.labels or ()
    order = sorted(
        range(len(labels)),
        key=lambda i: (0, labels[i], "") if isinstance(labels[i], (int, float)) else (1, 0, str(labels[i])),
    )
    ends = (lengths := numpy.asarray(part.extents).astype("i8")).cumsum()
    return _lanes([labels[i] for i in order], numpy.argsort(order)[codes], ends - lengths, ends, _MOST_LABELS, False)


def _share(lane: _Lane, edges: Any) -> Any:
    """Return how much of each pixel a lane fills."""
    numpy = require("numpy")
    touched = lane.starts.searchsorted(edges[1:]) > lane.ends.searchsorted(edges[:-1], "right")
    if lane.is_match:
        return touched
    filled = (lane.ends - lane.starts).cumsum()
    corners = numpy.column_stack([lane.starts, lane.ends]).ravel()
    upto = numpy.interp(edges, corners, numpy.column_stack([filled - (lane.ends - lane.starts), filled]).ravel())
    return touched * (numpy.diff(upto) / numpy.diff(edges)).clip(_FAINTEST, 1)


def plot(text: Any, matches: Matches | None = None, *, ax: Any = None) -> Any:
    """Draw a lane for each label of a text, and under them one for each pattern that matched.

    Where many runs share a pixel, its shade is the share of that label. Zooming redraws.
    Returns the matplotlib axes.
    """
    if matches is not None and not isinstance(matches, Matches):
        raise InvalidTypeError(f"matches must be what find returned, not a {type(matches).__name__}")
    numpy, runs = require("numpy"), merged(text)
    lanes = _run_lanes(runs) if len(runs) else []
    if matches:
        found = matches._positions()
        titles = matches._names or [f"pattern {i}" for i in range(found["pattern"].max() + 1)]
        lanes += _lanes(titles, found["pattern"], found["start"], found["end"], _MOST_PATTERNS, True)
    if ax is None:
        _, ax = require("matplotlib.pyplot").subplots(figsize=(11, 1 + 0.3 * max(len(lanes), 1)), layout="constrained")
    if not lanes:
        return ax

    length = runs.decoded_length
    edges = (runs._coordinates.axis or counting_from(0)).column(numpy.array([0, length]), START)
    bounds = edges.to_numpy()
    if bounds.dtype.kind == "M":
        bounds = (dates := require("matplotlib.dates")).date2num(bounds)
        ax.xaxis_date(zone := edges.scale.zone and tzinfo_of(edges.scale.zone))
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator(), zone))
    elif bounds.dtype.kind == "m":
        bounds = bounds / numpy.timedelta64(1, "s")
        ax.set_xlabel("seconds")
    left, right = map(float, bounds)
    pixels = numpy.zeros((len(lanes), len(_BAR), _PIXELS, 4))
    pixels[..., :3] = numpy.array([_MATCH_COLOR if lane.is_match else _RUN_COLOR for lane in lanes])[:, None, None]
    image = ax.imshow(pixels.reshape(-1, _PIXELS, 4), aspect="auto", interpolation="antialiased")
    ax.set(xlim=(left, right), ylim=(len(lanes) - 0.5, -0.5))
    ax.set_yticks(range(len(lanes)), [lane.title for lane in lanes], parse_math=False, usetex=False)

    def redraw(_: object) -> None:
        low, high = sorted(ax.get_xlim())
        edges = (numpy.linspace(low, high, _PIXELS + 1) - left) * (length / (right - left))
        pixels[..., 3] = numpy.array([numpy.outer(_BAR, _share(lane, edges)) for lane in lanes])
        image.set(data=pixels.reshape(-1, _PIXELS, 4), extent=(low, high, len(lanes) - 0.5, -0.5))

    redraw(ax)
    ax.callbacks.connect("xlim_changed", redraw)
    return ax
