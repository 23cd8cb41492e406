import numpy as np
import pandas as pd
import pytest

from deltaglm_core.figures import strata as figures
from deltaglm_core.locale import Translator
from deltaglm_core.records.positions import position_columns
from deltaglm_core.records.recipes import equal_count_edges, shortcuts, spelling_variants
from deltaglm_core.records.summaries import by_level, by_year, coverage
from deltaglm_core.study.factors import with_factor_replaced, with_factors
from tests.records.making import cells, records_of, rows_of, series

MODELLED = {
    "presence": {"terms": ["year", "zone"]},
    "positive": {"terms": ["year", "gear", "zone", "gear:zone"], "family": "gamma"},
    "weights": {"by": ["zone"], "rows": [["n", 2], ["s", 1]]},
    "strata": ["zone", "gear"],
}


def test_a_removed_factor_takes_its_terms_weights_and_strata_along():
    after = with_factors(series(**MODELLED), ["gear"])
    assert after.chosen_factors == ("year", "gear")
    assert (after.presence.terms, after.positive.terms) == (("year",), ("year", "gear"))
    assert (after.weights, after.strata, after.positive.family) == (None, ("gear",), "gamma")


def test_an_added_factor_joins_the_listed_main_effects_only():
    before = series(**MODELLED | {"presence": {"terms": "auto"}})
    after = with_factors(before, ["gear", "zone", "depth"])
    assert after.positive.terms == ("year", "gear", "zone", "depth", "gear:zone")
    assert (after.presence.terms, after.weights) == ("auto", before.weights)


def test_a_replaced_factor_is_followed_everywhere():
    after = with_factor_replaced(series(**MODELLED), "zone", "area")
    assert set(after.chosen_factors) == {"year", "gear", "area"}
    assert (after.positive.terms[-1], after.weights.by) == ("gear:area", ("area",))


def test_shortcuts_make_their_columns_once():
    data = {
        "year": [1999, 2000],
        "Mois": ["août", "janvier"],
        "date de pêche": pd.to_datetime(["1999-08-01", "2000-01-31"]),
    }
    steps = [shortcut.step for shortcut in shortcuts(rows_of(data), series(), Translator())]
    rows = rows_of(data, *steps)
    assert {name: cells(rows.frame[name]) for name in rows.columns[3:]} == {
        "season": ["wet", "dry"],
        "decade": [1990, 2000],
        "year_2": [1999, 2000],
        "month": [8, 1],
        "quarter": [3, 1],
    }
    assert [(left.column, left.result) for left in shortcuts(rows, series(steps=steps), Translator())] == [
        ("month", "season")
    ]


@pytest.mark.parametrize("classes", [2, 4, 7])
def test_equal_count_classes_are_about_equal_with_round_edges(classes):
    depths = np.random.default_rng(0).lognormal(3, 1, 2000)
    edges = equal_count_edges(depths, classes)
    sizes = np.bincount(np.searchsorted(edges, depths))
    assert np.allclose(sizes, 2000 / classes, rtol=0.05)
    assert all(edge == float(f"{edge:.3g}") for edge in edges)


def test_ties_give_fewer_classes_and_none_empty():
    assert equal_count_edges(np.array([1.0] * 90 + [2.0] * 10), 4) == [1]


def test_spellings_are_gathered_under_the_commonest():
    levels = ["fmdf", "FMDf", "FMDf", "FMDF", "Côte", "Côte", "cote", "GN 01", "GN01", "GN01", "FMDk", "1-10m", "11-0m"]
    assert spelling_variants(pd.Categorical(levels)) == {"FMDf": ["FMDF", "fmdf"], "Côte": ["cote"], "GN01": ["GN 01"]}
    marked = ["St Louis", "St Louis", "St. Louis", "N'Diago", "N'Diago", "Ndiago.", "1.5m", "15m", "4a", "4a", "4a;"]
    merged = {"St Louis": ["St. Louis"], "N'Diago": ["Ndiago."], "4a": ["4a;"]}
    assert spelling_variants(pd.Categorical(marked)) == merged


def test_positions_are_told_from_lengths():
    names = ["longueur", "long_fune", "latitude_deb", "longitude_deb", "LAT1", "LON1", "plateau"]
    sheet = rows_of({name: [1.0] for name in names}).main
    assert position_columns(sheet) == [("longitude_deb", "latitude_deb"), ("LON1", "LAT1")]


@pytest.fixture
def records():
    data = {"year": [2000] * 7 + [2001], "catch": [0, 0, 2, 4, 4, 9, 3, 1], "h": [1] * 5 + [None, 1, 1]}
    return records_of(data | {"zone": ["<b>n"] * 6 + ["s", "s"]}, effort="h", factors=["zone"])


def test_counts_and_means_by_level(records):
    table = by_level(records, records.levels_of("zone"))
    assert table.to_numpy().tolist() == [[4, 2, 2, pytest.approx(2 / 5**0.5)], [2, 0, 2, 1]]


def test_coverage_marks_thin_and_empty_cells(records):
    found = coverage(records, records.levels_of("zone"))
    assert (found.counts.tolist(), found.years_with_holes) == ([[6, 0], [1, 1]], ["2001"])
    assert coverage(records, records.levels_of("zone"), positives=True).counts.tolist() == [[3, 0], [1, 1]]
    layers = [trace for trace in figures.coverage_figure(found, "zone", Translator()).data if trace.type == "heatmap"]
    assert [[list(row) for row in layer.text] for layer in layers] == [
        [["6", ""], ["", ""]],
        [["", ""], ["1", "1"]],
        [["", "×"], ["", ""]],
    ]


def test_years_without_a_record_show_as_a_gap():
    records = records_of({"year": [2000, 2001, 2004], "catch": [1, 1, 1], "zone": ["n"] * 3}, factors=["zone"])
    found = coverage(records, records.levels_of("zone"))
    figure = figures.coverage_figure(found, "zone", Translator())
    (layer,) = (trace for trace in figure.data if trace.type == "heatmap")
    assert found.missing_years == (2002, 2003)
    assert by_year(records)["presences"].tolist() == [1, 1, 0, 0, 1]
    assert list(zip(figure.layout.xaxis.ticktext, layer.text[0], strict=True))[1:] == [
        ("2001", "1"),
        ("…", ""),
        ("2004", "1"),
    ]


def test_a_level_stays_text_in_every_figure(records):
    t, levels = Translator("fr"), records.levels_of("zone")
    for figure in (
        figures.counts_figure(by_level(records, levels), "<b>", t),
        figures.mean_cpue_figure(by_level(records, levels), "<b>", t),
        figures.coverage_figure(coverage(records, levels), "<b>", t),
    ):
        assert "&lt;b&gt;n" in str(figure.to_dict())
        assert "<b>" not in str(figure.to_dict())


def test_the_histogram_holds_every_positive_record(records):
    assert sum(figures.histogram_figure(records.cpue, Translator()).data[0].y) == records.in_positive.sum()
