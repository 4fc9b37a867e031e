import itertools
import pickle
from types import SimpleNamespace

import dask
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from support import KINDS, NATIVE, cases, cut, needs_native, oracle

from rlematch import ANY, Dictionary, Error, Runs, find_dask


@given(cases(["REM", None, "x", "yy"]), st.data())
def test_any_partitioning_agrees_with_the_oracle(case, data):
    patterns, text = case
    bag = dask.bag.from_delayed([dask.delayed(chunk, traverse=False) for chunk in cut(data, text)])
    found = find_dask(Dictionary(patterns), bag).compute(scheduler="sync")
    assert list(found.itertuples(index=False)) == oracle(patterns, text)


@pytest.fixture(scope="module")
def cluster():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as own,
        Client(own, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_agrees_with_one_process(cluster):
    dice = np.random.default_rng(1)
    frame = pd.DataFrame({"state": dice.choice(["up", "down", "off"], 6000), "ms": dice.integers(0, 4, 6000)})
    frame.loc[1000:2500, "state"] = "off"
    whole = Runs(frame.state, frame.ms)
    d = Dictionary(
        {
            "short": [("up", 2), ("down", 1)],
            "flood": [("off", 5)],
            "a run across partitions": [(ANY, 1, None), ("off", 1000, None)],
            "a pattern across partitions": list(whole)[3000:4500],
        }
    )
    want = d.find(whole).to_pandas()
    assert want.name.nunique() == 4
    found = find_dask(d, dd.from_pandas(frame, npartitions=15), "state", "ms").compute(scheduler=cluster)
    pd.testing.assert_frame_equal(found.reset_index(drop=True), want, check_categorical=False)


def test_kinds_that_cannot_be_split_are_refused_by_name():
    with pytest.raises(ValueError, match="'leftmost-first' cannot be split"):
        find_dask(Dictionary(["a"], "leftmost-first"), dask.bag.from_sequence([("a", 1)]))


def stations(rows=900, interleaved=False):
    """One station fills many partitions, and the others come and go."""
    dice = np.random.default_rng(2)
    site = np.repeat(["west", "east", None, "west", "north"], np.array([5, 1, 1, 1, 2]) * rows // 10)
    site = dice.permutation(site) if interleaved else site
    frame = pd.DataFrame({"site": site, "depth": dice.integers(0, 2, rows), "level": dice.integers(0, 3, rows)})
    frame["days"] = dice.integers(1, 4, rows)
    elapsed = pd.to_timedelta(frame.groupby("site", dropna=False).days.cumsum() * 2, "D")
    frame["from"] = pd.Timestamp("2025-01-01", tz="UTC") + elapsed - pd.to_timedelta(frame.days * 2, "D")
    frame["to"] = frame["from"] + pd.to_timedelta(frame.days, "D")
    return frame


def agrees(d, frame, partitions, scheduler="sync", **schema):
    lazy = dd.from_pandas(frame, npartitions=partitions, sort=False)
    want = d.find_records(lazy.compute(scheduler="sync").reset_index(), **schema).to_pandas()
    found = find_dask(d, lazy, **schema)
    assert len(want) > 10
    assert list(found.dtypes) == list(want.dtypes)
    pd.testing.assert_frame_equal(found.compute(scheduler=scheduler).reset_index(drop=True), want)


PATTERNS = {"rise": [(0, 1), (1, 1)], "plateau": [(1, 2)], "anything long": [(ANY, 4, None), (2, 1, None)]}
SPELL = Dictionary.from_rules({"spell": "[>=1]{2,} (.{,3} [>=1])*", "first": "^ .{,9} 2"})


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("d", [*(Dictionary(PATTERNS, kind) for kind in KINDS), SPELL], ids=[*KINDS, "rules"])
def test_records_that_span_partitions_on_a_cluster(cluster, d, interleaved):
    with cluster.as_current(), dask.config.set({"dataframe.shuffle.method": "p2p"}):
        agrees(d, stations(interleaved=interleaved), 7, cluster, key="site", symbol="level", length="days")


@pytest.mark.parametrize("partitions", [1, 2, 40])
@pytest.mark.parametrize(
    "schema",
    [
        {"key": ["site", "depth"]},
        {"key": "site", "start": "from", "end": "to", "unit": "1d", "gap": 0},
        {
            "key": "site",
            "start": "from",
            "unit": "36h",
            "rounding": "nearest",
            "extent": (None, pd.Timestamp("2040", tz="UTC")),
        },
    ],
)
def test_the_arguments_of_find_records(partitions, schema):
    agrees(SPELL, stations(interleaved=True), partitions, symbol="level", **schema)


def test_a_key_in_the_index_and_categories_that_differ():
    frame = stations().dropna().astype({"site": object})
    agrees(SPELL, frame.set_index("site"), 5, key="site", symbol="level", length="days")
    d = Dictionary.from_rules(["low{2,} high"])
    frame["level"] = np.array(["low", "mid", "high"])[frame.level]
    lazy = dd.from_pandas(frame, npartitions=9).astype({"site": "category", "level": "category"})
    found = find_dask(d, lazy, "level", "days", key="site").compute(scheduler="sync")
    assert found.values.tolist() == d.find_records(frame, "site", "level", "days").to_pandas().values.tolist()


def test_rules_without_a_key_search_one_text():
    frame = stations()
    found = find_dask(SPELL, dd.from_pandas(frame, npartitions=6), "level", "days").compute(scheduler="sync")
    pd.testing.assert_frame_equal(found.reset_index(drop=True), SPELL.find(Runs(frame.level, frame.days)).to_pandas())


@pytest.mark.parametrize("key", [None, "site"])
def test_any_part_of_the_result_can_be_asked_for(key):
    lazy = dd.from_pandas(stations().assign(site=np.arange(900) // 50), npartitions=6)
    found = find_dask(Dictionary(PATTERNS), lazy[lazy.site >= 4], "level", "days", key=key)
    with dask.config.set(scheduler="sync"):
        whole, pieces = found.compute(), [found.partitions[at].compute() for at in range(6)]
        pd.testing.assert_frame_equal(pd.concat(pieces), whole)
        assert (len(found), found["end"].sum().compute()) == (len(whole), whole["end"].sum())
        pd.testing.assert_frame_equal(found.tail(2), whole.tail(2))
        assert find_dask(Dictionary(PATTERNS), lazy[lazy.site < 0], "level", "days", key=key).compute().empty


def test_a_bad_row_is_named_by_its_partition():
    frame = stations(interleaved=True)
    frame.loc[612, "days"] = -1
    found = find_dask(SPELL, dd.from_pandas(frame, npartitions=3), "level", "days", key="site")
    with pytest.raises(ValueError, match=r"^partition 2, row 12: length -1 is negative"):
        found.compute(scheduler="sync")
    with pytest.raises(ValueError, match="no column 'length'"):
        find_dask(SPELL, dd.from_pandas(frame, npartitions=3), "level", "length", key="site")


@pytest.mark.parametrize("key", [None, "site"])
def test_nothing_is_read_early_and_the_graph_follows_the_partitions(key):
    def unreadable(_):
        raise AssertionError

    def size(partitions):
        lazy = dd.from_map(unreadable, range(partitions), meta=stations()[:0])
        return len(find_dask(Dictionary(PATTERNS), lazy, "level", "days", key=key).optimize().dask)

    assert size(400) < 11 * size(40)


def same(found, want):
    """The index counts too. Categories may come in another order, as they do from any Dask frame."""
    pd.testing.assert_frame_equal(found, want, check_categorical=False, check_index_type=False)


def on_the_whole(d, frame, key=None, **schema):
    found = d.find_records(frame.assign(all=0), key or "all", **schema).to_pandas()
    return found if key else found.drop(columns="all")


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Dask reads several files as one partition when columns are unused. Depth 0 is absent from some files."""
    frame = stations(300).assign(unused=0.5, year=np.arange(300) // 100)
    frame.loc[75:149, "depth"] = 1
    lazy, root = dd.from_pandas(frame, npartitions=4), tmp_path_factory.mktemp("parquet")
    lazy.to_parquet(root / "plain", compute_kwargs={"scheduler": "sync"})
    lazy.to_parquet(root / "hive", partition_on="year", compute_kwargs={"scheduler": "sync"})
    return root


SOURCES = {
    "plain": lambda root: dd.read_parquet(root / "plain"),
    "hive": lambda root: dd.read_parquet(root / "hive"),
    "filtered": lambda root: (lazy := dd.read_parquet(root / "plain"))[lazy.depth == 0],
    "fewer partitions": lambda root: dd.read_parquet(root / "plain").repartition(npartitions=3),
    "more partitions": lambda root: dd.read_parquet(root / "plain").repartition(npartitions=5),
    "categorical": lambda root: dd.read_parquet(root / "plain").astype({"site": "category"}),
    "categorized": lambda root: dd.read_parquet(root / "plain").categorize(["site", "level"]),
}


@pytest.mark.parametrize("key", [None, ["year", "site"]], ids=["one text", "records"])
@pytest.mark.parametrize("source", SOURCES)
def test_parquet_folders(folders, source, key):
    d, lazy = Dictionary(PATTERNS), SOURCES[source](folders)
    want = on_the_whole(d, lazy.compute(), key, symbol="level", length="days")
    assert len(want) > 10
    same(find_dask(d, lazy, "level", "days", key=key).compute(scheduler="threads"), want)


@needs_native
@pytest.mark.parametrize("files", [1, 7, 40])
def test_rem_periods_in_a_parquet_copy_of_real_nights(tmp_path, files):
    dd.from_pandas(pd.read_csv(NATIVE / "dreem-dodo.csv"), npartitions=files).to_parquet(tmp_path)
    rem = Dictionary.from_rules(["4 (.{,29} 4)*"])
    assert len(find_dask(rem, dd.read_parquet(tmp_path), "state", "duration", key="record").compute()) == 844


def derived(found):
    """What people do next, alike in pandas and in Dask."""
    return [
        found,
        found[found.end % 2 == 0],
        found.assign(days=found.end - found.start),
        found[found.pattern == 1].assign(half=lambda own: own.end / 2)[["half", "name"]],
        found.groupby("pattern").end.sum().to_frame(),
    ]


@pytest.mark.parametrize("key", [None, "site"])
@pytest.mark.parametrize("on_cluster", [False, True], ids=["threads", "cluster"])
def test_the_result_is_a_frame_like_any_other(request, folders, tmp_path, on_cluster, key):
    d, lazy = Dictionary(PATTERNS), dd.read_parquet(folders / "plain")
    want = on_the_whole(d, lazy.compute(), key, symbol="level", length="days")
    found = find_dask(d, lazy, "level", "days", key=key)
    with dask.config.set(scheduler=request.getfixturevalue("cluster") if on_cluster else "threads"):
        for got, right in zip(dask.compute(*derived(found)), derived(want), strict=True):
            same(got, right)
        same(found.head(3), want.head(3))
        found.to_parquet(tmp_path)
        same(dd.read_parquet(tmp_path).compute(), want)
        weights = pd.DataFrame({"pattern": [0, 1, 2], "weight": [1, 10, 100]})
        assert found.merge(weights).weight.sum().compute() == want.merge(weights).weight.sum()
        # Frames that share no operation are paired by their index.
        kept = found.persist()
        same(found.assign(days=found.end - kept.start).compute().sort_index(), derived(want)[2])


def seeded_table(dice):
    """Return a table, and what its columns mean. Values come in stretches, so that a partition may have one sort."""
    rows = dice.integers(1, 25)

    def choose(*options):
        return options[dice.integers(len(options))]

    def column(values, dtype):
        picks = dice.integers(len(values), size=rows).repeat(dice.integers(1, 5, rows))[:rows]
        return pd.Series([values[at] for at in picks], dtype=dtype)

    keys = choose((["a", "b", None], "string"), (["c", "b", "a", None], "category"), ([7, 2**60, 2**60 + 1], "i8"))
    labels = choose(
        ([0, 1, 2], "i8"),
        ([0, 1, 2, None, None], choose("f8", "Int8", "category")),
        ([0, 1, "off", "off", None], object),
        (["on", "off", None, None], "string"),
    )
    frame = pd.DataFrame({"k": column(*keys), "label": column(*labels), "n": dice.integers(0, 4, rows)})
    if dice.random() < 0.15:
        frame.loc[dice.integers(rows), "n"] = -9
    # A day or two apart, over a change of the clocks.
    steps = np.cumsum(dice.integers(1, 3, rows))
    days = pd.Timestamp("2025-03-20") + pd.to_timedelta(steps, "D")
    starts, unit = choose(
        (steps * 0.1, 0.1), (days, "1d"), (days.tz_localize("Europe/Berlin"), choose("1d", None)), (days.date, "1d")
    )
    frame["from"] = starts
    frame["to"] = frame["from"].shift(-1).fillna(starts[-1]).where(frame.n >= 0, None)
    log = {"start": "from", "unit": unit}
    layout = choose(
        {"length": "n"}, {"length": "n"}, {"length": None}, log, {**log, "end": "to", "gap": choose(None, 0)}
    )
    return frame, {"key": choose(None, "k"), "symbol": "label", **layout}


def outcome(search):
    try:
        return search().astype(object).where(lambda table: table.notna(), None).values.tolist()
    except Error:
        return "refused"


CUT = Dictionary([[(1, 2)], [(ANY, 1, None), (0, 1, None)]]), Dictionary.from_rules(["[>=1] (.{,2} [>=1])*", "null"])


@pytest.mark.parametrize("seed", range(30))
def test_cutting_a_table_changes_neither_the_answer_nor_a_refusal(tmp_path, seed):
    dice = np.random.default_rng(seed)
    (frame, schema), d = seeded_table(dice), CUT[dice.integers(2)]
    cuts = [0, *np.sort(dice.integers(0, len(frame) + 1, dice.integers(1, 5))), len(frame)]
    pieces = [frame[first:end] for first, end in itertools.pairwise(cuts)]
    with dask.config.set({"dataframe.convert-string": False, "scheduler": "sync"}):
        if frame.label.dtype == object or dice.random() < 0.5:
            lazy = dd.from_delayed(list(map(dask.delayed, pieces)), meta=frame[:0], verify_meta=False)
        else:
            types = pa.Schema.from_pandas(frame, preserve_index=False)
            for at, piece in enumerate(pieces):
                piece.to_parquet(tmp_path / f"{at}.parquet", index=False, schema=types)
            lazy = dd.read_parquet(tmp_path)
        got = outcome(lambda: find_dask(d, lazy, **schema).compute())
    assert got == outcome(lambda: on_the_whole(d, frame, **schema))


@pytest.mark.parametrize("key", [None, "k"])
def test_the_type_of_the_labels_is_judged_on_all_partitions(key):
    def search(*labels):
        frame = pd.DataFrame({"k": range(len(labels)), "symbol": pd.Series(labels, dtype=object), "length": 1})
        with dask.config.set({"dataframe.convert-string": False}):
            lazy = dd.from_pandas(frame, npartitions=len(labels))
            return find_dask(Dictionary([[(1, 1)]]), lazy, key=key).compute(scheduler="sync")

    assert len(search("off", None, 1, "off")) == 1
    assert search(None, None).empty
    with pytest.raises(TypeError, match="holds strings, which can never equal the numbers"):
        search(None, "off", None)


def test_a_fault_between_partitions_is_named_by_the_later_row():
    frame = pd.DataFrame({"k": [1, 2] * 4, "at": [0, 0, 1, 5, 2, 4, 3, 6], "symbol": 1})
    with pytest.raises(ValueError, match=r"^partition 2, row 1: it starts before the row before it"):
        find_dask(SPELL, dd.from_pandas(frame, npartitions=4), key="k", start="at").compute()
    with pytest.raises(ValueError, match=r"^row 5: it starts before"):
        SPELL.find_records(frame, "k", "symbol", start="at")


@pytest.mark.parametrize("key", [None, "site"])
def test_tasks_and_their_dependencies_are_linear_in_the_partitions(key):
    lazy = dd.from_map(lambda _: None, range(100), meta=stations()[:0])
    graph = dict(find_dask(Dictionary(PATTERNS), lazy, "level", "days", key=key).optimize().dask)
    assert len(graph) < 25 * 100
    assert sum(len(dask.core.get_dependencies(graph, task)) for task in graph) < 35 * 100


def test_categories_do_not_travel_with_every_piece_of_a_partition(monkeypatch):
    keys = pd.Categorical([f"sensor {at % 2000}" for at in range(20_000)])
    frame, sizes, dumps = pd.DataFrame({"k": keys, "symbol": 1}), [], pickle.dumps

    def weighed(value, *arguments, **options):
        data = dumps(value, *arguments, **options)
        sizes.append(len(data))
        return data

    monkeypatch.setattr("rlematch._dask.records.pickle", SimpleNamespace(**{**vars(pickle), "dumps": weighed}))
    found = find_dask(Dictionary([[(1, 10)]]), dd.from_pandas(frame, npartitions=10), key="k")
    assert len(found.compute(scheduler="sync")) == 2000
    assert len(sizes) == 100
    assert sum(sizes) < len(sizes) * len(dumps(keys.categories)) / 2


def test_a_netcdf_grid_is_summarized_in_chunks_on_a_cluster(cluster, tmp_path):
    times = xr.date_range("2001-01-01", periods=3 * 365, calendar="noleap", use_cftime=True)
    values = np.random.default_rng(3).choice([0, 0, 0, 6, np.nan], (len(times), 6, 20))
    rain = xr.DataArray(values, {"time": times, "lat": np.arange(6) / 2}, ("time", "lat", "lon"), "pr")
    rain.to_netcdf(tmp_path / "pr.nc", encoding={"pr": {"dtype": "i2", "scale_factor": 0.1, "_FillValue": -99}})
    dry = Dictionary.from_rules({"dry": "[<1]{2d,}"})
    with xr.open_dataset(tmp_path / "pr.nc", chunks={"time": 200, "lat": 4}) as dataset:
        lazy = dry.summarize_many(dataset.pr, "longest", axis="time", periods="YS")
        assert lazy.chunks == ((4, 2), (20,), (1, 1, 1), (1,))
        lazy.compute(scheduler=cluster).to_netcdf(tmp_path / "longest.nc")

    run = longest = np.zeros((3, 6, 20), int)
    for day in values.reshape(3, 365, 6, 20).swapaxes(0, 1):
        run = (run + 1) * (day < 1)
        longest = np.maximum(longest, run)
    saved = xr.load_dataarray(tmp_path / "longest.nc").sel(pattern="dry")
    assert saved.time.dt.year.values.tolist() == [2001, 2002, 2003]
    assert saved.transpose("time", "lat", "lon").values.tolist() == longest.tolist()


MEASURE = {"deepest": ("depth", "max"), "when": ("depth", "argmax"), "total": "sum", "row": "row"}


@pytest.mark.parametrize(
    "schema",
    [{"length": "days"}, {"start": "from", "end": "to", "unit": "1d"}, {"start": "from", "unit": "1d", "hold": "3d"}],
)
def test_measures_and_held_readings_of_records(schema, cluster):
    d, frame = Dictionary.from_rules(["2 until: 0"]), stations(300, interleaved=True)
    agrees(d, frame, 5, cluster, key="site", symbol="level", measure=MEASURE, **schema)


def test_measures_of_one_text():
    d, frame = Dictionary([[(1, 1), (2, 2)]]), stations(100).rename(columns={"depth": "x"})
    lazy = find_dask(d, dd.from_pandas(frame, npartitions=4), "level", "days", measure={"x": ("x", "max"), "r": "row"})
    want = d.find(Runs(frame.level, frame.days), measure={"x": (frame.x, "max"), "r": "row"}).to_pandas()
    assert len(want) and lazy.dtypes.equals(want.dtypes)
    pd.testing.assert_frame_equal(lazy.compute(scheduler="sync"), want)
    for measure, words in (
        ({"x": ("y", "max")}, "no column 'y'"),
        ({"x": (frame.x, "max")}, "name of a column"),
        ({"end": "max"}, "'end': the table"),
    ):
        with pytest.raises(Error, match=words):
            find_dask(d, dd.from_pandas(frame, npartitions=4), "level", "days", measure=measure)
