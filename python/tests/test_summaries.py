import itertools
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support import KINDS, cases, cut, decode, encode, oracle

from rlematch import Dictionary, InvalidTypeError, InvalidValueError, Runs

STATISTICS = ["count", "total", "longest", "first", "last"]
DRY = Dictionary.from_rules({"dry": "[<1]", "long": "[<1]{3,}"})


def summary(statistic, spans):
    return {
        "count": len(spans),
        "total": len({at for start, end in spans for at in range(start, end)}),
        "longest": max((end - start for start, end in spans), default=0),
        "first": min((start for start, _ in spans), default=-1),
        "last": max((end for _, end in spans), default=-1),
    }[statistic]


def of_patterns(statistic, patterns, runs, kind):
    found = oracle(patterns, runs, kind)
    return [summary(statistic, [m[1:] for m in found if m[0] == p]) for p in range(len(patterns))]


def of_dry_spells(statistic, grid, axis, periods):
    def of_line(line):
        rows = []
        for a, b in itertools.pairwise(periods):
            edges = np.flatnonzero(np.diff(np.r_[0, line[a:b] < 1, 0])).reshape(-1, 2).tolist()
            rows.append([summary(statistic, [(s, e) for s, e in edges if e - s >= least]) for least in (1, 3)])
        return np.array(rows, "i8").reshape(-1, 2)

    return np.apply_along_axis(of_line, -1, np.moveaxis(grid, axis, -1))


def rain(seed, *shape):
    return np.random.default_rng(seed).choice(np.array([0, 0, 0.5, 4, np.nan], "f4"), shape)


@given(cases([3, 0, 8, 9]), st.sampled_from(KINDS), st.data())
def test_patterns_agree_with_the_oracle(case, kind, data):
    (patterns, text), d = case, Dictionary(case[0], kind)
    texts, periods = cut(data, text), cut(data, decode(text))
    offsets = list(itertools.accumulate(map(len, periods), initial=0))
    for statistic in STATISTICS:
        assert d.summarize_many(texts, statistic).tolist() == [of_patterns(statistic, patterns, t, kind) for t in texts]
        found = d.summarize_many(np.array(decode(text)), statistic, periods=offsets)
        assert found.tolist() == [of_patterns(statistic, patterns, encode(t), kind) for t in periods]


