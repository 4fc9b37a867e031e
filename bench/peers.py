"""The jobs as people do them without rlematch, each written to be as quick as we could make it."""

from __future__ import annotations

import itertools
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
    starts, ends = _edges(excess > 0)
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


def _rows_of(mask: Any, length: int, have: int = 1) -> Any:
    """Say where so many true values in a row begin along the first axis, given where ``have`` of them do."""
    while have < length:
        shift = min(have, length - have)
        mask, have = mask[:-shift] & mask[shift:], have + shift
    return mask


def _edges(mask: Any) -> Any:
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).T


def dry_then_wet(days: Any) -> int:
    return int(np.count_nonzero(_rows_of(days < 1, 5)[:-3] & _rows_of(days >= 1, 3)[5:]))


def bridged_dry_spells(days: Any) -> int:
    starts, ends = _edges(_rows_of(days < 1, 5))
    return int(np.count_nonzero(starts[1:] - ends[:-1] > 4 + 2)) + 1


def dry_spells_with_drizzle(days: Any) -> int:
    dry, light = days < 1, days < 5
    one, two = dry[:-2] & light[1:-1] & dry[2:], dry[:-3] & light[1:-2] & light[2:-1] & dry[3:]
    joined = dry.copy()
    joined[1:-1] |= one
    joined[1:-2] |= two
    joined[2:-1] |= two
    firsts = np.flatnonzero(np.diff(joined, prepend=False) & joined)
    return int(np.count_nonzero(np.logical_or.reduceat(np.append(_rows_of(dry, 5), [False] * 4), firsts)))


def sorts_of_dry_spells(days: Any, thresholds: tuple[float, ...], lengths: tuple[int, ...]) -> list[int]:
    counts = []
    for threshold in thresholds:
        mask, have = days < threshold, 1
        for length in lengths:
            mask, have = _rows_of(mask, length, have), length
            counts.append(int(mask[0]) + int(np.count_nonzero(mask[1:] > mask[:-1])))
    return counts


def longest_dry_spells(rain: Any, years: Any, threshold: float) -> Any:
    """A loop over the days is quickest, since each row then stays in the cache."""
    longest, so_far = np.zeros((2, len(years) - 1, rain.shape[1]), "u2")
    for day, year in enumerate(np.arange(len(longest)).repeat(np.diff(years))):
        own = so_far[year]
        own += 1
        own *= rain[day] < threshold
        np.maximum(longest[year], own, out=longest[year])
    return longest.T


def warm_spell_days(warmth: Any, years: Any) -> Any:
    """A spell of n days has n - 5 rows of six."""
    sixes = (_rows_of(warmth[first:end] > 0, 6) for first, end in itertools.pairwise(years))
    return np.transpose([six.sum(0, "u2") + 5 * ((six[1:] > six[:-1]).sum(0, "u2") + six[0]) for six in sixes])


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


DROUGHT = "[<-1]{2,} until: [>0]"
SENSOR_FRAME = "0{750,25000} 1{10,10000} 0{50,90} 1{50,90} (0{45,90} (1{20,35} | 1{65,80})){40}"


def _edges_in_rows(mask: Any) -> tuple[Any, Any, int]:
    """Return the starts and ends of stretches, in rows that are widened so that none can be bridged, and that width."""
    wide = np.zeros((len(mask), mask.shape[1] + 3), bool)
    wide[:, :-3] = mask
    edges = np.flatnonzero(np.diff(wide.ravel(), prepend=False))
    return edges[::2], edges[1::2], wide.shape[1]


def _inside(grid: Any, starts: Any, ends: Any, width: int) -> tuple[list[Any], Any, Any]:
    """Return the row, start and end of each span; the values of all, end to end; and where each one's begin."""
    (rows, first), sizes = np.divmod(starts, width), ends - starts
    offsets = sizes.cumsum() - sizes
    places = (rows * grid.shape[1] + first - offsets).repeat(sizes) + np.arange(sizes.sum())
    return [rows, first, first + sizes], grid.ravel()[places], offsets


def heatwave_table(excess: Any, anomaly: Any) -> list[Any]:
    starts, ends, width = _edges_in_rows(excess > 0)
    long = ends - starts >= 5
    spans, values, offsets = _inside(anomaly, *_bridged(starts[long], ends[long], 2), width)
    greatest = np.maximum.reduceat(values, offsets)
    at_greatest = np.flatnonzero(values == greatest.repeat(spans[2] - spans[1]))
    day = spans[1] + at_greatest[at_greatest.searchsorted(offsets)] - offsets
    return [*spans, greatest, day, np.add.reduceat(values, offsets, dtype="f8")]


def drought_table(spi: Any) -> list[Any]:
    (starts, ends, width), stops = _edges_in_rows(spi < -1), _edges_in_rows(~(spi > 0))[1]
    starts = starts[ends - starts >= 2]
    ends = stops[stops.searchsorted(starts, "right")]
    is_first = np.append(True, ends[1:] != ends[:-1])
    spans, values, offsets = _inside(spi, starts[is_first], ends[is_first], width)
    return [*spans, np.add.reduceat(np.nan_to_num(values), offsets, dtype="f8")]


def peak_table(starts: Any, ends: Any, values: Any) -> list[Any]:
    if (ends < starts).any() or (starts[1:] < ends[:-1]).any():
        raise ValueError("the intervals are not sorted")
    high = np.flatnonzero(values >= 2)
    starts, ends = starts[high], ends[high]
    lasts = np.flatnonzero(starts[1:] - ends[:-1] > 30)
    firsts = np.append(0, lasts + 1)
    starts, ends = starts[firsts], ends[np.append(lasts, -1)]
    long = ends - starts >= 200
    return [starts[long], ends[long], np.maximum.reduceat(values[high], firsts)[long]]


def sensor_readings(lengths: Any, rows: Any) -> list[Any]:
    """Return the humidity and temperature, in tenths, of the DHT22 frames that begin at some runs."""
    return list(np.packbits(lengths[rows[:, None] + np.arange(5, 69, 2)] > 50, axis=1).view(">u2").T)


def sensor_table(levels: Any, lengths: Any) -> list[Any]:
    rows = np.flatnonzero((lengths[:-83] >= 750) & (lengths[:-83] <= 25000) & (levels[:-83] == 0))
    frames = np.lib.stride_tricks.sliding_window_view(lengths, 84)[rows]

    def within(columns: slice, least: int, most: int) -> Any:
        return (frames[:, columns] >= least) & (frames[:, columns] <= most)

    bits = slice(5, None, 2)
    tests = within(slice(1, 2), 10, 10000), within(slice(2, 4), 50, 90), within(slice(4, None, 2), 45, 90)
    rows = rows[np.all([own.all(axis=1) for own in (*tests, within(bits, 20, 35) | within(bits, 65, 80))], axis=0)]
    return [np.add.reduceat(lengths, np.append(0, rows), dtype="i8")[:-1].cumsum(), *sensor_readings(lengths, rows)]
