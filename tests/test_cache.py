"""The cache's bound, and that no result depends on what the cache holds."""

import gc
import tracemalloc
import weakref
from types import SimpleNamespace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from deltaglm_core import Analysis, cache, open_study
from deltaglm_core.cache import cached, clear_cache, is_cached, size_of
from deltaglm_core.checks import series_status
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.example import write_example
from deltaglm_core.exports.tables import result_files
from deltaglm_core.locale import Translator

MEGABYTE = 1_000_000


@pytest.fixture
def small_cache(monkeypatch):
    monkeypatch.setattr(cache, "LIMIT_BYTES", 20 * MEGABYTE)
    clear_cache()
    yield
    clear_cache()


def megabytes(count):
    return np.ones(count * MEGABYTE // 8)


def closure(array):
    return lambda: array


@pytest.mark.parametrize(
    "holder",
    [
        lambda array: go.Figure(go.Scatter(y=array)),
        lambda array: pd.DataFrame({"a": array}),
        lambda array: pd.Series(array[: len(array) // 2].astype(int)).astype(str).str.pad(8),
        lambda array: {"view": array[:1]},
        lambda array: (array, array),
        closure,
    ],
)
def test_a_result_weighs_what_it_keeps_alive(holder):
    assert 6 * MEGABYTE <= size_of(holder(megabytes(8))) < 9 * MEGABYTE


def test_records_count_for_as_long_as_a_model_holds_them(small_cache):
    alive = []
    for number in range(12):
        records = cached(("records", number), lambda: megabytes(4))
        cached(("model", number), lambda records=records: [records])
        alive.append(weakref.ref(records))
        for earlier in range(number):  # the models stay in use, and their records' own entries do not
            if is_cached(("model", earlier)):
                cached(("model", earlier), list)
    del records
    assert sum(found() is not None for found in alive) == 4


def test_what_results_share_counts_once(small_cache):
    records = megabytes(9)
    for number in range(30):
        cached(number, lambda: [records])
    assert is_cached(0)


def test_a_result_that_has_grown_is_weighed_again_by_the_next_that_holds_it(small_cache):
    model = cached("model", lambda: SimpleNamespace(records=megabytes(2)))
    assert 2 * MEGABYTE < size_of([model]) < 3 * MEGABYTE
    model.means = megabytes(4)
    assert 6 * MEGABYTE < size_of([model]) < 7 * MEGABYTE


def test_a_table_larger_than_the_cache_is_read_once(small_cache):
    table = cached("table", lambda: megabytes(30))
    cached("records", lambda: [table, megabytes(5)])
    cached("figure", lambda: megabytes(1))
    assert is_cached("table")


def test_the_memory_held_stays_under_the_bound(small_cache, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "LIMIT_BYTES", 4 * MEGABYTE)
    analysis = open_study(write_example(tmp_path))
    name = max(analysis.study.series, key=lambda name: len(analysis.records(name)))
    series = analysis.study.series[name]
    analysis.series(name)
    clear_cache()
    tracemalloc.start()
    for year in range(8):
        step = {"drop": series.year, "values": [year]}
        analysis.with_series(name, series.changed(steps=[step, *series.steps])).series(name)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert MEGABYTE < held < cache.LIMIT_BYTES


def test_every_result_is_the_same_from_a_cold_cache_and_a_warm_one(tmp_path):
    analysis = open_study(write_example(tmp_path))
    first, *others = analysis.study.series
    analysis = Analysis(analysis.study.without_series(others[-1]), analysis.files)

    def results():
        statuses = [series_status(analysis, name, fit="always") for name in analysis.study.series]
        findings = [(found.kind, found.severity, found.message) for status in statuses for found in status.findings]
        return findings, result_files(analysis, Translator())

    clear_cache()
    cold = results()
    robustness(analysis.with_series(first, analysis.study.series[first].changed(robustness=True)), first)
    result_files(analysis, Translator("fr"))
    assert results() == cold
