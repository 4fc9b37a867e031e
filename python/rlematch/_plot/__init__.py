"""A timeline with its matches. Each zoom draws what fits in the pixels, so a figure's size does not follow the runs."""

from __future__ import annotations

import math
import numbers
from typing import Any

from .._data.values import Values
from .._errors import InvalidTypeError, require
from .._results.matches import ManyMatches, Matches, RecordMatches
from .._runs import merged
from .._types import Axes, TextLike
from . import lanes, line, shading
from .ruler import Ruler

_MOST_THRESHOLDS = 12
_HUGE = 1e300


def _numbers(values: Values) -> Any:
    """Return floats, with NaN for what is missing or infinite, or None if these are labels."""
    numpy = require("numpy")
    if values.chars or values.categories:
        return None
    if values.labels is None:
        floats = numpy.asarray(values.data).astype("f8")
    else:
        given = [label for label in values.labels if label is not None]
        if not given or any(isinstance(label, (bool, numpy.bool_, complex)) for label in given):
            return None
        if not all(isinstance(label, numbers.Number) for label in given):
            return None
        table = [math.nan if label is None or abs(label) > _HUGE else float(label) for label in values.labels]
        floats = numpy.array(table, "f8")[numpy.asarray(values.data)]
    return numpy.where(numpy.isfinite(floats), floats, math.nan)


def plot(
    text: TextLike, matches: Matches | None = None, *, ax: Axes | None = None, window: tuple[Any, Any] | None = None
) -> Axes:
    """Draw a text, with its matches shaded over it. Returns the matplotlib axes, which redraw on zooming.

    Numbers are a step line through the least and greatest value in each pixel, with the thresholds
    of the rules that were searched for. Labels and categories get a lane each, in an ordered
    categorical's order from the top; where many runs share a pixel, its shade is that label's share.

    Matches lie where their own coordinates say, so the text may be a piece of the one that was searched.

    ``window`` is the ``(start, end)`` to show, in the text's coordinates. Either may be None.
    """
    if matches is not None and not isinstance(matches, Matches):
        is_many = isinstance(matches, (ManyMatches, RecordMatches))
        cure = "; plot one text at a time, with its own matches, as in found[key]" if is_many else ""
        raise InvalidTypeError(f"matches must be what find returned, not a {type(matches).__name__}{cure}")
    numpy, runs, matches = require("numpy"), merged(text), Matches() if matches is None else matches
    ruler, (part,) = Ruler(runs._coordinates), runs._parts
    edges = ruler.place(numpy.append(0, numpy.asarray(part.extents).astype("i8").cumsum())) if len(runs) else None
    limits = None if edges is None else ruler.limits(window, edges[0], edges[-1])
    found, values = shading.of_patterns(matches, ruler), _numbers(part.values)
    labelled = lanes.of_labels(part.values.labelled(), edges) if edges is not None and values is None else []
    if ax is None:
        height = 1 + 0.3 * len(labelled + found) if labelled else 3
        _, ax = require("matplotlib.pyplot").subplots(figsize=(11, height), layout="constrained")
    if edges is None or limits is None:
        return ax

    label = ruler.label(ax)
    ax.set_xlim(*limits)
    ax.set_autoscaley_on(False)
    if labelled:
        layers = [lanes.draw(ax, labelled + found), shading.over_lanes(ax, found, len(labelled))]
        layers += [lanes.join(ax, labelled)] if any(each.ordered for each in part.values.categories) else []
    else:
        thresholds = [number for number in matches._legend.thresholds if math.isfinite(number)]
        shown = thresholds if len(thresholds) <= _MOST_THRESHOLDS else []
        layers = [line.draw(ax, edges, values, shown, shading.headroom(found)), shading.over_line(ax, found)]

    def redraw(_: object) -> None:
        for layer in label, *layers:
            layer(*sorted(ax.get_xlim()))

    redraw(ax)
    ax.callbacks.connect("xlim_changed", redraw)
    return ax
