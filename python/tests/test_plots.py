import io
import pickle
from decimal import Decimal

import matplotlib.dates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import rlematch
from rlematch import Dictionary, Runs


@pytest.fixture(autouse=True)
def closing():
    yield
    plt.close("all")


def titles(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def stretches(painted):
    return np.flatnonzero(np.diff(painted > 0, prepend=False, append=False)).reshape(-1, 2).tolist()


def test_a_plot_marks_where_runs_and_matches_are():
    runs = Runs.from_intervals([1000, 1500], [1500, 2000], [r"$\broken$", "b"])
    ax = rlematch.plot(runs, Dictionary({"edge": [(r"$\broken$", 100), ("b", 50)]}).find(runs))
    ax.figure.savefig(io.BytesIO())
    assert [label.get_text() for label in ax.get_yticklabels()] == [r"$\broken$", "b", "edge"]
    assert ax.get_xlim() == (1000, 2000)

    def painted():
        return [np.flatnonzero(row)[[0, -1]].tolist() for row in ax.images[0].get_array()[4::8, :, 3]]

    assert painted() == [[0, 999], [1000, 1999], [800, 1099]]
    ax.set_xlim(1250, 1750)
    assert painted()[2] == [600, 1199]


def test_a_plot_of_a_million_runs_is_one_small_image():
    runs = Runs(np.arange(10**6) % 100, np.ones(10**6, "u1"))
    ax = rlematch.plot(runs, Dictionary([[(3, 1), (4, 1)]]).find(runs))
    assert (len(ax.images), len(ax.patches), ax.images[0].get_array().shape) == (1, 0, (25 * 8, 2000, 4))
    assert not rlematch.plot("").images
    times = pd.date_range("2025-01-01", periods=3, tz="Asia/Tokyo")
    assert np.diff(rlematch.plot(Runs.from_intervals(times[:2], times[1:], "ab", unit="h")).get_xlim()) == 2


def test_numbers_are_a_step_line_with_the_rule_s_thresholds():
    track = Runs.from_intervals([10, 20, 40], [20, 30, 50], [0.5, 2.5, 3.0])
    found = Dictionary.from_rules({r"_$\broken$": "[>=2]{5,}"}).find(track)
    ax = rlematch.plot(track, pickle.loads(pickle.dumps(found))[:])
    ax.figure.savefig(io.BytesIO())
    line, threshold = ax.lines
    assert line.get_xdata().tolist() == [10, 20, 20, 30, 30, 40, 40, 50]
    np.testing.assert_array_equal(line.get_ydata(), np.repeat([0.5, 2.5, np.nan, 3], 2))
    assert list(threshold.get_ydata()) == [2, 2]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [r"_$\broken$"]
    assert stretches(ax.images[0].get_array()[-1, :, 3]) == [[500, 1000], [1500, 2000]]


def test_each_pixel_has_its_least_and_greatest_value():
    values = np.random.default_rng(1).normal(size=100_000)
    ax = rlematch.plot(values)
    for low, high in (0, 100_000), (20_000, 30_000):
        ax.set_xlim(low, high)
        drawn, pixels = ax.lines[0].get_ydata().reshape(2000, 4), values[low:high].reshape(2000, -1)
        assert (drawn.min(axis=1) == pixels.min(axis=1)).all()
        assert (drawn.max(axis=1) == pixels.max(axis=1)).all()


STAGES, NIGHT = ["wake", "REM", "N1", "N2", "N3"], ["N2", "wake", "REM", "N1"]


@pytest.mark.parametrize(
    "night",
    [
        pd.Categorical(NIGHT, STAGES, ordered=True),
        pa.DictionaryArray.from_arrays([3, 0, 1, 2], STAGES, ordered=True),
        pl.Series(NIGHT, dtype=pl.Enum(STAGES)),
    ],
)
def test_lanes_follow_an_ordered_categorical(night):
    assert titles(rlematch.plot(Runs(night, [5, 1, 4, 2]))) == STAGES
    assert titles(rlematch.plot(Runs.from_intervals([0, 2, 4, 6], [1, 3, 5, 7], night))) == [*STAGES, "(missing)"]


def test_categories_and_booleans_are_no_numbers():
    assert titles(rlematch.plot(pd.Categorical([10, 2, 10]))) == ["2", "10"]
    assert titles(rlematch.plot(np.array([True, False]))) == ["False", "True"]


@pytest.mark.parametrize("symbol", ["on", 7])
def test_adjacent_matches_are_kept_apart(symbol):
    text = Runs([symbol], [40])
    ax = rlematch.plot(text, Dictionary([[(symbol, 10)]], "earliest").find(text))
    assert len(stretches(ax.images[-1].get_array()[-1, :, 3])) == 4


def test_a_window_is_in_the_text_s_coordinates():
    assert rlematch.plot(Runs("ab", [50, 50]), window=(40, None)).get_xlim() == (40, 100)
    days = Runs.from_series(pd.Series(np.arange(9.0), pd.date_range("2026-07-01", periods=9, tz="Asia/Tokyo")))
    third, fifth = (pd.Timestamp(f"2026-07-0{day}", tz="Asia/Tokyo") for day in (3, 5))
    for window in ("2026-07-03", "2026-07-05 00:00"), (third.date(), fifth.tz_convert("UTC")):
        ax = rlematch.plot(days, window=window)
        assert ax.get_xlim() == tuple(matplotlib.dates.date2num([third, fifth]))
        assert 1.9 < ax.get_ylim()[0] < ax.get_ylim()[1] < 3.1
    hours = Runs.from_intervals(pd.to_timedelta([0, 1, 2], "h"), None, [1, 2, 3], unit="h")
    assert rlematch.plot(hours, window=(0, "90min")).get_xlim() == (0, 5400)
    for window, words in ((3, 5), "coordinates are times"), ((fifth, third), "does not end after"), (5, "a window is"):
        with pytest.raises(rlematch.Error, match=words):
            rlematch.plot(days, window=window)


def test_decimals_over_periods():
    months = pd.Series([Decimal("1.5"), None, Decimal(2)], pd.period_range("2020-01", periods=3, freq="M"))
    (line,) = rlematch.plot(Runs.from_series(months), window=("2020-01", pd.Period("2020-04"))).lines
    np.testing.assert_array_equal(line.get_ydata()[::2], [1.5, np.nan, 2])
    assert line.get_xdata()[1] == matplotlib.dates.date2num(pd.Timestamp("2020-02-01"))


def shaded(ax):
    """Return where each stretch of shade starts and ends, on the horizontal axis."""
    low, high = ax.get_xlim()
    return low + (high - low) * np.array(stretches(ax.images[-1].get_array()[-1, :, 3])) / 2000


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(8),
        pd.RangeIndex(2000, 2016, 2),
        pd.date_range("2026-03-26", periods=8, tz="Europe/Berlin"),
        pd.date_range("2026-01-01", periods=8, freq="MS"),
        pd.period_range("2026-01", periods=8, freq="Q"),
        pd.timedelta_range(0, periods=8, freq="min"),
        xr.date_range("2004-02-26", periods=8, calendar="360_day", use_cftime=True),
    ],
    ids=lambda index: str(index[1]),
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_matches_lie_at_their_own_coordinates(index):
    series, high = pd.Series([0, 0, 0, 2, 2, 0, 0, 0], index), Dictionary.from_rules(["[>1]"])
    for shown, searched in (series.iloc[2:6], series), (series, series.iloc[2:]):
        ax = rlematch.plot(Runs.from_series(shown), high.find(Runs.from_series(searched)))
        line = ax.lines[0]
        pixel = np.ptp(ax.get_xlim()) / 2000
        np.testing.assert_allclose(shaded(ax), [line.get_xdata()[line.get_ydata() == 2]], rtol=0, atol=2 * pixel)


