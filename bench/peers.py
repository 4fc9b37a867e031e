"""The jobs as people do them without rlematch, each written to be as quick as we could make it."""

from __future__ import annotations

from typing import Any

import numpy as np

PEAK = "[>=2] (.{,30} [>=2])* lasting {200,}"
HEATWAVE = "[>0]{5,} (.{,2} [>0]{5,})*"


def _bridged(starts: Any, ends: Any, reach: int) -> tuple[Any, Any]:
    apart = np.flatnonzero(starts[1:] - ends[:-1] > reach)
    return starts[np.r_[0, apart + 1]], ends[np.r_[apart, -1]]


def peaks(starts: Any, ends: Any, values: Any) -> Any:
    if (ends < starts).any() or (starts[1:] < ends[:-1]).any():
        raise ValueError("the intervals are not sorted")
    high = np.flatnonzero(values >= 2)
    starts, ends = _bridged(starts[high], ends[high], 30)
    long = ends - starts >= 200
    return starts[long], ends[long]


def heatwaves(excess: Any) -> Any:
    starts, ends = np.flatnonzero(np.diff(excess > 0, prepend=False, append=False)).reshape(-1, 2).T
    long = ends - starts >= 5
    return _bridged(starts[long], ends[long], 2)


def dry_spells_by_shifts(rain: Any) -> Any:
    """This works only for a short, fixed minimum."""
    dry = rain < 1
    two = dry[:, :-1] & dry[:, 1:]
    five = two[:, :-3] & two[:, 2:-1]
    five &= dry[:, 4:]
    five[:, 1:] &= ~dry[:, :-5]
    return five.sum(axis=1, dtype="u2")


def dry_spells_by_edges(rain: Any) -> Any:
    dry = np.zeros((len(rain), rain.shape[1] + 1), bool)
    np.less(rain, 1, out=dry[:, :-1])
    starts, ends = np.flatnonzero(np.diff(dry.ravel(), prepend=False)).reshape(-1, 2).T
    return np.bincount(starts[ends - starts >= 5] // dry.shape[1], minlength=len(rain))


def dry_spells_by_xclim(rain: Any) -> Any:
    import xarray
    from xclim.indices import run_length

    dry = xarray.DataArray(rain, dims=("record", "time")) < 1
    return run_length.windowed_run_events(dry, window=5, dim="time", ufunc_1dim=True).to_numpy()


def pinholes(mask: Any) -> int:
    """Count the holes of one or two pixels between ten or more of a COCO mask's, down its columns."""
    import pycocotools.mask

    pixels = pycocotools.mask.decode(mask).ravel(order="F")
    lengths = np.diff(np.flatnonzero(pixels[1:] != pixels[:-1]), prepend=-1, append=len(pixels) - 1)[1 - pixels[0] :]
    holes = lengths[1:-1:2]
    return int(((lengths[:-2:2] >= 10) & (holes <= 2) & (lengths[2::2] >= 10)).sum())


def nec_codes(minima: Any) -> Any:
    """Return the 32 bits of each NEC frame, from a row of 67 lengths."""
    return np.packbits(minima[:, 3::2] > 1000, axis=1).view(">u4")[:, 0].astype("u4")


def nec_frames(symbols: Any, lengths: Any, known: Any) -> Any:
    """Decode the frames that hold one of the sorted codes, and return their spans."""
    first = np.flatnonzero((lengths[:-66] >= 6600) & (lengths[:-66] <= 11400))
    first = first[(symbols[first] == 1) & (lengths[first + 1] >= 3225) & (lengths[first + 1] <= 5775)]
    frames = np.lib.stride_tricks.sliding_window_view(lengths, 67)[first]
    short, long = (frames >= 270) & (frames <= 850), (frames >= 1117) & (frames <= 2262)
    whole = short[:, 2::2].all(axis=1) & (short | long)[:, 3::2].all(axis=1)
    first, frames = first[whole], frames[whole]
    codes = nec_codes(frames)
    named = known[known.searchsorted(codes) % len(known)] == codes
    starts = np.add.reduceat(lengths, np.append(0, first[named]))[:-1].cumsum()
    return starts, starts + frames[named].sum(axis=1)
