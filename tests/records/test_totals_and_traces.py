"""Totals that rows repeat, species in several columns, and presences that nobody weighed."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.records import build_records, prepare_rows
from tests.records.making import cells, note_keys, records_of, rows_of, series, table

HAKE = {"column": "species", "target": "hake"}


@given(st.lists(st.lists(st.tuples(st.integers(1, 3), st.integers(1, 4)), min_size=1, max_size=3), min_size=2))
def test_a_total_counts_once_for_each_category_however_many_rows_repeat_it(hauls):
    rows = [
        (2000 + haul % 2, haul, category, weight)
        for haul, categories in enumerate(hauls)
        for category, (weight, lengths) in enumerate(categories)
        for _ in range(lengths)
    ]
    columns = dict(zip(("year", "haul", "sex", "catch"), zip(*rows, strict=True), strict=True))
    records = records_of(columns, {"once": "catch", "per": ["haul", "sex"]}, record=["haul"])
    assert cells(records.catch) == [sum(weight for weight, _ in categories) for categories in hauls]


def test_a_total_written_on_one_row_serves_the_blank_ones_and_a_blank_haul_stays_an_absence():
    columns = {"year": [1, 1, 1, 2, 2], "haul": [1, 1, 2, 3, 3], "catch": [None, 5, None, 2, 2]}
    assert cells(records_of(columns, {"once": "catch", "per": ["haul"]}, record=["haul"]).catch) == [5, 0, 2]


def test_a_total_in_a_table_of_catches_counts_once_for_each_haul():
    catches = {"id": [1, 1, 1, 2], "species": ["hake", "hake", "sole", "hake"], "catch": [4, 4, 4, 4]}
    once = {"once": "catch", "per": ["id", "species"]}
    assert cells(records_of({"id": [1, 2], "year": [1, 2]}, once, second=catches, species=HAKE).catch) == [4, 4]


def test_columns_are_joined_by_a_space():
    rows = rows_of(
        {"genus": ["A", "B", "A", None], "code": [1, 1, None, None]}, {"join": ["genus", "code"], "into": "x"}
    )
    assert cells(rows.frame["x"]) == ["A 1", "B 1", "A", None]


@pytest.mark.parametrize("keys", [{}, {"species": HAKE}])
def test_fish_that_were_counted_and_not_weighed_are_present(keys):
    columns = {"year": [1, 1, 1, 2, 2], "species": ["hake"] * 5, "catch": [0, 0, None, None, 3], "n": [0, 2, 2, 0, 9]}
    records = records_of(columns, number="n", **keys)
    assert (cells(records.present), cells(records.cpue)) == ([False, True, True, False, True], [0, None, None, 0, 3])
    assert note_keys(records) == ["records.unweighed"]


def test_a_trace_is_a_presence_through_any_formula_and_spoils_no_weight_beside_it():
    marks = {"kg": np.array([False, True, True, False, False])}
    hauls = table({"year": [1, 1, 2, 2, 2], "haul": [1, 2, 3, 3, 4], "kg": [None, None, None, 2, 1]})
    chosen = series(record=["haul"], steps=[{"derive": "catch", "expression": "kg * 1000"}])
    records = build_records(prepare_rows(replace(hauls, traces=marks, unknown=marks), chosen), chosen)
    assert (cells(records.present), cells(records.cpue)) == ([False, True, True, True], [0, None, 2000, 1000])