def test_matches_in_other_coordinates_are_placed_by_position_with_a_warning():
    series, high = pd.Series([0, 2, 0, 0], pd.date_range("1970-01-11", periods=4)), Dictionary.from_rules(["[>1]"])
    for text, searched, start in (series, Runs.from_series(series), 1), (Runs.from_series(series), series, 11):
        with pytest.warns(UserWarning, match="plot the text that was searched"):
            assert shaded(rlematch.plot(text, high.find(searched))).round().tolist() == [[start, start + 1]]


def test_a_model_s_calendar_is_plotted_in_its_own_dates():
    days = xr.date_range("0850-01-01", periods=3600, calendar="360_day", use_cftime=True)
    runs = Runs.from_series(xr.DataArray(np.arange(3600.0), {"time": days}))
    for window, label in (
        (None, "0852"),
        (("0850-02", days[300]), "0850-07"),
        (("0850-02-27", "0850-03-02"), "0850-02-30"),
        (("0850-02-30", "0850-02-30 06:00"), "0850-02-30\n03:00"),
    ):
        ax = rlematch.plot(runs, window=window)
        ax.figure.savefig(io.BytesIO())
        assert label in [text.get_text() for text in ax.get_xticklabels()]
    with pytest.raises(rlematch.InvalidValueError, match="the window has"):
        rlematch.plot(runs, window=("0850-01-31", None))