@pytest.mark.parametrize("seed", range(15))
def test_any_axis_periods_container_and_chunks_give_one_answer(seed):
    dice, statistic = np.random.default_rng(seed), STATISTICS[seed % 5]
    grid = rain(seed, *dice.permutation([40, 17, 2])[: 1 + seed % 3])
    axis = int(dice.integers(grid.ndim))
    length = grid.shape[axis]
    periods = np.sort([*dice.integers(0, length + 1, dice.integers(2, 6)), *[0, length][: seed % 4]])
    want, array = of_dry_spells(statistic, grid, axis, periods), xr.DataArray(grid)
    chunks = {dim: int(dice.integers(size // 4 + 1, size + 2)) for dim, size in array.sizes.items()}
    masked = np.ma.masked_array(np.nan_to_num(grid), np.isnan(grid))
    for source in grid, np.asfortranarray(grid), grid.astype(">f8"), masked, grid.tolist(), array, array.chunk(chunks):
        found = DRY.summarize_many(source, statistic, 1 + seed % 2, axis=axis, periods=periods)
        np.testing.assert_array_equal(np.asarray(found), want, strict=True)
        whole = np.asarray(DRY.summarize_many(source, statistic, axis=axis))
        np.testing.assert_array_equal(whole, of_dry_spells(statistic, grid, axis, [0, length])[..., 0, :], strict=True)


def test_columns_and_empty_arrays_have_periods():
    line = rain(1, 30)
    want = of_dry_spells("total", line, 0, [2, 9, 25]).tolist()
    for column in pa.chunked_array([line[:5], line[5:]]), pd.Series(line):
        assert DRY.summarize_many(column, "total", periods=[2, 9, 25]).tolist() == want
    assert DRY.summarize_many(pa.array([line, line[:26]]), "total", periods=[2, 9, 25]).tolist() == [want, want]
    assert DRY.summarize_many(np.zeros((0, 5)), "last", periods=[0, 5]).shape == (0, 1, 2)
    assert DRY.summarize_many(np.zeros((2, 0)), "last", periods=[0, 0]).tolist() == [[[-1, -1]]] * 2
    assert DRY.summarize_many(np.zeros((2, 3)), "last", periods=[1]).shape == (2, 0, 2)


def days(calendar, size=800, freq="D"):
    times = xr.date_range("1999-12-20", periods=size, freq=freq, calendar=calendar, use_cftime=calendar != "standard")
    coords = {"time": times, "site": ["a", "b", "c"], "height": ("site", [5, 7, 9])}
    return xr.DataArray(rain(2, size, 3), coords, ("time", "site"))


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
@pytest.mark.parametrize("frequency", ["YS", "QS-DEC", "ME"])
def test_xarray_finds_the_periods_and_keeps_the_coordinates(calendar, frequency):
    array = days(calendar)
    sizes = array.time.resample(time=frequency).count()
    want = of_dry_spells("longest", array.values, 0, np.r_[0, sizes.values.cumsum()])
    timed = Dictionary.from_rules({"dry": "[<1]", "long": "[<1]{72h,}"})
    for d, source in (DRY, array), (timed, array.chunk(time=100, site=2)):
        found = d.summarize_many(source, "longest", axis="time", periods=frequency)
        assert (found.dims, found.name) == (("site", "time", "pattern"), "longest")
        assert (found.chunks is None) == (source.chunks is None)
        assert found.indexes["time"].equals(sizes.indexes["time"])
        assert (found.height.values.tolist(), found.pattern.values.tolist()) == ([5, 7, 9], ["dry", "long"])
        assert found.values.tolist() == want.tolist()


def test_an_amount_of_time_means_that_time_or_is_refused():
    timed, six_hourly = Dictionary.from_rules(["[<1]{18h,}"]), days("standard", freq="6h")
    want = DRY.summarize_many(six_hourly, "total", axis="time").sel(pattern="long").values.tolist()
    assert timed.summarize_many(six_hourly, "total", axis="time").values[:, 0].tolist() == want
    with pytest.raises(InvalidValueError, match="unit"):
        Dictionary.from_rules(["[<1]{3d,}"], unit="1d").summarize_many(six_hourly, "total", axis="time")
    with pytest.raises(InvalidValueError, match="steps of 'time' differ in length"):
        timed.summarize_many(days("standard", 30, "MS"), "total", axis="time")
    for uneven in six_hourly.drop_isel(time=[5]), six_hourly[::-1]:
        with pytest.raises(InvalidValueError, match="do not rise in even steps"):
            timed.summarize_many(uneven, "total", axis="time")
        with pytest.warns(UserWarning, match="do not rise in even steps"):
            DRY.summarize_many(uneven, "total", axis="time")


@pytest.mark.filterwarnings("error")
def test_a_frequency_is_whatever_resample_takes():
    array = days("standard")
    for name, other in (
        ("YS", pd.offsets.YearBegin()),
        ("30D", pd.Timedelta("30D")),
        ("MS", xr.groupers.TimeResampler("MS")),
    ):
        want, got = (DRY.summarize_many(array, "total", axis="time", periods=each) for each in (name, other))
        assert got.identical(want)
    with pytest.raises(InvalidValueError, match="periods of '0D'"):
        DRY.summarize_many(array, "total", axis="time", periods="0D")
    with pytest.raises(InvalidTypeError, match=r"one of its variables: \['pr'\]"):
        DRY.summarize_many(array.to_dataset(name="pr"), "total", axis="time")


@pytest.mark.parametrize("categories", [3, 126, 127, 128, 129, 256])
def test_a_null_finds_room_beside_narrow_codes(categories):
    values = [None, *range(categories), None, None, categories - 1]
    narrow = pa.dictionary(pa.int8() if categories <= 128 else pa.uint8(), pa.int64())
    rules = Dictionary.from_rules(["null", str(categories - 1), "0"])
    for column in pd.Categorical(values), pa.array([0, *values]).dictionary_encode().cast(narrow)[1:]:
        assert rules.summarize_many([column], "total").tolist() == [[3, 2, 1]]


def test_times_may_be_absent_between_periods():
    array = days("noleap")
    summers = array.sel(time=array.time.dt.season == "JJA")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = Dictionary.from_rules(["[<1]{3d,}"]).summarize_many(summers, "first", axis="time", periods="QS-DEC")
    want = of_dry_spells("first", summers.values, 0, [0, 92, 92, 92, 92, 184])[..., 1:]
    assert found.values.tolist() == want.tolist()


def test_a_long_axis_in_chunks_is_not_joined_further_than_its_periods():
    read = []
    array = days("noleap").chunk(time=50)
    watched = array.copy(data=array.data.map_blocks(lambda x: read.append(len(x)) or x, meta=array.data))
    found = DRY.summarize_many(watched, "count", axis="time", periods="MS")
    assert not read
    found.isel(time=0).compute(scheduler="sync")
    assert sum(read) <= 100


@pytest.mark.parametrize(
    ("texts", "options", "error", "message"),
    [
        (rain(0, 9), {"statistic": "mean"}, InvalidValueError, "no summary 'mean'; there are count, total"),
        (rain(0, 9), {"periods": []}, InvalidValueError, "is empty"),
        (rain(0, 9), {"periods": [0, 5, 3]}, InvalidValueError, "offset 2 falls from 5 to 3"),
        (rain(0, 9), {"periods": [-1, 3]}, InvalidValueError, "negative"),
        (rain(0, 2, 9), {"periods": [0, 10]}, InvalidValueError, "is 10, but the axis has only 9"),
        (rain(0, 9), {"periods": [0, 2.5]}, (InvalidTypeError, InvalidValueError), "periods must be offsets"),
        (rain(0, 9), {"periods": 3}, InvalidTypeError, "periods must be offsets"),
        (rain(0, 9), {"periods": "YS"}, InvalidTypeError, "needs the times of an xarray DataArray"),
        (rain(0, 9), {"periods": [0, 9], "offsets": [0, 9]}, InvalidValueError, "not both"),
        (pc.run_end_encode(pa.array([0, 0, 5])), {"periods": [0, 2]}, InvalidTypeError, "cut runs with"),
        ([Runs([0, 5], [2, 2])], {"periods": [0, 2]}, InvalidTypeError, "cut runs with"),
        (Runs([0, 5], [2, 2]), {"periods": [0, 2]}, InvalidTypeError, "cut runs with"),
        (days("noleap"), {"axis": "day"}, InvalidValueError, "no axis 'day' in an array with the dimensions"),
        (days("noleap"), {"periods": "YS"}, InvalidTypeError, "the dimension 'site' has none"),
        (days("noleap"), {"axis": 0, "periods": "yearly"}, InvalidValueError, "cannot cut 'time' into periods"),
        (days("noleap").rename(site="pattern"), {}, InvalidValueError, "rename that"),
        (days("noleap").chunk(), {"progress": print}, InvalidValueError, "Dask's progress bars"),
    ],
)
def test_faults_are_named(texts, options, error, message):
    with pytest.raises(error, match=message):
        DRY.summarize_many(texts, **{"statistic": "count", **options})


def test_progress_is_told_and_can_cancel():
    grid, done = rain(0, 365, 300), []
    DRY.summarize_many(grid, "total", axis=0, periods=[0, 100, 365], progress=done.append)
    assert sum(done) == grid.size
    with pytest.raises(ZeroDivisionError):
        DRY.summarize_many(grid, "total", axis=0, progress=lambda _: 1 / 0)
